"""The rows of one balance sheet as a table, from the pages that it is spread over."""

from collections.abc import Sequence

from solvency.inputs.s0201 import template_rows
from solvency.inputs.sheet import Company
from solvency.readers.cells import titles
from solvency.readers.cells.collected_rows import CollectedRows
from solvency.readers.cells.hidden import warn_of_hidden_rows
from solvency.readers.cells.table import InputTable
from solvency.readers.files.grid import Log, shown, text_of
from solvency.readers.templates.published_layout import holds_amount
from solvency.readers.templates.s0201_choice import choose, described
from solvency.readers.templates.s0201_labels import HEADING, codes_labelled
from solvency.readers.templates.s0201_layout import PrintedSheet, filings_on
from solvency.readers.templates.s0201_pages import Page, is_amount

_FOOTNOTES = 5  # rows below the last


def find_rows(
    pages: Sequence[Page], company: Company, log: Log
) -> tuple[InputTable, list[str], Company] | None:
    """A table of `item` and `value`, each row's code, and the company as the headings state it."""
    earlier = len(log.problems)
    choices = []
    for part in _parts(pages):
        filings = [filing for page in part for filing in filings_on(page, log)]
        if filings and (choice := choose(filings, company, log)):
            choices.append(choice)
            _check_lines_left_out(choice.filing, log)
            _note_labels(choice.filing, log)
            _note_units(choice.filing, log)
    company = described(company, choices, log)
    if len(log.problems) > earlier:
        return None
    filings = [choice.filing for choice in choices]
    tables = [table for filing in filings for table in _tables(filing, log)]
    codes = [filing.page.codes[row] for filing in filings for row in filing.rows]
    return tables[0] if len(tables) == 1 else CollectedRows(tables, log), codes, company


def _parts(pages: Sequence[Page]) -> list[list[Page]]:
    """Pages with the same rows are alternatives. One of each part makes the balance sheet."""
    parts: list[list[Page]] = []
    for page in pages:
        part = next((part for part in parts if part[0].overlaps(page)), None)
        if part is None:
            parts.append([page])
        else:
            part.append(page)
    return parts


def _tables(filing: PrintedSheet, log: Log) -> list[InputTable]:
    page, rows, column, _ = filing
    if page.is_across:
        return [InputTable(page.grid, {"item": row, "value": row}, [column], log) for row in rows]
    warn_of_hidden_rows(page.grid, rows, [column], log)
    return [InputTable(page.grid, {"item": page.key_column, "value": column}, list(rows), log)]


def _label(page: Page, row: int) -> str:
    cells = page.view.rows[row][page.columns.start : page.key_column + 1]
    return next(filter(None, map(text_of, reversed(cells))), "")


def _check_lines_left_out(filing: PrintedSheet, log: Log) -> None:
    page, rows, column, headings = filing
    repeated = {text_of(heading.cell) for heading in headings}  # as after a page break
    for row in range(rows[0], rows[-1]):
        cell, label = page.view.cell(row, column), _label(page, row)
        if row in page.codes or not holds_amount(cell) or text_of(cell) in repeated:
            continue
        if not page.is_labelled or not label or codes_labelled(label) == (HEADING,):
            missing = "label" if page.is_labelled else "row code"
            log.warn(f"{page.place(row, column)}: the amount has no {missing} and was not read.")
        else:
            cause = (
                "stands for several rows of S.02.01.02, and its place does not show which"
                if codes_labelled(label)
                else "is not a known label of S.02.01.02 at this place"
            )
            log.refuse(
                page.place(row, page.key_column),
                f"{shown(label)} {cause}. Use the template's wording and order, or add a column "
                "of its row codes.",
            )


def _note_units(filing: PrintedSheet, log: Log) -> None:
    """Keep the units that titles and footnotes name, but not those over another's amounts."""
    page, rows, _, headings = filing
    texts = {heading.place: titles.in_title(text_of(heading.cell)) for heading in headings}
    top, bottom = min(page.codes), max(page.codes)
    for column in page.columns:
        if not any(is_amount(page.view.cell(row, column)) for row in rows):
            for row in (*range(top), *range(bottom + 1, len(page.view.rows))[:_FOOTNOTES]):
                said = titles.in_title if row < top else titles.in_footnote
                texts[page.place(row, column)] = said(text_of(page.view.cell(row, column)))
    for place, text in texts.items():
        if text:
            log.labels[place] = text
            log.headlines.add(place)


def _note_labels(filing: PrintedSheet, log: Log) -> None:
    page, rows, column, _ = filing
    if page.is_labelled:
        log.tell(f"{page.grid.name or 'The file'} has no row codes, and is read by its labels.")
    for row in rows:
        if row in page.guessed and holds_amount(page.view.cell(row, column)):
            code = page.codes[row]
            log.assume(
                f"{page.place(row, page.key_column)}: {shown(page.guessed[row])} is {code} "
                f"({template_rows()[code].label}), going by its place in the template."
            )

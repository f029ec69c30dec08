"""What a sheet looks like, and what the titles and sheets around a balance sheet state."""

from collections.abc import Sequence
from dataclasses import replace

from solvency.inputs.s0201 import TOTAL_ASSETS
from solvency.inputs.sheet import Company
from solvency.readers.cells.front_matter import FrontMatter, as_headed, front_matter, name_in
from solvency.readers.cells.in_view import in_view
from solvency.readers.cells.layout import HEADER_DEPTH, column_named, find_header, is_empty
from solvency.readers.cells.titles import in_footnote, in_title, is_only_rounding
from solvency.readers.files.grid import Grid, Log, is_blank, text_of
from solvency.readers.files.opening import InputFile
from solvency.readers.statements.panels import is_number
from solvency.readers.templates.published_layout import template_named
from solvency.readers.templates.s0201_pages import Page, find_pages
from solvency.readers.workbook.positions import HEADINGS, REQUIRED

BASIC_INFORMATION = "S.01.02"
_FULL_TEMPLATE = 40  # rows
_LONGEST_COVER, _MOST_COVER_NUMBERS = 40, 3


def candidate_grids(own: Grid, templates: Sequence[Grid], log: Log) -> list[Grid]:
    """The `Balance sheet` if it has rows, and else the sheets of the template."""
    if templates and sum(any(cell != "" for cell in row) for row in own.rows) > 1:
        for grid in templates:
            log.warn(f'Sheet "{grid.name}" was not read, as "{own.name}" takes its place.')
        return [own]
    return list(templates) or [own]


def with_cover(grids: Sequence[Grid], company: Company, log: Log) -> tuple[Company, str | None]:
    """The company as a cover sheet states it, and that sheet: a short one with the unit."""
    for grid in grids:
        rows = grid.rows if len(grid.rows) <= _LONGEST_COVER else []
        cells = {
            grid.place(row, column): cell
            for row, own in enumerate(rows)
            for column, cell in enumerate(own)
            if not is_blank(cell)
        }
        if sum(map(is_number, cells.values())) > _MOST_COVER_NUMBERS:
            continue
        stated = front_matter(grid, len(rows))
        measures = [each for each in stated if each.field in ("currency", "unit")]
        labels = {place: in_footnote(text_of(cell)) for place, cell in cells.items()}
        labels = {place: words for place, words in labels.items() if words}
        if (labels and len(cells) > 1) or (measures and len(stated) > 1):
            for _, cell, place in measures:
                labels[place] = in_title(text_of(cell))
            for place, words in labels.items():
                # Amounts that are "rounded to thousands" may still be written in full.
                is_sure = not is_only_rounding(text_of(cells[place]), ())
                if words and (is_sure or company.unit is None):
                    log.labels[place] = words
                    log.headlines.update([place] * is_sure)
            log.tell(f'Of sheet "{grid.name}", the name, date, currency and unit are read.')
            company = _as_stated(stated, company, log)
            return replace(company, name=company.name or name_in(cells.values())), grid.name
    return company, None


def is_full(pages: Sequence[Page]) -> bool:
    """Whether so many of the template's rows are there that it can be nothing else."""
    return sum(len(page.codes) for page in pages) >= _FULL_TEMPLATE


def with_basic_information(book: InputFile, company: Company, log: Log) -> Company:
    """The company as a filing's own first template, S.01.02, states it."""
    for sheet in book.sheets:
        if template_named(sheet) == BASIC_INFORMATION:
            grid = book.grid(sheet)
            company = _as_stated(front_matter(grid, HEADER_DEPTH), company, log)
    return company


def as_titled(grid: Grid, company: Company, log: Log) -> Company:
    """The company as the rows above a list of positions, and its heading of values, state it."""
    header = find_header(grid, HEADINGS, REQUIRED) or 0
    headings = [
        FrontMatter(None, cell, grid.place(header, column))
        for column, cell in enumerate(grid.rows[header])
        if column_named(cell, HEADINGS) == "value"
    ]
    return _as_stated([*headings, *front_matter(grid, header)], company, log)


def _as_stated(headings: Sequence[FrontMatter], company: Company, log: Log) -> Company:
    names = (text_of(heading.cell) for heading in headings if heading.field == "insurer")
    return as_headed(replace(company, name=company.name or next(names, None)), headings, log)


def lists_positions(grid: Grid) -> bool:
    return list_headings(grid) >= set(REQUIRED)


def template_pages(grid: Grid) -> list[Page]:
    """None in a list of positions, whatever its items are called."""
    return [] if lists_positions(grid) else find_pages(grid)


def list_headings(grid: Grid) -> set[str | None]:
    header = find_header(grid, HEADINGS, REQUIRED)
    return set() if header is None else {column_named(cell, HEADINGS) for cell in grid.rows[header]}


def why_unread(grid: Grid) -> str:
    return "It is empty." if grid.name and is_empty(grid) else "No balance sheet was found."


def add_liabilities(pages: list[Page], book: InputFile, log: Log) -> bool:
    """Add the pages of the second file, whose places bear its name. False if it is refused."""
    log.tell(f"{book.source} is {book.description}.")
    book = in_view(book, log)
    grids = [
        replace(book.grid(sheet), name=f"{book.source} {sheet}".strip()) for sheet in book.sheets
    ]
    found = [page for grid in grids for page in template_pages(grid)]
    owed = [page for page in found if min(page.codes.values()) > TOTAL_ASSETS]
    if not found:
        cause = f"{why_unread(grids[0])} Give the rows R0510 to R1000 of S.02.01.02."
        log.refuse(book.source, cause)
    elif not owed:
        remedy = "Name the file of assets first, and give --liabilities the rows R0510 to R1000."
        log.refuse(book.source, f"This holds assets. {remedy}")
    elif any(max(page.codes.values()) > TOTAL_ASSETS for page in pages):
        log.refuse("--liabilities", "The first file has liabilities already. Leave the option out.")
    else:
        pages += owed
        return True
    return False

"""The positions in whichever form they come: a list of one's own, or the template S.02.01.02."""

from collections.abc import Sequence
from dataclasses import replace

from solvency.inputs.rows import PositionRow
from solvency.inputs.s0201 import TOTAL_ASSETS
from solvency.inputs.sheet import Company
from solvency.readers.cells.front_matter import FrontMatter, as_headed, front_matter
from solvency.readers.cells.in_view import in_view
from solvency.readers.cells.layout import HEADER_DEPTH, column_named, find_header, is_empty
from solvency.readers.files.grid import Grid, Log, text_of
from solvency.readers.files.opening import InputFile
from solvency.readers.templates.national_forms import national_form
from solvency.readers.templates.published_layout import template_named
from solvency.readers.templates.s0201 import read_template
from solvency.readers.templates.s0201_pages import Page, find_pages
from solvency.readers.workbook.positions import HEADINGS, REQUIRED, read_positions

BASIC_INFORMATION = "S.01.02"
_WHAT_IS_READ = (
    'List the positions under the headings "item", "type" and "value", or give the template '
    "S.02.01.02 with a column of its row codes, R0030 to R1000."
)


def read_either(
    own: Grid,
    templates: Sequence[Grid],
    liabilities: InputFile | None,
    company: Company,
    log: Log,
    second_side: Grid | None = None,
) -> tuple[list[PositionRow], set[str], Company]:
    """Read the `Balance sheet` if it has rows, and else the sheets of the template.

    Gives the positions, the items that were refused, and the company as the template states it.
    `second_side` is the sheet of liabilities, where `own` lists only the assets.
    """
    grids = list(templates) or [own]
    if templates and sum(any(cell != "" for cell in row) for row in own.rows) > 1:
        for grid in templates:
            log.warn(f'Sheet "{grid.name}" was not read, as "{own.name}" takes its place.')
        grids = [own]
    found = [template_pages(grid) for grid in grids]
    if all(found):
        pages = [page for own_pages in found for page in own_pages]
        if liabilities and not _add_liabilities(pages, liabilities, log):
            return [], set(), company
        positions, company = read_template(pages, company, log)
        return positions, set(), company
    if len(grids) == 1 and _headings(grids[0]) and not _foreign_form(grids[0]):
        if liabilities:
            log.refuse(
                "--liabilities",
                "This goes with the assets of S.02.01.02. Add the liabilities to the list of "
                "positions instead.",
            )
        grids += [second_side] if second_side else []
        for grid in grids:
            company = _as_titled(grid, company, log)
        return *read_positions(grids, company.date, log), company
    for grid, pages in zip(grids, found, strict=True):
        if not pages:
            log.refuse(grid.name, f"{_cause(grid)} {_WHAT_IS_READ}")
    return [], set(), company


def with_basic_information(book: InputFile, company: Company, log: Log) -> Company:
    """The company as a filing's own first template, S.01.02, states it."""
    for sheet in book.sheets:
        if template_named(sheet) == BASIC_INFORMATION:
            grid = book.grid(sheet)
            company = _as_stated(front_matter(grid, HEADER_DEPTH), company, log)
    return company


def _as_titled(grid: Grid, company: Company, log: Log) -> Company:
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
    return _headings(grid) >= set(REQUIRED)


def template_pages(grid: Grid) -> list[Page]:
    """None in a list of positions, whatever its items are called."""
    return [] if lists_positions(grid) else find_pages(grid)


def _headings(grid: Grid) -> set[str | None]:
    header = find_header(grid, HEADINGS, REQUIRED)
    return set() if header is None else {column_named(cell, HEADINGS) for cell in grid.rows[header]}


def _foreign_form(grid: Grid) -> str | None:
    return None if lists_positions(grid) else national_form(grid)


def _cause(grid: Grid) -> str:
    if form := _foreign_form(grid):
        return (
            f"This is {form}, not S.02.01.02. That template is in the annex of the solvency and "
            "financial condition report."
        )
    return "It is empty." if grid.name and is_empty(grid) else "No balance sheet was found."


def _add_liabilities(pages: list[Page], book: InputFile, log: Log) -> bool:
    """Add the pages of the second file, whose places bear its name. False if it is refused."""
    log.tell(f"{book.source} is {book.description}.")
    book = in_view(book, log)
    grids = [
        replace(book.grid(sheet), name=f"{book.source} {sheet}".strip()) for sheet in book.sheets
    ]
    found = [page for grid in grids for page in template_pages(grid)]
    owed = [page for page in found if min(page.codes.values()) > TOTAL_ASSETS]
    if not found:
        cause = f"{_cause(grids[0])} Give the rows R0510 to R1000 of S.02.01.02."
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

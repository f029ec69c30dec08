"""A file that is read for its triangles alone: one triangle, a list, or a whole workbook."""

from collections.abc import Mapping

from solvency.inputs.lines import Line
from solvency.inputs.sheet import Company
from solvency.inputs.triangle_file import TriangleFile
from solvency.readers.cells.labels import check_labels, with_headlines
from solvency.readers.cells.layout import is_empty
from solvency.readers.files.grid import Cell, Grid, Log
from solvency.readers.files.opening import File, open_book, refusal
from solvency.readers.triangles.choices import option_statements
from solvency.readers.triangles.job import (
    holds_triangles,
    line_in_file_name,
    read_triangles,
    set_triangles_apart,
)
from solvency.readers.triangles.layouts import parse_claims_line
from solvency.readers.workbook.assumptions import read_assumptions_sheet
from solvency.readers.workbook.company import read_company
from solvency.readers.workbook.forms import lists_positions
from solvency.readers.workbook.hidden_sheets import without_hidden
from solvency.readers.workbook.sheets import known_as, warn_of_unread

_NO_TRIANGLE = (
    'There is no triangle. Fill in the sheet "Triangles", or lay one out on a sheet named as in '
    '"Triangle motor liability".'
)


def read_triangle_file(
    path: File, stated: Company, line: str | None, options: Mapping[str, Cell | None]
) -> TriangleFile:
    """`options` stand in for the columns of the `Reserving` sheet. Raises InputError."""
    log = Log()
    book, grids = set_triangles_apart(without_hidden(open_book(path), log))
    known = {known_as(name): name for name in reversed(book.sheets)}
    others = [book.grid(name) for name in book.sheets if known_as(name) is None]
    others = [grid for grid in others if not is_empty(grid)]
    if holds_triangles(grids):
        warn_of_unread([grid.name for grid in others if "Balance sheet" not in known], log)
    elif "Balance sheet" not in known and not any(map(lists_positions, others)):
        grids += others

    def grid(name: str) -> Grid:
        return book.grid(known[name]) if name in known else Grid("", [])

    only: Line | None = None
    try:
        only = parse_claims_line(line) if line else None
    except ValueError as error:
        log.refuse("--line", str(error))
    if only is None and book.sheets == ("",):
        only = line_in_file_name(path.stem)
    choices = option_statements(options, log)
    company = read_company(grid("Company"), stated, log)
    settings = read_assumptions_sheet(grid("Assumptions"), log)
    log.raise_problems(book.source)
    triangles = read_triangles(grids, log, choices, only)
    company = with_headlines(company, log)
    check_labels(company, log)
    log.raise_problems(book.source)
    if not triangles:
        raise refusal(
            book.source, f"There is no triangle of {only.name}." if only else _NO_TRIANGLE
        )
    notes = (tuple(each) for each in (log.read_as, log.assumed, log.warnings))
    return TriangleFile(book.source, company, triangles, settings, *notes)

"""What every format shares: stray cells, merged cells and faults, laid over a sheet's values."""

import datetime
from collections import Counter
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from solvency.readers.cells import numbers
from solvency.readers.files.capacity import check_extent
from solvency.readers.files.grid import (
    EPOCH_1900,
    Cell,
    CellFault,
    Grid,
    Spot,
    error_value,
    is_blank,
)

_FAR_ROWS, _FAR_COLUMNS = 5000, 200  # a gap that no table has
_MOST_STRAYS = 20
_MOST_COLUMNS = 16_384  # as many as Excel has
_ERROR_CODES = {
    0: "#NULL!",
    7: "#DIV/0!",
    15: "#VALUE!",
    23: "#REF!",
    29: "#NAME?",
    36: "#NUM!",
    42: "#N/A",
}


class Workbook(NamedTuple):
    sheets: tuple[str, ...]
    grid: Callable[[str], Grid]
    hidden: frozenset[str]  # the sheets that are not in view


@dataclass
class Survey:
    """What a sheet's values do not show."""

    faults: dict[Spot, CellFault] = field(default_factory=dict)
    merges: list[tuple[Spot, Spot]] = field(default_factory=list)  # first and last cell
    strays: set[Spot] = field(default_factory=set)
    currencies: dict[int, dict[int, str]] = field(default_factory=dict)  # as in `Grid`
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    epoch: datetime.date = EPOCH_1900

    def note_currency(self, spot: Spot, currency: str) -> None:
        if currency:
            self.currencies.setdefault(spot[1], {})[spot[0]] = currency

    def hide_columns(self, first: int, last: int) -> None:
        self.hidden_columns.update(range(first, min(last + 1, _MOST_COLUMNS)))


def coded_error(code: int) -> CellFault:
    """The error value that the binary formats store as this byte."""
    return error_value(_ERROR_CODES.get(code, "#N/A"))


def find_strays(filled: Collection[Spot]) -> set[Spot]:
    """The few lone cells far beyond all others. Raises Unreadable if the rest reach too far.

    Two cells in one row might be a position, so such a row is never a stray.
    """
    rows = Counter(row for row, _ in filled)
    columns = {column for _, column in filled}
    bottom, right = _edge(rows, _FAR_ROWS), _edge(columns, _FAR_COLUMNS)
    strays = set()
    if filled and (max(rows) > bottom or max(columns) > right):
        strays = {
            (row, column)
            for row, column in filled
            if column > right or (row > bottom and rows[row] == 1)
        }
        if len(strays) > _MOST_STRAYS:
            strays = set()
    kept = [spot for spot in filled if spot not in strays] if strays else filled
    if kept:
        check_extent(max(kept)[0] + 1, max(column for _, column in kept) + 1)
    return strays


def _edge(indices: Iterable[int], gap: int) -> int:
    """The last index before the first wide gap."""
    last = 0
    for index in sorted(indices):
        if index - last > gap:
            break
        last = index
    return last


def sparse_grid(name: str, values: dict[Spot, Cell], survey: Survey) -> Grid:
    """The grid of a sheet that was read cell by cell."""
    survey.strays = find_strays(values)
    for spot in survey.strays:
        del values[spot]
    height = max(values, default=(-1, 0))[0] + 1
    width = max((column for _, column in values), default=-1) + 1
    rows: list[list[Cell]] = [[""] * width for _ in range(height)]
    for (row, column), value in values.items():
        rows[row][column] = value
    return finished_grid(name, rows, survey)


def finished_grid(name: str, rows: list[list[Cell]], survey: Survey) -> Grid:
    for spot, fault in survey.faults.items():
        if spot not in survey.strays:
            _put(rows, spot, fault)
    grid = Grid(
        name,
        rows,
        strays=tuple(sorted(survey.strays)),
        currencies=survey.currencies,
        hidden_rows=frozenset(survey.hidden_rows),
        hidden_columns=frozenset(survey.hidden_columns),
        epoch=survey.epoch,
    )
    # Excel shows only a merge's first cell, but the others may still hold what they once did.
    for (top, left), (bottom, right) in survey.merges:
        for row, cells in enumerate(rows[top : bottom + 1], top):
            start = left + (row == top)
            cells[start : right + 1] = [""] * len(cells[start : right + 1])
    # A row that lies wholly within merges is the lower half of the row above.
    below = [
        ((row, left), grid.cell(top, left))
        for (top, left), (bottom, _) in survey.merges
        for row in range(top + 1, min(bottom + 1, len(rows)))
        if not all(map(is_blank, rows[row]))
    ]
    for (row, column), cell in below:
        if isinstance(cell, int | float) or (isinstance(cell, str) and numbers.readings(cell)):
            grid.merged_numbers.setdefault(column, {})[row] = cell
        elif cell != "":
            _put(rows, (row, column), cell)
    return grid


def _put(rows: list[list[Cell]], spot: Spot, cell: Cell) -> None:
    row, column = spot
    rows.extend([] for _ in range(row + 1 - len(rows)))
    rows[row].extend([""] * (column + 1 - len(rows[row])))
    rows[row][column] = cell

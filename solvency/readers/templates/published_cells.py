"""The amounts of published templates other than the balance sheet, by row and column code.

Codes are those of Implementing Regulations 2015/2452 and 2023/895, with the further ones that
the same templates have in reports to the supervisor.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cache

from solvency.problems import counted, joined
from solvency.readers.cells import numbers
from solvency.readers.cells.numbers import amount_text
from solvency.readers.cells.table import not_given
from solvency.readers.files.grid import Grid, Log, fault_in, text_of
from solvency.readers.templates.published_layout import Found, find_cells, holds_amount

_ROUNDING = 1e-3  # of a total, beyond which it is said to miss its parts


@cache
def codes(spans: str) -> tuple[str, ...]:
    """`R0010 R0030-R0050` as R0010, R0030, R0040 and R0050."""
    return tuple(
        f"{span[0]}{number:04}"
        for span in spans.split()
        for number in range(int(span[1:5]), int(span[-4:]) + 1, 10)
    )


# Each template's rows, and the columns that they have.
_BLOCKS = {
    "S.05.01": {"R0110-R1300": "C0010-C0160 C0200", "R1410-R2700": "C0210-C0280 C0300"},
    "S.12.01": {"R0010-R0370": "C0020-C0210"},
    "S.17.01": {"R0010-R0490": "C0020-C0180"},
    "S.23.01": {"R0010-R0690": "C0010-C0050", "R0700-R0790": "C0060"},
    "S.25.01": {
        "R0010-R0100": "C0030-C0050 C0080-C0120",
        "R0120-R0220 R0211 R0212 R0213 R0214 R0400-R0460": "C0100",
        "R0590": "C0109",
        "R0600-R0690": "C0110-C0130",
    },
    "S.28.01": {
        "R0010": "C0010",
        "R0020-R0170": "C0020 C0030",
        "R0200": "C0040",
        "R0210-R0240": "C0050",
        "R0250": "C0060",
        "R0300-R0350 R0400": "C0070",
    },
    "S.28.02": {
        "R0010": "C0010 C0020",
        "R0020-R0170": "C0030-C0060",
        "R0200": "C0070 C0080",
        "R0210-R0240": "C0090 C0110",
        "R0250": "C0100 C0120",
        "R0300-R0350 R0400": "C0130",
        "R0500-R0560": "C0140 C0150",
    },
}
_COLUMNS = {
    name: {row: codes(columns) for rows, columns in blocks.items() for row in codes(rows)}
    for name, blocks in _BLOCKS.items()
}
TEMPLATES = tuple(_BLOCKS)


def added(*amounts: float | None) -> float | None:
    """The sum of those that are given, if any is."""
    given = [amount for amount in amounts if amount is not None]
    return math.fsum(given) if given else None


def first(*amounts: float | None) -> float | None:
    """The first that is not nil, as a total printed as nil is often just not filled in."""
    return next((amount for amount in amounts if amount), added(*amounts))


def less(amount: float | None, deduction: float | None) -> float | None:
    return added(amount, None if deduction is None else -deduction)


class Template:
    """One template, from all its sheets. A cell is parsed, and so refused, only when asked for."""

    def __init__(self, name: str, grids: Sequence[Grid], mark: str | None, log: Log) -> None:
        self.name, self.log, self._mark = name, log, mark
        self._cells: dict[tuple[str, str], Found] = {}
        for grid in grids:
            found = list(find_cells(grid, log))
            if any(entry.row for entry in found):
                for entry in found:
                    self._add(entry)
            elif any(holds_amount(cell) for cells in grid.rows for cell in cells):
                log.refuse(
                    grid.name,
                    "No amount has a row code and a column code. Put codes such as R0020 beside "
                    "the rows and C0020 above the columns, or rename the sheet to leave it out.",
                )
            else:
                log.warn(f'Sheet "{grid.name}" holds no amounts, and was left out.')
        if self._cells:
            sheets = joined([grid.name or "the file" for grid in grids])
            log.tell(f"{name} is read from {sheets}: {counted(len(self._cells), 'cell')}.")

    def __bool__(self) -> bool:
        return bool(self._cells)

    def _add(self, found: Found) -> None:
        columns = _COLUMNS[self.name].get(found.row, ())
        column = found.column or (columns[0] if len(columns) == 1 else "")
        if column in columns:
            earlier = self._cells.setdefault((found.row, column), found)
            if text_of(earlier.cell) != text_of(found.cell):
                self.log.refuse(
                    found.place,
                    f"{found.row} {column} is also in {earlier.place}, with another amount. Keep "
                    "one insurer and one date, with each cell once.",
                )
        elif not holds_amount(found.cell):
            return
        elif not found.row:
            self.log.warn(f"{found.place}: the amount has no row code and was not read.")
        elif not columns:
            message = f"{found.row} is not a row of {self.name}. Mend the code, or remove the row."
            self.log.refuse(found.place, message)
        else:
            cause = f"has no column {column}" if column else "has an amount with no column code"
            span = joined(columns, "or") if len(columns) < 6 else f"{columns[0]} to {columns[-1]}"
            self.log.refuse(
                found.place,
                f"{found.row} of {self.name} {cause}. Put the right code above it: {span}.",
            )

    def place(self, row: str) -> str:
        """Of the row's first cell."""
        places = (found.place for (own, _), found in self._cells.items() if own == row)
        return next(places, self.name)

    def amount(self, rows: str, columns: str, *, is_ratio: bool = False) -> float | None:
        """The sum over these rows and columns, written as for `codes`. None if all are blank."""
        keys = ((row, column) for row in codes(rows) for column in codes(columns))
        return added(
            *(self._number(self._cells[key], is_ratio) for key in keys if key in self._cells)
        )

    def _number(self, found: Found, is_ratio: bool) -> float | None:
        cell, mark = found.cell, self._mark
        if fault := fault_in(cell):
            self.log.refuse(found.place, fault.message)
            return None
        if not_given(cell):
            return None
        if isinstance(cell, str) and mark is None and numbers.is_ambiguous(cell):
            readings = numbers.readings(cell)
            mark = max(readings, key=lambda mark: abs(readings[mark]))
            self.log.assume(
                f"{self.name} has thousands separators, as it is not usually printed with three "
                "decimals."
            )
        try:
            return numbers.number(cell, numbers.ANY_RATE if is_ratio else numbers.AMOUNT, mark)
        except ValueError as error:
            self.log.refuse(found.place, str(error))
            return None

    def check_total(self, row: str, total: str, parts: str) -> None:
        """Warn where a row's total column misses the others, as when a page was left out."""
        printed, found = self.amount(row, total), self.amount(row, parts)
        if printed and abs(printed - (found or 0)) > _ROUNDING * abs(printed) + len(codes(parts)):
            self.log.warn(
                f"{self.place(row)}: {row} of {self.name} totals {amount_text(printed)}, but its "
                f"columns add up to {amount_text(found or 0)}. The columns were followed."
            )


def read_templates(grids: Mapping[str, Sequence[Grid]], log: Log) -> dict[str, Template]:
    """Each of TEMPLATES, empty where it has no sheet. They share one decimal mark."""
    mark = numbers.evident_mark(_texts(grid for own in grids.values() for grid in own))
    return {name: Template(name, grids.get(name, ()), mark, log) for name in TEMPLATES}


def _texts(grids: Iterable[Grid]) -> Iterable[str]:
    cells = (cell for grid in grids for row in grid.rows for cell in row)
    return (cell for cell in cells if isinstance(cell, str))

"""Find the cells of a published template by their row and column codes, wherever those stand."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from solvency.readers.cells.numbers import readings
from solvency.readers.files.grid import Cell, Grid, Log, fault_in, is_blank, text_of

_CODES = re.compile(r"[\[({]?(?:(R\d{4})|(C\d{4}))(?:[\W_]{0,2}(?:(R\d{4})|(C\d{4})))?[\])}]?")
_TEMPLATE = re.compile(r"(?<![a-z])s[._ -]?(\d\d)[._ -]?(\d\d)", re.IGNORECASE)


class Found(NamedTuple):
    """A cell that is not blank. A code is empty where none goes with the cell."""

    row: str
    column: str
    cell: Cell
    place: str


def template_named(sheet: str) -> str | None:
    """`S.28.01` for a sheet named `S.28.01.01.02`, `S280101` or `S.28.01 MCR`."""
    match = _TEMPLATE.search(sheet)
    return f"S.{match[1]}.{match[2]}" if match else None


def holds_amount(cell: Cell) -> bool:
    """Whether the cell is, or may hide, a number other than nil."""
    if isinstance(cell, str):
        return any(readings(cell).values()) or fault_in(cell) is not None
    return bool(cell) if isinstance(cell, int | float) else fault_in(cell) is not None


def _codes(cell: Cell) -> dict[str, str]:
    """The row code under "R" and the column code under "C", of which a cell may hold both."""
    match = _CODES.fullmatch(text_of(cell).upper()) if isinstance(cell, str) else None
    return {code[0]: code for code in match.groups() if code} if match else {}


class _Spot(NamedTuple):
    cell: Cell
    codes: dict[str, str]
    place: str


Line = dict[int, _Spot]  # the filled cells of a row of the sheet, by column


def _lines(grid: Grid) -> list[Line]:
    """The sheet's rows, or its columns where the row codes run across."""
    spots = {
        (row, column): _Spot(cell, _codes(cell), grid.place(row, column))
        for row, cells in enumerate(grid.rows)
        for column, cell in enumerate(cells)
        if not is_blank(cell)
    }
    coded = [at for at, spot in spots.items() if "R" in spot.codes]
    across, down = (max(Counter(at[axis] for at in coded).values(), default=0) for axis in (0, 1))
    lines: dict[int, Line] = {}
    for at, spot in spots.items():
        line, position = reversed(at) if across > down else at
        lines.setdefault(line, {})[position] = spot
    return [lines[line] for line in sorted(lines)]


def find_cells(grid: Grid, log: Log) -> Iterator[Found]:
    """Tables under rows of column codes, and lists that give both codes beside each amount."""
    headings: Line = {}
    for line in _lines(grid):
        rows = [at for at, spot in line.items() if "R" in spot.codes]
        columns = [at for at, spot in line.items() if "C" in spot.codes]
        if rows and columns:
            yield from _listed(line, rows, columns, log)
        elif columns:
            headings = line
        elif rows:
            yield from _tabled(line, rows, headings, log)
        else:
            amounts = [
                Found("", headings[at].codes["C"], spot.cell, spot.place)
                for at, spot in line.items()
                if at in headings and headings[at].codes and holds_amount(spot.cell)
            ]
            yield from amounts


def _listed(line: Line, rows: list[int], columns: list[int], log: Log) -> Iterator[Found]:
    others = {at: spot for at, spot in line.items() if not spot.codes}
    after = [spot for at, spot in others.items() if at > max(*rows, *columns)]
    # Text with a digit may be a mistyped amount, which must not pass for a label.
    amounts = [spot for spot in after if _is_number(spot.cell)] or [
        spot for spot in after if re.search(r"\d", text_of(spot.cell))
    ]
    amounts = amounts or [spot for spot in others.values() if _is_number(spot.cell)]
    if len(rows) > 1 or len(columns) > 1 or len(amounts) > 1:
        log.refuse(
            line[rows[0]].place,
            "It is unclear which amount goes with these codes. List one row code, one column "
            "code and one amount on each row, or put the column codes on a row of their own.",
        )
    elif amounts:
        row, column = line[rows[0]].codes["R"], line[columns[0]].codes["C"]
        yield Found(row, column, amounts[0].cell, amounts[0].place)


def _is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(readings(cell)) or fault_in(cell) is not None


def _tabled(line: Line, rows: list[int], headings: Line, log: Log) -> Iterator[Found]:
    """A cell goes with the nearest row code to its left, so tables may stand side by side."""
    for at, spot in line.items():
        if spot.codes:
            continue
        row = line[max((own for own in rows if own < at), default=rows[0])].codes["R"]
        heading = headings.get(at)
        if heading and heading.codes:
            yield Found(row, heading.codes["C"], spot.cell, spot.place)
        elif at < rows[0]:
            continue  # labels and line numbers
        elif heading and holds_amount(spot.cell):
            log.warn(
                f"{heading.place} is not a column code, so the amounts under it were not read."
            )
        elif not heading and _is_number(spot.cell):
            yield Found(row, "", spot.cell, spot.place)

"""The amounts of a sheet with their labels, from a list or from a triangle of cells."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from solvency.inputs.lines import Line
from solvency.inputs.triangles import CUMULATIVE, INCREMENTAL, INCURRED, PAID
from solvency.problems import quoted
from solvency.readers.cells.hidden import warn_of_hidden_columns, warn_of_hidden_rows
from solvency.readers.cells.layout import (
    HEADER_DEPTH,
    column_named,
    find_header,
    find_table,
    is_note,
    note_titles,
    without_shifted_rows,
)
from solvency.readers.cells.table import InputTable
from solvency.readers.cells.total_rows import is_named_total, rounding
from solvency.readers.cells.vocabulary import Names, parse_line
from solvency.readers.files.grid import Cell, Grid, Log, Spot, is_blank, shown, text_of
from solvency.readers.triangles.axes import AxisLabel, common_step, find_label, parse_label

DOWN, ACROSS = "down", "across"
MOST_PERIODS = 600  # along either axis

_KEYS = ("origin", "development")
_PREMIUM = (
    "earned premium; premium earned; net premium; gross premium; net earned premium; "
    "gross earned premium; premium net; written premium"
)
_COLUMNS = Names(
    ("line", *_KEYS, PAID, INCURRED, "premium"),
    {
        "line": "line of business; LoB; segment",
        "origin": "accident year; AY; origin year; origin period; accident period; accident "
        "quarter; origin quarter; underwriting year; UWY; year of account",
        "development": "dev; lag; development lag; age; development period; development year; "
        "development quarter; development month; dev year; dev month; dev quarter; development "
        "(months); development (quarters); age (months); calendar year; calendar period; "
        "calendar quarter; valuation; valuation date; valuation year; payment year",
        PAID: "paid claims; claims paid; paid loss; payments; cumulative paid; incremental paid; "
        "paid cumulative; paid incremental; amount; value",
        INCURRED: "incurred claims; claims incurred; incurred loss; reported; reported claims; "
        "cumulative incurred; incremental incurred; incurred cumulative; incurred incremental",
        "premium": _PREMIUM,
    },
)
_PREMIUMS = Names(("premium",), {"premium": _PREMIUM})
_OF_ORIGINS = re.compile(r"origin|accident|underwriting|occurrence|\b[au]w?y\b", re.IGNORECASE)
_OF_DEVELOPMENT = re.compile(r"\bdev|\blag|\bage\b|calendar|valuation", re.IGNORECASE)
_FORMS = {
    INCREMENTAL: r"increment|non[- ]?cumul|not cumul",
    CUMULATIVE: r"(?<!non-)(?<!non )(?<!not )\bcumul",
}
_CLAIMS = {PAID: r"\bpaid|payment", INCURRED: r"incurred|\breported claim|\breported loss"}


class ClaimCell(NamedTuple):
    origin: AxisLabel
    development: AxisLabel
    amount: float | None
    spot: Spot


class ClaimsTable(NamedTuple):
    """One line's paid or incurred claims, as they stand on a sheet."""

    grid: Grid
    line: Line | None
    claims: str | None  # PAID or INCURRED, where the sheet says
    form: str | None  # CUMULATIVE or INCREMENTAL, likewise
    heading: str  # of the development, which may name its unit
    cells: list[ClaimCell]
    premiums: dict[AxisLabel, float]
    is_list: bool


def is_list(grid: Grid) -> bool:
    """Whether it has a row for each origin and development."""
    header = find_header(grid, _COLUMNS, _KEYS)
    if header is None:
        return False
    names = {column_named(cell, _COLUMNS) for cell in grid.rows[header]}
    return len(names & {*_KEYS, PAID, INCURRED}) > 1 and not _labels_in(grid.rows[header])


def said_in(text: str, words: dict[str, str]) -> str | None:
    """The one name whose words the text has."""
    found = [name for name, own in words.items() if re.search(own, text.replace("_", " "), re.I)]
    return found[0] if len(found) == 1 else None


def parse_claims_line(cell: Cell) -> Line:
    line = parse_line(cell)
    if line.is_life:
        raise ValueError(f"{shown(cell)} is a life line. Triangles are for non-life and health.")
    return line


def read_list(grid: Grid, needs_line: bool, log: Log) -> Iterator[ClaimsTable]:
    table = find_table(grid, _COLUMNS, ("line",) * needs_line + _KEYS, log)
    if table is None:
        return
    if not {PAID, INCURRED} & table.columns.keys():
        log.refuse(grid.name, 'There is no column "paid" or "incurred". Add one.')
        return
    totals = {
        index
        for key in ("line", *_KEYS)
        for index, cell in enumerate(table.cells(key))
        if isinstance(cell, str) and not cell[:1].isdigit() and is_named_total(cell)
    }
    if totals:
        log.tell(f"{table.places(sorted(totals), 'origin')} is a total, and is not counted.")
        table = table.without(totals)
    lines = table.parsed("line", parse_claims_line)
    if "line" in table.columns:
        table.require("line", lines, 'Give it on every row, such as "motor liability".')
    origins, developments = (table.parsed(key, parse_label) for key in _KEYS)
    table.require("origin", origins, "Give the year or quarter in which the claims occurred.")
    table.require("development", developments, "Give the claims' age, or the calendar period.")
    columns = {name: table.numbers(name, dash_is_nil=True) for name in (PAID, INCURRED, "premium")}
    by_line: dict[Line | None, list[tuple[int, AxisLabel, AxisLabel]]] = {}
    for index, (line, origin, age) in enumerate(zip(lines, origins, developments, strict=True)):
        if origin and age:
            by_line.setdefault(line, []).append((index, origin, age))
    for line, rows in by_line.items() if table.is_sound else ():
        premiums: dict[AxisLabel, float] = {}
        for index, origin, _ in rows:
            if (own := columns["premium"][index]) and premiums.setdefault(origin, own) != own:
                message = f"premium differs from that on an earlier row of origin {origin.text}."
                table.refuse(index, "premium", f"{message} Give each origin one premium.")
        premiums = {origin: 0.0 for i, origin, _ in rows if columns["premium"][i] == 0} | premiums
        if all(columns[name][row[0]] is None for name in (PAID, INCURRED) for row in rows):
            table.refuse(rows[0][0], PAID, "paid is missing on every row. Give the claims.")
        for name in (PAID, INCURRED):
            cells = [
                ClaimCell(origin, age, columns[name][i], (table.rows[i], table.columns[name]))
                for i, origin, age in (rows if name in table.columns else ())
            ]
            if any(cell.amount is not None for cell in cells):
                is_named = said_in(table.heading(name), _CLAIMS) or name == INCURRED
                form, heading = said_in(table.heading(name), _FORMS), table.heading("development")
                claims = name if is_named or INCURRED in table.columns else None
                yield ClaimsTable(grid, line, claims, form, heading, cells, premiums, True)


def _labels_in(cells: Sequence[Cell]) -> dict[int, AxisLabel]:
    """By index, if they could head a triangle: at least two, and fairly evenly spaced."""
    found = {i: label for i, cell in enumerate(cells) if cell != "" and (label := find_label(cell))}
    numbers = [label.number for label in found.values()]
    step = common_step(numbers)
    return found if step and max(numbers) - min(numbers) <= 3 * step * len(numbers) else {}


def read_cells(
    grid: Grid, line: Line | None, origins: str | None, log: Log
) -> Iterator[ClaimsTable]:
    """`origins` is DOWN or ACROSS, where the user has said."""
    if max(len(grid.rows), *map(len, grid.rows)) > 2 * MOST_PERIODS:
        log.refuse(grid.name, f"The sheet is too large for a triangle of {MOST_PERIODS} periods.")
        return
    heads = ((row, _labels_in(cells)) for row, cells in enumerate(grid.rows[:HEADER_DEPTH]))
    header, across = next(((row, found) for row, found in heads if found), (0, {}))
    below = range(header + 1, len(grid.rows))
    sides = (
        (column, {row: label for row in below if (label := find_label(grid.cell(row, column)))})
        for column in range(min(across, default=0))
        if not _PREMIUMS.find(grid.cell(header, column))
    )
    side, down = next(((column, found) for column, found in sides if found), (0, {}))
    if not down:
        log.refuse(
            grid.name,
            "No triangle was found. Put the origins down the first column and the development "
            'across the first row, or list the amounts under "origin", "development" and "paid".',
        )
        return
    note_titles(grid, header, log)
    _, shifted = without_shifted_rows(grid, header, {}, list(down))
    for row, message in shifted.items():
        log.refuse(f"row {row + 1}", message)
    warn_of_hidden_rows(grid, list(down), across, log)
    warn_of_hidden_columns(grid, list(down), across, log)
    other_rows = {r: (r, side) for r in below if r not in down and _has_figures(grid, [r], across)}
    width = range(side + 1, max(map(len, grid.rows)))
    other_columns = {
        c: (header, c) for c in width if c not in across and _has_figures(grid, down, [c])
    }
    other_columns |= {c: (header, c) for c in range(side) if _PREMIUMS.find(grid.cell(header, c))}
    rows, columns = _extras(grid, other_rows, down, log), _extras(grid, other_columns, across, log)
    amounts = _numbers(grid, [*down, *rows], [*across, *columns], log)
    corner = " ".join(text_of(cell) for cell in grid.rows[header][: min(across)])
    above = " ".join(text_of(cell) for cells in grid.rows[:header] for cell in cells)
    is_down = _has_origins_down(down, across, amounts, corner, origins, grid, log)
    of_rows = {row: [amounts[row, column] for column in across] for row in down}
    of_columns = {column: [amounts[row, column] for row in down] for column in across}
    premiums: dict[AxisLabel, float] = {}
    for row, kind in rows.items():
        own = {(row, column): (across[column], of_columns[column]) for column in across}
        premiums |= _read_extra(grid, kind, own, amounts, not is_down, log)
    for column, kind in columns.items():
        own = {(row, column): (down[row], of_rows[row]) for row in down}
        premiums |= _read_extra(grid, kind, own, amounts, is_down, log)
    cells = [
        ClaimCell(*((left, top) if is_down else (top, left)), amounts[row, column], (row, column))
        for row, left in down.items()
        for column, top in across.items()
    ]
    words = f"{grid.name} {above} {corner}"
    named = _OF_DEVELOPMENT.search(heading := f"{above} {corner}")
    heading = " ".join(heading[named.start() :].split()[:3]) if named else ""
    claims = said_in(grid.name, _CLAIMS) or said_in(words, _CLAIMS)
    yield ClaimsTable(grid, line, claims, said_in(words, _FORMS), heading, cells, premiums, False)


def _has_figures(grid: Grid, rows: Iterable[int], columns: Iterable[int]) -> bool:
    cells = (grid.cell(row, column) for row in rows for column in columns)
    return any(not is_blank(cell) and not text_of(cell)[:1].isalpha() for cell in cells)


def _extras(
    grid: Grid, others: dict[int, Spot], periods: dict[int, AxisLabel], log: Log
) -> dict[int, str]:
    """Of the rows or columns that have figures and no period, the premiums and the totals."""
    found: dict[int, str] = {}
    for index, spot in others.items():
        cell = grid.cell(*spot)
        text = text_of(cell)
        if _PREMIUMS.find(cell) and "premium" not in found.values():
            found[index] = "premium"
        elif is_named_total(text):
            found[index] = "total"
        elif not text:
            message = "is blank, but has figures. Give their period, or remove them."
            log.refuse(grid.place(*spot), message)
        elif is_note(cell):
            continue
        elif index < max(periods) or re.search(r"\d|prior|earlier|older", text, re.IGNORECASE):
            try:
                parse_label(cell)
            except ValueError as error:
                log.refuse(grid.place(*spot), str(error))
        else:
            log.warn(f"{grid.place(*spot)}: {quoted([text])} is no period, and was not read.")
    return found


def _numbers(grid: Grid, rows: list[int], columns: list[int], log: Log) -> dict[Spot, float | None]:
    """All as one column, so that they share one decimal mark."""
    spots = [(row, column) for row in rows for column in columns]
    listed = Grid(grid.name, [[grid.cell(*spot)] for spot in spots], grid.separator)

    class CellColumn(InputTable):
        def place(self, index: int, name: str) -> str:
            return grid.place(*spots[index])

    table = CellColumn(listed, {"amount": 0}, list(range(len(spots))), log)
    return dict(zip(spots, table.numbers("amount", dash_is_nil=True), strict=True))


def _read_extra(
    grid: Grid,
    kind: str,
    cells: dict[Spot, tuple[AxisLabel, list[float | None]]],
    amounts: dict[Spot, float | None],
    is_by_origin: bool,
    log: Log,
) -> dict[AxisLabel, float]:
    """The premiums, if that is what they are. A total is the sum, or an origin's latest amount."""
    given = {spot: amount for spot in cells if (amount := amounts[spot]) is not None}
    place = grid.place(*next(iter(cells)))
    if kind == "premium":
        if not is_by_origin:
            log.refuse(place, "The premiums stand by development. Give one for each origin.")
        return {cells[spot][0]: amount for spot, amount in given.items()}
    for spot, total in given.items():
        parts = [part for part in cells[spot][1] if part] or [0.0]
        sums = (math.fsum(parts), parts[-1]) if is_by_origin else (math.fsum(parts),)
        if min(abs(total - each) for each in sums) > rounding([total, *parts]) + 1e-9 * abs(total):
            log.warn(
                f"{grid.place(*spot)}: the total is not the sum of its amounts. It is not counted: "
                "check that no amount is missing."
            )
            return {}
    log.tell(f"{place} begins totals: they agree, and are not counted.")
    return {}


def _has_origins_down(
    down: dict[int, AxisLabel],
    across: dict[int, AxisLabel],
    amounts: dict[Spot, float | None],
    corner: str,
    stated: str | None,
    grid: Grid,
    log: Log,
) -> bool:
    if stated:
        return stated == DOWN
    left, top = (next(iter(labels.values())) for labels in (down, across))
    is_left_dated, is_top_dated = (
        label.months is not None or label.number > MOST_PERIODS for label in (left, top)
    )
    if is_left_dated != is_top_dated:
        return is_left_dated
    if is_left_dated:  # nothing is paid before its origin
        gaps = [
            across[column].number - down[row].number
            for (row, column), amount in amounts.items()
            if amount and row in down and column in across
        ]
        return math.fsum(gaps) >= 0
    steps = [common_step([label.number for label in each.values()]) for each in (down, across)]
    if steps[0] != steps[1] and 1 in steps:
        return steps[0] == 1
    of_origins, of_development = _OF_ORIGINS.search(corner), _OF_DEVELOPMENT.search(corner)
    if of_origins or of_development:
        return not of_development or bool(
            of_origins and of_origins.start() < of_development.start()
        )
    log.warn(
        f"{grid.name or 'The triangle'} has only numbers on both axes, and its origins are taken "
        'to run down. Head their column "origin", or say that the origins run across.'
    )
    return True

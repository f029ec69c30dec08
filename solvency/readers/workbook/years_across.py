"""The `Cash flows` sheet with a row for each item and a column for each year."""

from collections.abc import Sequence
from typing import NamedTuple

from solvency.readers.cells.collected_rows import CollectedRows
from solvency.readers.cells.layout import HEADER_DEPTH, column_named, is_note, table_under
from solvency.readers.cells.numbers import AMOUNT, POINT, readings
from solvency.readers.cells.table import InputTable
from solvency.readers.cells.terms import is_term
from solvency.readers.cells.total_rows import check_total_column, is_total, without_totals
from solvency.readers.cells.vocabulary import Names
from solvency.readers.files.grid import Cell, Grid, Log, column_letter, is_blank, shown, text_of
from solvency.readers.workbook.position_columns import CALENDAR_YEARS


class YearsAcross(NamedTuple):
    items: InputTable  # with `item`, and perhaps `scenario`
    years: InputTable  # the headings, each as a row with a `year`
    amounts: InputTable  # each year's `amount` for every item, one year after another


def header_of_years(grid: Grid, names: Names) -> int | None:
    """The row in which years follow the heading of the items.

    Under any other heading, or none, only years that count up tell it from a row of payments.
    """
    has_column_of_years = False
    for row, cells in enumerate(grid.rows[:HEADER_DEPTH]):
        filled = [cell for cell in cells if not is_blank(cell)]
        named = {column_named(cell, names) for cell in filled}
        years = [cell for cell in filled if not _is_heading(cell, names) and is_term(cell)]
        if len(years) > 1 and cells.index(years[0]) > 0:
            is_headed = not named.isdisjoint(("item", "year"))
            return row if is_headed or (_count_up(years) and not has_column_of_years) else None
        has_column_of_years |= "year" in named and len(filled) > 1 and not years
    return None


def _count_up(years: Sequence[Cell]) -> bool:
    counts = [readings(text_of(cell)).get(POINT) for cell in years]
    if (first := counts[0]) is None:
        return not any(counts)  # dates, or such words as "Year 1"
    is_start = first in (0, 1) or first in CALENDAR_YEARS
    return is_start and counts == [first + step for step in range(len(counts))]


def _is_heading(cell: Cell, names: Names) -> bool:
    return column_named(cell, names) is not None or is_note(cell) or is_total(cell)


def years_across(grid: Grid, header: int, names: Names, has_total: bool, log: Log) -> YearsAcross:
    """`has_total` says that a position is itself called `Total`."""
    columns, years = _columns(grid, header, names, log)
    table = table_under(grid, header, columns | years, log)
    table = without_totals(table, [] if has_total else ["item"], dict.fromkeys(years, AMOUNT))
    check_total_column(table, "total", years)

    def collected(name: str, rows: list[int]) -> InputTable:
        return CollectedRows(
            [InputTable(grid, {name: at}, rows, log) for at in years.values()], log
        )

    return YearsAcross(table, collected("year", [header]), collected("amount", table.rows))


def _columns(
    grid: Grid, header: int, names: Names, log: Log
) -> tuple[dict[str, int], dict[str, int]]:
    """The named columns, and those of payments. After the first year, no other heading may come."""
    columns: dict[str, int] = {}
    years: dict[str, int] = {}
    unknown = []
    for at, cell in enumerate(grid.rows[header]):
        name = "total" if is_total(cell) else column_named(cell, names)
        if name in ("item", "scenario", "total") and name not in columns:
            columns[name] = at
        elif name == "year" or is_blank(cell) or is_note(cell):
            continue
        elif years or is_term(cell):
            years[f"payment in column {column_letter(at)}"] = at
        else:
            unknown.append(at)
    before = [at for at in range(min(years.values())) if at not in columns.values()]
    columns.setdefault("item", _first_filled(grid, header, before))
    for at in unknown:
        if at != columns["item"]:
            heading = shown(grid.cell(header, at))
            log.warn(f"{grid.place(header, at)}: column {heading} is unknown and was not read.")
    return columns, years


def _first_filled(grid: Grid, header: int, columns: Sequence[int]) -> int:
    below = range(header + 1, len(grid.rows))
    return next((at for at in columns if not all(is_blank(grid.cell(row, at)) for row in below)), 0)

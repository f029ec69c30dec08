"""Hidden rows and columns are read like any other, so the user is told of them."""

from collections.abc import Collection, Iterable

from solvency.problems import joined
from solvency.readers.cells import numbers
from solvency.readers.files.grid import Cell, Grid, Log, column_letter, is_blank

_MOST_NAMED = 5


def warn_of_hidden_rows(
    grid: Grid, rows: Iterable[int], columns: Collection[int], log: Log
) -> None:
    """Of those among these rows that have a number other than nil in one of these columns."""
    hidden = [
        str(row + 1)
        for row in (rows if grid.hidden_rows else ())
        if row in grid.hidden_rows and any(_counts(grid.cell(row, at)) for at in columns)
    ]
    _warn(grid, "row", hidden, log)


def warn_of_hidden_columns(
    grid: Grid, rows: Collection[int], columns: Iterable[int], log: Log
) -> None:
    """Of those among these columns that hold anything in these rows."""
    hidden = [
        column_letter(at)
        for at in sorted(grid.hidden_columns.intersection(columns))
        if not all(is_blank(grid.cell(row, at)) for row in rows)
    ]
    _warn(grid, "column", hidden, log)


def _counts(cell: Cell) -> bool:
    if isinstance(cell, str):
        return any(numbers.readings(cell).values())
    return isinstance(cell, int | float) and cell != 0


def _warn(grid: Grid, noun: str, names: list[str], log: Log) -> None:
    more = [f"{len(names) - _MOST_NAMED:,} more"] if len(names) > _MOST_NAMED else []
    if len(names) == 1:
        log.warn(
            f"{grid.name} {noun} {names[0]} is hidden, and was counted. Delete it if it does not "
            "belong."
        )
    elif names:
        log.warn(
            f"{grid.name} {noun}s {joined(names[:_MOST_NAMED] + more)} are hidden, and were "
            "counted. Delete those that do not belong."
        )

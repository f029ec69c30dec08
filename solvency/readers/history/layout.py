"""A history file's layout: where its dates are, what its columns are called, and their cells."""

import datetime
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from solvency.arrays import Floats
from solvency.history.series import Dates
from solvency.notices import Notice, Notices, assumption, refusal
from solvency.problems import counted
from solvency.readers.cells import dates, numbers
from solvency.readers.cells.dates import ORDERS
from solvency.readers.files.grid import (
    EPOCH_1900,
    Cell,
    Grid,
    column_letter,
    fault_in,
    name_key,
    shown,
    text_of,
)
from solvency.readers.files.spelling import stated

_MISSING = {"", ".", "null", "none", "nan", "na", "n/a", "n.a.", "nd", "#n/a", "#nv", "#n/a n/a"}
_MISSING |= numbers.DASHES
_DATE_HEADINGS = {"date", "dates", "observationdate", "timeperiod", "datum", "data", "day", "month"}
_DATE_HEADINGS |= {"datetime", "timestamp", "period", "fecha"}
_ISO = re.compile(r"\d{4}-\d\d-\d\d")
_MONTH = re.compile(r"(\d{4})[-/M](\d\d)")
_SHORT_YEAR = re.compile(r"^(?!.*\d{4})")
_PLAIN_NUMBER = re.compile(r"-?\d+(?:\.\d+)?")
_OTHER_MARK = {numbers.POINT: numbers.COMMA, numbers.COMMA: numbers.POINT}
_YEARS = range(1600, 2200)
_PIVOT = 2050  # a year of two digits from 50 up is in the last century
_HEAD_ROWS, _HEAD_COLUMNS = 60, 12
_MOST_PROBLEMS = 8  # of one column
# Where this share of a column contradicts --decimal or --date-order, the option is for another
# file of the run. Fewer such cells are taken for slips, and refused.
_PLAINLY_OTHERWISE = 0.05


@dataclass(frozen=True)
class SeriesColumn:
    index: int
    heading: str
    ticker: str = ""  # from the row `Ticker` of Yahoo's files with three header rows


@dataclass(frozen=True)
class HistoryTable:
    """The dated rows of a sheet, in the file's order."""

    grid: Grid
    rows: list[int]
    dates: Dates
    date_column: int
    columns: list[SeriesColumn]  # those that hold numbers

    def cells(self, column: int) -> list[Cell]:
        return [self.grid.cell(row, column) for row in self.rows]

    def labels(self) -> str:
        """The first row's words, among which some files repeat the series' code on every row."""
        cells = self.grid.rows[self.rows[0]]
        return " ".join(text_of(c) for c in cells if not (_is_number(c) or _is_date(c, False)))

    def is_scaled(self, column: SeriesColumn) -> bool:
        """Whether the cells carry a per cent sign, or `bp`."""
        return numbers.is_scaled(
            " ".join(c for c in self.cells(column.index) if isinstance(c, str))
        )

    def values(self, column: SeriesColumn) -> tuple[Floats, Notices]:
        """The column's numbers, with NaN where one is missing."""
        cells = self.cells(column.index)
        mark, of_mark = _decimal_mark(cells, self.grid.separator, column)
        scaled = self.is_scaled(column)
        values, faults = np.full(len(cells), np.nan), []
        for at, cell in enumerate(cells):
            if mark != numbers.COMMA and not scaled and _is_plain(cell):
                values[at] = float(str(cell))
            elif not is_missing(cell):
                try:
                    values[at] = _number(cell, mark, scaled)
                except ValueError as error:
                    faults.append((self.grid.place(self.rows[at], column.index), str(error)))
        return values, (*of_mark, *refuse_some(faults))


def history_table(grid: Grid) -> tuple[HistoryTable | None, Notices]:
    """The sheet's table, or None where it has no column of dates with numbers beside it."""
    start = _first_date(grid)
    if start is None:
        return None, ()
    top, date_column = start
    readings = {
        row: _readings(grid.cell(row, date_column), grid.epoch)
        for row in range(top, len(grid.rows))
    }
    readings = {
        row: found
        for row, found in readings.items()
        if found or any(map(_is_number, grid.rows[row]))
    }
    rows = list(readings)
    columns = [
        column
        for column in _headed(grid, top, date_column)
        if any(_is_number(grid.cell(row, column.index)) for row in rows)
    ]
    headed = [column for column in columns if column.heading]
    unheaded = [column for column in columns if headed and column.index > headed[-1].index]
    columns = headed or [replace(c, heading=f"column {column_letter(c.index)}") for c in columns]
    if not columns:
        return None, ()
    days, of_dates = _dates(grid, rows, list(readings.values()), date_column)
    notices = *_refuse_strays(grid, rows, unheaded), *of_dates
    return HistoryTable(grid, rows, days, date_column, columns), notices


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.strip().lower() in _MISSING


def refuse_some(faults: Sequence[tuple[str, str]]) -> Iterator[Notice]:
    """A fault in one row of a history is often in thousands."""
    for place, message in faults[:_MOST_PROBLEMS]:
        yield refusal(place, message)
    if rest := faults[_MOST_PROBLEMS:]:
        yield refusal(rest[0][0], f"is the first of {counted(len(rest), 'more such cell')}.")


def _refuse_strays(grid: Grid, rows: list[int], unheaded: list[SeriesColumn]) -> Iterator[Notice]:
    """In a text file, a cell beyond the headings means that a number was cut at its comma."""
    message = "has no heading above it. Add one, or put numbers that hold a comma in quotes."
    for column in unheaded[:1] if grid.separator else ():
        strays = [row for row in rows if not is_missing(grid.cell(row, column.index))]
        yield from refuse_some([(grid.place(row, column.index), message) for row in strays])


def _is_plain(cell: Cell) -> bool:
    return isinstance(cell, str) and len(cell) < 40 and _PLAIN_NUMBER.fullmatch(cell) is not None


def _is_number(cell: Cell) -> bool:
    if isinstance(cell, str):
        return _is_plain(cell) or (not is_missing(cell) and bool(numbers.readings(cell)))
    return isinstance(cell, int | float) and not isinstance(cell, bool)


def _number(cell: Cell, mark: str | None, scaled: bool) -> float:
    if fault := fault_in(cell):
        raise ValueError(fault.message)
    if not _is_number(cell):
        raise ValueError(f"{shown(cell)} is not a number. Type the figure, or leave it blank.")
    value = numbers.number(cell, numbers.ANY_RATE, mark)
    if scaled and value and isinstance(cell, str) and not numbers.is_scaled(cell):
        raise ValueError(f"{shown(cell)} has no unit, but others have. Write them all alike.")
    return value


def _decimal_mark(
    cells: Sequence[Cell], separator: str, column: SeriesColumn
) -> tuple[str, Notices]:
    typed = [cell for cell in cells if isinstance(cell, str)]
    marked = [text for text in typed if numbers.COMMA in text or numbers.POINT in text]
    if given := stated().mark:
        misfits = sum(set(numbers.readings(text)) == {_OTHER_MARK[given]} for text in marked)
        if misfits > _PLAINLY_OTHERWISE * len(marked):
            return _OTHER_MARK[given], ()
        mark = given
    elif not any(numbers.COMMA in text for text in marked) and separator != ";":
        return numbers.POINT, ()
    elif evident := numbers.evident_mark(marked):
        return evident, ()
    else:
        mark = numbers.COMMA if separator == ";" and "," in "".join(marked) else numbers.POINT
    if example := next(filter(numbers.is_ambiguous, marked), None):
        value = numbers.readings(example)[mark]
        why = "as --decimal says" if given else "unless --decimal says otherwise"
        text = f'In the column "{column.heading}", {shown(example)} is read as {value:g}, {why}.'
        return mark, (assumption(text),)
    return mark, ()


def _first_date(grid: Grid) -> tuple[int, int] | None:
    """The first cell with a date, a value beside it and another date below it."""
    filled = [row for row, cells in enumerate(grid.rows[:_HEAD_ROWS]) if any(map(text_of, cells))]
    headed: set[int] = set()
    for row, below in pairwise(filled):
        for column, cell in enumerate(grid.rows[row][:_HEAD_COLUMNS]):
            if column in headed and any(map(_is_number, grid.rows[row])) and text_of(cell):
                if any(_is_date(grid.cell(each, column), True) for each in (row, below)):
                    return row, column
            elif _is_date(cell, column in headed) and _is_date(grid.cell(below, column), True):
                return row, column
        headed |= {at for at, cell in enumerate(grid.rows[row]) if name_key(cell) in _DATE_HEADINGS}
    return None


def _headed(grid: Grid, top: int, date_column: int) -> list[SeriesColumn]:
    above = [row for row in range(top) if any(map(text_of, grid.rows[row]))]
    labelled = {name_key(grid.cell(row, date_column)): row for row in above}
    tickers = labelled.get("ticker") if "price" in labelled else None

    def likeness(row: int) -> tuple[int, bool, int]:
        """Headings differ from each other, as a title's cells or a row of units do not."""
        names = {name_key(cell) for at, cell in enumerate(grid.rows[row]) if at != date_column}
        return len(names - {""}), name_key(grid.cell(row, date_column)) in _DATE_HEADINGS, row

    headings = labelled["price"] if tickers is not None else max(above, key=likeness, default=None)
    columns = []
    for index in range(max(map(len, grid.rows[top:]))):
        heading = "" if headings is None else text_of(grid.cell(headings, index))
        ticker = "" if tickers is None else text_of(grid.cell(tickers, index))
        is_row_number = index < date_column and (not heading or heading.startswith("Unnamed"))
        if index != date_column and name_key(heading) not in _DATE_HEADINGS and not is_row_number:
            columns.append(SeriesColumn(index, heading, ticker))
    return columns


def _is_date(cell: Cell, may_be_serial: bool) -> bool:
    return bool(_readings(cell, EPOCH_1900 if may_be_serial else None))


def _readings(cell: Cell, epoch: datetime.date | None) -> dict[str, datetime.date]:
    """As `dates.readings`, but a history may reach far back, and may give only the month.

    With no `epoch`, a count of days is not a date.
    """
    if isinstance(cell, datetime.date):
        return dict.fromkeys(ORDERS, datetime.date(cell.year, cell.month, cell.day))
    text = text_of(cell)
    with suppress(ValueError):
        if _ISO.fullmatch(text):
            day = datetime.date.fromisoformat(text)
            return dict.fromkeys(ORDERS, day) if day.year in _YEARS else {}
        if month := _MONTH.fullmatch(text):
            day = datetime.date(int(month[1]), int(month[2]), 1)
            return dict.fromkeys(ORDERS, day) if day.year in _YEARS else {}
        if len(text) == 5 and text.isdecimal():
            return dict.fromkeys(ORDERS, epoch + datetime.timedelta(int(text))) if epoch else {}
        if _is_plain(text) and len(text) != len("20251231"):
            return {}
        found = dates.readings(text)
        if _SHORT_YEAR.match(text):
            found = {
                order: day.replace(day.year - 100) if day.year >= _PIVOT else day
                for order, day in found.items()
            }
        return {order: day for order, day in found.items() if day.year in _YEARS}
    return {}


def _dates(
    grid: Grid, rows: list[int], readings: list[dict[str, datetime.date]], column: int
) -> tuple[Dates, Notices]:
    cells = [grid.cell(row, column) for row in rows]
    order, of_order = _order(readings, grid.column_place(column))
    faults = []
    for row, cell, found in zip(rows, cells, readings, strict=True):
        if order not in found:
            why = "as --date-order says" if order == stated().order else "as the others do"
            cause = f"does not have the {order}, {why}" if found else "is not a date"
            faults.append((grid.place(row, column), f"{shown(cell)} {cause}. Write 2025-12-31."))
    return _as_dates(readings, order), (*of_order, *refuse_some(faults))


def _as_dates(readings: Sequence[dict[str, datetime.date]], order: str) -> Dates:
    first = datetime.date(1970, 1, 1).toordinal()
    days = [found[order].toordinal() - first if order in found else 0 for found in readings]
    return np.array(days, np.int64).astype("datetime64[D]")


def _order(readings: Sequence[dict[str, datetime.date]], place: str) -> tuple[str, Notices]:
    """The stated order, or the one that more dates fit, or that spaces them more evenly."""
    fits = {order: sum(order in found for found in readings) for order in ORDERS}
    given = stated().order
    if given and max(fits.values()) - fits[given] <= _PLAINLY_OTHERWISE * len(readings):
        return given, ()
    if len(set(fits.values())) > 1 or all(len(set(found.values())) < 2 for found in readings):
        return max(ORDERS, key=fits.__getitem__), ()
    steps = {order: np.abs(np.diff(_as_dates(readings, order)).astype(int)) for order in ORDERS}
    uneven = {order: int(np.ptp(steps[order])) for order in ORDERS}
    order = min(ORDERS, key=uneven.__getitem__)
    if max(uneven.values()) < 10 * (1 + uneven[order]):
        message = "could have the day or the month first. Say which with --date-order."
        return order, (refusal(place, message),)
    return order, (assumption(f"Dates have the {order}, which spaces them evenly."),)

"""Dates as people type them. `03/04/2030` has two readings, so a column's order comes first."""

import datetime
import re
from collections.abc import Iterable
from contextlib import suppress

from solvency.readers.files.grid import EPOCH_1900, Cell, shown, text_of
from solvency.readers.files.spelling import DAY_FIRST as DAY_FIRST
from solvency.readers.files.spelling import MONTH_FIRST as MONTH_FIRST
from solvency.readers.files.spelling import stated

DAYS_A_YEAR = 365.25
ORDERS = (DAY_FIRST, MONTH_FIRST)

# In English, German, French, Italian, Spanish and Dutch.
_MONTHS = (
    "january januar jänner janvier gennaio enero januari",
    "february februar février fevrier febbraio febrero februari",
    "march märz maerz mrz mars marzo maart mrt",
    "april avril aprile abril",
    "may mai maggio mayo mei",
    "june juni juin giugno junio",
    "july juli juillet luglio julio",
    "august août aout agosto augustus",
    "september septembre settembre septiembre",
    "october oktober octobre ottobre octubre",
    "november novembre noviembre",
    "december dezember décembre decembre dicembre diciembre",
)
_TIME = re.compile(r"[ T]\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[ap]m|z|[-+]\d\d:?\d\d)?$", re.I)
_YEAR_FIRST = re.compile(r"(\d{4})([-/.]?)(\d\d|(?<!\d)\d)\2(\d\d|(?<!\d)\d)")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)")
_DAY, _MONTH = r"(?P<day>\d\d?)(?:st|nd|rd|th|er)?", r"(?P<month>[a-zäéû]{3,10})"
_YEAR, _GAP = r"(?P<year>\d{4}|\d\d)", "[-/., ]"
_NAMED = [
    re.compile(rf"(?:[a-z]+day,? )?{pattern}", re.I)
    for pattern in (
        f"{_DAY}{_GAP}*{_MONTH}{_GAP}*{_YEAR}",
        f"{_MONTH}{_GAP}*{_DAY}{_GAP}+{_YEAR}",
        rf"(?=\d{{4}}){_YEAR}{_GAP}*{_MONTH}{_GAP}*{_DAY}",
    )
]
_EXCEL_SERIALS = range(32_874, 109_575)  # 1990 to 2199
_YEARS = range(1990, 2200)
_MISTAKEN_CENTURY = range(1930, _YEARS[0])


def readings(text: str) -> dict[str, datetime.date]:
    """The text's date under each order of day and month that it can be read with."""
    found = {}
    for order, (year, month, day) in _fields(_TIME.sub("", text_of(text))).items():
        with suppress(ValueError):
            found[order] = datetime.date(year + 2000 if year < 100 else year, month, day)
    return found


def _fields(text: str) -> dict[str, tuple[int, int, int]]:
    if match := _YEAR_FIRST.fullmatch(text):
        return dict.fromkeys(ORDERS, (int(match[1]), int(match[3]), int(match[4])))
    if match := _YEAR_LAST.fullmatch(text):
        first, second, year = int(match[1]), int(match[3]), int(match[4])
        if match[2] == ".":  # nobody writes the month first with dots
            return dict.fromkeys(ORDERS, (year, second, first))
        return {DAY_FIRST: (year, second, first), MONTH_FIRST: (year, first, second)}
    for pattern in _NAMED:
        if match := pattern.fullmatch(text.replace(" de ", " ").replace(" of ", " ")):
            start = f" {match['month'].lower()}"
            months = [month for month, names in enumerate(_MONTHS, 1) if start in f" {names}"]
            if len(months) == 1:  # "jui" could be juin or juillet
                return dict.fromkeys(ORDERS, (int(match["year"]), months[0], int(match["day"])))
    return {}


def evident_order(texts: Iterable[str]) -> str | None:
    """The order of most of the dates that can only be read one way.

    Where any can be read two ways, --date-order comes first.
    """
    dates = list(map(readings, texts))
    if stated().order and any(len(set(found.values())) > 1 for found in dates):
        return stated().order
    orders = [next(iter(found)) for found in dates if len(found) == 1]
    return max(ORDERS, key=orders.count) if orders else None


def date(cell: Cell, order: str | None = None, epoch: datetime.date = EPOCH_1900) -> datetime.date:
    """`epoch` is that of the cell's workbook. Raises ValueError with the cause and the remedy."""
    found = _date(cell, order, epoch)
    if found is None:
        raise ValueError(f"{shown(cell)} is not a valid date. Write it as in 2025-12-31.")
    if found.year in _MISTAKEN_CENTURY:
        raise ValueError(
            f"{shown(cell)} is far in the past. If {found.year + 100} is meant, type the year in "
            f"full: Excel turns a typed {found.year % 100} into {found.year}."
        )
    if found.year not in _YEARS:
        raise ValueError(
            f"{shown(cell)} is not a valid date here. Give one in the years {_YEARS[0]} to "
            f"{_YEARS[-1]}."
        )
    return found


def is_date(cell: Cell) -> bool:
    """Whether the cell is meant as a date, be it one that Excel shows as a count of days."""
    if isinstance(cell, datetime.date):
        return True
    text = text_of(cell)
    return _is_serial(text) or bool(_fields(_TIME.sub("", text)))


def as_dated(cell: Cell, epoch: datetime.date) -> Cell:
    """A count of days as its date, and any other cell as it is."""
    text = text_of(cell)
    return epoch + datetime.timedelta(int(text)) if _is_serial(text) else cell


def _is_serial(text: str) -> bool:
    return len(text) in (5, 6) and text.isdecimal() and int(text) in _EXCEL_SERIALS


def _date(cell: Cell, order: str | None, epoch: datetime.date) -> datetime.date | None:
    if isinstance(cell, datetime.date):
        return datetime.date(cell.year, cell.month, cell.day)
    text = text_of(cell)
    if _is_serial(text):
        return epoch + datetime.timedelta(int(text))
    found = readings(text)
    if order in found:
        return found[order]
    if order and found:
        is_stated = order == stated().order
        others = "--date-order, which puts" if is_stated else "the other dates, which have"
        raise ValueError(
            f"{shown(cell)} does not fit {others} the {order}. Write them all as in 2025-12-31."
        )
    if len(set(found.values())) > 1:
        if given := stated().order:
            return found[given]
        raise ValueError(
            f"{shown(cell)} could be {found[DAY_FIRST]:%d %B} or {found[MONTH_FIRST]:%d %B}. "
            f"Add --date-order dmy or mdy, or write it as {found[DAY_FIRST]} or "
            f"{found[MONTH_FIRST]}."
        )
    return next(iter(found.values()), None)

"""The labels of a triangle's two axes: calendar periods, or periods that are only counted."""

import datetime
import math
import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from solvency.inputs.triangles import PERIODS
from solvency.readers.cells import dates
from solvency.readers.cells.periods import month_end
from solvency.readers.files.grid import Cell, shown, text_of

_YEAR = r"(?P<year>(?:19|20|21)\d\d)"
_PREFIX = r"(?:(?:[a-z]y|uw|uwy|yoa|(?:accident |underwriting |origin |calendar )?year) ?)?"
_PART = r"(?:(?P<kind>[qh])(?P<part>[1-4])|(?P<part_first>[1-4])(?P<kind_last>[qh]))"
_YEARS = re.compile(rf"{_PREFIX}{_YEAR}(?:\.0+)?")
_PARTS = [re.compile(rf"{_PREFIX}{a}[-/_. ]?{b}") for a, b in ((_YEAR, _PART), (_PART, _YEAR))]
_MONTHS = [
    re.compile(pattern)
    for pattern in (
        rf"{_YEAR}[-/m]?(?P<month>0[1-9]|1[0-2])",
        rf"(?P<month>\d\d?|[^\W\d_]{{3,10}})[-/. ]{_YEAR}",
    )
]
_SPLIT_YEAR = re.compile(rf"{_PREFIX}{_YEAR}[-/](?P<next>(?:\d\d)?\d\d)")
_WORDS = r"(?:dev\w*|lag|age|period|origin|accident|a?y|d|dy|dq|t|x|q|m|years?|quarters?|months?)"
_COUNT = re.compile(
    rf"(?:{_WORDS}[ ._]*){{0,2}}\+?(\d{{1,3}}(?:[.,]\d+)?) ?(?:{_WORDS}|mo|mths?|yrs?|qtrs?)?"
)
_UNITS = {
    "half-years": r"half",
    "months": r"month|mth|\d ?mo?$|^m ?\d",
    "quarters": r"quarter|qtr|\d ?q$|^d?q ?\d",
    "years": r"year|yr|\d ?y$|^d?y ?\d",
}


class AxisLabel(NamedTuple):
    number: float  # as counted, or else the month in which it starts, from January of the year 0
    months: int | None = None  # None if it is only counted; 0 for a day, whose period is not known
    is_end: bool = False  # of a day that ends a month; `number` is then the month after it
    text: str = ""


def parse_label(cell: Cell) -> AxisLabel:
    """Raises ValueError."""
    typed = text_of(cell)
    text = typed.casefold().rstrip("*")
    if match := _YEARS.fullmatch(text):
        return AxisLabel(12 * int(match["year"]), 12, text=typed)
    for match in filter(None, (pattern.fullmatch(text) for pattern in _PARTS)):
        months = 3 if "q" in (match["kind"], match["kind_last"]) else 6
        if (start := months * (int(match["part"] or match["part_first"]) - 1)) < 12:
            return AxisLabel(12 * int(match["year"]) + start, months, text=typed)
    if match := _COUNT.fullmatch(text):
        return AxisLabel(float(match[1].replace(",", ".")), text=typed)
    split = _SPLIT_YEAR.fullmatch(text)
    is_split = split and (int(split["next"]) - int(split["year"])) % 100 == 1
    if split and is_split and ("/" in text or not 1 <= int(split["next"]) <= 12):
        return AxisLabel(int(split["year"]), text=typed)  # its first month is not known
    for match in filter(None, (pattern.fullmatch(text) for pattern in _MONTHS)):
        if dates.is_date(first := f"{match['year']}-{match['month']}-01") or dates.is_date(
            first := f"1 {match['month']} {match['year']}"
        ):
            day = dates.date(first)
            return AxisLabel(12 * day.year + day.month - 1, 1, text=typed)
    if dates.is_date(cell):
        return _of_day(cell)
    raise ValueError(
        f"{shown(cell)} is not a period. Write a year, a quarter such as 2024Q3, a date, or a "
        "number. A row for all earlier origins cannot be projected: allow for it in the tail."
    )


def _of_day(cell: Cell) -> AxisLabel:
    days = set(dates.readings(cell).values()) if isinstance(cell, str) else set()
    days = {day for day in days if day.day == 1} or {dates.date(cell)}
    day = min(days)
    if day.day == 1:
        return AxisLabel(12 * day.year + day.month - 1, 0, text=day.isoformat())
    if day.day < 28:
        raise ValueError(
            f"{shown(cell)} neither starts nor ends a month. Give the period in which it lies."
        )
    return AxisLabel(12 * day.year + day.month, 0, True, day.isoformat())


def find_label(cell: Cell) -> AxisLabel | None:
    try:
        return parse_label(cell)
    except ValueError:
        return None


def unit_named(texts: Sequence[str]) -> int | None:
    """The months in the period that the first of these headings or labels names."""
    for text in texts:
        for name, pattern in _UNITS.items():
            if re.search(pattern, text.casefold()):
                return PERIODS[name]
    return None


def common_step(numbers: Sequence[float]) -> float:
    """The largest of which every gap is a multiple, to a twelfth. Nil for a single number."""
    return math.gcd(*(round(12 * (b - a)) for a, b in pairwise(sorted(numbers)))) / 12


def calendar_periods(labels: Sequence[AxisLabel]) -> tuple[dict[AxisLabel, int], int]:
    """The month in which each starts, and their length. Days and months may stand for longer."""
    months = labels[0].months
    if not months or months == 1:
        step = int(common_step([label.number for label in labels])) or 12
        is_last_month = months == 1 and all((label.number + 1) % 3 == 0 for label in labels)
        length = math.gcd(step, 12)
        shift = length - 1 if is_last_month else 0
        return {each: int(each.number) - length * each.is_end - shift for each in labels}, length
    return {label: int(label.number) for label in labels}, months


def period_name(start: int, months: int) -> str:
    year, month = divmod(start, 12)
    if month % months:
        return datetime.date(year, month + 1, 1).isoformat()
    names = {12: "", 6: f"H{month // 6 + 1}", 3: f"Q{month // 3 + 1}"}
    return f"{year}{names.get(months, f'-{month + 1:02}')}"


def day_before(month: int) -> datetime.date:
    year, index = divmod(month - 1, 12)
    return month_end(year, index + 1)

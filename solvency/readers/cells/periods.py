"""The date that a heading or title names, be it a day, a month, a quarter, a half or a year."""

import calendar
import datetime
import re
from contextlib import suppress
from typing import NamedTuple

from solvency.readers.cells import dates
from solvency.readers.files.grid import Cell, text_of

_START, _END = r"(?<![^\W_])", r"(?![^\W_])"
_NAME, _YEAR, _ORDINAL = r"[^\W\d_]{3,10}", r"20[1-9]\d", r"\d\d?(?:st|nd|rd|th|er)?"
_DAYS = [
    re.compile(rf"{_START}(?:{pattern})(?!\d)", re.IGNORECASE)
    for pattern in (
        r"\d{4}([-./])\d\d\1\d\d|\d\d?([-./]) ?\d\d?\2 ?\d{4}",
        r"(?<!\w[-._])\d\d([-./])\d\d\1[1-9]\d(?![-./]\d)",  # not a template's code, as S.25.01.21
        rf"(?<![-./]){_ORDINAL}[-. ]*(?:de |of )?{_NAME}[-., ]*(?:de )?(?:\d{{4}}|\d\d)",
        rf"{_NAME}\.? {_ORDINAL},? \d{{4}}",
    )
]
_MONTHS = [
    re.compile(rf"{_START}{pattern}{_END}", re.IGNORECASE)
    for pattern in (
        rf"(?P<month>{_NAME})\.?(?:[ /-]|(?=20))(?P<year>{_YEAR}|(?<=-)\d\d)",
        rf"(?<![-./])(?P<month>0[1-9]|1[0-2])[-./](?P<year>{_YEAR})",
        rf"(?P<year>{_YEAR})[-M](?P<month>0[1-9]|1[0-2])(?![-./]\d)",
    )
]
_MONTHS_ALONE = [
    re.compile(pattern)
    for pattern in (
        rf"(?P<month>\d\d?|{_NAME})(?:[-./, ]|\. )(?P<year>20[2-9]\d)",
        r"(?P<year>20[2-9]\d)[-./M](?P<month>\d\d)",
    )
]
_PART = r"Q[1-4]|[1-4]Q|H[12]|[12]H|HY"
_PERIOD = re.compile(
    rf"{_START}(?:({_PART})[ /-]?|FY ?|YE? ?)?({_YEAR})(?:[ /-]?({_PART}))?{_END}", re.IGNORECASE
)


class NamedPeriod(NamedTuple):
    end: datetime.date
    year: str = ""  # as typed, where a year is all that is given


def period_in(cell: Cell) -> tuple[NamedPeriod | None, str]:
    """The period in a heading, and the rest of its text."""
    text = text_of(cell)
    if dates.is_date(cell):
        return _day(cell, text, "")
    if not re.search(r"\d\d", text):
        return None, text
    for match in (match for pattern in _DAYS for match in pattern.finditer(text)):
        if dates.is_date(match[0]):
            return _day(match[0], text, _without(match))
    for match in (match for pattern in _MONTHS for match in pattern.finditer(text)):
        with suppress(ValueError):
            first = dates.date(f"1.{match['month']}.{match['year']}")
            return NamedPeriod(month_end(first.year, first.month)), _without(match)
    if found := _PERIOD.search(text):
        part = (found[1] or found[3] or "").upper().replace("Y", "1")
        month = int(part.strip("QH")) * (3 if "Q" in part else 6) if part else 12
        return NamedPeriod(month_end(int(found[2]), month), "" if part else found[0]), _without(
            found
        )
    return None, text


def month_in(text: str) -> datetime.date | None:
    """The last day of a month that is all the text says: `06/2035`, `2035-06` or `June 2035`."""
    for pattern in _MONTHS_ALONE:
        if match := pattern.fullmatch(text):
            with suppress(ValueError):
                first = dates.date(f"1.{match['month']}.{match['year']}")
                return month_end(first.year, first.month)
    return None


def month_end(year: int, month: int) -> datetime.date:
    return datetime.date(year, month, calendar.monthrange(year, month)[1])


def _day(cell: Cell, text: str, rest: str) -> tuple[NamedPeriod | None, str]:
    try:
        return NamedPeriod(dates.date(cell)), rest
    except ValueError:
        return None, text


def _without(match: re.Match[str]) -> str:
    text = match.string
    return text_of(f"{text[: match.start()]} {text[match.end() :]}").strip(" ,_-()")

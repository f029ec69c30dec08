"""From dates to years."""

import calendar
import datetime

LONGEST_TERM = 150.0  # years, as far as EIOPA's curves go


def spelt(date: datetime.date) -> str:
    return f"{date.day} {date:%B %Y}"


def years_between(start: datetime.date, end: datetime.date) -> float:
    """By 30E/360 (ISDA), so that month ends and anniversaries fall on whole months."""

    def days(date: datetime.date) -> int:
        month_end = date.day == calendar.monthrange(date.year, date.month)[1]
        return 360 * date.year + 30 * date.month + (30 if month_end else date.day)

    return (days(end) - days(start)) / 360

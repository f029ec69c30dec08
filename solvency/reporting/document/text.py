"""Wording that every output shares, and the care that a user's text needs."""

import datetime
import re

# Control codes, the marks that reorder a line, and code points that UTF-8 or XML cannot hold.
_UNPRINTABLE = re.compile(
    r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)
_BREAKS = re.compile(r"[\t\n\r\u2028\u2029]+")
_QUOTED = re.compile(r'"([^"]*)"')
_QUOTED_LENGTH = 50
# Not strftime's, which follow the machine's locale.
_MONTHS = "January February March April May June July August September October November December"


def printable(text: str) -> str:
    """The text on one line, with control codes spelt out so that nothing acts on them."""
    if text.isprintable():
        return text
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], _BREAKS.sub(" ", text))


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1].rstrip(" ,;:") + "…"


def abridged(note: str, most: int) -> str:
    """A note cut to length, the names that it quotes first, so that its point survives."""
    if len(note) > most:
        note = _QUOTED.sub(lambda found: f'"{shortened(found[1], _QUOTED_LENGTH)}"', note)
    return shortened(note, most)


def capitalised(text: str) -> str:
    """The first letter in upper case, and the others as they are."""
    return text[:1].upper() + text[1:]


def long_date(date: datetime.date) -> str:
    return f"{date.day} {_MONTHS.split()[date.month - 1]} {date.year}"


def dated_title(subject: str, date: datetime.date | None) -> str:
    return shortened(subject, 160) + (f", as at {long_date(date)}" if date else "")


def level(probability: float) -> str:
    """`99.5%`, `85%`."""
    return f"{round(100 * probability, 6):g}%"


def odds(confidence: float) -> str:
    """`1-in-200` for a confidence of 99.5%."""
    years = 1 / (1 - confidence)
    return f"1-in-{years:,.0f}" if years >= 10 else f"1-in-{years:.2g}"

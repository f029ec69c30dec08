"""Single values, from a cell or a command-line option. Each parser raises ValueError."""

import datetime
import re

from solvency.readers.cells import dates, numbers
from solvency.readers.files.grid import EPOCH_1900, Cell, name_key, shown, text_of

_UNITS = {
    1.0: ("unit", "units", "one", "ones"),
    1e3: ("thousand", "thousands", "k", "000", "000s"),
    1e6: ("million", "millions", "m", "mn", "mio"),
    1e9: ("billion", "billions", "bn"),
}
_ANSWERS = {True: ("yes", "y", "true", "1"), False: ("no", "n", "false", "0")}


def parse_date(text: Cell, epoch: datetime.date = EPOCH_1900) -> datetime.date:
    """`2025-12-31`, `31.12.2025`, `31/12/2025` or `31 December 2025`, but not `03/04/2025`."""
    return dates.date(text, epoch=epoch)


def parse_unit(text: Cell) -> float:
    """`1000`, `1,000`, `thousands` or `in millions`."""
    word = name_key(text).removeprefix("in")
    for unit, words in _UNITS.items():
        if word in words:
            return unit
    typed = text_of(text)
    if re.fullmatch(r"10{0,2}(?:[., ']000)+", typed):
        typed = re.sub(r"\D", "", typed)
    try:
        return numbers.number(typed, numbers.Bounds(1, 1e12))
    except ValueError:
        raise ValueError(
            f'{shown(text)} is not a unit. Use 1, 1000, "thousands" or "millions".'
        ) from None


def parse_rate(text: str) -> float:
    """`2%`, `-0.5%`, `25bp` or `0.02`. A bare `2` is refused, as it could be either."""
    rate = numbers.number(text, numbers.ANY_RATE)
    if abs(rate) >= 1 and not numbers.is_scaled(text):
        raise ValueError(
            f"{shown(text)} is unclear as a rate. For {rate:g} per cent, write {rate:g}% or "
            f"{rate / 100:g}."
        )
    return rate


def parse_yes_or_no(text: Cell) -> bool:
    for answer, words in _ANSWERS.items():
        if text_of(text).lower() in words:
            return answer
    raise ValueError(f'{shown(text)} is not an answer. Write "yes" or "no".')

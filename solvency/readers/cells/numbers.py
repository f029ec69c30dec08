"""Numbers as people type them. `1.330` has two readings, so a column's decimal mark comes first."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from solvency.readers.files.grid import Cell, shown, text_of
from solvency.readers.files.spelling import COMMA as COMMA
from solvency.readers.files.spelling import POINT as POINT
from solvency.readers.files.spelling import stated

MARK_NAMES = {POINT: "a decimal point", COMMA: "a decimal comma"}
DASHES = frozenset(("-", "–", "—", "−", "--"))
CURRENCY_SIGNS = "€$£¥"
# Not every code: some are also words, such as ALL and TOP.
CURRENCY_CODES = "EUR|USD|GBP|CHF|SEK|NOK|DKK|ISK|PLN|CZK|HUF|RON|BGN|JPY|CAD|AUD"
CURRENCY = re.compile(
    rf"US\$|[{CURRENCY_SIGNS}]|(?<![A-Z])(?:{CURRENCY_CODES})(?![A-Z])|Kč|zł|\bkr\b\.?"
)

# 11.2035 may be November 2035, and a spreadsheet makes 11.203 of November 2030.
MONTH_OR_NUMBER = re.compile(r"(?:0?[1-9]|1[0-2])[.,](?:20[2-9]\d|20[3-9])")

_PLAIN = str.maketrans("−–—‐‑‒－’‘`´", "-------''''")
_NO_CENTS = re.compile(r"(?<=\d[.,])--?$")  # 1.234,- is not negative
_PARTS = re.compile(
    r"(?P<open>\()? ?(?P<sign>[-+])? ?(?P<digits>[\d.,](?:[\d.,' ]*[\d.,])?)"
    r"(?:e(?P<exponent>[-+]?\d{1,3}))? ?(?P<minus>-)? ?(?P<scale>%|bps?)? ?(?(open)\))",
    re.IGNORECASE | re.ASCII,
)
_DIGITS = {
    POINT: re.compile(r"(?=.*\d)([1-9]\d{0,2}(?:[,' ]\d{3})+|\d*)(?:\.(\d*))?"),
    COMMA: re.compile(r"(?=.*\d)([1-9]\d{0,2}(?:[.' ]\d{3})+|\d*)(?:,(\d*))?"),
}
_POWERS = {"": 0, "%": -2, "bp": -4, "bps": -4}


class Bounds(NamedTuple):
    """The values that make sense in a column."""

    low: float
    high: float
    is_rate: bool = False  # may be typed with a per cent sign

    def check(self, value: float) -> float:
        if self.low <= value <= self.high:
            return value
        if not self.is_rate:
            limit = f"at least {self.low:g}" if value < self.low else f"at most {self.high:g}"
            raise ValueError(f"{value:g} is out of range. Give a number that is {limit}.")
        span = f"from {100 * self.low:g}% to {100 * self.high:g}%"
        if self.low <= value / 100 <= self.high:
            remedy = f"For {value:g} per cent, write {value:g}% or {value / 100:g}."
        else:
            remedy = "Give a rate within that range."
        raise ValueError(f"{value:g} means {100 * value:g}%, but must be {span}. {remedy}")


_LARGEST = 1e18  # far above any balance sheet in any currency, and safe to square
AMOUNT = Bounds(-_LARGEST, _LARGEST)
NOT_NEGATIVE = Bounds(0, _LARGEST)
POSITIVE = Bounds(1e-9, _LARGEST)
ANY_RATE = Bounds(-_LARGEST, _LARGEST, is_rate=True)


def readings(text: str) -> dict[str, float]:
    """The text's value under each decimal mark that it can be read with."""
    bare = text_of(CURRENCY.sub("", text, count=1).translate(_PLAIN))
    parts = _PARTS.fullmatch(_NO_CENTS.sub("00", bare))
    if parts is None:
        return {}
    signs = [sign for sign in parts.group("open", "sign", "minus") if sign]
    if len(signs) > 1:
        return {}
    sign = "-" if signs and signs != ["+"] else ""
    power = int(parts["exponent"] or 0) + _POWERS[(parts["scale"] or "").lower()]
    found = {}
    for mark, pattern in _DIGITS.items():
        if digits := pattern.fullmatch(parts["digits"]):
            whole = re.sub(r"\D", "", digits[1])
            found[mark] = float(f"{sign}0{whole}.{digits[2] or 0}e{power}") + 0.0
    return found


def is_scaled(text: str) -> bool:
    """Whether the number is in per cent or basis points."""
    return "%" in text or "bp" in text.lower()


def is_ambiguous(text: str) -> bool:
    return len(set(readings(text).values())) > 1


def evident_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark of most of the numbers that can only be read one way.

    Where any can be read two ways, --decimal comes first.
    """
    votes, given = {POINT: 0, COMMA: 0}, stated().mark
    for text in texts:
        if POINT in text or COMMA in text:
            if len(found := readings(text)) == 1:
                votes[next(iter(found))] += not MONTH_OR_NUMBER.fullmatch(text.strip())
            elif given and len(set(found.values())) > 1 and not is_scaled(text):
                return given
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None


def number(cell: Cell, bounds: Bounds = AMOUNT, mark: str | None = None) -> float:
    """A finite number within bounds. Raises ValueError with the cause and the remedy."""
    if isinstance(cell, str):
        value = _typed_number(cell, bounds, mark)
    elif isinstance(cell, int | float) and not isinstance(cell, bool):
        value = float(cell)
    else:
        raise ValueError(
            f"{shown(cell)} is not a number. Format the cell as a number and type it again."
        )
    if not math.isfinite(value):
        raise ValueError(f"{shown(cell)} is not a finite number. Type the figure itself.")
    return bounds.check(value)


def _typed_number(text: str, bounds: Bounds, mark: str | None) -> float:
    found = readings(text)
    if not found or (is_scaled(text) and not bounds.is_rate):
        example = "3.5% or 0.035" if bounds.is_rate else "1234.5"
        raise ValueError(f"{shown(text)} is not a number. Type the figure alone, as in {example}.")
    if mark in found:
        return found[mark]
    if mark:
        others = (
            "--decimal, which says" if mark == stated().mark else "the other numbers, which have"
        )
        raise ValueError(
            f"{shown(text)} does not fit {others} {MARK_NAMES[mark]}. Write them all the same way."
        )
    values = sorted(set(found.values()), key=abs)
    small, large = values[0], values[-1]
    if small == large or is_scaled(text) or not bounds.low <= large <= bounds.high:
        return small
    if given := stated().mark:
        return found[given]
    raise ValueError(
        f"{shown(text)} could be {small:g} or {large:g}. Add --decimal point for {found[POINT]:g}, "
        f"or --decimal comma for {found[COMMA]:g}."
    )


def from_per_cent(value: float) -> float:
    """3.3 to exactly the number that 0.033 is, which dividing by 100 would miss."""
    return float(Decimal(repr(value)).scaleb(-2))


def amount_text(value: float) -> str:
    """An amount for a message, with no more decimals than it has."""
    return f"{round(value, 6) + 0.0:,.15g}"


def printed_step(values: Iterable[float]) -> float:
    """The step that these amounts were rounded to: 1 for whole numbers, 0.1 for one decimal."""
    decimals = 0
    for value in values:
        while decimals < 6 and not math.isclose(round(value, decimals), value, rel_tol=1e-14):
            decimals += 1
    return 10.0**-decimals

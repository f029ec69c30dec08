"""Whether a column is a price or a rate, and in what unit. Files seldom say."""

import re
from enum import StrEnum

import numpy as np

from solvency.arrays import Floats
from solvency.history.series import DAYS_A_YEAR, Dates, tenor_of, words_of


class Quoted(StrEnum):
    PRICE = "price"
    PER_CENT = "per-cent"
    DECIMAL = "decimal"
    BASIS_POINTS = "bp"


DIVISORS = {Quoted.PRICE: 1, Quoted.DECIMAL: 1, Quoted.PER_CENT: 100, Quoted.BASIS_POINTS: 10_000}
PHRASES = {
    Quoted.PRICE: "a price",
    Quoted.PER_CENT: "a rate in per cent",
    Quoted.DECIMAL: "a rate as a decimal",
    Quoted.BASIS_POINTS: "a rate in basis points",
}

_RATE_WORDS = re.compile(
    r"\b(?:yields?|rates?|spreads?|oas|swap|bills?|euribor|libor|sofr|sonia|estr|eonia|zins\w*|"
    r"rendite|fedfunds|dff|tnx|irx|fvx|tyx|(?:dgs|dtb|dfii|gs|tb)\d\w*|baml[ch]\w+(?<!triv))\b"
)
_PRICE_WORDS = re.compile(r"\b(?:exchange|fx|total return|etf|fund|index value)\b")
_HIGHEST_RATE = 60.0  # in per cent; a series mostly above it is a price, or in basis points
_HIGHEST_DECIMAL = 0.6
# A rate's yearly standard deviation lies between about 0.1 and 6 percentage points.
_WILDEST_DECIMAL = 0.08
_SURELY_A_PRICE = 25.0


def evident_quote(
    heading: str, stem: str, is_quote: bool, dates: Dates, values: Floats
) -> tuple[Quoted, bool]:
    """How the values are quoted, and whether that is beyond doubt.

    `is_quote` says that the column is a field such as `Close`, where small values prove nothing.
    """
    words, typical = words_of(f"{heading} {stem}"), float(np.median(np.abs(values)))
    if re.search(r"\b(?:bps?|basis points?)\b", words):
        return Quoted.BASIS_POINTS, False
    if np.mean(values < 0) < 0.01:
        if _PRICE_WORDS.search(words):
            return Quoted.PRICE, True
        if typical > _HIGHEST_RATE and re.search(r"\b(?:spreads?|oas)\b", words):
            return Quoted.BASIS_POINTS, False
        # In the name of a download from Yahoo, 10y is the length of the history.
        has_term = tenor_of(heading, stem) and not words.startswith("adj")
        sounds_like_rate = bool(_RATE_WORDS.search(words) or has_term)
        looks_like_rate = values.max() < _HIGHEST_DECIMAL and not is_quote
        if typical > _HIGHEST_RATE or not (sounds_like_rate or looks_like_rate):
            return Quoted.PRICE, values.max() > _SURELY_A_PRICE and not sounds_like_rate
    years = float((dates[-1] - dates[0]).astype(int)) / DAYS_A_YEAR
    deviation = np.sqrt(np.sum(np.diff(values) ** 2) / years)
    is_small = typical < _HIGHEST_DECIMAL / 2 and np.abs(values).max() < _HIGHEST_DECIMAL
    return Quoted.DECIMAL if is_small and deviation < _WILDEST_DECIMAL else Quoted.PER_CENT, False

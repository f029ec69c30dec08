"""The words and sizes in which mixes, shocks and limits are written."""

import math
import re
from typing import NamedTuple

from solvency.inputs.types import TYPES, PositionType
from solvency.problems import suggestion

Group = tuple[PositionType, ...]

INVESTMENTS = {name: kind for name, kind in TYPES.items() if kind.is_traded}
BONDS = tuple(kind for kind in TYPES.values() if kind.group == "bonds")

_SYNONYMS = {
    "equities": "equity",
    "share": "equity",
    "stock": "equity",
    "listed equities": "listed equity",
    "equity type 1": "listed equity",
    "other equities": "equity type 2",
    "real estate": "property",
    "securitization": "securitisation",
    "interest": "rate",
    "interest rate": "rate",
    "credit spread": "spread",
    "currencies": "currency",
    "fx": "currency",
    "implied volatility": "volatility",
    "loss": "loss",
    "losses": "loss",
}
_SIZE = re.compile(r"([+-]?)(\d+(?:\.\d*)?|\.\d+)(%|pp|bps?|y|years?)?")
_UNITS = {"%": 1e-2, "pp": 1e-2, "bp": 1e-4, "bps": 1e-4}


class Size(NamedTuple):
    value: float  # a decimal, or years
    is_signed: bool


def word(text: str) -> str:
    """A name in lower case and the singular, with plain spaces."""
    plain = " ".join(re.sub(r"[_-]", " ", text).lower().split())
    if plain in _SYNONYMS:
        return _SYNONYMS[plain]
    return _SYNONYMS.get(plain.removesuffix("s"), plain.removesuffix("s"))


def types_named(text: str, others: tuple[str, ...] = ()) -> Group:
    """One type of investment, or all kinds of `bonds`. `others` are words to suggest."""
    name = "equity" if word(text) == "listed equity" else word(text)
    if name == "bond":
        return BONDS
    if name in INVESTMENTS:
        return (INVESTMENTS[name],)
    if name in TYPES and TYPES[name].is_overlay:
        raise ValueError(
            f'"{text}" has a nominal and no share, so what is held stays as it is. A mix can add '
            "swap.10y=20% or hedge.USD=50%."
        )
    if name in map(word, TYPES):
        raise ValueError(f'"{text}" is not an investment, so it has no share in the mix.')
    remedy = suggestion(name, [*INVESTMENTS, "bonds", *others])
    raise ValueError(f'"{text}" is not a type of investment. {remedy}')


def proportion(name: str, given: str | float, *, largest: float = 1.0) -> Size:
    """`30%`, or a decimal that cannot be a percentage with its sign left off."""
    if not isinstance(given, str):
        number, sign, unit = _finite(name, given), "", None
        if abs(number) <= largest:
            return Size(number, number < 0)
    else:
        number, sign, unit = _parts(name, given, "30%")
    if unit in _UNITS:
        return Size(number * _UNITS[unit], bool(sign))
    if unit is None and abs(number) < largest:
        return Size(number, bool(sign))
    raise ValueError(
        f"{name}={given} has no clear unit. Write it with a per cent sign, as {number:g}%."
    )


def rate(name: str, given: str | float) -> float:
    """`+100bp` or `+1%`. Only a cell's number, which Excel shows as a percentage, may be bare."""
    if not isinstance(given, str):
        number, unit = _finite(name, given), None
        if abs(number) < 0.1:
            return number
    else:
        number, _, unit = _parts(name, given, "+100bp")
    if unit in _UNITS or number == 0:
        return number * _UNITS.get(unit or "", 0.0)
    choices = (
        f"{100 * number:+g}% or {number:+g}%"
        if abs(number) < 0.1
        else f"{number:+g}% or {number:+g}bp"
    )
    raise ValueError(f"{name}={given} has no clear unit. Write {choices}, as is meant.")


def ratio(name: str, given: str | float) -> float:
    """`150%`, or `1.5`."""
    size = proportion(name, given, largest=10.0).value
    if size < 0:
        raise ValueError(f"{name} is {size:.0%}, but cannot be negative.")
    return size


def plain(name: str, given: str | float, example: str) -> Size:
    """A number with no unit, or one of years."""
    if not isinstance(given, str):
        return Size(_finite(name, given), given < 0)
    number, sign, unit = _parts(name, given, example)
    if unit in _UNITS:
        raise ValueError(f"{name}={given} takes a plain number, as in {name}={example}.")
    return Size(number, bool(sign))


def has_unit(given: str | float) -> bool:
    return isinstance(given, str) and given.strip().lower().endswith(tuple(_UNITS))


def _finite(name: str, number: float) -> float:
    if not math.isfinite(number):
        raise ValueError(f"{name} is {number}. Give a number.")
    return float(number)


def _parts(name: str, text: str, example: str) -> tuple[float, str, str | None]:
    compact = "".join(text.lower().replace("−", "-").split())
    if re.fullmatch(r"[+-]?\d+,\d{1,2}\D*", compact):  # a decimal comma
        compact = compact.replace(",", ".")
    found = _SIZE.fullmatch(compact)
    if found is None:
        what = f'the size "{text}"' if text else "no size"
        raise ValueError(f"{name} has {what}. Write it as in {name}={example}.")
    return float(found[1] + found[2]), found[1], found[3]


def change_within(name: str, value: str | float, least: float, most: float) -> float:
    size = proportion(name, value).value
    if not least <= size <= most:
        raise ValueError(f"{name} is {size:+.0%}. Give {least:.0%} to {most:+.0%}.")
    return size

"""The `Mixes`, `Shocks` and `Limits` sheets, as they were typed. `analyses` interprets them."""

from typing import NamedTuple


class Term(NamedTuple):
    """One part of a mix or a shock: `equity` and `-30%`."""

    key: str
    value: str | float  # a number where the cell held one, which is then a decimal
    place: str


class Case(NamedTuple):
    name: str
    terms: tuple[Term, ...]


class Limit(NamedTuple):
    """Bounds on a type's share of the investments, on `turnover` or on the `scr ratio`."""

    key: str
    minimum: str | float | None
    maximum: str | float | None
    place: str


def case_of(text: str, place: str, name: str | None = None) -> Case:
    """From `equity=-30%, rates=+100bp`. A term with no `=` has an empty value.

    A comma starts a new term only where an `=` follows, so it may stand in a name or a number.
    """
    parts: list[str] = []
    for piece in text.replace(";", ",").split(","):
        if parts and "=" not in piece and "=" in parts[-1] and piece.strip():
            parts[-1] += f",{piece}"
        elif piece.strip():
            parts.append(piece)
    pairs = (part.partition("=") for part in parts)
    terms = tuple(Term(key.strip(), value.strip(), place) for key, _, value in pairs)
    return Case(name or text.strip(), terms)

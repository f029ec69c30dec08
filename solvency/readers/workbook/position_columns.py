"""The optional columns of a position: how each is parsed."""

import datetime
import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from solvency.inputs.legal import ROLLED
from solvency.inputs.rows import LONGEST_FIXING
from solvency.inputs.types import PositionType, Pricing, names_in
from solvency.problems import joined, quoted
from solvency.readers.cells import vocabulary
from solvency.readers.cells.issuer_names import issuer_names
from solvency.readers.cells.numbers import AMOUNT, NOT_NEGATIVE, POSITIVE, Bounds, readings
from solvency.readers.cells.ratings import AGENCIES, read_ratings
from solvency.readers.cells.table import InputTable, not_given
from solvency.readers.cells.terms import PERPETUAL_YEARS, Term, clear_perpetual, read_terms
from solvency.readers.files.grid import Cell, name_key, shown, text_of

LONGEST_TERM = 150  # years, as far as EIOPA's curves go
CALENDAR_YEARS = range(1900, 2400)

_FREQUENCIES = {
    1: ("annual", "annually", "yearly"),
    2: ("semiannual", "semiannually", "halfyearly"),
    4: ("quarterly",),
    12: ("monthly",),
}


class PositionColumn(NamedTuple):
    read: Callable[[InputTable, str], Sequence[Any]]
    synonyms: str = ""


def _numbers(bounds: Bounds) -> Callable[[InputTable, str], Sequence[float | None]]:
    return lambda table, name: table.numbers(name, bounds)


def _names(parse: Callable[[Cell], object]) -> Callable[[InputTable, str], Sequence[object]]:
    return lambda table, name: table.parsed(name, parse)


def _optional_texts(table: InputTable, name: str) -> Sequence[str | None]:
    return table.parsed(name, text_of)


def _countries(table: InputTable, name: str) -> Sequence[str | None]:
    # NA is Namibia, and taking it for a blank would put its government in the EEA.
    return table.parsed(
        name, vocabulary.parse_country, lambda cell: cell != "NA" and not_given(cell)
    )


def _years_to_maturity(years: float) -> float:
    if years > LONGEST_TERM and years in CALENDAR_YEARS:  # a range is slow to search for a float
        raise ValueError(
            f"{years:g} looks like a calendar year. Give the full date, as in {years:g}-06-30, "
            "or the years left."
        )
    return Bounds(0, LONGEST_TERM).check(years)


def _whole_number(text: str) -> float | None:
    values = set(readings(text).values())
    return values.pop() if len(values) == 1 else None


def _frequency(cell: Cell) -> int:
    for count, words in _FREQUENCIES.items():
        if name_key(cell) in words or _whole_number(text_of(cell)) == count:
            return count
    raise ValueError(f"{shown(cell)} is unknown. Give the coupons a year: 1, 2, 4 or 12.")


def _tier(cell: Cell) -> int:
    tier = _whole_number(text_of(cell).lower().removeprefix("tier").removeprefix("t"))
    if tier is None or tier not in (1, 2, 3):
        raise ValueError(f"{shown(cell)} is unknown. Use 1, 2 or 3.")
    return int(tier)


def _terms(table: InputTable, name: str) -> Sequence[float | datetime.date | None]:
    return read_terms(table, name, _years_to_maturity)


def _classes(cell: Cell) -> frozenset[str]:
    """One class, or `rolled` beside another."""
    words = [word for word in re.split(r"[,;/&+]| and ", text_of(cell)) if word.strip()]
    names = frozenset(map(vocabulary.parse_class, words or [cell]))
    if len(names - {ROLLED}) > 1:
        raise ValueError(
            f'{shown(cell)} is more than one class. Only "{ROLLED}" goes with another.'
        )
    return names


COLUMNS = {
    "currency": PositionColumn(_names(vocabulary.parse_currency), "ccy"),
    "driver": PositionColumn(_optional_texts),
    "duration": PositionColumn(_numbers(Bounds(0, 50)), "modified duration; mod duration"),
    "maturity": PositionColumn(_terms, "maturity date; expiry; expiry date"),
    "coupon": PositionColumn(_numbers(Bounds(-0.03, 0.3, is_rate=True)), "coupon rate; fixed rate"),
    "nominal": PositionColumn(
        _numbers(AMOUNT), "par; par value; face value; nominal value; notional; notional amount"
    ),
    "frequency": PositionColumn(_names(_frequency), "coupon frequency"),
    "next fixing": PositionColumn(_terms, "next fixing date; next reset; next reset date"),
    "issuer": PositionColumn(issuer_names, "issuer name; counterparty"),
    "solvency ratio": PositionColumn(_numbers(Bounds(0, 20, is_rate=True)), "SCR ratio"),
    "country": PositionColumn(_countries, "issuer country"),
    "line": PositionColumn(_names(vocabulary.parse_line), "line of business; LoB"),
    "strike": PositionColumn(_numbers(POSITIVE), "strike price"),
    "quantity": PositionColumn(_numbers(AMOUNT)),
    "underlying price": PositionColumn(_numbers(POSITIVE)),
    "volatility": PositionColumn(_numbers(Bounds(0.001, 3, is_rate=True)), "implied volatility"),
    "tier": PositionColumn(_names(_tier)),
    "class": PositionColumn(_names(_classes), "legal class"),
    "collateral": PositionColumn(_numbers(NOT_NEGATIVE), "collateral value"),
}
# Those of ratings are read together.
_RATINGS = {"rating": "credit rating; credit quality step; CQS", **AGENCIES}
OPTIONAL = (*COLUMNS, *_RATINGS)
SYNONYMS = {name: column.synonyms for name, column in COLUMNS.items() if column.synonyms} | _RATINGS


def read_optional_columns(
    table: InputTable, types: Sequence[PositionType | None], date: datetime.date | None
) -> dict[str, Sequence[Any]]:
    """The optional columns by their field of a row, blank where its type has no use for them."""
    by_type = defaultdict(list)
    for index, kind in enumerate(types):
        if kind:
            by_type[kind].append(index)
    for name in filter(table.columns.__contains__, OPTIONAL):
        _clear_unused(table, name, by_type)
    perpetual = clear_perpetual(table) if "maturity" in table.columns else set()
    columns = {name.replace(" ", "_"): column.read(table, name) for name, column in COLUMNS.items()}
    columns["rating"], columns["is_rated_once"] = read_ratings(table, types)
    if perpetual:
        columns["maturity"] = _with_perpetuals(table, types, columns, perpetual)
    if date and "maturity" in table.columns:
        for index, maturity in enumerate(columns["maturity"]):
            if isinstance(maturity, datetime.date):
                _check_maturity(table, index, maturity, date)
    classes = columns.pop("class")
    if "class" in table.columns:
        for index, (kind, names) in enumerate(zip(types, classes, strict=True)):
            if kind and names:
                _check_classes(table, index, kind, names)
        columns["legal_class"] = [
            names and min(names - {ROLLED}, default=None) for names in classes
        ]
        columns["is_rolled"] = [ROLLED in (names or ()) for names in classes]
    return columns


def _with_perpetuals(
    table: InputTable,
    types: Sequence[PositionType | None],
    columns: Mapping[str, Sequence[Any]],
    perpetual: set[int],
) -> list[Term | None]:
    """The maturities. A perpetual bond or loan goes by any duration but a floating rate's."""
    maturities = list(columns["maturity"])
    rows = [
        index
        for index in sorted(perpetual)
        if (kind := types[index])
        and kind.pricing is Pricing.PAYMENTS
        and (columns["duration"][index] or 0.0) < LONGEST_FIXING
    ]
    for index in rows:
        maturities[index] = PERPETUAL_YEARS
    if rows:
        table.log.assume(
            f"{table.places(rows, 'maturity')}: perpetuals are repaid in {PERPETUAL_YEARS:g} "
            "years. Give a duration of a year or more to overrule that."
        )
    return maturities


def _check_classes(
    table: InputTable, index: int, kind: PositionType, names: frozenset[str]
) -> None:
    for name in names.difference(names_in(kind.classes)):
        fitting = [f'"{own}"' for own in names_in(kind.classes)]
        remedy = (
            f"Use {joined(fitting, 'or')}, or leave it blank." if fitting else "Leave it blank."
        )
        table.refuse(index, "class", f'class "{name}" is not open to type "{kind.name}". {remedy}')


def _check_maturity(
    table: InputTable, index: int, maturity: datetime.date, date: datetime.date
) -> None:
    if maturity < date:
        message = f"maturity {maturity} is before the valuation date, {date}. Mend one of them."
        table.refuse(index, "maturity", message)
    elif maturity.year > date.year + LONGEST_TERM:
        message = f"maturity {maturity} is over {LONGEST_TERM} years away. Give an earlier date."
        table.refuse(index, "maturity", message)


def _clear_unused(table: InputTable, name: str, by_type: Mapping[PositionType, list[int]]) -> None:
    cells = table.cells(name)
    unused = {
        index: kind.name
        for kind, indices in by_type.items()
        if not kind.uses("rating" if name in AGENCIES else name)
        for index in indices
        if cells[index] != "" and not not_given(cells[index])
    }
    if unused:
        table.clear(name, unused)
        table.log.warn(
            f"{table.places(sorted(unused), name)}: {name} was ignored, as it has no "
            f"meaning for type {quoted(unused.values())}."
        )

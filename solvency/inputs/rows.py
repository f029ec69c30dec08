"""One row of a balance sheet."""

import datetime
from collections.abc import Iterable, Iterator, Mapping
from itertools import repeat
from typing import Any, NamedTuple

from solvency.inputs.lines import Line
from solvency.inputs.ratings import Rating
from solvency.inputs.types import RECOVERABLE, PositionType, Pricing

LONGEST_FIXING = 1.0  # years between two fixings of a floating rate
_DIRECTIONS = {
    Pricing.SWAP: ("receives fixed", "pays fixed"),
    Pricing.FORWARD: ("buys {}", "sells {}"),
    Pricing.FUTURE: ("is long", "is short"),
}


class Origin(NamedTuple):
    """The table that rows were read from: its sheet (empty for a CSV) and its column letters."""

    sheet: str
    columns: Mapping[str, str]
    elsewhere: Mapping[str, str] | None = None  # by column: the cells that another file gave

    def cell(self, row_number: int, column: str) -> str:
        """`Balance sheet!C7`, or the row alone where the table has no such column."""
        if self.elsewhere and column in self.elsewhere:
            return self.elsewhere[column]
        letter = self.columns.get(column)
        if letter is None:
            return f"{self.sheet} row {row_number}".strip()
        return f"{self.sheet}!{letter}{row_number}" if self.sheet else f"{letter}{row_number}"


class CashFlows(NamedTuple):
    """Payments and the years from the valuation date in which they fall due.

    Amounts have the sign of the position's value: what an asset pays in and what a liability
    pays out are both positive.
    """

    years: tuple[float, ...]
    amounts: tuple[float, ...]


class PositionRow(NamedTuple):
    """A position as the user gave it. None means left blank.

    `value` and `nominal` are in the reporting currency, in multiples of the company's unit;
    liabilities are positive. Rates are decimals.
    """

    item: str
    type: PositionType
    value: float
    currency: str | None = None  # ISO 4217, upper case
    driver: str | None = None  # as typed
    duration: float | None = None  # modified duration in years, 0 to 50
    maturity: float | datetime.date | None = None  # years, 0 to 150, or a date
    coupon: float | None = None
    nominal: float | None = None
    frequency: int | None = None  # coupons a year
    next_fixing: float | datetime.date | None = None  # of a floating rate; as `maturity`
    rating: Rating | None = None
    issuer: str | None = None
    issuer_aliases: tuple[str, ...] = ()  # from a list: its own name, its LEI and its group's
    solvency_ratio: float | None = None  # of an issuer that is an unrated insurer
    country: str | None = None  # ISO 3166 alpha-2, upper case
    line: Line | None = None
    strike: float | None = None
    quantity: float | None = None  # a plain count, negative where the option is written
    underlying_price: float | None = None
    volatility: float | None = None
    tier: int | None = None
    legal_class: str | None = None  # the `class` column: one of legal.CLASSES
    is_rolled: bool = False  # the class `rolled`, which may stand beside another
    collateral: float | None = None  # its market value; for a mortgage, the property's
    is_blank: bool = False  # a provision or derivative left for us to value; `value` is 0
    is_rated_once: bool = False  # known to have only one agency's rating (Art. 6)
    cash_flows: CashFlows | None = None
    shocked_flows: tuple[tuple[str, CashFlows], ...] = ()  # by a name in legal.SCENARIOS
    holdings: tuple["PositionRow", ...] = ()  # a fund's make-up; the values add up to the fund's
    template_row: str | None = None  # the S.02.01.02 code, where the position is such a total
    origin: Origin | None = None
    row_number: int = 0

    @property
    def has_term(self) -> bool:
        return not (self.cash_flows is None and self.maturity is None and self.duration is None)

    @property
    def is_held(self) -> bool:
        """Whether anything hangs on it. A derivative or a reinsurer that owes nil may come to."""
        if self.value or self.cash_flows is not None or self.type.is_derivative:
            return True
        return self.type is RECOVERABLE and (self.issuer is not None or self.rating is not None)

    @property
    def direction(self) -> str:
        """Which way round a derivative is held, such as "pays fixed"."""
        size = self.nominal or self.quantity or self.value
        return _DIRECTIONS.get(self.type.pricing, ("is bought", "is written"))[size < 0].format(
            self.currency
        )

    def cell(self, column: str) -> str:
        """Where one of the position's columns stands in the input, for messages."""
        return self.origin.cell(self.row_number, column) if self.origin else self.item


def is_short_of_term(duration: float | None, years: float) -> bool:
    """Whether only a floating rate can have this duration, with so many years to run."""
    if duration is None or years <= LONGEST_FIXING:
        return False
    return duration < min(LONGEST_FIXING, years / 3)


def rows_of(columns: Mapping[str, Iterable[Any]]) -> Iterator[PositionRow]:
    """From columns named like the fields. Those that are left out are blank."""
    blanks = PositionRow._field_defaults
    cells = (columns[f] if f in columns else repeat(blanks[f]) for f in PositionRow._fields)
    return map(PositionRow._make, zip(*cells, strict=False))

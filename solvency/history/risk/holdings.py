"""A portfolio as the user gave it."""

import datetime
from dataclasses import dataclass
from enum import StrEnum


class HoldingType(StrEnum):
    SHARE = "share"
    CALL = "call option"
    PUT = "put option"
    BOND = "zero-coupon bond"
    DEPOSIT = "deposit"
    CASH = "cash"

    @property
    def is_option(self) -> bool:
        return self in (HoldingType.CALL, HoldingType.PUT)

    @property
    def is_on_a_rate(self) -> bool:
        return self in (HoldingType.BOND, HoldingType.DEPOSIT)


@dataclass(frozen=True)
class StatedHolding:
    """One position. A negative size is short.

    A `quantity`, a `strike` and a date of maturity stay as they are through a backtest. A `value`,
    a `moneyness` and years to maturity are set anew each day.
    """

    name: str
    asset: HoldingType
    place: str  # its row, or the option that gave it
    series: str | None = None
    quantity: float | None = None  # shares, options on one share each, or a bond's nominal
    value: float | None = None
    strike: float | None = None
    moneyness: float | None = None  # the strike over the day's price
    maturity: float | datetime.date | None = None
    volatility: float | None = None  # an option's, per year
    expected_return: float | None = None  # per year

"""The few kinds of leg into which every instrument breaks. Only legs are ever priced.

Amounts are in the reporting currency, at the exchange rates of the market that gave the legs.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solvency.arrays import Floats
from solvency.market.curves.curve import Curve
from solvency.market.states import CurveKey, Grade, MarketStates


class Payments(NamedTuple):
    years: Floats  # from the valuation date
    amounts: Floats

    @classmethod
    def of(cls, years: ArrayLike, amounts: ArrayLike) -> "Payments":
        return cls(np.array(years, np.float64, ndmin=1), np.array(amounts, np.float64, ndmin=1))

    def scaled(self, factor: float) -> "Payments":
        return self if factor == 1 else Payments(self.years, self.amounts * factor)

    def with_first(self, amount: float) -> "Payments":
        """With a further amount that is due at once."""
        return Payments(np.append(0.0, self.years), np.append(amount, self.amounts))

    def present_values(self, curve: Curve | None, spread: float | Floats = 0.0) -> Floats:
        """The spread is compounded continuously. With no curve, it alone discounts."""
        riskless = curve.log_discount(self.years) if curve else 0.0
        return np.asarray(self.amounts * np.exp(riskless - spread * self.years))

    def value(self, curve: Curve, spread: float = 0.0) -> float:
        return float(self.present_values(curve, spread).sum())


class Amount(NamedTuple):
    """It earns the risk-free rate, and no move of the curve changes it."""

    currency: str
    value: float


class Dated(NamedTuple):
    """Payments, discounted on a curve and at a spread, which they earn as time passes."""

    curve: CurveKey
    payments: Payments
    spread: float = 0.0
    grade: Grade | None = None  # whose widening it suffers
    floats: bool = False  # if so the amounts follow the curve, and are discounted on it already

    @property
    def currency(self) -> str:
        return self.curve.currency


class Indexed(NamedTuple):
    """It moves in proportion to a price index."""

    currency: str
    value: float
    driver: str


class Contingent(NamedTuple):
    """Its value is any function of the market. It names what that function reads."""

    currency: str
    value: float
    worth: Callable[[MarketStates], Floats]  # discounted to today, before its currency's own move
    driver: str = ""
    curves: tuple[CurveKey, ...] = ()
    exchange_rates: tuple[str, ...] = ()
    paths: tuple[str, ...] = ()  # the drivers and currencies whose level within the year matters
    has_volatility: bool = False  # whether its driver's implied volatility matters


Leg = Amount | Dated | Indexed | Contingent

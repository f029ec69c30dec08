"""Bonds, loans and any other dated payments, at a fixed or a floating rate."""

from dataclasses import dataclass, replace
from typing import Self

from solvency.inputs.ratings import Rating
from solvency.instruments.instrument import Instrument
from solvency.instruments.legs import Dated, Leg, Payments
from solvency.market.market import Market
from solvency.market.states import CurveKey, Grade


@dataclass(frozen=True, eq=False)
class Bond(Instrument):
    payments: Payments
    spread: float  # earned above the curve
    grade: Grade | None  # None where it has no spread risk
    stated_duration: float | None  # which the standard formula takes before its own

    def legs(self, market: Market, horizon: float) -> tuple[Leg, ...]:
        payments = self.payments.scaled(market.exchange_rate(self.currency))
        return (Dated(CurveKey(self.currency), payments, self.spread, self.grade),)

    def scaled(self, factor: float) -> Self:
        return replace(self, payments=self.payments.scaled(factor))

    def downgraded(self, rating: Rating, widening: float) -> Self:
        """The payments fall with the price, so that the wider spread is not earned back."""
        payments = self.payments._replace(amounts=self.payments.present_values(None, widening))
        grade = self.grade and self.grade._replace(rating=rating)
        return replace(self, payments=payments, grade=grade)


@dataclass(frozen=True, eq=False)
class FloatingNote(Bond):
    """It has spread risk until it matures, but interest rate risk only until its next fixing.

    Its `payments` are projected at the forward rates, and discounted at the risk-free ones.
    """

    fixed_period: Payments  # its value, lent today and repaid with interest at the next fixing

    def legs(self, market: Market, horizon: float) -> tuple[Leg, ...]:
        key, rate = CurveKey(self.currency), market.exchange_rate(self.currency)
        return (
            Dated(key, self.payments.scaled(rate), self.spread, self.grade, floats=True),
            Dated(key, self.fixed_period.scaled(rate)),
        )

    def scaled(self, factor: float) -> Self:
        return replace(super().scaled(factor), fixed_period=self.fixed_period.scaled(factor))

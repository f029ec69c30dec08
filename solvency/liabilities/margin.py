"""A risk margin that follows interest rates through the run-off of its business."""

from dataclasses import dataclass, replace
from typing import Self

from solvency.instruments.instrument import Instrument
from solvency.instruments.legs import Amount, Dated, Leg, Payments
from solvency.market.market import Market
from solvency.market.states import CurveKey


@dataclass(frozen=True, eq=False)
class RunningMargin(Instrument):
    """Its payments are discounted on the basic curve, with no volatility adjustment (Art. 37)."""

    payments: Payments
    is_simulated: bool  # if not, it moves at once with a stress but not over the year

    def legs(self, market: Market, horizon: float) -> tuple[Leg, ...]:
        payments = self.payments.scaled(market.exchange_rate(self.currency))
        if horizon and not self.is_simulated:
            return (Amount(self.currency, payments.value(market.basic(self.currency))),)
        return (Dated(CurveKey(self.currency), payments),)

    def scaled(self, factor: float) -> Self:
        return replace(self, payments=self.payments.scaled(factor))

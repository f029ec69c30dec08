"""Cash, and any other amount with no term."""

from dataclasses import dataclass, replace
from typing import Self

from solvency.instruments.instrument import Instrument
from solvency.instruments.legs import Amount, Leg
from solvency.market.market import Market


@dataclass(frozen=True, eq=False)
class Cash(Instrument):
    amount: float

    def legs(self, market: Market, horizon: float) -> tuple[Leg, ...]:
        return (Amount(self.currency, self.amount * market.exchange_rate(self.currency)),)

    def scaled(self, factor: float) -> Self:
        return replace(self, amount=self.amount * factor)

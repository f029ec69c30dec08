"""Shares, property, and anything else that follows a price index."""

from dataclasses import dataclass, replace
from typing import Self

from solvency.instruments.instrument import Instrument
from solvency.instruments.legs import Indexed, Leg
from solvency.market.market import Market


@dataclass(frozen=True, eq=False)
class Share(Instrument):
    driver: str
    units: float

    def legs(self, market: Market, horizon: float) -> tuple[Leg, ...]:
        value = self.units * market.price(self.driver) * market.exchange_rate(self.currency)
        return (Indexed(self.currency, value, self.driver),)

    def scaled(self, factor: float) -> Self:
        return replace(self, units=self.units * factor)

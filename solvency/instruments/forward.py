"""Currency forwards and equity futures. One that ends within the year hedges only until then."""

from dataclasses import dataclass, replace
from typing import Self

from solvency.arrays import Floats
from solvency.instruments.instrument import Derivative
from solvency.instruments.legs import Amount, Contingent, Dated, Indexed, Leg, Payments
from solvency.market.market import Market
from solvency.market.states import CurveKey, MarketStates


@dataclass(frozen=True, eq=False)
class CurrencyForward(Derivative):
    """Both amounts are due at maturity, and are negative where the currency is sold."""

    bought: float
    paid: float  # in the reporting currency

    def legs(self, market: Market, horizon: float) -> tuple[Leg, ...]:
        code, home = self.currency, market.currency
        bought = Payments.of(self.maturity, self.bought * market.exchange_rate(code))
        paid = Dated(CurveKey(home), Payments.of(self.maturity, -self.paid))
        if self.years_in_force >= horizon:
            return Dated(CurveKey(code), bought), paid
        value = bought.value(market.basic(code))

        def worth(states: MarketStates) -> Floats:
            return value * states.level_at(code, self.maturity / horizon)

        return Contingent(home, value, worth, exchange_rates=(code,), paths=(code,)), paid

    def scaled(self, factor: float) -> Self:
        return replace(self, bought=self.bought * factor, paid=self.paid * factor)


@dataclass(frozen=True, eq=False)
class EquityFuture(Derivative):
    """The index, bought with borrowed cash. Both amounts are negative where it is short."""

    driver: str
    units: float
    borrowed: float

    def legs(self, market: Market, horizon: float) -> tuple[Leg, ...]:
        rate, driver = market.exchange_rate(self.currency), self.driver
        value = self.units * market.price(driver) * rate
        borrowed = Amount(self.currency, -self.borrowed * rate)
        if self.years_in_force >= horizon:
            return Indexed(self.currency, value, driver), borrowed

        def worth(states: MarketStates) -> Floats:
            return value * states.level_at(driver, self.maturity / horizon)

        return Contingent(self.currency, value, worth, driver, paths=(driver,)), borrowed

    def scaled(self, factor: float) -> Self:
        return replace(self, units=self.units * factor, borrowed=self.borrowed * factor)

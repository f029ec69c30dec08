"""Technical provisions, and the recoverables that mirror them."""

from abc import abstractmethod
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Self

from solvency.arrays import Floats
from solvency.instruments.instrument import Instrument
from solvency.instruments.legs import Dated, Leg, Payments
from solvency.market.market import Market

BEST_ESTIMATE_BASIS = ""


@dataclass(frozen=True, eq=False)
class Liability(Instrument):
    """Its legs give its value in a batch of states. A contingent one makes that non-linear."""

    @property
    @abstractmethod
    def shocked_bases(self) -> Collection[str]:
        """Those of legal.SCENARIOS under which its cash flows are known."""

    @abstractmethod
    def cash_flows(self, basis: str = BEST_ESTIMATE_BASIS) -> Payments:
        """Under an actuarial basis. One that it does not know changes nothing."""

    def present_values(self, market: Market, basis: str = BEST_ESTIMATE_BASIS) -> Floats:
        """Of each cash flow."""
        flows = self.cash_flows(basis).scaled(market.exchange_rate(self.currency))
        return flows.present_values(market.curves[market.provisions_key(self.currency)])

    def value(self, market: Market, basis: str = BEST_ESTIMATE_BASIS) -> float:
        return float(self.present_values(market, basis).sum())


@dataclass(frozen=True, eq=False)
class Provision(Liability):
    """Cash flows that do not depend on the market."""

    flows: Mapping[str, Payments]  # by basis

    @property
    def shocked_bases(self) -> Collection[str]:
        return self.flows.keys() - {BEST_ESTIMATE_BASIS}

    def cash_flows(self, basis: str = BEST_ESTIMATE_BASIS) -> Payments:
        return self.flows.get(basis, self.flows[BEST_ESTIMATE_BASIS])

    def legs(self, market: Market, horizon: float) -> tuple[Leg, ...]:
        flows = self.cash_flows().scaled(market.exchange_rate(self.currency))
        return (Dated(market.provisions_key(self.currency), flows),)

    def scaled(self, factor: float) -> Self:
        return replace(self, flows={name: each.scaled(factor) for name, each in self.flows.items()})

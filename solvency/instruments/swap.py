"""Interest rate swaps, as a fixed-rate bond against a floating-rate one."""

from dataclasses import dataclass, replace
from typing import Self

from solvency.instruments.instrument import Derivative
from solvency.instruments.legs import Amount, Dated, Leg, Payments
from solvency.market.market import Market
from solvency.market.states import CurveKey


@dataclass(frozen=True, eq=False)
class Swap(Derivative):
    """What the insurer pays is negative."""

    fixed: Payments  # the coupons and the nominal
    floating: Payments  # the nominal with its interest at the next fixing, when it is back at par
    gap: float  # the value given, less that of the two

    def legs(self, market: Market, horizon: float) -> tuple[Leg, ...]:
        key, rate = CurveKey(self.currency), market.exchange_rate(self.currency)
        return (
            Dated(key, self.fixed.scaled(rate)),
            Dated(key, self.floating.scaled(rate)),
            Amount(self.currency, self.gap * rate),
        )

    def scaled(self, factor: float) -> Self:
        fixed, floating = self.fixed.scaled(factor), self.floating.scaled(factor)
        return replace(self, fixed=fixed, floating=floating, gap=self.gap * factor)

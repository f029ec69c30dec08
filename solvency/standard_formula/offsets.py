"""The gains and losses that the law leaves out of a market shock."""

import math
from collections.abc import Iterator

import numpy as np

from solvency.arrays import Floats, grouped
from solvency.inputs.legal import HEDGE
from solvency.inputs.types import Category
from solvency.notices import Notice, assumption, warning
from solvency.problems import quoted
from solvency.valuation.insurer import Insurer
from solvency.valuation.positions import Holding

_DEDUCTIONS = ("participations", "restricted participations")  # on the `Own funds` sheet


class ShortPositions:
    """One that is no qualifying hedge offsets only holdings of its own issuer (Art. 83(4))."""

    def __init__(self, insurer: Insurer) -> None:
        assets = {i: held for i, held in insurer.own_assets.items() if _is_security(held)}
        self._short = {i: h for i, h in assets.items() if h.mark < 0 and h.legal_class != HEDGE}
        long = (i for i, held in assets.items() if held.mark > 0) if self._short else ()
        held_long = grouped(long, lambda index: assets[index].issuer.key)
        self._names = [
            (short, held_long.get(name, []) if name else [])
            for name, short in grouped(self._short, lambda i: assets[i].issuer.key).items()
        ]

    def shares(self, change: Floats) -> Floats:
        """How much of each holding's change counts."""
        shares = np.ones(len(change))
        for short, long in self._names:
            if (gain := change[short].sum()) > 0:
                shares[short] = min(max(-change[long].sum(), 0.0) / gain, 1.0)
        return shares

    def notices(self, shares: Floats) -> Iterator[Notice]:
        if items := [held.item for index, held in self._short.items() if shares[index] < 1]:
            yield warning(
                "A short position offsets only holdings of the same issuer, and its further gain "
                f"is left out (Art. 83(4)): {quoted(items)}. If it qualifies as a hedge, give it "
                f'the class "{HEDGE}".'
            )


class DeductedParticipations:
    """What is deducted from own funds bears no further loss (Art. 168(5), 184(2), 188(6))."""

    def __init__(self, insurer: Insurer) -> None:
        deducted = math.fsum(item.amount for item in insurer.own_funds if item.name in _DEDUCTIONS)
        stakes = {
            index: held
            for index, held in (insurer.own_assets.items() if deducted else ())
            if held.type.category is Category.PARTICIPATION and held.value > 0
        }
        whole = math.fsum(held.value for held in stakes.values())
        share = min(deducted / whole, 1.0) if whole else 0.0
        self.kept = np.ones(len(insurer.holdings))  # the share of each holding
        self.kept[list(stakes)] = 1 - share
        text = (
            f"The deduction from own funds is taken to be {share:.0%} of each participation, and "
            f"that part bears no charge (Art. 168(5)): {quoted(h.item for h in stakes.values())}."
        )
        self.notices = (assumption(text),) if stakes else ()


def _is_security(held: Holding) -> bool:
    return not held.type.is_derivative and (held.type.has_spread or held.driver is not None)

"""The volatility adjustments at the year end, from the spreads of each scenario."""

from collections.abc import Mapping
from functools import partial

from scipy.special import exprel

from solvency.arrays import Floats
from solvency.market.reference_portfolio import Bonds
from solvency.market.states import AdjustmentMove, CurveKey, Grade
from solvency.scenarios.drivers import Exposures


def adjustment_moves(
    exposures: Exposures, widenings: Mapping[Grade, Floats], reversion: float
) -> dict[CurveKey, AdjustmentMove]:
    """A widening fades along the term, for the reference portfolio as for the insurer's bonds."""

    def widening(bonds: Bonds) -> float | Floats:
        return widenings.get(bonds.grade, 0.0) * float(exprel(-reversion * bonds.duration))

    return {
        key: AdjustmentMove(moving.change(widening), partial(moving.slopes, exposures.curves[key]))
        for key, moving in exposures.adjustments.items()
        if any(bonds.grade in widenings for bonds in moving.bonds)
    }

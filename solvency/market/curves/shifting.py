"""A curve after a move of its market rates."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from solvency.arrays import Floats
from solvency.market.curves.curve import Curve
from solvency.market.curves.smith_wilson import smith_wilson
from solvency.market.curves.smoothing import smoothed

_YEARS = np.arange(1.0, 151)


def shifted(curve: Curve, change: Callable[[Floats], Floats]) -> Curve:
    """`change` gives the move of the annual spot rate at each maturity.

    Rates beyond the last liquid point follow through the extrapolation, to the same ultimate
    rate. Raises ValueError where no sound curve results.
    """
    years, rule = np.union1d(curve.maturities, _YEARS), curve.extrapolation
    moved = Curve.from_spots(years, curve.spot(years) + change(years))
    if rule is None:
        return moved
    if rule.is_smoothed:
        quotes = [
            q._replace(rate=q.rate + float(change(np.array(q.maturity)))) for q in rule.quotes
        ]
        new = replace(rule, quotes=tuple(quotes))
        before, after = smoothed(curve, rule), smoothed(moved, new)
    else:
        liquid = np.append(_YEARS[rule.last_liquid_point - 0.5 > _YEARS], rule.last_liquid_point)
        before, after = (
            smith_wilson(
                liquid, each.spot(liquid), rule.ufr, convergence_years=rule.convergence_years
            )
            for each in (curve, moved)
        )
        assert before.extrapolation is not None
        assert after.extrapolation is not None
        new = replace(
            rule, alpha=rule.alpha * after.extrapolation.alpha / before.extrapolation.alpha
        )
    # As a difference of two fits, so that no move leaves the published rates as they are.
    tail = curve.log_discount(years) + after.log_discount(years) - before.log_discount(years)
    return Curve(years, np.where(years > rule.last_liquid_point, tail, moved.log_discounts), new)

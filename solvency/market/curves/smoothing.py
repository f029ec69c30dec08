"""The extrapolation in force from 2027 (Art. 46): from a first smoothing point to the UFR.

With w = ln(1 + UFR), the mean forward rate over the h years after that point is

    f(h) = w + (LLFR − w) (1 − exp(−α h)) / (α h)

The last liquid forward rate LLFR is a weighted mean of the forward rate in the year before the
point and those from it to any later liquid maturities.
"""

import math
from collections.abc import Callable

import numpy as np

from solvency.arrays import Floats
from solvency.market.curves.curve import Curve, Extrapolation

_YEARS = np.arange(1.0, 151)

# From maturities and their spot rates to other rates.
RateChange = Callable[[Floats, Floats], Floats]


def smoothed(curve: Curve, rule: Extrapolation) -> Curve:
    """The curve as it is up to the rule's first smoothing point, and extrapolated from there."""
    point = rule.last_liquid_point
    liquid = np.append(curve.maturities[curve.maturities < point], point)
    later = _YEARS[point < _YEARS]
    log_discounts = np.append(curve.log_discount(liquid), smoothed_tail(curve, rule, later))
    return Curve(np.append(liquid, later), log_discounts, rule)


def smoothed_tail(
    curve: Curve,
    rule: Extrapolation,
    years: Floats,
    change: RateChange | None = None,
    ufr_change: float = 0.0,
) -> Floats:
    """ln P at years from the first smoothing point on, after a change of the liquid rates."""
    point = rule.last_liquid_point
    maturities = np.array([max(point - 1, point / 2), point, *(q.maturity for q in rule.quotes)])
    rates = np.append(curve.spot(maturities[:2]), [quote.rate for quote in rule.quotes])
    logs = -maturities * np.log1p(change(maturities, rates) if change else rates)
    forwards = (logs[1] - np.delete(logs, 1)) / (np.delete(maturities, 1) - point)
    weights = [quote.weight for quote in rule.quotes]
    last_forward = forwards @ [1 - math.fsum(weights), *weights]
    ultimate, beyond = math.log1p(rule.ufr + ufr_change), years - point
    reach = -np.expm1(-rule.alpha * beyond) / rule.alpha
    return np.asarray(logs[1] - ultimate * beyond - (last_forward - ultimate) * reach)

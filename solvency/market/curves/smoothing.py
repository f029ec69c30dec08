"""The extrapolation in force from 2027 (Art. 46): from a first smoothing point to the UFR.

With w = ln(1 + UFR), the mean forward rate over the h years after that point is

    f(h) = w + (LLFR − w) (1 − exp(−α h)) / (α h)

The last liquid forward rate LLFR is a weighted mean of the forward rate from the liquid maturity
before the point, and those from the point to any later liquid maturities.
"""

import math
from collections.abc import Callable
from dataclasses import replace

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
    before = rule.point_before or max(point - 1, point / 2)
    maturities = np.array([before, point, *(q.maturity for q in rule.quotes)])
    rates = np.append(curve.spot(maturities[:2]), [quote.rate for quote in rule.quotes])
    logs = -maturities * np.log1p(change(maturities, rates) if change else rates)
    forwards = (logs[1] - np.delete(logs, 1)) / (np.delete(maturities, 1) - point)
    last_forward = forwards @ [rule.first_weight, *(quote.weight for quote in rule.quotes)]
    ultimate, beyond = math.log1p(rule.ufr + ufr_change), years - point
    reach = -np.expm1(-rule.alpha * beyond) / rule.alpha
    return np.asarray(logs[1] - ultimate * beyond - (last_forward - ultimate) * reach)


def with_adjustment(basic: Curve, size: float) -> Curve:
    """With a volatility adjustment as it is added from 2027.

    It raises the forward rates up to the first smoothing point, and the first term of the LLFR.
    A curve that is not extrapolated takes it at every maturity.
    """
    rise, years, rule = math.log1p(size), basic.maturities, basic.extrapolation
    if rule is None:
        return Curve(years, basic.log_discounts - rise * years)
    point = rule.last_liquid_point
    reach = -np.expm1(-rule.alpha * np.maximum(years - point, 0.0)) / rule.alpha
    exposed = np.minimum(years, point) + rule.first_weight * reach
    quotes = tuple(
        quote._replace(rate=math.expm1(math.log1p(quote.rate) + rise * point / quote.maturity))
        for quote in rule.quotes
    )
    return Curve(years, basic.log_discounts - rise * exposed, replace(rule, quotes=quotes))

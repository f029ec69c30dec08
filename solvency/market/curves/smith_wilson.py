"""EIOPA's interpolation and extrapolation of risk-free rates.

With w = ln(1 + UFR) and the liquid maturities u:

    P(t)    = exp(-w t) (1 + sum_j H(t, u_j) b_j)
    H(t, u) = alpha min(t, u) - exp(-alpha max(t, u)) sinh(alpha min(t, u))

where the weights b make P pass through the liquid prices.
"""

import math
from bisect import bisect_left
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from solvency.arrays import Floats
from solvency.market.curves.curve import Curve, Extrapolation

_LAST_YEAR = 150
# EIOPA's rule: forward rates converge 40 years after the last liquid point, but not before year
# 60; alpha is the least value from 0.05, to six decimals, that brings them within 1 bp by then.
_CONVERGENCE_YEARS = 40.0
_EARLIEST_CONVERGENCE = 60.0
_CONVERGENCE_GAP = 1e-4
_MILLION = 1_000_000
_ALPHA_SCAN = range(50_000, 5 * _MILLION, 20_000)  # in millionths
_FIT_TOLERANCE = 1e-7  # of a liquid price, relative


def smith_wilson(
    maturities: ArrayLike,
    rates: ArrayLike,
    ufr: float,
    *,
    alpha: float | None = None,
    convergence_years: float | None = None,
) -> Curve:
    """The curve through liquid spot rates, tabulated at their maturities and each year to 150.

    `rates` and `ufr` are annually compounded decimals. `alpha` and `convergence_years` follow
    EIOPA's rule unless given. Raises ValueError where no sound curve results.
    """
    liquid = Curve.from_spots(maturities, rates)
    nodes = liquid.maturities
    last = float(nodes[-1])
    if convergence_years is None:
        convergence_years = max(_CONVERGENCE_YEARS, _EARLIEST_CONVERGENCE - last)
    _check(ufr, alpha, convergence_years)
    ultimate = math.log1p(ufr)
    with np.errstate(over="ignore", invalid="ignore"):  # wild rates are refused below
        excess = np.expm1(liquid.log_discounts + ultimate * nodes)
        if alpha is None:
            alpha = _solve_alpha(tuple(nodes), tuple(excess), last + convergence_years)
        years = np.union1d(nodes, np.arange(1.0, _LAST_YEAR + 1))
        fitted = _wilson(years, nodes, alpha) @ _weights(nodes, excess, alpha)
    if not np.all(fitted > -1):
        raise ValueError(
            f"Smith-Wilson gives no positive discount factor at {years[~(fitted > -1)][0]:g} "
            f"years with alpha {alpha:g}. Check the rates, above all the longest ones"
        )
    given = np.searchsorted(years, nodes)
    if not np.allclose(1 + fitted[given], 1 + excess, rtol=_FIT_TOLERANCE, atol=0):
        raise ValueError(
            "Smith-Wilson cannot pass through these rates. Check them, and leave out "
            "maturities that nearly coincide"
        )
    log_discounts = np.log1p(fitted) - ultimate * years
    log_discounts[given] = liquid.log_discounts
    return Curve(years, log_discounts, Extrapolation(last, ufr, alpha, convergence_years))


def _check(ufr: float, alpha: float | None, convergence_years: float) -> None:
    if not -1 < ufr < 1:
        raise ValueError(f"the ultimate forward rate is {ufr:g}; give a decimal such as 0.033")
    if alpha is not None and not 0 < alpha < math.inf:
        raise ValueError(f"alpha is {alpha:g}; it must be above zero")
    if not 0 < convergence_years < math.inf:
        raise ValueError(f"the convergence period is {convergence_years:g}; it must be above zero")


def _wilson(years: Floats, nodes: Floats, alpha: float) -> Floats:
    """H(t, u), written so that a large alpha cannot overflow."""
    low, high = alpha * np.minimum.outer(years, nodes), alpha * np.maximum.outer(years, nodes)
    return np.asarray(low + np.exp(low - high) * np.expm1(-2 * low) / 2)


def _weights(nodes: Floats, excess: Floats, alpha: float) -> Floats:
    try:
        return np.asarray(np.linalg.solve(_wilson(nodes, nodes, alpha), excess), np.float64)
    except np.linalg.LinAlgError:
        raise ValueError("two maturities nearly coincide. Leave one of them out") from None


@lru_cache(maxsize=256)  # a search over shocks meets the same curves again and again
def _solve_alpha(
    maturities: tuple[float, ...], excesses: tuple[float, ...], convergence_point: float
) -> float:
    nodes, excess = np.array(maturities), np.array(excesses)

    def converges(millionths: int) -> bool:
        alpha = millionths / _MILLION
        weights = _weights(nodes, excess, alpha)
        # At the convergence point the bracket of P is limit - rest, and its slope alpha * rest.
        limit = 1 + alpha * nodes @ weights
        damped_sinh = -np.exp(alpha * (nodes - convergence_point)) * np.expm1(-2 * alpha * nodes)
        rest = damped_sinh @ weights / 2
        return bool(alpha * abs(rest) <= _CONVERGENCE_GAP * (limit - rest))

    # The gap need not fall steadily with alpha, so scan upwards before bisecting.
    enough = next(filter(converges, _ALPHA_SCAN), None)
    if enough is None:
        raise ValueError(
            f"no alpha brings the forward rate to the ultimate one by year {convergence_point:g}. "
            "Check the longest rates, or allow a longer convergence period"
        )
    candidates = range(max(enough - _ALPHA_SCAN.step, _ALPHA_SCAN.start), enough + 1)
    return candidates[bisect_left(candidates, True, key=converges)] / _MILLION

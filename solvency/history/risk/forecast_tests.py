"""Statistical tests of VaR and ES forecasts. Each is finite for any number of breaches."""

from typing import NamedTuple

import numpy as np
from scipy.special import bdtr, bdtrc, chdtrc, gammaincc, xlogy

from solvency.arrays import Floats, Mask

BASEL_DAYS, SIGNIFICANCE = 250, 0.05
_FEWEST_EXPECTED = 5
_YELLOW, _RED = 0.95, 0.9999  # the chance of no more breaches, at which each zone starts


class Test(NamedTuple):
    statistic: float
    p_value: float


class Tests(NamedTuple):
    binomial: Test
    kupiec: Test
    independence: Test
    christoffersen: Test
    shortfall: Test


def all_tests(
    losses: Floats, at_risk: Floats, shortfall: Floats, level: float, overlap: int
) -> Tests:
    """The tests of forecasts that each look `overlap` days ahead.

    Overlapping periods share their losses, so each test runs on every set of periods that do not
    overlap. The middle set gives the statistic. The k-th lowest of n p-values, times n / k, is
    valid whatever their dependence (Rüger).
    """
    sets = []
    for first in range(min(overlap, len(losses))):
        own = losses[first::overlap], at_risk[first::overlap], shortfall[first::overlap]
        breached = own[0] > own[1]
        rate, runs = kupiec(breached, level), independence(breached)
        both = _likelihood_ratio(rate.statistic + runs.statistic, 2)
        sets.append((binomial(breached, level), rate, runs, both, shortfall_test(*own, level)))
    rank = (len(sets) + 1) // 2
    middle = (sorted(each, key=lambda t: t.p_value)[rank - 1] for each in zip(*sets, strict=True))
    return Tests(*(Test(t.statistic, min(t.p_value * len(sets) / rank, 1.0)) for t in middle))


def has_power(periods: float, level: float) -> bool:
    """Whether enough breaches are expected for the tests to tell a poor forecast from a good."""
    return periods * (1 - level) > _FEWEST_EXPECTED - 1e-9


def binomial(breached: Mask, level: float) -> Test:
    """The chance of so many breaches or more."""
    count = int(breached.sum())
    return Test(count, float(bdtrc(count - 1, len(breached), 1 - level)))


def kupiec(breached: Mask, level: float) -> Test:
    """Whether the rate of breaches is 1 - level, against too many or too few."""
    claimed = np.log(np.where(breached, 1 - level, level)).sum()
    return _likelihood_ratio(2 * (_best_fit(breached) - claimed), 1)


def independence(breached: Mask) -> Test:
    """Whether a breach is as likely after a breach as after a quiet day (Christoffersen)."""
    before, after = breached[:-1], breached[1:]
    gain = _best_fit(after[before]) + _best_fit(after[~before]) - _best_fit(after)
    return _likelihood_ratio(2 * gain, 1)


def shortfall_test(losses: Floats, at_risk: Floats, shortfall: Floats, level: float) -> Test:
    """Acerbi and Székely's Z₂ = 1 - mean(L 1[L > VaR] / ES) / (1 - level), and P(Z₂ ≤ that).

    It is 0 for a true ES and negative for too low a one. The p-value takes a binomial number of
    breaches, each beyond the VaR by an exponential amount with the mean that was forecast.
    """
    kept = shortfall > 0  # the ratio means nothing where even the tail is a gain
    breached, days = kept & (losses > at_risk), int(kept.sum())
    if not days:
        return Test(0.0, 1.0)
    total = float((losses[breached] / shortfall[breached]).sum())
    floor = float(np.clip((at_risk[kept] / shortfall[kept]).mean(), 0.0, 1 - 1e-9))
    counts = np.arange(1, days + 1)
    chances = -np.diff(bdtrc(np.arange(days + 1), days, 1 - level))
    beyond = gammaincc(counts, np.maximum(total - counts * floor, 0.0) / (1 - floor))
    return Test(1 - total / (days * (1 - level)), float(chances @ beyond) if total > 0 else 1.0)


def traffic_light(breached: Mask, level: float, overlap: int) -> str:
    """Basel's zone. Overlapping forecasts count as the separate periods that they cover."""
    count, periods = round(breached.sum() / overlap), -(-len(breached) // overlap)
    chance = bdtr(count, periods, 1 - level) if count else 0.0
    return "green" if chance < _YELLOW else "yellow" if chance < _RED else "red"


def _best_fit(breached: Mask) -> float:
    """The log likelihood at the rate that was seen."""
    counts = np.array([breached.sum(), (~breached).sum()])
    return float(xlogy(counts, counts / max(len(breached), 1)).sum())


def _likelihood_ratio(statistic: float, degrees: int) -> Test:
    statistic = max(float(statistic), 0.0)
    return Test(statistic, float(chdtrc(degrees, statistic)))

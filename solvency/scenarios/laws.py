"""Year-end laws, each as a function of standard normal scores."""

import math
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel, gammaln, ndtr, ndtri, pdtr, xlogy

from solvency.arrays import Floats, quick_exp
from solvency.assumptions.schema import PriceDriver
from solvency.scenarios.normal_table import NormalTable

# The score at which shocks are calibrated. It stays where it is if the SCR's level is changed.
ONE_IN_200 = float(ndtri(0.995))
_NO_CHANCE = 1e-20
_SLIGHT_SKEW = 0.02  # below it, subtracting 1 would lose too many digits


def jump_total(driver: PriceDriver, count_scores: Floats, size_scores: Floats) -> Floats:
    """The sum of a Poisson number of normal jumps: N m + s √N Z.

    A low count score means more jumps where they are downward, as a low price score means a
    fall.
    """
    sign = -1.0 if driver.jump_mean <= 0 else 1.0
    counts = np.searchsorted(_poisson_scores(driver.jump_rate), sign * count_scores)
    total: Floats = counts.astype(np.float64) * driver.jump_mean
    total += driver.jump_volatility * np.sqrt(counts) * size_scores
    return total


@cache
def _poisson_scores(rate: float) -> Floats:
    """The scores above which the count exceeds 0, 1, 2, ..."""
    counts = np.arange(int(rate + 10 * math.sqrt(rate)) + 20)
    return np.asarray(ndtri(pdtr(counts, rate)), np.float64)


def _mixture(driver: PriceDriver) -> tuple[Floats, Floats, Floats]:
    """The chance, mean and deviation of the log return, for each number of jumps."""
    rate = driver.jump_rate
    counts = np.arange(int(rate + 10 * math.sqrt(rate)) + 20)
    chances = np.exp(xlogy(counts, rate) - rate - gammaln(counts + 1))
    counts, chances = counts[chances > _NO_CHANCE], chances[chances > _NO_CHANCE]
    deviations = np.sqrt(driver.volatility**2 + counts * driver.jump_volatility**2)
    means = driver.merton["log_drift"] + counts * driver.jump_mean
    return chances, means, np.maximum(deviations, 1e-9)


def price_score(driver: PriceDriver, log_returns: ArrayLike) -> Floats:
    """The normal score with the same probability below it, jumps included."""
    chances, means, deviations = _mixture(driver)
    scores = (np.asarray(log_returns)[..., None] - means) / deviations
    below, above = ndtr(scores) @ chances, ndtr(-scores) @ chances
    return np.asarray(ndtri(np.maximum(np.minimum(below, above), 1e-300)) * np.sign(above - below))


@lru_cache(maxsize=32)
def price_quantiles(driver: PriceDriver) -> NormalTable:
    """The log return at each score of its whole law, so that one score stands for the jumps too."""
    _, means, deviations = _mixture(driver)
    grid = np.linspace((means - 8 * deviations).min(), (means + 8 * deviations).max(), 8193)
    return NormalTable.of(lambda z: np.interp(z, price_score(driver, grid), grid))


def total_volatility(driver: PriceDriver) -> float:
    jumps = driver.jump_rate * (driver.jump_mean**2 + driver.jump_volatility**2)
    return math.sqrt(driver.volatility**2 + jumps)


class Skewed(NamedTuple):
    """size × (exp(s Z − s²/2) − 1) / s, which has mean 0. It is size × Z where the skew s is 0."""

    skew: float
    size: float

    @property
    def deviation(self) -> float:
        return self.size * math.sqrt(exprel(self.skew**2))

    @classmethod
    def shock(cls, skew: float) -> "Skewed":
        """The one that reaches 1 once in 200 years."""
        reach = ONE_IN_200 - skew / 2
        return cls(skew, 1 / (reach * float(exprel(skew * reach))))

    @classmethod
    def with_deviation(cls, skew: float, deviation: float) -> "Skewed":
        return cls(skew, deviation / math.sqrt(exprel(skew**2)))

    @classmethod
    def lognormal(cls, deviation: float) -> "Skewed":
        """X − 1, for a lognormal X with mean 1 and this standard deviation."""
        skew = math.sqrt(math.log1p(deviation**2))
        return cls(skew, skew)


def skewed(scores: Floats, laws: Sequence[Skewed]) -> Floats:
    """Each row of the scores under its own law."""
    skews, sizes = np.array(laws).T[:, :, None]
    centred = scores - skews / 2
    slight = skews[:, 0] < _SLIGHT_SKEW
    values = quick_exp(centred * skews).astype(np.float64, copy=False)
    values -= 1
    values *= sizes / np.maximum(skews, _SLIGHT_SKEW)
    if slight.any():
        values[slight] = sizes[slight] * centred[slight] * exprel(skews[slight] * centred[slight])
    return values


def pool_default_rate(scores: Floats, probability: float, correlation: float) -> Floats:
    """The share of many small debtors in default: Φ((Φ⁻¹(p) + √ρ Z) / √(1 − ρ))."""
    shifted = (ndtri(probability) + math.sqrt(correlation) * scores) / math.sqrt(1 - correlation)
    rate: Floats = ndtr(shifted)
    return rate


def defaulted(distress: Floats, probability: float) -> Floats:
    """1 where one debtor defaults, which is where its score exceeds Φ⁻¹(1 − p)."""
    return (distress > -ndtri(probability)).astype(np.float64)

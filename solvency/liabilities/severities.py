"""Laws of claims and events, each as the size of loss that is exceeded so many times a year."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple, Protocol

import numpy as np
from scipy.special import ndtri

from solvency.arrays import Floats

# Shares of a law's rate, between which its sizes are taken as one. Heavy tails need the far ones.
_EDGES = np.concatenate([np.geomspace(1e-120, 1e-7, 1500)[:-1], np.geomspace(1e-7, 1.0, 2500)])
_GRID = 2**15
_DAMPING = 20.0  # over the grid, so that what lies beyond it does not wrap around


class Bins(NamedTuple):
    """A law as a table, the largest losses first."""

    rates: Floats
    sizes: Floats

    @property
    def mean(self) -> float:
        """Of a year's total."""
        return float(self.rates @ self.sizes)

    @property
    def variance(self) -> float:
        return float(self.rates * self.sizes @ self.sizes)


class Severity(Protocol):
    @property
    def rate(self) -> float:
        """The expected number of losses in a year."""

    @property
    def bins(self) -> Bins: ...

    def size(self, rates: Floats) -> Floats:
        """For rates above 0, up to its own."""


@lru_cache(maxsize=64)
def _tabulated(law: Severity) -> Bins:
    edges = law.rate * _EDGES
    return Bins(np.diff(edges), law.size(np.sqrt(edges[1:] * edges[:-1])))


@dataclass(frozen=True)
class Pareto:
    rate: float
    threshold: float
    tail_index: float
    maximum: float = math.inf

    @property
    def bins(self) -> Bins:
        return _tabulated(self)

    def size(self, rates: Floats) -> Floats:
        return np.minimum(
            self.threshold * (rates / self.rate) ** (-1 / self.tail_index), self.maximum
        )

    def scaled(self, factor: float) -> "Pareto":
        return replace(self, threshold=self.threshold * factor, maximum=self.maximum * factor)


@dataclass(frozen=True)
class Lognormal:
    rate: float
    mean: float  # before the maximum
    deviation: float
    maximum: float = math.inf

    @property
    def bins(self) -> Bins:
        return _tabulated(self)

    def size(self, rates: Floats) -> Floats:
        spread = math.sqrt(math.log1p((self.deviation / self.mean) ** 2))
        logs = -spread * ndtri(rates / self.rate) - spread**2 / 2
        return np.asarray(np.minimum(self.mean * np.exp(logs), self.maximum))


@dataclass(frozen=True, eq=False)
class EventTable:
    """Each event comes as a Poisson process of its own."""

    bins: Bins

    @classmethod
    def of(cls, rates: Floats, losses: Floats) -> "EventTable":
        order = np.argsort(-losses, kind="stable")
        order = order[(rates[order] > 0) & (losses[order] > 0)]
        return cls(Bins(rates[order], losses[order]))

    @property
    def rate(self) -> float:
        return float(self._exceeding[-1]) if len(self._exceeding) else 0.0

    def size(self, rates: Floats) -> Floats:
        return self.bins.sizes[np.searchsorted(self._exceeding, rates)]

    @cached_property
    def _exceeding(self) -> Floats:
        return np.cumsum(self.bins.rates)


@lru_cache(maxsize=64)
def yearly_quantile(law: Severity, level: float) -> float:
    """Of a year's total, by a Fourier transform on a grid that keeps the mean."""
    rates, sizes = law.bins
    if math.exp(-law.rate) >= level:
        return 0.0
    rare = float(law.size(np.array([min((1 - level) / 2, law.rate)]))[0])
    step = 8 * (rare + float(rates @ np.minimum(sizes, rare))) / _GRID
    cells = np.minimum(sizes / step, _GRID)
    lower = cells.astype(np.intp)
    mass = np.bincount(lower, rates * (1 + lower - cells), _GRID + 2)
    mass += np.bincount(lower + 1, rates * (cells - lower), _GRID + 2)
    tilt = np.exp(-_DAMPING * np.arange(_GRID) / _GRID)
    chances = np.fft.irfft(np.exp(np.fft.rfft(mass[:_GRID] * tilt) - law.rate)) / tilt
    below = np.maximum.accumulate(np.cumsum(chances))
    return step * (float(np.interp(level, below, np.arange(_GRID))) + 0.5)

"""A year's large claims on one line, or its events of one peril, drawn one by one.

They are drawn the largest first. With E₁, E₂, ... independent exponential variables, the k-th
largest is the loss that is exceeded E₁ + ... + Eₖ times a year, or none if that is above the
law's rate. So one input decides the largest loss, which importance sampling can aim at.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import gammaincinv, ndtr, pdtrc

from solvency.arrays import Floats
from solvency.inputs.lines import Line
from solvency.liabilities.losses import Claims, Losses
from solvency.liabilities.severities import Severity

_NEVER = 1e-5  # the chance of a further loss in a year, below which it is left out
_OFTEN = 0.05  # that chance, at which the sum of the further losses gets an input of its own
_MOST_BANDS, _USUAL_BANDS = 8, 24
_RAREST = 1e-15


@dataclass(frozen=True)
class ClaimSource:
    name: str  # a peril, or a line's name
    law: Severity
    shares: tuple[tuple[Line, float], ...]  # of each loss
    is_event: bool
    most: int  # losses that are drawn one by one; any further ones are drawn as a sum

    @cached_property
    def inputs(self) -> int:
        """How many standard normals it takes."""
        return self._drawn + bool(pdtrc(self._drawn, self.law.rate) > _OFTEN)

    def draw(self, scores: Floats) -> Losses:
        """From scores of shape (inputs, scenarios). A high one is a large loss."""
        sizes = np.zeros((self._drawn, scores.shape[1]))
        going, rates = np.arange(scores.shape[1]), np.zeros(scores.shape[1])
        for row in range(self._drawn):
            rates = rates + np.maximum(-np.log(ndtr(scores[row, going]) + 1e-300), _RAREST)
            occurs = rates < self.law.rate
            going, rates = going[occurs], rates[occurs]
            if not len(going):
                return (self._claims(sizes[: max(row, 1)]),)
            sizes[row, going] = self.law.size(rates)
        if pdtrc(self._drawn, self.law.rate) <= _NEVER:
            return (self._claims(sizes),)
        bands, amounts = self._further_bands
        counts = np.zeros((len(amounts), scores.shape[1]))
        counts[:, going] = np.maximum(bands[1:, None] - np.maximum(bands[:-1, None], rates), 0.0)
        further = self._further(rates, scores[-1, going])
        counts[:, going] *= further / (amounts @ counts[:, going])
        return self._claims(sizes), self._claims(amounts[:, None], counts)

    @cached_property
    def every_size(self) -> Claims:
        """Each size of loss, as often as it is expected."""
        rates, sizes = self.law.bins
        return self._claims(sizes[:, None], rates[:, None])

    @cached_property
    def usual_year(self) -> Claims:
        """Likewise, in a few bands of size."""
        bands = np.append(0.0, np.geomspace(_NEVER, 1.0, _USUAL_BANDS) * self.law.rate)
        return self._claims(self._mean_sizes(bands)[:, None], np.diff(bands)[:, None])

    def _claims(self, sizes: Floats, counts: Floats | None = None) -> Claims:
        parts = {line: sizes if share == 1 else share * sizes for line, share in self.shares}
        return Claims(parts, not self.is_event, self.is_event, counts)

    @cached_property
    def _drawn(self) -> int:
        enough = (k for k in range(1, self.most) if pdtrc(k, self.law.rate) <= _NEVER)
        return next(enough, self.most)

    @cached_property
    def _further_bands(self) -> tuple[Floats, Floats]:
        """Edges in rates a year, and the mean size between them."""
        rate = self.law.rate
        first = min(float(gammaincinv(self._drawn, _NEVER)), rate / 2)
        bands = np.geomspace(first, rate, min(math.ceil(rate), _MOST_BANDS) + 1)
        return bands, self._mean_sizes(bands)

    def _further(self, rates: Floats, scores: Floats) -> Floats:
        """The sum of the losses below the last one drawn: lognormal, with their two moments."""
        edges, sums, squares = self._moments
        mean = np.maximum(np.interp(rates, edges, sums), np.finfo(np.float64).tiny)
        if self.inputs == self._drawn:
            return np.asarray(mean)
        spread = np.sqrt(np.log1p(np.interp(rates, edges, squares) / mean / mean))
        return np.asarray(mean * np.exp(spread * scores - spread**2 / 2))

    def _mean_sizes(self, bands: Floats) -> Floats:
        edges, sums, _ = self._moments
        return np.asarray(-np.diff(np.interp(bands, edges, sums)) / np.diff(bands))

    @cached_property
    def _moments(self) -> tuple[Floats, Floats, Floats]:
        """At each rate, the yearly sum of the losses that are smaller, and of their squares."""
        rates, sizes = self.law.bins
        sums, squares = (
            np.cumsum(each[::-1])[::-1] for each in (rates * sizes, rates * sizes * sizes)
        )
        return np.append(0.0, np.cumsum(rates)), np.append(sums, 0.0), np.append(squares, 0.0)

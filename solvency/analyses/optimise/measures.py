"""Risk and return as smooth functions of the mix, for a search to follow.

A quantile has no useful slope, so the SCR is searched as a weighted mean of those close to it.
"""

import copy
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np

from solvency.analyses.assessment import FORMULA
from solvency.analyses.stress.outcomes import Blend, Blender
from solvency.analyses.stress.results import Outcome
from solvency.arrays import Floats, Indices
from solvency.simulation.equation import YearEnd

# From shares to a value. If the flag is set, its slope in each share follows the value.
Measure = Callable[[Floats, bool], Floats]

UP, DOWN = "up", "down"  # the formula's interest rate shocks

_WINDOW = 0.3  # of the tail's probability, on each side of the level
_STEP = 1e-6  # of the investments
_SHARPNESS = 500.0  # of the corner between two SCRs, which is rounded by 0.14% of the scale
_GROSS_PART = 0.01  # the gross interest charges decide only where the net ones are equal
_CLEARLY = 1.005  # rising rates must cost this much more, for a rounded mix to stay on that side
LEAST_RISK = 1e-3  # of the scale: a ratio over less than this means nothing


def per_unit(top: Floats, bottom: Floats) -> Floats:
    """The quotient of two measures' results."""
    if bottom[0] < LEAST_RISK:
        return top / LEAST_RISK
    quotient: Floats = top / bottom[0]
    quotient[1:] -= quotient[0] * bottom[1:] / bottom[0]
    return quotient


class TypeMoments:
    """The types' means and covariances. All targets share them, and so stay in order."""

    def __init__(self, blend: Blend) -> None:
        engine, chances = blend.blender.engine, blend.sample.weights / blend.sample.mass
        self._today, self._accrual = engine.equation.investments, engine.book.exposures.accrual
        self.excess: Floats = blend.by_type @ chances - self._today
        self.covariance = np.cov(np.vstack([blend.by_type, blend.rest.rest]), aweights=chances)

    def priced(self, outcome: Outcome, shares: Floats) -> Outcome:
        """With the expected return that the search goes by."""
        if outcome.capital.expected_return is None:
            return outcome
        expected = float(1 + self.excess @ shares / self._today) * self._accrual - 1
        return replace(outcome, capital=replace(outcome.capital, expected_return=expected))


class LegalFigures:
    """The formula's own funds, its SCR, and by how much rising rates cost more than falling ones.

    A row of their slopes follows for each type. They need no scenarios, so all searches share them.
    """

    def __init__(self, blender: Blender, movable: Indices) -> None:
        self._blender, self._movable = blender, movable
        self.under = {each: _remembered(partial(self._table, each)) for each in (None, UP, DOWN)}

    def _table(self, side: str | None, shares: Floats, sloped: bool) -> Floats:
        if not sloped:
            return self._row(side, shares)[None, :]
        table = np.zeros((1 + len(shares), 3))
        table[0] = self.under[side](shares, False)[0]
        for index in self._movable:
            moved = shares + _STEP * (np.arange(len(shares)) == index)
            table[1 + index] = (self._row(side, moved) - table[0]) / _STEP
        return table

    def _row(self, side: str | None, shares: Floats) -> Floats:
        formula, lead = self._blender.formula(shares, side), 0.0
        up, down = (formula.charges.get(f"market.interest.{way}") for way in (UP, DOWN))
        if up and down:
            lead = up.net + _GROSS_PART * up.amount
            lead -= _CLEARLY * (down.net + _GROSS_PART * down.amount)
        return np.array([formula.own_funds.for_scr.total, formula.scr, lead])


class Measures:
    """Amounts are over `scale`, so near 1."""

    def __init__(
        self,
        blend: Blend,
        moments: TypeMoments,
        legal: LegalFigures,
        bases: Sequence[str],
        scr: float,
    ) -> None:
        """`scr` is about as large as the simulated SCRs that will be met."""
        self._blend, self._blender, self.bases = blend, blend.blender, bases
        engine = blend.blender.engine
        self._equation, self._size = engine.equation, engine.size
        self._level = engine.insurer.assumptions.levels.scr
        self._legal, self._smooth = legal, _remembered(self._simulated)
        self._side: str | None = None
        self._bias = 0.0
        self.scale = float(np.clip(abs(scr), 0.01 * blend.blender.investments, self._size))
        self.excess = moments.excess / self.scale
        self._covariance = moments.covariance / self.scale**2

    def anchored(self, shares: Floats, scr: float) -> "Measures":
        """With the simulated SCR shifted to be `scr` at this mix."""
        other = copy.copy(self)
        other._bias = self._smooth(shares, False)[0, 1] - scr
        return other

    def under(self, side: str) -> "Measures":
        """With one interest rate shock taken to bind, so that the formula's SCR has no step."""
        other = copy.copy(self)
        other._side = side
        return other

    def gain(self, shares: Floats, sloped: bool = False) -> Floats:
        """The investments' expected return above the risk-free one."""
        return np.append(self.excess @ shares, self.excess if sloped else [])

    def deviation(self, shares: Floats, sloped: bool = False) -> Floats:
        """Of own funds, before discretionary benefits absorb anything."""
        slopes = self._covariance @ np.append(shares, 1.0)
        deviation = np.sqrt(max(slopes @ np.append(shares, 1.0), 1e-12))
        return np.append(deviation, slopes[:-1] / deviation if sloped else [])

    def scr(self, shares: Floats, sloped: bool = False) -> Floats:
        """Of two bases, the higher in proportion to its own funds: that gives the lower ratio."""
        tables = [self._figures(basis, shares, sloped) for basis in self.bases]
        if len(tables) == 1:
            return tables[0][:, 1]
        basic = self._equation.own_funds / self.scale
        scrs = np.array(
            [
                basic * per_unit(s, f) if min(basic, f[0]) > 0 else s
                for f, s in (t.T for t in tables)
            ]
        )
        value = np.logaddexp.reduce(_SHARPNESS * scrs[:, 0]) / _SHARPNESS
        return np.append(value, np.exp(_SHARPNESS * (scrs[:, 0] - value)) @ scrs[:, 1:])

    def surplus(self, basis: str, ratio: float) -> Measure:
        """Own funds less a multiple of the SCR."""
        return lambda shares, sloped: self._figures(basis, shares, sloped) @ np.array([1.0, -ratio])

    def lead(self, shares: Floats, sloped: bool = False) -> Floats:
        """Of the formula's charge for rising rates over that for falling ones."""
        return self._legal.under[self._side](shares, sloped)[:, 2] / self.scale

    def _figures(self, basis: str, shares: Floats, sloped: bool) -> Floats:
        if basis == FORMULA:
            return self._legal.under[self._side](shares, sloped)[:, :2] / self.scale
        table = self._smooth(shares, sloped) / self.scale
        table[0, 1] -= self._bias / self.scale
        return table

    def _simulated(self, shares: Floats, sloped: bool) -> Floats:
        """Own funds and the smoothed SCR, then a row of their slopes for each type."""
        blend = self._blend
        year_end = blend.year_end(shares)
        needs = self._needs(year_end)
        near, weights = self._window(needs)
        table = np.zeros((1 + sloped * len(shares), 2))
        table[0] = self._equation.own_funds, weights @ needs[near]
        if sloped:
            nearby = YearEnd(*(part[near] for part in year_end))
            # A scenario's need depends on the mix through the investments' value,
            step = _STEP * self._blender.investments
            richer = self._needs(nearby._replace(investments=nearby.investments + step))
            gains = blend.by_type[:, near] - nearby.investments
            table[1:, 1] = gains @ (weights * (richer - needs[near]) / step)
            if blend.covered is not None:  # and through the loss that shocked values cover
                higher = self._needs(nearby._replace(covered=nearby.covered + step))
                moves = blend.covered[:, near] - nearby.covered
                table[1:, 1] += moves @ (weights * (higher - needs[near]) / step)
        return table

    def _window(self, needs: Floats) -> tuple[Indices, Floats]:
        """The scenarios around the SCR's level, with weights that fade towards both ends."""
        sample, tail = self._blend.sample, 1 - self._level
        ranking, half = sample.ranking(needs), _WINDOW * tail
        low, high = (ranking.at(self._level + 1.25 * side) for side in (-half, half))
        near = np.flatnonzero((needs >= low) & (needs <= high))
        if not len(near):
            return np.array([np.abs(needs - low).argmin()]), np.ones(1)
        near = near[np.argsort(-needs[near], kind="stable")]
        beyond = np.cumsum(np.append(sample.weights @ (needs > high), sample.weights[near]))
        parts = np.clip((beyond / sample.mass - tail + half) / (2 * half), 0.0, 1.0)
        weights = np.diff(parts**2 * (3 - 2 * parts)) + 1e-300
        return near, weights / weights.sum()

    def _needs(self, year_end: YearEnd) -> Floats:
        return np.minimum(self._equation.capital_range(year_end)[0], 1e3 * self._size)


def _remembered(function: Measure) -> Measure:
    recall = lru_cache(1024)(lambda key, sloped: function(np.frombuffer(key), sloped))
    return lambda shares, sloped: recall(shares.tobytes(), sloped)

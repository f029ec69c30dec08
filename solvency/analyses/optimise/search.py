"""Finds the best mix on one set of scenarios, by sequential quadratic programming.

The unknowns are what is bought and sold of each type, so that turnover is linear in them. A
quantile has no useful slope, so the SCR is searched as the mean of the quantiles close to it.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np
from scipy.optimize import LinearConstraint, linprog, minimize

from solvency.analyses.assessment import FORMULA, SIMULATION
from solvency.analyses.optimise.limits import Limits
from solvency.analyses.stress.outcomes import Blend, Blender
from solvency.arrays import Floats, Indices
from solvency.simulation.equation import YearEnd

# From shares to a value. If the flag is set, its slope in each share follows the value.
Measure = Callable[[Floats, bool], Floats]

_WINDOW = 0.2  # of the tail's probability, on each side of the level
_STEP = 1e-6  # of the investments
_SHARPNESS = 500.0  # of the corner between two SCRs, which is rounded by 0.14% of the scale
_SLACK = 2e-4  # how far a constraint may be missed, in shares of the investments' risk
_DUST = 1e-6
LEAST_RISK = 1e-3  # of the scale: a ratio over less than this means nothing


class AllowedMixes:
    """The mixes that the limits allow."""

    def __init__(self, blender: Blender, limits: Limits) -> None:
        self.today = blender.today
        count = len(self.today)
        bounds = {(kind,): (0.0, 1.0) for kind in blender.types} | limits.bounds
        self.lows, self.highs = np.array([bounds[kind,] for kind in blender.types]).T
        groups = [group for group in bounds if len(group) > 1]
        rows = np.array([[kind in g for kind in blender.types] for g in groups], np.float64)
        rows = np.vstack([np.ones(count), rows.reshape(-1, count)])
        ends = (
            np.array([(1.0, 1.0), *(bounds[group] for group in groups)])
            - (rows @ self.today)[:, None]
        )
        self._matrix, self._ends = np.hstack([rows, -rows]), ends
        if limits.turnover is not None:
            self._matrix = np.vstack([self._matrix, np.repeat([1.0, 0.0], count)])
            self._ends = np.vstack([ends, [0.0, limits.turnover]])
        # Buying and selling are bounded so that any pair of them ends within the type's bounds.
        below, above = self.lows - self.today, self.highs - self.today
        self._box = np.maximum(
            np.array([np.append(below, -above), np.append(above, -below)]).T, 0.0
        )

    def shares(self, trades: Floats) -> Floats:
        count = len(self.today)
        return self.today + trades[:count] - trades[count:]

    def tidied(self, shares: Floats) -> Floats:
        """Without the solver's dust."""
        for level in (self.today, self.lows, self.highs):
            shares = np.where(np.abs(shares - level) < _DUST, level, shares)
        shares[np.argmax(np.minimum(shares - self.lows, self.highs - shares))] += 1 - shares.sum()
        return shares

    def extreme(self, gains: Floats, charge: float = 0.0) -> Floats | None:
        """The mix with the highest linear gain, less a charge on trading; None if there is none."""
        matrix, (low, high) = self._matrix, self._ends.T
        found = linprog(
            np.append(-gains, gains) + charge,
            A_ub=np.vstack([matrix, -matrix]),
            b_ub=np.append(high, -low),
            bounds=self._box.tolist(),
        )
        return None if found.x is None else self.tidied(self.shares(np.asarray(found.x)))

    def least(self, cost: Measure, conditions: Sequence[Measure], *starts: Floats) -> Floats:
        """The lowest cost from any start with no condition below zero, or else the first start."""

        def lifted(
            measure: Measure,
        ) -> tuple[Callable[[Floats], float], Callable[[Floats], Floats]]:
            def slopes(trades: Floats) -> Floats:
                each = measure(self.shares(trades), True)[1:]
                return np.append(each, -each)

            return lambda trades: float(measure(self.shares(trades), False)[0]), slopes

        linear = [
            LinearConstraint(row[None, :], low, high)
            for row, (low, high) in zip(self._matrix, self._ends.tolist(), strict=True)
        ]
        curved = [{"type": "ineq", "fun": f, "jac": j} for f, j in map(lifted, conditions)]
        value, slopes = lifted(cost)
        candidates = list(starts)
        for start in starts:
            change = start - self.today
            found = minimize(  # type: ignore[call-overload]
                value,
                np.clip(np.maximum(np.append(change, -change), 0.0), *self._box.T),
                jac=slopes,
                method="SLSQP",
                bounds=self._box.tolist(),
                constraints=[*linear, *curved],
                options={"maxiter": 30, "ftol": 1e-5},
            )
            gaps = self._matrix @ found.x - self._ends.T
            if (gaps[0] > -_DUST).all() and (gaps[1] < _DUST).all():
                candidates.append(self.tidied(self.shares(found.x)))
        return cheapest(cost, conditions, candidates)


def cheapest(cost: Measure, conditions: Sequence[Measure], mixes: Sequence[Floats]) -> Floats:
    """Of the mixes with no condition below zero, or else the first."""
    allowed = [mix for mix in mixes if all(each(mix, False)[0] > -_SLACK for each in conditions)]
    return min(allowed, key=lambda mix: cost(mix, False)[0], default=mixes[0])


def per_unit(top: Floats, bottom: Floats) -> Floats:
    """The quotient of two measures' results."""
    if bottom[0] < LEAST_RISK:
        return top / LEAST_RISK
    quotient: Floats = top / bottom[0]
    quotient[1:] -= quotient[0] * bottom[1:] / bottom[0]
    return quotient


class Measures:
    """Risk and return as smooth functions of the mix. Amounts are over `scale`, so near 1."""

    def __init__(self, blend: Blend, bases: Sequence[str], near: Floats) -> None:
        """The simulated SCR is exact at the mix `near`."""
        self._blend, self._blender, self._bases = blend, blend.blender, bases
        engine, sample = blend.blender.engine, blend.sample
        self._equation, self._size = engine.equation, engine.size
        self._level = engine.insurer.assumptions.levels.scr
        self._figures = {
            SIMULATION: _remembered(self._simulated),
            FORMULA: _remembered(self._legal),
        }
        needs = self._needs(blend.year_end(near))
        scr = sample.ranking(needs).at(self._level)
        self._bias = self._smoothed(needs)[0] - scr
        self.scale = float(np.clip(abs(scr), 0.01 * blend.blender.investments, self._size))
        chances = sample.weights / sample.mass
        self.excess = (blend.by_type @ chances - engine.equation.investments) / self.scale
        self._covariance = np.cov(
            np.vstack([blend.by_type, blend.rest.rest]) / self.scale, aweights=chances
        )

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
        tables = [self._figures[basis](shares, sloped) / self.scale for basis in self._bases]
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
        parts = np.array([1.0, -ratio]) / self.scale
        return lambda shares, sloped: self._figures[basis](shares, sloped) @ parts

    def _simulated(self, shares: Floats, sloped: bool) -> Floats:
        """Own funds and the SCR, then a row of their slopes for each type."""
        blend = self._blend
        year_end = blend.year_end(shares)
        needs = self._needs(year_end)
        scr, near = self._smoothed(needs)
        table = np.zeros((1 + sloped * len(shares), 2))
        table[0] = self._equation.own_funds, scr - self._bias
        if sloped:
            weights = blend.sample.weights[near] / blend.sample.weights[near].sum()
            nearby = YearEnd(*(part[near] for part in year_end))
            # A scenario's need depends on the mix only through the investments' value.
            step = _STEP * self._blender.investments
            richer = self._needs(nearby._replace(investments=nearby.investments + step))
            gains = blend.by_type[:, near] - nearby.investments
            table[1:, 1] = gains @ (weights * (richer - needs[near]) / step)
        return table

    def _smoothed(self, needs: Floats) -> tuple[float, Indices]:
        """The mean of the quantiles around the SCR's level, and the scenarios among them."""
        sample, tail = self._blend.sample, 1 - self._level
        ranking, half = sample.ranking(needs), _WINDOW * tail
        low, high = (ranking.at(self._level + side) for side in (-half, half))
        above = float((np.clip(needs, low, high) - low) @ sample.weights) / sample.mass
        mean = low + (above - (high - low) * (tail - half)) / (2 * half)
        return mean, np.flatnonzero((needs >= low) & (needs <= high))

    def _needs(self, year_end: YearEnd) -> Floats:
        return np.minimum(self._equation.capital_range(year_end)[0], 1e3 * self._size)

    def _legal(self, shares: Floats, sloped: bool) -> Floats:
        if not sloped:
            formula = self._blender.formula(shares)
            return np.array([[formula.own_funds.for_scr.total, formula.scr]])
        here = self._figures[FORMULA](shares, False)
        moved = [self._legal(mix, False) for mix in shares + _STEP * np.eye(len(shares))]
        return np.vstack([here, (np.vstack(moved) - here) / _STEP])


def _remembered(function: Measure) -> Measure:
    recall = lru_cache(256)(lambda key, sloped: function(np.frombuffer(key), sloped))
    return lambda shares, sloped: recall(shares.tobytes(), sloped)

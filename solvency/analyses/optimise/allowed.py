"""The mixes that the limits allow, which are those within a polytope.

Its unknowns are what is bought and sold of each type, so that turnover is linear in them.
"""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import linprog

from solvency.analyses.optimise.limits import Limits
from solvency.analyses.optimise.prudence import Ceiling
from solvency.analyses.stress.outcomes import Blender
from solvency.arrays import Floats

_DUST = 1e-6


class AllowedMixes:
    """Trades keep `matrix @ trades` within `ends`, and each itself within its row of `box`."""

    def __init__(self, blender: Blender, limits: Limits, ceilings: Sequence[Ceiling] = ()) -> None:
        self.today = blender.today
        count = len(self.today)
        bounds = {(kind,): (0.0, 1.0) for kind in blender.types} | limits.bounds
        self.lows, self.highs = np.array([bounds[kind,] for kind in blender.types]).T
        groups = [group for group in bounds if len(group) > 1]
        rows = [np.ones(count), *(np.array([k in g for k in blender.types], float) for g in groups)]
        ends = [(1.0, 1.0), *(bounds[group] for group in groups)]
        for weights, most, *_ in ceilings:
            if len(types := np.flatnonzero(weights)) != 1:
                rows.append(weights)
                ends.append((-np.inf, most))
            elif weights[index := types[0]] > 0:
                self.highs[index] = min(self.highs[index], most / weights[index])
            else:
                self.lows[index] = max(self.lows[index], most / weights[index])
        self.matrix = np.hstack([rows, -np.array(rows)])
        self.ends = np.array(ends) - (np.array(rows) @ self.today)[:, None]
        if limits.turnover is not None:
            self.matrix = np.vstack([self.matrix, np.repeat([1.0, 0.0], count)])
            self.ends = np.vstack([self.ends, [-np.inf, limits.turnover]])
        self._is_empty = bool((self.lows > self.highs + _DUST).any())
        self.highs = np.maximum(self.lows, self.highs)
        # Buying and selling are bounded so that any pair of them ends within the type's bounds.
        below, above = self.lows - self.today, self.highs - self.today
        self.box = np.maximum(np.array([np.append(below, -above), np.append(above, -below)]).T, 0.0)

    def shares(self, trades: Floats) -> Floats:
        count = len(self.today)
        return self.today + trades[:count] - trades[count : 2 * count]

    def trades(self, shares: Floats) -> Floats:
        change = shares - self.today
        return np.asarray(np.clip(np.maximum(np.append(change, -change), 0.0), *self.box.T))

    def allows(self, trades: Floats) -> bool:
        gaps = self.matrix @ trades - self.ends.T
        return bool((gaps[0] > -_DUST).all() and (gaps[1] < _DUST).all())

    def tidied(self, shares: Floats) -> Floats:
        """Without the solver's dust."""
        for level in (self.lows, self.highs, self.today):
            shares = np.where(np.abs(shares - level) < _DUST, level, shares)
        if abs(missing := 1 - shares.sum()) > 1e-14:
            shares[np.argmax(np.minimum(shares - self.lows, self.highs - shares))] += missing
        return shares

    def extreme(self, gains: Floats, charge: float = 0.0) -> Floats | None:
        """The mix with the highest linear gain, less a charge on trading; None if there is none."""
        return self._solved(np.append(-gains, gains) + charge, ())

    def nearest(self) -> Floats | None:
        """The mix that takes the least trading."""
        return self.extreme(np.zeros(len(self.today)), charge=1.0)

    def eased(self, ceilings: Sequence[Ceiling]) -> list[Ceiling]:
        """Further ceilings, raised as little in all as leaves some mix within them."""
        costs = np.append(np.full(len(self.box), _DUST), np.ones(len(ceilings)))
        mix = self._solved(costs, ceilings)
        assert mix is not None
        return [
            each._replace(most=needed)
            if (needed := float(each.weights @ mix)) > each.most + _DUST
            else each
            for each in ceilings
        ]

    def step(
        self, mix: Floats, reach: float, slopes: Floats, ceilings: Sequence[Ceiling]
    ) -> Floats:
        """The mix of least linear cost within reach of this one, and within further ceilings."""
        trades, firmly = self.trades(mix)[:, None], np.full(len(ceilings), 1 / _DUST)
        box = np.clip(trades + np.array([-reach, reach]), self.box[:, :1], self.box[:, 1:])
        found = self._solved(np.concatenate([slopes, -slopes, firmly]), ceilings, box)
        return mix if found is None else found

    def _solved(
        self, costs: Floats, soft: Sequence[Ceiling], box: Floats | None = None
    ) -> Floats | None:
        """By how much each soft ceiling is passed is a further unknown."""
        if self._is_empty:
            return None
        hard, (low, high) = np.pad(self.matrix, ((0, 0), (0, len(soft)))), self.ends.T
        weights = np.reshape([each.weights for each in soft], (len(soft), len(self.today)))
        room = np.array([each.most for each in soft]) - weights @ self.today
        matrix = np.vstack([hard, -hard, np.hstack([weights, -weights, -np.eye(len(soft))])])
        ends = np.concatenate([high, -low, room])
        bounds = [*(self.box if box is None else box).tolist(), *[(0.0, None)] * len(soft)]
        finite = np.isfinite(ends)
        found = linprog(costs, A_ub=matrix[finite], b_ub=ends[finite], bounds=bounds)
        return None if found.x is None else self.tidied(self.shares(np.asarray(found.x)))

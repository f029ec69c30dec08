"""Finds the best allowed mix on one set of scenarios, by sequential quadratic programming.

The formula's SCR steps up where falling rates come to cost more than rising ones, as market risks
then correlate more (Art. 164(3)). No slope shows that step, so each side is searched by itself.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import LinearConstraint, minimize

from solvency.analyses.assessment import FORMULA
from solvency.analyses.optimise.allowed import AllowedMixes
from solvency.analyses.optimise.measures import DOWN, UP, Measure, Measures
from solvency.analyses.optimise.prudence import Ceiling
from solvency.arrays import Floats

# All but the counts are in units of the measures' scale.
_ITERATIONS, _ATTEMPTS, _HALVINGS = 30, 3, 10
_TOLERANCE = 1e-5
_MARGIN = 2 * _TOLERANCE  # by which a condition is cleared, so that the solver's error is within it
_NO_BETTER = 2e-4
_PENALTY = 100.0  # on a condition that is missed, so that the solver always has a way to go
_MENDING = 10.0  # about what it costs to meet a condition that is narrowly missed
_REACH, _STALLED = 0.002, 3e-4  # a step, as a share of the investments, and what it may still gain
_DUST = 1e-12
AT_THE_STEP = 1e-3  # a lead of rising rates that is less than this


class Task(NamedTuple):
    cost: Measure  # to make least
    conditions: Sequence[Measure] = ()  # to keep at zero or above

    def miss(self, mix: Floats) -> float:
        least = min((float(each(mix, False)[0]) for each in self.conditions), default=0.0)
        return -least if least < -_DUST else 0.0

    def rank(self, mix: Floats) -> tuple[float, float]:
        """Lower is better."""
        return self.miss(mix), float(self.cost(mix, False)[0])


class SearchEnd(NamedTuple):
    mix: Floats
    is_settled: bool = True  # if not, it is only the best that was met


def least(
    allowed: AllowedMixes, measures: Measures, task_of: Callable[[Measures], Task], *known: Floats
) -> SearchEnd:
    """From the best of the known mixes. If none can meet the conditions, the nearest to it."""
    task = task_of(measures)
    best = min(known, key=task.rank)
    for _ in range(_ATTEMPTS):
        ends, before = list(_descents(allowed, measures, task_of, best)), task.rank(best)
        mixes = [best, *(end.mix for end in ends)]
        if not before[0]:
            hopeful = [mix for mix in mixes if task.miss(mix) and task.rank(mix)[1] < before[1]]
            mixes += [last_good(lambda mix: not task.miss(mix), best, mix) for mix in hopeful]
        best = min(mixes, key=task.rank)
        if all(end.is_settled for end in ends):
            return SearchEnd(best)
        if np.allclose(task.rank(best), before, rtol=0.0, atol=_NO_BETTER):
            break
    return SearchEnd(best, is_settled=False)


def last_good(is_good: Callable[[Floats], bool], good: Floats, bad: Floats) -> Floats:
    """On the line between two mixes, by bisection."""
    for _ in range(_HALVINGS):
        middle = (good + bad) / 2
        good, bad = (middle, bad) if is_good(middle) else (good, middle)
    return good


def _descents(
    allowed: AllowedMixes, measures: Measures, task_of: Callable[[Measures], Task], start: Floats
) -> Iterator[SearchEnd]:
    if FORMULA not in measures.bases:
        yield descent(allowed, task_of(measures), start)
        return
    # With no interest rate charge the lead is nil and there is no step, so both sides allow that.
    rising = measures.under(UP)
    cost, conditions = task_of(rising)
    task = Task(cost, [*conditions, above(rising.lead, -2 * _MARGIN)])
    yield (found := descent(allowed, task, start))
    # The other side's SCR is nowhere lower, so it can win only if keeping to this side cost much.
    if not found.is_settled or rising.lead(found.mix)[0] < AT_THE_STEP:
        is_near = found.is_settled and not task.miss(found.mix)
        falling = measures.under(DOWN)
        cost, conditions = task_of(falling)
        task = Task(cost, [*conditions, above(falling.lead, 2 * _MARGIN, times=-1)])
        yield descent(allowed, task, found.mix if is_near else start)


def above(measure: Measure, level: float, times: float = 1.0) -> Measure:
    def excess(shares: Floats, sloped: bool) -> Floats:
        values = measure(shares, sloped)
        return times * np.append(values[0] - level, values[1:])

    return excess


def descent(allowed: AllowedMixes, task: Task, start: Floats) -> SearchEnd:
    """One run of the solver. Its last unknown is by how much the conditions are missed."""

    def lifted(measure: Measure, weight: float, less: float = 0.0) -> dict[str, object]:
        def value(unknowns: Floats) -> float:
            return float(measure(allowed.shares(unknowns), False)[0] + weight * unknowns[-1] - less)

        def slopes(unknowns: Floats) -> Floats:
            each = measure(allowed.shares(unknowns), True)[1:]
            return np.concatenate([each, -each, [weight]])

        return {"fun": value, "jac": slopes}

    linear = [
        LinearConstraint(np.append(row, 0.0)[None, :], low, high)
        for row, (low, high) in zip(allowed.matrix, allowed.ends.tolist(), strict=True)
    ]
    curved = [{"type": "ineq", **lifted(c, 1 / _PENALTY, _MARGIN)} for c in task.conditions]
    path = [np.append(allowed.trades(start), _PENALTY * task.miss(start))]
    found = minimize(  # type: ignore[call-overload]
        x0=path[0],
        method="SLSQP",
        bounds=[*allowed.box.tolist(), (0.0, None)],
        constraints=[*linear, *curved],
        callback=lambda unknowns: path.append(unknowns.copy()),
        options={"maxiter": _ITERATIONS, "ftol": _TOLERANCE},
        **lifted(task.cost, 1.0),
    )
    if found.success and allowed.allows(found.x[:-1]):
        return SearchEnd(allowed.tidied(allowed.shares(found.x)))
    # A solver that fails may have wandered off from its best point.
    met = [start, *(allowed.shares(each) for each in path if allowed.allows(each[:-1]))]
    mix = allowed.tidied(min(met, key=lambda m: task.cost(m, False)[0] + _MENDING * task.miss(m)))
    return SearchEnd(mix, _gain_in_reach(allowed, task, mix) < _STALLED)


def _gain_in_reach(allowed: AllowedMixes, task: Task, mix: Floats) -> float:
    """What the slopes promise from a small step. The solver can stall on noise, with none left."""
    slopes, ceilings = task.cost(mix, True)[1:], []
    for each in task.conditions:
        value, weights = np.split(each(mix, True), [1])
        if value[0] < -_STALLED:
            slopes = slopes - _PENALTY * weights
        else:
            ceilings.append(Ceiling(-weights, float(max(value[0], 0.0) - weights @ mix), ""))
    return float(slopes @ (mix - allowed.step(mix, _REACH, slopes, ceilings)))

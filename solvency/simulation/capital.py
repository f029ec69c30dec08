"""From the scenarios to the SCR, the MCR and the other measures of the year's result."""

import math
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from solvency.arrays import Floats, Indices
from solvency.cores import in_threads
from solvency.notices import Notice, Notices, assumption, warning
from solvency.simulation.engine import Engine
from solvency.simulation.equation import RuinEquation, YearEnd
from solvency.simulation.estimates import Sample
from solvency.simulation.results import Capital, Distribution, Estimate
from solvency.simulation.run import Progress, Run
from solvency.simulation.sampler import Draw

_PERCENTILES = (0.001, 0.005, 0.01, 0.05, 0.15, 0.25, 0.5, 0.75, 0.95, 0.995)
_SHOWN_RANGE = (0.0005, 0.9995)
_BINS = 60
_ROUNDING = 1e-11  # of the balance sheet's size: less than this is floating-point dust
_WORTH_THREADS = 2**20  # scenarios
_OUTGROWN = 1.05
_NOISY = 0.02  # a standard error, as a share of the SCR


@dataclass(frozen=True, eq=False)
class Outcomes:
    """All that the estimates need of each scenario."""

    sample: Sample
    losses: Floats  # for the balance sheet as it stands
    least: Floats  # the capital that just survives
    limited: Indices  # the few scenarios that too much capital ruins
    most: Floats  # and how much that is
    investments: float  # their mean discounted value

    @classmethod
    def of(cls, equation: RuinEquation, year_end: YearEnd, sample: Sample) -> "Outcomes":
        least, most = equation.capital_range(year_end)
        limited = np.flatnonzero(np.isfinite(most))
        mean = float(year_end.investments @ sample.weights / sample.weights.sum())
        return cls(sample, equation.loss(year_end), least, limited, most[limited], mean)


class Solution(NamedTuple):
    capital: Capital
    equation: RuinEquation  # from which it was solved
    outcomes: Outcomes
    notices: Notices

    @property
    def needs(self) -> Floats:
        """The capital that just survives each scenario."""
        return self.outcomes.least if self.equation.pro_rata else self.outcomes.losses


def simulate(engine: Engine, run: Run) -> Solution:
    return measure(engine, Collector(engine, sum(run.sizes)).outcomes(run), run)


def measure(engine: Engine, outcomes: Outcomes, run: Run) -> Solution:
    levels, equation = engine.insurer.assumptions.levels, engine.equation
    sample, losses = outcomes.sample, outcomes.losses
    jobs: tuple[Callable[[], Estimate | None], ...] = (
        partial(solve, outcomes, levels.scr),
        partial(solve, outcomes, levels.mcr),
        partial(sample.quantile, losses, levels.value_at_risk),
        partial(sample.shortfall, losses, levels.expected_shortfall),
    )
    is_long = len(losses) > _WORTH_THREADS
    found = in_threads(lambda job: job(), jobs) if is_long else (job() for job in jobs)
    scr, mcr, at_risk, shortfall = found
    assert at_risk is not None and shortfall is not None
    notices: list[Notice] = []
    if scr is None or mcr is None:
        text = (
            "No amount of these investments keeps the insurer solvent, as they can lose all their "
            "value. The SCR and MCR instead keep them as they are and hold the capital as cash."
        )
        notices.append(warning(text))
        equation = replace(equation, pro_rata=False)
        scr, mcr = (sample.quantile(losses, level) for level in (levels.scr, levels.mcr))
    elif not equation.pro_rata:
        notices.append(assumption("With no net investments to scale, capital is held as cash."))
    elif equation.scale(scr.value) == 0:
        text = (
            "The assets tied to the business cover the SCR by themselves, so it holds no "
            "investments and bears none of their risk. Value at risk includes them."
        )
        notices.append(assumption(text))
    elif scr.value > _OUTGROWN * at_risk.value + _ROUNDING * engine.size and any(
        position.type.is_overlay for position in engine.insurer.positions
    ):
        text = (
            f"The SCR holds {equation.scale(scr.value):.0%} of today's investments, and so of each "
            "swap, forward and future. That loosens any hedge of the liabilities. Value at risk "
            "keeps the hedges as they are."
        )
        notices.append(assumption(text))
    dust, accrual = _ROUNDING * engine.size, engine.book.exposures.accrual

    def cleaned(estimate: Estimate) -> Estimate:
        return Estimate(*(0.0 if abs(part) <= dust else part for part in estimate))

    scr = cleaned(scr)
    if scr.standard_error > _NOISY * abs(scr.value) > 0:
        text = (
            f"The SCR's standard error is {scr.standard_error / abs(scr.value):.1%} of it. Raise "
            "--scenarios before relying on it."
        )
        notices.append(warning(text))
    capital = Capital(
        scr=scr,
        mcr=cleaned(mcr),
        value_at_risk=cleaned(at_risk),
        expected_shortfall=cleaned(shortfall),
        own_funds=equation.own_funds,
        ruin_probability=sample.probability(losses > equation.own_funds + dust).value,
        expected_return=outcomes.investments / equation.investments * accrual - 1
        if engine.equation.pro_rata
        else None,
        investment_scale=equation.scale(scr.value),
        scenarios=len(losses),
        seed=run.seed,
        sampler=run.sampler.name,
    )
    return Solution(capital, equation, outcomes, tuple(notices))


def solve(outcomes: Outcomes, level: float) -> Estimate | None:
    """The least capital that is ruined with probability 1 − level at most, if there is one."""
    weights, spent = outcomes.sample.weights, 0.0
    while level + spent < 1:
        estimate = outcomes.sample.quantile(outcomes.least, level + spent)
        capital = estimate.value
        if not math.isfinite(capital):
            break
        # Scenarios that this much capital ruins use up some of the probability allowed.
        ruined = float(
            weights[outcomes.limited[outcomes.most < capital]].sum() / outcomes.sample.mass
        )
        if ruined <= spent:
            return estimate
        spent = ruined
    return None


class Collector:
    """Gathers the outcomes of a run, which may grow. Room that is not used takes no memory."""

    def __init__(self, engine: Engine, room: int) -> None:
        self._engine = engine
        self._weights, self._losses, self._least = (np.empty(room) for _ in range(3))
        self._limited: list[Indices] = []
        self._limits: list[Floats] = []
        self._invested = 0.0
        self._blocks = self._count = 0  # those done, and their scenarios

    def outcomes(self, run: Run, progress: Progress | None = None) -> Outcomes:
        starts = np.cumsum(run.sizes) - run.sizes
        with closing(run.map(self._batch, progress, self._blocks)) as batches:
            for batch in batches:
                start, end = self._count, self._count + len(batch.losses)
                self._weights[start:end] = batch.sample.weights
                self._losses[start:end], self._least[start:end] = batch.losses, batch.least
                self._limited.append(start + batch.limited)
                self._limits.append(batch.most)
                self._invested += batch.investments * batch.sample.mass
                self._count = end
        used, self._blocks = slice(self._count), len(run.sizes)
        sample = Sample(self._weights[used], starts)
        found = np.concatenate(self._limited), np.concatenate(self._limits)
        mean = self._invested / sample.mass
        return Outcomes(sample, self._losses[used], self._least[used], *found, mean)

    def _batch(self, draw: Draw) -> Outcomes:
        sample = Sample(draw.weights, np.zeros(1, np.intp))
        return Outcomes.of(self._engine.equation, self._engine.run(draw.normals), sample)


def distribution(engine: Engine, outcomes: Outcomes) -> Distribution:
    equation, accrual, dust = (
        engine.equation,
        engine.book.exposures.accrual,
        _ROUNDING * engine.size,
    )
    losses, weights = outcomes.losses, outcomes.sample.weights

    def own_funds(loss: float) -> float:
        return accrual * (equation.own_funds - loss)

    ranking = outcomes.sample.ranking(losses)
    percentiles = {below: own_funds(ranking.at(1 - below)) for below in _PERCENTILES}
    low, high = map(ranking.at, _SHOWN_RANGE)
    edges = mass = np.empty(0)
    if high - low > 1e3 * dust:
        mass, edges = np.histogram(losses, _BINS, (low, high), weights=weights)
    return Distribution(
        mean=own_funds(outcomes.sample.mean(losses).value),
        percentiles=percentiles,
        edges=accrual * (equation.own_funds - edges[::-1]),
        probabilities=mass[::-1] / weights.sum(),
    )

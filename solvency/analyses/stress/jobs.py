"""The cases of a stress test as plain data, to be worked out here or by other processes."""

import math
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from solvency.analyses.gross_to_net import gross_to_net
from solvency.analyses.preparation import Analysis
from solvency.analyses.stress.mixes import Shares
from solvency.analyses.stress.outcomes import Blend, Blender, outcome_of, outcome_with
from solvency.analyses.stress.results import Outcome
from solvency.cores import in_threads
from solvency.inputs.types import PositionType
from solvency.notices import assumption
from solvency.simulation.results import Capital
from solvency.simulation.run import Progress, Run
from solvency.simulation.sampling import PRECISE, Sampling
from solvency.workers import Workers

_BATCHES_PER_WORKER = 4  # each repeats the blend, and is done again if its worker is lost


_OWN_SCENARIOS = assumption(
    "Where other treaties move the worst years away from today's, the case runs on scenarios "
    "that are aimed at its own."
)


def relative_error(capital: Capital) -> float:
    value, error = capital.scr
    return error / abs(value) if value else math.inf


class Aiming(NamedTuple):
    """A run of its own, for a case that today's scenarios measure too roughly."""

    sampling: Sampling
    tolerated: float  # the SCR's standard error, as a share of it

    def improved(self, found: Outcome, analysis: Analysis) -> Outcome:
        error = relative_error(found.capital)
        if error <= self.tolerated or self.sampling.sampler != PRECISE:
            return found
        _, own = self.sampling.solve(analysis.engine)
        if relative_error(own.capital) >= error:
            return found
        return outcome_with(analysis, own.capital, found.name, (*own.notices, _OWN_SCENARIOS))


class Revalued(NamedTuple):
    """A balance sheet after its trades or its change of treaties, and its shock."""

    analysis: Analysis
    mix: str | None = None
    terms: tuple[str, ...] = ()  # of its trades and its shock
    shock: str | None = None
    description: str = ""
    warnings: tuple[str, ...] = ()
    treaty: str | None = None
    aiming: Aiming | None = None

    def outcome(self, run: Run, *, drawn: bool = False) -> Outcome:
        name = " | ".join(filter(None, (self.mix, self.treaty, self.shock)))
        found = outcome_of(self.analysis, run, name, drawn=drawn)
        found = self.aiming.improved(found, self.analysis) if self.aiming else found
        return replace(
            found,
            treaty=self.treaty,
            reinsurance=gross_to_net(self.analysis) if self.treaty and not self.shock else None,
            mix=self.mix,
            shock=self.shock,
            description=self.description,
            assumed=(*self.terms, *found.assumed),
            warnings=(*self.warnings, *found.warnings),
        )


class SharedBlend:
    """The blend of one run, made by the process that needs it: it is too large to send."""

    def __init__(self, analysis: Analysis, bought: dict[PositionType, None] | None = None) -> None:
        self._analysis, self.bought = analysis, bought or {}
        self._blend: Blend | None = None

    def __reduce__(self) -> tuple[object, tuple[object, ...]]:
        return SharedBlend, (self._analysis, self.bought)

    def on(self, run: Run) -> Blend:
        self._blend = self._blend or Blend(Blender(self._analysis, self.bought), run)
        return self._blend


class Blended(NamedTuple):
    """A mix that only changes the shares."""

    blend: SharedBlend
    shares: Shares
    name: str
    terms: tuple[str, ...]

    def outcome(self, run: Run, *, drawn: bool = False) -> Outcome:
        blend = self.blend.on(run)
        found = blend.outcome(blend.blender.array(self.shares), self.name, drawn=drawn)
        return replace(found, assumed=(*self.terms, *found.assumed))


Job = Revalued | Blended


def done(
    jobs: Sequence[Job], run: Run, progress: Progress | None = None, workers: Workers | None = None
) -> list[Outcome]:
    outcomes: list[Outcome] = []
    if workers:
        size = max(-(-len(jobs) // (_BATCHES_PER_WORKER * workers.count)), 1)
        tasks = [partial(done, jobs[at : at + size], run) for at in range(0, len(jobs), size)]
        batches = workers.done(tasks, len(tasks))
    else:
        for blend in {job.blend for job in jobs if isinstance(job, Blended)}:
            blend.on(run)  # once, before the threads need it
        batches = in_threads(lambda job: [job.outcome(run)], jobs)
    with closing(batches):
        for batch in batches:
            outcomes += batch
            if progress:
                progress(len(outcomes), len(jobs))
    return outcomes

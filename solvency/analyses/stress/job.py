"""A stress test: other mixes or treaties, shocks, each of those under each shock, and a sweep."""

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, replace

from solvency.analyses.assessment import SIMULATION, Assessment, Sampling
from solvency.analyses.gross_to_net import gross_to_net
from solvency.analyses.preparation import Analysis
from solvency.analyses.stress.hedges import traded
from solvency.analyses.stress.jobs import (
    Aiming,
    Blended,
    Job,
    Revalued,
    SharedBlend,
    done,
    relative_error,
)
from solvency.analyses.stress.mixes import Mix, mix_of
from solvency.analyses.stress.outcomes import (
    outcome_of,
    outcome_with,
    subject_of,
    what_stays,
    with_trades,
)
from solvency.analyses.stress.own_model import extrapolations
from solvency.analyses.stress.renewals import renewed, what_treaties_miss, with_noise_named
from solvency.analyses.stress.results import Outcome, StressTest, Subject, Sweep
from solvency.analyses.stress.reverse import reverse_stress, shortcoming, target_of
from solvency.analyses.stress.shocked_insurer import adjustment_changes, ended_treaties, shocked
from solvency.analyses.stress.shocks import Shock, shipped_shocks, shocks_of
from solvency.analyses.stress.sweeps import axes_of, swept_mixes, swept_treaties
from solvency.analyses.stress.trades import purchase_terms, shares_held
from solvency.analyses.stress.treaty_terms import TreatyCase, treaty_case
from solvency.cores import on_one_core, ordered_sums
from solvency.inputs.cases import Case, case_of
from solvency.notices import assumption, texts, warning
from solvency.problems import Notes
from solvency.simulation.run import Progress
from solvency.workers import cluster_workers

_REPORT_SCENARIOS = 16384
_WIDER_ERROR = 2.0  # times today's, as a share of the SCR: beyond it a case is aimed anew
BEFORE_TAX = (
    "A shock is instant and before tax. Entered charges and the spread "
    "that bonds earn stay as they are."
)


@dataclass(frozen=True)
class StressRequest:
    mixes: Sequence[Case] = ()
    shocks: Sequence[Case] = ()
    sweeps: Sequence[str] = ()  # `equity=0%:40%:5%`
    reverse: str | float | None = None  # the SCR ratio to reach
    basis: str = SIMULATION  # of that ratio
    treaties: Sequence[str] = ()  # `Cat 1: retention=5000; drop Cat 2`

    @property
    def is_empty(self) -> bool:
        cases = self.mixes or self.shocks or self.sweeps or self.treaties
        return not cases and self.reverse is None


def stress(
    analysis: Analysis,
    request: StressRequest,
    sampling: Sampling,
    progress: Progress | None = None,
    scheduler: str | None = None,
) -> StressTest:
    """With nothing asked for, the workbook's own cases; with none there, the shipped shocks."""
    sheet, notes = analysis.sheet, Notes()
    if request.is_empty:
        request = replace(request, mixes=sheet.mixes, shocks=sheet.shocks)
    mixes, shocks = _parsed(analysis, request, notes)
    if request.is_empty:
        shocks = usual_shocks(analysis)
    treaties = []
    for text in request.treaties:
        with _refusing(place := f'--treaty "{text}"', notes):
            treaties.append(treaty_case(text, place))
    axes = axes_of(request.sweeps, notes)
    target = target_of(request.reverse, request.basis, notes)
    notes.raise_problems(sheet.source)
    with (
        ordered_sums,
        nullcontext() if scheduler is None else cluster_workers(scheduler) as workers,
    ):
        swept, varied = swept_mixes(axes, shares_held(analysis.insurer)), swept_treaties(axes)
        jobs = _jobs(analysis, [*mixes, *swept.values()], shocks, crossed=mixes)
        renewals = _renewals(analysis, treaties, shocks, list(varied.values()))
        run, today = sampling.solve(analysis.engine, progress)
        base = outcome_with(analysis, today.capital, "Today", today.notices)
        base = replace(base, reinsurance=gross_to_net(analysis)) if renewals else base
        aiming = Aiming(sampling, _WIDER_ERROR * relative_error(today.capital))
        every = [_aimed(job, analysis, aiming) for job in (*jobs, *renewals)]
        outcomes = [with_noise_named(each, base) for each in done(every, run, progress, workers)]
        reverses = (
            () if target is None else reverse_stress(analysis, run, base, target, request.basis)
        )
    outcomes[: len(jobs)] = _with_trades(
        outcomes[: len(jobs)], len(mixes), len(swept), base, analysis
    )
    points = slice(-len(varied), None) if varied else slice(len(mixes), len(mixes) + len(swept))
    sweep = None
    if axes:
        names, steps = zip(*((axis.name, axis.steps) for axis in axes), strict=True)
        terms = tuple(axis.term for axis in axes if axis.treaty)
        sweep = Sweep(
            names, steps, dict(zip(swept or varied, outcomes[points], strict=True)), terms
        )
        del outcomes[points]
    notices = list(what_stays(analysis.insurer, in_mixes=bool(mixes or swept)))
    notices += what_treaties_miss(analysis) if renewals else ()
    notices += [warning(text) for each in reverses if (text := shortcoming(each))]
    if shocks or reverses:
        notices.append(assumption(BEFORE_TAX))
    return StressTest(subject_of(analysis, notices), base, tuple(outcomes), sweep, reverses)


def _with_trades(
    outcomes: list[Outcome], mixes: int, swept: int, base: Outcome, analysis: Analysis
) -> list[Outcome]:
    """In the order of `_jobs`: mixes, the sweep, shocks, then each mix under each shock."""
    traded = [with_trades(each, base, analysis) for each in outcomes[: mixes + swept]]
    struck = outcomes[mixes + swept :]
    shocks = len(struck) // (1 + mixes)
    for index in range(shocks, len(struck)):
        mix = traded[index // shocks - 1]
        struck[index] = replace(struck[index], trades=mix.trades, added_income=mix.added_income)
    return [*traded, *struck]


def sensitivities(found: Assessment) -> StressTest:
    """For the main report: the shipped shocks, and the workbook's own mixes and shocks.

    They run on fewer scenarios, so read each as a change from this test's own base.
    """
    analysis, run, notes = found.analysis, found.simulated.run.first(_REPORT_SCENARIOS), Notes()
    mixes, own = _parsed(
        analysis, StressRequest(analysis.sheet.mixes, analysis.sheet.shocks), notes
    )
    notes.raise_problems(analysis.sheet.source)
    names = {shock.name for shock in own}
    shocks = [*(shock for shock in usual_shocks(analysis) if shock.name not in names), *own]
    with ordered_sums, on_one_core():  # such short runs are mostly Python, which threads only slow
        outcomes = done(_jobs(analysis, mixes, shocks, crossed=()), run)
        base = outcome_of(analysis, run, "Today")
    subject = Subject(found.sheet, found.company, found.curve_source, (BEFORE_TAX,), ())
    return StressTest(subject, base, tuple(outcomes))


def check_cases(analysis: Analysis) -> None:
    """Raise InputError for what is wrong with the workbook's mixes and shocks."""
    notes = Notes()
    mixes, _ = _parsed(analysis, StressRequest(analysis.sheet.mixes, analysis.sheet.shocks), notes)
    for mix in mixes:
        with _refusing(mix.place, notes):
            traded(analysis, mix, mix.shares(shares_held(analysis.insurer)))
    notes.raise_problems(analysis.sheet.source)


def job_of(analysis: Analysis, mix: Case | None, shock: Case | None) -> Job:
    """One mix, one shock, or the mix under the shock, as `stress` has it. Raises InputError."""
    notes = Notes()
    mixes, shocks = _parsed(
        analysis, StressRequest([mix] if mix else (), [shock] if shock else ()), notes
    )
    notes.raise_problems(analysis.sheet.source)
    return _jobs(analysis, mixes, shocks, crossed=mixes, shocks_alone=not mixes)[-1]


def usual_shocks(analysis: Analysis) -> list[Shock]:
    """Those of the shipped shocks that change anything on this balance sheet."""
    cases = (case_of(each.key, "--shock") for each in shipped_shocks())
    return [
        shock
        for case in cases
        for shock in shocks_of(case, analysis.insurer, Notes())
        if shock.reaches(analysis.insurer)
    ]


def _parsed(
    analysis: Analysis, request: StressRequest, notes: Notes
) -> tuple[list[Mix], list[Shock]]:
    mixes = [mix_of(case, notes) for case in request.mixes]
    return mixes, [
        shock for case in request.shocks for shock in shocks_of(case, analysis.insurer, notes)
    ]


@contextmanager
def _refusing(place: str, notes: Notes) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        notes.refuse(place, str(error))


def _jobs(
    analysis: Analysis,
    mixes: Sequence[Mix],
    shocks: Sequence[Shock],
    crossed: Sequence[Mix],
    shocks_alone: bool = True,
) -> list[Job]:
    """Every case is set up first, so that all their problems come together."""
    notes, today, blend = Notes(), shares_held(analysis.insurer), SharedBlend(analysis)
    jobs: list[Job] = []
    bases = [Revalued(analysis)] if shocks_alone else []
    for mix in mixes:
        with _refusing(mix.place, notes):
            if not today:
                raise ValueError("there are no investments to mix.")
            shares = mix.shares(today)
            bought = [kind for kind, share in shares.items() if share and kind not in today]
            blend.bought |= dict.fromkeys(bought)
            terms = tuple(purchase_terms(analysis.insurer, kind) for kind in bought)
            is_crossed = shocks and any(mix is each for each in crossed)
            if is_crossed or not mix.is_reweighting:
                after, more = traded(analysis, mix, shares)
                whole = Revalued(after, mix.name, (*terms, *more))
                bases += [whole] if is_crossed else []
            jobs.append(Blended(blend, shares, mix.name, terms) if mix.is_reweighting else whole)
    for base, shock in itertools.product(bases, shocks):
        with _refusing(shock.place, notes):
            jobs.append(_struck(base, shock))
    notes.raise_problems(analysis.sheet.source)
    return jobs


def _struck(base: Revalued, shock: Shock) -> Revalued:
    after = shocked(base.analysis, shock)
    moves = adjustment_changes(after.insurer, shock)
    ended = ended_treaties(base.analysis.insurer, shock)
    beyond = extrapolations(after.insurer, shock.name)
    return base._replace(
        analysis=after,
        terms=(*base.terms, *texts(shock.notices, "assumed"), *moves, *ended, *beyond),
        shock=shock.name,
        description=shock.description,
        warnings=texts(shock.notices, "warning"),
    )


def _renewals(
    analysis: Analysis,
    cases: Sequence[TreatyCase],
    shocks: Sequence[Shock],
    swept: Sequence[TreatyCase],
) -> list[Revalued]:
    """The cases, each of them under each shock, and then the sweep."""
    notes, jobs, names = Notes(), [], Counter(case.name for case in cases)
    for case in (*cases, *swept):
        with _refusing(case.place, notes):
            after, notices = renewed(analysis, case)
            terms, doubts = texts(notices, "assumed"), texts(notices, "warning")
            name = case.text if names[case.name] > 1 else case.name
            jobs.append(Revalued(after, None, terms, None, case.text, doubts, name))
    notes.raise_problems(analysis.sheet.source)
    crossed = []
    for base, shock in itertools.product(jobs[: len(cases)], shocks):
        with _refusing(shock.place, notes):
            crossed.append(_struck(base, shock))
    notes.raise_problems(analysis.sheet.source)
    return [*jobs[: len(cases)], *crossed, *jobs[len(cases) :]]


def _aimed(job: Job, today: Analysis, aiming: Aiming) -> Job:
    """Under other treaties, the worst years may be others than those that today's run aims at."""
    if isinstance(job, Revalued) and job.analysis.insurer.programme != today.insurer.programme:
        return job._replace(aiming=aiming)
    return job

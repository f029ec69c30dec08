"""A stress test: other mixes, shocks, each mix under each shock, and a sweep of shares."""

import itertools
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, replace

import numpy as np

from solvency.analyses.assessment import SIMULATION, Assessment, Sampling
from solvency.analyses.preparation import Analysis
from solvency.analyses.stress import language
from solvency.analyses.stress.hedges import traded
from solvency.analyses.stress.jobs import Blended, Job, Revalued, SharedBlend, done
from solvency.analyses.stress.language import Size
from solvency.analyses.stress.mixes import Mix, Shares, mix_of
from solvency.analyses.stress.outcomes import (
    outcome_of,
    outcome_with,
    subject_of,
    what_stays,
    with_trades,
)
from solvency.analyses.stress.results import Outcome, StressTest, Subject, Sweep
from solvency.analyses.stress.reverse import reverse_stress, shortcoming, target_of
from solvency.analyses.stress.shocked_insurer import adjustment_changes, shocked
from solvency.analyses.stress.shocks import Shock, shipped_shocks, shocks_of
from solvency.analyses.stress.trades import purchase_terms, shares_held
from solvency.cores import on_one_core, ordered_sums
from solvency.inputs.cases import Case, case_of
from solvency.notices import assumption, texts, warning
from solvency.problems import Notes
from solvency.simulation.run import Progress
from solvency.workers import cluster_workers

_REPORT_SCENARIOS = 16384
_SWEEP_STEPS, _MOST_STEPS = 10, 101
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


def stress(
    analysis: Analysis,
    request: StressRequest,
    sampling: Sampling,
    progress: Progress | None = None,
    scheduler: str | None = None,
) -> StressTest:
    """With nothing asked for, the workbook's own cases; with none there, the shipped shocks."""
    sheet, notes = analysis.sheet, Notes()
    if not (request.mixes or request.shocks or request.sweeps or request.reverse is not None):
        request = replace(request, mixes=sheet.mixes, shocks=sheet.shocks)
    mixes, shocks = _parsed(analysis, request, notes)
    if not (mixes or shocks or request.sweeps or request.reverse is not None):
        shocks = usual_shocks(analysis)
    axes = _axes(request.sweeps, notes)
    target = target_of(request.reverse, request.basis, notes)
    notes.raise_problems(sheet.source)
    with (
        ordered_sums,
        nullcontext() if scheduler is None else cluster_workers(scheduler) as workers,
    ):
        swept = _swept(axes, shares_held(analysis.insurer))
        jobs = _jobs(analysis, [*mixes, *swept.values()], shocks, crossed=mixes)
        run, today = sampling.solve(analysis.engine, progress)
        base = outcome_with(analysis, today.capital, "Today", today.notices)
        outcomes = done(jobs, run, progress, workers)
        reverses = (
            () if target is None else reverse_stress(analysis, run, base, target, request.basis)
        )
    outcomes = _with_trades(outcomes, len(mixes), len(swept), base, analysis)
    points = outcomes[len(mixes) : len(mixes) + len(swept)]
    del outcomes[len(mixes) : len(mixes) + len(swept)]
    sweep = None
    if axes:
        names, steps = zip(*((name, steps) for name, _, steps in axes), strict=True)
        sweep = Sweep(names, steps, dict(zip(swept, points, strict=True)))
    notices = list(what_stays(analysis.insurer, in_mixes=bool(mixes or axes)))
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
            after = shocked(base.analysis, shock)
            moves = adjustment_changes(after.insurer, shock)
            terms = (*base.terms, *texts(shock.notices, "assumed"), *moves)
            doubts = texts(shock.notices, "warning")
            jobs.append(Revalued(after, base.mix, terms, shock.name, shock.description, doubts))
    notes.raise_problems(analysis.sheet.source)
    return jobs


_Axis = tuple[str, language.Group, tuple[float, ...]]


def _axes(sweeps: Sequence[str], notes: Notes) -> list[_Axis]:
    terms = [term for text in sweeps for term in case_of(text, "--sweep").terms]
    if len(terms) > 2:
        notes.refuse("--sweep", f"has {len(terms)} shares. Sweep one or two.")
    axes: list[_Axis] = []
    for key, value, place in terms:
        with _refusing(place, notes):
            group = language.types_named(key)
            if any(set(group) & set(other) for _, other, _ in axes):
                raise ValueError(f'"{key}" is swept twice. Give two different types.')
            axes.append(
                (group[0].name if len(group) == 1 else "bonds", group, _steps(key, str(value)))
            )
    return axes


def _steps(key: str, text: str) -> tuple[float, ...]:
    sizes = [
        language.proportion(key, part).value for part in re.split(r":|\.\.", text or "0%:100%")
    ]
    if len(sizes) not in (2, 3) or not 0 <= sizes[0] < sizes[1] <= 1 or min(sizes[1:]) <= 0:
        raise ValueError(f"{key}={text} is not a range. Write from, to and step: {key}=0%:40%:5%.")
    step = sizes[2] if len(sizes) == 3 else (sizes[1] - sizes[0]) / _SWEEP_STEPS
    count = int((sizes[1] - sizes[0]) / step + 1e-9) + 1
    if count > _MOST_STEPS:
        raise ValueError(f"{key}={text} has {count:,} steps. Use {_MOST_STEPS} at most.")
    return tuple(np.round(sizes[0] + step * np.arange(count), 12).tolist())


def _swept(axes: list[_Axis], today: Shares) -> dict[tuple[float, ...], Mix]:
    mixes = {}
    for point in itertools.product(*(steps for _, _, steps in axes)) if axes else ():
        pairs = list(zip(axes, point, strict=True))
        name = ",".join(f"{name}={100 * share:.6g}%" for (name, _, _), share in pairs)
        mixes[point] = Mix(name, "--sweep", {g: Size(share, False) for (_, g, _), share in pairs})
    possible = {}
    for point, mix in mixes.items():
        with _refusing("", Notes()):
            mix.shares(today)
            possible[point] = mix
    return possible or mixes  # with none possible, the reasons are then given

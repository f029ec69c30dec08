"""The best mix within limits, confirmed on fresh scenarios."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from solvency.analyses.assessment import FORMULA, SIMULATION, Sampling
from solvency.analyses.optimise import remarks
from solvency.analyses.optimise.allowed import AllowedMixes
from solvency.analyses.optimise.limits import Limits, limits_of
from solvency.analyses.optimise.measures import (
    LEAST_RISK,
    LegalFigures,
    Measure,
    Measures,
    TypeMoments,
    per_unit,
)
from solvency.analyses.optimise.prudence import Ceiling, Ceilings
from solvency.analyses.optimise.search import Task, above, descent, last_good, least
from solvency.analyses.preparation import Analysis
from solvency.analyses.stress.outcomes import Blend, Blender, subject_of, what_stays, with_trades
from solvency.analyses.stress.results import BOTH, Optimum, Outcome, Trade
from solvency.analyses.stress.trades import purchase_terms, shares_held
from solvency.arrays import Floats
from solvency.cores import ordered_sums
from solvency.inputs.cases import Limit
from solvency.notices import Method, Notice, assumption, concerning, warning
from solvency.problems import InputError, Notes, Problem, joined, suggestion
from solvency.simulation.run import Progress, Run
from solvency.simulation.sampler import Sampler, block_sizes

OBJECTIVES = {
    "return": "Highest expected return",
    "scr": "Least SCR",
    "sharpe": "Highest Sharpe ratio",
    "return-on-capital": "Highest return on capital",
}
_BASES = {SIMULATION: (SIMULATION,), FORMULA: (FORMULA,), BOTH: (SIMULATION, FORMULA)}
_FRONTIER_POINTS, _FRONTIER = 9, "Frontier"
_ROUGH_SCENARIOS = 32768  # enough to come near each answer, and to draw the frontier
_SIDE_SCENARIOS = 65536  # for a search's slopes, and for the safest mix where another is asked for
_MARGIN = 1.02  # on the ratio, for a mix to back off towards

Ratios = dict[str, float]  # the least on each basis


@dataclass(frozen=True)
class OptimiseRequest:
    limits: Sequence[Limit] = ()  # they replace the workbook's, one by one
    objective: str = "return"
    basis: str = SIMULATION


def optimise(
    analysis: Analysis,
    request: OptimiseRequest,
    sampling: Sampling,
    progress: Progress | None = None,
) -> Optimum:
    notes, today = Notes(), shares_held(analysis.insurer)
    for name, given, known in (
        ("objective", request.objective, OBJECTIVES),
        ("basis", request.basis, _BASES),
    ):
        if given not in known:
            notes.refuse(f"--{name}", f'"{given}" is unknown. {suggestion(given, known)}')
    if not today:
        notes.refuse("", "There are no investments to mix.")
    for risk, _, place in analysis.sheet.charges:
        if risk == "market" and request.basis == FORMULA:
            notes.refuse(
                place,
                "the market charge is entered, so the standard formula's SCR does not follow the "
                f"mix. Take it out, or use --basis {SIMULATION}.",
            )
    limits = limits_of([analysis.sheet.limits, request.limits], today, notes)
    notes.raise_problems(analysis.sheet.source)
    sampling.check(analysis.sheet.source)
    with ordered_sums:
        return _Optimiser(analysis, request, limits, sampling, progress).result()


class _AimedScenarios(NamedTuple):
    """Scenarios that are aimed at one mix: some to search on, and fresh ones to measure on."""

    aim: Floats
    measures: Measures
    fresh: Blend

    def meets(self, ratios: Ratios, mix: Floats) -> bool:
        blender = self.fresh.blender
        if FORMULA in ratios:
            formula = blender.formula(mix)
            if not _covers(formula.own_funds.for_scr.total, ratios[FORMULA], formula.scr):
                return False
        funds = blender.base.totals.basic_own_funds
        return SIMULATION not in ratios or _covers(funds, ratios[SIMULATION], self.fresh.scr(mix))

    def near(self, mix: Floats) -> Measures:
        """With the fresh scenarios' SCR at this mix, so a search ends at the ratio they show."""
        return self.measures.anchored(mix, self.fresh.scr(mix))


class _Answer(NamedTuple):
    mix: Floats
    stage: _AimedScenarios  # on which it keeps the ratio


class _Optimiser:
    def __init__(
        self,
        analysis: Analysis,
        request: OptimiseRequest,
        limits: Limits,
        sampling: Sampling,
        progress: Progress | None,
    ) -> None:
        self._analysis, self._request, self._limits = analysis, request, limits
        self._sampling, self._progress, self._done = sampling, progress, 0
        self._bases = _BASES[request.basis]
        self._is_sampled = SIMULATION in self._bases  # if not, the first searches are the last
        self._blender = blender = Blender(analysis, limits.buyable)
        self._ceilings = Ceilings(blender, limits)
        self._in_force, self._eased = self._reconciled(self._ceilings.all)
        self._allowed = allowed = AllowedMixes(blender, limits, self._in_force)
        self._legal = LegalFigures(blender, np.flatnonzero(allowed.highs > allowed.lows))
        self._moments = TypeMoments(Blend(blender, self._unaimed()))
        self._unsettled: dict[str, None] = {}  # the searches that failed, by name

    def result(self) -> Optimum:
        blender, objective = self._blender, self._request.objective
        nearest = self._allowed.nearest()
        assert nearest is not None
        blend = Blend(blender, blender.run_for(nearest, self._sampling.fixed(_ROUGH_SCENARIOS)))
        rough = self._measures(blend, nearest)
        ratios = self._ratios(blend.outcome(blender.today, "Today"))
        frontier = self._frontier(rough, nearest)
        mixes = {"scr": frontier[0]}
        for name in ("return", "sharpe", "return-on-capital"):
            known = [*frontier, nearest, *mixes.values()]
            task = partial(_task, name, ratios)
            mixes[name] = self._solved(rough, task, known, None if self._is_sampled else name)

        # The scenarios are aimed again, as the best mix may have its losses elsewhere. The safest
        # has its own: a bold mix's scenarios miss its losses, and misjudge its SCR.
        stages = [main := self._stage(mixes[objective], self._sampling)]
        if not np.array_equal(mixes["scr"], main.aim):
            stages.append(self._stage(mixes["scr"], self._sampling.fixed(_SIDE_SCENARIOS)))

        def staged(mix: Floats) -> _Answer:
            return _Answer(mix, min(stages, key=lambda each: np.abs(each.aim - mix).sum()))

        today = replace(self._outcome(_Answer(blender.today, main), "Today"), mix=None)
        ratios = self._ratios(today)
        answers = {"scr": self._safest(stages[-1], _Answer(nearest, main), ratios)}
        for name in ("return", "sharpe", "return-on-capital"):
            known = [*frontier, nearest, *(each.mix for each in answers.values())]
            answers[name] = self._confirmed(
                name, staged(mixes[name]), known, answers["scr"], ratios
            )
        answers["return"] = max(
            (answers[name] for name in OBJECTIVES), key=lambda each: rough.gain(each.mix)[0]
        )

        outcomes = {name: self._outcome(answers[name], label) for name, label in OBJECTIVES.items()}
        outcomes = {name: with_trades(o, today, self._analysis) for name, o in outcomes.items()}
        best, everything = answers[objective], answers | {"today": _Answer(blender.today, main)}
        measured = {name: (stage.near(mix), mix) for name, (mix, stage) in everything.items()}
        doubts = (
            *remarks.of_search(list(self._unsettled)),
            *remarks.of_legal_ratio(today, outcomes[objective], ratios, self._limits),
            *remarks.of_banks(best.mix, blender),
        )
        shortfall = self._sampling.shortfall(outcomes[objective].capital)
        notices = (
            *map(warning, doubts),
            *concerning(Method.SIMULATION, shortfall),
            *self._notices(ratios),
        )
        points = [answers["scr"], *map(staged, frontier[1:])]
        return Optimum(
            subject=subject_of(self._analysis, notices),
            objective=objective,
            basis=self._request.basis,
            min_ratio=min(ratios.values(), default=None),
            turnover_limit=self._limits.turnover,
            today=today,
            answers=outcomes,
            sharpe_ratios={n: _over(m, m.deviation, mix) for n, (m, mix) in measured.items()},
            returns_on_capital={n: _over(m, m.scr, mix) for n, (m, mix) in measured.items()},
            frontier=tuple(self._outcome(p, f"Frontier {n}") for n, p in enumerate(points, 1)),
            trades=self._trades(best.mix),
            binding=(
                *remarks.binding_ratios(outcomes[objective], ratios),
                *remarks.binding_limits(best.mix, blender, self._limits, self._in_force),
                *remarks.binding_step(best.mix, blender, best.stage.measures),
            ),
            doubts=doubts,
            is_settled=not self._unsettled,
        )

    def _refuse(self, place: str, message: str) -> InputError:
        return InputError(self._analysis.sheet.source, [Problem(place, message)])

    def _reconciled(self, ceilings: list[Ceiling]) -> tuple[list[Ceiling], list[str]]:
        """The user's limits must hold, and the prudent ones give way. Also the names of those."""
        own, prudent = ([c for c in ceilings if bool(c.place) is side] for side in (True, False))
        allowed = AllowedMixes(self._blender, self._limits, own)
        if allowed.nearest() is None:
            raise self._contradiction(own)
        pairs = list(zip(prudent, allowed.eased(prudent), strict=True))
        eased = [old.name for old, new in pairs if new is not old]
        named = (
            new if new is old else new._replace(name=f"{old.name}, as eased for your own limits")
            for old, new in pairs
        )
        return [*own, *named], eased

    def _contradiction(self, ceilings: list[Ceiling]) -> InputError:
        blender, limits = self._blender, replace(self._limits, turnover=None)
        place = next(iter(limits.places.values()), "--limit")
        if (by_type := AllowedMixes(blender, limits)).nearest() is None:
            return self._refuse(
                place, "the bounds on bonds cannot hold beside those on single types."
            )
        if (free := AllowedMixes(blender, limits, ceilings).nearest()) is None:
            pairs = zip(ceilings, by_type.eased(ceilings), strict=True)
            broken = max(pairs, key=lambda pair: pair[1].most - pair[0].most)[0]
            return self._refuse(
                broken.place or place,
                f"no mix within the other limits keeps {broken.name}. Raise it, or widen them.",
            )
        needed = np.maximum(free - blender.today, 0.0).sum()
        return self._refuse(
            place,
            f"coming within these bounds takes a turnover of {needed:.1%}, but the limit is "
            f"{self._limits.turnover:.1%}. Raise it, or widen the bounds.",
        )

    def _unaimed(self) -> Run:
        """For means, which scenarios that are aimed at the tail give five times less precisely."""
        engine, sampling = self._blender.engine, self._sampling.fixed(_ROUGH_SCENARIOS)
        run = Run.plain(engine, sampling.first, int(sampling.seed))
        if sampling.sampler == run.sampler.name:
            return run
        return replace(run, sampler=Sampler(np.eye(engine.model.dimension)))

    def _measures(self, blend: Blend, near: Floats) -> Measures:
        scr = blend.scr(near)
        return Measures(blend, self._moments, self._legal, self._bases, scr).anchored(near, scr)

    def _stage(self, aim: Floats, sampling: Sampling) -> _AimedScenarios:
        run = self._blender.run_for(aim, sampling)
        fresh = searched = self._blender.precise(aim, replace(run, seed=run.seed + 1), sampling)
        if self._is_sampled:
            sizes = block_sizes(sampling.fixed(_SIDE_SCENARIOS).first)
            searched = Blend(self._blender, replace(run, sizes=sizes))
        return _AimedScenarios(aim, self._measures(searched, aim), fresh)

    def _outcome(self, answer: _Answer, name: str) -> Outcome:
        return self._moments.priced(answer.stage.fresh.outcome(answer.mix, name), answer.mix)

    def _ratios(self, today: Outcome) -> Ratios:
        """The least ratio on each basis. With none given, the highest return keeps today's."""
        if self._limits.ratio is not None:
            return dict.fromkeys(self._bases, self._limits.ratio)
        if self._request.objective != "return":
            return {}
        ratios = {basis: today.ratio(basis) for basis in self._bases}
        if any(ratio is None or ratio <= 0 for ratio in ratios.values()):
            raise self._refuse(
                "--min-ratio", "is needed, as there is no positive SCR ratio today to keep."
            )
        return {basis: float(ratio or 0.0) for basis, ratio in ratios.items()}

    def _safest(self, stage: _AimedScenarios, nearest: _Answer, ratios: Ratios) -> _Answer:
        """Raises InputError if even that misses the ratio."""
        safest = _Answer(self._refined("scr", {}, _Answer(stage.aim, stage), [nearest.mix]), stage)
        for each in (safest, nearest):  # today's mix may be the safest, to within the noise
            if each.stage.meets(ratios, each.mix):
                return each
        raise self._out_of_reach(self._outcome(safest, ""), ratios)

    def _out_of_reach(self, outcome: Outcome, ratios: Ratios) -> InputError:
        known = [ratio for basis in ratios if (ratio := outcome.ratio(basis)) is not None]
        if not known or outcome.capital.own_funds <= 0:
            return self._refuse(
                self._limits.ratio_place,
                "no mix gives a positive SCR ratio, as there are no own funds. Leave the ratio "
                "out, and use --objective scr.",
            )
        mix = ", ".join(
            f"{name} {share:.0%}" for name, share in outcome.shares.items() if share >= 0.005
        )
        is_limited = self._limits.places or self._in_force or self._limits.turnover is not None
        text = (
            f"an SCR ratio of {max(ratios.values()):.0%} is out of reach. The best within "
            f"{'the limits' if is_limited else 'these types'} is "
            f"{math.floor(1000 * min(known)) / 10:g}%, with {mix}."
        )
        shares = np.array([outcome.shares.get(kind.name, 0.0) for kind in self._blender.types])
        if prudent := [c.name for c in self._in_force if not c.place and remarks.binds(c, shares)]:
            text += f" It is held back by {joined(prudent)}: see prudence in the assumptions."
        if OBJECTIVES["scr"] in self._unsettled:
            text += " But the search for it did not converge, so a safer mix may exist."
        return self._refuse(self._limits.ratio_place, text)

    def _frontier(self, measures: Measures, start: Floats) -> list[Floats]:
        """The least SCR for each of some returns, closer together where the risk is low."""
        # The SCR is not convex, but the deviation is, and lies near it.
        calm = descent(self._allowed, Task(measures.deviation), start).mix
        name = None if self._is_sampled else "scr"
        mixes = [self._solved(measures, partial(_task, "scr", {}), [calm, start], name)]
        boldest = self._allowed.extreme(measures.excess, charge=1e-9)
        assert boldest is not None
        low, high = (measures.gain(mix)[0] for mix in (mixes[0], boldest))
        if high - low < 1e-9:
            return mixes
        for part in (np.linspace(0, 1, _FRONTIER_POINTS)[1:-1] ** 1.5).tolist():
            wanted, reached = low + part * (high - low), measures.gain(mixes[-1])[0]

            def task(each: Measures, wanted: float = wanted) -> Task:
                return Task(each.scr, [above(each.gain, wanted, times=10)])

            step = (wanted - reached) / (high - reached) if wanted > reached else 0.0
            further = mixes[-1] + step * (boldest - mixes[-1])
            mixes.append(self._solved(measures, task, [further], _FRONTIER))
        return [*mixes, boldest]

    def _solved(
        self,
        measures: Measures,
        task: Callable[[Measures], Task],
        known: list[Floats],
        name: str | None = None,
    ) -> Floats:
        """A search with a name is one whose end is shown, so its failure is."""
        found = least(self._allowed, measures, task, *known)
        if name and not found.is_settled:
            self._unsettled[OBJECTIVES.get(name, name)] = None
        self._done += 1
        if self._progress:
            searches = _FRONTIER_POINTS - 2 + len(OBJECTIVES) * (1 + self._is_sampled)
            self._progress(self._done, searches)
        return found.mix

    def _refined(
        self, objective: str, ratios: Ratios, rough: _Answer, known: list[Floats]
    ) -> Floats:
        if not self._is_sampled:
            return rough.mix
        task = partial(_task, objective, ratios)
        return self._solved(rough.stage.near(rough.mix), task, [rough.mix, *known], objective)

    def _confirmed(
        self, objective: str, rough: _Answer, known: list[Floats], safest: _Answer, ratios: Ratios
    ) -> _Answer:
        """Searches again, and backs off a little if fresh scenarios show the ratio to be short."""
        stage, holds = rough.stage, partial(rough.stage.meets, ratios)
        if holds(mix := self._refined(objective, ratios, rough, known)):
            return _Answer(mix, stage)
        higher = {basis: _MARGIN * ratio for basis, ratio in ratios.items()}
        safer = least(self._allowed, stage.near(mix), partial(_task, objective, higher), mix).mix
        if not holds(safer) and not holds(safer := safest.mix):
            return safest  # the target is the highest there is, to within the noise
        return _Answer(last_good(holds, safer, mix), stage)

    def _trades(self, best: Floats) -> tuple[Trade, ...]:
        blender, allowed = self._blender, self._allowed
        columns = (
            blender.today * blender.investments,
            best * blender.investments,
            allowed.lows,
            allowed.highs,
        )
        return tuple(
            Trade(kind.name, *row)
            for kind, row in zip(blender.types, np.transpose(columns).tolist(), strict=True)
        )

    def _notices(self, ratios: Ratios) -> Iterator[Notice]:
        blender = self._blender
        yield from self._ceilings.notices()
        if self._eased:
            yield warning(f"To keep your own limits, the mixes go past {joined(self._eased)}.")
        for kind, share in zip(blender.types, blender.today.tolist(), strict=True):
            if not share:
                yield assumption(purchase_terms(blender.base, kind))
        yield assumption(
            "Each type is bought and sold pro rata to its present holdings, at no cost and with no "
            "tax. The best mix is only as good as the assumed returns."
        )
        if not self._limits.places:
            yield assumption(
                "With no bounds given, a type that is held may be 0% to 100%, within any prudent "
                "limits. Set --limit."
            )
        if ratios and self._limits.ratio is None:
            yield assumption("With no least SCR ratio given, today's is kept. Set --min-ratio.")
        yield from what_stays(blender.base, in_mixes=True)


def _task(objective: str, ratios: Ratios, measures: Measures) -> Task:
    def per(risk: Measure) -> Measure:
        return lambda mix, sloped: -10 * per_unit(measures.gain(mix, sloped), risk(mix, sloped))

    costs: dict[str, Measure] = {
        "return": lambda mix, sloped: -10 * measures.gain(mix, sloped),
        "scr": measures.scr,
        "sharpe": per(measures.deviation),
        "return-on-capital": per(measures.scr),
    }
    return Task(costs[objective], [measures.surplus(*pair) for pair in ratios.items()])


def _covers(own_funds: float, ratio: float, scr: float) -> bool:
    return own_funds >= ratio * max(scr, 0.0) * (1 - 1e-12)


def _over(measures: Measures, risk: Measure, mix: Floats) -> float | None:
    size = risk(mix, False)[0]
    return float(measures.gain(mix)[0] / size) if size > LEAST_RISK else None

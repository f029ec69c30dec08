"""The best mix within limits, confirmed on fresh scenarios."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from solvency.analyses.assessment import FORMULA, SIMULATION, Sampling
from solvency.analyses.optimise.limits import Limits, limits_of
from solvency.analyses.optimise.search import (
    LEAST_RISK,
    AllowedMixes,
    Measure,
    Measures,
    cheapest,
    per_unit,
)
from solvency.analyses.preparation import Analysis
from solvency.analyses.stress.outcomes import Blend, Blender, subject_of, what_stays
from solvency.analyses.stress.results import BOTH, Optimum, Outcome, Trade
from solvency.analyses.stress.trades import purchase_terms, shares_held
from solvency.arrays import Floats
from solvency.cores import ordered_sums
from solvency.inputs.cases import Limit
from solvency.notices import Method, Notice, assumption, concerning
from solvency.problems import InputError, Notes, Problem, suggestion
from solvency.simulation.run import Progress

OBJECTIVES = {
    "return": "Highest expected return",
    "scr": "Least SCR",
    "sharpe": "Highest Sharpe ratio",
    "return-on-capital": "Highest return on capital",
}
_BASES = {SIMULATION: (SIMULATION,), FORMULA: (FORMULA,), BOTH: (SIMULATION, FORMULA)}
_FRONTIER_POINTS = 9
_AT_A_LIMIT = 1e-3
_ROUGH_SCENARIOS = 32768  # enough to come near each answer, and to draw the frontier
_MARGIN = 1.02  # on the ratio, for a mix to back off towards
_HALVINGS = 9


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


class _Optimiser:
    def __init__(
        self,
        analysis: Analysis,
        request: OptimiseRequest,
        limits: Limits,
        sampling: Sampling,
        progress: Progress | None,
    ) -> None:
        self._analysis, self._request, self._limits, self._sampling = (
            analysis,
            request,
            limits,
            sampling,
        )
        self._progress, self._done = progress, 0
        self._bases = _BASES[request.basis]
        self._blender = Blender(analysis, limits.buyable)
        self._region = AllowedMixes(self._blender, limits)

    def result(self) -> Optimum:
        blender, objective = self._blender, self._request.objective
        sampling = self._sampling
        nearest = self._nearest()
        blend = blender.aimed_at(nearest, sampling.fixed(_ROUGH_SCENARIOS))
        rough = Measures(blend, self._bases, nearest)
        ratios = self._ratios(blend.outcome(blender.today, "Today"))
        frontier = self._frontier(rough, nearest)
        mixes = {"scr": frontier[0]}
        for name in ("return", "sharpe", "return-on-capital"):
            mixes[name] = self._best(rough, name, ratios, [*frontier, nearest, *mixes.values()])

        # The scenarios are aimed again, as the best mix may have its losses elsewhere.
        aim = mixes[objective]
        fine = Measures(blender.aimed_at(aim, sampling.fixed()), self._bases, aim)
        fresh = blender.aimed_at(aim, sampling._replace(seed=sampling.seed + 1))
        today = replace(fresh.outcome(blender.today, "Today"), mix=None)
        ratios = self._ratios(today)
        safest = frontier[0] = mixes["scr"] = self._best(fine, "scr", {}, [mixes["scr"]])
        if not _meets(fresh.outcome(safest, ""), ratios) and _meets(
            fresh.outcome(nearest, ""), ratios
        ):
            safest = mixes["scr"] = nearest  # today's mix is the safest, to within the noise
        self._check_reach(fresh.outcome(safest, ""), ratios)
        for name in ("return", "sharpe", "return-on-capital"):
            found = self._solved(*self._task(fine, name, ratios), mixes[name])
            mixes[name] = self._confirmed(fresh, fine, name, found, safest, ratios)

        outcomes = {name: fresh.outcome(mixes[name], label) for name, label in OBJECTIVES.items()}
        best, everything = mixes[objective], mixes | {"today": blender.today}
        measured = {name: Measures(fresh, self._bases, mix) for name, mix in everything.items()}
        shortfall = sampling.shortfall(fresh.outcome(aim, "").capital)
        notices = (*concerning(Method.SIMULATION, shortfall), *self._notices(ratios))
        return Optimum(
            subject=subject_of(self._analysis, notices),
            objective=objective,
            basis=self._request.basis,
            min_ratio=min(ratios.values(), default=None),
            turnover_limit=self._limits.turnover,
            today=today,
            answers=outcomes,
            sharpe_ratios={n: _over(m, m.deviation, everything[n]) for n, m in measured.items()},
            returns_on_capital={n: _over(m, m.scr, everything[n]) for n, m in measured.items()},
            frontier=tuple(
                fresh.outcome(mix, f"Frontier {n}") for n, mix in enumerate(frontier, 1)
            ),
            trades=self._trades(best),
            binding=tuple(self._binding(best, outcomes[objective], ratios)),
        )

    def _refuse(self, place: str, message: str) -> InputError:
        return InputError(self._analysis.sheet.source, [Problem(place, message)])

    def _nearest(self) -> Floats:
        """The allowed mix that takes the least trading."""
        still = np.zeros(len(self._blender.today))
        if (nearest := self._region.extreme(still, charge=1.0)) is not None:
            return nearest
        place = next(iter(self._limits.places.values()), "--limit")
        free = AllowedMixes(self._blender, replace(self._limits, turnover=None)).extreme(
            still, charge=1.0
        )
        if free is None:
            raise self._refuse(
                place, "the bounds on bonds cannot hold beside those on single types."
            )
        needed = np.maximum(free - self._blender.today, 0.0).sum()
        raise self._refuse(
            place,
            f"coming within these bounds takes a turnover of {needed:.1%}, but the limit is "
            f"{self._limits.turnover:.1%}. Raise it, or widen the bounds.",
        )

    def _ratios(self, today: Outcome) -> dict[str, float]:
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

    def _check_reach(self, outcome: Outcome, ratios: dict[str, float]) -> None:
        if _meets(outcome, ratios):
            return
        known = [ratio for basis in ratios if (ratio := outcome.ratio(basis)) is not None]
        if not known or outcome.capital.own_funds <= 0:
            raise self._refuse(
                self._limits.ratio_place,
                "no mix gives a positive SCR ratio, as there are no own funds. Leave the ratio "
                "out, and use --objective scr.",
            )
        mix = ", ".join(
            f"{name} {share:.0%}" for name, share in outcome.shares.items() if share >= 0.005
        )
        within = (
            "the limits"
            if self._limits.places or self._limits.turnover is not None
            else "these types"
        )
        raise self._refuse(
            self._limits.ratio_place,
            f"an SCR ratio of {max(ratios.values()):.0%} is out of reach. The best within {within} "
            f"is {math.floor(1000 * min(known)) / 10:g}%, with {mix}.",
        )

    def _task(
        self, measures: Measures, objective: str, ratios: dict[str, float]
    ) -> tuple[Measure, list[Measure]]:
        """What to make least, and what to keep above zero."""

        def per(risk: Measure) -> Measure:
            return lambda mix, sloped: -per_unit(measures.gain(mix, sloped), risk(mix, sloped))

        costs: dict[str, Measure] = {
            "return": lambda mix, sloped: -10 * measures.gain(mix, sloped),
            "scr": measures.scr,
            "sharpe": lambda mix, sloped: 10 * per(measures.deviation)(mix, sloped),
            "return-on-capital": lambda mix, sloped: 10 * per(measures.scr)(mix, sloped),
        }
        return costs[objective], [measures.surplus(*pair) for pair in ratios.items()]

    def _best(
        self, measures: Measures, objective: str, ratios: dict[str, float], known: list[Floats]
    ) -> Floats:
        """From the best of the mixes that are known."""
        task = self._task(measures, objective, ratios)
        return self._solved(*task, cheapest(*task, known))

    def _frontier(self, measures: Measures, start: Floats) -> list[Floats]:
        """The least SCR for each of some returns, closer together where the risk is low."""
        # The SCR is not convex, but the deviation is, and lies near it.
        calm = self._region.least(measures.deviation, (), start)
        mixes = [self._solved(measures.scr, (), calm, start)]
        boldest = self._region.extreme(measures.excess, charge=1e-9)
        assert boldest is not None
        low, high = (measures.gain(mix)[0] for mix in (mixes[0], boldest))
        if high - low < 1e-9:
            return mixes
        for part in (np.linspace(0, 1, _FRONTIER_POINTS)[1:-1] ** 1.5).tolist():
            wanted, reached = low + part * (high - low), measures.gain(mixes[-1])[0]

            def enough(shares: Floats, sloped: bool, wanted: float = wanted) -> Floats:
                gain = measures.gain(shares, sloped)
                gain[0] -= wanted
                return 10 * gain

            step = (wanted - reached) / (high - reached) if wanted > reached else 0.0
            further = mixes[-1] + step * (boldest - mixes[-1])
            mixes.append(self._solved(measures.scr, [enough], further))
        return [*mixes, boldest]

    def _solved(self, cost: Measure, conditions: Sequence[Measure], *starts: Floats) -> Floats:
        found = self._region.least(cost, conditions, *starts)
        self._done += 1
        if self._progress:
            self._progress(self._done, _FRONTIER_POINTS + 2 * len(OBJECTIVES) - 2)
        return found

    def _confirmed(
        self,
        fresh: Blend,
        measures: Measures,
        objective: str,
        mix: Floats,
        safest: Floats,
        ratios: dict[str, float],
    ) -> Floats:
        """Backs off towards a safer mix, if fresh scenarios show the ratio to be short."""

        def holds(shares: Floats) -> bool:
            return _meets(fresh.outcome(shares, ""), ratios)

        if holds(mix):
            return mix
        higher = {basis: _MARGIN * ratio for basis, ratio in ratios.items()}
        safer = self._region.least(*self._task(measures, objective, higher), mix)
        safer = safer if holds(safer) else safest
        for _ in range(_HALVINGS):
            middle = (mix + safer) / 2
            mix, safer = (mix, middle) if holds(middle) else (middle, safer)
        return safer

    def _trades(self, best: Floats) -> tuple[Trade, ...]:
        blender, region = self._blender, self._region
        columns = (
            blender.today * blender.investments,
            best * blender.investments,
            region.lows,
            region.highs,
        )
        return tuple(
            Trade(kind.name, *row)
            for kind, row in zip(blender.types, np.transpose(columns).tolist(), strict=True)
        )

    def _binding(self, best: Floats, outcome: Outcome, ratios: dict[str, float]) -> list[str]:
        words = {SIMULATION: "simulated", FORMULA: "standard formula"}
        found = [
            f"the {words[basis]} SCR ratio of {least:.0%}"
            for basis, least in ratios.items()
            if (ratio := outcome.ratio(basis)) is not None and ratio < 1.01 * least
        ]
        limit = self._limits.turnover
        if limit is not None and np.maximum(best - self._blender.today, 0.0).sum() > 0.99 * limit:
            found.append(f"the turnover of {100 * limit:.4g}%")
        for group in self._limits.places:
            share = float(best @ [kind in group for kind in self._blender.types])
            for side, bound in zip(("minimum", "maximum"), self._limits.bounds[group], strict=True):
                if 0 < bound < 1 and abs(share - bound) < _AT_A_LIMIT:
                    name = group[0].name if len(group) == 1 else "bonds"
                    found.append(f"the {side} of {100 * bound:.4g}% in {name}")
        return found

    def _notices(self, ratios: dict[str, float]) -> Iterator[Notice]:
        blender = self._blender
        for kind, share in zip(blender.types, blender.today.tolist(), strict=True):
            if not share:
                yield assumption(purchase_terms(blender.base, kind))
        yield assumption(
            "Each type is bought and sold pro rata to its present holdings, at no cost and with no "
            "tax. The best mix is only as good as the assumed returns."
        )
        if not self._limits.places:
            yield assumption(
                "With no limits given, any type that is held may be 0% to 100%. Set --limit."
            )
        if ratios and self._limits.ratio is None:
            yield assumption("With no least SCR ratio given, today's is kept. Set --min-ratio.")
        yield from what_stays(blender.base, in_mixes=True)


def _meets(outcome: Outcome, ratios: dict[str, float]) -> bool:
    figures = {
        SIMULATION: (outcome.capital.own_funds, outcome.capital.scr.value),
        FORMULA: (outcome.formula["eligible_own_funds"], outcome.formula["scr"]),
    }
    return all(
        figures[b][0] >= least * max(figures[b][1], 0.0) * (1 - 1e-12)
        for b, least in ratios.items()
    )


def _over(measures: Measures, risk: Measure, mix: Floats) -> float | None:
    size = risk(mix, False)[0]
    return float(measures.gain(mix)[0] / size) if size > LEAST_RISK else None

"""Works out cases on the same scenarios as the balance sheet that they come from."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from solvency.analyses.filing import filing
from solvency.analyses.preparation import Analysis
from solvency.analyses.stress.events import is_traded
from solvency.analyses.stress.results import Outcome, Subject
from solvency.analyses.stress.trades import amounts_held, shares_held, with_tokens
from solvency.arrays import Floats
from solvency.inputs.types import PositionType
from solvency.notices import Method, Notice, Notices, assumption, concerning, texts, warning
from solvency.problems import joined, quoted
from solvency.simulation.capital import Outcomes, distribution, measure, simulate, solve
from solvency.simulation.equation import YearEnd
from solvency.simulation.estimates import Sample
from solvency.simulation.results import Capital
from solvency.simulation.run import Run
from solvency.simulation.sampler import Draw
from solvency.simulation.sampling import Sampling
from solvency.standard_formula.results import Formula
from solvency.valuation.insurer import Insurer

_NO_SHARE = 1e-9


def subject_of(analysis: Analysis, more: Iterable[Notice] = ()) -> Subject:
    """With what was assumed of it by both methods, and the notices of the study itself."""
    insurer = analysis.insurer
    notices = (
        *concerning(Method.BOTH, analysis.notices),
        *concerning(Method.SIMULATION, analysis.model_notices),
        *more,
        *concerning(Method.FORMULA, filing(analysis).notices),
    )
    said = texts(notices, "assumed"), texts(notices, "warning")
    return Subject(analysis.sheet, insurer.company, insurer.market.source, *said)


def what_stays(insurer: Insurer, *, in_mixes: bool) -> Iterator[Notice]:
    """What does not follow the cases, though one might think so."""
    if entered := [c.risk for c in insurer.charges if c.risk.startswith(("market", "default"))]:
        yield warning(
            f"Entered charges ({joined(entered)}) stay as they are in every case, so the standard "
            "formula's SCR does not show the whole effect of a mix or a shock. Take them off the "
            "Charges sheet to have them worked out."
        )
    if in_mixes and (items := [row.item for row in insurer.own_model.rows.values() if row.curves]):
        yield warning(
            f"The shocked values of {quoted(items)} were made for today's asset mix, and stay as "
            "they are in every mix. Another mix would change the cost of guarantees and the cuts "
            "in bonuses: run your model on it before you decide."
        )
    if in_mixes and (items := [each.item for each in insurer.positions if each.type.is_overlay]):
        yield assumption(
            f"Swaps, forwards and futures keep their nominal in every mix: {quoted(items)}."
        )


def outcome_of(analysis: Analysis, run: Run, name: str, *, drawn: bool = False) -> Outcome:
    """Any balance sheet, revalued in every scenario."""
    engine = analysis.engine
    solution = simulate(engine, run.shared_with(engine.model))
    found = outcome_with(analysis, solution.capital, name, solution.notices)
    return replace(found, distribution=distribution(engine, solution.outcomes)) if drawn else found


def outcome_with(analysis: Analysis, capital: Capital, name: str, notices: Notices) -> Outcome:
    notices = concerning(Method.SIMULATION, notices)
    if capital.own_funds < 0:
        notices += (warning("Basic own funds are negative."),)
    shares = {
        kind.name: share
        for kind, share in shares_held(analysis.insurer).items()
        if abs(share) > _NO_SHARE
    }
    formula = analysis.calculator.result().to_dict()
    found = Outcome(name, analysis.insurer.totals, shares, capital, formula)
    return replace(found, assumed=texts(notices, "assumed"), warnings=texts(notices, "warning"))


def with_trades(mixed: Outcome, today: Outcome, analysis: Analysis) -> Outcome:
    """A mix's outcome, with what it takes and what it brings in money."""
    total = math.fsum(amounts_held(analysis.insurer).values())
    changes = {
        kind: mixed.shares.get(kind, 0.0) - today.shares.get(kind, 0.0)
        for kind in today.shares | mixed.shares
    }
    trades = {kind: total * change for kind, change in changes.items() if abs(change) > _NO_SHARE}
    before, after = today.capital.expected_return, mixed.capital.expected_return
    if before is None or after is None:
        return replace(mixed, trades=trades)
    income = (after - before) * analysis.engine.equation.investments
    return replace(mixed, trades=trades, added_income=income)


class Blender:
    """Mixes of the types held and of some more. A mix is an array of shares, in `types` order."""

    def __init__(self, base: Analysis, more: Iterable[PositionType]) -> None:
        self.base = base.insurer
        whole = replace(base, insurer=with_tokens(self.base, more))
        self.engine, self.calculator = whole.engine, whole.calculator
        amounts = amounts_held(whole.insurer)
        self.types, self._amounts = list(amounts), np.array(list(amounts.values()))
        self.investments = math.fsum(amounts_held(self.base).values())
        self.today = self.array(shares_held(self.base))
        index = {kind: row for row, kind in enumerate(self.types)}
        positions = whole.insurer.positions
        self._rows = np.array(
            [index.get(row.type, -1) if is_traded(row) else -1 for row in positions], np.intp
        )
        groups = np.append(self._rows, np.full(len(self.engine.book.business), -1))
        self._valuer = self.engine.book.valuer(groups, len(self.types))
        modelled = self.engine.own_model
        self._by_factor = modelled.valuers(self._rows, len(self.types)) if modelled else {}

    def array(self, shares: Mapping[PositionType, float]) -> Floats:
        return np.array([shares.get(kind, 0.0) for kind in self.types])

    def values(self, normals: Floats) -> tuple[Floats, YearEnd]:
        """What the investments would be worth if all of one type, for each type; and the rest."""
        chunks = [(self._valuer(s), self.engine.year_end(s)) for s in self.engine.chunks(normals)]
        by_type = np.concatenate([values for values, _ in chunks], axis=1)
        whole = _joined([year_end for _, year_end in chunks])
        return self._as_if_all(by_type, whole.investments), whole

    def covered(self, normals: Floats) -> Floats | None:
        """Likewise, the loss on them that shocked values cover. None where there is none."""
        if not (self._by_factor and self.engine.own_model):
            return None
        parts = []
        for states in self.engine.chunks(normals):
            effects = self.engine.own_model.effects(states)
            gains = [effects.covers[name] * each(states) for name, each in self._by_factor.items()]
            parts.append(self._as_if_all(-np.sum(gains, axis=0), effects.covered_investments))
        return np.concatenate(parts, axis=1)

    def _as_if_all(self, by_type: Floats, whole: Floats) -> Floats:
        untraded = whole - by_type.sum(axis=0)
        by_type *= (self.investments / self._amounts)[:, None]
        by_type += untraded  # once in any mix, as the shares add up to 1
        return by_type

    def scales(self, shares: Floats) -> Floats:
        """Of each position of the engine's insurer."""
        return np.append(shares * self.investments / self._amounts, 1.0)[self._rows]

    def formula(self, shares: Floats, side: str | None = None) -> Formula:
        gain = self.base.totals.basic_own_funds - self.engine.insurer.totals.basic_own_funds
        return self.calculator.result(self.scales(shares), gain, side)

    def run_for(self, shares: Floats, sampling: Sampling) -> Run:
        """Scenarios that are aimed at this mix's losses."""

        def year_end(normals: Floats) -> YearEnd:
            by_type, rest = self.values(normals)
            return _mixed(rest, shares, by_type, self.covered(normals))

        return sampling.run(self.engine, year_end)

    def precise(self, shares: Floats, run: Run, sampling: Sampling) -> "Blend":
        """With enough scenarios for any precision that is asked of this mix."""
        while True:
            blend = Blend(self, run)
            scr = blend.outcome(shares, "").capital.scr
            if (longer := sampling.lengthened(run, scr)) is None:
                return blend
            run = longer


class Blend:
    """Each type's year-end values in one run, from which any mix follows by a weighted sum."""

    def __init__(self, blender: Blender, run: Run) -> None:
        def work(draw: Draw) -> tuple[Floats, YearEnd, Floats, Floats | None]:
            return *blender.values(draw.normals), draw.weights, blender.covered(draw.normals)

        self.blender, self.run = blender, run
        batches = run.shared_with(blender.engine.model).map(work)
        by_type, rest, weights, covered = zip(*batches, strict=True)
        self.covered = None if covered[0] is None else np.concatenate(covered, axis=1)
        self.by_type, self.rest = np.concatenate(by_type, axis=1), _joined(list(rest))
        self.sample = Sample(np.concatenate(weights), np.cumsum(run.sizes) - run.sizes)

    def year_end(self, shares: Floats) -> YearEnd:
        return _mixed(self.rest, shares, self.by_type, self.covered)

    def scr(self, shares: Floats) -> float:
        """That of `outcome`, without its other figures."""
        engine = self.blender.engine
        outcomes = Outcomes.of(engine.equation, self.year_end(shares), self.sample)
        found = solve(outcomes, engine.insurer.assumptions.levels.scr)
        return (found or measure(engine, outcomes, self.run).capital.scr).value

    def outcome(self, shares: Floats, name: str, *, drawn: bool = False) -> Outcome:
        blender = self.blender
        outcomes = Outcomes.of(blender.engine.equation, self.year_end(shares), self.sample)
        solution = measure(blender.engine, outcomes, self.run)
        return Outcome(
            name,
            blender.base.totals,
            {
                k.name: share
                for k, share in zip(blender.types, shares.tolist(), strict=True)
                if share
            },
            replace(solution.capital, own_funds=blender.base.totals.basic_own_funds),
            blender.formula(shares).to_dict(),
            mix=name,
            assumed=texts(concerning(Method.SIMULATION, solution.notices), "assumed"),
            warnings=texts(concerning(Method.SIMULATION, solution.notices), "warning"),
            distribution=distribution(blender.engine, outcomes) if drawn else None,
        )


def _mixed(rest: YearEnd, shares: Floats, by_type: Floats, covered: Floats | None) -> YearEnd:
    mixed = rest._replace(investments=shares @ by_type)
    return mixed if covered is None else mixed._replace(covered=shares @ covered)


def _joined(parts: list[YearEnd]) -> YearEnd:
    return YearEnd(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))

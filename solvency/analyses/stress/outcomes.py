"""Works out cases on the same scenarios as the balance sheet that they come from."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from solvency.analyses.preparation import Prepared
from solvency.analyses.stress.results import Outcome, Subject
from solvency.analyses.stress.trades import amounts_held, is_traded, shares_held, with_tokens
from solvency.arrays import Floats
from solvency.inputs.types import PositionType
from solvency.problems import Notes, joined
from solvency.simulation.capital import Outcomes, distribution, measure, simulate
from solvency.simulation.equation import YearEnd
from solvency.simulation.estimates import Sample
from solvency.simulation.results import Capital
from solvency.simulation.run import Progress, Run
from solvency.simulation.sampler import Draw
from solvency.simulation.sampling import Sampling
from solvency.standard_formula.filing import filing
from solvency.standard_formula.results import Formula

_NO_SHARE = 1e-9


def subject_of(ready: Prepared) -> Subject:
    """Call it once the figures are worked out, as that is when assumptions show."""
    filing(ready.calculator, ready.books)
    notes, source = ready.notes, ready.portfolio.market.source
    return Subject(ready.sheet, ready.company, source, tuple(notes.assumed), tuple(notes.warnings))


def warn_of_entered_charges(ready: Prepared) -> None:
    entered = [c.risk for c in ready.sheet.charges if c.risk.startswith(("market", "default"))]
    if entered:
        ready.notes.warn(
            f"Entered charges ({joined(entered)}) stay as they are in every case, so the standard "
            "formula's SCR does not show the whole effect of a mix or a shock. Take them off the "
            "Charges sheet to have them worked out."
        )


def outcome_of(ready: Prepared, run: Run, name: str, *, drawn: bool = False) -> Outcome:
    """Any balance sheet, revalued in every scenario."""
    engine, notes = ready.engine, Notes()
    solution = simulate(engine, run.shared_with(engine.model), notes)
    found = outcome_with(ready, solution.capital, name, notes)
    return replace(found, distribution=distribution(engine, solution.outcomes)) if drawn else found


def today_of(ready: Prepared, sampling: Sampling, progress: Progress | None) -> tuple[Run, Outcome]:
    """The base case, and the scenarios that it needs, on which all others then run."""
    notes = Notes()
    run, solution = sampling.solve(ready.engine, notes, progress)
    return run, outcome_with(ready, solution.capital, "Today", notes)


def outcome_with(ready: Prepared, capital: Capital, name: str, notes: Notes) -> Outcome:
    if capital.own_funds < 0:
        notes.warn("Basic own funds are negative.")
    shares = {
        kind.name: share for kind, share in shares_held(ready).items() if abs(share) > _NO_SHARE
    }
    formula = ready.calculator.result().to_dict()
    found = Outcome(name, ready.totals, shares, capital, formula)
    return replace(found, assumed=tuple(notes.assumed), warnings=tuple(notes.warnings))


class Blender:
    """Mixes of the types held and of some more. A mix is an array of shares, in `types` order."""

    def __init__(self, base: Prepared, more: Iterable[PositionType]) -> None:
        self.base, self.ready = base, with_tokens(base, more)
        self.engine = self.ready.engine
        amounts = amounts_held(self.ready)
        self.types, self._amounts = list(amounts), np.array(list(amounts.values()))
        self.investments = math.fsum(amounts_held(base).values())
        self.today = self.array(shares_held(base))
        index = {kind: row for row, kind in enumerate(self.types)}
        positions = self.ready.sheet.positions
        self._rows = np.array(
            [index.get(row.type, -1) if is_traded(row) else -1 for row in positions], np.intp
        )
        groups = np.append(self._rows, np.full(len(self.engine.book.business), -1))
        self._valuer = self.engine.book.valuer(groups, len(self.types))

    def array(self, shares: Mapping[PositionType, float]) -> Floats:
        return np.array([shares.get(kind, 0.0) for kind in self.types])

    def values(self, normals: Floats) -> tuple[Floats, YearEnd]:
        """What the investments would be worth if all of one type, for each type; and the rest."""
        chunks = [(self._valuer(s), self.engine.year_end(s)) for s in self.engine.chunks(normals)]
        by_type = np.concatenate([values for values, _ in chunks], axis=1)
        whole = _joined([year_end for _, year_end in chunks])
        untraded = whole.investments - by_type.sum(axis=0)
        by_type *= (self.investments / self._amounts)[:, None]
        by_type += untraded  # once in any mix, as the shares add up to 1
        return by_type, whole

    def formula(self, shares: Floats) -> Formula:
        scales = np.append(shares * self.investments / self._amounts, 1.0)[self._rows]
        gain = self.base.totals.assets - self.ready.totals.assets
        return self.ready.calculator.result(scales, gain)

    def aimed_at(self, shares: Floats, sampling: Sampling) -> "Blend":
        """On scenarios that suit this mix, and enough for any precision that is asked of it."""

        def year_end(normals: Floats) -> YearEnd:
            by_type, rest = self.values(normals)
            return rest._replace(investments=shares @ by_type)

        run = sampling.run(self.engine, year_end)
        while True:
            blend = Blend(self, run)
            scr = blend.outcome(shares, "").capital.scr
            if (longer := sampling.lengthened(run, scr, self.base.notes)) is None:
                return blend
            run = longer


class Blend:
    """Each type's year-end values in one run, from which any mix follows by a weighted sum."""

    def __init__(self, blender: Blender, run: Run) -> None:
        def work(draw: Draw) -> tuple[Floats, YearEnd, Floats]:
            return *blender.values(draw.normals), draw.weights

        self.blender, self.run = blender, run
        by_type, rest, weights = zip(*run.shared_with(blender.engine.model).map(work), strict=True)
        self.by_type, self.rest = np.concatenate(by_type, axis=1), _joined(list(rest))
        self.sample = Sample(np.concatenate(weights), np.cumsum(run.sizes) - run.sizes)

    def year_end(self, shares: Floats) -> YearEnd:
        return self.rest._replace(investments=shares @ self.by_type)

    def outcome(self, shares: Floats, name: str, *, drawn: bool = False) -> Outcome:
        blender, notes = self.blender, Notes()
        outcomes = Outcomes.of(blender.engine.equation, self.year_end(shares), self.sample)
        capital = measure(blender.engine, outcomes, self.run, notes).capital
        return Outcome(
            name,
            blender.base.totals,
            {
                k.name: share
                for k, share in zip(blender.types, shares.tolist(), strict=True)
                if share
            },
            replace(capital, own_funds=blender.base.totals.basic_own_funds),
            blender.formula(shares).to_dict(),
            mix=name,
            assumed=tuple(notes.assumed),
            warnings=tuple(notes.warnings),
            distribution=distribution(blender.engine, outcomes) if drawn else None,
        )


def _joined(parts: list[YearEnd]) -> YearEnd:
    return YearEnd(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))

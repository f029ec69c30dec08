"""Splits the SCR by risk and by position.

A balance sheet that holds just the SCR has a value at risk of exactly the SCR. So Euler's
contributions are the mean losses of its parts in the scenarios whose total loss is the SCR.
"""

import math
from dataclasses import replace

import numpy as np

from solvency.arrays import Floats, Indices, sums
from solvency.inputs.types import TYPES, Role
from solvency.market.risks import Risk
from solvency.market.states import MarketStates
from solvency.measures import value_at_risk
from solvency.simulation.capital import Solution
from solvency.simulation.engine import Engine
from solvency.simulation.pilot import aimed_sampler
from solvency.simulation.results import Attribution, PositionShare, RiskShare, TypeShare
from solvency.simulation.run import Run
from solvency.simulation.sampler import Draw, Sampler, generator
from solvency.simulation.story import tell
from solvency.valuation.pricers import Growth

# Shares need less precision than the SCR that they add up to.
_SCENARIOS, _UNAIMED_BLOCKS = 32768, 8
_WINDOW = 0.3  # of the tail's probability, on each side of the SCR
_STAND_ALONE_POSITIONS = 100
_ALONE_STREAM, _ALONE_SCENARIOS = 2, 8192
_BUSINESS = "business"


def attribute(engine: Engine, run: Run, solution: Solution) -> Attribution:
    return _Attributor(engine, run.first(_SCENARIOS), solution).result()


class _Attributor:
    def __init__(self, engine: Engine, run: Run, solution: Solution) -> None:
        equation, scr = solution.equation, solution.capital.scr.value
        self._engine, self._model, self._book = engine, engine.model, engine.book
        self._equation, self._run, self._scr = equation, run, scr
        self._level = engine.insurer.assumptions.levels.scr
        self._dust = 1e-10 * engine.size
        self._scale = equation.scale(scr)
        self._scales = np.where(engine.is_investment, self._scale, 1.0)
        self._opening = self._book.opening * self._scales
        self._total = self._book.valuer(np.zeros(len(self._scales), np.intp), 1, self._scales)
        self._undisturbed = float(self._total(MarketStates(1))[0, 0])
        # The scenarios around the SCR, with weights under which their mean loss is the SCR.
        self._scores, self._weights = self._window(solution)
        self._states = self._model.states(self._scores)
        year_end, cut = engine.with_cut(self._states)
        self._absorbed = float((equation.absorbed(year_end, self._scale) + cut) @ self._weights)

    def result(self) -> Attribution:
        contributions = self._position_contributions()
        order = np.argsort(-np.abs(contributions), kind="stable")
        positions = self._engine.insurer.positions
        kinds = [position.type.name for position in positions]
        kinds += [_BUSINESS] * len(self._book.business)
        names = [name for name in (*TYPES, _BUSINESS) if name in set(kinds)]
        by_type = np.array([names.index(kind) for kind in kinds], np.intp)
        largest = order[:_STAND_ALONE_POSITIONS]
        of_types, of_largest = self._stand_alone(by_type, len(names), largest)

        items = [*(position.item for position in positions), *self._book.business]
        values = [position.value for position in positions]
        alone = dict(zip(largest.tolist(), of_largest, strict=True))
        type_values = sums(by_type[: len(values)], values, len(names))
        type_contributions = sums(by_type, contributions, len(names))
        risks = self._risk_shares()
        moves, story = tell(self._model, self._states, self._weights, risks, self._scr)
        return Attribution(
            risks=risks,
            types=tuple(
                TypeShare(
                    name,
                    None if name == _BUSINESS else float(type_values[index]),
                    of_types[index],
                    self._cleaned(type_contributions[index]),
                )
                for index, name in enumerate(names)
                if name == _BUSINESS or TYPES[name].role is not Role.SUBORDINATED
            ),
            positions=tuple(
                PositionShare(
                    items[owner],
                    kinds[owner],
                    values[owner] if owner < len(values) else None,
                    alone.get(owner),
                    self._cleaned(contributions[owner]),
                )
                for owner in order.tolist()
            ),
            moves=moves,
            story=story,
        )

    def _cleaned(self, amount: float) -> float:
        return float(amount) if abs(amount) > self._dust else 0.0

    def _window(self, solution: Solution) -> tuple[Floats, Floats]:
        count = sum(self._run.sizes)
        gaps, weights = solution.needs[:count] - self._scr, solution.outcomes.sample.weights[:count]
        wanted = _WINDOW * (1 - self._level) * weights.sum()
        near = np.zeros(count, bool)
        for side in (np.flatnonzero(gaps <= 0), np.flatnonzero(gaps > 0)):
            nearest = side[np.argsort(np.abs(gaps[side]), kind="stable")]
            near[nearest[: np.searchsorted(np.cumsum(weights[nearest]), wanted) + 1]] = True
        start, chosen = 0, []
        for batch in self._run.map(lambda draw: draw.normals):
            chosen.append(batch[:, near[start : start + batch.shape[1]]])
            start += batch.shape[1]
        normals = np.hstack(chosen)
        gaps = self._equation.loss(self._engine.run(normals), self._scale) - self._scr
        weights = weights[near]
        # Each side is weighted by the other's mean distance, so that the distances cancel.
        sides = [side for side in (gaps <= 0, gaps > 0) if side.any()]
        distances = [abs(np.average(gaps[side], weights=weights[side])) for side in sides]
        for part, share in zip(sides, distances[::-1] if len(sides) > 1 else [1.0], strict=True):
            weights[part] *= share / weights[part].sum()
        return self._model.scores(normals), weights / weights.sum()

    def _position_contributions(self) -> Floats:
        means = self._book.mean_values(self._states, self._weights)
        contributions = self._opening - self._scales * means
        if self._absorbed:
            benefits = np.where(self._engine.is_benefit, self._opening, 0.0)
            contributions -= self._absorbed * benefits / benefits.sum()
        return contributions

    def _stand_alone(
        self, by_type: Indices, types: int, largest: Indices
    ) -> tuple[list[float], list[float]]:
        """The value at risk of each type, and of each of the largest positions."""
        by_position = np.full(len(by_type), -1, np.intp)
        by_position[largest] = np.arange(len(largest))
        openings = np.append(sums(by_type, self._opening, types), self._opening[largest])
        valuers = [
            self._book.valuer(by_type, types, self._scales),
            self._book.valuer(by_position, len(largest), self._scales),
        ]

        # Twice the run's scenarios, so that a quick run is quick here too.
        block_count = min(max(2 * sum(self._run.sizes) // _ALONE_SCENARIOS, 1), _UNAIMED_BLOCKS)
        count = block_count * _ALONE_SCENARIOS
        # A value at risk is the least of so many worst losses, so no block need keep more.
        kept = count - math.ceil(count * self._level) + 1

        def work(draw: Draw) -> Floats:
            values = []
            for states in self._engine.chunks(draw.normals):
                growth: Growth = {}
                values.append(np.concatenate([valuer(states, growth) for valuer in valuers]))
            losses = openings[:, None] - np.concatenate(values, axis=1)
            first = max(losses.shape[1] - kept, 0)
            return np.partition(losses, first)[:, first:].copy()

        # Each part has its losses in a direction of its own, so these scenarios have no aim.
        even = replace(self._run, sampler=Sampler(np.eye(self._model.dimension)))
        blocks = list(replace(even, sizes=[_ALONE_SCENARIOS] * block_count).map(work))
        worst = np.partition(np.concatenate(blocks, axis=1), -kept)
        amounts = [self._cleaned(amount) for amount in worst[:, -kept]]
        return amounts[:types], amounts[types:]

    def _unadjusted(self, scores: Floats, risks: set[Risk]) -> MarketStates:
        """Risks are measured before the volatility adjustment's move, which is an offset."""
        return replace(self._model.states(scores, risks), adjustments={})

    def _alone(self, risk: Risk) -> float:
        """A risk's own value at risk, on scenarios aimed at it and drawn for its inputs only."""
        expand = self._model.inputs_of(risk)

        def loss(normals: Floats) -> Floats:
            states = self._unadjusted(self._model.scores(expand @ normals, risk.module), {risk})
            losses: Floats = self._undisturbed - self._total(states)[0]
            return losses

        seed = self._run.seed
        sampler = aimed_sampler(loss, expand.shape[1], [self._level], seed)
        normals, weights = sampler.draw(generator(seed, _ALONE_STREAM), _ALONE_SCENARIOS)
        return self._cleaned(value_at_risk(loss(normals), self._level, weights))

    def _risk_shares(self) -> tuple[RiskShare, ...]:
        """Each risk's loss when it comes first and when it comes last, averaged.

        That shares what two risks do together equally between them, as Shapley's value does.
        The little that is left is shared by size.
        """
        risks = self._model.risks

        def loss(at_work: set[Risk]) -> float:
            values = self._total(self._unadjusted(self._scores, at_work))[0]
            return self._undisturbed - float(values @ self._weights)

        whole = loss(set(risks))
        parts = np.array([loss({risk}) + whole - loss(set(risks) - {risk}) for risk in risks]) / 2
        if size := np.abs(parts).sum():
            parts += (whole - parts.sum()) * np.abs(parts) / size
        stand_alone = [self._alone(risk) for risk in risks]
        shares = [
            RiskShare(risk.label, risk.module, alone, self._cleaned(part))
            for risk, alone, part in zip(risks, stand_alone, parts, strict=True)
        ]
        adjusted = whole
        if self._states.adjustments:
            adjusted = self._undisturbed - float(self._total(self._states)[0] @ self._weights)
        offsets = {
            "Spread earned": self._cleaned(math.fsum(self._opening) - self._undisturbed),
            "Volatility adjustment": self._cleaned(adjusted - whole),
            "Discretionary benefits": self._cleaned(-self._absorbed),
        }
        shares += [RiskShare(name, "Offsets", amount, amount) for name, amount in offsets.items()]
        return tuple(share for share in shares if share.stand_alone or share.contribution)

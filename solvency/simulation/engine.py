"""Values a book in the scenarios of a model, and solves the ruin equation in each."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from solvency.arrays import Floats, Mask
from solvency.assumptions.overlay import Overlay
from solvency.inputs.types import Role
from solvency.liabilities.insurance_risk import Stake
from solvency.market.states import MarketStates
from solvency.scenarios.model import ScenarioModel
from solvency.simulation.equation import RuinEquation, YearEnd
from solvency.valuation.book import Book
from solvency.valuation.claims import ClaimsModel
from solvency.valuation.insurer import Insurer
from solvency.valuation.mapping import map_to_year_end
from solvency.valuation.pricers import Growth

_INVESTMENTS, _REST, _BENEFITS = range(3)
# Valuing needs about three times the memory of its inputs. In chunks it needs no more than they
# do, and each chunk reuses the pages of the last. A small chunk costs more in calls than it saves.
_CHUNKS, _SMALLEST_CHUNK, _LARGEST_CHUNK = 3, 2048, 16384


class Engine:
    def __init__(
        self,
        insurer: Insurer,
        overlay: Overlay,
        stakes: Sequence[Stake],
        claims: ClaimsModel | None,
    ) -> None:
        book, self.own_model, of_debtors = map_to_year_end(insurer, stakes, claims)
        self.insurer, self.book = insurer, book
        self.model = ScenarioModel(book.exposures, overlay)
        self.notices = (*of_debtors, *self.model.notices)
        groups, sharing = np.full(len(book.opening), _REST, np.intp), insurer.profit_sharing
        for owner, position in enumerate(insurer.positions):
            if position.type.role is Role.INVESTMENT:
                groups[owner] = _INVESTMENTS
        groups[[insurer.indices[owner] for owner in sharing.owners]] = _BENEFITS
        self.is_investment: Mask = groups == _INVESTMENTS
        self.is_benefit: Mask = groups == _BENEFITS
        self.size = float(np.abs(book.opening).sum())
        self._value = book.valuer(groups, 3)
        self._underwriting = _beyond_investments(book, insurer).valuer(np.zeros_like(groups), 1)
        investments = math.fsum(book.opening[self.is_investment])
        self.equation = RuinEquation(
            investments=investments,
            own_funds=math.fsum(book.opening),
            absorbency=sharing if sharing.share else None,
            pro_rata=investments > 1e-9 * self.size,
            participating=sharing.investments,
        )

    def year_end(self, states: MarketStates) -> YearEnd:
        return self.with_cut(states)[0]

    def with_cut(self, states: MarketStates) -> tuple[YearEnd, Floats]:
        """And the cut in bonuses that shocked values give, which the year end holds already."""
        growth: Growth = {}
        effects = None
        if self.own_model:
            effects = self.own_model.effects(states)
            growth[self.own_model] = effects.corrections
        investments, rest, benefits = self._value(states, growth)
        rest += benefits
        shared_loss = self.equation.own_funds - self.equation.investments - rest
        if effects:
            shared_loss += effects.corrections.sum(axis=0) - effects.covered_rest
        if self.equation.absorbency:
            shared_loss *= self.equation.participating
            shared_loss -= self._underwriting(states, growth)[0]
        benefits = np.maximum(-benefits, 0.0)
        if effects is None:
            nothing = np.zeros(states.count)
            return YearEnd(investments, rest, shared_loss, benefits, nothing), nothing
        most = self.insurer.own_model.most_absorbed(self.insurer.profit_sharing.bound, benefits)
        cut, covered = np.minimum(effects.cut, most), effects.covered_investments
        return YearEnd(investments, rest + cut, shared_loss, most - cut, covered), cut

    def run(self, normals: Floats) -> YearEnd:
        """The year end for standard normal inputs of shape (dimension, scenarios)."""
        chunks = map(self.year_end, self.chunks(normals))
        return YearEnd(*(np.concatenate(parts) for parts in zip(*chunks, strict=True)))

    def chunks(self, normals: Floats) -> Iterator[MarketStates]:
        count = normals.shape[1]
        size = min(max(math.ceil(count / _CHUNKS), _SMALLEST_CHUNK), _LARGEST_CHUNK)
        for start in range(0, count, size):
            yield self.model.states(self.model.scores(normals[:, start : start + size]))


def _beyond_investments(book: Book, insurer: Insurer) -> Book:
    """Each insurance risk, times what participates of it less what does of a market loss."""
    sharing = insurer.profit_sharing
    blocks = []
    for block in book.blocks:
        if block.shared is not None:
            beyond = block.shared[:, None] - sharing.investments
            blocks.append(block._replace(amounts=block.amounts * beyond))
    return replace(book, blocks=tuple(blocks))

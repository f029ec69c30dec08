"""What the shocked values of an insurer's own model change in a batch of year-end states.

The factors' changes add up. Each takes the place of what that factor alone does to the row.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solvency.arrays import Floats, Indices, Mask
from solvency.inputs.shocked_values import INTEREST, SPREAD
from solvency.inputs.types import Role
from solvency.liabilities.insurance_risk import Stake
from solvency.liabilities.own_model import ModelledRow
from solvency.market.risks import LIFE_RISKS, Risk
from solvency.market.states import CurveKey, MarketStates
from solvency.valuation.book import Block, Valuer
from solvency.valuation.insurer import Insurer
from solvency.valuation.own_model import currency_of
from solvency.valuation.pricers import Growth

_INVESTMENTS, _OTHER_ASSETS, _REST, _FIRST_OWNER = range(4)


class Effects(NamedTuple):
    """Each has an entry for each state."""

    corrections: Floats  # to own funds, a row for each of the pricer's owners
    cut: Floats  # of bonuses, before any bound
    # The losses whose sharing with policyholders the model has allowed for already.
    covered_investments: Floats
    covered_rest: Floats
    covers: dict[str, Floats]  # by factor: the part of participating business that it covers


class FactorValuer:
    """What one factor alone adds to the value of groups of positions."""

    def __init__(
        self, insurer: Insurer, factor: str, blocks: Sequence[Block], groups: Indices, count: int
    ) -> None:
        reached = np.array([insurer.own_model.reaches(factor, h) for h in insurer.holdings])
        kept = [
            block._replace(amounts=block.amounts * reached[block.holdings, None], credit=None)
            for block in blocks
            if reached[block.holdings].any()
        ]
        self._factor, self._value = factor, Valuer.of(kept, (), groups, count)
        self.undisturbed = self._value(MarketStates(1))

    def __call__(self, states: MarketStates) -> Floats:
        alone = MarketStates(states.count, bridges=states.bridges)
        if self._factor == INTEREST:
            alone = replace(alone, curves=states.curves)
        elif self._factor == SPREAD:
            alone = replace(alone, spreads=states.spreads, spread_reversion=states.spread_reversion)
        elif code := currency_of(self._factor):
            rates = {k: v for k, v in states.exchange_rates.items() if k == code}
            alone = replace(alone, exchange_rates=rates)
        else:
            alone = replace(alone, prices=states.prices)
        return self._value(alone) - self.undisturbed


class OwnModelPricer:
    """Its units are the corrections to the modelled rows, then to the discretionary benefits."""

    def __init__(self, insurer: Insurer, blocks: Sequence[Block], stakes: Sequence[Stake]) -> None:
        self._insurer, self._model, self._blocks = insurer, insurer.own_model, blocks
        self._stakes = [stake for stake in stakes if stake.cut is not None]
        self._owners = [*self._model.rows, *insurer.profit_sharing.owners]
        kinds = (each.type for each in insurer.positions)
        groups = np.array(
            [
                _INVESTMENTS
                if k.role is Role.INVESTMENT
                else _OTHER_ASSETS
                if k.is_asset
                else _REST
                for k in kinds
            ],
            np.intp,
        )
        owners = np.array([insurer.indices[owner] for owner in self._owners], np.intp)
        groups[owners] = _FIRST_OWNER + np.arange(len(owners))
        self._valuers = self.valuers(groups, _FIRST_OWNER + len(owners))
        self.block = Block(self, insurer.market.currency, owners, np.eye(len(owners)))

    def valuers(self, groups: Indices, count: int) -> dict[str, FactorValuer]:
        return {
            factor: FactorValuer(self._insurer, factor, self._blocks, groups, count)
            for factor in self._model.factors
        }

    def __call__(self, states: MarketStates, growth: Growth) -> Floats:
        if self not in growth:
            growth[self] = self.effects(states).corrections
        return np.asarray(growth[self], np.float64)

    def effects(self, states: MarketStates) -> Effects:
        corrections = np.zeros((len(self._owners), states.count))
        cut, investments, rest = np.zeros((3, states.count))
        covers, benefits = {}, len(self._model.rows)
        for factor, valuer in self._valuers.items():
            changes, cover = valuer(states), np.zeros(states.count)
            own = changes[_FIRST_OWNER:]
            for index, row in enumerate(self._model.rows.values()):
                if curve := row.curves.get(factor):
                    response = curve.response(self._move(factor, row, states, changes))
                    corrections[index] -= response.rise + response.covered * own[index]
                    cut += response.cut
                    cover += row.weight * response.covered
            # The net values hold all that a shock does to the discretionary benefits.
            corrections[benefits:] -= cover * own[benefits:]
            investments -= cover * changes[_INVESTMENTS]
            rest -= cover * changes[_OTHER_ASSETS:].sum(axis=0)
            covers[factor] = cover
        for stake in self._stakes:
            if stake.cut and stake.risk in states.losses:
                cut += np.maximum(stake.cut * stake.amount * states.losses[stake.risk], 0.0)
        return Effects(corrections, cut, investments, rest, covers)

    def beyond(self, states: MarketStates) -> Iterator[tuple[str, Mask]]:
        """Each risk, with the states in which it goes further than a given shock."""
        for factor, valuer in self._valuers.items():
            changes = valuer(states)
            for row in self._model.following(factor).values():
                yield factor, row.curves[factor].is_beyond(self._move(factor, row, states, changes))
        for stake in self._stakes:
            if (risk := Risk.of(stake.risk)) in LIFE_RISKS:
                yield risk.label.lower(), states.losses[stake.risk] > 1

    def _move(self, factor: str, row: ModelledRow, states: MarketStates, changes: Floats) -> Floats:
        if factor == INTEREST:
            if (move := states.curves.get(CurveKey(row.currency))) is None:
                return np.zeros(1)
            left = np.maximum(row.payments.years - 1, 0.0)
            return row.rate_move(self._insurer.market.basic(row.currency), move(left))
        if factor == SPREAD:
            bonds = math.fsum(self._valuers[factor].undisturbed[:_REST, 0])
            return np.asarray(changes[:_REST].sum(axis=0) / bonds) if bonds > 0 else np.zeros(1)
        if code := currency_of(factor):
            return states.exchange_rates.get(code, np.ones(1)) - 1
        return self._model.index_move(factor, states.prices)

"""A balance sheet as amounts of priced units, and its value in any market state."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvency.arrays import Floats, Indices, sums
from solvency.market.states import MarketStates, Obligor
from solvency.scenarios.drivers import Exposures
from solvency.valuation.holdings import Holding
from solvency.valuation.pricers import Growth, Pricer

NO_OBLIGOR = -1


class Block(NamedTuple):
    """Holdings that share a pricer and a currency, one row each."""

    pricer: Pricer
    currency: str
    owners: Indices
    amounts: Floats  # (rows, units); a liability's are negative
    obligors: Indices  # into the book's obligors, or NO_OBLIGOR
    losses_given_default: Floats
    holdings: Sequence[Holding] = ()  # none for insurance losses


@dataclass(frozen=True, eq=False)
class Book:
    """Owners are the balance sheet's positions, followed by the business that is not on it."""

    blocks: tuple[Block, ...]
    exposures: Exposures
    opening: Floats  # what each owner adds to own funds today
    business: tuple[str, ...]

    def valuer(self, groups: Indices, count: int, scales: Floats | None = None) -> "Valuer":
        """Values sums of owners. `groups` gives each owner's sum, or -1 to leave it out."""
        lots = [_lot(block, groups, scales) for block in self.blocks]
        return Valuer([lot for lot in lots if len(lot.groups)], self.exposures.obligors, count)

    def by_holding(self, state: MarketStates) -> Iterator[tuple[Holding, float]]:
        """What each holding adds to own funds in one state, with no defaults."""
        growth: Growth = {}
        for block in self.blocks:
            units = block.pricer(state, growth) * state.exchange_rates.get(block.currency, 1.0)
            yield from zip(block.holdings, (block.amounts @ units[:, 0]).tolist(), strict=False)

    def mean_values(self, states: MarketStates, weights: Floats) -> Floats:
        """Each owner's value averaged over the states, with weights that add up to 1."""
        totals = np.zeros(len(self.opening))
        growth: Growth = {}
        for block in self.blocks:
            units = block.pricer(states, growth) * weights
            units *= states.exchange_rates.get(block.currency, 1.0)
            values = block.amounts @ units.sum(axis=1)
            for index in (
                sorted(set(block.obligors.tolist()) - {NO_OBLIGOR}) if states.defaults else ()
            ):
                share = states.defaults.get(self.exposures.obligors[index])
                if share is not None:
                    rows = block.obligors == index
                    lost = block.amounts[rows] @ (units @ share)
                    values[rows] -= block.losses_given_default[rows] * lost
            totals += sums(block.owners, values, len(totals))
        return totals


class _Lot(NamedTuple):
    """A block with its rows added up: one for each group, then one for each default in it."""

    pricer: Pricer
    currency: str
    amounts: Floats
    groups: list[int]
    defaults: list[tuple[int, int]]  # the row that loses, and the obligor


def _lot(block: Block, groups: Indices, scales: Floats | None) -> _Lot:
    kept = groups[block.owners] >= 0
    owners, obligors, amounts = block.owners[kept], block.obligors[kept], block.amounts[kept]
    if scales is not None:
        amounts = amounts * scales[owners, None]
    present, rows = np.unique(groups[owners], return_inverse=True)
    risky = obligors != NO_OBLIGOR
    width = int(obligors.max(initial=0)) + 1
    pairs, pair_rows = np.unique(rows[risky] * width + obligors[risky], return_inverse=True)
    at_risk = amounts[risky] * block.losses_given_default[kept][risky, None]
    summed = np.zeros((len(present) + len(pairs), amounts.shape[1]))
    np.add.at(summed, rows, amounts)
    np.add.at(summed, len(present) + pair_rows, at_risk)
    defaults = [divmod(int(pair), width) for pair in pairs]
    return _Lot(block.pricer, block.currency, summed, present.tolist(), defaults)


@dataclass(frozen=True, eq=False)
class Valuer:
    """Its cost for each state does not grow with the number of positions."""

    lots: Sequence[_Lot]
    obligors: Sequence[Obligor]
    count: int

    def __call__(self, states: MarketStates, growth: Growth | None = None) -> Floats:
        """Each group's value in each state, discounted to today: shape (groups, states)."""
        totals = np.zeros((self.count, states.count))
        growth = {} if growth is None else growth
        for lot in self.lots:
            values = lot.amounts @ lot.pricer(states, growth)
            if (rate := states.exchange_rates.get(lot.currency)) is not None:
                values = values * rate
            for group, value in zip(lot.groups, values, strict=False):
                totals[group] += value
            for (row, obligor), at_risk in zip(
                lot.defaults, values[len(lot.groups) :], strict=True
            ):
                if (share := states.defaults.get(self.obligors[obligor])) is not None:
                    totals[lot.groups[row]] -= at_risk * share
        return totals

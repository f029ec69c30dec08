"""A balance sheet as amounts of priced units, and its value in any market state."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvency.arrays import Floats, Indices, sums
from solvency.market.states import MarketStates, Obligor
from solvency.scenarios.drivers import Exposures
from solvency.valuation.pricers import Growth, Pricer

NO_OBLIGOR = -1
_NO_HOLDINGS = np.empty(0, np.intp)


class Block(NamedTuple):
    """Legs that share a pricer and a currency, one row each."""

    pricer: Pricer
    currency: str
    owners: Indices
    amounts: Floats  # (rows, units); a liability's are negative
    holdings: Indices = _NO_HOLDINGS  # into the insurer's; none for the losses from a risk
    # Each row's index among the book's obligors, or NO_OBLIGOR, and its loss given default.
    credit: tuple[Indices, Floats] | None = None
    shared: Floats | None = None  # of each row's insurance loss, the part on participating business

    def in_state(self, state: MarketStates, growth: Growth) -> Floats:
        """Each row's value in a single state, with no defaults."""
        units = self.pricer(state, growth) * state.exchange_rates.get(self.currency, 1.0)
        return np.asarray(self.amounts @ units[:, 0])


@dataclass(frozen=True, eq=False)
class Book:
    """Owners are the insurer's positions, followed by the business that is not on it."""

    blocks: tuple[Block, ...]
    exposures: Exposures
    opening: Floats  # what each owner adds to own funds today
    business: tuple[str, ...]

    def valuer(self, groups: Indices, count: int, scales: Floats | None = None) -> "Valuer":
        """Values sums of owners. `groups` gives each owner's sum, or -1 to leave it out."""
        return Valuer.of(self.blocks, self.exposures.obligors, groups, count, scales)

    def mean_values(self, states: MarketStates, weights: Floats) -> Floats:
        """Each owner's value averaged over the states, with weights that add up to 1."""
        totals = np.zeros(len(self.opening))
        growth: Growth = {}
        for block in self.blocks:
            units = block.pricer(states, growth) * weights
            units *= states.exchange_rates.get(block.currency, 1.0)
            values = block.amounts @ units.sum(axis=1)
            if block.credit and states.defaults:
                obligors, losses = block.credit
                for index in sorted(set(obligors.tolist()) - {NO_OBLIGOR}):
                    if (share := states.defaults.get(self.exposures.obligors[index])) is not None:
                        rows = obligors == index
                        values[rows] -= losses[rows] * (block.amounts[rows] @ (units @ share))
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
    obligors, losses = block.credit or (np.full(len(kept), NO_OBLIGOR), np.zeros(len(kept)))
    owners, obligors, amounts = block.owners[kept], obligors[kept], block.amounts[kept]
    if scales is not None:
        amounts = amounts * scales[owners, None]
    present, rows = np.unique(groups[owners], return_inverse=True)
    risky = obligors != NO_OBLIGOR
    width = int(obligors.max(initial=0)) + 1
    pairs, pair_rows = np.unique(rows[risky] * width + obligors[risky], return_inverse=True)
    at_risk = amounts[risky] * losses[kept][risky, None]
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

    @classmethod
    def of(
        cls,
        blocks: Sequence[Block],
        obligors: Sequence[Obligor],
        groups: Indices,
        count: int,
        scales: Floats | None = None,
    ) -> "Valuer":
        lots = (_lot(block, groups, scales) for block in blocks)
        return cls([lot for lot in lots if lot.groups], obligors, count)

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

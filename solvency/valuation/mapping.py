"""Maps an insurer onto priced units, once: payments onto a grid by curve and rating."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import TypeVar

import numpy as np

from solvency.arrays import Floats, Indices, grouped, sums
from solvency.inputs.shocked_values import INTEREST
from solvency.inputs.types import RECOVERABLE, Role
from solvency.instruments.legs import Amount, Contingent, Indexed
from solvency.liabilities.insurance_risk import Stake
from solvency.market.risks import Risk
from solvency.market.states import CurveKey, Debt, GovernmentDebt, SpreadClass
from solvency.notices import Notices
from solvency.scenarios.drivers import Exposures
from solvency.valuation.book import Block, Book
from solvency.valuation.claims import OWNER, ClaimsModel, ClaimsPricer
from solvency.valuation.defaults import Debtors
from solvency.valuation.insurer import Insurer
from solvency.valuation.ledger import Ledger, Schedule
from solvency.valuation.named_shares import NamedShares
from solvency.valuation.own_model_pricer import OwnModelPricer
from solvency.valuation.positions import Holding
from solvency.valuation.pricers import (
    ContingentPricer,
    IndexPricer,
    LossPricer,
    PaymentPricer,
    Pricer,
    fixed_amount,
)

# Payment dates in years. A payment between two is split so as to keep its value and its term.
_GRID = np.concatenate([np.arange(1.0, 30), np.arange(30.0, 60, 2), np.arange(60.0, 166, 5)])
_FIRST_YEAR = np.array([0.0, 0.25, 0.5])
_MOST_CELLS = 4_000_000  # legs × dates, up to which today's values need no grid

_Key = TypeVar("_Key", bound=Hashable)
_Leg = TypeVar("_Leg")


def map_to_year_end(
    insurer: Insurer, stakes: Sequence[Stake], claims: ClaimsModel | None
) -> tuple[Book, OwnModelPricer | None, Notices]:
    ledger = Ledger(insurer.holdings, insurer.market, 1.0)
    shares = NamedShares(insurer)
    debtors = Debtors(insurer)
    mapper = _Mapper(insurer, ledger, 1.0, shares.price_key, debtors)
    blocks = [debtors.at_risk(block) for block in mapper.blocks]
    blocks += debtors.counterparty_blocks(mapper.blocks)
    names = [stake.owner for stake in stakes if stake.owner not in insurer.indices]
    business = tuple(dict.fromkeys(names + [OWNER] * bool(claims)))
    if claims:
        lost = insurer.assumptions.credit.types[RECOVERABLE.key].loss_given_default
        pricer = ClaimsPricer(claims, debtors.of_treaties(claims.programme), lost)
        owner = np.array([len(insurer.positions) + business.index(OWNER)])
        currency = insurer.market.currency
        blocks.append(Block(pricer, currency, owner, np.ones((1, 1)), shared=np.zeros(1)))
    blocks += _insurance(insurer, stakes, business)
    modelled = None
    if insurer.own_model and insurer.assumptions.insurance.own_data:
        modelled = OwnModelPricer(insurer, mapper.blocks, stakes)
        blocks.append(modelled.block)
        mapper.curves |= {
            CurveKey(r.currency) for r in insurer.own_model.following(INTEREST).values()
        }
    market, legs = insurer.market, [leg for _, leg in mapper.legs(Contingent)]
    currencies = {block.currency for block in blocks}.union(*(leg.exchange_rates for leg in legs))
    adjustments = {
        key: moving
        for key, moving in market.adjustments.items()
        if key in mapper.curves and insurer.assumptions.volatility_adjustment.simulated
    }
    grades = (bonds.grade for moving in adjustments.values() for bonds in moving.bonds)
    exposures = Exposures(
        currency=market.currency,
        accrual=market.accrual,
        curves={key: market.curves[key] for key in sorted(mapper.curves)},
        prices=insurer.price_risks,
        shares=shares.risks,
        volatilities=tuple(sorted({leg.driver for leg in legs if leg.has_volatility})),
        bridges=tuple(sorted({name for leg in legs for name in leg.paths})),
        currencies=tuple(sorted(currencies - {market.currency})),
        spreads=tuple(sorted(mapper.spreads, key=lambda debt: (*debt[:2], debt.debtor or ()))),
        governments=tuple(sorted(mapper.governments)),
        claims=claims.year.sources if claims else (),
        catastrophes=sum(s.amount for s in stakes if Risk.of(s.risk) is Risk.CATASTROPHE),
        grades=tuple(dict.fromkeys(grades)),
        adjustments=adjustments,
        obligors=debtors.obligors,
        insurance=tuple(sorted({stake.risk for stake in stakes})),
    )
    opening = [
        0.0 if each.type.role is Role.SUBORDINATED else each.value * (2 * each.type.is_asset - 1)
        for each in insurer.positions
    ]
    book = Book(tuple(blocks), exposures, np.append(opening, np.zeros(len(business))), business)
    return book, modelled, (*shares.notices(), *debtors.notices)


def map_to_today(insurer: Insurer, price_key: Callable[[Holding], str]) -> list[Block]:
    """For instantaneous shocks, in which each holding's price goes by `price_key`.

    Each payment keeps its own date, unless there are very many.
    """
    return _Mapper(insurer, insurer.ledger, 0.0, price_key).blocks


class _Mapper:
    def __init__(
        self,
        insurer: Insurer,
        ledger: Ledger,
        horizon: float,
        price_key: Callable[[Holding], str],
        debtors: Debtors | None = None,
    ) -> None:
        self._insurer, self._ledger, self._horizon = insurer, ledger, horizon
        self._price_key, self._debtors = price_key, debtors
        self._weights = np.array([held.weight for held in insurer.holdings])
        # What the blocks depend on.
        self.spreads: set[SpreadClass] = set()
        self.governments: set[GovernmentDebt] = set()
        self.curves = {key for _, leg in self.legs(Contingent) for key in leg.curves}
        self.blocks = [
            block
            for (key, floats), (indices, schedule) in ledger.schedules.items()
            for block in self._dated(key, floats, indices, schedule)
        ]
        self.blocks += [*self._fixed(), *self._indexed(), *self._contingent()]

    def legs(self, kind: type[_Leg]) -> list[tuple[int, _Leg]]:
        return [(i, leg) for i, leg in enumerate(self._ledger.legs) if isinstance(leg, kind)]

    def _holding(self, leg: int) -> Holding:
        return self._insurer.holdings[int(self._ledger.holdings[leg])]

    def _block(self, pricer: Pricer, legs: Sequence[int], amounts: Floats) -> Block:
        holdings, currency = self._ledger.holdings[legs], self._ledger.legs[legs[0]].currency
        amounts = amounts * self._weights[holdings, None]
        return Block(pricer, currency, self._insurer.owners[holdings], amounts, holdings)

    def _dated(
        self, key: CurveKey, floats: bool, indices: Indices, schedule: Schedule
    ) -> Iterator[Block]:
        market, legs = self._insurer.market, indices.tolist()
        # Over the year a payment earns its yield above the basic curve, until it falls due.
        held_for = np.minimum(schedule.years, self._horizon)
        spreads = schedule.spreads + [self._unpriced_spread(leg) for leg in legs]
        earned = spreads[schedule.rows] * held_for
        if key.adjusted:
            earned += market.basic(key.currency).log_discount(held_for)
            earned -= market.curves[key].log_discount(held_for)
        values = schedule.present_values * np.exp(earned)
        dates = self._dates(schedule)
        grid, amounts = onto_grid(schedule.rows, schedule.years, values, len(legs), dates)
        if grid[-1] > self._horizon and not floats:
            self.curves.add(key)
        parts = [
            (debt, row, share) for row, leg in enumerate(legs) for debt, share in self._debts(leg)
        ]
        for debt, own in grouped(parts, lambda part: part[0]).items():
            rows, shares = [row for _, row, _ in own], np.array([share for *_, share in own])
            count = int(np.flatnonzero(amounts[rows].any(axis=0)).max(initial=0)) + 1
            if isinstance(debt, GovernmentDebt):
                self.governments.add(debt)
            elif debt and grid[count - 1] > self._horizon:
                self.spreads.add(debt)
            pricer = PaymentPricer(None if floats else key, grid - self._horizon, count, debt)
            held = amounts[rows, :count] * shares[:, None]
            yield self._block(pricer, [legs[row] for row in rows], held)

    def _debts(self, leg: int) -> Sequence[tuple[Debt | None, float]]:
        if self._debtors is None or not getattr(self._ledger.legs[leg], "grade", None):
            return [(None, 1.0)]
        return self._debtors.classes(int(self._ledger.holdings[leg]))

    def _unpriced_spread(self, leg: int) -> float:
        if self._debtors is None or not getattr(self._ledger.legs[leg], "grade", None):
            return 0.0
        return self._debtors.unpriced_spread(int(self._ledger.holdings[leg]))

    def _dates(self, schedule: Schedule) -> Floats:
        if self._horizon:
            return _GRID
        exact = np.union1d(schedule.years, _FIRST_YEAR)
        small = len(exact) * len(schedule.spreads) <= _MOST_CELLS
        return exact if small else np.append(_FIRST_YEAR, _GRID)

    def _fixed(self) -> Iterator[Block]:
        for group in grouped(self.legs(Amount), lambda pair: pair[1].currency).values():
            legs = [index for index, _ in group]
            yield self._block(fixed_amount, legs, self._ledger.values[legs, None])

    def _indexed(self) -> Iterator[Block]:
        for group in grouped(self.legs(Indexed), lambda pair: pair[1].currency).values():
            legs = [index for index, _ in group]
            keys = [self._price_key(self._holding(index)) for index in legs]
            drivers, amounts = _one_unit_each(keys, [leg.value for _, leg in group])
            yield self._block(IndexPricer(drivers), legs, amounts)

    def _contingent(self) -> Iterator[Block]:
        for index, leg in self.legs(Contingent):
            key = leg.driver and self._price_key(self._holding(index))
            yield self._block(ContingentPricer(leg, key), [index], np.ones((1, 1)))


def _insurance(
    insurer: Insurer, stakes: Sequence[Stake], business: Sequence[str]
) -> Iterator[Block]:
    count = len(insurer.positions)
    owners = insurer.indices | {name: count + index for index, name in enumerate(business)}
    currencies = [each.currency for each in insurer.positions]
    currencies += [insurer.market.currency] * len(business)

    def shared(stake: Stake) -> float:
        line = insurer.position(stake.owner).line if stake.owner in insurer.indices else None
        by_line = insurer.profit_sharing.part(line, stake.risk.kind)
        return by_line if stake.shared is None else stake.shared

    for currency, own in grouped(stakes, lambda s: currencies[owners[s.owner]]).items():
        risks, amounts = _one_unit_each([s.risk for s in own], [-s.amount for s in own])
        rows = np.array([owners[stake.owner] for stake in own], np.intp)
        parts = np.array([shared(stake) for stake in own])
        yield Block(LossPricer(risks), currency, rows, amounts, shared=parts)


def onto_grid(
    rows: Indices, years: Floats, values: Floats, count: int, grid: Floats
) -> tuple[Floats, Floats]:
    """The grid points in use, and each row's amounts at them: shape (count, points)."""
    years = np.clip(years, grid[0], grid[-1])
    later = np.clip(np.searchsorted(grid, years), 1, len(grid) - 1)
    share = (years - grid[later - 1]) / (grid[later] - grid[later - 1])
    cells, size = rows * len(grid) + later, count * len(grid)
    amounts = sums(cells, values * share, size)
    amounts += sums(cells - 1, values * (1 - share), size)
    table = amounts.reshape(count, len(grid))
    used = np.asarray(table.any(axis=0))
    used[0] |= not used.any()
    return grid[used], table[:, used]


def _one_unit_each(
    units: Sequence[_Key], values: Sequence[float]
) -> tuple[tuple[_Key, ...], Floats]:
    columns = {unit: column for column, unit in enumerate(dict.fromkeys(units))}
    amounts = np.zeros((len(units), len(columns)))
    amounts[np.arange(len(units)), [columns[unit] for unit in units]] = values
    return tuple(columns), amounts

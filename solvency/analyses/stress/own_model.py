"""What a change of the market does to the best estimates that have shocked values."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solvency.arrays import Floats, sums
from solvency.inputs.shocked_values import INTEREST, SPREAD
from solvency.liabilities.liability import Provision
from solvency.liabilities.own_model import ModelledRow
from solvency.market.market import Market, MarketChange
from solvency.problems import joined, quoted
from solvency.valuation.insurer import Insurer
from solvency.valuation.ledger import Ledger
from solvency.valuation.own_model import currency_of
from solvency.valuation.positions import Position


class Remodelling(NamedTuple):
    """An event, to follow the change of the market. It books the gross values."""

    rises: Mapping[str, float]  # by position, over what the change has done to it
    rows: Mapping[str, ModelledRow]  # with their curves moved on
    cut: float  # of bonuses, before any bound
    covered: float  # the loss of own funds whose sharing the model has allowed for already

    @classmethod
    def of(cls, insurer: Insurer, change: MarketChange) -> "Remodelling":
        model, rows = insurer.own_model, dict(insurer.own_model.rows)
        rises: dict[str, float] = defaultdict(float)
        cut = covered = 0.0
        for factor in model.factors:
            market = _moved_alone(insurer.market, factor, change)
            weights = np.array([h.weight * model.reaches(factor, h) for h in insurer.holdings])
            before = weights * insurer.ledger.by_holding()
            after = weights * Ledger(insurer.holdings, market).by_holding()
            gains = sums(insurer.owners, after - before, len(insurer.positions))
            cover = 0.0
            for owner in model.following(factor):
                row, curve = rows[owner], rows[owner].curves[factor]
                if factor == SPREAD:
                    move = _spread_move(insurer, before, after)
                else:
                    move = _move(insurer, factor, row, market, change)
                rise, own_cut, part = (float(each[0]) for each in curve.response(move))
                rises[owner] += rise + part * gains[insurer.indices[owner]]
                cut, cover = cut + own_cut, cover + row.weight * part
                curve = replace(curve, moved=float(curve.total(move)[0]))
                rows[owner] = replace(row, curves={**row.curves, factor: curve})
            # The net values hold all that a shock does to the discretionary benefits.
            for owner in insurer.profit_sharing.owners:
                rises[owner] += cover * gains[insurer.indices[owner]]
            covered -= cover * float(gains.sum())
        return cls(dict(rises), rows, cut, covered + math.fsum(rises.values()))

    def applied_to(self, insurer: Insurer) -> Insurer:
        market = insurer.market
        return replace(
            insurer, own_model=replace(insurer.own_model, rows=self.rows)
        ).with_positions(
            _raised(each, float(self.rises.get(each.id, 0.0)), market) for each in insurer.positions
        )


def extrapolations(insurer: Insurer, shock: str) -> Iterator[str]:
    """Of an insurer after that shock."""
    for row in insurer.own_model.rows.values():
        if factors := [name for name, curve in row.curves.items() if curve.is_beyond(0.0)[0]]:
            yield (
                f'Under "{shock}", the shocked values of {quoted([row.item])} are extrapolated '
                f"beyond the given shock for {joined(factors)}."
            )


def _moved_alone(market: Market, factor: str, change: MarketChange) -> Market:
    if factor == INTEREST:
        return market.apply(MarketChange(rates=change.rates))
    if factor == SPREAD:
        return market.apply(MarketChange(spreads=change.spreads))
    if code := currency_of(factor):
        rates = {code: change.exchange_rates.get(code, 1.0)}
        return market.apply(MarketChange(exchange_rates=rates))
    return market.apply(MarketChange(prices=change.prices))


def _move(
    insurer: Insurer, factor: str, row: ModelledRow, moved: Market, change: MarketChange
) -> float:
    if factor == INTEREST:
        old, new = insurer.market.basic(row.currency), moved.basic(row.currency)
        changes = new.log_discount(row.payments.years) - old.log_discount(row.payments.years)
        return float(row.rate_move(old, changes[:, None])[0])
    if code := currency_of(factor):
        return change.exchange_rates.get(code, 1.0) - 1
    return float(insurer.own_model.index_move(factor, change.prices)[0])


def _spread_move(insurer: Insurer, before: Floats, after: Floats) -> float:
    assets = np.array([each.type.is_asset for each in insurer.positions])[insurer.owners]
    bonds = float(before[assets].sum())
    return float(after[assets].sum()) / bonds - 1 if bonds > 0 else 0.0


def _raised(position: Position, rise: float, market: Market) -> Position:
    """By an amount that is due at once, on every basis. One with no payments is scaled."""
    if not rise:
        return position
    held = position.holdings[0]
    if not isinstance(provision := held.instrument, Provision):
        return position.scaled(1 + rise / position.value)
    due = rise / market.exchange_rate(provision.currency)
    flows = {name: each.with_first(due) for name, each in provision.flows.items()}
    held = held._replace(instrument=replace(provision, flows=flows), mark=held.mark + rise)
    return position.made_of([held, *position.holdings[1:]])

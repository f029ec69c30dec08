"""A balance sheet made ready for valuation: every term complete, every payment dated."""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solvency.assumptions.schema import Assumptions
from solvency.inputs.lines import Line
from solvency.inputs.rows import PositionRow
from solvency.inputs.sheet import BalanceSheet
from solvency.inputs.types import BEST_ESTIMATE, RECOVERABLE, Credit, Role
from solvency.market.states import CurveKey, SpreadClass
from solvency.problems import Notes
from solvency.valuation.holdings import Holding, has_term, holdings_of
from solvency.valuation.market import Market
from solvency.valuation.options import Option, option_of
from solvency.valuation.payments import Payments, payments_of
from solvency.valuation.underwriting import Underwriter, Volumes, volumes_of


class Ledger(NamedTuple):
    """The holdings that one curve discounts, and their payments."""

    holdings: list[Holding]
    payments: Payments


@dataclass(frozen=True, eq=False)
class Portfolio:
    sheet: BalanceSheet
    market: Market
    assumptions: Assumptions
    ledgers: dict[CurveKey, Ledger]
    fixed: list[Holding]  # amounts with no term
    indexed: list[Holding]  # those that follow a price driver
    options: list[tuple[Holding, Option]]
    lines: dict[Line, Volumes]

    @cached_property
    def underwriter(self) -> Underwriter:
        return Underwriter(self.sheet, self.lines, self.assumptions)

    @property
    def holdings(self) -> list[Holding]:
        dated = [held for ledger in self.ledgers.values() for held in ledger.holdings]
        return [*dated, *self.fixed, *self.indexed, *(held for held, _ in self.options)]

    @property
    def stand_in_share(self) -> float:
        """The share of assets plus liabilities that is valued on stand-in terms."""
        sizes = [(abs(held.value), held.stand_in) for held in self.holdings]
        total = math.fsum(size for size, _ in sizes)
        return math.fsum(size for size, stand_in in sizes if stand_in) / total if total else 0.0


def prepare(
    sheet: BalanceSheet, market: Market, assumptions: Assumptions, notes: Notes
) -> Portfolio:
    holdings = holdings_of(sheet.positions, market.company, assumptions, notes)
    return assemble(sheet, holdings, market, assumptions, notes)


def assemble(
    sheet: BalanceSheet,
    complete: list[Holding],
    market: Market,
    assumptions: Assumptions,
    notes: Notes,
) -> Portfolio:
    """Subordinated debt is left out: it counts as own funds, whatever becomes of its value."""
    dated: dict[CurveKey, list[Holding]] = defaultdict(list)
    fixed, indexed, options = [], [], []
    for held in complete:
        terms = held.terms
        assert terms.currency is not None
        if terms.type.role is Role.SUBORDINATED:
            continue
        if terms.type.is_option:
            curve = market.curve(CurveKey(terms.currency))
            options.append((held, option_of(terms, curve, market.company.unit, notes)))
        elif not terms.value and terms.cash_flows is None:
            continue
        elif terms.driver:
            indexed.append(held)
        elif not has_term(terms):
            fixed.append(held)
        elif terms.type in (BEST_ESTIMATE, RECOVERABLE):
            dated[market.provisions_key(terms.currency)].append(held)
        else:
            dated[CurveKey(terms.currency)].append(held)
    ledgers = {}
    for key, holdings in dated.items():
        positions = [held.terms for held in holdings]
        spreads = np.array([_usual_spread(position, assumptions) for position in positions])
        ledgers[key] = Ledger(holdings, payments_of(positions, spreads, market.curve(key), notes))
    lines = volumes_of(sheet, assumptions, notes)
    return Portfolio(sheet, market, assumptions, ledgers, fixed, indexed, options, lines)


def spread_class(position: PositionRow, assumptions: Assumptions) -> SpreadClass | None:
    if position.rating is None or position.type.credit not in (Credit.SPREAD, Credit.SOVEREIGN):
        return None
    scale = assumptions.credit.types[position.type.key].spread_scale
    return SpreadClass(position.rating, scale) if scale else None


def _usual_spread(position: PositionRow, assumptions: Assumptions) -> float:
    debt = spread_class(position, assumptions)
    return debt.scale * assumptions.credit.ratings[debt.rating.key].spread if debt else 0.0

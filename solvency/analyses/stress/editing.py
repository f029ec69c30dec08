"""Makes a new portfolio from an old one's holdings, so that no stand-in is chosen afresh."""

import math
from collections.abc import Sequence
from dataclasses import replace

from solvency.analyses.preparation import Prepared
from solvency.inputs.rows import CashFlows, PositionRow
from solvency.inputs.sheet import BalanceSheet
from solvency.inputs.types import TYPES
from solvency.problems import Notes
from solvency.valuation.holdings import Holding
from solvency.valuation.market import Market
from solvency.valuation.portfolio import Portfolio, assemble

SWAP = "Stand-in swap"


def holdings_to_edit(portfolio: Portfolio) -> list[Holding]:
    """In the order of their positions. Options have their solved quantity and volatility."""
    holdings = [held for held in portfolio.holdings if not held.terms.type.is_option]
    for held, option in portfolio.options:
        assert held.terms.underlying_price
        quantity = option.direction * option.spot / held.terms.underlying_price
        terms = held.terms._replace(
            quantity=quantity * portfolio.market.company.unit, volatility=option.volatility
        )
        holdings.append(held._replace(terms=terms))
    return sorted(holdings, key=lambda held: held.owner)


def resized(held: Holding, factor: float) -> Holding:
    """The same thing, in another amount."""
    terms, flows = held.terms, held.terms.cash_flows
    return held._replace(
        terms=terms._replace(
            value=terms.value * factor,
            nominal=terms.nominal and terms.nominal * factor,
            quantity=terms.quantity and terms.quantity * factor,
            collateral=terms.collateral and terms.collateral * factor,
            cash_flows=flows and CashFlows(flows.years, tuple(a * factor for a in flows.amounts)),
        )
    )


def edited(
    ready: Prepared,
    holdings: Sequence[Holding],
    *,
    added: Sequence[PositionRow] = (),
    sheet: BalanceSheet | None = None,
    market: Market | None = None,
) -> Prepared:
    """Each position is worth its holdings. `added` are new positions, which holdings may own."""
    old, sheet = ready.portfolio, sheet or ready.sheet
    positions = [*sheet.positions, *added]
    values: dict[int, list[float]] = {held.owner: [] for held in old.holdings}
    for held in holdings:
        values.setdefault(held.owner, []).append(held.value)
    for owner, parts in values.items():
        row = positions[owner]
        positions[owner] = row._replace(value=math.fsum(parts) * (1 if row.type.is_asset else -1))
    sheet = replace(sheet, positions=tuple(positions))
    kept = [
        held
        for held in holdings
        if held.terms.value
        or held.terms.quantity
        or (held.terms.cash_flows and any(held.terms.cash_flows.amounts))
    ]
    # What was assumed or doubted about these holdings has been said of the original.
    portfolio = assemble(sheet, kept, market or old.market, old.assumptions, Notes())
    return Prepared(portfolio, ready.overlay, ready.books, ready.rules, Notes())


def with_swap_apart(ready: Prepared) -> Prepared:
    """A template's stand-in swap as a position of its own, not as part of some bonds.

    It hedges the liabilities, so it stays when those bonds are traded, and has no credit spread.
    """
    positions, holdings = ready.sheet.positions, holdings_to_edit(ready.portfolio)
    rows = [held for held in holdings if held.stand_in and held.terms.template_row]
    fixed = {(h.owner, h.value): h for h in rows if h.terms.type is TYPES["government bond"]}
    for floating in (held for held in rows if held.terms.type is TYPES["other asset"]):
        leg, owner = fixed.get((floating.owner, -floating.value)), positions[floating.owner]
        if leg is not None and owner.item != SWAP:
            moved = [
                held._replace(owner=len(positions)) if held is leg or held is floating else held
                for held in holdings
            ]
            return edited(ready, moved, added=[owner._replace(item=SWAP, value=0.0)])
    return ready

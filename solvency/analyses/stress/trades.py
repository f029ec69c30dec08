"""Changes the investments: other shares, purchases, another duration, a put."""

import math
from collections.abc import Iterable, Mapping

import numpy as np

from solvency.analyses.preparation import Prepared
from solvency.analyses.stress.editing import (
    SWAP,
    edited,
    holdings_to_edit,
    resized,
    with_swap_apart,
)
from solvency.analyses.stress.language import BONDS, INVESTMENTS, Size
from solvency.analyses.stress.mixes import Mix, Shares
from solvency.inputs.ratings import RATINGS, Rating
from solvency.inputs.rows import CashFlows, PositionRow
from solvency.inputs.types import TYPES, PositionType, Role
from solvency.market.states import CurveKey
from solvency.problems import Notes
from solvency.scenarios.laws import total_volatility
from solvency.valuation.holdings import Holding, holdings_of
from solvency.valuation.options import black_scholes

# A type that is not held enters the books at this share, to be scaled up like any other.
_TOKEN = 2.0**-40
_PUT_YEARS = 1.0
_SHORTEST_DURATION = 0.1
_LONGEST_PAYMENT = 150.0


def amounts_held(ready: Prepared) -> Shares:
    """The value of each type of investment, where it is not zero."""
    amounts = {kind: ready.sheet.total(name) for name, kind in INVESTMENTS.items()}
    return {kind: amount for kind, amount in amounts.items() if amount}


def shares_held(ready: Prepared) -> Shares:
    amounts = amounts_held(ready)
    total = math.fsum(amounts.values())
    return {kind: amount / total for kind, amount in amounts.items()} if total > 0 else {}


def purchase(ready: Prepared, kind: PositionType, value: float) -> PositionRow:
    """New holdings of a type, in the reporting currency and spread over many issuers."""
    if kind.is_option:
        raise ValueError(f"no {kind.name} is held, and one needs terms. For a put, use hedge=50%.")
    terms = ready.overlay.assumptions.purchases.get(kind.key)
    rating = RATINGS[terms.rating] if terms and terms.rating else None
    return PositionRow(
        f"New {kind.name}", kind, value, duration=terms.duration if terms else None, rating=rating
    )


def purchase_terms(ready: Prepared, kind: PositionType) -> str:
    row = purchase(ready, kind, 1.0)
    terms = [] if row.duration is None else [f"of duration {row.duration:g}"]
    terms += [] if row.rating is None else [f"rated {row.rating.key}"]
    terms += [f"in {ready.company.currency}", "from many issuers"]
    return f"No {kind.name} is held, so it is bought {', '.join(terms)}."


def with_tokens(ready: Prepared, kinds: Iterable[PositionType]) -> Prepared:
    """With a speck of each of these types that is not held yet."""
    held = amounts_held(ready)
    size = _TOKEN * math.fsum(held.values())
    rows = [purchase(ready, kind, size) for kind in kinds if kind not in held]
    return _with_bought(with_swap_apart(ready), rows)


def is_traded(row: PositionRow) -> bool:
    """Whether it follows its type's share. What is worth nil, as a swap is, stays as it is."""
    return row.type.role is Role.INVESTMENT and row.value != 0


def traded(ready: Prepared, mix: Mix, shares: Shares) -> tuple[Prepared, list[str]]:
    """The portfolio after all of a mix's trades, and their terms. Raises ValueError."""
    terms = []
    ready = reweighted(ready, shares)
    if mix.duration is not None:
        ready, text = _with_duration(ready, mix.duration)
        terms.append(text)
    if mix.hedge:
        ready, text = _with_put(ready, mix.hedge, mix.strike)
        terms.append(text)
    return ready, terms


def reweighted(ready: Prepared, shares: Mapping[PositionType, float]) -> Prepared:
    ready = with_tokens(ready, [kind for kind, share in shares.items() if share])
    factors = {kind: shares.get(kind, 0.0) / share for kind, share in shares_held(ready).items()}
    scales = [
        factors.get(row.type, 1.0) if is_traded(row) else 1.0 for row in ready.sheet.positions
    ]
    return edited(ready, [resized(h, scales[h.owner]) for h in holdings_to_edit(ready.portfolio)])


def _with_bought(ready: Prepared, rows: list[PositionRow], scale: float = 1.0) -> Prepared:
    """`scale` applies to the investments held so far."""
    if not rows:
        return ready
    positions = ready.sheet.positions
    holdings = [
        resized(held, scale) if is_traded(positions[held.owner]) else held
        for held in holdings_to_edit(ready.portfolio)
    ]
    bought = holdings_of(rows, ready.company, ready.overlay.assumptions, Notes())
    holdings += [held._replace(owner=held.owner + len(positions)) for held in bought]
    return edited(ready, holdings, added=rows)


def _with_duration(ready: Prepared, change: Size) -> tuple[Prepared, str]:
    """Every bond's payments move out or in by one factor, keeping its value, rating and spread."""
    today = _bond_duration(ready)
    target = change.value + change.is_signed * today
    if target < _SHORTEST_DURATION:
        raise ValueError(f"the bonds' duration is {today:.1f}, and cannot become {target:.1f}.")
    stretch, found = target / today, ready
    for _ in range(6):  # yields change a little with the terms
        found = _stretched(ready, stretch)
        reached = _bond_duration(found)
        if abs(reached - target) < 1e-4:
            return found, (
                f"The bonds' modified duration goes from {today:.1f} to {target:.1f}, by moving "
                "all their payments in proportion. Their ratings and spreads stay."
            )
        stretch *= target / reached
    raise ValueError(
        f"a duration of {target:.1f} would need payments over {_LONGEST_PAYMENT:g} years away."
    )


def _is_bond(ready: Prepared, held: Holding) -> bool:
    row = ready.sheet.positions[held.owner]
    return row.type in BONDS and held.terms.type in BONDS and row.item != SWAP


def _bond_duration(ready: Prepared) -> float:
    moment = value = 0.0
    for key, (holdings, payments) in ready.portfolio.ledgers.items():
        values = np.array([held.value * _is_bond(ready, held) for held in holdings])
        moment += float(values @ payments.durations(ready.portfolio.market.curve(key)))
        value += float(values.sum())
    if value <= 0 or moment <= 0:
        raise ValueError("no bonds with a term are held, so their duration cannot change.")
    return moment / value


def _stretched(ready: Prepared, stretch: float) -> Prepared:
    holdings = [held for held in holdings_to_edit(ready.portfolio) if not _is_bond(ready, held)]
    for key, (dated, payments) in ready.portfolio.ledgers.items():
        years = np.minimum(payments.years * stretch, _LONGEST_PAYMENT)
        growth = payments.spreads[payments.positions] * years
        growth -= ready.portfolio.market.curve(key).log_discount(years)
        amounts = payments.present_values * np.exp(growth)
        order = np.argsort(payments.positions, kind="stable")
        ends = np.cumsum(np.bincount(payments.positions, minlength=len(dated)))
        for held, own in zip(dated, np.split(order, ends[:-1]), strict=True):
            if _is_bond(ready, held):
                flows = CashFlows(tuple(years[own].tolist()), tuple(amounts[own].tolist()))
                terms = held.terms._replace(cash_flows=flows, maturity=None, duration=None)
                holdings.append(held._replace(terms=terms))
    return edited(ready, holdings)


def _with_put(ready: Prepared, share: float, strike: float) -> tuple[Prepared, str]:
    """Paid for out of all the investments pro rata."""
    portfolio, put = ready.portfolio, TYPES["put option"]
    assumptions, company = portfolio.assumptions, ready.company
    listed = math.fsum(
        held.value
        for held in portfolio.indexed
        if held.terms.driver == put.driver
        and ready.sheet.positions[held.owner].type.role is Role.INVESTMENT
    )
    if listed <= 0:
        raise ValueError("no listed equities are held, so there is nothing to hedge.")
    volatility = total_volatility(assumptions.drivers[str(put.driver)])
    volatility += assumptions.hedge.volatility_premium
    discount = float(portfolio.market.curve(CurveKey(company.currency)).discount(_PUT_YEARS))
    price = float(black_scholes(-1.0, 1.0, strike * discount, volatility * math.sqrt(_PUT_YEARS)))
    investments = math.fsum(amounts_held(ready).values())
    scale = investments / (investments + share * listed * price)
    notional = share * listed * scale
    row = PositionRow(
        "New put",
        put,
        notional * price,
        maturity=_PUT_YEARS,
        strike=strike,
        quantity=notional * company.unit,
        underlying_price=1.0,
        volatility=volatility,
        rating=Rating.A,
        legal_class="margined",
    )
    return _with_bought(ready, [row], scale), (
        f"A one-year put on {share:.0%} of the listed equities, struck at {strike:.0%} and priced "
        f"at a volatility of {volatility:.0%}, costs {row.value:,.0f}. It is bought from a bank "
        "rated A."
    )

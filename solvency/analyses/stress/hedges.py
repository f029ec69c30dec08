"""The derivatives that a mix can add: a put, swaps and currency forwards."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from solvency.analyses.preparation import Analysis
from solvency.analyses.stress.events import Addition, Resizing
from solvency.analyses.stress.mixes import Mix, NewSwap, Shares
from solvency.analyses.stress.trades import amounts_held, reweighted, with_duration
from solvency.inputs.ratings import Rating
from solvency.inputs.rows import PositionRow
from solvency.inputs.types import TYPES, Role
from solvency.instruments.option import black_scholes
from solvency.instruments.share import Share
from solvency.notices import texts
from solvency.scenarios.laws import total_volatility
from solvency.valuation.insurer import Insurer

_YEARS = 1.0
_BANK: dict[str, Any] = {"rating": Rating.A, "legal_class": "margined"}
_DUST = 1e-9  # of the assets


def traded(analysis: Analysis, mix: Mix, shares: Shares) -> tuple[Analysis, list[str]]:
    """After all of a mix's trades, with their terms. Raises ValueError."""
    insurer, terms = reweighted(analysis.insurer, shares), []
    if mix.duration is not None:
        insurer, text = with_duration(insurer, mix.duration)
        terms.append(text)
    if mix.hedge:
        insurer, text = _with_put(insurer, mix.hedge, mix.strike)
        terms.append(text)
    added = [
        *(_swap(insurer, each) for each in mix.swaps),
        *_forwards(insurer, mix.currency_hedges),
    ]
    if rows := [row for row, _ in added]:
        market, (more, notices) = insurer.market, analysis.curves.market(rows, analysis.rules)
        market = replace(market, curves={**more.curves, **market.curves})
        insurer = replace(insurer, market=market).after(Addition(rows))
        terms += [text for _, text in added]
        terms += texts((each for each in notices if each not in analysis.notices), "warning")
    return replace(analysis, insurer=insurer), terms


def _with_put(insurer: Insurer, share: float, strike: float) -> tuple[Insurer, str]:
    """Paid for out of all the investments pro rata."""
    put, assumptions, company = TYPES["put option"], insurer.assumptions, insurer.company
    own = (h for p in insurer.positions if p.type.role is Role.INVESTMENT for h in p.holdings)
    listed = math.fsum(
        h.value for h in own if isinstance(h.instrument, Share) and h.driver == put.driver
    )
    if listed <= 0:
        raise ValueError("no listed equities are held, so there is nothing to hedge.")
    volatility = total_volatility(assumptions.drivers[str(put.driver)])
    volatility += assumptions.hedge.volatility_premium
    discount = float(insurer.market.basic(company.currency).discount(_YEARS))
    price = float(black_scholes(-1.0, 1.0, strike * discount, volatility * math.sqrt(_YEARS)))
    amounts = amounts_held(insurer)
    scale = 1 / (1 + share * listed * price / math.fsum(amounts.values()))
    notional = share * listed * scale
    row = PositionRow(
        "New put",
        put,
        notional * price,
        maturity=_YEARS,
        strike=strike,
        quantity=notional * company.unit,
        underlying_price=1.0,
        volatility=volatility,
        **_BANK,
    )
    return insurer.after(Resizing(dict.fromkeys(amounts, scale)), Addition([row])), (
        f"A one-year put on {share:.0%} of the listed equities, struck at {strike:.0%} and priced "
        f"at a volatility of {volatility:.0%}, costs {row.value:,.0f}. It is bought from a bank "
        "rated A."
    )


def _swap(insurer: Insurer, swap: NewSwap) -> tuple[PositionRow, str]:
    nominal = swap.size * (math.fsum(amounts_held(insurer).values()) if swap.is_share else 1.0)
    discounts = insurer.market.basic(insurer.market.currency).discount(np.arange(swap.years) + 1.0)
    rate = float((1 - discounts[-1]) / discounts.sum())
    terms: dict[str, Any] = {"nominal": nominal, "maturity": swap.years, "coupon": rate, **_BANK}
    return PositionRow("New swap", TYPES["interest rate swap"], 0.0, **terms), (
        f"A {swap.years}-year swap {'pays' if nominal < 0 else 'receives'} the par rate of "
        f"{rate:.2%} on {abs(nominal):,.0f}. It is margined, with a bank rated A."
    )


def _forwards(insurer: Insurer, shares: dict[str, float]) -> Iterator[tuple[PositionRow, str]]:
    """On shares of what is held in each currency, less what is owed and what is hedged already."""
    if not shares:
        return
    ledger, open_amounts = insurer.ledger, {}
    weights = np.array([held.weight for held in insurer.holdings])[ledger.holdings]
    for code in sorted(insurer.currencies - {insurer.market.currency}):
        amount = float(ledger.values * weights @ [leg.currency == code for leg in ledger.legs])
        if abs(amount) > _DUST * insurer.totals.size:
            open_amounts[code] = amount
    if not open_amounts:
        raise ValueError("no foreign currency is held unhedged, so there is nothing to hedge.")
    if unknown := sorted(shares.keys() - {"", *open_amounts}):
        raise ValueError(
            f"no {unknown[0]} is held unhedged. Use one of: {', '.join(open_amounts)}."
        )
    for code, amount in open_amounts.items():
        if share := shares.get(code, shares.get("", 0.0)):
            terms: dict[str, Any] = {"nominal": -share * amount, "maturity": _YEARS, **_BANK}
            yield (
                PositionRow(f"New {code} forward", TYPES["currency forward"], 0.0, code, **terms),
                (
                    f"A one-year forward {'buys' if amount < 0 else 'sells'} {code} worth "
                    f"{abs(share * amount):,.0f}, which is {share:.0%} of the open position. It is "
                    "margined, with a bank rated A."
                ),
            )

"""A balance sheet just after a shock: revalued, and ready to have its capital worked out again."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from solvency.analyses.preparation import Prepared
from solvency.analyses.stress.editing import (
    SWAP,
    edited,
    holdings_to_edit,
    resized,
    with_swap_apart,
)
from solvency.analyses.stress.shocks import ALL, GOVERNMENT, Shock, lost_in_default
from solvency.arrays import Floats
from solvency.inputs.lines import DISCRETIONARY, UNIT_LINKED, Line
from solvency.inputs.ratings import Rating
from solvency.inputs.rows import PositionRow
from solvency.inputs.sheet import BalanceSheet
from solvency.inputs.types import BEST_ESTIMATE, RECOVERABLE, TYPES, Credit
from solvency.market.curves.curve import Curve
from solvency.market.curves.shifting import shifted
from solvency.market.states import SOVEREIGNS, CurveKey, MarketStates, SpreadClass
from solvency.scenarios.drivers import Risk
from solvency.valuation.book import Book
from solvency.valuation.holdings import Holding
from solvency.valuation.mapping import issuer_key, map_to_today
from solvency.valuation.market import Market
from solvency.valuation.underwriting import profit_share

_LEAST_PRICE = 1e-9  # of today's: an option needs some underlying left


def shocked(ready: Prepared, shock: Shock) -> Prepared:
    """Raises ValueError where no sound curve is left. Nothing is set aside for tax."""
    ready = with_swap_apart(ready)
    market = ready.portfolio.market
    if shock.moves_rates:
        market = market.changed(partial(_shifted, shock))
    before = edited(ready, list(_split(holdings_to_edit(ready.portfolio), shock)))
    holdings = _after_defaults(before, list(_revalued(before, market, shock)), shock)
    holdings = [resized(held, 1 + _rise(held.terms, shock)) for held in holdings]
    holdings = _after_absorption(before, holdings, shock)
    added = []
    if shock.loss:
        owed = TYPES["other liability"]
        added = [PositionRow("Loss", owed, shock.loss, currency=ready.company.currency)]
        holdings.append(Holding(len(ready.sheet.positions), -1.0, added[0], False, None))
    return edited(before, holdings, added=added, sheet=_restated(before, shock), market=market)


def _shifted(shock: Shock, curve: Curve, currency: str) -> Curve:
    return shifted(curve, partial(shock.rate_change, currency))


def _split(holdings: list[Holding], shock: Shock) -> Iterator[Holding]:
    """The part of each rated holding that is downgraded, apart from the rest.

    Until it is revalued, only its stated rating is the new one.
    """
    share, steps = shock.downgrade
    for held in holdings:
        rating = held.terms.rating
        if not share or rating is None or rating >= Rating.CCC:
            yield held
            continue
        yield resized(held, 1 - share)
        yield resized(held, share)._replace(stated_rating=Rating(min(rating + steps, Rating.CCC)))


def _revalued(ready: Prepared, market: Market, shock: Shock) -> Iterator[Holding]:
    portfolio = ready.portfolio
    book = map_to_today(portfolio)
    prices = {
        driver: max(1 + _price_change(driver, risk, shock), _LEAST_PRICE)
        for driver, risk in book.exposures.prices.items()
    }

    def move(key: CurveKey, years: Floats) -> Floats:
        change = market.curve(key).log_discount(years) - portfolio.market.curve(key).log_discount(
            years
        )
        return change[:, None]

    state = MarketStates(
        1,
        curves={key: partial(move, key) for key in book.exposures.curves},
        prices={driver: np.array([price]) for driver, price in prices.items()},
    )
    for held, calm, value in _values(ready, book, state, shock):
        terms = held.terms._replace(value=calm / held.weight)
        if value != calm:
            # Its payments fall with its price, or the wider spread would be solved for and earned.
            smaller = resized(held._replace(terms=terms), value / calm if calm else 1.0).terms
            terms = smaller._replace(value=value / held.weight, collateral=terms.collateral)
        if terms.underlying_price:
            terms = terms._replace(
                underlying_price=terms.underlying_price * prices[str(terms.driver)]
            )
        if terms.rating is not None and held.stated_rating is not None:
            terms = terms._replace(rating=held.stated_rating)
        if terms.type.name == "mortgage" and terms.collateral:
            homes = 1 + shock.equities.get("property", 0.0)
            terms = terms._replace(collateral=terms.collateral * homes)
        rate = 0.0
        if terms.currency != ready.company.currency:
            rate = shock.currencies.get(str(terms.currency), shock.currencies.get(ALL, 0.0))
        yield resized(held._replace(terms=terms), 1 + rate)


def _values(
    ready: Prepared, book: Book, state: MarketStates, shock: Shock
) -> Iterator[tuple[Holding, float, float]]:
    """Each holding, its value before spreads move, and after.

    A state moves spreads by class, so each further kind of widening needs a valuation.
    """
    ratings = ready.overlay.assumptions.credit.ratings

    def kind(held: Holding) -> tuple[bool, bool]:
        is_downgraded = held.terms.rating is not None and held.stated_rating not in (
            None,
            held.terms.rating,
        )
        is_swap = ready.sheet.positions[held.owner].item == SWAP
        return held.terms.type.credit is Credit.SOVEREIGN and not is_swap, is_downgraded

    def widening(debt: SpreadClass, is_sovereign: bool, is_downgraded: bool) -> float:
        change = (
            0.0
            if debt == SOVEREIGNS
            else shock.spreads.get(debt.rating.key, shock.spreads.get(ALL, 0.0))
        )
        if is_sovereign:
            change = shock.spreads.get(GOVERNMENT, change)
        if is_downgraded:
            lower = Rating(min(debt.rating + shock.downgrade[1], Rating.CCC))
            change += debt.scale * max(
                ratings[lower.key].spread - ratings[debt.rating.key].spread, 0.0
            )
        return change

    calm = list(book.by_holding(state))
    for each in sorted({kind(held) for held in ready.portfolio.holdings}):
        spreads = {debt: np.array([widening(debt, *each)]) for debt in book.exposures.spreads}
        wider = book.by_holding(replace(state, spreads=spreads)) if any(spreads.values()) else calm
        for (held, before), (_, after) in zip(calm, wider, strict=True):
            if kind(held) == each:
                yield held, before, after


def _price_change(driver: str, risk: Risk, shock: Shock) -> float:
    return shock.equities.get(
        driver, shock.equities.get(ALL if risk is Risk.EQUITY else "property", 0.0)
    )


def _after_defaults(ready: Prepared, holdings: list[Holding], shock: Shock) -> list[Holding]:
    """What is recovered turns to cash. Shares in a failed issuer are lost."""
    if not shock.defaults:
        return holdings

    def after(held: Holding) -> Holding:
        terms, lost = held.terms, lost_in_default(held.terms, ready)
        if issuer_key(terms.issuer) not in shock.defaults or not lost:
            return held
        cash = PositionRow(terms.item, TYPES["cash"], terms.value * (1 - lost), terms.currency)
        return held._replace(terms=cash._replace(legal_class="exempt"), stated_rating=None)

    return [after(held) for held in holdings]


def life_provisions(ready: Prepared) -> float:
    """What a rise of 100% in them would cost, net of reinsurance."""
    doubled = Shock("", life_provisions=1.0)
    return -math.fsum(held.value * _rise(held.terms, doubled) for held in ready.portfolio.holdings)


def _rise(terms: PositionRow, shock: Shock) -> float:
    """Of the amount. A negative best estimate is future profit, which shrinks by as much."""
    if terms.type not in (BEST_ESTIMATE, RECOVERABLE):
        return 0.0
    return _line_rise(terms.line, shock) * (-1 if terms.value < 0 else 1)


def _line_rise(line: Line | None, shock: Shock) -> float:
    if line is None:
        return shock.unlined
    if line in (UNIT_LINKED, DISCRETIONARY):
        return 0.0
    return shock.life_provisions if line.is_life else shock.reserves


def _after_absorption(before: Prepared, holdings: list[Holding], shock: Shock) -> list[Holding]:
    """Discretionary benefits take their share of the loss, as in the simulation."""
    portfolio = before.portfolio
    share = profit_share(portfolio.lines, portfolio.assumptions)
    owners = portfolio.lines[DISCRETIONARY].provisions if share else {}
    benefits = -math.fsum(held.value for held in holdings if held.owner in owners)
    if benefits <= 0:
        return holdings
    loss = math.fsum(h.value for h in portfolio.holdings) - math.fsum(h.value for h in holdings)
    for held in holdings:  # life policyholders take no part in non-life losses
        if (
            held.terms.line
            and not held.terms.line.is_life
            and (rise := _rise(held.terms, shock)) > -1
        ):
            loss += held.value * rise / (1 + rise)
    left = 1 - min(max(share * loss, 0.0), benefits) / benefits
    return [resized(held, left) if held.owner in owners else held for held in holdings]


def _restated(ready: Prepared, shock: Shock) -> BalanceSheet:
    """The volumes that follow the provisions, and a stated symmetric adjustment (Art. 172)."""
    sheet = ready.sheet
    rows = tuple(
        replace(
            row,
            best_estimate=row.best_estimate
            and row.best_estimate * (1 + _line_rise(row.line, shock)),
            claims_provision=row.claims_provision and row.claims_provision * (1 + shock.reserves),
        )
        for row in sheet.underwriting
    )
    company, change = sheet.company, _price_change("equity", Risk.EQUITY, shock)
    if company.symmetric_adjustment is not None and change:
        rules = ready.rules
        weight, offset = (rules[f"equity.symmetric_adjustment_{p}"] for p in ("weight", "offset"))
        moved = company.symmetric_adjustment * (1 + change) + weight * (1 + offset) * change
        limit = rules["equity.symmetric_adjustment_limit"]
        company = replace(company, symmetric_adjustment=min(max(moved, -limit), limit))
    return replace(sheet, underwriting=rows, company=company, published={})

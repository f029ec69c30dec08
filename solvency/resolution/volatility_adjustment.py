"""The volatility adjustment that one insurer may use (Directive, Art. 77d).

Until 2027 it is 65% of the reference portfolio's risk-corrected spread S, the same for all. Then

    VA = 85% × CSSR × (S + country add-on)

The credit spread sensitivity ratio CSSR is the fall in the insurer's fixed income over that in its
best estimate, both under a notional adjustment of 85% × S, and lies between 0 and 1.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from solvency.assumptions.schema import VolatilityAdjustment
from solvency.inputs.types import BEST_ESTIMATE, Pricing, Role
from solvency.instruments.legs import Dated, Payments
from solvency.law.rulebook import Rulebook
from solvency.liabilities.liability import Liability
from solvency.market.curves.curve import Curve
from solvency.market.curves.shifting import shifted
from solvency.market.curves.smoothing import with_adjustment
from solvency.market.market import Market
from solvency.market.reference_portfolio import (
    MovingAdjustment,
    RiskCorrection,
    reference_portfolios,
)
from solvency.market.states import CurveKey
from solvency.notices import Notice, Notices, assumption, warning
from solvency.problems import joined
from solvency.resolution.curves import CurveSource
from solvency.valuation.positions import Position

TOPIC = "volatility_adjustment"
_SLICES = ("first", "second", "rest")
_DECIMALS = 4  # EIOPA rounds an adjustment to whole basis points


class Adjusted(NamedTuple):
    market: Market
    notices: Notices


def adjusted(
    market: Market,
    positions: Sequence[Position],
    curves: CurveSource,
    terms: VolatilityAdjustment,
    rules: Rulebook,
) -> Adjusted:
    """From a market with the published adjustments to one with those of this insurer."""
    owed = (each.currency for position in positions for each in position.liabilities)
    codes = list(dict.fromkeys(owed)) if curves.stated.volatility_adjustment else []
    found, notices = dict(market.curves), list(_unused(terms, codes))
    said, moving = [], {}
    for code in codes:
        key, basic = CurveKey(code, adjusted=True), market.basic(code)
        spread = _spread(code, market, curves, terms, rules)
        if TOPIC in rules.revised and code in terms.size:
            found[key] = with_adjustment(basic, terms.size[code])
            said.append(f"{_opening(code, terms.size[code])}, as set in the assumptions.")
        elif spread is None:
            text = (
                f"No volatility adjustment is known for the {code} curve, so none was added. Give "
                f"EIOPA's workbook with --curve, or set volatility_adjustment.spread.{code}."
            )
            notices.append(warning(text))
        elif TOPIC in rules.revised:
            size, text = _revised_size(code, spread, market, positions, terms, rules)
            found[key] = with_adjustment(basic, size)
            said.append(text)
        elif key not in found or curves.has_revised_adjustment(code):
            size = round(rules[f"{TOPIC}.share_2016"] * spread, _DECIMALS)
            found[key] = shifted(basic, partial(np.full_like, fill_value=size))
        if key in found and code in reference_portfolios():
            moving[key] = _moving(code, spread, market, positions, curves, terms, rules.unread())
    market = replace(market, curves=found, adjustment_terms=tuple(said), adjustments=moving)
    return Adjusted(market, (*notices, *map(assumption, (*said, *_of_moves(market, terms)))))


def _moving(
    code: str,
    spread: float | None,
    market: Market,
    positions: Sequence[Position],
    curves: CurveSource,
    terms: VolatilityAdjustment,
    rules: Rulebook,
) -> MovingAdjustment:
    """The sensitivity ratio and any country add-on stay as they are today."""
    kinds = (f"{TOPIC}.correction.{kind}" for kind in ("government", "other"))
    if TOPIC in rules.revised:
        share, ratio = rules[f"{TOPIC}.share_2027"], terms.sensitivity_ratio.get(code)
        if ratio is None:
            notional = terms.size[code] if spread is None else round(share * spread, _DECIMALS)
            ratio = _sensitivity_ratio(code, notional, market, positions)
        share *= ratio
        if code in terms.size and code not in terms.spread and share:
            spread = terms.size[code] / share
        of_states, of_others = (
            RiskCorrection(0.0, tuple(rules[f"{kind}.{n}"] for n in _SLICES), rules[f"{kind}.cap"])
            for kind in kinds
        )
    else:
        share = rules[f"{TOPIC}.share_2016"]
        of_states, of_others = (RiskCorrection(rules[f"{kind}.fixed"]) for kind in kinds)
    portfolio, date = reference_portfolios()[code], curves.company.date
    return MovingAdjustment.of(portfolio, date, (of_states, of_others), share, spread or 0.0)


def _of_moves(market: Market, terms: VolatilityAdjustment) -> Iterator[str]:
    if market.adjustments:
        where = "in stresses and in the simulation, where it is dynamic"
        if not terms.simulated:
            where = "in stresses, but is constant in the simulation"
        yield (
            "The volatility adjustment follows the spreads of EIOPA's reference portfolios of "
            f"December 2025 {where} (volatility_adjustment.simulated). The standard formula's "
            "shocks leave it as it is, and no increase for one country sets in."
        )
    if codes := [k.currency for k in market.curves if k.adjusted and k not in market.adjustments]:
        yield (
            f"EIOPA has no reference portfolio for {joined(codes)}, so spreads do not move that "
            "volatility adjustment."
        )


def _opening(code: str, size: float) -> str:
    return f"Under the 2027 rules the {code} volatility adjustment is {size * 1e4 + 0:.4g} bp"


def _spread(
    code: str, market: Market, curves: CurveSource, terms: VolatilityAdjustment, rules: Rulebook
) -> float | None:
    """The risk-corrected spread: the user's, or else that behind the published adjustment."""
    if code in terms.spread:
        return terms.spread[code]
    if (published := market.curves.get(CurveKey(code, adjusted=True))) is None:
        return None
    size = round(float(published.spot(1.0) - market.basic(code).spot(1.0)), _DECIMALS)
    share = "share_2027" if curves.has_revised_adjustment(code) else "share_2016"
    return size / rules[f"{TOPIC}.{share}"]


def _revised_size(
    code: str,
    spread: float,
    market: Market,
    positions: Sequence[Position],
    terms: VolatilityAdjustment,
    rules: Rulebook,
) -> tuple[float, str]:
    share, ratio = rules[f"{TOPIC}.share_2027"], terms.sensitivity_ratio.get(code)
    gaps = []
    if code not in terms.spread:
        gaps.append("The spread is an estimate, read from the published adjustment.")
    if ratio is None:
        ratio = _sensitivity_ratio(code, round(share * spread, _DECIMALS), market, positions)
        gaps.append(
            "The ratio is that of today's bonds and loans to the best estimate, and stays the "
            "same in every stress and mix."
        )
    extra = _country_add_on(spread, terms, rules) if code == "EUR" else 0.0
    size = round(share * ratio * (spread + extra), _DECIMALS)
    country = f", plus {extra * 1e4:.0f} bp for the country" if extra else ""
    text = (
        f"{_opening(code, size)}: {share:.0%} times a sensitivity ratio of {ratio:.2f} times a "
        f"risk-corrected spread of {spread * 1e4:.1f} bp{country}."
    )
    return size, " ".join([text, *gaps])


def _country_add_on(spread: float, terms: VolatilityAdjustment, rules: Rulebook) -> float:
    if not terms.country_spread:
        return 0.0
    multiple, lower, upper = (
        rules[f"{TOPIC}.country.{name}"] for name in ("multiple", "lower_bound", "upper_bound")
    )
    weight = np.interp(terms.country_spread * terms.country_debt_share, [lower, upper], [0, 1])
    return float(weight) * max(terms.country_spread - multiple * spread, 0.0)


def _sensitivity_ratio(
    code: str, notional: float, market: Market, positions: Sequence[Position]
) -> float:
    """Unit-linked assets and derivatives are left out, and so are recoverables."""
    basic, notional = market.basic(code), notional or 10.0**-_DECIMALS
    assets, owed = [], []
    for position in positions:
        for held in position.holdings:
            instrument = held.instrument
            if instrument.currency != code:
                continue
            if position.type is BEST_ESTIMATE and isinstance(instrument, Liability):
                owed.append(_discounted(instrument.cash_flows().scaled(-held.weight), basic))
            elif position.type.role is Role.INVESTMENT and held.type.pricing is Pricing.PAYMENTS:
                leg = instrument.legs(market, 0.0)[0]  # a floating note's runs to its maturity
                assert isinstance(leg, Dated)
                assets.append(_discounted(leg.payments, None if leg.floats else basic, leg.spread))
    raised = with_adjustment(basic, notional)

    def fall(parts: list[Payments]) -> float:
        years, values = map(np.concatenate, zip(Payments.of([], []), *parts, strict=True))
        changes = np.expm1(raised.log_discount(years) - basic.log_discount(years))
        return -float(values @ changes) / notional

    if (of_provisions := fall(owed)) <= 0:
        return 1.0  # Art. 51a
    return min(max(fall(assets) / of_provisions, 0.0), 1.0)


def _discounted(payments: Payments, curve: Curve | None, spread: float = 0.0) -> Payments:
    return Payments(payments.years, payments.present_values(curve, spread))


def _unused(terms: VolatilityAdjustment, codes: Sequence[str]) -> Iterator[Notice]:
    stated = {*terms.spread, *terms.sensitivity_ratio, *terms.size}
    for code in sorted(stated.union(["EUR"] if terms.country_spread else []) - set(codes)):
        yield warning(
            f"The volatility_adjustment settings for {code} are not used. They need provisions in "
            "that currency, and --va or a yes on the Company sheet."
        )

"""The average scenario around the SCR, as market moves and in plain words."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.special import exprel, ndtri

from solvency.arrays import Floats
from solvency.market.risks import Risk
from solvency.market.states import CurveKey, MarketStates
from solvency.measures import value_at_risk
from solvency.problems import joined
from solvency.scenarios.model import ScenarioModel
from solvency.simulation.results import Move, RiskShare
from solvency.simulation.sampler import Sampler, generator

_TERMS = np.array([1.0, 10.0])
_REFERENCE_SIZE = 16384
_MATERIAL = 0.04  # a risk's share of the losses, for it to be told
_MIXED = 0.2  # the share of bad years in which rates go the other way, for that to be told
_ADJUSTMENT = "volatility adjustment"
_LOSS_NAMES = {
    Risk.SINGLE_SHARES: "single shares that do worse than the market",
    Risk.MIGRATION: "downgrades",
    Risk.DEFAULT: "defaults",
    Risk.LONGEVITY: "longer lives",
    Risk.MORTALITY: "higher mortality",
    Risk.MORBIDITY: "more sickness",
    Risk.LAPSE: "lapses",
    Risk.EXPENSE: "higher expenses",
    Risk.REVISION: "annuities revised upwards",
    Risk.LIFE_CATASTROPHE: "a wave of deaths",
    Risk.PREMIUM: "the year's claims",
    Risk.LARGE_CLAIMS: "large claims",
    Risk.RESERVE: "reserves that prove too low",
    Risk.CATASTROPHE: "catastrophes",
    Risk.NON_LIFE_LAPSE: "lapses of non-life policies",
    Risk.INFLATION: "inflation of claims and expenses",
    Risk.OPERATIONAL: "operational failures",
}

_Series = tuple[Risk, str, Floats]


def tell(
    model: ScenarioModel,
    states: MarketStates,
    weights: Floats,
    risks: Sequence[RiskShare],
    scr: float,
) -> tuple[tuple[Move, ...], str]:
    """The moves in the weighted states, and the story that they make."""
    level = model.assumptions.levels.scr
    moves: dict[Risk, list[Move]] = {}
    for (risk, name, series), (_, _, usual) in zip(
        _series(model, states), _series(model, _reference(model)), strict=True
    ):
        average = float(series @ weights)
        sign = math.copysign(1.0, average)
        alone = sign * value_at_risk(sign * usual, level)
        is_rate = risk in (Risk.INTEREST, Risk.SPREAD, Risk.GOVERNMENT)
        moves.setdefault(risk, []).append(
            Move(name, "rate" if is_rate else "price", average, alone)
        )
    shares = {share.name: share for share in risks}
    for risk in _LOSS_NAMES:
        if share := shares.get(risk.label):
            moves[risk] = [Move(risk.label, "loss", share.contribution, share.stand_alone)]
    table = tuple(move for risk in Risk for move in moves.get(risk, ()))
    if scr <= 0 or not table:
        years = round(1 / (1 - level))
        return table, f"Even a 1-in-{years:,} year brings no loss against the risk-free rate."
    return table, " ".join(_sentences(model, states, weights, moves, shares))


def _reference(model: ScenarioModel) -> MarketStates:
    """An even sample of all years, for each driver's own extreme."""
    random = generator(0)
    evenly = ndtri((np.arange(_REFERENCE_SIZE) + 0.5) / _REFERENCE_SIZE)
    normals = Sampler(np.eye(model.dimension)).draw(random, _REFERENCE_SIZE)
    scores = model.scores(normals.normals)
    # Putting exact quantiles in the order of the scores takes the noise out of each margin.
    np.put_along_axis(scores, np.argsort(scores, axis=1), evenly[None, :], axis=1)
    return model.states(scores, {risk for risk in Risk if risk not in _LOSS_NAMES})


def _series(model: ScenarioModel, states: MarketStates) -> Iterator[_Series]:
    exposures = model.exposures
    keys = {key.currency: key for key in states.curves}
    for currency in sorted(keys, key=lambda code: code != exposures.currency):
        changes = rate_changes(model, states, keys[currency])
        for term, change in zip(_TERMS, changes, strict=True):
            if currency == exposures.currency or term == _TERMS[-1]:
                yield Risk.INTEREST, f"{currency} {term:g}-year rate", change
    for driver in model.indices:
        if driver.risk is Risk.CURRENCY:
            yield driver.risk, driver.label, states.exchange_rates[driver.member] - 1
        else:
            yield driver.risk, driver.label, states.prices[driver.name] * exposures.accrual - 1
    for name in list(states.volatilities)[:1]:
        yield Risk.VOLATILITY, "One-year implied volatility", states.volatility_factor(name, 1) - 1
    for grade, widening in states.widenings.items():
        if grade.rating is not None:
            yield Risk.SPREAD, f"Spreads, {grade.rating.key}", widening
    for key, (changes, _) in states.adjustments.items():
        yield Risk.SPREAD, f"{key.currency} {_ADJUSTMENT}", changes
    # The riskiest bonds of each large government, and of all the others, at the longer term.
    left = float(exprel(-states.spread_reversion * _TERMS[-1]))
    held = {d.name: d for d in sorted(exposures.governments, key=lambda debt: debt.widening)}
    others = {g.country: widening for g, widening in states.widenings.items() if g.is_government}
    spreads = {name: states.spreads[debt] for name, debt in held.items()} or others
    for name in sorted(spreads, key=lambda name: (not name, name)):
        whose = name or ("other governments" if len(spreads) > 1 else "governments")
        yield Risk.GOVERNMENT, f"{_TERMS[-1]:g}-year spread of {whose}", left * spreads[name]


def rate_changes(
    model: ScenarioModel, states: MarketStates, key: CurveKey, terms: Floats = _TERMS
) -> Floats:
    """Year-end spot rates less today's."""
    curve = model.exposures.curves[key]
    forward = curve.log_discount(1 + terms) - curve.log_discount(1.0)
    log_discounts = forward[:, None] + states.curves[key](terms)
    changes: Floats = np.expm1(-log_discounts / terms[:, None]) - curve.spot(terms)[:, None]
    return changes


def _sentences(
    model: ScenarioModel,
    states: MarketStates,
    weights: Floats,
    moves: dict[Risk, list[Move]],
    shares: dict[str, RiskShare],
) -> Iterator[str]:
    total = sum(max(share.contribution, 0.0) for share in shares.values() if not share.is_offset)
    parts = {risk: shares[risk.label].contribution / total for risk in Risk if risk.label in shares}
    told = sorted((risk for risk in parts if parts[risk] >= _MATERIAL), key=lambda r: -parts[r])
    markets = [_clause(risk, moves[risk]) for risk in told if risk not in _LOSS_NAMES]
    years = round(1 / (1 - model.assumptions.levels.scr))
    if markets:
        yield f"In a typical 1-in-{years:,} year, {joined(markets)}."
    else:
        yield f"A typical 1-in-{years:,} year owes little to the markets."
    if losses := [f"{_LOSS_NAMES[r]} ({parts[r]:.0%})" for r in told if r in _LOSS_NAMES]:
        rest = 1 - sum(max(parts[risk], 0.0) for risk in parts if risk in _LOSS_NAMES)
        lead = f"Markets cause {rest:.0%} of the loss; more comes" if markets else "The loss comes"
        yield f"{lead} from {joined(losses)}."
    if Risk.INTEREST in told:
        key = min(states.curves, key=lambda key: key.currency != model.exposures.currency)
        rising = float((rate_changes(model, states, key)[-1] > 0) @ weights)
        if _MIXED < rising < 1 - _MIXED:
            yield f"Rates do not always go the same way: they rise in {rising:.0%} of such years."
    if (offset := shares.get(_ADJUSTMENT.capitalize())) and offset.contribution < 0:
        yield f"A higher {_ADJUSTMENT} offsets {-offset.contribution / total:.0%} of the loss."
    elif offset:
        yield f"A lower {_ADJUSTMENT} adds {offset.contribution / total:.0%} to the loss."
    if benefits := shares.get("Discretionary benefits"):
        yield f"Lower bonuses to policyholders absorb {-benefits.contribution / total:.0%} of it."


def _clause(risk: Risk, moves: Sequence[Move]) -> str:
    if risk is Risk.INTEREST:
        move = next(move for move in moves if f"{_TERMS[-1]:g}-year" in move.name)
        verb = "rises" if move.average > 0 else "falls"
        return f"the {move.name} {verb} by {abs(move.average) * 100:.2f} points"
    if risk is Risk.GOVERNMENT:
        move = max(moves, key=lambda move: abs(move.average))
        verb = "widens" if move.average > 0 else "tightens"
        return f"the {move.name} {verb} by {abs(move.average) * 100:.2f} points"
    if risk is Risk.SPREAD:
        spreads = [move for move in moves if not move.name.endswith(_ADJUSTMENT)]
        move = spreads[len(spreads) // 2]
        verb = "widen" if move.average > 0 else "tighten"
        rating = move.name.split()[-1]
        return f"spreads on {rating} debt {verb} by {abs(move.average) * 100:.2f} points"
    move = moves[0] if risk is not Risk.CURRENCY else max(moves, key=lambda m: abs(m.average))
    name = f"the {move.name}" if risk is Risk.CURRENCY else move.name.lower()
    ending = "" if name.endswith("s") else "s"
    return f"{name} {'gain' if move.average > 0 else 'lose'}{ending} {abs(move.average):.0%}"

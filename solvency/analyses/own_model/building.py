"""From shocked values as read to the insurer's `OwnModel`, under the rules that they follow."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from solvency.analyses.own_model.checks import amount, benefits_of, review, start_of
from solvency.arrays import grouped
from solvency.inputs.legal import SCENARIOS
from solvency.inputs.lines import Branch
from solvency.inputs.shocked_values import (
    BASE,
    CURRENCY,
    EQUITIES,
    INTEREST,
    MARKET_SCENARIOS,
    PROPERTY,
    SPREAD,
    ShockedValue,
)
from solvency.inputs.types import BEST_ESTIMATE, TYPES
from solvency.instruments.legs import Payments
from solvency.law.rulebook import Rulebook
from solvency.liabilities.own_model import NO_MOVE, ModelledRow, Point, ValueCurve
from solvency.notices import Notice, Notices, assumption, refusal, refusals, warning
from solvency.problems import joined, quoted
from solvency.standard_formula.offsets import ShortPositions
from solvency.standard_formula.own_model import currency_shock, factor_of, rate_move, spread_move
from solvency.standard_formula.revaluation import listed_drivers
from solvency.standard_formula.spread import SpreadRisk
from solvency.standard_formula.symmetric_adjustment import equity_fall
from solvency.valuation.insurer import Insurer
from solvency.valuation.mapping import onto_grid
from solvency.valuation.own_model import OwnModel, currency_factor, currency_of
from solvency.valuation.positions import Position

_MODULES = {name: part for part, name in EQUITIES.items()}
# The type whose index serves where the insurer holds nothing that a scenario shocks.
_USUAL_TYPES = dict.fromkeys(_MODULES, "equity type 2") | {
    EQUITIES["type_1"]: "equity",
    PROPERTY: "property",
}
_MOST_PAYMENTS, _GRID = 150, np.arange(1.0, 151)


def with_own_model(
    insurer: Insurer, values: Sequence[ShockedValue], rules: Rulebook
) -> tuple[Insurer, Notices]:
    """With any refusal among the notices, the insurer is as it was."""
    if not values:
        return insurer, ()
    estimates = (each for each in insurer.positions if each.type is BEST_ESTIMATE)
    named = grouped(estimates, lambda position: position.item)
    given: dict[str, list[ShockedValue]] = {}
    notices: list[Notice] = []
    for item, own in grouped(values, lambda value: value.item).items():
        if len(named.get(item, ())) != 1:
            text = f"{quoted([item])} must name exactly one best estimate."
            notices.append(refusal(own[0].cell("item"), text))
            continue
        position = named[item][0]
        given[position.id] = [_with_currency(insurer, value) for value in own]
        for first, *others in grouped(given[position.id], lambda value: value.name).values():
            text = f'"{first.name}" is already given in {first.cell("scenario")}. Remove one row.'
            notices += [refusal(each.cell("scenario"), text) for each in others]
        notices += review(insurer, position, given[position.id])
    if refusals(notices):
        return insurer, tuple(notices)
    model = OwnModel(factor_of=partial(factor_of, listed_drivers(insurer)))
    insurer = replace(insurer, own_model=model).with_positions(
        each._replace(is_modelled=each.id in given) for each in insurer.positions
    )
    builder, every = _Builder(insurer, rules.unread()), [v for own in given.values() for v in own]
    rows = {owner: builder.row(insurer.position(owner), own) for owner, own in given.items()}
    factors = dict.fromkeys(name for row in rows.values() for name in row.curves)
    by_scenario = grouped(every, lambda value: value.name).values()
    deepest = max(by_scenario, key=lambda own: math.fsum(value.cut for value in own))
    model = replace(
        model,
        rows=rows,
        indices={name: _index(insurer, name) for name in factors if name in _USUAL_TYPES},
        largest_cut=math.fsum(value.cut for value in deepest),
    )
    insurer = replace(insurer, own_model=model)
    for owner, own in given.items():
        notices += _of_row(insurer, insurer.position(owner), own)
    return insurer, (*notices, *_of_model(insurer, deepest, rules))


def _with_currency(insurer: Insurer, value: ShockedValue) -> ShockedValue:
    foreign = insurer.currencies - {insurer.market.currency}
    is_implied = value.scenario.startswith(CURRENCY) and not value.currency and len(foreign) == 1
    return value._replace(currency=min(foreign)) if is_implied else value


def _factor(value: ShockedValue) -> str:
    if value.currency:
        return currency_factor(value.currency)
    return INTEREST if value.scenario.startswith(INTEREST) else value.scenario


class _Builder:
    def __init__(self, insurer: Insurer, rules: Rulebook) -> None:
        self._insurer, self._rules, sharing = insurer, rules, insurer.profit_sharing
        self._participating = {
            owner: part * abs(value)
            for line, part in sharing.lines.items()
            for owner, value in insurer.lines[line].provisions.items()
        }
        shocks = SpreadRisk(insurer, rules, ShortPositions(insurer)).shocks()
        self._spread = spread_move(insurer, (s for own in shocks.values() for s in own))

    def row(self, position: Position, values: Sequence[ShockedValue]) -> ModelledRow:
        whole, start = math.fsum(self._participating.values()), start_of(position, values)
        weight = whole and self._participating.get(position.id, 0.0) / whole
        market = self._insurer.market
        currency = position.currency if position.currency in market.sources else market.currency
        row = ModelledRow(position.item, currency, self._payments(position), weight)
        curves: dict[str, dict[str, Point]] = defaultdict(dict)
        life = {}
        for value in values:
            point = Point(value.gross - start, value.cut)
            if value.scenario in SCENARIOS:
                life[value.scenario] = point
            elif value.scenario != BASE:
                curves[_factor(value)][value.scenario] = point._replace(move=self._move(row, value))
        return replace(row, curves={k: ValueCurve(v) for k, v in curves.items()}, life=life)

    def _move(self, row: ModelledRow, value: ShockedValue) -> float:
        insurer, rules = self._insurer, self._rules
        factor, direction = _factor(value), value.scenario.rpartition(" ")[2]
        if factor == INTEREST:
            return rate_move(insurer, direction, rules, row)
        if factor == SPREAD:
            return self._spread
        if code := currency_of(factor):
            return currency_shock(insurer, code, rules) * (1 if direction == "up" else -1)
        if factor == PROPERTY:
            return -rules["property.shock"]
        return -equity_fall(_MODULES[factor], insurer, rules)

    def _payments(self, position: Position) -> Payments:
        """Its own, all taken as positive. With none after the year, one at the usual duration."""
        flows = [part.cash_flows() for part in position.liabilities]
        years, amounts = (np.concatenate([[], *(each[n] for each in flows)]) for n in (0, 1))
        kept = (years > 0) & (amounts != 0)
        if not (years[kept] > 1).any():
            assert position.line is not None
            usual = self._insurer.assumptions.insurance.life[position.line.key].duration
            return Payments.of(max(position.duration or usual, 2.0), 1.0)
        years, amounts = years[kept], np.abs(amounts[kept])
        if len(years) > _MOST_PAYMENTS:
            years, (amounts,) = onto_grid(np.zeros(len(years), np.intp), years, amounts, 1, _GRID)
        return Payments(years, amounts)


def _index(insurer: Insurer, factor: str) -> dict[str, float]:
    """The drivers of the assets that the scenario shocks, by their shares of them."""
    sizes: dict[str, float] = defaultdict(float)
    for held in insurer.holdings:
        if (
            held.value > 0
            and not held.type.is_derivative
            and insurer.own_model.reaches(factor, held)
        ):
            sizes[str(held.driver)] += held.value
    whole = math.fsum(sizes.values())
    usual = str(TYPES[_USUAL_TYPES[factor]].driver)
    return {driver: size / whole for driver, size in sizes.items()} or {usual: 1.0}


def _of_row(
    insurer: Insurer, position: Position, values: Sequence[ShockedValue]
) -> Iterator[Notice]:
    model, name = insurer.own_model, quoted([position.item])
    held = {model.factor_of(each) for each in insurer.holdings} if model.factor_of else set()
    foreign = sorted(insurer.currencies - {insurer.market.currency})
    wanted = [k for k in MARKET_SCENARIOS if k in held or k.startswith(INTEREST)]
    wanted += [f"{CURRENCY} {way} {code}" for code in foreign for way in ("down", "up")]
    is_health = position.line and position.line.branch is Branch.HEALTH_LIFE
    wanted += [k for k in SCENARIOS if not (is_health and k == "catastrophe")]
    given = {value.name for value in values}
    given.update(*(part.shocked_bases for part in position.liabilities))
    if missing := [scenario for scenario in wanted if scenario not in given]:
        yield assumption(
            f"{name} has no shocked value for {joined(missing)}. There it moves, and shares "
            "losses, as it would with no shocked values."
        )
    blanks = [value.name for value in values if value.net is None and value.scenario != BASE]
    if blanks and model.rows[position.id].weight:
        yield assumption(f"With no net value, {name} cuts no bonuses under {joined(blanks)}.")
    for value in values:
        point = model.life_point(position.id, value.scenario)
        if point and point.cut and not point.rise:
            yield warning(
                f'{value.cell("net")}: "{value.scenario}" cuts bonuses, but leaves the gross value '
                "as it is. With no loss to absorb, the simulation and the stresses make no cut."
            )
        curve = model.rows[position.id].curves.get(_factor(value))
        if curve and abs(curve.points[value.scenario].move) <= NO_MOVE:
            yield warning(
                f'{value.cell("scenario")}: the shock "{value.name}" moves no rate or bond here, '
                "so it gives no point of a curve. Only the standard formula uses its values, and "
                "not the simulation or the stresses."
            )


def _of_model(
    insurer: Insurer, deepest: Sequence[ShockedValue], rules: Rulebook
) -> Iterator[Notice]:
    model, benefits = insurer.own_model, benefits_of(insurer)
    yield assumption(
        f"The shocked values of {quoted(row.item for row in model.rows.values())} are taken to "
        f"follow the {rules.name} rules and today's asset mix. They take the place of "
        "insurance.profit_share in their scenarios. Other sizes of a market shock are read from "
        "a curve through them, and other sizes of a life shock cost in proportion."
    )
    if model.largest_cut > benefits:
        value = max(deepest, key=lambda each: each.cut)
        yield warning(
            f'{value.cell("net")}: under "{value.name}" bonuses are cut by '
            f"{amount(model.largest_cut)}, but the discretionary benefits are {amount(benefits)}, "
            "and no more than that is absorbed (Art. 206). Give all of them on rows of their own, "
            'with the line "discretionary benefits".'
        )
    if model.largest_cut and benefits > 0:
        most = float(model.most_absorbed(insurer.profit_sharing.bound, benefits))
        yield assumption(
            "Where risks move together in the simulation or a stress, the changes in shocked "
            f"values add up, and so do the cuts in bonuses, to at most {amount(most)} in all."
        )

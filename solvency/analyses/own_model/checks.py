"""Whether shocked values fit their row, and the rest of the input."""

import math
from collections.abc import Iterator, Sequence

from solvency.inputs.charges import MODULES
from solvency.inputs.legal import SCENARIOS
from solvency.inputs.lines import DISCRETIONARY, Branch
from solvency.inputs.shocked_values import (
    BASE,
    CURRENCY,
    EQUITIES,
    MARKET_SCENARIOS,
    PROPERTY,
    ShockedValue,
)
from solvency.market.risks import Risk
from solvency.notices import Notice, refusal, warning
from solvency.problems import joined, quoted
from solvency.standard_formula.calculator import PROVISIONS
from solvency.valuation.insurer import Insurer
from solvency.valuation.positions import Position

_LEAST_LEFT = 0.35  # of a best estimate: no shock of the law takes more off one that is large
_LARGE = 0.05  # of the assets. A smaller best estimate may be the balance of large cash flows
_UNITS = (1e3, 1e6, 1e-3, 1e-6)
_AGREEMENT = 0.01
_DEEPEST_FALL = 0.6  # of shares or property, under any of the law's shocks


def amount(value: float) -> str:
    return f"{round(value, 2) + 0:,.15g}"


def benefits_of(insurer: Insurer) -> float:
    return math.fsum(insurer.position(owner).value for owner in insurer.profit_sharing.owners)


def start_of(position: Position, values: Sequence[ShockedValue]) -> float:
    """The value from which the model's changes are measured."""
    return next((each.gross for each in values if each.scenario == BASE), position.value)


def review(
    insurer: Insurer, position: Position, values: Sequence[ShockedValue]
) -> Iterator[Notice]:
    name, line = quoted([position.item]), position.line
    if line is DISCRETIONARY:
        yield refusal(
            values[0].cell("item"),
            f"{name} holds discretionary benefits, which stay fixed in gross charges. Give the "
            "values of the guaranteed benefits' row, with net below gross by the cut in bonuses.",
        )
    elif line is None or not line.is_life:
        text = f'{name} is no life provision. Give its row a line such as "with-profit".'
        yield refusal(values[0].cell("item"), text)
    elif not position.holdings:
        text = f"{name} is nil, and has no payments to move. Give its value, however small."
        yield refusal(values[0].cell("item"), text)
    else:
        for each in values:
            yield from _conflicts(insurer, position, each)
        sizes = list(_of_sizes(insurer, position, values))
        yield from sizes or (
            *_of_direction(position, values),
            *_of_gains(insurer, position, values),
        )


def _conflicts(insurer: Insurer, position: Position, value: ShockedValue) -> Iterator[Notice]:
    place, scenario = value.cell("scenario"), value.scenario
    if scenario == BASE:
        if value.cut:
            yield refusal(value.cell("net"), "net differs from gross, but no shock cuts bonuses.")
        return
    is_health = position.line and position.line.branch is Branch.HEALTH_LIFE
    module = "health.slt" if is_health else "life"
    key = MARKET_SCENARIOS.get(scenario) or f"{module}.{SCENARIOS[scenario]}"
    if key not in MODULES:
        text = "Health catastrophes go by the exposures on the Catastrophe sheet. Remove the row."
        yield refusal(place, text)
    if any(scenario in part.shocked_bases for part in position.liabilities):
        text = f'{quoted([position.item])} also has cash flows under "{scenario}", given or'
        yield refusal(place, f"{text} projected from policies. Remove either those or this row.")
    for risk, _, entered in insurer.charges:
        overlaps = f"{key}.".startswith(f"{risk}.") or risk.startswith(f"{key}.")
        if overlaps or (risk == PROVISIONS and value.cut):
            text = f'the values under "{value.name}" would not count, as {risk} is entered in'
            yield refusal(place, f"{text} {entered}. Remove one of the two.")
    foreign = sorted(insurer.currencies - {insurer.market.currency})
    is_clear = value.currency in foreign if value.currency else len(foreign) == 1
    if scenario.startswith(CURRENCY) and not is_clear:
        text = "no position is in a foreign currency. Fill in the currency column, or remove this."
        if foreign:
            text = (
                f"the formula shocks each foreign currency that is held: {joined(foreign)}. "
                f'Name one of them, as in "{scenario} {foreign[0]}".'
            )
        yield refusal(place, text)


def _of_sizes(
    insurer: Insurer, position: Position, values: Sequence[ShockedValue]
) -> Iterator[Notice]:
    today, start, benefits = position.value, start_of(position, values), benefits_of(insurer)
    own = f"{quoted([position.item])} is {amount(today)} on the balance sheet"
    in_unit = "Give the whole value after the shock, in the unit on the Company sheet."
    base = next((each for each in values if each.scenario == BASE), None)
    for unit in _UNITS if today else ():
        if all(0.5 < each.gross / today / unit < 2 for each in values):
            size = (
                f"{unit:,.0f} times too large" if unit > 1 else f"{1 / unit:,.0f} times too small"
            )
            text = f"{own}, so its shocked values look {size}, or are changes. {in_unit}"
            yield refusal(values[0].cell("gross"), text)
            return
    slack = _AGREEMENT * abs(today)
    if base and not today - slack <= start <= today + benefits + slack:
        text = f"the base value is {amount(start)}, but {own}."
        if abs(start - today) > max((1 - _LEAST_LEFT) * abs(today), benefits):
            yield refusal(
                base.cell("gross"), f"{text} Give the model's value of the same business."
            )
            return
        yield warning(f"{base.cell('gross')}: {text} Changes are measured from the base value.")
    is_large = start > _LARGE * insurer.totals.assets
    is_all_small = all(abs(each.gross) < _LEAST_LEFT * abs(start) for each in values)
    for each in values:
        cells = ("gross", each.gross, 0.0), ("net", each.gross - each.cut, benefits)
        for column, value, allowance in cells:
            text = f"{column} is {amount(value)}, but {own}."
            if abs(value - start) > insurer.totals.assets:
                text += f" That change exceeds all the assets. {in_unit}"
                yield refusal(each.cell(column), text)
                break
            if is_all_small or (is_large and value + allowance < _LEAST_LEFT * start):
                text += f" It looks like a change, or another unit. {in_unit}"
                if is_large and not base:
                    text += f' If it is right, add the scenario "{BASE}" with today\'s value.'
                    yield refusal(each.cell(column), text)
                else:
                    yield warning(f"{each.cell(column)}: {text}")
                break
    if not base and len(values) > 1 and 0 < benefits <= min(v.gross for v in values) - today:
        yield warning(
            f"{values[0].cell('gross')}: {own}, and every gross value exceeds that by all the "
            f'discretionary benefits. If the values include them, add the scenario "{BASE}".'
        )


def _of_direction(position: Position, values: Sequence[ShockedValue]) -> Iterator[Notice]:
    """A factor's rise and its fall must move the value opposite ways."""
    start, given = start_of(position, values), {(v.scenario, v.currency): v for v in values}
    for (scenario, code), up in given.items():
        down = given.get((scenario.replace(" up", " down"), code))
        if scenario not in MARKET_SCENARIOS or down is None or down is up:
            continue
        where = f'under "{up.name}" and "{down.name}" ({down.cell("scenario")}) lie on one side of'
        where += f" today's {amount(start)}, so no monotone curve passes through them."
        if (up.gross - start) * (down.gross - start) > 0:
            yield refusal(
                up.cell("gross"),
                f"the gross values {where} If the model starts from another value, give that as "
                f'the scenario "{BASE}". If they are right, keep only the shock that costs more.',
            )
        elif (up.gross - up.cut - start) * (down.gross - down.cut - start) > 0:
            yield warning(f"{up.cell('net')}: the net values {where} It turns at today's value.")


def _of_gains(
    insurer: Insurer, position: Position, values: Sequence[ShockedValue]
) -> Iterator[Notice]:
    """A fall in the value lowers a charge, so one that the shock cannot explain is doubted."""
    start, name = start_of(position, values), quoted([position.item])
    life = [each for each in values if each.scenario in SCENARIOS]
    gains = [each for each in life if each.gross < start]
    if any(each.scenario == "expense" for each in gains) or len(gains) == len(life) > 1:
        yield warning(
            f"{gains[0].cell('gross')}: {name} falls from {amount(start)} under "
            f"{quoted(each.name for each in gains)}, which takes those life charges away. If the "
            f'model starts from another value, give that as the scenario "{BASE}".'
        )
    priced = dict.fromkeys(EQUITIES.values(), Risk.EQUITY) | {PROPERTY: Risk.PROPERTY}
    for each in values:
        if each.scenario == "interest down" and each.gross < start and position.value > 0:
            yield warning(
                f"{each.cell('gross')}: {name} falls when rates fall, though a provision usually "
                'rises. Check that "interest up" and "interest down" are not swapped.'
            )
        if risk := priced.get(each.scenario):
            held = (h for h in insurer.holdings if h.driver and h.weight > 0)
            exposed = math.fsum(h.value for h in held if insurer.price_risks[str(h.driver)] is risk)
            if (gain := start - each.gross + each.cut) > _DEEPEST_FALL * max(exposed, 0.0) + (
                _AGREEMENT * abs(start)
            ):
                yield warning(
                    f'{each.cell("gross")}: {name} falls by {amount(gain)} under "{each.name}", '
                    f"more than the {amount(exposed)} of such assets can lose. Check the value."
                )

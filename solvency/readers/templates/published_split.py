"""Split the provisions and recoverables of a branch into a position for each line."""

import math
from collections.abc import Sequence

from solvency.inputs.lines import DISCRETIONARY, LINES, WITH_PROFIT, Branch, Line
from solvency.inputs.rows import CashFlows, PositionRow
from solvency.inputs.types import BEST_ESTIMATE, RECOVERABLE
from solvency.problems import joined
from solvency.readers.cells.numbers import amount_text
from solvency.readers.files.grid import Log
from solvency.readers.templates.published_volumes import (
    LIFE,
    UNSPLIT,
    ByLine,
    Templates,
    mcr_template,
    mcr_volumes,
    provisions,
)

_AS_A_WHOLE = ("R0530", "R0570", "R0660")
_WITH_HEALTH = ("R0280", "R0510")  # subtotals of both non-life branches
_AGREEMENT = 0.02  # within which the lines of S.12.01 or S.17.01 are those of the balance sheet


def net_best_estimate(positions: Sequence[PositionRow], *branches: Branch) -> float:
    signs = {BEST_ESTIMATE: 1, RECOVERABLE: -1}
    return math.fsum(
        signs.get(position.type, 0) * position.value
        for position in positions
        if position.line and position.line.branch in branches
    )


def split_by_line(
    positions: Sequence[PositionRow], templates: Templates, log: Log
) -> list[PositionRow]:
    """Totals stay exactly as they are. A total that is not above nil is left whole."""
    stated = provisions(templates)
    non_life, premiums, life = mcr_volumes(templates)
    life = _without_health(life, net_best_estimate(positions, Branch.HEALTH_LIFE))
    discretionary = life.pop(DISCRETIONARY, 0.0)
    mcr = mcr_template(templates).name
    fallbacks = {
        f"the net provisions of {mcr}": non_life | life,
        f"the premiums of {mcr}": premiums,
    }
    sources: dict[str, list[str]] = {}
    split = []
    for position in positions:
        if not _is_total(position, positions):
            split.append(position)
            continue
        kind = "recoverable" if position.type is RECOVERABLE else "best estimate"
        kind = "whole" if position.template_row in _AS_A_WHOLE else kind
        bonuses = discretionary if position.line == LIFE and kind == "best estimate" else 0.0
        source, amounts = _amounts(position, stated[kind], fallbacks, bonuses, log)
        split += _parts(position, amounts) if amounts else [position]
        if any(amount and line != position.line for line, amount in amounts.items()):
            sources.setdefault(source, []).append(position.template_row or f'"{position.item}"')
    for source, rows in sources.items():
        log.assume(f"The split of {joined(rows)} by line of business follows {source}.")
    return split


def _is_total(position: PositionRow, positions: Sequence[PositionRow]) -> bool:
    if position.type not in (BEST_ESTIMATE, RECOVERABLE) or position.value <= 0:
        return False
    if position.template_row:
        return position.line in (*UNSPLIT, LIFE)
    # The user's own row stands for a whole branch only if no row names one of its lines.
    return position.line in UNSPLIT and not any(
        other.line
        and position.line
        and other.line.branch is position.line.branch
        and other.line not in UNSPLIT
        for other in positions
    )


def _without_health(life: ByLine, health: float) -> ByLine:
    """S.28 counts health similar to life under other obligations, or else as with-profit."""
    life = {line: max(amount, 0.0) for line, amount in life.items()}
    if not life or health <= 0:
        return life
    beyond = max(health - life[LIFE], 0.0)
    with_profit = life[WITH_PROFIT] + life[DISCRETIONARY]
    kept = max(1 - beyond / with_profit, 0.0) if with_profit else 0.0
    return {
        WITH_PROFIT: kept * life[WITH_PROFIT],
        DISCRETIONARY: kept * life[DISCRETIONARY],
        LIFE: max(life[LIFE] - health, 0.0),
    }


def _amounts(
    position: PositionRow, stated: ByLine, fallbacks: dict[str, ByLine], bonuses: float, log: Log
) -> tuple[str, ByLine]:
    """Where the split comes from, and the amount of each line."""
    total, template = position.value, "S.12.01" if position.line == LIFE else "S.17.01"
    own = _of_branch(position, stated)
    found = math.fsum(own.values())
    if own and abs(found - total) > _AGREEMENT * total:
        if position.template_row:
            log.warn(
                f"{position.cell('value')}: {position.template_row} is {amount_text(total)}, but "
                f"its lines in {template} add up to {amount_text(found)}. They were scaled to it."
            )
        own = _positive(own)
    if own:
        amounts = _scaled(own, total)
        if bonuses := min(bonuses, max(amounts.get(WITH_PROFIT, 0.0), 0.0)):
            amounts |= {WITH_PROFIT: amounts[WITH_PROFIT] - bonuses, DISCRETIONARY: bonuses}
        return template, amounts
    bonuses = min(bonuses, total)
    for source, volumes in fallbacks.items():
        weights = _positive(_of_branch(position, volumes))
        if weights or bonuses:
            return source, _scaled(weights or {LIFE: 1.0}, total - bonuses) | {
                DISCRETIONARY: bonuses
            }
    return "", {}


def _of_branch(position: PositionRow, amounts: ByLine) -> ByLine:
    lines = UNSPLIT if position.template_row in _WITH_HEALTH else (position.line,)
    branches = {line.branch for line in lines if line}
    return {line: amount for line, amount in amounts.items() if amount and line.branch in branches}


def _positive(amounts: ByLine) -> ByLine:
    return {line: amount for line, amount in amounts.items() if amount > 0}


def _scaled(weights: ByLine, total: float) -> ByLine:
    scale = total / math.fsum(weights.values())
    return {line: scale * weight for line, weight in weights.items()}


def _parts(position: PositionRow, amounts: ByLine) -> list[PositionRow]:
    # In multiples of the total's last binary digit, the parts add up without any rounding.
    step = math.ulp(position.value)
    values = {line: step * round(amount / step) for line, amount in amounts.items()}
    values = {line: values[line] for line in LINES.values() if values.get(line)}
    smallest = min(values, key=lambda line: abs(values[line]))
    others = (-value for line, value in values.items() if line != smallest)
    values[smallest] = math.fsum((position.value, *others))
    return [_part(position, line, value) for line, value in values.items()]


def _part(position: PositionRow, line: Line, value: float) -> PositionRow:
    share = value / position.value

    def scaled(flows: CashFlows) -> CashFlows:
        return flows._replace(amounts=tuple(share * amount for amount in flows.amounts))

    name = position.item.partition(":")[0] if position.template_row else position.item
    return position._replace(
        item=f"{name}: {line.name}",
        value=value,
        line=line,
        nominal=position.nominal and share * position.nominal,
        collateral=position.collateral and max(share, 0.0) * position.collateral,
        cash_flows=position.cash_flows and scaled(position.cash_flows),
        shocked_flows=tuple((name, scaled(flows)) for name, flows in position.shocked_flows),
    )

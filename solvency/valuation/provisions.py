"""An insurer whose provisions and recoverables are valued on other curves."""

import math
from dataclasses import replace

from solvency.inputs.lines import Line
from solvency.inputs.sheet import Underwriting
from solvency.liabilities.liability import Liability
from solvency.liabilities.volumes import Lines
from solvency.market.market import Market
from solvency.valuation.insurer import Insurer
from solvency.valuation.positions import Holding

_STATED = ("best_estimate", "claims_provision")  # the Underwriting sheet's provisions


def with_provisions_on(insurer: Insurer, market: Market) -> Insurer:
    """Their payments stay the same, and every other position keeps its value."""

    def revalued(held: Holding) -> Holding:
        if not isinstance(held.instrument, Liability):
            return held
        change = held.instrument.value(market) - held.instrument.value(insurer.market)
        return held._replace(mark=held.mark + change)

    found = replace(insurer, market=market).with_positions(
        each.made_of(map(revalued, each.holdings)) if each.liabilities else each
        for each in insurer.positions
    )
    return with_stated_provisions(insurer, found)


def with_stated_provisions(insurer: Insurer, found: Insurer) -> Insurer:
    """The second insurer, whose Underwriting sheet has followed its change in provisions."""
    lines = {}
    for line, each in found.lines.items():
        before, after = (_size(state.lines, line) for state in (insurer, found))
        rows = tuple(_scaled(row, after / before if before else 1.0) for row in each.rows)
        lines[line] = replace(each, rows=rows)
    return replace(found, lines=lines)


def without_volatility_adjustment(insurer: Insurer) -> Insurer:
    return with_provisions_on(insurer, insurer.market.without_volatility_adjustment())


def _size(lines: Lines, line: Line) -> float:
    """Of a line's best estimates; where it has none, of all the life or the non-life ones."""
    alike = [each for key, each in lines.items() if key.is_life == line.is_life]
    chosen = [lines[line]] if line in lines and lines[line].provisions else alike
    return math.fsum(abs(value) for each in chosen for value in each.provisions.values())


def _scaled(row: Underwriting, factor: float) -> Underwriting:
    amounts = {name: getattr(row, name) for name in _STATED}
    return replace(row, **{name: amount and amount * factor for name, amount in amounts.items()})

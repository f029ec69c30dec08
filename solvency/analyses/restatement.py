"""An insurer's balance sheet under other rules than those in force at its date.

Provisions and recoverables keep their payments, and take their values from the other curves. Each
risk margin moves as ours does for its business. Market values stay, and so do the stand-ins that
were read from the input's own figures. Nothing is set aside for tax.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

from solvency.analyses.completion import margin_by_row
from solvency.inputs.sheet import BalanceSheet
from solvency.inputs.types import RISK_MARGIN
from solvency.law.rulebook import Rulebook
from solvency.liabilities.liability import Liability
from solvency.notices import Notices, assumption
from solvency.resolution.curves import CurveSource
from solvency.resolution.insurer import Resolved
from solvency.resolution.margins import with_run_off
from solvency.resolution.positions import positions_of
from solvency.resolution.volatility_adjustment import adjusted
from solvency.standard_formula.calculator import Calculator
from solvency.standard_formula.results import Margin
from solvency.standard_formula.risk_margin import risk_margin
from solvency.valuation.insurer import Insurer
from solvency.valuation.positions import Position
from solvency.valuation.provisions import with_provisions_on


@dataclass(frozen=True, eq=False)
class AsGiven:
    """The insurer under the rules in force at its date, which its values are taken to follow."""

    insurer: Insurer
    sheet: BalanceSheet  # with its blank values filled in
    curves: CurveSource
    rules: Rulebook

    @cached_property
    def calculator(self) -> Calculator:
        return Calculator(self.insurer, self.rules)

    @cached_property
    def margin(self) -> Margin:
        return risk_margin(self.calculator)

    def __reduce__(self) -> tuple[object, tuple[object, ...]]:
        return AsGiven, (self.insurer, self.sheet, self.curves, self.rules)

    @property
    def holds_margin(self) -> bool:
        return any(row.type is RISK_MARGIN and row.value for row in self.sheet.positions)

    def restated(self, rules: Rulebook) -> Resolved:
        insurer, notices = self.on_curves(rules)
        if self.holds_margin:
            insurer = self.with_margin(insurer, risk_margin(Calculator(insurer, rules)))
            positions, _ = with_run_off(
                insurer.positions, insurer.market, insurer.assumptions, rules
            )
            insurer = insurer.with_positions(positions)
        rows = zip(self.sheet.positions, insurer.positions, strict=False)
        before, after = self.insurer.totals, insurer.totals
        sheet = replace(
            self.sheet,
            positions=tuple(row._replace(value=position.value) for row, position in rows),
            restatement=after.basic_own_funds - before.basic_own_funds,
        )
        text = (
            f"Provisions, recoverables and the risk margin are restated from the {self.rules.name} "
            f"rules, in force at the valuation date, to those of {rules.name}. That changes basic "
            f"own funds by {round(sheet.restatement):+,}, with nothing set aside for tax."
        )
        return Resolved(insurer, sheet, (assumption(text), *notices))

    def on_curves(self, rules: Rulebook) -> tuple[Insurer, Notices]:
        """On a rulebook's extrapolation and volatility adjustment, but for the risk margin."""
        given, curves = self.insurer, self.curves
        market, notices = curves.market(self.sheet.positions, rules)
        # Bonds and derivatives are fitted again, to be worth on these curves what they are.
        rows = [row._replace(is_blank=False) for row in self.sheet.positions]
        fitted, _ = positions_of(rows, given.company, market, given.assumptions)
        positions = list(map(_with_own_payments, given.positions, fitted))
        terms = given.assumptions.volatility_adjustment
        market, of_adjustment = adjusted(market, positions, curves, terms, rules)
        insurer = with_provisions_on(replace(given, positions=tuple(positions)), market)
        return insurer, (*notices, *of_adjustment)

    def with_margin(self, insurer: Insurer, margin: Margin) -> Insurer:
        """Each risk margin row, as given, times the change in our margin for its business."""
        rows = self.sheet.positions
        old, new = (margin_by_row(self.sheet, each) for each in (self.margin, margin))
        positions = list(insurer.positions)
        for index in old:
            same_line = [other for other in old if rows[other].line is rows[index].line]
            alike = same_line if any(old[other] for other in same_line) else list(old)
            before, after = (math.fsum(each[other] for other in alike) for each in (old, new))
            value = self.insurer.positions[index].value * (after / before if before else 1)
            if held := positions[index].value:  # its payments are fitted to the insurer's curves
                positions[index] = positions[index].scaled(value / held)._replace(value=value)
        return insurer.with_positions(positions)


def _with_own_payments(given: Position, fitted: Position) -> Position:
    holdings = (
        old if isinstance(old.instrument, Liability) else new
        for old, new in zip(given.holdings, fitted.holdings, strict=True)
    )
    return given._replace(holdings=tuple(holdings))

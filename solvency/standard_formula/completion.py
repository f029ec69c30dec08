"""Values the best estimates and risk margins that an input leaves blank."""

import math
from dataclasses import replace

from solvency.assumptions.schema import Assumptions
from solvency.inputs.lines import LINES, Line
from solvency.inputs.rows import PositionRow
from solvency.inputs.sheet import BalanceSheet
from solvency.inputs.types import RISK_MARGIN
from solvency.law.rulebook import Rulebook
from solvency.problems import Notes, quoted
from solvency.standard_formula.calculator import Calculator
from solvency.standard_formula.results import Margin
from solvency.standard_formula.risk_margin import risk_margin
from solvency.valuation.market import Market
from solvency.valuation.portfolio import Portfolio, prepare

_WHOLE_BRANCHES = (LINES["non-life"], LINES["health"], LINES["life"])


def completed(
    sheet: BalanceSheet, market: Market, assumptions: Assumptions, rules: Rulebook, notes: Notes
) -> Portfolio:
    """The portfolio, whose sheet has every value. Raises InputError."""
    sheet = _with_best_estimates(sheet, market, notes)
    portfolio = prepare(sheet, market, assumptions, notes)
    notes.raise_problems(sheet.source)
    blanks = [row for row in sheet.positions if row.is_blank and row.type is RISK_MARGIN]
    if not blanks:
        return portfolio
    notes.assume(
        f"With no value given, {quoted(row.item for row in blanks)} is worked out by cost of "
        f"capital, under the {rules.name} rules."
    )
    valued = {row.line for row in sheet.positions if row.type is RISK_MARGIN and not row.is_blank}
    if items := [row.item for row in blanks if row.line in valued]:
        notes.warn(
            f"The margin worked out for {quoted(items)} comes on top of one with a value for the "
            "same business. Fill in the line column of both rows to tell them apart."
        )
    margin = risk_margin(Calculator(portfolio, rules, notes))
    return prepare(_with_margins(sheet, margin), market, assumptions, notes)


def _with_best_estimates(sheet: BalanceSheet, market: Market, notes: Notes) -> BalanceSheet:
    positions, items = list(sheet.positions), []
    for index, row in enumerate(positions):
        if row.is_blank and row.cash_flows is not None and row.type is not RISK_MARGIN:
            curve = market.curve(market.provisions_key(row.currency or market.company.currency))
            value = float(curve.discount(row.cash_flows.years) @ row.cash_flows.amounts)
            positions[index] = row._replace(value=value)
            items.append(row.item)
    if not items:
        return sheet
    notes.assume(f"With no value given, {quoted(items)} is the present value of its cash flows.")
    return replace(sheet, positions=tuple(positions))


def _with_margins(sheet: BalanceSheet, margin: Margin) -> BalanceSheet:
    """Each line's margin goes to the row that fits it best, unless that row has a value."""
    rows = {i: row for i, row in enumerate(sheet.positions) if row.type is RISK_MARGIN}
    amounts: dict[int, list[float]] = {index: [] for index in rows}
    for line, amount in margin.by_line.items():
        amounts[max(rows, key=lambda index: _fit(rows[index], line))].append(amount)
    positions = list(sheet.positions)
    for index, row in rows.items():
        if row.is_blank:
            positions[index] = row._replace(value=math.fsum(amounts[index]))
    return replace(sheet, positions=tuple(positions))


def _fit(row: PositionRow, line: Line | None) -> tuple[bool, ...]:
    """A row of the line itself, then one of its branch as a whole, then one with no line."""
    own = row.line
    if own is None or line is None:
        return own is line, False, own is None, False, False, row.is_blank
    alike = own.branch is line.branch, own.is_life == line.is_life
    return own is line, alike[0] and own in _WHOLE_BRANCHES, False, *alike, row.is_blank

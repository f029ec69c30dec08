"""Values the risk margins that an input leaves blank, which takes the standard formula."""

import math
from dataclasses import replace

from solvency.analyses.own_model.building import with_own_model
from solvency.assumptions.schema import Assumptions
from solvency.inputs.lines import WHOLE_BRANCHES, Line
from solvency.inputs.rows import PositionRow
from solvency.inputs.sheet import BalanceSheet
from solvency.inputs.types import RISK_MARGIN
from solvency.law.rulebook import Rulebook
from solvency.notices import Method, assumption, checked, concerning, warning
from solvency.problems import quoted
from solvency.resolution.curves import CurveSource
from solvency.resolution.insurer import Resolved, resolve
from solvency.standard_formula.calculator import Calculator
from solvency.standard_formula.results import Margin
from solvency.standard_formula.risk_margin import risk_margin


def completed(
    sheet: BalanceSheet, curves: CurveSource, assumptions: Assumptions, rules: Rulebook
) -> Resolved:
    """The insurer with every value. Raises InputError."""
    found = _resolved(sheet, curves, assumptions, rules)
    blanks = [row for row in sheet.positions if row.is_blank and row.type is RISK_MARGIN]
    if not blanks:
        return found
    text = (
        f"With no value given, {quoted(row.item for row in blanks)} is worked out by cost of "
        f"capital, under the {rules.name} rules."
    )
    notices = [assumption(text)]
    valued = {row.line for row in sheet.positions if row.type is RISK_MARGIN and not row.is_blank}
    if items := [row.item for row in blanks if row.line in valued]:
        text = (
            f"The margin worked out for {quoted(items)} comes on top of one with a value for the "
            "same business. Fill in the line column of both rows to tell them apart."
        )
        notices.append(warning(text))
    margin = risk_margin(Calculator(found.insurer, rules))
    found = _resolved(_with_margins(sheet, margin), curves, assumptions, rules)
    notices += concerning(Method.FORMULA, margin.notices)
    return found._replace(notices=(*found.notices, *notices))


def _resolved(
    sheet: BalanceSheet, curves: CurveSource, assumptions: Assumptions, rules: Rulebook
) -> Resolved:
    found = resolve(sheet, curves, assumptions, rules)
    checked(sheet.source, found.notices)
    insurer, notices = with_own_model(found.insurer, sheet.shocked_values, rules)
    return Resolved(insurer, found.sheet, (*found.notices, *checked(sheet.source, notices)))


def _with_margins(sheet: BalanceSheet, margin: Margin) -> BalanceSheet:
    """A row that has a value keeps it."""
    positions = list(sheet.positions)
    for index, amount in margin_by_row(sheet, margin).items():
        if positions[index].is_blank:
            positions[index] = positions[index]._replace(value=amount)
    return replace(sheet, positions=tuple(positions))


def margin_by_row(sheet: BalanceSheet, margin: Margin) -> dict[int, float]:
    """By the index of each risk margin row. A line's margin goes to the row that fits it best."""
    rows = {i: row for i, row in enumerate(sheet.positions) if row.type is RISK_MARGIN}
    amounts: dict[int, list[float]] = {index: [] for index in rows}
    for line, amount in margin.by_line.items():
        amounts[max(rows, key=lambda index: _fit(rows[index], line))].append(amount)
    return {index: math.fsum(parts) for index, parts in amounts.items()}


def _fit(row: PositionRow, line: Line | None) -> tuple[bool, ...]:
    """A row of the line itself, then one of its branch as a whole, then one with no line."""
    own = row.line
    if own is None or line is None:
        return own is line, False, own is None, False, False, row.is_blank
    alike = own.branch is line.branch, own.is_life == line.is_life
    return own is line, alike[0] and own in WHOLE_BRANCHES, False, *alike, row.is_blank

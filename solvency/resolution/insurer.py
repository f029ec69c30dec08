"""A balance sheet as read, resolved into an insurer."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from solvency.assumptions.schema import Assumptions, Range
from solvency.inputs.legal import FundsItem
from solvency.inputs.rows import PositionRow
from solvency.inputs.sheet import BalanceSheet
from solvency.inputs.types import Category, Pricing
from solvency.instruments.legs import Payments
from solvency.law.rulebook import Rulebook
from solvency.market.market import Market
from solvency.notices import Notice, Notices, assumption, warning
from solvency.problems import quoted
from solvency.resolution.curves import CurveSource
from solvency.resolution.margins import with_run_off
from solvency.resolution.policies import with_policies
from solvency.resolution.positions import positions_of
from solvency.resolution.reinsurance import with_reinsurance
from solvency.resolution.reserves import reserves_of, with_patterns, with_reserves
from solvency.resolution.volatility_adjustment import adjusted
from solvency.resolution.volumes import lines_of
from solvency.valuation.insurer import Insurer, Tax

_TAX_ROWS, _OWN_SHARES = ("R0040", "R0780"), "R0390"  # in S.02.01.02


class Resolved(NamedTuple):
    insurer: Insurer
    sheet: BalanceSheet  # with the values that were worked out
    notices: Notices  # with any refusal among them, the insurer is not to be used


def resolve(
    sheet: BalanceSheet, curves: CurveSource, assumptions: Assumptions, rules: Rulebook
) -> Resolved:
    market, of_market = curves.market(sheet.positions, rules)
    reserves, of_triangles = reserves_of(sheet)
    if curves.stated.volatility_adjustment:
        # Its size can depend on the payments, which are first fitted on the published curves.
        unshocked = with_policies(sheet, curves.company, market, assumptions, None)
        rows = [_with_present_value(row, market) for row in unshocked.rows]
        rows, _ = with_patterns(rows, reserves, market)
        first, _ = positions_of(rows, curves.company, market, assumptions)
    else:
        first = []
    market, of_adjustment = adjusted(
        market, first, curves, assumptions.volatility_adjustment, rules
    )
    projected = with_policies(sheet, curves.company, market, assumptions, rules)
    rows = [_with_present_value(row, market) for row in projected.rows]
    items = [row.item for row in sheet.positions if _is_valued_by_flows(row)]
    text = f"With no value given, {quoted(items)} is the present value of its cash flows."
    rows, of_patterns = with_patterns(rows, reserves, market)
    positions, of_positions = positions_of(rows, curves.company, market, assumptions)
    positions, of_margins = with_run_off(positions, market, assumptions, rules)
    valued = (
        r._replace(value=p.value) if r.is_blank else r
        for r, p in zip(rows, positions, strict=False)
    )
    sheet = replace(sheet, positions=tuple(valued))
    lines, of_lines = lines_of(
        replace(sheet, underwriting=projected.underwriting), positions, assumptions
    )
    lines, of_reserves = with_reserves(lines, reserves, curves.company)
    insurer = Insurer(
        source=sheet.source,
        company=curves.company,
        market=market,
        assumptions=assumptions,
        positions=tuple(positions),
        lines=lines,
        exposures=sheet.exposures,
        sums_insured=sheet.sums_insured,
        charges=sheet.charges,
        own_funds=_own_funds(sheet),
        tax=_tax(sheet, assumptions),
        mcr_floor=sheet.company.mcr_floor,
        uncertainty=_uncertainty(sheet, assumptions),
        policies=projected.valued,
    )
    of_blanks = [assumption(text)] if items else []
    of_lines += (*projected.notices, *of_triangles, *of_patterns, *of_reserves)
    insurer, of_treaties = with_reinsurance(insurer, sheet)
    of_lines += (*of_treaties, *insurer.profit_sharing.notices())
    notices = (*of_market, *of_adjustment, *of_blanks, *of_positions, *of_lines, *of_margins)
    return Resolved(insurer, sheet, (*notices, *_overdrafts(sheet)))


def _overdrafts(sheet: BalanceSheet) -> Iterator[Notice]:
    rows = [row for row in sheet.positions if row.type.category is Category.CASH and row.value < 0]
    if rows:
        owed = -math.fsum(row.value for row in rows)
        yield warning(
            f"{rows[0].cell('value')}: an overdraft of {round(owed, 2):,.15g} in "
            f"{quoted(row.item for row in rows)} is netted against cash, which understates both "
            "assets and liabilities. It is a debt to a credit institution (R0800): enter it as a "
            'positive "other liability".'
        )


def _is_valued_by_flows(row: PositionRow) -> bool:
    return row.is_blank and row.cash_flows is not None and row.type.pricing is Pricing.PROVISION


def _with_present_value(row: PositionRow, market: Market) -> PositionRow:
    if not (row.cash_flows and _is_valued_by_flows(row)):
        return row
    curve = market.curves[market.provisions_key(row.currency or market.currency)]
    return row._replace(value=Payments.of(*row.cash_flows).value(curve))


def _own_funds(sheet: BalanceSheet) -> tuple[FundsItem, ...]:
    if any(item.name == "own shares" for item in sheet.own_funds):
        return sheet.own_funds
    shares = (row.value for row in sheet.positions if row.template_row == _OWN_SHARES)
    return (*sheet.own_funds, *(FundsItem("own shares", value) for value in shares if value))


def _tax(sheet: BalanceSheet, assumptions: Assumptions) -> Tax:
    """A template that shows no deferred tax is taken to be of an insurer that is exempt."""
    rate, stated = sheet.company.tax_rate, assumptions.formula.recoverable_tax
    usual = assumptions.stand_ins.template.recoverable_tax
    if stated:
        return Tax(rate, stated)
    if usual and any(row.template_row in _TAX_ROWS and row.value for row in sheet.positions):
        text = (
            f"Future profits support {usual:.0%} of the tax relief beyond the net deferred "
            "tax liability (stand_ins.template.recoverable_tax)."
        )
        return Tax(rate, usual, (assumption(text),))
    text = (
        "Deferred taxes absorb losses only up to the net deferred tax liability. Where future "
        "profits support more, set formula.recoverable_tax."
    )
    return Tax(rate, 0.0, (assumption(text),))


def _uncertainty(sheet: BalanceSheet, assumptions: Assumptions) -> Range | None:
    terms = assumptions.stand_ins.template
    if not sheet.is_published:
        return None
    return terms.range if sheet.underwriting else terms.range_without_volumes

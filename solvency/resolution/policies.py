"""Gives the rows that have policies their cash flows by scenario, and their lines' volumes."""

import datetime
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from solvency.arrays import Floats, grouped, sums
from solvency.assumptions.schema import Assumptions, PolicyTerms
from solvency.inputs.legal import SCENARIOS
from solvency.inputs.lines import DISCRETIONARY, LINES, Line
from solvency.inputs.policies import PolicyBook
from solvency.inputs.rows import CashFlows, PositionRow
from solvency.inputs.sheet import BalanceSheet, Reporting, Underwriting
from solvency.inputs.types import BEST_ESTIMATE
from solvency.law.rulebook import Rulebook
from solvency.liabilities.policies.decrements import LifeShocks
from solvency.liabilities.policies.projection import MONTHS, PARTS, Projection, project
from solvency.liabilities.policies.valued import ValuedPolicies
from solvency.market.curves.curve import Curve
from solvency.market.market import Market
from solvency.notices import Notice, Notices, assumption, warning
from solvency.problems import joined, quoted
from solvency.resolution.policy_review import review

_YEARS = np.arange(MONTHS) / 12
_UNSPLIT = LINES["life"]
_VOLUMES = {
    "capital_at_risk": "capital_at_risk",
    "expected_profit": "expected_profit",
    "premium": "next_premium",
}
# One input is resolved several times. A book's last projections live as long as it does.
_PROJECTIONS: WeakKeyDictionary[PolicyBook, dict[object, Projection]] = WeakKeyDictionary()
_MOST_KEPT = 4


class WithPolicies(NamedTuple):
    rows: Sequence[PositionRow]
    underwriting: tuple[Underwriting, ...]
    valued: tuple[ValuedPolicies, ...] = ()
    notices: Notices = ()


def with_policies(
    sheet: BalanceSheet,
    company: Reporting,
    market: Market,
    assumptions: Assumptions,
    rules: Rulebook | None,
) -> WithPolicies:
    """With no rules, there are no shocks."""
    book, terms, rows = sheet.policies, assumptions.policies, list(sheet.positions)
    if book is None:
        return WithPolicies(rows, sheet.underwriting)
    keys = (market.provisions_key(rows[i].currency or market.currency) for i in book.items)
    curves = [market.curves[key] for key in keys]
    discount = np.array([_factors(curve, terms) for curve in curves])
    shocks = LifeShocks.of(rules) if rules else None
    projection = _projected(book, terms, discount, shocks, company.date)
    unit = 1.0 if terms.in_reporting_unit else company.unit
    valued = []
    for owner, (index, curve) in enumerate(zip(book.items, curves, strict=True)):
        own = projection.by_item[owner]
        found = _valued(rows[index], book, projection, owner, discount[owner], unit)
        # The amounts that are worth as much on the curve, which is what moves in a stress.
        scale = discount[owner] / curve.discount(_YEARS) / unit
        base = own.outgo * scale
        base[0] += found.gap or 0.0
        names = (name for name in SCENARIOS if name in own.changes)
        shocked = tuple((name, _flows(base + own.changes[name] * scale)) for name in names)
        rows[index] = rows[index]._replace(cash_flows=_flows(base), shocked_flows=shocked)
        valued.append(found)
    underwriting, of_volumes = _with_volumes(sheet, dict(zip(book.items, valued, strict=True)))
    notices = (*review(sheet, book, valued, company, assumptions), *of_volumes)
    return WithPolicies(rows, underwriting, tuple(valued), notices)


def _factors(curve: Curve, terms: PolicyTerms) -> Floats:
    if terms.discounting == "curve":
        return curve.discount(_YEARS)
    whole = np.floor(_YEARS)
    return np.exp(curve.log_discount(whole) * _YEARS / np.maximum(whole, 1.0))


def _projected(
    book: PolicyBook,
    terms: PolicyTerms,
    discount: Floats,
    shocks: LifeShocks | None,
    date: datetime.date,
) -> Projection:
    coming_year = (date + datetime.timedelta(days=182)).year
    improved_for = coming_year - (terms.table_year or coming_year)
    kept, key = _PROJECTIONS.setdefault(book, {}), (terms, discount.tobytes(), shocks, improved_for)
    if (found := kept.get(key)) is None:
        if len(kept) >= _MOST_KEPT:
            kept.clear()
        found = kept[key] = project(book, terms, discount, shocks, improved_for)
    return found


def _flows(amounts: Floats) -> CashFlows:
    is_due = (amounts != 0) | (_YEARS == 0)
    return CashFlows(tuple(_YEARS[is_due].tolist()), tuple(amounts[is_due].tolist()))


def _valued(
    row: PositionRow,
    book: PolicyBook,
    projection: Projection,
    owner: int,
    discount: Floats,
    unit: float,
) -> ValuedPolicies:
    own, chosen = projection.by_item[owner], book.points.owner == owner

    def worth(flows: Floats) -> float:
        return math.fsum(flows * discount) / unit

    years = np.arange(MONTHS) // 12
    last = years[own.parts.any(axis=0)].max(initial=0)
    yearly = np.array([sums(years, part, 0)[: last + 1] for part in own.parts]) / unit
    return ValuedPolicies(
        item=row.item,
        policies=float(book.points.number[chosen].sum()),
        best_estimate=worth(own.outgo),
        stated=None if row.is_blank else row.value,
        present_values=dict(zip(PARTS, map(worth, own.parts), strict=True)),
        capital_at_risk=own.capital_at_risk / unit,
        expected_profit=own.expected_profit / unit,
        next_premium=float(yearly[-1, 0]),
        losses={name: worth(own.changes[name]) for name in SCENARIOS if name in own.changes},
        yearly=yearly,
        rows=book.points.row[chosen],
        values=projection.values[chosen] / unit,
    )


def _with_volumes(
    sheet: BalanceSheet, valued: dict[int, ValuedPolicies]
) -> tuple[tuple[Underwriting, ...], list[Notice]]:
    """What the Underwriting sheet gives comes first."""
    rows, notices = list(sheet.underwriting), []
    has_total = any(row.line is _UNSPLIT and row.capital_at_risk is not None for row in rows)
    for line, indices in grouped(valued, lambda index: sheet.positions[index].line).items():
        assert line is not None
        own = [row for row in rows if row.line is line]
        given = {name for row in own for name, value in vars(row).items() if value is not None}
        if given & {"last_premium", "written_premium", "gross_premium"}:
            given.add("premium")
        if has_total:
            given.add("capital_at_risk")
        found = {
            column: math.fsum(getattr(valued[index], field) for index in indices)
            for column, field in _VOLUMES.items()
        }
        blanks = {column: amount for column, amount in found.items() if column not in given}
        filled = replace(own[0] if own else Underwriting(line, None), **blanks)  # type: ignore[arg-type]
        rows = [filled if row is own[0] else row for row in rows] if own else [*rows, filled]
        if kept := [name.replace("_", " ") for name in found if name in given and found[name]]:
            text = f"For {line.name}, the Underwriting sheet takes the place of the policies'"
            notices.append(assumption(f"{text} {joined(kept)}. Their life shocks still apply."))
        if blanks.keys() - {"expected_profit"} and (rest := _others(sheet, line, valued)):
            notices.append(
                warning(
                    f"The capital at risk and premium of {line.name} are those of its policies "
                    f"alone, and none is estimated for {quoted(rest)}. Give the totals on the "
                    "Underwriting sheet, or give the policies a line of their own."
                )
            )
    return tuple(rows), notices


def _others(sheet: BalanceSheet, line: Line, valued: dict[int, ValuedPolicies]) -> list[str]:
    """The rows with no policies that a line's volumes stand for. Those of `life` stand for all."""
    given = {row.line for row in sheet.underwriting if row.capital_at_risk is not None}
    return [
        row.item
        for index, row in enumerate(sheet.positions)
        if row.type is BEST_ESTIMATE and index not in valued and row.line and row.line.is_life
        if row.line is line or (line is _UNSPLIT and row.line not in (*given, DISCRETIONARY))
        if row.line not in given and (row.value or row.is_blank)
    ]

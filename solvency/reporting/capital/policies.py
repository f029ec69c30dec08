"""The projected policies: their value, and what each life shock costs."""

from collections.abc import Sequence

from solvency.inputs.legal import SCENARIOS
from solvency.liabilities.policies.projection import PARTS
from solvency.liabilities.policies.valued import ValuedPolicies
from solvency.reporting.document.content import Chapter, Column, Row, Table
from solvency.reporting.document.formats import Format, Money

_MOST_LISTED = 50_000  # model points


def chapters(valued: Sequence[ValuedPolicies], money: Money) -> list[Chapter]:
    return [Chapter("Life policies", list(tables(valued, money).values()))] if valued else []


def tables(valued: Sequence[ValuedPolicies], money: Money) -> dict[str, Table]:
    """By their names in Python."""
    if not valued:
        return {}
    found = {
        "policies": _values(valued, money),
        "policy_shocks": _shocks(valued, money),
        "policy_cash_flows": _cash_flows(valued, money),
    }
    if sum(len(each.rows) for each in valued) <= _MOST_LISTED:
        found["policy_values"] = _points(valued, money)
    return found


def _amounts(money: Money, *names: str) -> list[Column]:
    return [Column(name.replace(" ", "_"), name.capitalize(), 12, money.format) for name in names]


def _values(valued: Sequence[ValuedPolicies], money: Money) -> Table:
    has_gap = any(each.stated is not None for each in valued)
    rows = []
    for each in valued:
        cells = [each.policies, *each.present_values.values(), each.best_estimate]
        rows.append(Row((each.item, *cells, *[each.stated, each.gap] * has_gap)))
    columns = (
        Column("item", "Item", 20),
        Column("policies", "Policies", 10, Format(0)),
        *_amounts(money, *PARTS, "best estimate", *(("value given", "gap") if has_gap else ())),
    )
    note = (
        "Present values of a monthly projection, on the curve in force at the valuation date. The "
        "best estimate is benefits, expenses and commission, less premiums."
    )
    if has_gap:
        note += " Where a value is given, the balance sheet holds that value."
    return Table(
        "Value of the policies", money.label, columns, rows, (note,), "Policies", dense=True
    )


def _shocks(valued: Sequence[ValuedPolicies], money: Money) -> Table:
    names = [name for name in SCENARIOS if any(name in each.losses for each in valued)]
    rows = []
    for each in valued:
        losses = (each.losses.get(name) for name in names)
        rows.append(Row((each.item, *losses, each.capital_at_risk, each.expected_profit)))
    columns = (
        Column("item", "Item", 20),
        *_amounts(money, *names, "capital at risk", "expected profit"),
    )
    note = (
        "Art. 137 to 143, before reinsurance and profit sharing. The expense shock applies to all "
        "policies, and each other shock only to those that lose by it."
    )
    title = "Loss under each life shock"
    return Table(title, money.label, columns, rows, (note,), "Policy shocks", dense=True)


def _cash_flows(valued: Sequence[ValuedPolicies], money: Money) -> Table:
    rows = [
        Row((each.item, year, *amounts))
        for each in valued
        for year, amounts in enumerate(each.yearly.T.tolist(), 1)
    ]
    keys = Column("item", "Item", 28), Column("year", "Year", 7, Format(0))
    note = "Undiscounted. What falls due exactly a year from today belongs to year 2."
    columns, title = (*keys, *_amounts(money, *PARTS)), "Cash flows of the policies"
    return Table(title, money.label, columns, rows, (note,), "Policy cash flows", printed=False)


def _points(valued: Sequence[ValuedPolicies], money: Money) -> Table:
    rows = [
        Row((each.item, number, value))
        for each in valued
        for number, value in zip(each.rows.tolist(), each.values.tolist(), strict=True)
    ]
    columns = (
        Column("item", "Item", 28),
        Column("row", "Row of the input", 12, Format(0)),
        Column("best_estimate", "Best estimate", 16, Format(2)),
    )
    title = "Best estimate of each model point"
    return Table(title, money.label, columns, rows, (), "Model points", printed=False)

"""The risk margin by cost of capital, beside the one on the balance sheet."""

import math

from solvency.analyses.assessment import Assessment
from solvency.inputs.lines import Branch
from solvency.inputs.types import RISK_MARGIN
from solvency.reporting.document.content import (
    Chapter,
    Column,
    Paragraph,
    Row,
    Table,
    difference,
    sum_from,
)
from solvency.reporting.document.formats import Format, Money

_BRANCHES = {
    Branch.NON_LIFE: "Non-life",
    Branch.HEALTH_NON_LIFE: "Health similar to non-life",
    Branch.HEALTH_LIFE: "Health similar to life",
    Branch.LIFE: "Life",
    Branch.UNIT_LINKED: "Unit-linked",
    None: "With no line of business",
}


def chapter(assessment: Assessment, money: Money) -> Chapter:
    margin = assessment.legal.margin
    held = [(p.line, p.value) for p in assessment.sheet.positions if p.type is RISK_MARGIN]
    text = (
        "The risk margin is the cost of holding capital while the business runs off (Articles 37 "
        f"to 39). Worked out that way, it is {money.phrase(margin.computed)}. "
    )
    if held:
        text += (
            f"The balance sheet holds {money.phrase(assessment.totals.risk_margin)}, and own funds "
            "rest on that figure. A row that the input left blank takes ours."
        )
    else:
        text += "The balance sheet has none of its own, so the provisions are taken to include it."
    rows: list[Row] = []
    for branch, label in _BRANCHES.items():
        theirs, ours = (
            math.fsum(value for line, value in pairs if (line.branch if line else None) is branch)
            for pairs in (held, margin.by_line.items())
        )
        if theirs or ours:
            rows.append(Row((label, theirs, ours)))
    rows.append(Row(("Risk margin", sum_from(rows, 0, 1), sum_from(rows, 0, 2)), "total"))
    rows = [
        row._replace(cells=(*row.cells, difference(rows, n, 2, 1))) for n, row in enumerate(rows)
    ]
    columns = (
        Column("business", "Business", 34),
        Column("balance_sheet", "On the balance sheet", 21, money.format),
        Column("computed", "By cost of capital", 20, money.format),
        Column("difference", "Difference", 16, Format(money.format.decimals, signed=True)),
    )
    run_off = Table(
        "The capital behind the risk margin",
        money.label,
        (Column("year", "Years from today", 18, Format()), Column("scr", "SCR", 50, money.format)),
        [Row(pair) for pair in enumerate(margin.capital)],
        ("The SCR of an undertaking that takes the business over and holds no market risk.",),
        "Run-off",
        printed=False,
    )
    table = Table("Risk margin by business", money.label, columns, rows, sheet="Risk margin")
    return Chapter("Risk margin", [Paragraph(text), *([table, run_off] if len(rows) > 1 else [])])

"""The asset lists against the balance sheet whose investments they replace."""

import math

from solvency.inputs.reconciliation import Match, Reconciliation
from solvency.problems import counted, joined
from solvency.reporting.document.content import (
    Block,
    Chapter,
    Column,
    Paragraph,
    Row,
    Table,
    difference,
    sum_from,
)
from solvency.reporting.document.formats import Format, Money
from solvency.reporting.document.text import capitalised

_ROWS, _LISTED, _STATED = 1, 2, 3


def chapters(found: Reconciliation, money: Money) -> list[Chapter]:
    """None where the input has no asset list."""
    if not found.lists:
        return []
    blocks: list[Block] = [Paragraph(_verdict(found, money)), *tables(found, money)]
    return [Chapter("Asset lists", blocks)]


def tables(found: Reconciliation, money: Money) -> list[Table]:
    return [
        *([_lists(found)] if found.lists else []),
        *([by_type(found, money)] if found.tallies else []),
    ]


def _verdict(found: Reconciliation, money: Money) -> str:
    funds = sum(1 for each in found.lists if each.fund)
    opened = f" The calculation looks through {counted(funds, 'fund')}." if funds else ""
    listed = money.phrase(math.fsum(tally.listed for tally in found.tallies))
    stated = money.phrase(math.fsum(tally.stated for tally in found.tallies))
    if not found.tallies:
        return f"{opened} Each keeps the value that the balance sheet gives it.".strip()
    if found.tallies[0].outcome is Match.ADDED:
        return f"The balance sheet has no investments, so the {listed} listed are added.{opened}"
    gaps = "Not every type is shown to agree." if found.has_gap else "Every listed type agrees."
    return (
        f"The lists hold {listed}, against investments of {stated} on the balance sheet. {gaps} "
        f"The balance sheet sets each amount, so own funds are unchanged.{opened}"
    )


def by_type(found: Reconciliation, money: Money) -> Table:
    rows: list[Row] = []

    def add(row: Row, outcome: str | None) -> None:
        rows.append(row)
        gap = difference(rows, len(rows) - 1, _LISTED, _STATED)
        rows[-1] = row._replace(cells=(*row.cells, gap, outcome))

    for tally in found.tallies:
        name = joined(tally.types)
        cells = (capitalised(name), tally.rows, tally.listed, tally.stated)
        add(Row(cells, key=name), tally.outcome.value)
    sums = (sum_from(rows, 0, column) for column in (_ROWS, _LISTED, _STATED))
    add(Row(("Total", *sums), "total"), None)
    columns = (
        Column("type", "Type", 27),
        Column("rows", "Rows", 7, Format()),
        Column("listed", "Listed", 15, money.format),
        Column("balance_sheet", "Balance sheet", 15, money.format),
        Column("difference", "Difference", 15, money.format),
        Column("outcome", "Outcome", 32),
    )
    title = "Asset lists against the balance sheet"
    return Table(title, money.label, columns, rows, sheet="Reconciliation")


def _lists(found: Reconciliation) -> Table:
    rows = [
        Row(
            (
                each.source,
                capitalised(each.form),
                f"Make-up of {each.fund}" if each.fund else "Direct holdings",
                each.rows,
                each.total,
            ),
        )
        for each in found.lists
    ]
    decimals = 0 if min(each.total for each in found.lists) >= 1000 else 2
    columns = (
        Column("source", "List", 32),
        Column("form", "Form", 20),
        Column("use", "Used as", 32),
        Column("rows", "Rows", 7, Format()),
        Column("total", "Total", 18, Format(decimals)),
    )
    note = "Each total is in its list's own currency and unit."
    return Table("Lists read", "", columns, rows, (note,), sheet="Asset lists")

"""An accounting statement: the type of each row, and the way from its equity to own funds."""

from solvency.inputs.sheet import BalanceSheet
from solvency.inputs.statement import ACQUISITION_COSTS, GOODWILL, Statement, StatementRow, as_read
from solvency.inputs.totals import Totals
from solvency.inputs.types import CAPITAL, IGNORE, RECOVERABLE, TYPES
from solvency.reporting.document.content import (
    Block,
    Chapter,
    Column,
    Paragraph,
    Row,
    Table,
    difference,
    net_of,
    sum_from,
)
from solvency.reporting.document.formats import EXACT, Money
from solvency.reporting.document.text import capitalised

_LEFT_OUT = {
    GOODWILL: "Goodwill, set to nil",
    CAPITAL: "Own shares and other capital among the assets",
    IGNORE: "Rows that the mapping leaves out",
}
_ON_BOOK_VALUES = (
    "The statement gives book values, and those are used where no rule says otherwise. Solvency II "
    "values assets at market prices, and discounts provisions without a margin for prudence. So "
    "the insurer's own funds under Solvency II can be much higher or lower than these."
)


def chapters(sheet: BalanceSheet, totals: Totals, money: Money) -> list[Chapter]:
    if (statement := sheet.statement) is None:
        return []
    text = (
        _ON_BOOK_VALUES if sheet.company.book_values else "The statement gives Solvency II values."
    )
    blocks: list[Block] = [Paragraph(text), bridge(statement, totals, money, sheet.restatement)]
    blocks += [differences(statement, money)] if statement.book_rows else []
    return [Chapter("From the statement to own funds", [*blocks, proposed(statement, money.label)])]


def proposed(statement: Statement, unit: str) -> Table:
    rows = []
    for is_asset, side in ((True, "Assets"), (False, "Liabilities and equity")):
        rows.append(Row((side,), "heading", side.lower()))
        rows += [
            Row((row.item, row.amount, _type_of(row), capitalised(row.reason)))
            for row in statement.rows
            if row.is_asset == is_asset
        ]
    columns = (
        Column("item", "Row", 44),
        Column("amount", "Amount", 16, EXACT),
        Column("type", "Type", 30),
        Column("reason", "Why", 50),
    )
    title = "The statement's rows and their types"
    return Table(title, unit, columns, rows, sheet="Statement", printed=False, section="side")


def _type_of(row: StatementRow) -> str:
    kind = RECOVERABLE.name if row.is_ceded else row.kind or "not known"
    return ", ".join(filter(None, (kind, row.line.name if row.line else None, row.legal_class)))


def bridge(statement: Statement, totals: Totals, money: Money, restatement: float) -> Table:
    stated = statement.totals
    equity = stated.assets - stated.liabilities
    steps = {label: statement.left_out(kind) for kind, label in _LEFT_OUT.items()}
    if costs := statement.left_out(ACQUISITION_COSTS):
        steps["Deferred acquisition costs, taken off the assets"] = costs
        steps["The same, netted against the provisions"] = -costs
    steps["Provisions restated for the other rules"] = restatement
    rest = totals.assets - totals.liabilities - equity - sum(steps.values())
    steps["Asset lists in the place of totals"] = rest * (abs(rest) > 1e-9 * abs(totals.assets))
    steps["Subordinated debt, which counts as own funds"] = totals.subordinated_debt
    rows = [Row(("Equity in the statement", equity), "strong")]
    rows += [Row((label, amount), indent=1) for label, amount in steps.items() if amount]
    rows.append(Row(("Basic own funds", sum_from(rows, 0, 1)), "total"))
    columns = Column("step", "Step", 60), Column("amount", "Amount", 20, money.format)
    return Table("From equity to basic own funds", money.label, columns, rows, sheet="From equity")


def differences(statement: Statement, money: Money) -> Table:
    """As chapter D of a solvency and financial condition report gives them."""
    bases = [Totals.of(as_read(rows)).by_type for rows in (statement.rows, statement.book_rows)]
    rows: list[Row] = []
    sums = []

    def add(row: Row) -> None:
        rows.append(row)
        rows[-1] = row._replace(cells=(*row.cells, difference(rows, len(rows) - 1, 1, 2)))

    for is_asset, side in ((True, "assets"), (False, "liabilities")):
        rows.append(Row((capitalised(side),), "heading", side))
        first = len(rows)
        for name, kind in TYPES.items():
            if kind.is_asset == is_asset and any(name in basis for basis in bases):
                add(Row((capitalised(name), *(basis.get(name, 0.0) for basis in bases)), key=name))
        sums.append(len(rows))
        add(Row((f"Total {side}", *(sum_from(rows, first, c) for c in (1, 2))), "subtotal"))
    excess = (net_of(rows, column, sums[:1], sums[1:]) for column in (1, 2))
    add(Row(("Excess of assets over liabilities", *excess), "total"))
    columns = (
        Column("type", "Type", 40),
        Column("solvency", "Solvency II", 18, money.format),
        Column("book", "Accounts", 18, money.format),
        Column("difference", "Difference", 18, money.format),
    )
    note = (
        "Goodwill is among the intangibles, and deferred acquisition costs among the other assets."
    )
    title = "Solvency II values against the accounts"
    return Table(title, money.label, columns, rows, (note,), "Against the accounts", section="side")

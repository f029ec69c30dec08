"""What it takes to get the same figures again. It holds no time of day, so reports repeat."""

from solvency.analyses.assessment import Assessment
from solvency.analyses.stress.results import Subject
from solvency.reporting.document.content import Chapter, Column, Paragraph, Row, Table
from solvency.reporting.document.formats import Format, Money
from solvency.simulation.results import Capital
from solvency.version import VERSION

WORKBOOK_FORMAT = 1  # rises when a sheet or a column is renamed, moved or dropped


def chapter(subject: Assessment | Subject, money: Money, rules: str, capital: Capital) -> Chapter:
    sheet = subject.sheet
    fields = {
        "Input": sheet.source,
        "SHA-256 of the input": sheet.sha256,
        **{f"SHA-256 of {name}": digest for name, digest in sheet.companions},
        "Valuation date": subject.company.date.isoformat(),
        "Amounts in": money.label,
        "Rules": rules,
        "Curve": subject.curve_source,
        "Version": f"solvency {VERSION}",
        "Sampler": capital.sampler,
        "Seed": str(capital.seed),  # as text: Excel would round a long one
    }
    rows = [Row(field) for field in fields.items() if field[1]]
    rows.append(Row(("Scenarios", capital.scenarios), format=Format()))
    columns = (Column("field", "Field", 22), Column("value", "Value", 72))
    stamped = [*rows, Row(("Workbook format", WORKBOOK_FORMAT))]
    return Chapter(
        "Record of the run",
        [
            Paragraph(
                "The same input, curve, assumptions, seed and version give the same figures."
            ),
            Table("This run", "", columns, rows),
            Table("Record of the run", "", columns, stamped, sheet="Run", printed=False),
        ],
    )

"""How an assessment is shown."""

from solvency.analyses.assessment import Assessment
from solvency.analyses.stress.results import Subject
from solvency.reporting.capital import report as capital_report
from solvency.reporting.capital.terms import subject_of
from solvency.reporting.views import Basis, Views


def basis_of(found: Assessment | Subject) -> Basis:
    return Basis(found.sheet.source, subject_of(found.company, found.sheet), found.company.date)


VIEWS: dict[type, Views] = {
    Assessment: Views(
        "",
        capital_report.capital_report,
        capital_report.first_page,
        capital_report.on_screen,
        capital_report.tables,
        basis_of,
    ),
}

"""How the results of `stress` and `optimise` are shown."""

from solvency.analyses.stress.results import Optimum, StressTest
from solvency.reporting.optimise import report as optimum_report
from solvency.reporting.stress import report as stress_report
from solvency.reporting.views import Views
from solvency.reporting.views.capital import basis_of

VIEWS: dict[type, Views] = {
    StressTest: Views(
        "-stress",
        stress_report.stress_report,
        stress_report.first_page,
        stress_report.on_screen,
        stress_report.tables,
        lambda found: basis_of(found.subject),
    ),
    Optimum: Views(
        "-optimise",
        optimum_report.optimum_report,
        optimum_report.first_page,
        optimum_report.on_screen,
        optimum_report.tables,
        lambda found: basis_of(found.subject),
    ),
}

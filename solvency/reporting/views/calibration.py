"""How a calibration is shown."""

from solvency.history.calibration.job import Calibration
from solvency.reporting.calibration import report as calibration_report
from solvency.reporting.views import Basis, Views

VIEWS: dict[type, Views] = {
    Calibration: Views(
        "-calibrate",
        calibration_report.calibration_report,
        calibration_report.first_page,
        calibration_report.on_screen,
        calibration_report.tables,
        lambda found: Basis(
            found.record.series[0].source, calibration_report.subject_of(found), found.date
        ),
    ),
}

"""The report of each kind of result, and its views on a terminal and in pandas."""

import datetime
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from solvency.analyses.assessment import Assessment
from solvency.analyses.model_choices import model_choices
from solvency.analyses.reserving import Reserving
from solvency.analyses.stress.job import sensitivities
from solvency.analyses.stress.results import Optimum, StressTest
from solvency.history.calibration.job import Calibration
from solvency.history.risk.results import Backtest, MarketRisk
from solvency.reporting import files
from solvency.reporting.calibration import report as calibration
from solvency.reporting.capital import report as capital
from solvency.reporting.capital.terms import subject_of
from solvency.reporting.document.content import Block, Chapter, Document, Table
from solvency.reporting.document.text import dated_title
from solvency.reporting.market_risk import backtest_report, portfolio, risk_report
from solvency.reporting.optimise import report as optimum
from solvency.reporting.reserves import report as reserves
from solvency.reporting.stress import report as stress

Findings = Assessment | StressTest | Optimum | Calibration | MarketRisk | Backtest | Reserving


class CoverPage(NamedTuple):
    """What a result is about."""

    source: str  # the input's file name
    subject: str
    date: datetime.date | None

    @property
    def title(self) -> str:
        return dated_title(self.subject, self.date)


class Views(NamedTuple):
    """Functions of one kind of result."""

    suffix: str  # of its files' names, after the input's
    cover: Callable[[Any], CoverPage]
    document: Callable[[Any], Document]
    first_page: Callable[[Any], Sequence[Block]]  # for a notebook
    on_screen: Callable[[Any], Sequence[Block]]  # paragraphs, lists and tables
    tables: Callable[[Any], dict[str, Table]]  # for pandas
    series: Callable[[Any], Table] | None = None  # for a CSV file


def views_of(found: Findings) -> Views:
    return _VIEWS[type(found)]


def write_reports(
    found: Findings, folder: Path, *, protected: Sequence[Path] = ()
) -> files.Written:
    """Write the PDF, the workbook and the JSON, named after the input: all of them, or none.

    Raises `InputError` if one would replace a `protected` file, and `OutputError` if one cannot
    be written.
    """
    views = views_of(found)
    stem = (Path(views.cover(found).source).stem or "report") + views.suffix
    series = views.series(found) if views.series else None
    files.check_destination(stem, folder, protected, ("csv",) if series else ())
    return files.write_document(views.document(found), found.to_dict(), stem, folder, series)


def capital_document(found: Assessment, further: Sequence[Chapter] = ()) -> Document:
    """Runs the sensitivities and the other models, which only the report shows."""
    if not (found.simulation and found.filing):
        raise ValueError(
            "The reports need both the simulation and the standard formula, and this result has "
            "only one. Assess it again without `only`, or use its `tables` or `to_dict()`."
        )
    return capital.capital_report(found, sensitivities(found), further, model_choices(found))


def _insurer_cover(found: Assessment | StressTest | Optimum) -> CoverPage:
    of = found if isinstance(found, Assessment) else found.subject
    return CoverPage(of.sheet.source, subject_of(of.company, of.sheet), of.company.date)


def _calibration_cover(found: Calibration) -> CoverPage:
    return CoverPage(found.record.series[0].source, calibration.subject_of(found), found.date)


def _portfolio_cover(found: MarketRisk | Backtest) -> CoverPage:
    return CoverPage(found.subject.source, portfolio.name_of(found.subject), found.subject.date)


def _reserving_cover(found: Reserving) -> CoverPage:
    return CoverPage(found.file.source, reserves.subject_of(found), found.date)


_VIEWS: dict[type[Findings], Views] = {
    Assessment: Views(
        "", _insurer_cover, capital_document, capital.first_page, capital.on_screen, capital.tables
    ),
    StressTest: Views(
        "-stress",
        _insurer_cover,
        stress.stress_report,
        stress.first_page,
        stress.on_screen,
        stress.tables,
    ),
    Optimum: Views(
        "-optimise",
        _insurer_cover,
        optimum.optimum_report,
        optimum.first_page,
        optimum.on_screen,
        optimum.tables,
    ),
    Reserving: Views(
        "-reserve",
        _reserving_cover,
        reserves.reserve_report,
        reserves.first_page,
        reserves.on_screen,
        reserves.tables,
    ),
    Calibration: Views(
        "-calibrate",
        _calibration_cover,
        calibration.calibration_report,
        calibration.first_page,
        calibration.on_screen,
        calibration.tables,
    ),
    MarketRisk: Views(
        "-risk",
        _portfolio_cover,
        risk_report.risk_report,
        risk_report.first_page,
        risk_report.on_screen,
        risk_report.tables,
    ),
    Backtest: Views(
        "-backtest",
        _portfolio_cover,
        backtest_report.backtest_report,
        backtest_report.first_page,
        backtest_report.on_screen,
        backtest_report.tables,
        backtest_report.daily,
    ),
}

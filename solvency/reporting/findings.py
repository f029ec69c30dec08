"""The results that have a report."""

from importlib import import_module
from typing import TYPE_CHECKING, TypeAlias

from solvency.reporting.document.text import long_date, shortened
from solvency.reporting.views import Views

if TYPE_CHECKING:
    from solvency.analyses.assessment import Assessment
    from solvency.analyses.stress.results import Optimum, StressTest
    from solvency.history.calibration.job import Calibration
    from solvency.history.risk.results import Backtest, MarketRisk

Findings: TypeAlias = "Assessment | StressTest | Optimum | Calibration | MarketRisk | Backtest"

_VIEW_MODULES = {
    "Assessment": "capital",
    "StressTest": "what_if",
    "Optimum": "what_if",
    "Calibration": "calibration",
    "MarketRisk": "market_risk",
    "Backtest": "market_risk",
}


def views_of(found: Findings) -> Views:
    module = import_module(f"solvency.reporting.views.{_VIEW_MODULES[type(found).__name__]}")
    views: Views = module.VIEWS[type(found)]
    return views


def source_of(found: Findings) -> str:
    """The input's file name."""
    return views_of(found).basis(found).source


def title_of(found: Findings) -> str:
    basis = views_of(found).basis(found)
    return f"{shortened(basis.subject, 160)}, as at {long_date(basis.date)}"

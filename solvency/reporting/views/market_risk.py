"""How the results of `risk` and `backtest` are shown."""

from solvency.history.risk.results import Backtest, MarketRisk
from solvency.reporting.market_risk import backtest_report, portfolio, risk_report
from solvency.reporting.views import Basis, Views


def _basis(found: MarketRisk | Backtest) -> Basis:
    return Basis(found.subject.source, portfolio.name_of(found.subject), found.subject.date)


VIEWS: dict[type, Views] = {
    MarketRisk: Views(
        "-risk",
        risk_report.risk_report,
        risk_report.first_page,
        risk_report.on_screen,
        risk_report.tables,
        _basis,
    ),
    Backtest: Views(
        "-backtest",
        backtest_report.backtest_report,
        backtest_report.first_page,
        backtest_report.on_screen,
        backtest_report.tables,
        _basis,
        backtest_report.daily,
    ),
}

"""Backtests for the capital report: of the assumptions in force, and of the recommended method."""

from collections.abc import Container, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from solvency.assumptions.schema import Assumptions
from solvency.history.calibration.record import Record
from solvency.history.calibration.spreads import INDEX_DURATION
from solvency.history.calibration.targets import assign
from solvency.history.risk.forecast_tests import SIGNIFICANCE
from solvency.history.risk.holdings import HoldingType, StatedHolding
from solvency.history.risk.jobs import DEFAULT_WINDOW, RiskJob, backtest
from solvency.history.risk.market_history import MarketHistory
from solvency.history.risk.methods import RECOMMENDED
from solvency.history.risk.portfolio import DEFAULT_VALUE, StatedPortfolio
from solvency.history.risk.results import Backtest
from solvency.history.risk.settings import RiskSettings
from solvency.history.series import History, Series
from solvency.inputs.sheet import Setting
from solvency.notices import Notices, assumption, checked, refusal, texts, warning

YEARS = 25  # of history: enough to hold several crises
_TENORS = (1.0, 10.0, 20.0)  # which stand for a whole curve
_SCENARIOS = 2**17


class SeriesBacktest(NamedTuple):
    driver: str | None  # whose assumptions were the forecast, or None for the recommended method
    test: Backtest

    @property
    def series(self) -> Series:
        return self.test.subject.series[0]

    def to_dict(self) -> dict[str, Any]:
        figures = self.test.main.to_dict()
        del figures["periods"]
        horizon = self.test.subject.settings.horizon
        return {
            "series": self.series.to_dict(),
            "driver": self.driver,
            "horizon": horizon,
        } | figures


@dataclass(frozen=True)
class Validation:
    checks: Sequence[SeriesBacktest]
    assumed: Sequence[str]
    warnings: Sequence[str]

    def to_dicts(self) -> list[dict[str, Any]]:
        return [check.to_dict() for check in self.checks]


def validate(
    history: History, assumptions: Assumptions, record: Record | None, currencies: Container[str]
) -> Validation:
    """Each series alone. Raises InputError where one is too short."""
    drivers, guesses = _drivers(history.series, record, currencies)
    notices, checks = [*history.notices, *guesses], []
    for series in _shown(history.series):
        if len(series) <= DEFAULT_WINDOW + 1:
            message = (
                f"has {len(series):,} dates up to the valuation date, too few for a backtest on a "
                f"window of {DEFAULT_WINDOW}. Give a longer daily history, or leave it out."
            )
            notices.append(refusal(series.name, message))
            continue
        settings = RiskSettings([RECOMMENDED], [assumptions.levels.value_at_risk])
        if (driver := drivers.get(series.name)) in assumptions.drivers:
            own, doubts = _of_driver(series, driver, assumptions, settings)
            checks += own
            notices += doubts
        checks.append(SeriesBacktest(None, _backtest(series, settings)))
    checked(history.source, notices)
    return Validation(checks, texts(notices, "assumed"), texts(notices, "warning"))


def _drivers(
    series: Sequence[Series], record: Record | None, currencies: Container[str]
) -> tuple[dict[str, str], Notices]:
    """By the name of each price: the driver that was fitted to it, or else would be."""
    fitted = {each.name: each.driver for each in record.series} if record else {}
    prices = [each for each in series if not each.is_rate]
    likely = assign(prices, (), currencies)[0].prices if prices else {}
    guessed = {each.name: driver for driver, each in likely.items() if each.name not in fitted}
    return guessed | fitted, tuple(
        assumption(f'"{name}" is backtested against the assumptions of the driver "equity".')
        for name, driver in guessed.items()
        if driver == "equity"
    )


def _shown(series: Sequence[Series]) -> list[Series]:
    curve = [each for each in series if each.is_rate and each.tenor]
    if len(curve) <= len(_TENORS):
        return list(series)
    kept = [min(curve, key=lambda each: abs((each.tenor or 0) - tenor)) for tenor in _TENORS]
    return [each for each in series if each in kept or each not in curve]


def _of_driver(
    series: Series, driver: str, assumptions: Assumptions, settings: RiskSettings
) -> tuple[list[SeriesBacktest], Notices]:
    """Over a year, which is what the SCR rests on, and over a day, which has far more evidence."""
    terms = assumptions.drivers[driver].merton
    stated = [Setting(("drivers", "equity", key), value, key) for key, value in terms.items()]
    settings = replace(settings, methods=["monte-carlo"], scenarios=_SCENARIOS, assumptions=stated)
    year, checks, doubts = MarketHistory((series,), np.zeros(0)).per_year, [], []
    for horizon in (year, 1) if len(series) > DEFAULT_WINDOW + year else (1,):
        checks.append(SeriesBacktest(driver, _backtest(series, replace(settings, horizon=horizon))))
        track = checks[-1].test.main
        if horizon == year and track.tests.binomial.p_value < SIGNIFICANCE:
            doubts.append(
                f'"{series.name}" lost more than the one-year VaR of the driver "{driver}" in '
                f"{track.rate:.1%} of past years. Its assumptions may understate the SCR."
            )
    return checks, tuple(map(warning, doubts))


def _backtest(series: Series, settings: RiskSettings) -> Backtest:
    holding = StatedHolding(
        series.name, HoldingType.SHARE, series.name, series.name, value=DEFAULT_VALUE
    )
    if series.is_rate:
        holding = replace(holding, asset=HoldingType.BOND, maturity=series.tenor or INDEX_DURATION)
    portfolio = StatedPortfolio([holding], DEFAULT_VALUE)
    return backtest(RiskJob(series.source, History((series,)), portfolio, settings), None)

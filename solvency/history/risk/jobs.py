"""The risk of a portfolio today, and the backtest of the same forecasts on every past day."""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from solvency.history.risk.forecast_tests import has_power
from solvency.history.risk.forecasts import forecasts, is_in_money
from solvency.history.risk.market_history import SEED_DAYS, windows
from solvency.history.risk.portfolio import StatedPortfolio, book_of, market_of, review_dates
from solvency.history.risk.reserve import LaterLosses, Reserve, later_losses_of, reserve_tests
from solvency.history.risk.results import Backtest, MarketRisk, RiskEstimate, RiskSubject, Track
from solvency.history.risk.settings import RiskSettings
from solvency.history.risk.setup import RiskSetup, setup_of
from solvency.history.series import History
from solvency.notices import Notice, Notices, assumption, checked, refusals, texts, warning
from solvency.problems import InputError, Problem, counted

DEFAULT_WINDOW = 500
VAR, ES = "var", "es"
_RISK_SCENARIOS, _BACKTEST_SCENARIOS = 2**17, 2**13
_RESERVE_BASIS = assumption(
    "The reserve test holds the positions for a year of daily steps, under the model of "
    "monte-carlo: it has no jumps unless --assumptions gives them."
)


@dataclass(frozen=True)
class RiskJob:
    source: str
    history: History
    portfolio: StatedPortfolio
    settings: RiskSettings


def risk(
    job: RiskJob, end: datetime.date | None, reserves: Sequence[float | str] = ()
) -> MarketRisk:
    """The forecast at the last close up to `end`. Later history serves only the reserve test."""
    known = replace(job.history, series=tuple(s.between(None, end) for s in job.history.series))
    portfolio, market, notices = market_of(job.portfolio, known)
    day = len(market.dates) - 1
    window = job.settings.window or day
    if window > day:
        message = f"is {window:,}, but the history has {day:,} moves. Shorten it."
        raise InputError(job.source, [Problem("--window", message)])
    settings = replace(job.settings, scenarios=job.settings.scenarios or _RISK_SCENARIOS)
    notices += tuple(review_dates(market, range(day - window, day + 1)))
    days = range(day, day + 1)
    setup, of_setup = setup_of(portfolio, market, days, window, settings, settings.steps)
    notices += checked(job.source, of_setup)
    found, of_methods = forecasts(setup)
    notices += checked(job.source, of_methods)
    estimates = [RiskEstimate(m, level, float(v[0]), float(e[0])) for m, level, v, e in found]
    later, tests = None, []
    if reserves:
        later = _later_losses(job, setup)
        tests = reserve_tests(_amounts(reserves, estimates), setup, later)
        notices += (_RESERVE_BASIS,)
    past = windows(market.moves(), setup.book.days, window)
    (daily,) = setup.book.losses(past, 1 / market.per_year, settings.log)
    return MarketRisk(_subject(job, portfolio, setup, day, notices), estimates, daily, tests, later)


def backtest(job: RiskJob, start: datetime.date | None) -> Backtest:
    """A day is judged on the loss over the horizon that ends on it."""
    horizon = job.settings.horizon
    portfolio, market, notices = market_of(job.portfolio, job.history)
    window, dates = job.settings.window or DEFAULT_WINDOW, market.dates
    wanted = int(np.searchsorted(dates, np.datetime64(start))) if start else 0
    days = range(max(wanted - horizon, window), len(dates) - horizon)
    if not days:
        raise InputError(job.source, [_too_short(dates.tolist(), wanted, window, horizon)])
    if start and wanted - horizon < window:
        late = warning(
            f"The history before {start} is too short for the first window of {window:,} days, so "
            f"the first day judged is {dates[window + horizon]}."
        )
        notices += (late,)
    settings = replace(job.settings, scenarios=job.settings.scenarios or _BACKTEST_SCENARIOS)
    notices += tuple(review_dates(market, range(days.start - window, len(dates))))
    setup, of_setup = setup_of(portfolio, market, days, window, settings, horizon)
    notices += checked(job.source, of_setup)
    found, of_methods = forecasts(setup)
    notices += checked(job.source, (*of_methods, *_review_power(len(days), settings)))
    moves = market.moves(horizon)[:, days.start : days.stop, None]
    losses = {
        log: setup.book.losses(moves, horizon / market.per_year, log)[:, 0]
        for log in {False, settings.log}
    }
    judged = dates[days.start + horizon :]
    tracks = [
        Track(each, judged, losses[settings.log and not is_in_money(each.method)], horizon)
        for each in found
    ]
    subject = _subject(job, portfolio, setup, len(dates) - 1, notices)
    return Backtest(subject, dates[days.start : days.stop], tracks)


def _too_short(dates: Sequence[datetime.date], wanted: int, window: int, horizon: int) -> Problem:
    if wanted == len(dates):
        return Problem("--from", f"is after the history's last date, {dates[-1]}. Start sooner.")
    most = len(dates) - horizon - 1
    shorter = f", or a --window well below {most:,}" if most > SEED_DAYS else ""
    return Problem(
        "",
        f"The history is too short: it has {len(dates):,} dates, and a window of {window:,} days "
        f"with a horizon of {horizon:,} needs more than {window + horizon:,}. Give a longer "
        f"history{shorter}.",
    )


def _review_power(days: int, settings: RiskSettings) -> Iterator[Notice]:
    horizon, level = settings.horizon, max(settings.levels)
    if not has_power(days / horizon, level):
        expected = days / horizon * (1 - level)
        periods = (
            counted(days, "day") if horizon == 1 else f"{days / horizon:,.0f} separate periods"
        )
        yield warning(
            f"The history is too short to judge a {100 * level:g}% forecast: in {periods}, "
            f"{expected:.2g} breaches are expected. Passing the tests says little."
        )
    if horizon > 1:
        yield assumption(
            f"Periods of {horizon} days overlap, so breaches come in runs. Each test is made on "
            f"the {horizon} sets of periods that do not overlap, and its p-value is about "
            "twice their median, which errs towards passing."
        )
    if settings.assumptions:
        yield assumption(
            "The assumptions hold on every day. If they were fitted to the days judged, "
            "monte-carlo has seen its future."
        )


def _amounts(reserves: Sequence[float | str], estimates: Sequence[RiskEstimate]) -> list[Reserve]:
    found = []
    for given in reserves:
        if not isinstance(given, str):
            found.append(Reserve("Given", given))
            continue
        for method, level, at_risk, shortfall in estimates:
            name, amount = ("VaR", at_risk) if given == VAR else ("ES", shortfall)
            found.append(Reserve(f"{method} {100 * level:g}% {name}", amount))
    return found


def _later_losses(job: RiskJob, setup: RiskSetup) -> LaterLosses | None:
    """What followed, where the history goes on for two dates or more."""
    # The notices of today's book stand for the next day's.
    portfolio, market, _ = market_of(job.portfolio, job.history)
    day = setup.book.days.stop
    if day + 1 >= len(market.dates):
        return None
    book, notices = book_of(
        portfolio, market, range(day, day + 1), setup.window, job.settings.decay
    )
    if refusals(notices) or min(leg.life() for leg in book.legs) <= 0:
        return None
    return later_losses_of(book, market)


def _subject(
    job: RiskJob, portfolio: StatedPortfolio, setup: RiskSetup, last: int, notices: Notices
) -> RiskSubject:
    dates = setup.market.dates[setup.book.days.start - setup.window : last + 1]
    notices = job.history.notices + notices
    return RiskSubject(
        job.source,
        [each.on(dates) for each in job.portfolio.series(job.history)],
        portfolio.holdings,
        setup.book.values(),
        portfolio.value is not None or portfolio.is_sharpe,
        portfolio.is_sharpe,
        setup.settings,
        setup.window,
        setup.market.step,
        job.history.digests,
        texts(notices, "assumed"),
        texts(notices, "warning"),
    )

"""How often a reserve is used up at any time within a year, in simulation and in history."""

import datetime
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from solvency.arrays import Floats
from solvency.history.risk.market_history import MarketHistory, windows
from solvency.history.risk.setup import RiskSetup
from solvency.history.risk.trading_book import TradingBook

_BLOCK = 2**14  # simulated years at a time


class Reserve(NamedTuple):
    name: str
    amount: float


class LaterLosses(NamedTuple):
    """The real losses of a portfolio bought on the first day after the window, for up to a year."""

    start: datetime.date
    dates: list[datetime.date]
    losses: Floats


@dataclass(frozen=True)
class ReserveTest:
    reserve: Reserve
    probability: float  # at any time within a simulated year
    standard_error: float
    year_end_probability: float
    past_share: float | None  # of the window's overlapping years, if it holds one
    first_in_past: datetime.date | None
    used_up_on: datetime.date | None  # in the history after the window

    def to_dict(self) -> dict[str, Any]:
        return {
            "name": self.reserve.name,
            "reserve": self.reserve.amount,
            "probability": self.probability,
            "standard_error": self.standard_error,
            "year_end_probability": self.year_end_probability,
            "past_share": self.past_share,
            "first_in_past": self.first_in_past and self.first_in_past.isoformat(),
            "used_up_on": self.used_up_on and self.used_up_on.isoformat(),
        }


def reserve_tests(
    reserves: Sequence[Reserve], setup: RiskSetup, later: LaterLosses | None
) -> list[ReserveTest]:
    """The last day's holdings are kept for the year, and their losses are in money."""
    worst, last = _simulated(setup)
    past, tests = _past(setup), []
    for reserve in reserves:
        probability = float((worst >= reserve.amount).mean())
        steps, starts = np.nonzero(past >= reserve.amount)
        first = setup.book.days[0] - setup.window + steps + starts + 1
        reached = np.flatnonzero(later.losses >= reserve.amount) if later else np.zeros(0, int)
        tests.append(
            ReserveTest(
                reserve,
                probability,
                math.sqrt(probability * (1 - probability) / len(worst)),
                float((last >= reserve.amount).mean()),
                len(set(starts)) / past.shape[1] if past.size else None,
                setup.market.dates[first.min()].item() if first.size else None,
                later.dates[reached[0]] if later and reached.size else None,
            )
        )
    return tests


def later_losses_of(book: TradingBook, market: MarketHistory) -> LaterLosses:
    """For a book of one day, which is not the market's last."""
    (day,) = book.days
    path = np.cumsum(market.moves()[:, day : day + market.per_year], axis=1)
    losses = np.concatenate(list(_along(book, path.T[:, :, None], market.per_year)))
    start, *dates = market.dates[day : day + len(losses) + 1].tolist()
    return LaterLosses(start, dates, losses)


def _simulated(setup: RiskSetup) -> tuple[Floats, Floats]:
    """The worst loss of each simulated year, and the loss at its end."""
    market, book, scenarios = setup.market, setup.book, setup.settings.scenarios
    assert scenarios is not None
    recent = windows(market.moves(), book.days, setup.window)[:, 0]
    model = setup.fitter.fitted(recent, book.days[0])
    random = np.random.default_rng(setup.settings.seed)
    worst, last = np.full(scenarios, -np.inf), np.empty(scenarios)
    for at in range(0, scenarios, _BLOCK):
        own = worst[at : at + _BLOCK]
        for losses in _along(book, model.paths(market.per_year, len(own), random), market.per_year):
            np.maximum(own, losses, out=own)
        last[at : at + _BLOCK] = losses
    return worst, last


def _past(setup: RiskSetup) -> Floats:
    """The losses by step, for a year that starts on each day of the window: (steps, starts)."""
    market, year, (day,) = setup.market, setup.market.per_year, setup.book.days
    if setup.window < year:
        return np.zeros((0, 0))
    starts = slice(day - setup.window, day - year + 1)
    paths = (market.moves(step)[:, starts] for step in range(1, year + 1))
    return np.array(list(_along(setup.book, paths, year)))


def _along(book: TradingBook, paths: Iterable[Floats], year: int) -> Iterator[Floats]:
    """The losses at each step. What has matured keeps the value that it then had."""
    legs = book.risky
    gains = [np.zeros(1)] * len(legs)
    for step, moves in enumerate(paths, 1):
        for index, leg in enumerate(legs):
            if (step - 1) / year < leg.life() - 1e-9:
                gains[index] = (leg.size * leg.gains(moves[leg.series, None], step / year, False))[
                    0
                ]
        yield -np.sum(gains, axis=0)

"""Series on common dates as arrays, and what was known of their moves at the close of each day."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from solvency.arrays import Floats, Mask
from solvency.history.series import DAYS_A_YEAR, Dates, Series

TRADING_DAYS = 252
SEED_DAYS = 20  # the moves that start an EWMA; no window is shorter, so they are always past
_STEPS = {365: "day", TRADING_DAYS: "day", 52: "week", 12: "month", 4: "quarter", 1: "year"}


@dataclass(frozen=True, eq=False)
class MarketHistory:
    """A day is an index into `dates`. Arrays have a row for each series."""

    series: tuple[Series, ...]
    risk_free: Floats  # by day, compounded annually; NaN before its series starts

    @property
    def dates(self) -> Dates:
        return self.series[0].dates

    @cached_property
    def levels(self) -> Floats:
        return np.array([each.values for each in self.series])

    @cached_property
    def is_rate(self) -> Mask:
        return np.array([each.is_rate for each in self.series])

    @cached_property
    def per_year(self) -> int:
        """Steps in a year: 252 for trading days, 365 for calendar days, 52 for weeks and so on."""
        gaps = np.diff(self.dates).astype(int)
        if (usual := float(np.median(gaps))) > 1:
            return max(round(DAYS_A_YEAR / usual), 1)
        return 365 if (gaps == 1).mean() > 0.95 else TRADING_DAYS

    @property
    def step(self) -> str:
        """What the time from one date to the next is called."""
        return _STEPS.get(self.per_year, "period")

    def moves(self, steps: int = 1) -> Floats:
        """Log returns of prices and changes of rates. Column t runs from day t to t + steps."""
        return np.array([each.moves(steps) for each in self.series])

    def returns(self, *, log: bool) -> Floats:
        """The daily moves, with those of prices as simple returns unless `log`."""
        moves = self.moves()
        if not log:
            moves[~self.is_rate] = np.expm1(moves[~self.is_rate])
        return moves

    def deviations(self, decay: float) -> Floats:
        """At each close, the EWMA forecast of the next move's size: σ² ← λ σ² + (1 - λ) move²."""
        from scipy.signal import lfilter

        squares = self.moves() ** 2
        news = np.column_stack([squares[:, :SEED_DAYS].mean(axis=1), (1 - decay) * squares])
        return np.asarray(np.sqrt(lfilter([1.0], [1.0, -decay], news)))


def span(moves: Floats, days: range, window: int, steps: int = 1) -> Floats:
    """The moves over `steps` that lie within the `window` days up to any of the days."""
    return moves[..., days.start - window : days.stop - steps]


def windows(moves: Floats, days: range, window: int, steps: int = 1) -> Floats:
    """Each day's own part of the `span`, as a view of shape (series, days, moves)."""
    return sliding_window_view(span(moves, days, window, steps), window - steps + 1, axis=-1)


def fading(window: int, decay: float) -> Floats:
    """EWMA weights that add up to 1, the oldest first."""
    weights = decay ** np.arange(window - 1, -1, -1.0)
    return np.asarray(weights / weights.sum())


def covariance(moves: Floats, decay: float | None) -> Floats:
    """Of one window's moves: about their means, or with EWMA weights about zero."""
    count = moves.shape[1]
    if decay is not None:
        return np.asarray((moves * fading(count, decay)) @ moves.T)
    centred = moves - moves.mean(axis=1, keepdims=True)
    return np.asarray(centred @ centred.T / count)

"""The moves that a history holds: from one date to the next, and over longer spans."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solvency.arrays import Floats, Indices
from solvency.history.calibration.estimation import FitError, rounded
from solvency.history.calibration.record import FallAndRise, QQPlot, Unit
from solvency.history.series import DAYS_A_YEAR, Series

TAILS = np.array([0.005, 0.995])

_FEWEST_MOVES = 30
_INDEPENDENT_SPANS = 15  # with fewer, a standard deviation is uncertain by over a fifth
_YEARS_FOR_A_QUANTILE = 3
_PLOT_POINTS = 30  # for each half of a plot
_NAMES = ((4, "daily"), (10, "weekly"), (25, ""), (35, "monthly"), (360, ""), (370, "one-year"))


class Spans(NamedTuple):
    """Pairs of a series' dates that lie about equally far apart, with no gap between them."""

    starts: Indices
    ends: Indices
    years: float  # their mean length

    @property
    def overlap(self) -> int:
        return int(np.median(self.ends - self.starts))

    @property
    def name(self) -> str:
        days = self.years * DAYS_A_YEAR
        return next((name for most, name in _NAMES if days < most), "") or f"{days:.0f}-day"

    def changes(self, levels: Floats) -> Floats:
        return levels[self.ends] - levels[self.starts]


def spans_of(series: Series, years: float = 0.0) -> Spans:
    """All spans of this length, which overlap; or with no length, from each date to the next."""
    days = series.dates.astype(np.int64)
    starts = np.arange(len(days))
    # Half a step early, so that a span ends on the nearest date rather than always late.
    reach = max(years * DAYS_A_YEAR - series.usual_step / 2, 1)
    ends = np.searchsorted(days, days + reach)
    starts, ends = starts[ends < len(days)], ends[ends < len(days)]
    gaps_before = np.append(0, np.cumsum(series.gaps()))
    whole = gaps_before[starts] == gaps_before[ends]
    starts, ends = starts[whole], ends[whole]
    length = float(np.mean(days[ends] - days[starts])) if len(starts) else 0.0
    return Spans(starts, ends, length / DAYS_A_YEAR)


def usable_spans(series: Series, years: float = 0.0) -> Spans:
    """As `spans_of`, but raises FitError where they cannot bear a fit."""
    spans = spans_of(series, years)
    if len(spans.starts) < _FEWEST_MOVES:
        raise FitError(
            f"has {len(spans.starts)} moves to fit, and at least {_FEWEST_MOVES} are needed. "
            "Give a longer history, or widen --from and --to."
        )
    lower, upper = np.quantile(spans.changes(series.levels), [0.1, 0.9])
    if upper - lower < 1e-9:
        raise FitError("moves by the same amount on most dates, or not at all. Check the column.")
    return spans


def long_spans(series: Series) -> Spans:
    """Spans of a year, or the longest of which the history holds enough apart.

    Yields and spreads trend for months, so their daily changes understate a year's.
    """
    usable_spans(series)
    return usable_spans(series, min(series.years / _INDEPENDENT_SPANS, 1.0))


def historical_move(series: Series) -> FallAndRise | None:
    """The 0.5% and 99.5% quantiles of all one-year returns or changes."""
    spans = spans_of(series, 1.0)
    if series.years < _YEARS_FOR_A_QUANTILE or not len(spans.starts):
        return None
    ends = np.quantile(spans.changes(series.levels), TAILS)
    return fall_and_rise(ends if series.is_rate else np.expm1(ends))


def fall_and_rise(ends: Floats) -> FallAndRise:
    if not np.abs(ends).max() < 1e6:
        raise FitError("gives a one-year move beyond all reason. Check it for wrong values.")
    return rounded(ends[0], 4), rounded(ends[1], 4)


def qq_plot(
    name: str, subject: str, unit: Unit, sample: Floats, quantiles: Callable[[Floats], Floats]
) -> QQPlot:
    """Every one of the most extreme observations, and ever fewer towards the middle."""
    count = len(sample)
    half = np.geomspace(1, count / 2, _PLOT_POINTS).astype(int) - 1
    ranks = np.union1d(half, count - 1 - half)
    pairs = zip(quantiles((ranks + 0.5) / count), np.sort(sample)[ranks], strict=True)
    points = tuple((rounded(fitted, 3), rounded(seen, 3)) for fitted, seen in pairs)
    return QQPlot(name=name, subject=subject, unit=unit, points=points)

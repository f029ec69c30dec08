"""What looks wrong in a series that can be read: gaps, stale runs, splits and stray values."""

from collections.abc import Iterator

import numpy as np

from solvency.arrays import Floats, Indices
from solvency.history.series import Series
from solvency.notices import Notice, warning

_STALE_PRICES, _STALE_RATES = 10, 30  # equal values in a row; a rate has few digits to move by
_SPLITS = np.array([1.5, 2, 3, 4, 5, 6, 7, 8, 10, 15, 20, 25, 30, 40, 50, 100, 1000])
_SPLIT_TOLERANCE = 0.04  # for the day's own move
# A move is doubtful if it is this large in itself, and this many times the usual move.
_PRICE_LEAP, _RATE_LEAP, _TIMES_USUAL = 0.35, 0.015, 12.0
_SPIKE_SHARE, _TAKEN_BACK = 0.4, 0.85  # a smaller one is too, if the next takes most of it back


def review(series: Series) -> Iterator[Notice]:
    """Warn, and change nothing: a crash looks much like a fault."""
    yield from _review_gaps(series)
    yield from _review_stale_runs(series)
    yield from _review_leaps(series)


def _review_gaps(series: Series) -> Iterator[Notice]:
    if (gaps := np.flatnonzero(series.gaps())).size:
        at = gaps[np.diff(series.dates)[gaps].argmax()]
        yield warning(
            f'"{series.name}" has no values between {series.dates[at]} and {series.dates[at + 1]}'
            f"{_others(gaps, 'gap')}. Fill it in, or choose a period without it."
        )


def _review_stale_runs(series: Series) -> Iterator[Notice]:
    starts = np.flatnonzero(np.append(True, np.diff(series.values) != 0))
    lengths = np.diff(starts, append=len(series))
    if (
        stale := np.flatnonzero(lengths >= (_STALE_RATES if series.is_rate else _STALE_PRICES))
    ).size:
        first, length = starts[lengths.argmax()], lengths.max()
        yield warning(
            f'"{series.name}" stays the same for {length:,} dates from {series.dates[first]}'
            f"{_others(stale, 'run')}. Stale values understate the risk: check them."
        )


def _review_leaps(series: Series) -> Iterator[Notice]:
    moves = series.moves()
    sizes = np.where(series.gaps(), 0.0, np.abs(moves))
    least = _RATE_LEAP if series.is_rate else _PRICE_LEAP
    unusual = sizes > _TIMES_USUAL * np.quantile(sizes, 0.68, method="lower")
    taken_back = np.append(np.abs(moves[:-1] + moves[1:]) < (1 - _TAKEN_BACK) * sizes[:-1], False)
    spikes = unusual & taken_back & (sizes > _SPIKE_SHARE * least)
    leaps = unusual & (sizes > least) & ~spikes & ~np.roll(spikes, 1)
    if spikes.any():
        yield warning(
            f"{_largest(series, moves, np.flatnonzero(spikes))}, and back on the next date. "
            "That may be a wrong value: check it."
        )
    if leaps.any():
        found = np.flatnonzero(leaps)
        misses = np.abs(np.abs(moves[found, None]) - np.log(_SPLITS)).min(axis=1)
        splits = found[misses < _SPLIT_TOLERANCE]
        if len(splits) and not series.is_rate and not series.has_dividends:
            remedy = "If that is a share split, use adjusted prices: it counts as a real move."
            yield warning(f"{_largest(series, moves, splits)}. {remedy}")
            found = np.setdiff1d(found, splits)
        if len(found):
            yield warning(f"{_largest(series, moves, found)}. Check that it really did.")


def _largest(series: Series, moves: Floats, found: Indices) -> str:
    at = found[np.abs(moves[found]).argmax()]
    before, after = series.values[at : at + 2]
    size = f"{(after - before) * 1e4:+,.0f} bp" if series.is_rate else f"{after / before - 1:+,.0%}"
    return f'"{series.name}" moves {size} on {series.dates[at + 1]}{_others(found, "move")}'


def _others(found: Indices, noun: str) -> str:
    return f" (the largest of {len(found):,} such {noun}s)" if len(found) > 1 else ""

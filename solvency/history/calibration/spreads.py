"""Credit spreads by rating: their average, their skew, and their widening once in 200 years.

A spread moves in proportion to its level, so the deviation of its logarithm is the model's skew.
The size is then the one that gives the changes their observed mean square.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
from scipy.special import exprel, ndtri

from solvency.arrays import Floats
from solvency.assumptions.overlay import default_tree
from solvency.history.calibration.estimation import Fit, FitError, Signal, estimate, jackknife
from solvency.history.calibration.observed_moves import (
    TAILS,
    fall_and_rise,
    historical_move,
    long_spans,
    qq_plot,
)
from solvency.history.calibration.record import YearlyMove
from solvency.history.series import Series, SeriesKind
from solvency.inputs.ratings import RATINGS, Rating
from solvency.notices import Notice, assumption, warning
from solvency.scenarios.laws import ONE_IN_200

INDEX_DURATION = 5.0  # years, taken for the bonds behind a spread index


def fit_spreads(spreads: Mapping[Rating, Series]) -> Fit:
    """The moves are in the order of the ratings given."""
    for series in spreads.values():
        if series.values.min() <= 0:
            raise FitError(
                f'"{series.name}" is zero or less on {series.dates[series.values.argmin()]}, which '
                "a credit spread is not. Leave those dates out with --from or --to."
            )
    skews = np.array([_yearly_size(each, np.log(each.values)) for each in spreads.values()])
    # Ratings move together, so their errors do not average out.
    skew, skew_error = np.average(skews, axis=0, weights=[s.years for s in spreads.values()])
    fit = Fit("", [estimate("credit.spread_skew", skew, skew_error)])
    # The model lets a widening fade along the term, and an index shows what is left of it.
    fade = float(exprel(-default_tree()["credit"]["spread_reversion"] * INDEX_DURATION))
    for rating, series in spreads.items():
        _add_rating(fit, rating, series, skew, fade)
    fit.method = (
        "Credit spreads: each rating's average, and a skewed law with the mean square of its "
        "changes over a year, or over a fifteenth of its history if that is shorter."
    )
    longest = max(spreads.values(), key=len)
    fit.signals.append(Signal("spread", replace(longest, kind=SeriesKind.PRICE)))
    basis = assumption(
        f"Each spread is that of corporate bonds with a duration of {INDEX_DURATION:g} years. The "
        "fitted skew serves every rating. Default probabilities stay as shipped."
    )
    fit.notices = basis, *_review_order(fit)
    return fit


def _add_rating(fit: Fit, rating: Rating, series: Series, skew: float, fade: float) -> None:
    deviation, error = _yearly_size(series, series.values)
    spans, key = long_spans(series), f"credit.ratings.{rating.key}"
    reach = float(_standard(np.array(ONE_IN_200), skew)) / fade
    levels = series.values
    level_error = jackknife(lambda kept: levels[kept].mean(), len(levels), 2 * spans.overlap)
    fit.estimates += [
        estimate(f"{key}.spread", levels.mean(), float(level_error)),
        estimate(f"{key}.widening", deviation * reach, error * reach),
    ]
    name, root = f"{rating.key} spread", math.sqrt(spans.years)
    fitted = fall_and_rise(deviation * _standard(ndtri(TAILS), skew))
    fit.moves.append(
        YearlyMove(name=name, unit="rate", fitted=fitted, historical=historical_move(series))
    )
    fit.plots.append(
        qq_plot(
            name,
            f"{spans.name} changes",
            "rate",
            spans.changes(levels),
            lambda chances: deviation * root * _standard(ndtri(chances), skew * root),
        )
    )


def _standard(scores: Floats, skew: float) -> Floats:
    """The model's skewed law, with mean 0 and standard deviation 1."""
    return np.asarray(np.expm1(skew * scores - skew**2 / 2) / math.sqrt(math.expm1(skew**2)))


def _yearly_size(series: Series, levels: Floats) -> tuple[float, float]:
    """The root mean square of a year's change, and its standard error."""
    try:
        spans = long_spans(series)
    except FitError as error:
        raise FitError(f'"{series.name}" {error}') from None
    squares = spans.changes(levels) ** 2 / spans.years
    noise = jackknife(lambda kept: np.sqrt(squares[kept].mean()), len(squares), spans.overlap)
    return math.sqrt(squares.mean()), float(noise)


def _review_order(fit: Fit) -> Iterator[Notice]:
    fitted = {each.key: each.value for each in fit.estimates}
    shipped = default_tree()["credit"]["ratings"]
    keys = [key for key, rating in RATINGS.items() if rating is not Rating.UNRATED]
    widening = [fitted.get(f"credit.ratings.{k}.widening", shipped[k]["widening"]) for k in keys]
    if pairs := [
        f"{keys[at]} more than {keys[at + 1]}" for at in np.flatnonzero(np.diff(widening) < 0)
    ]:
        yield warning(
            f"With the shipped figures for the other ratings, a better rating widens more than a "
            f"worse one: {', '.join(pairs)}. Fit them all to the same period, or edit the file."
        )

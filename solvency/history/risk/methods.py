"""Each way to forecast VaR and ES."""

import math
from collections.abc import Callable
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from solvency.arrays import Floats
from solvency.history.risk import garch
from solvency.history.risk.largest_losses import largest_losses
from solvency.history.risk.market_history import fading, span, windows
from solvency.history.risk.models import even_scores
from solvency.history.risk.setup import RiskSetup
from solvency.history.risk.trading_book import TradingBook
from solvency.measures import fits, laws, samples
from solvency.notices import Notices, warning
from solvency.problems import counted

RECOMMENDED = "filtered"
Figures = tuple[Floats, Notices]  # VaR and ES with shape (2, levels, days), and doubts about them

_TAIL_SHARE, _FEWEST_PEAKS = 0.1, 10
# A move after weeks of a stale price would otherwise be thousands of deviations. October 1987 in
# the S&P 500 was about 12.
_MOST_DEVIATIONS = 30.0


def _historical(setup: RiskSetup) -> Figures:
    return _ranked(setup, setup.market.moves(setup.settings.steps), None, _weights(setup))


def _bootstrap(setup: RiskSetup) -> Figures:
    weights = samples.resampled(_weights(setup))
    return _ranked(setup, setup.market.moves(setup.settings.steps), None, weights)


def _filtered(setup: RiskSetup) -> Figures:
    """Each past move over its series' EWMA deviation when it began, times today's."""
    steps = setup.settings.steps
    deviations = setup.market.deviations(setup.settings.ewma_decay)
    most = _MOST_DEVIATIONS * math.sqrt(steps)
    scores = setup.market.moves(steps) / np.maximum(deviations[:, :-steps], 1e-100)
    return _ranked(setup, scores.clip(-most, most), deviations, _weights(setup))


def _weights(setup: RiskSetup, count: int | None = None) -> Floats:
    settings = setup.settings
    return samples.rank_weights(count or setup.outcomes, settings.levels, linear=settings.linear)


def _ranked(setup: RiskSetup, moves: Floats, sizes: Floats | None, weights: Floats) -> Figures:
    weights = samples.trimmed(weights)
    return samples.weighted(largest_losses(setup, moves, sizes, weights.shape[-1]), weights), ()


def _from_periods(setup: RiskSetup, estimate: Callable[[Floats], Floats]) -> Floats:
    return setup.from_past(setup.market.moves(setup.settings.steps), None, estimate)


def _student(setup: RiskSetup) -> Figures:
    doubts = []

    def estimate(losses: Floats) -> Floats:
        centre, scale, degrees = fits.student_fit(losses)
        if degrees.min() < fits.FEWEST_DEGREES + 1e-6:
            doubts.append(
                f"student: the degrees of freedom are held at {fits.FEWEST_DEGREES} where the "
                "losses call for fewer, which would have no variance."
            )
        return laws.student(centre, scale, degrees, setup.settings.levels)

    return _from_periods(setup, estimate), tuple(map(warning, doubts))


def _cornish_fisher(setup: RiskSetup) -> Figures:
    doubts = []

    def estimate(losses: Floats) -> Floats:
        moments = fits.moments(losses)
        if not laws.is_cornish_fisher_valid(moments.skewness, moments.kurtosis).all():
            doubts.append(
                "cornish-fisher: the losses are too far from normal for the expansion to be a "
                f"quantile{' on some days' if len(setup.book.days) > 1 else ''}. Prefer another "
                "method."
            )
        return laws.cornish_fisher(*moments, setup.settings.levels)

    return _from_periods(setup, estimate), tuple(map(warning, doubts))


def _evt(setup: RiskSetup) -> Figures:
    """A generalised Pareto law for the worst tenth of losses, or twice the tail if that is more."""
    doubts = []

    def at(losses: Floats, level: float) -> Floats:
        share = max(_TAIL_SHARE, 2 * (1 - level))
        peaks = min(max(round(share * setup.outcomes), _FEWEST_PEAKS), setup.outcomes - 1)
        tops = samples.largest(losses, peaks + 1)
        scale, shape = fits.pareto_fit(tops[:, 1:] - tops[:, :1])
        if shape.max() >= fits.HIGHEST_SHAPE:
            doubts.append(
                f"evt: the tail's shape is held at {fits.HIGHEST_SHAPE} where the losses call for "
                "more. The expected shortfall is then very uncertain."
            )
        return laws.pareto(tops[:, 0], peaks / setup.outcomes, scale, shape, level)

    def estimate(losses: Floats) -> Floats:
        return np.stack([at(losses, level) for level in setup.settings.levels], axis=1)

    return _from_periods(setup, estimate), tuple(map(warning, doubts))


def _gaussian(setup: RiskSetup) -> Figures:
    """Delta-normal: shares by value, options by delta and bonds by modified duration."""
    book, log, window = setup.book, setup.settings.log, setup.window
    if book.is_steady:
        returns = span(setup.market.returns(log=log), book.days, window)
        losses = -np.einsum("k,kn->n", book.exposures(setup.years)[:, 0], returns)
        totals = np.cumsum([np.append(0.0, losses), np.append(0.0, losses**2)], axis=1)
        mean, square = (totals[:, window:] - totals[:, :-window]) / window
        variance = np.maximum(square - mean**2, 0.0)
    else:
        mean, variance = setup.from_linear(log, lambda _, x: np.array([x.mean(1), x.var(1)]))
    return _normal(setup, mean, variance)


def _ewma(setup: RiskSetup) -> Figures:
    weights = fading(setup.window, setup.settings.ewma_decay)
    variance = setup.from_linear(
        setup.settings.log, lambda _, losses: np.einsum("dn,dn,n->d", losses, losses, weights)
    )
    return _normal(setup, np.zeros_like(variance), variance)


def _normal(setup: RiskSetup, daily_mean: Floats, daily_variance: Floats) -> Figures:
    settings = setup.settings
    mean = settings.steps * daily_mean - setup.book.carry(setup.years, settings.log)
    return laws.normal(mean, np.sqrt(settings.steps * daily_variance), settings.levels), ()


def _lognormal(setup: RiskSetup) -> Figures:
    """The amount at stake follows a geometric Brownian motion."""
    steps = setup.settings.steps

    def estimate(book: TradingBook, losses: Floats) -> Floats:
        stake = book.at_stake()
        returns = -losses / np.where(stake == 0, 1.0, stake)[:, None]
        growth = np.log1p(np.maximum(returns, -0.999))  # a short leg can lose more than the stake
        drift, deviation = steps * growth.mean(axis=1), math.sqrt(steps) * growth.std(axis=1)
        figures = laws.lognormal(stake, drift, deviation, setup.settings.levels)
        return figures - book.carry(setup.years, False)

    return setup.from_linear(False, estimate), ()


def _garch(setup: RiskSetup) -> Figures:
    settings, model, failures = setup.settings, None, 0
    past = windows(setup.market.returns(log=settings.log), setup.book.days, setup.window)
    found = np.empty((3, len(setup.book.days)))
    for row, exposures in enumerate(setup.book.exposures(setup.years).T):
        losses = -exposures @ past[:, row]
        if model is None or row % garch.REFIT_DAYS == 0:
            try:
                model = garch.fit(losses)
            except garch.GarchError:
                if model is None:
                    raise
                failures += 1
        found[:, row] = *model.forecast(losses, settings.steps), model.degrees
    doubt = warning(f"garch: {counted(failures, 'fit')} failed, and the one before was kept.")
    mean, variance, degrees = found
    scale = np.sqrt(variance * (degrees - 2) / degrees)
    centre = mean - setup.book.carry(setup.years, settings.log)
    return laws.student(centre, scale, degrees, settings.levels), (doubt,) if failures else ()


def _monte_carlo(setup: RiskSetup) -> Figures:
    """Every day uses the same scores, so its forecast changes only with the market."""
    settings, book = setup.settings, setup.book
    assert settings.scenarios is not None
    past = windows(setup.market.moves(), book.days, setup.window)
    weights = samples.trimmed(_weights(setup, settings.scenarios))
    scores, is_steady, last = np.empty((0, 0)), book.is_steady and book.count == 1, None
    found: list[Floats] = []
    for row, day in enumerate(book.days):
        model = setup.fitter.fitted(past[:, row], day)
        if is_steady and model.laws == last:  # as where every parameter is stated
            found.append(found[-1])
            continue
        last = model.laws
        if not scores.size:
            scores = even_scores(model.inputs, settings.scenarios, settings.seed)
        moves = model.moves(scores, setup.years)[:, None]
        losses = setup.losses(book.part(slice(row, row + 1)), moves)
        found.append(samples.weighted(samples.largest(losses, weights.shape[-1]), weights))
    return np.concatenate(found, axis=-1), ()


class MethodBasis(Enum):
    """What a method draws on, which settles what it cannot see."""

    RANKS = auto()  # the window's worst periods, and nothing beyond them
    PERIODS = auto()  # a law fitted to the window's periods
    EXPOSURES = auto()  # a law fitted to daily moves, and only the delta of an option
    MODEL = auto()


class RiskMethod(NamedTuple):
    forecast: Callable[[RiskSetup], Figures]
    basis: MethodBasis
    description: str


METHODS = {
    "historical": RiskMethod(_historical, MethodBasis.RANKS, "Past moves as they were"),
    "gaussian": RiskMethod(_gaussian, MethodBasis.EXPOSURES, "Normal, by delta and duration"),
    "student": RiskMethod(_student, MethodBasis.PERIODS, "Student's t, fitted to past losses"),
    "lognormal": RiskMethod(_lognormal, MethodBasis.EXPOSURES, "Geometric Brownian motion"),
    "cornish-fisher": RiskMethod(
        _cornish_fisher, MethodBasis.PERIODS, "Normal, with skew and kurtosis"
    ),
    "bootstrap": RiskMethod(_bootstrap, MethodBasis.RANKS, "Mean over resamples of past moves"),
    "monte-carlo": RiskMethod(_monte_carlo, MethodBasis.MODEL, "Simulated prices and rates"),
    "ewma": RiskMethod(_ewma, MethodBasis.EXPOSURES, "Normal, weighted to recent days"),
    "garch": RiskMethod(_garch, MethodBasis.EXPOSURES, "GARCH(1,1) with Student's errors"),
    "filtered": RiskMethod(_filtered, MethodBasis.RANKS, "Past moves at today's volatility"),
    "evt": RiskMethod(_evt, MethodBasis.PERIODS, "Pareto tail over a threshold"),
}

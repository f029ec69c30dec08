"""Rate factors from a history of curves, so that each term moves as far as it really did.

A yield's change is Σ loadingᵢ(τ) Δxᵢ. The speeds shape the loadings, and are those that leave
the least of the changes unexplained. The factors' own changes then give their volatilities and
correlations.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations

import numpy as np
from scipy.special import exprel

from solvency.arrays import Floats, Mask
from solvency.history.calibration.estimation import Fit, FitError, Signal, estimate, jackknife
from solvency.history.calibration.observed_moves import long_spans, qq_plot
from solvency.history.calibration.yields import (
    factor_of,
    loadings,
    rate_move,
    rate_name,
    yield_changes,
)
from solvency.history.series import Series, aligned
from solvency.notices import Notice, assumption, warning
from solvency.problems import counted, joined
from solvency.scenarios.drivers import factor_name

MOST_FACTORS = 3
# A factor's level sets only its skew, as a shift fits today's curve. These are the shipped ones.
_LEVELS = np.array([0.10, 0.05, 0.05])
_LEAST_LEVEL = 4.0  # in yearly standard deviations, so that a factor has room to fall
_USUAL_SPEEDS = np.array([0.01, 0.5, 2.0])
_SLOWEST, _FASTEST = 0.001, 10.0
# Factors of nearly one speed can offset each other at any size, and then have far more convexity
# than the yields. So each is faster than the last by a gap, which widens if they still offset.
_NARROW_GAPS, _WIDE_GAPS = np.array([_SLOWEST, 0.1, 0.5]), np.array([_SLOWEST, 0.5, 1.5])
_OFFSETTING = -0.85
_SHOWN_TENORS, _MOST_SHOWN = np.array([0.25, 1, 2, 5, 10, 20, 30]), 7
_PLOTTED_TENORS = (1.0, 10.0)
_LEAST_EXPLAINED = 0.9


@dataclass(frozen=True)
class CurveFactors:
    """The factors that go with some speeds."""

    speeds: Floats
    levels: Floats
    volatilities: Floats
    correlations: Floats  # of their year-end values
    loadings: Floats  # (tenors, factors)

    def figures(self) -> Floats:
        pairs = np.triu_indices(len(self.speeds), 1)
        return np.concatenate([self.speeds, self.volatilities, self.correlations[pairs]])


@dataclass(frozen=True)
class YieldChanges:
    """The covariances of the yields' changes over `years`."""

    tenors: Floats
    covariances: Floats
    years: float
    exponent: float

    def factors(self, speeds: Floats) -> CurveFactors:
        """The loadings depend a little on the volatilities, so the two are found in turn."""
        levels, volatilities = _LEVELS[: len(speeds)], np.zeros(len(speeds))
        pair_speeds, decay = np.add.outer(speeds, speeds), -np.expm1(-speeds * self.years)
        for _ in range(5):
            terms = zip(speeds, levels, volatilities, strict=True)
            shapes = np.array([loadings(self.tenors, *each, self.exponent) for each in terms]).T
            inverse = np.linalg.pinv(shapes)
            # Cov(Δxᵢ, Δxⱼ) = σᵢⱼ (2 − exp(−κᵢ h) − exp(−κⱼ h)) / (κᵢ + κⱼ)
            noise = (
                inverse @ self.covariances @ inverse.T * pair_speeds / np.add.outer(decay, decay)
            )
            deviations = np.sqrt(np.maximum(np.diag(noise), 1e-16))
            levels = np.maximum(_LEVELS[: len(speeds)], _LEAST_LEVEL * deviations)
            volatilities = deviations / levels**self.exponent
        year_end = noise * exprel(-pair_speeds)
        sizes = np.sqrt(np.maximum(np.diag(year_end), 1e-16))
        return CurveFactors(speeds, levels, volatilities, year_end / np.outer(sizes, sizes), shapes)

    def residuals(self, factors: CurveFactors) -> Floats:
        """A matrix whose squares add up to the share of the variance left unexplained."""
        values, vectors = np.linalg.eigh(self.covariances / np.trace(self.covariances))
        root = vectors * np.sqrt(np.maximum(values, 0.0))
        return np.asarray(root - factors.loadings @ np.linalg.pinv(factors.loadings) @ root)

    def best(self, start: Floats, least: Floats) -> CurveFactors:
        from scipy.optimize import least_squares

        if len(self.tenors) == len(start):
            return self.factors(start)

        def residuals(gaps: Floats) -> Floats:
            return self.residuals(self.factors(np.cumsum(gaps))).ravel()

        found = least_squares(
            residuals,
            np.clip(np.diff(start, prepend=0.0), least, _FASTEST),
            bounds=(least, _FASTEST),
            x_scale=_USUAL_SPEEDS[: len(start)],
        )
        if not found.success:
            raise FitError("gives speeds that do not settle. Use fewer --factors.")
        return self.factors(np.cumsum(found.x))


def fit_curve(curve: Sequence[Series], count: int, exponent: float) -> tuple[Fit, list[float]]:
    """The fit, and the tenor of each of its moves. The series come by rising tenor."""
    if count > len(curve):
        raise FitError(f"has {len(curve)} terms, too few for {count} factors. Lower --factors.")
    curve, of_dates = aligned(curve)
    if len(curve[0]) < 2:
        raise FitError("has terms that share no dates. Give histories of the same period.")
    spans = long_spans(curve[-1])
    tenors, rates = np.array([each.tenor for each in curve]), np.array([s.values for s in curve]).T
    moves = spans.changes(rates)

    def changes(kept: Mask | slice) -> YieldChanges:
        # About zero, not about their mean: a trend of the past was a risk at the time.
        products = moves[kept].T @ moves[kept] / len(moves[kept])
        return YieldChanges(tenors, products, spans.years, exponent)

    whole = changes(slice(None))
    for gaps in (_NARROW_GAPS[:count], _WIDE_GAPS[:count]):
        found = whole.best(_USUAL_SPEEDS[:count], gaps)
        if found.correlations.min() > _OFFSETTING:
            break
    errors = jackknife(
        lambda kept: changes(kept).best(found.speeds, gaps).figures(), len(moves), spans.overlap
    )
    explained = 1 - float(np.sum(whole.residuals(found) ** 2))

    levels = found.levels.round(3)
    volatilities = found.volatilities * (found.levels / levels) ** exponent
    terms = zip(levels, levels, found.speeds, volatilities, strict=True)
    factors = [factor_of(*each, exponent) for each in terms]
    errors[errors < 1e-6] = 0.0  # a speed that was set, or stays on its bound
    estimates = [
        estimate(f"rates.factors.{index + 1}.{key}", value, own.get(key))
        for index, factor in enumerate(factors)
        for own in [{"speed": errors[index], "volatility": errors[count + index]}]
        for key, value in factor
    ]
    for (row, column), error in zip(
        combinations(range(count), 2), errors[2 * count :], strict=True
    ):
        key = f"correlations.{factor_name(row)}.{factor_name(column)}"
        estimates.append(estimate(key, found.correlations[row, column], error))

    shown = _nearest(tenors, _SHOWN_TENORS) if len(tenors) > _MOST_SHOWN else [*range(len(tenors))]
    simulated = yield_changes(factors, found.correlations, tenors[shown])
    plots = [
        qq_plot(
            rate_name(tenors[shown[row]]),
            f"{spans.name} changes",
            "rate",
            moves[:, shown[row]],
            partial(np.quantile, simulated[row] * math.sqrt(spans.years)),
        )
        for row in _nearest(tenors[shown], np.array(_PLOTTED_TENORS))[::-1]
    ]
    paths = np.linalg.pinv(found.loadings) @ rates.T
    fit = Fit(
        f"Interest rates: {counted(count, 'factor')} with exponent {exponent:g}, fitted to the "
        f"{spans.name} changes of {len(curve)} terms over {curve[0].years:.1f} years. They explain "
        f"{explained:.1%} of the variance.",
        estimates,
        [rate_move(tenors[at], row, curve[at]) for at, row in zip(shown, simulated, strict=True)],
        plots,
        [Signal(factor_name(n), replace(curve[0], values=path)) for n, path in enumerate(paths)],
        found.correlations,
        (*of_dates, *_review(curve, found, explained)),
    )
    return fit, tenors[shown].tolist()


def _nearest(tenors: Floats, wanted: Floats) -> list[int]:
    return sorted({int(np.abs(np.log(tenors / each)).argmin()) for each in wanted})


def _review(curve: Sequence[Series], found: CurveFactors, explained: float) -> Iterator[Notice]:
    yield assumption(
        f"The {len(curve)} yields are zero-coupon rates of one curve, and the factors serve every "
        "currency. Each factor's start and mean are set, not fitted: they give only its skew."
    )
    if len(curve) == len(found.speeds):
        speeds = joined([f"{speed:g}" for speed in found.speeds])
        yield assumption(
            f"The speeds are set to {speeds}. Fitting them takes more terms than factors."
        )
    if found.correlations.min() <= _OFFSETTING:
        yield warning(
            f"Two rate factors have a correlation of {found.correlations.min():.2f}, so they "
            "largely offset each other, as when short rates were held still. Use a longer history "
            "or fewer --factors."
        )
    if explained < _LEAST_EXPLAINED:
        yield warning(
            f"The rate factors explain only {explained:.0%} of the yields' changes, and the rest "
            "is left out. Check that the series are of one curve, or raise --factors."
        )
    if (longest := curve[-1].tenor or 0.0) < 10:
        yield warning(
            f"The longest term is the {rate_name(longest)}, so how long rates move is not fitted "
            "but extrapolated. Add the history of a 10-year or 20-year rate."
        )

"""One rate factor, dx = speed (mean − x) dt + volatility x^exponent dW, from one series."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import exprel, ive, ndtri

from solvency.arrays import Floats
from solvency.assumptions.overlay import default_tree
from solvency.assumptions.schema import Factor
from solvency.history.calibration.estimation import Fit, FitError, Maximum, Signal, estimate
from solvency.history.calibration.observed_moves import qq_plot, usable_spans
from solvency.history.calibration.yields import (
    LONGEST_BILL,
    SHORT_RATE,
    factor_of,
    loadings,
    rate_move,
    yield_changes,
)
from solvency.history.series import Series
from solvency.notices import Notice, Notices, assumption, warning
from solvency.scenarios.drivers import factor_name

_SHOWN_TENORS = (5.0, 10.0, 20.0)
_NEAR_ZERO, _LOWEST_SHIFTED, _SHIFT_STEP = 0.001, 0.01, 0.005
_SLOWEST, _FASTEST = 0.01, 100.0
_EVIDENT = 2.9  # standard errors: Dickey and Fuller's critical value at 5%
_LARGE_ORDER = 50.0  # from which Debye's expansion of the Bessel function is good to 1e-6
_REMEDY = "Try --exponent vasicek, another --shift, or a longer history."
_METHODS = {
    0.0: "Vasicek's model by exact likelihood",
    0.5: "Cox, Ingersoll and Ross's model by exact likelihood",
}


class RateSteps(NamedTuple):
    """The rate before and after each step of `years`."""

    before: Floats
    after: Floats
    years: float
    exponent: float

    def moments(self, mean: float, speed: float, volatility: float) -> tuple[Floats, Floats]:
        """The mean and deviation of each step's end, exact for exponent 0."""
        expected = mean + (self.before - mean) * math.exp(-speed * self.years)
        level = ((self.before + expected) / 2) ** self.exponent
        return expected, volatility * level * np.sqrt(self.years * exprel(-2 * speed * self.years))

    def log_likelihoods(self, mean: float, speed: float, volatility: float) -> Floats:
        if self.exponent == 0.5:
            return self._noncentral(mean, speed, volatility)
        expected, deviation = self.moments(mean, speed, volatility)
        return np.asarray(-np.log(deviation) - ((self.after - expected) / deviation) ** 2 / 2)

    def _noncentral(self, mean: float, speed: float, volatility: float) -> Floats:
        """ln of c exp(−u − v) (v/u)^(q/2) I_q(2√(uv)), the square-root factor's density."""
        c = 2 / (volatility**2 * self.years * exprel(-speed * self.years))
        u, v = c * self.before * math.exp(-speed * self.years), c * self.after
        order = 2 * speed * mean / volatility**2 - 1
        bessel = _log_scaled_bessel(order, 2 * np.sqrt(u * v))
        return np.asarray(np.log(c) - (u**0.5 - v**0.5) ** 2 + order / 2 * np.log(v / u) + bessel)


def fit_short_rate(
    series: Series, exponent: float, shift: float | None, with_slow_factor: bool
) -> tuple[Fit, list[float]]:
    """The fit, and the tenor of each of its moves."""
    spans = usable_spans(series)
    shift, notices = _shift(series, exponent, shift)
    rates = series.values + shift
    steps = RateSteps(rates[spans.starts], rates[spans.ends], spans.years, exponent)
    (mean, speed, volatility), errors, doubts = _most_likely(steps, series)
    expected, deviation = steps.moments(mean, speed, volatility)
    surprises = (steps.after - expected) / deviation

    tenor, scale, basis = _tenor_and_scale(series, speed, rates[-1], volatility, exponent)
    notices += (*doubts, basis)
    scales = np.array([scale, scale, 1, scale ** (1 - exponent), 1])
    factors = [factor_of(*scales * (rates[-1], mean, speed, volatility, exponent))]
    all_errors = [scales * (0, *errors, 0)]
    if with_slow_factor:
        factors.insert(0, Factor(**default_tree()["rates"]["factors"][0]))
        all_errors.insert(0, np.zeros(len(scales)))
        notices += (
            assumption("The first rate factor is the shipped slow one. Only the second is fitted."),
        )
    tenors = sorted({min(tenor, LONGEST_BILL), tenor, *_SHOWN_TENORS})
    changes = yield_changes(factors, np.eye(len(factors)), np.array(tenors))
    how = _METHODS.get(exponent, f"exponent {exponent:g} by normal quasi-likelihood")
    fit = Fit(
        f"Interest rates ({series.name}): {how}, on {len(surprises):,} {spans.name} changes.",
        [
            estimate(f"rates.factors.{number}.{key}", value, error)
            for number, (factor, own) in enumerate(zip(factors, all_errors, strict=True), 1)
            for (key, value), error in zip(factor, own, strict=True)
        ],
        [
            rate_move(each, row, series if each == tenor else None)
            for each, row in zip(tenors, changes, strict=True)
        ],
        [qq_plot(series.name, f"standardised {spans.name} changes", "score", surprises, ndtri)],
        [Signal(factor_name(len(factors) - 1), series)],
        notices=notices,
    )
    return fit, tenors


def _shift(series: Series, exponent: float, stated: float | None) -> tuple[float, Notices]:
    """A factor with an exponent stays above zero, and would hardly move near it."""
    lowest = float(series.values.min())
    if stated is not None:
        if exponent and lowest + stated <= 0:
            raise FitError(f"falls to {lowest:.2%}. Give a --shift above {-lowest + 0:.2%}.")
        return stated, ()
    if not exponent or lowest >= _NEAR_ZERO:
        return 0.0, ()
    shift = math.ceil(round((_LOWEST_SHIFTED - lowest) / _SHIFT_STEP, 6)) * _SHIFT_STEP
    basis = assumption(
        f'"{series.name}" falls to {lowest:.2%}, and the factor must stay well above zero, so it '
        f"is fitted to the rate plus {shift:.1%}. The simulation's own shift to today's curve "
        "takes that off again. --shift sets another."
    )
    return shift, (basis,)


def _most_likely(steps: RateSteps, series: Series) -> tuple[Floats, Floats, Notices]:
    """Mean, speed and volatility, and their standard errors."""
    before, change = steps.before, steps.after - steps.before
    weights = before**-steps.exponent
    volatility = float(np.std(change * weights)) / math.sqrt(steps.years)
    # Least squares gives the start, and the units in which the three are about equally certain.
    centre = float(np.average(before, weights=weights**2))
    design = np.array([weights, (centre - before) * weights]).T * steps.years
    start = np.linalg.lstsq(design, change * weights)[0]
    units = volatility * np.sqrt(steps.years / np.mean(design**2, axis=0))

    def parameters(at: Floats) -> Floats:
        drift, speed = at[:2] * units
        return np.array([centre + drift / speed, speed, volatility * math.exp(at[2])])

    speeds = _SLOWEST / units[1], _FASTEST / units[1]
    bounds = [(-10.0, 10.0), speeds, (-3.0, 3.0)]
    best = Maximum.of(
        lambda at: steps.log_likelihoods(*parameters(at)), [*start / units, 0], bounds
    )
    mean, speed, _ = found = parameters(best.at)
    if speed > _FASTEST * 0.99 or speed * steps.years > 3:
        raise FitError("forgets its level from one date to the next. Check that it is a rate.")
    # A mean far outside all that was seen is a trend, not a level.
    lowest, highest = before.min() - np.ptp(before), before.max() + np.ptp(before)
    lowest = max(lowest, _NEAR_ZERO) if steps.exponent else lowest
    if speed > 2 * _SLOWEST and lowest < mean < highest:
        errors = best.errors(parameters, _REMEDY)
        # A long rate's speed also shapes the curve. By chance alone, a few years give one at
        # which the short rate would have to move many times as far.
        if _is_bill(series) or speed * (series.tenor or 0) < 1 or speed > _EVIDENT * errors[1]:
            return found, errors, ()

    doubt = warning(
        f'"{series.name}" shows no clear level that it returns to. Its speed is set to '
        f"{_SLOWEST:g} and its mean to its last value, and only its volatility is fitted."
    )

    def drifting(at: Floats) -> Floats:
        return np.array([steps.after[-1], _SLOWEST, volatility * math.exp(at[0])])

    best = Maximum.of(lambda at: steps.log_likelihoods(*drifting(at)), [0], bounds[2:])
    return drifting(best.at), best.errors(drifting, _REMEDY), (doubt,)


def _is_bill(series: Series) -> bool:
    return (series.tenor or 0.0) <= LONGEST_BILL


def _tenor_and_scale(
    series: Series, speed: float, level: float, volatility: float, exponent: float
) -> tuple[float, float, Notice]:
    """The series' term, and the multiple of it that is a factor moving that yield as far."""
    if not series.tenor or _is_bill(series):
        remedy = "" if series.tenor else " If its term is over a year, give it: --driver 10y."
        return SHORT_RATE, 1.0, assumption(f'"{series.name}" stands for the short rate.{remedy}')
    scale, tenor = 1.0, np.array([series.tenor])
    for _ in range(30):
        scaled = volatility * scale ** (1 - exponent)
        scale = 1 / float(loadings(tenor, speed, scale * level, scaled, exponent)[0])
    tell = warning if scale > 2 else assumption
    basis = tell(
        f'The rate factor is {scale:.2f} times "{series.name}", so that the {series.tenor:g}-year '
        "rate moves as that series does. Other terms follow from the model: give a history of "
        "several to fit them."
    )
    return series.tenor, scale, basis


def _log_scaled_bessel(order: float, z: Floats) -> Floats:
    """ln(I(z) exp(−z)). SciPy's underflows at the high orders of a calm rate."""
    if order < _LARGE_ORDER:
        return np.asarray(np.log(ive(order, z)))
    root = np.hypot(order, z)
    p = (order / root) ** 2
    series = (3 - 5 * p) / (24 * root) + (81 - 462 * p + 385 * p**2) / (1152 * root**2)
    exponent = order**2 / (root + z) - order * np.arcsinh(order / z)
    return np.asarray(exponent - np.log(2 * np.pi * root) / 2 + np.log1p(series))

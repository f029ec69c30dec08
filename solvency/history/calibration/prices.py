"""A price as a diffusion with jumps: ln(S₁/S₀) = log_drift + volatility Z + the year's jumps."""

import math
from enum import StrEnum
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, ndtr, xlogy

from solvency.arrays import Floats, Mask
from solvency.history.calibration.estimation import (
    Fit,
    FitError,
    Maximum,
    Signal,
    estimate,
    jackknife,
)
from solvency.history.calibration.observed_moves import (
    TAILS,
    fall_and_rise,
    historical_move,
    qq_plot,
    usable_spans,
)
from solvency.history.calibration.record import YearlyMove
from solvency.history.series import Series
from solvency.problems import counted

FAR_OUT = 3.0  # Tukey's outer fence, which a normal passes once in 400,000 draws
_MOST_JUMPS_A_STEP = 1.5
_COUNTS = np.arange(11.0)[:, None]  # of jumps in one step
_BISECTIONS = 50
_OTHER_RULE = "Use --jumps box-plot or --jumps none."


class Jumps(StrEnum):
    BOX_PLOT = "box-plot"
    LIKELIHOOD = "likelihood"
    NONE = "none"


class JumpDiffusion(NamedTuple):
    """The keys of a driver in the assumptions."""

    log_drift: float
    volatility: float
    jump_rate: float = 0.0
    jump_mean: float = 0.0
    jump_volatility: float = 0.0

    @property
    def mean(self) -> float:
        return self.log_drift + self.jump_rate * self.jump_mean

    @property
    def variance(self) -> float:
        return self.volatility**2 + self.jump_rate * (self.jump_mean**2 + self.jump_volatility**2)

    def over(self, time: float) -> "JumpDiffusion":
        """The same law, with so many of its periods as the unit of time."""
        return self._replace(
            log_drift=self.log_drift * time,
            volatility=self.volatility * math.sqrt(time),
            jump_rate=self.jump_rate * time,
        )

    def mixture(self, counts: Floats) -> tuple[Floats, Floats, Floats]:
        """For each number of jumps: its log probability, and the return's mean and deviation."""
        log_chances = xlogy(counts, self.jump_rate) - self.jump_rate - gammaln(counts + 1)
        deviations = np.sqrt(self.volatility**2 + counts * self.jump_volatility**2)
        return log_chances, self.log_drift + counts * self.jump_mean, deviations

    def log_densities(self, returns: Floats) -> Floats:
        log_chances, means, deviations = self.mixture(_COUNTS if self.jump_rate else _COUNTS[:1])
        terms = log_chances - np.log(deviations) - ((returns - means) / deviations) ** 2 / 2
        largest = terms.max(axis=0)
        return np.asarray(largest + np.log(np.exp(terms - largest).sum(axis=0)))

    def quantiles(self, probabilities: Floats) -> Floats:
        counts = np.arange(self.jump_rate + 8 * math.sqrt(self.jump_rate) + 10)[:, None]
        log_chances, means, deviations = self.mixture(counts)
        low = np.full(len(probabilities), (means - 8 * deviations).min())
        high = np.full(len(probabilities), (means + 8 * deviations).max())
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            below = (np.exp(log_chances) * ndtr((middle - means) / deviations)).sum(axis=0)
            low, high = np.where(below < probabilities, (middle, high), (low, middle))
        return low


def fit_price(
    series: Series, driver: str, jumps: Jumps, fence: float, dividends: float | None
) -> tuple[Fit, JumpDiffusion]:
    """`dividends` is added to the drift. With None the mean log return is zero instead."""
    steps = usable_spans(series)
    returns = steps.changes(series.levels)
    if jumps is Jumps.LIKELIHOOD:
        step, errors, how = _by_likelihood(returns)
    else:
        step, errors, how = _by_box_plot(returns, fence if jumps is Jumps.BOX_PLOT else math.inf)
    terms, errors = step.over(1 / steps.years), errors.over(1 / steps.years)
    if dividends is None:
        terms = terms._replace(log_drift=terms.log_drift - terms.mean)
        errors = errors._replace(log_drift=0.0)
    else:
        terms = terms._replace(log_drift=terms.log_drift + math.log1p(dividends))
    name = f"{driver} ({series.name})" if driver != series.name else driver
    with np.errstate(over="ignore"):
        fitted = fall_and_rise(np.expm1(terms.quantiles(TAILS)))
    fit = Fit(
        f"{name}: {len(returns):,} {steps.name} log returns, {1 / steps.years:.1f} to a year. "
        f"{how} In all, a year's log return has mean {terms.mean:.1%} and standard deviation "
        f"{math.sqrt(terms.variance):.1%}.",
        [
            estimate(f"drivers.{driver}.{key}", value, error)
            for key, value, error in zip(JumpDiffusion._fields, terms, errors, strict=True)
        ],
        [YearlyMove(name=name, unit="return", fitted=fitted, historical=historical_move(series))],
        [qq_plot(name, f"{steps.name} log returns", "return", returns, step.quantiles)],
        [Signal(driver, series, terms.volatility**2 / terms.variance)],
    )
    return fit, terms


def _by_box_plot(returns: Floats, fence: float) -> tuple[JumpDiffusion, JumpDiffusion, str]:
    lower, upper = np.quantile(returns, [0.25, 0.75])
    reach = fence * (upper - lower) if math.isfinite(fence) else math.inf
    if not reach:
        raise FitError("is unchanged on over half of its dates. Use --jumps none, or fewer dates.")
    is_jump = (returns < lower - reach) | (returns > upper + reach)

    def without_some(kept: Mask) -> Floats:
        return np.array(_split(returns[kept], is_jump[kept]))

    errors = JumpDiffusion(*jackknife(without_some, len(returns)))
    how = "No jumps are fitted."
    if math.isfinite(fence):
        how = (
            f"The box-plot rule finds {counted(int(is_jump.sum()), 'jump')}, over {fence:g} "
            "interquartile ranges beyond the quartiles. The drift and volatility leave them out."
        )
    return _split(returns, is_jump), errors, how


def _split(returns: Floats, is_jump: Mask) -> JumpDiffusion:
    """A jump's day also has its ordinary move, which is taken off so that nothing counts twice."""
    calm, wild = returns[~is_jump], returns[is_jump]
    drift, variance = float(calm.mean()), float(calm.var(ddof=1))
    if not len(wild):
        return JumpDiffusion(drift, math.sqrt(variance))
    spread = math.sqrt(max(wild.var() - variance, 0.0))
    return JumpDiffusion(
        drift, math.sqrt(variance), len(wild) / len(returns), wild.mean() - drift, spread
    )


def _by_likelihood(returns: Floats) -> tuple[JumpDiffusion, JumpDiffusion, str]:
    """Merton's mixture of normals. Jumps are kept only if they pass Schwarz's criterion."""
    scale = float(returns.std())

    def terms(at: Floats) -> JumpDiffusion:
        drift, log_volatility, log_rate, jump_mean, jump_volatility = at
        volatility, rate = scale * math.exp(log_volatility), math.exp(log_rate)
        return JumpDiffusion(
            scale * drift, volatility, rate, scale * jump_mean, scale * jump_volatility
        )

    # The likelihood is unbounded as the volatility goes to zero, so that has a floor.
    rates = math.log(0.5 / len(returns)), math.log(_MOST_JUMPS_A_STEP)
    bounds = [(-10.0, 10.0), (math.log(0.05), 1.0), rates, (-100.0, 100.0), (-100.0, 100.0)]
    start = returns.mean() / scale, math.log(0.8), math.log(0.05), 0.0, 2.5
    best = Maximum.of(lambda at: terms(at).log_densities(returns), start, bounds)
    plain, errors, _ = _by_box_plot(returns, math.inf)
    if best.log_likelihood - plain.log_densities(returns).sum() < 3 / 2 * math.log(len(returns)):
        return plain, errors, "Maximum likelihood finds no evidence of jumps."
    if not best.is_inside:
        raise FitError(f"has jumps that likelihood cannot tell from other moves. {_OTHER_RULE}")
    errors = JumpDiffusion(*best.errors(lambda at: np.array(terms(at)), _OTHER_RULE))
    found = terms(best.at)
    found = found._replace(jump_volatility=abs(found.jump_volatility))
    return found, errors, "The diffusion and the jumps are fitted together by maximum likelihood."

"""What every fit shares: its result, maximum likelihood, and standard errors."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from solvency.arrays import Floats, Mask
from solvency.history.calibration.record import FittedValue, QQPlot, YearlyMove
from solvency.history.series import Series
from solvency.notices import Notices

LogLikelihoods = Callable[[Floats], Floats]  # from parameters to one figure for each observation

_DIGITS = 6
_BLOCKS = 20
_STEP = 1e-3  # for derivatives, in parameters that are scaled to be near 1
_NEAR_A_BOUND = 1e-3
_CONVERGED = 0.05  # the most that a further Newton step may gain in log likelihood


class FitError(ValueError):
    """The model cannot be fitted. The message gives the cause, then the remedy."""


class Signal(NamedTuple):
    """A history whose moves stand for those of one driver under the copula."""

    driver: str
    series: Series
    diffusion_share: float = 1.0  # of its variance; the rest is in jumps


@dataclass
class Fit:
    method: str
    estimates: list[FittedValue]
    moves: list[YearlyMove] = field(default_factory=list)
    plots: list[QQPlot] = field(default_factory=list)
    signals: list[Signal] = field(default_factory=list)
    correlations: Floats | None = None  # among its own signals, where the fit settles them
    notices: Notices = ()


def rounded(value: float, digits: int = _DIGITS) -> float:
    return float(f"{value:.{digits}g}") + 0.0


def estimate(key: str, value: float, error: float | None = None) -> FittedValue:
    if not np.isfinite(value):
        raise FitError(f"gives no finite value for {key}. Check the series for wrong values.")
    known = rounded(error, 3) if error and np.isfinite(error) else None
    return FittedValue(key=key, value=rounded(value), standard_error=known)


def jackknife(statistic: Callable[[Mask], Floats], count: int, overlap: int = 1) -> Floats:
    """Standard errors, from leaving out each run of the observations in turn.

    Runs rather than single days, since stormy days come together and long moves overlap.
    """
    blocks = int(np.clip(count // (2 * overlap), 4, _BLOCKS))
    block = np.arange(count) * blocks // count
    figures = np.array([statistic(block != left_out) for left_out in range(blocks)])
    return np.asarray(np.sqrt((blocks - 1) * figures.var(axis=0)))


@dataclass(frozen=True)
class Maximum:
    """The parameters of highest likelihood within bounds."""

    likelihoods: LogLikelihoods
    at: Floats
    is_inside: bool  # of the bounds

    @classmethod
    def of(
        cls, likelihoods: LogLikelihoods, start: Sequence[float], bounds: list[tuple[float, float]]
    ) -> "Maximum":
        from scipy.optimize import minimize

        def misfit(at: Floats) -> float:
            return -float(np.nan_to_num(likelihoods(at), nan=-1e6, neginf=-1e6).mean())

        low, high = np.array(bounds).T
        with np.errstate(all="ignore"):
            found = minimize(
                misfit,
                np.clip(start, low, high),
                method="L-BFGS-B",
                jac="3-point",
                bounds=bounds,
                options={"ftol": 1e-13, "gtol": 1e-8},
            )
        is_inside = np.minimum(found.x - low, high - found.x).min() > _NEAR_A_BOUND
        return cls(likelihoods, found.x, bool(is_inside))

    @property
    def log_likelihood(self) -> float:
        return float(self.likelihoods(self.at).sum())

    def errors(self, parameters: Callable[[Floats], Floats], remedy: str) -> Floats:
        """Standard errors of a function of the maximum. Raises FitError if it is no maximum.

        They are Huber's sandwich H⁻¹ (Σ g gᵀ) H⁻¹, which holds even if the tails are misjudged.
        """
        with np.errstate(all="ignore"):
            scores = _slopes(self.likelihoods, self.at)
            curvature = -_slopes(lambda at: _slopes(self.likelihoods, at).sum(axis=1), self.at)
        if np.isfinite(curvature).all() and np.linalg.eigvalsh(curvature)[0] > 0:
            inverse, slope = np.linalg.inv(curvature), scores.sum(axis=1)
            if slope @ inverse @ slope / 2 < _CONVERGED:
                influence = _slopes(parameters, self.at).T @ inverse @ scores
                return np.asarray(np.linalg.norm(influence, axis=1))
        raise FitError(f"has no clear maximum of its likelihood. {remedy}")


def _slopes(function: Callable[[Floats], Floats], at: Floats) -> Floats:
    """Central differences, with a row for each parameter."""
    steps = _STEP * np.eye(len(at))
    return np.array([function(at + step) - function(at - step) for step in steps]) / (2 * _STEP)

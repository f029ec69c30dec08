"""GARCH(1,1) with Student's errors, fitted by `arch` to a portfolio's daily losses."""

import warnings
from importlib.util import find_spec
from typing import NamedTuple

import numpy as np

from solvency.arrays import Floats

REFIT_DAYS = 63
FEWEST_DAYS = 100
HOW_TO_INSTALL = 'needs the package arch. Install it with: pip install "solvency[history]"'
_BACKCAST = 0.94 ** np.arange(75)  # the weights with which `arch` starts its variance


class GarchError(ValueError):
    """The likelihood has no maximum that the search could find."""


class Garch(NamedTuple):
    """σ²(t+1) = ω + α ε²(t) + β σ²(t), for losses over their window's mean and deviation."""

    mean: float
    omega: float
    alpha: float
    beta: float
    degrees: float

    def forecast(self, losses: Floats, steps: int) -> tuple[float, float]:
        """The mean and variance of the sum of the next losses."""
        centre, size = losses.mean(), losses.std() or 1.0
        squares = ((losses - centre) / size - self.mean) ** 2
        start = np.average(squares[: len(_BACKCAST)], weights=_BACKCAST[: len(squares)])
        fades = self.beta ** np.arange(len(losses), -1, -1.0)
        variance = fades[0] * start + fades[1:] @ (self.omega + self.alpha * squares)
        total = 0.0
        for _ in range(steps):
            total += variance
            variance = self.omega + (self.alpha + self.beta) * variance
        return float(steps * (centre + size * self.mean)), float(total * size**2)


def is_available() -> bool:
    return find_spec("arch") is not None


def fit(losses: Floats) -> Garch:
    """Raises GarchError."""
    from arch import arch_model

    if not losses.std():
        raise GarchError
    model = arch_model((losses - losses.mean()) / losses.std(), dist="t", rescale=False)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the flag below tells of a failed search
        found = model.fit(disp="off", show_warning=False)
        if found.convergence_flag:
            start = np.array([0.0, 0.05, 0.05, 0.9, 8.0])
            found = model.fit(disp="off", show_warning=False, starting_values=start)
    if found.convergence_flag or not np.isfinite(found.params).all():
        raise GarchError
    return Garch(*map(float, found.params))

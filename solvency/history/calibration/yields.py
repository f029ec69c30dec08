"""What a set of rate factors does to the yield of each term."""

from collections.abc import Sequence

import numpy as np
from scipy.special import exprel, ndtri

from solvency.arrays import Floats
from solvency.assumptions.schema import Factor
from solvency.history.calibration.estimation import FitError
from solvency.history.calibration.observed_moves import TAILS, fall_and_rise, historical_move
from solvency.history.calibration.record import YearlyMove
from solvency.history.series import Series
from solvency.market.curves.curve import Curve
from solvency.scenarios.correlations import square_root
from solvency.scenarios.rates import RateModel

SHORT_RATE = 1 / 365  # the term that stands for the short rate itself
LONGEST_BILL = 1.0  # years; a yield up to this term stands for the short rate
_STATES = 2**16
_EVEN_STEPS = np.array([1 / _STATES, (5**0.5 - 1) / 2, 2**0.5 - 1])  # fill the cube evenly


def factor_of(start: float, mean: float, speed: float, volatility: float, power: float) -> Factor:
    """Raises FitError for what the assumptions would refuse."""
    values = map(float, (start, mean, speed, volatility, power))
    try:
        return Factor(**dict(zip(Factor.model_fields, values, strict=True)))
    except ValueError:
        raise FitError(
            f"gives a factor that no interest rate has: start {start:.3g}, mean {mean:.3g}, speed "
            f"{speed:.3g} and volatility {volatility:.3g}. Check its unit and give it with "
            "--quoted, or use a longer history."
        ) from None


def loadings(
    tenors: Floats, speed: float, level: float, volatility: float, exponent: float
) -> Floats:
    """How far each yield moves with a factor: B(τ)/τ, where B′ = 1 − speed B − v B²/2.

    v is the slope of the factor's variance at its level. That is exact for exponents 0 and 0.5.
    """
    slope = 2 * exponent * volatility**2 * level ** (2 * exponent - 1) if exponent else 0.0
    growth = np.sqrt(speed**2 + 2 * slope)
    span = exprel(-growth * tenors)
    return np.asarray(span / (1 - (growth - speed) / 2 * span * tenors))


def yield_changes(factors: Sequence[Factor], correlations: Floats, tenors: Floats) -> Floats:
    """The year-end yields less today's forward ones, as simulated, with shape (tenors, states)."""
    uniforms = np.outer(_EVEN_STEPS[: len(factors)], np.arange(_STATES) + 0.5) % 1
    try:
        model = RateModel(factors)
    except ValueError as error:
        raise FitError(f"cannot be used, as {error}.") from None
    values = model.year_end(square_root(correlations) @ ndtri(uniforms))
    return -model.move(Curve.flat(0.0), values, tenors) / tenors[:, None]


def rate_move(tenor: float, changes: Floats, history: Series | None) -> YearlyMove:
    return YearlyMove(
        name=rate_name(tenor),
        unit="rate",
        fitted=fall_and_rise(np.quantile(changes, TAILS)),
        historical=historical_move(history) if history else None,
    )


def rate_name(tenor: float) -> str:
    if tenor == SHORT_RATE:
        return "Short rate"
    return f"{tenor:.3g}-year rate" if tenor >= 1 else f"{12 * tenor:.2g}-month rate"

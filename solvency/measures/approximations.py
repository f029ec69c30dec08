"""Value at risk from sensitivities alone, where the loss is taken to be normal with no drift."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from solvency.measures.tail import check_level

_ROUNDING = 1e-9


def delta_normal_value_at_risk(
    exposures: ArrayLike,
    deviations: ArrayLike,
    level: float,
    *,
    correlations: ArrayLike | None = None,
    horizon: float = 1.0,
) -> float:
    """Φ⁻¹(level) √(horizon × eᵀ Σ e).

    `exposures` are the gains for a unit move of each factor: a share's value, or an option's delta
    times the underlying's value. `deviations` are the standard deviations of the factors' moves
    over one period, and `horizon` counts such periods. Several factors need `correlations`: a
    matrix, or one figure for every pair.
    """
    check_level(level)
    amounts, sizes = (np.atleast_1d(np.asarray(each, float)) for each in (exposures, deviations))
    if amounts.ndim != 1 or sizes.shape not in (amounts.shape, (1,)):
        raise ValueError("give one exposure and one deviation for each factor, in 1-D")
    if not (np.isfinite(amounts * sizes).all() and (sizes >= 0).all() and 0 <= horizon < math.inf):
        raise ValueError("every figure must be finite, and no deviation or horizon negative")
    risks = amounts * sizes
    variance = risks @ _matrix(correlations, len(risks)) @ risks
    return float(ndtri(level)) * math.sqrt(horizon * max(float(variance), 0.0))


def duration_value_at_risk(
    value: float, duration: float, deviation: float, level: float, *, horizon: float = 1.0
) -> float:
    """Φ⁻¹(level) √horizon × value × modified duration × the deviation of one period's yield move.

    The deviation is a decimal: 0.0008 for 8 basis points.
    """
    return delta_normal_value_at_risk(value * duration, deviation, level, horizon=horizon)


def _matrix(correlations: ArrayLike | None, count: int) -> np.ndarray:
    if correlations is None and count > 1:
        raise ValueError(f"{count} factors need correlations; give 0 where they are independent")
    matrix = np.asarray(0.0 if correlations is None else correlations, float)
    if matrix.ndim == 0:
        matrix = np.where(np.eye(count, dtype=bool), 1.0, matrix)
    if not (
        matrix.shape == (count, count)
        and np.allclose(matrix, matrix.T)
        and np.allclose(np.diag(matrix), 1)
        and np.linalg.eigvalsh(matrix).min(initial=0) >= -_ROUNDING
    ):
        raise ValueError(
            f"correlations must be a symmetric {count} by {count} matrix with ones on its "
            "diagonal and no negative eigenvalue"
        )
    return matrix

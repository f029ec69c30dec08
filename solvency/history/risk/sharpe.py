"""The long-only mix of highest Sharpe ratio, day by day."""

from collections.abc import Sequence

import numpy as np

from solvency.arrays import Floats
from solvency.history.risk.market_history import MarketHistory, covariance, windows
from solvency.history.risk.trading_book import TradingBook
from solvency.notices import Notices, assumption, warning
from solvency.problems import counted

_RIDGE = 1e-10  # on correlations, so that assets that move as one still have a solution


def best_weights(
    book: TradingBook,
    market: MarketHistory,
    expected: Sequence[float | None],
    window: int,
    decay: float | None,
) -> tuple[Floats, Notices]:
    """Shape (positions, days), for shares and bonds with these expected yearly returns."""
    notices = []
    if None in expected:
        text = (
            "With no expected return given, the Sharpe ratio takes a share's mean return over "
            "the window, which is very uncertain, and a bond's yield."
        )
        notices.append(assumption(text))
    recent = windows(market.returns(log=False), book.days, window)
    series = [leg.series for leg in book.legs]
    slopes = np.hstack([leg.slope(0.0) for leg in book.legs])
    stated = np.array(expected, np.float64)
    weights, barren = [], 0
    for row, day in enumerate(book.days):
        moves = recent[series, row]
        own = market.per_year * moves.mean(axis=1)
        own = np.where(market.is_rate[series], market.levels[series, day], own)
        excess = np.where(np.isnan(stated), own, stated) - market.risk_free[day]
        barren += bool(excess.max() <= 0)
        weights.append(tangency(excess, covariance(slopes[row, :, None] * moves, decay)))
    if barren:
        text = (
            f"On {counted(barren, 'day')} nothing was expected to earn more than the risk-free "
            "rate. The whole value then went into the asset with the least bad Sharpe ratio."
        )
        notices.append(warning(text))
    return np.array(weights).T, tuple(notices)


def tangency(excess: Floats, covariances: Floats) -> Floats:
    """The weights w ≥ 0, adding up to 1, of highest wᵀμ / √(wᵀΣw).

    They are in proportion to those that minimise wᵀΣw / 2 - wᵀμ, a least-squares problem.
    """
    from scipy.optimize import nnls

    deviations = np.sqrt(np.maximum(np.diag(covariances), 1e-24))
    ratios, unit = excess / deviations, np.eye(len(excess))
    if ratios.max() <= 0:
        return np.asarray(unit[ratios.argmax()])
    root = np.linalg.cholesky(covariances / np.outer(deviations, deviations) + _RIDGE * unit)
    weights = nnls(root.T, np.linalg.solve(root, ratios / ratios.max()))[0] / deviations
    return np.asarray(weights / weights.sum())

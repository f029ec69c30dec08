"""Correlations between the fitted drivers, plain or weighted towards recent days."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from solvency.arrays import Floats
from solvency.history.calibration.estimation import Fit, FitError, estimate, jackknife
from solvency.history.calibration.observed_moves import Spans, spans_of, usable_spans
from solvency.history.series import aligned
from solvency.notices import assumption, warning
from solvency.scenarios.correlations import square_root

_MONTH = 1 / 12
_FEWEST_MONTHS = 36
_EVIDENT, _MATERIAL = 3.0, 0.1  # a difference in standard errors, and in itself
_LEAST_EIGENVALUE = 0.01  # leaves room for the shipped correlations of the other drivers
_NOTABLE_SHORTFALL = 0.03


def fit_correlations(fits: Sequence[Fit], decay: float | None) -> Fit | None:
    """Between the drivers of different fits. A decay gives the weights of an EWMA."""
    signals = [signal for fit in fits for signal in fit.signals]
    owners = [number for number, fit in enumerate(fits) for _ in fit.signals]
    pairs = [(i, j) for i, j in combinations(range(len(signals)), 2) if owners[i] != owners[j]]
    if not pairs:
        return None
    common, of_dates = aligned([signal.series for signal in signals])
    notices = list(of_dates)
    try:
        if len(common[0]) < 2:
            raise FitError
        spans = [usable_spans(each) for each in common][-1]
    except FitError:
        raise FitError(
            "cannot be fitted, as the series move on too few common dates. Give histories of the "
            "same period and frequency, or use --correlations none."
        ) from None
    levels = np.array([each.levels for each in common]).T
    observed, errors = _plain(levels, spans)
    how = f"plain, of {spans.name} moves"
    if spans.years < _MONTH / 2 and common[0].years > _FEWEST_MONTHS * _MONTH:
        months = spans_of(common[0], _MONTH)
        monthly, monthly_errors = _plain(levels, months)
        gap = np.abs(monthly - observed)
        if lagging := [p for p in pairs if gap[p] > max(_EVIDENT * monthly_errors[p], _MATERIAL)]:
            worst = max(lagging, key=gap.__getitem__)
            cause = (
                f"The correlation of {signals[worst[0]].driver} and {signals[worst[1]].driver} is "
                f"{observed[worst]:.2f} in {spans.name} moves but {monthly[worst]:.2f} in monthly "
                "ones, as when markets close at different hours or one lags."
            )
            if decay:
                notices.append(
                    warning(f"{cause} The EWMA misses that; --correlations plain does not.")
                )
            else:
                notices.append(assumption(f"{cause} So all correlations are of monthly moves."))
                observed, errors, how = monthly, monthly_errors, "plain, of monthly moves"
    if decay:
        observed, errors = _weighted(spans.changes(levels), decay)
        how = f"an EWMA of {spans.name} moves with decay {decay:g}"
        text = (
            f"EWMA correlations rest on about the last {(1 + decay) / (1 - decay):.0f} moves. They "
            "suit the next few days better than the year of a capital requirement."
        )
        notices.append(warning(text))
    observed = _with_own_correlations(observed, fits)
    shares = np.sqrt([signal.diffusion_share for signal in signals])
    matrix = _of_diffusions(observed, shares)
    reached = matrix * np.outer(shares, shares)
    worst = max(pairs, key=lambda pair: abs(observed[pair] - reached[pair]))
    if abs(observed[worst] - reached[worst]) > _NOTABLE_SHORTFALL:
        text = (
            f"{signals[worst[0]].driver} and {signals[worst[1]].driver} have a correlation of "
            f"{observed[worst]:.2f}, but the model reaches only {reached[worst]:.2f}, as its jumps "
            "are independent. That overstates diversification; --jumps none avoids it."
        )
        notices.append(warning(text))
    errors = errors / np.outer(shares, shares)
    raised = " They are raised to make up for jumps being independent." if min(shares) < 1 else ""
    return Fit(
        f"Correlations: {how} from {common[0].dates[0]} to {common[0].dates[-1]}.{raised}",
        [
            estimate(
                f"correlations.{signals[i].driver}.{signals[j].driver}", matrix[i, j], errors[i, j]
            )
            for i, j in pairs
        ],
        notices=tuple(notices),
    )


def _normalised(products: Floats) -> Floats:
    sizes = np.sqrt(np.maximum(np.diag(products), 1e-300))
    return np.asarray(products / np.outer(sizes, sizes))


def _plain(levels: Floats, spans: Spans) -> tuple[Floats, Floats]:
    moves = spans.changes(levels)
    errors = jackknife(lambda kept: _normalised(np.cov(moves[kept].T)), len(moves), spans.overlap)
    return _normalised(np.cov(moves.T)), errors


def _weighted(moves: Floats, decay: float) -> tuple[Floats, Floats]:
    """Σ λᵃᵍᵉ r rᵀ, and the error (1 − ρ²)/√n of as many moves as the weights are worth."""
    weights = decay ** np.arange(len(moves))[::-1]
    matrix = _normalised((moves.T * weights) @ moves)
    return matrix, np.abs(1 - matrix**2) * np.linalg.norm(weights) / weights.sum()


def _with_own_correlations(matrix: Floats, fits: Sequence[Fit]) -> Floats:
    """Mix a curve's factors so that they have the correlations of its fit. All stays valid."""
    mixing, first = np.eye(len(matrix)), 0
    for fit in fits:
        own = slice(first, first := first + len(fit.signals))
        if fit.correlations is not None:
            apart = np.linalg.pinv(square_root(matrix[own, own]), hermitian=True)
            mixing[own, own] = square_root(fit.correlations) @ apart
    return np.asarray(mixing @ matrix @ mixing.T)


def _of_diffusions(observed: Floats, shares: Floats) -> Floats:
    """The copula joins only the diffusions, so theirs must carry the whole covariance.

    Where no valid matrix does, it goes as far that way as one can.
    """
    wanted = observed / np.outer(shares, shares)
    np.fill_diagonal(wanted, 1.0)
    least = min(_LEAST_EIGENVALUE, np.linalg.eigvalsh(observed)[0])
    for part in np.linspace(1, 0, 101):
        matrix: Floats = observed + part * (wanted - observed)
        if np.linalg.eigvalsh(matrix)[0] >= least:
            break
    # Just inside, so that rounding the figures cannot make the matrix invalid.
    return matrix if least > 1e-4 else matrix * (1 - 1e-4)

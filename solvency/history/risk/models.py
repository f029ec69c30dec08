"""The capital model's laws for prices and rates, fitted to one window and run for some days."""

import math
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import exprel, ndtri

from solvency.arrays import Floats
from solvency.assumptions.schema import Factor, PriceDriver
from solvency.history.risk.market_history import MarketHistory, covariance
from solvency.history.risk.stated_parameters import Parameters, StatedParameters
from solvency.problems import InputError, Problem
from solvency.scenarios.correlations import square_root
from solvency.scenarios.laws import jump_total
from solvency.scenarios.rate_factors import rate_factor

Law = PriceDriver | Factor

_SHORT = 0.1  # years, within which a rate's volatility hardly changes with its level
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class WindowModel:
    """Scores have a row for each series, then two for each that jumps."""

    laws: Sequence[Law]
    root: Floats  # of the correlations

    @property
    def inputs(self) -> int:
        return len(self.laws) + 2 * sum(map(_jumps, self.laws))

    def moves(self, scores: Floats, years: float) -> Floats:
        """The moves over so many years in one step, with shape (series, scenarios)."""
        moves, others = self._shocks(scores)
        for row, law in zip(moves, self.laws, strict=True):
            if isinstance(law, PriceDriver):
                row[:] = _log_return(law, row, others, years)
            elif years <= _SHORT:
                row[:] = _rate_step(law, np.array(law.start), row, years) - law.start
            else:
                speed, volatility = law.speed * years, law.volatility * math.sqrt(years)
                factor = rate_factor(law.start, law.mean, speed, volatility, law.exponent)
                row[:] = factor.year_end(row) - law.start
        return moves

    def paths(self, steps: int, scenarios: int, random: np.random.Generator) -> Iterator[Floats]:
        """The moves from today to each step of one year."""
        moves = np.zeros((len(self.laws), scenarios))
        for _ in range(steps):
            shocks, others = self._shocks(random.standard_normal((self.inputs, scenarios)))
            for row, shock, law in zip(moves, shocks, self.laws, strict=True):
                if isinstance(law, PriceDriver):
                    row[:] += _log_return(law, shock, others, 1 / steps)
                else:
                    row[:] = _rate_step(law, law.start + row, shock, 1 / steps) - law.start
            yield moves

    def _shocks(self, scores: Floats) -> tuple[Floats, Iterator[Floats]]:
        return self.root @ scores[: len(self.laws)], iter(scores[len(self.laws) :])


@dataclass(frozen=True, eq=False)
class ModelFitter:
    """Fits a model on any day: what is stated stands, and the window gives the rest."""

    market: MarketHistory
    stated: StatedParameters
    decay: float | None

    def fitted(self, recent: Floats, day: int) -> WindowModel:
        """`recent` holds the window's daily moves."""
        year, matrix = self.market.per_year, covariance(recent, self.decay)
        deviations = np.sqrt(np.diag(matrix))
        laws: list[Law] = []
        for index, series in enumerate(self.market.series):
            terms, variance = self.stated.terms.get(index, {}), year * float(matrix[index, index])
            if not series.is_rate:
                laws.append(_price_law(terms, year * float(recent[index].mean()), variance))
            elif terms.get("exponent") and terms.get("start", series.values[day]) <= 0:
                message = (
                    f'"{series.name}" is not above zero on {series.dates[day]}, which a factor '
                    "with this exponent needs. Set exponent = 0."
                )
                raise InputError(series.source, [Problem("rates.factors", message)])
            else:
                laws.append(_rate_law(terms, float(series.values[day]), variance))
        correlations = matrix / np.maximum(np.outer(deviations, deviations), 1e-300)
        np.fill_diagonal(correlations, 1.0)
        for (first, second), value in self.stated.correlations.items():
            correlations[first, second] = correlations[second, first] = value
        if self.stated.correlations and np.linalg.eigvalsh(correlations)[0] < -_ROUNDING:
            message = (
                "cannot hold beside each other and the history's own on "
                f"{self.market.dates[day]}. State every pair, or move them towards zero."
            )
            raise InputError("The assumptions", [Problem("correlations", message)])
        return WindowModel(laws, square_root(correlations))


def even_scores(inputs: int, scenarios: int, seed: int) -> Floats:
    """Standard normal scores from scrambled Sobol points, with shape (inputs, scenarios)."""
    from scipy.stats import qmc

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The balance properties")  # any count is still unbiased
        points = qmc.Sobol(inputs, bits=52, rng=seed).random(scenarios)
    return np.ascontiguousarray(ndtri(points.T + 2.0**-53))


def _jumps(law: Law) -> bool:
    return isinstance(law, PriceDriver) and law.jump_rate > 0


def _price_law(terms: Parameters, mean: float, variance: float) -> PriceDriver:
    """The history's mean and variance hold its jumps, so stated jumps are taken out of them."""
    rate, size, spread = (terms.get(f"jump_{key}", 0.0) for key in ("rate", "mean", "volatility"))
    calm = math.sqrt(max(variance - rate * (size**2 + spread**2), 0.0))
    volatility, drift = terms.get("volatility", calm), mean - rate * size
    if "expected_return" in terms:
        drift = terms["expected_return"] - volatility**2 / 2
        drift -= rate * math.expm1(size + spread**2 / 2)
    return PriceDriver.model_construct(
        log_drift=terms.get("log_drift", drift),
        volatility=volatility,
        jump_rate=rate,
        jump_mean=size,
        jump_volatility=spread,
    )


def _rate_law(terms: Parameters, level: float, variance: float) -> Factor:
    """With nothing stated, a normal random walk from the day's level."""
    start, exponent = terms.get("start", level), terms.get("exponent", 0.0)
    return Factor.model_construct(
        start=start,
        mean=terms.get("mean", start),
        speed=terms.get("speed", 0.0),
        volatility=terms.get("volatility", math.sqrt(variance) / start**exponent),
        exponent=exponent,
    )


def _log_return(law: PriceDriver, shock: Floats, others: Iterator[Floats], years: float) -> Floats:
    move = law.log_drift * years + law.volatility * math.sqrt(years) * shock
    if _jumps(law):
        briefer = law.model_copy(update={"jump_rate": law.jump_rate * years})
        move += jump_total(briefer, next(others), next(others))
    return move


def _rate_step(law: Factor, state: Floats, shock: Floats, years: float) -> Floats:
    """Vasicek's exact step, with the volatility that the factor has at its start."""
    deviation = law.volatility * math.sqrt(years * exprel(-2 * law.speed * years))
    expected = state - (law.mean - state) * math.expm1(-law.speed * years)
    if not law.exponent:
        return expected + deviation * shock
    return np.maximum(expected + deviation * np.maximum(state, 0.0) ** law.exponent * shock, 0.0)

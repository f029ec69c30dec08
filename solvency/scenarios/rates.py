"""How a whole curve moves with the factors of its short rate."""

from collections.abc import Sequence

import numpy as np

from solvency.arrays import Floats
from solvency.assumptions.schema import Factor
from solvency.market.curves.curve import Curve
from solvency.scenarios.laws import ONE_IN_200
from solvency.scenarios.rate_factors import rate_factor

_FORWARD_STEP = 0.5  # years, for the forward rate at the last liquid point


class RateModel:
    """A short rate r = Σ xᵢ + φ(t), where the shift φ fits today's curve exactly.

    The shift cancels out of the move from today's forward curve to the year-end curve:

        m(τ) = Σ ln Pᵢ(xᵢ(1), τ) + ln Pᵢ(xᵢ(0), 1) − ln Pᵢ(xᵢ(0), 1 + τ)
    """

    def __init__(self, factors: Sequence[Factor]) -> None:
        self.factors = [
            rate_factor(factor.start, factor.mean, factor.speed, factor.volatility, factor.exponent)
            for factor in factors
        ]
        self._is_linear = [each.exponent in (0, 0.5) or not each.volatility for each in factors]
        self._loadings: dict[bytes, Floats] = {}

    def year_end(self, scores: Floats) -> list[Floats]:
        """Each factor's value, from scores of shape (factors, states)."""
        return [factor.year_end(row) for factor, row in zip(self.factors, scores, strict=True)]

    def move(self, curve: Curve, values: Sequence[Floats], terms: Floats) -> Floats:
        """m(τ) for rising terms, shape (terms, states); extrapolated past the last liquid point."""
        if curve.extrapolation is None or terms[-1] <= curve.extrapolation.last_liquid_point:
            return self._liquid_move(values, terms)
        last = curve.extrapolation.last_liquid_point
        step = min(_FORWARD_STEP, last)
        liquid = terms[terms <= last]
        moves = self._liquid_move(values, np.append(liquid, [last - step, last]))
        tail = curve.tail_move(terms[len(liquid) :] - last, (moves[-2] - moves[-1]) / step)
        whole = np.concatenate([moves[:-2], tail], dtype=np.float64)
        whole[len(liquid) :] += moves[-1]
        return whole

    def one_in_200(self, term: float) -> float:
        """About how far a spot rate moves once in 200 years: the mean of a rise and a fall."""
        ends = np.array([-ONE_IN_200, ONE_IN_200])
        spans = [
            np.diff(factor.log_bond_prices(factor.year_end(ends), np.array([term]))[0])[0]
            for factor in self.factors
        ]
        return float(np.linalg.norm(spans)) / (2 * term)

    def _liquid_move(self, values: Sequence[Floats], terms: Floats) -> Floats:
        key = terms.tobytes()
        if key not in self._loadings:
            self._loadings[key] = self._linear_part(terms)
        move: Floats = self._loadings[key] @ np.array([*values, np.ones(len(values[0]))])
        for factor, value, is_linear in zip(self.factors, values, self._is_linear, strict=True):
            if not is_linear:
                move += factor.log_bond_prices(value, terms)
        return move

    def _linear_part(self, terms: Floats) -> Floats:
        """Each term's slope in each factor that has a closed form, then its constant."""
        loadings = np.zeros((len(terms), len(self.factors) + 1))
        for column, factor in enumerate(self.factors):
            today = factor.log_bond_prices(np.array([factor.start]), np.append(1 + terms, 1.0))
            loadings[:, -1] += (today[-1] - today[:-1])[:, 0]
            if self._is_linear[column]:
                at_zero, at_one = factor.log_bond_prices(np.array([0.0, 1.0]), terms).T
                loadings[:, column] = at_one - at_zero
                loadings[:, -1] += at_zero
        return loadings

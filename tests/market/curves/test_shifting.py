"""A curve after a move of its market rates."""

import numpy as np
import pytest

from solvency.market.curves.curve import Curve
from solvency.market.curves.shifting import shifted
from solvency.market.curves.smith_wilson import smith_wilson

LIQUID, YEARS = np.arange(1.0, 21), np.arange(1.0, 121)
RATES = 0.02 + 0.0004 * LIQUID


def fitted(rates):
    return smith_wilson(LIQUID, rates, 0.033, convergence_years=40)


def test_a_curve_with_no_extrapolation_moves_everywhere():
    curve = Curve.from_spots(YEARS, np.full(len(YEARS), 0.02))
    moved = shifted(curve, lambda years: 1e-4 * years)
    assert moved.spot(YEARS) == pytest.approx(0.02 + 1e-4 * YEARS)


@pytest.mark.parametrize("move", [0.0, 0.01, -0.025])
def test_an_extrapolated_curve_is_fitted_again_to_its_moved_rates(move):
    moved = shifted(fitted(RATES), lambda years: np.full_like(years, move))
    assert moved.spot(LIQUID) == pytest.approx(RATES + move, abs=1e-12)
    assert moved.spot(YEARS) == pytest.approx(fitted(RATES + move).spot(YEARS), abs=1e-9)

import math

import numpy as np
import pytest

from solvency.market.curves.curve import Curve, Extrapolation, Quote
from solvency.market.curves.smoothing import smoothed

UFR = 0.033
RULE = Extrapolation(20, UFR, 0.11, 40, is_smoothed=True)


def test_liquid_rates_are_kept():
    curve, years = Curve.from_spots([1, 5, 30], [0.01, 0.02, 0.04]), np.linspace(0.5, 20, 40)
    assert smoothed(curve, RULE).spot(years) == pytest.approx(curve.spot(years))


def test_a_curve_at_the_ultimate_rate_stays_there():
    assert smoothed(Curve.flat(UFR), RULE).spot([25, 60, 150]) == pytest.approx(UFR)


@pytest.mark.parametrize("quotes", [(), (Quote(30, 0.01, 0.6),)])
def test_the_ultimate_rate_weighs_what_the_law_says_after_forty_years(quotes):
    rule = Extrapolation(20, UFR, 0.11, 40, is_smoothed=True, quotes=quotes)
    start, end = smoothed(Curve.flat(0.01), rule).log_discount([20, 60])
    weight = ((start - end) / 40 - math.log(1.01)) / (math.log1p(UFR) - math.log(1.01))
    assert weight == pytest.approx(0.7755, abs=5e-5)

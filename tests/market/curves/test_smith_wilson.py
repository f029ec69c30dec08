import numpy as np
import pytest
from numpy.testing import assert_allclose

from solvency.market.curves.smith_wilson import smith_wilson

MATURITIES = [0.25, 1, 2, 5, 7.5, 10, 20]
RATES = [-0.006, -0.005, -0.004, 0.0, 0.003, 0.006, 0.01]
UFR = 0.033


def forward_gap(curve, year):
    """The instantaneous forward rate less the ultimate one, from the closed form of the tail."""
    alpha, ultimate = curve.extrapolation.alpha, np.log1p(curve.extrapolation.ufr)
    ratio = curve.discount(year + 1) / curve.discount(year) * np.exp(ultimate)
    return (1 - ratio) * alpha / (1 - np.exp(-alpha))


def test_the_curve_passes_through_its_rates_and_has_every_year_to_150():
    curve = smith_wilson(MATURITIES, RATES, UFR)
    assert_allclose(curve.spot(MATURITIES), RATES, atol=1e-15)
    assert set(curve.maturities) == set(MATURITIES) | set(range(1, 151))
    assert curve.discount(149) / curve.discount(150) - 1 == pytest.approx(UFR, abs=1e-7)


def test_rates_at_the_ultimate_rate_stay_there_with_the_least_alpha():
    curve = smith_wilson([1, 10], [UFR, UFR], UFR)
    assert_allclose(curve.spot(np.arange(151)), UFR, rtol=1e-12)
    assert curve.extrapolation.alpha == 0.05


@pytest.mark.parametrize(
    ("last", "given", "convergence_point"),
    [(20, None, 60), (10, None, 60), (50, None, 90), (10, 10, 20)],
)
@pytest.mark.parametrize("rate", [0.005, 0.08])
def test_alpha_is_the_least_that_converges_within_a_basis_point(
    last, given, convergence_point, rate
):
    curve = smith_wilson([1, last], [rate, rate], UFR, convergence_years=given)
    rule = curve.extrapolation
    assert (rule.last_liquid_point, rule.convergence_years) == (last, convergence_point - last)
    less = smith_wilson([1, last], [rate, rate], UFR, alpha=rule.alpha - 1e-6)
    gaps = [abs(forward_gap(each, convergence_point)) for each in (curve, less)]
    assert gaps[0] <= 1e-4 < gaps[1]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"ufr": 3.3}, "decimal such as"),
        ({"ufr": np.nan}, "decimal such as"),
        ({"alpha": 0}, "alpha is 0"),
        ({"convergence_years": -5}, "convergence period is -5"),
        ({"rates": [0.02, 0.2], "alpha": 0.05}, "no positive discount factor"),
        ({"convergence_years": 0.01}, "no alpha"),
        ({"maturities": [10, 10 + 1e-9], "alpha": 0.1}, "nearly coincide"),
    ],
)
def test_an_unsound_curve_is_refused(changes, message):
    arguments = {"maturities": [1, 20], "rates": [0.01, 0.02], "ufr": UFR} | changes
    with pytest.raises(ValueError, match=message):
        smith_wilson(**arguments)

import pickle
from datetime import date

import pytest
from numpy.testing import assert_allclose

from solvency.market.curves.shipped import shipped_curves

YEAR_END = date(2025, 12, 31)


@pytest.mark.parametrize(
    ("asked", "shipped"),
    [
        (date(1999, 1, 1), date(2018, 12, 31)),
        (date(2021, 6, 30), date(2020, 12, 31)),
        (date(2025, 11, 15), date(2025, 10, 31)),
        (date(2025, 12, 15), YEAR_END),
    ],
)
def test_the_nearest_date_is_chosen(asked, shipped):
    assert shipped_curves(asked).date == shipped


def test_no_date_means_the_latest():
    assert shipped_curves(None).date == shipped_curves(date.max).date


def test_the_euro_curve_has_eiopa_s_published_rates():
    curves = shipped_curves(YEAR_END)
    assert "EIOPA" in curves.source
    assert "31 December 2025" in curves.source
    euro = curves.basic["EUR"]
    published = [0.02076, 0.02863, 0.03209, 0.03285, 0.03311]
    assert_allclose(euro.spot([1, 10, 20, 30, 60]), published, atol=0.5e-4)
    assert euro.extrapolation.alpha == 0.073632
    assert curves.adjusted["EUR"].spot(10) - euro.spot(10) == pytest.approx(0.0014)


def test_a_currency_that_does_not_ship_is_missing():
    curves = shipped_curves(date(2018, 12, 31))
    assert curves.basic.get("ZAR") is None
    assert "HKD" in curves.basic
    assert "HKD" not in curves.adjusted  # EIOPA gave it no volatility adjustment then


def test_every_curve_can_be_built_after_pickling():
    curves = pickle.loads(pickle.dumps(shipped_curves(YEAR_END)))
    for curve in [*curves.basic.values(), *curves.adjusted.values()]:
        forward = curve.discount(149) / curve.discount(150) - 1
        assert forward == pytest.approx(curve.extrapolation.ufr, abs=1e-4)

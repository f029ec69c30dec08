import datetime

import pytest
from sheets import assessed, row, sheet

from solvency import InputError
from solvency.analyses.preparation import prepare
from solvency.inputs.sheet import CurvePoints
from solvency.notices import texts


def market(choice=None, owed_in=None, **company):
    rows = row("cash", 2), row("best estimate", 1, line="life", duration=5.0, currency=owed_in)
    analysis = prepare(sheet(*rows, company=company), curves=choice)
    return analysis.insurer.market, analysis.notices


def test_with_no_curve_the_nearest_shipped_one_is_used_and_listed():
    found, notices = market(date=datetime.date(2021, 3, 31))
    assert found.accrual < 1
    assert "31 December 2020" in texts(notices, "assumed")[0]
    assert "valuation date is 31 March 2021" in texts(notices, "warning")[0]


def test_two_equal_rates_far_apart_give_a_flat_curve_between_them():
    found, _ = market((CurvePoints(None, (1.0, 50.0), (0.08, 0.08)),))
    assert found.basic("EUR").spot([1, 10, 25, 50]) == pytest.approx(0.08, abs=1e-5)


def test_a_currency_with_no_curve_borrows_the_home_one_with_a_warning():
    found, notices = market(owed_in="KES")
    assert found.basic("KES") is found.basic("EUR")
    assert "no curve for KES" in texts(notices, "warning")[0]


def test_a_reporting_currency_with_no_curve_is_refused():
    with pytest.raises(InputError) as refused:
        market(currency="KES")
    assert refused.value.problems[0].place == "--curve"


def test_the_volatility_adjustment_is_for_provisions_only():
    found, _ = market(volatility_adjustment=True)
    adjusted = found.curves[found.provisions_key("EUR")]
    assert adjusted.spot(10) - found.basic("EUR").spot(10) == pytest.approx(0.0014)


def test_a_curve_of_the_month_before_is_warned_of():
    assert not texts(market()[1], "warning")
    assert "of 31 December 2025" in texts(market(date=datetime.date(2026, 1, 31))[1], "warning")[0]


def test_rates_given_run_to_the_ultimate_rate_of_their_year():
    found, _ = market(
        (CurvePoints(None, (1.0, 20.0), (0.02, 0.02)),), date=datetime.date(2022, 12, 31)
    )
    assert found.basic("EUR").extrapolation.ufr == 0.0345


def test_from_2027_forward_rates_are_constant_between_the_rates_given():
    points = (CurvePoints(None, (1.0, 10.0, 20.0), (0.01, 0.03, 0.02)),)
    curve = market(points, date=datetime.date(2027, 3, 31))[0].basic("EUR")
    assert curve.discount(15) == pytest.approx((1.03**-10 * 1.02**-20) ** 0.5)


def test_a_weight_on_a_maturity_with_no_liquid_rate_is_named_as_unused():
    given, weight = sheet(row("cash", 1)), {"law.2027.extrapolation.weight.30": 0.5}
    found = assessed(given, weight, curves=None, only="standard-formula")
    assert "no liquid rate at 30 years" in found.legal.bridge_approximations[-1]

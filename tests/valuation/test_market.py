import datetime

import pytest
from sheets import row, sheet

from solvency.inputs.sheet import CurvePoints
from solvency.market.states import CurveKey
from solvency.problems import Notes
from solvency.valuation.market import Market


def market(choice=None, **company):
    notes = Notes()
    return Market(sheet(row("cash", 1), company=company), choice, notes), notes


def test_with_no_curve_the_nearest_shipped_one_is_used_and_listed():
    found, notes = market(date=datetime.date(2021, 3, 31))
    assert found.accrual < 1
    assert "31 December 2020" in notes.assumed[0]
    assert "valuation date is 31 March 2021" in notes.warnings[0]


def test_two_equal_rates_far_apart_give_a_flat_curve_between_them():
    found, _ = market((CurvePoints(None, (1.0, 50.0), (0.08, 0.08)),))
    assert found.curve(CurveKey("EUR")).spot([1, 10, 25, 50]) == pytest.approx(0.08, abs=1e-5)


def test_a_currency_with_no_curve_borrows_the_home_one_with_a_warning():
    found, notes = market()
    assert found.curve(CurveKey("KES")) is found.curve(CurveKey("EUR"))
    assert "no curve for KES" in notes.warnings[0]


def test_a_reporting_currency_with_no_curve_is_refused():
    assert market(currency="KES")[1].problems[0].place == "--curve"


def test_the_volatility_adjustment_is_for_provisions_only():
    found, _ = market(volatility_adjustment=True)
    adjusted, basic = (found.curve(key) for key in (found.provisions_key("EUR"), CurveKey("EUR")))
    assert adjusted.spot(10) - basic.spot(10) == pytest.approx(0.0014)

import datetime

import numpy as np
import pytest
import QuantLib as ql
from sheets import YEAR_END, assessed, row, sheet

from solvency import InputError
from solvency.market.curves.curve import Curve
from solvency.notices import texts
from solvency.resolution.dates import years_between
from solvency.resolution.payments import fitted_payments
from solvency.valuation.ledger import Schedule
from solvency.valuation.mapping import onto_grid

CURVE = Curve.from_spots([1, 5, 10, 30], [0.01, 0.02, 0.028, 0.03])


def payments(position, curve=CURVE):
    ((dated, spread, _),), notices = fitted_payments([position], np.zeros(1), curve)
    rows, values = np.zeros(len(dated.years), np.intp), dated.present_values(curve, spread)
    return Schedule(rows, dated.years, values, np.array([spread])), notices


@pytest.mark.parametrize(("months", "frequency"), [(120, 1), (87, 2), (5, 4), (301, 1)])
def test_a_bond_s_spread_and_duration_agree_with_quantlib(months, frequency):
    today, basis = ql.Date(15, 1, 2026), ql.Thirty360(ql.Thirty360.European)
    ql.Settings.instance().evaluationDate = today
    end = today + ql.Period(months, ql.Months)
    dates = ql.MakeSchedule(end - ql.Period(40, ql.Years), end, ql.Period(frequency))
    bond = ql.FixedRateBond(0, 100, dates, [0.04], basis, ql.Unadjusted)
    bond_yield = ql.InterestRate(1.025 * np.exp(0.012) - 1, basis, ql.Compounded, ql.Annual)
    price = ql.CashFlows.npv(bond.cashflows(), bond_yield, False)
    terms = {"maturity": months / 12, "coupon": 0.04, "frequency": frequency, "nominal": 100.0}
    found, _ = payments(row("corporate bond", price, **terms), Curve.flat(0.025))
    assert found.spreads[0] == pytest.approx(0.012, abs=1e-10)
    duration = ql.BondFunctions.duration(bond, bond_yield, ql.Duration.Modified)
    assert found.durations(Curve.flat(0.025))[0] == pytest.approx(duration, rel=1e-9)


@pytest.mark.parametrize("duration", [0.0, 0.3, 7.0, 25.0])
def test_a_run_off_has_the_value_and_duration_that_it_stands_in_for(duration):
    found, _ = payments(row("best estimate", 100, duration=duration))
    assert found.present_values.sum() == pytest.approx(100)
    assert found.durations(CURVE)[0] == pytest.approx(duration, rel=1e-6)


def test_cash_flows_are_scaled_to_their_value_and_a_large_gap_is_told():
    found, notices = payments(
        row("best estimate", 300, flows={1: 102, 2: 104.04}), Curve.flat(0.02)
    )
    assert found.present_values == pytest.approx([150, 150])
    assert "multiplied by 1.5" in texts(notices, "warning")[0]


def test_flows_that_nearly_cancel_are_not_multiplied():
    found, notices = payments(row("best estimate", -5, flows={1: -100, 9: 101}), Curve.flat(0.0))
    assert found.present_values == pytest.approx([-6, -100, 101])
    assert "kept as given" in texts(notices, "warning")[0]


def test_a_nominal_in_another_unit_is_refused():
    _, notices = payments(row("government bond", 100, maturity=5.0, nominal=100_000.0))
    assert "same currency and unit" in texts(notices, "refusal")[0]


def test_the_grid_keeps_each_row_s_value_and_mean_term():
    years, values = np.array([1.4, 7.0, 33.1, 2.5]), np.array([10.0, 20.0, 30.0, 5.0])
    grid, amounts = onto_grid(np.array([0, 0, 0, 1]), years, values, 2, np.arange(1.0, 60, 2))
    assert amounts.sum(axis=1) == pytest.approx([60, 5])
    assert amounts @ grid == pytest.approx([years[:3] @ values[:3], 12.5])


def test_month_ends_fall_on_whole_months():
    assert years_between(YEAR_END, datetime.date(2031, 2, 28)) == pytest.approx(5 + 2 / 12)


def test_a_bond_that_has_matured_is_refused():
    with pytest.raises(InputError, match="before the valuation date"):
        assessed(sheet(row("government bond", 100, maturity=datetime.date(2024, 6, 30))))

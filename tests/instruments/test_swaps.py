"""Swaps and floating-rate notes, against QuantLib and against the bonds that they replicate."""

import numpy as np
import pytest
import QuantLib as ql
from cases import after, own_funds
from sheets import RATE, assessed, legal, row, sheet

from solvency import InputError
from solvency.analyses.preparation import prepare
from solvency.inputs.sheet import CurvePoints
from solvency.market.market import MarketChange

TODAY, BASIS = ql.Date(15, 1, 2026), ql.Thirty360(ql.Thirty360.European)
SLOPED = (CurvePoints(None, (1.0, 2.0, 5.0, 10.0, 20.0), (0.015, 0.018, 0.024, 0.029, 0.031)),)
OWED = row("best estimate", 800, line="annuities", maturity=4.0)


def swap(nominal, coupon, maturity, **terms):
    terms = {"is_blank": True, "legal_class": "exempt"} | terms
    value = terms.pop("value", 0.0)
    return row(
        "interest rate swap", value, nominal=nominal, coupon=coupon, maturity=maturity, **terms
    )


def quantlib_value(curve, nominal, coupon, months, frequency, fixing_in=0, fixed_on=None):
    """Against a six-month index. `fixed_on` is the curve on which the running period was fixed."""
    ql.Settings.instance().evaluationDate = TODAY
    ql.IndexManager.instance().clearHistories()
    steps = np.arange(months + 13)
    dates = [TODAY + ql.Period(int(step), ql.Months) for step in steps]
    handle = ql.YieldTermStructureHandle(
        ql.DiscountCurve(dates, curve.discount(steps / 12).tolist(), BASIS)
    )
    calendar, end = ql.NullCalendar(), dates[months]
    index = ql.IborIndex(
        "index", ql.Period("6M"), 0, ql.EURCurrency(), calendar, ql.Unadjusted, False, BASIS, handle
    )

    def schedule(period):
        start = end - ql.Period(period * -(-months // period), ql.Months)
        return ql.MakeSchedule(start, end, ql.Period(period, ql.Months), calendar=calendar)

    if fixing_in:
        growth = 1 / float(fixed_on.discount([fixing_in / 12, 0.5 - fixing_in / 12]).prod())
        index.addFixing(schedule(6)[0], (growth - 1) / 0.5)
    side = ql.Swap.Receiver if nominal > 0 else ql.Swap.Payer
    fixed = schedule(12 // frequency), coupon, BASIS
    contract = ql.VanillaSwap(side, abs(nominal), *fixed, schedule(6), index, 0.0, BASIS)
    contract.setPricingEngine(ql.DiscountingSwapEngine(handle))
    return contract.NPV()


@pytest.mark.parametrize("nominal", [1000.0, -250.0])
@pytest.mark.parametrize(
    ("months", "frequency", "fixing_in"), [(120, 1, 0), (360, 1, 0), (54, 2, 0), (87, 1, 3)]
)
def test_values_agree_with_quantlib_before_and_after_a_move(nominal, months, frequency, fixing_in):
    terms = {"frequency": frequency, "next_fixing": fixing_in / 12 or None}
    today = prepare(sheet(swap(nominal, 0.035, months / 12, **terms)), curves=SLOPED).insurer
    moved = today.after(MarketChange(rates=lambda _, years: 0.012 - 0.0004 * years))
    for insurer in (today, moved):
        contract = nominal, 0.035, months, frequency, fixing_in, today.market.basic("EUR")
        theirs = quantlib_value(insurer.market.basic("EUR"), *contract)
        assert insurer.positions[0].value == pytest.approx(theirs, rel=1e-9)


def test_a_par_swap_and_cash_have_the_rate_risk_of_the_matching_bond():
    bond = row("government bond", 1000, maturity=10.0, coupon=RATE, nominal=1000.0, country="DE")
    real, synthetic = (
        assessed(sheet(*assets, OWED)).to_dict()
        for assets in ([bond], [row("cash", 1000, legal_class="exempt"), swap(1000.0, RATE, 10.0)])
    )
    assert own_funds(synthetic) == pytest.approx(200)
    assert real["standard_formula"]["charges"]["market.interest"] > 5
    assert synthetic["standard_formula"]["charges"] == pytest.approx(
        real["standard_formula"]["charges"]
    )
    for figure in ("scr", "mcr", "value_at_risk"):
        ours, theirs = (each["simulation"][figure]["value"] for each in (synthetic, real))
        assert ours == pytest.approx(theirs, rel=1e-4)


def test_a_swap_worth_nil_is_still_a_position():
    payer = swap(-1000.0, None, 10.0, is_blank=False)
    base, case = after(sheet(row("cash", 500), payer), shocks="rates=+100bp")
    annuity = (1 - 1.03**-10) / 0.03
    assert own_funds(case) - own_funds(base) == pytest.approx(1000 * 0.01 * annuity)


def test_a_value_that_the_terms_do_not_give_is_kept_and_doubted():
    found = assessed(
        sheet(row("cash", 500), swap(1000.0, 0.04, 10.0, value=-180.0, is_blank=False))
    )
    assert found.totals.basic_own_funds == pytest.approx(320)
    assert found.totals.other_liabilities == pytest.approx(180)
    assert any("positive only if you receive" in text for text in found.warnings)


def test_a_floating_rate_note_has_a_bond_s_spread_risk_and_a_bill_s_rate_risk():
    terms = {"maturity": 6.0, "coupon": 0.03, "nominal": 100.0, "frequency": 1, "rating": "BBB"}
    fixed, floating, bill = (
        legal(sheet(each))["charges"]
        for each in (
            row("corporate bond", 100, **terms),
            row("corporate bond", 100, next_fixing=0.5, **terms),
            row("government bond", 100, maturity=0.5, country="DE"),
        )
    )
    assert floating["market.spread"] == pytest.approx(fixed["market.spread"])
    assert floating["market.interest"] == pytest.approx(bill["market.interest"])


def test_a_fixing_after_maturity_is_refused():
    with pytest.raises(InputError, match="after maturity"):
        assessed(sheet(row("cash", 500), swap(1000.0, RATE, 2.0, next_fixing=3.0)))


@pytest.mark.parametrize("maturity", [10.0, 10.003, 9.5])
def test_a_swap_at_the_flat_rate_is_worth_nil_whatever_its_dates(maturity):
    insurer = prepare(sheet(row("cash", 1), swap(1000.0, RATE, maturity)), curves=RATE).insurer
    assert insurer.positions[1].value == pytest.approx(0, abs=0.1)


def test_a_value_that_fits_the_other_direction_is_doubted():
    worth = 1000 * 0.001 * (1 - (1 + RATE) ** -10) / RATE
    held = swap(1000.0, RATE + 0.001, 10.0, value=-worth, is_blank=False)
    assert any(
        "only if you receive" in text for text in assessed(sheet(row("cash", 99), held)).warnings
    )


def test_an_scr_that_loosens_a_hedge_says_so():
    hedge = swap(800.0, RATE, 4.0)
    found = assessed(sheet(row("cash", 4000), row("other liability", 800, maturity=4.0), hedge))
    assert found.capital.scr.value > 5 * found.capital.value_at_risk.value
    assert any("loosens any hedge" in text for text in found.assumed)

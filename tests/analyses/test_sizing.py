"""The simulated insurance risks have the sizes that the insurer's own data gives them."""

import math
from dataclasses import replace

import numpy as np
import pytest
from sheets import RATE, assert_within_error, assessed, row, sheet

from solvency.analyses.preparation import prepare
from solvency.inputs.lines import LINES
from solvency.inputs.rows import CashFlows
from solvency.inputs.sheet import EnteredCharge, Underwriting
from solvency.market.risks import Risk
from solvency.market.states import InsuranceRisk
from solvency.readers.workbook.assumptions import settings_of

NO_INFLATION = {"insurance": {"inflation": {"volatility": 0}}}
CASH = row("cash", 50_000)
CLAIMS = row("best estimate", 1000, line="motor liability", maturity=4.0)


def analysed(balance_sheet, assumptions=NO_INFLATION):
    return prepare(balance_sheet, curves=RATE, settings=settings_of(assumptions, "assumptions"))


def at_stake(analysis, kind):
    return math.fsum(each.amount for each in analysis.sizing.stakes if each.risk.kind == kind)


def entering(balance_sheet, charges):
    entered = tuple(EnteredCharge(key, amount, "Charges") for key, amount in charges.items())
    return replace(balance_sheet, charges=entered)


def test_an_entered_windstorm_is_the_simulated_loss_of_one_year_in_200():
    given = entering(sheet(CASH), {"non_life.catastrophe.natural.windstorm": 30_000})
    found = assessed(given, only="simulation", scenarios=4096)
    assert_within_error(found.capital.value_at_risk, 30_000)
    assert found.to_dict()["simulation"]["risk_sources"] == {"Catastrophe": "your own charge"}


def test_capital_at_risk_sizes_the_pandemic_but_not_under_the_formula_preset():
    term = row("best estimate", 1000, line="protection", duration=5.0)
    volumes = Underwriting(LINES["protection"], None, capital_at_risk=1e7)
    given = sheet(CASH, term, underwriting=(volumes,))
    own, typical = analysed(given), analysed(given, {"preset": "formula"})
    assert at_stake(own, "life_catastrophe") == pytest.approx(0.0015 * 1e7)  # Art. 143
    assert own.sizing.source(Risk.LIFE_CATASTROPHE) == "your data"
    assert own.sizing.source(Risk.MORTALITY) == "a default"
    assert list(typical.sizing.stakes) == typical.insurer.stakes


def test_shocked_cash_flows_size_a_risk_net_of_reinsurance():
    shocked = (("revision", CashFlows((1.0,), (112.2,))),)
    owed = row("best estimate", 100, line="annuities", flows={1.0: 102.0}, shocked_flows=shocked)
    ceded = row("reinsurance recoverable", 30, line="annuities", maturity=1.0)
    assert at_stake(analysed(sheet(CASH, owed, ceded)), "revision") == pytest.approx(7.0)


@pytest.mark.parametrize("key", ["life", "life.longevity", "non_life", "non_life.premium_reserve"])
def test_entering_twice_our_charge_doubles_the_risks_below_it(key):
    owed = row("best estimate", 500, line="annuities", duration=9.0)
    given = sheet(CASH, CLAIMS, owed, premiums={"motor liability": 800})
    before = analysed(given)
    after = analysed(entering(given, {key: 2 * before.calculator.result().charges[key].amount}))
    doubled = {
        "life": {"longevity", "expense"},
        "life.longevity": {"longevity"},
        "non_life": {"premium", "reserve", "catastrophe"},
        "non_life.premium_reserve": {"premium", "reserve"},
    }[key]
    for kind in ("longevity", "expense", "premium", "reserve", "catastrophe"):
        assert at_stake(after, kind) == pytest.approx(
            at_stake(before, kind) * (1 + (kind in doubled))
        )


def test_regions_the_volume_measure_and_own_deviations_size_premium_risk():
    rows = tuple(
        Underwriting(LINES["other motor"], 100.0, f"{n}", 150.0, 10.0, annex_regions=(n,))
        for n in (1, 2)
    )
    given = sheet(CASH, underwriting=rows)
    assert at_stake(analysed(given), "premium") == pytest.approx(320 * (0.75 + 0.25 / 2))
    specific = {"law": {"premium_reserve": {"other_motor": {"premium": 0.04}}}} | NO_INFLATION
    assert at_stake(analysed(given, specific), "premium") == pytest.approx(320 * 0.04 / 0.08)


def test_a_law_that_the_user_set_is_drawn_as_it_was_set():
    own = {"insurance": {"non_life": {"general_liability": {"reserve": 0.2, "catastrophe": 0.3}}}}
    claims = CLAIMS._replace(line=LINES["general liability"])
    analysis = analysed(sheet(CASH, claims, premiums={"general liability": 100}), own)
    assert at_stake(analysis, "reserve") == pytest.approx(1000)
    assert at_stake(analysis, "catastrophe") == pytest.approx(30)
    assert not at_stake(analysis, "inflation")
    assert any("Inflation is not drawn apart" in each.text for each in analysis.model_notices)


def test_inflation_goes_by_the_term_and_leaves_the_law_s_deviation_as_it_is():
    terms = {"volatility": 0.02, "persistence": 0.5, "skew": 0.3}
    analysis = analysed(sheet(CASH, CLAIMS), {"insurance": {"inflation": terms}})
    exposure = 1000 * (1 + 0.5 + 0.25 + 0.125)
    assert at_stake(analysis, "inflation") == pytest.approx(exposure)
    assert math.hypot(0.09 * at_stake(analysis, "reserve"), 0.02 * exposure) == pytest.approx(90)
    model, count = analysis.engine.model, 50_000
    states = model.states(
        model.scores(np.random.default_rng(0).normal(size=(model.dimension, count)))
    )
    surprises = states.losses[InsuranceRisk("inflation")]
    assert surprises.mean() == pytest.approx(0, abs=4 * 0.02 / count**0.5)
    assert surprises.std() == pytest.approx(0.02, rel=4 / count**0.5)


def test_inflation_never_takes_more_than_an_entered_charge():
    analysis = analysed(entering(sheet(CASH, CLAIMS), {"non_life.premium_reserve": 3.0}), {})
    volatility = analysis.overlay.assumptions.insurance.inflation.volatility
    assert 3 * volatility * at_stake(analysis, "inflation") == pytest.approx(3.0)
    assert at_stake(analysis, "reserve") == pytest.approx(0, abs=1e-4)

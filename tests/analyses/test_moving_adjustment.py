"""The volatility adjustment's move with spreads, in stresses and in the simulation."""

import datetime
import math

import numpy as np
import pytest
from sheets import RATE, row, sheet

from solvency.analyses.assessment import Sampling, assess
from solvency.analyses.preparation import prepare
from solvency.analyses.stress.shocked_insurer import adjustment_changes, shocked
from solvency.analyses.stress.shocks import ALL, GOVERNMENT, Shock
from solvency.market.reference_portfolio import Bonds, MovingAdjustment, RiskCorrection
from solvency.market.risks import Risk
from solvency.market.states import CurveKey, Grade
from solvency.readers.workbook.assumptions import settings_of

KEY = CurveKey("EUR", adjusted=True)
OWED = row("best estimate", 100, maturity=10.0)
CREDIT = row("corporate bond", 110, maturity=10.0, rating="A")
COMPANIES, GOVERNMENTS, ITALY = 0.383, 0.244, 0.22  # in EIOPA's euro portfolio


def analysis(*rows, curves=RATE, rules=None, **terms):
    settings = settings_of({"volatility_adjustment": {"spread": {"EUR": 0.002}} | terms}, "a.toml")
    book = sheet(*(rows or (CREDIT, OWED)), company={"volatility_adjustment": True})
    return prepare(book, curves=curves, settings=settings, rules=rules)


@pytest.mark.parametrize(
    ("shock", "rise"),
    [
        ({"spreads": {ALL: 0.01}}, 0.65 * COMPANIES * 0.01),
        ({"spreads": {GOVERNMENT: 0.01}}, 0.65 * GOVERNMENTS * 0.01),
        ({"countries": {"IT": 0.03}}, 0.65 * GOVERNMENTS * ITALY * 0.03),
        ({"countries": {"GR": 0.03}}, 0),
    ],
)
def test_a_stress_passes_on_65_per_cent_of_the_portfolios_widening(shock, rise):
    today = 1 + RATE + 0.0013
    found = shocked(analysis(), Shock("", **shock)).insurer.totals.best_estimate
    assert found == pytest.approx(100 * (today / (today + rise)) ** 10, rel=1e-6)


def test_a_case_says_how_far_it_moves_even_where_no_bond_is_held():
    today, shock = analysis(row("cash", 110), OWED), Shock("Wide", spreads={ALL: 0.01})
    assert shock.reaches(today.insurer)
    (said,) = adjustment_changes(shocked(today, shock).insurer, shock)
    assert said == 'Under "Wide", the EUR volatility adjustment rises by 24.9 bp.'


def test_spreads_count_down_to_nil_only_and_two_shocks_add_up():
    def change(*moves):
        found = analysis()
        for move in moves:
            found = shocked(found, Shock("", spreads={ALL: move}))
        return found.insurer.totals.best_estimate - 100

    assert change(-0.05) == pytest.approx(change(-0.1))
    assert change(-0.05, 0.06) == pytest.approx(change(0.01))


@pytest.mark.parametrize(
    ("widening", "passed_on"),
    # From half the long-term average of 1%: 50%, then 60%, then 70%, and all beyond the cap.
    [(0.005, 0.0025), (0.015, 0.0085), (0.025, 0.0155), (0.045, 0.05 - 0.0125 - 0.0025)],
)
def test_from_2027_the_risk_correction_takes_its_part_of_each_slice(widening, passed_on):
    portfolio = [Bonds(Grade(True, None, "FR"), 0.2, 9, 0.0), Bonds(Grade(False, 2), 0.4, 5, 0.01)]
    corrections = (
        RiskCorrection(0, (0.3, 0.2, 0.15), 0.65),
        RiskCorrection(0, (0.5, 0.4, 0.3), 1.25),
    )
    found = MovingAdjustment.of(portfolio, datetime.date(2027, 3, 31), corrections, 0.85, 0.001)
    change = found.change(lambda bonds: widening * (not bonds.grade.is_government))
    assert change == pytest.approx(0.85 * 0.4 * passed_on)


@pytest.mark.parametrize("terms", [{}, {"size": {"EUR": 0.001}}])
def test_from_2027_the_sensitivity_ratio_scales_the_move(terms):
    before = analysis(rules="2027", sensitivity_ratio={"EUR": 0.5}, **terms)
    after = shocked(before, Shock("", spreads={ALL: 0.001})).insurer
    rise = 0.85 * 0.5 * COMPANIES * 0.001 * 0.5  # the first slice
    assert after.market.adjustment_change(KEY) == pytest.approx(rise, rel=0.05)
    ratio = after.totals.best_estimate / before.insurer.totals.best_estimate
    assert math.log(ratio) == pytest.approx(-10 * rise, rel=0.05)


@pytest.mark.parametrize("rules", ["2016", "2027"])
def test_a_scenario_moves_long_provisions_as_the_same_stress_does(rules):
    long = OWED._replace(maturity=41.0), row("cash", 120)
    today = analysis(*long, curves=None, rules=rules, sensitivity_ratio={"EUR": 1.0})
    engine, market = today.engine, today.insurer.market
    states = engine.model.states(np.full((engine.model.dimension, 1), 2.0), {Risk.SPREAD})
    (change,) = states.adjustments[KEY].changes
    raised = market.adjustments[KEY].raised(market.curves[KEY], change)
    expected = raised.log_discount(40) - market.curves[KEY].log_discount(40)
    moved, calm = (engine.year_end(s).rest[0] for s in (states, type(states)(1)))
    assert change > 0.001
    assert math.log(moved / calm) == pytest.approx(expected, rel=0.02)


def test_the_setting_decides_and_the_offset_is_shown():
    def found(simulated, explain):
        given = analysis(simulated=simulated)
        return assess(given, Sampling(scenarios=2048), explain=explain, only="simulation")

    moving, constant = found(True, True), found(False, False)
    assert moving.capital.scr.value < 0.9 * constant.capital.scr.value
    assert "where it is dynamic" in " ".join(moving.assumed)
    assert "constant in the simulation" in " ".join(constant.assumed)
    assert "overshoots" not in " ".join(moving.warnings)
    parts = {risk.name: risk.contribution for risk in moving.simulated.attribution.risks}
    assert parts["Volatility adjustment"] < 0
    assert math.fsum(parts.values()) == pytest.approx(moving.capital.scr.value)


def test_a_gain_from_wider_spreads_is_warned_of():
    given = analysis(row("government bond", 110, maturity=10.0, country="DE"), OWED)
    found = assess(given, Sampling(scenarios=2048), explain=False, only="simulation")
    assert "overshoots" in " ".join(found.warnings)

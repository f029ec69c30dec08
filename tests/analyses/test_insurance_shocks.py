"""Own funds and the charges after each insurance shock, against a calculation by hand."""

import math
from dataclasses import replace

import pytest
from sheets import RATE, row, sheet

from solvency.analyses.preparation import prepare
from solvency.analyses.stress.shocked_insurer import shocked
from solvency.analyses.stress.shocks import shocks_of
from solvency.inputs.cases import case_of
from solvency.inputs.lines import LINES
from solvency.inputs.rows import CashFlows
from solvency.inputs.sheet import EnteredCharge, Underwriting
from solvency.problems import Notes

CLAIMS = row("best estimate", 800, line="motor liability", maturity=3.0)
CEDED = row("reinsurance recoverable", 200, line="motor liability", maturity=3.0)
ANNUITIES = row("best estimate", 1000, line="annuities", duration=10.0)
TERM = row("best estimate", 100, line="protection", duration=2.0)
UNITS = row("unit-linked assets", 1000), row("best estimate", 950, line="unit-linked")


def insurer(*rows, **parts):
    return sheet(row("cash", 5000), *rows, **parts)


def with_flows(line, **rises):
    """Worth 100, and more by each rise under its scenario."""
    flows = tuple(
        (name.replace("_", " "), CashFlows((1.0,), (1.02 * (100 + rise),)))
        for name, rise in rises.items()
    )
    return row("best estimate", 100, line=line, flows={1.0: 102.0}, shocked_flows=flows)


def volumes(line, premium=None, **columns):
    return {"underwriting": (Underwriting(LINES[line], premium, **columns),)}


def struck(text, balance_sheet):
    before, notes = prepare(balance_sheet, curves=RATE), Notes()
    (shock,) = shocks_of(case_of(text, "--shock"), before.insurer, notes)
    assert not notes.problems
    return before, shocked(before, shock), shock


MOTOR = insurer(CLAIMS, CEDED, **volumes("motor liability", 500.0, expected_profit=40.0))
ENTERED = replace(insurer(ANNUITIES), charges=(EnteredCharge("life.longevity", 90.0, ""),))
SAVINGS = with_flows("with-profit", lapse_up=10, lapse_down=-4, mass_lapse=20)


@pytest.mark.parametrize(
    ("text", "balance_sheet", "expected"),
    [
        ("inflation=+2%", MOTOR, -600 * (1.02**3 - 1)),
        ("inflation.2y=-1%", MOTOR, -600 * (0.99**2 - 1)),
        ("inflation=+5%", insurer(TERM, **volumes("protection", expenses=30.0)), -1.5),
        ("longevity=10%", insurer(ANNUITIES), -30),
        ("longevity=10%", insurer(with_flows("annuities", longevity=8)), -4),
        ("longevity=10%", ENTERED, -45),
        ("mortality=30%", insurer(TERM, ANNUITIES), -20),
        ("mortality=15%", insurer(with_flows("annuities", mortality=-5)), 5),
        ("lapse=+25%", insurer(SAVINGS), -5),
        ("lapse=-25%", insurer(SAVINGS), 2),
        ("lapse.mass=10%", insurer(SAVINGS), -5),
        ("mass lapse=20%", insurer(*UNITS), -10),
        ("lapse=+50%", insurer(TERM, **volumes("protection", expected_profit=500.0)), -200),
        ("lapse.mass=25%", MOTOR, -10),
        ("loss ratio=+10%", MOTOR, -50),
        ("loss ratio.motor liability=-4%", MOTOR, 20),
        ("premium=+10%", MOTOR, 4),
        ("premium=+10%,loss ratio=+10%", MOTOR, 4 - 55),
        ("lapse=-50%", insurer(TERM), 0),
        ("longevity=20%", MOTOR, 0),
    ],
)
def test_own_funds_by_hand(text, balance_sheet, expected):
    before, after, shock = struck(text, balance_sheet)
    change = after.insurer.totals.basic_own_funds - before.insurer.totals.basic_own_funds
    assert change == pytest.approx(expected, abs=1e-6)
    assert shock.reaches(before.insurer) == bool(expected)


@pytest.mark.parametrize(
    ("text", "premium", "reserve"),
    [
        ("loss ratio=+10%", 500, 650),
        ("premium=+10%", 550, 600),
        ("inflation=+2%", 500, 600 * 1.02**3),
    ],
)
@pytest.mark.parametrize("stated", [{}, {"best_estimate": 600.0, "claims_provision": 600.0}])
def test_both_methods_take_the_new_volumes(text, premium, reserve, stated):
    _, after, _ = struck(
        text, insurer(CLAIMS, CEDED, **volumes("motor liability", 500.0, **stated))
    )
    a, b = 0.08 * premium, 0.09 * reserve
    charge = after.calculator.result().charges["non_life.premium_reserve"].amount
    assert charge == pytest.approx(3 * math.sqrt(a * a + a * b + b * b))
    stakes = [(each.risk.kind, each.amount) for each in after.sizing.stakes]
    drawn = [sum(v for k, v in stakes if k == kind) for kind in ("premium", "reserve")]
    assert drawn[0] / drawn[1] == pytest.approx(premium / reserve)


@pytest.mark.parametrize("line", [None, "non-life"])
def test_further_claims_reach_a_line_that_only_the_underwriting_sheet_shows(line):
    total = row("best estimate", 600, line=line, duration=3.0)
    given = insurer(total, **volumes("motor liability", 500.0, best_estimate=600.0))
    business = struck("loss ratio=+10%", given)[1].calculator.business
    assert business[LINES["motor liability"]].reserve_volume == pytest.approx(650)
    assert sum(each.reserve_volume for each in business.values()) == pytest.approx(650)


def test_a_mass_lapse_takes_its_share_of_the_other_risks():
    given = insurer(TERM, **volumes("protection", capital_at_risk=1e6, expected_profit=500.0))
    before, after = (
        each.calculator.result().charges for each in struck("lapse.mass=25%", given)[:2]
    )
    for key in ("life.mortality", "life.lapse", "life.catastrophe"):
        assert after[key].amount == pytest.approx(0.75 * before[key].amount)


@pytest.mark.parametrize("owed", [ANNUITIES, with_flows("annuities", longevity=8)])
def test_annuities_in_payment_do_not_lapse(owed):
    before, after, _ = struck("lapse.mass=50%", insurer(owed))
    assert after.calculator.result().scr == pytest.approx(before.calculator.result().scr)


def test_discretionary_benefits_share_the_loss_of_participating_business_only():
    bonuses = row("best estimate", 5000, line="discretionary benefits", duration=5.0)
    rows = with_flows("with-profit", longevity=1), with_flows("annuities", longevity=2), bonuses
    before, after, _ = struck("longevity=20%", insurer(*rows))
    lost = before.insurer.totals.basic_own_funds - after.insurer.totals.basic_own_funds
    assert lost == pytest.approx(2 + 1 - 0.8, abs=1e-3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("longevity=-20%", "cannot be negative"),
        ("inflation=2", "no clear unit"),
        ("inflation=+40%", "at most 25%"),
        ("inflation.soon=+1%", "write inflation.3y"),
        ("lapse.mass=140%", "Give 0% to"),
        ("mortality.protection=5%", "moves every line"),
        ("loss ratio.motor liabilty=+5%", 'Did you mean "motor liability"'),
    ],
)
def test_unclear_terms_are_refused(text, message):
    notes = Notes()
    shocks_of(case_of(text, "--shock"), prepare(MOTOR, curves=RATE).insurer, notes)
    assert message in notes.problems[0].message

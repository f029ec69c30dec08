"""Charges worked by hand, with the slips that other tools are known for."""

import math
from dataclasses import replace

import pytest
from sheets import RATE, assessed, legal, row, sheet

from solvency.inputs.legal import Exposure, FundsItem
from solvency.inputs.lines import LINES
from solvency.inputs.sheet import EnteredCharge, Underwriting

both_rulebooks = pytest.mark.parametrize("rules", ["2016", "2027"])


def charges(*rows, rules=None, **parts):
    return legal(sheet(*rows, **parts), rules=rules)["charges"]


def formula(*rows, **parts):
    return assessed(sheet(*rows, **parts), only="standard-formula").legal.formula


def entered(**amounts):
    return tuple(EnteredCharge(risk, amount, risk) for risk, amount in amounts.items())


def volumes(line, premium=None, **more):
    return Underwriting(LINES[line], premium, **more)


@both_rulebooks
@pytest.mark.parametrize(("rating", "years", "loss"), [("BBB", 0.5, 2.5), (None, 17.0, 31.9)])
def test_a_short_bond_and_a_long_unrated_one(rules, rating, years, loss):
    bond = row("corporate bond", 100, duration=years, rating=rating)
    assert charges(bond, rules=rules)["market.spread"] == pytest.approx(loss)


def test_a_duration_matched_barbell_has_an_interest_charge():
    rows = [row("government bond", 50, maturity=years) for years in (10.0, 50.0)]
    found = charges(*rows, row("best estimate", 100, maturity=30.0))

    def grown(years, fall):
        return (1.02 / (1 + RATE * (1 - fall))) ** years

    falls = {10: 0.31, 30: 0.29 - 0.09 / 7, 50: 0.29 - 0.27 / 7}
    loss = 100 * grown(30, falls[30]) - 50 * (grown(10, falls[10]) + grown(50, falls[50]))
    assert loss > 0.2
    assert found["market.interest"] == pytest.approx(loss)


def test_ancillary_own_funds_never_cover_the_mcr():
    parts = {"charges": entered(market=100, default=0), "company": {"mcr_floor": 1.0}}
    funds = formula(row("cash", 60), own_funds=(FundsItem("ancillary", 80),), **parts).own_funds
    assert (funds.for_scr.total, funds.for_mcr.total) == (110, 60)


def test_a_composites_mcr_is_not_the_sum_of_its_notional_ones():
    rows = row("best estimate", 100, line="other motor"), row("best estimate", 1000, line="life")
    fixed = entered(market=100, life=0, non_life=0, operational=0)
    minimum = formula(
        *rows,
        charges=fixed,
        company={"unit": 2e5},
        underwriting=(volumes("life", capital_at_risk=0.0),),
    ).minimum
    assert minimum.mcr == pytest.approx(13.5 + 20)
    assert {k: v.mcr for k, v in minimum.notional.items()} == pytest.approx(
        {"non_life": 13.5, "life": 21}
    )


def test_restricted_tier_1_spills_into_tier_2_and_tier_3_is_limited():
    rows = row("cash", 80), row("deferred tax asset", 30), row("subordinated debt", 40, tier=1)
    funds = formula(
        *rows, charges=entered(market=100, default=0), company={"mcr_floor": 1.0}
    ).own_funds
    assert funds.for_scr == pytest.approx((40, 10, 30, 15))
    assert funds.for_mcr == pytest.approx((40, 10, 5, 0))


def test_one_counterparty():
    found = charges(row("cash", 100, rating="BB"))
    assert found["default"] == pytest.approx(5 * 100 * math.sqrt(0.012 * 0.988))


def test_a_reinsurer_stands_for_its_recoverable_and_half_the_risk_it_takes():
    rows = [
        row("best estimate", 100, line="other motor"),
        row("reinsurance recoverable", 40, line="other motor", rating="A"),
    ]
    lost = 0.5 * (40 + 0.5 * 3 * 0.08 * 40)
    assert charges(*rows)["default"] == pytest.approx(3 * lost * math.sqrt(0.0005 * 0.9995))


def test_provisions_stated_by_line_are_not_taken_for_reinsurance():
    rows = [
        row("best estimate", 100, line="non-life"),
        row("reinsurance recoverable", 1e-3, line="non-life", rating="A"),
    ]
    found = charges(*rows, underwriting=(volumes("other motor", 0.0, best_estimate=100.0),))
    assert found["non_life"] == pytest.approx(24)
    assert found["default"] < 1e-3


def test_business_not_split_by_line_keeps_its_reserve_risk_beside_a_line_that_is():
    rows = row("best estimate", 100, line="non-life"), row("best estimate", 9, line="assistance")
    stated = (volumes("assistance", 0.0, best_estimate=9.0, claims_provision=9.0),)
    assert charges(*rows, underwriting=stated)["non_life"] == charges(*rows)["non_life"]


def test_negative_volumes_count_as_nil():
    fields = (
        "last_premium",
        "written_premium",
        "gross_premium",
        "claims_provision",
        "best_estimate",
    )
    stated = volumes("other motor", **dict.fromkeys(fields, -5.0))
    units = volumes("unit-linked", expenses=-5.0, capital_at_risk=-5.0)
    found = legal(sheet(row("government bond", 1, maturity=0.0), underwriting=(stated, units)))
    assert (found["scr"], found["linear_mcr"]) == (0, 0)


def test_a_best_estimate_of_nil_is_stated():
    stated = (volumes("other motor", 0.0, best_estimate=0.0),)
    found = formula(row("best estimate", 100, line="other motor"), underwriting=stated)
    assert found.minimum.linear == 0


def test_unit_linked_profit_and_expenses_drive_its_charges():
    rows = (
        row("unit-linked assets", 1000),
        row("best estimate", 1000, line="unit-linked", duration=2.0),
    )
    found = charges(
        *rows, underwriting=(volumes("unit-linked", expected_profit=5.0, expenses=10.0),)
    )
    assert found["life.lapse"] == pytest.approx(0.4 * 5)
    assert found["life.expense"] == pytest.approx(0.1 * 20 + 0.01 * 10)
    assert found["market"] == 0


def test_capital_at_risk_serves_where_cash_flows_have_no_catastrophe():
    shocked = (("mortality", row("cash", 0, flows={1.0: 112.2}).cash_flows),)
    owed = row("best estimate", 100, line="protection", flows={1.0: 102}, shocked_flows=shocked)
    found = charges(owed, underwriting=(volumes("protection", capital_at_risk=1e4),))
    assert (found["life.mortality"], found["life.catastrophe"]) == pytest.approx((10, 15))


def test_man_made_catastrophes_are_held_to_the_retention():
    sums = {"largest vessel": 30, "largest platform": 90, "largest fire": 120, "retention": 40}
    found = charges(row("cash", 1), exposures=tuple(Exposure(*pair) for pair in sums.items()))
    assert found["non_life.catastrophe"] == pytest.approx(math.hypot(30, 40, 40))


@pytest.mark.parametrize(("owed", "relief"), [(0, 0), (3, 3), (30, 5)])
def test_deferred_tax_absorbs_up_to_the_liability(owed, relief):
    rows = row("property", 100), row("deferred tax liability", owed)
    assert formula(*rows, company={"tax_rate": 0.2}).scr == pytest.approx(25 - relief)


@pytest.mark.parametrize(
    ("rows", "parts", "words"),
    [
        ([row("other asset", 50)], {}, "Other assets are taken to bear no"),
        ([row("best estimate", 50)], {}, "the linear MCR or the risk margin"),
        ([row("best estimate", 50, line="protection")], {}, "estimated from volumes"),
        ([row("best estimate", 50, line="health similar to life")], {}, "no catastrophe charge"),
        ([row("best estimate", 50, line="other motor")], {}, "No premium is given"),
        ([row("equity", 50)], {}, "no concentration is charged"),
        ([row("participation", 50)], {}, "to be strategic"),
        ([row("receivable", 50, collateral=9.0)], {}, "no credit for the collateral"),
        ([row("government bond", 50, country="DE", currency="USD")], {}, "is not exempt"),
        ([], {"premiums": {"protection": 9.0}}, "no best estimate for"),
        ([], {"premiums": {"fire and property": 9.0}}, "catastrophe.natural"),
        (
            [],
            {"underwriting": (volumes("assistance", 5.0, gross_premium=9.0),)},
            "no reinsurer's default is charged",
        ),
        ([], {"charges": entered(**{"market.interest": 5})}, "for a fall in rates"),
        ([], {"charges": entered(life=5, **{"life.lapse": 5})}, "is not used"),
    ],
)
def test_nothing_is_left_out_in_silence(rows, parts, words):
    found = assessed(sheet(row("cash", 100), *rows, **parts), only="standard-formula")
    assert words in " ".join(found.assumed + found.warnings)


def test_an_entered_charge_replaces_ours():
    held = sheet(row("property", 100), row("equity", 100))
    found = legal(replace(held, charges=entered(**{"market.equity": 10, "add_on": 2})))
    assert found["scr"] == pytest.approx(math.sqrt(10**2 + 25**2 + 1.5 * 10 * 25) + 2)

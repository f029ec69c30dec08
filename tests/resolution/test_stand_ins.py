"""What stands in for the totals of a published template."""

import math
from dataclasses import replace

import numpy as np
import pytest
from published import read_sheets, table

from solvency.analyses.preparation import prepare
from solvency.inputs.sheet import Setting
from solvency.liabilities.margin import RunningMargin
from solvency.notices import texts

LIFE = {"R0140": 500, "R0150": 400, "R0110": 100, "R0670": 800, "R0680": 30}
MEDICAL = {"R0410": 400, "R0360": 300, "R0580": 350, "R0590": 12}
NON_LIFE = {"R0150": 900, "R0410": 100, "R0540": 300, "R0550": 20}


def template(amounts):
    cells = {(row, "C0010"): float(amount) for row, amount in amounts.items()}
    company = [["field", "value"], ["date", "2025-12-31"], ["currency", "EUR"], ["unit", 1000]]
    return read_sheets({"S.02.01.02": table(cells), "Company": company})


def analysis(sheet, **terms):
    """`a__b=1` sets stand_ins.template.a.b."""
    settings = [
        Setting(("stand_ins", "template", *key.split("__")), value, key)
        for key, value in terms.items()
    ]
    return prepare(sheet, settings=settings)


def charges(sheet, **terms):
    return analysis(sheet, **terms).calculator.result().to_dict()["charges"]


@pytest.mark.parametrize("matching", [0.5, 1.0])
def test_swaps_match_the_stated_share_and_are_worth_nothing(matching):
    insurer = analysis(template(LIFE), matching=matching).insurer
    ledger, weights = insurer.ledger, np.array([held.weight for held in insurer.holdings])
    weights[[isinstance(held.instrument, RunningMargin) for held in insurer.holdings]] = 0
    moments = np.zeros(len(ledger.legs))
    for (key, _), (legs, schedule) in ledger.schedules.items():
        moments[legs] = ledger.values[legs] * schedule.durations(insurer.market.curves[key])
    assets, liabilities = (moments[weights[ledger.holdings] == sign].sum() for sign in (1, -1))
    assert assets == pytest.approx(matching * liabilities)
    assert sum(held.value for held in insurer.holdings) == pytest.approx(1000 - 830)


def test_life_risks_follow_the_risk_margin_at_full_weight():
    found = charges(template(LIFE), margin_weight=1.0, life_risk_per_margin=2.0)
    risks = ("longevity", "mortality", "lapse", "expense", "catastrophe")
    assert math.hypot(*(found[f"life.{risk}"] for risk in risks)) == pytest.approx(2 * 30)


def test_with_no_risk_margin_typical_factors_stand():
    assert charges(template(LIFE | {"R0680": 0}))["life.longevity"] == pytest.approx(0.025 * 800)


def test_large_receivables_mark_medical_business_as_equalised():
    terms = {"margin_weight": 0.0, "medical_premium__best_estimate": 3.0}
    found = charges(template(MEDICAL), **terms)
    premium, reserve = 0.027 * 3 * 350, 0.05 * 350
    deviation = math.sqrt(premium**2 + premium * reserve + reserve**2)
    assert found["health.non_slt.premium_reserve"] == pytest.approx(3 * deviation)
    assert found["default.type_2"] == pytest.approx(0.15 * 0.15 * 300)
    plain = charges(template(MEDICAL), equalisation__risk_margin=0.0, **terms)
    assert plain["default.type_2"] == pytest.approx(0.15 * 300)
    assert plain["health"] > 1.5 * found["health"]


def test_the_catastrophe_loss_joins_premiums_and_a_retention():
    terms = {"margin_weight": 0.0, "non_life_premium__best_estimate": 1.0, "retention": 0.1}
    found = charges(template(NON_LIFE), **terms)["non_life.catastrophe"]
    assert found == pytest.approx(math.hypot(0.12 * 300, 0.1 * 680))


def test_only_an_insurer_that_shows_deferred_tax_gets_relief_from_profits():
    assert not charges(template(NON_LIFE)).get("adjustment.deferred_taxes")
    taxed = analysis(template(NON_LIFE | {"R0040": 5}), recoverable_tax=1.0).calculator.result()
    assert taxed.scr == pytest.approx(0.75 * (taxed.bscr + taxed.charges["operational"].amount))


@pytest.mark.parametrize("amounts", [LIFE, MEDICAL, NON_LIFE])
def test_doubling_every_total_doubles_every_charge(amounts):
    doubled = charges(template({row: 2 * amount for row, amount in amounts.items()}))
    assert doubled == pytest.approx({k: 2 * v for k, v in charges(template(amounts)).items()})


@pytest.mark.parametrize("amounts", [LIFE, MEDICAL, NON_LIFE])
def test_real_positions_take_no_template_stand_in(amounts):
    sheet = template(amounts | {"R0040": 5})
    real = replace(sheet, positions=tuple(p._replace(template_row=None) for p in sheet.positions))
    others = {"matching": 0.1, "margin_weight": 0.1, "retention": 0.9, "recoverable_tax": 1.0}
    others |= {"life_bond_duration": 1.0, "non_life_bond_duration": 9.0}
    assert charges(real, equalisation__premium=0.5, **others) == charges(real)


def test_the_stand_ins_that_are_used_are_listed():
    assumed = " ".join(texts(analysis(template(LIFE), life_bond_duration=6.5).notices, "assumed"))
    for words in ("corporate bond 6.5", "35% BBB", "template.matching", "template.margin_weight"):
        assert words in assumed
    assert "equalisation" not in assumed


@pytest.mark.parametrize(
    ("amounts", "stated", "is_used"),
    [(LIFE, None, True), (LIFE, False, False), (NON_LIFE, None, False), (NON_LIFE, True, True)],
)
def test_a_life_template_takes_the_volatility_adjustment_unless_it_says(amounts, stated, is_used):
    sheet = template(amounts)
    company = replace(sheet.company, date=None, volatility_adjustment=stated)
    found = prepare(replace(sheet, company=company))
    assert any(key.adjusted for key in found.insurer.market.curves) == is_used
    assert ("--no-va" in " ".join(texts(found.notices, "assumed"))) == (is_used and not stated)

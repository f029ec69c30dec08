"""Discretionary benefits absorb only the losses that their policies share in, in every method."""

from dataclasses import replace

import numpy as np
import pytest
from sheets import RATE, assessed, row, sheet

from solvency.analyses.preparation import prepare
from solvency.analyses.stress.shocked_insurer import shocked
from solvency.analyses.stress.shocks import ALL, Shock
from solvency.inputs.lines import LINES
from solvency.inputs.sheet import EnteredCharge, Underwriting
from solvency.market.risks import Risk
from solvency.notices import texts
from solvency.problems import InputError
from solvency.readers.workbook.assumptions import settings_of
from solvency.standard_formula.risk_margin import risk_margin

SHARE = 0.8
PROVISIONS = {"with-profit": 500, "discretionary benefits": 100, "protection": 200}
BACKING = 600 / 800
# The catastrophe of 0.15% costs 15 and 60.
AT_RISK = tuple(
    Underwriting(LINES[line], None, capital_at_risk=amount)
    for line, amount in (("with-profit", 10_000), ("protection", 40_000))
)


def insurer(provisions=PROVISIONS, participation=None, **parts):
    rows = [
        row("best estimate", v, item=str(k), line=k, maturity=5.0) for k, v in provisions.items()
    ]
    book = sheet(row("cash", 900, rating="A"), row("property", 100), *rows, **parts)
    settings = settings_of({"insurance": {"participation": participation or {}}}, "assumptions")
    return prepare(book, curves=RATE, settings=settings)


def relief(analysis, key):
    charge = analysis.calculator.result().charges[key]
    return charge.amount - charge.net


@pytest.mark.parametrize(
    ("participation", "catastrophe", "property_"),
    [
        ({}, 15, 25 * BACKING),
        ({"lines": {"protection": 0.5}}, 15 + 30, 25 * 700 / 800),
        ({"risks": {"life_catastrophe": 0}}, 0, 25 * BACKING),
        ({"risks": {"market": 0}}, 15, 0),
        ({"investments": 0.2}, 15, 5),
    ],
)
def test_net_charges_by_line_and_risk(participation, catastrophe, property_):
    analysis = insurer(participation=participation, underwriting=AT_RISK)
    assert relief(analysis, "life.catastrophe") == pytest.approx(SHARE * catastrophe)
    assert relief(analysis, "market.property") == pytest.approx(SHARE * property_)


def test_provisions_with_no_line_do_not_participate():
    found = relief(insurer(PROVISIONS | {None: 400}), "market.property")
    assert found == pytest.approx(SHARE * 25 * 600 / 1200)


@pytest.mark.parametrize(("others", "part"), [({}, 1), ({"with-profit": 1e-9}, 0)])
def test_unsplit_life_participates_only_where_no_other_line_does(others, part):
    analysis = insurer({"life": 1000, "discretionary benefits": 100} | others)
    longevity = 0.025 * 1000
    assert relief(analysis, "life.longevity") == pytest.approx(SHARE * part * longevity, abs=1e-9)


def test_a_total_capital_at_risk_may_be_that_of_term_assurance():
    total = (Underwriting(LINES["life"], None, capital_at_risk=10_000),)
    provisions = {"life": 500, "discretionary benefits": 100}
    assert relief(insurer(provisions, underwriting=total), "life.catastrophe") == pytest.approx(12)
    mixed = insurer(provisions | {"protection": 5}, underwriting=total)
    assert relief(mixed, "life.catastrophe") == 0


def test_benefits_that_no_line_owns_get_a_warning():
    analysis = insurer({"protection": 200, "discretionary benefits": 100})
    assert any("no line of business takes part" in t for t in texts(analysis.notices, "warning"))
    assert relief(analysis, "life") == 0


@pytest.mark.parametrize(
    ("key", "participation", "part"),
    [
        ("life.catastrophe", {}, 0),
        ("life", {}, 0),
        ("life.longevity", {}, 1),  # term assurance does not run that risk
        ("life", {"lines": {"protection": 1}}, 1),
        ("life.lapse.mass", {"entered": 0.4}, 0.4),
        ("health.slt", {}, 0),
        ("non_life", {"entered": 1}, 0),
    ],
)
def test_an_entered_charge_may_all_fall_on_the_line_that_shares_least(key, participation, part):
    analysis = insurer(participation=participation, charges=(EnteredCharge(key, 50, key),))
    assert relief(analysis, key) == pytest.approx(SHARE * part * 50)
    said = any("not split by line" in each.text for each in analysis.calculator.result().notices)
    assert said == (not part and not participation)


def test_a_lapse_charge_that_is_wholly_absorbed_keeps_its_gross_amount():
    rows = [row("best estimate", 500, line=line) for line in list(PROVISIONS)[:2]]
    found = assessed(sheet(*rows), {"insurance": {"profit_share": 1}}, only="standard-formula")
    assert found.legal.formula.charges["life.lapse"][:2] == pytest.approx((0.018 * 500, 0))


def test_the_risk_margin_has_no_relief_on_term_assurance():
    def margin(**participation):
        nothing = {"investments": 0} | participation
        return risk_margin(insurer(participation=nothing, underwriting=AT_RISK).calculator).computed

    assert margin(lines={"protection": 1}) < margin() / 2
    assert margin(lines={"with_profit": 0}) > margin()


def test_the_risk_margins_relief_is_at_most_the_benefits():
    def first_year(benefits):
        analysis = insurer({"with-profit": 500, "discretionary benefits": benefits})
        return risk_margin(analysis.calculator).capital[0]

    assert first_year(1e-9) - first_year(1.0) == pytest.approx(1.0, abs=0.01)


def test_a_stress_shares_market_losses_by_backing_and_life_losses_by_line():
    analysis = insurer()
    shock = Shock("", equities={"property": -0.4, ALL: 0.0}, life_provisions=0.1)
    after = shocked(analysis, shock).insurer.totals.basic_own_funds
    lost = analysis.insurer.totals.basic_own_funds - after
    due, room = SHARE * (BACKING * 40 + 50), 0.61 * analysis.calculator.benefits
    assert lost == pytest.approx(40 + 50 + 20 - due + due**2 / (4 * room))


def test_an_entered_adjustment_is_the_most_that_a_stress_takes_from_the_benefits():
    analysis = insurer()
    charge = EnteredCharge("adjustment.technical_provisions", -7.0, "")
    analysis = replace(analysis, insurer=replace(analysis.insurer, charges=(charge,)))
    after = shocked(analysis, Shock("", life_provisions=0.5))
    assert analysis.calculator.benefits - after.calculator.benefits == pytest.approx(7)


@pytest.mark.parametrize(
    ("risk", "participation", "part"),
    [
        (Risk.LIFE_CATASTROPHE, {}, 0.5 / (0.5 + 10)),  # 0.1% of 500, and 5% of 200
        (Risk.LIFE_CATASTROPHE, {"lines": {"protection": 1}}, 1),
        (Risk.LONGEVITY, {"risks": {"market": 0}}, 1),
        (Risk.LONGEVITY, {"risks": {"longevity": 0}}, 0),
        (Risk.PROPERTY, {}, BACKING),
        (Risk.OPERATIONAL, {}, 0),
    ],
)
def test_the_simulation_shares_the_same_parts(risk, participation, part):
    engine = insurer(participation=participation).engine
    model, equation = engine.model, engine.equation
    scores = model.scores(np.random.default_rng(1).normal(size=(model.dimension, 50)))
    calm, hit = (engine.year_end(model.states(scores, risks)) for risks in (set(), {risk}))
    loss = calm.investments + calm.rest - hit.investments - hit.rest
    assert loss.max() > 1
    shared = equation.participating * (calm.investments - hit.investments)
    assert shared + hit.shared_loss - calm.shared_loss == pytest.approx(part * loss, abs=1e-9)


def test_an_unknown_line_or_risk_is_refused():
    with pytest.raises(InputError, match="annuities"):
        insurer(participation={"lines": {"anuities": 1}})
    with pytest.raises(InputError, match="not a key"):
        insurer(participation={"risks": {"operational": 1}})

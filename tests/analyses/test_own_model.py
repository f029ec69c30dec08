"""Shocked values from the user's own model, in the formula, the stresses and the simulation."""

import math
from dataclasses import replace

import numpy as np
import pytest
from cases import stressed
from sheets import RATE, assessed, row, sheet

from solvency.analyses.preparation import prepare
from solvency.analyses.stress.events import Resizing
from solvency.analyses.stress.insurance_terms import InsuranceTerms
from solvency.analyses.stress.outcomes import Blend, Blender, outcome_of
from solvency.analyses.stress.shocked_insurer import shocked
from solvency.analyses.stress.shocks import ALL, Shock
from solvency.inputs.shocked_values import ShockedValue
from solvency.inputs.types import TYPES
from solvency.liabilities.own_model import Point, ValueCurve
from solvency.market.states import InsuranceRisk, MarketStates
from solvency.notices import texts
from solvency.readers.workbook.assumptions import settings_of
from solvency.simulation.run import Run
from solvency.standard_formula.risk_margin import risk_margin

TODAY, BONUSES, SHARE = 700.0, 100.0, 0.8
# At 10 years the 2016 rules take 31% off a rate of 2%, or add the least rise of one point.
DOWN, UP = -0.31 * RATE, 0.01
NO_INFLATION = {"insurance": {"inflation": {"volatility": 0}}}
VALUES = {
    "interest down": (770, 745),
    "interest up": (650, 645),
    "equity type 1": (712, 682),
    "property": (703, 690),
    "spread": (704, 695),
    "currency down": (701, 696),
    "longevity": (720, 708),
    "mass lapse": (730, 712),
}


def book(values=VALUES, *more, line="with-profit"):
    return sheet(
        row("cash", 500, rating="AAA"),
        row("equity", 150),
        row("property", 100),
        row("corporate bond", 200, rating="A", flows={5.0: 240}),
        row("cash", 40, item="Dollars", rating="AAA", currency="USD"),
        row("best estimate", TODAY, item="Savings", line=line, maturity=10.0),
        row("best estimate", BONUSES, item="Bonuses", line="discretionary benefits", maturity=10.0),
        *more,
        company={"symmetric_adjustment": 0.0},
        shocked_values=tuple(ShockedValue("Savings", k, *v) for k, v in values.items()),
    )


def analysed(*args, settings=None, rules=None, **options):
    given = settings_of(settings or {}, "assumptions")
    return prepare(book(*args, **options), curves=RATE, settings=given, rules=rules)


def charges(analysis):
    return analysis.calculator.result().charges


def owed(analysis):
    return analysis.insurer.totals.best_estimate


def with_terms(**scenarios):
    given = {name.replace("_", " "): size for name, size in scenarios.items()}
    return Shock("", insurance=InsuranceTerms(scenarios=given))


def test_the_formula_takes_the_values_as_they_are_and_absorbs_nothing_twice():
    found, plain = charges(analysed()), charges(analysed({}))
    assets = {
        "interest down": (
            "market.interest.down",
            -200 * (((1 + RATE) / (1 + RATE * 0.54)) ** 5 - 1),
        ),
        "equity type 1": ("market.equity.type_1", 0.39 * 150),
        "property": ("market.property", 0.25 * 100),
        "spread": ("market.spread", plain["market.spread"].amount),
        "currency down": ("market.currency", 0.25 * 40),
        "longevity": ("life.longevity", 0.0),
        "mass lapse": ("life.lapse.mass", 0.0),
    }
    for scenario, (key, lost) in assets.items():
        assert found[key][:2] == pytest.approx([lost + v - TODAY for v in VALUES[scenario]]), key


def test_the_adjustment_is_the_fall_from_gross_to_net_up_to_the_benefits():
    result = analysed().calculator.result()
    assert result.charges["adjustment.technical_provisions"].amount == pytest.approx(
        result.net_bscr - result.bscr
    )
    deep = analysed({"equity type 1": (900, 710)})
    assert charges(deep)["adjustment.technical_provisions"].amount == -BONUSES
    assert any("no more than that is absorbed" in t for t in texts(deep.notices, "warning"))


def test_a_scenario_that_is_not_given_falls_back_and_is_listed():
    some, none = analysed({"interest down": (770, 745)}), analysed({})
    for key in ("market.interest.up", "market.equity", "market.property", "life", "default"):
        assert charges(some)[key][:2] == pytest.approx(charges(none)[key][:2])
    for shock in Shock("", equities={ALL: -0.3}), Shock("", parallel={ALL: UP}):
        assert owed(shocked(some, shock)) == pytest.approx(owed(shocked(none, shock)))
    said = texts(some.notices, "assumed")
    assert any("no shocked value for interest up, equity type 1" in text for text in said)


def test_profit_share_still_serves_the_business_with_no_values():
    other = row("best estimate", 300, item="Other", line="with-profit", maturity=5.0)
    charge = charges(analysed(VALUES, other))["market.property"]
    assert charge.amount - charge.net == pytest.approx(13 + SHARE * 0.3 * 25)


def test_a_base_value_is_where_changes_start():
    whole = {k: (g + BONUSES, n + BONUSES) for k, (g, n) in VALUES.items()}
    found = analysed(whole | {"base": (TODAY + BONUSES, None)})
    assert found.calculator.result().scr == pytest.approx(analysed().calculator.result().scr)
    assert not [text for text in texts(found.notices, "warning") if "base" in text]


@pytest.mark.parametrize(
    ("scenario", "shock"),
    [
        ("interest down", Shock("", parallel={ALL: DOWN})),
        ("interest up", Shock("", parallel={ALL: UP})),
        ("equity type 1", Shock("", equities={ALL: -0.39})),
        ("property", Shock("", equities={"property": -0.25})),
        ("currency down", Shock("", currencies={ALL: -0.25})),
        ("longevity", with_terms(longevity=0.2)),
        ("mass lapse", with_terms(mass_lapse=0.4)),
    ],
)
def test_a_stress_of_the_laws_size_gives_back_the_net_value(scenario, shock):
    assert owed(shocked(analysed(), shock)) == pytest.approx(VALUES[scenario][1] + BONUSES)


def test_a_widening_that_costs_the_bonds_their_charge_gives_back_the_net_value():
    widening = -math.log(1 - charges(analysed({}))["market.spread"].amount / 200) / 5
    after = shocked(analysed(), Shock("", spreads={ALL: widening}))
    assert owed(after) == pytest.approx(VALUES["spread"][1] + BONUSES)


def test_two_stresses_follow_the_same_curve_as_one():
    today, half = analysed(), Shock("", equities={ALL: math.sqrt(0.61) - 1})
    assert owed(shocked(shocked(today, half), half)) == pytest.approx(682 + BONUSES)


def test_joint_cuts_add_up_to_the_bound():
    both = Shock("", equities={ALL: -0.39, "property": -0.25})
    for limit, cut in (1.0, 30 + 13), (0.35, 35), (0.1, 30):
        today = analysed(settings={"insurance": {"absorption": {"limit": limit}}})
        assert owed(shocked(today, both)) == pytest.approx(TODAY + BONUSES + 12 + 3 - cut)


def test_the_curve_is_monotone_and_goes_on_smoothly():
    curve = ValueCurve({"down": Point(70, 25, 0.06), "up": Point(-20, 5, -0.09)})
    moves = np.linspace(-0.3, 0.3, 6001)
    rises = curve.response(moves).rise
    assert (np.diff(rises) >= -1e-12).all() and np.abs(np.diff(rises, 2)).max() < 1e-3
    assert curve.response([-0.09, 0, 0.06]).cut == pytest.approx([5, 0, 25])
    assert curve.is_beyond([-0.1, -0.09, 0.06, 0.07]).tolist() == [True, False, False, True]


def test_values_of_plain_discounting_change_no_figure_under_either_rulebook():
    """So the curve carries them to the other shocks, and through the simulated year."""
    values = {
        f"interest {way}": (TODAY * ((1 + RATE) / (1 + RATE + move)) ** 10, None)
        for way, move in (("down", DOWN), ("up", UP))
    }
    own, plain = (replace(each, positions=each.positions[:-1]) for each in (book(values), book({})))
    found, expected = (assessed(each, scenarios=2048) for each in (own, plain))
    for step, same in zip(found.legal.bridge, expected.legal.bridge, strict=True):
        assert step[1:] == pytest.approx(same[1:])
    assert found.capital.scr.value == pytest.approx(expected.capital.scr.value, rel=1e-4)


def test_a_unit_linked_value_takes_the_place_of_following_the_assets():
    fund = row("equity", 200, item="Fund")
    found = prepare(
        sheet(
            row("cash", 50, rating="AAA"),
            row("unit-linked assets", 200, holdings=(fund,)),
            row("best estimate", 200, item="Units", line="unit-linked"),
            company={"symmetric_adjustment": 0.0},
            shocked_values=(ShockedValue("Units", "equity type 1", 140),),
        ),
        curves=RATE,
    )
    assert charges(found)["market.equity"].amount == pytest.approx(78 - 60)
    assert owed(shocked(found, Shock("", equities={ALL: -0.39}))) == pytest.approx(140)
    engine = found.engine
    fallen = engine.year_end(MarketStates(1, prices={"equity": np.array([0.61])}))
    assert engine.equation.loss(fallen) == pytest.approx(78 - 60)


def test_a_simulated_year_with_the_laws_shock_loses_the_net_charge():
    # With no spread earned, nothing else happens in these years.
    given = book({k: v for k, v in VALUES.items() if k != "spread"})
    given = replace(given, positions=tuple(p for p in given.positions if not p.cash_flows))
    analysis = prepare(given, curves=RATE, settings=settings_of(NO_INFLATION, "assumptions"))
    engine, found = analysis.engine, charges(analysis)
    for key, change in {
        "market.equity": {"prices": {"equity": np.array([0.61])}},
        "market.currency": {"exchange_rates": {"USD": np.array([0.75])}},
        "life.longevity": {"losses": {InsuranceRisk("longevity"): np.ones(1)}},
        "life.lapse": {"losses": {InsuranceRisk("lapse"): np.ones(1)}},
    }.items():
        year_end = engine.year_end(MarketStates(1, **change))
        assert engine.equation.loss(year_end) == pytest.approx(found[key].net), key


def test_the_simulation_adds_up_and_says_how_far_it_extrapolates():
    found = assessed(book(), scenarios=2048, explain=True)
    for parts in found.attribution.risks, found.attribution.positions:
        total = math.fsum(each.contribution for each in parts)
        assert total == pytest.approx(found.capital.scr.value, rel=1e-4)
    said = (*found.assumed, *found.warnings)
    assert any("of the simulated years that need the SCR" in text for text in said)


def test_a_blended_mix_is_the_mix_revalued():
    today = analysed({"equity type 1": (712, 682)})
    after = today.after(Resizing({TYPES["equity"]: 1.5, TYPES["property"]: 0.25}))
    blender, run = Blender(today, ()), Run.plain(today.engine, 2048, 1)
    shares = Blender(after, ()).today
    blended = Blend(blender, run).outcome(shares, "").capital.scr.value
    assert blended == pytest.approx(outcome_of(after, run, "").capital.scr.value, rel=1e-6)


def test_a_stress_test_names_the_mix_and_the_extrapolation():
    found = str(stressed(book(), mixes=["equity=25%"], shocks=["equity=-50%"], scenarios=1024))
    assert "made for today" in found and "beyond the given shock for equity type 1" in found


@pytest.mark.study
def test_a_reverse_stress_does_not_share_a_net_life_loss_again():
    found = stressed(book(), reverse="30%", scenarios=1024)["reverse"]["shock"]
    assert "loss" in found and "life provisions" not in found


def test_the_risk_margin_follows_the_net_life_values():
    def margin(gross, net):
        return risk_margin(analysed({"longevity": (gross, net)}).calculator).computed

    assert margin(760, 760) > margin(760, 730) > margin(760, 710)
    assert margin(760, 730) == pytest.approx(margin(730, 730))


def test_the_formula_preset_leaves_them_out_of_the_simulation_and_says_so():
    own, plain = (assessed(book(v), {"preset": "formula"}, scenarios=1024) for v in (VALUES, {}))
    assert own.capital.scr == plain.capital.scr
    assert any("the Shocked values sheet" in text for text in own.warnings)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"longevity": (685, 680), "mass lapse": (695, 690)}, "takes those life charges away"),
        ({"interest down": (650, 645), "interest up": (770, 745)}, "not swapped"),
        ({"equity type 1": (412, 382)}, "such assets can lose"),
    ],
)
def test_a_gain_that_the_shock_cannot_explain_is_a_warning(values, words):
    assert words in " ".join(texts(analysed(values).notices, "warning"))
    assert words not in " ".join(texts(analysed().notices, "warning"))

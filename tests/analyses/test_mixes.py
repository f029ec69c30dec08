"""A mix against a fresh run on a balance sheet that was edited to it."""

import math
from dataclasses import replace

import pytest
from cases import (
    after,
    assert_same_figures,
    intricate_sheet,
    own_funds,
    shares_and_cash,
    stressed,
    template_sheet,
)
from sheets import STANDARD_ERRORS, assessed, example, mixed_sheet, row, sheet

import solvency
from solvency.inputs.rows import CashFlows
from solvency.inputs.sheet import EnteredCharge


def scaled(position, factor):
    flows = position.cash_flows
    return position._replace(
        value=position.value * factor,
        nominal=position.nominal and position.nominal * factor,
        quantity=position.quantity and position.quantity * factor,
        collateral=position.collateral and position.collateral * factor,
        cash_flows=flows and CashFlows(flows.years, tuple(a * factor for a in flows.amounts)),
        holdings=tuple(scaled(part, factor) for part in position.holdings),
    )


def edited_to(original, today, mix, *added):
    factors = {name: mix.get(name, 0.0) / share for name, share in today.items()}
    rows = [scaled(p, f) for p in original.positions if (f := factors.get(p.type.name, 1.0))]
    return replace(original, positions=(*rows, *added))


def assert_like_fresh(case, fresh):
    assert own_funds(case) == pytest.approx(own_funds(fresh))
    ours, theirs = (each["standard_formula"] for each in (case, fresh))
    assert ours["charges"] == pytest.approx(theirs["charges"], rel=1e-6, abs=1e-6)
    assert ours["scr_ratio"] == pytest.approx(theirs["scr_ratio"])
    for key in ("scr", "mcr"):
        one, other = (each["simulation"][key] for each in (case, fresh))
        error = math.hypot(one["standard_error"], other["standard_error"])
        assert abs(one["value"] - other["value"]) <= STANDARD_ERRORS * error


@pytest.mark.parametrize("rules", ["2016", "2027"])
@pytest.mark.parametrize("mix", ["equity=25%,fund=10%,loan=0%", "bonds=40%,put option=1%"])
def test_a_mix_equals_a_fresh_run(mix, rules):
    original = intricate_sheet()
    found = stressed(original, mixes=mix, shocks="equity=0%", rules=rules, scenarios=16384)
    blended, _, revalued = (case["result"] for case in found["cases"])
    edited = edited_to(original, found["base"]["mix"], blended["mix"])
    assert_like_fresh(blended, assessed(edited, rules=rules, scenarios=16384, seed=2).to_dict())
    assert_like_fresh(blended, revalued)


@pytest.mark.study
def test_a_mix_of_an_example_equals_a_fresh_run():
    original = solvency.load(example("composite"))
    base, case = after(original, mixes="equity=20%,cash=10%", curve=None, scenarios=32768)
    edited = edited_to(original, base["mix"], case["mix"])
    assert_like_fresh(case, assessed(edited, curves=None, scenarios=32768, seed=2).to_dict())


def test_a_type_that_is_not_held_is_bought_on_stated_terms():
    original = mixed_sheet()
    base, case = after(original, mixes="covered bond=20%,equity type 2=10%", scenarios=16384)
    bought = row("covered bond", 180, rating="AAA", duration=5.0), row("equity type 2", 90)
    edited = edited_to(original, base["mix"], case["mix"], *bought)
    assert_like_fresh(case, assessed(edited, scenarios=16384, seed=2).to_dict())
    assert any("of duration 5, rated AAA" in text for text in case["assumed"])


@pytest.mark.parametrize("mix", ["equity=+0%", "duration=+0", "switch=0% from bonds to cash"])
def test_no_change_gives_the_base(mix):
    assert_same_figures(
        *after(intricate_sheet(), mixes=mix), tolerance=2e-3 if "dur" in mix else 1e-6
    )


def test_types_left_out_share_the_rest_and_a_switch_moves_points():
    original = sheet(row("cash", 10), row("equity", 30), row("government bond", 60, duration=5.0))
    cases = stressed(original, mixes=["equity=65%", "5% from bonds to property"])["cases"]
    assert [case["result"]["mix"] for case in cases] == [
        pytest.approx({"cash": 0.05, "equity": 0.65, "government bond": 0.3}),
        pytest.approx({"cash": 0.1, "equity": 0.3, "government bond": 0.55, "property": 0.05}),
    ]


def test_bonds_of_the_liabilitys_duration_need_no_capital():
    bond = row("government bond", 100, maturity=3.0, country="DE")
    owed = row("best estimate", 90, maturity=10.2)
    base, case = after(sheet(bond, owed), mixes="duration=10")  # 10.2 years over 1.02
    assert abs(case["simulation"]["scr"]["value"]) < 1e-3 * base["simulation"]["scr"]["value"]


def test_a_put_stops_the_loss_at_its_strike():
    base, case = after(shares_and_cash(100), mixes="hedge=100%,strike=90%", shocks="equity=-100%")
    hedged = after(shares_and_cash(100), mixes="hedge=100%,strike=90%")[1]
    assert own_funds(hedged) == pytest.approx(own_funds(base))
    assert own_funds(case) == pytest.approx(100 * hedged["mix"]["equity"] * 0.9 / 1.02 - 70)


@pytest.mark.parametrize("shocks", [(), "equity=0%"])
def test_a_templates_swap_stays_when_its_bonds_are_sold(shocks):
    """With all in cash, only the swap offsets the liabilities' interest rate risk."""
    original = template_sheet()
    case = after(original, mixes="cash=100%", shocks=shocks)[1]
    unhedged = replace(original, positions=(row("cash", 2000), original.positions[-1]))
    bare = assessed(unhedged, only="standard-formula").to_dict()["standard_formula"]["charges"]
    assert case["standard_formula"]["charges"]["market"] < 0.9 * bare["market"]


def test_an_investment_that_is_worth_nil_still_counts():
    swap = row("loan", 0, rating="AAA", flows={1.0: -51.0, 20.0: 50 * 1.02**20})
    original = sheet(*mixed_sheet().positions, swap)
    assert_same_figures(*after(original, mixes="equity=+0%"))


def test_a_sweep_is_its_mixes_without_those_over_100_percent():
    found = stressed(mixed_sheet(), sweep="equity=0%:60%:30%,property=0%:60%:60%")["cases"]
    assert len(found) == 5
    alone = after(mixed_sheet(), mixes="equity=30%,property=60%")[1]
    (swept,) = (case for case in found if case["name"] == "equity=30%,property=60%")
    assert_same_figures(swept["result"], alone)


def test_an_entered_market_charge_is_not_kept_in_silence():
    original = replace(mixed_sheet(), charges=(EnteredCharge("market", 50.0, "Charges!B2"),))
    case = after(original, mixes="equity=50%")[1]
    assert any("Entered charges (market) stay" in text for text in case["warnings"])


def test_trades_and_added_income_are_given_in_money():
    """Lognormal shares are expected to grow by exp(drift + volatility² / 2), and cash by 2%."""
    shares = {"drivers": {"equity": {"log_drift": 0.06, "volatility": 0.2}}}
    options = {"mixes": ["equity=50%", "equity=20%"], "shocks": ["equity=-10%", "loss=1"]}
    cases = stressed(shares_and_cash(), assumptions=shares, **options)["cases"]
    bought = {"equity=50%": 20, "equity=20%": -10}
    for case in cases:
        if case["mix"] is None:
            assert case["trades"] is case["added_income"] is None
            continue
        amount = bought[case["mix"]]
        assert case["trades"] == pytest.approx({"equity": amount, "cash": -amount})
        assert case["added_income"] == pytest.approx(amount * (math.exp(0.08) - 1.02), rel=0.01)

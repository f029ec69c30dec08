"""Where a case does other than it seems to, it says so."""

import math

import pytest
from cases import after, assert_same_figures, optimised, own_funds, shares_and_cash, stressed
from sheets import row, sheet

from solvency import InputError

CASH = row("cash", 100)


def said(result, kind, words):
    return any(words in text for text in result[kind])


@pytest.mark.parametrize("shock", ["spreads=+300bp", "spreads=+300bp,rates=-50bp"])
def test_a_widening_is_not_earned_whether_or_not_a_nominal_is_given(shock):
    bond, nominal = row("corporate bond", 100, maturity=5.0, rating="BBB"), 100 * 1.02**5
    priced = bond._replace(nominal=nominal * math.exp(5 * 0.013))
    results = [after(sheet(b, row("other liability", 80)), shocks=shock)[1] for b in (bond, priced)]
    assert_same_figures(*results)


@pytest.mark.parametrize("factor", ["reserves", "life provisions"])
def test_provisions_with_no_line_take_either_shock(factor):
    _, case = after(sheet(CASH, row("best estimate", 60)), shocks=f"{factor}=+25%")
    assert own_funds(case) == pytest.approx(25)
    assert said(case, "assumed", f"a shock to {factor} moves")


def test_provisions_that_a_shock_leaves_out_are_named():
    rows = row("best estimate", 20, item="Rest"), row("best estimate", 40, line="other motor")
    _, case = after(sheet(CASH, *rows), shocks="reserves=+25%")
    assert own_funds(case) == pytest.approx(30)
    assert said(case, "warnings", 'leaves out "Rest"')


@pytest.mark.parametrize(
    ("shock", "words"), [("property=-20%", "moves nothing"), ("rates.2y=+1%", "every term")]
)
def test_a_shock_that_misses_its_aim_is_warned_of(shock, words):
    _, case = after(sheet(CASH, row("best estimate", 60, duration=5.0)), shocks=shock)
    assert said(case, "warnings", words)


def test_the_largest_issuer_is_named_and_its_shares_count():
    rows = (
        row("equity", 150, issuer="Acme"),
        row("government bond", 900, maturity=5.0, country="DE", issuer="Germany"),
        row("corporate bond", 20, maturity=5.0, rating="A", issuer="Beta"),
    )
    base, case = after(sheet(*rows, row("other liability", 800)), shocks="default=largest")
    assert own_funds(case) - own_funds(base) == pytest.approx(-150)
    assert said(case, "assumed", '"Acme"')


def test_own_funds_and_an_scr_that_vanish_together_reach_no_target():
    found = stressed(sheet(CASH, row("equity", 20), row("other liability", 100)), reverse=True)
    assert found["reverse"]["single_factor"][0] == {
        "factor": "equity",
        "shock": None,
        "return_period": None,
    }


def test_a_bare_decimal_rate_is_offered_as_per_cent():
    with pytest.raises(InputError, match=r"Write \+1% or \+0.01%"):
        stressed(shares_and_cash(), shocks="rates=0.01")


@pytest.mark.parametrize("limit", ["equity<10%", "equity=5%-10%", "equity>5%,cash>90%"])
def test_limits_as_people_write_them(limit):
    found = optimised(shares_and_cash(), min_ratio="150%", limits=limit, scenarios=1024)
    assert found["mix"]["equity"] == pytest.approx(0.10)

"""Reverse stress."""

import math
import re

import pytest
from cases import after, intricate_sheet, shares_and_cash, stressed
from scipy.stats import norm, poisson
from sheets import RATE, row, sheet

import solvency
from solvency import InputError
from solvency.analyses.stress.factors import in_words

DRIFT, VOLATILITY = 0.06, 0.2


def settings(**jumps):
    return {"drivers": {"equity": {"log_drift": DRIFT, "volatility": VOLATILITY} | jumps}}


@pytest.mark.study
def test_each_move_fed_back_gives_the_target_and_the_other_ratio_as_shown():
    original = intricate_sheet()
    asked = stressed(original, reverse="150%", basis="standard-formula", scenarios=8192)["reverse"]
    keys = {"simulation": "scr_ratio", "standard_formula": "standard_formula_scr_ratio"}
    for part, found in (("standard_formula", asked), ("simulation", asked["other_basis"])):
        single = [move for move in found["single_factor"] if move["shock"]]
        assert len(single) >= 3
        periods = [move["return_period"] for move in single if move["return_period"]]
        assert found["return_period"] < min(periods)  # the joint move is the likeliest
        shown = [{key: found["result"][each]["scr_ratio"] for each, key in keys.items()}, *single]
        shocks = [found["shock"], *(move["shock"] for move in single)]
        cases = stressed(original, shocks=shocks, scenarios=8192)["cases"]
        for case, ratios in zip(cases, shown, strict=True):
            assert case["result"][part]["scr_ratio"] == pytest.approx(1.5, abs=0.01), case["name"]
            for each, key in keys.items():
                assert case["result"][each]["scr_ratio"] == pytest.approx(ratios[key], abs=0.01)


def test_one_ratio_is_reversed_where_the_other_is_short_already():
    """The formula charges 39% of the shares, which the simulation takes to be far calmer."""
    calm = settings(volatility=0.1)
    found = stressed(shares_and_cash(100, 65), reverse=True, assumptions=calm)
    assert found["reverse"]["result"]["simulation"]["scr_ratio"] == pytest.approx(1, abs=0.01)
    assert found["reverse"]["other_basis"]["shock"] is None
    assert any("ratio is 90% already" in text for text in found["base"]["warnings"])


@pytest.mark.parametrize(
    ("factor", "words"),
    [
        ("rates.20y", "The 20-year interest rate"),
        ("spreads.BB", "Spreads of debt rated BB"),
        ("spreads.IT", "Government spread of IT"),
        ("currency.USD", "Value of USD"),
        ("gold", "Price of gold"),
    ],
)
def test_factors_are_named_in_plain_words(factor, words):
    assert in_words(factor) == words


@pytest.mark.parametrize("target", [1.0, 1.5])
def test_the_return_period_of_one_lognormal_risk(target):
    """All in shares, the SCR is L (1/g − 1) whatever their price, with g the 0.5% growth."""
    scr = 50 * (1.02 / math.exp(DRIFT + VOLATILITY * norm.ppf(0.005)) - 1)
    price = (50 + target * scr) / 100
    period = 1 / norm.cdf((math.log(1.02 * price) - DRIFT) / VOLATILITY)
    found = stressed(shares_and_cash(100, 50), reverse=target, assumptions=settings())["reverse"]
    assert found["return_period"] == pytest.approx(period, rel=0.01)
    assert found["single_factor"][0]["return_period"] == pytest.approx(period, rel=0.01)


def test_jumps_count_in_the_return_period():
    jumps = settings(jump_rate=0.1, jump_mean=-0.3, jump_volatility=0.1)
    found = stressed(shares_and_cash(100, 25), reverse=True, assumptions=jumps)["reverse"]
    fall = math.log(1.02 * (1 + float(found["shock"].partition("=")[2][:-1]) / 100))
    chance = sum(
        poisson.pmf(n, 0.1) * norm.cdf(fall, DRIFT - 0.3 * n, math.sqrt(VOLATILITY**2 + 0.01 * n))
        for n in range(12)
    )
    assert found["return_period"] == pytest.approx(1 / chance, rel=0.01)


def test_a_median_year_may_be_bad_enough():
    original, falling = shares_and_cash(100, 40), settings(log_drift=-0.1)
    today = after(original, shocks="equity=0%", assumptions=falling)[0]["simulation"]["scr_ratio"]
    found = stressed(original, reverse=0.95 * today, assumptions=falling)["reverse"]
    assert 1 < found["return_period"] < 2
    assert found["result"]["simulation"]["scr_ratio"] == pytest.approx(0.95 * today, abs=0.01)


def test_a_level_that_no_market_move_reaches_is_said():
    found = stressed(shares_and_cash(1, 10), reverse=True)
    assert found["reverse"]["shock"] is None
    assert any("No joint move" in text for text in found["base"]["warnings"])


@pytest.mark.parametrize(
    ("original", "words"),
    [(shares_and_cash(100, 90), "already"), (sheet(row("cash", 9)), "there is no SCR")],
)
def test_nothing_to_reverse(original, words):
    with pytest.raises(InputError, match=words):
        stressed(original, reverse=True)


def test_a_period_that_no_law_gives_is_not_called_rare():
    result = solvency.stress(shares_and_cash(), reverse="20%", curve=RATE, scenarios=4096)
    assert re.search(r"<td>Other losses<.*not estimated", result._repr_html_())

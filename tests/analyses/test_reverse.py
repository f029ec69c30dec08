"""Reverse stress."""

import math
import re

import pytest
from cases import after, intricate_sheet, shares_and_cash, stressed
from scipy.stats import norm, poisson
from sheets import RATE, row, sheet

import solvency
from solvency import InputError

DRIFT, VOLATILITY = 0.06, 0.2


def settings(**jumps):
    return {"drivers": {"equity": {"log_drift": DRIFT, "volatility": VOLATILITY} | jumps}}


@pytest.mark.parametrize("basis", ["simulation", "standard-formula"])
def test_each_move_fed_back_gives_the_target(basis):
    original = intricate_sheet()
    found = stressed(original, reverse="150%", basis=basis, scenarios=8192)["reverse"]
    shocks = [found["shock"], *(m["shock"] for m in found["single_factor"] if m["shock"])]
    assert len(shocks) >= 4
    for case in stressed(original, shocks=shocks, scenarios=8192)["cases"]:
        ratio = case["result"][basis.replace("-", "_")]["scr_ratio"]
        assert ratio == pytest.approx(1.5, abs=0.01), case["name"]


def test_the_joint_move_is_likelier_than_any_single_one():
    found = stressed(intricate_sheet(), reverse="150%")["reverse"]
    periods = [m["return_period"] for m in found["single_factor"] if m["return_period"]]
    assert found["return_period"] < min(periods)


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
    assert re.search(r"<td>Loss<.*not estimated", result._repr_html_())

"""Shares, implied volatility and tail dependence, against closed forms and other libraries."""

import math

import numpy as np
import pytest
from scipy import stats
from sheets import RATE, assert_within_error, assessed, row, sheet

import solvency
from solvency.analyses.preparation import prepare
from solvency.analyses.stress.shocked_insurer import shocked
from solvency.analyses.stress.shocks import shocks_of
from solvency.inputs.cases import case_of
from solvency.market.risks import Risk
from solvency.problems import Notes
from solvency.readers.workbook.assumptions import settings_of
from solvency.scenarios.copula import student_scores

QUICK = {"only": "simulation", "scenarios": 4096}
OWED = row("other liability", 80)
WORST = stats.norm.ppf(0.005)
NAMED = {"drivers": {"equity": {"volatility": 0.2, "own_volatility": 0.3}}}


def prepared(*rows, **settings):
    return prepare(sheet(*rows), curves=RATE, settings=settings_of(settings, "assumptions"))


def drawn(model, count):
    return model.scores(np.random.default_rng(0).standard_normal((model.dimension, count)))


def test_joint_jumps_give_merton_s_law_with_their_mean_taken_off():
    law = {"log_drift": 0.05, "volatility": 0.1, "jump_rate": 0.4, "jump_mean": -0.2}
    law |= {"jump_volatility": 0.15, "jumps": "joint"}
    model = prepared(row("equity", 100), drivers={"equity": law}).engine.model
    scores, counts = np.linspace(-4, 4, 17), np.arange(30)[:, None]
    returns = np.log(model.states(scores[None, :]).prices["equity"] * (1 + RATE))
    given = stats.norm(0.05 - 0.2 * (counts - 0.4), np.sqrt(0.1**2 + counts * 0.15**2))
    below = stats.poisson.pmf(counts[:, 0], 0.4) @ given.cdf(returns)
    assert stats.norm.ppf(below) == pytest.approx(scores, abs=1e-4)


def test_a_stated_volatility_gets_no_fitted_parts_and_says_so():
    named = sheet(row("equity", 100, issuer="Mill"), OWED)
    found = assessed(named, {"drivers": {"equity": {"volatility": 0.16}}}, **QUICK)
    worst = math.exp(0.06 + 0.16 * WORST) / (1 + RATE)
    assert_within_error(found.capital.value_at_risk, 100 * (1 - worst))
    assert any("none of the shipped jumps" in text for text in found.assumed)


def test_a_stated_drift_shifts_the_fitted_law():
    scores = np.array([[-3.0, 0.0, 2.0]])
    usual, lower = (
        prepared(row("equity", 1), **settings).engine.model.states(scores).prices["equity"]
        for settings in ({}, {"drivers": {"equity": {"log_drift": 0.02}}})
    )
    assert np.log(usual / lower) == pytest.approx(0.04)


@pytest.mark.parametrize("degrees", [2.0, 6.0, 1000.0])
def test_the_copula_s_tables_give_student_s_scores(degrees):
    scores, mixing = np.random.default_rng(0).uniform(-3.5, 3.5, (2, 500))
    values = scores / np.sqrt(stats.chi2.isf(stats.norm.cdf(mixing), degrees) / degrees)
    exact = stats.norm.ppf(stats.t.cdf(values, degrees))
    assert student_scores(scores, mixing, degrees) == pytest.approx(exact, abs=1e-4)


def test_the_drivers_in_the_copula_s_scope_share_student_tails():
    rows = row("equity", 50), row("property", 50), row("best estimate", 80, line="annuities")
    apart = {"equity": {"property": 0, "life": 0}}
    count, edge = 100_000, stats.norm.ppf(0.05)

    def together(other, **copula):
        model = prepared(*rows, correlations=apart, copula=copula).engine.model
        scores = dict(zip((d.name for d in model.drivers), drawn(model, count), strict=False))
        return np.sum((scores["equity"] < edge) & (scores[other] < edge))

    def student(degrees):
        corner = [stats.t.ppf(0.05, degrees)] * 2
        return stats.multivariate_t(shape=np.eye(2), df=degrees, seed=0).cdf(corner, maxpts=50_000)

    for seen, chance in (
        (together("property"), student(6)),
        (together("longevity", scope="markets"), 0.05**2),
        (together("longevity", family="student"), student(8)),
    ):
        assert abs(seen - count * chance) < 4 * math.sqrt(count * chance)


def test_a_named_share_is_lognormal_with_both_variances_however_its_rows_are_split():
    rows = row("equity", 60, issuer="Mill"), row("equity", 40, item="more", issuer="MILL")
    found = assessed(sheet(*rows, OWED), NAMED, explain=True, **QUICK)
    worst = math.exp(0.06 - 0.3**2 / 2 + math.hypot(0.2, 0.3) * WORST) / (1 + RATE)
    assert_within_error(found.capital.value_at_risk, 100 * (1 - worst))
    (own,) = (risk for risk in found.attribution.risks if risk.name == "Single shares")
    held = 80 + found.capital.scr.value
    assert own.stand_alone == pytest.approx(-held * math.expm1(0.3 * WORST - 0.3**2 / 2), rel=0.01)
    assert "single shares" in found.attribution.story


def test_a_pool_of_small_holdings_has_their_mean_and_variance_on_one_input():
    amounts = np.arange(1.0, 31)
    rows = [row("equity", each, item=f"{each}", issuer=f"Firm {each}") for each in amounts]
    engine = prepared(*rows, **NAMED, named_shares={"most": 0}).engine
    assert engine.model.dimension == 2
    points, weights = np.polynomial.hermite_e.hermegauss(20)
    states = engine.model.states(np.array([0 * points, points]), {Risk.SINGLE_SHARES})
    gains = engine.year_end(states).investments - amounts.sum()
    assert np.average(gains, weights=weights) == pytest.approx(0, abs=1e-9)
    assert np.average(gains**2, weights=weights) == pytest.approx(
        math.expm1(0.09) * amounts @ amounts
    )


def test_a_fund_s_manager_and_an_unnamed_row_bring_no_own_risk():
    model = prepared(row("fund", 50, issuer="Manager"), row("equity", 50)).engine.model
    assert Risk.SINGLE_SHARES not in model.risks


def put(years, volatility=0.25):
    terms = {"strike": 100.0, "underlying_price": 100.0, "quantity": -1.0, "rating": "A"}
    value = -put_price(100, years, volatility)
    return row("put option", value, maturity=years, volatility=volatility, **terms)


def put_price(spot, years, volatility):
    deviation, strike = volatility * math.sqrt(years), 100 / (1 + RATE) ** years
    first = math.log(spot / strike) / deviation + deviation / 2
    return strike * stats.norm.cdf(deviation - first) - spot * stats.norm.cdf(-first)


def test_a_written_put_is_revalued_at_the_volatility_that_comes_with_the_fall():
    settings = {
        "rates": {"factors": []},
        "drivers": {"equity": {"volatility": 0.2}},
        "implied_volatility": {"volatility": 0.4, "reversion": 1.0, "correlation": -1},
    }
    found = assessed(sheet(row("cash", 200), put(3.0), OWED), settings, explain=True, **QUICK)
    volatility = 0.25 * math.exp(-0.4 * WORST * (1 - math.exp(-2)) / 2)
    owed = put_price(100 * math.exp(0.06 + 0.2 * WORST), 2, volatility) / (1 + RATE)
    assert_within_error(found.capital.value_at_risk, owed - put_price(100, 3, 0.25))
    assert "Implied volatility" in [risk.name for risk in found.attribution.risks]


def test_an_option_that_ends_within_the_year_has_no_volatility_risk():
    assert Risk.VOLATILITY not in prepared(row("cash", 200), put(1.0)).engine.model.risks


@pytest.mark.parametrize(("size", "volatility"), [("+20%", 0.3), ("+10pp", 0.35), ("-20pp", 0.05)])
def test_a_volatility_stress_gives_the_insurer_with_that_volatility(size, volatility):
    analysis, notes = prepared(row("cash", 200), put(0.5)), Notes()
    (shock,) = shocks_of(case_of(f"volatility={size}", ""), analysis.insurer, notes)
    assert shock.reaches(analysis.insurer)
    after, same = shocked(analysis, shock), prepared(row("cash", 200), put(0.5, volatility))
    assert after.insurer.totals.basic_own_funds == pytest.approx(
        200 - put_price(100, 0.5, volatility)
    )
    assert after.calculator.result().scr == pytest.approx(same.calculator.result().scr)


def test_a_reverse_stress_counts_a_named_share_s_own_risk():
    def years(**issuer):
        book = sheet(row("cash", 100), row("equity", 100, **issuer), row("other liability", 130))
        options = {"basis": "standard-formula", "curve": RATE, "scenarios": 256}
        return solvency.stress(book, reverse="20%", **options).to_dict()["reverse"]["return_period"]

    named, index = years(issuer="Mill"), years()
    assert 1 < named < index / 20

"""The SCR and MCR against cases that can be solved by hand, at default settings."""

import math

import pytest
from known_cases import (
    LEVELS,
    LIABILITY,
    LOGNORMAL,
    one_payment,
    shares,
    vasicek_factor,
    vasicek_growth,
)
from scipy import stats
from sheets import RATE, assert_within_error, assessed, row, sheet

LARGEST_ERROR = 0.005


def assert_capital(capital, closed_form):
    for name, level in LEVELS.items():
        estimate = getattr(capital, name)
        assert_within_error(estimate, closed_form(level))
        assert estimate.standard_error < LARGEST_ERROR * abs(estimate.value)


def test_lognormal_shares():
    drift, volatility = 0.06, 0.2
    capital = shares(volatility).simulated()

    def growth(level):
        return math.exp(drift - volatility * stats.norm.ppf(level)) / (1 + RATE)

    assert_capital(capital, lambda level: LIABILITY / growth(level) - LIABILITY)
    assert_within_error(capital.value_at_risk, 100 * (1 - growth(0.995)))
    tail = math.exp(drift + volatility**2 / 2) * stats.norm.cdf(stats.norm.ppf(0.01) - volatility)
    assert_within_error(capital.expected_shortfall, 100 * (1 - tail / 0.01 / (1 + RATE)))
    ruin = stats.norm.cdf(math.log(0.8 * (1 + RATE)), drift, volatility)
    assert capital.ruin_probability == pytest.approx(ruin, rel=0.01)


@pytest.mark.parametrize(
    ("rate", "mean", "deviation"), [(0.5, -0.1, 0.15), (0.02, -0.5, 0.05), (3.0, 0.02, 0.1)]
)
def test_shares_with_jumps(rate, mean, deviation):
    case = shares(0.15, rate, mean, deviation)
    assert_capital(case.simulated(), case.capital)


@pytest.mark.parametrize(
    "factor",
    [(0.03, 0.035, 0.3, 0.06), (0.03, 0.1, 0.1, 0.5), (0.05, 0.02, 0.05, 0.12)],
    ids=["Feller holds", "Feller broken", "Feller just broken"],
)
def test_cash_against_one_payment_under_one_factor(factor):
    case = one_payment(*factor)
    assert_capital(case.simulated(), case.capital)


def test_cash_against_one_payment_under_vasicek():
    terms, years = (0.1, 0.01), 15.0
    balance_sheet = sheet(row("cash", 100), row("best estimate", LIABILITY, maturity=years))
    assert_capital(
        assessed(balance_sheet, {"rates": {"factors": [vasicek_factor(*terms)]}}).capital,
        lambda level: LIABILITY * (vasicek_growth(years, stats.norm.ppf(level), *terms) - 1),
    )


def test_a_liability_in_a_foreign_currency():
    balance_sheet = sheet(row("cash", 100), row("other liability", LIABILITY, currency="USD"))
    assert_capital(
        assessed(balance_sheet, LOGNORMAL).capital,
        lambda level: LIABILITY * math.expm1(0.10 * stats.norm.ppf(level)),
    )


def test_reserves_are_lognormal_net_of_reinsurance():
    line = {"line": "motor liability", "maturity": 1.0}
    balance_sheet = sheet(
        row("cash", 100),
        row("reinsurance recoverable", 30, rating="AAA", **line),
        row("best estimate", LIABILITY, **line),
    )
    no_other_risk = {
        "insurance": {"operational": {"non_life_provisions": 0}, "inflation": {"volatility": 0}},
        "credit": {"ratings": {"AAA": {"default_probability": 0}}},
    }
    variance = math.log1p(0.09**2)
    law = stats.lognorm(math.sqrt(variance), scale=math.exp(-variance / 2))
    assert_capital(assessed(balance_sheet, no_other_risk).capital, lambda p: 50 * (law.ppf(p) - 1))


def test_a_pool_of_debtors_follows_vasicek_s_law():
    balance_sheet = sheet(row("cash", 100), row("receivable", 50), row("other liability", 80))

    def closed_form(level):
        scores = stats.norm.ppf([0.01, level])
        return 50 * stats.norm.cdf((scores[0] + math.sqrt(0.24) * scores[1]) / math.sqrt(0.76))

    assert_capital(assessed(balance_sheet).capital, closed_form)


@pytest.mark.parametrize(("rating", "loss"), [("BB", 25.0), ("BBB", 0.0)])
def test_one_debtor_counts_only_if_it_fails_more_than_once_in_200_years(rating, loss):
    owed = row("receivable", 25, rating=rating, issuer="Broker")
    capital = assessed(sheet(row("cash", 100), owed, row("other liability", 80))).capital
    assert capital.scr.value == pytest.approx(loss)
    assert capital.mcr.value == 0


def test_perfectly_correlated_drivers_act_as_one():
    same = {"log_drift": 0.06, "volatility": 0.2}
    balance_sheet = sheet(row("equity", 50), row("property", 50), row("other liability", LIABILITY))
    settings = {
        "drivers": {"equity": same, "property": same},
        "correlations": {"equity": {"property": 1}},
    }
    assert_capital(
        assessed(balance_sheet, settings).capital,
        lambda p: LIABILITY * ((1 + RATE) * math.exp(0.2 * stats.norm.ppf(p) - 0.06) - 1),
    )


def test_the_student_copula_keeps_each_margin_and_joins_the_tails():
    student = LOGNORMAL | {"copula": {"family": "student", "degrees_of_freedom": 3}}
    alone = assessed(sheet(row("equity", 100), row("other liability", 80)), student).capital
    assert_within_error(alone.value_at_risk, 100 - 100 * math.exp(0.06 - 0.2 * 2.5758293) / 1.02)
    both = sheet(row("equity", 50), row("property", 50), row("other liability", 80))
    apart = {"correlations": {"equity": {"property": 0}}}
    gaussian, joined = (
        assessed(both, apart | copula).capital.scr for copula in (LOGNORMAL, student)
    )
    assert joined.value - gaussian.value > 10 * math.hypot(gaussian[1], joined[1])

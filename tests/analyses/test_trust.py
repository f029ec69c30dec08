"""The other models beside the simulated SCR, and the warnings that go with it."""

import math
from statistics import NormalDist

import pytest
from sheets import RATE, assert_within_error, assessed, mixed_sheet, row, sheet

from solvency.analyses import doubts
from solvency.analyses.model_choices import model_choices
from solvency.inputs.sheet import EnteredCharge
from solvency.market.risks import Risk

LAW = {"preset": "formula"}
OWED = row("other liability", 80)


def choices(balance, assumptions):
    found = assessed(balance, assumptions, only="simulation", scenarios=4096)
    return {choice.key: choice.scr for choice in model_choices(found)}


def warnings(balance, assumptions=LAW, **options):
    return " ".join(assessed(balance, assumptions, scenarios=2048, **options).warnings)


def test_with_no_expected_return_shares_earn_the_risk_free_rate():
    found = choices(sheet(row("equity", 100), OWED), LAW)
    fall = math.exp(-(0.2**2) / 2 - 0.2 * NormalDist().inv_cdf(0.995))
    assert found["no_return"].value == pytest.approx(80 / fall - 80, rel=0.005)
    assert found.keys() == {"no_return", "preset"}


def test_each_choice_is_the_run_that_its_setting_gives():
    found = choices(mixed_sheet(), LAW)
    for key, settings in {"copula": LAW | {"copula": {"family": "student"}}, "preset": {}}.items():
        direct = assessed(mixed_sheet(), settings, only="simulation", scenarios=4096)
        assert found[key] == direct.capital.scr


def test_turning_the_correlation_is_setting_its_negative():
    balance = sheet(row("equity", 100), row("best estimate", 80, maturity=15.0))
    turned = LAW | {"correlations": {"equity": {"rates": -0.25}}}
    direct = assessed(balance, turned, only="simulation", scenarios=4096).capital.scr
    assert_within_error(choices(balance, LAW)["correlation"], direct.value)


@pytest.mark.parametrize(("shares", "is_warned"), [(125, False), (200, True)])
def test_a_surplus_at_risk_is_a_warning(shares, is_warned):
    found = warnings(sheet(row("equity", shares), OWED), only="simulation")
    assert ("value at risk" in found) == is_warned


def test_a_negative_scr_is_a_warning():
    sure_gain = LAW | {"drivers": {"equity": {"log_drift": 5 * RATE, "volatility": 0.01}}}
    assert "SCR is negative" in warnings(sheet(row("equity", 100), OWED), sure_gain)


@pytest.mark.parametrize(
    ("rows", "parts", "cause"),
    [
        ([row("equity", 1000)], {}, "surplus assets"),
        ([row("equity", 120, issuer="One"), row("intangible", 200)], {}, "intangible assets"),
        ([row("equity", 120)], {"charges": (EnteredCharge("market", 5, ""),)}, "is entered"),
        ([row("government bond", 100, country="GR", maturity=2.0)], {}, "on government bonds"),
        ([row("equity", 120)], {"charges": (EnteredCharge("ring_fenced", 200, ""),)}, "fenced"),
        ([row("equity", 170)], {"charges": (EnteredCharge("default", 110, ""),)}, "default and"),
    ],
)
def test_methods_that_are_far_apart_get_their_cause(rows, parts, cause):
    owed = OWED._replace(value=80 + sum(each.value for each in rows[1:]))
    assert cause in warnings(sheet(*rows, owed, **parts), {})


def test_every_risk_can_be_named_as_the_cause():
    assert {risk for risks, _ in doubts._CAUSES.values() for risk in risks} == set(Risk)


def test_intangible_assets_are_named_as_riskless():
    found = warnings(sheet(row("equity", 120), row("intangible", 5), OWED), only="simulation")
    assert 'no loss on the intangible assets "intangible"' in found

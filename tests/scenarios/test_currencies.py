"""Exchange rates by their own history, their crosses, and pegs."""

import math

import numpy as np
import pytest
from scipy import stats
from sheets import RATE, assert_within_error, assessed, row, sheet

from solvency.analyses.preparation import prepare
from solvency.assumptions.overlay import default_tree
from solvency.market.risks import Risk
from solvency.problems import InputError
from solvency.readers.workbook.assumptions import settings_of

QUICK = {"only": "simulation", "scenarios": 4096}
FITTED = default_tree()["exchange_rates"]["currencies"]


def model_of(home, codes, *more, **settings):
    rows = [row("cash", 10, item=code, currency=code) for code in codes]
    book = sheet(*rows, *more, company={"currency": home})
    return prepare(book, curves=RATE, settings=settings_of(settings, "assumptions")).engine.model


def covariance(home, codes):
    """Of shares' score, then each currency's logarithm."""
    model = model_of(home, codes, row("equity", 10))
    drivers = {driver.member or driver.name: driver for driver in model.indices}
    matrix = np.zeros((len(codes) + 1, len(model.drivers)))
    for index, name in enumerate(("equity", *codes)):
        if driver := drivers.get(name):
            size = model.indices[driver].volatility if index else 1.0
            matrix[index, model.drivers.index(driver)] = size
    return matrix @ model.correlation @ matrix.T


@pytest.mark.parametrize("home", ["USD", "SEK", "DKK", "HKD", "NGN"])
def test_every_reporting_currency_sees_the_same_market(home):
    codes = ["EUR", "USD", "SEK", "NOK", "DKK", "HKD", "NGN", "TRY"]
    crossing = np.eye(len(codes) + 1)
    crossing[1:, 1 + codes.index(home)] -= 1
    assert covariance(home, codes) == pytest.approx(
        crossing @ covariance("EUR", codes) @ crossing.T
    )


@pytest.mark.parametrize(("code", "entry"), [("TRY", "TRY"), ("NGN", "OTHER")])
def test_a_currency_has_its_own_volatility_or_a_stated_default(code, entry):
    found = assessed(sheet(row("cash", 100, currency=code)), **QUICK)
    fall = math.expm1(FITTED[entry]["volatility"] * stats.norm.ppf(0.005))
    assert_within_error(found.capital.value_at_risk, -100 * fall)
    assert any(f"no history of {code}" in text for text in found.assumed) is (entry == "OTHER")


def test_all_currencies_together_need_no_repair_of_the_correlations():
    others = row("equity", 10), row("property", 5), row("corporate bond", 9, rating="A", duration=5)
    model = model_of("PLN", ["EUR", "HKD", "AED", *FITTED.keys() - {"OTHER"}], *others)
    assert not model.notices


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"drivers": {"currency": {"volatility": 0.2}}}, (0.2, 0.2, 0.2, 0.0015)),
        ({"preset": "formula"}, (0.1, 0.1, 0.1, 0.0015)),
        (
            {
                "drivers": {"try": {"log_drift": 0, "volatility": 0.3}},
                "pegs": {"HKD": 0.02, "DKK": 0.01},
                "exchange_rates": {"currencies": {"ngn": {"volatility": 0.5}}},
            },
            (0.3, 0.02, 0.5, 0.01),
        ),
    ],
)
def test_what_the_user_states_is_the_law(settings, expected):
    codes = ("TRY", "HKD", "NGN", "DKK")
    laws = model_of("EUR", codes, **settings).currencies.laws
    assert [laws[code].volatility for code in codes] == pytest.approx(expected)


def test_stated_correlations_win():
    assert model_of("EUR", ["USD", "GBP"], correlations={"currency.currency": 0.1}).correlation[
        0, 1
    ] == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("home", "anchor", "peg"), [("DKK", "EUR", 0.0015), ("HKD", "USD", 0.0043)]
)
def test_a_pegged_liability_matched_in_its_anchor_risks_only_the_peg(home, anchor, peg):
    terms = {"maturity": 15.0, "country": "DE" if anchor == "EUR" else "US", "rating": "AAA"}
    book = sheet(
        row("government bond", 100, currency=anchor, **terms),
        row("best estimate", 100, maturity=15.0),
        company={"currency": home},
    )
    shared, free = (
        assessed(book, {"exchange_rates": {"anchors": {home: each}}}, **QUICK)
        for each in (anchor, "none")
    )
    # The rates' move scales the amount that is open, by about a tenth either way.
    assert shared.capital.value_at_risk.value == pytest.approx(258 * peg, rel=0.1)
    assert free.capital.value_at_risk.value > 10
    assert any(f"{home} is pegged to {anchor}" in text for text in shared.assumed)


def test_the_formula_preset_gives_a_pegged_currency_its_own_rates():
    bonds = (row("government bond", 9, item=c, currency=c, maturity=5.0) for c in ("DKK", "EUR"))
    model = model_of("EUR", [], *bonds, preset="formula")
    assert {each.member for each in model.drivers if each.risk is Risk.INTEREST} == {"DKK", "EUR"}


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"currencies": {"USD": {"shares": 0.9}}}, "squares add up"),
        ({"anchors": {"USD": "EUR"}}, "is one itself"),
        ({"anchors": {"ISK": "GBP"}}, "'GBP'"),
    ],
)
def test_impossible_terms_are_refused(settings, cause):
    with pytest.raises(InputError, match=cause):
        model_of("EUR", ["USD"], exchange_rates=settings)

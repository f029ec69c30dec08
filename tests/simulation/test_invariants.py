import math
from dataclasses import replace

import pytest
from sheets import EXAMPLES, STANDARD_ERRORS, assessed, example, mixed_sheet, row, sheet

import solvency
from solvency import cores

FEW = 16384


@pytest.fixture(scope="module")
def base():
    return assessed(mixed_sheet(), scenarios=FEW, explain=True)


def scr_of(positions):
    changed = replace(mixed_sheet(), positions=tuple(positions))
    return assessed(changed, scenarios=FEW).capital.scr


def assert_alike(one, other):
    assert abs(one[0] - other[0]) <= STANDARD_ERRORS * math.hypot(one[1], other[1])


@pytest.mark.parametrize("scale", [2, 1e-3, 1e9])
def test_capital_is_proportional_to_the_amounts(base, scale):
    scaled = assessed(mixed_sheet(scale), scenarios=FEW).capital
    assert scaled.scr.value == pytest.approx(scale * base.capital.scr.value, rel=1e-7)
    assert scaled.scr_ratio == pytest.approx(base.capital.scr_ratio, rel=1e-7)


def test_splitting_every_row_in_two_changes_nothing(base):
    halves = [p._replace(value=p.value / 2) for p in mixed_sheet().positions for _ in range(2)]
    assert scr_of(halves).value == pytest.approx(base.capital.scr.value, rel=1e-7)


def test_the_order_of_the_rows_changes_nothing(base):
    assert scr_of(mixed_sheet().positions[::-1]).value == pytest.approx(
        base.capital.scr.value, rel=1e-7
    )


def test_subordinated_debt_is_no_liability_in_the_ruin_equation(base):
    assert scr_of(mixed_sheet().positions[:-1]) == base.capital.scr


def test_the_figures_are_the_same_on_any_number_of_cores(base, monkeypatch):
    for count in (1, 5):
        monkeypatch.setattr(cores, "cores", lambda count=count: count)
        again = assessed(mixed_sheet(), scenarios=FEW, explain=True)
        assert again.to_dict() == base.to_dict()
        assert again.attribution == base.attribution


def test_another_seed_differs_by_no_more_than_the_errors_allow(base):
    other = assessed(mixed_sheet(), scenarios=FEW, seed=2).capital
    for name in ("scr", "mcr", "value_at_risk", "expected_shortfall"):
        assert getattr(other, name) != getattr(base.capital, name)
        assert_alike(getattr(other, name), getattr(base.capital, name))


@pytest.mark.parametrize("name", EXAMPLES)
def test_contributions_add_up_to_the_scr(name):
    found = assessed(solvency.load(example(name)), curves=None, scenarios=FEW, explain=True)
    shares = found.attribution
    for parts in (shares.risks, shares.types, shares.positions):
        total = math.fsum(part.contribution for part in parts)
        assert total == pytest.approx(found.capital.scr.value, rel=1e-6)
    assert shares.diversification < 0


def test_normal_risks_contribute_in_proportion_to_their_covariance_with_the_total():
    """Two insurance risks with no skew, of 30 and 40 alone and correlated by a quarter."""
    insurance = {
        "skew": {"longevity": 0, "expense": 0},
        "life": {"annuities": {"longevity": 0.03, "expense": 0.04}},
        "operational": {"life_provisions": 0},
    }
    rows = row("cash", 1100), row("best estimate", 1000, line="annuities", maturity=1.0)
    settings = {"insurance": insurance, "copula": {"family": "gaussian"}}
    found = assessed(sheet(*rows), settings, explain=True)
    total = math.sqrt(30**2 + 40**2 + 2 * 0.25 * 30 * 40)
    longevity, expense = found.attribution.risks
    assert (longevity.stand_alone, expense.stand_alone) == pytest.approx((30, 40), rel=0.01)
    assert longevity.contribution == pytest.approx(30 * (30 + 0.25 * 40) / total, rel=0.01)
    assert expense.contribution == pytest.approx(40 * (40 + 0.25 * 30) / total, rel=0.01)


def test_the_story_of_a_lone_risk_is_its_own_quantile():
    shares = sheet(row("equity", 100), row("other liability", 80))
    found = assessed(shares, {"preset": "formula"}, explain=True)
    (move,) = found.attribution.moves
    assert move.average == pytest.approx(math.expm1(0.06 - 0.2 * 2.5758), rel=1e-3)
    assert "listed equities lose 37%" in found.attribution.story

"""Entered figures that cannot be right, and stand-ins that must be told."""

import pytest
from sheets import assessed, row, sheet

from solvency import InputError
from solvency.inputs.sheet import EnteredCharge

ADJUSTMENTS = ("adjustment.deferred_taxes", "adjustment.technical_provisions")


def formula(*rows, **parts):
    balance_sheet = sheet(row("property", 400), row("other liability", 80), *rows, **parts)
    return assessed(balance_sheet, only="standard-formula")


@pytest.mark.parametrize("key", ADJUSTMENTS)
def test_an_adjustment_beyond_the_loss_is_refused(key):
    with pytest.raises(InputError, match=r"B2 .* is 900, but the loss that it absorbs is only 100"):
        formula(charges=(EnteredCharge(key, 900, "B2"),))


@pytest.mark.parametrize("key", ADJUSTMENTS)
def test_an_adjustment_beyond_the_law_s_bound_is_used_with_a_warning(key):
    found = formula(charges=(EnteredCharge(key, 50, "B2"),))
    assert found.legal.formula.scr == pytest.approx(50)
    assert any(key in text for text in found.warnings)


def test_tax_relief_within_the_rate_passes():
    found = formula(charges=(EnteredCharge(ADJUSTMENTS[0], 25, "B2"),), company={"tax_rate": 0.25})
    assert not any("adjustment" in text for text in found.warnings)


def test_a_floor_in_another_unit_is_warned_of():
    found = formula(company={"unit": 1000.0, "mcr_floor": 4e6})
    assert any("Give mcr floor in the same unit" in text for text in found.warnings)


@pytest.mark.parametrize(
    ("kind", "words"),
    [("fund", "type 2 equity"), ("unit-linked assets", "type 2 equity"), ("deposit", "no term")],
)
def test_what_the_formula_takes_a_bare_row_for_is_told(kind, words):
    assert any(words in text and f'"{kind}"' in text for text in formula(row(kind, 50)).assumed)


@pytest.mark.parametrize(("value", "is_doubted"), [(100, False), (88, True)])
def test_a_price_that_belies_the_rating_is_warned_of(value, is_doubted):
    bond = row("corporate bond", value, maturity=2.0, coupon=0.03, nominal=100.0, rating="BBB")
    assert any("unusual spread" in text for text in formula(bond).warnings) == is_doubted

import datetime
import math

import pytest
from sheets import RATE, assessed, legal, row, sheet

from solvency import InputError
from solvency.analyses.preparation import prepare
from solvency.notices import texts
from solvency.readers.workbook.assumptions import settings_of
from solvency.reporting.capital import s2201

LATER = {"date": datetime.date(2027, 3, 31), "volatility_adjustment": True}
OWED = row("best estimate", 0, line="annuities", flows={10.0: 100.0}, is_blank=True)
WORTH = 100 / (1 + RATE) ** 10


def prepared(*rows, curves=RATE, company=LATER, rules=None, **terms):
    terms = {f"volatility_adjustment.{key.replace('_EUR', '.EUR')}": v for key, v in terms.items()}
    given = sheet(*rows, company=company)
    return prepare(given, curves=curves, settings=settings_of(terms, "a.toml"), rules=rules)


def size(*rows, **options):
    """In basis points."""
    market = prepared(*rows, **options).insurer.market
    curves = market.curves[market.provisions_key("EUR")], market.basic("EUR")
    return 1e4 * math.expm1(float(curves[1].log_discount(1) - curves[0].log_discount(1)))


@pytest.mark.parametrize(("held", "expected"), [(0, 0), (0.4, 34), (1, 85), (3, 85)])
def test_the_ratio_is_the_share_of_the_payments_that_bonds_match(held, expected):
    bond = row("government bond", held * WORTH, maturity=10.0)
    assert size(bond, row("equity", 500), OWED, spread_EUR=0.01) == pytest.approx(expected)


def test_a_floating_note_counts_to_its_maturity_and_a_fund_by_its_parts():
    note = row("corporate bond", WORTH / 2, maturity=10.0, next_fixing=0.25, rating="AAA")
    direct = size(note, OWED, spread_EUR=0.01)
    assert 0.85 * 42.5 < direct < 42.5  # its coupons shorten it
    assert size(row("fund", note.value, holdings=(note,)), OWED, spread_EUR=0.01) == direct


def test_bonds_in_another_currency_do_not_count():
    bond = row("government bond", WORTH, maturity=10.0, currency="USD")
    assert size(bond, OWED, spread_EUR=0.01) == 0


def test_a_best_estimate_that_does_not_fall_has_a_ratio_of_one():
    income = row("best estimate", 0, line="life", flows={10.0: -100.0}, is_blank=True)
    assert size(row("cash", 9), income, spread_EUR=0.01) == pytest.approx(85)


def test_the_spread_is_read_from_the_published_adjustment():
    assert size(OWED, curves=None, sensitivity_ratio_EUR=1) == pytest.approx(round(14 * 85 / 65))


def test_the_user_can_set_each_part():
    assert size(OWED, spread_EUR=0.01, sensitivity_ratio_EUR=0.6) == pytest.approx(51)
    assert size(OWED, size_EUR=0.002) == pytest.approx(20)
    assert size(OWED, spread_EUR=0.01, rules="2016") == pytest.approx(65 / (1 + RATE))


def test_the_country_add_on_is_phased_in():
    terms = {"spread_EUR": 0.005, "sensitivity_ratio_EUR": 1, "country_spread": 0.0145}
    assert size(OWED, **terms) == pytest.approx(round(0.85 * (50 + 145 - 65)), abs=1)
    assert size(OWED, **terms, country_debt_share=0.75 / 1.45) == pytest.approx(76.5, abs=0.51)
    assert size(OWED, **terms, country_debt_share=0.4) == pytest.approx(42.5, abs=0.51)


def test_settings_that_are_unused_or_in_per_cent_are_named():
    unused = prepared(OWED, company={}, size_EUR=0.002).notices
    assert "settings for EUR are not used" in " ".join(texts(unused, "warning"))
    with pytest.raises(InputError, match="at most"):
        prepared(OWED, spread_EUR=0.5)


def test_its_impact_is_the_difference_from_a_run_without_it():
    rows = row("government bond", 150, duration=4.0), OWED, row("risk margin", 0, is_blank=True)
    found = assessed(
        sheet(*rows, company={"volatility_adjustment": True}), curves=None, only="standard-formula"
    )
    bare = assessed(sheet(*rows), curves=None, only="standard-formula")
    assert found.totals.risk_margin == pytest.approx(bare.totals.risk_margin)
    cells = s2201.filled(found.legal.adjustment_impact).amounts
    before, after = found.legal.to_dict(), bare.legal.to_dict()
    for code, key in {"R0050": "eligible_own_funds", "R0090": "scr", "R0110": "mcr"}.items():
        assert cells[code, "C0010"] == before[key]
        assert cells[code, "C0070"] == pytest.approx(after[key] - before[key])
    rise = bare.totals.best_estimate - found.totals.best_estimate
    assert cells["R0010", "C0070"] == pytest.approx(rise) == -cells["R0020", "C0070"]
    assert rise > 0
    assert "volatility_adjustment_impact" not in legal(sheet(*rows))

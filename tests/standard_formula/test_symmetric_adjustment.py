import datetime

import pytest
from sheets import RATE, assessed, row, sheet

from solvency.analyses.preparation import prepare
from solvency.analyses.stress.shocked_insurer import shocked
from solvency.analyses.stress.shocks import ALL, Shock

KNOWN = datetime.date(2026, 6, 30)


def result(*rows, rules=None, **company):
    given = sheet(*rows or [row("equity", 1000)], company=company)
    return assessed(given, only="standard-formula", rules=rules)


def test_a_blank_takes_the_shipped_figure_and_names_its_source():
    found = result(date=KNOWN)
    assert found.legal.formula.scr == pytest.approx(390 + 89.4)
    assert "8.94%, EIOPA's figure" in " ".join(found.assumed)
    assert result(date=KNOWN, symmetric_adjustment=0.0).legal.formula.scr == pytest.approx(390)


@pytest.mark.parametrize(("rules", "ends"), [("2016", "290 and 490"), ("2027", "260 and 520")])
def test_any_other_date_gets_the_range_between_the_limits(rules, ends):
    found = result(date=KNOWN - datetime.timedelta(1), rules=rules)
    assert found.legal.formula.scr == pytest.approx(390)
    assert f"lies between {ends}" in " ".join(found.warnings)


def test_shares_that_take_no_adjustment_get_no_warning():
    assert "symmetric" not in " ".join(result(row("participation", 1000)).warnings)


def test_one_at_the_old_limit_may_be_larger_from_2027():
    assert "before the cut" in " ".join(result(symmetric_adjustment=0.1).assumed)


@pytest.mark.parametrize(("rules", "limit"), [("2016", 0.1), ("2027", 0.13)])
def test_the_shipped_figure_follows_a_stress_to_the_limit(rules, limit):
    today = prepare(sheet(row("equity", 1000), company={"date": KNOWN}), curves=RATE, rules=rules)
    fallen = shocked(today, Shock("", equities={ALL: -0.5}))
    assert fallen.calculator.result().scr == pytest.approx(500 * (0.39 - limit))

import datetime

import pytest
from published import read_sheets
from sheets import RATE, assessed, legal, row, sheet

from solvency.analyses.assessment import assess
from solvency.analyses.preparation import prepare
from solvency.law.rulebook import in_force
from solvency.problems import InputError
from solvency.readers.workbook.assumptions import read_settings

BOND = sheet(row("corporate bond", 100, duration=7.0, rating="A"), row("property", 100))


def test_the_date_picks_the_rulebook():
    assert [in_force(datetime.date(2027, 1, day)) for day in (29, 30)] == ["2016", "2027"]


def test_a_toml_file_overrides_one_rulebook_or_both(tmp_path):
    path = tmp_path / "law.toml"
    path.write_text(
        "[law.2027]\nproperty.shock = 0.4\n[law]\nproperty.shock = 0.3\n"
        "spread.bond.step_2.base.5 = 0.1\n"
    )
    for rules, shock in (("2016", 30), ("2027", 40)):
        analysis = prepare(BOND, curves=RATE, settings=read_settings(path), rules=rules)
        charges = analysis.calculator.result().to_dict()["charges"]
        assert charges["market.property"] == pytest.approx(shock)
        assert charges["market.spread"] == pytest.approx(10 + 2 * 0.7)


def test_the_assumptions_sheet_overrides_and_the_user_is_told():
    read = read_sheets(
        {
            "Balance sheet": [
                ["item", "type", "value", "maturity"],
                ["B", "government bond", 100, 1],
            ],
            "Assumptions": [
                ["key", "value"],
                ["law.2016.interest.up.relative.1", "100%"],
                ["law.2027.interest.up.absolute.1", 0.03],
            ],
        }
    )
    found = assess(prepare(read, curves=RATE), only="standard-formula")
    assert found.legal.formula.charges["market"].amount == pytest.approx(100 - 102 / 1.04)
    assert "interest.up.relative.1 and interest.up.absolute.1" in " ".join(found.warnings)


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("property.shok", 0.2, 'Did you mean "property.shock"'),
        ("property.shock", 25, "must be a decimal"),
        ("property.shock", -0.25, "cannot be negative"),
        ("property.shock", "high", "should be a number"),
        ("2016.interest.floor.1", -0.01, "is not a figure"),
        ("concentration.unrated_step", 7, "from 0 to 6"),
        ("default.type_1.variance_between", 0, "at least 1"),
        ("correlation.market_down.spread.equity", -1, "cannot hold"),
    ],
)
def test_a_bad_override_is_refused(key, value, message):
    with pytest.raises(InputError, match=message):
        legal(BOND, {f"law.{key}": value})


def test_only_the_figures_used_are_named():
    found = assessed(BOND, only="standard-formula", rules="2027").legal.figures
    evidence = {figure.key: figure.evidence for figure in found}
    assert evidence["risk_margin.decay"] == "one_source"
    assert "property.shock" in evidence
    assert "currency.shock" not in evidence

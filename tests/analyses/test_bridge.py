"""One answer under each rulebook, and a name for every step between them."""

import datetime
from dataclasses import replace

import pytest
from cases import template_sheet
from sheets import EXAMPLES, RATE, assessed, example, legal, mixed_sheet, row, sheet

import solvency
from solvency.analyses.filing import filing
from solvency.analyses.preparation import prepare
from solvency.inputs.lines import LINES
from solvency.inputs.sheet import CurvePoints, Underwriting
from solvency.law.causes import cause_of, causes
from solvency.law.rulebook import _shipped, rulebooks
from solvency.standard_formula.calculator import Calculator

LATER = datetime.date(2027, 6, 30)


def with_company(given, **fields):
    return replace(given, company=replace(given.company, **fields))


def standing(analysis):
    formula = analysis.calculator.result()
    return formula.own_funds.for_scr.total, formula.scr


def assert_one_answer(given):
    runs = [prepare(given, rules=rules) for rules in ("2016", "2027")]
    usual = next(run for run in runs if run.rules is run.as_given.rules)
    steps = filing(usual).bridge
    for step, run in zip((steps[0], steps[-1]), runs, strict=True):
        assert step[1:] == pytest.approx(standing(run), rel=1e-11)


@pytest.mark.parametrize("name", [*EXAMPLES, "hedged", "minimal.csv"])
def test_each_example_ends_where_its_bridge_does(name):
    assert_one_answer(solvency.load(example(name)))


@pytest.mark.parametrize("make", [mixed_sheet, template_sheet])
@pytest.mark.parametrize("date", [datetime.date(2025, 12, 31), LATER])
def test_so_it_does_with_the_volatility_adjustment_and_from_a_later_date(make, date):
    assert_one_answer(with_company(make(), date=date, volatility_adjustment=True))


def test_every_figure_has_a_named_cause_and_the_causes_make_the_whole_change():
    old, new = rulebooks()[0].values()
    assert all(cause_of(key) for name in ("2016", "2027") for key in _shipped(name))
    rules = old
    for cause in causes(old, new):
        rules = rules.adopting(new, cause.keys, cause.methods)
    assert (rules.differences(new), rules.revised) == ([], new.revised)


def test_each_step_is_a_whole_restatement_under_the_rules_adopted_so_far():
    given = mixed_sheet(1e5)
    pool = row("securitisation", 4e6, rating="A", duration=3.0, legal_class="sts senior")
    given = replace(given, positions=(*given.positions, pool))
    analysis = prepare(with_company(given, volatility_adjustment=True, symmetric_adjustment=0.12))
    steps = {step.cause: step for step in filing(analysis).bridge}
    assert {"Volatility adjustment", cause_of("equity.symmetric_adjustment_limit")} < steps.keys()
    (rules, new), step = analysis.books.values(), steps["2016 rules"]
    for cause in causes(rules, new):
        if cause.keys or cause.name in steps:
            rules = rules.adopting(new, cause.keys, cause.methods)
            formula = Calculator(analysis.as_given.restated(rules).insurer, rules).result()
            step = steps.get(cause.name, step)
            assert step[1:] == pytest.approx((formula.own_funds.for_scr.total, formula.scr)), cause


def test_a_users_own_figure_is_a_step_of_its_own():
    *_, before, last = legal(sheet(row("property", 100)), {"law.2027.property.shock": 0.3})[
        "bridge"
    ]
    assert (last["cause"], last["scr"] - before["scr"]) == ("Property shock", pytest.approx(5))


def test_the_balance_sheet_shows_each_margin_restated_for_its_own_run_off():
    def margins(rules, **blank):
        rows = [row("cash", 300), row("best estimate", 100, line="other motor", maturity=1.0)]
        rows += [row("best estimate", 100, line="annuities")]
        rows += [row("risk margin", 6, line=line, **blank) for line in ("non-life", "life")]
        return [
            r.value for r in prepare(sheet(*rows), curves=RATE, rules=rules).sheet.positions[3:]
        ]

    ours = margins("2027", is_blank=True)[1] / margins("2016", is_blank=True)[1]
    assert margins("2027") == pytest.approx([4.75, 6 * ours])
    assert ours < 0.96 * 4.75 / 6


def test_provisions_and_recoverables_keep_their_payments_and_bonds_their_value():
    flows, curve = {50.0: 100.0}, (CurvePoints(None, (1.0, 20.0), (0.01, 0.01)),)
    old, new = (
        prepare(sheet(row("cash", 1)), curves=curve, rules=rules).insurer.market.basic("EUR")
        for rules in ("2016", "2027")
    )
    value = 100 * float(old.discount(50))
    rows = [
        row(kind, value, line="annuities", flows=flows)
        for kind in ("best estimate", "reinsurance recoverable")
    ]
    found = prepare(
        sheet(*rows, row("government bond", value, flows=flows)), curves=curve, rules="2027"
    )
    expected = [100 * float(new.discount(50))] * 2 + [value]
    assert expected[0] > 1.02 * value
    assert [each.value for each in found.sheet.positions] == pytest.approx(expected)
    assert found.insurer.ledger.by_holding() == pytest.approx(expected)


def test_a_lower_margin_does_not_lower_the_risks_that_a_template_reads_from_it():
    given, margin = template_sheet(), row("risk margin", 40, line="life", template_row="R0680")
    given = replace(given, positions=(*given.positions, margin))
    old, new = (prepare(given, curves=RATE, rules=r).insurer for r in ("2016", "2027"))
    assert new.totals.risk_margin < 0.8 * old.totals.risk_margin
    assert new.lines == old.lines


def test_provisions_on_the_underwriting_sheet_move_with_those_of_their_line():
    line = LINES["general liability"]
    given = sheet(
        row("government bond", 200, duration=9.0),
        row("best estimate", 100, line=line.name, duration=6.0),
        underwriting=(Underwriting(line, 10.0, claims_provision=80.0),),
        company={"volatility_adjustment": True},
    )
    found = prepare(given, rules="2027").insurer.lines[line]
    assert found.gross < 100
    assert found.rows[0].claims_provision == pytest.approx(0.8 * found.gross)


def test_a_margin_that_cannot_be_restated_is_named():
    given = sheet(row("cash", 200), row("best estimate", 100, line="annuities"))
    notes = assessed(given, only="standard-formula").legal.bridge_approximations
    assert "shows no risk margin" in " ".join(notes)

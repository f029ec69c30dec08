"""The legal chapters and the templates agree with the result, and add up."""

from dataclasses import replace
from functools import cache

import pytest
from published import read_sheets
from recalculation import Recalculation
from report_cases import example, frames, stored_workbook, template_cells

import solvency
from solvency.api.reports import capital_document
from solvency.assumptions.schema import Report
from solvency.inputs.sheet import EnteredCharge, Setting
from solvency.law.rulebook import WEAK_EVIDENCE
from solvency.reporting.render.html import fragment_html


@cache
def book_of(name, *, formulas=False):
    """With the template that has to be asked for."""
    found = example(name)
    asked = found.assumptions.model_copy(update={"report": Report(simulated_template=True)})
    return stored_workbook(replace(found, assumptions=asked), formulas=formulas)


def filing_of(sheet):
    return solvency.assess(sheet, only="standard-formula")._found.legal


def figures_of(sheet, label):
    return next(row[1:] for row in sheet.iter_rows(values_only=True) if row[0] == label)


@pytest.mark.parametrize(("name", "mcr"), [("composite", "S.28.02.01"), ("non-life", "S.28.01.01")])
def test_our_templates_read_back_with_the_same_totals(name, mcr):
    book, ours = book_of(name), example(name).legal.to_dict()
    assert [sheet for sheet in book.sheetnames if sheet.startswith("S.28")] == [mcr]
    codes = ("S.02.01.02", "S.23.01.01", "S.25.01.21", mcr)
    sheet = read_sheets({code: list(book[code].iter_rows(values_only=True)) for code in codes})
    for key in ("bscr", "scr", "linear_mcr", "mcr", "eligible_own_funds", "eligible_for_mcr"):
        assert sheet.published[key] == pytest.approx(ours[key])
    for key in ("market", "non_life", "operational", "adjustment.deferred_taxes"):
        assert sheet.published[key] == pytest.approx(ours["charges"][key])
    again = replace(sheet, company=example(name).sheet.company)
    formula = filing_of(again).formula
    assert formula.minimum.linear == pytest.approx(ours["linear_mcr"])
    assert formula.own_funds.basic == pytest.approx(example(name).legal.formula.own_funds.basic)


def test_every_formula_of_a_composite_gives_its_stored_value():
    values, formulas = book_of("composite"), book_of("composite", formulas=True)
    Recalculation(formulas).check_against(values)
    for code, *key in (
        ("S.23.01.01", "R0290", "C0020"),
        ("S.25.01.21", "R0220", "C0100"),
        ("S.25.05.21", "R0220", "C0100"),
        ("S.26.01.01", "R0800", "C0060"),
        ("S.28.02.01", "R0560", "C0150"),
    ):
        assert template_cells(formulas[code])[*key].startswith("=")


def test_the_templates_agree_with_each_other():
    book, found = book_of("composite"), example("composite")
    funds, market, simulated = (
        template_cells(book[code]) for code in ("S.23.01.01", "S.26.01.01", "S.25.05.21")
    )
    assert funds["R0130", "C0010"] == pytest.approx(funds["R0760", "C0060"])
    assert simulated["R0220", "C0100"] == pytest.approx(found.simulated.scr_after_tax)
    assert simulated["R0060", "C0100"] == pytest.approx(found.attribution.diversification)
    for row in ("R0210", "R0300", "R0410", "R0620"):
        before = market[row, "C0020"] - market[row, "C0030"]
        for charge, owed in (("C0080", "C0070"), ("C0060", "C0050")):
            after = market[row, "C0040"] - market[row, owed]
            assert before - after == pytest.approx(market[row, charge])
            assert market[row, owed] >= 0


def test_the_bridge_adds_up():
    last = example("composite").legal.bridge[-1]
    total = frames(example("composite"))["bridge"].sum().tolist()
    assert total == pytest.approx([last.own_funds, last.scr, last.own_funds / last.scr])


def test_a_property_shock_traces_to_a_quarter_of_each_building():
    _, _, _, headings, *rows = book_of("composite")["Shock losses"].iter_rows(values_only=True)
    buildings = [row for row in rows if row[1] == "property"]
    assert buildings
    for row in buildings:
        assert row[headings.index("Property")] == pytest.approx(row[2] / 4)
    assert figures_of(book_of("composite")["Rulebook"], "property.shock")[1] == "174"


@pytest.mark.parametrize("whole", [(), ("market", "health"), ("life", "health.slt", "non_life")])
def test_the_comparison_counts_each_risk_once(whole):
    charges = tuple(EnteredCharge(risk, 50_000.0, "Charges") for risk in (*whole, "add_on"))
    sheet = replace(example("composite").sheet, charges=charges)
    found = replace(example("composite"), filing=filing_of(sheet))
    table = frames(found)["comparison"]
    assert table["standard_formula"].sum() == pytest.approx(found.legal.formula.scr)
    assert table["simulation"].sum() == pytest.approx(found.simulated.scr_after_tax)
    if "market" in whole:
        assert table.loc["Market risk, whole", "standard_formula"] == 50_000
        assert "Equity" not in table.index


def test_weak_and_overridden_figures_are_named(ordinary):
    settings = (Setting(("law", "equity", "type_1", "shock"), 0.45, "Assumptions"),)
    found = solvency.assess(replace(ordinary.sheet, settings=settings), rules=2027, scenarios=256)
    found = found._found
    method = next(c for c in capital_document(found).chapters if c.title.startswith("Method"))
    page = fragment_html("", method.blocks)
    assert "<td>equity.type_1.shock" in page
    listed = {row[:2]: row[3] for row in stored_workbook(found)["Rulebook"].values}
    weak = [figure for figure in found.legal.figures if figure.evidence in WEAK_EVIDENCE]
    assert weak
    for key, _, _, evidence in weak:
        assert listed[key, "2027"] == WEAK_EVIDENCE[evidence]
        assert key in page or key.split(".")[1].replace("_", " ") in page

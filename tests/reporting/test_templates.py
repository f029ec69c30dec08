"""Where unusual balance sheets land in the templates."""

from collections import Counter
from dataclasses import replace

import pytest
from published import read_sheets
from report_cases import example, stored_workbook, template_cells

import solvency
from solvency.analyses.assessment import FORMULA, assess
from solvency.analyses.preparation import prepare
from solvency.inputs.s0201 import template_values
from solvency.inputs.s1201 import life_provisions
from solvency.inputs.s1701 import non_life_provisions
from solvency.inputs.types import BEST_ESTIMATE, RECOVERABLE
from solvency.problems import InputError
from solvency.reporting.capital import annex, template_amounts
from solvency.reporting.capital.terms import Terms
from solvency.reporting.document.content import Table

COMPANY = [["field", "value"], ["date", "2025-12-31"], ["unit", 1000]]
CASH = ["Bank", "cash", 900_000, ""]


def sheet_of(*rows, **more):
    positions = [["item", "type", "value", "line"], *rows]
    return read_sheets({"Company": COMPANY, "Balance sheet": positions, **more})


def assessed(sheet):
    return assess(prepare(sheet), only=FORMULA)


def balance_sheet(*rows, **more):
    found = assessed(sheet_of(CASH, *rows, **more))
    return template_values(found.sheet, found.legal.margin.by_line), found


@pytest.mark.parametrize(
    ("line", "margin", "recoverable"),
    [
        ("motor liability", "R0550", "R0290"),
        ("medical expense", "R0590", "R0300"),
        ("health similar to life", "R0640", "R0320"),
        ("annuities", "R0680", "R0330"),
        ("unit-linked", "R0720", "R0340"),
    ],
)
def test_rows_with_no_line_follow_the_only_business(line, margin, recoverable):
    values, _ = balance_sheet(
        ["Claims", "best estimate", 500_000, line],
        ["Margin", "risk margin", 30_000, ""],
        ["Ceded", "reinsurance recoverable", 70_000, ""],
    )
    assert (values[margin], values[recoverable]) == (30_000, 70_000)


@pytest.mark.parametrize(
    "evidence",
    [
        {"Underwriting": [["line", "premium"], ["other motor", 100_000]]},
        {"Charges": [["risk", "amount"], ["non_life.premium_reserve", 100_000]]},
    ],
)
def test_provisions_with_no_line_follow_the_other_sheets(evidence):
    rows = ["Claims", "best estimate", 500_000, ""], ["Margin", "risk margin", 30_000, ""]
    values, _ = balance_sheet(*rows, **evidence)
    assert (values["R0540"], values["R0550"], values["R0600"]) == (500_000, 30_000, 0)


def test_a_composites_one_margin_is_split_as_it_was_worked_out():
    rows = (
        ["Claims", "best estimate", 200_000, "motor liability"],
        ["Pensions", "best estimate", 400_000, "annuities"],
    )
    values, found = balance_sheet(*rows, ["Margin", "risk margin", "", ""])
    by_name = {line.name: amount for line, amount in found.legal.margin.by_line.items()}
    assert values["R0550"] == pytest.approx(by_name["motor liability"])
    assert values["R0680"] == pytest.approx(by_name["annuities"])
    margins = ["Life margin", "risk margin", 1_000, "life"], ["Rest", "risk margin", 9_000, ""]
    values, _ = balance_sheet(*rows, *margins)
    assert (values["R0550"], values["R0680"]) == (9_000, 1_000)


def test_non_life_provisions_add_up_to_the_balance_sheet_by_line():
    values, found = balance_sheet(
        ["Motor", "best estimate", 300_000, "motor liability"],
        ["Fire", "best estimate", 100_000, "fire and property"],
        ["Health", "best estimate", 9_000, "health"],
        ["Pensions", "best estimate", 200_000, "annuities"],
        ["Ceded", "reinsurance recoverable", 40_000, "non-life"],
        ["Margin", "risk margin", 30_000, ""],
        Underwriting=[["line", "premium", "claims provision"], ["fire", 50_000, 70_000]],
    )
    cells, spread, unsplit = non_life_provisions(found.sheet, found.legal.margin.by_line)
    assert (cells["R0160", "C0050"], cells["R0240", "C0050"]) == (300_000, 30_000)
    assert [cells[row, "C0080"] for row in ("R0060", "R0160", "R0240")] == [20_000, 80_000, 10_000]
    assert cells["R0060", "C0180"] + cells["R0160", "C0180"] == values["R0540"] + values["R0580"]
    assert cells["R0280", "C0180"] == pytest.approx(values["R0550"] + values["R0590"])
    assert cells["R0280", "C0050"] + cells["R0280", "C0080"] == pytest.approx(values["R0550"])
    assert "Ceded" in spread and "Health" in unsplit


def test_written_non_life_provisions_read_back():
    found, names = example("composite"), ("S.02.01.02", "S.17.01.02")
    book = stored_workbook(found)
    sheets = {n: [["" if c is None else c for c in row] for row in book[n].values] for n in names}
    again = read_sheets({"Company": COMPANY, **sheets})

    def by_line(sheet):
        amounts = Counter()
        for each in sheet.positions:
            if each.line and not each.line.is_life and each.type in (BEST_ESTIMATE, RECOVERABLE):
                amounts[each.type.name, each.line.name] += each.value
        return dict(amounts)

    assert by_line(again) == pytest.approx(by_line(found.sheet))
    claims = {row.line: row.claims_provision for row in again.underwriting if row.claims_provision}
    business = found.analysis.calculator.business
    assert claims == pytest.approx(
        {k: v.reserve_volume for k, v in business.items() if not k.is_life}
    )
    assert len(claims) > 2


@pytest.mark.parametrize("name", ["life", "composite"])
def test_written_life_provisions_match_the_balance_sheet_and_read_back(name):
    found, names = example(name), ("S.02.01.02", "S.12.01.02")
    book = stored_workbook(found)
    values = {code: value for _, code, value, *_ in book[names[0]].values}
    cells = Counter(template_cells(book[names[1]]))
    for cell, rows in {
        ("R0200", "C0150"): ("R0650", "R0690"),
        ("R0200", "C0030"): ("R0690",),
        ("R0200", "C0210"): ("R0610",),
        ("R0100", "C0150"): ("R0680", "R0720"),
        ("R0080", "C0150"): ("R0330", "R0340"),
    }.items():
        assert cells[cell] == pytest.approx(sum(values[row] for row in rows))
    sheets = {n: [["" if c is None else c for c in row] for row in book[n].values] for n in names}

    def by_column(sheet):
        joined = {
            "discretionary benefits": "with-profit",
            "annuities": "life",
            "protection": "life",
        }
        amounts = Counter()
        for each in sheet.positions:
            if each.line and each.line.is_life and each.type is BEST_ESTIMATE:
                amounts[joined.get(each.line.name, each.line.name)] += each.value
        return dict(amounts)

    again = by_column(read_sheets({"Company": COMPANY, **sheets}))
    assert again == pytest.approx(by_column(found.sheet)) and len(again) > 1


def test_annuities_stem_from_claims_only_where_there_is_no_other_life_business():
    rows = [
        ["Claims", "best estimate", 300_000, "motor liability"],
        ["Annuities", "best estimate", 40_000, "annuities"],
    ]
    for more, column in ([], "C0090"), ([["Savings", "best estimate", 9, "with-profit"]], "C0070"):
        _, found = balance_sheet(*rows, *more)
        assert life_provisions(found.sheet, {}).cells["R0030", column] == 40_000


def test_both_interest_rate_shocks_start_from_the_same_liabilities():
    _, found = balance_sheet(
        ["Guarantees", "best estimate", 600_000, "with-profit"],
        ["Bonuses", "best estimate", 50_000, "discretionary benefits"],
    )
    cells = template_amounts.market_risk(found.legal.formula).amounts
    assert cells["R0110", "C0080"] > cells["R0110", "C0060"] > cells["R0120", "C0080"] == 0
    assert cells["R0110", "C0030"] == cells["R0120", "C0030"] == pytest.approx(650_000)


def test_concentration_shows_the_assets_that_it_is_measured_against():
    rows = [["item", "type", "value", "issuer"], ["Shares", "equity", 700, "Acme"], CASH]
    found = assessed(read_sheets({"Company": COMPANY, "Balance sheet": rows}))
    assert template_amounts.market_risk(found.legal.formula).amounts["R0500", "C0020"] == 700


def test_the_simulated_template_is_there_only_if_asked_for(ordinary):
    def sheets(found):
        blocks = annex.chapter(found, Terms.of(found).money).blocks
        return {block.sheet for block in blocks if isinstance(block, Table)}

    setting = [["key", "value"], ["report.simulated_template", "true"]]
    asked = prepare(sheet_of(CASH, Assumptions=setting)).overlay.assumptions
    assert sheets(replace(ordinary, assumptions=asked)) - sheets(ordinary) == {"S.25.05.21"}


def published(cash, ceded, provisions):
    amounts = {"R0140": 40_000, "R0330": ceded, "R0410": cash, "R0670": provisions, "R0680": 20_000}
    amounts |= {"R0500": 40_000 + ceded + cash, "R0900": provisions + 20_000}
    amounts["R1000"] = amounts["R0500"] - amounts["R0900"]
    rows = [["", "C0010"], *map(list, sorted(amounts.items()))]
    return read_sheets({"Company": COMPANY, "S.02.01.02": rows})


def test_an_overdraft_is_one_warning_in_any_file():
    typed = sheet_of(CASH, ["Current account", "cash", -2_500, ""])
    for sheet in (typed, published(-2_500, 0, 10_000)):
        (text,) = (each for each in assessed(sheet).warnings if "overdraft" in each)
        assert "2,500" in text and "netted against cash" in text


def test_negative_recoverables_may_outweigh_the_assets():
    result = solvency.assess(published(10_000, -80_000, -150_000), scenarios=1024)
    found = result.to_dict()
    assert found["balance_sheet"]["assets"] == -30_000
    assert found["balance_sheet"]["basic_own_funds"] == 100_000
    assert found["standard_formula"]["scr"] > 0
    assert any("recoverables are" in text for text in found["warnings"])
    assert not any("exceeds all the assets" in text for text in found["warnings"])


def test_other_negative_assets_are_still_refused():
    with pytest.raises(InputError, match="The assets add up to"):
        published(-50_000, -80_000, -150_000)

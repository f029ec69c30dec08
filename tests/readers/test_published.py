"""Published templates as an input."""

import math
import random

import pytest
from published import read_sheets, table

from solvency.inputs.totals import Totals
from solvency.problems import InputError

ASSETS = [["R0140", 1800], ["R0290", 60], ["R0330", 40], ["R0410", 100], ["R0500", 2000]]
OWED = [["R0540", 360], ["R0630", 100], ["R0670", 1040], ["R0870", 50], ["R0900", 1550]]
NON_LIFE = {("R0050", "C0020"): 200, ("R0050", "C0030"): 90, ("R0080", "C0020"): 100}
LIFE = {("R0210", "C0050"): 600, ("R0220", "C0050"): 200, ("R0240", "C0050"): 300}
LIFE["R0250", "C0060"] = 9000
OVERALL = {("R0300", "C0070"): 55, ("R0350", "C0070"): 4, ("R0400", "C0070"): 56}
CELLS = NON_LIFE | LIFE | OVERALL
STACKED = [["Minimum capital"], *table(NON_LIFE), [], *table(LIFE), *table(OVERALL)]


def filed(**sheets):
    named = {name.replace("_", "."): rows for name, rows in sheets.items()}
    return {"S.02.01.02": ASSETS + OWED, "S.28.01.01": STACKED} | named


def volumes(sheet, field):
    found = {row.line.name: getattr(row, field) for row in sheet.underwriting}
    return {line: amount for line, amount in found.items() if amount}


def split(sheet, row):
    return {p.line.name: p.value for p in sheet.positions if p.template_row == row}


def refusal(content):
    with pytest.raises(InputError) as caught:
        read_sheets(content)
    (problem,) = caught.value.problems
    return str(problem)


def side_by_side():
    left, right = table(NON_LIFE), table(LIFE | OVERALL)
    left += [[""] * 3] * (len(right) - len(left))
    return [[*one, "", *other] for one, other in zip(left, right, strict=True)]


LAYOUTS = {
    "stacked": {"S.28.01.01": STACKED},
    "labelled": {"s280101 MCR": [[7, "Label 1", *row] if row[1:] else row for row in table(CELLS)]},
    "sheets": {f"S.28.01.01.0{n}": table(part) for n, part in enumerate((NON_LIFE, LIFE, OVERALL))},
    "long": {"S.28.01": [["row", "column", "value"], *([*key, v] for key, v in CELLS.items())]},
    "joined": {"S.28.01": [["_".join(key).lower(), value] for key, value in CELLS.items()]},
    "one row": {"S.28.01": [["".join(key) for key in CELLS], list(CELLS.values())]},
    "transposed": {"S.28.01": list(zip(*table(CELLS), strict=True))},
    "side by side": {"S.28.01": side_by_side()},
    "typed": {"S.28.01": table({k: f"{v:,}".replace(",", ".") for k, v in CELLS.items()})},
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_any_layout_gives_the_same_inputs(read, layout):
    sheet = read({"S.02.01 assets": ASSETS, "S.02.01 liabilities": OWED} | LAYOUTS[layout])
    assert volumes(sheet, "best_estimate") == {
        "motor liability": 200,
        "fire and property": 100,
        "with-profit": 600,
        "discretionary benefits": 200,
        "life": 300,
    }
    assert volumes(sheet, "written_premium") == {"motor liability": 90}
    assert volumes(sheet, "capital_at_risk") == {"life": 9000}
    assert all(row.premium is None for row in sheet.underwriting)
    assert sheet.company.mcr_floor == 4
    assert sheet.published == {"linear_mcr": 55, "mcr": 56}
    assert sheet.positions[-1].cell("value") == "S.02.01 liabilities!B4"
    assert not sheet.warnings


def test_a_composites_activities_are_added():
    cells = {("R0020", "C0030"): 250, ("R0020", "C0050"): 50, ("R0020", "C0060"): 7}
    cells |= {("R0240", "C0090"): 100, ("R0240", "C0110"): 1000, ("R0350", "C0130"): 8}
    sheet = read_sheets(filed(S_28_01_01=[], S_28_02_01=table(cells)))
    assert volumes(sheet, "best_estimate") == {"medical expense": 300, "life": 1100}
    assert volumes(sheet, "written_premium") == {"medical expense": 7}
    assert sheet.company.mcr_floor == 8


def test_the_split_follows_the_net_volumes_with_health_taken_out():
    sheet = read_sheets(filed())
    assert split(sheet, "R0540") == {"motor liability": 240, "fire and property": 120}
    assert split(sheet, "R0290") == {"motor liability": 40, "fire and property": 20}
    assert split(sheet, "R0670") == {"with-profit": 630, "discretionary benefits": 200, "life": 210}
    assert split(sheet, "R0330") == {"with-profit": 30, "life": 10}
    assert "follows the net provisions of S.28.01" in sheet.assumed[0]
    (health,) = (row for row in sheet.underwriting if row.line.name == "health similar to life")
    assert health.best_estimate == 0  # it is within the 300 of "life"


def test_the_provisions_templates_come_first():
    non_life = {("R0060", "C0050"): 30, ("R0160", "C0050"): 340, ("R0240", "C0050"): 60}
    non_life["R0060", "C0080"] = -10
    life = {("R0030", "C0020"): 840, ("R0030", "C0070"): 50, ("R0030", "C0080"): 70}
    life |= {("R0030", "C0090"): 80, ("R0080", "C0070"): 40}
    sheet = read_sheets(filed(S_17_01_02=table(non_life), S_12_01_02=table(life)))
    assert split(sheet, "R0540") == {"motor liability": 370, "fire and property": -10}
    assert split(sheet, "R0290") == {"motor liability": 60}
    assert split(sheet, "R0670") == {
        "with-profit": 640,
        "discretionary benefits": 200,
        "annuities": 80,
        "life": 120,
    }
    assert split(sheet, "R0330") == {"life": 40}
    assert volumes(sheet, "claims_provision") == {"motor liability": 280}
    alone = read_sheets(filed(S_17_01_02=table(non_life), S_28_01_01=[]))
    assert volumes(alone, "best_estimate") == {"motor liability": 310, "fire and property": -10}


def test_a_split_keeps_the_total_to_the_last_digit():
    draw = random.Random(1)
    for _ in range(30):
        total = draw.uniform(1, 1e3)
        rows = [["R0410", 2e3], ["R0540", total], ["R0880", 0.1]]
        cells = {(f"R{row:04}", "C0020"): draw.random() * total for row in range(50, 130, 10)}
        sheet = read_sheets({"S.02.01": rows, "S.28.01": table(cells)})
        assert len(split(sheet, "R0540")) == 8
        assert Totals.of(sheet.positions).best_estimate == total


def test_a_negative_total_stays_whole():
    rows = [["R0410", 2000], ["R0540", -20], ["R0880", 900]]
    assert split(read_sheets(filed(S_02_01_02=rows)), "R0540") == {"non-life": -20}


def test_cash_flows_are_shared_out():
    sheet = read_sheets(filed(**{"Cash flows": [["year", "R0540"], [1, 300], [2, 90]]}))
    found = [p.cash_flows.amounts for p in sheet.positions if p.template_row == "R0540"]
    assert found == [pytest.approx((200, 60)), pytest.approx((100, 30))]


def test_premiums_and_expenses():
    cells = {("R0210", "C0040"): 100, ("R0220", "C0040"): 10, ("R0240", "C0040"): 25}
    cells |= {("R0200", "C0040"): 99, ("R0300", "C0200"): 170}
    life = {("R1510", "C0230"): 70, ("R1600", "C0230"): 69, ("R1900", "C0230"): 3}
    sheet = read_sheets(filed(S_05_01_02=table(cells) + table(life)))
    assert volumes(sheet, "gross_premium") == {"motor liability": 110, "unit-linked": 70}
    assert volumes(sheet, "last_premium") == {"motor liability": 85, "unit-linked": 69}
    assert volumes(sheet, "written_premium") == {"motor liability": 90}
    assert volumes(sheet, "expenses") == {"unit-linked": 3}
    assert "R0300 of S.05.01 totals 170" in sheet.warnings[0]


FUNDS = {("R0010", "C0010"): 100, ("R0010", "C0020"): 100, ("R0130", "C0020"): 340}
FUNDS |= {("R0140", "C0030"): 20, ("R0140", "C0040"): 30, ("R0340", "C0040"): 15}
FUNDS |= {("R0230", "C0030"): 2, ("R0720", "C0060"): -10, ("R0700", "C0060"): 450}
FUNDS |= {("R0540", "C0010"): 500, ("R0580", "C0010"): 250}


@pytest.mark.parametrize("ratio", [2, 200, "200%", "200,0 %"])
def test_own_funds_items_are_inputs_and_totals_are_results(ratio):
    sheet = read_sheets(filed(S_23_01_01=table(FUNDS | {("R0620", "C0010"): ratio})))
    assert set(sheet.own_funds) == {
        ("share capital", 100, 1),
        ("subordinated debt", 20, 1),
        ("subordinated debt", 30, 2),
        ("ancillary", 15, 2),
        ("restricted participations", 2, 1),
        ("foreseeable dividends", 10, 1),
        ("net deferred tax assets", 0, 3),
    }
    assert (sheet.published["scr"], sheet.published["scr_ratio"]) == (250, 2)


def test_published_charges_feed_nothing():
    rows = table({("R0010", "C0110"): 80, ("R0030", "C0090"): "None"})
    sheet = read_sheets(filed(S_25_01_21=[*rows, ["", "C0100"], ["R0150", 12], ["R0220", 75]]))
    plain = read_sheets(filed())
    results = {"market": 80, "adjustment.deferred_taxes": -12, "scr": 75}
    assert sheet.published == plain.published | results
    assert vars(sheet) | {"published": plain.published, "read_as": plain.read_as} == vars(plain)


def test_our_own_sheets_win():
    own = {
        "Company": [["mcr floor", 7]],
        "Own funds": [["item", "amount"], ["subordinated debt", 44]],
        "Underwriting": [
            ["line", "region", "premium", "best estimate"],
            ["MTPL", "North", 60, 1],
            ["MTPL", "South", 30, 2],
            ["annuities", "", "", 120],
        ],
    }
    sheet = read_sheets(filed(S_23_01_01=table(FUNDS), **own))
    motor = [(row.best_estimate, row.written_premium) for row in sheet.underwriting[:2]]
    assert motor == [(1, 60), (2, 30)]
    assert volumes(sheet, "best_estimate")["life"] == 180
    assert sheet.company.mcr_floor == 7
    assert [item.amount for item in sheet.own_funds if item.name == "subordinated debt"] == [44]


def test_a_branchs_own_rows_do_not_come_on_top_of_the_templates_lines():
    rows = [["item", "type", "value", "line"], ["Bank", "cash", 2000, ""]]
    rows += [["Claims", "best estimate", 300, "non-life"], ["Life", "best estimate", 1100, "life"]]
    own = {"Balance sheet": rows, "Underwriting": [["line", "premium"], ["non-life", 95]]}
    sheet = read_sheets(filed(**own))
    assert [(p.item, p.value) for p in sheet.positions[1:]] == [
        ("Claims: motor liability", 200),
        ("Claims: fire and property", 100),
        ("Life", 1100),
    ]
    assert math.fsum(volumes(sheet, "premium").values()) == 95
    assert "non-life" not in volumes(sheet, "premium")
    assert '"S.02.01.02" was not read' in sheet.warnings[0]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (
            [["", "C0020", "C0030"], ["R0050", "", 200, 90]],
            "D2: R0050 of S.28.01 has an amount with no column",
        ),
        ([["", "C0040"], ["R0050", 200]], "B2: R0050 of S.28.01 has no column C0040"),
        ([["", "C0020"], ["R0055", 200]], "B2: R0055 is not a row"),
        ([["", "C0020"], ["R0050", "2OO"]], 'B2: "2OO" is not a number'),
        ([["", "C0020"], ["R0050", "#REF!"]], "B2: holds the error value"),
        ([["R0050", "C0020", 200], ["R0050", "C0020", 210]], "C2: R0050 C0020 is also in"),
        ([["R0050", "C0020", 200, 210], ["R0080", "C0020", 1]], "A1: It is unclear which amount"),
        ([["Motor", 200, 90]], "No amount has a row code"),
        (table({key: 1000 * value for key, value in CELLS.items()}), "in the same unit"),
    ],
)
def test_a_doubtful_cell_is_refused(rows, words):
    assert words in refusal(filed(S_28_01_01=rows))


def test_an_amount_that_is_left_out_is_warned_of():
    rows = [["", "C0020", "Last year"], ["R0050", 1400, 1300], ["Fire", 5]]
    warnings = read_sheets(filed(S_28_01_01=rows)).warnings
    assert [text.split()[0] for text in warnings] == ["S.28.01.01!C1", "S.28.01.01!B3:"]


def test_a_template_without_amounts_is_warned_of():
    sheet = read_sheets(filed(S_28_01_01=[["", "C0020"], ["R0050"]]))
    assert not sheet.underwriting
    assert sheet.warnings == ('Sheet "S.28.01.01" holds no amounts, and was left out.',)


@pytest.mark.parametrize(
    ("impacts", "used", "warned"),
    [
        ({"C0030": 0, "C0070": "1.234"}, True, ""),
        ({"C0030": 50, "C0070": "-"}, None, "the transitional on technical provisions"),
        ({"C0070": 12, "C0090": 7}, True, "the matching adjustment"),
        ({"C0070": "#REF!"}, None, "holds no number"),
    ],
)
def test_s2201_tells_which_measures_are_used(impacts, used, warned):
    cells = {("R0010", column): v for column, v in ({"C0010": 1500} | impacts).items()}
    sheet = read_sheets(filed(S_22_01_21=table(cells)))
    assert sheet.company.volatility_adjustment is used
    assert warned in " ".join(sheet.warnings)


def test_s2201_yields_to_the_company_sheet_and_needs_its_codes():
    own = {"S_22_01": table({("R0010", "C0070"): 12}), "Company": [["volatility adjustment", "no"]]}
    sheet = read_sheets(filed(**own))
    assert sheet.company.volatility_adjustment is False
    assert "but it is set to no" in " ".join(sheet.warnings)
    sheet = read_sheets(filed(S_22_01=[["Technical provisions", 1500, 12]]))
    assert sheet.company.volatility_adjustment is None
    assert "S.22.01 was not read" in " ".join(sheet.warnings)

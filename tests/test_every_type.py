"""Every type in the table, from the workbook that `init` writes to the best mix."""

import openpyxl
import pytest
from commands import results, run
from pypdf import PdfReader

from solvency.inputs.types import TYPES, Role

VALUE = 1000
QUICK = ("--scenarios", "1024")
# A value for each column that a type may require.
REQUIRED = {
    "nominal": 20_000,
    "maturity": 5,
    "currency": "USD",
    "strike": 100,
    "underlying price": 100,
}


def cells_of(kind):
    cells = {
        "item": f"My {kind.name}",
        "type": kind.name,
        "value": VALUE if kind.is_asset else 4 * VALUE,
    }
    cells |= {column: given for column, given in REQUIRED.items() if column in kind.required}
    cells |= {"line": "motor liability"} if kind.uses("line") else {}
    return cells | ({"volatility": 0.2} if kind.uses("volatility") else {})


@pytest.fixture(scope="module")
def workbook(tmp_path_factory):
    path = tmp_path_factory.mktemp("types") / "every.xlsx"
    assert run("init", path).exit_code == 0
    book = openpyxl.load_workbook(path)
    rows = book["Balance sheet"]
    columns = {cell.value: cell.column for cell in rows[1]}
    for number, kind in enumerate(TYPES.values(), 2):
        for heading, given in cells_of(kind).items():
            rows.cell(number, columns[heading], given)
    guide = {cell for line in book["Guide"].values for cell in line}
    assert guide >= {*TYPES, *(kind.guide for kind in TYPES.values())}
    book.save(path)
    return path


def test_the_report_lists_and_counts_each(workbook, tmp_path):
    (result,) = results("report", workbook, "-o", tmp_path, *QUICK)
    signs = {Role.LIABILITY: -4, Role.SUBORDINATED: 0}
    funds = sum(VALUE * signs.get(kind.role, 1) for kind in TYPES.values())
    assert result["balance_sheet"]["basic_own_funds"] == pytest.approx(funds)
    (pdf,) = tmp_path.glob("*.pdf")
    text = " ".join(" ".join(page.extract_text() for page in PdfReader(pdf).pages).lower().split())
    assert not [name for name in TYPES if name not in text]


def test_a_mix_moves_each_investment_and_a_group_all_its_members(workbook):
    traded = [name for name, kind in TYPES.items() if kind.is_traded]
    mixes = [part for name in (*traded, "bonds") for part in ("--mix", f"{name}=50%")]
    (found,) = results("stress", workbook, *mixes, *QUICK)
    *singles, bonds = (case["result"]["mix"] for case in found["cases"])
    assert [mix[name] for name, mix in zip(traded, singles, strict=True)] == pytest.approx(
        [0.5] * len(traded)
    )
    members = [name for name in TYPES if name.endswith(" bond")]
    assert [bonds[name] for name in members] == pytest.approx([0.5 / len(members)] * len(members))


def test_shocks_run_on_them_all(workbook):
    (found,) = results("stress", workbook, "--shock", "sensitivities", *QUICK)
    funds = [case["result"]["balance_sheet"]["basic_own_funds"] for case in found["cases"]]
    assert found["base"]["balance_sheet"]["basic_own_funds"] not in funds


def test_the_optimiser_weighs_each_investment(workbook):
    (found,) = results("optimise", workbook, "--objective", "scr", "--turnover", "10%", *QUICK)
    assert set(found["today"]["mix"]) == {name for name, kind in TYPES.items() if kind.is_traded}
    assert found["alternatives"]["scr"]["scr_ratio"] > found["today"]["scr_ratio"]

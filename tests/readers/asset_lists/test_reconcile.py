import openpyxl
import pytest
from commands import QUICK, run
from hypothesis import given, settings
from hypothesis import strategies as st
from listing import ASSETS, POSITIONS, TOTALS

from solvency.inputs.reconciliation import Match
from solvency.inputs.rows import PositionRow
from solvency.inputs.totals import Totals
from solvency.inputs.types import TYPES
from solvency.readers.asset_lists.reconcile import reconcile
from solvency.readers.files.grid import Log

OWN_FUNDS = 8600 - 6500


def shares(*values, heading="Market Value"):
    return f"Name,Type,{heading}\n" + "".join(f"S{n},Equity,{v}\n" for n, v in enumerate(values))


def values(sheet, kind):
    assert Totals.of(sheet.positions).basic_own_funds == pytest.approx(OWN_FUNDS, rel=1e-12)
    return {each.item: each.value for each in sheet.positions if each.type.name == kind}


@pytest.mark.parametrize(
    "text",
    [
        shares(600, 300),
        shares(600000, 300000),
        shares(0.6, 0.3),
        shares(0.6, 0.3, heading="Market Value (EUR m)"),
        "Holdings in EUR thousands\n" + shares(600, 300),
    ],
)
def test_a_list_in_any_unit_takes_the_place_of_the_total(load, text):
    sheet = load(text)
    assert values(sheet, "equity") == pytest.approx({"S0": 600, "S1": 300})
    assert not sheet.warnings


def test_a_balance_sheet_in_thousands_with_no_unit_is_found_out(load):
    sheet = load(shares(600000, 300000), unit=None)
    assert values(sheet, "equity") == pytest.approx({"S0": 600, "S1": 300})
    assert any("--unit 1000" in warning for warning in sheet.warnings)


@pytest.mark.parametrize(
    ("amounts", "expected", "outcome", "said"),
    [
        ((600.4, 300.2), {"S0": 600, "S1": 300}, Match.ROUNDED, None),
        ((500, 300), {"S0": 500, "S1": 300, "Shares": 100}, Match.SHORT, "other 100"),
        ((100000,), {"S0": 100, "Shares": 800}, Match.SHORT, "other 800"),
        ((800, 400), {"S0": 600, "S1": 300}, Match.OVER, "multiplied by 0.75"),
        ((1200, 600), {"S0": 600, "S1": 300}, Match.OVER, "multiplied by 0.5"),
    ],
)
def test_a_difference_is_shown_and_never_reaches_own_funds(load, amounts, expected, outcome, said):
    sheet = load(shares(*amounts))
    assert values(sheet, "equity") == pytest.approx(expected)
    assert [each.outcome for each in sheet.reconciliation.tallies if each.rows] == [outcome]
    assert [said in warning for warning in sheet.warnings] == ([True] if said else [])


def test_what_a_list_leaves_out_is_the_rows_that_it_does_not_name(load):
    typed = TOTALS.replace("Shares,equity,900", "S0,equity,600,,\nOther,equity,300")
    assert values(load(shares(600), sheet=typed), "equity") == {"S0": 600, "Other": 300}


def test_too_many_bonds_never_push_out_the_shares(load):
    sheet = load("Name,Type,Market Value\nB,corporate bond,3000\n")
    assert values(sheet, "corporate bond") == {"B": 2500}
    assert values(sheet, "equity") == {"Shares": 900}
    assert values(sheet, "government bond") == {"Government": 3000}


def test_bonds_that_agree_only_together_are_divided_as_listed(load):
    sheet = load("Name,Type,Market Value\nG,government bond,2800\nB,corporate bond,2700\n")
    assert values(sheet, "government bond") | values(sheet, "corporate bond") == {
        "G": 2800,
        "B": 2700,
    }


def test_a_type_that_the_balance_sheet_lacks_is_left_out_or_refused(load, refused):
    sheet = load(shares(900) + "House,property,20\n")
    assert values(sheet, "property") == {}
    assert any("left out" in warning and "House" in warning for warning in sheet.warnings)
    assert '"property" come to 500' in refused(shares(900) + "House,property,500\n")["list1.csv"]


def test_a_list_in_another_currency_is_scaled_with_a_warning(load):
    sheet = load(shares(700000, 350000, heading="Market Value (USD)"))
    assert values(sheet, "equity") == pytest.approx({"S0": 600, "S1": 300})
    assert any("USD" in warning and "unchecked" in warning for warning in sheet.warnings)
    assert [t.outcome for t in sheet.reconciliation.tallies if t.rows] == [Match.UNCHECKED]


def test_assets_are_added_only_where_there_are_no_investments(load):
    owed = "item,type,value\nClaims,best estimate,600\n"
    sheet = load(shares(900000) + "Debtors,receivable,50000\n", sheet=owed)
    assert Totals.of(sheet.positions).basic_own_funds == 350
    assert any("added to its assets" in warning for warning in sheet.warnings)


def test_the_same_assets_twice_are_refused(refused):
    assert "same list" in refused(shares(900), shares(900))["list2.csv"]
    assert "count twice" in refused(shares(450), shares(450000, heading="Value"))["list2.csv"]
    custody = "ISIN,Type,Market Value\nUS0000000005,Equity,123\n"
    assert "count twice" in refused(POSITIONS, ASSETS, custody)["list3.csv"]


@pytest.mark.parametrize(
    "bonds", ["R0140,3000\nR0150,2500\nR0130,5500\n", "R0130,5500\n"], ids=["parts", "subtotal"]
)
def test_the_rows_of_the_template_give_way(load, bonds):
    template = (
        f"code,value\nR0090,400\nR0110,700\nR0120,200\n{bonds}R0180,1000\nR0220,500\nR0410,300\n"
        "R0500,8600\nR0540,6000\nR0710,500\nR0900,6500\n"
    )
    sheet = load(POSITIONS, ASSETS, sheet=template)
    assert values(sheet, "government bond") == {"Bund": 2000, "BTP": 1000}
    assert {each.template_row for each in sheet.positions} == {None, "R0540", "R0710"}


ASSET = st.tuples(
    st.sampled_from([name for name, kind in TYPES.items() if kind.is_asset]),
    st.sampled_from([-50.0, 0.0, 100.0, 100.05, 200.0, 300.0, 1234.5]),
)


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.lists(ASSET, max_size=8), st.lists(ASSET, min_size=1, max_size=8))
def test_no_list_changes_own_funds(stated, listed):
    stated, listed = (
        [PositionRow(f"{n}", TYPES[name], value) for n, (name, value) in enumerate(rows)]
        for rows in ([("cash", 10.0), *stated], listed)
    )
    merged, tallies = reconcile(stated, listed, "list", log := Log())
    before, after = Totals.of(stated), Totals.of(merged)
    assert after.basic_own_funds == pytest.approx(before.basic_own_funds, abs=1e-9)
    if not any(row.type.is_derivative and row.value < 0 for row in (*stated, *listed)):
        assert after.assets == pytest.approx(before.assets, abs=1e-9)
    if any(each.rows and abs(each.listed - each.stated) > 5 for each in tallies):
        assert log.warnings or log.problems


def test_the_commands_show_the_difference(write, tmp_path):
    (listed := tmp_path / "shares.csv").write_text(shares(500, 300))
    options = (write(TOTALS), "--assets", listed, "--unit", "1000")
    for arguments in (("check",), ("scr", "--only", "standard-formula")):
        lines = run(*arguments, *options).stdout.splitlines()
        assert any(line.split()[:5] == ["Equity", "2", "800", "900", "-100"] for line in lines)
    assert run("report", *options, *QUICK, "-o", tmp_path / "out").exit_code == 0
    book = openpyxl.load_workbook(tmp_path / "out" / "input.xlsx", data_only=True)
    rows = [row[:5] for row in book["Reconciliation"].values]
    assert ("Equity", 2, 800, 900, -100) in rows
    assert ("Total", 2, 800, 8600, -7800) in rows
    assert any("SHA-256 of shares.csv" in row for row in book["Run"].values)

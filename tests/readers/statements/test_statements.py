"""Statements with no type column: their layouts, the choice of column, and what is refused."""

import csv
import datetime
from collections import Counter
from pathlib import Path

import pytest
from random_statements import outcome, read

import solvency
from solvency.inputs.sheet import UntypedRows
from solvency.inputs.totals import Totals

CASES = Path(__file__).parents[2] / "cases"
TRUTH = list(csv.DictReader((CASES / "statements" / "truth.csv").read_text().splitlines()))
GROUPS = {
    "equity": ("equity", "equity type 2", "fund", "participation"),
    "government_bonds": ("government bond",),
    "corporate_bonds": ("corporate bond", "covered bond"),
    "property": ("property",),
    "technical_provisions": ("best estimate", "risk margin"),
}
PLAIN = "Bonds,70 / Cash,33 / Total assets,103 / Technical provisions,81 / Equity,22 / Total,103"


def rows(text):
    return [line.split(",") for line in text.split(" / ")]


def loaded(text, **options):
    return read({"": rows(text)}, **options)


def refusal(text, **options):
    with pytest.raises(solvency.InputError) as refused:
        loaded(text, **options)
    return str(refused.value)


def kinds(sheet):
    return {row.item: row.kind for row in sheet.statement.rows}


@pytest.mark.parametrize("truth", TRUTH, ids=lambda truth: truth["file"])
def test_each_layout_reads_to_its_totals(truth):
    (path,) = CASES.glob(f"*/{truth['file']}")
    result = solvency.assess(path, only="standard-formula").to_dict()
    found, unit = result.get("statement") or result["balance_sheet"], result["company"]["unit"]
    ours = {"total_assets": found["assets"], "total_liabilities": found["liabilities"]}
    ours |= {key: sum(found["by_type"].get(n, 0) for n in names) for key, names in GROUPS.items()}
    expected = {key: float(truth[key]) / unit for key in ours}
    assert ours == pytest.approx(expected, abs=5e-4 * expected["total_assets"])


def test_random_statements_are_read_right_or_refused():
    outcomes = Counter(map(outcome, range(200)))
    assert outcomes["wrong"] == 0
    assert outcomes["right"] > 100


@pytest.mark.parametrize(
    "seed", [203, 261, 292, 352, 449, 606, 639, 662, 685, 786, 1941, 4273, 7515]
)
def test_the_random_statements_that_were_once_misread(seed):
    assert outcome(seed, is_extended=False) != "wrong"


def test_a_staircase_with_no_sums_on_one_side_is_still_this_year_s():
    assert outcome(6952) == "right"


def test_the_latest_solvency_column_is_read_unless_another_is_named():
    text = (
        ",IFRS,,Solvency II, / ,2024,2025,2024,2025 / Bonds,60,61,70,71 / Cash,5,6,7,8 / "
        "Total assets,65,67,77,79 / Technical provisions,50,51,52,53 / Own funds,15,16,25,26"
    )
    sheet = loaded(text)
    assert (sheet.statement.totals.assets, sheet.company.date) == (79, datetime.date(2025, 12, 31))
    assert not sheet.company.book_values
    assert any("--amounts" in note for note in sheet.assumed)
    assert sum(row.amount for row in sheet.statement.book_rows if row.is_asset) == 67
    for asked, assets in (("IFRS", 67), ("ifrs 2024", 65), ("2024", 77), ("B", 65)):
        assert loaded(text, amounts=asked).statement.totals.assets == assets
    assert 'column E ("Solvency II 2025")' in refusal(text, amounts="GAAP")


def test_an_earlier_year_never_stands_in_for_one_that_does_not_add_up():
    text = ",2025,2024 / Bonds,70,60 / Cash,9,5 / Total assets,80,65 / Technical provisions,50,40"
    assert '"Total assets" is 80, but its rows add up to 79' in refusal(text)


def test_two_columns_that_nothing_tells_apart_are_refused():
    text = ",Group,Company / Bonds,70,60 / Cash,9,5 / Technical provisions,50,40 / Equity,29,25"
    assert "Name its heading" in refusal(text)


def test_items_and_their_sums_may_stand_in_columns_of_their_own():
    text = (
        ",2025, / Government bonds,41, / Equities,12,53 / Cash,,9 / Total assets,,62 / "
        "Capital,,15 / "
        "Unearned premiums,14, / Claims outstanding,33,47 / Total liabilities,,62"
    )
    assert loaded(text).statement.totals.liabilities == 47


def test_a_column_of_sides_settles_what_the_words_leave_open():
    text = (
        "Item,Type,Value / Bonds,Asset,70 / Other,Asset,4 / Other,Liability,3 / "
        "Technical provisions,Liability,51"
    )
    totals = loaded(text).statement.totals
    assert (totals.assets, totals.liabilities) == (74, 54)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLAIN.replace("Equity,22", "Other creditors,22"), "no label says where"),
        (PLAIN.replace("Technical provisions", "Reserves"), "may be the technical provisions"),
        (PLAIN.replace("Cash,33", "Cash,see note"), "is not a number"),
        ("Bonds,70 / Cash,33 / Technical provisions,81 / Equity,20", "does not match"),
        ("Bonds,70 / Other,4 / Technical provisions,51", "an asset or a liability"),
        (
            f"{PLAIN} / {PLAIN.replace('70', '80').replace('103', '113').replace('22', '32')}",
            "problem",
        ),
        (
            "Name,Debit,Credit / Cash,50, / Technical provisions,,30 / Share capital,,15",
            "differ by 5",
        ),
    ],
)
def test_what_could_be_misread_is_refused(text, message):
    assert message in refusal(text)


def test_equity_under_any_name_is_found_by_what_adds_up():
    sheet = loaded(PLAIN.replace("Equity", "Zqvx"))
    assert kinds(sheet)["Zqvx"] == "capital"
    assert Totals.of(sheet.positions).basic_own_funds == 22


def test_a_label_that_is_not_known_is_named_unless_it_is_small():
    text = "Bonds,{} / Zqvx,{} / Total assets,1000 / Technical provisions,810 / Equity,190"
    with pytest.raises(UntypedRows, match=r'"Zqvx", 60 among the assets.*--mapping'):
        loaded(text.format(940, 60))
    small = loaded(text.format(997, 3))
    assert kinds(small)["Zqvx"] == "other asset"
    assert any("Zqvx" in note for note in small.warnings)


def test_parts_take_their_type_and_line_from_the_row_above():
    sheet = loaded(
        "Unit-linked assets,417 / Equities,301 / Bonds,116 / Cash,90 / Total assets,507 / "
        "Technical provisions - life,463 / Best estimate,451 / Risk margin,12 / "
        "Total liabilities,463"
    )
    assert Totals.of(sheet.positions).by_type["unit-linked assets"] == 417
    assert {row.line.name for row in sheet.positions if not row.type.is_asset} == {"life"}


def test_a_title_gives_the_date_the_unit_and_the_currency():
    company = loaded(f"Balance sheet at 30 June 2026 (in GBP ‘000) / ,2026 / {PLAIN}").company
    assert (company.date, company.unit, company.currency) == (
        datetime.date(2026, 6, 30),
        1000,
        "GBP",
    )


def test_a_statement_has_a_stated_size():
    text = " / ".join(f"Bond {number},{number + 7}" for number in range(301))
    assert "at most 300" in refusal(f"{text} / Technical provisions,5")


def test_a_ledgers_movements_are_not_taken_for_its_balances(tmp_path):
    path = tmp_path / "ledger.csv"
    path.write_text(
        "Account,Name,Opening balance,Debit,Credit\n1000,Cash at bank,5000,1200,700\n"
        "1100,Government bonds,50000,3000,1000\n2000,Technical provisions,-43000,1200,2800\n"
        "3000,Share capital,-12000,0,900\n"
    )
    with pytest.raises(solvency.InputError, match="Closing balance"):
        solvency.load(path)

"""Book values, the user's mapping, and the workbook to review."""

import openpyxl
import pytest
from commands import QUICK, results, run
from pypdf import PdfReader
from sheets import example

import solvency

ACCOUNTS = """\
Balance sheet at 31 December 2025 (EUR thousand)
Account,Item,Amount
0100,Goodwill,3100
0200,Government bonds,61500
0300,Holding Kestrel,22300
0400,Deferred acquisition costs,4200
0500,Own shares,700
0600,Cash,8200
,Total assets,100000
2000,Equity,24600
2100,Subordinated liabilities,5000
2200,Unearned premiums,17300
2300,Claims outstanding,53100
,Total liabilities,100000
"""
KNOWN = ACCOUNTS.replace("Holding Kestrel", "Corporate bonds")


@pytest.fixture
def saved(tmp_path):
    def save(text, name="accounts.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return save


def legal(*arguments):
    (result,) = results("scr", *arguments, "--only", "standard-formula")
    return result


def test_book_values_lose_what_solvency_ii_does_not_recognise(saved):
    result = solvency.assess(saved(KNOWN), only="standard-formula")
    stated, used = (result.to_dict()[key] for key in ("statement", "balance_sheet"))
    assert stated.keys() == used.keys()
    assert (stated["assets"], stated["liabilities"]) == (100_000, 75_400)
    assert used["best_estimate"] == 17_300 + 53_100 - 4_200
    assert used["basic_own_funds"] == 24_600 - 3_100 - 700 + 5_000
    steps = list(result.tables["equity_bridge"]["amount"])
    assert (steps[0], sum(steps)) == (24_600, used["basic_own_funds"])


def test_page_one_says_that_it_is_an_estimate(saved, tmp_path):
    results("report", saved(KNOWN), "-o", tmp_path, *QUICK)
    first, *rest = (page.extract_text() for page in PdfReader(tmp_path / "accounts.pdf").pages)
    assert "estimate on book values" in first
    assert any("Goodwill, set to nil" in text for text in rest)


def test_a_reinsurers_share_that_is_deducted_becomes_a_recoverable(saved):
    text = (
        "Cash,90\nTotal assets,90\nClaims outstanding,77\nLess: reinsurers' share,12\n"
        "Equity,25\nTotal,90"
    )
    result = legal(saved(text))
    assert result["statement"]["liabilities"] == 65
    assert result["balance_sheet"]["by_type"] == {
        "cash": 90,
        "reinsurance recoverable": 12,
        "best estimate": 77,
    }


def test_both_bases_are_reconciled_by_type(saved):
    text = (
        "Item,Solvency II,Statutory\nGoodwill,0,5\nBonds,90,80\n"
        "Technical provisions,61,66\nEquity,29,19"
    )
    table = solvency.assess(saved(text), only="standard-formula").tables["book_differences"]
    differences = dict(table["difference"])
    assert differences == {"corporate bond": 10, "intangible": -5, "best estimate": -5}


@pytest.mark.parametrize("key", ["holding kestrel", "0300"])
def test_a_mapping_types_rows_by_label_or_account_and_names_the_new_ones(saved, key):
    mapping = saved(
        f"label,type,rating,duration\n{key},corporate bond,BBB,4\nCash,cash,,\n", "map.csv"
    )
    result = legal(saved(ACCOUNTS), "--mapping", mapping)
    assert result["standard_formula"]["charges"]["market.spread"] == pytest.approx(
        22_300 * 0.025 * 4
    )
    (new,) = (text for text in result["warnings"] if "new to the mapping" in text)
    assert "Government bonds" in new
    assert "Kestrel" not in new


def test_a_row_that_the_mapping_ignores_still_adds_up_and_shows_in_the_bridge(saved):
    mapping = saved("label,type\nHolding Kestrel,ignore\n", "map.csv")
    result = legal(saved(ACCOUNTS), "--mapping", mapping)
    assert result["statement"]["assets"] == 100_000
    assert result["balance_sheet"]["basic_own_funds"] == 25_800 - 22_300


@pytest.mark.parametrize(
    ("text", "message"),
    [("a,b\n1,2\n", "No mapping was found"), ("label,type\nCash,cahs\n", 'Did you mean "cash"')],
)
def test_a_bad_mapping_is_named(saved, text, message):
    with pytest.raises(solvency.InputError, match=message):
        solvency.load(saved(KNOWN), mapping=saved(text, "map.csv"))


def test_an_option_that_would_do_nothing_is_refused():
    with pytest.raises(solvency.InputError, match="--amounts"):
        solvency.load(example("life"), amounts="2025")


def test_check_shows_each_type_and_why_even_where_one_is_missing(saved):
    outcome = run("check", saved(ACCOUNTS))
    assert outcome.exit_code == 2
    assert "government bond" in outcome.stdout
    assert "not known" in outcome.stdout


def test_a_reviewed_workbook_gives_the_figures_and_serves_as_next_quarter_s_mapping(
    saved, tmp_path
):
    review = tmp_path / "review.xlsx"
    assert "Fill in the type of 1 row" in run("init", review, "--from", saved(ACCOUNTS)).output
    book = openpyxl.load_workbook(review)
    (blank,) = (row for row in book["Balance sheet"].iter_rows(min_row=2) if row[1].value is None)
    blank[1].value = "corporate bond"
    book.save(review)
    expected = legal(saved(KNOWN, "known.csv"))
    for found in (legal(review), legal(saved(ACCOUNTS), "--mapping", review)):
        assert found["balance_sheet"] == expected["balance_sheet"]
        assert found["standard_formula"]["charges"] == pytest.approx(
            expected["standard_formula"]["charges"]
        )
        assert any("book values" in text for text in found["assumed"])


@pytest.mark.parametrize("name", ["composite", "hedged"])
def test_any_workbook_comes_through_whole(name, tmp_path):
    assert run("init", tmp_path / "copy.xlsx", "--from", example(name)).exit_code == 0
    ours, theirs = (solvency.load(path) for path in (tmp_path / "copy.xlsx", example(name)))
    assert [len(ours.mixes), len(ours.shocks), len(ours.limits)] == [2, 2, len(theirs.limits)]
    ours, theirs = (
        solvency.assess(each, only="standard-formula").to_dict() for each in (ours, theirs)
    )
    assert ours["company"] == theirs["company"]
    assert ours["standard_formula"]["charges"] == pytest.approx(
        theirs["standard_formula"]["charges"]
    )
    assert ours["standard_formula"]["mcr_ratio"] == pytest.approx(
        theirs["standard_formula"]["mcr_ratio"]
    )


def test_a_deducted_share_is_shown_and_mapped_as_a_recoverable(saved, tmp_path):
    path = saved(
        "Cash,90\nTotal assets,90\nClaims outstanding,65\nGross,77\nReinsurers' share,-12\n"
        "Equity,25\nTotal,90"
    )
    assert "reinsurance recoverable" in run("check", path).stdout.partition("From equity")[0]
    run("init", tmp_path / "review.xlsx", "--from", path)
    sheet = solvency.load(path, mapping=tmp_path / "review.xlsx")
    assert [row.value for row in sheet.positions] == [90, 77, 12]
    assert not sheet.warnings


def test_an_unknown_allowance_keeps_its_sign_in_the_workbook(saved, tmp_path):
    path = saved(
        "Account,Name,Debit,Credit\n1000,Cash,900,\n1100,Debtors,200,\n1110,Zqvx,,50\n"
        "2000,Claims outstanding,,700\n3000,Share capital,,350"
    )
    run("init", tmp_path / "review.xlsx", "--from", path)
    rows = openpyxl.load_workbook(tmp_path / "review.xlsx")["Balance sheet"].values
    assert {row[0]: row[2] for row in rows}["Zqvx"] == -50


def test_a_capital_that_no_longer_balances_is_pointed_out(saved):
    text = "item,type,value\nBank,cash,900\nBad debts,receivable,50\nClaims,best estimate,700\n"
    sheet = solvency.load(saved(f"{text}Equity,capital,150"))
    assert any("wrong sign or side" in note for note in sheet.warnings)


def test_own_funds_typed_as_shares_are_refused_though_they_miss_the_balance(saved):
    text = "item,type,value\nBank,cash,101072\nClaims,best estimate,74351\nOwn funds,equity,26700"
    with pytest.raises(solvency.InputError, match="own capital"):
        solvency.load(saved(text))


def test_a_mapping_s_amounts_are_not_reused_for_another_value(saved):
    def bond(value):
        text = f"item,type,value,nominal\nOld heading: Holding Kestrel,loan,{value},22000"
        sheet = solvency.load(saved(ACCOUNTS), mapping=saved(text, "map.csv"))
        return next(row for row in sheet.positions if row.item == "Holding Kestrel")

    assert (bond(22_300).nominal, bond(11_000).nominal) == (22_000, None)


def test_a_mapping_s_past_maturity_is_placed_in_the_mapping(saved):
    mapping = saved("label,type,maturity\nHolding Kestrel,loan,2025-11-30", "map.csv")
    with pytest.raises(solvency.InputError, match=r"map\.csv!C2"):
        solvency.assess(solvency.load(saved(ACCOUNTS), mapping=mapping), only="standard-formula")

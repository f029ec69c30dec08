"""Rows of a typed balance sheet that would count twice, and totals that miss a row."""

import pytest

HEAD, OWED = "item,type,value\n", "Claims,best estimate,420\n"
ASSETS = "Bank,cash,50\nBunds,government bond,550\n"


@pytest.mark.parametrize(
    ("rows", "place", "cause"),
    [
        ("Equities,equity,90\nA,equity,60\nB,equity,30\n", "B2", "count twice"),
        ("A,equity,60\nB,equity,30\nShares,equity,90\n", "B4", "count twice"),
        ("Listed,equity,90\nof which banks,equity,60\n", "A3", "part of a row above"),
        (f"{ASSETS}Shareholders' equity,equity,170\n", "B4", "own capital"),
        (f"{ASSETS}Retained earnings,equity,80\n", "B4", "own capital"),
        (f"{ASSETS}Equity,,550\n", "B4", "Give it a type"),
        (f"New,equity,7\n{ASSETS}Total assets,,600\n", "C5", "(607)"),
    ],
)
def test_such_a_row_is_refused(problems, rows, place, cause):
    assert cause in problems(HEAD + rows + OWED)[place]


@pytest.mark.parametrize(
    "rows",
    [
        f"{ASSETS}Total assets,,600\n{OWED}Total liabilities,,420\nEquity,,180\nTotal,,600\n",
        f"{ASSETS}{OWED}Passiva gesamt,,420\n",
        f"Bank,cash,50\nTotal bonds,,550\nof which Bunds,government bond,550\n{OWED}",
        f"A,equity,300\nB,equity,150\nC,equity,150\n{OWED}",
    ],
)
def test_true_totals_and_chance_sums_pass(read, rows):
    sheet = read(HEAD + rows)
    assert sum(each.value for each in sheet.positions if each.type.is_asset) == 600
    assert not sheet.warnings


@pytest.mark.parametrize(
    "rows", [f"{OWED}Equity,equity,180\n", f"Shareholders' equity,equity,180\n{OWED}"]
)
def test_own_funds_typed_as_shares_are_left_out_with_a_warning(read, rows):
    sheet = read(HEAD + ASSETS + rows)
    assert [each.value for each in sheet.positions] == [50, 550, 420]
    assert "own funds of 180" in sheet.warnings[0]


def test_two_dates_are_not_added_up(problems):
    rows = [f"{year},{row}" for year in (2023, 2024) for row in (ASSETS + OWED).splitlines()]
    assert '"2023" and "2024"' in problems(f"year,{HEAD}" + "\n".join(rows))["A1"]


@pytest.mark.parametrize(("column", "amount"), [("duration", "5,010"), ("note", "5,210")])
def test_unquoted_thousands_that_fit_the_headings_are_refused(problems, column, amount):
    found = problems(f"item,type,value,{column}\nBank,deposit,{amount}\n{OWED}")
    assert list(found) == ["row 2"]
    assert amount in found["row 2"]


def test_the_total_of_a_branch_is_no_further_line(read):
    def underwriting(name):
        lines = [["line", "premium"], ["MTPL", 50], ["Fire", 20], [name, 70]]
        own = [row.split(",") for row in (HEAD + ASSETS + OWED).splitlines()]
        return read({"Balance sheet": own, "Underwriting": lines})

    assert [each.premium for each in underwriting("Total non-life").underwriting] == [50, 20]
    assert "their total" in underwriting("Non-life").warnings[0]

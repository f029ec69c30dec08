"""National forms and trial balances, and the check of a reading against the statement's words.

The statements and their totals are model-written.
"""

import csv
import datetime
from functools import cache
from pathlib import Path

import pytest
from random_statements import read

import solvency
from solvency.inputs.sheet import UntypedRows
from solvency.inputs.statement import StatementRow
from solvency.readers.files.grid import Grid
from solvency.readers.statements.columns import columns_of
from solvency.readers.statements.contradictions import contradiction
from solvency.readers.statements.mapping import LabelMap
from solvency.readers.statements.proposals import WORDED, Proposal

CASES = Path(__file__).parents[2] / "cases" / "statements"
FORMS = list(csv.DictReader((CASES / "forms.csv").read_text().splitlines()))
ASSETS = "Bonds,70123 / Cash,33210 / Total assets,103333"


@cache
def case(name):
    return solvency.load(CASES / name)


def rows(text):
    return [line.split(",") for line in text.split(" / ")]


def untyped(text):
    with pytest.raises(UntypedRows) as refused:
        read({"": rows(text)})
    return {row.item for row in refused.value.sheet.statement.rows if not row.kind}


@pytest.mark.parametrize("form", FORMS, ids=lambda form: form["file"])
def test_each_form_reads_to_its_totals_unit_and_currency(form):
    sheet = case(form["file"])
    totals, company = sheet.statement.totals, sheet.company
    expected = [float(form[key]) for key in ("assets", "liabilities", "unit")]
    assert [totals.assets, totals.liabilities, company.unit or 1] == pytest.approx(expected)
    assert (company.currency or "EUR") == form["currency"]


@pytest.mark.parametrize(
    ("name", "item", "kind"),
    [
        ("ifrs4_headings.csv", "Equity securities: - available for sale", "equity"),
        ("ifrs4_headings.csv", "Reinsurance contracts", "reinsurance recoverable"),
        ("ifrs17_cover.xlsx", "Assets held for sale", "other asset"),
        ("it_two_sheets.xlsx", "b) controllate", "participation"),
        ("fr_n_and_n_1.xlsx", "Autres placements", "corporate bond"),
        ("ch_fr.csv", "Autres placements", "equity type 2"),
        ("ch_de.xlsx", "Übrige Kapitalanlagen", "equity type 2"),
        ("de_staircase.xlsx", "II. Geleistete Anzahlungen", "intangible"),
        ("de_net_below.csv", "I. Beitragsüberträge: 1. Bruttobetrag", "best estimate"),
        ("captive.xlsx", "HSBC current account", "cash"),
        ("classed_accounts.xlsx", "Salaries", "capital"),
        ("classed_accounts.xlsx", "Unrealised gain/loss on corporate bonds", "corporate bond"),
        ("expenses_named_as_balances.csv", "Accumulated depreciation", "other asset"),
    ],
)
def test_a_row_has_its_name_and_type(name, item, kind):
    assert {row.item: row.kind for row in case(name).statement.rows}[item] == kind


def test_titles_give_the_name_and_the_date():
    assert case("it_two_sheets.xlsx").company.name == "Adriatica Assicurazioni S.p.A."
    assert case("classed_accounts.xlsx").company.date == datetime.date(2025, 12, 31)


def test_a_cover_in_plain_words_serves_a_typed_sheet():
    cover = rows("Acme Insurance / As at 31 December 2025 / All amounts in EUR thousands")
    typed = rows("item,type,value / Bank,cash,90 / Claims,best estimate,60")
    company = read({"Cover": cover, "BS": typed}).company
    assert (company.name, company.unit, company.date.year) == ("Acme Insurance", 1000, 2025)


def test_amounts_that_are_rounded_but_written_in_full_have_no_unit():
    text = "Cash,91000 / Technical provisions,62000 / Equity,29000"
    note = "Figures are rounded to the nearest thousand euros."
    assert read({"": rows(f"{text} / {note}")}).company.unit is None


@pytest.mark.parametrize("total", ["Total equity", "Total", ""])
def test_equity_above_an_unknown_liability_stays_the_equity(total):
    owed = (
        f"Share capital,10000 / Retained earnings,23500 / {total},33500 / Zqvx,64833 / "
        "Borrowings,5000 / Total liabilities,69833 / Total equity and liabilities,103333"
    )
    assert untyped(f"{ASSETS} / {owed}") == {"Zqvx"}


def test_an_unknown_row_is_not_taken_for_more_equity():
    owed = "Technical provisions,61212 / Total liabilities,61212 / Zqvx,9121 / Share capital,33000"
    assert untyped(f"{ASSETS} / {owed} / Total equity and liabilities,103333") == {"Zqvx"}


@pytest.mark.parametrize("share", ["Reinsurers' share,15167", "Ceded,-15167", "Reinsurance,-15167"])
def test_a_share_between_gross_and_net_is_a_recoverable(share):
    owed = f"Equity,33500 / Claims outstanding, / Gross,80000 / {share} / Net,64833 / Loans,5000"
    positions = read({"": rows(f"{ASSETS} / {owed} / Total,103333")}).positions
    assert {row.type.name: row.value for row in positions}["reinsurance recoverable"] == 15167


def test_a_negative_best_estimate_does_not_turn_the_other_liabilities():
    owed = "Best estimate,-20111 / Other creditors,3000 / Own funds,120444"
    assert read({"": rows(f"{ASSETS} / {owed}")}).statement.totals.liabilities == -17111


def test_an_unknown_row_after_a_heading_s_rows_does_not_take_its_type():
    text = (
        "Debt securities, / Held to maturity,50123 / Available for sale,11000 / Zqvx,9000 / "
        "Cash,33210 / Total assets,103333 / Technical provisions,81000 / Equity,22333"
    )
    assert untyped(text) == {"Zqvx"}


def test_accounts_with_no_numbers_that_may_be_expenses_are_named(tmp_path):
    text = (
        "Name,Debit,Credit / Cash,900, / Claims outstanding,,500 / Share capital,,300 / "
        "Premiums earned,,600 / Claims paid,410, / Reinsurance recoveries,,70 / Salaries,120, / "
        "Corporation tax,40,"
    )
    assert untyped(text) == {"Reinsurance recoveries", "Corporation tax"}
    mapping = tmp_path / "map.csv"
    mapping.write_text("label,type\nReinsurance recoveries,capital\nCorporation tax,capital")
    totals = read({"": rows(text)}, mapping=mapping).statement.totals
    assert (totals.assets, totals.liabilities) == (900, 500)


@pytest.mark.parametrize(
    ("printed", "reading", "message"),
    [
        ("Share capital,30 / Zqvx,70", "other liability,30 / capital,70", "make it a liability"),
        ("Payables,70 / Equity,30", "other liability,-70 / capital,-30", "its sign turned"),
        ("Claims outstanding,-70", "best estimate,-70", "more than the assets"),
        (
            "Claims outstanding,55 / Zqvx,45 / Total equity,30",
            "best estimate,55 / capital,45",
            '"Total equity" is 30',
        ),
    ],
)
def test_a_reading_that_contradicts_the_words_is_refused(printed, reading, message):
    (column,) = columns_of(Grid("", rows(f"Cash,100 / {printed}")), LabelMap().words)
    found = [
        Proposal(StatementRow(e.label, e.place, float(amount), kind == "cash", kind, ""), e, WORDED)
        for e, (kind, amount) in zip(column.entries, rows(f"cash,100 / {reading}"), strict=False)
    ]
    assert message in str(contradiction(found, column.entries, is_ledger=False))

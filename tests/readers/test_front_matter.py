"""What titles and headings say of the date, the currency and the unit."""

import datetime

import pytest
from filled_template import CODED, HALF, ONE, ROWS, leaves, text, values

from solvency.readers.cells.periods import period_in

OWN = "item,type,value\nBank,cash,5000\nClaims,best estimate,3000\n"
FULL = [[ROWS[code].label, code, amount] for code, amount in ONE.items()]
MID, END = datetime.date(2024, 6, 30), datetime.date(2024, 12, 31)


@pytest.mark.parametrize(
    "heading",
    [
        *("June 2024", "Jun-24", "06/2024", "2024-06", "H1 2024", "2Q 2024", "2024 Q2"),
        *("SII value 30.06.24", "at 30 juin 2024", "June 30, 2024", "30JUN2024", "2024-Jun-30"),
    ],
)
def test_a_half_year_is_not_taken_for_the_year(heading):
    assert period_in(heading)[0].end == MID


@pytest.mark.parametrize("code", ["S.02.01.02", "S.25.01.21", "SE.02.01.16.01", "S.02.01.02 (2)"])
def test_a_template_code_is_no_date(code):
    assert period_in(code) == (None, code)


@pytest.mark.parametrize(
    ("title", "currency", "unit"),
    [
        ("EUR x 1.000", "EUR", 1000),
        ("DKK 1.000", "DKK", 1000),
        ("Euro/000", "EUR", 1000),
        ("v tis. Kč", "CZK", 1000),
        ("in GBP (thousands)", "GBP", 1000),
        ("in thousands of Swiss francs", "CHF", 1000),
        ("in ZAR millions", "ZAR", 1e6),
        ("Currency: GBP", "GBP", None),
        ("Unit: thousands", None, 1000),
        ("Unit: 3", None, None),
        ("Share capital of EUR 1.000 each", None, None),
    ],
)
def test_a_title_gives_the_currency_and_unit(read, title, currency, unit):
    company = read(f"{title}\n{OWN}").company
    assert (company.currency, company.unit) == (currency, unit)


@pytest.mark.parametrize("table", [FULL, [line.split(",") for line in OWN.splitlines()]])
def test_fields_above_the_table_describe_the_company(read, table):
    fields = [["Company", "Alpha"], ["Date", "31.12.2024"], ["Currency", "SEK"], ["Unit", 1000]]
    company = read(text([*fields, *table])).company
    assert (company.name, company.date) == ("Alpha", END)
    assert (company.currency, company.unit) == ("SEK", 1000)


@pytest.mark.parametrize("table", [text(FULL), OWN])
def test_a_date_in_a_side_title_is_taken_or_checked(read, table):
    titled = f"Balance sheet as at 30 June 2024\nPrinted 31 July 2024\n{table}"
    sheet = read(titled)
    assert sheet.company.date == MID
    assert any(str(MID) in line for line in sheet.assumed)
    assert any(str(MID) in line for line in read(titled, date=END).warnings)
    assert read(f"Regulation 2015/2450\nBoard of 12 March 2025\n{table}").company.date is None


def test_side_titles_tell_sheets_apart(read, problems):
    doubled = [[code, 2 * amount] for code, amount in CODED]
    book = {
        "S.02.01.02": [["At 30.06.2024"], *doubled],
        "S.02.01.02 (2)": [["At 31.12.2024"], *CODED],
    }
    assert values(read(book, date=END)) == leaves()
    halves = {"A": [["At 31.12.2024"], *CODED[:HALF]], "L": [["At 30.06.2024"], *CODED[HALF:]]}
    assert "one date" in problems(halves)[""]


def test_the_basic_information_of_a_filing_is_read(read):
    basics = [
        ["Undertaking name", "R0010", "Alpha"],
        ["Reporting submission date", "R0080", datetime.date(2025, 3, 31)],
        ["Reporting reference date", "R0090", END],
        ["Currency used for reporting", "R0110", "SEK"],
    ]
    company = read({"S.01.02.01": basics, "S.02.01.02": CODED}).company
    assert (company.name, company.date, company.currency) == ("Alpha", END, "SEK")


def test_a_heading_of_values_may_have_a_date_and_a_unit_below(read):
    company = read(OWN.replace("value\n", "Market value at 30.06.2024\n,,£'000\n")).company
    assert (company.date, company.currency, company.unit) == (MID, "GBP", 1000)


@pytest.mark.parametrize("heading", [[], [["field", "note", "value"]]])
def test_company_values_need_not_touch_their_fields(read, heading):
    own = [line.split(",") for line in OWN.splitlines()]
    fields = [*heading, ["Currency", None, "GBP"], ["Unit", None, 1000]]
    company = read({"Balance sheet": own, "Company": fields}).company
    assert (company.currency, company.unit) == ("GBP", 1000)


@pytest.mark.parametrize(
    "rows",
    [
        [["", "Dec-24", "Dec-23", "Change", "%"], *([c, a, 2 * a, -a, -50] for c, a in CODED)],
        [["", "Note", "EUR"], *([code, 3, amount] for code, amount in CODED)],
        [[label, code[1:], amount] for label, code, amount in FULL],
        [[code.replace("R0", "RO"), amount] for code, amount in CODED],
        [[code.replace("R", "R "), amount] for code, amount in CODED],
    ],
    ids=["changes", "notes", "codes without R", "scanned codes", "spaced codes"],
)
def test_the_amounts_are_found_beside_other_numbers(read, rows):
    assert values(read(text(rows), date=END)) == leaves()


def test_differences_never_stand_in_for_the_values(problems):
    rows = [["", "HGB", "Unterschied"], *([code, 1, amount] for code, amount in CODED)]
    assert "differences" in problems(text(rows))[""]


def test_negative_liabilities_are_named_as_the_cause(problems):
    rows = [[code, -amount if "R0500" < code < "R1000" else amount] for code, amount in CODED]
    assert all("as positive" in message for message in problems(text(rows)).values())


def test_low_coupons_under_a_per_cent_heading_are_per_cents(read):
    bonds = "".join(f"B,government bond,50,5,{coupon}\n" for coupon in (0.25, 0.1, 2.5))
    sheet = read(f"item,type,value,maturity,coupon (%)\n{bonds}")
    assert [each.coupon for each in sheet.positions] == [0.0025, 0.001, 0.025]

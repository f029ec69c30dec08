"""Numbers, dates, titles, totals and code pages, as people type and save them."""

import datetime
import json

import pytest
from typer.testing import CliRunner

import solvency
from solvency.cli import app
from solvency.readers.cells import dates, numbers, titles

ROWS = [["item", "type", "value"], ["A", "cash", 60], ["B", "equity", 40], ["C", "BEL", 70]]
CSV = "item,type,value\nA,cash,60\nB,equity,40\nC,best estimate,70\n"
UNCLEAR = "item;type;value;maturity\nA;loan;1.330;03/04/2030\nB;best estimate;1.100;\n"


def values(sheet):
    return [position.value for position in sheet.positions]


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("1.234,5", 1234.5),
        ("1\u202f234,5", 1234.5),
        ("CHF 1’234.–", 1234),
        ("1.234,-", 1234),
        ("1 234 Kč", 1234),
        ("-1.234,50 EUR", -1234.5),
        ("€ (1,234.50)", -1234.5),
        ("US$1,234,567", 1234567),
        ("1.234,50-", -1234.5),
        ("‑5", -5),
    ],
)
def test_amounts(typed, meant):
    assert numbers.number(typed) == meant


@pytest.mark.parametrize("typed", ["1,23,4", "12 34", "(-5)", "5m", "€5$", "1-2", "123¹", "BBB 1"])
def test_what_is_nearly_an_amount_is_refused(typed):
    with pytest.raises(ValueError, match="is not a number"):
        numbers.number(typed)


@pytest.mark.parametrize(
    "typed",
    ["31-Mar-30", "March 31, 2030", "31. März 2030", "31 mars 2030", "31 de marzo de 2030",
     "31st of March 2030", "31 mrt 2030", "20300331", "2030/3/31", "2030-03-31T00:00:00Z", "47573"],
)  # fmt: skip
def test_dates(typed):
    assert dates.date(typed) == datetime.date(2030, 3, 31)


def test_what_is_unclear_names_the_option_that_settles_it(problems, write):
    found = problems(UNCLEAR)
    assert "--decimal point for 1.33, or --decimal comma for 1330" in found["C2"]
    assert "--date-order" in found["D2"]
    for decimal, order, meant in (("comma", "dmy", (1330, 4)), ("point", "mdy", (1.33, 3))):
        loan = solvency.load(write(UNCLEAR), decimal=decimal, date_order=order).positions[0]
        assert (loan.value, loan.maturity.month) == meant
    assert problems(UNCLEAR) == found  # an option holds for one call


def test_the_options_reach_the_command_line(write):
    options = ["--decimal", "comma", "--date-order", "mdy", "--encoding", "cp1250", "--json"]
    path = write(UNCLEAR.replace("A;", "Č;").encode("cp1250"))
    result = CliRunner().invoke(app, ["scr", str(path), "--only", "standard-formula", *options])
    assert json.loads(result.stdout)["balance_sheet"]["assets"] == 1330


def test_a_column_that_contradicts_an_option_is_refused(write):
    with pytest.raises(solvency.InputError, match=r'C4  value "2\.5" does not fit --decimal'):
        solvency.load(write(UNCLEAR + "C;cash;2.5;\n"), decimal="comma", date_order="dmy")


def test_unknown_options_are_refused(write):
    with pytest.raises(solvency.InputError) as caught:
        solvency.load(write(CSV), decimal="dash", date_order="ymd", encoding="rot13")
    places = [problem.place for problem in caught.value.problems]
    assert places == ["--decimal", "--date-order", "--encoding"]


def test_totals_show_the_decimal_mark(read, problems):
    rows = "item;type;value;nominal\nA;loan;1.200;1.100\nB;cash;{};\nTotal;;{};\n"
    sheet = read(rows.format("800", "2.000"))
    assert (values(sheet), sheet.positions[0].nominal) == ([1200, 800], 1100)
    assert values(read(rows.format("800", "801.200"))) == [1.2, 800]
    assert "--decimal" in problems(rows.format("1.300", "2.500"))["C2"]


def test_amounts_in_two_currencies_are_refused(problems):
    assert set(problems("item,type,value\nA,cash,EUR 5\nB,cash,USD 5\n")) == {"C2", "C3"}


@pytest.mark.parametrize(
    ("title", "unit", "currency"),
    [
        ("Balance sheet (in thousands)", 1e3, None),
        ("ALL AMOUNTS IN THOUSANDS OF CZK", 1e3, "CZK"),
        ("At 31 December 2025 €'000", 1e3, "EUR"),
        ("Bilanz 31.12.2025 TEUR", 1e3, "EUR"),
        ("Bilan en milliers d'euros", 1e3, "EUR"),
        ("Balans (x € 1.000)", 1e3, "EUR"),
        ("Balance sheet, £m", 1e6, "GBP"),
        ("in Mio. CHF", 1e6, "CHF"),
        ("MSEK", 1e6, "SEK"),
        ("EUR bn", 1e9, "EUR"),
        ("Balance sheet in CHF", None, "CHF"),
        ("After a dividend of 5 million EUR", None, None),
        ("After a dividend of EUR 5 million", None, None),
        ("Capital of 250'000 or €1,000,000", None, None),
        ("M Insurance, Thousand Oaks", None, None),
    ],
)
def test_a_title_gives_the_unit_and_currency(read, title, unit, currency):
    sheet = read({"Sheet": [[title], [], *ROWS]})
    assert (sheet.company.unit, sheet.company.currency) == (unit, currency)
    assert (values(sheet), sheet.warnings) == ([60, 40, 70], ())


@pytest.mark.parametrize("heading", ["value (€000)", "Value in EUR thousands", "value_kEUR"])
def test_so_does_the_heading_of_values(read, heading):
    assert read(CSV.replace("value", heading)).company.unit == 1000


def test_a_footnote_counts_only_if_it_is_about_all_amounts(read):
    assert read(CSV + "* All amounts in millions\n").company.unit == 1e6
    assert titles.in_footnote("Bonds in USD") is None


def test_a_title_that_contradicts_the_unit_is_refused(problems):
    assert "not converted" in problems(f"in thousands\n{CSV}", unit=1e6)["A1"]


@pytest.mark.parametrize(
    "rows",
    [
        "A,cash,60\nB,equity,40\n,Total,100\n",
        "Total assets,,100\nA,cash,60\nB,equity,40\n",
        "A,cash,60\nSubtotal,,60\nB,equity,40\nSubtotal,,40\nBilanzsumme,,101\n",
        "A,cash,60\nB,equity,40\nC,cash,0\nD,cash,0\nCash total,,60\n",
        "Total cash,cash,60\nTotal equity,equity,40\n",
    ],
)
def test_totals_are_never_counted(read, rows):
    sheet = read(f"item,type,value\n{rows}C,best estimate,70\n")
    assert (sum(values(sheet)), sheet.warnings) == (170, ())


@pytest.mark.parametrize(
    "rows",
    [
        "A,equity,60\nTotal equity,equity,60\n",
        "A,equity,60\nB,equity,40\nTotal equity,equity,101\n",
        "Total cash,cash,60\nTotal equity,equity,40\nTotal assets,other asset,100\n",
    ],
)
def test_a_total_with_a_type_is_refused(problems, rows):
    (message,) = problems(f"item,type,value\n{rows}").values()
    assert "would count twice" in message


def test_a_name_is_not_taken_for_a_total(read):
    sheet = read(CSV.replace("C,", "Total SA,equity,40\nTotal return fund,fund,140\nC,"))
    assert (values(sheet), sheet.warnings) == ([60, 40, 40, 140, 70], ())
    assert "named like a total" in read(CSV + "Total equity,equity,55\n").warnings[0]


def test_totals_on_other_sheets(read, problems):
    def book(premium=12, row=35, column=30):
        return {
            "Sheet": [*ROWS, ["D", "BEL", 9]],
            "Premiums": [["line", "premium"], ["fire", 5], ["MTPL", 7], ["Total", premium]],
            "CF": [["year", "C", "D", "Total"], [1, 30, 5, row], ["Sum", column, 5, 35]],
        }

    sheet = read(book())
    assert [line.premium for line in sheet.underwriting] == [5, 7]
    assert sheet.positions[2].cash_flows == ((1,), (30,))
    assert set(problems(book(20, 45, 50))) == {"Premiums!B4", "CF!D2", "CF!B3"}


def test_a_cover_sheet_and_a_second_column_of_names_are_passed_over(read):
    rows = [["Description", *ROWS[0]], *(["Text", *row] for row in ROWS[1:])]
    sheet = read({"Cover": [["Our figures"]], "Q4": rows})
    assert [position.item for position in sheet.positions] == ["A", "B", "C"]


def test_a_synonym_yields_to_the_name_itself(read):
    sheet = read({"Positions": ROWS[:2], "Balance sheet": ROWS})
    assert values(sheet) == [60, 40, 70]


def test_na_is_text(read):
    first = read("item,type,value,country\nNA,government bond,5,NA\n").positions[0]
    assert (first.item, first.country) == ("NA", "NA")


def test_a_last_row_cut_short_is_warned_of(read):
    text = "item,type,value,duration\nA,cash,60,\nB,loan,40,2\nC,best estimate,7"
    assert "cut short" in read(text).warnings[0]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Société Générale", "Münchener Rück"]),
        ("cp1252", ["ÉÉ Ålesund", "São João"]),
        ("cp1250", ["Česká spořitelna", "Państwowy Bank Śląski"]),
        ("cp1251", ["Държавни облигации", "Технически резерви"]),
        ("cp1253", ["Ομόλογα δημοσίου", "Τεχνικές προβλέψεις"]),
        ("cp850", ["Société Générale", "Münchener Rück"]),
        ("mac_roman", ["Société Générale", "Münchener Rück"]),
        ("gbk", ["银行存款", "政府债券"]),
        ("gbk", ["现金", "Owed"]),
        ("gbk", ["国债基金", "Crédit"]),
        ("cp932", ["現金及び預金", "責任準備金"]),
        ("cp949", ["현금 및 예치금", "책임준비금 부채"]),
        ("cp950", ["銀行存款", "政府債券"]),
    ],
)
def test_names_in_a_code_page(read, encoding, names):
    text = "item,type,value\n{},cash,6\n{},best estimate,5\n".format(*names)
    assert [position.item for position in read(text.encode(encoding)).positions] == names


def test_a_code_page_can_be_named(write):
    path = write(CSV.replace("A,", "İş Bankası,").encode("cp1254"))
    assert "--encoding" in solvency.load(path).read_as[0]
    assert solvency.load(path, encoding="cp1254").positions[0].item == "İş Bankası"

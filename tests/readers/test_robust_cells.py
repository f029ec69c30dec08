"""Cells that once gave a wrong figure in silence, or a refusal that misled."""

import datetime
import io
import re
import struct
import unicodedata
from pathlib import Path

import openpyxl
import pytest
import saving
import xlsxwriter
import xlwt
from sheets import YEAR_END, assessed, legal

from solvency.inputs.ratings import Rating
from solvency.inputs.sheet import Company
from solvency.problems import InputError, Problem, grouped
from solvency.readers.balance_sheet import read_balance_sheet
from solvency.readers.cells.labels import meaning
from solvency.readers.cells.titles import in_title
from solvency.readers.files.opening import Upload, open_book
from solvency.readers.history.layout import history_table
from solvency.reporting.capital.report import on_screen
from solvency.valuation.positions import issuer_key

CASES = Path(__file__).parents[1] / "cases" / "robustness"
HEADINGS = ["item", "type", "value"]
CLAIMS = ["Claims", "best estimate", 60]
BONDS = "item,type,value\nBonds,corporate bond,100\nClaims,best estimate,60\n"


def case(name):
    return read_balance_sheet(CASES / name, Company(date=YEAR_END))


def loaded(content, *lists, **stated):
    """Text is a CSV file, and bytes are a workbook."""

    def upload(name, data):
        is_text = isinstance(data, str)
        return Upload(f"{name}.csv", data.encode()) if is_text else Upload(f"{name}.xlsx", data)

    assets = [upload("list", each) for each in lists]
    return read_balance_sheet(
        upload("input", content), Company(date=YEAR_END, **stated), assets=assets
    )


def refusal(read, *given, **stated):
    with pytest.raises(InputError) as caught:
        read(*given, **stated)
    return str(caught.value)


def typed(column, cells, *, separator=";"):
    """A balance sheet of one bond for each cell of a further column."""
    rows = [[f"Bond {n}", "corporate bond", 100 / len(cells), c] for n, c in enumerate(cells)]
    return loaded(_text([[*HEADINGS, column], *rows, [*CLAIMS, ""]], separator))


def listed(column, cells, *, separator=";"):
    """The same bonds from a custodian's export."""
    rows = [[f"Bond {n}", "Corporate bond", 100 / len(cells), c] for n, c in enumerate(cells)]
    headings = ["Security name", "Asset class", "Market value", column]
    return loaded(BONDS, _text([headings, *rows], separator))


def _text(rows, separator):
    return "".join(
        separator.join(f"{c:g}" if isinstance(c, float) else str(c) for c in row) + "\n"
        for row in rows
    )


def terms(sheet, field):
    return [getattr(row, field) for row in sheet.positions if row.type.is_asset]


def said(notes, *words):
    return any(all(word in note for word in words) for note in notes)


def market(sheet, risk):
    return legal(sheet, curves=0.03)["charges"][f"market.{risk}"]


everywhere = pytest.mark.parametrize("reader", [typed, listed])


# Issuers and names


def test_various_is_no_issuer():
    sheet = case("issuer_various.csv")
    assert market(sheet, "concentration") == 0
    assert said(sheet.assumed, "F3 and 4 more rows", '"various"')


@everywhere
def test_a_word_that_names_nobody_is_blank_in_each_language(reader):
    vague = (
        "Various|other issuers|Unknown|0|?|n.a.|not available|Misc.|Diverse|Sonstige Emittenten|"
        "k.A.|Übrige|unbekannt|Autres|émetteurs divers|non renseigné|Altri|emittenti vari|n.d.|"
        "Varios|otros emisores|desconocido|Overige|onbekend|n.v.t."
    )
    assert set(terms(reader("issuer", vague.split("|")), "issuer")) == {None}


@everywhere
def test_a_name_that_only_holds_such_a_word_is_an_issuer(reader):
    names = ["NN", "Otherside Bank", "Diversified Energy", "3M", "中国银行"]
    assert terms(reader("issuer", names), "issuer") == names


def test_rows_called_other_in_a_list_with_no_issuers_are_not_one_issuer():
    rows = "Name,Asset class,Market value\nOther,Corporate bond,40\nMill,Corporate bond,60\n"
    assert terms(loaded(BONDS, rows), "issuer") == [None, "Mill"]


def test_a_name_in_two_unicode_forms_is_one_issuer():
    # Art. 184 to 186 for step 3: 27% of the 20 million above 1.5% of the assets.
    expected = 0.27 * (20e6 - 0.015 * 100e6)
    assert market(case("issuer_accent_two_ways.csv"), "concentration") == pytest.approx(expected)


@pytest.mark.parametrize("other", ["Cre\u0301dit d'Or", "CRÉDIT  D’OR", "Crédit\x02 d'Or"])
def test_an_issuer_is_matched_however_its_name_is_stored(other):
    assert issuer_key(other) == issuer_key("Crédit d'Or")


@pytest.mark.parametrize("forms", [("NFC", "NFD"), ("NFD", "NFC")])
def test_items_and_sheets_are_matched_in_either_unicode_form(forms):
    here, there = (unicodedata.normalize(form, "Rentes viagères") for form in forms)
    fund, file = (unicodedata.normalize(form, "Sélection") for form in forms)
    sheets = {
        "Balance sheet": [HEADINGS, [fund, "fund", 100], [here, "best estimate", 60]],
        "Cash flows": [["item", "year", "amount"], [there, 2, 62]],
        f"Holdings {file}": [["Name", "Asset class", "Market value"], ["Mill", "Equity", 5]],
    }
    held, owed = loaded(saving.xlsx(sheets)).positions
    assert (len(held.holdings), owed.cash_flows.amounts) == (1, (62,))


# Files and types that were refused


def test_an_empty_macro_module_is_passed_over():
    assert sum(terms(case("old_macro_module.xlsx"), "value")) == 100e6


def test_a_sheet_of_macros_is_passed_over():
    parts = saving.unzipped(saving.xlsm({"Macro1": [["x"]], "BS": [HEADINGS, ["Bank", "cash", 9]]}))
    links = "xl/_rels/workbook.xml.rels"
    parts[links] = parts[links].replace(b"worksheets/sheet1", b"macrosheets/sheet1")
    parts["xl/macrosheets/sheet1.xml"] = parts.pop("xl/worksheets/sheet1.xml")
    assert terms(loaded(saving.zipped(parts)), "value") == [9]


def test_a_control_character_in_a_name_is_read():
    assert terms(case("control_character_in_name.csv"), "value") == [100e6]


@pytest.mark.parametrize(("amount", "place"), [("12\x02000", "C2"), ("12\x00000", "line 2")])
def test_a_control_character_in_an_amount_is_refused_with_its_place(amount, place):
    assert place in refusal(loaded, BONDS.replace("100", amount))


def test_a_maturity_in_1935_is_said_to_be_past_and_perhaps_2035():
    assert said([refusal(case, "maturity_in_1935.csv")], "D2", "in the past", "2035")


def test_technical_provisions_and_payables_are_types():
    sheet = loaded("item,type,value\nA,cash,100\nB,Technical provisions,60\nC,payables,5\n")
    assert (sheet.total("best estimate"), sheet.total("other liability")) == (60, 5)
    assert said(sheet.assumed, "B3", "risk margin")


# Many problems


def test_many_problems_of_a_few_kinds_give_a_short_message_and_are_all_kept():
    kinds = ('type "x{}" is unknown.', "value is missing.", "maturity {} is out of range.")
    problems = [Problem(f"B{row}", kinds[row % 3].format(row)) for row in range(33_894)]
    error = InputError("big.xlsx", problems)
    assert error.problems == tuple(problems)
    lines = str(error).splitlines()
    assert lines[0] == "big.xlsx has 33,894 problems:"
    assert len(lines) < 15
    assert said(lines, "value is missing")
    assert said(lines, f"{33_894 // 3 - 1:,} more of this kind", "B33892")


def test_a_few_problems_are_all_listed():
    problems = [Problem(f"C{row}", "value is missing.") for row in range(20)]
    assert grouped(problems) == problems


# Terms


def test_months_with_a_dot_are_dates():
    sheet = case("maturity_month_dot_year.csv")
    assert terms(sheet, "maturity") == [datetime.date(2035, 6, 30), datetime.date(2045, 1, 31)]
    assert said(sheet.assumed, "06.2035", "2035-06-30")


@everywhere
def test_a_month_is_read_in_each_spelling(reader):
    months = ["06.2035", "6.2035", "06/2035", "06-2035", "2035-06", "Jun 2035", "juin 2035"]
    found = terms(reader("maturity", [*months, "7,5"]), "maturity")
    assert found == [datetime.date(2035, 6, 30)] * len(months) + [7.5]


@everywhere
@pytest.mark.parametrize("cell", ["11.2035", "6,2035", "6.203", "06.35"])
def test_what_may_be_a_month_or_years_is_refused(reader, cell):
    assert said([refusal(reader, "maturity", [cell, "5"])], "D2", "could be a month")


def test_a_month_that_a_spreadsheet_made_a_number_is_refused():
    rows = [[*HEADINGS, "maturity"], ["Bond", "corporate bond", 100, 6.2035], CLAIMS]
    assert "could be a month" in refusal(loaded, saving.xlsx({"BS": rows}))


@everywhere
def test_years_that_were_worked_out_stay_years(reader):
    assert terms(reader("maturity", ["6.2035", "3.4712"]), "maturity") == [6.2035, 3.4712]


def test_a_month_is_no_sign_of_a_decimal_point():
    rows = "item;type;value;maturity\nBond;corporate bond;45.500;06.2035\n"
    assert "could be 45.5 or 45500" in refusal(loaded, rows)


def test_a_nil_among_dates_is_a_blank():
    sheet = case("maturity_zero_among_dates.csv")
    blank = (CASES / "maturity_zero_among_dates.csv").read_text().replace(",0,", ",,")
    assert market(sheet, "spread") == market(loaded(blank), "spread")
    assert said(sheet.warnings, "D4", "lookup")


@everywhere
@pytest.mark.parametrize("nil", ["0", "00.01.1900", "1/0/1900", "1899-12-30", "00:00:00"])
def test_a_nil_among_dates_is_a_blank_however_it_is_shown(reader, nil):
    sheet = reader("maturity", ["2031-06-30", nil])
    assert terms(sheet, "maturity") == [datetime.date(2031, 6, 30), None]
    assert said(sheet.warnings, "D3", "lookup")


def test_a_nil_among_years_is_today():
    sheet = typed("maturity", ["5", "0"])
    assert (terms(sheet, "maturity"), sheet.warnings) == ([5, 0], ())


def test_a_perpetual_is_read_as_in_an_asset_list():
    sheet = case("perpetual_bond.csv")
    assert terms(sheet, "maturity") == terms(listed("maturity", ["9999-12-31"]), "maturity")
    assert said(sheet.assumed, "D2", "perpetuals")


@everywhere
def test_a_perpetual_is_known_in_each_spelling(reader):
    cells = ["perpetual", "31.12.9999", "12/31/2999", "undated"]
    assert terms(reader("maturity", cells), "maturity") == [50] * 4


def test_a_perpetual_with_a_duration_goes_by_it():
    sheet = loaded("item,type,value,maturity,duration\nBond,corporate bond,100,perp,14\n")
    assert (terms(sheet, "maturity"), terms(sheet, "duration")) == ([None], [14])


# Ratings


def test_a_nil_among_letter_grades_is_unrated():
    sheet = case("rating_zero_among_letters.csv")
    unrated = (CASES / "rating_zero_among_letters.csv").read_text().replace(",0\n", ",NR\n")
    assert market(sheet, "spread") == market(loaded(unrated), "spread")
    assert said(sheet.warnings, "E4", "lookup")


@everywhere
@pytest.mark.parametrize(
    ("column", "other", "expected", "is_warned"),
    [
        ("rating", "BBB", None, True),
        ("Fitch", "0", None, True),
        ("rating", "0", Rating.AAA, True),
        ("rating", "3", Rating.AAA, False),
        ("CQS", "0", Rating.AAA, False),
    ],
)
def test_a_nil_is_step_0_only_where_there_are_steps(reader, column, other, expected, is_warned):
    sheet = reader(column, ["0", other])
    assert terms(sheet, "rating")[0] is expected
    assert said(sheet.warnings, "D2", "lookup") is is_warned


def test_a_rating_on_watch_is_read():
    assert terms(case("rating_on_watch.csv"), "rating") == [Rating.A]


@everywhere
def test_watches_and_outlooks_are_ignored(reader):
    cells = ["A- *-", "A-/*+", "A (CW Neg)", "A/Stable", "A+/Watch Neg", "A2 RUR", "A RWN"]
    cells += ["A- on watch", "A (negative outlook)", "(P)A1", "A+u", "A (high)", "A1 (Moody's)"]
    assert set(terms(reader("rating", cells), "rating")) == {Rating.A}


@everywhere
def test_of_two_ratings_the_worse_counts_and_of_three_the_second_best(reader):
    cells = ["A+/A1/AA-", "AA/Baa1", "AAA, Aa2, BBB", "NR/A2/BB", "AAA *- / Aaa / A"]
    assert terms(reader("rating", cells), "rating") == [2, 3, 1, 4, 0]


def test_the_agencies_may_have_columns_on_the_balance_sheet():
    rows = "item,type,value,S&P,Moody's,Fitch\nA,corporate bond,9,AAA,Baa1,A\nB,loan,9,,Ba1,\n"
    assert terms(loaded(rows), "rating") == [Rating.A, Rating.BB]


@pytest.mark.parametrize("cell", ["stable", "A-1+", "AA++", "A/junk"])
def test_what_is_no_long_term_rating_is_still_refused(cell):
    assert "D2" in refusal(typed, "rating", [cell])


def test_am_best_s_highest_grade_is_step_1():
    assert terms(case("rating_am_best.csv"), "rating") == [None, 1]


@everywhere
def test_am_best_has_the_steps_of_implementing_regulation_2016_1800(reader):
    cells = ["A++", "A+", "A", "A-", "B++", "B+", "B", "B-", "C++", "C+", "C", "E", "a+", "bbb"]
    steps = [1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6, 2, 3]
    assert terms(reader("AM Best", cells), "rating") == steps
    assert terms(reader("rating", [f"{cell} (AM Best)" for cell in cells]), "rating") == steps


def test_a_grade_of_two_scales_is_not_am_best_s_unless_it_says_so():
    sheet = typed("rating", ["A++", "B+"])
    assert terms(sheet, "rating") == [1, 5]
    assert said(sheet.warnings, "D3", "AM Best")


# What only a workbook shows


def formatted(rows, formats=(), *, hidden_row=None, hidden_column=None, name="BS", is_1904=False):
    """An xlsx workbook. `formats` are those of column C, from row 2."""
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"date_1904": is_1904, "in_memory": True}) as book:
        sheet = book.add_worksheet(name)
        for row, cells in enumerate(rows):
            sheet.write_row(row, 0, cells)
        for row, code in enumerate(formats, 1):
            sheet.write(row, 2, rows[row][2], book.add_format({"num_format": code}))
        if hidden_row:
            sheet.set_row(hidden_row, options={"hidden": True})
        if hidden_column:
            sheet.set_column(hidden_column, hidden_column, options={"hidden": True})
    return output.getvalue()


TWO_ASSETS = [HEADINGS, ["Bank", "cash", 70], ["Shares", "equity", 30], CLAIMS]
EXPORT = [["Name", "Asset class", "Market value"], *([n, "Corporate bond", 50] for n in "AB")]
EUROS, YEN = "#,##0\\ [$€-407]", '"¥"#,##0'


def marked_xls():
    book = xlwt.Workbook()
    book.dates_1904, sheet = True, book.add_sheet("BS")
    sheet.write(0, 0, 1.0)
    sheet.write(1, 2, 1.0, xlwt.easyxf(num_format_str=YEN))
    sheet.row(1).hidden = sheet.col(2).hidden = True
    book.save(output := io.BytesIO())
    return output.getvalue()


def marked_xlsb():
    record, parts = saving._record, saving.unzipped(saving.xlsb({"BS": [[1.0]]}))
    parts["xl/workbook.bin"] = parts["xl/workbook.bin"].replace(
        record(143), record(153, struct.pack("<III", 1, 0, 0)) + record(143)
    )
    styles = (record(47, struct.pack("<HH", 0, shown) + bytes(12)) for shown in (0, 164))
    one, two = struct.pack("<I", 1), struct.pack("<I", 2)
    yen = record(44, struct.pack("<H", 164) + saving._wide(YEN))
    parts["xl/styles.bin"] = b"".join([record(615, one), yen, record(617, two), *styles])
    row = record(0, struct.pack("<IIHBB", 1, 0, 300, 0, 0x10) + bytes(5))
    parts["xl/worksheets/sheet0.bin"] = (
        parts["xl/worksheets/sheet0.bin"]
        .replace(record(145), record(60, struct.pack("<4IH", 2, 2, 0, 0, 1)) + record(145))
        .replace(record(146), row + record(5, struct.pack("<IId", 2, 1, 1.0)) + record(146))
    )
    return saving.zipped(parts)


def marked_ods():
    parts = saving.unzipped(saving.ods({"BS": {(0, 0): 1.0, (1, 2): 2.0}}))
    hide, text = 'table:visibility="collapse"', parts["content.xml"].decode()
    columns = f'<table:table-column table:number-columns-repeated="2"/><table:table-column {hide}/>'
    for old, new in {
        "<table:table ": '<table:null-date table:date-value="1904-01-01"/><table:table ',
        '"BS">': f'"BS">{columns}',
        "</table:table-row><table:table-row>": f"</table:table-row><table:table-row {hide}>",
        '"float" office:value="2.0"': '"currency" office:currency="JPY" office:value="2.0"',
    }.items():
        text = text.replace(old, new)
    return saving.zipped(parts | {"content.xml": text})


def marked_xlsx():
    return formatted([[1], ["", "", 1]], [YEN], hidden_row=1, hidden_column=2, is_1904=True)


@pytest.mark.parametrize("save", [marked_xlsx, marked_xls, marked_xlsb, marked_ods])
def test_every_format_gives_its_currencies_hidden_lines_and_date_system(save):
    grid = open_book(Upload("book", save())).grid("BS")
    assert grid.currencies == {2: {1: "JPY"}}
    assert (grid.hidden_rows, grid.hidden_columns) == ({1}, {2})
    assert grid.epoch == datetime.date(1904, 1, 1)


def test_a_currency_in_a_cell_s_format_is_refused_among_others():
    assert said([refusal(case, "currency_in_cell_format.xlsx")], "1 problem", "C4", "JPY")


def test_a_format_s_currency_that_is_not_the_reporting_one_is_warned_of():
    book = formatted(TWO_ASSETS, ["0", "[$USD] #,##0"])
    assert said(loaded(book).warnings, "BS!C3", "USD", "EUR")
    assert loaded(book, currency="USD").warnings == ()


def test_formats_in_the_reporting_currency_on_some_rows_change_nothing():
    codes = [EUROS, "_-* #,##0\\ _€_-;\\-* #,##0\\ _€_-", '#,##0 "EUR"']
    assert loaded(formatted(TWO_ASSETS, codes)).warnings == ()


def test_a_list_s_formats_give_its_currency():
    sheet = loaded(BONDS, formatted(EXPORT, ["[$$-409]#,##0"] * 2))
    assert said(sheet.warnings, "has its values in USD")
    assert "C3" in refusal(loaded, BONDS, formatted(EXPORT, [EUROS, YEN]))


def test_a_list_s_prices_may_be_formatted_in_their_own_currencies():
    rows = [["Name", "Asset class", "Price", "Market value"]]
    rows += [[name, "Corporate bond", 99, 50] for name in "AB"]
    assert terms(loaded(BONDS, formatted(rows, [EUROS, YEN])), "value") == [50, 50]


def test_a_hidden_row_is_counted_and_named():
    sheet = case("hidden_row.xlsx")
    assert sum(terms(sheet, "value")) == 109e6
    assert said(sheet.warnings, "row 4 is hidden", "counted")


def test_a_hidden_row_of_a_list_and_a_hidden_column_are_named():
    assert said(loaded(BONDS, formatted(EXPORT, hidden_row=2)).warnings, "row 3 is hidden")
    assert said(loaded(formatted(TWO_ASSETS, hidden_column=2)).warnings, "column C is hidden")


def test_a_hidden_row_with_no_amount_is_no_cause_for_doubt():
    assert loaded(formatted([*TWO_ASSETS, ["Sold", "equity", 0]], hidden_row=4)).warnings == ()


@pytest.mark.parametrize("flag", [b"1", b"true"])
@pytest.mark.parametrize("shown_as", ["General", "yyyy-mm-dd"])
def test_dates_count_from_1904_where_the_workbook_does(shown_as, flag):
    day = datetime.date(2035, 6, 30)
    count = (day - datetime.date(1904, 1, 1)).days
    rows = [["item", "type", "maturity", "value"], ["Bond", "corporate bond", count, 100]]
    parts = saving.unzipped(formatted(rows, [shown_as], is_1904=True))
    parts["xl/workbook.xml"] = parts["xl/workbook.xml"].replace(b'1904="1"', b'1904="%b"' % flag)
    book = saving.zipped(parts)
    assert terms(loaded(book), "maturity") == terms(loaded(BONDS, book), "maturity") == [day]


def test_the_valuation_date_and_a_history_count_from_1904_too():
    count = (YEAR_END - datetime.date(1904, 1, 1)).days
    book = openpyxl.load_workbook(io.BytesIO(formatted(TWO_ASSETS, is_1904=True)))
    book.create_sheet("Company").append(["date", count])
    book.save(output := io.BytesIO())
    assert read_balance_sheet(Upload("book", output.getvalue())).company.date == YEAR_END
    prices = formatted([["Date", "Close"], [count - 1, 10], [count, 11]], is_1904=True)
    table, _ = history_table(open_book(Upload("prices", prices)).grid("BS"))
    assert str(table.dates[-1]) == str(YEAR_END)


# Units


def test_a_portuguese_title_gives_the_unit():
    assert case("unit_in_portuguese_title.csv").company.unit == 1000


UNITS = {
    (1e3, "EUR"): "Tase (1 000 euroa)|Tase 31.12.2025 1 000 euroa|tuhatta euroa|tuhansina euroina"
    "|Tase, 1000 €|tuhandetes eurodes|tūkst. EUR|tūkstančiais eurų|v tisíc EUR|v tisoč evrov"
    "|u tisućama eura|σε χιλιάδες ευρώ|em mil euros|en miles de euros|Unit: 1 000 EUR|in T€",
    (1e3, None): "Balance, t.kr.|Balansräkning (tkr)|i 1.000 kr.|Belopp i tusental kronor"
    "|i tusen kroner|í þúsundum króna",
    (1e3, "SEK"): "Balansräkning TSEK|belopp i KSEK",
    (1e3, "HUF"): "adatok ezer forintban|Mérleg (eFt)|ezer Ft-ban",
    (1e3, "RON"): "Bilanț (mii lei)|în mii RON",
    (1e3, "BGN"): "в хил. лв.|в хиляди лева",
    (1e3, "CZK"): "v tisících Kč|v tis. Kč",
    (1e3, "PLN"): "w tysiącach złotych|w tys. zł",
    (1e6, "EUR"): "em milhões de euros|milj. euroa|miljoonaa euroa|v mil. EUR|σε εκατ. ευρώ",
    (1e6, None): "mio. kr.|i mill. kr|Mkr|i millioner kroner",
    (1e6, "CZK"): "v mil. Kč",
    (1e6, "HUF"): "millió Ft",
    (1e9, "EUR"): "en miles de millones de euros|mil milhões de euros|in miliardi di euro|Md€",
    (None, None): "Share capital of 1 000 EUR|Kapital 5 milj. euroa|Issuer (LEI)|Bonds in Europe"
    "|Area in sq ft|Top 1000|Holdings in Mill Insurance|Prepared by: Mia|Approved (MD)",
}


@pytest.mark.parametrize(("expected", "titles"), UNITS.items())
def test_a_title_gives_the_unit_in_each_language(expected, titles):
    found = {title: meaning(in_title(title) or "", None) for title in titles.split("|")}
    assert found == dict.fromkeys(found, expected)


def headline(content, **stated):
    return on_screen(assessed(loaded(content, **stated), only="standard-formula"))[0].text


def test_a_breach_of_the_absolute_floor_with_no_unit_asks_for_the_unit_first():
    assert re.match(r"Are the amounts in thousands.*is short of its legal MCR", headline(BONDS))


@pytest.mark.parametrize(
    ("content", "stated"),
    [
        (BONDS, {"unit": 1.0}),
        (BONDS, {"mcr_floor": 500.0}),
        (BONDS.replace("100", "100e6"), {}),
        (BONDS.replace("100", "100e6").replace("60", "99e6"), {}),  # short, but not of the floor
    ],
)
def test_the_unit_is_not_asked_for_where_it_decides_nothing(content, stated):
    assert "thousands or millions" not in headline(content, **stated)


# Cash flows with the years across


def with_flows(*rows):
    positions = [HEADINGS, ["Bond", "government bond", 100], CLAIMS]
    return loaded(saving.xlsx({"Balance sheet": positions, "Cash flows": rows}))


def test_cash_flows_may_have_the_years_across():
    flows = case("cashflows_across.xlsx").positions[5].cash_flows
    assert flows.amounts == tuple(1e6 * n for n in (14, 13, 12, 11, 10, 9, 8, 6, 4, 3))
    assert flows.years == pytest.approx(range(1, 11), abs=0.001)


def test_calendar_years_across_count_from_the_first_with_no_valuation_date():
    sheet = read_balance_sheet(CASES / "cashflows_across.xlsx")
    assert sheet.positions[5].cash_flows.years == tuple(range(1, 11))
    assert said(sheet.warnings, "B1", "2026", "--date")


@pytest.mark.parametrize(
    "headings",
    [["item", 1, 2], ["", "Year 1", "Year 2"], ["year", "1Y", "2Y"], ["Product", 1, 2]],
)
def test_years_across_give_the_payments_of_a_list(headings):
    payments = [["Bond", 1, 4], ["Bond", 2, 104], ["Claims", 2, 62]]
    down = with_flows(["item", "year", "amount"], *payments)
    rows = [["Bond", 4, 104, 108], ["Claims", "-", 62, 62], ["Total", 4, 166, 170]]
    across = with_flows(["Cash flows"], [*headings, "Total"], *rows)
    assert [p.cash_flows for p in across.positions] == [p.cash_flows for p in down.positions]


@pytest.mark.parametrize(
    ("rows", "place"),
    [
        ([["item", 1, 1], ["Claims", 30, 32]], "C1"),
        ([["item", 1, 2, "later"], ["Claims", 30, 22, 10]], "D1"),
        ([["item", 1, 2], ["Claims", 30, 32], ["Claims", 30, 32]], "A3"),
        ([["item", 1, 2], ["Bond", 4, 104], ["Claims", 30, "x"]], "C3"),
        ([["item", 1, 2, "Total"], ["Claims", 30, 32, 70]], "D2"),
    ],
)
def test_a_fault_among_years_across_is_refused_at_its_cell(rows, place):
    assert f"Cash flows!{place} " in refusal(with_flows, *rows)


def test_payments_with_no_headings_are_not_taken_for_years():
    assert "headings" in refusal(with_flows, ["Bond", 4, 104], ["Claims", 30, 32])

"""Typed sheets whose rows are not all positions, or that hold more than one balance sheet."""

import datetime
import random
import zipfile
from pathlib import Path

import openpyxl
import pytest
import xlwt

import solvency
from solvency.readers.files.opening import open_book

CASES = Path(__file__).parents[1] / "cases" / "robustness"
HEAD = "item,type,value\n"
ASSETS = "Bonds,government bond,700\nBank,cash,300\n"
OWED = "Claims,best estimate,750\n"
OLD_ASSETS, OLD_OWED = ASSETS.replace("700", "660"), OWED.replace("750", "710")


def sides(sheet):
    return tuple(
        sum(each.value for each in sheet.positions if each.type.is_asset is side)
        for side in (True, False)
    )


def rows(text, head=HEAD):
    return [line.split(",") for line in (head + text).splitlines()]


def hiding(path, *names):
    book = openpyxl.load_workbook(path)
    for name in names:
        book[name].sheet_state = "hidden"
    book.active = next(sheet for sheet in book if sheet.title not in names)
    book.save(path)
    return path


def refusal(path, **options):
    with pytest.raises(solvency.InputError) as caught:
        solvency.load(path, **options)
    return str(caught.value)


@pytest.mark.parametrize(
    ("file", "assets", "owed", "warned_of"),
    [
        ("members_funds_as_equity.csv", 100, 75, "Members' funds"),
        ("retained_earnings_as_liability.csv", 100, 75, "Retained earnings"),
        ("hidden_sheet_first.xlsx", 100, 75, '"Old"'),
        ("aktiva_passiva.xlsx", 100, 75, ""),
        ("brackets_typed.csv", 76, 59.5, "signs were turned"),
        ("capital_typed_as_equity.xlsx", 115, 91, '"Equity" and "Reserves"'),
        ("capital_typed_as_liability.xlsx", 115, 91, '"Equity" and "Reserves"'),
        ("surplus_typed_as_equity.csv", 97, 75, "Surplus"),
        ("typed_with_capital.xlsx", 97, 75, "of which unlisted"),
    ],
)
def test_such_a_file_is_read_to_its_true_totals(file, assets, owed, warned_of):
    sheet = solvency.load(CASES / file)
    assert sides(sheet) == (assets * 1e6, owed * 1e6)
    assert warned_of in " ".join(sheet.warnings) if warned_of else not sheet.warnings


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        ("subtotal_equities.csv", 'B2  "Equities" is the total .* C3 and C4'),
        ("subtotal_provisions.csv", 'B3  "Technical provisions" is the total .* C4 and C5'),
        ("subtotal_fixed_income.csv", 'B4  "Fixed income" is the total .* C2 and C3'),
        ("table_pasted_twice.csv", "A6  The rows from here repeat those from row 2"),
        ("two_years_stacked.csv", 'A9 .*"Balance sheet 2024".*"Balance sheet 2025"'),
    ],
)
def test_such_a_file_is_refused(file, cause):
    with pytest.raises(solvency.InputError, match=cause):
        solvency.load(CASES / file)


@pytest.mark.parametrize(
    "text",
    [
        f"{ASSETS}{OWED}Zzz,equity,250\n",
        f"{ASSETS}{OWED}Xx,equity,300\nYy,participation,-50\n",
        f"{ASSETS}{OWED}Members' funds,fund,250\n",
        f"{ASSETS}Gezeichnetes Kapital,equity,100\nOrganisationsfonds,equity,150\n{OWED}",
        f"{ASSETS}Total assets,,1000\nZzz,equity,250\n{OWED}Total,,1000\n",
        f"{ASSETS}Equity and liabilities\nShares,equity,250\n{OWED}",
        f"Fonds propres,equity,250\n{OWED}{ASSETS}",
        f"{ASSETS}Share capital,equity,100\nRetained earnings,other liability,150\n{OWED}",
        f"{ASSETS}{OWED}A. Eigen vermogen,subordinated debt,250\n",
        f"{ASSETS}{OWED}Capitale sociale,other liability,50\nRiserve,other liability,200\n",
        f"{ASSETS}{OWED}Paid in,capital,100\nZzz,equity,150\n",
        f"{ASSETS}Claims,best estimate,-700\nTax,other liability,-50\nZzz,equity,-250\n",
    ],
)
def test_capital_that_balances_the_sheet_is_left_out(read, text):
    sheet = read(HEAD + text)
    assert sides(sheet) == (1000, 750)
    assert "own funds of 250 " in sheet.warnings[-1]


def test_many_digits_show_capital_of_any_name_among_the_assets(read):
    text = "Bonds,government bond,812345\nZzz,equity,61728\nBank,cash,1000\nBE,best estimate,751617"
    assert sides(read(HEAD + text)) == (813345, 751617)


@pytest.mark.parametrize(
    ("text", "place", "cause"),
    [
        ("Zzz,other liability,250\n", "B5", "own capital is among"),
        ("Share capital,equity,100\nReserves,other liability,150\n", "B6", "may be part of it"),
        ("Surplus,other liability,200\nZzz,other liability,50\n", "B6", "own capital is among"),
        ("Retained earnings,other liability,90\n", "B5", 'the type "capital"'),
        ("Surplus,equity,90\n", "B5", 'the type "capital"'),
    ],
)
def test_capital_in_doubt_is_refused(problems, text, place, cause):
    assert cause in problems(HEAD + ASSETS + OWED + text)[place]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"{ASSETS}Zzz,equity,250\n{OWED}", "is counted as an asset"),
        (f"{ASSETS}Total assets,,1000\n{OWED}Zzz,equity,90\n", "stands with the liabilities"),
        (f"{ASSETS}{OWED}Reserves,other liability,90\n", "is counted as owed"),
        (f"{ASSETS}{OWED}Zzz,best estimate,250\n", "leaves no excess"),
        (f"Core,equity,70\nA,equity,40\nB,equity,30\n{ASSETS}{OWED}", "if it is a subtotal"),
        (f"Equities,equity,70\nAcme,equity,70\n{ASSETS}{OWED}", "the same as C3"),
        (f"{ASSETS}{OWED}Lot,loan,5\n{ASSETS}", "repeat those from row 2"),
    ],
)
def test_what_may_be_chance_is_counted_with_a_warning(read, text, cause):
    sheet = read(HEAD + text)
    assert len(sheet.positions) == sum(",," not in line for line in text.splitlines())
    (warning,) = sheet.warnings
    assert cause in warning


@pytest.mark.parametrize(
    "text",
    [
        "".join(f"Bund {year},government bond,1234567\n" for year in range(2030, 2040)),
        "Loan 2030,loan,10\nLoan 2031,loan,20\nLoan 2032,loan,30\n",
        "Long,loan,2469134\nShort,loan,1234567\nMiddle,loan,1234567\n",
        "Government bonds,government bond,70\nCredit,corporate bond,40\nShares,equity,30\n",
        "Listed shares,equity,250\n",
        "Capital Group,equity,90\n",
        "Lot,loan,5\n" * 6,
        "Lot,loan,5,2\nLot,loan,6,3\nLot,loan,5,4\nLot,loan,6,5\n",
        "Long,loan,7012345,9\nShort,loan,4000001,2\nMiddle,loan,3012344,5\n",
    ],
)
def test_true_positions_raise_no_alarm(read, text):
    lines = (text + ASSETS + OWED).splitlines()
    sheet = read({"Sheet": rows("\n".join(lines), "item,type,value,maturity\n")})
    assert (len(sheet.positions), sheet.warnings) == (len(lines), ())


def test_random_true_sheets_keep_every_row(read):
    generator = random.Random(1)
    kinds = ["cash", "government bond", "corporate bond", "equity", "property"]
    for _ in range(40):
        scale = 10 ** generator.randint(2, 7)
        held = sorted(generator.choices(kinds, k=generator.randint(3, 25)))
        text = "".join(
            f"{''.join(generator.choices('bcdfg', k=6))},{kind},{generator.randint(1, scale)}\n"
            for kind in held
        )
        assert len(read(f"{HEAD}{text}Claims,best estimate,{scale}\n").positions) == len(held) + 1


@pytest.mark.parametrize(
    ("text", "places"),
    [
        ("Zzz,equity,7012345\nA,equity,4000001\nB,property,3012344\n", ["B2"]),
        ("A,loan,400000.4\nB,loan,301234.4\nZzz,loan,701234.9\n", ["B4"]),
        ("Aktien,equity,60\nA,equity,30\nB,fund,30\n", ["B2"]),
        ("Equities,equity,70\nHouse,property,9\nA,equity,40\nLot,loan,5\nB,equity,30\n", ["B2"]),
        ("Motor,best estimate,9\nMotor claims,best estimate,5\nMotor RM,risk margin,4\n", ["B2"]),
        ("Placements,fund,95\nActions,equity,70\nA,equity,40\nB,equity,30\nC,loan,25\n", "B2 B3"),
    ],
)
def test_a_subtotal_with_a_type_is_refused(problems, text, places):
    found = problems(HEAD + text + ASSETS + OWED)
    assert list(found) == (places.split() if isinstance(places, str) else places)
    assert all("would count twice" in message for message in found.values())


def test_a_subtotal_is_found_though_a_value_is_left_blank(problems):
    text = f"Equities,equity,70\nA,equity,40\nB,equity,30\n{OWED}Margin,risk margin,\n"
    assert list(problems(HEAD + text)) == ["B2"]


def test_a_stated_total_settles_a_subtotal(read):
    sheet = read(f"{HEAD}Investments,fund,1000\n{ASSETS}Total assets,,1000\n{OWED}")
    assert sides(sheet) == (1000, 750)
    assert "the totals agree without it" in sheet.warnings[0]


def test_the_other_side_does_not_bear_out_the_total_of_assets(problems):
    text = f"{ASSETS}Extra,loan,20\nTotal assets,,1000\n{OWED}Own,capital,250\n"
    assert list(problems(HEAD + text)) == ["C5"]


@pytest.mark.parametrize("total", [1000, 1040])
def test_capital_and_ignore_leave_a_row_out(read, total):
    text = (
        f"{ASSETS}Goodwill,Ignore,40\nMemo,ignore,#REF!\nof which Bunds,,9\nTotal assets,,{total}\n"
        f"{OWED}Share capital,capital,100\nReserves,capital,190\nTotal equity,,290\n"
    )
    sheet = read(HEAD + text)
    assert (sides(sheet), sheet.warnings) == ((1000, 750), ())


def test_negative_liabilities_may_have_a_negative_total(read):
    text = "Claims,best estimate,-760\nPremiums,best estimate,20\nMargin,risk margin,-10\n"
    assert sides(read(f"{HEAD}{ASSETS}{text}Total liabilities,,-750\n")) == (1000, 750)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (2 * (ASSETS + OWED), "repeat those from row 2"),
        (f"A,loan,1\n{ASSETS}{OWED}A,loan,1\n{ASSETS}", "repeat those from row 2"),
        (ASSETS + OWED + OLD_ASSETS + OLD_OWED, "come a second time"),
        (f"{ASSETS}{OWED}Prior year\n{HEAD}New,loan,1\n{OLD_ASSETS}{OLD_OWED}", "a second time"),
        (f"{ASSETS}{OWED}As at 31.12.2024\nA,cash,5\nB,best estimate,4\n", "31.12.2024"),
        (f"Assets 2025\n{ASSETS}Assets 2024\n{OLD_ASSETS}{OWED}", '"Assets 2024"'),
    ],
)
def test_a_second_balance_sheet_in_the_list_is_refused(problems, text, cause):
    (message,) = problems(HEAD + text).values()
    assert cause in message


def test_the_same_items_in_other_currencies_or_accident_years_are_one_balance_sheet(read):
    text = "".join(
        f"{line},{code}\n" for code in ("EUR", "USD") for line in (ASSETS + OWED).split("\n")[:3]
    )
    assert sides(read(f"item,type,value,currency\n{text}")) == (2000, 1500)
    years = f"Accident year 2024\n{OWED}Accident year 2025\n{OLD_OWED}"
    assert sides(read(HEAD + ASSETS + years)) == (1000, 1460)


@pytest.mark.parametrize(
    ("name", "table"),
    [
        ("Underwriting", "line,premium\nMTPL,50\n"),
        ("Cash flows", "item,year,amount\nClaims,1,400\nClaims,2,380\n"),
        ("Cash flows", "year,Claims\n1,400\n2,380\n"),
        ("Own funds", "item,amount\nshare capital,50\nancillary,20\n"),
    ],
)
def test_another_table_pasted_twice_is_refused(problems, name, table):
    found = problems({"Balance sheet": rows(ASSETS + OWED), name: rows(table, table)})
    assert any("twice" in message for message in found.values())


@pytest.mark.parametrize(
    "names",
    [
        ("Assets", "Liabilities"),
        ("Aktiva", "Passiva"),
        ("Actif", "Passif"),
        ("Attivo", "Passivo"),
        ("Activo", "Patrimonio neto y pasivo"),
        ("Activa", "Passiva"),
        ("Balance sheet", "Sheet2"),
    ],
)
def test_a_sheet_for_each_side_is_one_balance_sheet(read, names):
    owed = rows("Zzz,250,equity\nClaims,750,best estimate,4\n", "item,value,type,duration\n")
    sheet = read({names[1]: owed, names[0]: rows(ASSETS)})
    assert sides(sheet) == (1000, 750)
    assert sheet.positions[-1].duration == 4
    assert sheet.positions[-1].cell("value") == f"{names[1]}!B3"
    (warning,) = sheet.warnings
    assert warning.startswith(f"{names[1]}!A2")


YEARS = {"BS 2024": rows(OLD_ASSETS + OLD_OWED), "BS 2025": rows(ASSETS + OWED)}


@pytest.mark.parametrize(
    "book",
    [
        YEARS,
        {
            "Sheet1": [["As at 31.12.2024"], *YEARS["BS 2024"]],
            "Sheet2": [["As at 31.12.2025"], *YEARS["BS 2025"]],
        },
        {
            "Aktiva 2024": rows(OLD_ASSETS),
            "Passiva 2024": rows(OLD_OWED),
            "Aktiva 2025": rows(ASSETS),
            "Passiva 2025": rows(OWED),
        },
    ],
)
def test_of_a_sheet_for_each_year_the_stated_or_latest_is_read(read, problems, book):
    latest = read(book)
    assert sides(latest) == (1000, 750)
    assert "--date" in latest.warnings[0]
    stated = read(book, date=datetime.date(2024, 12, 31))
    assert (sides(stated), stated.warnings) == ((960, 710), ())
    assert "2024-12-31 or 2025-12-31" in problems(book, date=datetime.date(2023, 12, 31))[""]


@pytest.mark.parametrize(
    "book",
    [
        dict(zip(("Old", "New"), YEARS.values(), strict=True)),
        dict(zip(("Actual 2025", "Budget 2026"), YEARS.values(), strict=True)),
        {"Aktiva 2025": rows(ASSETS), "Passiva 2024": rows(OLD_OWED)},
        {"Aktiva": rows(ASSETS), "Passiva": rows("Claims,750", "item,value\n")},
        {"Bonds": rows(ASSETS), "Loans": rows("A,loan,5"), "Passiva": rows(OWED)},
    ],
)
def test_sheets_that_leave_the_choice_open_are_refused(problems, book):
    assert all(f'"{name}"' in problems(book)[""] for name in book)


def test_a_hidden_sheet_of_known_name_is_read_with_a_warning(write):
    book = {"Balance sheet": rows(ASSETS + OWED), "Underwriting": rows("MTPL,5", "line,premium\n")}
    sheet = solvency.load(hiding(write(book), "Underwriting"))
    assert len(sheet.underwriting) == 1
    assert sheet.warnings == ('Sheet "Underwriting" of input.xlsx is hidden, but was read.',)


@pytest.mark.parametrize(
    "book",
    [
        {"Balance sheet": rows(OLD_ASSETS + OLD_OWED), "Current": rows(ASSETS + OWED)},
        {"Passiva": rows(OWED), "Aktiva": rows(ASSETS)},
        {"Old": rows(OLD_ASSETS + OLD_OWED), "Statement": [["Bonds", 700], ["Claims", 500]]},
    ],
)
def test_a_hidden_sheet_that_may_be_the_balance_sheet_is_refused(write, book):
    first = next(iter(book))
    assert f"{first}  is hidden" in refusal(hiding(write(book), first))


def test_hidden_sheets_are_known_in_xls_and_ods(tmp_path):
    book = xlwt.Workbook()
    book.add_sheet("Shown")
    book.add_sheet("Old").visibility = 1
    book.save(tmp_path / "book.xls")
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "style", "table")
    )
    with zipfile.ZipFile(tmp_path / "book.ods", "w") as archive:
        archive.writestr(
            "content.xml",
            f'<office:document-content {spaces}><style:style style:name="ta2">'
            '<style:table-properties table:display="false"/></style:style>'
            '<table:table table:name="Shown"/>'
            '<table:table table:name="Old" table:style-name="ta2"/></office:document-content>',
        )
    assert [open_book(tmp_path / f"book.{end}").hidden for end in ("xls", "ods")] == [{"Old"}] * 2


LIST_HEAD = "Name,Asset class,Market value\n"
HELD, OLD_HELD = "Acme,Equity,400\nBeta,Equity,300\n", "Acme,Equity,390\nBeta,Equity,280\n"


@pytest.fixture
def with_list(tmp_path):
    path = tmp_path / "owed.csv"
    path.write_text(HEAD + OWED)
    return lambda file: solvency.load(path, assets=[file], unit=1)


@pytest.mark.parametrize(
    "text",
    [
        f"Aktien,Equity,700\n{HELD}",
        f"{HELD}Equity portfolio,Equity,700\n",
        f"{HELD}of which banks,Equity,100\n",
        f"{HELD}Memo,ignore,55\nOwn,capital,n/a\n",
    ],
)
def test_an_asset_list_counts_each_asset_once(write, with_list, text):
    assert sides(with_list(write(LIST_HEAD + text))) == (700, 750)


@pytest.mark.parametrize(
    "content",
    [
        2 * (LIST_HEAD + HELD),
        f"Holdings 2025\n{LIST_HEAD}{HELD}\nHoldings 2024\n{LIST_HEAD}{OLD_HELD}",
        {"2025": rows(HELD, LIST_HEAD), "2024": rows(OLD_HELD, LIST_HEAD)},
    ],
)
def test_an_asset_list_that_holds_its_assets_twice_is_refused(write, with_list, content):
    with pytest.raises(solvency.InputError, match="count twice"):
        with_list(write(content))


def test_a_hidden_asset_list_is_not_added(write, with_list):
    book = {"Old": rows(OLD_HELD, LIST_HEAD), "New": rows(HELD, LIST_HEAD)}
    sheet = with_list(hiding(write(book), "Old"))
    assert sides(sheet) == (700, 750)
    assert "is hidden, and was not read" in sheet.warnings[0]


def test_assets_beside_a_balance_sheet_stay_an_asset_list(read):
    sheet = read({"Balance sheet": rows(OWED), "Assets": rows(ASSETS)})
    assert sides(sheet) == (1000, 750)
    assert [each.source for each in sheet.reconciliation.lists] == ["Assets"]

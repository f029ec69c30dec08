"""One balance sheet, saved in many ways, and files that are none."""

import io
import zipfile

import pytest
import xlsxwriter

from solvency.problems import InputError
from solvency.readers.balance_sheet import read_balance_sheet

PLAIN = "item,type,value\nSociété Générale,cash,12345.5\nOwed,best estimate,800\n"
SEMICOLONS = PLAIN.replace(",", ";")
ROWS = [["item", "type", "value"], ["Société Générale", "cash", 12345.5], ["Owed", "BEL", 800]]
FORMS = {
    "plain": PLAIN,
    **{name: PLAIN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    "windows lines": PLAIN.replace("\n", "\r\n"),
    "old mac lines": PLAIN.replace("\n", "\r"),
    "tabs": PLAIN.replace(",", "\t"),
    "declared separator": f"sep=;\n{SEMICOLONS}",
    "decimal comma": SEMICOLONS.replace("12345.5", "12.345,5"),
    "spaced thousands": SEMICOLONS.replace("12345.5", "12\xa0345,50"),
    "swiss thousands": SEMICOLONS.replace("12345.5", "12'345.5"),
    "quoted thousands": PLAIN.replace("12345.5", '"12,345.50"'),
    "euro signs": PLAIN.replace("12345.5", "€12345.5").replace("800", "€800"),
    "title and gaps": f"Balance sheet\n\n{PLAIN}\n,,\n",
    "other headings": PLAIN.replace("item,type,value", " Name ,Asset class,Market value (EUR)"),
    "workbook": {"Balance sheet": ROWS},
    "unnamed sheet": {"Sheet1": ROWS},
    "away from A1": {"Notes": [["x"]], "BALANCE SHEET": [[], *([None, *row] for row in ROWS)]},
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_positions(read, form):
    sheet = read(FORMS[form])
    found = [(position.item, position.type.name, position.value) for position in sheet.positions]
    assert found == [("Société Générale", "cash", 12345.5), ("Owed", "best estimate", 800)]
    assert not sheet.warnings


@pytest.mark.parametrize("typed", ["-1200", "(1200)", "−1200", "1200-", "-1.2e3", '"-1,200.00"'])
def test_negative_amounts(read, typed):
    assert read(f"{PLAIN}Other,best estimate,{typed}\n").positions[-1].value == -1200


def test_mixed_decimal_marks_are_refused(problems):
    found = problems("item;type;value\nA;cash;1,5\nB;cash;2,5\nC;cash;3.5\n")
    assert "does not fit the other numbers" in found["C4"]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "is empty"),
        (b"%PDF-1.7", "is a PDF"),
        (b"<html><table>", "web page"),
        (b"\xd0\xcf\x11\xe0" + bytes(20), "damaged"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "password"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x01", "not text"),
        (PLAIN.encode() + b"Caf\xe9,cash,1", "Line 4 has a character that is not UTF-8"),
        (PLAIN.replace("Soc", '"Soc'), "quotation mark that is not closed"),
        ("a,b\n1,2\n", "No balance sheet was found"),
        ("item,type,value\n", "There are no positions"),
    ],
)
def test_a_file_that_is_no_balance_sheet_is_refused(problems, content, words):
    assert words in problems(content)[""]


def test_a_missing_file_and_a_folder_are_refused(tmp_path):
    with pytest.raises(InputError, match="There is no file"):
        read_balance_sheet(tmp_path / "missing.xlsx")
    with pytest.raises(InputError, match="This is a folder"):
        read_balance_sheet(tmp_path)


def test_a_damaged_sheet_is_refused(write, problems):
    output = io.BytesIO()
    with zipfile.ZipFile(write({"Sheet": ROWS})) as whole, zipfile.ZipFile(output, "w") as broken:
        for name in whole.namelist():
            data = whole.read(name)
            broken.writestr(name, data[: data.index(b'<row r="3"')] if "sheet1" in name else data)
    assert "damaged" in problems(output.getvalue())[""]


def with_formula(*result):
    output = io.BytesIO()
    with xlsxwriter.Workbook(output) as book:
        sheet = book.add_worksheet("Balance sheet")
        for number, row in enumerate(ROWS):
            sheet.write_row(number, 0, row)
        sheet.write_formula("C3", "=2*400", None, *result)
    return output.getvalue()


def test_a_formula_counts_only_with_a_saved_result(read, problems):
    assert read(with_formula(800)).positions[1].value == 800
    assert "no saved result" in problems(with_formula())["Balance sheet!C3"]
    assert "#DIV/0!" in problems(with_formula("#DIV/0!"))["Balance sheet!C3"]


def test_a_sheet_that_is_not_read_is_warned_of(read):
    (warning,) = read({"Balance sheet": ROWS, "Cash flws": [["year"]]}).warnings
    assert 'Did you mean "Cash flows"?' in warning

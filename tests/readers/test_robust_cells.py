"""Cells that once gave a wrong figure in silence, or a refusal that misled."""

import unicodedata
from pathlib import Path

import pytest
import saving
from sheets import YEAR_END, legal

from solvency.inputs.sheet import Company
from solvency.problems import InputError, Problem, grouped
from solvency.readers.balance_sheet import read_balance_sheet
from solvency.readers.files.opening import Upload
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

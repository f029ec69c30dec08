import io
import zipfile

import openpyxl
import pytest
from recalculation import Recalculation
from report_cases import HOSTILE_NAMES

from solvency.api.reports import capital_document
from solvency.reporting.render.workbook import workbook_bytes


@pytest.fixture(scope="module")
def formulas(ordinary_files):
    return openpyxl.load_workbook(ordinary_files[".xlsx"])


@pytest.fixture(scope="module")
def values(ordinary_files):
    return openpyxl.load_workbook(ordinary_files[".xlsx"], data_only=True)


def cells(book):
    return (cell for sheet in book for row in sheet.iter_rows() for cell in row)


def row_of(sheet, label):
    return next(row for row in sheet.iter_rows() if row[0].value == label)


def test_figures_are_unrounded_numbers_with_formats(values, ordinary):
    summary, scr = values["Summary"], ordinary.capital.scr
    _, _, value, error = row_of(summary, "SCR")
    assert (value.value, error.value) == pytest.approx(scr, rel=1e-14)
    assert value.number_format == "#,##0"
    ratio = row_of(summary, "SCR ratio")[2]
    assert ratio.value == pytest.approx(17_000 / scr.value)
    assert ratio.number_format.endswith("%")


def test_totals_are_formulas_with_stored_values(formulas, values, ordinary):
    for sheet, label, column, expected in (
        ("Summary", "Basic own funds", 1, 17_000),
        ("Balance sheet", "Total assets", 2, 100_000),
        ("Balance sheet", "Basic own funds", 2, 17_000),
        ("S.02.01.02", "Total liabilities", 2, 86_000),
        ("Risks", "Simulated SCR", 2, ordinary.capital.scr.value),
        ("Risks", "Simulated SCR", 3, ordinary.capital.scr.value),
        ("Types", "Simulated SCR", 3, ordinary.capital.scr.value),
        ("Positions", "Simulated SCR", 4, ordinary.capital.scr.value),
    ):
        assert row_of(formulas[sheet], label)[column].data_type == "f"
        assert row_of(values[sheet], label)[column].value == pytest.approx(expected)


def test_every_formula_gives_its_stored_value(formulas, values):
    assert Recalculation(formulas).check_against(values) > 50


def test_headers_are_frozen(formulas):
    for sheet in formulas.worksheets[:-1]:
        assert sheet.freeze_panes in ("A5", "B5")
        assert sheet["A4"].font.bold


def test_charts_are_excels_own(ordinary_files):
    names = zipfile.ZipFile(ordinary_files[".xlsx"]).namelist()
    assert sum(name.startswith("xl/charts/chart") for name in names) == 8
    assert not any(name.startswith("xl/media") for name in names)


def test_rows_are_tall_enough_for_wrapped_text(formulas):
    notes = formulas["Notes"]
    long = [cell.row for cell in notes["B"] if len(cell.value or "") > 130]
    assert long
    assert all(notes.row_dimensions[row].height > 25 for row in long)


def test_text_stays_text(hostile):
    book = openpyxl.load_workbook(io.BytesIO(workbook_bytes(capital_document(hostile))))
    kinds = {cell.value: cell.data_type for cell in book["Positions"]["A"]}
    assert all(kinds[name] == "s" for name in (*HOSTILE_NAMES, r"\x1b[31mred"))
    assert not any(cell.data_type == "f" and "2+2" in cell.value for cell in cells(book))
    assert not any(cell.hyperlink for cell in cells(book))

"""The workbook to start from, and the examples."""

import io
import runpy
from pathlib import Path

import openpyxl
import pytest

import solvency
from solvency.inputs.lines import LINES
from solvency.inputs.types import TYPES, names_in
from solvency.readers.cells.ratings import AGENCIES
from solvency.readers.workbook import volumes
from solvency.readers.workbook.positions import HEADINGS
from solvency.reporting.input_workbook.sheets import (
    BALANCE_SHEET,
    COMPANY_FIELDS,
    EXPOSURE_NAMES,
    FACTORS,
    FUNDS_NAMES,
    RISK_NAMES,
)
from solvency.reporting.input_workbook.writer import blank_workbook, input_workbook

EXAMPLES = ["life", "non-life", "composite", "hedged"]


@pytest.fixture
def load(tmp_path):
    def saved(data):
        (tmp_path / "input.xlsx").write_bytes(data)
        return solvency.load(tmp_path / "input.xlsx")

    return saved


def opened(data):
    return openpyxl.load_workbook(io.BytesIO(data))


def test_the_blank_workbook_gives_no_figure(load):
    with pytest.raises(solvency.InputError, match=r"1 problem:\n.*There are no positions"):
        load(blank_workbook(None))


def test_three_cells_a_row_fill_it_in(load):
    book, output = opened(blank_workbook(None)), io.BytesIO()
    book["Balance sheet"].append(["Bank", "cash", 100])
    book["Balance sheet"].append(["Claims", "best estimate", 80])
    book.save(output)
    sheet = load(output.getvalue())
    assert [position.value for position in sheet.positions] == [100, 80]
    assert not sheet.warnings


@pytest.mark.parametrize(
    ("sheet", "read"), [("Balance sheet", HEADINGS), ("Underwriting", volumes.HEADINGS)]
)
def test_it_offers_every_column_that_is_read_with_a_note(sheet, read):
    headings = opened(blank_workbook(None))[sheet][1]
    assert sorted(cell.value for cell in headings) == sorted(set(read.names) - set(AGENCIES))
    assert all(cell.comment.text for cell in headings)


@pytest.mark.parametrize(
    ("cell", "names"), [("B2", [*TYPES, "capital", "ignore"]), ("D5000", LINES)]
)
def test_the_long_drop_downs_list_every_name(cell, names):
    book = opened(blank_workbook(None))
    rules = book["Balance sheet"].data_validations.dataValidation
    (rule,) = (rule for rule in rules if cell in rule.sqref)
    sheet, cells = rule.formula1.split("!")
    assert [row[0].value for row in book[sheet][cells]] == list(names)


def test_every_short_choice_is_read(load):
    rows = [{"item": "Bank", "type": "cash", "value": 1000}]
    for field in BALANCE_SHEET.columns:
        kind = {"tier": "subordinated debt", "line": "best estimate"}.get(field.name, "loan")
        if field.name == "class":
            rows += [
                {
                    "item": "x",
                    "type": next(k.name for k in TYPES.values() if c in names_in(k.classes)),
                    "value": 1,
                    "class": c,
                }
                for c in field.choices
                if c not in names_in(TYPES["call option"].classes)
            ]
        elif not field.is_required:
            rows += [{"item": "x", "type": kind, "value": 1, field.name: c} for c in field.choices]
    company = {field.name: field.choices[-1] for field in COMPANY_FIELDS if field.choices}
    sheet = load(input_workbook(company, {"Balance sheet": rows}))
    assert len(sheet.positions) == len(rows)
    assert not sheet.warnings


def test_every_name_in_the_legal_drop_downs_is_read_as_itself(load):
    tables = {
        "Balance sheet": [{"item": "Bank", "type": "cash", "value": 1000}],
        "Catastrophe": [
            {"exposure": name, "amount": 1, "country": "DE"} for name in EXPOSURE_NAMES
        ],
        "Own funds": [{"item": name, "amount": 1} for name in FUNDS_NAMES],
        "Charges": [{"risk": name, "amount": 1} for name in RISK_NAMES],
    }
    sheet = load(input_workbook({}, tables))
    found = [
        tuple(row[0] for row in rows) for rows in (sheet.exposures, sheet.own_funds, sheet.charges)
    ]
    assert found == [EXPOSURE_NAMES, FUNDS_NAMES, RISK_NAMES]


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_is_what_its_script_writes(name):
    def cells(data):
        return {sheet.title: list(sheet.values) for sheet in opened(data)}

    folder = Path(__file__).parents[2] / "scripts"
    script = runpy.run_path(str(folder / "make_examples.py"))
    assert cells(blank_workbook(name)) == cells(script["EXAMPLES"][name]().workbook())


@pytest.mark.parametrize("name", EXAMPLES)
@pytest.mark.study
def test_an_example_is_a_sound_fictional_insurer(load, name):
    sheet = load(blank_workbook(name))
    assert "fictional" in sheet.company.name
    assert len(sheet.positions) >= 50
    assert any(position.cash_flows for position in sheet.positions)
    result = solvency.assess(sheet, scenarios=8192).to_dict()
    assert result["warnings"] == []
    assert not any("scaled" in text for text in result["assumed"])
    simulated, legal = result["simulation"], result["standard_formula"]
    assert min(simulated["scr_ratio"], legal["scr_ratio"]) > 1
    assert simulated["scr_after_tax"] == pytest.approx(legal["scr"], rel=0.2)


def test_the_examples_have_every_type(load):
    sheets = [load(blank_workbook(name)) for name in EXAMPLES]
    assert {position.type.name for sheet in sheets for position in sheet.positions} == set(TYPES)


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_has_cases_and_meets_its_own_limits(load, name):
    sheet = load(blank_workbook(name))
    assert (len(sheet.mixes), len(sheet.shocks)) == (2, 2)
    held = [each for each in sheet.positions if each.type.is_traded]
    total = sum(each.value for each in held)
    limits = [limit for limit in sheet.limits if limit.key in TYPES]
    assert {limit.key for limit in limits} == {e.type.name for e in held if not e.type.is_option}
    for key, low, high, _ in limits:
        assert (low or 0) <= sum(e.value for e in held if e.type.name == key) / total <= high


def test_every_factor_on_offer_is_understood(load):
    sheet = load(blank_workbook("composite"))
    sizes = {"default": "largest", "loss": "100"}
    shocks = [f"{factor}={sizes.get(factor, '1%')}" for factor in FACTORS]
    result = solvency.stress(sheet, shocks=shocks, scenarios=1024).to_dict()
    assert len(result["cases"]) == len(FACTORS)

"""The `Mixes`, `Shocks` and `Limits` sheets."""

import openpyxl
import pytest

import solvency
from solvency.readers.files.grid import Grid, Log
from solvency.readers.workbook.sizes import Sizes

ROWS = [["item", "type", "value"], ["Bank", "cash", 100], ["Claims", "best estimate", 80]]
POSITIONS = {"Balance sheet": ROWS}
MIXES = {"Bold": {"equity": 0.3, "cash": 0.1}, "Safe": {"equity": 0.05}}
LAYOUTS = {
    "repeated": [
        ["name", "type", "share"],
        ["Bold", "equity", 0.3],
        ["Safe", "equity", 0.05],
        ["Bold", "cash", 0.1],
    ],
    "filled down": [
        ["Our mixes"],
        ["Mix", "Asset class", "Weight", "Note"],
        ["Bold", "equity", 0.3, "#N/A"],
        [None, "cash", 0.1],
        [None, "Total", 0.4],
        [],
        ["Safe"],
        [None, "equity", 0.05],
        ["Safe total", None, 0.05],
    ],
    "across": [["name", "equity", "cash", "Total"], ["Bold", 0.3, 0.1, 0.4], ["Safe", 0.05]],
    "across, no corner": [[None, "equity", "cash"], ["Bold", 0.3, 0.1], ["Safe", 0.05, "n/a"]],
    "down": [["type", "Bold", "Safe"], ["equity", 0.3, 0.05], ["cash", 0.1], ["Sum", 0.4, 0.05]],
    "down, no corner": [[None, "Bold", "Safe"], ["equity", 0.3, 0.05], ["cash", 0.1], [None, 1, 1]],
    "down, under mix": [["Mix", "Bold", "Safe"], ["equity", 0.3, 0.05], ["cash", 0.1]],
}


def terms(cases):
    return {case.name: {term.key: term.value for term in case.terms} for case in cases}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_mixes(read, layout):
    sheet = read(POSITIONS | {"Mixes": LAYOUTS[layout]})
    assert terms(sheet.mixes) == MIXES
    assert not sheet.warnings


@pytest.mark.parametrize("headings", [[["name", "shock"]], [["Scenario", "Description"]], []])
def test_a_name_beside_a_text(read, headings):
    rows = [*headings, ["Lehman", 2008], ["Equity", "equity=-30%, rates=+1%"], [2011]]
    assert terms(read(POSITIONS | {"Shocks": rows}).shocks) == {
        "Lehman": {"2008": ""},
        "Equity": {"equity": "-30%", "rates": "+1%"},
        "2011": {"2011": ""},
    }


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([["name", "factor", "shock"], ["A", "equity", "-5%"]], {"A": {"equity": "-5%"}}),
        ([["shock", "factor", "size"], ["A", 2008]], {"A": {"2008": ""}}),
        ([["factor", "shock"], ["equity", "-5%"]], {"Shocks": {"equity": "-5%"}}),
        ([[None, "A"], ["equity", "-5%"]], {"A": {"equity": "-5%"}}),
        ([["factor", 2008], ["equity", "-5%"]], {"2008": {"equity": "-5%"}}),
        ([["shock"], ["equity=-5%"]], {"equity=-5%": {"equity": "-5%"}}),
        ([["name", "equity"], ["Total ruin", "-95%"]], {"Total ruin": {"equity": "-95%"}}),
        (
            [["name", "equity (%)", "rates (bp)", "loss"], ["A", -30, "+0.5", 500]],
            {"A": {"equity": "-30%", "rates": "+0.5bp", "loss": 500}},
        ),
        (
            [["factor", "A (%)"], ["equity", -30], ["rates (bp)", 100], ["loss", 500]],
            {"A": {"equity": "-30%", "rates": "100bp", "loss": 500}},
        ),
    ],
)
def test_headings_and_their_units(read, rows, expected):
    assert terms(read(POSITIONS | {"Shocks": rows}).shocks) == expected


def test_a_cell_shown_as_a_percentage_is_not_scaled_again(write):
    path = write(POSITIONS | {"Mixes": [["type", "A (%)"], ["equity", 0.3], ["cash", 0.5]]})
    assert "0.5 is 0.5%" in solvency.load(path).warnings[0]
    book = openpyxl.load_workbook(path)
    book["Mixes"]["B2"].number_format = "0%"
    book["Mixes"]["B3"].number_format = '0.0"%"'
    book.save(path)
    assert terms(solvency.load(path).mixes) == {"A": {"equity": 0.3, "cash": "0.5%"}}


def test_without_formats_a_small_number_under_a_unit_is_refused():
    log = Log()
    sizes = Sizes(Grid("Mixes", [[30.0, 0.3]]), b"", log)
    assert [sizes.at(0, 0, "%"), sizes.at(0, 1, "%")] == ["30%", None]
    assert [problem.place for problem in log.problems] == ["Mixes!B1"]


def test_a_dash_is_a_share_of_nil_and_each_term_has_its_cell(read):
    (mix,) = read(POSITIONS | {"Mixes": [["name", "equity", "duration"], ["A", "-", "-"]]}).mixes
    assert mix.terms == (("equity", 0, "Mixes!B2"),)


@pytest.mark.parametrize(
    ("name", "rows", "place", "cause"),
    [
        ("Mixes", [["name", "cash"], ["A", 0.1], ["a", 0.2]], "A3", "already the name in Mixes!A2"),
        ("Mixes", [["type", "A", "A"], ["cash", 0.1, 0.2]], "C1", "already the name"),
        ("Mixes", [*LAYOUTS["filled down"], ["Bold", "fund", 0.1]], "A10", "already the name"),
        ("Mixes", [["name", "cash"], ["A", "#DIV/0!"]], "B2", "error value"),
        ("Mixes", [["name", "cash"], ["A", "=1/4"]], "B2", "no saved result"),
        ("Mixes", [["name", "cash"], ["A", True]], "B2", "not a size"),
        ("Mixes", [["name", "type", "share"], [None, "cash", 0.1]], "A2", "name is missing"),
        ("Shocks", [["name", "factor", "size"], ["A", None, 0.1]], "B2", "factor is missing"),
        ("Shocks", [["name", "shock"], ["#REF!", "2008"]], "A2", "error value"),
        ("Limits", [["type", "max"], ["equity", 0.1], ["Equities", 0.2]], "A3", "already given"),
        ("Limits", [["type", "max"], ["equity", "#N/A"]], "B2", "error value"),
        ("Limits", [["type", "max"], [None, 0.1]], "A2", "type is missing"),
    ],
)
def test_a_fault_is_refused_by_its_cell(problems, name, rows, place, cause):
    found = problems(POSITIONS | {name: rows})
    assert list(found) == [f"{name}!{place}"]
    assert cause in found[f"{name}!{place}"]


def test_limits(read):
    rows = [
        ["Asset class", "Lower bound (%)", "Max"],
        ["equity", 5, 0.3],
        ["Total", 5, 0.3],
        ["turnover", "-", "20%"],
        ["scr ratio", 150],
    ]
    assert read(POSITIONS | {"Limits": rows}).limits == (
        ("equity", "5%", 0.3, "Limits!A2"),
        ("turnover", None, "20%", "Limits!A4"),
        ("scr ratio", "150%", None, "Limits!A5"),
    )

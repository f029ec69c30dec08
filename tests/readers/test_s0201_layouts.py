"""The same balance sheet template, in each layout that insurers and supervisors publish."""

import csv
import datetime
from importlib.resources import files

import pytest
from filled_template import (
    CODED,
    HALF,
    LABELLED,
    LEAVES,
    ONE,
    ROWS,
    TWO,
    leaves,
    text,
    values,
    whole,
)
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import solvency
from solvency.api.inputs import gather
from solvency.inputs.s0201 import EXCESS
from solvency.problems import InputError

END_2023, END_2024 = datetime.date(2023, 12, 31), datetime.date(2024, 12, 31)


def reworded(labels):
    return [[labels.get(code, ROWS[code].label), amount] for code, amount in ONE.items()]


def beside(left, right):
    return [[*one, "", *other] for one, other in zip(left, [*right, [], []], strict=False)]


def indented(code):
    return 0 if code == EXCESS else 1 + indented(ROWS[code].parent)


LAYOUTS = {
    "codes alone": [["", "C0010"], *CODED],
    "labels alone": [["", "Solvency II value"], ["Assets"], *LABELLED],
    "codes within labels": [[f"{ROWS[code].label} ({code})", amount] for code, amount in CODED],
    "numbered labels": [[number, *row] for number, row in enumerate(LABELLED, 1)],
    "labels indented by column": [
        [*[""] * indented(code), ROWS[code].label, *[""] * (4 - indented(code)), amount]
        for code, amount in CODED
    ],
    "headings between labels": [
        *LABELLED[:HALF],
        ["Liabilities", "Solvency II value"],
        *LABELLED[HALF:63],
        ["Other liabilities"],
        *LABELLED[63:],
    ],
    "a wrapped label": [
        *LABELLED[:4],
        ["Investments (other than assets held for"],
        ["index-linked and unit-linked contracts)", ONE["R0070"]],
        *LABELLED[5:],
    ],
    "halves side by side": beside(CODED[:HALF], CODED[HALF:]),
    "labelled halves side by side": beside(LABELLED[:HALF], LABELLED[HALF:]),
    "one row": [list(ONE), list(ONE.values())],
    "one row of labels": list(zip(*LABELLED, strict=True)),
    "one row of cell names": [
        [*(f"S.02.01.02.01,{code},C0010" for code in ONE), "S.23.01.01.01,R0500,C0010"],
        [*ONE.values(), 7],
    ],
    "beside statutory values": [
        ["", "HGB", "Solvabilität-II-Wert", "Unterschied"],
        *([label, 1, amount, amount - 1] for label, amount in LABELLED),
    ],
    "a list of cells": [
        ["table", "row", "column", "value"],
        *(["S.02.01.01", code, "C0010", amount] for code, amount in CODED),
        *(["S.02.01.01", code, "C0020", 1] for code in ONE),
        ["S.23.01.01", "R0500", "C0010", 7],
    ],
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_every_layout_gives_the_same_positions(read, name):
    for content in (text(LAYOUTS[name]), {"Sheet1": LAYOUTS[name]}):
        sheet = read(content)
        assert values(sheet) == leaves()
        assert not sheet.assumed


@pytest.mark.parametrize("language", ["de", "fr", "it", "es", "nl"])
def test_each_language_has_every_row(read, language):
    table = files("solvency.readers.templates").joinpath("s0201_labels.csv").read_text("utf-8")
    entries = [row for row in csv.DictReader(table.splitlines()) if row["language"] == language]
    for order in (entries, entries[::-1]):
        said = {ROWS[row["code"]].label: row["label"] for row in order if row["code"] in ROWS}
        sheet = read(text([said[label].upper(), amount] for label, amount in LABELLED))
        assert values(sheet) == leaves()
        assert not sheet.assumed


@settings(
    max_examples=40,
    derandomize=True,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(st.sets(st.sampled_from(LEAVES), min_size=12))
def test_labels_are_read_where_nil_rows_are_left_out(read, kept):
    own = {code: leaves()[code] for code in kept | {"R0140", "R0670"}}
    rows = [[ROWS[code].label, amount] for code, amount in whole(own).items() if amount]
    assert values(read(text(rows))) == own


@pytest.mark.parametrize(
    "labels",
    [
        {"R0140": "Sovereigns", "R0150": "Credit"},
        {"R0650": "Life business", "R0670": "BEL"},
        {"R0030": "Intangible asets"},
    ],
)
def test_another_wording_is_known_by_its_place_and_listed(read, labels):
    sheet = read(text(reworded(labels)))
    assert values(sheet) == leaves()
    for (code, label), note in zip(labels.items(), sheet.assumed, strict=True):
        assert f'"{label}" is {code}' in note


def test_mistyped_labels_in_another_order_are_not_swapped(problems):
    rows = reworded({"R0140": "Corporate bnds", "R0150": "Goverment bonds"})
    assert "is not a known label" in problems(text(rows))["A13"]


def test_a_line_that_the_template_lacks_is_refused(problems):
    rows = [*LABELLED[:13], ["Green bonds", 5], *LABELLED[13:]]
    assert '"Green bonds" is not a known label' in problems(text(rows))["A14"]


def test_a_best_estimate_without_its_branch_is_refused(problems):
    rows = [row for row, code in zip(LABELLED, ONE, strict=True) if code != "R0650"]
    assert any("does not show which" in message for message in problems(text(rows)).values())


def test_a_gap_in_one_row_of_columns_names_its_cell(problems):
    found = problems(text([list(ONE), (ONE | {"R0110": 5}).values()]))
    assert "R0100 is" in found["H2"]


@pytest.mark.parametrize("rows", [CODED, LABELLED])
@pytest.mark.parametrize("first", ["Assets", "Balance sheet", "S.02.01.02"])
def test_halves_on_two_sheets(read, rows, first):
    content = {"Cover": [["Annual report"]], first: rows[:HALF], "Passiva": rows[HALF:]}
    assert values(read(content)) == leaves()


@pytest.fixture
def halves(tmp_path):
    def save(first, second):
        paths = tmp_path / "assets.csv", tmp_path / "owed.csv"
        for path, rows in zip(paths, (first, second), strict=True):
            path.write_text(text(rows), encoding="utf-8")
        return solvency.load(paths[0], liabilities=paths[1])

    return save


@pytest.mark.parametrize("rows", [CODED, LABELLED])
def test_halves_in_two_files_are_both_inputs(halves, rows):
    inputs = gather(halves(CODED[:HALF], rows[HALF:]), None, None)
    assert values(inputs.sheet) == leaves()
    assert [path.name for path in inputs.files] == ["assets.csv", "owed.csv"]
    assert [name for name, _ in inputs.sheet.companions] == ["owed.csv"]


@pytest.mark.parametrize(
    ("first", "second", "words"),
    [
        (CODED[HALF:], CODED[:HALF], "This holds assets"),
        (CODED, CODED[HALF:], "has liabilities already"),
        (CODED[:HALF], [["nothing"]], "No balance sheet was found"),
        (CODED[:HALF], list(TWO.items())[HALF:], "owed.csv!B39  R1000 is"),
        ([["", 2024], *CODED[:HALF]], [["", 2023], *CODED[HALF:]], "one insurer at one date"),
        ([["EUR m"], *CODED[:HALF]], [["EUR thousands"], *CODED[HALF:]], "not converted"),
        ([["item", "type", "value"], ["Bank", "cash", 5]], CODED[HALF:], "goes with the assets"),
    ],
)
def test_halves_that_do_not_belong_together_are_refused(halves, first, second, words):
    with pytest.raises(InputError, match=words):
        halves(first, second)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (LABELLED[:HALF], "no rows of liabilities"),
        (LABELLED[HALF:], "no rows of assets"),
        ([*CODED[:HALF], *([code, 0] for code, _ in CODED[HALF:])], "no rows of liabilities"),
        (CODED[:-6], "cut short"),
        (beside(CODED[:30], CODED[HALF : HALF + 30]), "cut short"),
    ],
)
def test_part_of_a_balance_sheet_gives_no_figure(problems, rows, words):
    assert words in problems(text(rows))[""]


MCR = [["", "C0070"], ["R0300", 900], ["R0350", 40], ["R0400", 900]]


@pytest.mark.parametrize("rows", [CODED, LABELLED])
@pytest.mark.parametrize("is_first", [True, False])
def test_stacked_templates_are_each_read_under_their_titles(read, rows, is_first):
    parts = [[["S.02.01.02 Balance sheet"], *rows], [["S.28.01.01 MCR"], *MCR]]
    sheet = read(text(row for part in parts[:: 1 if is_first else -1] for row in part))
    assert values(sheet) == leaves()
    assert (sheet.company.mcr_floor, sheet.published["mcr"]) == (40, 900)


@pytest.mark.parametrize(
    "rows", [[*CODED, *MCR], [*LABELLED, ["Own funds"], ["Subordinated liabilities", 7]]]
)
def test_stacked_templates_without_titles_are_warned_of(read, rows):
    sheet = read(text(rows))
    assert values(sheet) == leaves()
    assert any("not read" in warning for warning in sheet.warnings)


FILED = {("Alpha Life", 2023): ONE, ("Alpha Life", 2024): TWO, ("Beta Life", 2024): ONE}
MANY = {
    "side by side": {
        "Data": [
            ["", *(name for name, _ in FILED)],
            ["", *(year for _, year in FILED)],
            *([code, *(own[code] for own in FILED.values())] for code in ROWS),
        ]
    },
    "a row each": {
        "Data": [
            ["insurer", "date", *ROWS],
            *([name, f"{year}-12-31", *own.values()] for (name, year), own in FILED.items()),
        ]
    },
    "a row each, named last": {
        "Data": [
            [*ROWS, "year", "company"],
            *([*own.values(), year, name] for (name, year), own in FILED.items()),
        ]
    },
    "long": {
        "Pivot": sorted(LABELLED),
        "Data": [
            ["Who", "Period", "Value", "Code", "Submissions"],
            *(
                [name, f"Y{year}", own[code], code, 38]
                for code in ROWS
                for (name, year), own in FILED.items()
            ),
        ],
    },
    "long with labels": {
        "Data": [
            ["Company", "Year", "Item", "Amount"],
            *(
                [name, year, ROWS[code].label, own[code]]
                for (name, year), own in FILED.items()
                for code in ROWS
            ),
        ]
    },
    "a sheet each": {f"{name} {year}": list(own.items()) for (name, year), own in FILED.items()},
}


@pytest.mark.parametrize("layout", MANY)
def test_one_of_many_is_chosen_by_company_and_date(read, layout):
    sheet = read(MANY[layout], name="ALPHA LIFE", date=END_2024)
    assert (values(sheet), sheet.company.name) == (leaves(2), "Alpha Life")
    sheet = read(MANY[layout], name="beta")
    assert (values(sheet), sheet.company.date) == (leaves(), END_2024)
    assert 'is "Beta Life" in the file' in sheet.assumed[0]


@pytest.mark.parametrize("layout", MANY)
def test_the_choices_are_listed_where_none_is_made(problems, layout):
    for stated, words in [
        ({}, '--company and --date. The names are "Alpha Life" and "Beta Life"'),
        ({"name": "Life"}, 'fits "Alpha Life" and "Beta Life"'),
        ({"name": "Alpha Lief"}, 'Did you mean "Alpha Life"?'),
        ({"name": "Alpha Life"}, "With --date, choose 2023-12-31 or 2024-12-31"),
        ({"name": "Beta Life", "date": END_2023}, "at 2023-12-31. With --date, choose 2024-12-31"),
    ]:
        (message,) = problems(MANY[layout], **stated).values()
        assert words in message


def test_last_year_beside_this_year_needs_only_a_date(read):
    rows = [["", "Solvency II value 2024", "31.12.2023"], *([c, TWO[c], ONE[c]] for c in ROWS)]
    sheet = read(text(rows), name="Ours", date=END_2023)
    assert (values(sheet), sheet.company.name) == (leaves(), "Ours")


def test_headings_fill_in_the_company_and_must_agree_with_options(read, problems):
    content = text([["currency", "unit", "period", *ONE], ["SEK", 1000, "2024 Q2", *ONE.values()]])
    company = read(content).company
    assert (company.currency, company.unit, str(company.date)) == ("SEK", 1000, "2024-06-30")
    assert "not converted" in problems(content, unit=1.0)["B2"]
    assert any("headed 2024-06-30" in note for note in read(content, date=END_2024).warnings)


def test_a_unit_holds_only_for_its_own_column(read):
    rows = [["", "Alpha (EUR m)", "Beta"], *([code, ONE[code], TWO[code]] for code in ROWS)]
    assert [read(text(rows), name=name).company.unit for name in ("Alpha", "Beta")] == [1e6, None]
    assert read(text([["Balance sheet, in thousands"], *CODED])).company.unit == 1000


def test_a_column_that_is_only_not_statutory_is_listed_as_assumed(read):
    sheet = read(text([["", "HGB", "Marktwert"], *([code, 1, ONE[code]] for code in ROWS)]))
    assert values(sheet) == leaves()
    assert "C2 is the Solvency II value" in sheet.assumed[0]


def test_lowest_rows_alone_are_read_with_a_warning(read):
    sheet = read(text(leaves().items()))
    assert values(sheet) == leaves()
    assert any("There is no R0900" in warning for warning in sheet.warnings)


def test_statutory_values_alone_are_refused(problems):
    assert "statutory accounts" in problems(text([["", "C0020"], *CODED]))[""]


@pytest.mark.parametrize(
    "labels",
    [
        ["Aktiva celkem (Σ) 1", "Investice (Σ) 8"],
        ["I. Beitragsüberträge", "II. Deckungsrückstellung"],
    ],
)
def test_one_side_of_a_national_form_is_refused(problems, labels):
    assert "both assets and liabilities" in problems(text([label, 5] for label in labels))[""]

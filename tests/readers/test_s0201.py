"""The balance sheet template, with its row codes."""

import pytest

from solvency.inputs.s0201 import EXCESS, template_rows
from solvency.inputs.totals import Totals

SMALL = {
    "R0070": 9000,
    "R0130": 9000,
    "R0140": 6000,
    "R0150": 3000,
    "R0410": 500,
    "R0500": 9500,
    "R0600": 8000,
    "R0650": 8000,
    "R0670": 7700,
    "R0680": 300,
    "R0900": 8000,
    "R1000": 1500,
}


def printed(amounts):
    return "".join(f"A label;{code};{amount}\n" for code, amount in amounts.items())


def values(sheet):
    return {position.template_row: position.value for position in sheet.positions}


def test_leaves_become_positions_and_subtotals_do_not(read):
    leaves = ("R0140", "R0150", "R0410", "R0670", "R0680")
    assert values(read(printed(SMALL))) == {code: SMALL[code] for code in leaves}


def test_every_leaf_is_counted_once_on_its_own_side(read):
    rows = template_rows()

    def amount(code):
        return sum(map(amount, rows[code].children)) if rows[code].children else int(code[1:])

    sheet = read(printed({code: amount(code) for code in rows if code != EXCESS}))
    totals = Totals.of(sheet.positions)
    assert (totals.assets, totals.liabilities) == (amount("R0500"), amount("R0900"))
    assert totals.subordinated_debt == 870  # only what is in basic own funds


def test_a_subtotal_without_parts_stands_in_for_them_and_says_so(read):
    sheet = read(printed(SMALL | {"R0140": "-", "R0150": ""}))
    assert values(sheet)["R0130"] == 9000
    assert "R0130" in sheet.assumed[0]


def test_rounding_is_carried_so_that_totals_are_as_printed(read):
    sheet = read(printed(SMALL | {"R0410": 499}))
    assert values(sheet)["R0420"] == 1
    assert Totals.of(sheet.positions).assets == 9500


def test_the_totals_settle_what_a_dot_means(read):
    dotted = {code: f"{amount:,}".replace(",", ".") for code, amount in SMALL.items()}
    assert values(read(printed(dotted)))["R0140"] == 6000


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        (printed(SMALL | {"R0140": 6100}), "C2", "a gap of 100"),
        (printed(SMALL | {"R1000": 1600}), "C12", "R0500 less R0900 is 1,500"),
        (printed(SMALL | {"R0140": "6OOO"}), "C3", "is not a number"),
        (printed({"R0999": 5} | SMALL), "B1", "not a row of S.02.01.02"),
        (printed({"R0410": 500}) + printed(SMALL), "B6", "also in B1"),
        (printed(dict(list(SMALL.items())[:6])), "", "no rows of liabilities"),
        (printed(SMALL).replace("\n", ";7\n"), "", "Columns C and D all hold amounts"),
    ],
)
def test_a_template_that_does_not_hold_together_is_refused(problems, text, place, words):
    assert words in problems(text)[place]


def test_the_solvency_column_is_chosen_by_its_heading(read):
    rows = [[None, "C0020", "C0010"], *([code, 1, amount] for code, amount in SMALL.items())]
    assert values(read({"S.02.01.02": rows}))["R0140"] == 6000


def test_other_sheets_name_a_row_by_its_code(read):
    content = {"S.02.01.02": list(SMALL.items()), "Cash flows": [["year", "R0670"], [5, 8500]]}
    assert read(content).positions[3].cash_flows == ((5,), (8500,))

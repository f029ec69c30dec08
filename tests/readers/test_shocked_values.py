"""The `Shocked values` sheet, as read and as judged against the rest of the input."""

import pytest

from solvency.analyses.preparation import prepare
from solvency.problems import InputError
from solvency.readers.balance_sheet import read_balance_sheet
from solvency.reporting.input_workbook.filled import filled_workbook

POSITIONS = [
    ["item", "type", "value", "line", "currency"],
    ["Bank", "cash", 900],
    ["Dollars", "cash", 50, None, "USD"],
    ["Francs", "cash", 50, None, "CHF"],
    ["Savings", "best estimate", 700, "with-profit"],
    ["Bonuses", "best estimate", 100, "discretionary benefits"],
    ["Twin", "best estimate", 10, "annuities"],
    ["Twin", "best estimate", 20, "annuities"],
    ["Claims", "best estimate", 20, "motor liability"],
    ["Closed", "best estimate", 0, "protection"],
]
DOWN = ["Savings", "interest down", 770, 745]
FLOWS = [
    ["item", "year", "amount", "scenario"],
    ["Savings", 1, 714],
    ["Savings", 1, 730, "longevity"],
]


def book(*rows, **sheets):
    values = [["item", "scenario", "gross", "net"], *rows]
    others = {name.replace("_", " "): table for name, table in sheets.items()}
    return {"Balance sheet": POSITIONS, "Shocked values": values, **others}


def test_values_are_read_in_other_words_and_survive_a_new_workbook(read, tmp_path):
    sheet = read(book(["savings", "Rates down", 770, 745], ["Savings", "FX up usd", 705]))
    expected = [
        ("Savings", "interest down", 770, 745, ""),
        ("Savings", "currency up", 705, None, "USD"),
    ]
    (path := tmp_path / "again.xlsx").write_bytes(filled_workbook(sheet))
    for each in sheet, read_balance_sheet(path):
        assert [value[:5] for value in each.shocked_values] == expected


@pytest.mark.parametrize(
    ("sheets", "cell", "cause"),
    [
        (book(["Saving", "property", 710]), "A2", 'Did you mean "Savings"'),
        (book(["Twin", "property", 11]), "A2", "more than one row"),
        (book(["Bank", "property", 910]), "A2", "Only a best estimate"),
        (book(["Claims", "property", 21]), "A2", "no life provision"),
        (book(["Closed", "mortality", 5]), "A2", "is nil"),
        (book(["Bonuses", "property", 100, 90]), "A2", "guaranteed benefits"),
        (book(["Savings", "intrest down", 710]), "B2", 'Did you mean "interest down"'),
        (book(["Savings", "equity", 710]), "B2", '"equity type 1" or'),
        (book(["Savings", "currency up", 710]), "B2", "CHF and USD"),
        (book(["Savings", "currency up GBP", 710]), "B2", "CHF and USD"),
        (book(DOWN, DOWN), "B3", "already given"),
        (book(["Savings", "property", None, 690]), "C2", "gross"),
        (book(DOWN, ["Savings", "property", 12, -5]), "C3", "looks like a change"),
        (book(["Savings", "property", 712, -5]), "D2", "looks like a change"),
        (book(["Savings", "property", 712_000]), "C2", "1,000 times too large"),
        (book(["Savings", "property", 0.712]), "C2", "1,000 times too small"),
        (book(DOWN, ["Savings", "property", 712_000]), "C3", "exceeds all the assets"),
        (book(DOWN, ["Savings", "base", 70]), "C3", "base value is 70"),
        (book(["Savings", "property", 690, 712]), "D2", "is above gross"),
        (book(DOWN, ["Savings", "interest up", 720]), "C3", "no monotone curve"),
        (book(["Savings", "longevity", 720], Cash_flows=FLOWS), "B2", "also has cash flows"),
        (book(DOWN, Charges=[["risk", "amount"], ["market", 50]]), "B2", "Charges!A2"),
        (
            book(DOWN, Charges=[["risk", "amount"], ["adjustment.technical_provisions", 5]]),
            "B2",
            "would not count",
        ),
        (book(*([f"Row {n}", "property", 1] for n in range(201))), "A1", "limit of 200"),
    ],
)
def test_bad_values_are_named_by_cell(read, sheets, cell, cause):
    with pytest.raises(InputError) as raised:
        prepare(read(sheets), curves=0.02)
    (problem,) = raised.value.problems
    assert problem.place.endswith(f"!{cell}") and cause in problem.message

"""The sheets beside the balance sheet."""

import datetime

import pytest

from solvency.inputs.sheet import Company, CurvePoints

DATE = datetime.date(2025, 12, 31)
POSITIONS = [
    ["item", "type", "value"],
    ["Fund", "fund", 200],
    ["Shares", "equity", 50],
    ["Claims", "best estimate", 100],
]
FLOWS, FUNDS = ["item", "year", "amount"], ["item", "type", "share"]


def book(name, *rows):
    return {"Balance sheet": POSITIONS, name: rows}


def test_company(read):
    fields = {
        "Name": "Acme",
        "Valuation date": "31 December 2025",
        "currency": "czk",
        "unit": "thousands",
        "MCR floor": 4000,
        "tax rate": "21%",
        "symmetric adjustment": -0.02,
        "volatility adjustment": True,
    }
    expected = Company("Acme", DATE, "CZK", 1000, 4000, 0.21, -0.02, True)
    assert read(book("Company", ["field", "value"], *fields.items())).company == expected
    assert read(book("Company", *fields.items())).company == expected


def test_an_option_may_move_the_date_but_not_relabel_the_amounts(read, problems):
    content = book("Company", ["date", "2024-12-31"], ["unit", 1000])
    sheet = read(content, date=DATE)
    assert sheet.company.date == DATE
    assert "The option was followed" in sheet.warnings[0]
    assert "Amounts are not converted" in problems(content, unit=1.0)["Company!B2"]


@pytest.mark.parametrize(
    "rows",
    [
        [FLOWS, ["claims", 2, 40], ["Claims", 1, 30], ["Claims", 1, 35]],
        [FLOWS, ["Claims", 2026, 65], ["Claims", 2027, 40]],
        [["year", "Claims"], [1, 65], [2, 40], [3, "-"], [4, None]],
    ],
)
def test_cash_flows_in_each_layout(read, rows):
    assert read(book("Cash flows", *rows), date=DATE).positions[2].cash_flows == ((1, 2), (65, 40))


@pytest.mark.parametrize("shares", [(0.6, 0.4), ("60%", "40%"), (60, 40)])
def test_a_funds_parts_share_its_value(read, shares):
    rows = [[*FUNDS, "duration"], ["Fund", "equity", shares[0]], ["Fund", "loan", shares[1], 3]]
    parts = read(book("Funds", *rows)).positions[0].holdings
    assert [(part.type.name, part.duration) for part in parts] == [("equity", None), ("loan", 3)]
    assert [part.value for part in parts] == pytest.approx([120, 80])


def test_curves_are_sorted_and_kept_apart_by_currency(read):
    rows = [["maturity", "rate", "currency"], ["10Y", "3%"], [1, -0.005], [1, 0.04, "USD"]]
    assert read(book("Curve", *rows)).curves == (
        CurvePoints(None, (1, 10), (-0.005, 0.03)),
        CurvePoints("USD", (1,), (0.04,)),
    )


def test_premiums_of_one_line_are_added_up(read):
    rows = [["line", "premium"], ["MTPL", 70], ["motor liability", 5], ["fire", 0]]
    found = {row.line.name: row.premium for row in read(book("Underwriting", *rows)).underwriting}
    assert found == {"motor liability": 75, "fire and property": 0}


def test_charges(read):
    rows = [["risk", "amount"], ["Non-life.Catastrophe", 9], ["adjustment.deferred taxes", -3]]
    found = [charge[:2] for charge in read(book("Charges", *rows)).charges]
    assert found == [("non_life.catastrophe", 9), ("adjustment.deferred_taxes", -3)]


def test_assumptions(read):
    rows = [["key", "value"], ["a.b", "25%"], ["c", "student"], ["d", 30], ["e", False]]
    found = [(s.key, s.value, type(s.value)) for s in read(book("Assumptions", *rows)).settings]
    assert found == [
        (("a", "b"), 0.25, float),
        (("c",), "student", str),
        (("d",), 30, int),
        (("e",), False, bool),
    ]


@pytest.mark.parametrize(
    ("place", "rows", "words"),
    [
        ("Company!B1", [["tax rate", 25]], "write 25% or 0.25"),
        ("Company!B1", [["unit", "lots"]], "is not a unit"),
        ("Company!A2", [["unit", 1], ["unit", 1000]], "given twice"),
        ("Company!A1", [["name", "date", "unit"]], "List them down"),
        ("Cash flows!A2", [FLOWS, ["Clams", 1, 5]], 'Did you mean "Claims"?'),
        ("Cash flows!A2", [FLOWS, ["Shares", 1, 5]], "That type has no cash flows"),
        ("Cash flows!B2", [FLOWS, ["Claims", -1, 5]], "out of range"),
        ("Cash flows!B2", [FLOWS, ["Claims", 2026, 5]], "no valuation date"),
        ("Cash flows", [FLOWS, ["Claims", 1, -5]], "sign of its value"),
        ("Cash flows!A3", [["year", "Claims"], [1, 5], [1, 6]], "given twice"),
        ("Cash flows!C1", [["year", "Claims", "claims"], [1, 5, 5]], "has two columns"),
        ("Funds!C2", [FUNDS, ["Fund", "equity", 0.9]], "add up to 90%"),
        ("Funds!A2", [FUNDS, ["Shares", "equity", 1]], "has a make-up"),
        ("Funds!B2", [FUNDS, ["Fund", "put option", 1]], "cannot be part of a fund"),
        ("Curve!B2", [["maturity", "rate"], [1, 2.5]], "write 2.5% or 0.025"),
        ("Curve!A3", [["maturity", "rate"], [1, 0.02], [1, 0.03]], "given twice"),
        ("Underwriting!B2", [["line", "premium"], ["fire", -1]], "at least 0"),
        ("Underwriting", [["fire", 10]], "No row of headings"),
        ("Charges!A2", [["risk", "amount"], ["markte", 1]], 'Did you mean "market"?'),
        ("Charges!B2", [["risk", "amount"], ["market", -1]], "positive figure"),
        ("Assumptions!A3", [["key", "value"], ["a", 1], ["a", 2]], "already set"),
    ],
)
def test_a_problem_has_its_place_and_cause(problems, place, rows, words):
    ((found, message),) = problems(book(place.partition("!")[0], *rows)).items()
    assert found == place
    assert words in message


def test_every_problem_is_told_at_once_and_none_twice(problems):
    content = {
        "Balance sheet": [*POSITIONS, ["Bond", "goverment bond", 5], ["Pool", "fund", "x"]],
        "Company": [["date", "soon"]],
        "Cash flows": [FLOWS, ["Bond", 1, 5], ["Clams", 1, 5], ["Claims", 1, "y"]],
        "Funds": [FUNDS, ["Pool", "equity", 1], ["Fund", "equity", 0.5]],
        "Curve": [["maturity", "rate"], [0, 0.02]],
        "Underwriting": [["line", "premium"], ["space", 1]],
        "Charges": [["risk", "amount"], ["market", "z"]],
        "Assumptions": [["key", "value"], ["a..b", 1]],
    }
    assert set(problems(content)) == {
        "Balance sheet!B5",
        "Balance sheet!C6",
        "Company!B1",
        "Cash flows!A3",
        "Cash flows!C4",
        "Funds!C3",
        "Curve!A2",
        "Underwriting!A2",
        "Charges!B2",
        "Assumptions!A2",
    }


@pytest.mark.parametrize("label", ["(EUR thousands)", "[kEUR]", "(€'000)", "(EURk)", "(in 000s)"])
def test_a_headings_unit_must_be_the_companys(read, problems, label):
    content = book("Underwriting", ["line", f"premium {label}"], ["fire", 5])
    assert not read(content, unit=1000.0, currency="EUR").warnings
    assert "Add --unit 1000" in read(content).warnings[0]
    assert "is 1000000" in problems(content, unit=1e6)["Underwriting!B1"]


def test_headings_must_agree_with_each_other(problems):
    content = book("Underwriting", ["line", "premium (millions)"], ["fire", 5])
    content["Balance sheet"] = [["item", "type", "value (thousands)"], *POSITIONS[1:]]
    assert "that of Balance sheet!C1" in problems(content)["Underwriting!B1"]


def test_amounts_labelled_in_another_currency_are_refused(read, problems):
    assert "is EUR" in problems("item,type,value (USD)\nA,cash,5\n", currency="EUR")["C1"]
    dollars = "item,type,value\nA,cash,$5\nB,best estimate,$4\n"
    assert "is EUR" in problems(dollars, currency="EUR")["C2"]
    assert not read(dollars, currency="CAD").warnings

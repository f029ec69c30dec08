"""The sheets of treaties, large claims and event losses."""

import math

import openpyxl
import pytest

from solvency.inputs.lines import LINES
from solvency.inputs.ratings import Rating
from solvency.inputs.reinsurance import TreatyKind
from solvency.problems import InputError
from solvency.readers.balance_sheet import read_balance_sheet
from solvency.reporting.input_workbook.filled import filled_workbook

FIRE, MOTOR = LINES["fire and property"], LINES["motor liability"]


def book(name, *rows):
    """From rows given by column."""
    columns = list(dict.fromkeys(key for row in rows for key in row))
    table = [[c.replace("_", " ") for c in columns], *([r.get(c) for c in columns] for r in rows)]
    positions = [["item", "type", "value"], ["Bank", "cash", 100], ["Claims", "best estimate", 60]]
    return {"Balance sheet": positions, name: table}


LAYER = {"treaty": "Fire", "kind": "XoL", "retention": 200, "limit": 800}
PARETO = {"line": "fire", "frequency": 2, "threshold": 100, "tail_index": 1.5}
EVENT = {"peril": "wind", "rate": 0.01, "loss": 500}
TREATIES = book(
    "Reinsurance",
    {"treaty": "Motor", "kind": "QS", "line": "MTPL; fire", "share": "40%", "commission": 0.25},
    LAYER | {"reinstatements": "none", "reinsurer": "Alp Re", "rating": "AA-", "premium": 30},
    LAYER | {"kind": "Cat XL", "reinstatements": "Unlimited", "reinstatement_rate": "free"},
    LAYER | {"kind": "aggregate XL", "limit": "unlimited", "line": "all"},
    LAYER | {"kind": "per risk", "aggregate_deductible": 50},
    {"treaty": "Total", "premium": 30},
)
CLAIMS = book(
    "Large claims",
    PARETO | {"maximum": "unlimited"},
    {"line": "liability", "frequency": 20, "mean": 50, "standard_deviation": 100, "maximum": 2000},
    {"line": "MTPL", "threshold": 100, "maximum": 900},
    {"line": "MTPL", "year": 2022, "amount": 150},
    {"line": "MTPL", "year": 2023},
)
EVENTS = book(
    "Event losses",
    EVENT | {"event": 1},
    {"peril": "Wildfire", "rate": "2%", "loss": 70, "event": 1},
    EVENT | {"peril": "Windstorm", "loss": 100, "event": 1},
    EVENT | {"rate": 0.2, "loss": 30, "event": 2},
    EVENT | {"loss": 0, "event": 3},
)


def test_treaties_are_read_in_their_usual_spellings(read):
    sheet = read(TREATIES)
    share, risk, event, year, last = sheet.treaties
    assert [each.kind for each in sheet.treaties] == [*TreatyKind, TreatyKind.PER_RISK]
    assert (share.lines, share.share, share.commission) == ((MOTOR, FIRE), 0.4, 0.25)
    assert (risk.reinstatements, risk.reinsurer, risk.rating) == (0, "Alp Re", Rating.AA)
    assert (event.reinstatements, event.reinstatement_rate) == (math.inf, 0)
    assert (year.limit, year.lines, last.aggregate_deductible) == (math.inf, (), 50)
    assert (share.cell("lines"), risk.cell("retention")) == ("Reinsurance!C2", "Reinsurance!F3")
    assert "Reinsurance has 5 rows." in sheet.read_as
    assert not sheet.warnings


def test_large_claims_take_each_of_three_forms(read):
    pareto, lognormal, past = read(CLAIMS).large_claims
    assert pareto[:5] == (FIRE, 2, 100, 1.5, None)
    assert (lognormal.mean, lognormal.deviation, lognormal.maximum) == (50, 100, 2000)
    assert (past.threshold, past.maximum, past.history) == (100, 900, ((2022, 150), (2023, 0)))
    assert past.place == "Large claims!A4"


def test_an_event_in_several_rows_is_one_event(read):
    sheet = read(EVENTS)
    wind, other = sheet.event_losses
    assert (wind.peril, list(wind.rates), list(wind.losses)) == (
        "windstorm",
        [0.01, 0.2],
        [600, 30],
    )
    assert (other.peril, list(other.rates)) == ("wildfire", [0.02])
    assert any("0.21 a year, with a mean yearly loss of 12." in text for text in sheet.read_as)


def test_the_sheets_survive_being_written_as_a_workbook(read, tmp_path):
    def contents(sheet):
        return (
            [each._replace(cells=()) for each in sheet.treaties],
            sheet.large_claims,
            [(each.peril, list(each.rates), list(each.losses)) for each in sheet.event_losses],
        )

    first, path = read(TREATIES | CLAIMS | EVENTS), tmp_path / "again.xlsx"
    path.write_bytes(filled_workbook(first))
    assert contents(read_balance_sheet(path)) == contents(first)


@pytest.mark.parametrize(
    ("name", "rows", "cell", "cause"),
    [
        ("Reinsurance", [LAYER | {"share": 40}], "E2", "write 40% or 0.4"),
        ("Reinsurance", [LAYER | {"retention": "110%"}], "C2", "is a percentage"),
        ("Reinsurance", [LAYER | {"retention": None}], "C2", "is missing"),
        ("Reinsurance", [LAYER | {"limit": 0}], "D2", "width of the layer"),
        ("Reinsurance", [LAYER | {"limit": None, "reinstatements": 1}], "D2", "is missing"),
        ("Reinsurance", [LAYER | {"kind": "QS", "share": 0.4}], "D2", "cannot be used"),
        ("Reinsurance", [LAYER | {"kind": "SL", "reinstatements": 1}], "E2", "cannot be used"),
        ("Reinsurance", [LAYER | {"kind": "surplus"}], "B2", "is not modelled"),
        ("Reinsurance", [LAYER | {"line": "fire, motor liability"}], "E2", 'with ";"'),
        ("Reinsurance", [LAYER | {"line": "annuities"}], "E2", "is life business"),
        ("Reinsurance", [LAYER, LAYER], "A3", "repeats Reinsurance!A2"),
        ("Large claims", [PARETO | {"tail_index": 1}], "D2", "infinite mean"),
        ("Large claims", [PARETO | {"maximum": 100}], "E2", "not above the threshold"),
        ("Large claims", [PARETO | {"mean": 300}], "C2", "belongs to a Pareto law"),
        ("Large claims", [PARETO | {"frequency": None}], "B2", "is missing"),
        ("Large claims", [PARETO, PARETO | {"frequency": 3}], "B3", "already given"),
        ("Large claims", [PARETO, {"line": "fire", "year": 2020, "amount": 5}], "B2", "not both"),
        ("Large claims", [{"line": "fire", "year": None, "amount": 5}], "B2", "year is missing"),
        ("Large claims", [{"line": "fire", "year": y} for y in (2020, 21)], "B3", "in full"),
        ("Event losses", [EVENT | {"rate": 200}], "B2", "like a return period"),
        ("Event losses", [{"peril": "hail", "return_period": 200, "loss": 5}], "B1", "1 over"),
        ("Event losses", [EVENT | {"peril": "windstrom"}], "A2", 'Did you mean "windstorm"'),
        ("Event losses", [EVENT | {"loss": -1}], "C2", "out of range"),
        ("Event losses", [EVENT | {"id": 1}, EVENT | {"id": 1}], "D3", "repeats"),
        ("Event losses", [EVENT | {"id": 1, "rate": r} for r in (0.1, 0.2)], "B3", "another rate"),
    ],
)
def test_a_bad_cell_is_named_with_its_cause(problems, name, rows, cell, cause):
    assert cause in problems(book(name, *rows))[f"{name}!{cell}"]


def test_a_retention_that_is_formatted_as_a_loss_ratio_is_refused(write):
    path = write(book("Reinsurance", LAYER | {"kind": "stop loss", "retention": 1.1}))
    assert read_balance_sheet(path).treaties[0].retention == 1.1
    saved = openpyxl.load_workbook(path)
    saved["Reinsurance"]["C2"].number_format = "0%"
    saved.save(path)
    with pytest.raises(InputError, match="retention is a percentage"):
        read_balance_sheet(path)


def test_an_exceedance_curve_and_a_note_to_the_accounts_get_warnings(read):
    curve = (EVENT | {"rate": 1 / years, "loss": years} for years in (10, 50, 100, 200))
    assert "exceedance curve" in read(book("Event losses", *curve)).warnings[0]
    note = read(book("Reinsurance", {"Note 12": "Ceded premiums", "2025": 40}))
    assert "was not read" in note.warnings[0]

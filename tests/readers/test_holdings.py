"""The positions file of `risk`, and `--weights`."""

import datetime

import openpyxl
import pytest
from portfolios import MIXED, history_file, positions_file, problems

import solvency
from solvency.readers.history.positions import read_holdings


def test_a_workbook_and_a_continental_csv_read_alike(tmp_path):
    heading = ["Name", "Type", "Ticker", "Quantity", "Strike", "Expiry", "Volatility"]
    rows = "Hedge;Put;a;-1.500,5;92,5%;31.12.2030;25%", "Bet;Call;a;2;101,25;0,5;0,3"
    text = positions_file(tmp_path, ";".join(heading), *rows)
    book = openpyxl.Workbook()
    sheet = book.create_sheet("Held")
    sheet.append(heading)
    sheet.append(["Hedge", "Put", "a", -1500.5, 0.925, datetime.date(2030, 12, 31), 0.25])
    sheet.append(["Bet", "Call", "a", 2, 101.25, 0.5, 0.3])
    sheet["E2"].number_format = "0.0%"
    book.save(tmp_path / "held.xlsx")
    for path in (text, tmp_path / "held.xlsx"):
        found = [
            (h.quantity, h.strike, h.moneyness, h.maturity, h.volatility)
            for h in read_holdings(path)[0]
        ]
        assert found == [
            (-1500.5, None, 0.925, datetime.date(2030, 12, 31), 0.25),
            (2, 101.25, None, 0.5, 0.3),
        ]


def test_a_heading_in_per_cent_makes_every_strike_a_share_of_the_price(tmp_path):
    file = positions_file(
        tmp_path, "type,quantity,strike (%),maturity", "put,1,95,1", "put,1,80%,1"
    )
    assert [(h.strike, h.moneyness) for h in read_holdings(file)[0]] == [
        (None, 0.95),
        (None, 0.8),
    ]


def test_the_decimal_option_settles_an_unclear_amount(tmp_path):
    file = positions_file(tmp_path, "type;series;value", "share;alpha;50.000")
    history, options = history_file(tmp_path), {"positions": file, "method": "ewma"}
    assert "--decimal" in problems(solvency.risk, history, **options)[0]
    assert solvency.risk(history, decimal="point", **options).to_dict()["value"] == 50


def test_every_bad_cell_is_named_at_once(tmp_path):
    rows = "shair,a,1,,,,", "share,a,1,2,,,", "put,a,1,,,,25", "share,a,,,90,,", "zero,a,x,,,-1,"
    found = problems(read_holdings, positions_file(tmp_path, MIXED[0], *rows))
    places = {problem.partition(":")[0] for problem in found}
    assert places == {"A2", "D3", "E4", "F4", "G4", "C5", "E5", "C6", "F6"}
    assert 'Did you mean "share"?' in " ".join(found)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("share,gamma,1,,,,", "names no series"),
        ("share,,1,,,,", "series is missing"),
        ("share,yield 5y,1,,,,", "was read as a rate"),
        ("zero,alpha,1,,,5,", "was read as a price"),
        ("call,alpha,1,,100,0.001,20%", "matures within the horizon"),
        ("call,alpha,,5,900%,0.1,5%", "worth next to nothing"),
        ("cash,,,5,,,", "holds nothing"),
    ],
)
def test_a_position_that_cannot_be_measured_is_refused(tmp_path, row, cause):
    file = positions_file(tmp_path, MIXED[0], row)
    (problem,) = problems(solvency.risk, history_file(tmp_path), positions=file, horizon=5)
    assert cause in problem


@pytest.mark.parametrize(
    "weights", ["60,30,10", "0.5,0.5", "alpha=1,0,0", "alpha=1,alpha=2", "x,,"]
)
def test_unclear_weights_are_refused(tmp_path, weights):
    (problem,) = problems(solvency.risk, history_file(tmp_path), weights=weights)
    assert problem.startswith("--weights")


def test_weights_that_do_not_add_up_leave_cash_with_a_warning(tmp_path):
    found = solvency.risk(history_file(tmp_path), weights="30%,0.2,0", method="ewma", value=1000)
    assert list(found.tables["positions"]["value"]) == pytest.approx([300, 200, 500])
    assert any("add up to 50%" in warning for warning in found.to_dict()["warnings"])


@pytest.mark.parametrize("label", ["Total,,", ",Total,", ",,Total"])
def test_a_total_row_is_checked_and_not_counted(tmp_path, label):
    rows = "item,type,series,value", "Total,share,Total,700", "Short,share,beta,-200"
    found, _ = read_holdings(positions_file(tmp_path, *rows, f"{label},500"))
    assert [each.value for each in found] == [700, -200]
    (problem,) = problems(read_holdings, positions_file(tmp_path, *rows, f"{label},900"))
    assert problem.startswith("D4: The total 900 is not the sum")


@pytest.mark.parametrize(
    ("weights", "values"),
    [("0.5,0.3,0.2", [50, 30, 20]), ("alpha=0.5,5y=0.5", [50, 50]), ("equal", [50, 50])],
)
def test_the_risk_free_series_is_held_only_if_it_has_a_weight(tmp_path, weights, values):
    found = solvency.risk(history_file(tmp_path), weights=weights, risk_free="5y", method="ewma")
    assert list(found.tables["positions"]["value"]) == pytest.approx(values)
    assert any("is not held" in text for text in found.to_dict()["assumed"]) == (weights == "equal")

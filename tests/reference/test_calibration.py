import csv

import numpy as np
import pytest

import solvency
from solvency.history.calibration.prices import Terms
from solvency.readers.history.series import read_history

# Enerstvedt's daily mean and standard deviation, with the jump days in them, and covariances.
PUBLISHED = {
    "gspc": (0.0003545835, 0.007896655),
    "ba": (0.0007234323, 0.01659743),
    "dis": (0.0003298249, 0.01270292),
}
COVARIANCES = {
    ("gspc", "ba"): 6.838463e-5,
    ("gspc", "dis"): 4.692309e-5,
    ("ba", "dis"): 7.088641e-5,
}
STEP = (np.datetime64("2019-12-31") - np.datetime64("2015-01-02")).astype(int) / 365.25 / 1257
HIS_YEARS = {"start": "2015", "end": "2019"}


@pytest.fixture(scope="module")
def market(shared):
    return shared / "data" / "market"


def test_every_file_is_read_in_full(market):
    paths = sorted(market.glob("*.csv"))
    assert len(paths) >= 22
    for path in paths:
        heading, *rows = csv.reader(path.read_text(encoding="utf-8-sig").splitlines())
        is_price = "yahoo" in path.name
        for found in read_history([path]).series:
            cells = [row[heading.index(found.column)] for row in rows]
            numbers = [float(cell) for cell in cells if cell not in ("", ".", "null")]
            expected = np.array(numbers[::-1] if "investing" in path.name else numbers)
            np.testing.assert_allclose(
                found.values * (1 if is_price else 100), expected, atol=1e-11
            )
            assert found.is_rate != is_price
            assert (found.tenor is None) == (is_price or "oas" in path.name)


@pytest.mark.parametrize(("jumps", "tolerance"), [("none", 1e-5), ("box-plot", 5e-4)])
def test_enerstvedts_shares(market, jumps, tolerance):
    paths = [market / f"{name}_yahoo.csv" for name in PUBLISHED]
    result = solvency.calibrate(
        paths, columns="Open", drivers=list(PUBLISHED), jumps=jumps, **HIS_YEARS
    )
    found = result.to_dict()["assumptions"]
    daily = {name: Terms(**found["drivers"][name]).over(STEP) for name in PUBLISHED}
    for name, terms in daily.items():
        assert (terms.mean, terms.variance**0.5) == pytest.approx(PUBLISHED[name], rel=tolerance)
        assert (terms.volatility < 0.9 * PUBLISHED[name][1]) == (jumps == "box-plot")
    for (one, other), covariance in COVARIANCES.items():
        ours = found["correlations"][one][other] * daily[one].volatility * daily[other].volatility
        assert ours == pytest.approx(covariance, rel=tolerance)


def test_enerstvedts_bill_rate(market):
    path = market / "dtb1yr_fred.csv"
    found = solvency.calibrate(path, exponent=0.7, **HIS_YEARS).to_dict()
    (factor,) = found["assumptions"]["rates"]["factors"]
    (bills,) = read_history([path], **HIS_YEARS).series
    assert (factor["start"], bills.values.mean()) == pytest.approx((0.0155, 0.01261472))
    assert abs(factor["mean"] - 0.01261472) < found["standard_errors"]["rates.factors.1.mean"]
    # His volatility is not that of this history. Ours gives the changes their observed size.
    surprises = bills.moves() / bills.values[:-1] ** 0.7 / (bills.years / len(bills)) ** 0.5
    assert factor["volatility"] == pytest.approx(surprises.std(), rel=0.01)
    assert "hides the interest rate risk" in found["warnings"][0]


def test_long_rates_move_as_they_did(market):
    moves = solvency.calibrate(market / "ecb_spot_curve_1y_30y.csv").tables["moves"]
    past = moves.loc["10-year rate", ["historical_fall", "historical_rise"]]
    assert list(past) == pytest.approx([-159, 258], abs=2)
    for name in ("5-year rate", "10-year rate", "20-year rate", "30-year rate"):
        move = moves.loc[name]
        span = move.historical_rise - move.historical_fall
        assert move.fitted_rise - move.fitted_fall == pytest.approx(span, rel=0.15)


def test_the_worst_year_of_the_sp_500(market):
    (move,) = solvency.calibrate(market / "gspc_yahoo.csv", start="1973").to_dict()["moves"]
    assert move["historical"][0] == pytest.approx(-0.40, abs=0.005)

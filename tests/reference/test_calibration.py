import csv

import numpy as np
import pytest

import solvency
from solvency.history.calibration.prices import JumpDiffusion
from solvency.notices import texts
from solvency.problems import InputError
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

# The reader takes one row for each date and one column for each series. These files are laid out
# otherwise, or write 0 for a missing price. Every other file must be read in full.
REFUSED = {
    "bis_residential_property_nominal.csv": "Keep one row for each date",
    "eurostat_10y_yields_by_country.csv": "Keep one row for each date",
    "jst_macrohistory_r6.xlsx": "has no column of dates",
    "shiller_sp500_monthly.csv": "Blank those cells, pick another --column",
    "sp_rating_transitions_1981_2016.csv": "has no column of dates",
}
PRICE_FILES = ("yahoo", "eurofxref", "eurostoxx", "hicp", "vstoxx")
PRICE_COLUMNS = ("VIXCLS", "WILL5000IND", "WILL5000INDFC", "WILL5000PR")
WITHOUT_A_TENOR = ("oas", "by_country")
NEWEST_FIRST = ("investing", "eurofxref")


@pytest.fixture(scope="module")
def market(shared):
    return shared / "data" / "market"


def columns_of(path):
    """The cells that are not blank, by heading, with the oldest first."""
    lines = path.read_text(encoding="utf-8-sig").splitlines()
    table = csv.DictReader(lines, restval="", delimiter="\t" if path.suffix == ".tsv" else ",")
    rows = list(table)[:: -1 if any(word in path.name for word in NEWEST_FIRST) else 1]
    return {
        heading: [row[heading] for row in rows if row[heading] not in ("", ".", "null", "N/A")]
        for heading in table.fieldnames
    }


def test_every_file_is_read_in_full(market):
    paths = sorted(path for path in market.iterdir() if path.name not in REFUSED)
    assert len(paths) >= 28
    for path in paths:
        columns = columns_of(path)
        series = read_history([path], quotes=["price"] if "eurofxref" in path.name else []).series
        is_quote_file = "Open" in columns
        wanted = set(columns) - {"", "date", "Date", "DATE", "observation_date", "TIME PERIOD"}
        assert len(series) == (1 if is_quote_file else len(wanted))
        for found in series:
            is_price = found.column in PRICE_COLUMNS or any(w in path.name for w in PRICE_FILES)
            expected = np.array(columns[found.column], float)
            np.testing.assert_allclose(
                found.values * (1 if is_price else 100), expected, atol=1e-11
            )
            assert found.is_rate != is_price
            lacks_tenor = is_price or any(word in path.name for word in WITHOUT_A_TENOR)
            assert (found.tenor is None) == lacks_tenor


@pytest.mark.parametrize(("name", "remedy"), REFUSED.items())
def test_another_layout_is_refused_with_its_remedy(market, name, remedy):
    with pytest.raises(InputError) as refused:
        read_history([market / name])
    assert remedy in refused.value.problems[0].message


def test_a_column_without_zeros_can_be_picked(market):
    path = market / "shiller_sp500_monthly.csv"
    (found,) = read_history([path], ["SP500"]).series
    np.testing.assert_array_equal(found.values, np.array(columns_of(path)["SP500"], float))


def test_small_exchange_rates_are_not_taken_for_yields_in_silence(market):
    """Only its size tells a column's unit here, and a euro bought under 0.6 of these two."""
    history = read_history([market / "ecb_eurofxref_hist.csv"])
    assert [each.name for each in history.series if each.is_rate] == ["CYP", "MTL"]
    assert '"CYP" and "MTL" are each read as a rate' in " ".join(texts(history.notices, "assumed"))


@pytest.mark.parametrize(("jumps", "tolerance"), [("none", 1e-5), ("box-plot", 5e-4)])
def test_enerstvedts_shares(market, jumps, tolerance):
    paths = [market / f"{name}_yahoo.csv" for name in PUBLISHED]
    result = solvency.calibrate(
        paths, columns="Open", drivers=list(PUBLISHED), jumps=jumps, **HIS_YEARS
    )
    found = result.to_dict()["assumptions"]
    daily = {name: JumpDiffusion(**found["drivers"][name]).over(STEP) for name in PUBLISHED}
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

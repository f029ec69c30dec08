"""The published figures of Enerstvedt (2020) and Koren (2009), and Huang, Fu and Cui's bar."""

import numpy as np
import pandas as pd
import pytest
from commands import results
from portfolios import figures, positions_file

import solvency
from solvency.measures import value_at_risk
from solvency.readers.history.series import read_history

YEARLY = {"columns": "Open", "start": "2015", "end": "2019", "level": "95%", "horizon": 251}
YEARLY |= {"scaling": "sqrt", "returns": "log", "quantile": "linear", "value": 100}
# Per day: mean, standard deviation, jumps in five years, their mean and standard deviation.
DAILY = {
    "gspc": (0.0003545835, 0.007896655, 11, -0.01222183, 0.03510873),
    "ba": (0.0007234323, 0.01659743, 9, -0.07175627, 0.05655012),
    "dis": (0.0003298249, 0.01270292, 11, 0.003447386, 0.07048988),
}
MODEL = {
    "drivers": {
        name: {
            "log_drift": 251 * mean,
            "volatility": 251**0.5 * deviation,
            "jump_rate": jumps / 5,
            "jump_mean": size,
            "jump_volatility": spread,
        }
        for name, (mean, deviation, jumps, size, spread) in DAILY.items()
    },
    "correlations.ba.dis": 7.088641e-5 / (0.01659743 * 0.01270292),
    "rates.factors": [{"mean": 0.01261472, "speed": 5.711, "volatility": 0.6011, "exponent": 0.7}],
}
YEARS = 10_000
LEVELS = ["99%", "95%", "90%"]
KOREN_FILES = (
    "gspc_yahoo.csv",
    "stoxx50e_yahoo_1986_2018.csv",
    "dgs5_fred.csv",
    "germany_5y_investing.csv",
)
KOREN = {"start": "2002-01-01", "end": "2009-01-28", "level": LEVELS, "decay": 0.94}


@pytest.fixture(scope="module")
def market(shared):
    def files(*names):
        sources = (f"{name}_{'fred' if name == 'dtb1yr' else 'yahoo'}.csv" for name in names)
        return [shared / "data/market" / each for each in sources]

    return files


def test_the_command_gives_enerstvedts_first_figures(market):
    options = (
        "--column Open --from 2015-01-01 --to 2019-12-31 --level 95% --horizon 251 --scaling sqrt "
        "--returns log --quantile linear --value 100 --method historical"
    )
    (found,) = results("risk", *market("gspc"), *options.split())
    assert [round(found[key], 2) for key in ("value_at_risk", "expected_shortfall")] == [
        20.66,
        31.29,
    ]


@pytest.mark.parametrize(
    ("name", "historical", "gaussian", "bootstrap"),
    [
        ("gspc", (20.66, 31.29), (20.00, 25.23), 20.39),
        ("ba", (37.28, 64.17), (42.09, 53.07), 37.12),
        ("dis", (28.70, 46.17), (32.57, 40.97), 28.87),
    ],
)
def test_enerstvedts_shares(market, name, historical, gaussian, bootstrap):
    methods = ["historical", "gaussian", "bootstrap"]
    table = solvency.risk(market(name), method=methods, **YEARLY).tables["summary"]
    found = table[["value_at_risk", "expected_shortfall"]].to_numpy()
    assert found[:2] == pytest.approx(np.array([historical, gaussian]), abs=0.02)
    # Ours is the exact mean over all resamples. The paper's has the noise of 1,000 of 1,000 days.
    losses = (
        -100 * 251**0.5 * read_history(market(name), ["Open"], "2015", "2019").series[0].moves()
    )
    drawn = np.quantile(np.random.default_rng(1).choice(losses, (1000, 1000)), 0.95, axis=1)
    assert found[2, 0] == pytest.approx(bootstrap, abs=3 * drawn.std() / np.sqrt(1000))


def test_enerstvedts_one_share_of_each(market, tmp_path):
    file = positions_file(tmp_path, "type,series,quantity", "share,ba,1", "share,dis,1")
    for method, published in (("historical", (30.93, 53.21)), ("gaussian", (34.36, 43.32))):
        found = figures(market("ba", "dis"), positions=file, as_held=True, method=method, **YEARLY)
        assert found == pytest.approx(published, abs=0.02)


def test_enerstvedts_reserve_for_bills_is_a_quantile_of_the_rate_itself(market):
    (bills,) = read_history(market("dtb1yr"), (), "2015", "2019").series
    assert value_at_risk(-100 * bills.values, 0.95) == pytest.approx(-0.22)


@pytest.mark.parametrize(
    ("names", "reserves", "per_thousand", "dates"),
    [
        (["gspc"], [20.66, 25.23, 31.29], [37, 12], ["2020-03-13", None]),
        (["ba"], [37.28, 53.07, 64.17], [76, 7], ["2020-03-12", "2020-03-18"]),
        (["dis"], [28.70, 40.97, 46.17], [64, 7], ["2020-03-12", None]),
        (["ba", "dis"], [30.93, 43.32], [30, 2], None),
        (["dtb1yr"], [-0.22, 0.38], [13, 0], None),
        (["gspc", "dtb1yr"], [10.22, 12.63], [30, 9], None),
    ],
)
def test_enerstvedts_breaches_and_dates(market, tmp_path, names, reserves, per_thousand, dates):
    rows = (f"{'share' if n in DAILY else 'deposit'},{n},{100 / len(names)}" for n in names)
    options = {"start": "2015", "end": "2019", "method": "ewma", "scenarios": YEARS}
    options |= {"positions": positions_file(tmp_path, "type,series,value", *rows)}
    options |= {"columns": "Open"} if names[0] in DAILY else {}
    found = solvency.risk(market(*names), reserve=reserves, assumptions=MODEL, **options)
    tests = found.to_dict()["reserves"]
    # The paper credits a bill with its whole year's interest from the first day.
    key = "probability" if names[0] in DAILY else "year_end_probability"
    for test, count in zip(tests, per_thousand, strict=False):
        assert 1000 * test[key] == pytest.approx(count, abs=0.5 + 3 * np.sqrt(1000 * count / YEARS))
    if dates:
        assert [tests[0]["used_up_on"], tests[2]["used_up_on"]] == dates


def test_korens_model_fails_on_the_sp_500_where_filtered_passes(market, tmp_path):
    file = positions_file(tmp_path, "type,value,expected return", "share,100,12.61%")
    methods = ["monte-carlo", "filtered"]
    found = solvency.backtest(market("gspc"), positions=file, method=methods, **KOREN).to_dict()
    koren, filtered = found["results"][:3], found["results"][3:]
    assert [each["breach_rate"] for each in koren] == pytest.approx(
        [0.022, 0.065, 0.123], abs=0.005
    )
    assert koren[0]["kupiec_p_value"] < 0.001
    assert filtered[0]["kupiec_p_value"] > 0.05


def test_korens_portfolio(shared, tmp_path):
    rows = (
        "share,gspc,,12.61%",
        "share,stoxx50e,,11.95%",
        "zero,dgs5,5,6.76%",
        "zero,germany,5,6.4%",
    )
    found = solvency.backtest(
        [shared / "data/market" / name for name in KOREN_FILES],
        positions=positions_file(tmp_path, "type,series,maturity,expected return", *rows),
        weights="sharpe",
        risk_free="dgs5",
        method="monte-carlo",
        assumptions={"rates.factors": [{"speed": 0.4, "mean": 0.045, "exponent": 0}]},
        scenarios=4096,
        **KOREN,
    )
    rates = found.tables["summary"]["breach_rate"]
    assert list(rates) == pytest.approx([0.028, 0.076, 0.124], abs=0.01)


@pytest.mark.parametrize(
    "rows",
    [
        ["share,aapl,5000,,", "share,ibm,5000,,"],
        ["share,aapl,-5000,,", "share,ibm,-5000,,"],
        ["share,aapl,5000,,", "share,ibm,-5000,,"],
        [
            *("share,aapl,5000,,", "put,aapl,200,100%,1", "call,aapl,-100,110%,0.5"),
            *("share,ibm,-3000,,", "call,ibm,150,100%,1", "put,ibm,-50,90%,0.25"),
        ],
    ],
    ids=["long", "short", "long and short", "with options"],
)
def test_ten_years_of_five_day_forecasts_have_at_most_3_per_cent_breaches(market, tmp_path, rows):
    file = positions_file(tmp_path, "type,series,value,strike,maturity", *rows)
    options = {"start": "2010-12-13", "horizon": 5, "window": 504, "method": "filtered"}
    found = solvency.backtest(market("aapl", "ibm"), positions=file, **options).to_dict()
    assert found["days"] > 2500
    assert found["breach_rate"] <= 0.03


def test_filtered_breaches_as_often_as_a_plain_version_under_either_rank(market):
    """The sixth worst of 500 losses is the lower 99% quantile, and the fifth worst that of 499."""
    (series,) = read_history(market("gspc"), (), "1995", KOREN["end"]).series
    losses = pd.Series(-series.moves(), series.dates[1:])
    scores = losses / (losses**2).ewm(alpha=0.06).mean().shift() ** 0.5
    for window, rank in ((500, 6), (499, 5)):
        worst = scores.rolling(window).quantile(1 - (rank - 1) / (window - 1), "nearest").shift()
        period = {"start": "2002", "end": KOREN["end"], "window": window}
        found = solvency.backtest(market("gspc"), method="filtered", **period).to_dict()
        assert found["breaches"] == (scores > worst)["2002":].sum()

"""`risk`, `backtest` and `report --history`, and the files that they write."""

import datetime
import hashlib
import json
import re
from importlib.resources import files

import numpy as np
import openpyxl
import pandas as pd
import pytest
from commands import QUICK, results, run
from portfolios import MIXED, history_file, positions_file
from pypdf import PdfReader
from scipy import optimize, stats
from simulated_markets import shares, write

import solvency


def pages(path):
    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]


def test_risk_shows_every_method_and_reports_them_on_page_one(tmp_path):
    held = positions_file(tmp_path, f"item,{MIXED[0]}", *(f"=1+<b>,{row}" for row in MIXED[1:]))
    options = "--positions", held, "--reserve", "100", "--to", "1981-04", "--scenarios", "256"
    outcome = run("risk", history_file(tmp_path), *options, "-o", tmp_path)
    found = json.loads((tmp_path / "positions-risk.json").read_text())
    first, *others = pages(tmp_path / "positions-risk.pdf")
    assert len(found["results"]) == 11
    for each in found["results"]:
        assert f"{each['value_at_risk']:,.2f}" in outcome.stdout
        assert f"{each['expected_shortfall']:,.2f}" in first
    assert "This run has" in first
    assert "=1+<b>" in " ".join(others)
    cell = openpyxl.load_workbook(tmp_path / "positions-risk.xlsx")["Positions"]["A5"]
    assert (cell.value, cell.data_type) == ("=1+<b>", "s")


def test_a_backtest_writes_the_same_days_to_csv_and_excel(tmp_path):
    options = "--window", "250", "--method", "filtered", "--level", "95%", "--weights", "sharpe"
    (found,) = results("backtest", history_file(tmp_path), *options, "-o", tmp_path)
    daily = pd.read_csv(tmp_path / "market-backtest.csv")
    assert (len(daily), daily["breach"].sum()) == (found["days"], found["breaches"])
    assert daily.filter(like="weight_").sum(axis=1).to_numpy() == pytest.approx(1)
    sheet = openpyxl.load_workbook(tmp_path / "market-backtest.xlsx")["Daily"]
    rows = list(sheet.iter_rows(min_row=5, values_only=True))
    assert rows[0][0] == datetime.datetime.fromisoformat(found["from"])
    assert [row[4] for row in rows] == pytest.approx(list(daily["value_at_risk"]))
    assert (
        f"on {found['breaches']} of {found['days']} days"
        in pages(tmp_path / "market-backtest.pdf")[0]
    )


def test_the_daily_series_never_replace_an_input(tmp_path):
    kept = write(tmp_path / "market-backtest.csv", gamma=shares(1, 2))
    before, options = kept.read_bytes(), ("--window", "100", "--method", "ewma", "-o", tmp_path)
    outcome = run("backtest", history_file(tmp_path), kept, *options)
    assert (outcome.exit_code, kept.read_bytes()) == (2, before)


@pytest.mark.parametrize("command", ["risk", "backtest"])
def test_every_bad_option_is_named_at_once(tmp_path, command):
    bad = {"level": "5%", "method": "gausian", "horizon": "0", "window": "3", "value": "-1"}
    bad |= {"returns": "x", "quantile": "x", "scaling": "x", "decay": "1", "scenarios": "5"}
    bad |= {"seed": "-1", "risk-free": "alpha", "weights": "1", "from": "soon"}
    options = [f"--{name}={value}" for name, value in bad.items()]
    (found,) = results(command, history_file(tmp_path), *options, status=2)
    assert sorted(error.partition(":")[0] for error in found["errors"]) == sorted(
        f"--{n}" for n in bad
    )


def test_risk_takes_the_file_that_calibrate_writes(tmp_path):
    history = write(tmp_path / "fund.csv", Close=shares(3, 8))
    fit = solvency.calibrate(history, tmp_path / "fit.toml", jumps="none").to_dict()
    terms = fit["assumptions"]["drivers"]["equity"]
    options = "--assumptions", tmp_path / "fit.toml", "--window", "30", "--horizon", "252"
    (found,) = results("risk", history, "--method", "monte-carlo", *options)
    expected = -100 * np.expm1(stats.norm.ppf(0.01, terms["log_drift"], terms["volatility"]))
    assert found["value_at_risk"] == pytest.approx(expected, rel=1e-3)


@pytest.mark.study
def test_the_capital_report_backtests_its_own_assumptions_on_a_history(tmp_path):
    prices = shares(2, 5, log_drift=-0.3, volatility=0.45)
    history, sheet = write(tmp_path / "fund.csv", Close=prices), files("solvency.balance_sheets")
    options = "--history", history, "--date", "1999-12-31", "--curve", "2%", *QUICK, "-o", tmp_path
    (found,) = results("report", sheet / "minimal.csv", *options)
    yearly, _, filtered = found["backtests"]
    jumps = np.arange(12)  # Merton's law is a Poisson mixture of normal ones
    laws = stats.norm(0.06 - 0.254 * (jumps - 0.18), np.sqrt(0.147**2 + 0.127**2 * jumps))
    floor = optimize.brentq(lambda x: laws.cdf(x) @ stats.poisson.pmf(jumps, 0.18) - 0.005, -2, 0)
    assert yearly["breaches"] == pytest.approx(
        (np.log(prices[752:] / prices[500:-252]) < floor).sum(), abs=1
    )
    assert filtered["breach_rate"] < 0.02
    assert any("may understate the SCR" in warning for warning in found["warnings"])
    assert "Driver equity, yearly" in " ".join(pages(tmp_path / "minimal.pdf"))


@pytest.mark.parametrize("job", [solvency.risk, solvency.backtest])
def test_the_report_records_the_digest_of_every_input(tmp_path, job):
    history, held = history_file(tmp_path), positions_file(tmp_path, *MIXED[:2])
    (stated := tmp_path / "stated.toml").write_text("[drivers.alpha]\nvolatility = 0.2\n")
    found = job(history, positions=held, assumptions=stated, method="gaussian", window=400)
    (book,) = (path for path in found.write(tmp_path / "out") if path.suffix == ".xlsx")
    cells = {cell for row in openpyxl.load_workbook(book)["Run"].values for cell in row}
    for file in (history, held, stated):
        assert {f"SHA-256 of {file.name}", hashlib.sha256(file.read_bytes()).hexdigest()} <= cells


@pytest.mark.parametrize("command", ["calibrate", "risk", "backtest"])
def test_every_command_takes_the_spelling_of_a_history(tmp_path, command):
    firsts = np.arange("2000-01", "2005-01", dtype="datetime64[M]").astype("datetime64[D]").tolist()
    prices = np.round(20 * shares(1)[: len(firsts)])
    rows = [f"{day:%m/%d/%Y}\t{price / 1e3:.3f}" for day, price in zip(firsts, prices, strict=True)]
    (file := tmp_path / "fund.txt").write_text("\n".join(["Date\tIndeks żył", *rows]), "cp1250")
    options = ["--decimal", "comma", "--date-order", "mdy", "--encoding", "cp1250"]
    options += [] if command == "calibrate" else ["--method", "gaussian", "--window", "30"]
    (found,) = results(command, file, "--to", "11/01/2004", *options)
    assert (found["series"][0]["column"], found["series"][0]["to"]) == ("Indeks żył", "2004-11-01")
    assert any(f"read as {prices[0]:.0f}," in text for text in found["assumed"])


def test_the_capital_report_names_only_options_that_it_has(tmp_path):
    sheet = files("solvency.balance_sheets") / "minimal.csv"
    history = write(tmp_path / "fund.csv", broken=np.zeros(600), sound=shares(2)[:600])

    def named(*options):
        (found,) = results("report", sheet, *options, "--curve", "2%", "-o", tmp_path, status=2)
        return set(re.findall(r"--[a-z-]+", " ".join(found["errors"])))

    given = "--history", history, "--quoted", "price"
    assert named(*given, "--date", "1999-12-31") == {"--column", "--quoted"}
    assert not named(*given, "--column", "sound", "--date", "2025-12-31")
    assert named("--column", "sound", "--date", "2025-12-31") == {"--column", "--history"}


def test_a_monthly_history_is_not_said_to_give_a_one_day_loss(tmp_path):
    months = np.arange("2000-01", "2005-01", dtype="datetime64[M]")
    rows = [f"{month},{price}" for month, price in zip(months, shares(1), strict=False)]
    (file := tmp_path / "fund.csv").write_text("\n".join(["Date,Close", *rows]))
    assert "the one-month value at risk" in run("risk", file, "--method", "gaussian").stdout

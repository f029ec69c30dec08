"""The 10,000 term assurances of lifelib's BasicTerm_ME."""

import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import solvency

CENT = 0.01
INPUTS = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks/basic_term.py"))


@pytest.fixture
def read(shared):
    folder = shared / "data/liabilities/life"
    return lambda name, **options: pd.read_csv(folder / f"term_{name}.csv", **options)


def assessed(read, folder, points):
    spot_rates = read("discount", index_col=0).zero_spot
    INPUTS["write_workbook"](folder / "term.xlsx", read("mortality", index_col=0), spot_rates)
    rates = read("premium_rates", index_col=[0, 1]).premium_rate
    INPUTS["policies_of"](points, rates).to_csv(folder / "points.csv", index=False)
    sheet = solvency.load(folder / "term.xlsx", policies=folder / "points.csv")
    return solvency.assess(sheet, only="standard-formula")


def test_the_total_each_point_and_the_cash_flows(read, tmp_path):
    result, expected = assessed(read, tmp_path, read("model_points")), read("expected_pv")
    figures = result.to_dict()
    assert figures["balance_sheet"]["liabilities"] == approx(-215_146_132.07, abs=CENT)
    values = result.tables["policy_values"].best_estimate.to_numpy()
    assert np.abs(values + expected["PV Net Cashflow"]).max() < 1e-5
    (own,), flows = figures["policies"], read("expected_cash_flows")
    yearly = flows.groupby(flows.month // 12).sum()
    parts = ("Claims", "Expenses", "Commissions", "Premiums")
    for (name, value), theirs in zip(own["present_values"].items(), parts, strict=True):
        assert value == approx(expected[f"PV {theirs}"].sum(), abs=CENT)
        assert own["cash_flows"][name] == approx(yearly[theirs].tolist()[:23], abs=CENT)


def test_the_losses_under_the_shocks(read, tmp_path):
    figures = assessed(read, tmp_path, read("model_points").query("duration_mth > 0")).to_dict()
    expected = read("expected_shocks", index_col=0).loss_only_points_that_lose
    losses = expected.rename({"lapse_mass": "mass_lapse"}).to_dict()
    assert figures["policies"][0]["losses"] == approx(losses, abs=CENT)
    charges = figures["standard_formula"]["charges"]
    for shock, loss in expected.items():
        assert charges[f"life.{shock.replace('_', '.')}"] == approx(loss, abs=CENT)

"""The simulation's own claims and treaties against Panjer's recursion and a Fourier transform."""

import csv
import math

import pytest
from scipy import stats
from sheets import STANDARD_ERRORS, assessed
from treaties import (
    CLAIMS_ONLY,
    FIRE,
    assert_mean,
    insurer,
    layer,
    pareto,
    prepared,
    simulated_years,
    treaty,
)

from solvency.inputs.claims import LargeClaims
from solvency.liabilities.losses import total

YEARS = 400_000
GRID = 0.1  # what the file allows on a quantile
PROGRAMMES = {
    "gross": [],
    "quota_share_40": [treaty("quota share", share=0.4)],
    "xl_800_xs_200": [layer(800, 200)],
    "stop_loss_1000_xs_1500": [layer(1000, 1500, kind="stop loss")],
    "xl_then_stop_loss_1000_xs_1200": [layer(800, 200), layer(1000, 1200, kind="stop loss")],
}


def rows(shared, name):
    path = shared / "data" / "liabilities" / "reinsurance" / f"{name}_expected.csv"
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def test_layers_with_reinstatements(shared):
    cases = rows(shared, "reinstatements")
    assert len(cases) == 21
    for seed, case in enumerate(cases):
        expected = {key: float(value) for key, value in case.items()}
        terms = {
            k: expected[k] for k in ("aggregate_deductible", "reinstatements", "reinstatement_rate")
        }
        premium = expected["pure_premium"]
        analysis = prepared(insurer(layer(100, 100, premium=premium, **terms), claims=[pareto()]))
        _, (paid,), (times,) = simulated_years(analysis, YEARS, seed)[1]
        assert_mean(paid, expected["expected_recovery"])
        assert_mean(paid - premium * (1 + times), 0.0)
        (cost,) = analysis.sizing.claims.year.costs(analysis.insurer.programme)
        assert abs(cost.recoveries - expected["expected_recovery"]) < STANDARD_ERRORS * stats.sem(
            paid
        )


@pytest.mark.parametrize("name", PROGRAMMES)
def test_programmes(shared, name):
    (case,) = (each for each in rows(shared, "programmes") if each["programme"] == name)
    mean, deviation, quantile = (float(case[f"net_{key}"]) for key in ("mean", "sd", "q995"))
    claims = LargeClaims(FIRE, 20.0, maximum=2000.0, mean=50.0, deviation=100.0)
    balance_sheet = insurer(*PROGRAMMES[name], claims=[claims])
    net = total(simulated_years(prepared(balance_sheet), YEARS)[1].retained)
    assert_mean(net, mean)
    assert_mean((net - mean) ** 2, deviation**2)
    found = assessed(balance_sheet, CLAIMS_ONLY, only="simulation")
    budgeted = found.analysis.sizing.claims.year.net_mean(found.analysis.insurer.programme)
    assert abs(budgeted - mean) < STANDARD_ERRORS * deviation / math.sqrt(YEARS)
    value, error = found.capital.scr
    assert abs(value + budgeted - quantile) <= STANDARD_ERRORS * error + GRID

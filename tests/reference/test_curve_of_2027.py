"""The 2027 euro curve against a worked example, with that example's own weights."""

import csv
import datetime

import numpy as np
import pytest
from sheets import row, sheet

from solvency.analyses.preparation import prepare
from solvency.inputs.sheet import CurvePoints
from solvency.law.rulebook import rulebooks
from solvency.market.curves.shipped import ultimate_rate
from solvency.readers.workbook.assumptions import settings_of
from solvency.standard_formula.interest import curve_move

YEARS = np.arange(1.0, 151)
ROUNDING = 0.5e-5 + 2e-7  # five decimals, from liquid rates that are given to seven


def table(shared, name):
    text = (shared / "law" / "tables" / f"{name}.csv").read_text(encoding="utf-8")
    return list(csv.DictReader(text.splitlines()))


@pytest.mark.parametrize("suffix", ["", "_va34"])
def test_every_column_of_the_worked_curve(shared, suffix):
    rows = table(shared, "rfr_2027_reference_eur")
    liquid = [each for each in rows if each["par_swap_before_10bp_cra"]]
    columns = (tuple(float(r[key]) for r in liquid) for key in ("maturity", "bootstrapped_zero"))
    settings = {
        f"law.2027.extrapolation.weight.{each['maturity']}": float(each["llfr_weight"])
        for each in rows
        if each["llfr_weight"]
    }
    settings["volatility_adjustment.size.EUR"] = 0.0034
    company = {"date": datetime.date(2027, 1, 31), "volatility_adjustment": bool(suffix)}
    analysis = prepare(
        sheet(row("best estimate", 1, line="life", duration=5.0), company=company),
        curves=(CurvePoints(None, *columns),),
        settings=settings_of(settings, "assumptions"),
    )
    market = analysis.insurer.market
    curve = market.curves[market.provisions_key("EUR")]
    moves = {"basic": 0.0} | {
        name: curve_move(market.basic("EUR"), curve, name, analysis.rules, YEARS)[:, 0]
        for name in ("up", "down")
    }
    for name, move in moves.items():
        ours = np.expm1(-(curve.log_discount(YEARS) + move) / YEARS)
        theirs = [float(each[name + suffix]) for each in rows]
        assert np.abs(ours - theirs).max() <= ROUNDING, name


def test_first_smoothing_points(shared):
    rules = rulebooks()[0]["2027"]
    for each in table(shared, "first_smoothing_points"):
        key = f"extrapolation.first_smoothing_point.{each['currency'].lower()}"
        assert rules[key] == float(each["first_smoothing_point"])
    assert rules.table("extrapolation.weight")[1].tolist() == [1, 0, 0, 0, 0]


def test_ultimate_forward_rates(shared):
    for each in table(shared, "ufr"):
        assert ultimate_rate(each["currency"], int(each["year"])) == float(each["ufr"])

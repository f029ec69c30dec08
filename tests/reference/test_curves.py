"""Smith-Wilson and the shipped figures against EIOPA's published curves."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from solvency.market.curves.shipped import BASIS_POINT, FIGURES, shipped_curves
from solvency.market.curves.smith_wilson import smith_wilson
from solvency.readers.curves.eiopa import eiopa_curves
from solvency.readers.files.opening import open_book

ROOT = Path(__file__).parents[2]
YEARS = np.arange(1.0, 151)
EURO_TOLERANCE = 0.5  # basis points
# Rates are published to 0.1 bp, and the slope at the last liquid point magnifies that rounding,
# the more so the later the point.
OTHER_TOLERANCE = 1.0


@pytest.fixture(scope="module", params=["20181231", "20201231", "20251031", "20251231", "20260630"])
def published(request, shared):
    name = f"EIOPA_RFR_{request.param}_Term_Structures.xlsx"
    return eiopa_curves(open_book(shared / "data" / "eiopa_curves" / name))


def assert_reproduces(ours, theirs, currency):
    worst = np.abs(ours.spot(YEARS) - theirs.spot(YEARS)).max() / BASIS_POINT
    assert worst < (EURO_TOLERANCE if currency == "EUR" else OTHER_TOLERANCE), currency


@pytest.mark.parametrize("kind", ["basic", "adjusted"])
def test_smith_wilson_with_alpha_solved_gives_the_published_curves(published, kind):
    curves = getattr(published, kind)
    assert "EUR" in curves
    for currency, curve in curves.items():
        rule = curve.extrapolation
        liquid = YEARS[: int(rule.last_liquid_point)]
        convergence = rule.convergence_years if currency == "SEK" else None
        ours = smith_wilson(liquid, curve.spot(liquid), rule.ufr, convergence_years=convergence)
        assert ours.extrapolation.convergence_years == rule.convergence_years
        assert_reproduces(ours, curve, currency)


@pytest.mark.parametrize("kind", ["basic", "adjusted"])
def test_the_shipped_figures_give_the_published_curves(published, kind):
    shipped = shipped_curves(published.date)
    assert shipped.date == published.date
    assert {"EUR", "GBP", "USD", "CHF", "SEK"} <= set(getattr(shipped, kind))
    for currency, curve in getattr(shipped, kind).items():
        assert_reproduces(curve, getattr(published, kind)[currency], currency)


def test_the_shipped_file_is_what_its_script_writes(shared, tmp_path):
    script, output = ROOT / "scripts" / "ship_curves.py", tmp_path / FIGURES
    folder = shared / "data" / "eiopa_curves"
    subprocess.run([sys.executable, script, folder, "-o", output], check=True)
    assert output.read_text() == (ROOT / "solvency" / "market" / "curves" / FIGURES).read_text()

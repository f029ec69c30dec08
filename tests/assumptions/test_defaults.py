"""Under the formula preset, each driver alone moves about as far as the law's shock."""

import numpy as np
import pytest
from sheets import YEAR_END, assessed, row, sheet

from solvency.analyses.preparation import prepare
from solvency.inputs.lines import LINES
from solvency.market.curves.shipped import shipped_curves
from solvency.market.states import CurveKey
from solvency.readers.workbook.assumptions import settings_of

FORMULA = {"preset": "formula"}
NEAR = 0.2  # of the law's shock


def loss_per_hundred(position):
    found = assessed(sheet(position), FORMULA, curves=0.0, scenarios=16384)
    return found.capital.value_at_risk.value


@pytest.mark.parametrize(
    ("kind", "shock"),
    [("equity", 39), ("equity type 2", 49), ("participation", 22), ("property", 25)],
)
def test_prices(kind, shock):
    assert loss_per_hundred(row(kind, 100)) == pytest.approx(shock, rel=0.07)


def test_currencies():
    for kind in ("cash", "other liability"):
        assert loss_per_hundred(row(kind, 100, currency="USD")) == pytest.approx(25, rel=NEAR)


@pytest.mark.parametrize(
    ("rating", "five_years", "ten_years"),
    [("AAA", 4.5, 7.0), ("AA", 5.5, 8.5), ("A", 7.0, 10.5), ("BBB", 12.5, 20), ("BB", 22.5, 35)],
)
def test_bonds(rating, five_years, ten_years):
    for years, charge in ((5.0, five_years), (10.0, ten_years)):
        bond = sheet(row("corporate bond", 100, rating=rating, maturity=years))
        still = {"preset": "formula", "rates": {"factors": []}}
        found = assessed(bond, still, curves=0.0, scenarios=16384)
        assert found.capital.value_at_risk.value == pytest.approx(charge, rel=NEAR)


@pytest.mark.parametrize(
    ("term", "up", "down"),
    [(5, (0.45, 0.0158), (0.40, 0.0071)), (10, (0.30, 0.0105), (0.40, 0.0061)),
     (20, (0.25, 0.0088), (0.50, 0.0050))],
)  # fmt: skip
def test_euro_rates_move_within_thirty_per_cent_of_the_2027_shocks(term, up, down):
    curve = shipped_curves(YEAR_END).basic["EUR"]
    bond = sheet(row("government bond", 100, maturity=30.0))
    model = prepare(bond, settings=settings_of(FORMULA, "")).engine.model
    normals = np.random.default_rng(0).standard_normal((model.dimension, 100_000))
    move = model.states(model.scores(normals)).curves[CurveKey("EUR")](np.array([float(term)]))[0]
    rate = float(curve.spot(term))
    forward = curve.log_discount(term + 1) - curve.log_discount(1)
    fall, rise = np.quantile(np.expm1(-(forward + move) / term) - rate, [0.005, 0.995])
    assert rise == pytest.approx(rate * up[0] + up[1], rel=0.3)
    assert -fall == pytest.approx(rate * down[0] + down[1], rel=0.3)


def test_the_correlations_hold_together_with_every_driver_in_use():
    currencies = ["EUR", "USD", "GBP", "CHF", "SEK", "JPY", "DKK", "NOK", "PLN", "CZK"]
    rows = [row("corporate bond", 10, duration=5.0, currency=code) for code in currencies]
    rows += [row(kind, 10) for kind in ("equity", "equity type 2", "participation", "property")]
    rows += [row("best estimate", 5, line=line, duration=3.0) for line in LINES]
    analysis = prepare(sheet(*rows, premiums=dict.fromkeys(LINES, 5.0)))
    assert np.linalg.eigvalsh(analysis.engine.model.correlation)[0] > 0
    assert not any(notice.severity == "warning" for notice in analysis.engine.model.notices)

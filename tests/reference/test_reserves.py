"""Reserves and their errors against published triangles, and against what reserves then did."""

import numpy as np
import pandas as pd
import pytest
from fit_reserve_risk import FORMS, NO_LINE, SHIPPED, score
from triangles import laid_out, reserved

import solvency
from solvency.assumptions.overlay import default_tree

TEXTBOOK = ("taylor_ashe", "raa", "merz_wuthrich_2008", "merz_wuthrich_2014")
KEYS = {
    "reserve": "reserve",
    "standard_error": "se_ultimate",
    "one_year_standard_error": "se_one_year",
}


@pytest.fixture(scope="module")
def folder(shared):
    return shared / "data" / "liabilities" / "triangles"


@pytest.fixture(scope="module")
def squares(folder):
    """Paid claims by line, company and first accident year."""
    found = {}
    for first in (1988, 1998):
        table = pd.read_csv(folder / f"cas_schedule_p_{first}_{first + 9}.csv")
        for key, own in table.sort_values(["accident_year", "lag"]).groupby(["line", "company"]):
            if len(own) == 100:
                found[*key, first] = own.paid.to_numpy(float).reshape(10, 10)
    return found


def known(square, size):
    return np.where(np.add.outer(range(size), range(size)) < size, square[:size, :size], np.nan)


@pytest.mark.parametrize("name", TEXTBOOK)
def test_a_textbook_triangle(folder, name, tmp_path):
    expected = pd.read_csv(folder / "expected.csv").query("triangle == @name")
    found = solvency.reserve(folder / f"{name}.csv").to_dict()
    rows = [*found["triangles"][0]["origins"], found]
    for ours, theirs in KEYS.items():
        assert [row[ours] for row in rows] == pytest.approx(list(expected[theirs]), abs=1e-4)
    amounts = pd.read_csv(folder / f"{name}.csv", index_col=0).to_numpy()
    turned = list(zip(*laid_out(np.diff(amounts, prepend=0)), strict=True))
    again = reserved(tmp_path, turned)
    assert [again[key] for key in KEYS] == pytest.approx([found[key] for key in KEYS])


def test_meyers_table(folder, squares, tmp_path):
    table = pd.read_csv(folder / "meyers_mack_paid.csv").query("reproduced")
    assert len(table) == 142
    for row in table.itertuples():
        amounts = known(squares[row.line, row.company, 1988], 10)
        (found,) = reserved(tmp_path, laid_out(amounts))["triangles"]
        ours = found["ultimate"], found["standard_error"]
        assert ours == pytest.approx((row.ultimate, row.se_ultimate), abs=0.5), row


def test_every_case_of_the_backtest_and_how_often_its_loss_passed_ours(folder, squares, tmp_path):
    cases = pd.read_csv(folder / "cas_backtest_cases.csv")
    assert len(cases) == 729
    above = []
    for row in cases.itertuples():
        amounts = known(squares[row.line, row.company, row.year - row.size], row.size)
        line = "motor liability" if row.sigma_standard == 0.09 else "general liability"
        found = reserved(tmp_path, laid_out(amounts), line=line)
        expected = [getattr(row, theirs) for theirs in KEYS.values()]
        assert [found[key] for key in KEYS] == pytest.approx(expected, abs=1e-3), row
        points = (*found["one_year_loss"].values(), found["textbook_one_year_loss"]["scr"])
        above.append([row.loss_one_year > point for point in points])
    assert np.sum(above, axis=0).tolist() == [5, 79, 18]  # as published with the cases


def test_the_forecast_holds_on_companies_left_out_and_is_within_1_per_cent_of_the_best(folder):
    cases = pd.read_csv(folder / "cas_backtest_cases.csv")
    scores = {name: score(cases, name) for name in FORMS}
    shipped = default_tree()["insurance"]["triangles"]["factor"]
    for name in (SHIPPED, NO_LINE):
        assert scores[name].most_above <= 0.01
        assert 0.08 <= scores[name].above_lower <= 0.20
        assert scores[name].parameters == pytest.approx((shipped,), abs=0.026)
    assert scores[SHIPPED].quantile_loss <= 1.01 * min(s.quantile_loss for s in scores.values())


def test_a_tail_and_bornhuetter_ferguson_agree_with_the_chainladder_library(folder, tmp_path):
    import chainladder as cl

    theirs = cl.Development(sigma_interpolation="mack").fit_transform(cl.load_sample("genins"))
    path = folder / "taylor_ashe.csv"
    curve = cl.Chainladder().fit(cl.TailCurve(extrap_periods=50).fit_transform(theirs))
    ours = solvency.reserve(path, tail="fitted").to_dict()
    assert ours["reserve"] == pytest.approx(curve.ibnr_.sum(), rel=1e-6)
    mack = cl.MackChainladder().fit(cl.TailConstant(1.05).fit_transform(theirs))
    ours = solvency.reserve(path, tail=1.05).to_dict()
    assert ours["standard_error"] == pytest.approx(mack.total_mack_std_err_.iloc[0, 0], rel=1e-6)

    rows = laid_out(pd.read_csv(path, index_col=0).to_numpy())
    rows = [[*row, 8e6 if number else "premium"] for number, row in enumerate(rows)]
    premiums = theirs.latest_diagonal * 0 + 8e6
    for model, ratio in ((cl.BornhuetterFerguson(apriori=0.7), "70%"), (cl.CapeCod(), None)):
        expected = model.fit(theirs, sample_weight=premiums).ibnr_.sum()
        ours = reserved(tmp_path, rows, method="bf", loss_ratio=ratio)
        assert ours["reserve"] == pytest.approx(expected)

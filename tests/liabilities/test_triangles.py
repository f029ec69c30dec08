"""The estimates of a triangle, against closed forms and a simulation of next year."""

import math

import numpy as np
import openpyxl
import pytest
from commands import results, run
from scipy.stats import lognorm
from triangles import laid_out, reserved, simulated, written

import solvency
from solvency.inputs.lines import LINES
from solvency.law.rulebook import rulebooks
from solvency.standard_formula.specific import credibility

AMOUNTS = simulated()
ROWS = laid_out(AMOUNTS)
LATEST = AMOUNTS[range(8), range(7, -1, -1)]
QUARTERLY = np.diff(1 - np.exp(-np.arange(25) / 5))
QUARTERS = [f"{year}Q{part}" for year in range(2020, 2026) for part in range(1, 5)]


@pytest.fixture
def own(tmp_path):
    return lambda rows=ROWS, **options: reserved(tmp_path, rows, **options)["triangles"][0]


def test_a_ratio_or_a_factor_is_excluded_or_set(own):
    before, after = AMOUNTS[:7, 0], AMOUNTS[:7, 1]
    without = after[1:].sum() / before[1:].sum()
    for term in ("2018:1", "2018", "diagonal 2019"):
        assert own(exclude=term, factors="7=1")["factors"][0] == pytest.approx(without)
    set_ratio = (2 * before[0] + after[1:].sum()) / before.sum()
    assert own(factors="2018:1=2")["factors"][0] == pytest.approx(set_ratio)
    plain, chosen = own(), own(factors={1: 3.0})
    youngest = plain["origins"][-1]["ultimate"] * 3 / plain["factors"][0]
    assert chosen["origins"][-1]["ultimate"] == pytest.approx(youngest)


def test_a_curve_gives_an_excluded_factor_and_the_tail(own):
    factors = 1 + 0.8 * 0.5 ** np.arange(7)
    exact = np.outer(range(100, 108), np.cumprod([1, *factors]))
    rows = laid_out(np.where(np.isnan(AMOUNTS), np.nan, exact))
    found = own(rows, exclude="development 3", tail="fitted")
    assert found["factors"] == pytest.approx(factors)
    assert found["tail"] == pytest.approx(np.prod(1 + 0.8 * 0.5 ** np.arange(7, 60)))


def test_a_tail_scales_the_ultimates_adds_to_the_errors_and_is_paid_later(own):
    plain, found = own(), own(tail=1.05)
    assert found["ultimate"] == pytest.approx(1.05 * plain["ultimate"])
    assert found["standard_error"] > 1.05 * plain["standard_error"]
    assert sum(found["payments"]) == pytest.approx(found["reserve"])
    assert len(found["payments"]) > len(plain["payments"]) + 1


def test_bornhuetter_ferguson_stands_beside_the_chain_ladder_until_it_is_chosen(own):
    rows = [[*row, 1500 if number else "Premium"] for number, row in enumerate(ROWS)]
    plain = own(rows)
    assert plain["reserve"] == own()["reserve"]
    developed = LATEST / [each["ultimate"] for each in plain["origins"]]
    assert plain["loss_ratio"] == pytest.approx(LATEST.sum() / (1500 * developed.sum()))
    chosen = own(rows, method="bf", loss_ratio="70%")
    assert chosen["reserve"] == pytest.approx(0.7 * 1500 * (1 - developed).sum())
    assert sum(chosen["payments"]) == pytest.approx(chosen["reserve"])


def test_the_one_year_error_of_a_quarterly_triangle_is_that_of_four_more_diagonals(own):
    """Mack's model is run for a year, with factors drawn about their estimates, and refitted."""
    amounts, size, years = simulated(pattern=QUARTERLY), 24, 4000
    found = own(laid_out(amounts, QUARTERS))
    factors, random = np.array(found["factors"]), np.random.default_rng(1)
    later = np.repeat(amounts[None], years, axis=0)
    variances = []
    for j, factor in enumerate(factors):
        old = amounts[: size - j - 1]
        squares = (old[:, j + 1] - factor * old[:, j]) ** 2 / old[:, j]
        if len(old) > 1:
            variances.append(squares.sum() / (len(old) - 1))
        else:
            variances.append(min(variances[-1] ** 2 / variances[-2], *variances[-2:]))
        true = random.normal(factor, math.sqrt(variances[j] / old[:, j].sum()), (years, 1))
        new = slice(size - j - 1, min(size - j + 3, size))
        start = later[:, new, j]
        later[:, new, j + 1] = random.normal(true * start, np.sqrt(variances[j] * start))
        known = slice(new.stop)
        refitted = later[:, known, j + 1].sum(axis=1) / later[:, known, j].sum(axis=1)
        later[:, new.stop :, j + 1] = later[:, new.stop :, j] * refitted[:, None]
    spread = later[:, :, -1].sum(axis=1).std()
    assert found["one_year_standard_error"] == pytest.approx(spread, rel=4 / math.sqrt(2 * years))
    assert found["one_year_standard_error"] < found["standard_error"]


def test_the_specific_deviation_of_quarters_is_that_of_their_years(own):
    amounts, line = simulated(pattern=QUARTERLY), {"line": "fire and property"}
    years = sum(amounts[part::4, 3 - part :: 4] for part in range(4))
    by_years = own(laid_out(years, range(2020, 2026)), **line)
    share = by_years["one_year_standard_error"] / by_years["reserve"]
    by_quarters = own(laid_out(amounts, QUARTERS), tail=1.1, **line)
    assert by_quarters["undertaking_specific_deviation"] == pytest.approx(0.51 * share + 0.049)


def test_credibility_is_that_of_annex_xvii():
    for rules in rulebooks()[0].values():
        slow, quick = (
            [round(100 * credibility(LINES[name], years, rules)) for years in range(5, 17)]
            for name in ("credit and suretyship", "medical expense")
        )
        assert slow == [34, 43, 51, 59, 67, 74, 81, 87, 92, 96, 100, 100]
        assert quick == [34, 51, 67, 81, 92, *[100] * 7]


def test_the_one_year_loss_is_a_lognormal_s_at_the_levels_in_use(own):
    found = own(line="other motor", assumptions={"levels": {"scr": 0.99}})
    reserve = found["reserve"]
    deviation = 0.9 * (found["one_year_standard_error"] / reserve + 0.08)
    law = lognorm(math.sqrt(math.log1p(deviation**2)), scale=reserve / math.hypot(1, deviation))
    expected = {"scr": law.ppf(0.99) - reserve, "mcr": law.ppf(0.85) - reserve}
    assert found["one_year_loss"] == pytest.approx(expected)


def test_the_command_mirrors_the_function_and_writes_its_reports(tmp_path):
    path = written(tmp_path / "motor.csv", laid_out(AMOUNTS, range(1, 9)))
    words = ["reserve", str(path), "--tail", "1.02", "--exclude", "2:1", "--factor", "6=1.03"]
    result = solvency.reserve(path, tail=1.02, exclude="2:1", factors="6=1.03")
    assert results(*words, "-o", tmp_path) == [result.to_dict()]
    assert (tmp_path / "motor-reserve.pdf").exists()
    sheets = openpyxl.load_workbook(tmp_path / "motor-reserve.xlsx").sheetnames
    assert {"Triangle", "Factors", "Residuals", "Run-off"} <= set(sheets)
    assert "Development factors" in run(*words).stdout
    tables = result.tables
    assert tables["run_off"].payments.sum() == pytest.approx(tables["origins"].reserve.sum())
    assert (tables["residuals"]["2"] ** 2).sum() == pytest.approx(6 - 1)

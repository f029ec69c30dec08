from dataclasses import replace

import numpy as np
import pytest
from simulated_markets import DAYS_A_YEAR, fit, misses, prices, series, shares

from solvency import InputError
from solvency.assumptions.schema import PriceDriver
from solvency.history.calibration.prices import JumpDiffusion
from solvency.scenarios.laws import jump_total

ERRORS = 3.5
LARGE_JUMPS = {"jump_rate": 3, "jump_mean": -0.12, "jump_volatility": 0.02}
SMALL_JUMPS = {"jump_rate": 15, "jump_mean": -0.01, "jump_volatility": 0.035}


def terms_of(record, driver="equity"):
    return JumpDiffusion(**record.assumptions()["drivers"][driver])


@pytest.mark.parametrize(
    ("rule", "jumps"),
    [
        ("none", {}),
        ("box-plot", LARGE_JUMPS),
        ("likelihood", LARGE_JUMPS),
        ("likelihood", SMALL_JUMPS),
    ],
)
def test_known_parameters_are_recovered(rule, jumps):
    record = fit(series("index", shares(1, 15, **jumps)), jumps=rule)
    found = misses(record, "drivers.equity", log_drift=0.06, volatility=0.2, **jumps)
    assert max(found.values()) < ERRORS, found


def test_standard_errors_are_the_scatter_of_the_estimates():
    fits = [fit(series("index", shares(seed, 8, **LARGE_JUMPS))).estimates for seed in range(40)]
    scatter = np.std([[each.value for each in found] for found in fits], axis=0, ddof=1)
    stated = np.mean([[each.standard_error for each in found] for found in fits], axis=0)
    assert stated == pytest.approx(scatter, rel=0.35)  # three errors of a deviation from 40


@pytest.mark.parametrize("rule", ["box-plot", "likelihood"])
def test_no_jumps_are_found_where_there_are_none(rule):
    assert terms_of(fit(series("index", shares(2)), jumps=rule)).jump_rate == 0


@pytest.mark.parametrize("fence", [1.5, 3])
def test_jumps_are_not_counted_twice(fence):
    index = series("index", shares(3, **SMALL_JUMPS))
    terms, returns = terms_of(fit(index, fence=fence)), index.moves()
    assert terms.jump_rate > 1
    assert terms.mean == pytest.approx(returns.sum() / index.years, abs=1e-5)
    assert terms.variance == pytest.approx(returns.var() * len(returns) / index.years, rel=2e-3)


def test_the_fitted_move_is_that_of_the_simulation():
    record = fit(series("index", shares(4, **LARGE_JUMPS)))
    driver = PriceDriver(**record.assumptions()["drivers"]["equity"])
    diffusion, counts, sizes = np.random.default_rng(0).normal(size=(3, 400_000))
    returns = driver.log_drift + driver.volatility * diffusion + jump_total(driver, counts, sizes)
    fall, rise = record.moves[0].fitted
    beyond = np.mean(np.expm1(returns) < fall), np.mean(np.expm1(returns) > rise)
    assert beyond == pytest.approx((0.005, 0.005), abs=4 * (0.005 / 400_000) ** 0.5)
    assert (record.moves[0].law_fall, record.moves[0].law_rise) == (-0.39, None)


def test_monthly_prices_give_yearly_figures():
    daily = series("index", shares(5, 60))
    record = fit(daily.on(daily.dates[::22]), jumps="none")
    assert max(misses(record, "drivers.equity", log_drift=0.06, volatility=0.2).values()) < ERRORS


def test_a_move_across_a_gap_is_no_jump():
    whole = series("index", shares(6) * np.where(np.arange(2608) > 1100, 3, 1))
    terms = terms_of(fit(whole.on(np.delete(whole.dates, range(1000, 1500)))))
    assert terms.jump_rate == 0
    assert terms.volatility == pytest.approx(0.2, rel=0.05)


def test_dividends_raise_the_drift_and_their_lack_is_said():
    index = series("index", shares(7))
    bare, paid = fit(index), fit(index, dividends=["2%"])
    assert terms_of(paid).mean - terms_of(bare).mean == pytest.approx(np.log(1.02), abs=1e-6)
    assert "lacks dividends" in " ".join(bare.assumed)
    assert "lacks dividends" not in " ".join(paid.assumed)
    twice = fit(replace(index, has_dividends=True), dividends=["2%"])
    assert "counts them twice" in " ".join(twice.warnings)


def test_a_currency_has_no_trend():
    record = fit(series("dollar", shares(8, **LARGE_JUMPS)), drivers=["USD"])
    assert terms_of(record, "usd").mean == pytest.approx(0, abs=1e-5)
    assert (record.moves[0].law_fall, record.moves[0].law_rise) == (-0.25, 0.25)


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        (shares(1)[:20], "at least 30"),
        (np.full(500, 100.0), "not at all"),
        (100 * 1.001 ** np.arange(500), "the same amount"),
        (np.repeat(shares(1)[:200], 3), "unchanged on over half"),
        (shares(1, 1, volatility=3), "must be at most 2"),
    ],
)
def test_a_failed_fit_is_an_error(values, cause):
    with pytest.raises(InputError, match=cause):
        fit(series("index", values))


def pair(correlations, **jumps):
    rng = np.random.default_rng(9)
    first, own = rng.normal(size=(2, len(correlations)))
    second = correlations * first + np.sqrt(1 - correlations**2) * own
    return [series(n, prices(rng, z, 0.05, 0.2, **jumps)) for n, z in (("a", first), ("b", second))]


@pytest.mark.parametrize("jumps", [{}, LARGE_JUMPS])
def test_the_correlation_of_the_diffusions_is_recovered(jumps):
    record = fit(*pair(np.full(int(20 * DAYS_A_YEAR), 0.6), **jumps))
    assert misses(record, "correlations", **{"equity.b": 0.6})["equity.b"] < ERRORS


def test_an_ewma_is_the_riskmetrics_recursion():
    both = pair(np.repeat([0.8, -0.5], 1000))
    products = np.zeros((2, 2))
    for moves in zip(*(each.moves() for each in both), strict=True):
        products = 0.97 * products + 0.03 * np.outer(moves, moves)
    found = fit(*both, correlations="ewma", decay=0.97, jumps="none").assumptions()["correlations"]
    expected = products[0, 1] / np.sqrt(products[0, 0] * products[1, 1])
    assert found["equity"]["b"] == pytest.approx(expected, abs=1e-5)


def test_a_market_that_closes_later_keeps_its_correlation():
    first, second = pair(np.full(4000, 0.7))
    record = fit(first, replace(second, values=np.append(100, second.values[:-1])))
    assert record.assumptions()["correlations"]["equity"]["b"] == pytest.approx(0.7, abs=0.1)
    assert "monthly moves" in " ".join(record.assumed)


def test_shared_jumps_that_the_model_cannot_match_are_owned_up_to():
    values = shares(10, **LARGE_JUMPS)
    record = fit(series("a", values), series("b", 2 * values))
    assert 0.99 < record.assumptions()["correlations"]["equity"]["b"] <= 1
    assert "overstates diversification" in " ".join(record.warnings)

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from simulated_markets import DAYS_A_YEAR, STEP, factor, fit, misses, rate

from solvency import InputError
from solvency.history.calibration.short_rate import RateSteps
from solvency.history.calibration.yields import loadings
from solvency.scenarios.rate_factors import rate_factor

ERRORS = 3.5
TENORS = np.array([1.0, 2, 5, 10, 20, 30])


def normals(seed, years, rows=()):
    return np.random.default_rng(seed).normal(size=(*rows, int(years * DAYS_A_YEAR)))


@pytest.mark.parametrize(
    ("name", "exponent", "volatility"), [("vasicek", 0, 0.01), ("cir", 0.5, 0.06), (0.7, 0.7, 0.12)]
)
def test_one_factor_is_recovered(name, exponent, volatility):
    path = factor(normals(1, 40), 0.04, 0.8, volatility, exponent)
    record = fit(rate("bills", path), exponent=name)
    found = misses(record, "rates.factors.1", mean=0.04, speed=0.8, volatility=volatility)
    assert max(found.values()) < ERRORS, found
    assert record.assumptions()["rates"]["factors"][0]["start"] == pytest.approx(path[-1], 1e-5)


def test_vasicek_is_least_squares_with_the_textbook_errors():
    bills = rate("bills", factor(normals(2, 30), 0.01, 1.0, 0.02, 0))
    line, step = (
        stats.linregress(bills.values[:-1], bills.values[1:]),
        bills.years / (len(bills) - 1),
    )
    found = {each.name: each for each in fit(bills, exponent=0).estimates}
    assert found["speed"].value == pytest.approx(-np.log(line.slope) / step, rel=1e-4)
    assert found["mean"].value == pytest.approx(line.intercept / (1 - line.slope), rel=1e-4)
    assert found["speed"].standard_error == pytest.approx(line.stderr / step, rel=0.05)
    assert found["volatility"].standard_error == pytest.approx(0.02 / (2 * len(bills)) ** 0.5, 0.05)


@pytest.mark.parametrize("volatility", [0.5, 0.06, 0.02, 0.005])
@pytest.mark.parametrize("years", [STEP, 1.0])
def test_the_cir_likelihood_is_the_noncentral_chi_square(volatility, years):
    scale = volatility**2 * -np.expm1(-0.3 * years) / (4 * 0.3)
    law = stats.ncx2(4 * 0.3 * 0.04 / volatility**2, 0.03 * np.exp(-0.3 * years) / scale, 0, scale)
    after = law.ppf([0.1, 0.5, 0.99])
    found = RateSteps(np.full(3, 0.03), after, years, 0.5).log_likelihoods(0.04, 0.3, volatility)
    assert found == pytest.approx(np.log(law.pdf(after)), abs=1e-5)


@pytest.mark.parametrize(("exponent", "volatility"), [(0, 0.01), (0.5, 0.08)])
def test_loadings_are_those_of_the_bond_prices(exponent, volatility):
    prices = rate_factor(0.05, 0.05, 0.2, volatility, exponent).log_bond_prices(
        np.eye(2)[0], TENORS
    )
    expected = (prices[:, 1] - prices[:, 0]) / TENORS
    assert loadings(TENORS, 0.2, 0.05, volatility, exponent) == pytest.approx(expected)


def test_negative_rates_are_shifted():
    path = factor(normals(3, 40), 0.03, 0.8, 0.06, 0.5) - 0.025
    stated = fit(rate("bills", path), shift="2.5%")
    assert max(misses(stated, "rates.factors.1", mean=0.03, volatility=0.06).values()) < ERRORS
    assert "fitted to the rate plus" in " ".join(fit(rate("bills", path)).assumed)
    with pytest.raises(InputError, match="Give a --shift above"):
        fit(rate("bills", path), shift="0.1%")


def test_a_fast_factor_alone_is_said_to_hide_the_risk():
    bills = rate("bills", factor(normals(4, 15), 0.03, 5.0, 0.1, 0.5))
    assert "hides the interest rate risk" in fit(bills).warnings[0]
    kept = fit(bills, factors=2)
    slow, fast = kept.assumptions()["rates"]["factors"]
    assert (slow["speed"], fast["speed"]) == (0.01, pytest.approx(5, rel=0.5))
    assert "hides" not in " ".join(kept.warnings)


def test_a_long_yield_alone_moves_as_it_did():
    path = 0.05 + np.cumsum(0.007 * STEP**0.5 * normals(5, 10))
    record = fit(rate("bond", path, 10), exponent="vasicek")
    fall, rise = next(move.fitted for move in record.moves if move.name == "10-year rate")
    assert (rise - fall) / 2 == pytest.approx(stats.norm.ppf(0.995) * 0.007, rel=0.06)


def test_a_trend_is_no_mean_and_noise_is_no_rate():
    rising = 0.01 * np.exp(np.linspace(0, 2, 521)) + np.cumsum(2e-5 * normals(6, 2))
    assert "no clear level" in " ".join(fit(rate("bills", rising)).warnings)
    with pytest.raises(InputError, match="forgets its level"):
        fit(rate("bills", 0.03 + 0.002 * normals(7, 5)))


def curve(exponent, volatilities, correlation, years=150):
    """Yields priced by the simulation's own factors."""
    slow, own = normals(8, years, [2])
    shocks = slow, correlation * slow + (1 - correlation**2) ** 0.5 * own
    yields = np.full((len(TENORS), len(slow)), -0.12)
    for shock, mean, speed, volatility in zip(
        shocks, (0.1, 0.05), (0.05, 0.6), volatilities, strict=True
    ):
        states = factor(shock, mean, speed, volatility, exponent)
        model = rate_factor(mean, mean, speed, volatility, exponent)
        yields -= model.log_bond_prices(states, TENORS) / TENORS[:, None]
    return [rate(f"{tenor:g}y", row, tenor) for tenor, row in zip(TENORS, yields, strict=True)]


@pytest.mark.parametrize(("exponent", "volatilities"), [(0, (0.007, 0.01)), (0.5, (0.02, 0.04))])
def test_the_factors_of_a_curve_are_recovered(exponent, volatilities):
    record = fit(*curve(exponent, volatilities, -0.4), exponent=exponent)
    factors = record.assumptions()["rates"]["factors"]
    assert [each["speed"] for each in factors] == pytest.approx([0.05, 0.6], rel=0.03)
    for number, volatility in enumerate(volatilities, 1):
        assert (
            misses(record, f"rates.factors.{number}", volatility=volatility)["volatility"] < ERRORS
        )
    assert misses(record, "correlations", **{"rates.rates_2": -0.4})["rates.rates_2"] < ERRORS
    for move in record.moves:
        assert np.ptp(move.fitted) == pytest.approx(np.ptp(move.historical), rel=0.2)


def test_a_curve_needs_its_terms():
    one, two, *_ = curve(0, (0.007, 0.01), 0, years=12)
    assert "speeds are set to 0.01 and 0.5" in " ".join(fit(one, two).assumed)
    with pytest.raises(InputError, match="term is unknown"):
        fit(one, replace(two, tenor=None))
    assert (
        fit(one, replace(two, tenor=None), drivers=["2y=24m"]).estimates == fit(one, two).estimates
    )
    with pytest.raises(InputError, match="too few for 3 factors"):
        fit(one, two, factors=3)
    with pytest.raises(InputError, match="share no dates"):
        fit(one, replace(two, dates=two.dates + 9000))


def test_a_spread_is_recovered():
    """Its logarithm is Vasicek's, so its yearly changes have moments in closed form."""
    speed, volatility, median = 0.5, 0.3, 0.02
    record = fit(
        rate("BBB spread", median * np.exp(factor(normals(9, 150), 0, speed, volatility, 0)))
    )
    variance, kept = volatility**2 / (2 * speed), np.exp(-speed)
    skew = np.sqrt(2 * variance * (1 - kept))
    deviation = median * np.sqrt(2 * (np.exp(2 * variance) - np.exp(variance * (1 + kept))))
    law = stats.lognorm(skew)
    move = deviation * (law.ppf(0.995) - law.mean()) / law.std()
    widening = move * 0.06 * 5 / -np.expm1(-0.06 * 5)  # so that a five-year bond shows that move
    found = misses(record, "credit", spread_skew=skew)
    found |= misses(
        record, "credit.ratings.BBB", spread=median * np.exp(variance / 2), widening=widening
    )
    assert max(found.values()) < ERRORS, found
    assert record.moves[0].law_rise == pytest.approx(-np.log(1 - 0.125) / 5, rel=1e-3)  # Art. 176

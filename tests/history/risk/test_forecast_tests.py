"""The tests of forecasts, against published values, SciPy and their own claimed size."""

import numpy as np
import pytest
from scipy import stats

from solvency.history.risk import forecast_tests


def breaches(count, days):
    return np.arange(days) < count


def test_kupiec_and_the_binomial_have_their_reference_values():
    assert forecast_tests.kupiec(breaches(5, 250), 0.99) == pytest.approx(
        (1.956810, 0.161855), abs=1e-6
    )
    assert forecast_tests.kupiec(breaches(0, 250), 0.995).statistic == pytest.approx(
        2.506271, abs=1e-6
    )
    assert forecast_tests.binomial(breaches(49, 1745), 0.99).p_value == pytest.approx(
        3.51e-10, rel=2e-3
    )
    assert forecast_tests.binomial(breaches(0, 250), 0.99).p_value == 1


def test_independence_is_the_g_test_of_the_transitions():
    breached = np.convolve(np.random.default_rng(1).random(600) < 0.04, [1, 1]) > 0
    counts = stats.contingency.crosstab(breached[:-1], breached[1:]).count
    expected = stats.chi2_contingency(counts, correction=False, lambda_="log-likelihood")
    assert forecast_tests.independence(breached) == pytest.approx(tuple(expected)[:2])


def test_basels_zones_change_at_five_and_ten_breaches():
    zones = [forecast_tests.traffic_light(breaches(count, 250), 0.99, 1) for count in range(12)]
    assert zones == ["green"] * 5 + ["yellow"] * 5 + ["red"] * 2
    assert forecast_tests.traffic_light(breaches(20, 1250), 0.99, 5) == "green"


def forecast(days, level, deviation=1.0):
    score = stats.norm.ppf(level)
    figures = deviation * score, deviation * stats.norm.pdf(score) / (1 - level)
    return *(np.full(days, each) for each in figures), level


@pytest.mark.parametrize("law", [stats.norm(), stats.t(10)], ids=["normal", "student"])
def test_the_shortfall_test_rejects_at_the_simulated_five_per_cent_point(law):
    """True forecasts of 250 days at 97.5%. Only breaches count, so only they are drawn."""
    random, years, level = np.random.default_rng(1), 40_000, 0.975
    at_risk = law.ppf(level)
    shortfall = law.expect(lb=at_risk, conditional=True)
    counts = random.binomial(250, 1 - level, years)
    losses = law.isf((1 - level) * random.random(counts.sum()))
    year = np.repeat(np.arange(years), counts)
    worst = np.argsort(np.bincount(year, losses))[int(0.95 * years)]
    own = np.append(losses[year == worst], np.zeros(250 - counts[worst]))
    found = forecast_tests.shortfall_test(
        own, np.full(250, at_risk), np.full(250, shortfall), level
    )
    assert found.p_value == pytest.approx(0.05, abs=3 * np.sqrt(0.05 * 0.95 / years))
    assert found.statistic == pytest.approx(-0.70, abs=0.025)  # as the validation page says


@pytest.mark.parametrize("overlap", [1, 10])
def test_true_forecasts_are_rarely_rejected_and_low_ones_usually(overlap):
    daily = np.random.default_rng(4).normal(size=(100, 2000 + overlap)).cumsum(axis=1)
    runs = (daily[:, overlap:] - daily[:, :-overlap]) / np.sqrt(overlap)

    def rejected(rows, deviation, overlap):
        tests = [
            forecast_tests.all_tests(row, *forecast(2000, 0.95, deviation), overlap) for row in rows
        ]
        return (np.array(tests)[:, :, 1] < 0.05).mean(axis=0)

    assert rejected(runs, 1.0, overlap).max() <= 0.05 + 3 * np.sqrt(0.05 * 0.95 / 100)
    assert rejected(runs[:20], 0.65, overlap)[[0, 1, 3, 4]].min() >= 0.85
    if overlap > 1:
        assert rejected(runs, 1.0, 1)[1] > 0.25  # which is why the overlap must be allowed for

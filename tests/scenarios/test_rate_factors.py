import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import QuantLib
from numpy.testing import assert_allclose
from scipy import stats
from scipy.integrate import quad
from scipy.special import gamma, hyp1f1

from solvency.scenarios.rate_factors import rate_factor
from solvency.scenarios.rate_solver import Diffusion, solve_factor

MATURITIES = np.array([0, 0.01, 0.5, 1, 7.3, 30, 151])
STATES = np.array([0, 0.001, 0.03, 0.2])
NORMALS = np.linspace(-10, 10, 4001)
PROBABILITIES = stats.norm.pdf(NORMALS) / stats.norm.pdf(NORMALS).sum()
EXPONENTS = [0, 0.3, 0.5, 0.7, 1.5]

# start, mean, speed, volatility
FELLER_HOLDS = (0.03, 0.035, 0.3, 0.06)
FELLER_BROKEN = (0.03, 0.10, 0.1, 0.5)
SQUARE_ROOT_CASES = {
    "Feller holds": FELLER_HOLDS,
    "Feller broken": FELLER_BROKEN,
    "slow": (0.10, 0.10, 0.01, 0.022),
    "fast": (0.0155, 0.0126, 5.7, 0.2),
    "from zero": (0.0, 0.03, 0.3, 0.06),
    "calm": (0.03, 0.05, 0.3, 0.0037),
    "nearly normal": (0.03, 0.05, 0.3, 0.0035),
}
square_root_cases = pytest.mark.parametrize(
    "case", SQUARE_ROOT_CASES.values(), ids=SQUARE_ROOT_CASES
)
# Enerstvedt, Quantitative Risk Management (2020): the one-year bill rate, in yearly terms.
BILL_RATE = (0.0155, 0.01261472, 5.711, 0.6011, 0.7)


def price(factor, years):
    return np.exp(factor.log_bond_prices(np.array([factor.start]), np.array([years]))).item()


def expected_state(start, mean, speed):
    return mean + (start - mean) * np.exp(-speed)


def chi_square_law(start, mean, speed, volatility):
    scale = volatility**2 * (1 - np.exp(-speed)) / (4 * speed)
    return stats.ncx2(4 * speed * mean / volatility**2, start * np.exp(-speed) / scale, scale=scale)


def test_square_root_bonds_have_the_reference_prices():
    assert round(price(rate_factor(*FELLER_HOLDS, 0.5), 10.0), 12) == 0.718397725928
    assert round(price(rate_factor(*FELLER_BROKEN, 0.5), 10.0), 6) == 0.760080


@pytest.mark.parametrize(
    ("parameters", "model"),
    [
        ((*FELLER_HOLDS, 0.5), QuantLib.CoxIngersollRoss(*FELLER_HOLDS)),
        ((0.1, 0.1, 0.01, 0.022, 0.5), QuantLib.CoxIngersollRoss(0.1, 0.1, 0.01, 0.022)),
        ((0.02, 0.045, 0.4, 0.01, 0), QuantLib.Vasicek(0.02, 0.4, 0.045, 0.01)),
        ((-0.01, -0.005, 0.02, 0.006, 0), QuantLib.Vasicek(-0.01, 0.02, -0.005, 0.006)),
        ((0.02, 0.01, 5.7, 0.03, 0), QuantLib.Vasicek(0.02, 5.7, 0.01, 0.03)),
    ],
)
def test_bond_prices_agree_with_quantlib(parameters, model):
    theirs = [[model.discountBond(0.0, float(t), float(x)) for x in STATES] for t in MATURITIES]
    ours = rate_factor(*parameters).log_bond_prices(STATES, MATURITIES)
    assert_allclose(ours, np.log(theirs), rtol=0, atol=1e-11)


@pytest.mark.parametrize("speed", [0, 1e-9, 0.01, 5.7])
def test_vasicek_is_its_defining_integrals_at_any_speed(speed):
    start, mean, volatility = -0.01, 0.02, 0.01
    factor = rate_factor(start, mean, speed, volatility, 0)

    def loading(t):
        return -np.expm1(-speed * t) / speed if speed else t

    def forward(t):
        return mean + (start - mean) * np.exp(-speed * t) - (volatility * loading(t)) ** 2 / 2

    assert np.log(price(factor, 30.0)) == pytest.approx(-quad(forward, 0, 30)[0], abs=1e-11)
    deviation = volatility * np.sqrt(quad(lambda t: np.exp(-2 * speed * t), 0, 1)[0])
    expected = expected_state(start, mean, speed) + deviation * NORMALS
    assert_allclose(factor.year_end(NORMALS), expected, atol=1e-14)


@square_root_cases
def test_the_square_root_law_is_noncentral_chi_square(case):
    z = np.linspace(-5, 5, 77)
    law = chi_square_law(*case)
    ours = rate_factor(*case, 0.5).year_end(z)
    assert_allclose(ours, law.ppf(stats.norm.cdf(z)), rtol=0, atol=1e-4 * law.std())


def test_with_no_pull_upwards_a_square_root_factor_can_end_at_zero():
    start, volatility = 0.03, 0.3
    states = rate_factor(start, 0.05, 0, volatility, 0.5).year_end(NORMALS)
    # Its Laplace transform is exp(-start u / (1 + volatility^2 u / 2)).
    for u in (1, 30, 1000):
        transform = np.exp(-start * u / (1 + volatility**2 * u / 2))
        assert np.exp(-u * states) @ PROBABILITIES == pytest.approx(transform, abs=1e-4)
    at_zero = PROBABILITIES[states < 1e-12].sum()
    assert at_zero == pytest.approx(np.exp(-2 * start / volatility**2), abs=PROBABILITIES.max())


@pytest.mark.parametrize("exponent", EXPONENTS)
@pytest.mark.parametrize("speed", [0, 1e-9, 0.3, 5.7])
def test_without_volatility_bonds_earn_the_short_rate(speed, exponent):
    factor = rate_factor(0.03, 0.05, speed, 0.0, exponent)
    states = factor.year_end(np.array([-10.0, 0.0, 10.0]))
    assert_allclose(states, expected_state(0.03, 0.05, speed), rtol=1e-14)
    later = factor.log_bond_prices(states, MATURITIES) + np.log(price(factor, 1.0))
    today = factor.log_bond_prices(np.full(3, 0.03), 1 + MATURITIES)
    assert_allclose(later, today, rtol=0, atol=1e-12)


@pytest.mark.parametrize("exponent", EXPONENTS)
@pytest.mark.parametrize("speed", [0, 5.7])
def test_a_tiny_volatility_gives_a_tiny_normal_move(speed, exponent):
    factor, calm = (rate_factor(0.03, 0.03, speed, each, exponent) for each in (1e-8, 0.0))
    z = np.linspace(-3, 3, 7)
    duration = (1 - np.exp(-2 * speed)) / (2 * speed) if speed else 1
    deviation = 1e-8 * 0.03**exponent * np.sqrt(duration)
    assert_allclose((factor.year_end(z) - 0.03) / deviation, z, atol=0.01)
    ours, expected = (each.log_bond_prices(STATES, MATURITIES) for each in (factor, calm))
    assert_allclose(ours, expected, rtol=0, atol=1e-6)


@pytest.mark.parametrize("exponent", EXPONENTS[1:])
@pytest.mark.parametrize(
    ("start", "mean", "speed"),
    [(0.03, 0.04, 0), (0.03, 0, 0.3), (0, 0.03, 0.3), (0, 0, 0.3), (0.03, 0.01, 5.7)],
)
def test_the_edges_keep_the_mean_and_sound_prices(start, mean, speed, exponent):
    factor = rate_factor(start, mean, speed, 0.015 / 0.03**exponent, exponent)
    states = factor.year_end(NORMALS)
    assert states.min() >= 0
    assert (np.diff(states) >= 0).all()
    assert states @ PROBABILITIES == pytest.approx(expected_state(start, mean, speed), rel=1e-3)
    log_prices = factor.log_bond_prices(states, MATURITIES)
    assert np.isfinite(log_prices).all()
    assert (log_prices[0] == 0).all()
    assert np.diff(log_prices, axis=0).max() < 1e-7
    assert np.diff(log_prices, axis=1).max() < 1e-7


@square_root_cases
def test_the_solver_agrees_with_the_closed_form_at_exponent_one_half(case):
    solved, exact = solve_factor(Diffusion(*case, 0.5)), rate_factor(*case, 0.5)
    ours, expected = (each.log_bond_prices(STATES, MATURITIES) for each in (solved, exact))
    assert_allclose(ours, expected, rtol=0, atol=1e-6)
    z = np.linspace(-3, 3, 61)
    law = chi_square_law(*case)
    assert_allclose(solved.year_end(z), law.ppf(stats.norm.cdf(z)), rtol=0, atol=1e-3 * law.std())


def test_the_solver_agrees_with_the_lognormal_law_at_exponent_one():
    z = np.linspace(-3, 3, 61)
    expected = 0.03 * np.exp(-0.2 - 0.4**2 / 2 + 0.4 * z)
    assert_allclose(rate_factor(0.03, 0, 0.2, 0.4, 1).year_end(z), expected, rtol=1e-3)


def test_the_solver_agrees_with_ahn_and_gao_s_prices_at_exponent_three_halves():
    """Without drift, ln P is far from linear in the state, and P is Kummer's function."""
    volatility, years, states = 1.2, MATURITIES[3:], STATES[1:]
    a = np.sqrt(0.25 + 2 / volatility**2) - 0.5
    b = 2 * a + 2
    y = 2 / (volatility**2 * np.outer(years, states))
    exact = gamma(b - a) / gamma(b) * y**a * hyp1f1(a, b, -y)
    ours = rate_factor(0.03, 0, 0, volatility, 1.5).log_bond_prices(states, years)
    assert_allclose(ours, np.log(exact), rtol=0, atol=1e-4)


def test_the_bill_rate_has_the_published_quantiles():
    levels, published = [0.005, 0.5, 0.995], [0.0017, 0.0103, 0.052]
    # The published figures come from 250 Euler steps, which put the lowest a tenth too low. The
    # same noise in steps an eighth as long measures that bias.
    start, mean, speed, volatility, exponent = BILL_RATE
    generator = np.random.default_rng(0)
    daily, fine = np.full((2, 20_000), start)

    def stepped(rates, years, noise):
        floored = np.maximum(rates, 0)
        return rates + speed * (mean - floored) * years + volatility * floored**exponent * noise

    for _ in range(250):
        noises = generator.standard_normal((8, len(fine))) / np.sqrt(2000)
        daily = stepped(daily, 1 / 250, noises.sum(axis=0))
        for noise in noises:
            fine = stepped(fine, 1 / 2000, noise)
    bias = np.quantile(daily, levels) - np.quantile(fine, levels)
    quantiles = rate_factor(*BILL_RATE).year_end(stats.norm.ppf(levels))
    assert_allclose(quantiles + bias, published, rtol=0.05)


@pytest.mark.parametrize(
    "parameters", [BILL_RATE, (0.03, 0.04, 0.2, 0.3, 0.7), (0.03, 0.04, 0.5, 0.04, 0.3)]
)
@pytest.mark.study
def test_the_solver_agrees_with_a_fine_step_simulation(parameters):
    start, mean, speed, volatility, exponent = parameters
    paths, steps, standard_errors = 20_000, 2000, 4
    generator = np.random.default_rng(3)
    states, integral = np.full(paths, start), np.zeros(paths)
    for _ in range(steps):
        rates = np.maximum(states, 0)
        integral += rates / steps
        shocks = generator.standard_normal(paths) / np.sqrt(steps)
        states += speed * (mean - rates) / steps + volatility * rates**exponent * shocks

    factor = rate_factor(*parameters)
    levels = np.array([0.005, 0.15, 0.5, 0.85, 0.995])
    below = (states[:, np.newaxis] <= factor.year_end(stats.norm.ppf(levels))).mean(axis=0)
    assert (abs(below - levels) < standard_errors * np.sqrt(levels * (1 - levels) / paths)).all()
    # A bond's price is the mean of its discounted year-end value.
    years = np.array([0.0, 4, 29])
    values = np.exp(factor.log_bond_prices(np.maximum(states, 0), years) - integral)
    errors = values.mean(axis=1) - [price(factor, 1 + t) for t in years]
    assert (abs(errors) < standard_errors * stats.sem(values, axis=1)).all()


def test_solved_prices_continue_beyond_the_solved_years():
    solved, exact = solve_factor(Diffusion(*FELLER_HOLDS, 0.5)), rate_factor(*FELLER_HOLDS, 0.5)
    assert price(solved, 300.0) == pytest.approx(price(exact, 300.0), rel=1e-5)


@pytest.mark.parametrize("exponent", [0, 0.5, 0.7])
def test_a_factor_is_cached_and_can_be_pickled_and_shared_by_threads(exponent):
    factor = rate_factor(*FELLER_HOLDS, exponent)
    assert rate_factor(*FELLER_HOLDS, exponent) is factor

    def revalue(each):
        return each.log_bond_prices(each.year_end(NORMALS), MATURITIES)

    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(revalue, [factor, pickle.loads(pickle.dumps(factor))] * 4))
    assert all(np.array_equal(result, revalue(factor)) for result in results)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ((np.nan, 0.03, 0.3, 0.06, 0.5), "finite"),
        ((0.03, 0.03, 0.3, 0.06, 1.6), "exponent is 1.6"),
        ((0.03, 0.03, -0.3, 0.06, 0.5), "cannot be negative"),
        ((0.03, 0.03, 0.3, -0.06, 0), "cannot be negative"),
        ((-0.01, 0.03, 0.3, 0.06, 0.5), "only with exponent 0"),
        ((0.03, -0.01, 0.3, 0.06, 0.7), "only with exponent 0"),
    ],
)
def test_impossible_parameters_are_refused(parameters, message):
    with pytest.raises(ValueError, match=message):
        rate_factor(*parameters)

import numpy as np
import pytest
from numpy.testing import assert_allclose

from solvency.market.curves.curve import Curve, Extrapolation
from solvency.market.curves.smith_wilson import smith_wilson

LIQUID = np.arange(1.0, 21)
RATES = 0.032 - 0.012 * np.exp(-LIQUID / 6)
UFR, ALPHA = 0.033, 0.08
BEYOND = np.array([0.0, 1, 5, 20, 60, 130])


def test_a_flat_curve_compounds_annually_at_any_maturity_and_shape():
    years = np.array([[0, 0.25, 1], [7.5, 150, 400]])
    curve = Curve.flat(0.02)
    assert_allclose(curve.discount(years), 1.02**-years, rtol=1e-13)
    assert_allclose(curve.spot(years), np.full((2, 3), 0.02), rtol=1e-13)
    assert curve.spot(0) == pytest.approx(0.02)
    assert curve.extrapolation is None


def test_spot_rates_are_taken_as_given_in_any_order():
    curve = Curve.from_spots([10, 0.5, 2], [0.03, -0.006, 0.01])
    assert_allclose(curve.spot([0, 0.5, 2, 10]), [-0.006, -0.006, 0.01, 0.03], rtol=1e-13)


def test_the_forward_rate_is_constant_between_nodes_and_continues_beyond_them():
    curve = Curve.from_spots([1, 3], [0.01, 0.02])
    yearly = (1.01 / 1.02**3) ** 0.5
    years = np.array([2, 3, 13])
    assert_allclose(curve.discount(years), yearly ** (years - 1) / 1.01, rtol=1e-13)


@pytest.mark.parametrize(
    ("maturities", "rates", "message"),
    [
        ([], [], "at least one maturity"),
        ([1, 2], [0.01], "one rate for each"),
        ([0, 1], [0.01, 0.01], "above zero"),
        ([1, np.inf], [0.01, 0.01], "above zero"),
        ([1, 2], [0.01, np.nan], "above -100%"),
        ([1], [-1], "above -100%"),
        ([1, 5, 5], [0.01, 0.02, 0.02], "maturity 5 is given more than once"),
    ],
)
def test_impossible_spot_rates_are_refused(maturities, rates, message):
    with pytest.raises(ValueError, match=message):
        Curve.from_spots(maturities, rates)


def refit(rates):
    """ln P(L+h)/P(L) and the instantaneous forward rate at L, from Wilson's functions in full."""
    ultimate = np.log1p(UFR)

    def wilson(t):
        low, high = np.minimum.outer(t, LIQUID), np.maximum.outer(t, LIQUID)
        heart = ALPHA * low - np.exp(-ALPHA * high) * np.sinh(ALPHA * low)
        return np.exp(-ultimate * np.add.outer(t, LIQUID)) * heart

    weights = np.linalg.solve(wilson(LIQUID), (1 + rates) ** -LIQUID - np.exp(-ultimate * LIQUID))

    def log_price(t):
        return np.log(np.exp(-ultimate * t) + wilson(t) @ weights)

    step = 1e-3
    forward = (log_price(20 - step) - log_price(20 + step)) / (2 * step)
    return log_price(20 + BEYOND) - log_price(20.0), forward


@pytest.mark.parametrize("shift", [0.02, -0.02, 0.03 * np.exp(-LIQUID / 8), -LIQUID / 2000])
def test_the_tail_moves_as_in_a_full_refit(shift):
    curve = smith_wilson(LIQUID, RATES, UFR, alpha=ALPHA)
    (before, old_forward), (after, new_forward) = refit(RATES), refit(RATES + shift)
    move = curve.tail_move(BEYOND, np.array([new_forward - old_forward]))
    assert_allclose(move[:, 0], after - before, atol=1e-7)


def test_published_rounding_hardly_disturbs_the_tail_move():
    exact = smith_wilson(LIQUID, RATES, UFR, alpha=ALPHA)
    years = exact.maturities
    rounded = Curve.from_spots(years, exact.spot(years).round(5), exact.extrapolation)
    moves = np.array([-0.02, 0.02])
    assert_allclose(rounded.tail_move(BEYOND, moves), exact.tail_move(BEYOND, moves), rtol=1e-3)


def test_the_tail_move_is_zero_for_no_move_and_finite_and_falling_for_any():
    curve = smith_wilson(LIQUID, RATES, UFR, alpha=ALPHA)
    moves = np.concatenate(([-1e6], np.arange(-500, 501) / 1000, [1e6]))
    change = curve.tail_move(BEYOND, moves)
    assert change.shape == (BEYOND.size, moves.size)
    assert np.isfinite(change).all()
    assert (change[:, moves == 0] == 0).all()
    assert (change[0] == 0).all()
    assert (np.diff(change[1:]) < 0).all()


def test_a_scenario_moves_the_same_whatever_else_is_in_its_batch():
    curve = smith_wilson(LIQUID, RATES, UFR, alpha=ALPHA)
    alone = curve.tail_move(BEYOND, np.array([0.01]))
    assert (curve.tail_move(BEYOND, np.array([0.01, 5.0]))[:, :1] == alone).all()


def test_a_curve_at_the_ultimate_rate_needs_no_nodes_beyond_the_liquid_ones():
    curve = Curve.from_spots([20], [UFR], Extrapolation(20, UFR, ALPHA, 40))
    expected = np.log(1 - 0.01 * (1 - np.exp(-ALPHA * BEYOND)) / ALPHA)
    assert_allclose(curve.tail_move(BEYOND, np.array([0.01]))[:, 0], expected, atol=1e-14)


def test_without_extrapolation_every_later_forward_rate_moves_in_full():
    assert_allclose(Curve.flat(0.02).tail_move(BEYOND, np.array([0.01]))[:, 0], -0.01 * BEYOND)

"""The normal scores that the precise sampler makes of Sobol points."""

import numpy as np
import pytest
from scipy.special import ndtr, ndtri
from sheets import STANDARD_ERRORS

from solvency.simulation.sampler import LONG_BLOCK, Sampler, generator, sobol_normals


def scores_of(axes, count, block=0):
    scores = np.empty((axes, count), np.float32)
    first = sobol_normals(scores, generator(1, block))
    return scores.astype(float), first


def test_each_axis_has_one_point_in_every_interval_and_the_first_two_in_every_square():
    scores, first = scores_of(60, 1024)
    intervals = (ndtr(scores) * 1024).astype(int)
    assert (np.sort(intervals, axis=1) == np.arange(1024)).all()
    assert ((first * 1024).astype(int) == intervals[0]).all()
    assert len(set(zip(intervals[0] // 32, intervals[1] // 32, strict=True))) == 1024


def test_a_point_is_uniform_and_independent_of_the_same_point_in_the_next_block():
    third = ndtr([scores_of(2, 4, block)[0][:, 2] for block in range(4000)])
    for pairs in (third[:2000], third[:, 1].reshape(-1, 2)):
        counts = np.histogram2d(*pairs.T, bins=4, range=[(0, 1)] * 2)[0]
        assert np.abs(counts - 125).max() < STANDARD_ERRORS * np.sqrt(125)


def test_a_score_is_near_the_normal_quantile_of_its_point():
    scores, first = scores_of(1, LONG_BLOCK)
    inner = np.abs(scores[0]) < 3.29
    assert np.abs(scores[0] - ndtri(first))[inner].max() < 0.005


def test_the_tails_are_not_cut_off_at_the_last_cell():
    """The middle of the last cell is at 4.32."""
    scores = np.array([scores_of(32, LONG_BLOCK, block)[0] for block in range(8)])
    expected = scores.size * 2 * ndtr(-4.4)
    assert abs((np.abs(scores) > 4.4).sum() - expected) < STANDARD_ERRORS * np.sqrt(expected)


@pytest.mark.parametrize("count", [1, 7, 5000])
def test_any_number_of_inputs_and_scenarios_is_standard_normal(count):
    normals, weights = Sampler(np.eye(140)).draw(generator(1), count)
    assert (weights == 1).all()
    for part in (normals[:128], normals[128:]):
        assert abs(part.mean()) < STANDARD_ERRORS / np.sqrt(part.size)
        assert abs(np.mean(part**2) - 1) < STANDARD_ERRORS * np.sqrt(2 / part.size)

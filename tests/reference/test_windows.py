"""The shipped model against every twelve months of the history that it was fitted to."""

import pytest
from replay_windows import PORTFOLIOS, history, replay


@pytest.fixture(scope="module")
def table(shared):
    return history(shared / "data" / "market")


@pytest.mark.parametrize("name", PORTFOLIOS)
def test_no_year_since_2005_is_a_surprise(table, name):
    found = replay(PORTFOLIOS[name], table, scenarios=32_768)
    assert len(found.chances) > 200
    assert found.chances.min() >= 1 / 1000
    assert 0.05 <= found.share_beyond(0.85) <= 0.22

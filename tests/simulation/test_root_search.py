"""The ruin equation for liabilities that are not linear."""

from dataclasses import dataclass

import numpy as np
import pytest

from solvency.liabilities.profit_sharing import Bound, ProfitSharing
from solvency.simulation.equation import RuinEquation, YearEnd

_rng = np.random.default_rng(5)
YEAR_END = YearEnd(
    investments=100 * _rng.lognormal(0.0, 0.25, 500),
    rest=-_rng.uniform(60, 110, 500),
    shared_loss=_rng.normal(0, 10, 500),
    benefits=_rng.uniform(0, 15, 500),
)


@dataclass
class Opaque:
    """Hides from the equation what kind of liability it is."""

    absorbed: object


def least(absorbency):
    return RuinEquation(100.0, 20.0, absorbency, pro_rata=True).capital_range(YEAR_END)[0]


@pytest.mark.parametrize("bound", [None, Bound(0.8, 6.0), Bound(1.0, 50.0), Bound(0.8, 0.0)])
def test_the_search_finds_the_closed_form(bound):
    sharing = ProfitSharing(0.6, bound=bound)
    assert least(Opaque(sharing.absorbed)) == pytest.approx(least(sharing), abs=1e-9)


def test_its_capital_leaves_own_funds_of_nil_under_a_curved_rule():
    curved = Opaque(lambda loss, benefits: benefits * np.tanh(loss / 40))
    scale = 1 + (least(curved) - 20) / 100
    invested, rest, shared, benefits, _ = YEAR_END
    absorbed = curved.absorbed(scale * (100 - invested) + shared, benefits)
    assert scale * invested + rest + absorbed == pytest.approx(0, abs=1e-9)


def test_bounded_benefits_absorb_as_many_funds_do_whose_room_is_evenly_spread():
    losses, rooms = np.linspace(-5, 30, 36), (np.arange(4000) + 0.5) / 4000 * 12
    by_fund = np.clip(0.8 * losses[:, None], 0, rooms).mean(axis=1)
    sharing = ProfitSharing(0.8, bound=Bound(0.8, 6.0))
    assert sharing.absorbed(losses, 10.0) == pytest.approx(by_fund, abs=1e-6)
    # Benefits that have grown give no more room, and those that have shrunk give what is left.
    assert sharing.absorbed(99.0, [20.0, 4.0, 0.0]) == pytest.approx([6, 4, 0])

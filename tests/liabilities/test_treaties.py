"""Treaties on given losses."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from treaties import FIRE, MOTOR

from solvency.inputs.reinsurance import TreatyKind
from solvency.liabilities.losses import Claims, total
from solvency.liabilities.reinsurance import Programme, Treaty

SHARE, RISK, EVENT, STOP = TreatyKind
BOTH = frozenset({FIRE, MOTOR})


def cover(kind, limit=math.inf, retention=0.0, share=1.0, lines=BOTH, **terms):
    return Treaty(kind, share, retention, limit, lines, **terms)


def claims(*sizes, line=FIRE, **kind):
    return Claims({line: np.array(sizes, float)[:, None]}, **kind or {"is_one_risk": True})


@pytest.mark.parametrize(
    ("treaties", "recoveries"),
    [
        ([cover(SHARE, share=0.4)], [780]),
        ([cover(RISK, 800, 200)], [900]),
        ([cover(EVENT, 800, 200)], [0]),
        ([cover(RISK, 800, 200, lines=frozenset({MOTOR}))], [0]),
        ([cover(RISK, 800, 200), cover(RISK, 1000, 1000)], [900, 500]),
        ([cover(RISK, 800, 200, 0.6), cover(RISK, 800, 200, 0.3)], [540, 270]),
        ([cover(RISK, 100, 100, reinstatements=1)], [200]),
        ([cover(RISK, 100, 100, aggregate_deductible=120)], [130]),
        ([cover(SHARE, share=0.5), cover(RISK, 800, 200)], [975, 550]),
        ([cover(RISK, 800, 200), cover(SHARE, share=0.5)], [900, 525]),
        ([cover(SHARE, share=0.2, name="A"), cover(SHARE, share=0.3, name="A")], [390, 585]),
        ([cover(SHARE, share=0.2, name="A"), cover(SHARE, share=0.3, name="B")], [390, 468]),
        ([cover(RISK, 800, 200), cover(STOP, 1000, 900)], [900, 150]),
        ([cover(STOP, 100, 1000), cover(STOP, 5000, 1100)], [100, 850]),
    ],
)
def test_three_claims_by_hand(treaties, recoveries):
    cession = Programme(tuple(treaties)).cede((claims(150, 300, 1500),))
    assert np.concatenate(cession.recoveries) == pytest.approx(recoveries)
    assert total(cession.retained) == pytest.approx(1950 - sum(recoveries))


def test_an_event_meets_one_retention_for_all_its_lines():
    storm = Claims({FIRE: np.array([[300.0]]), MOTOR: np.array([[100.0]])}, is_one_event=True)
    programme = Programme(
        (cover(EVENT, 1000, 200), cover(SHARE, share=0.5, lines=frozenset({MOTOR})))
    )
    assert np.concatenate(programme.cede((storm,)).recoveries) == pytest.approx([200, 25])


def test_reinstatements_are_paid_pro_rata_until_they_are_used_up():
    paid = Programme((cover(RISK, 100, 100, reinstatements=1, reinstatement_rate=0.5, premium=40),))
    years = Claims({FIRE: np.array([[130.0, 900.0, 900.0], [0.0, 0.0, 900.0]])}, is_one_risk=True)
    assert paid.cost(paid.cede((years,))) == pytest.approx([100 + 6, 800 + 20, 1600 + 20])


def test_a_layer_on_another_line_does_not_part_a_tower():
    fire, motor = frozenset({FIRE}), frozenset({MOTOR})
    rows = (
        cover(RISK, 1, 1, lines=fire),
        cover(RISK, 1, 1, lines=motor),
        cover(RISK, 1, 2, lines=fire),
    )
    assert Programme(rows).towers == [[0, 2], [1]]
    assert Programme((rows[0], cover(SHARE, share=0.1), rows[2])).towers == [[0], [1], [2]]


TREATIES = st.builds(
    cover,
    st.sampled_from(TreatyKind),
    st.floats(10, 500),
    st.floats(0, 300),
    st.floats(0.01, 0.25),
    st.sampled_from([BOTH, frozenset({FIRE}), frozenset({MOTOR})]),
    reinstatements=st.sampled_from([0, 1, math.inf]),
    aggregate_deductible=st.floats(0, 100),
)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(TREATIES, max_size=4))
def test_gross_is_net_plus_ceded_in_every_year(treaties):
    sizes = 100 * np.random.default_rng(1).pareto(1.5, (5, 3, 50))
    losses = (
        Claims({FIRE: sizes[0], MOTOR: sizes[1]}, is_one_event=True),
        Claims({MOTOR: sizes[2]}, is_one_risk=True),
        Claims({FIRE: sizes[3, :, :1]}, is_one_risk=True, counts=sizes[4] / 100),
    )
    cession = Programme(tuple(treaties)).cede(losses)
    assert total(cession.retained) + sum(cession.recoveries) == pytest.approx(total(losses))
    assert all((part >= -1e-9).all() for each in cession.retained for part in each.parts.values())

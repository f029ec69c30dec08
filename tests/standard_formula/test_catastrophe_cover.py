"""What a retention and a ceded premium take off each catastrophe."""

import math

import pytest
from sheets import assessed, row, sheet

from solvency.inputs.legal import Exposure
from solvency.inputs.lines import LINES
from solvency.inputs.sheet import Underwriting

MAN_MADE = "non_life.catastrophe.man_made"


def result(kept, exposures):
    """`kept` is each line's net premium, out of a gross one of 100."""
    rows = tuple(
        Underwriting(LINES[line], net, last_premium=net, gross_premium=100)
        for line, net in kept.items()
    )
    given = tuple(Exposure(name, amount, "AT") for name, amount in exposures.items())
    book = sheet(row("cash", 1e7), underwriting=rows, exposures=given)
    found = assessed(book, only="standard-formula").to_dict()
    return found["standard_formula"]["charges"], " ".join(found["assumed"])


@pytest.mark.parametrize(
    ("kept", "income", "medical", "building"),
    [
        ({"income protection": 100}, 1, 1, 1),
        ({"income protection": 20, "medical expense": 50}, 0.2, 0.5, 0.2),
        ({"income protection": 20, "medical expense": 50, "health": 70}, 0.7, 0.7, 0.7),
        (
            {"income protection": 20, "medical expense": 50, "workers compensation": 90},
            0.2,
            0.5,
            0.9,
        ),
        ({"fire and property": 20}, 1, 1, 1),
    ],
)
def test_health_catastrophes_follow_their_own_lines_and_no_retention(
    kept, income, medical, building
):
    exposures = {
        "retention": 1,
        "death benefits": 1e6,
        "medical treatment benefits": 1e5,
        "death benefits in one building": 1000,
        "income protection benefits": 1e6,
        "hospital costs": 1e4,
    }
    charges, _ = result(kept, exposures)
    found = [
        charges[f"health.catastrophe.{k}"] for k in ("mass_accident", "concentration", "pandemic")
    ]
    accident = 0.003 * (0.1 * 1e6 * income + 0.3 * 1e5 * medical)
    assert found == pytest.approx([accident, 100 * building, 75 * income + 40 * medical])


@pytest.mark.parametrize(("retention", "retained"), [(20, 40), (70, 100), (500, 100)])
def test_each_of_the_two_credits_bears_the_retention(retention, retained):
    exposures = {"two largest credits": 1000, "retention": retention}
    charges, _ = result({"credit and suretyship": 100}, exposures)
    assert charges[f"{MAN_MADE}.credit"] == pytest.approx(math.hypot(100, retained))


@pytest.mark.parametrize(("retention", "is_said"), [(10, True), (100, False)])
def test_a_liability_loss_cut_as_one_claim_is_named(retention, is_said):
    charges, assumed = result({"general liability": 90}, {"retention": retention})
    assert charges[f"{MAN_MADE}.liability"] == pytest.approx(retention)
    assert ("one claim" in assumed) == is_said

"""Operational risk on premiums and provisions (Art. 204), for the simulation and the formula."""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

from solvency.inputs.lines import UNIT_LINKED, Line


class Activity(NamedTuple):
    name: str  # one of ACTIVITIES
    premium: float
    provisions: float  # gross


ACTIVITIES = {"life": "Life", "non_life": "Non-life"}


def activity_of(line: Line) -> str | None:
    """None for unit-linked business, which goes by its expenses instead."""
    return None if line is UNIT_LINKED else "life" if line.is_life else "non_life"


def operational_losses(
    activities: Iterable[Activity], factor: Callable[[str], float]
) -> tuple[float, float]:
    """On premiums and on provisions; the larger counts. Factors have names like `life_premium`."""
    each = list(activities)
    return (
        math.fsum(factor(f"{name}_premium") * premium for name, premium, _ in each),
        math.fsum(factor(f"{name}_provisions") * max(owed, 0.0) for name, _, owed in each),
    )

"""What the undertaking-specific reserve deviation takes from a triangle (Annex XVII, method 2)."""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from solvency.inputs.lines import WHOLE_BRANCHES
from solvency.inputs.triangles import Selection, Triangle
from solvency.liabilities.triangles.development import NoEstimate
from solvency.liabilities.triangles.estimate import reserve_of

_FEWEST_YEARS = 5  # of origins and of development, by part D(2)


class Experience(NamedTuple):
    deviation: float  # the one-year error over the reserve
    years: int  # of origin


def experience_of(triangle: Triangle) -> Experience:
    """By the plain chain ladder on yearly paid claims, whatever was chosen. Raises NoEstimate."""
    if triangle.line is None or triangle.line in WHOLE_BRANCHES:
        raise NoEstimate("is not of one line of business.")
    if triangle.paid is None:
        raise NoEstimate("has no paid claims.")
    if any(b - a != triangle.origin_months for a, b in pairwise(triangle.starts)):
        raise NoEstimate("lacks an origin between its first and its last.")
    yearly = _by_years(triangle)
    if min(len(yearly.origins), len(yearly.developments)) < _FEWEST_YEARS:
        raise NoEstimate(f"has under {_FEWEST_YEARS} years of origins or of development.")
    if len(yearly.origins) < len(yearly.developments):
        raise NoEstimate("has fewer years of origins than of development.")
    reserve = reserve_of(yearly)
    if reserve.amount <= 0:
        raise NoEstimate("gives no reserve by the plain chain ladder.")
    return Experience(reserve.one_year_errors.total / reserve.amount, len(yearly.origins))


def _by_years(triangle: Triangle) -> Triangle:
    """Whole years of origins, counted back from the youngest, on each anniversary of its latest."""
    amounts, steps = np.array(triangle.paid, np.float64), triangle.steps_a_year
    within, lead = 12 // triangle.origin_months, triangle.origin_months // triangle.step_months
    first = int(np.flatnonzero(~np.isnan(amounts[-1])).max(initial=0)) % steps
    amounts = amounts[len(amounts) % within :]
    count = len(range(first + (within - 1) * lead, amounts.shape[1], steps))
    years = sum(
        amounts[part::within, first + (within - 1 - part) * lead :: steps][:, :count]
        for part in range(within)
    )
    rows = [row for row in np.asarray(years).tolist() if not np.isnan(row).all()]
    return replace(
        triangle,
        origins=tuple(map(str, range(len(rows)))),
        developments=tuple(range(1, count + 1)),
        step_months=12,
        paid=tuple(map(tuple, rows)),
        premiums=None,
        selection=Selection(),
    )

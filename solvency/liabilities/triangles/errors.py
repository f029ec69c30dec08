"""The standard error of the chain ladder's ultimates, as re-estimated after some further steps.

Over one year that is Merz and Wüthrich's (2008) error in its usual linear form, and over all steps
Mack's (1993). In step j, let N be the projected claims of the origins that take it within the
horizon, W those of the origins that take it later, and a = N / (S + N) the weight of the new ratios
in the new factor. With G the product of the factors after it, the step adds to the total's variance

    s² G² (1 + W / (S + N))² (N + N² / S)

and to one origin's, with claims C, s² G² (C + C² / S) if it takes the step, and s² G² C² a / S if
it does so later.
"""

from typing import NamedTuple

import numpy as np

from solvency.arrays import Floats, Indices
from solvency.liabilities.triangles.development import Development


class Errors(NamedTuple):
    by_origin: Floats
    total: float


def standard_errors(
    projected: Floats, reached: Indices, development: Development, horizon: int
) -> Errors:
    """`projected` is (origins, developments), and `reached` each origin's latest development."""
    ahead = np.arange(projected.shape[1]) - reached[:, None]
    soon = np.where((ahead >= 0) & (ahead < horizon), projected, 0.0)
    later = np.where(ahead >= horizon, projected, 0.0)
    weights = development.variances * np.append(development.to_ultimate[1:], 1.0) ** 2
    volumes, sizes = development.volumes, np.abs(soon)
    new = sizes.sum(axis=0)
    noise = new + soon.sum(axis=0) ** 2 / volumes
    by_origin = (sizes + soon**2 / volumes + later**2 * (noise / (volumes + new) ** 2)) @ weights
    total = (noise * (1 + later.sum(axis=0) / (volumes + new)) ** 2) @ weights
    return Errors(np.sqrt(by_origin), float(np.sqrt(total)))

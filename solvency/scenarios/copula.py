"""Tail dependence: the Student copula, over the drivers that share their stormy years."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from scipy.special import chdtri, ndtr, ndtri, stdtr

from solvency.arrays import Floats
from solvency.assumptions.schema import Copula
from solvency.scenarios.drivers import Driver
from solvency.scenarios.normal_table import NormalTable


def stormy_rows(copula: Copula, drivers: Sequence[Driver]) -> list[int]:
    """The drivers that share the mixing variable. One market driver alone has no need of it."""
    if copula.family != "student":
        return []
    if copula.scope == "all":
        return list(range(len(drivers)))
    rows = [row for row, each in enumerate(drivers) if each.risk.module in ("Market", "Credit")]
    return rows if len(rows) > 1 else []


def student_scores(scores: Floats, mixing: Floats, degrees: float) -> Floats:
    """Turn correlated normal scores into ones whose joint tails are Student's.

    Each is Φ⁻¹(t(Z √(ν / W))), where t is Student's distribution function and W is chi-square.
    A high mixing score is a low W: a stormy year, in which every driver moves far.
    """
    storm, score = _tables(degrees)
    return score(np.arcsinh(scores * np.exp(storm(mixing))))


@lru_cache(maxsize=8)
def _tables(degrees: float) -> tuple[NormalTable, NormalTable]:
    storm = NormalTable.of(lambda z: -0.5 * np.log(chdtri(degrees, ndtr(z)) / degrees))
    # Tabulated in asinh(t), since Student's values reach far beyond a normal's.
    score = NormalTable.of(
        lambda y: -np.sign(y) * ndtri(np.maximum(stdtr(degrees, -np.abs(np.sinh(y))), 1e-30))
    )
    return storm, score

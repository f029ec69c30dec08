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
    """The drivers that share the mixing variable. One driver alone has no need of it."""
    if copula.family != "student":
        return []
    modules = None if copula.scope == "all" else ("Market", "Credit")
    rows = [row for row, each in enumerate(drivers) if not modules or each.risk.module in modules]
    return rows if len(rows) > 1 else []


def student_scores(scores: Floats, mixing: Floats, degrees: float) -> Floats:
    """Turn correlated normal scores into ones whose joint tails are Student's.

    Each is Φ⁻¹(t(Z √(ν / W))), where t is Student's distribution function and W is chi-square.
    A high mixing score is a low W: a stormy year, in which every driver moves far.
    """
    calm, score = _tables(degrees)
    return score(scores / (np.abs(scores) + np.exp(calm(mixing))))


@lru_cache(maxsize=8)
def _tables(degrees: float) -> tuple[NormalTable, NormalTable]:
    """ln √(W / ν) by the mixing score, and the normal score by t / (1 + |t|), which is bounded."""

    def score(bounded: Floats) -> Floats:
        size = np.abs(bounded) / np.maximum(1 - np.abs(bounded), 1e-9)
        return np.asarray(-np.sign(bounded) * ndtri(np.maximum(stdtr(degrees, -size), 1e-30)))

    calm = NormalTable.of(lambda z: 0.5 * np.log(chdtri(degrees, ndtr(z)) / degrees))
    return calm, NormalTable.of(score, limit=1.0, points=8193)

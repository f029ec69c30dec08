"""Best estimates that follow the values of the insurer's own model.

A market factor's move is the relative change of a reference: the row's payments for interest
rates, a price index, an exchange rate, or the bonds that bear the spread charge. Gross and net
values each lie on a PCHIP curve through today's value and the shocked ones, which goes on along
its tangent. On a side of today with no shocked value, the row does what it would do without any.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solvency.arrays import Floats, Mask
from solvency.instruments.legs import Payments
from solvency.market.curves.curve import Curve

NO_MOVE = 1e-9  # a shock this small gives no point of a curve


class Point(NamedTuple):
    """Under one of the law's shocks."""

    rise: float  # of the gross value
    cut: float  # gross less net
    move: float = 0.0  # of a market factor


class Response(NamedTuple):
    """To moves of one factor, an entry for each."""

    rise: Floats
    cut: Floats
    covered: Floats  # the part of the move for which these stand in place of the row's own


@dataclass(frozen=True, eq=False)
class ValueCurve:
    points: Mapping[str, Point]  # by scenario
    moved: float = 0.0  # since the day of the values, as by a stress

    @cached_property
    def _knots(self) -> Floats:
        """Rows of moves, gross changes and net changes."""
        given = ((p.move, p.rise, p.rise - p.cut) for p in self.points.values())
        return np.array(sorted([(0.0, 0.0, 0.0), *(p for p in given if abs(p[0]) > NO_MOVE)])).T

    @cached_property
    def _spline(self) -> Any:
        from scipy.interpolate import PchipInterpolator

        return PchipInterpolator(self._knots[0], self._knots[1:], axis=1)

    def _values(self, moves: Floats) -> Floats:
        within = np.clip(moves, *self._knots[0, [0, -1]])
        gross, net = self._spline(within) + self._spline(within, 1) * (moves - within)
        return np.array([gross, np.maximum(gross - net, 0.0)])

    def _covered(self, moves: Floats) -> Floats:
        least, most = self._knots[0, [0, -1]]
        return np.asarray(np.clip(moves, -np.inf if least else 0.0, np.inf if most else 0.0))

    def total(self, moves: ArrayLike) -> Floats:
        """Further moves, as measured from the day of the values."""
        further = np.array(moves, np.float64, ndmin=1)
        return further + self.moved * (1 + further)

    def response(self, moves: ArrayLike) -> Response:
        ends = self.total(moves)
        if self._knots.shape[1] == 1:
            return Response(*np.zeros((3, len(ends))))
        start, end = self._covered(np.array([self.moved])), self._covered(ends)
        rise, cut = self._values(end) - self._values(start)
        whole = ends - self.moved
        covered = np.divide(end - start, whole, out=np.zeros(len(ends)), where=whole != 0)
        return Response(rise, np.maximum(cut, 0.0), covered)

    def is_beyond(self, moves: ArrayLike) -> Mask:
        """Whether the curve is extrapolated there."""
        ends = self._covered(self.total(moves))
        least, most = self._knots[0, [0, -1]] * (1 + 1e-6)
        return np.asarray((ends < least) | (ends > most))


@dataclass(frozen=True, eq=False)
class ModelledRow:
    item: str  # for messages only
    currency: str
    payments: Payments  # all positive: the reference for interest rates
    weight: float  # its share of the participating business
    curves: Mapping[str, ValueCurve] = field(default_factory=dict)  # by market factor
    life: Mapping[str, Point] = field(default_factory=dict)  # by one of legal.SCENARIOS

    def rate_move(self, curve: Curve, log_changes: Floats) -> Floats:
        """For changes in its payments' log discount factors, of shape (payments, states)."""
        values = self.payments.present_values(curve)
        return np.asarray(values @ np.expm1(log_changes) / values.sum(), np.float64)

    def scaled(self, factor: float) -> "ModelledRow":
        def points(given: Mapping[str, Point]) -> dict[str, Point]:
            return {k: Point(p.rise * factor, p.cut * factor, p.move) for k, p in given.items()}

        curves = {k: replace(v, points=points(v.points)) for k, v in self.curves.items()}
        return replace(self, curves=curves, life=points(self.life))

"""A risk-free term structure."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solvency.arrays import Floats, Singles, quick_precision

# Smith-Wilson's discount factors reach zero once the last liquid forward rate exceeds the
# ultimate one by alpha. Below this share of today's factor, its logarithm follows its tangent.
_LEAST_SHARE = 0.1


class Quote(NamedTuple):
    """A liquid spot rate beyond the first smoothing point, and its weight in the last forward."""

    maturity: float
    rate: float
    weight: float


@dataclass(frozen=True)
class Extrapolation:
    """How a curve runs from its last liquid point (years) to the ultimate forward rate."""

    last_liquid_point: float
    ufr: float  # annually compounded, as a decimal
    alpha: float
    convergence_years: float  # counted from the last liquid point
    # By the 2027 method, whose first smoothing point stands in `last_liquid_point`.
    is_smoothed: bool = False
    quotes: tuple[Quote, ...] = ()
    point_before: float | None = None  # the liquid maturity before that point, where it is known

    @property
    def first_weight(self) -> float:
        """Of the forward rate that ends at the first smoothing point, in the last liquid one."""
        return 1 - math.fsum(quote.weight for quote in self.quotes)


@dataclass(frozen=True, eq=False)
class Curve:
    """ln P(t) at increasing maturities in years.

    It is linear between the nodes, starting from (0, 0), and the last forward rate continues
    beyond them.
    """

    maturities: Floats
    log_discounts: Floats
    extrapolation: Extrapolation | None = None

    @classmethod
    def flat(cls, rate: float) -> "Curve":
        """The same annually compounded rate at every maturity."""
        return cls.from_spots([1.0], [rate])

    @classmethod
    def from_spots(
        cls, maturities: ArrayLike, rates: ArrayLike, extrapolation: Extrapolation | None = None
    ) -> "Curve":
        """The curve through exactly these annually compounded spot rates, in any order."""
        years, spots = np.asarray(maturities, np.float64), np.asarray(rates, np.float64)
        if years.ndim != 1 or years.size == 0 or years.shape != spots.shape:
            raise ValueError("a curve needs at least one maturity, and one rate for each")
        if not np.all(np.isfinite(years) & (years > 0)):
            raise ValueError("every maturity must be a number of years above zero")
        if not np.all(np.isfinite(spots) & (spots > -1)):
            raise ValueError("every rate must be a number above -100%")
        nodes, first, counts = np.unique(years, return_index=True, return_counts=True)
        if nodes.size < years.size:
            raise ValueError(f"maturity {nodes[counts > 1][0]:g} is given more than once")
        return cls(nodes, -nodes * np.log1p(spots[first]), extrapolation)

    def log_discount(self, t: ArrayLike) -> Floats:
        """ln P(t), for years `t` of any shape."""
        years = np.asarray(t, np.float64)
        nodes, values = self._from_origin
        beyond = np.maximum(years - nodes[-1], 0.0)
        return np.asarray(np.interp(years, nodes, values) - self._last_forward * beyond)

    def discount(self, t: ArrayLike) -> Floats:
        """P(t), today's value of 1 paid in `t` years."""
        return np.exp(self.log_discount(t))

    def spot(self, t: ArrayLike) -> Floats:
        """The annually compounded spot rate; at t = 0, its limit."""
        years = np.maximum(np.asarray(t, np.float64), self.maturities[0])
        return np.asarray(np.expm1(-self.log_discount(years) / years))

    def tail_move(self, years_beyond: Floats, forward_move: Floats) -> Floats | Singles:
        """The change in ln P(L+h)/P(L) when the forward rate f at the last liquid point L moves.

        Takes h, shape (k,), and moves of the instantaneous rate, shape (n,); gives (k, n).
        Beyond its last node a Smith-Wilson curve depends on the liquid part through f alone:

            P(L+h) = P(L) exp(-w h) [1 - (f - w) (1 - exp(-alpha h)) / alpha],  w = ln(1 + UFR)

        The 2027 method is the linear part of that. On a curve with no extrapolation, the move
        reaches every later forward rate in full.
        """
        if self.extrapolation is None:
            return np.multiply.outer(-years_beyond, forward_move)
        reach = _reach(self.extrapolation.alpha, years_beyond)
        if self.extrapolation.is_smoothed:
            return np.multiply.outer(-reach, forward_move)
        slopes = reach / np.maximum(1 - self._forward_gap * reach, np.finfo(np.float64).eps)
        precision = quick_precision(len(slopes), len(forward_move))
        shares: Floats | Singles = np.multiply.outer(
            (-slopes).astype(precision), forward_move.astype(precision)
        )
        shares += 1
        if 1 - slopes.max(initial=0.0) * forward_move.max(initial=0.0) >= _LEAST_SHARE:
            return np.log(shares, out=shares)
        held = np.maximum(shares, _LEAST_SHARE)
        return np.asarray(np.log(held) + (shares - held) / _LEAST_SHARE)

    @cached_property
    def _from_origin(self) -> tuple[Floats, Floats]:
        return np.append(0.0, self.maturities), np.append(0.0, self.log_discounts)

    @cached_property
    def _last_forward(self) -> float:
        nodes, values = self._from_origin
        return float((values[-2] - values[-1]) / (nodes[-1] - nodes[-2]))

    @cached_property
    def _forward_gap(self) -> float:
        """f - w in `tail_move`, read from the extrapolated nodes.

        Least squares over the convergence period averages out the rounding of published rates.
        """
        assert self.extrapolation is not None
        rule = self.extrapolation
        ultimate = math.log1p(rule.ufr)
        years = self.maturities - rule.last_liquid_point
        years = years[(years > 0) & (years <= rule.convergence_years)]
        if years.size == 0:
            years = np.ones(1)
        log_ratios = self.log_discount(rule.last_liquid_point + years)
        log_ratios -= self.log_discount(rule.last_liquid_point)
        reach = _reach(rule.alpha, years)
        return float(-np.expm1(log_ratios + ultimate * years) @ reach / (reach @ reach))


def _reach(alpha: float, years: Floats) -> Floats:
    return -np.expm1(-alpha * years) / alpha

"""How a currency's volatility adjustment follows the spreads of EIOPA's reference portfolio.

    VA = share × (w_gov × (max(S_gov, 0) − RC_gov) + w_corp × (max(S_corp, 0) − RC_corp))

Until 2027 the risk correction RC is a part of the long-term average spread, and so stays as it is.
From then on it takes a part of each slice of the spread itself (Art. 50-51).
"""

import csv
import datetime
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache, partial
from importlib.resources import files
from typing import NamedTuple

import numpy as np

from solvency.arrays import Floats
from solvency.inputs.countries import in_eea
from solvency.inputs.ratings import RATINGS
from solvency.market.curves.curve import Curve
from solvency.market.curves.shifting import shifted
from solvency.market.curves.smoothing import with_adjustment
from solvency.market.states import Grade

_MULTIPLES = np.linspace(0.0, 20.0, 2001)  # of the long-term average, among which today's lies
_PROBE = 0.005  # a change of the size that matters to the SCR


class Bonds(NamedTuple):
    """Those of one country or rating in a reference portfolio."""

    grade: Grade
    weight: float  # of all its assets
    duration: float
    average_spread: float  # over the long term


# The move of the yield of some bonds over the risk-free rate: one number, or one for each state.
Widening = Callable[[Bonds], float | Floats]


class RiskCorrection(NamedTuple):
    """`fixed` and `cap` are multiples of the long-term average spread."""

    fixed: float = 0.0
    slices: tuple[float, ...] = ()  # of the spread up to once and twice that average, and above
    cap: float = 0.0

    def of(self, spread: Floats, average: float) -> float | Floats:
        average = max(average, 0.0)
        if not self.slices:
            return self.fixed * average
        first, second, rest = self.slices
        correction = first * np.clip(spread, 0.0, average)
        correction += second * np.clip(spread - average, 0.0, average)
        correction += rest * np.maximum(spread - 2 * average, 0.0)
        return np.asarray(np.minimum(correction, self.cap * average))


class _Part(NamedTuple):
    """Bonds whose spreads are averaged before the floor at nil: governments', or the others."""

    pools: tuple[tuple[Bonds, ...], ...]  # each has one spread, and one risk correction
    correction: RiskCorrection

    def corrected(self, multiple: float | Floats, widening: Widening) -> Floats:
        """A portfolio's yield moves by the mean of its bonds' moves, by value times duration."""
        held = [bonds for pool in self.pools for bonds in pool]
        scale = sum(b.weight for b in held) / sum(b.weight * b.duration for b in held)
        spreads, corrections = np.zeros(1), np.zeros(1)
        for pool in self.pools:
            sizes = [bonds.weight * bonds.duration for bonds in pool]
            average = float(np.average([bonds.average_spread for bonds in pool], weights=sizes))
            moves = sum(size * widening(bonds) for size, bonds in zip(sizes, pool, strict=True))
            today = multiple * average if average > 0 else average
            spread = np.atleast_1d(today + moves / sum(sizes))
            spreads = spreads + sum(sizes) * spread
            corrections = corrections + sum(sizes) * self.correction.of(spread, average)
        return np.asarray(scale * (np.maximum(spreads, 0.0) - corrections))


@dataclass(frozen=True, eq=False)
class MovingAdjustment:
    """Today's spreads are not known one by one. Each is taken as the same multiple of its
    long-term average: that which gives today's risk-corrected spread."""

    parts: tuple[_Part, ...]
    share: float  # of a move in the risk-corrected spread
    is_revised: bool  # whether it is added to the curve as from 2027
    multiple: float = 1.0

    @classmethod
    def of(
        cls,
        portfolio: Sequence[Bonds],
        date: datetime.date,
        corrections: tuple[RiskCorrection, RiskCorrection],
        share: float,
        spread: float,
    ) -> "MovingAdjustment":
        """`corrections` are for EEA governments and for other bonds; `spread` is today's."""
        states = tuple(bonds for bonds in portfolio if bonds.grade.is_government)
        largest = max(states, key=lambda bonds: bonds.weight).grade.country
        others = tuple((bonds,) for bonds in portfolio if not bonds.grade.is_government)
        of_states = corrections[0 if in_eea(largest, date) else 1]
        parts = _Part((states,), of_states), _Part(others, corrections[1])
        found = cls(parts, share, is_revised=bool(of_states.slices))
        spreads = found._corrected(_MULTIPLES, _still)
        return replace(found, multiple=float(np.interp(spread, spreads, _MULTIPLES)))

    @property
    def bonds(self) -> list[Bonds]:
        return [bonds for part in self.parts for pool in part.pools for bonds in pool]

    def change(self, widening: Widening) -> Floats:
        """Of the adjustment, from its size on the day of the input's values."""
        today = self._corrected(self.multiple, _still)
        return self.share * (self._corrected(self.multiple, widening) - today)

    def raised(self, curve: Curve, change: float) -> Curve:
        """An adjusted curve after a change of the adjustment."""
        if not change:
            return curve
        if self.is_revised:
            return with_adjustment(curve, change)
        return shifted(curve, partial(np.full_like, fill_value=change))

    def slopes(self, curve: Curve, terms: Floats) -> Floats:
        """What `raised` does to the log discount factors, for each unit of change."""
        change, probed = _probe(self, curve)
        return (probed.log_discount(terms) - curve.log_discount(terms)) / change

    def _corrected(self, multiple: float | Floats, widening: Widening) -> Floats:
        return np.asarray(sum(part.corrected(multiple, widening) for part in self.parts))


@lru_cache(maxsize=32)
def _probe(moving: MovingAdjustment, curve: Curve) -> tuple[float, Curve]:
    try:
        return _PROBE, moving.raised(curve, _PROBE)
    except ValueError:  # a stress has left the rates as high as the extrapolation can bear
        return -_PROBE, moving.raised(curve, -_PROBE)


def _still(_bonds: Bonds) -> float:
    return 0.0


@cache
def reference_portfolios() -> dict[str, list[Bonds]]:
    """By currency."""
    text = files("solvency.market").joinpath("reference_portfolios.csv").read_text(encoding="utf-8")
    found: dict[str, list[Bonds]] = {}
    for row in csv.DictReader(line for line in text.splitlines() if not line.startswith("#")):
        grade = Grade(bool(row["country"]), RATINGS.get(row["rating"]), row["country"])
        figures = (float(row[name]) for name in ("weight", "duration", "average_spread"))
        found.setdefault(row["currency"], []).append(Bonds(grade, *figures))
    return found

"""The legs of many holdings, valued together on one market."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from solvency.arrays import Floats, Indices, grouped, sums
from solvency.instruments.legs import Dated, Leg, Payments
from solvency.market.curves.curve import Curve
from solvency.market.market import Market
from solvency.market.states import CurveKey
from solvency.valuation.positions import Holding


class Schedule(NamedTuple):
    """The payments of several legs on one curve, one entry a payment."""

    rows: Indices  # whose it is
    years: Floats
    present_values: Floats
    spreads: Floats  # one a row: what it earns above the curve

    def durations(self, curve: Curve) -> Floats:
        """Each row's modified duration, for a parallel move of annual yields."""
        yields = (1 + curve.spot(self.years)) * np.exp(self.spreads[self.rows])
        count = len(self.spreads)
        moment = sums(self.rows, self.present_values * self.years / yields, count)
        value = sums(self.rows, self.present_values, count)
        return np.divide(moment, value, out=np.zeros(count), where=value != 0)


class Ledger:
    """Arrays have an entry for each leg. Values are before the holdings' weights."""

    def __init__(self, holdings: Sequence[Holding], market: Market, horizon: float = 0.0) -> None:
        own = [held.instrument.legs(market, horizon) for held in holdings]
        self._market, self._count = market, len(holdings)
        self.legs = [leg for legs in own for leg in legs]
        self.holdings: Indices = np.repeat(np.arange(len(own)), [len(legs) for legs in own] or 0)
        self.values = np.array([0.0 if isinstance(leg, Dated) else leg.value for leg in self.legs])
        # By curve and whether they float: the dated legs, and their payments.
        self.schedules: dict[tuple[CurveKey, bool], tuple[Indices, Schedule]] = {}
        dated = [(index, leg) for index, leg in enumerate(self.legs) if isinstance(leg, Dated)]
        for key, group in grouped(dated, lambda pair: (pair[1].curve, pair[1].floats)).items():
            indices = np.array([index for index, _ in group], np.intp)
            schedule = _schedule([leg for _, leg in group], market)
            self.schedules[key] = indices, schedule
            self.values[indices] = sums(schedule.rows, schedule.present_values, len(group))

    def by_holding(self, chosen: Callable[[Leg], object] | None = None) -> Floats:
        """The value of each holding's legs, or of some of them."""
        mask = [bool(chosen(leg)) for leg in self.legs] if chosen else 1.0
        return sums(self.holdings, self.values * mask, self._count)

    def spread_durations(self) -> Floats:
        """Of each holding; nil where it has no spread risk."""
        durations = np.zeros(self._count)
        for (key, _), (indices, schedule) in self.schedules.items():
            risky = [getattr(self.legs[index], "grade", None) is not None for index in indices]
            found = schedule.durations(self._market.curves[key])
            durations[self.holdings[indices[risky]]] = found[risky]
        return durations


def _schedule(legs: Sequence[Dated], market: Market) -> Schedule:
    rows = np.repeat(np.arange(len(legs)), [len(leg.payments.years) for leg in legs])
    payments = Payments(*map(np.concatenate, zip(*(leg.payments for leg in legs), strict=True)))
    spreads = np.array([leg.spread for leg in legs])
    wider = spreads + [market.widening(leg.grade) for leg in legs]
    curve = None if legs[0].floats else market.curves[legs[0].curve]
    return Schedule(rows, payments.years, payments.present_values(curve, wider[rows]), spreads)

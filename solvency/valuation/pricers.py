"""What one unit of each kind of exposure is worth in a batch of market states.

Each pricer gives an array of shape (units, states), or (units, 1) where the states leave it
unchanged. Values are discounted to today, before exchange rates and defaults.
"""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from solvency.arrays import Floats, Singles, quick_exp, quick_precision
from solvency.market.states import CurveKey, InsuranceRisk, MarketStates, SpreadClass
from solvency.valuation.options import Option

# Each curve's discount factors over today's, kept for the length of one valuation.
Growth = dict[CurveKey, Floats | Singles]


class Pricer(Protocol):
    def __call__(self, states: MarketStates, growth: Growth, /) -> Floats: ...


def fixed_amount(_states: MarketStates, _growth: Growth) -> Floats:
    return np.ones((1, 1))


@dataclass(frozen=True, eq=False)
class PaymentPricer:
    """A present value of 1 at each of the first `count` points of a curve's grid."""

    curve: CurveKey
    terms: Floats  # the whole grid, as years left at the horizon
    count: int
    debt: SpreadClass | None

    def __call__(self, states: MarketStates, growth: Growth) -> Floats:
        if self.curve not in growth:
            move = states.curves.get(self.curve)
            growth[self.curve] = (
                quick_exp(move(self.terms)) if move else np.ones((len(self.terms), 1))
            )
        values = growth[self.curve][: self.count]
        widening = states.spreads.get(self.debt) if self.debt else None
        if widening is None:
            return values.astype(np.float64, copy=False)
        reach = spread_reach(self.terms[: self.count], states.spread_reversion)
        precision = quick_precision(len(self.terms), len(widening))  # as that of the curve's move
        factors = np.multiply.outer((-reach).astype(precision), widening.astype(precision))
        np.exp(factors, out=factors)
        spare = factors if values.shape == factors.shape else None
        return np.asarray(np.multiply(values, factors, out=spare), np.float64)


def spread_reach(terms: Floats, reversion: float) -> Floats:
    """The years for which a widening counts: (1 − exp(−κ τ)) / κ."""
    return -np.expm1(-reversion * terms) / reversion if reversion else terms


@dataclass(frozen=True)
class IndexPricer:
    drivers: tuple[str, ...]

    def __call__(self, states: MarketStates, _growth: Growth) -> Floats:
        return _stacked([states.prices.get(driver) for driver in self.drivers], 1.0)


@dataclass(frozen=True)
class LossPricer:
    risks: tuple[InsuranceRisk, ...]

    def __call__(self, states: MarketStates, _growth: Growth) -> Floats:
        return _stacked([states.losses.get(risk) for risk in self.risks], 0.0)


@dataclass(frozen=True)
class OptionPricer:
    """One whole option position."""

    driver: str
    curve: CurveKey
    option: Option
    horizon: float

    def __call__(self, states: MarketStates, _growth: Growth) -> Floats:
        return self._value(states)[None, :]

    def _value(self, states: MarketStates) -> Floats:
        option = self.option
        price, move = states.prices.get(self.driver), states.curves.get(self.curve)
        if price is not None and option.maturity < self.horizon:
            elapsed = option.maturity / self.horizon
            bridge = math.sqrt(elapsed * (1 - elapsed)) * states.bridges[self.driver]
            at_expiry = option.spot * price**elapsed * np.exp(bridge)
            return option.worth(at_expiry, option.strike_value, 0.0)
        left = max(option.maturity - self.horizon, 0.0)
        strike_value = option.strike_value * (np.exp(move(np.array([left]))[0]) if move else 1.0)
        if price is not None and self.horizon:
            return option.worth(option.spot * price, strike_value, left)
        # Time value decays only in return for the underlying's moves, so none does here.
        spot = option.spot * (np.ones(1) if price is None else price)
        return option.value - option.model_value + option.worth(spot, strike_value, option.maturity)


def _stacked(rows: list[Floats | None], unchanged: float) -> Floats:
    width = max((len(row) for row in rows if row is not None), default=1)
    stack = np.empty((len(rows), width))
    for index, row in enumerate(rows):
        stack[index] = unchanged if row is None else row
    return stack

"""What one unit of each kind of exposure is worth in a batch of market states.

Each pricer gives an array of shape (units, states), or (units, 1) where the states leave it
unchanged. Values are discounted to today, before exchange rates and defaults.
"""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from solvency.arrays import Floats, Singles, quick_exp, quick_precision
from solvency.instruments.legs import Contingent
from solvency.market.states import (
    CurveKey,
    Debt,
    GovernmentDebt,
    InsuranceRisk,
    MarketStates,
    Obligor,
)

# Kept for the length of one valuation: each curve's discount factors over today's, and the values
# of any pricer that is needed twice.
Growth = dict[Hashable, Floats | Singles]


class Pricer(Protocol):
    def __call__(self, states: MarketStates, growth: Growth, /) -> Floats: ...


def fixed_amount(_states: MarketStates, _growth: Growth) -> Floats:
    return np.ones((1, 1))


@dataclass(frozen=True, eq=False)
class PaymentPricer:
    """A present value of 1 at each of the first `count` points of a curve's grid."""

    curve: CurveKey | None  # None where the payments float, and so do not move with it
    terms: Floats  # the whole grid, as years left at the horizon
    count: int
    debt: Debt | None

    def __call__(self, states: MarketStates, growth: Growth) -> Floats:
        key = self.curve
        values: Floats | Singles = np.ones((self.count, 1))
        if key and (key in states.curves or key in states.adjustments):
            if key not in growth:
                growth[key] = quick_exp(_curve_move(states, key, self.terms))
            values = growth[key][: self.count]
        widening = states.spreads.get(self.debt) if self.debt else None
        if widening is None:
            return values.astype(np.float64, copy=False)
        reach = spread_reach(self.terms[: self.count], states.spread_reversion)
        precision = quick_precision(len(self.terms), len(widening))  # as that of the curve's move
        factors = np.multiply.outer((-reach).astype(precision), widening.astype(precision))
        np.exp(factors, out=factors)
        if isinstance(self.debt, GovernmentDebt) and self.debt in states.defaults:
            _write_down(factors, states.defaults[self.debt], 1 - self.debt.loss_given_default)
        spare = factors if values.shape == factors.shape else None
        return np.asarray(np.multiply(values, factors, out=spare), np.float64)


def _curve_move(states: MarketStates, key: CurveKey, terms: Floats) -> Floats:
    if key not in states.adjustments:
        return states.curves[key](terms)
    changes, slopes = states.adjustments[key]
    move = np.multiply.outer(slopes(terms), changes)
    if key in states.curves:
        move += states.curves[key](terms)
    return move


def _write_down(factors: Floats | Singles, failed: Floats, recovery: float) -> None:
    """A government's default takes its bonds down to the recovery, unless spreads already have."""
    hit = np.flatnonzero(failed)
    states = hit if 4 * len(hit) < len(failed) else slice(None)  # a named one seldom defaults
    lost = np.maximum(factors[:, states] - recovery, 0.0)
    lost *= failed[states].astype(factors.dtype)
    factors[:, states] -= lost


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


@dataclass(frozen=True, eq=False)
class ContingentPricer:
    """One whole leg."""

    leg: Contingent
    price_key: str  # under which the states hold its driver's price

    def __call__(self, states: MarketStates, _growth: Growth) -> Floats:
        if self.price_key != self.leg.driver:
            price = states.prices.get(self.price_key)
            states = replace(states, prices={} if price is None else {self.leg.driver: price})
        return self.leg.worth(states)[None, :]


@dataclass(frozen=True, eq=False)
class CounterpartyPricer:
    """What each netting set's counterparty owes beyond its collateral, where it has defaulted."""

    contracts: Callable[[MarketStates, Growth], Floats]
    collateral: Floats
    obligors: tuple[Obligor, ...]

    def __call__(self, states: MarketStates, growth: Growth) -> Floats:
        failed = _stacked([states.defaults.get(obligor) for obligor in self.obligors], 0.0)
        if not failed.any():
            return failed
        return failed * np.maximum(self.contracts(states, growth) - self.collateral[:, None], 0.0)


def _stacked(rows: list[Floats | None], unchanged: float) -> Floats:
    width = max((len(row) for row in rows if row is not None), default=1)
    stack = np.empty((len(rows), width))
    for index, row in enumerate(rows):
        stack[index] = unchanged if row is None else row
    return stack

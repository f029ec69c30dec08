"""A batch of market states: all that a valuation needs to know about what has changed."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from solvency.arrays import Floats
from solvency.inputs.ratings import Rating

# From k remaining terms in years to the change in the log discount factors, shape (k, states).
CurveMove = Callable[[Floats], Floats]


class CurveKey(NamedTuple):
    currency: str
    adjusted: bool = False  # with the volatility adjustment


class AdjustmentMove(NamedTuple):
    changes: Floats  # of a volatility adjustment
    slopes: Callable[[Floats], Floats]  # of the log discount factors in it, by remaining term


class Grade(NamedTuple):
    """The borrowers whose spreads a change of the market moves as one."""

    is_government: bool
    rating: Rating | None  # None for debt that the law takes to be free of credit risk
    country: str = ""  # a government's, where it is known, or MIXED


class Obligor(NamedTuple):
    """A debtor whose default is drawn by itself or, with no name, the pool of a rating."""

    name: str
    rating: Rating


class SpreadClass(NamedTuple):
    """Debt of companies whose spreads move as one."""

    rating: Rating  # with which it widens
    scale: float  # of the rating's spread, by the type of debt
    debtor: Obligor | None = None  # whose changes of rating it suffers


class GovernmentDebt(NamedTuple):
    """Debt of governments whose spreads move as one, and which defaults as one."""

    country: str  # as in its Grade
    name: str  # of its own driver; empty for a pool
    widening: float  # once in 200 years
    default_probability: float
    loss_given_default: float  # of its value with no widening


Debt = SpreadClass | GovernmentDebt


class InsuranceRisk(NamedTuple):
    kind: str  # "reserve", "longevity", "operational", ...
    line: str = ""  # the line's key, for premium and reserve risk
    deviation: float = 0.0  # of its lognormal law, where a triangle gives the line its own


@dataclass(frozen=True)
class MarketStates:
    """Changes from today's market. Each array has one entry a state; what is absent is unchanged.

    Everything is measured against growth at the risk-free rate, and values come out discounted
    to today. So with no changes, a balance sheet is worth what it is worth now.
    """

    count: int
    curves: Mapping[CurveKey, CurveMove] = field(default_factory=dict)
    prices: Mapping[str, Floats] = field(default_factory=dict)  # by driver; 1 is unchanged
    # The path of a price or an exchange rate within the year, for contracts that end in it: the
    # noise of a Brownian bridge in its logarithm, before scaling by sqrt(t (1 - t)).
    bridges: Mapping[str, Floats] = field(default_factory=dict)
    # By driver: the change in the logarithm of implied volatility, which fades along the term.
    volatilities: Mapping[str, Floats] = field(default_factory=dict)
    volatility_reversion: float = 0.0
    exchange_rates: Mapping[str, Floats] = field(default_factory=dict)  # 1 is unchanged
    spreads: Mapping[Debt, Floats] = field(default_factory=dict)  # the widening, with downgrades
    # Of the market as a whole: Grade(False, rating) for companies, Grade(True, None, country).
    widenings: Mapping[Grade, Floats] = field(default_factory=dict)
    # What the change of its volatility adjustment does to a curve, on top of its move above.
    adjustments: Mapping[CurveKey, AdjustmentMove] = field(default_factory=dict)
    spread_reversion: float = 0.0  # the yearly rate at which a widening fades along the term
    defaults: Mapping[Obligor | GovernmentDebt, Floats] = field(default_factory=dict)  # shares
    losses: Mapping[InsuranceRisk, Floats] = field(default_factory=dict)  # per unit of exposure
    # By peril or line: the normal scores from which its events or large claims are drawn.
    claims: Mapping[str, Floats] = field(default_factory=dict)

    def volatility_factor(self, driver: str, term: float) -> Floats:
        """On the implied volatility of an option with so many years left."""
        change, fading = self.volatilities.get(driver), self.volatility_reversion * term
        reach = -math.expm1(-fading) / fading if fading else 1.0
        return np.ones(1) if change is None else np.exp(reach * change)

    def level_at(self, name: str, elapsed: float) -> Floats:
        """A driver's price or a currency's rate, once a share of the year has passed."""
        level = self.prices.get(name, self.exchange_rates.get(name))
        if level is None:
            return np.ones(1)
        noise = math.sqrt(elapsed * (1 - elapsed)) * self.bridges[name]
        return np.asarray(level**elapsed * np.exp(noise))

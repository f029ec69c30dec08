"""European options by Black-Scholes."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from solvency.arrays import Floats
from solvency.instruments.instrument import Derivative
from solvency.instruments.legs import Contingent, Leg
from solvency.market.market import Market
from solvency.market.states import CurveKey, MarketStates


def black_scholes(
    sign: float, spot: ArrayLike, strike_value: ArrayLike, deviation: float | Floats
) -> Floats:
    """sign × (S Φ(sign d₁) − K Φ(sign d₂)), with sign 1 for a call and −1 for a put.

    `strike_value` is K, the strike discounted to today, and `deviation` is σ√T.
    """
    spot, strike_value = np.asarray(spot, np.float64), np.asarray(strike_value, np.float64)
    if not np.any(deviation):
        return np.asarray(np.maximum(sign * (spot - strike_value), 0.0))
    first = np.log(np.maximum(spot, 1e-300) / strike_value) / deviation + deviation / 2
    value: Floats = spot * ndtr(sign * first) - strike_value * ndtr(sign * (first - deviation))
    return sign * value


@dataclass(frozen=True, eq=False)
class Option(Derivative):
    driver: str
    sign: float  # 1 for a call, −1 for a put
    quantity: float  # negative where it is written
    underlying: float  # the price of one unit
    strike: float
    volatility: float
    gap: float = 0.0  # the value given, less the model's

    def model_value(self, market: Market) -> float:
        return float(self._worth(market, *self._spot_and_strike(market), self.maturity))

    def legs(self, market: Market, horizon: float) -> tuple[Leg, ...]:
        key, rate = CurveKey(self.currency), market.exchange_rate(self.currency)
        spot, strike = self._spot_and_strike(market)
        left = max(self.maturity - horizon, 0.0)

        def worth(states: MarketStates) -> Floats:
            price, move = states.prices.get(self.driver), states.curves.get(key)
            if price is not None and self.maturity < horizon:
                at_expiry = spot * states.level_at(self.driver, self.maturity / horizon)
                return rate * self._worth(market, at_expiry, strike, 0.0)
            moved = strike * (np.exp(move(np.array([left]))[0]) if move else np.ones(1))
            # A volatility that is f times as high is worth as much as f² times the term.
            years = left * states.volatility_factor(self.driver, left) ** 2
            if price is not None and horizon:
                return rate * self._worth(market, spot * price, moved, years)
            # Time value decays only in return for the underlying's moves, so none does here.
            level, years = 1.0 if price is None else price, years + (self.maturity - left)
            return rate * (self.gap + self._worth(market, spot * level, moved, years))

        value = rate * (self.gap + self.model_value(market))
        curves, paths = (key,) * bool(left), (self.driver,) * (self.maturity < horizon)
        return (
            Contingent(
                self.currency,
                value,
                worth,
                self.driver,
                curves,
                paths=paths,
                has_volatility=bool(left),
            ),
        )

    def scaled(self, factor: float) -> Self:
        return replace(self, quantity=self.quantity * factor, gap=self.gap * factor)

    def _spot_and_strike(self, market: Market) -> tuple[float, float]:
        discount = float(market.basic(self.currency).discount(self.maturity))
        return self.underlying * market.price(self.driver), self.strike * discount

    def _worth(
        self, market: Market, spot: ArrayLike, strike_value: ArrayLike, years: float | Floats
    ) -> Floats:
        deviation = market.volatility.of(self.volatility) * np.sqrt(years)
        return self.quantity * black_scholes(self.sign, spot, strike_value, deviation)

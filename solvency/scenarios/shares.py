"""What moves beside a price index: named companies' shares, and options' implied volatility."""

import math
from collections.abc import Callable, Hashable, Mapping

import numpy as np

from solvency.arrays import Floats
from solvency.assumptions.schema import ImpliedVolatility
from solvency.market.risks import Risk
from solvency.scenarios.drivers import Driver, Exposures

Score = Callable[[Hashable], Floats]  # of a driver or an independent input, in each state

_IMPLIED = "implied volatility"


class ShareLaw:
    def __init__(self, exposures: Exposures, implied: ImpliedVolatility) -> None:
        self._shares, self._implied = exposures.shares, implied
        names = exposures.volatilities if implied.volatility else ()
        self.underlyings = [Driver(exposures.prices[name], name) for name in names]
        # The independent inputs, and the risk that each feeds.
        self.inputs: dict[Hashable, Risk] = {_IMPLIED: Risk.VOLATILITY} if names else {}
        self.inputs |= {
            ("share", each.issuer): Risk.SINGLE_SHARES for each in self._shares.values()
        }

    def index_prices(self, indices: Mapping[str, Floats]) -> dict[str, Floats]:
        """Of the named shares, where they only follow their index."""
        return {k: indices[s.driver] for k, s in self._shares.items() if s.driver in indices}

    def named_prices(self, score: Score, indices: Mapping[str, Floats]) -> dict[str, Floats]:
        """The index times exp(σ ε − σ²/2), so that a share earns what its index does."""
        return {
            key: np.exp(volatility * (score(("share", issuer)) - volatility / 2))
            * indices.get(driver, 1.0)
            for key, (driver, issuer, volatility) in self._shares.items()
        }

    def volatilities(self, score: Score) -> dict[str, Floats]:
        """The change in the logarithm: volatility × (ρ Z + √(1 − ρ²) ε), where Z is the price's."""
        size, correlation = self._implied.volatility, self._implied.correlation
        apart = math.sqrt(1 - correlation**2)
        return {
            driver.name: size * (correlation * score(driver) + apart * score(_IMPLIED))
            for driver in self.underlyings
        }

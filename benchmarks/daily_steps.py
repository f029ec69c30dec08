"""The usual ways to simulate a year, in daily steps, for `simulation.py` to time.

Only rates, prices and exchange rates are stepped. The two loops draw every other risk once and
use our valuation, which favours them. pyesg and QuantLib only make paths, and value nothing.
"""

import math
from dataclasses import replace
from functools import partial

import numpy as np
import pyesg
import QuantLib as ql

from solvency.market.risks import Risk
from solvency.scenarios.correlations import square_root

DAYS = 251


class DailySteps:
    def __init__(self, engine):
        self.engine, self.model = engine, engine.model
        drivers, correlation = self.model.drivers, self.model.correlation
        rates = [row for row, driver in enumerate(drivers) if driver.risk is Risk.INTEREST]
        self.prices = list(self.model.indices.values())
        self.count = len(rates) + len(self.prices)  # they are the first drivers, in this order
        factors = self.model.assumptions.rates.factors
        self.factors = [factors[row % len(factors)] for row in rates]
        stepped, across = correlation[: self.count, : self.count], correlation[self.count :]
        self.root = square_root(stepped)
        self.slopes = across[:, : self.count] @ np.linalg.pinv(stepped)
        self.rest = square_root(across[:, self.count :] - self.slopes @ across[:, : self.count].T)
        self.random = np.random.default_rng(1)

    def vectorised(self, scenarios):
        """The capital that each scenario needs, with all scenarios stepped at once."""
        terms = [(f.start, f.mean, f.speed, f.volatility) for f in self.factors]
        start, mean, speed, volatility = np.array(terms).T[:, :, None]
        rates, walks = np.repeat(start, scenarios, axis=1), np.zeros((self.count, scenarios))
        for _ in range(DAYS):
            moves = self.root @ self.random.standard_normal(walks.shape) / math.sqrt(DAYS)
            noise = volatility * np.sqrt(np.maximum(rates, 0.0)) * moves[: len(rates)]
            rates += speed * (mean - rates) / DAYS + noise
            walks += moves
        return self._needs(rates, walks)

    def one_at_a_time(self, scenarios):
        return np.concatenate([self.vectorised(1) for _ in range(scenarios)])

    def with_pyesg(self, scenarios):
        for f in self.factors:
            process = pyesg.CoxIngersollRossProcess(mu=f.mean, sigma=f.volatility, theta=f.speed)
            process.scenarios(f.start, 1 / DAYS, scenarios, DAYS, random_state=1)
        for price in self.prices:
            process = pyesg.GeometricBrownianMotion(mu=price.log_drift, sigma=price.volatility)
            process.scenarios(1.0, 1 / DAYS, scenarios, DAYS, random_state=1)

    def with_quantlib(self, scenarios):
        """Its Python interface has no square-root process, so Vasicek's stands in."""
        processes = [
            ql.OrnsteinUhlenbeckProcess(f.speed, f.volatility * math.sqrt(f.mean), f.start, f.mean)
            for f in self.factors
        ]
        processes += [
            ql.GeometricBrownianMotionProcess(1.0, price.log_drift, price.volatility)
            for price in self.prices
        ]
        joint = ql.StochasticProcessArray(processes, (self.root @ self.root.T).tolist())
        uniforms = ql.UniformRandomSequenceGenerator(
            self.count * DAYS, ql.UniformRandomGenerator(1)
        )
        normals = ql.GaussianRandomSequenceGenerator(uniforms)
        paths = ql.GaussianMultiPathGenerator(joint, ql.TimeGrid(1.0, DAYS), normals, False)
        for _ in range(scenarios):
            paths.next()

    def _needs(self, rates, walks):
        model, each = self.model, len(self.model.rates.factors)
        others = self.random.standard_normal((model.dimension - self.count, walks.shape[1]))
        joined = len(self.rest)
        others[:joined] = self.slopes @ walks + self.rest @ others[:joined]
        states = model.states(np.vstack([walks, others]))
        codes = [driver.member for driver in model.drivers[: len(rates) : each]]
        curves = {
            key: partial(model.rates.move, curve, rates[each * codes.index(key.currency) :][:each])
            for key, curve in model.exposures.curves.items()
        }
        year_end = self.engine.year_end(replace(states, curves=curves))
        return self.engine.equation.capital_range(year_end)[0]

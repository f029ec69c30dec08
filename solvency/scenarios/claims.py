"""The inputs from which large claims and events are drawn."""

from collections.abc import Callable, Container, Hashable

import numpy as np

from solvency.arrays import Floats
from solvency.liabilities.claim_sources import ClaimSource
from solvency.market.risks import Risk
from solvency.scenarios.drivers import Driver, Exposures


class ClaimInputs:
    """A peril's largest event is a driver under the copula. All else is independent."""

    def __init__(self, exposures: Exposures, smooth_variance: float) -> None:
        """`smooth_variance` is that of the catastrophes that are not drawn as events."""
        self._sources = exposures.claims
        variances = {_driver(s): s.law.bins.variance for s in self._sources if s.is_event}
        self.drivers = list(variances)
        # Catastrophes are uncorrelated, and a correlation with them holds for their sum.
        if variances:
            variances[Driver(Risk.CATASTROPHE, Risk.CATASTROPHE.key)] = smooth_variance
        self.parts = {k: (v / sum(variances.values())) ** 0.5 for k, v in variances.items()}
        self.independent = {
            name: _risk(each)
            for each in self._sources
            for name in _names(each)
            if name not in self.drivers
        }

    def scores(
        self, score: Callable[[Hashable], Floats], risks: Container[Risk]
    ) -> dict[str, Floats]:
        at_work = (each for each in self._sources if _risk(each) in risks)
        return {each.name: np.array([score(name) for name in _names(each)]) for each in at_work}


def _risk(source: ClaimSource) -> Risk:
    return Risk.CATASTROPHE if source.is_event else Risk.LARGE_CLAIMS


def _driver(source: ClaimSource) -> Driver:
    return Driver(Risk.CATASTROPHE, Risk.CATASTROPHE.key, source.name)


def _names(source: ClaimSource) -> list[Hashable]:
    names: list[Hashable] = [("loss", source.name, rank) for rank in range(source.inputs)]
    return [_driver(source), *names[1:]] if source.is_event else names

"""Whose shares have a risk of their own in the simulation, and how large it is."""

import math
from collections import defaultdict
from collections.abc import Iterator

from solvency.arrays import grouped
from solvency.inputs.types import Category
from solvency.notices import Notice, assumption
from solvency.problems import quoted
from solvency.scenarios.drivers import OwnRisk
from solvency.valuation.insurer import Insurer
from solvency.valuation.positions import Holding

# A fund's issuer is its manager, and a derivative's is the counterparty.
_COMPANIES = (Category.LISTED_EQUITY, Category.OTHER_EQUITY, Category.PARTICIPATION)
_DUST = 1e-9  # of the assets: what unit-linked policyholders leave of a holding


class NamedShares:
    """Large holdings are drawn one by one, and the small ones of each index as one pool.

    A pool's own return is lognormal with the variance of its members' weighted sum:
    (exp(σ²) − 1) Σ wᵢ².
    """

    def __init__(self, insurer: Insurer) -> None:
        self._drivers, terms = insurer.assumptions.drivers, insurer.assumptions.named_shares
        self._shares = [held for held in insurer.holdings if held.type.category in _COMPANIES]
        self._least = terms.large_share * insurer.totals.size
        amounts: dict[tuple[str, str], float] = defaultdict(float)
        for held in self._shares:
            if held.issuer.name and self._volatility(held):
                amounts[str(held.driver), held.issuer.key] += held.value
        sizes = {k: abs(v) for k, v in amounts.items() if abs(v) > _DUST * insurer.totals.size}
        ranked = sorted(sizes, key=lambda name: (-sizes[name], name))
        large = [name for name in ranked if sizes[name] > self._least][: terms.most]
        own = {name: OwnRisk(*name, self._drivers[name[0]].own_volatility) for name in large}
        for driver, names in grouped(ranked[len(large) :], lambda name: name[0]).items():
            total = math.fsum(sizes[name] for name in names)
            herfindahl = math.fsum((sizes[name] / total) ** 2 for name in names)
            variance = math.log1p(
                herfindahl * math.expm1(self._drivers[driver].own_volatility ** 2)
            )
            own |= dict.fromkeys(names, OwnRisk(driver, ("pool", driver), math.sqrt(variance)))
        self._keys = {name: repr((risk.driver, risk.issuer)) for name, risk in own.items()}
        self.risks = dict(sorted({self._keys[name]: risk for name, risk in own.items()}.items()))

    def price_key(self, held: Holding) -> str:
        driver = str(held.driver)
        if held.type.category not in _COMPANIES:
            return driver
        return self._keys.get((driver, held.issuer.key), driver)

    def notices(self) -> Iterator[Notice]:
        large = [h for h in self._shares if h.value > self._least and self._volatility(h)]
        if items := [held.item for held in large if self.price_key(held) in self.risks]:
            yield assumption(
                "With an issuer named, taken to be one company's shares, which have a risk of "
                f"their own beside the market's: {quoted(items)}. For an index fund, leave the "
                "issuer blank."
            )

    def _volatility(self, held: Holding) -> float:
        return self._drivers[held.driver].own_volatility if held.driver else 0.0

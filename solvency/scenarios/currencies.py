"""Each foreign currency's law against the reporting one, and whose interest rates it shares.

The log change of a currency against the euro is a sum of independent normal parts: one that goes
with shares, four that are common to currencies, and its own. A cross rate is the difference of two
such sums, so every reporting currency sees the same market.
"""

import math
from collections import Counter
from collections.abc import Iterator

from solvency.assumptions.overlay import NO_HISTORY, Overlay
from solvency.assumptions.schema import PriceDriver
from solvency.notices import Notice, assumption
from solvency.problems import joined
from solvency.scenarios.drivers import Exposures

_EURO, _SHARES = "EUR", 0
_Parts = dict[int | str, float]  # each part's size, by the common factor's number or the currency


class Currencies:
    def __init__(self, exposures: Exposures, overlay: Overlay) -> None:
        self._exposures, self._assumptions = exposures, overlay.assumptions
        self._terms = overlay.assumptions.exchange_rates
        anchors = self._terms.anchors if self._terms.by_history else {}
        self._anchors = {code: anchor for code, anchor in anchors.items() if anchor != "none"}
        self._is_fitted = self._terms.by_history and not overlay.is_set("drivers", "currency")
        self._crosses = {code: self._cross(code) for code in exposures.currencies}
        self.laws = {code: self._law(code) for code in exposures.currencies}
        paired = (key[1:] for key in overlay.places if key[0] == "correlations")
        self.gives_correlations = self._is_fitted and not any("currency" in pair for pair in paired)

    def rates_of(self, code: str) -> str:
        """The currency whose rate factors move this one's curve."""
        return self._anchors.get(code, code)

    def correlation(self, first: str, second: str) -> float:
        one, other = self._direction(first), self._direction(second)
        return math.fsum(size * other.get(part, 0.0) for part, size in one.items())

    def with_shares(self, code: str) -> float:
        return self._direction(code).get(_SHARES, 0.0)

    def key(self, code: str) -> str | None:
        """Where the assumptions hold a currency's size, unless that is under `drivers`."""
        if any(self.laws[code] is terms for terms in self._assumptions.drivers.values()):
            return None
        source = self._exposures.currency if code == _EURO else code
        if source in self._assumptions.pegs:
            return f"pegs.{source}"
        table = "anchors" if source in self._anchors else "currencies"
        return f"exchange_rates.{table}.{source}"

    def notices(self) -> Iterator[Notice]:
        exposures = self._exposures
        held = dict.fromkeys(key.currency for key in exposures.curves)
        sharing = Counter(map(self.rates_of, held))
        for code in held:
            if code in self._anchors and sharing[self._anchors[code]] > 1:
                yield assumption(
                    f"{code} is pegged to {self._anchors[code]}, so the simulation moves their "
                    "interest rates as one, and the peg does not break. To free the rates, set "
                    f'exchange_rates.anchors.{code} to "none".'
                )
        fitted = [code for code in exposures.currencies if self._is_fitted and self.key(code)]
        known = {_EURO, *self._assumptions.pegs, *self._anchors, *self._terms.currencies}
        if unknown := [
            code for code in (*fitted, exposures.currency) if fitted and code not in known
        ]:
            yield assumption(
                f"With no history of {joined(unknown)}, the simulation takes the volatility "
                f"against the euro as {self._terms.currencies[NO_HISTORY].volatility:.1%}, as in "
                "a volatile emerging market. For another figure, set "
                f"exchange_rates.currencies.{unknown[0]}.volatility."
            )

    def _law(self, code: str) -> PriceDriver:
        drivers, pegs = self._assumptions.drivers, {_EURO, *self._assumptions.pegs}
        if code.lower() in drivers:
            return drivers[code.lower()]
        if self._is_fitted or {code, self._exposures.currency} <= pegs:
            return PriceDriver(log_drift=0.0, volatility=math.hypot(*self._crosses[code].values()))
        return drivers["currency"]

    def _direction(self, code: str) -> _Parts:
        length = math.hypot(*self._crosses[code].values())
        return {part: size / length for part, size in self._crosses[code].items() if size}

    def _cross(self, code: str) -> _Parts:
        own, home = self._against_euro(code), self._against_euro(self._exposures.currency)
        return {part: own.get(part, 0.0) - home.get(part, 0.0) for part in own | home}

    def _against_euro(self, code: str) -> _Parts:
        if code == _EURO:
            return {}
        if code in self._assumptions.pegs:
            return {code: self._assumptions.pegs[code]}
        if code in self._anchors:
            return self._against_euro(self._anchors[code]) | {code: self._terms.peg_volatility}
        terms = self._terms.currencies.get(code, self._terms.currencies[NO_HISTORY])
        own = math.sqrt(max(1 - math.fsum(each**2 for each in terms.loadings), 0.0))
        parts: _Parts = dict(enumerate(terms.loadings))
        return {part: terms.volatility * size for part, size in (parts | {code: own}).items()}

"""The year-end law of spreads, downgrades and defaults."""

import math
from collections.abc import Callable, Container, Hashable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from solvency.arrays import Floats
from solvency.assumptions.schema import CreditModel
from solvency.inputs.ratings import RATED
from solvency.market.risks import Risk
from solvency.market.states import Debt, GovernmentDebt, Grade, Obligor
from solvency.scenarios import laws
from solvency.scenarios.drivers import Driver, Exposures
from solvency.scenarios.normal_table import NormalTable

Scores = Callable[[Hashable], Floats]  # of a driver or of an independent input

_SPREAD = Driver(Risk.SPREAD, "spread")
_DEFAULT = Driver(Risk.DEFAULT, "default")


class CreditStates(NamedTuple):
    """The fields of `MarketStates` with these names."""

    widenings: dict[Grade, Floats]
    spreads: dict[Debt, Floats]
    defaults: dict[Obligor | GovernmentDebt, Floats]


class CreditLaw:
    """Companies share one spread driver and one for their fortunes. Each large government has a
    driver of its own, which sets both its spread and its default, and the others share one."""

    def __init__(self, exposures: Exposures, credit: CreditModel) -> None:
        self._exposures, self._credit = exposures, credit
        asked = exposures.grades
        self._ratings = sorted(
            {debt.rating for debt in exposures.spreads}
            | {each.rating for each in asked if not each.is_government and each.rating is not None}
        )
        names = {debt.name for debt in exposures.governments}
        self._countries = {
            each: (each.country if each.country in names else "", widening)
            for each in asked
            if each.is_government and (widening := credit.governments.history(each.country)[1])
        }
        names |= {name for name, _ in self._countries.values()}
        self._governments = {
            name: Driver(Risk.GOVERNMENT, "government", name) for name in sorted(names)
        }
        debtors = sorted({debt.debtor for debt in exposures.spreads if debt.debtor})
        self._migrations = {debtor: self._migration(debtor) for debtor in debtors}
        named = (each.name for each in (*exposures.obligors, *debtors) if each.name)
        self.inputs: list[Hashable] = [("debtor", name) for name in dict.fromkeys(named)]
        self.drivers = [
            *([_SPREAD] if self._ratings else []),
            *([_DEFAULT] if exposures.obligors or debtors else []),
            *self._governments.values(),
        ]
        self.further_risks = {Risk.MIGRATION} if debtors else set()  # with no driver of their own

    def states(self, score: Scores, risks: Container[Risk]) -> CreditStates:
        found = CreditStates({}, {}, {})
        if Risk.SPREAD in risks and self._ratings:
            self._widen(found, score)
        if Risk.MIGRATION in risks:
            self._migrate(found, score)
        if Risk.DEFAULT in risks:
            self._default(found, score)
        if Risk.GOVERNMENT in risks:
            self._move_governments(found, score)
        return found

    def _widen(self, found: CreditStates, score: Scores) -> None:
        shock = _shock(score(_SPREAD), self._credit.spread_skew)
        sizes = {rating: self._credit.ratings[rating.key].widening for rating in self._ratings}
        for rating, size in sizes.items():
            found.widenings[Grade(False, rating)] = size * shock
        for debt in self._exposures.spreads:
            found.spreads[debt] = debt.scale * sizes[debt.rating] * shock

    def _migrate(self, found: CreditStates, score: Scores) -> None:
        gaps = {
            debtor: migration(self._distress(debtor, score) if debtor.name else score(_DEFAULT))
            for debtor, migration in self._migrations.items()
        }
        for debt in self._exposures.spreads:
            if debt.debtor:
                found.spreads[debt] = debt.scale * gaps[debt.debtor] + found.spreads.get(debt, 0.0)

    def _default(self, found: CreditStates, score: Scores) -> None:
        correlation = self._credit.default_correlation
        for obligor in self._exposures.obligors:
            chance = self._credit.ratings[obligor.rating.key].default_probability
            found.defaults[obligor] = (
                laws.defaulted(self._distress(obligor, score), chance)
                if obligor.name
                else laws.pool_default_rate(score(_DEFAULT), chance, correlation)
            )

    def _move_governments(self, found: CreditStates, score: Scores) -> None:
        skew, correlation = self._credit.governments.skew, self._credit.default_correlation
        scores = {name: score(driver) for name, driver in self._governments.items()}
        shocks = {name: _shock(own, skew) for name, own in scores.items()}
        for grade, (name, widening) in self._countries.items():
            found.widenings[grade] = widening * shocks[name]
        for debt in self._exposures.governments:
            found.spreads[debt] = debt.widening * shocks[debt.name]
            if chance := debt.default_probability:
                found.defaults[debt] = (
                    laws.defaulted(scores[debt.name], chance)
                    if debt.name
                    else laws.pool_default_rate(scores[""], chance, correlation)
                )

    def _distress(self, debtor: Obligor, score: Scores) -> Floats:
        """√ρ Z + √(1 − ρ) ε."""
        correlation = self._credit.default_correlation
        own = math.sqrt(1 - correlation) * score(("debtor", debtor.name))
        return own + math.sqrt(correlation) * score(_DEFAULT)

    def _migration(self, debtor: Obligor) -> Callable[[Floats], Floats]:
        """The new rating's usual spread less the old one's: a named debtor's from its distress,
        and the mean of a pool's survivors from the common score."""
        ratings, key = self._credit.ratings, debtor.rating.key
        chances = np.array([self._credit.transitions[key].get(end.key, 0.0) for end in RATED])
        chances[debtor.rating] = 1 - chances.sum() - ratings[key].default_probability
        # The chance of ending worse than each rating, which for the last is that of default.
        worse = np.clip(1 - np.cumsum(chances), 0.0, 1.0)
        gaps = np.array([ratings[end.key].spread - ratings[key].spread for end in RATED])
        if debtor.name:  # one that defaults loses its loss given default, and no more
            return partial(_in_band, -ndtri(worse), np.append(gaps, 0.0))

        def mean_gap(scores: Floats) -> Floats:
            correlation = self._credit.default_correlation
            beyond = np.array([laws.pool_default_rate(scores, p, correlation) for p in worse])
            shares = -np.diff(beyond, axis=0, prepend=1.0)
            return np.asarray(gaps @ shares / np.maximum(1 - beyond[-1], 1e-12))

        return NormalTable.of(mean_gap, points=1025)


def _in_band(thresholds: Floats, values: Floats, scores: Floats) -> Floats:
    return values.take(np.searchsorted(thresholds, scores))


def _shock(scores: Floats, skew: float) -> Floats:
    return np.asarray(laws.skewed(scores[None, :], [laws.Skewed.shock(skew)])[0])

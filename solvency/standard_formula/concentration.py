"""Market risk concentration (Art. 182-187)."""

import math
from typing import NamedTuple

import numpy as np

from solvency.arrays import Floats, sums
from solvency.inputs.ratings import Rating
from solvency.law.rulebook import Rulebook
from solvency.problems import Notes, quoted
from solvency.standard_formula import classes
from solvency.standard_formula.results import NOTHING, Input, Working
from solvency.valuation.holdings import Holding
from solvency.valuation.mapping import issuer_key
from solvency.valuation.portfolio import Portfolio

# Art. 184(2): what the default module covers, tax and intangibles.
_OUTSIDE = {
    "cash",
    "mortgage",
    "reinsurance recoverable",
    "receivable",
    "call option",
    "put option",
    "deferred tax asset",
    "intangible",
}


class _Name(NamedTuple):
    issuer: str
    table: str  # of thresholds and factors


class Concentration:
    def __init__(self, portfolio: Portfolio, rules: Rulebook, notes: Notes) -> None:
        self._rules = rules
        assets = [
            held
            for held in classes.own_assets(portfolio)
            if held.terms.type.name not in _OUTSIDE and not classes.is_in_default(held.terms, rules)
        ]
        owners = np.array([held.owner for held in assets], np.intp)
        self._assets = sums(owners, [held.value for held in assets], len(portfolio.sheet.positions))
        charged = [held for held in assets if held.terms.driver or classes.debt_class(held)]
        named = [held for held in charged if issuer_key(held.terms.issuer)]
        names: dict[_Name, int] = {}
        self._rows = np.array(
            [names.setdefault(_name(held), len(names)) for held in named], np.intp
        )
        self._names = list(names)
        self._labels = {_name(held): str(held.terms.issuer) for held in named}
        self._owners = np.array([held.owner for held in named], np.intp)
        self._values = np.array([held.value for held in named])
        self._steps = np.array([self._step(classes.as_rated(held, rules)) for held in named])
        self._least_threshold = rules.least("concentration.", ".threshold")
        least = self._least_threshold * self._assets.sum()
        if items := [h.terms.item for h in charged if not h.terms.issuer and h.value > least]:
            notes.assume(f"With no issuer named, no concentration is charged on {quoted(items)}.")

    def working(self, scales: Floats) -> Working:
        if not self._names:
            return NOTHING
        assets, count = float(self._assets @ scales), len(self._names)
        values = self._values * scales[self._owners]
        exposures, long = sums(self._rows, values, count), np.maximum(values, 0.0)
        moments, sizes = sums(self._rows, long * self._steps, count), sums(self._rows, long, count)
        charges = {}
        for row in np.flatnonzero(exposures > max(assets * self._least_threshold, 0.0)).tolist():
            name = self._names[row]
            step = math.ceil(moments[row] / sizes[row] - 1e-9)
            prefix = f"concentration.{name.table}"
            prefix += "" if name.table == classes.PROPERTY else f".step_{step}"
            excess = float(exposures[row]) - self._rules[f"{prefix}.threshold"] * assets
            if excess > 0 and (factor := self._rules[f"{prefix}.factor"]):
                charges[name] = factor * excess
        inputs = [Input("Assets in the calculation base", assets)]
        largest = sorted(charges, key=lambda name: -charges[name])
        inputs += [Input(f"Charge on {self._labels[name]}", charges[name]) for name in largest]
        return Working(math.hypot(*charges.values()), tuple(inputs))

    def _step(self, held: Holding) -> float:
        if held.stated_rating not in (None, Rating.UNRATED):
            return float(held.stated_rating or 0)
        is_bank = held.terms.type.name == "deposit"
        return self._rules[f"concentration.unrated{'_bank' if is_bank else ''}_step"]


def _name(held: Holding) -> _Name:
    debt = classes.debt_class(held)
    if held.terms.driver == classes.PROPERTY:
        table = classes.PROPERTY
    else:
        table = debt[0] if debt and debt[0] in ("covered_bond", "sovereign") else "standard"
    return _Name(issuer_key(held.terms.issuer), table)

"""Market risk concentration (Art. 182-187)."""

import math
from typing import NamedTuple

import numpy as np

from solvency.arrays import Floats, sums
from solvency.inputs.ratings import Rating
from solvency.inputs.types import Category
from solvency.law.rulebook import Rulebook
from solvency.notices import assumption
from solvency.problems import quoted
from solvency.standard_formula import classes
from solvency.standard_formula.results import NOTHING, Input, Working
from solvency.valuation.insurer import Insurer
from solvency.valuation.positions import Holding

# Art. 184(2): what the default module covers, tax and intangibles.
_OUTSIDE = (*classes.TYPE_1, *classes.TYPE_2, Category.UNSHOCKED, Category.INTANGIBLE)


class _Name(NamedTuple):
    issuer: str
    table: str  # of thresholds and factors


class Concentration:
    def __init__(self, insurer: Insurer, rules: Rulebook) -> None:
        self._rules = rules
        assets = {
            index: held
            for index, held in insurer.own_assets.items()
            if held.type.category not in _OUTSIDE and not classes.is_in_default(held, rules)
        }
        self._assets = np.zeros(len(insurer.holdings))
        self._assets[list(assets)] = [held.value for held in assets.values()]
        charged = {i: h for i, h in assets.items() if h.driver or classes.debt_class(h, rules)}
        named = {index: held for index, held in charged.items() if held.issuer.key}
        found = [self._name(held) for held in named.values()]
        self._labels = {name: h.issuer.name for name, h in zip(found, named.values(), strict=True)}
        self._names = list(self._labels)
        rows = {name: row for row, name in enumerate(self._names)}
        self._rows = np.array([rows[name] for name in found], np.intp)
        self._named = np.array(list(named), np.intp)
        self._steps = np.array([self._step(held) for held in named.values()])
        self._least_threshold = rules.least("concentration.", ".threshold")
        least = self._least_threshold * self._assets.sum()
        items = [h.item for h in charged.values() if not h.issuer.name and h.value > least]
        text = f"With no issuer named, no concentration is charged on {quoted(items)}."
        self._notices = (assumption(text),) if items else ()

    def working(self, scales: Floats) -> Working:
        """With each holding times its scale."""
        if not self._names:
            return NOTHING.noting(*self._notices)
        assets, count = float(self._assets @ scales), len(self._names)
        values = (self._assets * scales)[self._named]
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
        return Working(math.hypot(*charges.values()), tuple(inputs), notices=self._notices)

    def _step(self, held: Holding) -> float:
        if (rating := classes.legal_rating(held, self._rules)) is not Rating.UNRATED:
            return float(rating)
        is_bank = held.type.category is Category.DEPOSIT
        return self._rules[f"concentration.unrated{'_bank' if is_bank else ''}_step"]

    def _name(self, held: Holding) -> _Name:
        if held.driver and classes.price_class(held, set()) == classes.PROPERTY:
            return _Name(held.issuer.key, classes.PROPERTY)
        table, _ = classes.debt_class(held, self._rules) or ("", None)
        return _Name(
            held.issuer.key, table if table in ("covered_bond", "sovereign") else "standard"
        )

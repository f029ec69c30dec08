"""Market risk concentration (Art. 182-187)."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solvency.arrays import Floats, sums
from solvency.inputs.legal import UNLISTED_AUTHORITY
from solvency.inputs.ratings import Rating
from solvency.inputs.types import Category, Credit
from solvency.law.rulebook import Rulebook
from solvency.notices import assumption
from solvency.problems import quoted
from solvency.standard_formula import classes
from solvency.standard_formula.credit_scope import CreditScope, is_covered
from solvency.standard_formula.results import NOTHING, Input, Working
from solvency.standard_formula.trace import NamePart, NameRow
from solvency.valuation.insurer import Insurer
from solvency.valuation.positions import Holding, PublicStatus, issuer_key

_OUTSIDE = (Category.UNSHOCKED, Category.INTANGIBLE)  # Art. 184(2), beside the default module's
_COVERED = "covered_bond"


class _Name(NamedTuple):
    issuer: str
    table: str  # of thresholds and factors


class Concentration:
    """`kept` is the share of each holding that is not deducted from own funds."""

    def __init__(self, insurer: Insurer, rules: Rulebook, kept: Floats) -> None:
        self._rules, self._scope = rules, CreditScope(insurer, rules)
        assets = {
            index: held
            for index, held in insurer.lent.items()
            if held.type.category not in _OUTSIDE and not self._scope.default_type(held)
        }
        self._values = np.zeros(len(insurer.holdings))
        self._values[list(assets)] = [held.value for held in assets.values()]
        self._values *= kept
        self._base = self._values.copy()
        if short := [index for index, held in assets.items() if held.driver and held.value < 0]:
            self._base[short] *= rules["concentration.short_equity_weight"]
        charged = {i: h for i, h in assets.items() if h.driver or self._scope.debt(h)}
        labels = _labels(charged)
        self._items = [charged[index].item for index in labels]
        found = [_Name(issuer_key(label), self._table(charged[i])) for i, label in labels.items()]
        self._labels = dict(zip(found, labels.values(), strict=True))
        self._names = list(self._labels)
        rows = {name: row for row, name in enumerate(self._names)}
        self._rows = np.array([rows[name] for name in found], np.intp)
        self._named = np.array(list(labels), np.intp)
        self._steps = np.array([self._step(charged[index]) for index in labels])
        self._least_threshold = rules.least("concentration.", ".threshold")
        least = self._least_threshold * self._base.sum()
        items = [h.item for i, h in charged.items() if i not in labels and self._values[i] > least]
        text = f"With no issuer named, no concentration is charged on {quoted(items)}."
        self._notices = (assumption(text),) if items else ()

    def working(self, scales: Floats) -> Working:
        """With each holding times its scale."""
        if not self._names:
            return NOTHING.noting(*self._notices)
        base = self.base(scales)
        charges = [
            (charge, row.name)
            for row in self.rows(scales, above=max(base * self._least_threshold, 0.0))
            if (charge := row.factor * (row.exposure - row.threshold * base)) > 0
        ]
        inputs = [Input("Assets in the calculation base", base)]
        inputs += [Input(f"Charge on {name}", each) for each, name in sorted(charges, reverse=True)]
        amount = math.hypot(*(charge for charge, _ in charges))
        return Working(amount, tuple(inputs), notices=self._notices)

    def base(self, scales: Floats) -> float:
        return float(self._base @ scales)

    def rows(self, scales: Floats, above: float = 0.0) -> Iterator[NameRow]:
        """The names whose exposure is above an amount."""
        values, count = (self._values * scales)[self._named], len(self._names)
        exposures, long = sums(self._rows, values, count), np.maximum(values, 0.0)
        moments, sizes = sums(self._rows, long * self._steps, count), sums(self._rows, long, count)
        for row in np.flatnonzero(exposures > above).tolist():
            name, step = self._names[row], math.ceil(moments[row] / sizes[row] - 1e-9)
            is_building = name.table == classes.PROPERTY
            table = "standard" if name.table == _COVERED and step > Rating.AA else name.table
            prefix = f"concentration.{table}" + ("" if is_building else f".step_{step}")
            yield NameRow(
                self._labels[name],
                name.table,
                float(exposures[row]),
                None if is_building else step,
                self._rules[f"{prefix}.threshold"],
                self._rules[f"{prefix}.factor"],
            )

    def parts(self) -> Iterator[NamePart]:
        """The holdings behind the names."""
        values, names = self._values[self._named].tolist(), (self._names[r] for r in self._rows)
        for item, name, value, step in zip(self._items, names, values, self._steps, strict=True):
            own = None if name.table == classes.PROPERTY else float(step)
            yield NamePart(item, self._labels[name], name.table, value, own)

    def _step(self, held: Holding) -> float:
        if held.issuer.standing is PublicStatus.AUTHORITY:
            return self._rules["concentration.unlisted_authority_step"]
        if (rating := classes.legal_rating(held, self._rules)) is not Rating.UNRATED:
            return float(rating)
        if (ratio := held.issuer.solvency_ratio) is not None:
            return classes.by_solvency_ratio("concentration.insurer_step", ratio, self._rules)
        is_bank = held.type.category is Category.DEPOSIT
        return self._rules[f"concentration.unrated{'_bank' if is_bank else ''}_step"]

    def _table(self, held: Holding) -> str:
        if held.driver and classes.price_class(held, set()) == classes.PROPERTY:
            return classes.PROPERTY
        if is_covered(held):
            return _COVERED  # a name of their own at any rating (Art. 187(1); EIOPA Q&A 1506)
        debt = self._scope.debt(held)
        return "sovereign" if debt and debt.table == "sovereign" else "standard"


def _labels(holdings: dict[int, Holding]) -> dict[int, str]:
    """Of those that have a name. A state is one, whether or not each row spells it out."""
    states = {
        index: held.issuer
        for index, held in holdings.items()
        if held.type.credit is Credit.SOVEREIGN and held.legal_class != UNLISTED_AUTHORITY
        if held.issuer.country
    }
    spelt = {issuer.country: issuer.name for issuer in reversed(states.values()) if issuer.name}
    found = {
        index: issuer.name or spelt.get(issuer.country, f"The government of {issuer.country}")
        for index, issuer in states.items()
    }
    return {i: name for i, held in holdings.items() if (name := found.get(i, held.issuer.name))}

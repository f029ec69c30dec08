"""Limits on what the types hold, and the prudent ones that apply where the user sets none.

Types are traded pro rata, so an issuer's or a rating's amount is linear in the mix.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from solvency.analyses.optimise.limits import ISSUER, SUB_INVESTMENT_GRADE, Limits
from solvency.analyses.stress.language import BONDS
from solvency.analyses.stress.outcomes import Blender
from solvency.arrays import Floats
from solvency.assumptions.overlay import key_of
from solvency.inputs.ratings import Rating
from solvency.inputs.types import Credit
from solvency.notices import Notice, assumption
from solvency.problems import joined
from solvency.valuation.implied_ratings import ImpliedRatings
from solvency.valuation.positions import Holding

_DUST = 1e-9  # of the investments


class Ceiling(NamedTuple):
    """A mix keeps it if `weights @ mix <= most`."""

    weights: Floats
    most: float
    name: str  # to follow "held back by"
    place: str | None = None  # where the user set it; a prudent one has none, and gives way


class _Amount(NamedTuple):
    """As a share of the investments: `weights @ mix + fixed`."""

    weights: Floats
    fixed: float = 0.0

    def at(self, shares: Floats) -> float:
        return float(self.weights @ shares) + self.fixed

    def less(self, times: float, other: "_Amount") -> "_Amount":
        return _Amount(self.weights - times * other.weights, self.fixed - times * other.fixed)

    def at_most(self, share: float, name: str, place: str | None = None) -> Ceiling:
        return Ceiling(self.weights, share - self.fixed, name, place)


class Ceilings:
    def __init__(self, blender: Blender, limits: Limits) -> None:
        self._blender, self._limits, self._today = blender, limits, blender.today
        self._terms = blender.base.assumptions.prudence
        self._listed: list[str] = []
        self.all = [*self._on_issuers(), *self._on_weak_credit(), *self._on_types()]

    def notices(self) -> Iterator[Notice]:
        if self._listed:
            yield assumption(
                f"Where you set no limit, prudent ones apply: {'; '.join(self._listed)}. Set your "
                "own with --limit, or change those under prudence in the assumptions."
            )

    def _on_types(self) -> Iterator[Ceiling]:
        terms, count = self._terms, len(self._today)
        for index, kind in enumerate(self._blender.types if terms.apply else ()):
            stated, held = self._limits.stated.get((kind,), ()), float(self._today[index])
            unit, key = np.eye(count)[index], key_of(kind.name)
            if "maximum" not in stated and (most := terms.maximum.get(key, 1.0)) < 1:
                size = _size(max(most, held), held)
                self._listed.append(f"at most {size} in {kind.name}")
                yield Ceiling(
                    unit, max(most, held), f"the prudent maximum of {size} in {kind.name}"
                )
            if "minimum" not in stated and (least := min(terms.minimum.get(key, 0.0), held)) > 0:
                size = _size(least, held)
                self._listed.append(f"at least {size} in {kind.name}")
                yield Ceiling(-unit, -least, f"the prudent minimum of {size} in {kind.name}")

    def _on_weak_credit(self) -> Iterator[Ceiling]:
        insurer, what = self._blender.engine.insurer, "sub-investment-grade credit"
        values, implied = (
            np.zeros(len(insurer.holdings)),
            ImpliedRatings(insurer.assumptions.credit),
        )
        for index, held in insurer.own_assets.items():
            values[index] = held.value * _is_sub_investment_grade(held, implied)
        (amount,) = self._amounts(lambda scales: np.array([values @ scales]))
        if own := self._limits.ceilings.get(SUB_INVESTMENT_GRADE):
            yield amount.at_most(own[0], f"the maximum of {_size(own[0])} in {what}", own[1])
        elif self._terms.apply and self._terms.sub_investment_grade < 1 and amount.weights.any():
            today = amount.at(self._today)
            most = max(self._terms.sub_investment_grade, today)
            self._listed.append(f"at most {_size(most, today)} in {what}, with unrated bonds")
            yield amount.at_most(most, f"the prudent maximum of {_size(most, today)} in {what}")

    def _on_issuers(self) -> Iterator[Ceiling]:
        own = self._limits.ceilings.get(ISSUER)
        if not own and not (self._terms.apply and self._terms.concentration):
            return
        concentration, insurer = (
            self._blender.calculator.concentration,
            self._blender.engine.insurer,
        )
        every = concentration.rows(np.ones(len(insurer.holdings)))
        names = [row for row in every if row.factor > 0]  # Art. 187(4) spares the best states

        def exposures(scales: Floats) -> Floats:
            found = {row[:2]: row.exposure for row in concentration.rows(scales)}
            return np.array([concentration.base(scales), *(found.get(n[:2], 0.0) for n in names)])

        base, *amounts = self._amounts(exposures)
        found = []
        for row, amount in zip(names, amounts, strict=True):
            kinds = [k.name for k, w in zip(self._blender.types, amount.weights, strict=True) if w]
            if not kinds:
                continue
            name = f'"{row.name}" (which grows with {joined(kinds)})'
            if own:
                found.append(
                    amount.at_most(own[0], f"the maximum of {_size(own[0])} in {name}", own[1])
                )
            elif (today := amount.at(self._today)) > row.threshold * base.at(self._today):
                text = f"today's holding of {name}, as it is above its concentration threshold"
                found.append(amount.at_most(today, text))
            else:
                over = amount.less(row.threshold, base)
                text = f"the concentration threshold of {_size(row.threshold)} for {name}"
                found.append(over.at_most(0.0, text))
        if found and not own:
            self._listed.append("no named issuer is bought above its concentration threshold")
        yield from _tightest(found)

    def _amounts(self, of: Callable[[Floats], Floats]) -> list[_Amount]:
        """From a function that is linear in the scales of the holdings."""
        blender, count = self._blender, len(self._today)
        owners = blender.engine.insurer.owners
        fixed, *units = (
            of(blender.scales(mix)[owners]) / blender.investments
            for mix in (np.zeros(count), *np.eye(count))
        )
        weights = np.array(units) - fixed
        weights[np.abs(weights) < _DUST] = 0.0
        return list(map(_Amount, weights.T, fixed.tolist()))


def _is_sub_investment_grade(held: Holding, implied: ImpliedRatings) -> bool:
    """Loans and mortgages seldom have a rating, and have limits of their own."""
    rating = held.issuer.rating if held.rating is None else held.rating
    if rating is None or not held.type.has_spread:
        return False
    if held.type.credit is not Credit.SOVEREIGN:
        if rating is Rating.UNRATED and held.type in BONDS:
            return True
        rating = implied.for_default(rating, implied.spread(held))
    return Rating.BBB < rating < Rating.UNRATED


def _tightest(ceilings: list[Ceiling]) -> list[Ceiling]:
    """Without those that another implies, which leaves a few of an asset list's thousands."""
    kept: list[Ceiling] = []
    for each in sorted(ceilings, key=lambda c: (c.most, -math.fsum(c.weights))):
        if not any((other.weights >= each.weights).all() for other in kept):
            kept.append(each)
    return kept


def _size(share: float, today: float | None = None) -> str:
    return f"today's {100 * share:.3g}%" if share == today else f"{100 * share:.4g}%"

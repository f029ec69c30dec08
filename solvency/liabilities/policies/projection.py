"""The cash flows of model points, at best estimate and under each life shock.

Points are taken in chunks of one product and of similar terms, so memory does not grow with
their number. A flow's column is the number of months from today at which it falls due.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from solvency.arrays import Floats, Indices
from solvency.assumptions.schema import PolicyTerms
from solvency.inputs.policies import OLDEST, PRODUCTS, Points, PolicyBook
from solvency.liabilities.policies.decrements import (
    BASE,
    Decrements,
    LifeShocks,
    Survival,
    survival,
)
from solvency.liabilities.policies.surrender import SurrenderValues

MONTHS = 12 * (OLDEST + 1) + 1  # the dates on which anything can fall due
PARTS = ("benefits", "expenses", "commission", "premiums")  # the last is income
MASS_LAPSE, EXPENSE = "mass lapse", "expense"

_CELLS = 32_768  # points times months in a chunk, whose arrays then stay in the processor's cache


@dataclass(eq=False)
class Projected:
    """The policies of one row of the balance sheet, in the unit of their own amounts."""

    parts: Floats = field(default_factory=lambda: np.zeros((len(PARTS), MONTHS)))  # all positive
    changes: dict[str, Floats] = field(default_factory=dict)  # of the net outgo, by scenario
    capital_at_risk: float = 0.0
    expected_profit: float = 0.0

    @property
    def outgo(self) -> Floats:
        """Net of premiums."""
        return np.asarray(self.parts[:-1].sum(axis=0) - self.parts[-1])


class Projection(NamedTuple):
    by_item: tuple[Projected, ...]
    values: Floats  # each point's best estimate


class _Basis(NamedTuple):
    terms: PolicyTerms
    decrements: Decrements
    surrender: SurrenderValues


def project(
    book: PolicyBook,
    terms: PolicyTerms,
    discount: Floats,
    shocks: LifeShocks | None,
    improved_for: int = 0,
) -> Projection:
    """`discount` has the factors of each item and month. They decide who loses by a shock."""
    basis = _Basis(
        terms,
        Decrements(book.mortality, book.lapses, improved_for, shocks),
        SurrenderValues(book.mortality, terms.surrender),
    )
    found = Projection(tuple(Projected() for _ in book.items), np.zeros(len(book.points.age)))
    for chosen, months in _chunks(book):
        points = book.points.at(chosen)
        owner = int(points.owner[0])
        chunk = _Chunk(points, months, basis, discount[owner, :months])
        found.values[chosen] = chunk.values * points.number
        chunk.add_to(found.by_item[owner], shocks)
    return found


def _chunks(book: PolicyBook) -> Iterator[tuple[Indices, int]]:
    """Points of one item and product, and the number of dates that the longest of them needs."""
    points = book.points
    to_the_end = 12 * (book.mortality.oldest[points.sex] + 1) - points.age
    dates = np.minimum(points.term - points.elapsed, to_the_end) + 1
    kind = points.owner * len(PRODUCTS) + points.product
    order = np.lexsort((-dates, kind))
    for group in np.split(order, np.flatnonzero(np.diff(kind[order])) + 1):
        start = 0
        while start < len(group):
            months = int(dates[group[start]])
            end = start + _CELLS // months
            yield group[start:end], months
            start = end


class _Chunk:
    """Arrays are by point and month, and for one policy."""

    def __init__(self, points: Points, months: int, basis: _Basis, discount: Floats) -> None:
        self._points, self._basis, self._discount = points, basis, discount
        self._product = PRODUCTS[int(points.product[0])]
        self._years = np.arange(months) / 12
        self._time = basis.decrements.timeline(points, months)
        self._dying = basis.decrements.deaths[BASE].take(self._time.death_cell)
        self._lapsing = basis.decrements.lapses[BASE].take(self._time.lapse_cell)
        self._surrender: Floats | None = None
        if self._product.has_surrender_value and basis.terms.surrender.rule != "none":
            self._surrender = basis.surrender.of(points, months + 1)
        self._premiums = self._instalments(points.premium, 0, points.premium_term)
        self._in_advance, self._in_arrears = self._on_survival()
        self._expenses = self._costs(1.0, 0.0)
        rates, is_first = basis.terms.commission, self._time.since_issue < 12
        self._commission = self._premiums * np.where(is_first, rates.first_year, rates.renewal)
        self._lives = survival(self._dying, self._lapsing)
        self._benefits = self._paid_out(self._lives, self._lapsing)
        self._running = self._expenses + self._commission - self._premiums
        self._outgo = self._benefits + self._lives.in_force * self._running
        self.values = self._worth(self._outgo)

    def add_to(self, total: Projected, shocks: LifeShocks | None) -> None:
        points, months, in_force = self._points, len(self._years), self._lives.in_force
        total.parts[0, :months] += np.einsum("p,pm->m", points.number, self._benefits)
        for row, part in enumerate((self._expenses, self._commission, self._premiums), 1):
            total.parts[row, :months] += np.einsum("p,pm,pm->m", points.number, in_force, part)
        if self._product.pays_on_death:  # Art. 251(1)(e)
            is_on_risk = self._time.is_covered[:, 0]
            at_risk = np.maximum(points.benefit - self.values, 0.0) * is_on_risk
            total.capital_at_risk += float((points.number * at_risk).sum())
        if self._product.can_lapse:
            strain = np.maximum(self._surrender_today() - self.values, 0.0)
            is_paying = self._premiums.any(axis=1)
            total.expected_profit += float((points.number * strain * is_paying).sum())
        for scenario, change in self._changes(shocks) if shocks else ():
            # Art. 140 alone applies to all policies, whether they lose by it or not.
            counts = points.number * (scenario == EXPENSE or self._worth(change) > 0)
            flows = total.changes.setdefault(scenario, np.zeros(MONTHS))
            flows[:months] += np.einsum("p,pm->m", counts, change)

    def _changes(self, shocks: LifeShocks) -> Iterator[tuple[str, Floats]]:
        """What each scenario adds to the net outgo."""
        tables = self._basis.decrements
        for scenario, rates in tables.deaths.items():
            if scenario != BASE:
                yield scenario, self._change(rates.take(self._time.death_cell), self._lapsing)
        lapses = self._lapsing.any()
        for scenario, rates in tables.lapses.items():
            if scenario != BASE and lapses:
                yield scenario, self._change(self._dying, rates.take(self._time.lapse_cell))
            elif scenario != BASE:
                yield scenario, np.zeros_like(self._outgo)
        dearer = self._costs(1 + shocks.expense, shocks.expense_inflation)
        yield EXPENSE, self._lives.in_force * (dearer - self._expenses)
        if self._product.can_lapse:
            leaving = -shocks.mass_lapse * self._outgo
            leaving[:, 0] += shocks.mass_lapse * self._surrender_today()
            yield MASS_LAPSE, leaving

    def _change(self, dying: Floats, lapsing: Floats) -> Floats:
        lives = survival(dying, lapsing)
        outgo = self._paid_out(lives, lapsing)
        outgo += lives.in_force * self._running
        outgo -= self._outgo
        return outgo

    def _worth(self, flows: Floats) -> Floats:
        return np.asarray(np.einsum("pm,m->p", flows, self._discount))

    def _surrender_today(self) -> Floats | float:
        if self._surrender is None:
            return 0.0
        return np.asarray(self._surrender[:, 0] * (self._points.elapsed > 0))

    def _instalments(
        self, yearly: Floats, start: Indices | int, end: Indices, lag: int = 0
    ) -> Floats:
        """Of a yearly amount that runs between two times. A lag of 1 ends each period with it."""
        time, interval = self._time, self._points.interval[:, None]
        first = np.reshape(start, (-1, 1))
        is_due = time.is_covered & (time.since_issue >= first) & (time.since_issue < end[:, None])
        if (interval > 1).any():
            is_due &= (time.since_issue - first + lag) % interval == 0
        return np.asarray(is_due * (yearly[:, None] * interval / 12))

    def _on_survival(self) -> tuple[Floats | None, Floats | None]:
        """The benefits of those who are alive at a month's start, and at its end."""
        points = self._points
        if self._product.pays_at_maturity:
            is_due = self._time.since_issue == points.term[:, None]
            return is_due * points.benefit[:, None], None
        if self._product.pays_on_death:
            return None, None
        lag = int(self._basis.terms.annuities == "in arrears")
        annuity = self._instalments(points.benefit, points.deferment, points.term, lag)
        return (None, annuity) if lag else (annuity, None)

    def _costs(self, level: float, more_inflation: float) -> Floats:
        terms, time = self._basis.terms.expenses, self._time
        upkeep = terms.yearly / 12 * (1 + terms.inflation + more_inflation) ** self._years
        costs = time.is_covered * (level * upkeep)
        if terms.initial:
            costs += (time.since_issue == 0) * (level * terms.initial)
        if terms.of_premium:
            costs += self._premiums * (
                level * terms.of_premium * (1 + more_inflation) ** self._years
            )
        return np.asarray(costs)

    def _paid_out(self, lives: Survival, lapsing: Floats) -> Floats:
        """All benefits. Nobody is covered in the last month, so none falls beyond it."""
        claims = lives.deaths * (self._points.benefit[:, None] * self._product.pays_on_death)
        if self._surrender is not None:
            claims += lives.survivors * lapsing * self._surrender[:, 1:]
        paid = (
            claims if self._basis.terms.claims == "start of month" else np.roll(claims, 1, axis=1)
        )
        if self._in_advance is not None:
            paid += lives.in_force * self._in_advance
        if self._in_arrears is not None:
            paid[:, 1:] += (lives.survivors * self._in_arrears)[:, :-1]
        return paid

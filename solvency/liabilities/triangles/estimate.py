"""A triangle's reserve, its errors and its payments."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solvency.arrays import Floats, Indices
from solvency.inputs.triangles import (
    BORNHUETTER_FERGUSON,
    CHAIN_LADDER,
    PAID,
    ClaimAmounts,
    Selection,
    Triangle,
)
from solvency.instruments.legs import Payments
from solvency.liabilities.triangles.development import (
    NO_DATA,
    Development,
    NoEstimate,
    development_of,
    tail_shares,
)
from solvency.liabilities.triangles.errors import Errors, standard_errors


class Ladder(NamedTuple):
    """The chain ladder on paid or on incurred claims."""

    amounts: Floats  # cumulative, (origins, developments); NaN is not known
    reached: Indices  # each origin's latest development
    latest: Floats
    development: Development
    projected: Floats  # as `amounts`, from the latest on

    @property
    def ultimates(self) -> Floats:
        return np.asarray(self.projected[:, -1] * self.development.factors[-1])

    def errors(self, horizon: int) -> Errors:
        return standard_errors(self.projected, self.reached, self.development, horizon)


def ladder_of(triangle: Triangle, given: ClaimAmounts, selection: Selection) -> Ladder:
    """Raises NoEstimate."""
    amounts = np.array(given, np.float64)
    reached = amounts.shape[1] - 1 - np.argmin(np.isnan(amounts[:, ::-1]), axis=1)
    latest = amounts[np.arange(len(amounts)), reached]
    development = development_of(amounts, selection, triangle.steps_a_year)
    for step, source in enumerate(development.sources[:-1]):
        is_unknown = source == NO_DATA and development.from_nil[:, step].any()
        if development.factors[step] <= 0 or (is_unknown and latest[reached <= step].any()):
            name = triangle.development_name(step)
            raise NoEstimate(
                f"has no factor from development {name}, as its claims there, or at the next, add "
                f"up to nil or less. Set that factor, as in {name}=1.1."
            )
    growth = development.to_ultimate
    projected = (latest * growth[reached])[:, None] / growth
    return Ladder(amounts, reached, latest, development, projected)


class Prior(NamedTuple):
    """Bornhuetter-Ferguson: the premium times a loss ratio stands for what has yet to develop."""

    loss_ratio: float
    expected: Floats
    ultimates: Floats


def _prior(triangle: Triangle, ladder: Ladder) -> Prior | None:
    """With no loss ratio given, Cape Cod's: the claims so far over the premium used up so far."""
    if triangle.premiums is None or None in triangle.premiums:
        return None
    premiums = np.array(triangle.premiums, np.float64)
    developed = ladder.development.developed[ladder.reached]
    ratio, used = triangle.selection.loss_ratio, float(premiums @ developed)
    if ratio is None:
        if used <= 0:
            return None
        ratio = float(ladder.latest.sum()) / used
    return Prior(ratio, ratio * premiums, ladder.latest + ratio * premiums * (1 - developed))


@dataclass(frozen=True, eq=False)
class ClaimsReserve:
    """Undiscounted, and gross or net as its triangle is. The errors are the chain ladder's."""

    triangle: Triangle
    ladder: Ladder  # on the claims that were chosen
    paid: Ladder | None  # None where only incurred claims are given
    prior: Prior | None  # None without every origin's premium
    ultimate_errors: Errors  # Mack's
    one_year_errors: Errors  # Merz and Wüthrich's

    @property
    def settled(self) -> Floats:
        """What the reserve comes on top of."""
        return (self.paid or self.ladder).latest

    @property
    def by_method(self) -> dict[str, Floats]:
        """Each origin's reserve."""
        found = {CHAIN_LADDER: self.ladder.ultimates - self.settled}
        if self.prior:
            found[BORNHUETTER_FERGUSON] = self.prior.ultimates - self.settled
        return found

    @cached_property
    def by_origin(self) -> Floats:
        return self.by_method[self.triangle.selection.method]

    @cached_property
    def amount(self) -> float:
        return float(self.by_origin.sum())

    @property
    def ultimates(self) -> Floats:
        return self.settled + self.by_origin

    @cached_property
    def payments(self) -> Payments:
        """By the pattern of paid claims, each in the middle of its period. They add up to it."""
        paid, steps = self.paid or self.ladder, self.triangle.steps_a_year
        developed = paid.development.developed
        tail = (1 - developed[-1]) * tail_shares(paid.development.fading, steps)
        pattern = np.append(np.diff(developed), tail if tail.any() else [])
        if paid is not self.ladder:  # recoveries that offset payments would magnify both
            pattern = np.maximum(pattern, 0.0)
        amounts = np.zeros(len(pattern))
        for reserve, reached in zip(self.by_origin.tolist(), paid.reached.tolist(), strict=True):
            shares = pattern[reached:]
            if abs(left := shares.sum()) > 1e-12:
                amounts[: len(shares)] += reserve / left * shares
            else:
                amounts[0] += reserve
        due = np.flatnonzero(amounts)
        return Payments((due + 0.5) / steps, amounts[due])

    @property
    def yearly_payments(self) -> Floats:
        return np.asarray(np.bincount(self.payments.years.astype(np.intp), self.payments.amounts))

    @property
    def mean_term(self) -> float | None:
        """Of the payments, in years."""
        years, amounts = self.payments
        return float(years @ amounts) / self.amount if self.amount > 0 else None


def reserve_of(triangle: Triangle) -> ClaimsReserve:
    """Raises NoEstimate."""
    selection = triangle.selection
    chosen = triangle.paid if selection.claims == PAID else triangle.incurred
    assert chosen is not None
    ladder = ladder_of(triangle, chosen, selection)
    paid = ladder if selection.claims == PAID else None
    if paid is None and triangle.paid is not None:
        paid = ladder_of(triangle, triangle.paid, Selection())
        # The pattern of payments has the tail that takes paid claims to the same ultimate.
        total = float(paid.ultimates[0])
        if 0 < total < ladder.ultimates[0]:
            tail = float(ladder.ultimates[0]) / total
            paid = ladder_of(triangle, triangle.paid, Selection(tail=tail))
    prior = _prior(triangle, ladder)
    if prior is None and selection.method == BORNHUETTER_FERGUSON:
        raise NoEstimate(
            "lacks the premiums that Bornhuetter-Ferguson needs. Give each origin's in a column "
            '"premium", or use the chain ladder.'
        )
    whole, year = ladder.errors(len(triangle.developments)), ladder.errors(triangle.steps_a_year)
    return ClaimsReserve(triangle, ladder, paid, prior, whole, year)

"""The ruin equation, solved for each scenario by itself.

With the investments scaled by s, discounted own funds at the year end are

    B(s) = s I₁ + O₁ + a(p s (I₀ − I₁) + M, D₁)

I is the investments and O everything else, liabilities negative. The last term is what the
liabilities absorb of the loss on participating business, given discretionary benefits worth D₁:
a part p of the loss on the investments, and its part M of the loss on the rest. Under the rules
of `ProfitSharing` the root has a closed form. For any other liability it is searched for.
"""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from scipy.optimize import elementwise

from solvency.arrays import Floats
from solvency.liabilities.profit_sharing import ProfitSharing

_NEGLIGIBLE = 1e-9  # investments worth less than this share of today's are gone
_NONE = np.zeros(())


class YearEnd(NamedTuple):
    """Discounted values, one entry a scenario."""

    investments: Floats
    rest: Floats
    shared_loss: Floats
    benefits: Floats
    covered: Floats = _NONE  # of the loss on investments: what shocked values have shared already


class Absorbency(Protocol):
    def absorbed(self, loss: Floats, benefits: Floats, /) -> Floats:
        """By how much the liabilities fall; negative where a guarantee makes them rise."""


@dataclass(frozen=True)
class RuinEquation:
    investments: float  # today's
    own_funds: float
    absorbency: Absorbency | None
    pro_rata: bool  # if not, the investments stay as they are and capital is held as cash
    participating: float = 1.0  # the part of the investments' loss that policyholders share in

    def absorbed(self, year_end: YearEnd, scale: float | Floats = 1.0) -> Floats:
        if self.absorbency is None:
            return np.zeros(len(year_end.rest))
        loss = (
            self.participating
            * scale
            * (self.investments - year_end.investments - year_end.covered)
        )
        return self.absorbency.absorbed(loss + year_end.shared_loss, year_end.benefits)

    def loss(self, year_end: YearEnd, scale: float = 1.0) -> Floats:
        """Today's own funds less the discounted year-end ones, with the investments scaled."""
        loss: Floats = scale * (self.investments - year_end.investments)
        loss += self.own_funds - self.investments - year_end.rest
        if self.absorbency:
            loss -= self.absorbed(year_end, scale)
        return loss

    def scale(self, capital: float) -> float:
        """The investments' scale at which own funds are `capital`.

        Once they are all sold, capital is taken away as cash: nothing is sold short.
        """
        if not self.pro_rata:
            return 1.0
        return max(1 + (capital - self.own_funds) / self.investments, 0.0)

    def capital_range(self, year_end: YearEnd) -> tuple[Floats, Floats]:
        """The least capital that survives each scenario, and the upper limits that some have.

        Where the investments end below zero, as they can with written options or borrowing,
        more of them is worse: such a scenario is survived only up to a limit, or not at all.
        """
        if not self.pro_rata:
            return self.loss(year_end), np.full(len(year_end.rest), np.inf)
        invested, rest = year_end.investments, year_end.rest
        sound = invested > _NEGLIGIBLE * self.investments
        scale = self._root(year_end._replace(investments=np.where(sound, invested, 1.0)))
        least = self.own_funds + (scale - 1) * self.investments
        uninvested = self.loss(year_end, 0.0)
        survives_uninvested = uninvested <= self.own_funds - self.investments
        least = np.where(survives_uninvested, uninvested, np.where(sound, least, np.inf))
        most = np.full(len(rest), np.inf)
        limited = survives_uninvested & (invested < 0)
        limit = np.maximum(rest[limited], 0.0) / -invested[limited]
        most[limited] = self.own_funds + (limit - 1) * self.investments
        return least, most

    def _root(self, year_end: YearEnd) -> Floats:
        """The scale at which B is nil, for investments that end above zero."""
        invested, rest = year_end.investments, year_end.rest
        unabsorbed: Floats = -rest / invested
        if self.absorbency is None:
            return unabsorbed
        if not isinstance(self.absorbency, ProfitSharing):
            return self._searched(year_end)
        # Each unit absorbed saves 1 / I₁ of the scale, and with it the loss on those investments.
        per_scale = self.participating * (self.investments - invested - year_end.covered)
        loss = unabsorbed * per_scale + year_end.shared_loss
        absorbed = self.absorbency.absorbed(loss, year_end.benefits, per_scale / invested)
        return unabsorbed - absorbed / invested

    def _searched(self, year_end: YearEnd) -> Floats:
        """By Chandrupatla's method in all scenarios at once; infinite where no scale is enough."""

        def funds(scale: Floats, *parts: Floats) -> Floats:
            each = YearEnd(*parts)
            return scale * each.investments + each.rest + self.absorbed(each, scale)

        bounds = elementwise.bracket_root(funds, 0.0, 1.0, xmin=0.0, args=year_end, maxiter=60)
        found = elementwise.find_root(funds, bounds.bracket, args=year_end)
        return np.where(found.success, found.x, np.inf)

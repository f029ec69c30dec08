"""Next year's large claims, events and recoveries in each scenario, against what is expected."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solvency.arrays import Floats
from solvency.inputs.lines import Line
from solvency.liabilities.losses import Claims, Losses
from solvency.liabilities.next_year import NextYear
from solvency.liabilities.reinsurance import Programme
from solvency.market.states import InsuranceRisk, MarketStates, Obligor
from solvency.valuation.pricers import Growth

OWNER = "Next year's large claims, events and reinsurance"


class ClaimsModel(NamedTuple):
    year: NextYear
    programme: Programme  # with the quota shares that premiums show
    # Each line's gross small claims for one unit of a risk. Their net part is among the stakes.
    stakes: Mapping[Line, Mapping[InsuranceRisk, float]]
    added_cost: float = 0.0  # of the programme, over the one on which the business breaks even


@dataclass(frozen=True, eq=False)
class ClaimsPricer:
    """A source that is not at work has its usual year, so with none at work the value is nil."""

    model: ClaimsModel
    reinsurers: Mapping[int, Obligor]  # by the treaty's index
    loss_given_default: float

    def __call__(self, states: MarketStates, growth: Growth) -> Floats:
        if self not in growth:
            growth[self] = self._value(states)[None, :]
        return np.asarray(growth[self], np.float64)

    def losses(self, states: MarketStates) -> Losses:
        """The gross ones."""
        year = self.model.year
        small = {each.line: each.mean + self._surprise(each.line, states) for each in year.small}
        found = [Claims({line: amounts[None, :] for line, amounts in small.items()})]
        for source in year.sources:
            scores = states.claims.get(source.name)
            found += [source.usual_year] if scores is None else source.draw(scores)
        return tuple(found)

    def _value(self, states: MarketStates) -> Floats:
        cost, recoveries = self._cost(states)
        # A usual year costs a little more or less than the mean of all years. The risks share that.
        at_work = [source.name in states.claims for source in self.model.year.sources]
        risks = {risk for own in self.model.stakes.values() for risk in own}
        if risks and self.model.programme.stop_loss_lines:
            at_work.append(not risks.isdisjoint(states.losses))
        share = sum(at_work) / max(len(at_work), 1)
        value = self._usual + share * (self._mean - self._usual) - self.model.added_cost - cost
        for index, obligor in self.reinsurers.items():
            if (failed := states.defaults.get(obligor)) is not None:
                value = value - self.loss_given_default * failed * np.maximum(recoveries[index], 0)
        return value

    def _cost(self, states: MarketStates) -> tuple[Floats, list[Floats]]:
        cession = self.model.programme.cede(self.losses(states))
        cost = self.model.programme.cost(cession)
        for line, kept in self._kept.items():
            cost = cost - kept * self._surprise(line, states)
        return cost, cession.recoveries

    def _surprise(self, line: Line, states: MarketStates) -> Floats:
        own = self.model.stakes.get(line, {}).items()
        return sum((size * states.losses[r] for r, size in own if r in states.losses), np.zeros(1))

    @cached_property
    def _kept(self) -> dict[Line, float]:
        return {line: self.model.programme.kept_share(line) for line in self.model.stakes}

    @cached_property
    def _usual(self) -> float:
        return float(self._cost(MarketStates(1))[0][0])

    @cached_property
    def _mean(self) -> float:
        return self.model.year.net_mean(self.model.programme)

"""What a programme is expected to cost, and what it takes off claims and catastrophe charges."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from solvency.analyses.preparation import Analysis
from solvency.analyses.sizing.sizes import is_within
from solvency.inputs.charges import MODULES
from solvency.liabilities.losses import total
from solvency.liabilities.reinsurance import Treaty
from solvency.standard_formula.calculator import underwriting_workings
from solvency.standard_formula.tree import Tree
from solvency.valuation.claims import ClaimsModel

RETURN_PERIODS = (5, 10, 25, 50, 100, 200)
_POWER = 16  # of 2: the years from which the return periods are read
_CATASTROPHES = ("non_life.catastrophe", "health.catastrophe")
_NO_COST = 1e-9  # of the premiums


class TreatyFigures(NamedTuple):
    """Expected over the next 12 months. None where no claims are simulated."""

    treaty: Treaty | None  # None for all that only the premiums show as ceded
    premium: float | None
    commission: float | None = None
    reinstatement_premiums: float | None = None
    recoveries: float | None = None
    cost: float | None = None

    def to_dict(self) -> dict[str, Any]:
        amounts = dict(zip(self._fields[1:], self[1:], strict=True))
        if (treaty := self.treaty) is None:
            return {"treaty": None, **amounts}
        return {
            "treaty": treaty.name,
            "kind": treaty.kind.value,
            "reinsurer": treaty.reinsurer or None,
            "share": treaty.share,
            "retention": treaty.retention,
            "limit": None if treaty.limit == math.inf else treaty.limit,
            **amounts,
        }


class Netted(NamedTuple):
    gross: float | None  # None where only the net amount is known
    net: float

    @property
    def ceded(self) -> float | None:
        return None if self.gross is None else self.gross - self.net

    def to_dict(self) -> dict[str, float | None]:
        return {"gross": self.gross, "ceded": self.ceded, "net": self.net}


@dataclass(frozen=True)
class GrossToNet:
    treaties: tuple[TreatyFigures, ...]
    claims: dict[int | None, Netted]  # the year's, by return period; None is the mean
    charges: dict[str, Netted]  # the formula's, for catastrophes

    def total(self, field: str) -> float | None:
        amounts = [getattr(each, field) for each in self.treaties]
        return None if None in amounts else math.fsum(amounts)

    @property
    def cost(self) -> float | None:
        return self.total("cost")

    def added_cost(self, today: "GrossToNet") -> float | None:
        if self.cost is None or today.cost is None:
            return None
        size = max(self.total("premium") or 0.0, today.total("premium") or 0.0)
        return 0.0 if abs(self.cost - today.cost) <= _NO_COST * size else self.cost - today.cost

    def to_dict(self) -> dict[str, Any]:
        return {
            "expected_cost": self.cost,
            "treaties": [each.to_dict() for each in self.treaties],
            "claims": [{"return_period": k, **v.to_dict()} for k, v in self.claims.items()],
            "catastrophe_charges": {key: each.to_dict() for key, each in self.charges.items()},
        }


def gross_to_net(analysis: Analysis) -> GrossToNet:
    charges = dict(_charges(analysis))
    if model := analysis.sizing.claims:
        return GrossToNet(tuple(_treaties(model)), _claims(model), charges)
    insurer = analysis.insurer
    gross = {line: each.gross_premium for line, each in insurer.lines.items()}
    premiums = zip(insurer.programme, insurer.programme.premiums(gross)[1], strict=True)
    listed = (TreatyFigures(t, amount or t.premium) for t, amount in premiums if t.name)
    return GrossToNet(tuple(listed), {}, charges)


def _treaties(model: ClaimsModel) -> Iterator[TreatyFigures]:
    costs = model.year.costs(model.programme)
    for each in (each for each in costs if each.treaty.name):
        amounts = each.premium, each.commission, each.reinstatements, each.recoveries
        yield TreatyFigures(each.treaty, *amounts, each.cost)
    unlisted = [each for each in costs if not each.treaty.name]
    if (premium := math.fsum(each.premium for each in unlisted)) > 0:
        recoveries = math.fsum(each.recoveries for each in unlisted)
        yield TreatyFigures(None, premium, premium - recoveries, 0.0, recoveries, 0.0)


def _claims(model: ClaimsModel) -> dict[int | None, Netted]:
    year, programme = model.year, model.programme
    years, levels = year.years(_POWER), 1 - 1 / np.array(RETURN_PERIODS)
    gross, net = (
        np.quantile(each, levels).tolist()
        for each in (total(years), programme.cost(programme.cede(years)))
    )
    found: dict[int | None, Netted] = {None: Netted(year.gross_mean, year.net_mean(programme))}
    return found | dict(zip(RETURN_PERIODS, map(Netted, gross, net), strict=True))


def _charges(analysis: Analysis) -> Iterator[tuple[str, Netted]]:
    """An entered or estimated charge is net only, and so is any total that holds one."""
    calculator, rules = analysis.calculator, analysis.rules.unread()
    bare = {line: each.without_reinsurance() for line, each in calculator.business.items()}
    gross = Tree(rules, underwriting_workings(analysis.insurer, bare, rules, has_cover=False), {})
    net = calculator.result().charges
    only_net = [k for k, each in net.items() if each.source == "entered" or each.is_estimate]
    for key in MODULES:
        if (
            key in net
            and key.startswith(_CATASTROPHES)
            and not key.startswith("health.catastrophe.")
        ):
            is_known = not any(is_within(other, key) for other in only_net)
            found = Netted(gross[key].amount if is_known else None, net[key].amount)
            if found.gross or found.net:
                yield key, found

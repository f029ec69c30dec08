"""Life risks, and those of health business like it: from shocked cash flows, else estimated."""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import partial
from typing import NamedTuple

from solvency.inputs.charges import MODULES
from solvency.inputs.legal import SCENARIOS
from solvency.inputs.lines import DISCRETIONARY, LINES, UNIT_LINKED, Branch, Line
from solvency.law.rulebook import Rulebook
from solvency.market.risks import Risk
from solvency.notices import Notice, Notices, assumption
from solvency.problems import quoted
from solvency.standard_formula.business import Business, holds_all_capital_at_risk
from solvency.standard_formula.results import Input, Source, Working
from solvency.standard_formula.tree import Workings
from solvency.valuation.insurer import Insurer

# The simulated risk whose 1-in-200 loss stands in for each scenario.
_STAND_INS = {
    "mortality": Risk.MORTALITY,
    "longevity": Risk.LONGEVITY,
    "disability": Risk.MORBIDITY,
    "expense": Risk.EXPENSE,
    "revision": Risk.REVISION,
    "mass lapse": Risk.LAPSE,
    "catastrophe": Risk.LIFE_CATASTROPHE,
}
# The risk under which each sub-module's loss is shared with policyholders.
_SHARED_AS = {"disability": Risk.MORBIDITY.key, "catastrophe": Risk.LIFE_CATASTROPHE.key}
_UNSPLIT = LINES["life"]
# The volume that gives a scenario's loss where no cash flows do.
_COLUMNS = {"catastrophe": "capital_at_risk", "mass lapse": "expected_profit"}
# These apply to all policies; the others only to those whose provisions they raise.
_NETTED = ("disability", "expense", "revision")


class Rise(NamedTuple):
    """Of a line's net provisions."""

    amount: float
    is_estimate: bool = False
    notices: Notices = ()
    # Where it comes from the provisions: each one's rise, and less each recoverable's.
    by_owner: Mapping[str, float] | None = None
    cuts: Mapping[str, float] | None = None  # of bonuses, by each provision with a shocked value
    uncovered: float = 1.0  # the part of the amount that comes from no such value


def entered_part(insurer: Insurer, key: str) -> float | None:
    """The part of an entered charge that falls on participating business, if it is a life one."""
    sharing = insurer.profit_sharing
    for module, lines in lines_by_module(insurer.lines).items():
        if f"{key}.".startswith(f"{module}."):
            risk = _shared_as(key.removeprefix(module).removeprefix(".")) or None
            return sharing.least_part(lines, risk) if sharing.entered is None else sharing.entered
    return None


def of_entered(insurer: Insurer, keys: Iterable[str]) -> Iterator[Notice]:
    """What is assumed of the sharing of these entered charges."""
    for key in keys if insurer.profit_sharing.entered is None else ():
        if (part := entered_part(insurer, key)) is not None and part < 1:
            yield assumption(
                f"The entered {key} is not split by line, so {part:.0%} of it is taken to fall "
                "on participating business. If more does, set insurance.participation.entered."
            )


def lines_by_module(lines: Iterable[Line]) -> dict[str, list[Line]]:
    own = [line for line in lines if line.is_life and line is not DISCRETIONARY]
    return {
        "life": [line for line in own if line.branch is not Branch.HEALTH_LIFE],
        "health.slt": [line for line in own if line.branch is Branch.HEALTH_LIFE],
    }


def _shared_as(sub_module: str) -> str:
    kind = sub_module.partition(".")[0]
    return _SHARED_AS.get(kind, kind)


class LifeRisk:
    """With `gains`, provisions that fall under a scenario count too, as the law's do not."""

    def __init__(
        self,
        insurer: Insurer,
        business: dict[Line, Business],
        rules: Rulebook,
        *,
        gains: bool = False,
    ) -> None:
        self._gains = gains
        self._insurer, self._business, self._rules = insurer, business, rules
        self._stakes = {(stake.owner, stake.risk.kind): stake.amount for stake in insurer.stakes}

    def workings(self) -> Workings:
        return {
            f"{module}.{part}": partial(self._working, group, scenario)
            for module, group in lines_by_module(self._business).items()
            for scenario, part in SCENARIOS.items()
            if f"{module}.{part}" in MODULES
        }

    def _working(self, lines: list[Line], scenario: str) -> Working:
        losses = {line: self.line_loss(line, scenario) for line in lines}
        rises = tuple(
            Input(f"{line.name.capitalize()}: {'estimated ' * guessed}rise in provisions", loss)
            for line, (loss, guessed, *_) in losses.items()
            if loss
        )
        amount = max(math.fsum(each.amount for each in losses.values()), 0.0)
        estimated = any(each.is_estimate for each in losses.values())
        gaps = (notice for each in losses.values() for notice in each.notices)
        shared = math.fsum(
            self.part(k, lines, scenario) * v.amount * v.uncovered for k, v in losses.items()
        )
        cuts = [cut for each in losses.values() for cut in (each.cuts or {}).values()]
        cut = math.fsum(cuts) if cuts else None
        if cut:
            rises += (Input("Cut in bonuses, by the shocked values", cut),)
        if shared:
            rises += (Input("Of which on participating business", shared),)
        source: Source = "estimated" if estimated else "computed"
        if not (estimated or any(self.is_given(line, scenario) for line in lines)):
            source = "not given"
        return Working(amount, rises, source, participating=shared, cut=cut).noting(*gaps)

    def is_given(self, line: Line, scenario: str) -> bool:
        each, column = self._business[line], _COLUMNS.get(scenario)
        if column and each.given(column) is not None:
            return True
        return any(self._has(owner, scenario) for owner in each.volumes.provisions)

    def part(self, line: Line, lines: list[Line], scenario: str) -> float:
        """Of the line's loss, that which falls on participating business."""
        sharing, risk = self._insurer.profit_sharing, _shared_as(SCENARIOS[scenario])
        is_total = line is _UNSPLIT and holds_all_capital_at_risk(self._business)
        if is_total and scenario == "catastrophe":  # it stands for the lines that give none
            within = [k for k in lines if self._business[k].given("capital_at_risk") is None]
            return sharing.least_part([line, *within], risk)
        return sharing.part(line, risk)

    def line_loss(self, line: Line, scenario: str) -> Rise:
        each = self._business[line]
        if any(self._has(owner, scenario) for owner in each.volumes.provisions):
            return self._from_provisions(line, scenario)
        if scenario == "catastrophe":
            capital = each.given("capital_at_risk") if each.volumes.has_life_catastrophe else 0.0
            if capital is not None or holds_all_capital_at_risk(self._business):
                # As Art. 96 simplifies it.
                return Rise(max(capital or 0.0, 0.0) * self._rules["catastrophe.life"])
        if scenario == "expense" and (expenses := each.given("expenses")) is not None:
            return Rise(max(expenses, 0.0) * self.expense_factor(line), is_estimate=True)
        if scenario == "mass lapse" and (profit := each.given("expected_profit")) is not None:
            lost = Rise(max(profit, 0.0) * self._rules["lapse.mass"])
            # Only unit-linked policies surrender for no more than their provisions and profit.
            return (
                lost
                if line is UNIT_LINKED
                else max(lost, self._from_provisions(line, scenario), key=lambda rise: rise.amount)
            )
        return self._from_provisions(line, scenario)

    def duration(self, line: Line) -> float:
        owners = self._business[line].volumes.provisions if line in self._business else ()
        rows = map(self._insurer.position, owners)
        years = self._insurer.assumptions.insurance.life[line.key].duration
        dated = (row for row in rows if row.value)
        if stated := [(row.duration, abs(row.value)) for row in dated if row.duration is not None]:
            years = math.fsum(d * size for d, size in stated) / math.fsum(s for _, s in stated)
        return years

    def expense_factor(self, line: Line) -> float:
        """The shock to a yearly expense of 1 that lasts for the line's duration."""
        years, inflation = self.duration(line), self._rules["expense.inflation"]
        inflated = ((1 + inflation) ** years - 1) / inflation if inflation else years
        return self._rules["expense.level"] * years + inflated - years

    def _from_provisions(self, line: Line, scenario: str) -> Rise:
        volumes = self._business[line].volumes
        points = {k: self._insurer.own_model.life_point(k, scenario) for k in volumes.provisions}
        unknown = (k for k in volumes.provisions if not (self._bases(k) or points[k]))
        estimates = {owner: self._stand_in(owner, scenario) for owner in unknown}
        rises = {owner: self._rise(owner, scenario) for owner in volumes.provisions} | estimates
        loss = math.fsum(rises.values())
        ceded = {owner: self._rise(owner, scenario) for owner in volumes.recoverables}
        ceded |= {k: v.recovery(loss) for k, v in volumes.treaties.items() if not self._bases(k)}
        claimed = math.fsum(ceded.values())
        recovered = min(claimed, loss) if loss >= 0 else claimed
        rises |= {k: -v * (recovered / claimed if claimed else 1.0) for k, v in ceded.items()}
        gaps = tuple(self._gaps(line, scenario))
        # A provision that the law leaves out, as it gains, cuts no bonuses either.
        cuts = {k: point.cut * (rises[k] == point.rise) for k, point in points.items() if point}
        uncovered = 1 - math.fsum(rises[owner] for owner in cuts) / loss if loss else 1.0
        is_estimate = bool(math.fsum(estimates.values()))
        return Rise(loss - recovered, is_estimate, gaps, rises, cuts, uncovered)

    def _has(self, owner: str, scenario: str) -> bool:
        point = self._insurer.own_model.life_point(owner, scenario)
        return point is not None or scenario in self._bases(owner)

    def _bases(self, owner: str) -> Collection[str]:
        parts = self._insurer.position(owner).liabilities
        return {name for part in parts for name in part.shocked_bases}

    def _stand_in(self, owner: str, scenario: str) -> float:
        risk = _STAND_INS.get(scenario)
        return self._stakes.get((owner, risk.key), 0.0) if risk else 0.0

    def _rise(self, owner: str, scenario: str) -> float:
        if point := self._insurer.own_model.life_point(owner, scenario):
            return point.rise if scenario in _NETTED or self._gains else max(point.rise, 0.0)
        if scenario not in self._bases(owner):
            return 0.0
        position, market = self._insurer.position(owner), self._insurer.market
        worth = math.fsum(part.value(market) for part in position.liabilities)
        rise = math.fsum(part.value(market, scenario) for part in position.liabilities) - worth
        if position.line is UNIT_LINKED and worth:  # its value follows its assets, and so does this
            rise *= position.value / worth
        return rise if scenario in _NETTED or self._gains else max(rise, 0.0)

    def _gaps(self, line: Line, scenario: str) -> Iterator[Notice]:
        """Say so where a scenario that a line of this kind would have is missing."""
        each, kind = self._business[line], SCENARIOS[scenario].partition(".")[0]
        for owner in each.volumes.provisions:
            given = {SCENARIOS[name].partition(".")[0] for name in self._bases(owner)}
            is_missing = given and kind not in given and not self._has(owner, scenario)
            if is_missing and self._stand_in(owner, scenario):
                yield assumption(
                    f"The shocked cash flows of {quoted([self._insurer.position(owner).item])} "
                    f"have no scenario for {kind}, so it is taken to lose nothing there."
                )

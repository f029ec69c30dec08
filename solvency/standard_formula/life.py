"""Life risks, and those of health business like it: from shocked cash flows, else estimated."""

import math
from collections import defaultdict
from functools import partial

import numpy as np

from solvency.inputs.charges import MODULES
from solvency.inputs.legal import SCENARIOS
from solvency.inputs.lines import DISCRETIONARY, UNIT_LINKED, Branch, Line
from solvency.inputs.rows import CashFlows, PositionRow
from solvency.law.rulebook import Rulebook
from solvency.problems import Notes, quoted
from solvency.scenarios.drivers import Risk
from solvency.standard_formula.business import Business, holds_all_capital_at_risk
from solvency.standard_formula.results import Input, Working
from solvency.standard_formula.tree import Workings
from solvency.valuation.payments import is_kept_as_given
from solvency.valuation.portfolio import Portfolio

# The simulated risk whose 1-in-200 loss stands in for each scenario.
_STAND_INS = {
    "mortality": Risk.MORTALITY,
    "longevity": Risk.LONGEVITY,
    "disability": Risk.MORBIDITY,
    "expense": Risk.EXPENSE,
    "mass lapse": Risk.LAPSE,
    "catastrophe": Risk.LIFE_CATASTROPHE,
}
# These apply to all policies; the others only to those whose provisions they raise.
_NETTED = ("disability", "expense", "revision")


class LifeRisk:
    """With `gross`, there is no reinsurance."""

    def __init__(
        self,
        portfolio: Portfolio,
        business: dict[Line, Business],
        rules: Rulebook,
        notes: Notes,
        *,
        gross: bool = False,
    ) -> None:
        self._portfolio, self._positions = portfolio, portfolio.sheet.positions
        self._business, self._rules, self._notes, self._gross = business, rules, notes, gross
        self._writes_life = any(
            each.gross_provisions
            for line, each in business.items()
            if line.branch in (Branch.LIFE, Branch.UNIT_LINKED)
        )
        self._stakes: dict[tuple[int, str], float] = defaultdict(float)
        for stake in portfolio.underwriter.stakes:
            self._stakes[stake.owner, stake.risk.kind] += stake.amount

    def workings(self) -> Workings:
        lines = [line for line in self._business if line.is_life and line is not DISCRETIONARY]
        return {
            f"{module}.{part}": partial(self._working, group, scenario)
            for module, group in (
                ("life", [line for line in lines if line.branch is not Branch.HEALTH_LIFE]),
                ("health.slt", [line for line in lines if line.branch is Branch.HEALTH_LIFE]),
            )
            for scenario, part in SCENARIOS.items()
            if f"{module}.{part}" in MODULES
        }

    def _working(self, lines: list[Line], scenario: str) -> Working:
        losses = {line: self._line_loss(line, scenario) for line in lines}
        rises = tuple(
            Input(f"{line.name.capitalize()}: {'estimated ' * guessed}rise in provisions", loss)
            for line, (loss, guessed) in losses.items()
            if loss
        )
        amount = max(math.fsum(loss for loss, _ in losses.values()), 0.0)
        estimated = any(guessed for _, guessed in losses.values())
        return Working(amount, rises, "estimated" if estimated else "computed")

    def _line_loss(self, line: Line, scenario: str) -> tuple[float, bool]:
        """The rise in a line's net provisions, and whether any of it is an estimate."""
        each, owners = self._business[line], self._portfolio.lines[line].provisions
        shocked = {name for owner in owners for name, _ in self._positions[owner].shocked_flows}
        if scenario in shocked:
            return self._from_provisions(line, scenario)
        if scenario == "catastrophe":
            capital = each.given("capital_at_risk")
            if self._portfolio.sheet.is_published and not self._writes_life:
                capital = 0.0  # S.28's total is then that of health business
            if capital is not None or holds_all_capital_at_risk(self._business):
                # As Art. 96 simplifies it.
                return max(capital or 0.0, 0.0) * self._rules["catastrophe.life"], False
        if scenario == "expense" and (expenses := each.given("expenses")) is not None:
            return max(expenses, 0.0) * self._expense_factor(line), True
        if scenario == "mass lapse" and (profit := each.given("expected_profit")) is not None:
            lost = max(profit, 0.0) * self._rules["lapse.mass"], False
            # Only unit-linked policies surrender for no more than their provisions and profit.
            return lost if line is UNIT_LINKED else max(lost, self._from_provisions(line, scenario))
        return self._from_provisions(line, scenario)

    def _expense_factor(self, line: Line) -> float:
        """The shock to a yearly expense of 1 that lasts for the line's duration."""
        rows = [self._positions[owner] for owner in self._portfolio.lines[line].provisions]
        years = self._portfolio.assumptions.insurance.life[line.key].duration
        if stated := [(row.duration, abs(row.value)) for row in rows if row.duration is not None]:
            years = math.fsum(d * size for d, size in stated) / math.fsum(s for _, s in stated)
        inflation = self._rules["expense.inflation"]
        inflated = ((1 + inflation) ** years - 1) / inflation if inflation else years
        return self._rules["expense.level"] * years + inflated - years

    def _from_provisions(self, line: Line, scenario: str) -> tuple[float, bool]:
        volumes, risk = self._portfolio.lines[line], _STAND_INS.get(scenario)
        loss = estimate = 0.0
        for owner in volumes.provisions:
            position = self._positions[owner]
            if position.shocked_flows:
                loss += self._rise(position, scenario)
                self._note_gap(owner, scenario)
            elif risk:
                estimate += self._stakes[owner, risk.key]
        loss += estimate
        if self._gross:
            return loss, bool(estimate)
        recovered = 0.0
        for owner, value in volumes.recoverables.items():
            if self._positions[owner].shocked_flows:
                recovered += self._rise(self._positions[owner], scenario)
            elif volumes.gross and value / volumes.gross > 0:
                recovered += loss * value / volumes.gross
        return loss - (min(recovered, loss) if loss >= 0 else recovered), bool(estimate)

    def _rise(self, position: PositionRow, scenario: str) -> float:
        shocked, market = dict(position.shocked_flows).get(scenario), self._portfolio.market
        if shocked is None or position.cash_flows is None:
            return 0.0
        curve = market.curve(market.provisions_key(position.currency or market.company.currency))

        def present(flows: CashFlows) -> list[float]:
            return list(np.array(flows.amounts) * curve.discount(flows.years))

        base = present(position.cash_flows)
        worth = math.fsum(base)
        scale = position.value / worth if worth else 1.0
        if is_kept_as_given(scale, worth, math.fsum(map(abs, base))):
            scale = 1.0
        rise = scale * (math.fsum(present(shocked)) - worth)
        return rise if scenario in _NETTED else max(rise, 0.0)

    def _note_gap(self, owner: int, scenario: str) -> None:
        """Say so where a scenario that a line of this kind would have is missing."""
        position, risk = self._positions[owner], _STAND_INS.get(scenario)
        kind = SCENARIOS[scenario].partition(".")[0]
        given = {SCENARIOS[name].partition(".")[0] for name, _ in position.shocked_flows}
        if risk and self._stakes[owner, risk.key] and kind not in given:
            self._notes.assume(
                f"The shocked cash flows of {quoted([position.item])} have no scenario for "
                f"{kind}, so it is taken to lose nothing there."
            )

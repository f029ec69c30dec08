"""How much each position, and next year's business, stands to lose from each insurance risk."""

import math
from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from solvency.assumptions.schema import Assumptions, Insurance, TemplateStandIns
from solvency.inputs.lines import (
    DISCRETIONARY,
    LINES,
    UNIT_LINKED,
    WITH_PROFIT,
    Line,
)
from solvency.inputs.sheet import BalanceSheet, Underwriting
from solvency.inputs.types import BEST_ESTIMATE, RECOVERABLE, UNIT_LINKED_ASSETS
from solvency.market.states import InsuranceRisk
from solvency.problems import Notes, quoted
from solvency.scenarios.drivers import LIFE_RISKS, Risk
from solvency.valuation import template_risks
from solvency.valuation.profile import Profile


class Stake(NamedTuple):
    """The loss for one unit of a risk: a volume for a line, else the 1-in-200 loss."""

    owner: int
    risk: InsuranceRisk
    currency: str | None
    amount: float


@dataclass
class Volumes:
    """One line's rows of the balance sheet, by their index, and its premium."""

    provisions: dict[int, float] = field(default_factory=dict)
    recoverables: dict[int, float] = field(default_factory=dict)
    premium: float | None = None
    rows: list[Underwriting] = field(default_factory=list)  # one a region, each with a premium
    # What stands in where the line is known only from published totals.
    is_total: bool = False
    scale: float = 1.0  # on the life factors
    deviations: tuple[float, float] | None = None  # of premium and reserve risk
    catastrophe: float | None = None  # over the premium

    @property
    def gross(self) -> float:
        return math.fsum(self.provisions.values())

    @property
    def net(self) -> float:
        return self.gross - math.fsum(self.recoverables.values())

    @property
    def retained(self) -> float:
        return min(max(self.net / self.gross, 0.0), 1.0) if self.gross else 1.0


def volumes_of(sheet: BalanceSheet, assumptions: Assumptions, notes: Notes) -> dict[Line, Volumes]:
    lines: dict[Line, Volumes] = defaultdict(Volumes)
    no_line = defaultdict(list)
    for owner, position in enumerate(sheet.positions):
        if position.type not in (BEST_ESTIMATE, RECOVERABLE) or not position.value:
            continue
        if position.line is None:
            no_line[position.type].append(position.item)
        elif position.type is BEST_ESTIMATE:
            lines[position.line].provisions[owner] = position.value
        else:
            lines[position.line].recoverables[owner] = position.value
    for row in sheet.underwriting:
        volumes, premium = lines[row.line], _next_premium(row, notes)
        volumes.rows.append(replace(row, premium=premium))
        if premium is not None:
            volumes.premium = (volumes.premium or 0.0) + premium
    if no_line[BEST_ESTIMATE]:
        notes.warn(
            f"With no line of business, {quoted(no_line[BEST_ESTIMATE])} has interest rate risk "
            "only: no insurance or operational risk is counted for it. Fill in the line column."
        )
    if no_line[RECOVERABLE]:
        notes.assume(
            f"With no line of business, {quoted(no_line[RECOVERABLE])} offsets no insurance loss."
        )
    for volumes in lines.values():
        volumes.is_total = any(sheet.positions[owner].template_row for owner in volumes.provisions)
    terms = assumptions.stand_ins.template
    profile = Profile(sheet.positions, terms)
    _fill_premiums(lines, profile, terms, notes)
    template_risks.equalise(lines, profile, terms, notes)
    template_risks.size_catastrophes(sheet, lines, profile, assumptions, notes)
    losses = {
        line: _life_losses(sheet, line, volumes, assumptions.insurance)
        for line, volumes in lines.items()
        if line.is_life and volumes.is_total
    }
    share = profit_share(lines, assumptions)
    template_risks.size_life_risks(lines, losses, share, profile, terms, notes)
    return dict(lines)


def _next_premium(row: Underwriting, notes: Notes) -> float | None:
    if row.premium is not None:
        return row.premium
    last = [p for p in (row.last_premium, row.written_premium, row.gross_premium) if p is not None]
    if not last:
        return None
    if last[0] > 0 and not row.line.is_life:
        notes.assume("Where next year's premium is not given, it is taken to be last year's.")
    return max(last[0], 0.0)


def profit_share(lines: dict[Line, Volumes], assumptions: Assumptions) -> float:
    """Policyholders share in the with-profit business's part of a loss, going by provisions."""
    provisions = {
        line: max(volumes.gross, 0.0) for line, volumes in lines.items() if line is not UNIT_LINKED
    }
    if not provisions.get(DISCRETIONARY):
        return 0.0
    guaranteed = provisions.get(WITH_PROFIT) or provisions.get(LINES["life"], 0.0)
    part = (provisions[DISCRETIONARY] + guaranteed) / math.fsum(provisions.values())
    if lines[DISCRETIONARY].is_total:
        part *= assumptions.stand_ins.template.profit_sharing
    return assumptions.insurance.profit_share * part


def _life_losses(
    sheet: BalanceSheet, line: Line, volumes: Volumes, terms: Insurance
) -> dict[Risk, float]:
    """Each risk's 1-in-200 loss on typical contracts, before reinsurance."""
    size = math.fsum(map(abs, volumes.provisions.values()))
    profit = -math.fsum(min(value, 0.0) for value in volumes.provisions.values())
    if line is UNIT_LINKED:
        units, gross = sheet.total(UNIT_LINKED_ASSETS.name), volumes.gross
        # A far larger gap is no future profit: it backs provisions shown on another line.
        profit = max(profit, min(units - gross, 0.15 * gross))
    losses = {risk: getattr(terms.life[line.key], risk.key) * size for risk in LIFE_RISKS}
    losses[Risk.LAPSE] = max(losses[Risk.LAPSE], terms.future_profit.lapse * profit)
    return losses


def _fill_premiums(
    lines: dict[Line, Volumes], profile: Profile, terms: TemplateStandIns, notes: Notes
) -> None:
    without = []
    for line, volumes in lines.items():
        if line.is_life or volumes.premium is not None or not volumes.provisions:
            continue
        if not volumes.is_total:
            without.append(line.name)
        elif not any(other.branch is line.branch and given.rows for other, given in lines.items()):
            volumes.premium = template_risks.stand_in_premium(line, volumes.net, profile, terms)
            notes.assume(
                f"The balance sheet shows no premiums, so next year's {line.name} premium is "
                f"taken as {volumes.premium:,.0f}, going by the best estimate and the risk margin."
            )
    if without:
        notes.warn(
            f"No premium is given for {quoted(without)}, so no premium or catastrophe risk is "
            "counted there. Add it on the Underwriting sheet, or enter 0 for a line in run-off."
        )


class Underwriter:
    """Works out the stakes. Business that is not on the balance sheet gets owners after it."""

    def __init__(
        self, sheet: BalanceSheet, lines: dict[Line, Volumes], assumptions: Assumptions
    ) -> None:
        self._sheet, self._positions, self._lines = sheet, sheet.positions, lines
        self._terms = assumptions.insurance
        self.business: list[str] = []
        self.stakes: list[Stake] = []
        for line, volumes in lines.items():
            if line.is_life:
                self._life(line, volumes)
            elif volumes.net > 0 and self._terms.non_life[line.key].reserve:
                self._reserve(line, volumes)
        self._premiums()
        self._operational()

    def _add(self, owner: int, risk: Risk, amount: float, line: Line | None = None) -> None:
        if amount:
            currency = self._positions[owner].currency if owner < len(self._positions) else None
            insurance = InsuranceRisk(risk.key, line.key if line else "")
            self.stakes.append(Stake(owner, insurance, currency, amount))

    def _new_business(self, name: str) -> int:
        self.business.append(name)
        return len(self._positions) + len(self.business) - 1

    def _safety(self, line: Line, risk: Risk) -> float:
        """A stand-in deviation over the line's usual one, which is the one that is drawn."""
        deviations, usual = self._lines[line].deviations, self._terms.non_life[line.key]
        if deviations is None:
            return 1.0
        premium, reserve = deviations
        return premium / usual.premium if risk is Risk.PREMIUM else reserve / usual.reserve

    def _reserve(self, line: Line, volumes: Volumes) -> None:
        factor = self._safety(line, Risk.RESERVE)
        for owner, value in volumes.provisions.items():
            self._add(owner, Risk.RESERVE, factor * value, line)
        for owner, value in volumes.recoverables.items():
            self._add(owner, Risk.RESERVE, -factor * value, line)

    def _life(self, line: Line, volumes: Volumes) -> None:
        gross, size = volumes.gross, math.fsum(map(abs, volumes.provisions.values()))
        if not size:
            return
        ceded = (gross - volumes.net) / gross if gross else 0.0
        for risk, loss in _life_losses(self._sheet, line, volumes, self._terms).items():
            amount = volumes.scale * loss
            for owner, value in volumes.provisions.items():
                self._add(owner, risk, amount * abs(value) / size)
            for owner, value in volumes.recoverables.items() if ceded > 0 else ():
                self._add(owner, risk, -amount * value / gross / max(ceded, 1.0))

    def _premiums(self) -> None:
        catastrophes = {}
        for line, volumes in self._lines.items():
            if not line.is_life and volumes.premium and volumes.premium > 0:
                terms = self._terms.non_life[line.key]
                owner = self._new_business(f"Next year's business: {line.name}")
                if terms.premium:
                    amount = self._safety(line, Risk.PREMIUM) * volumes.premium
                    self._add(owner, Risk.PREMIUM, amount, line)
                catastrophes[owner] = (volumes.catastrophe or terms.catastrophe) * volumes.premium
        # One driver serves all lines, sized as if their catastrophes were independent (Art. 119).
        if total := math.fsum(catastrophes.values()):
            for owner, amount in catastrophes.items():
                self._add(
                    owner, Risk.CATASTROPHE, amount / total * math.hypot(*catastrophes.values())
                )

    def _operational(self) -> None:
        factors = self._terms.operational
        on_premiums = on_life = on_non_life = on_units = 0.0
        for line, volumes in self._lines.items():
            if line is UNIT_LINKED:
                on_units += factors.unit_linked_provisions * volumes.gross
            elif line.is_life:
                on_premiums += factors.life_premium * (volumes.premium or 0.0)
                on_life += factors.life_provisions * volumes.gross
            else:
                on_premiums += factors.non_life_premium * (volumes.premium or 0.0)
                on_non_life += factors.non_life_provisions * volumes.gross
        amount = max(on_premiums, max(on_life, 0.0) + max(on_non_life, 0.0)) + max(on_units, 0.0)
        if amount > 0:
            self._add(self._new_business("Operations"), Risk.OPERATIONAL, amount)

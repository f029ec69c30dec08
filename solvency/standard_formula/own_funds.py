"""Own funds by tier, and how much of them is eligible (Art. 69-82)."""

import math

from solvency.inputs.legal import OWN_FUNDS, FundsItem
from solvency.inputs.types import Role
from solvency.law.rulebook import Rulebook
from solvency.notices import Notice, assumption, warning
from solvency.problems import quoted
from solvency.standard_formula.results import OwnFunds, Tiers
from solvency.valuation.insurer import Insurer

RESERVE, ANCILLARY, DEBT = "R0130", "R0400", "R0140"
_OUT_OF_THE_RESERVE = ("R0710", "R0720", "R0740")
_DEDUCTED = ("R0220", "R0230")


class Funds:
    def __init__(self, insurer: Insurer, rules: Rulebook) -> None:
        self._rules, totals = rules, insurer.totals
        shown, self.notices = _from_positions(insurer)
        self._excess = totals.assets - totals.liabilities
        amounts: dict[str, list[float]] = {}
        for name, amount, tier in (*insurer.own_funds, *shown):
            kind = OWN_FUNDS[name]
            if tier is None and len(kind.tiers) > 1 and kind.tiers[0] > 1 and amount:
                text = f"With no tier given, {name} is in tier {kind.tiers[0]}."
                self.notices.append(assumption(text))
            tier = tier or kind.tiers[0]  # noqa: PLW2901
            column = int(kind.restricted) if tier == 1 else tier
            amounts.setdefault(kind.row, [0.0] * 4)[column] += amount
        self._items = {row: Tiers(*values) for row, values in amounts.items()}
        debt = self._items.get(DEBT, Tiers()).total
        if abs(debt - totals.subordinated_debt) > 0.01 * max(debt, totals.subordinated_debt):
            text = (
                f"Own funds count subordinated debt of {debt:,.0f}, as given by tier, but the "
                f"balance sheet shows {totals.subordinated_debt:,.0f}."
            )
            self.notices.append(warning(text))

    def given(self, scr: float, mcr: float, gain: float = 0.0) -> OwnFunds:
        """`gain` is added to the excess of assets over liabilities."""
        excess, items = self._excess + gain, dict(self._items)
        apart = (DEBT, ANCILLARY, *_DEDUCTED)
        items[RESERVE] = Tiers(
            excess - math.fsum(t.total for row, t in items.items() if row not in apart)
        )
        signed = [
            [-amount if row in _DEDUCTED else amount for amount in tiers]
            for row, tiers in items.items()
            if row not in (ANCILLARY, *_OUT_OF_THE_RESERVE)
        ]
        basic, ancillary = (
            Tiers(*map(math.fsum, zip(*signed, strict=True))),
            items.get(ANCILLARY, Tiers()),
        )
        return OwnFunds(
            excess, items, basic, ancillary, *eligible(basic, ancillary, scr, mcr, self._rules)
        )


def eligible(
    basic: Tiers, ancillary: Tiers, scr: float, mcr: float, rules: Rulebook
) -> tuple[Tiers, Tiers]:
    """For the SCR and for the MCR. Restricted tier 1 beyond its limit counts as tier 2."""

    def limited(amount: float, key: str, whole: float) -> float:
        return amount and min(amount, rules[f"own_funds.{key}"] * max(whole, 0.0))

    restricted = basic.restricted
    if restricted:
        share = rules["own_funds.restricted_tier_1"]
        restricted = min(restricted, share / (1 - share) * max(basic.unrestricted, 0.0))
    tier_2 = basic.tier_2 + basic.restricted - restricted
    second = limited(tier_2 + ancillary.tier_2, "scr.tiers_2_and_3", scr)
    third = limited(basic.tier_3 + ancillary.tier_3, "scr.tier_3", scr)
    third = limited(second + third, "scr.tiers_2_and_3", scr) - second
    return (
        Tiers(basic.unrestricted, restricted, second, third),
        Tiers(basic.unrestricted, restricted, limited(tier_2, "mcr.tier_2", mcr)),
    )


def _from_positions(insurer: Insurer) -> tuple[list[FundsItem], list[Notice]]:
    """What the balance sheet shows, where the own funds sheet does not take its place."""
    stated, shown, notices = {item.name for item in insurer.own_funds}, [], []
    if "subordinated debt" not in stated:
        debts = [p for p in insurer.positions if p.type.role is Role.SUBORDINATED and p.value]
        shown += [FundsItem("subordinated debt", debt.value, debt.tier or 2) for debt in debts]
        if items := [debt.item for debt in debts if debt.tier is None]:
            notices.append(assumption(f"With no tier given, {quoted(items)} is in tier 2."))
    if "net deferred tax assets" not in stated and insurer.net_deferred_tax < 0:
        shown.append(FundsItem("net deferred tax assets", -insurer.net_deferred_tax))
    return shown, notices

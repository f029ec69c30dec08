"""The standard formula for one insurer under one rulebook."""

import math
from collections.abc import Callable, Collection
from dataclasses import replace
from functools import cache, cached_property

import numpy as np

from solvency.arrays import Floats
from solvency.inputs.charges import BASIC_MODULES, MODULES
from solvency.inputs.lines import DISCRETIONARY, Line
from solvency.inputs.types import Category
from solvency.law.rulebook import Rulebook
from solvency.liabilities.reinsurance import Treaty
from solvency.standard_formula.business import Business, business_of
from solvency.standard_formula.catastrophe import Catastrophes
from solvency.standard_formula.concentration import Concentration
from solvency.standard_formula.counterparty import CounterpartyRisk
from solvency.standard_formula.cover import Cover
from solvency.standard_formula.life import LifeRisk, entered_part, of_entered
from solvency.standard_formula.market import MarketCharges
from solvency.standard_formula.minimum import MinimumCapital
from solvency.standard_formula.non_life import non_life_workings
from solvency.standard_formula.operational import operational_charge, tax_relief
from solvency.standard_formula.own_funds import Funds
from solvency.standard_formula.results import NOTHING, Charge, Formula, Input, Working
from solvency.standard_formula.revaluation import Revaluation
from solvency.standard_formula.trace import CreditTrace
from solvency.standard_formula.tree import Tree, Workings
from solvency.valuation.insurer import Insurer
from solvency.valuation.reinsuring import Renewal

PROVISIONS, TAXES = "adjustment.technical_provisions", "adjustment.deferred_taxes"
UNDERWRITING = ("life", "health", "non_life")
_INVESTMENTS = ("market", "default")
_ON_TOP = ("operational", PROVISIONS, TAXES, "ring_fenced", "occupational_pensions", "add_on")


def underwriting_workings(
    insurer: Insurer, business: dict[Line, Business], rules: Rulebook, *, has_cover: bool = True
) -> Workings:
    cover = Cover(insurer, business, has_cover=has_cover)
    workings = {
        **non_life_workings(business, insurer.assumptions, rules),
        **Catastrophes(insurer, business, rules, cover).workings(),
        **LifeRisk(insurer, business, rules).workings(),
    }
    return {key: cache(working) for key, working in workings.items()}


class Calculator:
    """What does not depend on the size of the investments is worked out once."""

    def __init__(
        self, insurer: Insurer, rules: Rulebook, revaluation: Revaluation | None = None
    ) -> None:
        self.insurer, self.rules, self._revaluation = insurer, rules, revaluation
        self.business = business_of(insurer.lines)
        self.entered = {
            risk: 0.0 - abs(amount) if risk in (PROVISIONS, TAXES) else amount
            for risk, amount, _ in insurer.charges
        }
        benefits = insurer.lines.get(DISCRETIONARY)
        self.benefits = max(benefits.net, 0.0) if benefits else 0.0
        self._underwriting = self.underwriting(self.business)
        self._savings: dict[frozenset[Treaty], float] = {frozenset(): 0.0}
        self._counterparties = CounterpartyRisk(
            insurer, self._mitigation, rules, self._of_cover, self._of_treaties
        )
        self.funds = Funds(insurer, rules)
        intangibles = (p for p in insurer.positions if p.type.category is Category.INTANGIBLE)
        self._intangibles = math.fsum(position.value for position in intangibles)

    def with_same_underwriting(self, rules: Rulebook) -> "Calculator":
        """Under rules that leave the underwriting charges alone, so those are not redone."""
        other = Calculator(self.insurer, rules, self.revaluation)
        other._underwriting, other._unceded = self._underwriting, self._unceded
        other._savings = self._savings
        return other

    @property
    def revaluation(self) -> Revaluation:
        self._revaluation = self._revaluation or Revaluation(self.insurer)
        return self._revaluation

    def result(
        self, scales: Floats | None = None, gain: float = 0.0, side: str | None = None
    ) -> Formula:
        """With each position times its scale, and a gain that is added to own funds as it is.

        A `side`, as `Tree` takes it, is only for a search: the result is then not the law's.
        """
        tree = self.tree(np.ones(len(self.insurer.positions)) if scales is None else scales, side)
        if scales is not None:
            tree.charges |= self._underwriting_charges
        bscr, net_bscr = self._basic(tree)
        # Entered adjustments stay as they are in a stress test, and can outgrow a smaller loss.
        scr = max(bscr + math.fsum(tree[key].amount for key in _ON_TOP), 0.0)
        minimum = self._minimum.given(scr, tree["add_on"].amount)
        return Formula(
            rules=self.rules.name,
            charges={key: tree.charges[key] for key in MODULES if key in tree.charges},
            direction=tree.direction,
            bscr=bscr,
            net_bscr=net_bscr,
            scr=scr,
            minimum=minimum,
            own_funds=self.funds.given(scr, minimum.mcr, gain),
            discretionary_benefits=self.benefits,
            entered_shares=self._entered_shares,
            notices=(*self.funds.notices, *tree.notices, *self._minimum.notices),
        )

    def tree(self, scales: Floats, side: str | None = None) -> Tree:
        """With each position times its scale."""
        scales, sharing = scales[self.insurer.owners], self.insurer.profit_sharing

        def absorbed_by_provisions() -> Working:
            bscr, net = self._basic(tree)
            if not self.benefits:
                return NOTHING
            inputs = (
                Input("Basic SCR", bscr),
                Input("Net basic SCR", net),
                Input("Future discretionary benefits", self.benefits),
                Input("Policyholders' share of a loss", sharing.share, "rate"),
                Input("Participating part of market losses", sharing.investments, "rate"),
            )
            amount = max(min(bscr - net, self.benefits), 0.0)
            used = (key for key, charge in self.entered.items() if charge and key in tree.charges)
            return Working(0.0 - amount, inputs).noting(*of_entered(self.insurer, used))

        def absorbed_by_taxes() -> Working:
            loss = self._basic(tree)[0] + tree[PROVISIONS].amount + tree["operational"].amount
            return tax_relief(loss, self.insurer)

        workings: dict[str, Callable[[], Working | None]] = {
            **({} if "market" in self.entered else self._market.workings(scales)),
            **self._underwriting,
            "default.type_1": lambda: self._counterparties.type_1(
                scales, self._market.mitigation(scales)
            ),
            "default.type_2": lambda: self._counterparties.type_2(scales),
            "intangible": self._intangible,
            "operational": lambda: operational_charge(
                self._basic(tree)[0], self.business, self.insurer, self.rules
            ),
            PROVISIONS: absorbed_by_provisions,
            TAXES: absorbed_by_taxes,
        }
        tree = Tree(self.rules, workings, self.entered, self.absorbed, side)
        return tree

    def absorbed(self, key: str, working: Working) -> float:
        """What discretionary benefits take off a charge that has no parts (Art. 206(2))."""
        sharing, loss = self.insurer.profit_sharing, working.participating
        cut = (working.cut or 0.0) if self.benefits else 0.0
        if not sharing.share:
            return min(cut, working.amount)
        if key.startswith(_INVESTMENTS) or working.source == "entered":
            loss = self._participating_part(key) * (working.amount if working.cut is None else loss)
        shared = float(sharing.absorbed_in_charge(loss, max(self.benefits - cut, 0.0)))
        return min(cut + shared, working.amount)

    def _participating_part(self, key: str) -> float:
        """Of a charge that is not split by line."""
        if key.startswith(_INVESTMENTS):
            return self.insurer.profit_sharing.investments
        return entered_part(self.insurer, key) or 0.0

    @cached_property
    def _underwriting_charges(self) -> dict[str, Charge]:
        tree = self.tree(np.ones(len(self.insurer.positions)))
        return {key: tree[key] for key in UNDERWRITING} | tree.charges

    @cached_property
    def _entered_shares(self) -> dict[str, float]:
        share = self.insurer.profit_sharing.share
        return {key: share and share * self._participating_part(key) for key in MODULES}

    @property
    def concentration(self) -> Concentration:
        return self._market.concentration

    def trace(self, formula: Formula) -> CreditTrace:
        """Of the charges in its own result that were worked out."""
        ours = {key for key, charge in formula.charges.items() if charge.source != "entered"}
        scales, found = np.ones(len(self.insurer.holdings)), CreditTrace()
        if any(key.startswith("market.spread.") for key in ours):
            rows = (r for r in self._market.spread.rows() if f"market.spread.{r.module}" in ours)
            found = found._replace(spread=tuple(rows))
        if "market.concentration" in ours:
            names = self._market.concentration
            base, listed = names.base(scales), tuple(names.rows(scales))
            parts = tuple(names.parts())
            found = found._replace(concentration_base=base, names=listed, name_parts=parts)
        if "default.type_1" in ours:
            owed = self._counterparties.counterparties(scales, self._market.mitigation(scales))
            found = found._replace(counterparties=tuple(owed))
        if "default.type_2" in ours:
            found = found._replace(debtors=tuple(self._counterparties.debtors()))
        return found

    def underwriting(self, business: dict[Line, Business], *, has_cover: bool = True) -> Workings:
        return underwriting_workings(self.insurer, business, self.rules, has_cover=has_cover)

    @cached_property
    def _market(self) -> MarketCharges:
        return MarketCharges(self.revaluation, self.rules)

    @cached_property
    def _minimum(self) -> MinimumCapital:
        return MinimumCapital(self.insurer, self.business, self.rules)

    def _basic(self, tree: Tree) -> tuple[float, float]:
        """The basic SCR, gross and net (Art. 87)."""
        intangible = tree["intangible"].amount
        return (
            self.rules.aggregate("bscr", {k: tree[k].amount for k in BASIC_MODULES}) + intangible,
            self.rules.aggregate("bscr", {k: tree[k].net for k in BASIC_MODULES}) + intangible,
        )

    def _intangible(self) -> Working:
        if self._intangibles <= 0:
            return NOTHING
        factor = self.rules["intangible.factor"]
        inputs = Input("Intangible assets", self._intangibles), Input("Factor", factor, "rate")
        return Working(factor * self._intangibles, inputs)

    @cached_property
    def _unceded(self) -> Workings:
        gross = {line: each.without_reinsurance() for line, each in self.business.items()}
        return self.underwriting(gross, has_cover=False)

    def _mitigation(self) -> float:
        """Entered charges are net only, so this compares our own gross and net ones."""
        named = self.insurer.programme.only(lambda treaty: treaty.name).treaties
        return max(self._saving(self._unceded) - self._of_treaties(named), 0.0)

    def _of_cover(self) -> float:
        bare = replace(self.insurer, event_cover=None)
        return self._saving(underwriting_workings(bare, self.business, self.rules))

    def _of_treaties(self, treaties: Collection[Treaty]) -> float:
        key = frozenset(treaties)
        if key not in self._savings:
            others = self.insurer.programme.only(lambda treaty: treaty not in key)
            without = self.insurer.after(Renewal(others))
            workings = underwriting_workings(without, business_of(without.lines), self.rules)
            self._savings[key] = self._saving(workings, same=("life", "health.slt"))
        return self._savings[key]

    @cached_property
    def _net(self) -> Tree:
        return Tree(self.rules, self._underwriting, {})

    def _saving(self, uncovered: Workings, same: Collection[str] = ()) -> float:
        """The charges under the keys `same` do not depend on the cover."""
        gross, net = Tree(self.rules, uncovered, {}), self._net
        gross.charges |= {key: net[key] for key in same}
        return math.fsum(max(gross[key].amount - net[key].amount, 0.0) for key in UNDERWRITING)

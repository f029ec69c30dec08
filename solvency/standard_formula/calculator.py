"""The standard formula for one portfolio under one rulebook."""

import math
from collections.abc import Callable
from functools import cache, cached_property

import numpy as np

from solvency.arrays import Floats
from solvency.inputs.charges import BASIC_MODULES, MODULES
from solvency.inputs.lines import DISCRETIONARY, Line
from solvency.law.rulebook import Rulebook
from solvency.problems import Notes
from solvency.standard_formula.business import Business, business_of
from solvency.standard_formula.catastrophe import Catastrophes
from solvency.standard_formula.counterparty import CounterpartyRisk
from solvency.standard_formula.life import LifeRisk
from solvency.standard_formula.market import MarketCharges, Revaluation
from solvency.standard_formula.minimum import MinimumCapital
from solvency.standard_formula.non_life import non_life_workings
from solvency.standard_formula.operational import operational_charge, tax_relief
from solvency.standard_formula.own_funds import Funds
from solvency.standard_formula.results import NOTHING, Formula, Input, Working
from solvency.standard_formula.tree import Tree, Workings
from solvency.valuation.portfolio import Portfolio
from solvency.valuation.underwriting import profit_share

PROVISIONS, TAXES = "adjustment.technical_provisions", "adjustment.deferred_taxes"
UNDERWRITING = ("life", "health", "non_life")
_ON_TOP = ("operational", PROVISIONS, TAXES, "ring_fenced", "occupational_pensions", "add_on")


class Calculator:
    """What does not depend on the size of the investments is worked out once."""

    def __init__(
        self,
        portfolio: Portfolio,
        rules: Rulebook,
        notes: Notes,
        revaluation: Revaluation | None = None,
    ) -> None:
        self.portfolio, self.rules, self.notes = portfolio, rules, notes
        self._revaluation = revaluation
        sheet = portfolio.sheet
        self.business = business_of(sheet, portfolio.lines)
        self.entered = {
            risk: 0.0 - abs(amount) if risk in (PROVISIONS, TAXES) else amount
            for risk, amount, _ in sheet.charges
        }
        benefits = portfolio.lines.get(DISCRETIONARY)
        self._benefits = max(benefits.net, 0.0) if benefits else 0.0
        self._share = profit_share(portfolio.lines, portfolio.assumptions)
        self._underwriting = self.underwriting(self.business, notes)
        self._counterparties = CounterpartyRisk(portfolio, self._mitigation, rules, notes)
        self._minimum = MinimumCapital(portfolio, self.business, rules, notes)
        self.funds = Funds(sheet, rules, notes)
        self._intangibles = sheet.total("intangible")

    @property
    def revaluation(self) -> Revaluation:
        self._revaluation = self._revaluation or Revaluation(self.portfolio)
        return self._revaluation

    def result(self, scales: Floats | None = None, gain: float = 0.0) -> Formula:
        """With each position times its scale, and a gain that is added to own funds as it is."""
        tree = self.tree(np.ones(len(self.portfolio.sheet.positions)) if scales is None else scales)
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
            discretionary_benefits=self._benefits,
        )

    def tree(self, scales: Floats) -> Tree:
        def market(each: Floats) -> float:
            return Tree(self.rules, self._market.workings(each, traced=False), {})["market"].amount

        as_held = cache(lambda: market(scales))

        def hedged(owner: int) -> float:
            return market(np.where(np.arange(len(scales)) == owner, 0.0, scales)) - as_held()

        def absorbed_by_provisions() -> Working:
            bscr, net = self._basic(tree)
            if not self._benefits:
                return NOTHING
            inputs = (
                Input("Basic SCR", bscr),
                Input("Net basic SCR", net),
                Input("Future discretionary benefits", self._benefits),
                Input("Policyholders' share of a loss", self._share, "rate"),
            )
            self.notes.assume(
                f"Discretionary benefits absorb {self._share:.0%} of each market, default and life "
                "loss, up to their amount (insurance.profit_share)."
            )
            return Working(0.0 - max(min(bscr - net, self._benefits), 0.0), inputs)

        def absorbed_by_taxes() -> Working:
            loss = self._basic(tree)[0] + tree[PROVISIONS].amount + tree["operational"].amount
            return tax_relief(loss, self.portfolio, self.notes)

        workings: dict[str, Callable[[], Working | None]] = {
            **({} if "market" in self.entered else self._market.workings(scales)),
            **self._underwriting,
            "default.type_1": lambda: self._counterparties.type_1(scales, hedged),
            "default.type_2": lambda: self._counterparties.type_2(scales),
            "intangible": self._intangible,
            "operational": lambda: self.operational(self._basic(tree)[0]),
            PROVISIONS: absorbed_by_provisions,
            TAXES: absorbed_by_taxes,
        }
        tree = Tree(self.rules, workings, self.entered, self.absorbed)
        return tree

    def absorbed(self, loss: float) -> float:
        return min(self._share * loss, self._benefits)

    def operational(self, bscr: float) -> Working:
        return operational_charge(bscr, self.business, self.portfolio, self.rules, self.notes)

    def underwriting(
        self, business: dict[Line, Business], notes: Notes, *, gross: bool = False
    ) -> Workings:
        portfolio, rules = self.portfolio, self.rules
        workings = {
            **non_life_workings(business, portfolio.assumptions, rules, notes),
            **Catastrophes(portfolio, business, rules, notes, gross=gross).workings(),
            **LifeRisk(portfolio, business, rules, notes, gross=gross).workings(),
        }
        return {key: cache(working) for key, working in workings.items()}

    @cached_property
    def _market(self) -> MarketCharges:
        return MarketCharges(self.revaluation, self.rules, self.notes)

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

    def _mitigation(self) -> float:
        """Entered charges are net only, so this compares our own gross and net ones."""
        unceded = {line: each.without_reinsurance() for line, each in self.business.items()}
        gross, net = (
            Tree(self.rules, workings, {})
            for workings in (
                self.underwriting(unceded, Notes(), gross=True),
                self.underwriting(self.business, Notes()),
            )
        )
        return math.fsum(max(gross[key].amount - net[key].amount, 0.0) for key in UNDERWRITING)

"""Counterparty default risk (Art. 189-202)."""

import math
from collections.abc import Callable, Iterable
from functools import cached_property

import numpy as np

from solvency.arrays import Floats, Indices, sums
from solvency.inputs.ratings import Rating
from solvency.inputs.types import RECOVERABLE
from solvency.law.rulebook import Rulebook
from solvency.problems import Notes, quoted
from solvency.standard_formula import classes
from solvency.standard_formula.results import NOTHING, Input, Working
from solvency.valuation.holdings import Holding
from solvency.valuation.mapping import issuer_key
from solvency.valuation.portfolio import Portfolio

_DEPOSITS_TO_CEDANTS = "R0350"


class CounterpartyRisk:
    """`mitigation` is how much more the underwriting charges would be with no reinsurance."""

    def __init__(
        self, portfolio: Portfolio, mitigation: Callable[[], float], rules: Rulebook, notes: Notes
    ) -> None:
        self._portfolio, self._mitigation = portfolio, mitigation
        self._rules, self._notes = rules, notes
        self._type_1: list[Holding] = []
        self._type_2: list[Holding] = []
        for held in classes.own_assets(portfolio):
            terms = held.terms
            if classes.is_exempt(terms) or (terms.driver and not terms.type.is_option):
                continue
            is_owed = terms.type is RECOVERABLE or terms.template_row == _DEPOSITS_TO_CEDANTS
            if is_owed or terms.type.is_option or terms.type.name == "cash":
                self._type_1.append(held)
            elif terms.type.name in ("receivable", "mortgage") or classes.is_in_default(
                terms, rules
            ):
                self._type_2.append(held)

    def type_1(self, scales: Floats, hedged: Callable[[int], float]) -> Working:
        """`hedged` gives how much more the market charge would be without a position."""
        if not self._type_1:
            return NOTHING
        losses = self._losses * scales[[held.owner for held in self._type_1]]
        for row, held in enumerate(self._type_1):
            if self._portfolio.sheet.positions[held.owner].type.is_option and scales[held.owner]:
                prefix = _contract(held)
                weight = self._rules[f"{prefix}.loss_rate"]
                weight *= self._rules[f"{prefix}.mitigation_weight"]
                losses[row] += weight * max(hedged(held.owner), 0.0)
        rows, counts = self._names
        weights, count = np.maximum(losses, 0.0), len(counts)
        sizes = sums(rows, weights, count)
        chances = sums(rows, weights * self._chances, count) / np.where(sizes > 0, sizes, 1.0)
        return type_1_charge(
            np.maximum(sums(rows, losses, count), 0.0), chances, counts, self._rules
        )

    def type_2(self, scales: Floats) -> Working:
        amounts = {label: float(by_owner @ scales) for label, by_owner in self._charges.items()}
        inputs = tuple(Input(label, amount) for label, amount in amounts.items())
        return Working(math.fsum(amounts.values()), inputs)

    @cached_property
    def _names(self) -> tuple[Indices, Floats]:
        """Each exposure's counterparty, and how many of equal size each of those stands for."""
        keys = [issuer_key(held.terms.issuer) or row for row, held in enumerate(self._type_1)]
        names = {key: index for index, key in enumerate(dict.fromkeys(keys))}
        counts = np.ones(len(names))
        for key, held in zip(keys, self._type_1, strict=True):
            if held.terms.template_row:
                counts[names[key]] = self._portfolio.assumptions.stand_ins.template.counterparties
        self._assume(
            "With no issuer named, the standard formula takes each row to be one counterparty",
            (h for h in self._type_1 if not h.terms.issuer and not h.terms.template_row),
        )
        return np.array([names[key] for key in keys], np.intp), counts

    @cached_property
    def _chances(self) -> Floats:
        def key(held: Holding) -> str:
            if held.terms.legal_class == "cleared":
                return "cleared"
            if held.stated_rating not in (None, Rating.UNRATED):
                return classes.step_key(held.stated_rating or Rating.AAA)
            is_bank = held.terms.type.is_option or held.terms.type.name == "cash"
            return "unrated_bank" if is_bank else "unrated"

        self._assume(
            "With no rating, the standard formula takes the counterparty to be a sound bank",
            (h for h in self._type_1 if key(h) == "unrated_bank" and h.stated_rating is None),
        )
        return np.array([self._rules[f"default.probability.{key(h)}"] for h in self._type_1])

    @cached_property
    def _losses(self) -> Floats:
        """Losses given default, but for the market risk that derivatives take away (Art. 192)."""
        ceded = math.fsum(max(h.value, 0.0) for h in self._type_1 if h.terms.type is RECOVERABLE)
        # Art. 107: reinsurers share the whole effect in proportion to their recoverables.
        per_unit = self._mitigation() / ceded if ceded else 0.0

        def loss(held: Holding) -> float:
            if held.terms.type is not RECOVERABLE and not held.terms.type.is_option:
                return held.value
            prefix, exposure = _contract(held), held.value
            if held.terms.type is RECOVERABLE and held.value > 0:
                exposure += self._rules[f"{prefix}.mitigation_weight"] * per_unit * held.value
            pledged = held.terms.collateral or 0.0
            pledged = pledged and pledged * self._rules[f"{prefix}.collateral_weight"]
            return self._rules[f"{prefix}.loss_rate"] * exposure - pledged

        return np.array([loss(held) for held in self._type_1])

    @cached_property
    def _charges(self) -> dict[str, Floats]:
        charges: dict[str, Floats] = {}
        for held in self._type_2:
            label, charge = self._type_2_charge(held)
            by_owner = charges.setdefault(label, np.zeros(len(self._portfolio.sheet.positions)))
            by_owner[held.owner] += charge
        ratio = self._portfolio.assumptions.formula.loan_to_value
        self._assume(
            f"With no collateral given, a loan-to-value ratio of {ratio:.0%} is taken",
            (
                h
                for h in self._type_2
                if h.terms.type is classes.MORTGAGE and h.terms.collateral is None
            ),
        )
        return charges

    def _type_2_charge(self, held: Holding) -> tuple[str, float]:
        terms, rules, value = held.terms, self._rules, max(held.value, 0.0)
        if classes.is_in_default(terms, rules):
            loss = max(
                value - (terms.collateral or 0.0), rules["default.type_2.defaulted_floor"] * value
            )
            return "Charge on defaulted loans", rules["default.type_2.defaulted_factor"] * loss
        if terms.legal_class == "overdue":
            return "Charge on overdue receivables", rules["default.type_2.overdue_factor"] * value
        if terms.type is not classes.MORTGAGE:
            return "Charge on receivables", rules["default.type_2.factor"] * value
        homes = terms.collateral
        if homes is None:
            homes = value / self._portfolio.assumptions.formula.loan_to_value
        secured = rules["default.mortgage.collateral_share"] * homes * (1 - rules["property.shock"])
        loss = max(value - secured, rules["default.mortgage.floor"] * value)
        return "Charge on mortgages", rules["default.type_2.factor"] * loss

    def _assume(self, text: str, holdings: Iterable[Holding]) -> None:
        if items := [held.terms.item for held in holdings if held.value > 0]:
            self._notes.assume(f"{text}: {quoted(items)}.")


def type_1_charge(losses: Floats, chances: Floats, counts: Floats, rules: Rulebook) -> Working:
    """Art. 200-201, from each counterparty's loss given default and probability of default."""
    total = float(losses.sum())
    risky = (chances > 0) & (losses > 0)
    chance, groups = np.unique(chances[risky], return_inverse=True)
    totals = sums(groups, losses[risky], len(chance))
    squares = sums(groups, losses[risky] ** 2 / counts[risky], len(chance))
    spread = chance * (1 - chance)
    between = np.outer(spread, spread) / (
        rules["default.type_1.variance_between"] * np.add.outer(chance, chance)
        - np.outer(chance, chance)
    )
    within = rules["default.type_1.variance_within"] * spread
    within /= rules["default.type_1.variance_within_limit"] - chance
    deviation = math.sqrt(totals @ between @ totals + within @ squares)
    if deviation <= rules["default.type_1.lower_threshold"] * total:
        amount = rules["default.type_1.lower_multiple"] * deviation
    elif deviation <= rules["default.type_1.upper_threshold"] * total:
        amount = rules["default.type_1.upper_multiple"] * deviation
    else:
        amount = total
    inputs = Input("Total loss given default", total), Input("Standard deviation", deviation)
    return Working(amount, inputs)


def _contract(held: Holding) -> str:
    usual = "reinsurance" if held.terms.type is RECOVERABLE else "derivative"
    special = held.terms.legal_class in ("encumbered", "cleared", "margined")
    return f"default.{held.terms.legal_class if special else usual}"

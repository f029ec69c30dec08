"""Counterparty default risk (Art. 189-202)."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property

import numpy as np

from solvency.arrays import Floats, Indices, sums
from solvency.inputs.legal import MARGINED
from solvency.inputs.ratings import Rating
from solvency.inputs.types import Category
from solvency.law.rulebook import Rulebook
from solvency.notices import Notice, Notices, assumption
from solvency.problems import quoted
from solvency.standard_formula import classes
from solvency.standard_formula.results import NOTHING, Input, Working
from solvency.valuation.insurer import Insurer
from solvency.valuation.positions import Holding


class CounterpartyRisk:
    """`mitigation` is how much more the underwriting charges would be with no reinsurance."""

    def __init__(self, insurer: Insurer, mitigation: Callable[[], float], rules: Rulebook) -> None:
        self._insurer, self._mitigation, self._rules = insurer, mitigation, rules
        owed = {i: held for i, held in insurer.own_assets.items() if not classes.is_exempt(held)}
        self._type_1 = {i: h for i, h in owed.items() if h.type.category in classes.TYPE_1}
        self._type_2 = {
            index: held
            for index, held in owed.items()
            if held.type.category in classes.TYPE_2 or classes.is_in_default(held, rules)
        }
        self._sets = [each for each in insurer.netting_sets if each[0] in owed]

    def type_1(self, scales: Floats, hedged: Callable[[list[int]], float]) -> Working:
        """`hedged` gives how much more the market charge would be without some holdings."""
        if not self._type_1:
            return NOTHING
        losses = self._losses * scales
        for each in self._sets:  # Art. 192(1): netted among themselves, and with nothing else
            prefix, loss = _contract(self._type_1[each[0]]), losses[each].sum()
            weight = self._rules[f"{prefix}.loss_rate"] * self._rules[f"{prefix}.mitigation_weight"]
            losses[each] = 0.0
            losses[each[0]] = max(loss + weight * hedged(each), 0.0) if scales[each].any() else 0.0
        (rows, counts), losses = self._names, losses[list(self._type_1)]
        weights, count = np.maximum(losses, 0.0), len(counts)
        sizes = sums(rows, weights, count)
        chances = sums(rows, weights * self._chances, count) / np.where(sizes > 0, sizes, 1.0)
        by_name = np.maximum(sums(rows, losses, count), 0.0)
        return type_1_charge(by_name, chances, counts, self._rules).noting(*self._notices)

    def type_2(self, scales: Floats) -> Working:
        amounts = {label: float(each @ scales) for label, each in self._charges.items()}
        inputs = tuple(Input(label, amount) for label, amount in amounts.items())
        ratio = self._insurer.assumptions.formula.loan_to_value
        loans = (h for h in self._type_2.values() if h.type.category is Category.MORTGAGE)
        notices = _assumed(
            f"With no collateral given, a loan-to-value ratio of {ratio:.0%} is taken",
            (held for held in loans if held.collateral is None),
        )
        return Working(math.fsum(amounts.values()), inputs).noting(*notices)

    @cached_property
    def _names(self) -> tuple[Indices, Floats]:
        """Each exposure's counterparty, and how many of equal size each of those stands for."""
        keys = [held.issuer.key or index for index, held in self._type_1.items()]
        counts = {
            k: h.issuer.names or 1.0 for k, h in zip(keys, self._type_1.values(), strict=True)
        }
        rows = {key: row for row, key in enumerate(counts)}
        return np.array([rows[key] for key in keys], np.intp), np.array(list(counts.values()))

    @cached_property
    def _chances(self) -> Floats:
        steps = map(_step, self._type_1.values())
        return np.array([self._rules[f"default.probability.{step}"] for step in steps])

    @cached_property
    def _notices(self) -> Notices:
        owed = self._type_1.values()
        netted = [self._type_1[index] for each in self._sets if len(each) > 1 for index in each]
        return (
            *_assumed(
                "With no issuer named, the standard formula takes each row to be one counterparty",
                (held for held in owed if not (held.issuer.name or held.issuer.names)),
            ),
            *_assumed(
                "With no rating, the standard formula takes the counterparty to be a sound bank",
                (
                    held
                    for held in owed
                    if _step(held) == "unrated_bank" and held.issuer.rating is None
                ),
            ),
            *_assumed(
                "With no class given, taken to be neither cleared nor margined",
                (held for held in owed if held.type.is_derivative and not held.legal_class),
            ),
            *_assumed(
                "Contracts with one counterparty are taken to be under a netting agreement", netted
            ),
        )

    @cached_property
    def _losses(self) -> Floats:
        """Losses given default, but for the market risk that derivatives take away (Art. 192)."""
        ceded = (h.value for h in self._type_1.values() if h.type.category is Category.REINSURANCE)
        whole = math.fsum(max(value, 0.0) for value in ceded)
        # Art. 107: reinsurers share the whole effect in proportion to their recoverables.
        per_unit = self._mitigation() / whole if whole else 0.0

        def loss(held: Holding) -> float:
            if held.type.category not in classes.CONTRACTS:
                return held.value
            prefix, exposure = _contract(held), held.value
            if not held.type.is_derivative and held.value > 0:
                exposure += self._rules[f"{prefix}.mitigation_weight"] * per_unit * held.value
            pledged = self._insurer.collateral(held) or 0.0
            pledged = pledged and pledged * self._rules[f"{prefix}.collateral_weight"]
            return self._rules[f"{prefix}.loss_rate"] * exposure - pledged

        losses = np.zeros(len(self._insurer.holdings))
        losses[list(self._type_1)] = [loss(held) for held in self._type_1.values()]
        return losses

    @cached_property
    def _charges(self) -> dict[str, Floats]:
        charges: dict[str, Floats] = defaultdict(lambda: np.zeros(len(self._insurer.holdings)))
        for index, held in self._type_2.items():
            label, charge = self._type_2_charge(held)
            charges[label][index] = charge
        return charges

    def _type_2_charge(self, held: Holding) -> tuple[str, float]:
        rules, value, pledged = self._rules, max(held.value, 0.0), self._insurer.collateral(held)
        if classes.is_in_default(held, rules):
            loss = max(value - (pledged or 0.0), rules["default.type_2.defaulted_floor"] * value)
            return "Charge on defaulted loans", rules["default.type_2.defaulted_factor"] * loss
        if held.legal_class == "overdue":
            return "Charge on overdue receivables", rules["default.type_2.overdue_factor"] * value
        if held.type.category is not Category.MORTGAGE:
            return "Charge on receivables", rules["default.type_2.factor"] * value
        if pledged is None:
            pledged = value / self._insurer.assumptions.formula.loan_to_value
        secured = (
            rules["default.mortgage.collateral_share"] * pledged * (1 - rules["property.shock"])
        )
        loss = max(value - secured, rules["default.mortgage.floor"] * value)
        return "Charge on mortgages", rules["default.type_2.factor"] * loss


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
    usual = "derivative" if held.type.is_derivative else "reinsurance"
    return f"default.{held.legal_class if held.legal_class in ('encumbered', *MARGINED) else usual}"


def _step(held: Holding) -> str:
    if held.legal_class == "cleared":
        return "cleared"
    if held.issuer.rating not in (None, Rating.UNRATED):
        return classes.step_key(held.issuer.rating or Rating.AAA)
    is_bank = held.type.category in (Category.DERIVATIVE, Category.CASH)
    return "unrated_bank" if is_bank else "unrated"


def _assumed(text: str, holdings: Iterable[Holding]) -> Iterator[Notice]:
    if items := [held.item for held in holdings if held.value > 0 or held.type.is_derivative]:
        yield assumption(f"{text}: {quoted(items)}.")

"""Counterparty default risk (Art. 189-202)."""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import cached_property

import numpy as np

from solvency.arrays import Floats, grouped, sums
from solvency.inputs.legal import MARGINED, SET_OFF
from solvency.inputs.ratings import Rating
from solvency.inputs.types import Category
from solvency.law.rulebook import Rulebook
from solvency.liabilities.reinsurance import Treaty
from solvency.notices import Notice, Notices, assumption, warning
from solvency.problems import quoted
from solvency.standard_formula import classes
from solvency.standard_formula.credit_scope import CreditScope, is_reinsurance
from solvency.standard_formula.results import NOTHING, Input, Working
from solvency.standard_formula.trace import CounterpartyRow, DebtorRow, ExposureRow
from solvency.valuation.insurer import Insurer
from solvency.valuation.positions import Holding, issuer_key

Hedged = Callable[[list[int]], float]  # how much more the market charge is without some holdings


class CounterpartyRisk:
    """`mitigation` gives how much more the underwriting charges would be with no reinsurance,
    beyond the named treaties, and `of_cover` the part of that which is due to the cover against
    single events. `of_treaties` gives how much more they would be without some treaties.
    """

    def __init__(
        self,
        insurer: Insurer,
        mitigation: Callable[[], float],
        rules: Rulebook,
        of_cover: Callable[[], float],
        of_treaties: Callable[[Collection[Treaty]], float],
    ) -> None:
        self._insurer, self._rules, self._scope = insurer, rules, CreditScope(insurer, rules)
        self._mitigation, self._of_cover, self._of_treaties = mitigation, of_cover, of_treaties
        owed = insurer.lent
        types = grouped(owed, lambda index: self._scope.default_type(owed[index]))
        self._type_1 = {index: owed[index] for index in types.get(1, ())}
        self._type_2 = {index: owed[index] for index in types.get(2, ())}

    def type_1(self, scales: Floats, hedged: Hedged) -> Working:
        if not (self._type_1 or self._reinsurers):
            return NOTHING
        names = [(n.loss, n.probability, n.names) for n in self.counterparties(scales, hedged)]
        losses, chances, counts = np.array(names).T
        return type_1_charge(losses, chances, counts, self._rules).noting(*self._notices)

    def counterparties(self, scales: Floats, hedged: Hedged) -> Iterator[CounterpartyRow]:
        """Art. 192(1) and 199(1): a name's losses add up, and weight its probabilities."""
        treaties = dict(self._reinsurers)
        for arrangements in self._names:
            issuer = self._type_1[arrangements[0][0]].issuer
            rows = [self._exposure(each, scales, hedged) for each in arrangements]
            rows += [treaties.pop(issuer.key)] if issuer.key in treaties else []
            yield _counterparty(rows, issuer.names or 1.0)
        yield from (_counterparty([row], 1.0) for row in treaties.values())

    def type_2(self, scales: Floats) -> Working:
        amounts = {label: float(each @ scales) for label, each in self._charges.items()}
        inputs = tuple(Input(f"Charge on {label}", amount) for label, amount in amounts.items())
        return Working(math.fsum(amounts.values()), inputs).noting(*self._notices_2)

    def debtors(self) -> Iterator[DebtorRow]:
        return map(self._debtor, self._type_2.values())

    @cached_property
    def _names(self) -> list[list[list[int]]]:
        """For each counterparty, its arrangements: the holdings that are netted in any case."""
        owed, netted = (
            self._type_1,
            {i: each[0] for each in self._insurer.netting_sets for i in each},
        )
        lines = {index: self._insurer.position(held.owner).line for index, held in owed.items()}
        treaties: dict[object, int] = {}
        for index, held in owed.items():  # a premium provision goes with its line's first treaty
            if held.type.category is Category.REINSURANCE and not _is_unearned(held):
                treaties.setdefault((held.issuer.key, lines[index]), index)

        def arrangement(index: int) -> int:
            held = owed[index]
            if _is_unearned(held) and held.issuer.name and held.value < 0:
                return treaties.get((held.issuer.key, lines[index]), index)
            return netted.get(index, index)

        names = grouped(owed, lambda index: owed[index].issuer.key or arrangement(index))
        return [list(grouped(each, arrangement).values()) for each in names.values()]

    @cached_property
    def _reinsurers(self) -> dict[object, ExposureRow]:
        """What each reinsurer's treaties take off the underwriting charges (Art. 196)."""
        rules, named = self._rules, self._insurer.programme.only(lambda treaty: treaty.name)
        issuers = {held.issuer.key: held for held in self._type_1.values() if is_reinsurance(held)}
        found: dict[object, ExposureRow] = {}
        for key, own in grouped(named, lambda t: issuer_key(t.reinsurer) or (t.name,)).items():
            held = issuers.get(key) if isinstance(key, str) else None
            rating = max(treaty.rating for treaty in own)
            chance = rules[f"default.probability.{classes.step_key(rating)}"]
            prefix = _contract(held) if held else "default.reinsurance"
            found[key] = ExposureRow(
                name=own[0].reinsurer or own[0].name,
                item=", ".join(dict.fromkeys(treaty.name for treaty in own)),
                value=0.0,
                mitigation=self._of_treaties(own),
                mitigation_weight=rules[f"{prefix}.mitigation_weight"],
                loss_rate=rules[f"{prefix}.loss_rate"],
                collateral=0.0,
                can_offset=False,
                probability=self._probability(held)
                if held and rating is Rating.UNRATED
                else chance,
            )
        return found

    def _exposure(self, indices: list[int], scales: Floats, hedged: Hedged) -> ExposureRow:
        rules, holdings = self._rules, [self._type_1[index] for index in indices]
        held, sizes = max(holdings, key=lambda each: each.value), scales[indices].tolist()

        def total(amounts: Iterable[float]) -> float:
            return math.fsum(size * amount for size, amount in zip(sizes, amounts, strict=True))

        mitigation, weight, rate, pledged = 0.0, 0.0, 1.0, 0.0
        if held.type.is_derivative or is_reinsurance(held):
            prefix = _contract(held)
            weight, rate = rules[f"{prefix}.mitigation_weight"], rules[f"{prefix}.loss_rate"]
            if not held.type.is_derivative:
                mitigation = total(self._ceded_risk.get(index, 0.0) for index in indices)
            elif any(sizes):
                mitigation = hedged(indices)
            pledged = total(self._insurer.collateral(each) or 0.0 for each in holdings)
            pledged = pledged and pledged * rules[f"{prefix}.collateral_weight"]
        return ExposureRow(
            name=held.issuer.name or held.item,
            item=", ".join(each.item for each in holdings),
            value=total(each.value for each in holdings),
            mitigation=mitigation,
            mitigation_weight=weight,
            loss_rate=rate,
            collateral=pledged,
            can_offset=held.legal_class == SET_OFF,
            probability=self._probability(held),
        )

    def _probability(self, held: Holding) -> float:
        if classes.is_exempt(held):
            return 0.0  # Art. 199(8), (10)
        if (ratio := held.issuer.solvency_ratio) is not None:
            return classes.by_solvency_ratio("default.insurer_probability", ratio, self._rules)
        return self._rules[f"default.probability.{_step(held)}"]

    @cached_property
    def _ceded_risk(self) -> dict[int, float]:
        """Each reinsurer's part of the risk-mitigating effect.

        Art. 107 shares it by recoverables. Those who owe nothing yet give the cover against
        single events, or all cover if there are no others.
        """
        ceded = {i: h for i, h in self._type_1.items() if h.type.category is Category.REINSURANCE}
        owing = {index: held.value for index, held in ceded.items() if held.value > 0}
        waiting = [index for index, held in ceded.items() if not (owing and held.value)]
        whole = self._mitigation() if ceded else 0.0
        apart = min(self._of_cover(), whole) if waiting and owing else 0.0 if owing else whole
        per_unit = (whole - apart) / math.fsum(owing.values()) if owing else 0.0
        shares = {index: per_unit * value for index, value in owing.items()}
        return shares | {index: apart / len(waiting) for index in waiting}

    @cached_property
    def _notices(self) -> Notices:
        owed = [held for held in self._type_1.values() if not classes.is_exempt(held)]
        sets = (each for each in self._insurer.netting_sets if len(each) > 1)
        netted = [self._type_1[index] for each in sets for index in each]
        unrated = [h for h in owed if h.issuer.rating is None and h.issuer.solvency_ratio is None]
        return (
            *_assumed(
                "With no issuer named, the standard formula takes each row to be one counterparty",
                (held for held in owed if not (held.issuer.name or held.issuer.names)),
            ),
            *_assumed(
                "With no rating, the standard formula takes the counterparty to be a sound bank",
                (held for held in unrated if _step(held) == "unrated_bank"),
            ),
            *_assumed(
                "With no class given, taken to be neither cleared nor margined",
                (held for held in owed if held.type.is_derivative and not held.legal_class),
            ),
            *_assumed(
                "Contracts with one counterparty are taken to be under a netting agreement", netted
            ),
            *self._of_negative_balances(),
        )

    def _of_negative_balances(self) -> Iterator[Notice]:
        alone = [
            self._type_1[each[0]]
            for name in self._names
            for each in name
            if len(name) > 1 and len(each) == 1
        ]
        negative = [held for held in alone if held.value < 0 and not held.type.is_derivative]
        if items := [held.item for held in negative if held.legal_class == SET_OFF]:
            yield warning(
                f"The negative balance of {quoted(items)} is netted against what the same "
                "counterparty owes. That needs a right of set-off (Art. 192(1))."
            )
        if items := [held.item for held in negative if held.legal_class != SET_OFF]:
            yield warning(
                "For default risk, a negative balance is not set off against what the same "
                f"counterparty owes (Art. 192(1)): {quoted(items)}. With a right of set-off, give "
                f'it the class "{SET_OFF}".'
            )

    @cached_property
    def _notices_2(self) -> Notices:
        ratio = self._insurer.assumptions.formula.loan_to_value
        loans = (h for h in self._type_2.values() if h.type.category is Category.MORTGAGE)
        unsecured = (held for held in loans if held.collateral is None)
        text = f"With no collateral given, a loan-to-value ratio of {ratio:.0%} is taken"
        return *_assumed(text, unsecured), *self._scope.notices()

    @cached_property
    def _charges(self) -> dict[str, Floats]:
        charges: dict[str, Floats] = defaultdict(lambda: np.zeros(len(self._insurer.holdings)))
        for index, row in zip(self._type_2, self.debtors(), strict=True):
            charges[row.kind][index] = row.factor * row.loss
        return charges

    def _debtor(self, held: Holding) -> DebtorRow:
        rules, pledged = self._rules, self._insurer.collateral(held)
        kind, loss, factor = "receivables", max(held.value, 0.0), "factor"
        if classes.is_in_default(held, rules):
            kind, factor = "defaulted loans", "defaulted_factor"
            loss = max(loss - (pledged or 0.0), rules["default.type_2.defaulted_floor"] * loss)
        elif held.legal_class == "overdue":
            kind, factor = "overdue receivables", "overdue_factor"
        elif held.type.category is Category.CEDANT_DEPOSIT:
            kind = "deposits to cedants"
        elif held.type.category is Category.MORTGAGE:
            if pledged is None:
                pledged = loss / self._insurer.assumptions.formula.loan_to_value
            pledged *= rules["default.mortgage.collateral_share"] * (1 - rules["property.shock"])
            kind, loss = "mortgages", max(loss - pledged, rules["default.mortgage.floor"] * loss)
        counted = pledged if kind in ("mortgages", "defaulted loans") else None
        return DebtorRow(
            held.item, kind, held.value, counted, loss, rules[f"default.type_2.{factor}"]
        )


def _counterparty(rows: Sequence[ExposureRow], count: float) -> CounterpartyRow:
    losses = [row.loss for row in rows]
    weights = [max(loss, 0.0) for loss in losses]
    weighed = math.fsum(w * row.probability for w, row in zip(weights, rows, strict=True))
    chance = weighed / math.fsum(weights) if any(weights) else 0.0
    return CounterpartyRow(rows[0].name, tuple(rows), max(math.fsum(losses), 0.0), chance, count)


def _is_unearned(held: Holding) -> bool:
    return held.legal_class == "premium provision"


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

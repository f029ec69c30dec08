"""Whose spreads, ratings and defaults are simulated, and what a default costs."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from solvency.arrays import grouped
from solvency.inputs.legal import MARGINED
from solvency.inputs.ratings import Rating
from solvency.inputs.types import Category
from solvency.liabilities.reinsurance import Programme
from solvency.market.states import Debt, Obligor
from solvency.notices import Notice, assumption
from solvency.problems import quoted
from solvency.valuation.book import NO_OBLIGOR, Block, Valuer
from solvency.valuation.governments import Governments
from solvency.valuation.implied_ratings import ImpliedRatings
from solvency.valuation.insurer import Insurer
from solvency.valuation.positions import Holding, issuer_key, spread_class
from solvency.valuation.pricers import CounterpartyPricer

_ALWAYS_NAMED = (Category.REINSURANCE, Category.DERIVATIVE)  # they can come to owe far more


class Debtors:
    """Large issuers, reinsurers and counterparties default one by one, and the rest as pools."""

    def __init__(self, insurer: Insurer) -> None:
        self._insurer, self._credit = insurer, insurer.assumptions.credit
        self._least = self._credit.large_issuer_share * insurer.totals.size
        self._implied = ImpliedRatings(self._credit)
        self._governments = Governments(insurer, self._implied)
        risky = self._governments.risky  # which default with their spreads, in the pricer
        self._rated = {
            i: h for i, h in enumerate(insurer.holdings) if h.rating is not None and i not in risky
        }
        self._large = self._large_issuers()
        self._names = set(self._large[: self._credit.most_issuers])
        found = [self._obligor(index) for index in range(len(insurer.holdings))]
        self._sets = [each for each in insurer.netting_sets if found[each[0]]]
        self._counterparties = {each[0]: found[each[0]] for each in self._sets}
        # What the insurer owes is not forgiven when the other side fails.
        debtors = [
            obligor if held.mark > 0 and not held.type.is_derivative else None
            for held, obligor in zip(insurer.holdings, found, strict=True)
        ]
        others = *self._counterparties.values(), *self.of_treaties(insurer.programme).values()
        self.obligors = tuple(sorted(filter(None, {*debtors, *others})))
        numbers = {None: NO_OBLIGOR} | {obligor: i for i, obligor in enumerate(self.obligors)}
        self._numbers = np.array([numbers[obligor] for obligor in debtors], np.intp)
        self._losses = np.array([self._loss(held) for held in insurer.holdings])
        self.notices = (*self._notices(), *self._governments.notices())

    def classes(self, index: int) -> Sequence[tuple[Debt | None, float]]:
        """The classes with whose spreads a holding moves, and its share in each."""
        held = self._insurer.holdings[index]
        if index in self._governments.risky:
            return self._governments.classes(held)
        debt = spread_class(held.type, held.rating, self._credit)
        if debt is None:
            return [(None, 1.0)]
        debtor = self._debtor(held, debt.rating)
        is_alone = self._credit.ratings[debt.rating.key].widening_only
        if not is_alone and debtor.rating.key in self._credit.transitions:
            debt = debt._replace(debtor=debtor)
        shares = self._implied.for_widening(debt.rating, self._implied.spread(held))
        return [(debt._replace(rating=rating), share) for rating, share in shares]

    def unpriced_spread(self, index: int) -> float:
        """What a holding earns beyond the spread at which it is valued, or short of it."""
        held = self._insurer.holdings[index]
        more = self._governments.unpriced_spread(held) if index in self._governments.risky else 0.0
        return more - self._implied.beyond_ratings(held)

    def of_treaties(self, programme: Programme) -> dict[int, Obligor]:
        """The reinsurer of each treaty that can default, by the treaty's index."""
        found = {}
        for index, treaty in enumerate(programme):
            name, rating = issuer_key(treaty.reinsurer), treaty.rating
            if treaty.name and self._credit.ratings[rating.key].default_probability:
                found[index] = Obligor(name if name in self._names else "", rating)
        return found

    def at_risk(self, block: Block) -> Block:
        return block._replace(credit=(self._numbers[block.holdings], self._losses[block.holdings]))

    def counterparty_blocks(self, blocks: Sequence[Block]) -> list[Block]:
        """A counterparty fails on what its contracts are worth by then, less the collateral."""
        insurer, holdings = self._insurer, self._insurer.holdings
        # Options follow a mix and other derivatives do not, so the two cannot be netted.
        sets = [
            (part, obligor)
            for each in self._sets
            for part in grouped(
                each, lambda i: holdings[i].type.is_traded and holdings[i].type
            ).values()
            if (obligor := self._counterparties[each[0]])
        ]
        if not sets:
            return []
        groups = np.full(len(holdings), -1, np.intp)
        for number, (part, _) in enumerate(sets):
            groups[part] = number
        contracts = [block._replace(owners=block.holdings) for block in blocks]
        pricer = CounterpartyPricer(
            Valuer.of(contracts, (), groups, len(sets)),
            np.array(
                [sum(insurer.collateral(holdings[i]) or 0.0 for i in part) for part, _ in sets]
            ),
            tuple(obligor for _, obligor in sets),
        )
        first = np.array([part[0] for part, _ in sets], np.intp)
        amounts = np.diag(-self._losses[first])
        return [Block(pricer, insurer.market.currency, insurer.owners[first], amounts)]

    def _loss(self, held: Holding) -> float:
        if held.rating is None or held.legal_class in MARGINED:
            return 0.0
        lost = self._credit.types[held.type.key].loss_given_default
        return lost if held.type.is_derivative else lost * self._insurer.unsecured_share(held)

    def _obligor(self, index: int) -> Obligor | None:
        held = self._rated.get(index)
        if held is None or held.rating is None or not self._loss(held):
            return None
        debtor = self._debtor(held, held.rating)
        return debtor if self._credit.ratings[debtor.rating.key].default_probability else None

    def _debtor(self, held: Holding, rating: Rating) -> Obligor:
        name = held.issuer.key
        rating = self._implied.for_default(rating, self._implied.spread(held))
        return Obligor(name if name in self._names else "", rating)

    def _large_issuers(self) -> list[str]:
        """The largest first."""
        sizes: dict[str, float] = defaultdict(float)
        named = set()
        for held in self._rated.values():
            if held.legal_class not in MARGINED and held.issuer.name:
                name = held.issuer.key
                sizes[name] += max(held.value, 0.0) if held.type.is_derivative else held.value
                named |= {name} if held.type.category in _ALWAYS_NAMED else set()
        for name in filter(None, (issuer_key(t.reinsurer) for t in self._insurer.programme)):
            sizes[name] += self._least
            named.add(name)
        large = (name for name, size in sizes.items() if size > self._least or name in named)
        return sorted(large, key=lambda name: (-sizes[name], name))

    def _notices(self) -> Iterator[Notice]:
        rated = self._rated.values()
        if items := [
            h.item for h in rated if not h.issuer.name and h.value > self._least and h.weight > 0
        ]:
            yield assumption(
                f"With no issuer named, taken to be spread over many: {quoted(items)}."
            )
        if items := [held.item for held in rated if held.legal_class in MARGINED]:
            yield assumption(
                f"Margin is taken to cover the loss if the counterparty of {quoted(items)} fails."
            )
        if len(self._large) > len(self._names):
            yield assumption(
                f"The {len(self._names)} largest of {len(self._large)} large issuers and "
                "reinsurers default one by one, and the others as a pool. Raise "
                "credit.most_issuers to draw them all."
            )

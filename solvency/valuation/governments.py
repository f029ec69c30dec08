"""Which government bonds bear credit risk in the simulation, and how much."""

from collections import defaultdict
from collections.abc import Iterator

from solvency.inputs.countries import MIXED, is_domestic
from solvency.inputs.legal import FOREIGN_CURRENCY, UNLISTED_AUTHORITY
from solvency.inputs.ratings import RATED, Rating
from solvency.inputs.types import Credit
from solvency.instruments.bond import Bond
from solvency.market.states import GovernmentDebt
from solvency.notices import Notice, assumption
from solvency.problems import joined, quoted
from solvency.valuation.implied_ratings import ImpliedRatings, between
from solvency.valuation.insurer import Insurer
from solvency.valuation.positions import Holding

_NAMED_IN_THE_MIX = 4


class Governments:
    """Each bond's risk is the worst of what its country's history, its rating and its price say."""

    def __init__(self, insurer: Insurer, implied: ImpliedRatings) -> None:
        self._insurer, self._implied = insurer, implied
        self._credit = insurer.assumptions.credit
        self._terms = self._credit.governments
        self.risky = {i: held for i, held in enumerate(insurer.holdings) if self._bears_risk(held)}
        sizes: dict[str, float] = defaultdict(float)
        for held in self.risky.values():
            sizes[_name(held)] += held.value
        least = self._credit.large_issuer_share * insurer.totals.size
        large = sorted((-size, name) for name, size in sizes.items() if name and size > least)
        self._names = {name for _, name in large[: self._credit.most_issuers]}

    def classes(self, held: Holding) -> list[tuple[GovernmentDebt, float]]:
        """The one or two classes with which it moves, and the share of each."""
        spread, history = self._usual(held)
        least = max(history, self._widening(spread))
        sizes = [(least, 1.0)]
        if held.is_priced and isinstance(held.instrument, Bond):
            scale = self._scale(held)
            steps = {self._widening(scale * self._credit.ratings[r.key].spread) for r in RATED}
            steps.add(self._terms.largest_widening)
            ladder = [least, *sorted(step for step in steps if step > least)]
            sizes = between(ladder, self._widening(held.instrument.spread))
        lost = self._credit.types[held.type.key].loss_given_default
        lost *= self._insurer.unsecured_share(held) * (held.mark > 0)
        name = _name(held) if _name(held) in self._names else ""
        chance = self._default_probability(held) if lost else 0.0
        return [
            (GovernmentDebt(_country(held), name, size, chance, lost), share)
            for size, share in sizes
        ]

    def unpriced_spread(self, held: Holding) -> float:
        """What it earns for this risk, where its payments are valued with no spread."""
        return self._usual(held)[0] if held.rating is None and not held.is_priced else 0.0

    def notices(self) -> Iterator[Notice]:
        own = [held for held in self.risky.values() if held.weight > 0 and held.mark]
        shares = sorted(self._terms.mix.items(), key=lambda entry: -entry[1])
        parts = [f"{share:.0%} {code}" for code, share in shares[:_NAMED_IN_THE_MIX] if share]
        parts += ["others"] * any(share for _, share in shares[_NAMED_IN_THE_MIX:])
        mixed = [held for held in own if self._is_as_the_mix(held)]
        if items := [held.item for held in mixed if _country(held) == MIXED]:
            yield assumption(
                "With no country or rating, government bonds in euros bear the spread and default "
                f"risk of a mix of {joined(parts)}: {quoted(items)}."
            )
        unnamed = (held for held in own if not held.issuer.country and _rating(held) is not None)
        if items := [held.item for held in unnamed]:
            yield assumption(
                "With no country, the rating and the price alone size the spread and default risk "
                f"of {quoted(items)}."
            )
        if items := [held.item for held in mixed if _country(held) != MIXED]:
            yield assumption(
                "With no rating, and no history of their country's spread, these bear the risk of "
                f"the usual mix of euro governments: {quoted(items)}."
            )

    def _bears_risk(self, held: Holding) -> bool:
        is_state = held.type.credit is Credit.SOVEREIGN and held.legal_class != UNLISTED_AUTHORITY
        if not (self._terms.at_risk and is_state and isinstance(held.instrument, Bond)):
            return False
        if held.rating is not None:  # with a widening that the user set, it moves as a company
            return not self._credit.ratings[held.rating.key].widening_only
        rating = _rating(held)
        return not self._is_benchmark(held) or (rating is not None and rating > Rating.BBB)

    def _is_benchmark(self, held: Holding) -> bool:
        country, currency = held.issuer.country, held.instrument.currency
        if held.legal_class == FOREIGN_CURRENCY:
            return False
        if currency == "EUR":
            return country == self._terms.benchmark
        return country is None or is_domestic(currency, country, self._insurer.company.date)

    def _is_as_the_mix(self, held: Holding) -> bool:
        is_known = _country(held) in (*self._terms.countries, self._terms.benchmark)
        return _rating(held) is None and not is_known

    def _usual(self, held: Holding) -> tuple[float, float]:
        """Its usual spread, and the widening in its country's history."""
        if self._is_as_the_mix(held):
            return self._terms.history(MIXED)
        spread, history = self._terms.history(held.issuer.country or "")
        if (rating := _rating(held)) is not None:
            spread = self._scale(held) * self._credit.ratings[rating.key].spread
        return spread, history

    def _widening(self, spread: float) -> float:
        return min(self._terms.widening_per_spread * spread, self._terms.largest_widening)

    def _scale(self, held: Holding) -> float:
        return self._credit.types[held.type.key].spread_scale

    def _default_probability(self, held: Holding) -> float:
        def chance(country: str) -> float:
            rating, scale = _rating(held), self._scale(held)
            if rating is None:
                rating = self._implied.at(scale and self._terms.history(country)[0] / scale)
            rating = self._implied.for_default(rating, self._implied.spread(held))
            return self._credit.ratings[rating.key].default_probability

        if not self._is_as_the_mix(held):
            return chance(_country(held))
        mix = self._terms.mix
        return sum(mix[code] * chance(code) for code in mix if code != self._terms.benchmark)


def _rating(held: Holding) -> Rating | None:
    """The law's exemption says nothing of it. Debt that is not exempt can be unrated."""
    stated = held.issuer.rating
    return held.rating if stated in (None, Rating.UNRATED) else stated


def _country(held: Holding) -> str:
    grade = held.instrument.grade if isinstance(held.instrument, Bond) else None
    return grade.country if grade else ""


def _name(held: Holding) -> str:
    return held.issuer.country or held.issuer.key

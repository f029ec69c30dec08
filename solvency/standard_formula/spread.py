"""The share of its value that each debt loses when spreads widen (Art. 176-180)."""

from collections.abc import Iterator, Sequence

import numpy as np

from solvency.arrays import Floats, grouped
from solvency.inputs.ratings import Rating
from solvency.inputs.types import Category
from solvency.instruments.bond import Bond
from solvency.law.rulebook import Rulebook
from solvency.notices import Notice, assumption, warning
from solvency.problems import quoted
from solvency.standard_formula import classes
from solvency.standard_formula.credit_scope import UNRATED_BOND, CreditScope, Debt, is_covered
from solvency.standard_formula.offsets import ShortPositions
from solvency.standard_formula.revaluation import Scenario
from solvency.standard_formula.trace import SpreadRow
from solvency.valuation.insurer import Insurer
from solvency.valuation.positions import Holding


class SpreadRisk:
    """Arrays have an entry for each holding."""

    def __init__(self, insurer: Insurer, rules: Rulebook, shorts: ShortPositions) -> None:
        self._insurer, self._rules, self._shorts = insurer, rules, shorts
        holdings, scope = insurer.holdings, CreditScope(insurer, rules)
        self._debts = [scope.debt(held) for held in holdings]
        self._durations = insurer.ledger.spread_durations()
        for index, held in enumerate(holdings):
            # A duration that the user gives is the one that they would file.
            if isinstance(held.instrument, Bond) and held.instrument.stated_duration is not None:
                self._durations[index] = held.instrument.stated_duration
        self._charged = [index for index, debt in enumerate(self._debts) if debt]
        self._factors = np.zeros(len(holdings))
        for (debt, step), group in grouped(self._charged, self._kind).items():
            self._factors[group] = self._group_factors(debt, step, group)
        self._values = np.array([held.value for held in holdings])
        self._shares = shorts.shares(-self._values * self._factors)

    def shocks(self) -> dict[str, list[Scenario]]:
        """Under `bonds` or `securitisations`."""
        holdings, found = self._insurer.holdings, {}
        for name, group in grouped(self._charged, lambda i: _module(holdings[i])).items():
            exposed = np.zeros(len(holdings))
            exposed[group] = self._values[group]
            change = -exposed * self._factors * self._shares
            notices = *_notices([holdings[i] for i in group]), *self._shorts.notices(self._shares)
            found[name] = [Scenario("Loss by rating and duration", exposed, change, notices)]
        return found

    def rows(self) -> Iterator[SpreadRow]:
        """With the exempt debts. A unit-linked liability has the negatives of its assets."""
        for index, held in enumerate(self._insurer.holdings):
            debt, step = self._debts[index], None
            if debt is not None:
                step = self._kind(index)[1] if debt.rating is Rating.UNRATED else debt.rating.value
            elif not (classes.is_exempt(held) and held.type.has_spread):
                continue
            position = self._insurer.position(held.owner).item
            yield SpreadRow(
                held.item,
                "" if position == held.item else position,
                _module(held),
                debt.table if debt else "exempt",
                step,
                float(self._durations[index]),
                held.value,
                float(self._factors[index]),
                float(self._shares[index]),
            )

    def _kind(self, index: int) -> tuple[Debt, float | None]:
        """With the step that an unrated bank or insurer has by its solvency (Art. 180(4), (8))."""
        debt, held = self._debts[index], self._insurer.holdings[index]
        assert debt is not None
        if debt != UNRATED_BOND:
            return debt, None
        if (ratio := held.issuer.solvency_ratio) is not None:
            return debt, classes.by_solvency_ratio("spread.insurer_step", ratio, self._rules)
        is_bank = held.type.category is Category.DEPOSIT
        return debt, self._rules["spread.unrated_bank_step"] if is_bank else None

    def _group_factors(self, debt: Debt, step: float | None, group: list[int]) -> Floats:
        durations = self._durations[group]
        if step is not None:
            return _between_steps(step, durations, self._rules)
        factors = spread_factors(*debt, durations, self._rules)
        if debt != UNRATED_BOND:
            return factors
        pairs = zip(factors.tolist(), group, strict=True)
        return np.array([self._secured(factor, self._insurer.holdings[i]) for factor, i in pairs])

    def _secured(self, factor: float, held: Holding) -> float:
        """Art. 176(5): unrated debt with collateral. A home counts after the property shock."""
        collateral = self._insurer.collateral(held)
        if not collateral or held.mark <= 0:
            return factor
        if held.type.category is Category.MORTGAGE:
            collateral *= 1 - self._rules["property.shock"]
        return (factor + min(max(1 - collateral / held.mark, 0.0), factor)) / 2


def spread_factors(table: str, rating: Rating, durations: Floats, rules: Rulebook) -> Floats:
    """min(a + b (d − the band's start), 1), for durations d of at least a year (Art. 176-180)."""
    prefix = f"spread.{table}.{classes.step_key(rating)}"
    if f"{prefix}.base.0" not in rules:  # an unrated securitisation loses its whole value
        return np.ones(len(durations))
    (starts, bases), (_, slopes) = (rules.table(f"{prefix}.{part}") for part in ("base", "slope"))
    years = np.maximum(durations, rules["spread.minimum_duration"])
    band = np.maximum(np.searchsorted(starts, years) - 1, 0)
    return np.asarray(np.minimum(bases[band] + slopes[band] * (years - starts[band]), 1.0))


def _between_steps(step: float, durations: Floats, rules: Rulebook) -> Floats:
    weights = {rating: 1 - abs(rating - step) for rating in Rating if abs(rating - step) < 1}
    parts = [w * spread_factors("bond", rating, durations, rules) for rating, w in weights.items()]
    return np.asarray(np.sum(parts, axis=0))


def _module(held: Holding) -> str:
    return "securitisations" if held.type.category is Category.SECURITISATION else "bonds"


def _notices(debts: Sequence[Holding]) -> Iterator[Notice]:
    tranches = (held for held in debts if held.type.category is Category.SECURITISATION)
    if items := [held.item for held in tranches if not held.legal_class]:
        yield warning(
            f'With no class given, taken to be "{classes.USUAL_SECURITISATION}": {quoted(items)}. '
            "A securitisation that is not STS bears a far higher charge."
        )
    covered = [held for held in debts if held.type.category is Category.COVERED_BOND]
    if items := [held.item for held in covered if not is_covered(held)]:
        yield assumption(
            f"A covered bond from outside the EEA is an ordinary bond in law: {quoted(items)}."
        )
    unplaced = (held for held in covered if held.issuer.country is None and not held.stand_in)
    if items := [held.item for held in unplaced]:
        yield assumption(f"With no country, taken to be covered bonds of the EEA: {quoted(items)}.")

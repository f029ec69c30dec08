"""The share of its value that each debt loses when spreads widen (Art. 176-180)."""

from collections.abc import Iterator, Sequence

import numpy as np

from solvency.arrays import Floats, grouped
from solvency.inputs.ratings import Rating
from solvency.inputs.types import Category
from solvency.instruments.bond import Bond
from solvency.law.rulebook import Rulebook
from solvency.notices import Notice, assumption
from solvency.problems import quoted
from solvency.standard_formula import classes
from solvency.valuation.insurer import Insurer
from solvency.valuation.positions import Holding

UNRATED_BOND = ("bond", Rating.UNRATED)


def spread_losses(insurer: Insurer, rules: Rulebook) -> dict[str, dict[int, float]]:
    """Each factor by its holding's index, under `bonds` or `securitisations`."""
    holdings, durations = insurer.holdings, insurer.ledger.spread_durations()
    for index, held in enumerate(holdings):
        # A duration that the user gives is the one that they would file.
        if isinstance(held.instrument, Bond) and held.instrument.stated_duration is not None:
            durations[index] = held.instrument.stated_duration

    def kind(index: int) -> tuple[tuple[str, Rating] | None, Category]:
        return classes.debt_class(holdings[index], rules), holdings[index].type.category

    found: dict[str, dict[int, float]] = {}
    for (debt, category), group in grouped(range(len(holdings)), kind).items():
        if debt is None:
            continue
        if debt == UNRATED_BOND and category is Category.DEPOSIT:
            factors = _unrated_bank(durations[group], rules).tolist()
        else:
            factors = spread_factors(*debt, durations[group], rules).tolist()
            if debt == UNRATED_BOND:
                pairs = zip(factors, group, strict=True)
                factors = [_secured(factor, holdings[index], insurer) for factor, index in pairs]
        name = "securitisations" if category is Category.SECURITISATION else "bonds"
        found.setdefault(name, {}).update(zip(group, factors, strict=True))
    return found


def spread_notices(debts: Sequence[Holding]) -> Iterator[Notice]:
    tranches = (held for held in debts if held.type.category is Category.SECURITISATION)
    if items := [held.item for held in tranches if not held.legal_class]:
        usual = classes.USUAL_SECURITISATION
        yield assumption(f'With no class given, taken to be "{usual}": {quoted(items)}.')
    if items := [held.item for held in debts if held.rating is None and held.issuer.rating is None]:
        yield assumption(
            "A state's debt in another currency is not exempt from spread risk. With no rating "
            f"given, taken to be unrated: {quoted(items)}."
        )


def spread_factors(table: str, rating: Rating, durations: Floats, rules: Rulebook) -> Floats:
    """min(a + b (d − the band's start), 1), for durations d of at least a year (Art. 176-180)."""
    prefix = f"spread.{table}.{classes.step_key(rating)}"
    if f"{prefix}.base.0" not in rules:  # an unrated securitisation loses its whole value
        return np.ones(len(durations))
    (starts, bases), (_, slopes) = (rules.table(f"{prefix}.{part}") for part in ("base", "slope"))
    years = np.maximum(durations, rules["spread.minimum_duration"])
    band = np.maximum(np.searchsorted(starts, years) - 1, 0)
    return np.asarray(np.minimum(bases[band] + slopes[band] * (years - starts[band]), 1.0))


def _unrated_bank(durations: Floats, rules: Rulebook) -> Floats:
    """Between two steps, as for an insurer with a solvency ratio of 100% (Art. 180(8))."""
    step = rules["spread.unrated_bank_step"]
    weights = {rating: 1 - abs(rating - step) for rating in Rating if abs(rating - step) < 1}
    parts = [w * spread_factors("bond", rating, durations, rules) for rating, w in weights.items()]
    return np.asarray(np.sum(parts, axis=0))


def _secured(factor: float, held: Holding, insurer: Insurer) -> float:
    """Art. 176(5): unrated debt with collateral."""
    collateral = insurer.collateral(held)
    if not collateral or held.mark <= 0:
        return factor
    return (factor + min(max(1 - collateral / held.mark, 0.0), factor)) / 2

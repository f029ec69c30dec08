"""The share of its value that each debt loses when spreads widen (Art. 176-180)."""

import numpy as np

from solvency.arrays import Floats
from solvency.inputs.ratings import Rating
from solvency.inputs.rows import PositionRow
from solvency.law.rulebook import Rulebook
from solvency.problems import Notes, quoted
from solvency.standard_formula import classes
from solvency.valuation.holdings import Holding
from solvency.valuation.mapping import grouped
from solvency.valuation.portfolio import Portfolio

_UNRATED_BOND = ("bond", Rating.UNRATED)


def spread_losses(
    portfolio: Portfolio, rules: Rulebook, notes: Notes
) -> dict[str, list[tuple[Holding, float]]]:
    """Each holding and its factor, under `bonds` or `securitisations`."""
    debts = [(held, 0.0) for held in portfolio.fixed]
    for key, (holdings, payments) in portfolio.ledgers.items():
        durations = payments.durations(portfolio.market.curve(key)).tolist()
        debts += zip(holdings, durations, strict=True)
    debts = [pair for pair in debts if not classes.is_in_default(pair[0].terms, rules)]
    rows: dict[str, list[tuple[Holding, float]]] = {"bonds": [], "securitisations": []}
    for (debt, is_deposit), group in grouped(debts, lambda pair: _kind(pair[0], rules)).items():
        if debt is None:
            continue
        # A duration that the user gives is the one that they would file.
        years = np.array([d if h.terms.duration is None else h.terms.duration for h, d in group])
        if is_deposit and debt == _UNRATED_BOND:
            factors = _unrated_bank(years, rules)
        else:
            factors = spread_factors(*debt, years, rules)
        for (held, _), factor in zip(group, factors.tolist(), strict=True):
            is_tranche = held.terms.type is classes.SECURITISATION
            is_secured = debt == _UNRATED_BOND and not is_deposit and held.terms.collateral
            rows["securitisations" if is_tranche else "bonds"].append(
                (held, _secured(factor, held.terms) if is_secured else factor)
            )
    if items := [h.terms.item for h, _ in rows["securitisations"] if not h.terms.legal_class]:
        usual = classes.USUAL_SECURITISATION
        notes.assume(f'With no class given, taken to be "{usual}": {quoted(items)}.')
    foreign = [h for h, _ in rows["bonds"] if h.terms.rating is None and h.stated_rating is None]
    if foreign:
        notes.assume(
            "A state's debt in another currency is not exempt from spread risk. With no rating "
            f"given, taken to be unrated: {quoted(held.terms.item for held in foreign)}."
        )
    return rows


def spread_factors(table: str, rating: Rating, durations: Floats, rules: Rulebook) -> Floats:
    """min(a + b (d − the band's start), 1), for durations d of at least a year (Art. 176-180)."""
    prefix = f"spread.{table}.{classes.step_key(rating)}"
    if f"{prefix}.base.0" not in rules:  # an unrated securitisation loses its whole value
        return np.ones(len(durations))
    (starts, bases), (_, slopes) = (rules.table(f"{prefix}.{part}") for part in ("base", "slope"))
    years = np.maximum(durations, rules["spread.minimum_duration"])
    band = np.maximum(np.searchsorted(starts, years) - 1, 0)
    return np.asarray(np.minimum(bases[band] + slopes[band] * (years - starts[band]), 1.0))


def _kind(held: Holding, rules: Rulebook) -> tuple[tuple[str, Rating] | None, bool]:
    return classes.debt_class(classes.as_rated(held, rules)), held.terms.type.name == "deposit"


def _unrated_bank(durations: Floats, rules: Rulebook) -> Floats:
    """Between two steps, as for an insurer with a solvency ratio of 100% (Art. 180(8))."""
    step = rules["spread.unrated_bank_step"]
    weights = {rating: 1 - abs(rating - step) for rating in Rating if abs(rating - step) < 1}
    parts = [w * spread_factors("bond", rating, durations, rules) for rating, w in weights.items()]
    return np.asarray(np.sum(parts, axis=0))


def _secured(factor: float, terms: PositionRow) -> float:
    """Art. 176(5): unrated debt with collateral."""
    uncovered = max(1 - (terms.collateral or 0.0) / terms.value, 0.0) if terms.value > 0 else 1.0
    return (factor + min(uncovered, factor)) / 2

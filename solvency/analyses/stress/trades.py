"""Changes the investments: other shares, purchases, another duration."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from solvency.analyses.stress.events import Addition, Resizing
from solvency.analyses.stress.language import BONDS, INVESTMENTS, Size
from solvency.analyses.stress.mixes import Shares
from solvency.arrays import grouped
from solvency.inputs.ratings import RATINGS
from solvency.inputs.rows import PositionRow
from solvency.inputs.types import PositionType
from solvency.instruments.bond import Bond
from solvency.instruments.legs import Payments
from solvency.resolution.dates import LONGEST_TERM
from solvency.valuation.insurer import Insurer
from solvency.valuation.positions import Holding

# A type that is not held enters the books at this share, to be scaled up like any other.
_TOKEN = 2.0**-40
_SHORTEST_DURATION = 0.1


def amounts_held(insurer: Insurer) -> Shares:
    """The value of each type of investment, where it is not zero."""
    held = grouped(insurer.positions, lambda position: position.type)
    amounts = {k: math.fsum(p.value for p in held.get(k, ())) for k in INVESTMENTS.values()}
    return {kind: amount for kind, amount in amounts.items() if amount}


def shares_held(insurer: Insurer) -> Shares:
    amounts = amounts_held(insurer)
    total = math.fsum(amounts.values())
    return {kind: amount / total for kind, amount in amounts.items()} if total > 0 else {}


def purchase(insurer: Insurer, kind: PositionType, value: float) -> PositionRow:
    """New holdings of a type, in the reporting currency and spread over many issuers."""
    if kind.is_derivative:
        raise ValueError(f"no {kind.name} is held, and one needs terms. For a put, use hedge=50%.")
    terms = insurer.assumptions.purchases.get(kind.key)
    rating = RATINGS[terms.rating] if terms and terms.rating else None
    return PositionRow(
        f"New {kind.name}", kind, value, duration=terms.duration if terms else None, rating=rating
    )


def purchase_terms(insurer: Insurer, kind: PositionType) -> str:
    row = purchase(insurer, kind, 1.0)
    terms = [] if row.duration is None else [f"of duration {row.duration:g}"]
    terms += [] if row.rating is None else [f"rated {row.rating.key}"]
    terms += [f"in {insurer.company.currency}", "from many issuers"]
    return f"No {kind.name} is held, so it is bought {', '.join(terms)}."


def with_tokens(insurer: Insurer, kinds: Iterable[PositionType]) -> Insurer:
    """With a speck of each of these types that is not held yet."""
    held = amounts_held(insurer)
    size = _TOKEN * math.fsum(held.values())
    rows = [purchase(insurer, kind, size) for kind in kinds if kind not in held]
    return insurer.after(Addition(rows)) if rows else insurer


def reweighted(insurer: Insurer, shares: Mapping[PositionType, float]) -> Insurer:
    insurer = with_tokens(insurer, [kind for kind, share in shares.items() if share])
    today = shares_held(insurer)
    return insurer.after(Resizing({kind: shares.get(kind, 0.0) / today[kind] for kind in today}))


def with_duration(insurer: Insurer, change: Size) -> tuple[Insurer, str]:
    """Every bond's payments move out or in by one factor, keeping its value, rating and spread."""
    today = _bond_duration(insurer)
    target = change.value + change.is_signed * today
    if target < _SHORTEST_DURATION:
        raise ValueError(f"the bonds' duration is {today:.1f}, and cannot become {target:.1f}.")
    stretch = target / today
    for _ in range(6):  # yields change a little with the terms
        found = _stretched(insurer, stretch)
        reached = _bond_duration(found)
        if abs(reached - target) < 1e-4:
            return found, (
                f"The fixed-rate bonds' modified duration goes from {today:.1f} to {target:.1f}, "
                "by moving all their payments in proportion. Their ratings and spreads stay."
            )
        stretch *= target / reached
    raise ValueError(
        f"a duration of {target:.1f} would need payments over {LONGEST_TERM:g} years away."
    )


def _is_bond(insurer: Insurer, held: Holding) -> bool:
    """One at a fixed rate, and not in a fund."""
    return type(held.instrument) is Bond and insurer.position(held.owner).type in BONDS


def _bond_duration(insurer: Insurer) -> float:
    values = np.array([held.value * _is_bond(insurer, held) for held in insurer.holdings])
    moment, value = float(values @ insurer.ledger.spread_durations()), float(values.sum())
    if value <= 0 or moment <= 0:
        raise ValueError("no fixed-rate bonds are held, so their duration cannot change.")
    return moment / value


def _stretched(insurer: Insurer, stretch: float) -> Insurer:
    holdings, ledger = list(insurer.holdings), insurer.ledger
    for (key, _), (legs, schedule) in ledger.schedules.items():
        years = np.minimum(schedule.years * stretch, LONGEST_TERM)
        growth = schedule.spreads[schedule.rows] * years - insurer.market.curves[key].log_discount(
            years
        )
        ends = np.cumsum(np.bincount(schedule.rows, minlength=len(legs)))[:-1]
        moved = map(
            Payments,
            np.split(years, ends),
            np.split(schedule.present_values * np.exp(growth), ends),
        )
        for index, payments in zip(ledger.holdings[legs].tolist(), moved, strict=True):
            bond = holdings[index].instrument
            if isinstance(bond, Bond) and _is_bond(insurer, holdings[index]):
                bond = replace(bond, payments=payments, stated_duration=None)
                holdings[index] = holdings[index]._replace(instrument=bond)
    changed = iter(holdings)
    return insurer.with_holdings(lambda _: [next(changed)])

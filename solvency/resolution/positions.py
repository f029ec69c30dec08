"""Makes each row a position, and each of its parts an instrument."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence

import numpy as np

from solvency.arrays import grouped
from solvency.assumptions.schema import Assumptions
from solvency.inputs.countries import MIXED, in_eea
from solvency.inputs.ratings import Rating
from solvency.inputs.rows import PositionRow
from solvency.inputs.sheet import Reporting
from solvency.inputs.types import Credit, Pricing, Role
from solvency.instruments.bond import Bond, FloatingNote
from solvency.instruments.cash import Cash
from solvency.instruments.instrument import Instrument
from solvency.instruments.legs import Payments
from solvency.instruments.share import Share
from solvency.liabilities.liability import BEST_ESTIMATE_BASIS, Provision
from solvency.market.curves.curve import Curve
from solvency.market.market import Market
from solvency.market.states import CurveKey, Grade
from solvency.notices import Notice, Notices, assumption
from solvency.problems import quoted
from solvency.resolution import derivatives
from solvency.resolution.parts import CompletePart, parts_of
from solvency.resolution.payments import Fitted, fitted_payments, is_priced
from solvency.valuation.ledger import Ledger
from solvency.valuation.positions import Holding, Issuer, Position, spread_class

# From a complete row, the market and the company's unit. Rows with payments are fitted together.
_BUILDERS: dict[Pricing, Callable[[PositionRow, Market, float], tuple[Instrument, Notices]]] = {
    Pricing.FIXED: lambda row, *_: (Cash(str(row.currency), row.value), ()),
    Pricing.DRIVER: lambda row, *_: (Share(str(row.currency), str(row.driver), row.value), ()),
    Pricing.CALL: derivatives.option_of,
    Pricing.PUT: derivatives.option_of,
    Pricing.SWAP: derivatives.swap_of,
    Pricing.FORWARD: derivatives.forward_of,
    Pricing.FUTURE: derivatives.future_of,
}
_DATED = (Pricing.FIXED, Pricing.PAYMENTS, Pricing.PROVISION)


def positions_of(
    rows: Sequence[PositionRow],
    company: Reporting,
    market: Market,
    assumptions: Assumptions,
    taken: Collection[str] = (),
) -> tuple[list[Position], Notices]:
    """One for each row and in their order, then any that stands in. `taken` are ids in use.

    The market is that of the rows' values, before any change.
    """
    parts, notices = parts_of(rows, company, assumptions)
    rows = [*rows, *(part.terms for part in parts if part.owner == len(rows))]
    parts = [p for p in parts if p.terms.is_held and p.terms.type.role is not Role.SUBORDINATED]
    instruments, found = _instruments(parts, market, company.unit, assumptions)
    ids = list(_ids(rows, taken))
    holdings: list[list[Holding]] = [[] for _ in rows]
    for part, instrument in zip(parts, instruments, strict=True):
        holdings[part.owner].append(
            _holding(ids[part.owner], part, instrument, market, company, assumptions)
        )
    positions, blanks = [], []
    for owner, row, own in zip(ids, rows, holdings, strict=True):
        is_valued = row.is_blank and row.type.is_derivative
        blanks += [row.item] * is_valued
        position = Position(
            id=owner,
            item=row.item,
            type=row.type,
            value=own[0].mark if is_valued else row.value,
            currency=own[0].instrument.currency
            if row.country and own
            else row.currency or company.currency,
            holdings=tuple(own),
            line=row.line,
            duration=row.duration,
            tier=row.tier,
            is_premium_provision=row.legal_class == "premium provision",
        )
        positions.append(position)
    text = (
        "With no value given, a swap or option is valued on the risk-free curve, which is not the "
        f"market's, and a forward or future at nil: {quoted(blanks)}."
    )
    return positions, (*notices, *found, *([assumption(text)] if blanks else []))


def _ids(rows: Sequence[PositionRow], taken: Collection[str]) -> Iterator[str]:
    """The type and the name, and a number to tell apart the rows that share both."""
    seen: Counter[str] = Counter()
    for row in rows:
        name = f"{row.type.name}/{row.item}"
        seen[name] += 1
        while f"{seen[name]}/{name}" in taken:
            seen[name] += 1
        yield f"{seen[name]}/{name}"


def _holding(
    owner: str,
    part: CompletePart,
    instrument: Instrument,
    market: Market,
    company: Reporting,
    assumptions: Assumptions,
) -> Holding:
    row = part.terms
    count = assumptions.stand_ins.template.counterparties if row.template_row else None
    held = Holding(
        owner=owner,
        item=row.item,
        type=row.type,
        instrument=instrument,
        mark=row.value,
        weight=part.weight,
        issuer=Issuer(
            name=row.issuer or "",
            country=row.country,
            rating=row.rating,
            is_rated_once=row.is_rated_once,
            names=count,
            standing=part.standing,
            is_outside_eea=row.country is not None and not in_eea(row.country, company.date),
            solvency_ratio=row.solvency_ratio if row.rating in (None, Rating.UNRATED) else None,
        ),
        rating=part.rating,
        legal_class=row.legal_class,
        collateral=row.collateral,
        stand_in=part.stand_in,
        is_priced=is_priced(row),
    )
    if row.is_blank and row.type.is_derivative:
        value = float(Ledger([held], market).values.sum())
        return held._replace(mark=value if abs(value) > 1e-12 * abs(row.nominal or 0.0) else 0.0)
    return held


def _instruments(
    parts: Sequence[CompletePart], market: Market, unit: float, assumptions: Assumptions
) -> tuple[list[Instrument], list[Notice]]:
    def curve_of(index: int) -> CurveKey | None:
        row = parts[index].terms
        if row.type.pricing is Pricing.PROVISION:
            return market.provisions_key(str(row.currency))
        return CurveKey(str(row.currency)) if row.type.pricing in _DATED and row.has_term else None

    built: dict[int, Instrument] = {}
    notices: list[Notice] = []
    for key, indices in grouped(range(len(parts)), curve_of).items():
        if key is None:
            for index in indices:
                row = parts[index].terms
                built[index], found = _BUILDERS[row.type.pricing](row, market, unit)
                notices += found
            continue
        own, curve = [parts[index] for index in indices], market.curves[key]
        spreads = np.array([_usual_spread(part, assumptions) for part in own])
        fits, found = fitted_payments([part.terms for part in own], spreads, curve)
        built.update(
            (i, _dated(parts[i], fit, curve)) for i, fit in zip(indices, fits, strict=True)
        )
        notices += found
    return [built[index] for index in range(len(parts))], notices


def _usual_spread(part: CompletePart, assumptions: Assumptions) -> float:
    debt = spread_class(part.terms.type, part.rating, assumptions.credit)
    return debt.scale * assumptions.credit.ratings[debt.rating.key].spread if debt else 0.0


def _dated(part: CompletePart, fit: Fitted, curve: Curve) -> Instrument:
    row, (payments, spread, scale) = part.terms, fit
    currency, credit, fixing = str(row.currency), row.type.credit, row.next_fixing
    if row.type.pricing is Pricing.PROVISION:
        base = payments._replace(amounts=payments.present_values(None, spread))
        flows = {BEST_ESTIMATE_BASIS: base}
        if row.cash_flows:  # what scaling left over is the same on every basis
            rest = row.value - scale * Payments.of(*row.cash_flows).value(curve)
            for name, shocked in row.shocked_flows:
                flows[name] = Payments.of(*shocked).scaled(scale).with_first(rest)
        return Provision(currency, flows)
    grade = Grade(False, part.rating) if row.type.has_spread else None
    if credit is Credit.SOVEREIGN:
        grade = Grade(True, part.rating, row.country or (MIXED if currency == "EUR" else ""))
    if not isinstance(fixing, float | int):
        return Bond(currency, payments, spread, grade, row.duration)
    projected = payments._replace(amounts=payments.present_values(curve))
    fixed_period = Payments.of(
        [0.0, fixing], [-row.value, row.value / float(curve.discount(fixing))]
    )
    stated = row.duration if row.maturity is None and row.cash_flows is None else None
    return FloatingNote(currency, projected, spread, grade, stated, fixed_period)

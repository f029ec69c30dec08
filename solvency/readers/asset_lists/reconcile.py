"""Put listed assets in the place of a balance sheet's investments, type by type.

The balance sheet says how much there is of each type, and the list says what it is. So own funds
stay as they are, and nothing can count twice.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from solvency.inputs.reconciliation import Match, Tally
from solvency.inputs.rows import PositionRow
from solvency.inputs.types import TYPES, UNIT_LINKED_ASSETS, Category, Credit, PositionType
from solvency.problems import counted, quoted
from solvency.readers.asset_lists.derivative_totals import is_derivative_total, with_contracts
from solvency.readers.asset_lists.kinds import BONDS, types_under
from solvency.readers.asset_lists.resize import part_of, total
from solvency.readers.cells.numbers import amount_text
from solvency.readers.files.grid import Log

_EXACT = 1e-12
_ROUNDING = 0.001  # of a type's total
_REGROUPED = 0.01  # within which types that miss one by one agree together
_MOST_LEFT_OUT = 0.05  # of the lists

_INVESTMENTS = tuple(kind for kind in TYPES.values() if kind.is_traded)
_EQUITIES, _LOANS = types_under("R0100"), types_under("R0230")
_AT_BANK = (*types_under("R0410"), *types_under("R0200"))
_FAMILIES = (BONDS, (*_EQUITIES, *types_under("R0090")), _AT_BANK, _LOANS)
# What a balance sheet with only one of the types means by it.
_TWINS = (types_under("R0150"), _EQUITIES, _AT_BANK, _LOANS)
_SUBTOTALS = ("R0070", "R0100", "R0130", "R0230")  # which may come without their parts


def is_replaceable(position: PositionRow) -> bool:
    return position.type.is_traded or position.type is UNIT_LINKED_ASSETS or _is_ceded(position)


def _is_ceded(position: PositionRow) -> bool:
    return position.type.category is Category.CEDANT_DEPOSIT


def family_of(kind: PositionType) -> tuple[PositionType, ...]:
    return next((family for family in _FAMILIES if kind in family), (kind,))


@dataclass(eq=False)
class _Pool:
    """Types that are compared as one."""

    types: list[PositionType]
    stated: list[PositionRow] = field(default_factory=list)
    listed: list[PositionRow] = field(default_factory=list)

    @property
    def gap(self) -> float:
        return total(self.listed) - total(self.stated)

    @property
    def rest(self) -> list[PositionRow]:
        """The rows that stand for what a list leaves out: those that it does not name."""
        named = {position.item.casefold() for position in self.listed}
        others = [position for position in self.stated if position.item.casefold() not in named]
        return others if total(others) * total(self.stated) > 0 else self.stated

    def agrees(self, within: float) -> bool:
        return abs(self.gap) <= within * abs(total(self.stated))

    @property
    def outcome(self) -> Match:
        if not self.listed:
            return Match.UNLISTED
        if self.agrees(_EXACT):
            return Match.AGREES
        if self.agrees(_ROUNDING):
            return Match.ROUNDED
        if not total(self.stated):
            return Match.LEFT_OUT
        return Match.OVER if self.gap / total(self.stated) > 0 else Match.SHORT


def reconcile(
    positions: Sequence[PositionRow],
    listed: Sequence[PositionRow],
    source: str,
    log: Log,
    currency: str = "",
) -> tuple[list[PositionRow], tuple[Tally, ...]]:
    """The balance sheet with the listed assets in it, and how the two compare.

    `currency` is that of a position that names none.
    """
    listed = _without_others(positions, listed, log)
    stated = [position for position in positions if is_replaceable(position)]
    is_bare = all(map(_is_ceded, stated))
    has_derivatives = any(row.type.is_overlay or is_derivative_total(row) for row in positions)
    contracts = [row for row in listed if row.type.is_overlay and (has_derivatives or not is_bare)]
    listed = [row for row in listed if not (contracts and row.type.is_overlay)]
    pools = _pools(stated, listed)
    outcomes = {
        pool: Match.ADDED if is_bare and not pool.stated else pool.outcome
        for pool in (pools if is_bare else _regrouped(pools))
    }
    if added := [row for pool in outcomes if outcomes[pool] is Match.ADDED for row in pool.listed]:
        log.warn(
            f"The balance sheet has no investments, so the {_amount(total(added))} of {source} "
            "are added to its assets and own funds, with nothing to check them against."
        )
    held = _replacing(outcomes, source, log)
    merged = [
        held.get(id(position), position)
        for position in (*listed, *positions)
        if id(position) in held or not is_replaceable(position)
    ]
    if contracts and {outcomes[pool] for pool in outcomes if pool.listed} == {Match.OVER}:
        # The insurer has only a share of all that is listed, and so of its hedges.
        kept, whole = total(held[id(row)] for row in listed), total(listed)
        contracts = [part_of(row, kept, whole) for row in contracts]
        log.warn(
            f"Like their assets, the lists' derivatives were multiplied by {kept / whole:.4g}."
        )
    merged, tallies = with_contracts(merged, contracts, currency, log)
    return merged, (*(_tally(pool, outcome) for pool, outcome in outcomes.items()), *tallies)


def _without_others(
    positions: Sequence[PositionRow], listed: Sequence[PositionRow], log: Log
) -> Sequence[PositionRow]:
    """What is no investment is on any balance sheet with assets, whatever its type there."""
    has_ceded = any(map(_is_ceded, positions))

    def is_other(row: PositionRow) -> bool:
        return not (has_ceded if _is_ceded(row) else is_replaceable(row) or row.type.is_overlay)

    others = list(filter(is_other, listed))
    if not others or not any(position.type.is_asset for position in positions):
        return listed
    log.assume(
        f"Listed rows that are not investments, worth {_amount(total(others))}, are taken to "
        f"be on the balance sheet already: {quoted(position.item for position in others)}."
    )
    return [row for row in listed if not is_other(row)]


def _replacing(outcomes: dict[_Pool, Match], source: str, log: Log) -> dict[int, PositionRow]:
    """The rows that are held in the end, in their final size, by the identity of each as read."""
    listed = [position for pool in outcomes for position in pool.listed]
    left_out = [p for pool in outcomes if outcomes[pool] is Match.LEFT_OUT for p in pool.listed]
    is_grave = abs(total(left_out)) > _MOST_LEFT_OUT * abs(total(listed))
    held: dict[int, PositionRow] = {}
    for pool, outcome in outcomes.items():
        stated, found = total(pool.stated), total(pool.listed)
        _say(pool, outcome, source, is_grave, log)
        if outcome in (Match.LEFT_OUT, Match.UNLISTED):
            held |= {id(row): row for row in pool.stated}
        elif outcome in (Match.ROUNDED, Match.OVER):
            held |= {id(row): part_of(row, stated, found) for row in pool.listed}
        else:
            held |= {id(row): row for row in pool.listed}
        if outcome is Match.SHORT:
            rest = total(pool.rest)
            held |= {id(row): part_of(row, stated - found, rest) for row in pool.rest}
    return held


def _pools(stated: Sequence[PositionRow], listed: Sequence[PositionRow]) -> list[_Pool]:
    pools = {kind: _Pool([kind]) for kind in TYPES.values()}
    for position in stated:
        pools[position.type].stated.append(position)
    for position in listed:
        pools[position.type].listed.append(position)
    return [pool for pool in pools.values() if pool.stated or pool.listed]


def _regrouped(pools: list[_Pool]) -> list[_Pool]:
    """Join types where the two sides only draw the line between them elsewhere."""

    def among(types: Collection[PositionType]) -> list[_Pool]:
        return [pool for pool in pools if any(kind in types for kind in pool.types)]

    def join(parts: list[_Pool]) -> None:
        if len(parts) > 1:
            pools[pools.index(parts[0])] = _joined(parts)
            for part in parts[1:]:
                pools.remove(part)

    def join_if_agreeing(parts: list[_Pool]) -> None:
        parts = [pool for pool in parts if not pool.agrees(_ROUNDING)]
        if any(pool.gap > 0 for pool in parts) and _joined(parts).agrees(_REGROUPED):
            join(parts)

    rows = {position.template_row for pool in pools for position in pool.stated}
    for row in _SUBTOTALS:
        if row in rows:
            join(among([kind for kind in types_under(row) if kind.is_traded]))
    for types in _TWINS:
        parts = among(types)
        if any(not pool.stated for pool in parts) and any(pool.gap < 0 for pool in parts):
            join(parts)
    for types in (*_TWINS, *_FAMILIES):
        join_if_agreeing(among(types))
    join_if_agreeing([pool for pool in among(_INVESTMENTS) if pool.listed])
    join_if_agreeing(among(_INVESTMENTS))
    return pools


def _joined(parts: Sequence[_Pool]) -> _Pool:
    return _Pool(
        [kind for pool in parts for kind in pool.types],
        [position for pool in parts for position in pool.stated],
        [position for pool in parts for position in pool.listed],
    )


def _tally(pool: _Pool, outcome: Match) -> Tally:
    amounts = total(pool.stated), total(pool.listed)
    return Tally(tuple(kind.name for kind in pool.types), *amounts, len(pool.listed), outcome)


def _amount(value: float) -> str:
    return amount_text(round(value, 0 if abs(value) >= 1000 else 3))


def _say(pool: _Pool, outcome: Match, source: str, is_grave: bool, log: Log) -> None:
    stated, found = total(pool.stated), total(pool.listed)
    kinds = f"type {quoted((kind.name for kind in pool.types), len(TYPES))}"
    if len(pool.types) > 1 and pool.listed:
        log.assume(f"The lists' own division of {kinds} replaces the balance sheet's.")
    held, listed = ({each.type.credit for each in own} for own in (pool.stated, pool.listed))
    if listed and Credit.SOVEREIGN in held - listed:
        log.warn(
            "The balance sheet has government bonds, but the lists have them under another type, "
            'which is charged for credit risk. Give those rows the type "government bond".'
        )
    cause = f"The listed assets of {kinds} come to {_amount(found)}, but the balance sheet has"
    if outcome is Match.SHORT:
        log.warn(
            f"{cause} {_amount(stated)}. The other {_amount(stated - found)} stays on the balance "
            f"sheet's own terms, as part of {quoted(position.item for position in pool.rest)}."
        )
    elif outcome is Match.OVER:
        is_mixed = len({position.currency for position in pool.listed}) > 1
        doubt = " Check that no value is in its row's own currency." if is_mixed else ""
        log.warn(
            f"{cause} {_amount(stated)}. They were multiplied by {stated / found:.4g}, so that own "
            f"funds stay as they are.{doubt} If the list is right, mend the balance sheet."
        )
    elif outcome is Match.LEFT_OUT and is_grave:
        log.refuse(
            source,
            f"{cause} none. Give their total that type there, so that nothing counts twice. If "
            "these are a fund's holdings, name the file after the fund's row.",
        )
    elif outcome is Match.LEFT_OUT:
        log.warn(
            f"{cause} none. So that own funds stay as they are, they were left out: "
            f"{counted(len(pool.listed), 'row')}, {quoted(p.item for p in pool.listed)}."
        )

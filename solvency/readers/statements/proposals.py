"""Gives each row of a statement a type, by its own words or by those above it."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from solvency.inputs.lines import Line
from solvency.inputs.statement import StatementRow
from solvency.inputs.types import BEST_ESTIMATE, CAPITAL, IGNORE, RECOVERABLE, TYPES
from solvency.readers.cells.rounding import Rounding
from solvency.readers.statements.blocks import RowHeading, headings_of
from solvency.readers.statements.entries import Entry, rounding_of
from solvency.readers.statements.mapping import MAPPED, LabelMap
from solvency.readers.statements.sides import Sides, is_capital
from solvency.readers.statements.subtotals import Node
from solvency.readers.statements.vocabulary import (
    ALLOWANCES,
    REMAINING,
    UNREALISED,
    Meaning,
    words_of,
)

# Their parts are of their own type, whatever those are called.
_OVERRULING = ("reinsurance recoverable", "unit-linked assets", "subordinated debt", CAPITAL)
_PORTFOLIO = ("government bond", "corporate bond", "covered bond", "fund")
MATERIAL = 0.005  # of the assets
_SMALL_TOGETHER = 0.01  # of the assets, for the labels that are not known
_MAY_BE_RESULT = 'it may be a balance, or income or expense ("capital")'
_ASSET, _OWED, _MIXED, _EQUITY = range(4)

# How a row came by its type.
WORDED, STAND_IN, BY_ARITHMETIC, SMALL, UNKNOWN = (
    "worded",
    "stand-in",
    "arithmetic",
    "small",
    "unknown",
)


class Proposal(NamedTuple):
    row: StatementRow
    entry: Entry
    basis: str  # MAPPED, or one of the above


class _Leaf(NamedTuple):
    entry: Entry
    amount: float
    standing: int
    totals: tuple[Entry, ...]  # the subtotals that it is part of, the nearest first


def proposals_of(sides: Sides, entries: Sequence[Entry], mapping: LabelMap) -> list[Proposal]:
    """In the order of the `entries`, which include the headings and the "of which" rows."""
    details, headings = _details(entries), headings_of(entries)
    rounding = rounding_of(entries)
    groups = sides.assets, sides.owed, sides.mixed, sides.equity
    # Beside liabilities typed as negatives, the equity may have either sign.
    excess, equity = sides.totals[0] - sides.totals[1], math.fsum(n.amount for n in sides.equity)
    signs = (
        1.0,
        sides.sign,
        sides.sign,
        math.copysign(1.0, excess * equity) if sides.sign < 0 else 1.0,
    )
    leaves = {
        leaf.entry.place: leaf
        for standing, nodes in enumerate(groups)
        for node in nodes
        for leaf in _leaves(node, node.amount * signs[standing], standing, (), details, rounding)
    }
    ordered = [leaves[entry.place] for entry in entries if entry.place in leaves]
    found: list[Proposal] = []
    for leaf, item in zip(ordered, _items(ordered, headings), strict=True):
        entry, is_asset = leaf.entry, leaf.standing == _ASSET
        heading = headings.get(entry.place)
        meaning, basis, reason = _meaning(leaf, heading)
        if entry.place in sides.unsure:
            meaning, basis, reason = None, UNKNOWN, _MAY_BE_RESULT
        elif sides.is_ledger and leaf.standing == _EQUITY:
            meaning, basis, reason = Meaning(CAPITAL, ""), WORDED, "it is income or expense"
        elif is_asset and found and found[-1].row.is_asset and _is_bare_allowance(meaning):
            above = found[-1].row
            meaning, basis = Meaning(above.kind, ""), STAND_IN
            reason = f'it corrects the value of "{above.item}"'
        is_deducted = not is_asset and leaf.amount < 0
        is_ceded = is_deducted and entry.words.is_ceded
        if kind := mapping.kind_of((item, entry.code, entry.label), is_asset, is_deducted):
            is_ceded = is_deducted and (is_ceded or kind == RECOVERABLE.name)
            kind = BEST_ESTIMATE.name if is_ceded and kind == RECOVERABLE.name else kind
            meaning, basis, reason = Meaning(kind, item), MAPPED, "the mapping says so"
        kind = meaning.kind if meaning else ""
        above_it = (*leaf.totals, *(heading[:1] if heading else ()))
        line: Line | None = next(filter(None, (e.words.line for e in (entry, *above_it))), None)
        row = StatementRow(item, entry.place, leaf.amount, is_asset, kind, reason)
        if meaning and kind in TYPES and TYPES[kind].uses("line"):
            # A share of the unearned premiums is of their class.
            classes = (e.words.liability.legal_class for e in above_it if e.words.liability)
            legal_class = meaning.legal_class or (next(classes, None) if is_ceded else None)
            is_ceded = is_ceded and kind == BEST_ESTIMATE.name
            row = row._replace(line=line, legal_class=legal_class, is_ceded=is_ceded)
        if sides.is_ledger and is_asset and basis == MAPPED and kind == CAPITAL:  # an expense
            row = row._replace(amount=-row.amount, is_asset=False)
        found.append(Proposal(row, entry, basis))
    found = _with_equity_doubted(_with_reserves_doubted(_with_residuals(found)), entries, sides)
    return _with_small_ones(found, ordered, sides)


def _is_bare_allowance(meaning: Meaning | None) -> bool:
    """It does not say of what."""
    return meaning is not None and meaning.item in ALLOWANCES and meaning.is_vague


def _details(entries: Sequence[Entry]) -> dict[str, list[Entry]]:
    """The "of which" rows under each row."""
    found: dict[str, list[Entry]] = {}
    place = ""
    for entry in entries:
        if not entry.words.is_part:
            place = entry.place
        elif entry.amount:
            found.setdefault(place, []).append(entry)
    return found


def _leaves(
    node: Node,
    amount: float,
    standing: int,
    totals: tuple[Entry, ...],
    details: dict[str, list[Entry]],
    rounding: Rounding,
) -> Iterator[_Leaf]:
    """`amount` is the node's, as it counts. What rounding leaves goes to its largest part."""
    parts = [part for part in node.parts if part.amount]
    if not parts and (listed := details.get(node.entry.place)):
        whole = math.fsum(entry.amount or 0.0 for entry in listed)
        if rounding.agrees(node.entry.amount or 0.0, whole, len(listed)):
            turn = math.copysign(1.0, node.amount * whole)
            parts = [Node(entry, turn * (entry.amount or 0.0)) for entry in listed]
    if not parts:
        yield _Leaf(node.entry, amount, standing, totals)
        return
    amounts = [part.amount * math.copysign(1.0, amount * node.amount) for part in parts]
    largest = max(range(len(parts)), key=lambda index: abs(amounts[index]))
    amounts[largest] = round(amounts[largest] + amount - math.fsum(amounts), 9)
    meaning = node.entry.words.liability
    if is_capital(node) or not (meaning and meaning.kind == CAPITAL):
        totals = (node.entry, *totals)
    for part, own in zip(parts, amounts, strict=True):
        yield from _leaves(part, own, standing, totals, details, rounding)


def _above(leaf: _Leaf, heading: Entry | None) -> list[Entry]:
    """Its subtotals and its heading, the nearest first."""
    if heading is None:
        return list(leaf.totals)
    outer = (at for at, total in enumerate(leaf.totals) if total.row_number < heading.row_number)
    at = next(outer, len(leaf.totals))
    return [*leaf.totals[:at], heading, *leaf.totals[at:]]


def _items(leaves: Sequence[_Leaf], headings: dict[str, RowHeading]) -> Iterator[str]:
    """A label that is repeated, or says nothing by itself, takes that of the row above it."""
    counts, seen = Counter(leaf.entry.label for leaf in leaves), Counter[str]()
    for leaf in leaves:
        entry, name = leaf.entry, leaf.entry.label or f"Row {leaf.entry.row_number}"
        is_repeated, words = counts[entry.label] > 1, entry.words
        own = words_of(entry.label)  # a mapping does not change a row's name
        if is_repeated or words.is_part or not (own.asset or own.liability):
            heading = headings[entry.place].entry if entry.place in headings else None
            above = [
                each
                for each in _above(leaf._replace(totals=leaf.totals[:1]), heading)
                if not each.is_total and (is_repeated or not words_of(each.label).is_unknown)
            ]
            if above:
                name = f"{above[0].label.rstrip(':')}: {name}"
            elif is_repeated:
                name = f"{name} ({'assets' if leaf.standing == _ASSET else 'liabilities'})"
        seen[name] += 1
        yield name if seen[name] == 1 else f"{name} ({seen[name]})"


def _on_side(entry: Entry, standing: int) -> Meaning | None:
    words = entry.words
    if not (words.asset if standing == _ASSET else words.liability):
        words = words_of(entry.label)  # it is mapped for the other side only
    if standing != _ASSET:
        return Meaning(CAPITAL, entry.side) if entry.side == CAPITAL else words.liability
    is_capital = (
        words.liability and words.liability.kind == CAPITAL and not words.liability.is_vague
    )
    # Own shares, capital not yet paid and losses carried forward are shown as assets.
    is_owed_by_owners = is_capital and (words.asset is None or words.asset.kind == "other asset")
    return words.liability if is_owed_by_owners else words.asset


def _inherited(leaf: _Leaf, heading: RowHeading | None) -> tuple[Meaning, Entry] | None:
    """The type that a row above gives it in the place of its own, and that row."""
    words, standing = leaf.entry.words, leaf.standing
    own = _on_side(leaf.entry, standing)
    is_open = own is None or own.says_little
    # Under a mere heading, a row that is not known may be the equity, and "Other assets" the next.
    is_under = heading is not None and (
        heading.is_sure
        or words.is_bare
        or (
            (standing != _MIXED or words.line or words.asset or (own and own.item != "other"))
            and not (own and own.item in ("other assets", "other liabilities", "other reserves"))
        )
    )
    for above in _above(leaf, heading.entry if heading and is_under and is_open else None):
        meaning = _on_side(above, standing)
        if meaning is None or (standing == _OWED and meaning.kind == CAPITAL):
            continue
        overrules = (
            meaning.kind in _OVERRULING
            and not meaning.is_vague
            and (own is None or own.kind != "subordinated debt")
        )
        if own and own.kind == meaning.kind:
            is_open = is_open and meaning.says_little
        elif overrules or (is_open and not (own and own.item == UNREALISED and not own.is_vague)):
            unearned = words.liability.legal_class if words.liability else None
            return meaning._replace(legal_class=unearned or meaning.legal_class), above
    return None


def _meaning(leaf: _Leaf, heading: RowHeading | None) -> tuple[Meaning | None, str, str]:
    """With its basis and the reason."""
    entry, standing = leaf.entry, leaf.standing
    if inherited := _inherited(leaf, heading):
        meaning, above = inherited
        return meaning, STAND_IN if meaning.is_vague else WORDED, f'it is part of "{above.label}"'
    own = _on_side(entry, standing)
    if standing == _EQUITY and (own is None or own.says_little or entry.words.is_flow):
        basis = WORDED if entry.words.is_flow or own else BY_ARITHMETIC
        return Meaning(CAPITAL, ""), basis, "it is part of the assets less the liabilities"
    if own is None and standing == _MIXED and entry.words.is_flow:
        return Meaning(CAPITAL, ""), WORDED, "it is part of the year's result"
    if standing == _OWED and own and own.kind == CAPITAL:
        return Meaning("other liability", ""), STAND_IN, "it is within the total of the liabilities"
    if own is None:
        return None, UNKNOWN, "the label is not known"
    if own.is_vague and own.item != "reserves":
        return own, STAND_IN, f'"{own.wording}" hides its make-up, so this stands in'
    return own, WORDED, f'the label says "{own.wording}"'


def _with_residuals(found: list[Proposal]) -> list[Proposal]:
    """A row such as "Autres placements" is the portfolio, unless a larger one is listed."""

    def is_remaining(each: Proposal) -> bool:
        meaning = each.entry.words.asset
        is_own = each.basis == STAND_IN and each.row.is_asset
        return is_own and meaning is not None and meaning.item == REMAINING

    listed = (each.row for each in found if not is_remaining(each))
    portfolio = math.fsum(row.amount for row in listed if row.kind in _PORTFOLIO)
    return [
        each._replace(row=each.row._replace(kind="equity type 2"))
        if is_remaining(each) and each.row.amount < portfolio
        else each
        for each in found
    ]


def _untyped(proposal: Proposal, reason: str) -> Proposal:
    return proposal._replace(row=proposal.row._replace(kind="", reason=reason), basis=UNKNOWN)


def _with_equity_doubted(
    found: list[Proposal], entries: Sequence[Entry], sides: Sides
) -> list[Proposal]:
    """Arithmetic alone makes a material row the equity only if no label names any."""
    totals = {each.entry.place for node in sides.equity for each in node.walk() if each.parts}
    if not any(e.amount and e.words.is_equity and e.place not in totals for e in entries):
        return found
    reason = "the label is not known, and other rows are the equity"
    return [
        _untyped(each, reason)
        if each.basis == BY_ARITHMETIC and abs(each.row.amount) > MATERIAL * abs(sides.totals[0])
        else each
        for each in found
    ]


def _with_reserves_doubted(found: list[Proposal]) -> list[Proposal]:
    """ "Reserves" are equity only beside technical provisions. Otherwise they may be those."""
    if any(each.row.kind == "best estimate" for each in found):
        return found
    reason = "it may be the technical provisions, as no other row is"
    return [
        _untyped(each, reason)
        if each.basis != MAPPED
        and not each.row.is_asset
        and (m := each.entry.words.liability)
        and m.item in ("reserves", "provisions")
        else each
        for each in found
    ]


def _with_small_ones(
    found: list[Proposal], leaves: Sequence[_Leaf], sides: Sides
) -> list[Proposal]:
    """A small row that is not known is some other asset or liability, unless it may be equity."""
    assets = abs(sides.totals[0])
    unknown = [
        i
        for i, each in enumerate(found)
        if not each.row.kind and abs(each.row.amount) <= MATERIAL * assets
    ]
    if math.fsum(abs(found[index].row.amount) for index in unknown) > _SMALL_TOGETHER * assets:
        return found
    kinds = ["", *(each.row.kind if not each.row.is_asset else "" for each in found), ""]
    for index in unknown:
        row = found[index].row
        if row.place in sides.unsure and leaves[index].standing == _EQUITY:
            row = row._replace(kind=CAPITAL, reason="it is income or expense")
            found[index] = found[index]._replace(row=row, basis=WORDED)
        elif leaves[index].standing != _MIXED or not {kinds[index], kinds[index + 2]} & {
            "",
            CAPITAL,
            IGNORE,
        }:
            kind = "other asset" if row.is_asset else "other liability"
            row = row._replace(kind=kind, reason="the label is not known, but the amount is small")
            found[index] = found[index]._replace(row=row, basis=SMALL)
    return found

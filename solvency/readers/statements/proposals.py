"""Gives each row of a statement a type, by its own words or by those above it."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from solvency.inputs.lines import Line
from solvency.inputs.statement import StatementRow
from solvency.inputs.types import CAPITAL, IGNORE, TYPES
from solvency.readers.cells.rounding import Rounding
from solvency.readers.statements.entries import Entry, rounding_of
from solvency.readers.statements.mapping import MAPPED, LabelMap
from solvency.readers.statements.sides import Sides, is_capital
from solvency.readers.statements.subtotals import Node
from solvency.readers.statements.vocabulary import Meaning, words_of

# Their parts are of their own type, whatever those are called.
_OVERRULING = ("reinsurance recoverable", "unit-linked assets", "subordinated debt", CAPITAL)
_SAYS_LITTLE = (
    "other",
    "other assets",
    "other liabilities",
    "reserves",
    "provisions",
    "related undertakings",
    "balances",
)
_SMALL, _SMALL_TOGETHER = 0.005, 0.01  # of the assets, for a label that is not known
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
    details, headings = _details(entries), _headings(entries)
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
    found = []
    for leaf, item in zip(ordered, _items(ordered, headings), strict=True):
        heading, is_asset = headings.get(leaf.entry.place), leaf.standing == _ASSET
        meaning, basis, reason = _meaning(leaf, heading)
        if kind := mapping.kind_of((item, leaf.entry.code, leaf.entry.label), is_asset):
            meaning, basis, reason = Meaning(kind, item), MAPPED, "the mapping says so"
        kind = meaning.kind if meaning else ""
        lines = (each.words.line for each in (leaf.entry, *leaf.totals, heading) if each)
        line: Line | None = next(filter(None, lines), None)
        row = StatementRow(item, leaf.entry.place, leaf.amount, is_asset, kind, reason)
        if meaning and kind in TYPES and TYPES[kind].uses("line"):
            row = row._replace(line=line, legal_class=meaning.legal_class)
        found.append(Proposal(row, leaf.entry, basis))
    return _with_small_ones(_with_reserves_doubted(found), ordered, sides)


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


def _headings(entries: Sequence[Entry]) -> dict[str, Entry]:
    """The heading that each row is under. It reaches to the next total, gap or unrelated row."""
    found: dict[str, Entry] = {}
    heading = None
    for entry in entries:
        if entry.amount is None:
            is_capital_heading = entry.words.liability and entry.words.liability.kind == CAPITAL
            heading = None if is_capital_heading else entry  # only a total shows where equity ends
        elif entry.is_total or (
            entry.is_apart and heading and heading.row_number < entry.row_number - 2
        ):
            heading = None
        elif heading:
            kinds = [
                {m.kind for m in (e.words.asset, e.words.liability) if m and not m.is_vague}
                for e in (heading, entry)
            ]
            is_unrelated = (
                all(kinds)
                and not kinds[0] & kinds[1]
                and not kinds[1] <= {"best estimate", "risk margin"}
            )
            heading = None if is_unrelated else heading
            found |= {entry.place: heading} if heading else {}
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


def _items(leaves: Sequence[_Leaf], headings: dict[str, Entry]) -> Iterator[str]:
    """A label that is repeated, or says little, takes that of the row above it."""
    counts, seen = Counter(leaf.entry.label for leaf in leaves), Counter[str]()
    for leaf in leaves:
        entry, name = leaf.entry, leaf.entry.label or f"Row {leaf.entry.row_number}"
        if (
            counts[entry.label] > 1
            or entry.words.is_part
            or not (entry.words.asset or entry.words.liability)
        ):
            above = [
                e for e in (*leaf.totals[:1], headings.get(entry.place)) if e and not e.is_total
            ]
            if above:
                name = f"{above[0].label.rstrip(':')}: {name}"
            elif counts[entry.label] > 1:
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


def _meaning(leaf: _Leaf, heading: Entry | None) -> tuple[Meaning | None, str, str]:
    """With its basis and the reason."""
    entry, standing = leaf.entry, leaf.standing
    own = _on_side(entry, standing)
    says_little = own is None or own.item in _SAYS_LITTLE
    above = [(total, meaning) for total in leaf.totals if (meaning := _on_side(total, standing))]
    is_safe = (
        standing != _MIXED or entry.words.line or entry.words.asset or (own and own.item != "other")
    )
    if heading and is_safe and says_little and (meaning := _on_side(heading, standing)):
        above.append((heading, meaning))
    for total, meaning in above:
        overrules = (
            meaning.kind in _OVERRULING
            and not meaning.is_vague
            and (own is None or own.kind != "subordinated debt")
        )
        if (overrules or says_little) and (own is None or own.kind != meaning.kind):
            unearned = entry.words.liability.legal_class if entry.words.liability else None
            own = meaning._replace(legal_class=unearned or meaning.legal_class)
            if standing != _OWED or own.kind != CAPITAL:
                return own, STAND_IN if own.is_vague else WORDED, f'it is part of "{total.label}"'
    if standing == _EQUITY and (own is None or own.item in _SAYS_LITTLE or entry.words.is_flow):
        basis = WORDED if entry.words.is_flow or own else BY_ARITHMETIC
        return Meaning(CAPITAL, ""), basis, "it is part of the assets less the liabilities"
    if own is None and standing == _MIXED and entry.words.is_flow:
        return Meaning(CAPITAL, ""), WORDED, "it is part of the year's result"
    if standing == _OWED and own and own.kind == CAPITAL:
        return Meaning("other liability", ""), STAND_IN, "it is within the total of the liabilities"
    if own is None:
        return None, UNKNOWN, "the label is not known"
    if own.is_vague and own.kind != CAPITAL:
        return own, STAND_IN, f'"{own.wording}" hides its make-up, so this stands in'
    return own, WORDED, f'the label says "{own.wording}"'


def _with_reserves_doubted(found: list[Proposal]) -> list[Proposal]:
    """ "Reserves" are equity only beside technical provisions. Otherwise they may be those."""
    if any(each.row.kind == "best estimate" for each in found):
        return found
    reason = "it may be the technical provisions, as no other row is"
    return [
        each._replace(row=each.row._replace(kind="", reason=reason), basis=UNKNOWN)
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
        if not each.row.kind and abs(each.row.amount) <= _SMALL * assets
    ]
    if math.fsum(abs(found[index].row.amount) for index in unknown) > _SMALL_TOGETHER * assets:
        return found
    kinds = ["", *(each.row.kind if not each.row.is_asset else "" for each in found), ""]
    for index in unknown:
        row = found[index].row
        if leaves[index].standing != _MIXED or not {kinds[index], kinds[index + 2]} & {
            "",
            CAPITAL,
            IGNORE,
        }:
            kind = "other asset" if row.is_asset else "other liability"
            row = row._replace(kind=kind, reason="the label is not known, but the amount is small")
            found[index] = found[index]._replace(row=row, basis=SMALL)
    return found

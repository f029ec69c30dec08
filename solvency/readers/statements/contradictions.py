"""A last check of a reading against the statement's plain words, whatever made it add up."""

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate, combinations

from solvency.inputs.statement import ACQUISITION_COSTS, StatementRow
from solvency.inputs.types import BEST_ESTIMATE, CAPITAL, IGNORE
from solvency.problems import Problem
from solvency.readers.cells.numbers import amount_text
from solvency.readers.statements.entries import Entry, rounding_of
from solvency.readers.statements.mapping import MAPPED
from solvency.readers.statements.proposals import MATERIAL, Proposal

_SUBORDINATED = "subordinated debt"
_REMEDY = "Give the rows their types with --mapping, or list them with a type column."


def contradiction(
    found: Sequence[Proposal], entries: Sequence[Entry], *, is_ledger: bool
) -> Problem | None:
    """The first, if there is any. A ledger's signs are those of its debits and credits."""
    assets = _sum([each.row for each in found if each.row.is_asset])
    material = [each for each in found if abs(each.row.amount) > MATERIAL * abs(assets)]
    faults = [*_misplaced_equity(material)]
    if not is_ledger:
        faults += _turned_signs(material)
    if all(each.row.kind for each in found):
        faults += _wrong_equity(found, entries, assets)
    return next((Problem(entry.place, f"{text} {_REMEDY}") for entry, text in faults), None)


def _sum(rows: Sequence[StatementRow]) -> float:
    return math.fsum(row.amount for row in rows)


def _misplaced_equity(found: Sequence[Proposal]) -> Iterator[tuple[Entry, str]]:
    for row, entry, basis in found:
        if basis == MAPPED or not entry.words.is_equity or (row.is_asset and entry.words.asset):
            continue
        is_whole = entry.words.names == CAPITAL  # a loss may stand among the assets, but not this
        if row.kind not in (CAPITAL, "") or (row.is_asset and is_whole):
            side = "an asset" if row.is_asset else "a liability"
            yield entry, f'"{entry.label}" is the owners\' equity, but the totals make it {side}.'


def _turned_signs(found: Sequence[Proposal]) -> Iterator[tuple[Entry, str]]:
    """A best estimate, and what is deducted from it, can have either sign."""
    owed = [each for each in found if not each.row.is_asset and each.row.kind != CAPITAL]
    plain = [
        each.entry.amount or 0.0
        for each in owed
        if each.row.kind not in (BEST_ESTIMATE.name, ACQUISITION_COSTS, IGNORE, "")
    ]
    if max(plain, default=0.0) <= 0 and math.fsum(each.entry.amount or 0.0 for each in owed) < 0:
        return
    for row, entry, _ in owed:
        is_deducted = entry.words.is_deduction or row.is_ceded
        if row.amount * (entry.amount or 0.0) < 0 and not is_deducted:
            text = "would count with its sign turned, though not every liability is negative."
            yield entry, f'"{entry.label}" {text}'


def _wrong_equity(
    found: Sequence[Proposal], entries: Sequence[Entry], assets: float
) -> Iterator[tuple[Entry, str]]:
    owed = [each for each in found if not each.row.is_asset and not each.row.is_equity]
    capital = [each for each in found if each.row.is_equity]
    equity = assets - _sum([each.row for each in owed])
    rounding = rounding_of(entries)

    def agrees(stated: float, amount: float) -> bool:
        return rounding.agrees(abs(stated), abs(amount), len(found))

    printed = math.fsum(each.entry.amount or 0.0 for each in capital)
    if owed and equity > assets > 0 and not agrees(printed, equity):
        text = f"The equity would be {amount_text(equity)}, which is more than the assets."
        yield min(owed, key=lambda each: each.row.amount).entry, text
    named = [entry for entry in entries if entry.amount and entry.words.names == CAPITAL]
    stated = [entry for entry in named if entry.words.is_total]
    if not stated or any(agrees(entry.amount or 0.0, equity) for entry in named):
        return
    # A total of the equity may leave out minorities, or take in subordinated debt.
    funds = [
        each
        for each in found
        if not each.row.is_asset
        and (each.row.kind in (CAPITAL, _SUBORDINATED) or each.entry.words.is_equity)
    ]
    sums = [0.0, *accumulate(each.row.amount for each in funds)]
    debt = _sum([each.row for each in funds if each.row.kind == _SUBORDINATED])
    fitting = [equity + debt, *(b - a for a, b in combinations(sums, 2))]
    if not any(agrees(e.amount or 0.0, each) for e in stated for each in fitting):
        entry = stated[-1]
        text = (
            f'"{entry.label}" is {amount_text(entry.amount or 0.0)}, but the assets less the '
            f"liabilities would be {amount_text(equity)}."
        )
        yield entry, text

"""The likeliest reading of a column's rows: where one side ends, and what sums up what."""

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate, product

from solvency.inputs.types import CAPITAL
from solvency.problems import Problem
from solvency.readers.cells.rounding import Rounding
from solvency.readers.statements.entries import Entry, rounding_of
from solvency.readers.statements.ledger import trial_balance
from solvency.readers.statements.sides import Sides, is_capital, sides_of
from solvency.readers.statements.subtotals import Parser

MOST_ROWS = 300  # with an amount, in anything but a trial balance
_PARSES = 4  # of each side, for each place where it might end
_MOST_MISFITS = 4  # rows on the wrong side by their words, beyond the fewest possible
# Parts of a reading's score, on the scale of the parses' own.
_MISFIT, _GAP, _HEADING, _BALANCES, _PROBLEM = -3.2, 1.6, 5.0, 4.0, -6.0
# By how much the best reading must beat any with other totals, by whether totals confirm it.
_CLEAR_LEADS = {True: 1.5, False: 3.0}
_NAMED = {"assets": 3, "liabilities": -3, "both": -3, CAPITAL: -3}


def structure_of(entries: Sequence[Entry], *, is_ledger: bool) -> Sides:
    """`entries` has no "of which" rows."""
    amounts = [entry.amount for entry in entries if entry.amount]
    rounding = rounding_of(entries)
    items = [entry for entry in entries if entry.amount and not entry.is_total]
    adds_to_nil = rounding.agrees(
        0.0, math.fsum(entry.amount or 0.0 for entry in items), len(items)
    )
    if items and (is_ledger or (adds_to_nil and len(amounts) <= len(items) + 1)):
        return trial_balance(items, is_balanced=adds_to_nil)
    if len(amounts) > MOST_ROWS:
        text = (
            f"There are {len(amounts):,} rows with an amount, of at most {MOST_ROWS}. "
            "Keep only the balance sheet on the sheet. A list of holdings needs a type column."
        )
        return Sides((), (), (), (), 1.0, (False, False), problem=Problem(entries[0].place, text))
    leanings = _leanings(entries)
    if len(items) == len(amounts) and all(
        lean for e, lean in zip(entries, leanings, strict=True) if e.amount
    ):
        order = sorted(range(len(entries)), key=lambda index: leanings[index] < 0)  # a mere list
        entries, leanings = [entries[i] for i in order], [leanings[i] for i in order]
    readings = sorted(_readings(entries, leanings, rounding), key=lambda pair: -pair[0])
    if not readings:
        text = "Assets and liabilities cannot be told apart. Head each side, or use --mapping."
        return Sides((), (), (), (), 1.0, (False, False), problem=Problem(entries[0].place, text))
    score, best = readings[0]
    lead = _CLEAR_LEADS[all(best.confirmed)]
    for other_score, other in readings[1:]:
        pairs = zip(best.totals, other.totals, strict=True)
        is_close = score - other_score < lead and not (best.problem or other.problem)
        if is_close and not all(rounding.agrees(*pair, 1) for pair in pairs):
            return best._replace(problem=_unclear(best, other))
    return best


def _leanings(entries: Sequence[Entry]) -> list[int]:
    """By its words: positive for an asset, negative for the other side, larger for a heading."""
    found: list[int] = []
    is_ceded = False
    for entry in entries:
        words = entry.words
        lean = bool(words.asset) - bool(words.liability)
        if entry.amount is None or entry.is_total or words.asset:
            is_ceded = bool(words.asset and words.asset.kind == "reinsurance recoverable")
        elif is_ceded and words.liability and words.liability.kind == "best estimate":
            lean = -1 if found and found[-1] and entries[len(found) - 1].amount else 0
        named = words.names if words.names != CAPITAL else ""
        found.append(_NAMED.get(entry.side or named, lean))
    return found


def _readings(
    entries: Sequence[Entry], leanings: list[int], rounding: Rounding
) -> Iterator[tuple[float, Sides]]:
    counted = [entry for entry in entries if entry.amount]
    parser = Parser(counted, rounding)
    before = [0, *accumulate(bool(entry.amount) for entry in entries)]
    assets, owed = ([0, *accumulate(max(s * lean, 0) for lean in leanings)] for s in (1, -1))
    ends: dict[tuple[int, bool], float] = {}
    for end, is_assets_first in product(range(1, len(entries)), (True, False)):
        early, late = (owed, assets) if is_assets_first else (assets, owed)
        score = _MISFIT * (early[end] + late[-1] - late[end]) + _GAP * entries[end].is_apart
        score += _HEADING * (entries[end].amount is None and abs(leanings[end]) > 1)
        if 0 < before[end] < len(counted):
            key = before[end], is_assets_first
            ends[key] = max(score - 0.2 * (not is_assets_first), ends.get(key, -math.inf))
    least = max(ends.values(), default=0.0) + _MISFIT * _MOST_MISFITS
    for (end, is_assets_first), score in ends.items():
        halves = parser.parses(0, end)[:_PARSES], parser.parses(end, len(counted))[:_PARSES]
        for pair in product(*halves) if score >= least else ():
            first, second = pair if is_assets_first else pair[::-1]
            sides = sides_of(first.nodes, second.nodes, rounding)
            balances = all(sides.confirmed) and any(
                is_capital(each) or each.entry.is_total
                for node in (*sides.owed, *sides.mixed, *sides.equity, *sides.outside)
                for each in node.walk()
            )
            judged = _BALANCES * balances + _PROBLEM * bool(sides.problem)
            yield score + first.score + second.score + judged, sides


def _unclear(best: Sides, other: Sides) -> Problem:
    def places(sides: Sides) -> dict[str, tuple[Entry, bool, bool]]:
        halves = (True, sides.assets), (False, (*sides.owed, *sides.mixed, *sides.equity))
        nodes = (
            (is_asset, each) for is_asset, half in halves for node in half for each in node.walk()
        )
        return {
            each.entry.place: (each.entry, is_asset, bool(each.parts)) for is_asset, each in nodes
        }

    ours, theirs = places(best), places(other)
    place = next((key for key in ours if ours[key] != theirs.get(key)), next(iter(ours)))
    entry, is_asset, _ = ours[place]
    doubt = "may be a subtotal of the rows beside it, or a row of its own"
    if place in theirs and theirs[place][1] != is_asset:
        doubt = "may be an asset or a liability"
    remedy = 'Add the rows "Total assets" and "Total liabilities", or give its type with --mapping.'
    return Problem(place, f'"{entry.label}" {doubt}. {remedy}')

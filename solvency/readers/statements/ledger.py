"""A trial balance: which accounts are assets, which liabilities, and which the year's result.

Names do not settle it: "Corporation tax" and "Reinsurance recoveries" may be balances or not. A
chart of accounts keeps income and expense in classes of their own, by the first digit.
"""

import math
from collections.abc import Sequence
from itertools import groupby, pairwise, takewhile

from solvency.arrays import grouped
from solvency.inputs.types import CAPITAL
from solvency.problems import Problem
from solvency.readers.cells.numbers import amount_text
from solvency.readers.statements.entries import Entry
from solvency.readers.statements.sides import Sides
from solvency.readers.statements.subtotals import Node
from solvency.readers.statements.vocabulary import CEDED, UNREALISED

# What a class of accounts holds.
_ASSETS, _BALANCES, _EQUITY, _RESULT, _UNCLEAR = "assets", "balances", "equity", "result", ""
_NEVER_RESULTS = ("cash", "capital", "receivables", "payables", "prepayments", "borrowings")
_MAY_BE_RESULTS = (
    *("current tax", "deferred tax", "reinsurance", "banks", "other", "pensions", "equipment"),
    *("intangibles", "property", "derivatives", "salvage", "allowance", CEDED, UNREALISED),
)
_FEWEST_RESULTS = 3  # accounts, for their place in the list to mean something


def trial_balance(entries: Sequence[Entry], *, is_balanced: bool) -> Sides:
    """Debits are positive. The accounts of income and expense add up to the year's result."""
    classes = _classes(entries)
    assets, others, results = [], [], []
    for entry in entries:
        amount, words, held = entry.amount or 0.0, entry.words, classes[entry.code[:1]]
        if words.is_flow or words.is_memo or (held == _RESULT and not words.is_mapped):
            results.append(Node(entry, -amount))
        elif _is_asset(entry, held):
            assets.append(Node(entry, amount))
        else:
            others.append(Node(entry, -amount))
    found = Sides(tuple(assets), (), tuple(others), tuple(results), 1.0, (True, True))
    found = found._replace(is_ledger=True, unsure=_unsure(entries, classes))
    if is_balanced:
        return found
    gap = math.fsum(entry.amount or 0.0 for entry in entries)
    text = (
        f"The debits and the credits differ by {amount_text(abs(gap))}. Add what is missing, and "
        'name any subtotal "Total".'
    )
    return found._replace(problem=Problem(entries[0].place, text))


def _item(entry: Entry) -> str | None:
    meaning = entry.words.asset or entry.words.liability
    return meaning.item if meaning else None


def _is_balance(entry: Entry) -> bool:
    """Surely, by its name."""
    return _item(entry) not in (None, *_MAY_BE_RESULTS)


def _classes(entries: Sequence[Entry]) -> dict[str, str]:
    """By the first digit of the account numbers."""
    groups = grouped(entries, lambda entry: entry.code[:1])
    found = dict.fromkeys(groups, _UNCLEAR)
    digits = sorted(filter(None, groups))
    if len(digits) < 2:
        return found
    found |= {digit: _held_in(groups[digit]) for digit in digits}
    for before, digit in pairwise(digits):  # a class of few plain names goes on from the last
        own = groups[digit]
        is_followed = any(found[later] == _RESULT for later in digits if later > digit)
        is_like = any(e.words.is_flow for e in own) and is_followed
        is_open = not any(_item(e) in _NEVER_RESULTS for e in own) and any(map(_item, own))
        if found[before] == _RESULT and is_open and (is_like or not any(map(_is_balance, own))):
            found[digit] = _RESULT
    return found


def _held_in(entries: Sequence[Entry]) -> str:
    flows = sum(entry.words.is_flow for entry in entries)
    balances = [entry for entry in entries if _is_balance(entry)]
    if len(balances) <= flows:
        has_cash = any(_item(entry) == "cash" for entry in balances)
        return _RESULT if flows > len(balances) and not has_cash else _UNCLEAR
    if all(entry.words.asset for entry in balances):
        return _ASSETS
    owed = [entry.words.liability for entry in balances]
    return _EQUITY if all(each and each.kind == CAPITAL for each in owed) else _BALANCES


def _is_asset(entry: Entry, held: str) -> bool:
    """An allowance stands among the assets, though it is a credit."""
    words = entry.words
    if bool(words.asset) != bool(words.liability):
        return bool(words.asset)
    if _item(entry) in (None, UNREALISED) and held in (_ASSETS, _EQUITY):
        return held == _ASSETS
    return (entry.amount or 0.0) > 0


def _unsure(entries: Sequence[Entry], classes: dict[str, str]) -> frozenset[str]:
    """The places of the accounts that may be a balance, or else income or expense."""
    flows = [index for index, entry in enumerate(entries) if entry.words.is_flow]
    results = [index for index in flows if classes[entries[index].code[:1]] == _RESULT]
    amid = _amid_results(entries)

    def is_unsure(index: int, entry: Entry) -> bool:
        held, item, amount = classes[entry.code[:1]], _item(entry), entry.amount or 0.0
        if entry.words.is_flow:
            return bool(results) and held in (_ASSETS, _BALANCES)
        if held == _RESULT:
            is_inside = results[0] < index < results[-1] and item not in _NEVER_RESULTS
            return _is_balance(entry) and not (is_inside or entry.words.is_equity)
        if item == UNREALISED and held in (_UNCLEAR, _BALANCES):
            return True
        if results and held:
            return False
        is_reversed = (item == CEDED and amount < 0) or (item == "current tax" and amount > 0)
        return index in amid or (is_reversed and bool(flows))

    return frozenset(
        entry.place
        for index, entry in enumerate(entries)
        if not entry.words.is_mapped and is_unsure(index, entry)
    )


def _amid_results(entries: Sequence[Entry]) -> set[int]:
    """The accounts within a run of income and expense, and those after it that may be such."""
    found: set[int] = set()
    runs = groupby(range(len(entries)), lambda index: _item(entries[index]) in _NEVER_RESULTS)
    for run in (list(indices) for _, indices in runs):
        flows = [index for index in run if entries[index].words.is_flow]
        if len(flows) >= _FEWEST_RESULTS:
            after = range(flows[-1], run[-1] + 1)
            found.update(range(flows[0], flows[-1]))
            found.update(takewhile(lambda index: not _is_balance(entries[index]), after))
    return found

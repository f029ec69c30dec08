"""Finds the subtotals of a statement from what adds up, whether above or below their parts.

Amounts also add up by chance, round ones above all. So each stretch of rows has several parses,
each with a score: about the logarithm of the odds that its subtotals are no coincidence, from the
digits that agree and from whether the words fit. A stated total scores most, and so decides.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from solvency.inputs.lines import Line
from solvency.inputs.statement import ACQUISITION_COSTS, GOODWILL
from solvency.inputs.types import CAPITAL, IGNORE, TYPES, Role
from solvency.readers.cells.rounding import Rounding
from solvency.readers.statements.entries import Entry
from solvency.readers.statements.vocabulary import ANY_INVESTMENTS, MEASUREMENT, Meaning

_MOST_PARSES, _WIDEST_SPREAD = 12, 14.0
_MOST_DIGITS, _CHANCE = 5.0, 2.0
# What the words add to a subtotal's score.
_TOTAL, _CLEAR, _LIKELY, _PLAUSIBLE, _UNFITTING, _UNUSUAL = 6.0, 3.5, 2.0, 0.5, -4.0, -2.0
_BONDS = ("government bond", "corporate bond", "covered bond", "securitisation")
# The other types that a row of each type can sum up.
_HOLDS = {
    "best estimate": ("risk margin",),
    "corporate bond": _BONDS,
    "equity": ("equity type 2", "participation", "fund"),
    "loan": ("mortgage", "other asset"),
    "cash": ("deposit",),
    "intangible": (GOODWILL, ACQUISITION_COSTS),
    "receivable": ("other asset", "deposits to cedants", "deferred tax asset"),
    "other asset": (
        *("receivable", "cash", "property", "intangible", "deferred tax asset", CAPITAL),
        *(GOODWILL, ACQUISITION_COSTS),
    ),
    "other liability": ("deferred tax liability", "subordinated debt"),
    CAPITAL: ("subordinated debt",),
}
_INVESTED = (
    *(name for name, kind in TYPES.items() if kind.role is Role.INVESTMENT),
    *("other asset", "deposits to cedants", "unit-linked assets"),
)
_FIT_ANYWHERE = ("other", "reserves", "other reserves", "provisions", "advances", "allowance")
_HOLD_ANYTHING = ("unit-linked assets", "reinsurance recoverable")


class Node(NamedTuple):
    entry: Entry
    amount: float  # as it counts: negated for a deduction, nil for a row that is not counted
    parts: tuple["Node", ...] = ()

    def walk(self) -> Iterator["Node"]:
        yield self
        for part in self.parts:
            yield from part.walk()


class Parse(NamedTuple):
    """Of a stretch of rows: the parse of all but its last node, and that node."""

    score: float
    total: float
    size: int
    before: "Parse | None" = None
    last: Node | None = None

    @property
    def nodes(self) -> tuple[Node, ...]:
        found, parse = [], self
        while parse.last and parse.before:
            found.append(parse.last)
            parse = parse.before
        return tuple(reversed(found))


_EMPTY = [Parse(0.0, 0.0, 0)]


class Parser:
    """Its cost grows with the square of the number of rows."""

    def __init__(self, entries: Sequence[Entry], rounding: Rounding) -> None:
        self._entries, self._rounding = entries, rounding
        self._parses: dict[tuple[int, int], list[Parse]] = {}
        for end in range(1, len(entries) + 1):
            trees = [(end - 1, *leaf) for leaf in _leaves(entries, end - 1)]
            for start in reversed(range(end)):
                trees += ((start, *tree) for tree in self._subtotals(start, end))
                self._parses[start, end] = self._best(start, trees)

    def parses(self, start: int, end: int) -> list[Parse]:
        """The best first, each with a total of its own."""
        return self._parses.get((start, end), _EMPTY)

    def _best(self, start: int, trees: list[tuple[int, float, Node]]) -> list[Parse]:
        found = [
            Parse(before.score + score, before.total + node.amount, before.size + 1, before, node)
            for first, score, node in trees
            for before in self.parses(start, first)
        ]
        found.sort(key=lambda parse: -parse.score)
        distinct: dict[float, Parse] = {}
        for parse in found:
            if len(distinct) == _MOST_PARSES or parse.score < found[0].score - _WIDEST_SPREAD:
                break
            distinct.setdefault(round(parse.total, 6), parse)
        return list(distinct.values())

    def _subtotals(self, start: int, end: int) -> Iterator[tuple[float, Node]]:
        """The ways in which the first or the last of these rows sums up the others."""
        for index, parts in ((start, (start + 1, end)), (end - 1, (start, end - 1))):
            entry = self._entries[index]
            # Liabilities typed as negatives can have a positive total, and the other way round.
            for sign in (1, -1) if entry.is_total or entry.words.is_deduction else (1,):
                amount = sign * (entry.amount or 0.0)
                for parse in self.parses(*parts):
                    if parse.size and self._rounding.agrees(amount, parse.total, parse.size):
                        node = Node(entry, amount, parse.nodes)
                        is_usual = entry.is_total == (index > start)
                        yield (
                            parse.score
                            + self._score(node, parse)
                            - 0.4 * (2 - is_usual - (sign > 0)),
                            node,
                        )

    def _score(self, node: Node, parse: Parse) -> float:
        step, amounts = self._rounding.step, [node.amount, *(part.amount for part in node.parts)]
        if abs(node.amount - parse.total) > step / 2:
            grain = 3 * step * (parse.size + 1)
        else:
            shared = str(math.gcd(*(round(amount / step) for amount in amounts)))
            grain = step * 10 ** (len(shared) - len(shared.rstrip("0")))
        digits = min(math.log10(abs(node.amount) / grain), _MOST_DIGITS)
        return digits - _CHANCE + _fit(node)


def is_optional(entry: Entry) -> bool:
    """Whether the row counts only if a total needs it."""
    words = entry.words
    kinds = {meaning.kind for meaning in (words.asset, words.liability) if meaning}
    return words.is_memo or kinds == {IGNORE} or (words.is_flow and not kinds)


def may_hold(whole: Meaning, kind: str) -> bool:
    """Whether a row of this type can be a part of the whole."""
    if whole.item in ANY_INVESTMENTS:
        return kind in _INVESTED
    if whole.item == "provisions":
        return kind in ("best estimate", "risk margin", *_HOLDS["other liability"], whole.kind)
    return kind == whole.kind or kind in _HOLDS.get(whole.kind, ())


def _leaves(entries: Sequence[Entry], index: int) -> list[tuple[float, Node]]:
    """A reinsurers' share after a gross amount may be deducted, though it does not say so."""
    entry, before = entries[index], entries[max(index - 1, 0)].words
    amount = entry.amount or 0.0
    if is_optional(entry):
        return [(0.0, Node(entry, 0.0)), (_UNUSUAL, Node(entry, amount))]
    is_after_gross = before.is_bare or (before.is_provision and not before.asset)
    is_deduction = entry.words.is_deduction or (entry.words.is_ceded and is_after_gross)
    deducted = [(_UNUSUAL, Node(entry, -amount))] * (is_deduction and amount > 0)
    return [(0.0, Node(entry, amount)), *deducted]


def _fit(node: Node) -> float:
    words, parts = node.entry.words, [part.entry for part in node.parts]
    if words.names == CAPITAL and not any(part.words.names in ("assets", "both") for part in parts):
        is_fitting = all(_may_be_capital(part) for part in parts)
        return (_TOTAL if words.is_total else _CLEAR) if is_fitting else _UNFITTING
    if node.entry.is_total:
        return _TOTAL if node.entry.label else _CLEAR
    sides = [
        _fit_on_side(whole, words.line, [getattr(part.words, side) for part in parts], parts)
        for side in ("asset", "liability")
        if (whole := getattr(words, side))
    ]
    fit = max(sides, default=0.0)
    return min(fit, 0.0) if len(parts) == 1 else fit


def _may_be_capital(entry: Entry) -> bool:
    meaning = entry.words.liability
    if meaning is None:
        return entry.words.asset is None and entry.words.names != "liabilities"
    return meaning.kind in (CAPITAL, "subordinated debt") or meaning.item == "other"


def _fit_on_side(
    whole: Meaning, line: Line | None, meanings: list[Meaning | None], parts: list[Entry]
) -> float:
    if whole.kind in _HOLD_ANYTHING:
        is_apart = any(each and each.kind != whole.kind and not each.is_vague for each in meanings)
        return -1.0 if is_apart else _PLAUSIBLE
    pairs = zip(meanings, parts, strict=True)
    if any(each is None and (part.words.asset or part.words.liability) for each, part in pairs):
        return _UNFITTING  # it belongs to the other side
    known = [each for each in meanings if each and each.item not in _FIT_ANYWHERE]
    is_invested = whole.kind in _INVESTED
    kinds = {each.kind for each in known if not (is_invested and each.item == MEASUREMENT)}
    if not all(may_hold(whole, kind) for kind in kinds):
        return _UNFITTING
    if whole.item in ANY_INVESTMENTS:
        return _CLEAR if any(each.kind in _BONDS for each in known) else _PLAUSIBLE
    if len(kinds) > 1 and whole.kind in ("corporate bond", "best estimate"):
        return _CLEAR
    if whole.item == "technical provisions":  # split by line, or by kind
        lines = {part.words.line.is_life for part in parts if part.words.line}
        if line is None or lines <= {line.is_life}:
            return _CLEAR if line is None else _LIKELY
    return _PLAUSIBLE

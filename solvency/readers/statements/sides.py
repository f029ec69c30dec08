"""Tells the assets from the liabilities and the owners' equity, given a parse of each side."""

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate, combinations
from typing import NamedTuple

from solvency.inputs.types import CAPITAL
from solvency.problems import Problem
from solvency.readers.cells.numbers import amount_text
from solvency.readers.cells.rounding import Rounding
from solvency.readers.statements.entries import Entry
from solvency.readers.statements.subtotals import Node

_LEAVE_OUT = "Mend it, or leave out a row that does not count with --mapping."
_GIVE_CAPITAL = 'Give the rows of the owners\' equity the type "capital" with --mapping.'


class Sides(NamedTuple):
    assets: tuple[Node, ...]
    owed: tuple[Node, ...]  # within a total of the liabilities alone
    mixed: tuple[Node, ...]  # liabilities or equity, as their words say
    equity: tuple[Node, ...]  # what is left beside the total of the liabilities
    sign: float  # −1 where the liabilities are typed as negatives
    confirmed: tuple[bool, bool]  # whether a total bears out the assets, and the liabilities
    outside: tuple[Node, ...] = ()  # not counted
    problem: Problem | None = None
    is_ledger: bool = False  # then `equity` has the accounts of income and expense
    unsure: frozenset[str] = frozenset()  # the places of accounts that may be such, or may not

    @property
    def totals(self) -> tuple[float, float]:
        owed = (part for node in self.mixed for part in _owed_parts(node))
        return _sum(self.assets), self.sign * _sum([*self.owed, *owed])


def is_capital(node: Node) -> bool:
    """By its words, which cannot hold for a total that has the technical provisions in it."""
    meaning = node.entry.words.liability
    is_worded = node.entry.side == CAPITAL or (meaning is not None and meaning.kind == CAPITAL)
    return is_worded and not _has_provisions(node.parts)


def is_unknown(entry: Entry) -> bool:
    return entry.words.is_unknown and not entry.is_total


def sides_of(first: Sequence[Node], second: Sequence[Node], rounding: Rounding) -> Sides:
    """From the top nodes of the side with the assets, and of the other."""
    return _SideFinder(first, second, rounding).sides()


def _sum(nodes: Sequence[Node]) -> float:
    return math.fsum(node.amount for node in nodes)


def _owed_parts(node: Node) -> Iterator[Node]:
    if not is_capital(node):
        yield from (
            (each for part in node.parts for each in _owed_parts(part)) if node.parts else (node,)
        )


def _has_provisions(nodes: Sequence[Node]) -> bool:
    meanings = (each.entry.words.liability for node in nodes for each in node.walk())
    return any(meaning and meaning.kind == "best estimate" for meaning in meanings)


def _sign(nodes: Sequence[Node]) -> float:
    """Of the liabilities. A best estimate may truly be negative, and a reinsurers' share is."""

    def worded(node: Node) -> Iterator[Node]:
        words = node.entry.words
        if is_capital(node) or words.is_ceded or (words.is_deduction and words.is_unknown):
            return
        parts = [each for part in node.parts for each in worded(part)]
        yield from parts or [node] * bool(words.liability)

    owed = [each for node in nodes for each in worded(node)]
    plain = [node for node in owed if not node.entry.words.is_provision]
    return -1.0 if _sum(owed) < 0 and _sum(plain) <= 0 else 1.0


def _is_equity_alone(node: Node) -> bool:
    """By its label, or as a total with nothing in it that is plainly owed."""
    meanings = (each.entry.words.liability for each in _owed_parts(node))
    is_owed = any(each and each.kind != "subordinated debt" for each in meanings)
    is_named = node.entry.words.names == "liabilities"
    return is_capital(node) or (node.entry.is_total and not is_owed and not is_named)


def _is_bare(node: Node) -> bool:
    words = node.entry.words
    return node.entry.is_total and not (words.asset or words.liability or words.line)


class _SideFinder:
    def __init__(self, first: Sequence[Node], second: Sequence[Node], rounding: Rounding) -> None:
        self._first, self._second = (
            [node for node in side if node.amount] for side in (first, second)
        )
        self._rounding, self._count = rounding, len(first) + len(second)
        self._sign = _sign(self._second)

    def sides(self) -> Sides:
        assets, problem = self._assets()
        total = _sum(assets)
        whole = [node for node in self._second if node.parts and self._agree(node.amount, total)]
        found = self._with_equity(whole[0]) if whole else self._without_equity(total)
        is_sure = found.confirmed[0] or (len(assets) == 1 and bool(assets[0].parts))
        counted = {
            id(each)
            for node in (*assets, *whole[:1], *found.owed, *found.mixed, *found.equity)
            for each in node.walk()
        }
        outside = [node for node in (*self._first, *self._second) if id(node) not in counted]
        repeated = (
            node for node in outside if node.parts and node.entry.words.names in ("assets", "both")
        )
        if (again := next(repeated, None)) and not self._agree(again.amount, total):
            text = (
                "starts a second balance sheet. Keep one on the sheet, or head each with its date."
            )
            problem = problem or Problem(again.entry.place, f'"{again.entry.label}" {text}')
        return found._replace(
            assets=tuple(assets),
            confirmed=(is_sure, found.confirmed[1]),
            outside=tuple(outside),
            problem=problem or found.problem,
        )

    def _agree(self, one: float, other: float) -> bool:
        """In size, as the liabilities may have either sign."""
        return self._rounding.agrees(abs(one), abs(other), self._count)

    def _assets(self) -> tuple[list[Node], Problem | None]:
        nodes = self._first
        named = [node for node in nodes if node.entry.words.names == "assets"]
        matched = [
            node
            for node in nodes
            if node.parts
            and any(o.parts and self._agree(node.amount, o.amount) for o in self._second)
        ]
        if closing := [node for node in named if node.parts] or matched:
            return closing[:1], None
        stated = named or [node for node in nodes if _is_bare(node) and not node.parts]
        return nodes, _gap(stated[-1], nodes) if stated else None

    def _with_equity(self, whole: Node) -> Sides:
        """One total holds the liabilities and the equity."""
        found = Sides((), (), (whole,), (), self._sign, (True, True))
        if owed := self._liabilities(whole.parts):
            rest = tuple(part for part in whole.parts if part is not owed)
            return (
                found._replace(owed=(owed,), mixed=(), equity=rest)
                if rest
                else self._with_equity(owed)
            )
        if any(is_capital(node) for node in whole.walk() if node is not whole):
            return found
        return self._unmarked(found._replace(mixed=whole.parts), whole.entry.place)

    def _liabilities(self, nodes: Sequence[Node]) -> Node | None:
        """The total of all the liabilities: it has the technical provisions, and no others do."""
        for node in nodes:
            others = [other for other in nodes if other is not node]
            is_named = node.entry.words.names == "liabilities" or (
                node.entry.is_total
                and all(map(_is_equity_alone, others))
                and not (is_capital(node) or (others and all(map(is_capital, node.parts))))
            )
            if node.parts and is_named and not _has_provisions(others):
                return node
        return None

    def _without_equity(self, assets: float) -> Sides:
        nodes, found = self._second, Sides((), (), (), (), self._sign, (False, False))
        if owed := self._liabilities(nodes):
            rest = [node for node in nodes if node is not owed]
            equity = self._run(rest, assets - abs(owed.amount))
            found = found._replace(owed=(owed,), equity=equity, confirmed=(bool(equity), True))
            stated = [node for node in (*rest, *owed.walk()) if _is_stated_equity(node)]
            return found._replace(
                problem=None
                if equity or not stated
                else _imbalance(stated[0], assets, abs(owed.amount))
            )
        if stated := [node for node in nodes if _is_bare(node) and not node.parts]:
            return found._replace(mixed=tuple(nodes), problem=_gap(stated[0], nodes))
        capital = [node for node in nodes if is_capital(node)]
        found = found._replace(mixed=tuple(node for node in nodes if not is_capital(node)))
        owed_amount = found.totals[1]
        inner = [each for node in found.mixed for each in node.walk() if is_capital(each)]
        if inner:  # a total with equity in it, which misses the assets
            return found._replace(problem=_imbalance(inner[0], assets, owed_amount))
        if equity := self._run(capital, assets - owed_amount):
            return found._replace(equity=equity, confirmed=(True, True))
        if capital:
            return found._replace(problem=_imbalance(capital[0], assets, owed_amount))
        if nodes and self._agree(assets, owed_amount):
            return self._unmarked(found._replace(confirmed=(True, True)), nodes[0].entry.place)
        return found

    def _run(self, nodes: Sequence[Node], amount: float) -> tuple[Node, ...]:
        """The fewest rows in a row that add up to it."""
        sums = [0.0, *accumulate(node.amount for node in nodes)]
        spans = sorted(combinations(range(len(sums)), 2), key=lambda span: span[1] - span[0])
        runs = (nodes[a:b] for a, b in spans if self._agree(sums[b] - sums[a], amount))
        return tuple(next(runs, ()))

    def _unmarked(self, found: Sides, place: str) -> Sides:
        """The sides balance, so some row is the equity, though no label says which."""
        unknown = [node for node in found.mixed if is_unknown(node.entry)]
        if len(unknown) == 1 and not _has_provisions(unknown) and _has_provisions(found.mixed):
            owed = tuple(node for node in found.mixed if node is not unknown[0])
            return found._replace(mixed=owed, equity=tuple(unknown))
        text = (
            "The liabilities equal the assets, so they include the equity, but no label says where."
        )
        return found._replace(problem=Problem(place, f"{text} {_GIVE_CAPITAL}"))


def _is_stated_equity(node: Node) -> bool:
    meaning = node.entry.words.liability
    return is_capital(node) and not (meaning and meaning.is_vague)


def _gap(total: Node, nodes: Sequence[Node]) -> Problem:
    """A total that no reading of the rows beside it adds up to."""
    at = next(index for index, node in enumerate(nodes) if node is total)
    parts, entry = abs(_sum(nodes[:at] or nodes[at + 1 :])), total.entry
    stated = abs(total.amount)
    text = (
        f'"{entry.label or "The total"}" is {amount_text(stated)}, but its rows add up to '
        f"{amount_text(parts)}: a gap of {amount_text(abs(stated - parts))}. {_LEAVE_OUT}"
    )
    return Problem(entry.origin.cell(entry.row_number, "value"), text)


def _imbalance(capital: Node, assets: float, owed: float) -> Problem:
    text = (
        f"Assets of {amount_text(assets)} less liabilities of {amount_text(owed)} are "
        f'{amount_text(assets - owed)}, which the equity, from "{capital.entry.label}" on, does '
        f"not match. A row is missing, wrong or counted twice. {_LEAVE_OUT}"
    )
    return Problem(capital.entry.place, text)

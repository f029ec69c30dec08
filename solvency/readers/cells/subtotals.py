"""Rows that are the sum of other rows, though they have a type and do not say `Total`."""

import math
import re
from collections import Counter
from collections.abc import Collection, Hashable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from solvency.readers.cells.coincidence import CERTAIN, LIKELY, chance
from solvency.readers.cells.group_names import FAMILIES, LIABILITIES, types_under
from solvency.readers.cells.numbers import printed_step
from solvency.readers.cells.table import InputTable, not_given
from solvency.readers.files.grid import name_key

_MOST_TRIED = 200  # of a long list, the largest rows: a subtotal is larger than its parts
_LONGEST_RUN = 5000
_FEW = 60  # rows, among which even round amounts that add up deserve a warning
_OF_ONE_HOLDING = ("id", "cic", "maturity", "coupon", "strike")


class Subtotal(NamedTuple):
    row: int
    parts: Sequence[int]
    is_certain: bool

    def sum_of(self, table: InputTable) -> str:
        """`the sum of C3 to C5`, for a message."""
        first, last = (table.place(self.parts[end], _value_column(table)) for end in (0, -1))
        if len(self.parts) == 1:
            return f"the same as {first}"
        if len(self.parts) == 2:
            return f"the sum of {first} and {last}"
        return f"the sum of {len(self.parts):,} rows from {first} to {last}"


def _value_column(table: InputTable) -> str:
    return "value" if "value" in table.columns else "item"


def find_subtotals(
    table: InputTable, kinds: Sequence[Hashable], values: Sequence[float | None]
) -> list[Subtotal]:
    """`kinds` are the rows' types, or a list's own words for them. Rows with no value are none."""
    live = [index for index, value in enumerate(values) if value]
    untested = live
    for name in filter(table.columns.__contains__, _OF_ONE_HOLDING):
        cells = table.cells(name)
        blanks = set(filter(not_given, table.typed(name)))
        untested = [index for index in untested if cells[index] in blanks]
    sizes = abs(np.array([values[index] for index in untested], dtype=float))
    untested = [untested[at] for at in np.argsort(-sizes, kind="stable")[:_MOST_TRIED]]
    found: dict[int, Subtotal] = {}
    while untested:  # again without those found, for a subtotal of subtotals
        search = _SubtotalSearch(table, kinds, values, live, untested)
        found |= {each.row: each for index in untested if (each := search.subtotal(index))}
        certain = {index for index in untested if index in found and found[index].is_certain}
        untested = [index for index in untested if certain and index not in certain]
        live = [index for index in live if index not in certain] if certain else live
    return [found[index] for index in sorted(found)]


class _SubtotalSearch:
    """One pass over the rows `live`. A place counts those rows, and an index the table's."""

    def __init__(
        self,
        table: InputTable,
        kinds: Sequence[Hashable],
        values: Sequence[float | None],
        live: Sequence[int],
        tested: Sequence[int],
    ) -> None:
        self._items, self._issuers = table.cells("item"), table.cells("issuer")
        self._kinds, self._live, self._tries = kinds, np.array(live), 2 * len(tested)
        self._amounts = np.array([values[index] for index in live], dtype=float)
        self._codes = {kind: code for code, kind in enumerate(dict.fromkeys(kinds))}
        self._coded = np.array([self._codes[kinds[index]] for index in live])
        self._step = printed_step(values[index] or 0 for index in tested)
        self._uses = Counter(self._items[index] for index in tested)
        self._masks: dict[Collection[Hashable], np.ndarray] = {}
        self._totals: dict[Collection[Hashable], tuple[float, int]] = {}

    def subtotal(self, index: int) -> Subtotal | None:
        at = int(np.searchsorted(self._live, index))
        # A name that many rows share, as `Bond` may be, heads none of them.
        is_common = self._uses[self._items[index]] > len(FAMILIES)
        group = frozenset() if is_common else types_under(str(self._items[index]))
        found = None
        for places in self._fitting(at, group):
            is_certain = self._verdict(at, places, group)
            if is_certain or (is_certain is False and found is None):
                found = Subtotal(index, sorted(self._live[places].tolist()), is_certain)
            if is_certain:
                break
        return found

    def _of(self, kinds: Collection[Hashable]) -> np.ndarray:
        if kinds not in self._masks:
            codes = [code for kind, code in self._codes.items() if kind in kinds]
            self._masks[kinds] = np.isin(self._coded, codes)
        return self._masks[kinds]

    def _fitting(self, at: int, group: Collection[Hashable]) -> Iterator[np.ndarray]:
        """What adds up to the row: a run below or above it, or the rest of its type or group."""
        value, owed = self._amounts[at], self._of(LIABILITIES)
        below = np.arange(at + 1, min(at + _LONGEST_RUN, len(owed)))
        for run in (below, np.arange(at - 1, max(at - _LONGEST_RUN, -1), -1)):
            gaps = abs(np.cumsum(self._amounts[run]) - value)
            slack = self._step * np.sqrt(np.arange(len(run))) + 1e-12 * abs(value)
            ends = np.flatnonzero(gaps <= slack)
            for end in ends[np.argsort(gaps[ends], kind="stable")][:2]:
                if np.all(owed[run[: end + 1]] == owed[at]):
                    yield run[: end + 1]
        for kinds in (frozenset([self._kinds[self._live[at]]]), group):
            mask = self._of(kinds)
            if kinds not in self._totals:
                self._totals[kinds] = float(self._amounts[mask].sum()), int(mask.sum()) - 1
            total, count = self._totals[kinds]
            gap = abs(total - 2 * value)
            if mask[at] and count > 1 and gap <= self._step * math.sqrt(count):
                places = np.flatnonzero(mask)
                yield places[places != at]

    def _verdict(self, at: int, places: np.ndarray, group: Collection[Hashable]) -> bool | None:
        """True if the row is surely their total, False if it may be, and None if it is not."""
        index, parts = self._live[at], self._live[places].tolist()
        value, amounts = float(self._amounts[at]), self._amounts[places].tolist()
        name, kind = str(self._items[index]), self._kinds[index]
        names, kinds = [str(self._items[i]) for i in parts], {self._kinds[i] for i in parts}
        issuer = self._issuers[index]
        if not not_given(issuer) and any(self._issuers[part] != issuer for part in parts):
            return None
        is_sibling = any(_without_digits(name) == _without_digits(other) for other in names)
        is_heading = not is_sibling and (
            (bool(group) and (kinds == {kind} or all(each in group for each in kinds)))
            or all(_holds(other, name) for other in names)
        )
        if len(parts) == 1:
            return False if is_heading and group and kinds == {kind} else None
        if value in amounts:
            return None
        if is_heading:
            return True
        is_block = self._is_block(at, places)
        odds = chance(value, amounts, value if is_block else value / len(parts), self._tries)
        if odds < LIKELY:
            return odds < CERTAIN
        is_varied = len(set(amounts)) > 1 and not is_sibling and not group
        is_exact = math.isclose(math.fsum(amounts), value) or abs(value) > 100 * self._step
        return False if is_block and is_varied and is_exact and len(self._live) <= _FEW else None

    def _is_block(self, at: int, places: np.ndarray) -> bool:
        """Whether the row and its parts are one whole run of a type, or of types that are alike."""
        first, last = min(at, places.min()), max(at, places.max())
        kind = self._kinds[self._live[at]]
        beyond = [place for place in (first - 1, last + 1) if 0 <= place < len(self._live)]
        masks = map(self._of, (frozenset([kind]), *(each for each in FAMILIES if kind in each)))
        is_run = last - first == len(places)
        return is_run and any(mask[places].all() and not mask[beyond].any() for mask in masks)


def _without_digits(name: str) -> str:
    return re.sub(r"\d", "", name_key(name))


def _holds(name: str, heading: str) -> bool:
    """As `Motor - claims` and `Motor - premiums` hold `Motor`."""
    pattern = rf"(?<!\w){re.escape(heading.strip())}(?!\w)"
    return bool(heading.strip()) and re.search(pattern, name, re.IGNORECASE) is not None

"""Total and subtotal rows: checked, and never counted."""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from solvency.inputs.types import PositionType, Role
from solvency.readers.cells import numbers
from solvency.readers.cells.group_names import LIABILITIES
from solvency.readers.cells.numbers import COMMA, POINT, Bounds, amount_text, printed_step
from solvency.readers.cells.repeats import refuse_repeats
from solvency.readers.cells.table import InputTable
from solvency.readers.files.grid import Cell, Log, is_blank, text_of

_WORD = r"(?:sub|grand)?[- ]?(?:totals?|totale|totaal)|sum|(?:zwischen|bilanz|gesamt)?summe|gesamt"
_BARE = re.compile(rf"(?:{_WORD}):?", re.IGNORECASE)
_TOTAL = re.compile(
    rf"(?:{_WORD})\b|.*\b(?:sub-?)?(?:totale?|totaal|gesamt|insgesamt)[:)]?$|(?:basic )?own funds$"
    r"|excess of assets|net assets$",
    re.IGNORECASE,
)
_OWN_NAME = re.compile(r"total (?:return|s\.?[ae]\b|capital|energies|\d)", re.IGNORECASE)
_EXCESS = re.compile(r"(?:shareholders?['’]?s?['’]? )?equity|eigenkapital|capitaux propres", re.I)
# The totals that must take in a whole side, with their places in `_overall_sums`. On the
# continent, the side of the liabilities includes own funds.
_ASSETS = re.compile(r"total (?:of )?assets|assets,? total|summe (?:der )?aktiva", re.I)
_WHOLE_SIDES = {
    _ASSETS: (0,),
    re.compile(r"total (?:of )?liabilities|liabilities,? total", re.I): (0, 1, 5),
}
TWICE = "is the total of other rows and would count twice."
_SIDE = re.compile(r"(?:total|net|of) (?:assets|liabilities)|own funds", re.IGNORECASE)


def is_total(cell: Cell) -> bool:
    """Whether the cell says `Total` or the like, and nothing else."""
    return isinstance(cell, str) and _BARE.fullmatch(cell.strip()) is not None


def is_named_total(text: str) -> bool:
    """Whether the text begins or ends with such a word, as `Total bonds` does."""
    return _TOTAL.match(text) is not None


def is_total_assets(text: str) -> bool:
    return _ASSETS.fullmatch(text.rstrip(":")) is not None


def total_rows(table: InputTable) -> set[int]:
    """The rows of a balance sheet that are named as a total, and have no type."""
    kinds = table.cells("type")
    labels = {kind for kind in table.typed("type") if _TOTAL.match(text_of(kind))}
    blanks = set(filter(is_blank, table.typed("type")))
    return {
        index
        for index, (item, kind) in enumerate(zip(table.cells("item"), kinds, strict=True))
        if kind in labels
        or (kind in blanks and (_TOTAL.match(text_of(item)) or _EXCESS.fullmatch(text_of(item))))
    }


def mark_from_totals(
    table: InputTable, totals: Collection[int], types: Sequence[PositionType | None]
) -> str | None:
    """Where no amount shows the decimal mark, the only one under which the totals agree."""
    texts = table.typed("value") if totals else []
    if not any(map(numbers.is_ambiguous, texts)) or numbers.evident_mark(texts):
        return None
    fitting = []
    for mark in (POINT, COMMA):
        trial = InputTable(table.grid, table.columns, table.rows, Log())
        sums = _Sums(trial.numbers("value", dash_is_nil=True, mark=mark), totals, types)
        if all(map(sums.bear_out, totals)):
            fitting.append(mark)
    if len(fitting) != 1:
        return None
    table.log.tell(f"The totals agree only with {numbers.MARK_NAMES[fitting[0]]}.")
    return fitting[0]


class Rows(NamedTuple):
    """The three columns of a balance sheet."""

    items: Sequence[str | None]
    types: Sequence[PositionType | None]
    values: Sequence[float | None]

    def without(self, indices: Collection[int]) -> "Rows":
        """The same rows, with these of no type and no value."""
        types, values = list(self.types), list(self.values)
        for index in indices:
            types[index] = values[index] = None
        return Rows(self.items, types, values)


def missed_totals(totals: Collection[int], rows: Rows) -> set[int]:
    """The totals that are the sum of nothing."""
    if not totals:
        return set()
    items, types, values = rows
    sums = _Sums(values, totals, types)
    sides = {
        index: places
        for index in totals
        for name, places in _WHOLE_SIDES.items()
        if name.fullmatch((items[index] or "").rstrip(":"))
    }

    def agrees(index: int) -> bool:
        if _EXCESS.fullmatch(items[index] or ""):
            return sums.is_among(values[index] or 0, sums.overall[2:4])
        return sums.make_up(index, sides) if index in sides else sums.bear_out(index)

    return {index for index in totals if not agrees(index)}


def report_totals(table: InputTable, totals: set[int], missed: set[int], rows: Rows) -> None:
    """Refuse the totals that were missed, and tell of the others."""
    items, types, values = rows
    overall = _Sums(values, totals, types).overall if missed else []
    for index in sorted(totals):
        if index not in missed:
            if values[index]:
                _tell_of(table, index, "value")
        elif _EXCESS.fullmatch(items[index] or ""):  # perhaps shares, with their type forgotten
            remedy = "Give it a type if it is a position, or else remove it."
            table.refuse(index, "type", f"This is not the assets less liabilities. {remedy}")
        else:
            assets, liabilities = map(amount_text, overall[:2])
            table.refuse(
                index,
                "value",
                f"The total {amount_text(values[index] or 0)} is not the sum of the rows above, "
                f"nor of the assets ({assets}) or liabilities ({liabilities}). Mend the rows or "
                "the total, or give the row a type if it is a position.",
            )


def check_typed_totals(table: InputTable, totals: set[int], rows: Rows) -> None:
    """`Total equity` may be the only row of its type, or a subtotal that would count twice."""
    items, types, values = rows
    is_named = re.search("tota|sum|gesamt|own funds|assets", "|".join(filter(None, items)).lower())
    suspects = {
        index
        for index, item in (enumerate(items) if is_named else ())
        if item and values[index] and _TOTAL.match(item) and not _OWN_NAME.match(item)
    } - totals
    if not suspects:
        return
    # One such row may also be the total of others like it.
    either = _Sums(values, totals | suspects, types), _Sums(values, totals)
    others = {kind for index, kind in enumerate(types) if index not in suspects}
    for index in sorted(suspects):
        name = f'"{items[index]}"'
        if any(sums.bear_out(index, fewest=2) for sums in either):
            remedy = "Clear its type, or rename it if it is a position."
            table.refuse(index, "type", f"{name} {TWICE} {remedy}")
        elif types[index] in others or _SIDE.search(name):
            table.log.warn(
                f"{table.place(index, 'item')}: {name} is named like a total, but has a type and "
                "is counted as a position."
            )


def without_totals(
    table: InputTable, keys: Sequence[str], amounts: Mapping[str, Bounds]
) -> InputTable:
    """Any other table, less the rows that say `Total` under one of `keys`, which are checked.

    Its rows are added up, so it is refused if they stand twice.
    """
    refuse_repeats(table)
    labels = {
        cell
        for key in keys
        for cell in table.typed(key)
        if is_total(cell) or (key == "line" and is_named_total(cell))  # as in "Total non-life"
    }
    totals = {
        index for key in keys for index, cell in enumerate(table.cells(key)) if cell in labels
    }
    if not totals:
        return table
    for name, bounds in amounts.items():
        values = table.numbers(name, bounds, dash_is_nil=True)
        sums = _Sums(values, totals)
        for index in sorted(totals) if table.is_sound else ():
            if not sums.bear_out(index):
                total = amount_text(values[index] or 0)
                message = "is not the sum of the rows above. Mend the rows or the total."
                table.refuse(index, name, f"The total {total} {message}")
            elif values[index]:
                _tell_of(table, index, name)
    return table.without(totals)


def check_total_column(table: InputTable, name: str, parts: Collection[str]) -> None:
    """Refuse the cells of a column of totals, if there is one, that miss the sum of their row."""
    if name not in table.columns:
        return
    columns = [table.numbers(each, dash_is_nil=True) for each in (name, *parts)]
    slack = printed_step(value for own in columns for value in own if value) * len(parts) / 2
    for index, (total, *amounts) in enumerate(zip(*columns, strict=True) if table.is_sound else ()):
        found = math.fsum(filter(None, amounts))
        if total is not None and not math.isclose(total, found, abs_tol=slack):
            message = f"is not the sum of its row, {amount_text(found)}. Mend one of them."
            table.refuse(index, name, f"The total {amount_text(total)} {message}")


def rounding(amounts: Sequence[float]) -> float:
    """How far the sum of these amounts may be from their printed total."""
    return printed_step(amounts) * math.sqrt(len(amounts))


def _tell_of(table: InputTable, index: int, name: str) -> None:
    table.log.tell(f"{table.place(index, name)} is a total: it agrees, and is not counted.")


class _Sums:
    """What a total in a column may be the sum of. Each amount may have been rounded."""

    def __init__(
        self,
        values: Sequence[float | None],
        totals: Collection[int],
        types: Sequence[PositionType | None] = (),
    ) -> None:
        self._values = values
        self._amounts = np.array([value or 0.0 for value in values])
        self._amounts[list(totals)] = 0.0
        self._step = printed_step(value for value in values if value)
        self._owed = self._amounts[: len(types)] * [kind in LIABILITIES for kind in types]
        self.overall = _overall_sums(types, self._amounts.tolist()) if types else []

    def bear_out(self, index: int, fewest: int = 1) -> bool:
        """Whether a run of rows just above or below, a type or a side adds up to this row."""
        value = self._values[index]
        if not value:
            return True
        for run in (self._amounts[:index][::-1], self._amounts[index + 1 :]):
            counts = np.cumsum(run != 0)
            slack = np.where(counts > 1, self._step * np.sqrt(counts), 0.0)
            is_near = abs(np.cumsum(run) - value) <= slack + 1e-9 * abs(value)
            if np.any(is_near & (counts >= fewest)):
                return True
        return self.is_among(value, self.overall)

    def make_up(self, index: int, sides: Mapping[int, Sequence[int]]) -> bool:
        """Whether a side's total takes in the whole side, by type or by where the rows stand."""
        start = max((other for other in sides if other < index), default=0)
        end = min((other for other in sides if other > index), default=len(self._amounts))
        spans = slice(start, index), slice(index, end)
        # Liabilities and capital add up to the total of the assets too, and do not bear it out.
        is_of_assets = sides[index] == _WHOLE_SIDES[_ASSETS]
        runs = [
            self._amounts[span].sum()
            for span in spans
            if not is_of_assets or self._owed[span].sum() <= self._owed.sum() / 2
        ]
        value = self._values[index]
        return not value or self.is_among(value, [*runs, *(self.overall[i] for i in sides[index])])

    def is_among(self, value: float, totals: Sequence[float]) -> bool:
        slack = self._step * math.sqrt(len(self._values))
        return any(math.isclose(value, total, abs_tol=slack) for total in totals)


def _overall_sums(types: Sequence[PositionType | None], amounts: list[float]) -> list[float]:
    """Assets, liabilities, their difference, basic own funds, all, senior debts, each type."""
    by_type: dict[PositionType, float] = defaultdict(float)
    for kind, amount in zip(types, amounts, strict=True):
        if kind and amount:
            by_type[kind] += amount
    assets = sum(amount for kind, amount in by_type.items() if kind.is_asset)
    senior = sum(amount for kind, amount in by_type.items() if kind.role is Role.LIABILITY)
    owed = sum(by_type.values()) - assets
    return [assets, owed, assets - owed, assets - senior, assets + owed, senior, *by_type.values()]

"""Which column of which sheets to read: the latest, on the Solvency II basis, unless asked."""

import datetime
import re
from collections.abc import Iterator, Sequence
from itertools import combinations

from solvency.readers.files.grid import Grid, name_key, text_of
from solvency.readers.statements.columns import AmountColumn, columns_of
from solvency.readers.statements.headings import DEBIT
from solvency.readers.statements.phrases import plain
from solvency.readers.statements.sections import Describe
from solvency.readers.statements.vocabulary import is_balance_sheet_title, words_of

_PART_OF_THE_WHOLE = re.compile(r"segment|by currenc|key figures|kennzahl|summary|highlights")
_CLEAR_MAJORITY = 4  # rows of one side for each of the other, on a sheet that holds one side


def statement_columns(grids: Sequence[Grid], describe: Describe) -> list[AmountColumn]:
    """Those that have rows of both sides, on one sheet or on a sheet for each.

    In a language that is not known, a title and two totals are enough.
    """
    whole, halves, foreign = [], [], []
    for grid in grids:
        for column in columns_of(grid, describe):
            assets, owed = _rows_by_side(column)
            is_half = max(assets, owed) >= _CLEAR_MAJORITY * min(assets, owed) and len(grids) > 1
            if is_half and (assets or owed):
                halves.append((assets > owed, column))
            if min(assets, owed) and not _is_mostly_flows(column):
                whole.append((is_half, column))
            elif sum(entry.words.is_total and bool(entry.amount) for entry in column.entries) > 1:
                foreign += [column] * (is_titled(column) or _names_side(column))
    pairs = [
        one.followed_by(other)
        for (side, one), (other_side, other) in combinations(halves, 2)
        if side != other_side and one.key == other.key and _names_side(one) and _names_side(other)
    ]
    paired = {sheet for pair in pairs for sheet in pair.sheets}
    found = [*pairs, *(c for is_half, c in whole if not (is_half and c.sheets[0] in paired))]
    return found or foreign


def preferred(
    columns: Sequence[AmountColumn], asked: str | None, date: datetime.date | None
) -> list[AmountColumn]:
    """The best, and any that nothing tells from it. Empty if none is as asked."""
    if asked is not None:
        columns = next(filter(None, _as_asked(columns, asked)), [])
    dated = [column for column in columns if date and column.key.date.year == date.year]
    columns = [column for column in dated if column.key.date == date] or dated or columns
    columns = [column for column in columns if is_titled(column)] or columns
    best = max((column.key.rank for column in columns), default=None)
    return [column for column in columns if column.key.rank == best]


def name_of(column: AmountColumn) -> str:
    """`column B ("2025") of sheet "BS"`."""
    heading = f' ("{column.heading.removesuffix(" 00:00:00")}")' if column.heading else ""
    sheets = " and ".join(f'"{sheet}"' for sheet in column.sheets if sheet)
    noun = "sheets" if len(column.sheets) > 1 else "sheet"
    return f"column {column.letter}{heading}" + (f" of {noun} {sheets}" if sheets else "")


def is_titled(column: AmountColumn) -> bool:
    """As a balance sheet, and not as a segment's."""
    texts = [*column.sheets, *map(text_of, column.titles.values())]
    is_part = any(_PART_OF_THE_WHOLE.search(plain(text)) for text in texts)
    return not is_part and (len(column.sheets) > 1 or any(map(is_balance_sheet_title, texts)))


def _as_asked(columns: Sequence[AmountColumn], asked: str) -> Iterator[list[AmountColumn]]:
    """By the whole heading, the letter, the sheet, or else words from any of them."""
    key, words = name_key(asked), _words_in(asked)
    yield [column for column in columns if name_key(column.heading) == key]
    yield [
        column
        for column in columns
        if key in (column.letter.lower(), f"column{column.letter.lower()}")
    ]
    yield [column for column in columns if key in map(name_key, column.sheets)]

    def text(column: AmountColumn) -> list[str]:
        year = str(column.period.end.year) if column.period else ""
        return _words_in(" ".join((column.heading, *column.sheets, year)))

    yield [column for column in columns if words and set(words) <= set(text(column))]


def _words_in(text: str) -> list[str]:
    return re.findall(r"\w+", text.casefold())


def _rows_by_side(column: AmountColumn) -> tuple[int, int]:
    """How many rows can only be assets, and how many only liabilities or equity."""
    words = [e.words for e in column.entries if e.amount or e.fault or e.words.names]
    assets = sum(bool(w.asset and not w.liability) or w.names == "assets" for w in words)
    owed = sum(
        bool(w.liability and not w.asset) or w.names in ("liabilities", "both") for w in words
    )
    sides = {entry.side for entry in column.entries}
    return assets + ("assets" in sides), owed + ("liabilities" in sides)


def _is_mostly_flows(column: AmountColumn) -> bool:
    """An income statement, which a trial balance or a sheet with both statements is not."""
    words = [entry.words for entry in column.entries if entry.amount]
    has_stock = any(w.names == "assets" or (w.asset and w.asset.kind == "cash") for w in words)
    is_ledger = column.key.basis == DEBIT
    return not (has_stock or is_ledger) and 3 * sum(w.is_flow for w in words) > len(words)


def _names_side(column: AmountColumn) -> bool:
    names = [words_of(column.sheets[0]).names, *(entry.words.names for entry in column.entries)]
    return is_titled(column) or bool({"assets", "liabilities", "both"}.intersection(names))

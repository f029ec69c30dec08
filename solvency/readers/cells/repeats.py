"""A table that holds the same things twice: pasted again, or as they were at another date."""

import datetime
import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence, Set
from itertools import combinations, pairwise

from solvency.readers.cells.numbers import readings
from solvency.readers.cells.periods import period_in
from solvency.readers.cells.table import InputTable
from solvency.readers.files.grid import Cell, is_blank, shown, text_of

_FEWEST_REPEATED = 3  # different rows in a run, unless they are the whole table
_MOST_COPIES = 3
_NOT_OF_THE_TABLE = re.compile(
    r"matur|\bdue\b|expir|fällig|échéance|scadenz|vencim|verval|accident|underwriting|cohort"
    r"|vintage|bought|purchased|issued|print",
    re.IGNORECASE,
)


def refuse_repeats(table: InputTable) -> None:
    """Refuse a run of rows that stands twice, cell for cell. Equal rows alone may be equal lots."""
    first = next(iter(table.columns))
    if len(set(table.cells("item" if "item" in table.columns else first))) == len(table):
        return
    rows = list(zip(*map(table.cells, table.columns), strict=True))
    counts = Counter(rows)
    del counts[("",) * len(table.columns)]  # those that were left out
    doubt = None
    for earlier, later, length in _repeated_runs(rows) if len(counts) < len(rows) else ():
        run = set(filter(counts.__contains__, rows[later : later + length]))
        # Rows that stand all over a long list also fall into the same order by chance.
        rare = sum(counts[row] <= _MOST_COPIES for row in run)
        is_whole = earlier == 0 and length >= later and later + length == len(rows)
        cause = f"The rows from here repeat those from row {table.rows[earlier] + 1}"
        if rare >= _FEWEST_REPEATED or (
            is_whole and len(run) > (0 if _is_headed_again(table, later) else 1)
        ):
            remedy = "Remove the copy, or add up the rows if they are all meant."
            table.refuse(later, first, f"{cause}, and would count twice. {remedy}")
            return
        if rare > 1:
            doubt = doubt or f"{table.place(later, first)}: {cause}."
    if doubt:
        table.log.warn(f"{doubt} Both are counted: remove them if they are a copy.")


def _repeated_runs(rows: Sequence[Hashable]) -> Iterator[tuple[int, int, int]]:
    """Where a run first stands, where it stands again, and its length."""
    firsts: dict[Hashable, int] = {}
    index = 0
    while index < len(rows):
        earlier, length = firsts.setdefault(rows[index], index), 0
        while earlier < index < len(rows) - length and (
            rows[earlier + length] == rows[index + length]
        ):
            length += 1
        if length:
            yield earlier, index, length
        index += length or 1


def _is_headed_again(table: InputTable, index: int) -> bool:
    above = table.grid.rows[table.rows[index - 1] + 1 : table.rows[index]]
    return table.header >= 0 and table.grid.rows[table.header] in above


def dated_sections(table: InputTable) -> Iterator[tuple[tuple[str, list[int]], ...]]:
    """Each pair of parts of the table that stand under titles of different dates.

    A part is its title and its rows. Rows above the first such title are a part too.
    """
    titles: dict[datetime.date | None, str] = {None: "no date"}
    sections = defaultdict(list)
    date = None
    for index, (before, row) in enumerate(pairwise([-1, *table.rows])):
        for cells in table.grid.rows[before + 1 : row] if row > before + 1 else ():
            # A row of data that was taken out, as a total is, dates nothing.
            is_data = sum(not is_blank(cell) for cell in cells) > 1 and any(map(_is_amount, cells))
            if not is_data and (found := title_date(cells)):
                date = found[0]
                titles.setdefault(date, found[1])
        sections[date].append(index)
    return combinations([(titles[date], rows) for date, rows in sections.items()], 2)


def _is_amount(cell: Cell) -> bool:
    return bool(readings(text_of(cell))) and period_in(cell)[0] is None


def title_date(cells: Sequence[Cell]) -> tuple[datetime.date, str] | None:
    """The date that a title or a row of headings names, and the cell that does, in quotes."""
    for cell in cells:
        is_title = not is_blank(cell) and not _NOT_OF_THE_TABLE.search(text_of(cell))
        if is_title and (period := period_in(cell)[0]):
            return period.end, shown(cell)
    return None


def are_mostly_shared(first: Set[Hashable], second: Set[Hashable]) -> bool:
    return 2 * len(first & second) > max(min(len(first), len(second)), 1)

"""The rows of a list that are no assets: totals, which are checked, and small print."""

import math
import re
from collections import defaultdict
from itertools import accumulate

from solvency.readers.asset_lists.blocks import VALUES, ListBlock
from solvency.readers.cells.left_out import is_part, marked_rows
from solvency.readers.cells.numbers import amount_text, printed_step, readings
from solvency.readers.cells.repeats import are_mostly_shared, dated_sections, refuse_repeats
from solvency.readers.cells.subtotals import find_subtotals
from solvency.readers.cells.table import InputTable, not_given
from solvency.readers.cells.total_rows import is_named_total, rounding
from solvency.readers.cells.vocabulary import Names, find_type
from solvency.readers.files.grid import Cell, Log, fault_in, shown

_TOTAL = re.compile(r"\b(?:sub-?)?totals?\b(?! return)|^net assets?\b", re.IGNORECASE)
_MARKS = ("id", "cic", "maturity")  # which no total has


def without_totals(block: ListBlock) -> ListBlock:
    """The assets alone. A list that holds them twice is refused."""
    if left_out := marked_rows(block.table):
        block = block.only(i for i in range(len(block.table)) if i not in left_out)
    if column := next(filter(block.has, VALUES), None):
        block = _without_subtotals(_without_named_totals(block, column), column)
    refuse_repeats(block.table)
    _refuse_several_dates(block.table)
    return block


def _refuse_several_dates(table: InputTable) -> None:
    columns = [table.cells(name) for name in ("id", "item", "maturity", "fund id")]
    for (title, rows), (other_title, other_rows) in dated_sections(table):
        if are_mostly_shared(
            *({tuple(cells[i] for cells in columns) for i in own} for own in (rows, other_rows))
        ):
            table.refuse(
                other_rows[0],
                "item",
                f"The assets from here stand under {other_title}, and again above under {title}. "
                "They would count twice. Keep the rows of one date.",
            )
            return


def _without_subtotals(block: ListBlock, column: str) -> ListBlock:
    """Less the rows that only their sums, or an `of which`, show to be in other rows."""
    table = block.table
    words = table.cells("type")
    types = {word: find_type(word) or word for word in set(words)}
    values = InputTable(table.grid, table.columns, table.rows, Log()).numbers(column)
    causes = {}
    for index, item in enumerate(table.cells("item")):
        if index and isinstance(item, str) and is_part(item) and values[index - 1]:
            causes[index] = "part of a row above"
    values = [None if index in causes else value for index, value in enumerate(values)]
    for found in find_subtotals(table, [types[word] for word in words], values):
        if found.is_certain:
            causes[found.row] = found.sum_of(table)
        else:
            table.log.warn(
                f"{table.place(found.row, column)}: this is just {found.sum_of(table)}, and is "
                "counted as well. Remove the row if it is a subtotal."
            )
    for index, cause in sorted(causes.items()):
        table.log.warn(
            f"{table.place(index, column)}: {shown(table.cells('item')[index])} is {cause}, and is "
            "not counted. If it is an asset of its own, rename it and give its code or maturity."
        )
    return block.only(i for i in range(len(table)) if i not in causes) if causes else block


def _without_named_totals(block: ListBlock, column: str) -> ListBlock:
    """A company can be named Total, so a row with a type is a total only if it adds up."""
    table = block.table

    def given(index: int, *names: str) -> list[str]:
        cells = (table.cells(name)[index] for name in names if name in table.columns)
        return [str(cell) for cell in cells if not not_given(cell)]

    named, nameless, groups, remarks = set(), set(), set(), set()
    for index, amount in enumerate(table.cells(column)):
        if any(not _says_total(mark) for mark in given(index, *_MARKS)):
            continue
        is_amount = not isinstance(amount, str) or readings(amount) or fault_in(amount)
        if not is_amount and not given(index, "type", "nominal", "quantity", "weight"):
            remarks.add(index)
        elif any(_says_total(str(cell)) for cell in table.grid.rows[table.rows[index]]):
            named.add(index)
        elif len(labels := given(index, "item", "type")) == 2 and _are_alike(*labels):
            groups.add(index)
        elif not given(index, "item", "type", "issuer"):
            nameless.add(index)
    for index in sorted(remarks)[:3]:
        table.log.tell(f"{table.place(index, '')} has no amount, and was taken as a remark.")
    totals = set()
    if named or nameless or groups:
        table.clear(column, remarks)
        values = [value or 0.0 for value in table.numbers(column)]
        untyped = {i for i in named if all(map(_says_total, given(i, "type")))} | nameless
        totals = _checked(block, column, values, untyped, named - untyped, groups)
    left_out = totals | remarks
    return block.only(i for i in range(len(table)) if i not in left_out) if left_out else block


def _says_total(text: str) -> bool:
    return is_named_total(text) or _TOTAL.search(text) is not None


def _are_alike(item: str, kind: str) -> bool:
    return Names([kind]).find(item) is not None


def _checked(
    block: ListBlock,
    column: str,
    values: list[float],
    sure: set[int],
    possible: set[int],
    groups: set[int],
) -> set[int]:
    """A total is the sum of the rows just above it, of those just below, or of them all.

    One of the `groups`, such as `Equities`, is only named after its type, so it needs two rows.
    """
    table, step, totals = block.table, printed_step(values), set(sure)
    parts = [0.0 if index in sure else value for index, value in enumerate(values)]

    def adds_up(index: int) -> bool:
        sides = (
            [parts[:index][::-1], parts[index + 1 :]] if index in sure else [parts[:index][::-1]]
        )
        # Rows of one run only: among thousands of partial sums, one would fit by chance.
        return any(
            math.isclose(values[index], total, rel_tol=1e-9, abs_tol=step * math.sqrt(count))
            for side, direction in zip(sides, (-1, 1), strict=False)
            for count, total in enumerate(accumulate(side), 1)
            if count == len(side) or index + direction * (count + 1) in totals
        )

    by_type: dict[Cell, list[int]] = defaultdict(list)
    for index, kind in enumerate(types := table.cells("type")):
        by_type[kind].append(index)

    def heads_its_type(index: int) -> bool:
        own = by_type[types[index]]
        others = (
            [parts[each] for each in own if each != index] if index in (own[0], own[-1]) else []
        )
        return len(others) > 1 and abs(math.fsum(others) - values[index]) <= rounding(others)

    for index in sorted(possible | groups):
        # Contracts worth nil add up to each other, and are positions all the same.
        is_group = heads_its_type(index) and (values[index] or index in possible)
        if is_group or (index in possible and adds_up(index)):
            totals.add(index)
            parts[index] = 0.0
    whole = math.fsum(parts)
    for index in sorted(totals):
        is_whole = abs(values[index] - whole) <= step * math.sqrt(len(parts)) + 1e-9 * abs(whole)
        if index not in sure or is_whole or adds_up(index):
            table.log.tell(
                f"{table.place(index, column)} is a total: it agrees, and is not counted."
            )
        elif values[index]:
            table.refuse(
                index,
                column,
                f"The total {amount_text(values[index])} is not the sum of its rows, nor of the "
                f"whole list ({amount_text(whole)}). Check that no row is missing, or give this "
                "one a name and a type if it is an asset.",
            )
    return totals

"""Which rows of a typed balance sheet are positions, and which are totals, parts or capital."""

import math
from collections.abc import Collection, Mapping
from itertools import pairwise
from typing import NamedTuple

from solvency.inputs.types import BEST_ESTIMATE, CAPITAL, IGNORE, RISK_MARGIN
from solvency.readers.cells.group_names import LIABILITIES, heads_liabilities
from solvency.readers.cells.left_out import is_part
from solvency.readers.cells.numbers import amount_text
from solvency.readers.cells.rounding import Rounding
from solvency.readers.cells.subtotals import find_subtotals
from solvency.readers.cells.table import InputTable
from solvency.readers.cells.total_rows import (
    TWICE,
    Rows,
    check_typed_totals,
    is_named_total,
    is_total_assets,
    missed_totals,
    report_totals,
)
from solvency.readers.files.grid import is_blank, text_of
from solvency.readers.workbook.own_capital import find_capital

_LEAVE_OUT = f'Give it the type "{IGNORE}"'


class Listing(NamedTuple):
    """A list of positions as typed, on one sheet or on a sheet for each side."""

    table: InputTable
    rows: Rows  # with no type on totals, and neither type nor value on rows that are left out
    totals: set[int]
    left_out: Mapping[int, tuple[str, float]]  # "capital" or "ignore", and the amount
    blanks: set[int]  # the values that are left for us to work out
    side_starts: list[int]  # the rows at which a heading or a sheet of liabilities begins


def counted_rows(listing: Listing) -> Rows:
    """The rows with liabilities positive, and with no type or value on what does not count."""
    table, rows, totals, left_out, blanks, _ = listing
    is_signed = _are_liabilities_negative(rows)
    if is_signed:
        rows = _with_signs_turned(table, rows, totals)
    doubles = _doubles(table, rows, totals)
    single = rows.without(doubles)
    declared = math.fsum(amount for word, amount in left_out.values() if word == CAPITAL)
    declared = abs(declared) if is_signed else declared
    capital = find_capital(table, single, declared, _second_side(listing), is_signed=is_signed)
    counted = single.without(capital)
    check_typed_totals(table, totals, counted)

    # A total may or may not take in the capital, and the rows that the user has left out.
    owned = {index: rows.values[index] or 0.0 for index in capital}
    owned |= {index: amount for index, (word, amount) in left_out.items() if word == CAPITAL}
    ignored = {index: amount for index, (_, amount) in left_out.items()}
    if declared and not blanks and not capital:
        _check_balance(table, counted, declared, left_out)
    asides = [{}, *filter(None, (owned, ignored and ignored | owned))]

    def missed(own: Rows) -> set[int]:
        return set.intersection(*(missed_totals(totals, _with(own, each)) for each in asides))

    is_checked = bool(totals) and not blanks  # a total may hold what was left blank
    wrong = missed(counted) if is_checked else set()
    for index, (column, cause, remedy) in doubles.items():
        if is_checked and not wrong and missed(rows.without({*doubles, *capital} - {index})):
            place = table.place(index, "item")
            table.log.warn(f"{place}: {cause} It is not counted, as the totals agree without it.")
        else:
            table.refuse(index, column, f"{cause} {remedy}")
    if is_checked and table.is_sound:
        report_totals(table, totals, wrong, counted)
    return counted


def _check_balance(
    table: InputTable, rows: Rows, declared: float, left_out: Mapping[int, tuple[str, float]]
) -> None:
    """The capital should be the assets less the liabilities, but for what is ignored."""
    pairs = zip(rows.types, rows.values, strict=True)
    amounts = [value if kind.is_asset else -value for kind, value in pairs if kind and value]
    excess = math.fsum(amounts)
    ignored = math.fsum(abs(amount) for word, amount in left_out.values() if word == IGNORE)
    beyond = max(abs(excess - declared) - ignored, 0.0)
    if table.is_sound and not Rounding.of([declared, *amounts]).agrees(beyond, 0.0, len(amounts)):
        places = table.places([i for i, (word, _) in left_out.items() if word == CAPITAL], "value")
        table.log.warn(
            f"{places}: the capital is {amount_text(declared)}, but the assets less the "
            f"liabilities are {amount_text(excess)}, and those count. Unless values were changed "
            "on purpose, look for a row with the wrong sign or side."
        )


def _with(rows: Rows, amounts: Mapping[int, float]) -> Rows:
    return rows._replace(values=[amounts.get(i, value) for i, value in enumerate(rows.values)])


def _doubles(table: InputTable, rows: Rows, totals: set[int]) -> dict[int, tuple[str, str, str]]:
    """The rows that would count twice, each with the column to refuse, the cause and the remedy."""
    doubles, whole = {}, None
    for index, (item, kind, value) in enumerate(zip(*rows, strict=True)):
        if not item or not kind or not value:
            whole = None if index in totals else whole
        elif not is_part(item):
            whole = item
        elif whole:
            remedy = f'{_LEAVE_OUT}, or rename it and take its amount out of "{whole}".'
            doubles[index] = "item", f'"{item}" is part of a row above.', remedy
    _, types, values = rows.without({*doubles, *totals})
    for found in find_subtotals(table, types, values):
        item, equals = rows.items[found.row] or "", found.sum_of(table)
        if is_named_total(item):  # these have rules of their own
            continue
        if found.is_certain:
            remedy = f"{_LEAVE_OUT}. If it is a position, give its issuer or maturity."
            doubles[found.row] = "type", f'"{item}" {TWICE} It is {equals}.', remedy
        else:
            table.log.warn(
                f'{table.place(found.row, "item")}: "{item}" is just {equals}, and is counted as '
                f"well. {_LEAVE_OUT} if it is a subtotal."
            )
    return doubles


def _are_liabilities_negative(rows: Rows) -> bool:
    """Best estimates alone show nothing, as they can truly be negative. Nothing else can."""
    owed = [
        (kind, value)
        for kind, value in zip(rows.types, rows.values, strict=True)
        if kind in LIABILITIES and value
    ]
    others = [value for kind, value in owed if kind is not BEST_ESTIMATE]
    if not others or max(others) > 0:
        return False
    has_margin = any(kind is RISK_MARGIN for kind, _ in owed)
    amounts = [value for _, value in owed]
    return max(amounts) < 0 or (has_margin and math.fsum(amounts) < 0)


def _with_signs_turned(table: InputTable, rows: Rows, totals: Collection[int]) -> Rows:
    owed = [i for i, kind in enumerate(rows.types) if kind in LIABILITIES and rows.values[i]]
    table.log.warn(
        f"{table.places(owed, 'value')}: the liabilities are written as negative amounts, so their "
        "signs were turned. To confirm this, give what is owed as positive."
    )
    turned = _with(rows, {index: -(rows.values[index] or 0) for index in owed})
    missed = missed_totals(totals, turned)
    return _with(turned, {i: -value for i in missed if (value := rows.values[i]) and value < 0})


def _second_side(listing: Listing) -> int:
    """The first row after `Total assets`, under a heading of liabilities, or on a second sheet."""
    items = listing.rows.items
    ends = [index + 1 for index in listing.totals if index and is_total_assets(items[index] or "")]
    return min([*ends, *listing.side_starts], default=len(items))


def side_starts(table: InputTable) -> list[int]:
    """The rows that follow a heading such as `Equity and liabilities`."""
    return [
        index
        for index, (before, row) in enumerate(pairwise([table.header, *table.rows]))
        if row > before + 1
        for cells in table.grid.rows[before + 1 : row]
        if any(heads_liabilities(text_of(cell)) for cell in cells if not is_blank(cell))
    ]

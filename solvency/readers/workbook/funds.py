"""The `Funds` sheet: what each fund is made of."""

import datetime
import math
from collections import defaultdict
from itertools import repeat

from solvency.inputs.rows import PositionRow, rows_of
from solvency.inputs.types import FUND, UNIT_LINKED_ASSETS, PositionType, Role
from solvency.problems import counted
from solvency.readers.cells.layout import find_table
from solvency.readers.cells.numbers import Bounds
from solvency.readers.cells.ratings import AGENCIES
from solvency.readers.cells.table import InputTable
from solvency.readers.cells.total_rows import without_totals
from solvency.readers.cells.vocabulary import Names, parse_type
from solvency.readers.files.grid import Cell, Grid, Log, is_blank, shown
from solvency.readers.workbook.owners import UNREAD, Owners
from solvency.readers.workbook.position_checks import check_rows
from solvency.readers.workbook.position_columns import SYNONYMS, read_optional_columns

_REQUIRED = ("item", "type", "share")
_OPTIONAL = (
    "currency",
    "driver",
    "duration",
    "maturity",
    "coupon",
    "nominal",
    "frequency",
    "next fixing",
    "rating",
    *AGENCIES,
    "issuer",
    "country",
    "class",
    "collateral",
    "solvency ratio",
)
_COLUMNS = Names(
    (*_REQUIRED, *_OPTIONAL),
    {name: SYNONYMS[name] for name in _OPTIONAL if name in SYNONYMS}
    | {"item": "fund", "type": "asset type; asset class", "share": "weight"},
)
_WRONG_TYPE = 'Only a "fund" or "unit-linked assets" has a make-up.'
_SHARE = Bounds(-200, 200, is_rate=True)  # wide enough for 60 and 40 typed without the sign
_ROUNDING = 0.0015  # by which shares may miss 100%


def attach_holdings(
    grid: Grid, positions: list[PositionRow], unread: set[str], date: datetime.date | None, log: Log
) -> None:
    """Give the funds their holdings. `unread` are the items of refused rows."""
    table = find_table(grid, _COLUMNS, _REQUIRED, log)
    if table is None:
        return
    table = without_totals(table, ["item", "type"], {"share": _SHARE})
    owners = Owners(positions, unread, lambda kind: kind in (FUND, UNIT_LINKED_ASSETS), _WRONG_TYPE)
    indices = table.parsed("item", owners.find, is_blank)
    types, shares = table.parsed("type", _holding_type), table.numbers("share", _SHARE)
    table.require("item", indices, "Name the fund's row of the balance sheet on every row.")
    table.require("type", types, 'Give one such as "equity" or "corporate bond".')
    table.require("share", shares, "Give the share of the fund's value, as in 40%.")
    can_add_up = table.is_sound
    optional = read_optional_columns(table, types, date)
    if not can_add_up:
        return

    parts: dict[int, dict[int, PositionRow]] = defaultdict(dict)
    rows = rows_of({"item": repeat(""), "type": types, "value": shares, **optional})
    for row, (index, part) in enumerate(zip(indices, rows, strict=True)):
        if index is not None and index != UNREAD:
            item, number = f"{positions[index].item}: {part.type.name}", table.rows[row] + 1
            parts[index][row] = part._replace(item=item, origin=table.origin, row_number=number)
    for index, own in parts.items():
        positions[index] = _made_of(positions[index], own, table)
    if parts:
        log.tell(f"{grid.name} has the make-up of {counted(len(parts), 'position')}.")


def _holding_type(cell: Cell) -> PositionType:
    kind = parse_type(cell)
    if kind.role is not Role.INVESTMENT or kind.is_option:
        raise ValueError(
            f"{shown(cell)} cannot be part of a fund. Use an investment other than an option; "
            "for borrowing, give cash a negative share."
        )
    return kind


def _made_of(fund: PositionRow, parts: dict[int, PositionRow], table: InputTable) -> PositionRow:
    """`parts` hold their shares as values, by their index in the table."""
    total = math.fsum(part.value for part in parts.values())
    if abs(total / 100 - 1) <= _ROUNDING:
        table.log.tell(f"The shares of {shown(fund.item)} add up to 100, so they are per cents.")
    elif abs(total - 1) > _ROUNDING:
        per_cent = total if total > 5 else 100 * total
        table.refuse(
            next(iter(parts)),
            "share",
            f"The shares of {shown(fund.item)} add up to {per_cent:.4g}%. Make that 100%.",
        )
        return fund
    held = {
        row: part._replace(value=fund.value * part.value / total) for row, part in parts.items()
    }
    for row, part in held.items():
        if part.type.is_overlay and abs(part.nominal or 0.0) <= 2 < abs(fund.value) / 100:
            place = table.place(row, "nominal")
            table.log.warn(f"{place}: nominal is tiny. Give an amount, not a share of the fund.")
    check_rows(table, held)
    return fund._replace(holdings=tuple(held.values()))

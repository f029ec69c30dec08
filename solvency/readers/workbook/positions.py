"""The `Balance sheet` table: one position for each row."""

import datetime
from collections.abc import Sequence
from itertools import repeat

from solvency.inputs.rows import PositionRow, rows_of
from solvency.inputs.types import BEST_ESTIMATE, CAPITAL, IGNORE, RISK_MARGIN, PositionType
from solvency.problems import counted, joined
from solvency.readers.cells.collected_rows import CollectedRows
from solvency.readers.cells.layout import find_table
from solvency.readers.cells.left_out import set_aside
from solvency.readers.cells.repeats import refuse_repeats
from solvency.readers.cells.table import InputTable
from solvency.readers.cells.total_rows import Rows, mark_from_totals, total_rows
from solvency.readers.cells.vocabulary import Names, parse_type
from solvency.readers.files.grid import Grid, Log
from solvency.readers.workbook.position_checks import check_rows, check_sides
from solvency.readers.workbook.position_columns import OPTIONAL, SYNONYMS, read_optional_columns
from solvency.readers.workbook.stacked_lists import refuse_several
from solvency.readers.workbook.structure import Listing, counted_rows, side_starts

REQUIRED = ("item", "type", "value")
HEADINGS = Names(
    (*REQUIRED, *OPTIONAL),
    SYNONYMS
    | {
        "item": "name; position; description; item name; security name; instrument; "
        "Bezeichnung; Posten; libellé; descrizione; concepto; omschrijving",
        "type": "asset type; asset class; item type; position type; instrument type; Art; "
        "Typ; tipo",
        "value": "market value; amount; Solvency II value; SII value; fair value; MV; Marktwert; "
        "Zeitwert; Wert; valeur; valeur de marché; valore; valor; marktwaarde; waarde",
    },
)


def read_positions(
    grids: Sequence[Grid], date: datetime.date | None, log: Log
) -> tuple[list[PositionRow], set[str]]:
    """The rows that could be read, and the items of those that could not.

    `grids` are one sheet, or that of the assets and that of the liabilities.
    """
    earlier = len(log.problems)
    tables = [find_table(grid, HEADINGS, REQUIRED, log) for grid in grids]
    listings = [_listing(table) for table in tables if table is not None]
    if not listings:
        return [], set()
    is_complete = len(log.problems) == earlier
    whole = listings[0] if len(listings) == 1 else _joined(*listings)
    _, types, values = counted_rows(whole) if is_complete else whole.rows
    positions, unread, start = list[PositionRow](), set[str](), 0
    for listing in listings:
        own = slice(start, start := start + len(listing.table))
        rows = Rows(listing.rows.items, types[own], values[own])
        indexed = _positions(listing, rows, date)
        positions += indexed.values()
        passed_over = {*indexed, *listing.totals, *listing.left_out}
        unread |= {item for i, item in enumerate(rows.items) if item and i not in passed_over}
    if is_complete:
        check_sides(positions, whole.table.grid.name, log)
    # What was left out as capital or as a subtotal is not on the balance sheet.
    return positions, unread if len(log.problems) > earlier else set()


def _listing(table: InputTable) -> Listing:
    table.log.headlines.add(table.heading_place("value"))
    left_out = set_aside(table)
    totals = total_rows(table) - left_out.keys()
    table.clear("type", totals)
    items, types = table.texts("item"), table.parsed("type", parse_type)
    values = table.numbers("value", dash_is_nil=True, mark=mark_from_totals(table, totals, types))
    blanks = _left_to_value(table, types, values)
    for index in blanks:
        values[index] = 0.0
    for index in range(len(table)) if None in items or None in types or None in values else ():
        for name, cell in zip(REQUIRED, (items[index], types[index], values[index]), strict=True):
            if cell is None and index not in totals and index not in left_out:
                table.refuse(index, name, f"{name} is missing. {_REMEDIES[name]}")
    refuse_repeats(table)
    refuse_several(table, types)
    return Listing(table, Rows(items, types, values), totals, left_out, blanks, side_starts(table))


def _joined(assets: Listing, owed: Listing) -> Listing:
    shift = len(assets.table)
    (items, types, values), more = assets.rows, owed.rows
    return Listing(
        CollectedRows([assets.table, owed.table], assets.table.log),
        Rows([*items, *more.items], [*types, *more.types], [*values, *more.values]),
        assets.totals | {index + shift for index in owed.totals},
        {**assets.left_out, **{index + shift: each for index, each in owed.left_out.items()}},
        assets.blanks | {index + shift for index in owed.blanks},
        [shift],
    )


def _positions(listing: Listing, rows: Rows, date: datetime.date | None) -> dict[int, PositionRow]:
    """By their index in the table."""
    table = listing.table
    dropped = [i for i, kind in enumerate(listing.rows.types) if kind is not rows.types[i]]
    for name in filter(table.columns.__contains__, OPTIONAL) if listing.totals or dropped else ():
        table.clear(name, [*listing.totals, *dropped])
    found = rows_of(
        {
            "item": rows.items,
            "type": rows.types,
            "value": rows.values,
            **read_optional_columns(table, rows.types, date),
            "is_blank": map(listing.blanks.__contains__, range(len(table))),
            "origin": repeat(table.origin),
            "row_number": (row + 1 for row in table.rows),
        }
    )
    indexed = {
        index: position
        for index, position in enumerate(found)
        if position.item and position.type and position.value is not None
    }
    check_rows(table, indexed)
    _describe(table, len(indexed))
    return indexed


def _left_to_value(
    table: InputTable, types: Sequence[PositionType | None], values: Sequence[float | None]
) -> set[int]:
    """The rows that we can value. That a best estimate has cash flows is checked later."""
    return {
        index
        for index, (kind, value) in enumerate(zip(types, values, strict=True))
        if value is None
        and kind
        and (kind in (BEST_ESTIMATE, RISK_MARGIN) or kind.is_derivative)
        and not table.is_refused(index, "value")
    }


_REMEDIES = {
    "item": "Give the row a name.",
    "type": 'Give one such as "cash", "government bond" or "best estimate". To leave the row '
    f'out, give "{CAPITAL}" or "{IGNORE}", or name it "Total" if it is one.',
    "value": "Give the market value, or 0.",
}


def _describe(table: InputTable, count: int) -> None:
    log, where = table.log, table.grid.name or "The file"
    columns = [
        name if table.heading(name).lower() == name else f'{name} ("{table.heading(name)}")'
        for name in table.columns
    ]
    log.tell(f"{where} has {counted(count, 'position')}, with the columns {joined(columns)}.")

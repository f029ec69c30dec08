"""The `Balance sheet` table: one position for each row."""

import datetime
from collections import defaultdict
from collections.abc import Sequence
from itertools import repeat

from solvency.inputs.rows import PositionRow, rows_of
from solvency.inputs.types import BEST_ESTIMATE, RISK_MARGIN, PositionType
from solvency.problems import counted, joined, quoted
from solvency.readers.cells.front_matter import FIELDS
from solvency.readers.cells.layout import find_table
from solvency.readers.cells.table import InputTable
from solvency.readers.cells.total_rows import Rows, check_total_rows, mark_from_totals, total_rows
from solvency.readers.cells.vocabulary import Names, parse_type
from solvency.readers.files.grid import Grid, Log, text_of
from solvency.readers.workbook.position_checks import check_rows, check_sides
from solvency.readers.workbook.position_columns import OPTIONAL, SYNONYMS, read_optional_columns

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
    grid: Grid, date: datetime.date | None, log: Log
) -> tuple[list[PositionRow], set[str]]:
    """The rows that could be read, and the items of those that could not."""
    earlier = len(log.problems)
    table = find_table(grid, HEADINGS, REQUIRED, log)
    if table is None:
        return [], set()
    log.headlines.add(table.heading_place("value"))
    totals = total_rows(table)
    table.clear("type", totals)
    items, types = table.texts("item"), table.parsed("type", parse_type)
    values = table.numbers("value", dash_is_nil=True, mark=mark_from_totals(table, totals, types))
    blanks = _left_to_value(table, types, values)
    for index in blanks:
        values[index] = 0.0
    for index in range(len(table)) if None in items or None in types or None in values else ():
        for name, cell in zip(REQUIRED, (items[index], types[index], values[index]), strict=True):
            if cell is None and index not in totals:
                table.refuse(index, name, f"{name} is missing. {_REMEDIES[name]}")
    _refuse_several(table, types)
    is_complete = len(log.problems) == earlier
    if is_complete and not blanks:  # a total may or may not hold what was left blank
        check_total_rows(table, totals, Rows(items, types, values))

    for name in filter(table.columns.__contains__, OPTIONAL) if totals else ():
        table.clear(name, totals)
    rows = rows_of(
        {
            "item": items,
            "type": types,
            "value": values,
            **read_optional_columns(table, types, date),
            "is_blank": map(blanks.__contains__, range(len(table))),
            "origin": repeat(table.origin),
            "row_number": (row + 1 for row in table.rows),
        }
    )
    indexed = {
        index: position
        for index, position in enumerate(rows)
        if position.item and position.type and position.value is not None
    }
    positions = list(indexed.values())
    check_rows(table, indexed)
    if is_complete:
        check_sides(positions, grid.name, log)
    _describe(table, positions)
    return positions, {
        item
        for index, item in enumerate(items)
        if item and index not in indexed and index not in totals
    }


def _refuse_several(table: InputTable, types: Sequence[PositionType | None]) -> None:
    """Rows of several insurers or dates would be added up. Each has assets and liabilities."""
    grid = table.grid
    for column, heading in enumerate(grid.rows[table.header]):
        if (field := FIELDS.find(heading)) not in ("insurer", "date"):
            continue
        sides = defaultdict(set)
        for row, kind in zip(table.rows, types, strict=True):
            if kind and (said := text_of(grid.cell(row, column))):
                sides[said].add(kind.is_asset)
        if len(whole := [said for said, own in sides.items() if len(own) == 2]) > 1:
            table.log.refuse(
                grid.place(table.header, column),
                f"There are balance sheets of {quoted(whole)}, which would be added up. Keep the "
                f"rows of one {field}, or remove this column if they are one balance sheet.",
            )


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
    "type": 'Give one such as "cash", "government bond" or "best estimate", or name the row '
    '"Total" if it is one.',
    "value": "Give the market value, or 0.",
}


def _describe(table: InputTable, positions: list[PositionRow]) -> None:
    log, where = table.log, table.grid.name or "The file"
    columns = [
        name if table.heading(name).lower() == name else f'{name} ("{table.heading(name)}")'
        for name in table.columns
    ]
    log.tell(
        f"{where} has {counted(len(positions), 'position')}, with the columns {joined(columns)}."
    )

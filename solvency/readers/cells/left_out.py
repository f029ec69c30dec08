"""Rows that their type, `capital` or `ignore`, leaves out of a list of positions."""

import re

from solvency.inputs.types import IGNORE, LEFT_OUT
from solvency.readers.cells.table import InputTable
from solvency.readers.cells.total_rows import is_named_total
from solvency.readers.cells.vocabulary import Names
from solvency.readers.files.grid import Cell, Log, is_blank, text_of

_WORDS = Names(LEFT_OUT)
_PART = re.compile(
    r"\W*(?:of which|thereof|o/w|davon|darunter|dont|di cui|de l[oa]s cuales|waarvan)\b", re.I
)


def is_part(item: str) -> bool:
    """Whether a name begins with `of which` or the like."""
    return _PART.match(item) is not None


def leaves_out(kind: Cell) -> bool:
    return _WORDS.find(kind) is not None


def marked_rows(table: InputTable) -> dict[int, str]:
    """Each row that has such a type, with that type."""
    words = {cell: word for cell in table.typed("type") if (word := _WORDS.find(cell))}
    cells = table.cells("type") if words else ()
    rows = {
        i: words[cell] for i, cell in enumerate(cells) if isinstance(cell, str) and cell in words
    }
    for word in LEFT_OUT:
        if own := [index for index in rows if rows[index] == word]:
            table.log.tell(f'{table.places(own, "type")}: the type is "{word}", so not counted.')
    return rows


def set_aside(table: InputTable) -> dict[int, tuple[str, float]]:
    """Clear those rows, whatever they hold, and give the type and amount of each.

    A row `of which …` with no type is ignored too. Parts and totals have no amount of their own.
    """
    rows = marked_rows(table)
    if any(map(is_blank, table.typed("type"))):
        pairs = enumerate(zip(table.cells("item"), table.cells("type"), strict=True))
        for index in (i for i, (item, kind) in pairs if is_blank(kind) and is_part(text_of(item))):
            rows[index] = IGNORE
            table.log.tell(f"{table.place(index, 'item')} is part of a row, and is not counted.")
    if not rows:
        return {}
    quiet = InputTable(table.grid, table.columns, table.rows, Log())
    amounts = quiet.numbers("value", dash_is_nil=True)
    items = table.cells("item")
    for name in table.columns:
        table.clear(name, rows)
    return {
        index: (word, 0.0 if _is_in_others(text_of(items[index])) else amounts[index] or 0.0)
        for index, word in rows.items()
    }


def _is_in_others(item: str) -> bool:
    return is_part(item) or is_named_total(item)

"""The `Limits` sheet."""

from solvency.analyses.stress.language import word
from solvency.inputs.cases import Limit
from solvency.readers.cells.layout import find_table
from solvency.readers.cells.vocabulary import Names
from solvency.readers.files.grid import Grid, Log, fault_in, shown
from solvency.readers.workbook.sizes import Sizes, label_of


def _spellings(*words: str) -> str:
    ends = ("", "share", "weight", "allocation", "bound", "limit")
    return ";".join(f"{start} {end}" for start in words for end in ends)


_COLUMNS = Names(
    ("type", "minimum", "maximum"),
    {
        "type": "asset type; asset class; asset; investment; limit; constraint; name; item",
        "minimum": _spellings("minimum", "min", "lower", "low", "floor", "at least", "from"),
        "maximum": _spellings("maximum", "max", "upper", "high", "cap", "at most", "to"),
    },
)


def read_limits(grid: Grid, log: Log, *, workbook: bytes) -> tuple[Limit, ...]:
    table = find_table(grid, _COLUMNS, ("type",), log)
    if table is None:
        return ()
    if len(table.columns) == 1:
        log.refuse(grid.name, 'There is no column "minimum" or "maximum". Add one, or both.')
        return ()
    sizes = Sizes(grid, workbook, log)
    limits: dict[str, Limit] = {}
    for index, (row, cell) in enumerate(zip(table.rows, table.cells("type"), strict=True)):
        key = label_of(cell)
        if key.is_total:
            continue
        for name in table.columns:
            if fault := fault_in(table.cells(name)[index]):
                table.refuse(index, name, fault.message)
        low, high = (
            sizes.at(row, table.columns[name], key.unit or label_of(table.heading(name)).unit)
            if name in table.columns
            else None
            for name in ("minimum", "maximum")
        )
        if low is None and high is None:
            continue
        if not key.text:
            table.refuse(index, "type", "type is missing. Give a type, turnover or scr ratio.")
        elif first := limits.get(word(key.text)):
            message = f"{shown(cell)} is already given in {first.place}. Keep one row."
            table.refuse(index, "type", message)
        else:
            limits[word(key.text)] = Limit(key.text, low, high, table.place(index, "type"))
    sizes.warn_of_small_shares()
    return tuple(limits.values())

"""What the sheets of treaties, claims and catastrophes share."""

import math
from collections.abc import Mapping, Sequence

from solvency.problems import quoted
from solvency.readers.cells.layout import find_header, find_table, is_empty
from solvency.readers.cells.numbers import Bounds
from solvency.readers.cells.table import InputTable
from solvency.readers.cells.vocabulary import Names
from solvency.readers.files.grid import Grid, Log, shown, text_of

UNLIMITED = dict.fromkeys(("unlimited", "unltd", "no limit", "infinite", "inf", "∞"), math.inf)


def optional_table(
    grid: Grid, names: Names, required: Sequence[str], log: Log, *, is_sparse: bool = False
) -> InputTable | None:
    """A note to the accounts may have the same name, and is passed over with a warning."""
    if not is_empty(grid) and find_header(grid, names, required) is None:
        headings = quoted(required, len(required))
        log.warn(f"Sheet {shown(grid.name)} was not read, as it is not headed {headings}.")
        return None
    return find_table(grid, names, required, log, is_sparse=is_sparse)


def with_words(
    table: InputTable, name: str, bounds: Bounds, words: Mapping[str, float]
) -> list[float | None]:
    """A column of numbers, in which these words stand for some."""
    typed = (text_of(cell).lower() for cell in table.cells(name))
    said = {index: words[text] for index, text in enumerate(typed) if text in words}
    if said:
        table.clear(name, said)
    return [said.get(index, value) for index, value in enumerate(table.numbers(name, bounds))]

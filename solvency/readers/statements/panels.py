"""The tables on a sheet: each is some columns of labels, with amounts to their right."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from solvency.readers.cells import numbers
from solvency.readers.cells.table import not_given
from solvency.readers.files.grid import Cell, Grid, fault_in, is_blank, text_of

_LETTER = re.compile(r"[^\W\d_]")
_SHORTEST_LABEL = 2  # letters; "NL-8" and "6.1" refer to notes


class Panel(NamedTuple):
    codes: list[int]  # the columns before its labels, such as account numbers
    labels: list[int]  # the most telling first
    amounts: list[int]


def is_nil(cell: Cell) -> bool:
    """A dash, or another way to say that there is no amount."""
    if not isinstance(cell, str) or is_blank(cell):
        return False
    bare = numbers.CURRENCY.sub("", cell).strip()
    return not_given(cell) or bare in numbers.DASHES or bare.lower() == "nil"


def is_number(cell: Cell) -> bool:
    if isinstance(cell, str):
        return bool(numbers.readings(cell)) if cell else False
    return isinstance(cell, int | float) and not isinstance(cell, bool)


def is_label(cell: Cell) -> bool:
    return isinstance(cell, str) and _letters(cell) >= _SHORTEST_LABEL and not is_number(cell)


def panels_of(grid: Grid) -> list[Panel]:
    figures: Counter[int] = Counter()
    texts: dict[int, list[str]] = defaultdict(list)
    for cells in grid.rows:
        for column, cell in enumerate(cells):
            if is_number(cell) or is_nil(cell) or fault_in(cell):
                figures[column] += 1
            elif is_label(cell):
                texts[column].append(text_of(cell))
    return [panel for panel in _runs(figures, texts) if panel.labels and panel.amounts]


def _runs(figures: Counter[int], texts: dict[int, list[str]]) -> Iterator[Panel]:
    def worth(column: int) -> int:
        return sum(min(_letters(text), 20) for text in set(texts[column]) if _letters(text) > 4)

    panel = Panel([], [], [])
    for column in sorted({*figures, *texts}):
        if figures[column] and 2 * figures[column] >= len(texts[column]):
            (panel.amounts if panel.labels else panel.codes).append(column)
        elif not panel.amounts:
            panel.labels.append(column)
            panel.labels.sort(key=worth, reverse=True)
        elif sum(_letters(text) > 4 for text in set(texts[column])) > 1:  # and not just "EUR"
            yield panel
            panel = Panel([], [column], [])
    yield panel


def _letters(text: str) -> int:
    return len(_LETTER.findall(text))

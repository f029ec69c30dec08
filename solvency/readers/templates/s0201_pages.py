"""Find the runs of S.02.01.02's rows in a sheet, by their codes or else by their labels."""

import datetime
import re
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import zip_longest

from solvency.inputs.s0201 import EXCESS, TOTAL_ASSETS, TOTAL_LIABILITIES, template_rows
from solvency.readers.cells.numbers import readings
from solvency.readers.files.grid import Cell, Grid, fault_in, text_of
from solvency.readers.templates.published_layout import template_named
from solvency.readers.templates.s0201_labels import (
    HEADING,
    PrintedLine,
    codes_labelled,
    read_labels,
)

S0201 = "S.02.01"
VALUE_COLUMN, STATUTORY_COLUMN = "C0010", "C0020"

_ROW_CODE = re.compile(r"(?<![A-Z])R\d{4}(?!\d)")
_SCANNED = re.compile(r"\bR ?(?=O*\d)([O\d]{4})\b")  # as text taken from a PDF has it: RO130
_COLUMN_CODE = re.compile(r"(?<![A-Z])C\d{4}(?!\d)")
_FEWEST_CODES, _FEWEST_LABELS = 3, 8
_DEPTH = 500  # rows searched for the first codes or labels


@dataclass(frozen=True)
class Page:
    """One run of the template's rows. Where they run across the sheet, `view` is it turned."""

    grid: Grid
    view: Grid
    key_column: int  # of the codes, or the last of the labels
    columns: range  # in which its amounts may stand
    codes: Mapping[int, str]  # by row of the view
    is_labelled: bool = False
    guessed: Mapping[int, str] = field(default_factory=dict)  # labels of no known wording, by row

    @property
    def is_across(self) -> bool:
        return self.view is not self.grid

    def place(self, row: int, column: int) -> str:
        return self.grid.place(column, row) if self.is_across else self.grid.place(row, column)

    def overlaps(self, other: "Page") -> bool:
        """Whether both give the same part of a balance sheet, rather than one part each."""
        own, others = set(self.codes.values()), set(other.codes.values())
        return 2 * len(own & others) > min(len(own), len(others))


def is_amount(cell: Cell) -> bool:
    if isinstance(cell, str):
        return bool(cell) and (bool(readings(cell)) or fault_in(cell) is not None)
    return not isinstance(cell, datetime.date)


def row_code(cell: Cell) -> str | None:
    """Of `R0030`, `Intangible assets (R0030)` or `S.02.01.02.01,R0030,C0010`, in any template."""
    if not isinstance(cell, str) or "0" not in cell:
        return None
    text = _SCANNED.sub(lambda code: f"R{code[1].replace('O', '0')}", text_of(cell).upper())
    found = _ROW_CODE.findall(text)
    if len(found) != 1:
        return None
    rest = _COLUMN_CODE.sub("", text).strip(" ,;:._-/()[]{}")
    return str(found[0]) if rest.startswith(found[0]) or rest.endswith(found[0]) else None


def column_code(cell: Cell) -> str | None:
    match = _COLUMN_CODE.search(cell.upper()) if isinstance(cell, str) else None
    return match[0] if match else None


def has_row_codes(grid: Grid) -> bool:
    return any(row_code(cell) for cells in grid.rows[:_DEPTH] for cell in cells)


def _own_code(cell: Cell) -> str | None:
    """The row code, unless the cell says that it is of another template or column."""
    code = row_code(cell)
    if code and template_named(str(cell)) in (None, S0201):
        return code if column_code(cell) in (None, VALUE_COLUMN) else None
    return None


def find_pages(grid: Grid) -> list[Page]:
    """Usually one. Assets and liabilities side by side are two."""
    return _coded_pages(grid) or _labelled_pages(grid)


def _view(grid: Grid, is_key: Callable[[Cell], object]) -> tuple[Grid, Counter[int]]:
    """The grid turned so that the keys run down, and how many distinct keys each column has."""
    keys = [
        (row, column, cell)
        for row, cells in enumerate(grid.rows[:_DEPTH])
        for column, cell in enumerate(cells)
        if cell and isinstance(cell, str) and is_key(cell)
    ]
    by_row = Counter(row for row, _ in {(row, cell) for row, _, cell in keys})
    by_column = Counter(column for column, _ in {(column, cell) for _, column, cell in keys})
    if max(by_row.values(), default=0) <= max(by_column.values(), default=0):
        return grid, by_column
    turned = [list(cells) for cells in zip_longest(*grid.rows, fillvalue="")]
    return Grid(grid.name, turned, epoch=grid.epoch), by_row


def _has_amounts(view: Grid, columns: range) -> bool:
    return any(
        is_amount(cell)
        for cells in view.rows[:_DEPTH]
        for cell in cells[columns.start : columns.stop]
    )


def _blocks(view: Grid, key_columns: list[int]) -> list[tuple[list[int], range]]:
    """Columns of keys with no amounts between them, and the columns up to the next such block."""
    blocks: list[list[int]] = []
    for column in sorted(key_columns):
        if blocks and not _has_amounts(view, range(blocks[-1][-1] + 1, column)):
            blocks[-1].append(column)
        else:
            blocks.append([column])
    edges = [0, *(block[0] for block in blocks[1:]), max(map(len, view.rows), default=0)]
    return [(block, range(edges[index], edges[index + 1])) for index, block in enumerate(blocks)]


def _coded_pages(grid: Grid) -> list[Page]:
    view, counts = _view(grid, lambda cell: _own_code(cell) in template_rows())
    keys = [column for column, count in counts.items() if count >= _FEWEST_CODES]
    pages = []
    for block, columns in _blocks(view, keys):
        column = max(block, key=counts.__getitem__)
        cells = [view.cell(row, column) for row in range(len(view.rows))]
        known = {cell: _own_code(cell) for cell in set(cells)}
        codes = {row: code for row, cell in enumerate(cells) if (code := known[cell])}
        above = [cell for row in view.rows[: min(codes)] for cell in row[column : columns.stop]]
        if not any(map(_is_foreign_column, (*above, *known))):
            pages.append(Page(grid, view, column, columns, codes))
    return pages


def _is_foreign_column(cell: Cell) -> bool:
    """Other templates use the same row codes, but have more columns than the balance sheet."""
    code = column_code(cell)
    return code is not None and code > STATUTORY_COLUMN and not template_named(str(cell))


def _labelled_pages(grid: Grid) -> list[Page]:
    view, counts = _view(grid, lambda cell: codes_labelled(cell) not in ((), (HEADING,)))
    pages = []
    for block, columns in _blocks(view, list(counts)):
        if sum(counts[column] for column in block) < _FEWEST_LABELS:
            continue
        lines = _without_later_templates(_lines(view, block, columns))
        codes, guessed = read_labels(lines)
        rows = range(min(codes, default=0), max(codes, default=0))
        amounts = sum(line.has_amount for line in lines if line.row in rows)
        if codes and 2 * (len(codes) - len(guessed)) >= amounts:
            pages.append(Page(grid, view, block[-1], columns, codes, True, guessed))
    return pages


def _lines(view: Grid, block: list[int], columns: range) -> list[PrintedLine]:
    """A label may be indented into any column of the block."""
    lines = []
    for row, cells in enumerate(view.rows):
        texts = [
            text_of(cell)
            for cell in cells[block[0] : block[-1] + 1]
            if isinstance(cell, str) and any(map(str.isalpha, cell))
        ]
        if texts:
            label = next(filter(codes_labelled, reversed(texts)), texts[-1])
            beside = cells[block[-1] + 1 : columns.stop]
            lines.append(PrintedLine(row, label, any(map(is_amount, beside))))
    return lines


def _without_later_templates(lines: list[PrintedLine]) -> list[PrintedLine]:
    """Other templates repeat some labels, but neither side's total."""
    codes = [codes_labelled(line.label) for line in lines]
    sides = [at for at, own in enumerate(codes) if own in ((TOTAL_ASSETS,), (TOTAL_LIABILITIES,))]
    if not sides or codes[sides[-1]] == (TOTAL_ASSETS,):
        return lines
    rest = codes[sides[-1] + 1 :]
    return lines[: sides[-1] + 2 + (rest.index((EXCESS,)) if (EXCESS,) in rest[:3] else 0)]

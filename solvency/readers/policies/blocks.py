"""A text file of policies, a block of rows at a time, so that its cells are never all in memory."""

import csv
import io
from collections.abc import Iterator
from itertools import islice
from typing import cast

from solvency.readers.cells.layout import find_table
from solvency.readers.cells.table import InputTable
from solvency.readers.files import text_files
from solvency.readers.files.grid import Cell, Grid, Log
from solvency.readers.policies.points import COLUMNS, REQUIRED

BLOCK = 25_000  # rows


def is_long_text(data: bytes) -> bool:
    is_workbook = data.startswith((b"PK\x03", b"\xd0\xcf\x11\xe0"))
    return not is_workbook and max(data.count(b"\n"), data.count(b"\r")) > BLOCK


def blocks_of(name: str, data: bytes, log: Log) -> Iterator[InputTable]:
    """Rows keep their numbers in the file."""
    try:
        encoding = text_files.decode(data)[1]
    except ValueError as error:
        log.refuse(name, str(error))
        return
    lines = io.TextIOWrapper(io.BytesIO(data), encoding, newline="")
    separator = text_files.separator_of("".join(islice(lines, 100)))
    lines.seek(0)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    try:
        rows = cast(list[list[Cell]], list(islice(reader, BLOCK)))
        first = find_table(Grid(name, rows, separator), COLUMNS, REQUIRED, log)
        if first is None:
            return
        yield first
        top, read = rows[: first.header + 1], len(rows)
        while rows := cast(list[list[Cell]], list(islice(reader, BLOCK))):
            grid = Grid(name, [*top, *[[]] * (read - len(top)), *rows], separator)
            yield _block(grid, first, read, log)
            read += len(rows)
    except csv.Error:
        message = "A quotation mark here or above is not closed, or is out of place. Mend it."
        log.refuse(f"{name} row {reader.line_num}", message)


def _block(grid: Grid, first: InputTable, start: int, log: Log) -> InputTable:
    headings = grid.rows[first.header]
    numbered = enumerate(grid.rows[start:], start)
    rows = [row for row, cells in numbered if any(cells) and cells != headings]
    if wide := [row for row in rows if any(grid.rows[row][len(headings) :])]:
        message = "has more cells than there are headings. Quote any cell that holds the separator."
        log.refuse(f"{grid.name} row {wide[0] + 1}", message)
    return InputTable(grid, first.columns, rows, log, first.header)

"""Cells from anywhere in a workbook as one table, each still known by its own place."""

from collections.abc import Sequence

from solvency.inputs.rows import Origin
from solvency.readers.cells.table import InputTable
from solvency.readers.files.grid import Grid, Log


class CollectedRows(InputTable):
    """The rows of several tables under the names of their columns."""

    def __init__(self, tables: Sequence[InputTable], log: Log) -> None:
        self._sources = [(table, index) for table in tables for index in range(len(table))]
        names = list(dict.fromkeys(name for table in tables for name in table.columns))
        rows = [list(row) for table in tables for row in zip(*map(table.cells, names), strict=True)]
        sheets = list(dict.fromkeys(table.grid.name for table in tables))
        whole = " with ".join(sheet or "The file" for sheet in sheets) if any(sheets) else ""
        grid = Grid(whole, rows, epoch=tables[0].grid.epoch)
        columns = {name: column for column, name in enumerate(names)}
        super().__init__(grid, columns, list(range(len(rows))), log)

    def shown_currencies(self, name: str) -> dict[int, str]:
        by_table = {table: table.shown_currencies(name) for table in dict(self._sources)}
        return {
            index: by_table[table][own_index]
            for index, (table, own_index) in enumerate(self._sources)
            if own_index in by_table[table]
        }

    def source(self, index: int) -> tuple[Origin, int]:
        table, own_index = self._sources[index]
        return table.source(own_index)

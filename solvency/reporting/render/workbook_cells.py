"""What the workbook's tables and charts share: formats, addresses and safe text."""

import re
from collections.abc import Mapping
from typing import Any

from xlsxwriter.utility import xl_rowcol_to_cell

from solvency.reporting.document.content import At, ExcelFormula, Ref, Table
from solvency.reporting.document.text import printable, shortened
from solvency.reporting.replace import OutputError

MOST_ROWS, _MOST_COLUMNS, _CELL_LENGTH = 1_048_576, 16_384, 32_767  # Excel's limits
_SHEET_OF_LAST_CELL = re.compile(r":'[^']*'!")  # a range names its sheet once


class Styles:
    """A workbook's cell formats, each made once."""

    def __init__(self, book: Any) -> None:
        self._book = book
        self._made: dict[frozenset[tuple[str, object]], Any] = {}

    def get(self, **properties: object) -> Any:
        key = frozenset(properties.items())
        if key not in self._made:
            self._made[key] = self._book.add_format(properties)
        return self._made[key]


def address(at: At) -> str:
    return str(xl_rowcol_to_cell(*at))


class Formulas:
    """Gives formulas their addresses. Each table's rows start at `top`, counted from 0."""

    def __init__(self, tables: Mapping[str, Table], top: int) -> None:
        self._tables, self._top = tables, top
        self._rows: dict[str, dict[str, int]] = {}

    def text(self, formula: ExcelFormula, sheet: str) -> str:
        text = formula.expression.format(*(self._address(cell, sheet) for cell in formula.cells))
        return _SHEET_OF_LAST_CELL.sub(":", text)

    def _address(self, cell: At | Ref, home: str) -> str:
        if isinstance(cell, At):
            return address(At(cell.row + self._top, cell.column))
        table = self._tables[cell.sheet]
        if cell.sheet not in self._rows:
            self._rows[cell.sheet] = {row.key: number for number, row in enumerate(table.rows)}
        column = [each.key for each in table.columns].index(cell.column)
        place = self._address(At(self._rows[cell.sheet][cell.row], column), home)
        return place if cell.sheet == home else f"'{cell.sheet}'!{place}"


def check_room(sheet: Any, rows: int, columns: int) -> None:
    """XlsxWriter passes over a cell beyond Excel's limits without a word."""
    if rows > MOST_ROWS or columns > _MOST_COLUMNS:
        raise OutputError(
            f'Sheet "{sheet.name}" would need {rows:,} rows and {columns:,} columns, but Excel has '
            f"{MOST_ROWS:,} and {_MOST_COLUMNS:,}. Use a smaller input. No file was changed."
        )


def write_text(sheet: Any, row: int, column: int, text: str, look: Any) -> None:
    """Write a string, never a formula, a number or a link."""
    text = shortened(printable(text), _CELL_LENGTH)
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for its own rich text, and write it out as XML.
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], look)
    else:
        sheet.write_string(row, column, text, look)

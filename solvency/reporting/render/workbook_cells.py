"""What the workbook's tables and charts share: formats, addresses and safe text."""

from typing import Any

from xlsxwriter.utility import xl_rowcol_to_cell

from solvency.reporting.document.content import At
from solvency.reporting.document.text import printable, shortened
from solvency.reporting.replace import OutputError

MOST_ROWS, _MOST_COLUMNS, _CELL_LENGTH = 1_048_576, 16_384, 32_767  # Excel's limits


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

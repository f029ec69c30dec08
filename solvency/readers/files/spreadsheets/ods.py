"""ods. Calamine shows neither its merges nor its faults, and finding those is reading it all."""

import datetime
import io
from itertools import product
from xml.etree.ElementTree import Element, iterparse

from solvency.readers.files.capacity import MOST_CELLS, Unreadable
from solvency.readers.files.grid import EPOCH_1900, NO_RESULT, Cell, Spot, error_value
from solvency.readers.files.spreadsheets.archive import PROTECTED, Archive
from solvency.readers.files.spreadsheets.cells import Survey, Workbook, sparse_grid
from solvency.readers.files.spreadsheets.number_formats import currency_shown

MAIN = "content.xml"
_MANIFEST = "meta-inf/manifest.xml"
_TABLE, _OFFICE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("table", "office", "text", "style")
)
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_MOST_REPEATED = MOST_CELLS // 10  # a few bytes can ask for any number of copies


def open_ods(archive: Archive) -> Workbook:
    if _MANIFEST in archive.parts and b"encryption-data" in archive.read(_MANIFEST):
        raise Unreadable(PROTECTED)
    if "mimetype" in archive.parts and b"spreadsheet" not in archive.read("mimetype"):
        raise Unreadable("The file is a document, not a workbook. Copy its table into one.")
    sheets: dict[str, _OdsSheet] = {}
    sheet, epoch = _OdsSheet(0), EPOCH_1900
    hiding_styles, hidden = set(), set()
    for _, element in iterparse(io.BytesIO(archive.read(MAIN))):
        if element.tag == f"{_TABLE}table-row":
            sheet.add_row(element)
            element.clear()
        elif element.tag == f"{_TABLE}table-column":
            sheet.add_column(element)
        elif element.tag == f"{_TABLE}null-date":
            epoch = datetime.date.fromisoformat(element.get(f"{_TABLE}date-value", str(epoch))[:10])
        elif element.tag == f"{_TABLE}table":
            if name := element.get(f"{_TABLE}name"):  # a link's copy of other cells has none
                sheets[name], sheet.survey.epoch = sheet, epoch
                if element.get(f"{_TABLE}style-name") in hiding_styles:
                    hidden.add(name)
            sheet = _OdsSheet(sheet.repeated)
        elif element.tag == f"{_STYLE}style" and _hides_its_sheet(element):
            hiding_styles.add(element.get(f"{_STYLE}name", ""))
    return Workbook(
        tuple(sheets),
        lambda name: sparse_grid(name, sheets[name].values, sheets[name].survey),
        frozenset(hidden),
    )


def _hides_its_sheet(style: Element) -> bool:
    properties = style.find(f"{_STYLE}table-properties")
    return properties is not None and properties.get(f"{_TABLE}display") == "false"


class _OdsSheet:
    def __init__(self, repeated: int) -> None:
        self.values: dict[Spot, Cell] = {}
        self.survey = Survey()
        self.repeated = repeated  # copies of filled cells in the workbook so far
        self._row = self._column = 0

    def add_column(self, column: Element) -> None:
        first, self._column = self._column, self._column + _count(column, "columns-repeated")
        if _is_hidden(column):
            self.survey.hide_columns(first, self._column - 1)

    def add_row(self, cells: Element) -> None:
        row, column, height = self._row, 0, _count(cells, "rows-repeated")
        for cell in cells:
            width = _count(cell, "columns-repeated")
            if (value := _value(cell)) != "":
                rows = range(row, row + height)
                self._fill(rows, range(column, column + width), value, _currency(cell))
                if _is_hidden(cells):
                    self.survey.hidden_rows.update(rows)
            if f"{_TABLE}number-rows-spanned" in cell.attrib:
                down, across = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
                self.survey.merges.append(((row, column), (row + down - 1, column + across - 1)))
            column += width
        self._row += height

    def _fill(self, rows: range, columns: range, value: Cell, currency: str) -> None:
        self.repeated += len(rows) * len(columns) - 1
        if self.repeated > _MOST_REPEATED:
            raise Unreadable(
                f"The workbook repeats values past the limit of {_MOST_REPEATED:,} cells. Delete "
                "what lies beyond its tables."
            )
        for spot in product(rows, columns):
            self.values[spot] = value
            self.survey.note_currency(spot, currency)


def _is_hidden(line: Element) -> bool:
    return line.get(f"{_TABLE}visibility") in ("collapse", "filter")


def _currency(cell: Element) -> str:
    """As the cell states it, or else as its saved text shows it."""
    if cell.get(f"{_OFFICE}value-type") not in ("float", "currency"):
        return ""
    beside = _paragraphs(cell).strip("0123456789.,-() \xa0")
    return cell.get(f"{_OFFICE}currency") or currency_shown(beside)


def _count(element: Element, name: str) -> int:
    count = int(element.get(f"{_TABLE}number-{name}", 1))
    if count < 1:
        raise ValueError("a count is below 1")
    return count


def _value(cell: Element) -> Cell:
    kind = cell.get(f"{_OFFICE}value-type")
    if cell.get(f"{_CALC}value-type") == "error":
        return error_value(_paragraphs(cell) or "#N/A")
    if kind in ("float", "percentage", "currency"):
        number = cell.get(f"{_OFFICE}value")
        return float(number) if number else NO_RESULT
    if kind == "date":
        moment = datetime.datetime.fromisoformat(cell.attrib[f"{_OFFICE}date-value"])
        return moment.date() if moment.time() == datetime.time() else moment
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value") == "true"
    if kind is None and cell.get(f"{_TABLE}formula") and cell.find(f"{_TEXT}p") is None:
        return NO_RESULT
    return cell.get(f"{_OFFICE}string-value") or _paragraphs(cell)


def _paragraphs(cell: Element) -> str:
    """The cell's text, without that of its comment."""
    return "\n".join(_text(child) for child in cell if child.tag == f"{_TEXT}p")


def _text(element: Element) -> str:
    if element.tag in (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break"):
        return " "
    return (element.text or "") + "".join(_text(child) + (child.tail or "") for child in element)

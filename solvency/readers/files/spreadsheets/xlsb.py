"""The survey of an xlsb sheet. Record numbers and layouts are those of Microsoft's [MS-XLSB]."""

from collections import deque
from collections.abc import Iterator
from struct import unpack_from

from solvency.readers.files.capacity import Unreadable
from solvency.readers.files.grid import EPOCH_1900, EPOCH_1904, NO_RESULT, Spot
from solvency.readers.files.spreadsheets.archive import Archive
from solvency.readers.files.spreadsheets.cells import Survey, coded_error, find_strays
from solvency.readers.files.spreadsheets.number_formats import currency_shown

MAIN = "xl/workbook.bin"
_STYLES, _STRINGS = "xl/styles.bin", "xl/sharedstrings.bin"
_ROW, _ERROR, _FORMULA_NUMBER, _FORMULA_ERROR = 0, 3, 9, 11
_SHEET, _CALCULATION, _MERGE = 156, 157, 176
_FORMAT, _STYLE, _COLUMNS, _PROPERTIES, _CELL_STYLES = 44, 47, 60, 153, 617
_FILLED = range(2, 12)
_SKIPPED_BY_CALAMINE = {*range(13, 19), 62}  # cells with no column of their own, and rich text
# Calamine panics at a record that is too short, and prints that.
_SHORTEST = {0: 4, 1: 8, 2: 12, 3: 9, 4: 9, 5: 16, 6: 12, 7: 12, 8: 12, 9: 16, 10: 9, 11: 9}
_SHORTEST |= {19: 5, 39: 13, 44: 6, 47: 4, 148: 16, 159: 8, 362: 4, 615: 4, 617: 4}
_VALUE = 8  # the offset in a cell's record, after its column and style


class XlsbSurveyor:
    def __init__(self, archive: Archive) -> None:
        data, links = archive.read(MAIN), archive.links(MAIN)
        self.parts: dict[str, str] = {}
        self._uncalculated = False
        self._epoch = EPOCH_1900
        self._currencies = _currencies(archive.read(_STYLES)) if _STYLES in archive.parts else {}
        if _STRINGS in archive.parts:
            deque(_records(archive.read(_STRINGS)), maxlen=0)  # only to find damage
        for kind, _, body, end in _records(data):
            if kind == _SHEET:
                link, after = _text(data, body + 8)
                self.parts[_text(data, after)[0]] = links.get(link, "")
            elif kind == _CALCULATION and end > body + 24:
                self._uncalculated = bool(data[body + 24] & 1)  # a full calculation on loading
            elif kind == _PROPERTIES and end > body and data[body] & 1:
                self._epoch = EPOCH_1904

    def survey(self, part: bytes) -> tuple[Survey, bytes]:
        survey, row = Survey(epoch=self._epoch), 0
        spans: list[tuple[Spot, int, int]] = []
        for kind, start, body, end in _records(part):
            if kind == _ROW:
                (row,) = unpack_from("<I", part, body)
                if end > body + 11 and part[body + 11] & 0x10:  # fDyZero
                    survey.hidden_rows.add(row)
            elif kind == _COLUMNS and end > body + 16 and part[body + 16] & 1:  # fHidden
                survey.hide_columns(*unpack_from("<II", part, body))
            elif kind in _FILLED:
                spot, value = (row, unpack_from("<I", part, body)[0]), body + _VALUE
                spans.append((spot, start, end))
                if self._currencies:
                    style = int.from_bytes(part[body + 4 : body + 7], "little")
                    survey.note_currency(spot, self._currencies.get(style, ""))
                if kind in (_ERROR, _FORMULA_ERROR):
                    survey.faults[spot] = coded_error(part[value])
                elif (
                    kind == _FORMULA_NUMBER and self._uncalculated and not any(part[value:end][:8])
                ):
                    survey.faults[spot] = NO_RESULT
            elif kind == _MERGE:
                top, bottom, left, right = unpack_from("<4I", part, body)
                survey.merges.append(((top, left), (bottom, right)))
            elif kind in _SKIPPED_BY_CALAMINE:
                raise Unreadable("Its cells are stored in a rare form. Save the file as .xlsx.")
        survey.strays = find_strays([spot for spot, _, _ in spans])
        for spot, start, end in reversed(spans) if survey.strays else ():
            if spot in survey.strays:
                part = part[:start] + part[end:]
        return survey, part


def _currencies(styles: bytes) -> dict[int, str]:
    """By its number, the currency of each style that shows one."""
    by_format: dict[int, str] = {}
    formats: list[int] = []
    for kind, _, body, _ in _records(styles):
        if kind == _FORMAT:
            (number,) = unpack_from("<H", styles, body)
            by_format[number] = currency_shown(_text(styles, body + 2)[0])
        elif kind == _CELL_STYLES:
            formats.clear()  # those before it are named styles
        elif kind == _STYLE:
            formats += unpack_from("<H", styles, body + 2)
    return {style: by_format[own] for style, own in enumerate(formats) if by_format.get(own)}


def _records(data: bytes) -> Iterator[tuple[int, int, int, int]]:
    """Each record's kind, and where it starts, where its body does and where it ends."""
    start = 0
    while start < len(data):
        kind, offset = _varying(data, start)
        size, body = _varying(data, offset)
        if body + size > len(data) or size < _SHORTEST.get(kind, 0):
            raise ValueError("a record was cut short")
        yield kind, start, body, body + size
        start = body + size


def _varying(data: bytes, offset: int) -> tuple[int, int]:
    """A number of seven bits a byte, and the offset after it."""
    value = 0
    for shift in (0, 7, 14, 21):
        byte = data[offset]
        value, offset = value | (byte & 0x7F) << shift, offset + 1
        if byte < 0x80:
            break
    return value, offset


def _text(data: bytes, offset: int) -> tuple[str, int]:
    (length,) = unpack_from("<i", data, offset)
    end = offset + 4 + 2 * max(length, 0)
    return data[offset + 4 : end].decode("utf-16-le"), end

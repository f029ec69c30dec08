"""xls, through xlrd: unlike calamine it reports error values, and takes memory only for cells."""

import datetime
import io
from collections.abc import Iterable, Iterator
from struct import unpack_from
from typing import Any

from solvency.readers.files.capacity import Unreadable
from solvency.readers.files.grid import EPOCH_1900, EPOCH_1904, NO_RESULT, Cell, Grid, Spot
from solvency.readers.files.spreadsheets.archive import PROTECTED
from solvency.readers.files.spreadsheets.cells import Survey, Workbook, coded_error, sparse_grid
from solvency.readers.files.spreadsheets.number_formats import currency_shown

SIGNATURE = b"\xd0\xcf\x11\xe0"  # also of old Word files, and of any workbook with a password
_TEXT, _NUMBER, _DATE, _BOOLEAN, _ERROR = range(1, 6)  # xlrd's kinds of cell
# Records and layouts of Microsoft's [MS-XLS].
_FORMULA, _END, _UNCALCULATED, _SHEET, _BEGIN = 0x06, 0x0A, 0x5E, 0x85, 0x809
_EMPTY_TEXT, _NIL = b"\x03\0\0\0\0\0\xff\xff", bytes(8)
_EMPTY_TEXT_TOKENS = (b"\x17\0\0", b"\x17\0\x01")


def open_xls(data: bytes) -> Workbook:
    import xlrd

    if "EncryptedPackage".encode("utf-16-le") in data:
        raise Unreadable(PROTECTED)
    if "WordDocument".encode("utf-16-le") in data and "Workbook".encode("utf-16-le") not in data:
        raise Unreadable("The file is a Word document. Copy its table into a workbook.")
    _check_chains(data)
    try:
        book = xlrd.open_workbook(
            file_contents=data,
            logfile=io.StringIO(),
            formatting_info=True,  # for merges, formats and hidden rows
            on_demand=True,
            ragged_rows=True,
        )
    except xlrd.XLRDError as error:
        if "encrypted" in str(error):
            raise Unreadable(PROTECTED) from None
        raise
    unsaved = _unsaved(book.mem[book.base : book.base + book.stream_len])
    epoch = EPOCH_1904 if book.datemode else EPOCH_1900

    def grid(name: str) -> Grid:
        sheet = book.sheet_by_name(name)
        values = {
            (row, column): _value(kind, value, epoch)
            for row in range(sheet.nrows)
            for column, (kind, value) in enumerate(
                zip(sheet.row_types(row), sheet.row_values(row), strict=True)
            )
            if value != ""
        }
        values |= dict.fromkeys(unsaved[book.sheet_names().index(name)], NO_RESULT)
        return sparse_grid(name, values, _survey(book, sheet, values, epoch))

    # xlrd tells this in public only of a sheet that it has loaded.
    states = zip(book.sheet_names(), book._sheet_visibility, strict=True)
    hidden = frozenset(name for name, state in states if state)
    return Workbook(tuple(book.sheet_names()), grid, hidden)


def _survey(book: Any, sheet: Any, filled: Iterable[Spot], epoch: datetime.date) -> Survey:
    survey = Survey(
        merges=[((a, c), (b - 1, d - 1)) for a, b, c, d in sheet.merged_cells],
        hidden_rows={row for row, own in sheet.rowinfo_map.items() if own.hidden},
        hidden_columns={column for column, own in sheet.colinfo_map.items() if own.hidden},
        epoch=epoch,
    )
    # Where a file does not spell out a built-in format, xlrd gives it a dollar sign.
    by_format = {
        key: currency_shown(own.format_str or "")
        for key, own in book.format_map.items()
        if own in book.format_list
    }
    by_style = {n: by_format.get(style.format_key, "") for n, style in enumerate(book.xf_list)}
    for spot in filled if any(by_style.values()) else ():
        survey.note_currency(spot, by_style.get(sheet.cell_xf_index(*spot), ""))
    return survey


def _check_chains(data: bytes) -> None:
    """xlrd would follow a damaged chain of short sectors in a circle, until memory ran out."""
    from xlrd.compdoc import CompDoc

    file = CompDoc(data, logfile=io.StringIO())
    for entry in file.dirlist:
        if entry.name.lower() in ("workbook", "book") and entry.tot_size < file.min_size_std_stream:
            sector, seen = entry.first_SID, set()
            while sector >= 0:
                if sector in seen:
                    raise ValueError("a chain of sectors has no end")
                seen.add(sector)
                sector = file.SSAT[sector]


def _value(kind: int, value: Any, epoch: datetime.date) -> Cell:
    if kind == _ERROR:
        return coded_error(value)
    if kind == _BOOLEAN:
        return bool(value)
    if kind == _DATE and 0 <= value < 2_900_000:  # up to the year 9839
        midnight = datetime.datetime.combine(epoch, datetime.time())
        moment = midnight + datetime.timedelta(seconds=round(value * 86_400))
        return moment if value % 1 else moment.date()
    return str(value) if kind == _TEXT else float(value)


def _unsaved(stream: bytes) -> list[list[Spot]]:
    """Each worksheet's formulas that were never calculated.

    The format cannot leave a result out, so libraries store empty text or 0. Empty text is false
    if no formula in the book has another result or could give that one; 0 if the sheet says so.
    """
    sheets = [
        list(_records(stream, unpack_from("<I", body)[0]))
        for kind, body in _records(stream, 0)
        if kind == _SHEET and body[5] == 0
    ]
    is_calculated = any(
        body[6:14] not in (_EMPTY_TEXT, _NIL) or any(t in body[22:] for t in _EMPTY_TEXT_TOKENS)
        for records in sheets
        for kind, body in records
        if kind == _FORMULA
    )
    found = []
    for records in sheets:
        false = [] if is_calculated else [_EMPTY_TEXT]
        if any(kind == _UNCALCULATED for kind, _ in records):
            false.append(_NIL)
        formulas = (body for kind, body in records if kind == _FORMULA and body[6:14] in false)
        found.append([unpack_from("<HH", body) for body in formulas])
    return found


def _records(stream: bytes, offset: int) -> Iterator[tuple[int, bytes]]:
    """The records that matter here, up to the end of the section that begins at the offset."""
    depth = 0
    while offset + 4 <= len(stream):
        kind, size = unpack_from("<HH", stream, offset)
        offset += 4 + size
        depth += (kind == _BEGIN) - (kind == _END)  # a chart is a section within a sheet's
        if depth <= 0:
            return
        if kind in (_FORMULA, _UNCALCULATED, _SHEET):
            yield kind, stream[offset - size : offset]

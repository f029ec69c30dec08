"""xlsx, xlsm and xlsb. Calamine reads the values, once a survey has shown that it safely can.

Calamine takes memory for every cell up to the farthest, and ends the process if there is none.
It also reads error values, and formulas with no saved result, as blanks.
"""

import io
import re
from collections.abc import Callable
from typing import Protocol, cast

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from solvency.readers.files.capacity import check_extent
from solvency.readers.files.grid import Cell, Grid
from solvency.readers.files.spreadsheets.archive import Archive, stored
from solvency.readers.files.spreadsheets.cells import Survey, Workbook, finished_grid

_NOT_NEEDED = re.compile(r"xl/(?:media|drawings|pivotcache|externallinks|embeddings|model)/")
_SHEET_ENTRY = re.compile(
    rb"""<((?:\w+:)?sheet)(?:\s+[\w:]+=(?:"[^"]*"|'[^']*'))+\s*(?:/>|></\1>)"""
)


class Surveyor(Protocol):
    parts: dict[str, str]  # by the sheet's name

    def survey(self, part: bytes) -> tuple[Survey, bytes]:
        """What a sheet's part holds, and the part as calamine may read it: itself, if it may."""


def open_excel(original: Archive, surveyor_of: Callable[[Archive], Surveyor]) -> Workbook:
    # Calamine gets the parts unpacked, as it would not stop at the size that a part declares.
    names = {
        name: part.filename.replace("\\", "/")
        for name, part in original.parts.items()
        if not _NOT_NEEDED.match(name)
    }

    def content(name: str) -> bytes:
        data = original.read(name)
        if name == "xl/sharedstrings.xml":  # calamine would reserve room for a false count
            return re.sub(rb"""\suniqueCount=["']\d{8,}["']""", b"", data[:2000]) + data[2000:]
        if name == "xl/workbook.xml":
            return _without_macro_sheets(data, original.links(name))
        return data

    unpacked = stored((spelt, content(name)) for name, spelt in names.items())
    archive = Archive(unpacked)
    surveyor, whole = surveyor_of(archive), CalamineWorkbook.from_filelike(io.BytesIO(unpacked))

    def grid(sheet: str) -> Grid:
        own, workbook = surveyor.parts[sheet], whole
        found = archive.read(own)
        survey, part = surveyor.survey(found)
        if part is not found:
            parts = ((names[name], part if name == own else archive.read(name)) for name in names)
            workbook = CalamineWorkbook.from_filelike(io.BytesIO(stored(parts)))
        del found, part
        rows = workbook.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
        check_extent(len(rows), len(rows[0]) if rows else 0)
        return finished_grid(sheet, cast(list[list[Cell]], rows), survey)

    sheets = whole.sheets_metadata
    hidden = frozenset(s.name for s in sheets if s.visible != SheetVisibleEnum.Visible)
    return Workbook(tuple(s.name for s in sheets if s.typ == SheetTypeEnum.WorkSheet), grid, hidden)


def _without_macro_sheets(workbook: bytes, links: dict[str, str]) -> bytes:
    """Calamine fails at a sheet of Excel 4 macros, and at an old module, which has no part."""

    def kept(sheet: re.Match[bytes]) -> bytes:
        link = re.search(rb"""\s\w+:id=["']([^"']+)""", sheet[0])
        return sheet[0] if link and "macrosheets/" not in links.get(link[1].decode(), "") else b""

    return _SHEET_ENTRY.sub(kept, workbook)

"""The survey of an xlsx or xlsm sheet. It searches the bytes: parsing them would cost too much."""

import re
from collections.abc import Iterator
from functools import lru_cache
from xml.etree import ElementTree

from solvency.readers.files.capacity import MOST_ROWS
from solvency.readers.files.grid import (
    EPOCH_1900,
    EPOCH_1904,
    NO_RESULT,
    CellFault,
    Spot,
    column_letter,
    error_value,
)
from solvency.readers.files.spreadsheets.archive import Archive
from solvency.readers.files.spreadsheets.cells import Survey, find_strays
from solvency.readers.files.spreadsheets.number_formats import currency_shown

MAIN = "xl/workbook.xml"
_STYLES = "xl/styles.xml"
_TRUE = ("1", "true")
_REFERENCE = rb"([A-Za-z]+)(\d+)"
_SPARE_ROWS, _SPARE_BYTES = 5000, 100_000


class XlsxSurveyor:
    def __init__(self, archive: Archive) -> None:
        workbook, links = ElementTree.fromstring(archive.read(MAIN)), archive.links(MAIN)
        self.parts = {
            sheet.attrib["name"]: links.get(value, "")
            for sheet in workbook.iterfind(".//{*}sheet")
            for key, value in sheet.items()
            if key.endswith("}id")
        }
        # Libraries that cannot calculate store 0 and ask for a full calculation on loading.
        settings = workbook.find("{*}calcPr")
        on_loading = None if settings is None else settings.get("fullCalcOnLoad")
        self._uncalculated = on_loading in _TRUE
        properties = workbook.find("{*}workbookPr")
        is_1904 = properties is not None and properties.get("date1904") in _TRUE
        self._epoch = EPOCH_1904 if is_1904 else EPOCH_1900
        self._currencies = _currencies(archive.read(_STYLES)) if _STYLES in archive.parts else {}

    def survey(self, part: bytes) -> tuple[Survey, bytes]:
        sheet = _XlsxSheet(part)
        sheet.drop_empty_end()
        strays: set[Spot] = set()
        if not sheet.is_compact():
            sheet.locate_cells()
            strays = find_strays(sheet.filled())
        faults = dict(sheet.errors()) | dict.fromkeys(sheet.unsaved(self._uncalculated), NO_RESULT)
        survey = Survey(faults, sheet.merges(), strays, epoch=self._epoch)
        sheet.note_hidden(survey)
        sheet.note_currencies(self._currencies, survey)
        return survey, sheet.without(strays)


def _currencies(styles: bytes) -> dict[bytes, str]:
    """By its number, the currency of each style that shows one."""
    root = ElementTree.fromstring(styles)
    by_format = {
        each.get("numFmtId"): currency_shown(each.get("formatCode", ""))
        for each in root.iterfind("{*}numFmts/{*}numFmt")
    }
    return {
        b"%d" % number: currency
        for number, style in enumerate(root.iterfind("{*}cellXfs/{*}xf"))
        if (currency := by_format.get(style.get("numFmtId")))
    }


class _XlsxSheet:
    def __init__(self, xml: bytes) -> None:
        root = re.search(rb"<(\w+:)?worksheet\b", xml)
        if root is None:
            raise ValueError("the part is not a sheet")
        self._xml, self._prefix = xml, root[1] or b""

    def _named(self, text: bytes) -> bytes:
        return text.replace(b"~", self._prefix)  # ~ stands for the namespace prefix

    def _pattern(self, text: bytes) -> re.Pattern[bytes]:
        return re.compile(self._named(text), re.DOTALL)

    def _cell_tag(self, offset: int) -> bytes:
        start = self._xml.rfind(self._named(b"<~c "), 0, offset)
        return self._xml[start : self._xml.index(b">", start)] if start >= 0 else b""

    def drop_empty_end(self) -> None:
        """Cut out the rows below the last filled one, where formatting has made many."""
        xml, row_end = self._xml, self._named(b"</~row>")
        last = xml.rfind(self._named(b"</~c>"))
        start, end = xml.find(row_end, max(last, 0)), xml.rfind(self._named(b"</~sheetData>"))
        if start >= 0 and end - start > _SPARE_BYTES:
            self._xml = xml[: start + len(row_end)] + xml[end:]

    def is_compact(self) -> bool:
        """Whether a glance shows that no cell lies far out, as in nearly every sheet."""
        xml, end = self._xml, self._named(b"</~c>")
        last = re.search(rb"\sr=." + _REFERENCE, self._cell_tag(max(xml.rfind(end), 0)))
        height = int(last[2]) if last else 1
        if height > _SPARE_ROWS and height > min(
            MOST_ROWS, xml.count(self._named(b"</~row>")) + _SPARE_ROWS, xml.count(end)
        ):
            return False
        columns = rb"[A-Z]" if height >= 500_000 else rb"[A-C]?[A-Z]"
        usual = rb' r="%b\d{1,%d}"' % (columns, max(len(str(height)), 4))
        return not self._pattern(rb"<~c(?!%b)(?:\s[^<>]*)?(?<!/)>" % usual).search(xml)

    def locate_cells(self) -> None:
        """Give each cell the reference that the format lets it leave out."""
        if not self._pattern(rb"<~c(?=[\s>])(?![^<>]*\sr=[\"'][A-Za-z]+\d+[\"'])").search(
            self._xml
        ):
            return
        row = column = -1

        def located(tag: re.Match[bytes]) -> bytes:
            nonlocal row, column
            given = re.search(rb"\sr=.([^\"']*)", tag[3])
            if tag[2] == b"row":
                row, column = int(given[1]) - 1 if given else row + 1, -1
            elif given:
                column = _spot_of(tag[3])[1]
            else:
                column += 1
                return b'%b r="%b%d"%b' % (tag[1], column_letter(column).encode(), row + 1, tag[3])
            return tag[0]

        self._xml = self._pattern(rb"(<~(row|c))((?=[\s/>])[^<>]*>)").sub(located, self._xml)

    def filled(self) -> list[Spot]:
        cell = rb"<~c\s(?:[^<>]*?\s)?r=.%b[^<>]*(?<!/)>(?!</~c>)" % _REFERENCE
        return [_spot(*match.groups()) for match in self._pattern(cell).finditer(self._xml)]

    def without(self, strays: set[Spot]) -> bytes:
        if not strays:
            return self._xml
        rows = b"|".join(b"%d" % (row + 1) for row, _ in strays)
        cell = rb"<~c\s(?:[^<>]*?\s)?r=.([A-Za-z]+)(%b)\b[^<>]*(?<!/)>.*?</~c>" % rows
        return self._pattern(cell).sub(
            lambda match: b"" if _spot(*match.groups()) in strays else match[0], self._xml
        )

    def merges(self) -> list[tuple[Spot, Spot]]:
        start = max(self._xml.rfind(self._named(b"</~sheetData>")), 0)
        merge = self._pattern(rb"<~mergeCell\s+ref=.%b:%b" % (_REFERENCE, _REFERENCE))
        return [(_spot(*ends[:2]), _spot(*ends[2:])) for ends in merge.findall(self._xml, start)]

    def note_hidden(self, survey: Survey) -> None:
        xml = self._xml
        for mark in (rb"hidden=.(?:1|true)", rb" ht=.0[\"']"):
            for found in re.finditer(mark, xml):
                start = xml.rfind(b"<", 0, found.start())
                tag = xml[start : xml.find(b">", start)]
                own = dict(re.findall(rb"\s(\w+)=[\"']([^\"']*)", tag))
                if tag.startswith(self._named(b"<~col ")):
                    survey.hide_columns(int(own[b"min"]) - 1, int(own[b"max"]) - 1)
                elif tag.startswith(self._named(b"<~row ")) and b"r" in own:
                    survey.hidden_rows.add(int(own[b"r"]) - 1)

    def note_currencies(self, by_style: dict[bytes, str], survey: Survey) -> None:
        if not by_style:
            return
        self.locate_cells()
        styled = rb"<~c(?=[^<>]*\ss=.(%b)[\"'])[^<>]*?\sr=.%b[^<>]*(?<!/)>"
        pattern = self._pattern(styled % (b"|".join(by_style), _REFERENCE))
        for style, letters, digits in pattern.findall(self._xml):
            survey.note_currency(_spot(letters, digits), by_style[style])

    def errors(self) -> Iterator[tuple[Spot, CellFault]]:
        for quote in (b'"', b"'"):
            cell = self._pattern(rb"t=%be%b[^<>]*(?<!/)>(.*?)</~c>" % (quote, quote))
            for match in cell.finditer(self._xml):
                value = re.search(rb">(#[^<]*)<", match[1])
                name = value[1].decode(errors="replace") if value else "#N/A"
                yield _spot_of(self._cell_tag(match.start())), error_value(name)

    def unsaved(self, nil_is_unsaved: bool) -> Iterator[Spot]:
        formula = rb"<~f(?:\s[^>]*)?(?:/>|>[^<]*</~f>)\s*"
        result = rb"(?:(<~v\s*/>|<~v></~v>)|</~c>" + (rb"|<~v>0</~v>)" if nil_is_unsaved else b")")
        for match in self._pattern(formula + result).finditer(self._xml):
            tag = self._cell_tag(match.start())
            is_empty_text = match[1] and re.search(rb"\st=.str.", tag)
            if not is_empty_text:
                yield _spot_of(tag)


def _spot_of(tag: bytes) -> Spot:
    reference = re.search(rb"\sr=.%b[\"']" % _REFERENCE, tag)
    if reference is None:
        raise ValueError("a cell does not say where it stands")
    return _spot(*reference.groups())


def _spot(letters: bytes, digits: bytes) -> Spot:
    if not int(digits):
        raise ValueError("rows count from 1")
    return int(digits) - 1, _column(letters)


@lru_cache(maxsize=1024)
def _column(letters: bytes) -> int:
    column = 0
    for letter in letters.upper():
        column = column * 26 + letter - ord("A") + 1
    return column - 1

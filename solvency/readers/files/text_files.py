"""Bytes to text, and separated text to a grid."""

import codecs
import csv
import io
import re
from typing import cast

from solvency.readers.files import capacity
from solvency.readers.files.code_pages import code_page
from solvency.readers.files.grid import Cell, Grid
from solvency.readers.files.spelling import stated

SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
    (codecs.BOM_UTF8, "UTF-8"),
)
_SAMPLE = 65_536
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1a]")
_MOST_CONTROLS = 0.05  # of the characters; random bytes have 0.09


def decode(data: bytes) -> tuple[str, str]:
    """The text and the name of its encoding. Raises ValueError for what is not text."""
    encoding = _marked_encoding(data) or _unmarked_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeError:
        if encoding == stated().encoding:
            raise ValueError(f"The file is not {encoding} text. Give another --encoding.") from None
        raise ValueError(
            f"The file is damaged: it is not valid {encoding} text. Save it again as UTF-8."
        ) from None
    text = text.lstrip("\ufeff").rstrip("\x1a")
    _check_is_text(text)
    return text, encoding


def _check_is_text(text: str) -> None:
    """Names that were pasted from elsewhere bring a few control characters, but never a null."""
    controls = len(_CONTROL.findall(text, 0, _SAMPLE))
    if controls > _MOST_CONTROLS * min(len(text), _SAMPLE):
        raise ValueError("The file is damaged, or is not text. Save it again from its source.")
    if (null := text.find("\0")) >= 0:
        line = len(re.findall(r"\r\n?|\n", text[:null])) + 1
        raise ValueError(
            f"The file is damaged, or is not text: line {line} has a null character. Type that "
            "line again, or save the file again from its source."
        )


def _marked_encoding(data: bytes) -> str | None:
    return next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)


def _unmarked_encoding(data: bytes) -> str:
    head = data[:200]
    for encoding, high_bytes in (("UTF-16-LE", head[1::2]), ("UTF-16-BE", head[::2])):
        if high_bytes.count(0) > len(head) / 4:
            return encoding
    try:
        data.decode("UTF-8")
    except UnicodeDecodeError as error:
        if given := stated().encoding:
            return given
        # A code page would garble every accent of what is UTF-8 but for a few bytes.
        text = data.decode("UTF-8", errors="replace")
        # Two-byte code pages pass for UTF-8 in places, but fail more often.
        if len(re.findall(r"[^\x00-\x7f\ufffd]", text)) > text.count("\ufffd"):
            line = len(data[: error.start + 1].splitlines())
            raise ValueError(
                f"Line {line} has a character that is not UTF-8, as the rest of the file is. "
                "Type it again and save the file as UTF-8, or name its code page with --encoding."
            ) from None
        return code_page(data)
    return "UTF-8"


def split(text: str) -> Grid:
    """The cells of a CSV or TSV file. Raises ValueError where its quotes do not pair up."""
    if declared := re.match(r'"?sep=([^\r\n])"?[^\w\r\n]*(?=[\r\n])', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = separator_of(text)
    text = _without_empty_end(text, separator)
    lines = max(text.count("\n"), text.count("\r"), 1)
    capacity.check_extent(lines, text.count(separator) // lines + 1)  # before the memory is taken
    rows = _rows(text, separator)
    capacity.check_extent(len(rows), max(map(len, rows), default=0))
    return Grid("", cast(list[list[Cell]], rows), separator)


def _without_empty_end(text: str, separator: str) -> str:
    """Excel saves a row of separators for each row that is merely formatted."""
    end = re.compile(r"[\r\n]").search(text, len(text.rstrip(f"{separator}\r\n ")))
    return text[: end.end()] if end else text


def separator_of(text: str) -> str:
    """Commas also turn up in names and numbers, so any other mark on most lines comes first."""
    lines = re.sub(r'"[^"]*"', "", text[:_SAMPLE]).splitlines()
    counts = {mark: sum(mark in line for line in lines) for mark in SEPARATORS}
    enough = 0.6 * max(counts.values())
    return next((mark for mark, count in counts.items() if count > enough), ",")


def _rows(text: str, separator: str) -> list[list[str]]:
    lines = io.StringIO(text, newline="").readlines()
    rows: list[list[str]] = []
    try:
        rows.extend(csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        # Text after a closing quote is harmless. A quote that swallows later rows is not.
        try:
            lenient = list(csv.reader(lines, delimiter=separator, skipinitialspace=True))
        except csv.Error:
            lenient = []
        if len(lenient) == len(lines):
            return lenient
        raise ValueError(
            f"Row {len(rows) + 1} opens a quotation mark that is not closed, or is too long "
            "to be a row of a table. Close or remove the mark."
        ) from None
    return rows

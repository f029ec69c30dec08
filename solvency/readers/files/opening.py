"""Any input file as a book of grids. The content decides the format, not the name."""

import os
import posixpath
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path, PurePosixPath

from solvency.problems import InputError, Problem, quoted
from solvency.readers.files import capacity, text_files
from solvency.readers.files.capacity import Unreadable
from solvency.readers.files.grid import Grid
from solvency.readers.files.spreadsheets import ods, xls, xlsb, xlsx
from solvency.readers.files.spreadsheets.archive import Archive
from solvency.readers.files.spreadsheets.cells import Workbook
from solvency.readers.files.spreadsheets.excel import open_excel

_WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".ods")
_TABLE_SUFFIXES = (*_WORKBOOK_SUFFIXES, ".xls", ".csv", ".tsv", ".txt")
_SAVE_AS = "Open it in Excel and save it as .xlsx."
_COPY = "Copy its table into a workbook or a CSV file."
_UNPACK = "Unpack it, and name the file inside."
_OTHER_FORMATS = {
    (b"%pdf",): f"a PDF. {_COPY}",
    (b"{\\rtf",): f"a document. {_COPY}",
    (b"<?xml", b"<html", b"<!doc", b"<table", b"mime-version"): f"a web page or XML. {_SAVE_AS}",
    (b"\x1f\x8b", b"7z\xbc\xaf", b"rar!\x1a"): f"an archive other than a zip. {_UNPACK}",
}


@dataclass(frozen=True)
class Upload:
    """A file that is only in memory. Its name is a label, and is never looked up on disk."""

    name: str
    data: bytes = field(repr=False)

    @property
    def stem(self) -> str:
        return PurePosixPath(self.name).stem

    @property
    def suffix(self) -> str:
        return PurePosixPath(self.name).suffix


File = Path | Upload


@dataclass(frozen=True)
class InputFile:
    """An opened file. A sheet is read only when its grid is asked for."""

    source: str
    data: bytes
    description: str  # such as "a workbook"
    sheets: tuple[str, ...]  # a text file has one, with an empty name
    grid: Callable[[str], Grid]
    hidden: frozenset[str] = frozenset()  # the sheets that are not in view


def refusal(source: str, message: str) -> InputError:
    """The error for a problem with the file as a whole."""
    return InputError(source, [Problem("", message)])


def file_of(given: "str | os.PathLike[str] | Upload") -> File:
    return given if isinstance(given, Upload) else Path(given)


def source_of(path: File) -> str:
    return path.name or str(path)


def read_bytes(path: File) -> bytes:
    """The file's content, which is never empty."""
    data = path.data if isinstance(path, Upload) else _from_disk(path)
    if not data or data.isspace():
        message = "The file is empty. Check that it was saved or copied in full."
        raise refusal(source_of(path), message)
    return data


def _from_disk(path: Path) -> bytes:
    source = source_of(path)
    try:
        if path.is_dir():
            raise refusal(source, "This is a folder. Name a file inside it.")
        with path.open("rb") as file:
            capacity.check_size(size := path.stat().st_size)
            data = file.read() if size else file.read(capacity.MOST_BYTES + 1)  # perhaps a pipe
        capacity.check_size(len(data))
    except Unreadable as error:
        raise refusal(source, str(error)) from None
    except (FileNotFoundError, NotADirectoryError):
        raise refusal(source, f"There is no file {path}. Check the name and folder.") from None
    except PermissionError:
        message = "The file may not be read. Close it in other programs, or check its permissions."
        raise refusal(source, message) from None
    except OSError as error:
        message = f"The file cannot be read ({error.strerror}). Check the name, or use a copy."
        raise refusal(source, message) from None
    return data


def open_book(path: File) -> InputFile:
    """Open a workbook, a separated text file, or a zip archive of one. Raises InputError."""
    source, data = source_of(path), read_bytes(path)
    if path.name.startswith("~$") and len(data) < 1000:
        message = f'This is the lock that Excel keeps on an open file. Name "{path.name[2:]}".'
        raise refusal(source, message)
    return _book(source, data, path.suffix.lower())


def _book(source: str, data: bytes, suffix: str, *, is_packed: bool = False) -> InputFile:
    with _refusing(source):
        if data.startswith(xls.SIGNATURE):
            return _of_workbook(source, data, xls.open_xls(data))
        if data.startswith(b"PK") and data[2:3] < b" ":
            archive = Archive(data)
            if workbook := _zipped_workbook(archive):
                return _of_workbook(source, data, workbook)
            if is_packed:
                raise Unreadable(f"The file is a zip archive within another. {_UNPACK}")
            name = _table_among(archive)
            inner = _book(source, archive.read(name), posixpath.splitext(name)[1], is_packed=True)
            description = f"a zip archive of {archive.parts[name].filename}, {inner.description}"
            return replace(inner, data=data, description=description)
        _refuse_other_formats(data, suffix)
    try:
        text, encoding = text_files.decode(data)
        grid = text_files.split(text)
    except ValueError as error:
        raise refusal(source, str(error)) from None
    separator = text_files.SEPARATORS.get(grid.separator, f'"{grid.separator}"')
    description = f"{encoding} text separated by {separator}"
    if not encoding.upper().startswith("UTF"):
        description += " (if its names look wrong, give another --encoding)"
    return InputFile(source, data, description, ("",), lambda _: grid)


@contextmanager
def _refusing(source: str, sheet: str = "") -> Iterator[None]:
    """Damage surfaces as any exception of zipfile, zlib, the XML parser, xlrd or calamine."""
    try:
        yield
    except Unreadable as error:
        raise InputError(source, [Problem(sheet, str(error))]) from None
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError, ImportError):
        raise
    except BaseException as error:  # a panic in calamine is not an Exception
        message = "The file is damaged or was cut short. Save, copy or download it again."
        raise refusal(source, message) from error


def _zipped_workbook(archive: Archive) -> Workbook | None:
    if xlsx.MAIN in archive.parts:
        return open_excel(archive, xlsx.XlsxSurveyor)
    if xlsb.MAIN in archive.parts:
        return open_excel(archive, xlsb.XlsbSurveyor)
    return ods.open_ods(archive) if ods.MAIN in archive.parts else None


def _of_workbook(source: str, data: bytes, workbook: Workbook) -> InputFile:
    if not workbook.sheets:
        raise Unreadable("The workbook has no sheet of cells. Check that it is the right file.")

    @cache
    def grid(name: str) -> Grid:
        with _refusing(source, name):
            return workbook.grid(name)

    return InputFile(source, data, "a workbook", workbook.sheets, grid, workbook.hidden)


def _table_among(archive: Archive) -> str:
    """The archive's only table, or the curves among the workbooks of EIOPA's monthly download."""
    if any(name.startswith("xl/") for name in archive.parts):
        raise ValueError("a workbook lacks its main part")
    if "[content_types].xml" in archive.parts:
        raise Unreadable(f"The file is a document or presentation, not a workbook. {_COPY}")
    if any(name.endswith(".iwa") for name in archive.parts):
        raise Unreadable("The file is from Apple's Numbers. Export it from there as .xlsx.")
    tables = [
        name
        for name in archive.parts
        if name.endswith(_TABLE_SUFFIXES) and not posixpath.basename(name).startswith((".", "~$"))
    ]
    tables = [name for name in tables if "term_structure" in name.replace(" ", "_")] or tables
    if len(tables) == 1:
        return tables[0]
    if not tables:
        raise Unreadable("The zip archive holds no workbook or CSV file. Check that it is the one.")
    names = quoted(archive.parts[name].filename for name in tables)
    raise Unreadable(f"The zip archive holds {names}. Unpack it, and name the one that is meant.")


def _refuse_other_formats(data: bytes, suffix: str) -> None:
    start = data[:1000].lstrip(b"\xef\xbb\xbf \t\r\n").lower()
    for signatures, message in _OTHER_FORMATS.items():
        if start.startswith(signatures):
            raise Unreadable(f"The file is {message}")
    if suffix in _WORKBOOK_SUFFIXES:
        raise Unreadable(
            f"The file is named {suffix} but is not a workbook. If it is text, rename it to "
            ".csv; otherwise it is damaged, so save it again from its source."
        )

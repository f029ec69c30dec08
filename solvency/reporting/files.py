"""Reports on disk."""

import csv
import io
import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from solvency.problems import InputError, Problem
from solvency.reporting.document.content import Document, Table
from solvency.reporting.document.text import printable
from solvency.reporting.replace import replace_files

_SUFFIXES = ("pdf", "xlsx", "json", "html")
_OWN_PAGE = b'<meta name="generator" content="solvency">'


class Written(NamedTuple):
    paths: tuple[Path, ...]
    messages: tuple[str, ...]  # for the user


def check_destination(
    stem: str, folder: Path, protected: Sequence[Path], more_suffixes: Sequence[str] = ()
) -> None:
    """Raise `InputError` if the folder is a file, or a report there would replace an input."""
    # Resolved, as `new/..` leads nowhere until `new` has been made.
    real = Path(os.path.realpath(folder))
    problems = [
        Problem("", f"The output folder cannot be made, as {place} is a file. Choose another.")
        for place in (real, *real.parents)
        if os.path.isfile(place)  # noqa: PTH113 (Path.is_file raises where access is denied)
    ]
    problems += [
        Problem("", f"The report would overwrite the input {path}. Choose another output folder.")
        for path in protected
        if any(is_same_file(real / f"{stem}.{end}", path) for end in (*_SUFFIXES, *more_suffixes))
    ]
    if problems:
        raise InputError(f'The output folder "{folder}"', problems)


def write_document(
    document: Document, result: dict[str, Any], stem: str, folder: Path, series: Table | None
) -> Written:
    """Write the PDF, the workbook, the JSON and any series as CSV: all of them, or none."""
    # Only here, as a command that writes no report has no use for their libraries.
    from solvency.reporting.render.browser import NoPrinter
    from solvency.reporting.render.html import document_html
    from solvency.reporting.render.pdf import pdf_bytes
    from solvency.reporting.render.workbook import workbook_bytes

    pdf, workbook, figures, page = (folder / f"{stem}.{suffix}" for suffix in _SUFFIXES)
    contents: dict[Path, bytes | None]
    messages = []
    try:
        contents = {pdf: pdf_bytes(document)}
        if _is_own_page(page):
            contents[page] = None
    except NoPrinter as reason:
        contents = {page: document_html(document).encode(), pdf: None}
        messages.append(
            f"No PDF was made: WeasyPrint cannot load Pango, and {reason}. Open {page} in a "
            "browser and print it to PDF, or install Edge, Chrome or Pango and run again."
        )
        if os.path.lexists(pdf):
            messages.append(f"{pdf} was from an earlier run, and has been removed.")
    contents[workbook] = workbook_bytes(document)
    contents[figures] = (json.dumps(result, indent=2, allow_nan=False) + "\n").encode()
    if series:
        contents[folder / f"{stem}.csv"] = _csv_bytes(series)
    replace_files(contents)
    return Written(tuple(path for path in contents if contents[path]), tuple(messages))


def _csv_bytes(table: Table) -> bytes:
    """Unrounded, under the names that pandas has. No key starts with a user's own text."""
    out = io.StringIO()
    writer = csv.writer(out)
    writer.writerow(printable(column.key) for column in table.columns)
    writer.writerows(row.cells for row in table.rows)
    return out.getvalue().encode()


def is_same_file(one: Path, other: Path) -> bool:
    """As the file system sees it, which settles links and letter case."""
    try:
        return one.samefile(other)
    except OSError:
        return False


def _is_own_page(path: Path) -> bool:
    """Whether an earlier run left this page in place of a PDF."""
    try:
        with path.open("rb") as file:
            return _OWN_PAGE in file.read(500)
    except OSError:
        return False

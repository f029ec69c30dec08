"""A workbook as its user sees it, without the sheets that are hidden."""

from collections.abc import Collection
from dataclasses import replace

from solvency.problems import quoted
from solvency.readers.cells.layout import is_empty
from solvency.readers.files.grid import Log
from solvency.readers.files.opening import InputFile


def in_view(book: InputFile, log: Log, kept: Collection[str] = ()) -> InputFile:
    """Hidden sheets stay if they are `kept`, or if nothing is in view. Either way, it is said."""
    hidden = [name for name in book.sheets if name in book.hidden]
    shown = [name for name in book.sheets if name not in book.hidden]
    if not hidden:
        return book
    if all(is_empty(book.grid(name)) for name in shown):
        kept = hidden
    if read := [name for name in hidden if name in kept and not is_empty(book.grid(name))]:
        log.warn(f"Sheet {quoted(read)} of {book.source} is hidden, but was read.")
    if unread := [name for name in hidden if name not in kept and not is_empty(book.grid(name))]:
        log.warn(f"Sheet {quoted(unread)} of {book.source} is hidden, and was not read.")
    return replace(book, sheets=tuple(name for name in book.sheets if name in (*shown, *kept)))

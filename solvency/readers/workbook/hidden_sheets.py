"""Which hidden sheets of an insurer's workbook are read. An old copy often lies there."""

from solvency.problems import InputError, Problem
from solvency.readers.cells.in_view import in_view
from solvency.readers.cells.layout import is_empty
from solvency.readers.files.grid import Log
from solvency.readers.files.opening import InputFile
from solvency.readers.workbook.forms import template_pages
from solvency.readers.workbook.list_choice import sides_of
from solvency.readers.workbook.sheets import BALANCE_SHEET, S0201, known_as

_MAIN = (BALANCE_SHEET, S0201)
_UNCLEAR = (
    "is hidden, so it is unclear whether it is the balance sheet. Unhide it if it is, or else "
    "delete it."
)


def without_hidden(book: InputFile, log: Log) -> InputFile:
    """A hidden sheet is read only if it has a known name that no sheet in view has.

    Raises InputError where a hidden sheet and those in view leave the balance sheet in doubt.
    """
    hidden = [name for name in book.sheets if name in book.hidden]
    if not hidden:
        return book
    shown = [name for name in book.sheets if name not in hidden and not is_empty(book.grid(name))]
    taken = {None, "Notes", "Guide", *map(known_as, shown)}
    if taken.intersection(_MAIN):
        taken.update(_MAIN)
    kept = [name for name in hidden if known_as(name) not in taken]
    named = [name for name in kept if known_as(name) in _MAIN and not is_empty(book.grid(name))]
    if shown and not taken.intersection(_MAIN):
        if _has_both_sides(book, shown):
            doubtful = named
        else:
            unknown = (name for name in hidden if not named and not known_as(name))
            doubtful = [name for name in unknown if _sides(book, name)]
        if doubtful:
            raise InputError(book.source, [Problem(name, _UNCLEAR) for name in doubtful])
    return in_view(book, log, kept)


def _sides(book: InputFile, name: str) -> set[bool]:
    grid = book.grid(name)
    return {True, False} if template_pages(grid) else sides_of(grid)


def _has_both_sides(book: InputFile, names: list[str]) -> bool:
    return len({side for name in names if not known_as(name) for side in _sides(book, name)}) == 2

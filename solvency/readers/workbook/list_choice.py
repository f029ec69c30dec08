"""Of a workbook with several typed sheets, those that are the balance sheet."""

import datetime
from collections import defaultdict
from dataclasses import replace
from typing import NoReturn

from solvency.inputs.sheet import Company
from solvency.inputs.types import OTHER_ASSET, PositionType
from solvency.problems import joined, quoted
from solvency.readers.asset_lists.job import is_list_sheet
from solvency.readers.cells.group_names import SHARES, heads_liabilities
from solvency.readers.cells.layout import find_header, find_table, is_empty
from solvency.readers.cells.left_out import leaves_out
from solvency.readers.cells.periods import period_in
from solvency.readers.cells.repeats import title_date
from solvency.readers.cells.table import InputTable
from solvency.readers.cells.total_rows import is_named_total
from solvency.readers.cells.vocabulary import find_type
from solvency.readers.files.grid import Grid, Log, is_blank, name_key
from solvency.readers.files.opening import InputFile, refusal
from solvency.readers.workbook.company import read_company
from solvency.readers.workbook.forms import lists_positions
from solvency.readers.workbook.positions import HEADINGS, REQUIRED
from solvency.readers.workbook.sheets import BALANCE_SHEET, S0201, known_as

_ASSETS, _OWED, _BOTH = {True}, {False}, {True, False}


def with_one_list(book: InputFile, stated: Company, log: Log) -> tuple[InputFile, list[str]]:
    """The sheet that lists the positions, or that of the assets and that of the liabilities.

    The book keeps only the first of those, and no sheet of another date. No sheet is given where
    there is nothing to choose. Raises InputError if the choice is unclear.
    """
    typed = [
        name
        for name in book.sheets
        if len(book.sheets) > 1
        and known_as(name) in (None, BALANCE_SHEET)
        and lists_positions(book.grid(name))
    ]
    _refuse_untyped_side(book, typed)
    if len(typed) < 2 or S0201 in map(known_as, book.sheets):
        return book, []
    sides = {name: sides_of(book.grid(name)) for name in typed}
    named = [name for name in book.sheets if known_as(name) == BALANCE_SHEET]
    if len(named) > 1 or any(sides.get(name, _BOTH) == _BOTH for name in named):
        return book, []
    if any(sides[name] == _ASSETS and not is_list_sheet(book, name) for name in typed):
        sides = {name: sides_of(book.grid(name), has_partner=True) for name in typed}
    names = [name for name in typed if sides[name] and not _is_asset_list(book, name, sides)]
    others = [] if named else _of_other_dates(book, names, stated, log, sides)
    names = [name for name in names if name not in others]
    whole = [name for name in names if sides[name] == _BOTH]
    if len(names) == 2 and sorted(sorted(sides[name]) for name in names) == [[False], [True]]:
        names.sort(key=lambda name: sides[name] == _OWED)
        log.tell(f"Sheets {quoted(names)} are read as the two sides of one balance sheet.")
    elif len(whole) == 1 and not named:
        names = whole
    elif len(names) > 1 and (whole or any(sides[name] == _OWED for name in names)):
        _refuse_choice(book, names)
    elif not others:
        return book, []
    sheets = tuple(name for name in book.sheets if name not in (*others, *names[1:]))
    return replace(book, sheets=sheets), names[:2]


def _refuse_untyped_side(book: InputFile, typed: list[str]) -> None:
    """Passed over as unknown, a sheet of liabilities would leave all the assets as own funds."""
    owed = [
        name
        for name in book.sheets
        if name not in typed and heads_liabilities(_undated(name)) and not is_empty(book.grid(name))
    ]
    own = [name for name in typed if not is_list_sheet(book, name)] if owed else []
    if own and all(sides_of(book.grid(name)) == _ASSETS for name in own):
        raise refusal(
            book.source,
            f"Sheet {quoted(own)} has only assets, and {quoted(owed)} lacks the headings "
            f"{quoted(REQUIRED)}. Give both sides those columns.",
        )


def sides_of(grid: Grid, *, has_partner: bool = False) -> set[bool]:
    """For each side that a typed sheet holds, whether it is that of the assets.

    Shares beside liabilities alone may be the insurer's capital. They are taken so on a sheet that
    is named for the liabilities, or that `has_partner` with the assets.
    """
    table = _table(grid, Log())
    types = set(filter(None, map(find_type, table.typed("type")))) if table else set[PositionType]()
    sides = {kind.is_asset for kind in types}
    is_owed = all(kind in SHARES or kind is OTHER_ASSET for kind in types if kind.is_asset)
    is_second = has_partner or heads_liabilities(_undated(grid.name))
    return _OWED if sides == _BOTH and is_owed and is_second else sides


def _table(grid: Grid, log: Log) -> InputTable | None:
    return find_table(grid, HEADINGS, REQUIRED, log) if lists_positions(grid) else None


def _undated(name: str) -> str:
    return period_in(name)[1]


def _is_asset_list(book: InputFile, name: str, sides: dict[str, set[bool]]) -> bool:
    """`Assets` beside `Liabilities` is one side, unless it has a custodian's columns or types."""
    if sides[name] != _ASSETS or not is_list_sheet(book, name):
        return False
    has_other_side = any(sides[other] == _OWED and not known_as(other) for other in sides)
    if name_key(_undated(name)) != "assets" or not has_other_side:
        return True
    log = Log()
    table = _table(book.grid(name), log)
    words = table.typed("type") if table else []
    return any("is unknown" in text for text in log.warnings) or not all(
        find_type(word) or leaves_out(word) or is_blank(word) or is_named_total(word)
        for word in words
    )


def _of_other_dates(
    book: InputFile, names: list[str], stated: Company, log: Log, sides: dict[str, set[bool]]
) -> list[str]:
    """The sheets that are not of the stated date or, with none stated, of the latest."""
    dated = defaultdict(list)
    for name in names:
        dated[_date_of(book.grid(name))].append(name)
    dates = sorted(date for date in dated if date)
    if len(dates) < 2 or None in dated:
        return []
    if any({side for name in own for side in sides[name]} != _BOTH for own in dated.values()):
        cause = f"Sheets {quoted(names)} are of different dates, and not each has both sides."
        raise refusal(book.source, f"{cause} Keep the assets and liabilities of one date.")
    company = next((book.grid(name) for name in book.sheets if known_as(name) == "Company"), None)
    wanted = read_company(company or Grid("", []), stated, Log()).date
    # "Budget 2026" is later than "Actual 2025", but is not the balance sheet.
    are_alike = len({frozenset(map(_stem, own)) for own in dated.values()}) == 1
    if wanted not in dated and (wanted or not are_alike):
        remedy = f"With --date, choose {joined(list(map(str, dates)), 'or')}"
        raise refusal(
            book.source,
            f"Sheets {quoted(names)} hold balance sheets of several dates. {remedy}, or name the "
            f'one that is meant "{BALANCE_SHEET}".',
        )
    chosen = dated[wanted or dates[-1]]
    others = [name for name in names if name not in chosen]
    text = f"Sheet {quoted(chosen)} is read and {quoted(others)} is not"
    if wanted:
        log.tell(f"{text}, as the valuation date is {wanted}.")
    else:
        log.warn(f"{text}, as the latest date is {dates[-1]}. Choose another with --date.")
    return others


def _stem(name: str) -> str:
    return name_key(_undated(name)).rstrip("0123456789")


def _date_of(grid: Grid) -> datetime.date | None:
    """That of the sheet's name, unless only its titles give the date or the day."""
    above = grid.rows[: (find_header(grid, HEADINGS, REQUIRED) or 0) + 1]
    by_name = period_in(grid.name)[0]
    titled = next(filter(None, map(title_date, above)), None)
    if by_name and not (by_name.year and titled and titled[0].year == by_name.end.year):
        return by_name.end
    return titled[0] if titled else None


def _refuse_choice(book: InputFile, names: list[str]) -> NoReturn:
    raise refusal(
        book.source,
        f"Sheets {quoted(names, 6)} all list positions. Name the one that is meant "
        f'"{BALANCE_SHEET}". If they are parts of one balance sheet, put their rows on that sheet.',
    )

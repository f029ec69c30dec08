"""Columns of terms, in which each cell is a date or a number of years."""

import datetime
import re
from collections.abc import Callable, Collection

from solvency.readers.cells import dates, numbers
from solvency.readers.cells.numbers import AMOUNT, MONTH_OR_NUMBER, Bounds
from solvency.readers.cells.periods import month_in
from solvency.readers.cells.table import InputTable
from solvency.readers.files.grid import Cell, shown, text_of

Term = float | datetime.date  # years from the valuation date, or a date

PERPETUAL_YEARS = 50.0

_TENOR = re.compile(r"([\d.,]+) ?(?:(y|yrs?|years?)|m|months?)", re.IGNORECASE)
_NUMBERED = re.compile(r"(?:year|yr|y|fy|jahr|année|anno|año|jaar) ?(\d{1,4})", re.IGNORECASE)
_FEW = Bounds(-999, 999)  # 7.125 is never thousands of years
_SHORT_MONTH = re.compile(r"0[1-9][.,]\d\d")  # 06.35
_FINE = re.compile(r"\d+[.,]\d{3,}")
# Nil, and how spreadsheets show or store it in a cell that is formatted as a date.
_NIL = re.compile(
    r"0+(?:[.,]0+)?|0?0:00:00|(?:0?0[-./]0?1|0?1[-./]0?0)[-./](?:19)?00|1900-01-0[01]|0000-00-00"
    r"|1899-12-3[01]|3[01][-./]12[-./]1899|12/3[01]/1899|1904-01-01"
)
# The last two are Excel's counts of days to the end of 9999.
_PERPETUAL = re.compile(
    r"^(?:perp|undated|irredeemable|ewig|endlos|unbefristet|irredimibile|eeuwigdurend)"
    r"|^[29]999[-/.\d]{4}|^\w+[-/. ]+\w+[-/., ]+[29]999\b|^(?:2958465|2957003)$",
    re.IGNORECASE,
)


def read_terms(table: InputTable, name: str, check: Callable[[float], float]) -> list[Term | None]:
    """Dates, months, or years such as `7.5`, `10Y` or `6 months`, which `check` may refuse."""
    if name not in table.columns:
        return [None] * len(table)
    distinct = {cell: text_of(cell) for cell in dict.fromkeys(table.cells(name))}
    months, unclear = _months(distinct)
    _clear_nil_among_dates(table, name, distinct, months)
    texts = table.typed(name)
    order, mark = dates.evident_order(texts), numbers.evident_mark(texts)
    if order:
        table.log.tell(f"{table.title(name)} has dates with the {order}.")
    if months:
        first, end = next(iter(months.items()))
        table.log.assume(
            f"{table.title(name)} has months with no day, taken to their end: {shown(first)} is "
            f"{end}."
        )

    def parse(cell: Cell) -> Term:
        text = distinct[cell]
        if cell in months:
            return months[cell]
        if cell in unclear:
            raise ValueError(
                f"{shown(cell)} could be a month with its year, or a number of years. Write a "
                f"date as in 2035-06-30, or years as {text.lstrip('0')}Y."
            )
        if isinstance(cell, float) and cell < _FEW.high:
            return check(cell)
        if tenor := _TENOR.fullmatch(text):
            return check(numbers.number(tenor[1], _FEW) / (1 if tenor[2] else 12))
        if numbered := _NUMBERED.fullmatch(text):
            return check(float(numbered[1]))
        if dates.is_date(cell):
            return dates.date(cell, order, table.grid.epoch)
        if isinstance(cell, str) and not numbers.readings(cell):
            raise ValueError(
                f"{shown(cell)} is neither years nor a date. Write it as in 7.5 or 2033-06-30."
            )
        is_unclear = isinstance(cell, str) and numbers.is_ambiguous(cell)
        return check(numbers.number(cell, _FEW if is_unclear else AMOUNT, mark))

    return table.parsed(name, parse)


def is_term(cell: Cell) -> bool:
    """Whether a heading is a date, a month, or a number of years."""
    text = text_of(cell)
    is_worded = _TENOR.fullmatch(text) or _NUMBERED.fullmatch(text) or month_in(text)
    return bool(is_worded or dates.is_date(cell) or numbers.readings(text))


def clear_perpetual(table: InputTable) -> set[int]:
    """Blank the maturities that say there is none, as `9999-12-31` does, and give their rows."""
    cells = table.cells("maturity")
    endless = {cell for cell in set(cells) if _PERPETUAL.search(text_of(cell))}
    rows = {index for index, cell in enumerate(cells) if cell in endless} if endless else set()
    table.clear("maturity", rows)
    return rows


def _months(texts: dict[Cell, str]) -> tuple[dict[Cell, datetime.date], set[Cell]]:
    """The cells that name a month, with its last day, and those that may as well be years.

    `06.2035` is a month, since no number has that nought. `11.2035` is one beside such a month,
    and is years beside others that were worked out to several decimals.
    """
    found = {cell: end for cell, text in texts.items() if (end := month_in(text))}
    either = {cell for cell, text in texts.items() if MONTH_OR_NUMBER.fullmatch(text)}
    months = {c: end for c, end in found.items() if c not in either or texts[c].startswith("0")}
    is_worked_out = either and any(
        _FINE.fullmatch(text) for cell, text in texts.items() if cell not in either
    )
    if months and not is_worked_out:
        months = found
    unclear = either - months.keys() if months or not is_worked_out else set()
    return months, unclear | {cell for cell, text in texts.items() if _SHORT_MONTH.fullmatch(text)}


def _clear_nil_among_dates(
    table: InputTable, name: str, texts: dict[Cell, str], months: Collection[Cell]
) -> None:
    """A lookup gives 0 for a blank. Among years, though, 0 is today."""
    nil = {cell for cell, text in texts.items() if _NIL.fullmatch(text)}
    if not nil:
        return
    # Rows that have no use for the column were cleared, but still show what it holds.
    whole = {table.grid.cell(row, table.columns[name]) for row in table.rows}
    if not (months or any(map(dates.is_date, whole - nil))):
        nil = {cell for cell in nil if not numbers.readings(texts[cell])}
    if rows := [index for index, cell in enumerate(table.cells(name)) if cell in nil]:
        table.clear(name, rows)
        table.log.warn(
            f"{table.places(rows, name)}: {name} is 0 in a column of dates, as a lookup gives for "
            "a blank, and was taken as blank. Give the date, or 0Y for today."
        )

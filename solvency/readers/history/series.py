"""Market history as downloaded: Yahoo, Stooq, FRED, the ECB, Investing.com, or any dated table."""

import datetime
import hashlib
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

import numpy as np

from solvency.arrays import Floats
from solvency.history.series import Dates, History, Series, SeriesKind, named, tenor_of
from solvency.problems import InputError, Notes, Problem, counted, quoted, suggestion
from solvency.readers.cells import dates
from solvency.readers.files.grid import name_key
from solvency.readers.files.opening import InputFile, open_book, source_of
from solvency.readers.files.spelling import stated as stated_spelling
from solvency.readers.history.checks import review
from solvency.readers.history.layout import HistoryTable, SeriesColumn, history_table, refuse_some
from solvency.readers.history.units import DIVISORS, PHRASES, Quoted, evident_quote

Day = str | datetime.date | None

# A quote file's columns, the most telling first. Stooq's Polish site heads them in Polish.
_ADJUSTED = ("adjclose", "adjustedclose")
_CLOSES = (*_ADJUSTED, "close", "closelast", "price", "last", "zamkniecie")
_OBSERVATION = "obsvalue"  # the one column of figures in a download from the ECB's service
_VOLUMES = ("volume", "vol", "wolumen")
_OTHER_FIELDS = ("open", "high", "low", "change", "otwarcie", "najwyzszy", "najnizszy", *_VOLUMES)
_LONGEST_NAME = 40
_DECIMALS = 14
_NO_TABLE = (
    "The file has no column of dates with numbers beside it. Give one row for each date, "
    "such as 2025-12-31, and one column for each series."
)


@dataclass(frozen=True)
class _Raw:
    """A series in the file's own unit, with what else the file says about it."""

    series: Series
    quote: Quoted
    is_certain: bool


def read_history(
    paths: Iterable[str | PathLike[str]],
    columns: Sequence[str] = (),
    start: Day = None,
    end: Day = None,
    quotes: Sequence[str] = (),
    *,
    other_period: str = "change --from or --to",
) -> History:
    """Read every series of the files, from `start` to `end`. Raises InputError.

    `columns` picks a quote file's field, such as `Open`, or some of a table's series. `quotes`
    holds `price`, `per-cent`, `decimal` or `bp`, for all series or as `NAME=bp` for one.
    `other_period` is the remedy for a series with too few values in the period.
    """
    files, notes = tuple(map(Path, paths)), Notes()
    source = ", ".join(map(source_of, files)) or "The history"
    first, last = period(start, end, notes)
    if not files:
        notes.refuse("", "No file is named. Name at least one.")
    raws, headings, digests = [], [], []
    for path in files:
        own = Notes()
        try:
            book = open_book(path)
            digests.append((book.source, hashlib.sha256(book.data).hexdigest()))
            tables = _tables(book, own)
            for table in tables:
                headings += [label for c in table.columns for label in (c.heading, c.ticker)]
                stem = table.grid.name if len(tables) > 1 else Path(source_of(path)).stem
                raws += _raw_series(table, source_of(path), stem, columns, own)
        except InputError as error:
            own.problems += error.problems
        _merge(own, notes, source_of(path) if len(files) > 1 else "")
    for wanted in columns:
        if headings and name_key(wanted) not in map(name_key, headings):
            remedy = suggestion(wanted, dict.fromkeys(filter(None, headings)))
            notes.refuse("--column", f'"{wanted}" heads no column of numbers. {remedy}')
    notes.raise_problems(source)
    whole = _in_units(_named_apart(raws, notes), quotes, notes)
    series = tuple(_within(each, first, last, other_period, notes) for each in whole)
    notes.raise_problems(source)
    for each in series:
        review(each, notes)
    return History(series, files, tuple(notes.assumed), tuple(notes.warnings), tuple(digests))


def period(start: Day, end: Day, notes: Notes) -> tuple[datetime.date | None, datetime.date | None]:
    """`--from` and `--to` as dates. A year or a month alone stands for the whole of it."""
    first, last = _day(start, "--from", notes), _day(end, "--to", notes)
    if first and last and first > last:
        notes.refuse("--from", f"{first} is after --to, {last}. Swap them.")
    return first, last


def _day(given: Day, option: str, notes: Notes) -> datetime.date | None:
    if given is None:
        return None
    text = str(given).strip()
    if len(text) in (4, 7) and text[:4].isdecimal() and text[4:5] in "-":
        try:
            whole = np.datetime64(text)
            day = (whole + (option == "--to")).astype("datetime64[D]") - (option == "--to")
            text = str(day)
        except ValueError:
            pass
    found = dates.readings(text)
    if len(set(found.values())) == 1:
        return found.popitem()[1]
    if (order := stated_spelling().order) in found:
        return found[order]
    notes.refuse(option, f'"{given}" is not one clear date. Write it as in 2025-12-31.')
    return None


def _merge(own: Notes, notes: Notes, file: str) -> None:
    for problem in own.problems:
        notes.problems.append(Problem(f"{file} {problem.place}".strip(), problem.message))
    for text in own.assumed:
        notes.assume(f"{file}: {text}" if file else text)
    for text in own.warnings:
        notes.warn(f"{file}: {text}" if file else text)


def _tables(book: InputFile, notes: Notes) -> list[HistoryTable]:
    found = [history_table(book.grid(sheet), notes) for sheet in book.sheets]
    if not any(found):
        notes.refuse("", _NO_TABLE)
    return [] if notes.problems else [table for table in found if table]


def _raw_series(
    table: HistoryTable, source: str, stem: str, wanted: Sequence[str], notes: Notes
) -> list[_Raw]:
    keys = {name_key(column.heading) for column in table.columns}
    has_fields = bool(keys & set(_CLOSES)) and (
        bool(keys & set(_OTHER_FIELDS)) or keys <= set(_CLOSES)
    )
    has_fields |= _OBSERVATION in keys
    chosen = _chosen(table.columns, {name_key(text) for text in wanted}, has_fields)
    several_fields = len({column.heading for column in chosen}) > 1
    raws = []
    for column in chosen:
        if has_fields:
            name = f"{column.ticker or stem} {column.heading if several_fields else ''}".strip()
        else:
            is_own_name = len(table.columns) > 1 and len(column.heading) <= _LONGEST_NAME
            name = column.heading if is_own_name else stem
        days, values = _observations(table, column, notes)
        if len(days) < 2:
            message = f'"{column.heading}" has fewer than two values. Leave it out with --column.'
            notes.refuse(table.grid.column_place(column.index), message)
            continue
        # The name of a file of many series says little about any one of them.
        label = column.ticker or (stem if has_fields or len(table.columns) == 1 else "")
        label = f"{label} {table.labels()}" if _OBSERVATION in keys else label
        if table.is_scaled(column):
            quote, is_certain = Quoted.DECIMAL, True
        elif has_fields and _is_traded(table, column):
            quote, is_certain = Quoted.PRICE, True
        else:
            is_quote = has_fields and _OBSERVATION not in keys
            quote, is_certain = evident_quote(column.heading, label, is_quote, days, values)
        tenor = tenor_of(column.heading, label)
        series = Series(name, source, column.heading, days, values, SeriesKind.PRICE, tenor)
        series = replace(series, has_dividends=_is_adjusted(table, column))
        raws.append(_Raw(series, quote, is_certain))
    return raws


def _chosen(columns: list[SeriesColumn], wanted: set[str], has_fields: bool) -> list[SeriesColumn]:
    columns = [c for c in columns if c.ticker and name_key(c.ticker) in wanted] or columns
    if picked := [column for column in columns if name_key(column.heading) in wanted]:
        return picked
    for key in (_OBSERVATION, *_CLOSES) if has_fields else ():
        if picked := [column for column in columns if name_key(column.heading) == key]:
            return picked
    return columns


def _is_adjusted(table: HistoryTable, column: SeriesColumn) -> bool:
    """Yahoo's closes are adjusted for splits, so an adjusted close that differs has dividends."""
    return name_key(column.heading) in _ADJUSTED and any(
        table.cells(other.index) != table.cells(column.index)
        for other in table.columns
        if name_key(other.heading) == "close" and other.ticker == column.ticker
    )


def _is_traded(table: HistoryTable, column: SeriesColumn) -> bool:
    """Whether there are volumes above zero, which no yield has."""
    return any(
        str(cell).strip("0. -") not in ("", "null")
        for other in table.columns
        if name_key(other.heading) in _VOLUMES and other.ticker == column.ticker
        for cell in table.cells(other.index)
    )


def _observations(table: HistoryTable, column: SeriesColumn, notes: Notes) -> tuple[Dates, Floats]:
    """The column's values in date order. A date may repeat only with the same value."""
    values = table.values(column, notes)
    kept = np.flatnonzero(~np.isnan(values))
    kept = kept[np.argsort(table.dates[kept], kind="stable")]
    days, values = table.dates[kept], values[kept]
    repeats = np.flatnonzero(days[1:] == days[:-1]) + 1
    clashes = [
        (
            table.grid.place(table.rows[kept[at]], table.date_column),
            f"{days[at]} is also in row {table.rows[kept[at - 1]] + 1}, with another value. "
            "Keep one row for each date, and one column for each series.",
        )
        for at in repeats
        if values[at] != values[at - 1]
    ]
    refuse_some(clashes, notes)
    return np.delete(days, repeats), np.delete(values, repeats)


def _named_apart(raws: list[_Raw], notes: Notes) -> list[_Raw]:
    counts = Counter(raw.series.name for raw in raws)
    apart = []
    for raw in raws:
        series = raw.series
        if counts[series.name] > 1:
            name = f"{Path(series.source).stem} {series.column}"
            raw = replace(raw, series=replace(series, name=name))  # noqa: PLW2901
        apart.append(raw)
    for name, count in Counter(raw.series.name for raw in apart).items():
        if count > 1:
            notes.refuse("", f'{count} series are called "{name}". Rename or leave out one.')
    return apart


def _in_units(raws: list[_Raw], quotes: Sequence[str], notes: Notes) -> list[Series]:
    stated = _stated_quotes([raw.series for raw in raws], quotes, notes)
    guessed: dict[Quoted, list[str]] = {}
    found = []
    for raw in raws:
        series = raw.series
        quote = stated.get(series.name, raw.quote)
        if raw.is_certain and raw.quote is Quoted.DECIMAL and quote is not Quoted.PRICE:
            quote = Quoted.DECIMAL  # its cells carry their unit
        if series.name not in stated and not raw.is_certain:
            guessed.setdefault(quote, []).append(series.name)
        if quote is Quoted.PRICE:
            found.append(replace(series, tenor=None))
        else:
            # Rounded, so that 3.3 per cent is exactly the number that 0.033 is.
            rates = np.round(series.values / DIVISORS[quote], _DECIMALS)
            found.append(replace(series, values=rates, kind=SeriesKind.RATE))
    for quote, names in guessed.items():
        verb = "is" if len(names) == 1 else "are each"
        notes.assume(f"{quoted(names)} {verb} read as {PHRASES[quote]}. If not so, use --quoted.")
    return found


def _stated_quotes(series: list[Series], quotes: Sequence[str], notes: Notes) -> dict[str, Quoted]:
    stated = {}
    known = {name_key(quote.value): quote for quote in Quoted}
    for text in sorted(quotes, key=lambda text: "=" in text):
        name, _, word = text.rpartition("=")
        if name_key(word) not in known:
            notes.refuse("--quoted", f'"{word}" is unknown. {suggestion(word, Quoted)}')
            continue
        try:
            for each in named(series, name) if name else series:
                stated[each.name] = known[name_key(word)]
        except ValueError as error:
            notes.refuse("--quoted", str(error))
    return stated


def _within(
    series: Series,
    start: datetime.date | None,
    end: datetime.date | None,
    remedy: str,
    notes: Notes,
) -> Series:
    part = series.between(start, end)
    if not part.is_rate and name_key(part.column) in _OTHER_FIELDS and not part.values.all():
        # Yahoo writes 0 for an opening price that it does not have.
        blanks = part.dates[part.values == 0]
        part = part.on(part.dates[part.values != 0])
        notes.assume(
            f'"{series.name}" has 0 for "{part.column}" on {counted(len(blanks), "date")} from '
            f"{blanks[0]} to {blanks[-1]}. They are left out as missing."
        )
    if len(part) < 2:
        notes.refuse(
            series.name,
            f"has {counted(len(part), 'value')} in the period asked for. It runs from "
            f"{series.dates[0]} to {series.dates[-1]}: {remedy}.",
        )
    elif not part.is_rate and (bad := part.dates[part.values <= 0]).size:
        notes.refuse(
            series.name,
            f'has a price of zero or less in "{part.column}" on {counted(len(bad), "date")}, '
            f"from {bad[0]} to {bad[-1]}. Blank those cells, pick another --column or period, or "
            "say with --quoted that it is a rate.",
        )
    return part

"""Market history as downloaded: Yahoo, Stooq, FRED, the ECB, Investing.com, or any dated table."""

import datetime
import hashlib
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain
from os import PathLike
from pathlib import Path

import numpy as np

from solvency.arrays import Floats
from solvency.history.series import Dates, History, Series, SeriesKind, named, tenor_of
from solvency.notices import Notice, Notices, assumption, checked, noted, refusal, refusals
from solvency.problems import InputError, counted, quoted, suggestion
from solvency.readers.cells import dates
from solvency.readers.cells.in_view import in_view
from solvency.readers.files.grid import Log, name_key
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
    files = tuple(map(Path, paths))
    source = ", ".join(map(source_of, files)) or "The history"
    first, last, notices = period(start, end)
    if not files:
        notices.append(refusal("", "No file is named. Name at least one."))
    raws, headings, digests = [], [], []
    for path in files:
        own: list[Notice] = []
        try:
            book = open_book(path)
            digests.append((book.source, hashlib.sha256(book.data).hexdigest()))
            tables, own = _tables(book)
            for table in tables:
                headings += [label for c in table.columns for label in (c.heading, c.ticker)]
                stem = table.grid.name if len(tables) > 1 else Path(source_of(path)).stem
                found, of_table = _raw_series(table, source_of(path), stem, columns)
                raws += found
                own += of_table
        except InputError as error:
            own += [refusal(each.place, each.message) for each in error.problems]
        notices += [_in_file(each, source_of(path)) for each in own] if len(files) > 1 else own
    for wanted in columns:
        if headings and name_key(wanted) not in map(name_key, headings):
            remedy = suggestion(wanted, dict.fromkeys(filter(None, headings)))
            notices.append(refusal("--column", f'"{wanted}" heads no column of numbers. {remedy}'))
    checked(source, notices)
    raws, of_names = _named_apart(raws)
    whole, of_units = _in_units(raws, quotes)
    series, of_periods = zip(*(_within(s, first, last, other_period) for s in whole), strict=True)
    notices += checked(source, chain(of_names, of_units, *of_periods))
    notices += chain.from_iterable(map(review, series))
    return History(series, files, tuple(dict.fromkeys(notices)), tuple(digests))


def period(start: Day, end: Day) -> tuple[datetime.date | None, datetime.date | None, list[Notice]]:
    """`--from` and `--to` as dates. A year or a month alone stands for the whole of it."""
    first, last = _day(start, is_end=False), _day(end, is_end=True)
    notices = [
        refusal(option, f'"{given}" is not one clear date. Write it as in 2025-12-31.')
        for option, given, day in (("--from", start, first), ("--to", end, last))
        if given is not None and day is None
    ]
    if first and last and first > last:
        notices.append(refusal("--from", f"{first} is after --to, {last}. Swap them."))
    return first, last, notices


def _day(given: Day, *, is_end: bool) -> datetime.date | None:
    if given is None:
        return None
    text = str(given).strip()
    if len(text) in (4, 7) and text[:4].isdecimal() and text[4:5] in "-":
        with suppress(ValueError):
            text = str((np.datetime64(text) + is_end).astype("datetime64[D]") - is_end)
    found = dates.readings(text)
    if len(set(found.values())) == 1:
        return found.popitem()[1]
    return found.get(stated_spelling().order or "")


def _in_file(notice: Notice, file: str) -> Notice:
    if notice.severity == "refusal":
        return notice._replace(place=f"{file} {notice.place}".strip())
    return notice._replace(text=f"{file}: {notice.text}")


def _tables(book: InputFile) -> tuple[list[HistoryTable], list[Notice]]:
    log = Log()
    found = [history_table(book.grid(sheet)) for sheet in in_view(book, log).sheets]
    tables = [table for table, _ in found if table]
    notices = [notice for _, own in found for notice in own] if tables else [refusal("", _NO_TABLE)]
    return [] if refusals(notices) else tables, [*noted(log), *notices]


def _raw_series(
    table: HistoryTable, source: str, stem: str, wanted: Sequence[str]
) -> tuple[list[_Raw], Notices]:
    keys = {name_key(column.heading) for column in table.columns}
    has_fields = bool(keys & set(_CLOSES)) and (
        bool(keys & set(_OTHER_FIELDS)) or keys <= set(_CLOSES)
    )
    has_fields |= _OBSERVATION in keys
    chosen = _chosen(table.columns, {name_key(text) for text in wanted}, has_fields)
    several_fields = len({column.heading for column in chosen}) > 1
    raws, notices = [], list[Notice]()
    for column in chosen:
        if has_fields:
            name = f"{column.ticker or stem} {column.heading if several_fields else ''}".strip()
        else:
            is_own_name = len(table.columns) > 1 and len(column.heading) <= _LONGEST_NAME
            name = column.heading if is_own_name else stem
        days, values, of_cells = _observations(table, column)
        notices += of_cells
        if len(days) < 2:
            message = f'"{column.heading}" has fewer than two values. Leave it out with --column.'
            notices.append(refusal(table.grid.column_place(column.index), message))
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
    return raws, tuple(notices)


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


def _observations(table: HistoryTable, column: SeriesColumn) -> tuple[Dates, Floats, Notices]:
    """The column's values in date order. A date may repeat only with the same value."""
    values, notices = table.values(column)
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
    return np.delete(days, repeats), np.delete(values, repeats), (*notices, *refuse_some(clashes))


def _named_apart(raws: list[_Raw]) -> tuple[list[_Raw], Notices]:
    counts = Counter(raw.series.name for raw in raws)
    apart = []
    for raw in raws:
        series = raw.series
        if counts[series.name] > 1:
            name = f"{Path(series.source).stem} {series.column}"
            raw = replace(raw, series=replace(series, name=name))  # noqa: PLW2901
        apart.append(raw)
    return apart, tuple(
        refusal("", f'{count} series are called "{name}". Rename or leave out one.')
        for name, count in Counter(raw.series.name for raw in apart).items()
        if count > 1
    )


def _in_units(raws: list[_Raw], quotes: Sequence[str]) -> tuple[list[Series], Notices]:
    stated, notices = _stated_quotes([raw.series for raw in raws], quotes)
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
        notices.append(
            assumption(f"{quoted(names)} {verb} read as {PHRASES[quote]}. If not so, use --quoted.")
        )
    return found, tuple(notices)


def _stated_quotes(
    series: list[Series], quotes: Sequence[str]
) -> tuple[dict[str, Quoted], list[Notice]]:
    stated, notices = {}, []
    known = {name_key(quote.value): quote for quote in Quoted}
    for text in sorted(quotes, key=lambda text: "=" in text):
        name, _, word = text.rpartition("=")
        if name_key(word) not in known:
            notices.append(refusal("--quoted", f'"{word}" is unknown. {suggestion(word, Quoted)}'))
            continue
        try:
            for each in named(series, name) if name else series:
                stated[each.name] = known[name_key(word)]
        except ValueError as error:
            notices.append(refusal("--quoted", str(error)))
    return stated, notices


def _within(
    series: Series, start: datetime.date | None, end: datetime.date | None, remedy: str
) -> tuple[Series, Notices]:
    part, notices = series.between(start, end), []
    if not part.is_rate and name_key(part.column) in _OTHER_FIELDS and not part.values.all():
        # Yahoo writes 0 for an opening price that it does not have.
        blanks = part.dates[part.values == 0]
        part = part.on(part.dates[part.values != 0])
        text = (
            f'"{series.name}" has 0 for "{part.column}" on {counted(len(blanks), "date")} from '
            f"{blanks[0]} to {blanks[-1]}. They are left out as missing."
        )
        notices.append(assumption(text))
    if len(part) < 2:
        message = (
            f"has {counted(len(part), 'value')} in the period asked for. It runs from "
            f"{series.dates[0]} to {series.dates[-1]}: {remedy}."
        )
        notices.append(refusal(series.name, message))
    elif not part.is_rate and (bad := part.dates[part.values <= 0]).size:
        message = (
            f'has a price of zero or less in "{part.column}" on {counted(len(bad), "date")}, '
            f"from {bad[0]} to {bad[-1]}. Blank those cells, pick another --column or period, or "
            "say with --quoted that it is a rate."
        )
        notices.append(refusal(series.name, message))
    return part, tuple(notices)

"""A curve from the `Curve` sheet, from a file of its own, or as one flat rate."""

import datetime

from solvency.inputs.sheet import CurvePoints
from solvency.market.curves.curve_set import CurveSet
from solvency.problems import Notes
from solvency.readers.cells import numbers
from solvency.readers.cells.in_view import in_view
from solvency.readers.cells.layout import find_table
from solvency.readers.cells.terms import read_terms
from solvency.readers.cells.values import parse_rate
from solvency.readers.cells.vocabulary import Names, parse_currency
from solvency.readers.curves.eiopa import eiopa_curves, is_eiopa
from solvency.readers.files.grid import Grid, Log
from solvency.readers.files.opening import File, file_of, open_book, refusal
from solvency.readers.workbook.sheets import SHEETS

_COLUMNS = Names(
    ("maturity", "rate", "currency"),
    {"maturity": "term; tenor; year", "rate": "spot; spot rate; zero rate", "currency": "ccy"},
)
_RATE = numbers.Bounds(-0.05, 0.3, is_rate=True)
_SUSPECT_RATE = 0.15
_LONGEST = 150


def read_curve(
    text_or_path: str | File, notes: Notes | None = None
) -> CurveSet | tuple[CurvePoints, ...] | float:
    """EIOPA's workbook, a table of maturities and rates, or a flat rate. Raises InputError.

    Warnings about a table, such as a column that was not read, go to `notes`.
    """
    if isinstance(text_or_path, str) and numbers.readings(text_or_path):
        return flat_rate(text_or_path)
    book = open_book(file_of(text_or_path))
    if is_eiopa(book):
        return eiopa_curves(book)
    log = Log()
    book = in_view(book, log)
    sheet = next((name for name in book.sheets if SHEETS.find(name) == "Curve"), book.sheets[0])
    curves = read_curve_points(book.grid(sheet), log)
    log.raise_problems(book.source)
    if not curves:
        raise refusal(book.source, 'There are no rates. List them under "maturity" and "rate".')
    if notes is not None:
        notes.warnings.extend(f"{book.source}: {text}" for text in log.warnings)
        notes.assumed.extend(f"{book.source}: {text}" for text in log.assumed)
    return curves


def flat_rate(text: str) -> float:
    """Raises InputError for anything but a rate."""
    try:
        return _RATE.check(parse_rate(text))
    except ValueError as error:
        raise refusal("--curve", str(error)) from None


def read_curve_points(grid: Grid, log: Log) -> tuple[CurvePoints, ...]:
    """One curve for each currency in the table."""
    table = find_table(grid, _COLUMNS, ("maturity", "rate"), log)
    if table is None:
        return ()
    maturities, rates = read_terms(table, "maturity", _maturity), table.numbers("rate", _RATE)
    currencies = table.parsed("currency", parse_currency)
    table.require("maturity", maturities, "Give it in years.")
    table.require("rate", rates, "Give the spot rate, or remove the row.")
    curves: dict[str | None, dict[float, float]] = {}
    for index, (currency, years, rate) in enumerate(
        zip(currencies, maturities, rates, strict=True)
    ):
        points = curves.setdefault(currency, {})
        if isinstance(years, datetime.date):
            table.refuse(index, "maturity", "maturity is a date. Give it in years, as in 10.")
        elif years in points:
            table.refuse(index, "maturity", f"maturity {years:g} is given twice. Remove one row.")
        elif years is not None and rate is not None:
            points[years] = rate
    if (highest := max((rate or 0.0 for rate in rates), default=0.0)) > _SUSPECT_RATE:
        log.warn(
            f"{table.place(rates.index(highest), 'rate')}: the rate is {highest:.0%} a year. "
            f"If {highest:g}% is meant, add the per cent sign."
        )
    return tuple(
        CurvePoints(currency, tuple(sorted(points)), tuple(map(points.__getitem__, sorted(points))))
        for currency, points in curves.items()
    )


def _maturity(years: float) -> float:
    if not 0 < years <= _LONGEST:
        raise ValueError(f"{years:g} is out of range. Give years above 0, up to {_LONGEST}.")
    return years

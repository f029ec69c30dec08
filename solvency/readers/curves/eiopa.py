"""EIOPA's monthly workbook of risk-free term structures."""

import datetime
import re

from solvency.market.curves.curve import Curve, Extrapolation
from solvency.market.curves.curve_set import CurveSet, currency_of_code
from solvency.readers.cells.numbers import Bounds, from_per_cent
from solvency.readers.cells.table import InputTable
from solvency.readers.files.grid import Cell, Grid, Log, is_blank, name_key, text_of
from solvency.readers.files.opening import InputFile, refusal

_BASIC, _ADJUSTED = "RFR_spot_no_VA", "RFR_spot_with_VA"
_CODE = re.compile(r"([A-Z]{2,3})_(\d\d?)_(\d\d?)_(\d{4})_\w+_LLP_.*")
_PARAMETERS = {
    "LLP": Bounds(1, 150),
    "UFR": Bounds(0.5, 20),  # in per cent
    "alpha": Bounds(0.01, 5),
    "Convergence": Bounds(1, 150),
}
_SPOT = Bounds(-0.1, 1, is_rate=True)
_REMEDY = "Download the workbook again from EIOPA."


def is_eiopa(book: InputFile) -> bool:
    return any(_sheet(book, name) for name in (_BASIC, _ADJUSTED))


def eiopa_curves(book: InputFile) -> CurveSet:
    """The published spot rates of every currency, without and with the volatility adjustment."""
    basic_sheet, adjusted_sheet = _sheet(book, _BASIC), _sheet(book, _ADJUSTED)
    if basic_sheet is None:
        message = f"There is no sheet {_BASIC}. Use EIOPA's file that ends in Term_Structures.xlsx."
        raise refusal(book.source, message)
    log = Log()
    dates: set[datetime.date] = set()
    basic = _curves(book.grid(basic_sheet), dates, log)
    adjusted = _curves(book.grid(adjusted_sheet), dates, log) if adjusted_sheet else {}
    if len(dates) > 1:
        log.refuse("", f"The curves are of several dates, {min(dates)} to {max(dates)}. {_REMEDY}")
    log.raise_problems(book.source)
    date = dates.pop()
    return CurveSet(f"EIOPA's curves of {date.day} {date:%B %Y}", date, basic, adjusted)


def _sheet(book: InputFile, name: str) -> str | None:
    return next((sheet for sheet in book.sheets if name_key(sheet) == name_key(name)), None)


def _code(cell: Cell) -> tuple[str, datetime.date] | None:
    """The country and date in a column's code. The workbook's title can be a month behind."""
    match = _CODE.fullmatch(text_of(cell))
    try:
        return (match[1], datetime.date(*map(int, match.group(4, 3, 2)))) if match else None
    except ValueError:
        return None


def _curves(grid: Grid, dates: set[datetime.date], log: Log) -> dict[str, Curve]:
    """One sheet's curves. Adds the dates that they bear to `dates`."""
    header = next((row for row, cells in enumerate(grid.rows) if any(map(_code, cells))), 0)
    cells = grid.rows[header] if grid.rows else []
    codes = {column: code for column, cell in enumerate(cells) if (code := _code(cell))}
    dates.update(date for _, date in codes.values())
    columns = {
        currency: column
        for column, code in codes.items()
        if (currency := currency_of_code(*code)) is not None
    }
    if not columns:
        log.refuse(grid.name, f"No column has a code such as EUR_31_12_2025_SWP_LLP_20. {_REMEDY}")
        return {}

    side = max(min(codes) - 1, 0)  # holds the parameters' names, then the maturities
    below = range(header + 1, len(grid.rows))
    rows = [row for row in below if text_of(grid.cell(row, side)).isdecimal()]
    labels = {name_key(grid.cell(row, side)): row for row in below}
    years = [float(text_of(grid.cell(row, side))) for row in rows]
    is_whole = years and years == list(range(1, len(years) + 1))
    if not is_whole or any(name_key(name) not in labels for name in _PARAMETERS):
        log.refuse(grid.name, f"Rows of parameters or maturities are missing. {_REMEDY}")
        return {}

    spots = InputTable(grid, columns, rows, log)
    curves = {}
    for currency, column in columns.items():
        if all(is_blank(cell) or cell == "n/a" for cell in spots.cells(currency)):
            continue
        rates = spots.numbers(currency, _SPOT)
        spots.require(currency, rates, _REMEDY)
        extrapolation = _extrapolation(grid, column, labels, log)
        if extrapolation and spots.is_sound:
            published = [rate for rate in rates if rate is not None]
            curves[currency] = Curve.from_spots(years, published, extrapolation)
    return curves


def _extrapolation(
    grid: Grid, column: int, labels: dict[str, int], log: Log
) -> Extrapolation | None:
    values = []
    for name, bounds in _PARAMETERS.items():
        table = InputTable(grid, {name: column}, [labels[name_key(name)]], log)
        (value,) = table.numbers(name, bounds)
        table.require(name, [value], _REMEDY)
        if value is None:
            return None
        values.append(value)
    last_liquid_point, ufr, alpha, convergence_years = values
    return Extrapolation(last_liquid_point, from_per_cent(ufr), alpha, convergence_years)

"""Curves rebuilt from the figures that ship with the package, for inputs that bring none."""

import csv
import datetime
from collections.abc import Iterator, Mapping
from functools import cache
from importlib.resources import files

import numpy as np

from solvency.market.curves.curve import Curve
from solvency.market.curves.curve_set import CurveSet
from solvency.market.curves.smith_wilson import smith_wilson

FIGURES = "shipped_curves.csv"
_ULTIMATE_RATES = "ultimate_rates.csv"
BASIS_POINT = 1e-4

_Row = Mapping[str, str]


def shipped_curves(date: datetime.date | None) -> CurveSet:
    """The shipped curves nearest to `date` (the earlier of two as near); the latest for None."""
    dates = sorted(_figures())
    return _curves_of(dates[-1] if date is None else min(dates, key=lambda day: abs(day - date)))


def ultimate_rate(currency: str, year: int) -> float | None:
    """EIOPA's ultimate forward rate of that year; None where none is shipped."""
    rates = (row.get(str(year)) for row in _rows(_ULTIMATE_RATES) if row["currency"] == currency)
    return next(map(float, filter(None, rates)), None)


class _LazyCurves(Mapping[str, Curve]):
    """Fits each currency's curve when it is first asked for."""

    def __init__(self, rows: Mapping[str, _Row], *, adjusted: bool) -> None:
        self._rows = {name: row for name, row in rows.items() if row["va"] or not adjusted}
        self._adjusted = adjusted
        self._fitted: dict[str, Curve] = {}

    def __getitem__(self, currency: str) -> Curve:
        if currency not in self._fitted:
            self._fitted.setdefault(currency, _fit(self._rows[currency], self._adjusted))
        return self._fitted[currency]

    def __contains__(self, currency: object) -> bool:
        return currency in self._rows

    def __iter__(self) -> Iterator[str]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)


def _fit(row: _Row, adjusted: bool) -> Curve:
    rates = np.array(row["rates"].split(), np.float64) + (float(row["va"]) if adjusted else 0.0)
    return smith_wilson(
        np.arange(1.0, rates.size + 1),
        rates * BASIS_POINT,
        float(row["ufr"]),
        alpha=float(row["va_alpha" if adjusted else "alpha"]),
        convergence_years=float(row["convergence_years"]),
    )


@cache
def _curves_of(date: datetime.date) -> CurveSet:
    rows = _figures()[date]
    return CurveSet(
        source=f"curves rebuilt from EIOPA's figures of {date.day} {date:%B %Y}",
        date=date,
        basic=_LazyCurves(rows, adjusted=False),
        adjusted=_LazyCurves(rows, adjusted=True),
    )


@cache
def _rows(name: str) -> list[_Row]:
    lines = files("solvency.market.curves").joinpath(name).read_text(encoding="utf-8").splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))


@cache
def _figures() -> dict[datetime.date, dict[str, _Row]]:
    figures: dict[datetime.date, dict[str, _Row]] = {}
    for row in _rows(FIGURES):
        figures.setdefault(datetime.date.fromisoformat(row["date"]), {})[row["currency"]] = row
    return figures

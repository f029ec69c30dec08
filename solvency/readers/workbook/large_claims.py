"""The `Large claims` sheet: for each line, a law of its claims or a list of past ones."""

import datetime
import math
from collections.abc import Mapping, Sequence

from solvency.inputs.claims import LargeClaims
from solvency.inputs.lines import Line
from solvency.readers.cells.numbers import NOT_NEGATIVE, POSITIVE, Bounds, amount_text, number
from solvency.readers.cells.table import InputTable
from solvency.readers.cells.total_rows import without_totals
from solvency.readers.cells.vocabulary import Names, parse_line
from solvency.readers.files.grid import Cell, Grid, Log, shown
from solvency.readers.workbook.optional_tables import UNLIMITED, optional_table, with_words

_INDEX, _DEVIATION = "tail index", "standard deviation"
_TERMS = {
    "frequency": Bounds(1e-9, 999),
    "threshold": POSITIVE,
    _INDEX: Bounds(0.1, 50),
    "maximum": POSITIVE,
    "mean": POSITIVE,
    _DEVIATION: POSITIVE,
}
_PARETO, _LOGNORMAL = ("threshold", _INDEX), ("mean", _DEVIATION)
_BESIDE_HISTORY = ("threshold", "maximum")
_COLUMNS = Names(
    ("line", *_TERMS, "year", "amount", "claim"),
    {
        "line": "line of business; LoB",
        "frequency": "annual frequency; claims a year; claims per year; lambda",
        _INDEX: "alpha; Pareto alpha; shape",
        "maximum": "max; cap; maximum claim; maximum loss",
        "mean": "average; mean claim",
        _DEVIATION: "SD; std dev; stdev; deviation",
        "year": "accident year; loss year; date; date of loss",
        "amount": "loss; gross amount; gross loss; claim amount; incurred",
        "claim": "claim id; claim number; id",  # the user's own label
    },
)
_LONGEST_HISTORY = 100  # years

_Columns = Mapping[str, Sequence[float | None]]


def read_large_claims(grid: Grid, log: Log) -> tuple[LargeClaims, ...]:
    table = optional_table(grid, _COLUMNS, ("line",), log)
    if table is None:
        return ()
    table = without_totals(table, ["line"], {"amount": NOT_NEGATIVE})
    lines = table.parsed("line", _line)
    table.require("line", lines, 'Give the line of business, such as "motor liability".')
    terms = {
        name: with_words(table, name, bounds, UNLIMITED if name == "maximum" else {})
        for name, bounds in _TERMS.items()
    }
    years = table.parsed("year", _year)
    amounts = table.numbers("amount", NOT_NEGATIVE, dash_is_nil=True)
    rows: dict[Line, list[int]] = {}
    for index, line in enumerate(lines):
        if years[index] is None and amounts[index] is not None:
            table.refuse(index, "year", "year is missing. Give the year in which the claim arose.")
        if line:
            rows.setdefault(line, []).append(index)
    if not table.is_sound:
        return ()
    _refuse_repeated_claims(table, lines, amounts)
    found = []
    for line, indices in rows.items():
        places = _places_of_terms(table, indices, terms)
        given = {name: terms[name][index] or 0.0 for name, index in places.items()}
        past = {i: (year, amounts[i] or 0.0) for i in indices if (year := years[i]) is not None}
        if past:
            _check_history(table, past, given, places)
        else:
            _check_law(table, indices[0], given, places)
        values = (None if given.get(name) == math.inf else given.get(name) for name in _TERMS)
        frequency, threshold, tail_index, maximum, mean, deviation = values
        law = frequency, threshold, tail_index, maximum, mean, deviation
        found.append(LargeClaims(line, *law, tuple(past.values()), table.place(indices[0], "line")))
    return tuple(found)


def _line(cell: Cell) -> Line:
    line = parse_line(cell)
    if line.is_life:
        raise ValueError(f"{shown(cell)} is life business. Give non-life and health claims only.")
    return line


def _year(cell: Cell) -> int:
    if isinstance(cell, datetime.date):
        return cell.year
    year = number(cell)
    if not (year.is_integer() and 0 <= year <= 2200):
        raise ValueError(f"{shown(cell)} is not a year. Give one such as 2024.")
    return int(year)


def _refuse_repeated_claims(
    table: InputTable, lines: Sequence[Line | None], amounts: Sequence[float | None]
) -> None:
    firsts: dict[tuple[object, ...], int] = {}
    rows = zip(table.texts("claim"), lines, table.cells("year"), amounts, strict=True)
    for index, row in enumerate(rows):
        if row[0] and row[-1] and (first := firsts.setdefault(row, index)) != index:
            message = f"is already given in {table.place(first, 'claim')}. Give it in one row."
            table.refuse(index, "claim", f"claim {shown(row[0])} {message}")


def _places_of_terms(table: InputTable, indices: Sequence[int], terms: _Columns) -> dict[str, int]:
    """The row that gives each term. A threshold or maximum may be repeated beside each claim."""
    places: dict[str, int] = {}
    for name, column in terms.items():
        for index in (each for each in indices if column[each] is not None):
            first = places.setdefault(name, index)
            if first != index and (name not in _BESIDE_HISTORY or column[index] != column[first]):
                message = f"is already given in {table.place(first, name)}. A line has one law."
                table.refuse(index, name, f"{name} {message}")
    return places


def _check_history(
    table: InputTable,
    past: Mapping[int, tuple[int, float]],
    given: Mapping[str, float],
    places: Mapping[str, int],
) -> None:
    first, last = (pick(past, key=past.__getitem__) for pick in (min, max))
    for name in (each for each in given if each not in _BESIDE_HISTORY):
        cause = f"is fitted to the line's past claims, as in {table.place(first, 'year')}."
        table.refuse(places[name], name, f"the law {cause} Give those or a {name}, not both.")
    if past[last][0] - past[first][0] > _LONGEST_HISTORY:
        cause = f"is over {_LONGEST_HISTORY} years before {table.place(last, 'year')}."
        table.refuse(first, "year", f"year {past[first][0]} {cause} Write each year in full.")
    for index, (_, amount) in past.items():
        if amount > given.get("maximum", math.inf):
            cause = f"is above the maximum in {table.place(places['maximum'], 'maximum')}."
            table.refuse(index, "amount", f"amount {amount_text(amount)} {cause} Mend one of them.")
    _check_maximum(table, given, places)


def _check_law(
    table: InputTable, index: int, given: Mapping[str, float], places: Mapping[str, int]
) -> None:
    is_lognormal = not given.keys().isdisjoint(_LOGNORMAL)
    if is_lognormal and (mixed := [name for name in _PARETO if name in given]):
        remedy = "Give a threshold and a tail index, or a mean and a standard deviation."
        table.refuse(places[mixed[0]], mixed[0], f"{mixed[0]} belongs to a Pareto law. {remedy}")
        return
    remedy = (
        "Give a frequency with a threshold and a tail index, or with a mean and a standard "
        "deviation; or list past claims by year and amount."
    )
    for name in ("frequency", *(_LOGNORMAL if is_lognormal else _PARETO)):
        if name not in given:
            table.refuse(index, name, f"{name} is missing. {remedy}")
    if given.get(_INDEX, math.inf) <= 1 and given.get("maximum", math.inf) == math.inf:
        table.refuse(
            places[_INDEX],
            _INDEX,
            f"{_INDEX} {given[_INDEX]:g} gives claims an infinite mean. Give a maximum, or "
            "Pareto's alpha above 1. For a shape ξ, alpha is 1/ξ.",
        )
    _check_maximum(table, given, places)


def _check_maximum(
    table: InputTable, given: Mapping[str, float], places: Mapping[str, int]
) -> None:
    for name in ("threshold", "mean"):
        if given.get("maximum", math.inf) <= given.get(name, 0.0):
            message = f"maximum is not above the {name}. Give the most that one claim can cost."
            table.refuse(places["maximum"], "maximum", message)

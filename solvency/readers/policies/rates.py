"""The `Mortality` and `Lapses` sheets."""

from collections.abc import Sequence

import numpy as np

from solvency.arrays import grouped
from solvency.inputs.policies import (
    OLDEST,
    PRODUCTS,
    SEXES,
    DeathRate,
    LapseRate,
    Lapses,
    Mortality,
)
from solvency.readers.cells.layout import find_table
from solvency.readers.cells.numbers import Bounds, number
from solvency.readers.cells.table import InputTable
from solvency.readers.cells.vocabulary import Names
from solvency.readers.files.grid import Cell, Grid, Log, shown, text_of
from solvency.readers.policies.names import parse_product, parse_sex

_YEAR = "policy year"
_MORTALITY = Names(
    ("age", "rate", "sex", _YEAR, "improvement"),
    {
        "age": "attained age",
        "rate": "qx; q; death rate; mortality rate",
        "sex": "gender",
        _YEAR: "duration",
        "improvement": "improvement rate; mortality improvement",
    },
)
_LAPSES = Names((_YEAR, "rate", "product"), {_YEAR: "year; duration", "rate": "lapse rate"})
_IMPROVEMENT = Bounds(-0.1, 0.1, is_rate=True)
_LONGEST_SELECTION = 30  # policy years
_DOUBTED_MULTIPLE, _DOUBTED_LAPSES = 25, 0.5


def read_mortality(grid: Grid, log: Log) -> tuple[Mortality, list[str]] | None:
    """With the cell of each sex's last rate. None where there are no rows, or one is refused."""
    table = find_table(grid, _MORTALITY, ("age", "rate"), log)
    if not table:
        return None
    problems = len(log.problems)
    ages = table.parsed("age", lambda cell: _whole(cell, OLDEST))
    table.require("age", ages, "Give it in whole years.")
    rates, sexes = _rates(table), table.parsed("sex", parse_sex)
    years = _policy_years(table, _LONGEST_SELECTION)
    improvements = table.numbers("improvement", _IMPROVEMENT)
    if len(log.problems) > problems:
        return None
    rows = tuple(
        DeathRate(age or 0, rate, SEXES[sex or 0], year, improvement)
        for age, rate, sex, year, improvement in zip(
            ages, rates, sexes, years, improvements, strict=True
        )
    )
    _refuse_repeats(table, "age", [(row.age, row.sex, row.policy_year) for row in rows])
    _doubt_scale(table, rows)
    found = _laid_out(table, rows)
    return None if len(log.problems) > problems else found


def _laid_out(table: InputTable, rows: tuple[DeathRate, ...]) -> tuple[Mortality, list[str]]:
    select = max(row.policy_year or 0 for row in rows) + any(not row.policy_year for row in rows)
    cells = np.zeros((len(SEXES), select, OLDEST + 1), np.intp)  # the row that serves each
    youngest, oldest = np.full((2, len(SEXES)), -1)
    by_sex = grouped(range(len(rows)), lambda index: rows[index].sex)
    borrowed = set()
    for code, sex in enumerate(SEXES):
        by_age: dict[int, dict[int, int]] = {}
        for index in (*by_sex.get("", ()), *by_sex.get(sex, ())):  # a sex's own rows win
            by_age.setdefault(rows[index].age, {})[(rows[index].policy_year or select) - 1] = index
        if not by_age:
            continue
        first, last = youngest[code], oldest[code] = min(by_age), max(by_age)
        for age, given in sorted(by_age.items()):
            if age > first and age - 1 not in by_age:
                message = f"age {age} has no age {age - 1} before it. Give a rate for every age."
                table.refuse(min(given.values()), "age", message)
            for year in range(select):
                serving = min((each for each in given if each >= year), default=max(given))
                cells[code, year, age] = given[serving]
            if len(given) < select and rows[given[max(given)]].rate < 1:
                borrowed.add(min(given.values()))
        if rows[cells[code, -1, last]].rate == 1:
            cells[code, :, last] = cells[code, -1, last]
        cells[code] = cells[code][:, np.clip(np.arange(OLDEST + 1), first, last)]
    if borrowed:
        table.log.assume(
            f"{table.places(sorted(borrowed), 'age')}: a policy year with no death rate at this "
            "age takes that of the next year given, or else of the last."
        )
    rates = np.array([row.rate for row in rows])[cells]
    improvements = np.array([row.improvement or 0.0 for row in rows])[cells]
    ends = [table.place(int(index), "rate") for index in cells[:, -1, -1]]
    return Mortality(rows, rates, improvements, youngest, oldest), ends


def _doubt_scale(table: InputTable, rows: Sequence[DeathRate]) -> None:
    """At young ages, rates in per cent or per mille are below 1 too."""
    # Only a yardstick: Makeham's law at about the level of European populations.
    multiples = [row.rate / (0.0003 + 0.00003 * np.exp(0.09 * row.age)) for row in rows]
    if np.median(multiples) > _DOUBTED_MULTIPLE:
        high = [index for index, each in enumerate(multiples) if each > _DOUBTED_MULTIPLE]
        first = rows[high[0]]
        table.log.warn(
            f"{table.places(high, 'rate')}: rate {first.rate:g} means that {first.rate:.1%} die "
            f"at age {first.age}, far more than in any population. If the table is in per mille "
            "or per cent, divide it by 1,000 or 100."
        )


def read_lapses(grid: Grid, log: Log) -> Lapses:
    none = Lapses((), np.zeros((len(PRODUCTS), 1)))
    table = find_table(grid, _LAPSES, (_YEAR, "rate"), log)
    if not table:
        return none
    problems = len(log.problems)
    years, rates = _policy_years(table, OLDEST), _rates(table)
    table.require(_YEAR, years, "Give 1 for the first year. The last one serves all later years.")
    products = table.parsed("product", _lapsing_product)
    if len(log.problems) > problems:
        return none
    rows = tuple(
        LapseRate(year or 1, rate, product or "")
        for year, rate, product in zip(years, rates, products, strict=True)
    )
    _refuse_repeats(table, _YEAR, [(row.policy_year, row.product) for row in rows])
    if high := [index for index, rate in enumerate(rates) if rate > _DOUBTED_LAPSES]:
        log.warn(
            f"{table.places(high, 'rate')}: {rates[high[0]]:.0%} of the policies lapse in a year. "
            f"If {rates[high[0]]:g}% is meant, add the per cent sign."
        )
    by_year = np.zeros((len(PRODUCTS), max(row.policy_year for row in rows)))
    order = sorted(range(len(rows)), key=lambda index: rows[index].policy_year)
    by_product = grouped(order, lambda index: rows[index].product)
    for code, product in enumerate(PRODUCTS):
        own = by_product.get(product.name) or by_product.get("", []) if product.can_lapse else []
        if own and (first := rows[own[0]].policy_year) > 1:
            table.refuse(own[0], _YEAR, f"the rates start in {_YEAR} {first}. Give one for year 1.")
        for index in own:
            by_year[code, rows[index].policy_year - 1 :] = rows[index].rate
    return Lapses(rows, by_year)


def _lapsing_product(cell: Cell) -> str:
    product = PRODUCTS[parse_product(cell)]
    if not product.can_lapse:
        raise ValueError(f"{shown(cell)} cannot lapse. Remove the row.")
    return product.name


def _rates(table: InputTable) -> list[float]:
    most = 1 if "%" in table.heading("rate") else 1000
    rates = table.numbers("rate", Bounds(0, most, is_rate=True))
    table.require("rate", rates, "Give the yearly probability, or remove the row.")
    found = [rate or 0.0 for rate in rates]
    if high := [index for index, rate in enumerate(found) if rate > 1]:
        table.log.refuse(
            table.places(high, "rate"),
            f"rate {found[high[0]]:g} is above 1, so it is no probability. Divide the whole "
            "column by 1,000 if it is in per mille, or by 100 if it is in per cent.",
        )
    return found


def _policy_years(table: InputTable, most: int) -> list[int | None]:
    """From 1, even where the sheet counts from 0."""
    years = table.parsed(
        _YEAR, lambda cell: None if text_of(cell).lower() == "ultimate" else _whole(cell, most)
    )
    if 0 not in years:
        return years
    table.log.assume(
        f"{table.place(years.index(0), _YEAR)}: the policy years start at 0, so they are taken to "
        "be completed years, and 1 is a policy's second year."
    )
    return [None if year is None else year + 1 for year in years]


def _whole(cell: Cell, most: int) -> int:
    value = number(cell, Bounds(0, most))
    if not value.is_integer():
        raise ValueError(f"{shown(cell)} is not a whole number of years. Give one.")
    return int(value)


def _refuse_repeats(table: InputTable, name: str, keys: Sequence[tuple[object, ...]]) -> None:
    firsts: dict[tuple[object, ...], int] = {}
    if again := [index for index, key in enumerate(keys) if firsts.setdefault(key, index) != index]:
        first = table.place(firsts[keys[again[0]]], name)
        message = f"{name} already has a rate in the row of {first}. Give each rate once."
        table.log.refuse(table.places(again, name), message)

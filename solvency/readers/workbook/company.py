"""The `Company` sheet, and the options that stand in for it."""

import dataclasses
from collections.abc import Callable
from functools import partial
from typing import Any

from solvency.inputs.sheet import Company
from solvency.readers.cells import numbers
from solvency.readers.cells.layout import find_header, is_note
from solvency.readers.cells.numbers import Bounds, number
from solvency.readers.cells.table import InputTable
from solvency.readers.cells.values import parse_date, parse_unit, parse_yes_or_no
from solvency.readers.cells.vocabulary import Names, parse_currency
from solvency.readers.files.grid import Cell, Grid, Log, is_blank, shown, text_of

FORMAT = 1


def _format(cell: Cell) -> int:
    version = number(cell, Bounds(1, 1e6))
    if version > FORMAT:
        raise ValueError(
            f"{version:g} is later than format {FORMAT}, the latest that this version of solvency "
            "reads. Upgrade solvency."
        )
    return FORMAT


_PARSERS: dict[str, Callable[[Cell], object]] = {
    "name": text_of,
    "date": parse_date,
    "currency": parse_currency,
    "unit": parse_unit,
    "mcr floor": partial(number, bounds=numbers.NOT_NEGATIVE),
    "tax rate": partial(number, bounds=Bounds(0, 0.7, is_rate=True)),
    # The wider of the corridors in Art. 106(3) of the Directive, before and from 2027.
    "symmetric adjustment": partial(number, bounds=Bounds(-0.13, 0.13, is_rate=True)),
    "volatility adjustment": parse_yes_or_no,
    "book values": parse_yes_or_no,
    "format": _format,
}
_FIELDS = Names(
    _PARSERS,
    {
        "name": "company; company name",
        "date": "valuation date; reporting date",
        "currency": "reporting currency",
        "volatility adjustment": "VA",
    },
)
_COLUMNS = Names(("field", "value"), {"field": "key; item"})
_OPTIONS = {"volatility_adjustment": "--va"}
# The amounts were typed in these, so an option that differs could only mislabel them.
_FIXED_BY_AMOUNTS = ("currency", "unit")


def read_company(grid: Grid, stated: Company, log: Log) -> Company:
    """What the sheet says, with `stated` filling its blanks."""
    values: dict[str, Any] = {}
    places: dict[str, str] = {}
    for name, table in _fields(grid, log).items():
        attribute = name.replace(" ", "_")
        parse = partial(parse_date, epoch=grid.epoch) if name == "date" else _PARSERS[name]
        (values[attribute],) = table.parsed(name, parse)
        places[attribute] = table.place(0, name)
    values.pop("format", None)
    for attribute, given in dataclasses.asdict(stated).items():
        if given is not None:
            if values.get(attribute) not in (None, given):
                _note_conflict(attribute, given, values[attribute], places[attribute], log)
            values[attribute] = given
    return Company(**values)


def _note_conflict(attribute: str, given: object, found: object, place: str, log: Log) -> None:
    option = _OPTIONS.get(attribute, f"--{attribute.replace('_', '-')}")
    conflict = f"{attribute.replace('_', ' ')} is {_said(found)}, but {option} says {_said(given)}."
    if attribute in _FIXED_BY_AMOUNTS:
        remedy = f"Amounts are not converted: leave out {option}, or mend the cell."
        log.refuse(place, f"{conflict} {remedy}")
    else:
        log.warn(f"{place}: {conflict} The option was followed.")


def _said(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:g}" if isinstance(value, float) else shown(str(value))


def _value_column(grid: Grid, header: int | None, filled: list[tuple[int, int]]) -> int:
    """The one headed so, or else the first in which any field has something."""
    headings = [] if header is None else list(map(_COLUMNS.find, grid.rows[header]))
    if "value" in headings:
        return headings.index("value")
    beside = (
        at
        for row, column in filled
        if _FIELDS.find(grid.cell(row, column))
        for at, cell in enumerate(grid.rows[row])
        if at > column and not is_blank(cell)
    )
    return min(beside, default=0)


def _fields(grid: Grid, log: Log) -> dict[str, InputTable]:
    """Each field as a table of one cell. The sheet needs no headings."""
    header = find_header(grid, _COLUMNS, ("field", "value"))
    filled = [
        (row, columns[0])
        for row, cells in enumerate(grid.rows)
        if (header is None or row > header)
        and (columns := [column for column, cell in enumerate(cells) if not is_blank(cell)])
    ]
    values = _value_column(grid, header, filled)
    fields: dict[str, InputTable] = {}
    for row, column in filled:
        cell, place = grid.cell(row, column), grid.place(row, column)
        name = _FIELDS.find(cell)
        if name in fields:
            log.refuse(place, f'field "{name}" is given twice. Remove one of the rows.')
        elif name and all(_FIELDS.find(grid.cell(row, column + step)) for step in (1, 2)):
            log.refuse(
                place, "The fields run across. List them down, each with its value beside it."
            )
        elif name:
            fields[name] = InputTable(grid, {name: max(values, column + 1)}, [row], log)
        elif not is_note(cell):
            log.warn(
                f"{place}: field {shown(cell)} is unknown and was not read.{_FIELDS.hint(cell)}"
            )
    return fields

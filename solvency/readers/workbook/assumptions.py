"""Assumptions from a TOML file, a nested mapping or the `Assumptions` sheet.

Keys are not judged here.
"""

import re
import tomllib
from collections.abc import Iterator, Mapping

from solvency.inputs.sheet import Setting
from solvency.problems import InputError, Problem
from solvency.readers.cells import numbers
from solvency.readers.cells.layout import find_table
from solvency.readers.cells.vocabulary import Names
from solvency.readers.files.grid import Cell, Grid, Log, is_blank, shown, text_of
from solvency.readers.files.opening import File, file_of, read_bytes, refusal, source_of
from solvency.readers.files.text_files import decode

_COLUMNS = Names(("key", "value"), {"key": "assumption; setting"})
_SLIPS = {
    r"=.*\d\s*%": "Write a per cent as a decimal: 0.2 for 20%.",
    r"=\s*-?\d+,\d": "Write numbers with a decimal point, as in 0.2.",
    r"=\s*[A-Za-z]": 'Put text in quotation marks, as in "text".',
}


def read_settings(path: File) -> tuple[Setting, ...]:
    """One setting for each key in a TOML file. Raises InputError."""
    source, data = source_of(file_of(path)), read_bytes(file_of(path))
    try:
        text = re.sub(r"\r\n?", "\n", decode(data)[0])
    except ValueError as error:
        message = f"{error} It must be a TOML file of lines such as key = value."
        raise refusal(source, message) from None
    try:
        return settings_of(tomllib.loads(text), source)
    except tomllib.TOMLDecodeError as error:
        raise InputError(source, [_syntax_problem(str(error), text)]) from None


def _syntax_problem(error: str, text: str) -> Problem:
    cause, _, where = error.partition(" (at ")
    lines = text.rstrip("\n").split("\n")
    match = re.match(r"line (\d+)", where)
    number = min(int(match[1]), len(lines)) if match else len(lines)
    line = lines[number - 1]
    remedy = next(
        (remedy for slip, remedy in _SLIPS.items() if re.search(slip, line)),
        "Write each line as key = value or [section], and each of them once.",
    )
    return Problem(f"line {number}", f"{shown(line)} is not valid TOML: {cause}. {remedy}")


def settings_of(mapping: Mapping[str, object], source: str) -> tuple[Setting, ...]:
    """One setting for each leaf. A list is one leaf, and a dotted key stands for nested ones."""
    return tuple(
        Setting(key, value, f"{source}: {'.'.join(key)}") for key, value in _leaves(mapping, ())
    )


def _leaves(value: object, key: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], object]]:
    if isinstance(value, Mapping):
        for name, inner in value.items():
            yield from _leaves(inner, (*key, *str(name).split(".")))
    else:
        yield key, value


def read_assumptions_sheet(grid: Grid, log: Log) -> tuple[Setting, ...]:
    table = find_table(grid, _COLUMNS, ("key", "value"), log)
    if table is None:
        return ()
    mark = numbers.evident_mark(table.typed("value"))
    keys = table.parsed("key", _key)
    values = table.parsed("value", lambda cell: _value(cell, mark), is_blank)
    table.require("key", keys, "Give one such as drivers.equity.volatility.")
    table.require("value", values, "Give it, or remove the row to keep the default.")
    settings: dict[tuple[str, ...], Setting] = {}
    for index, (key, value) in enumerate(zip(keys, values, strict=True)):
        if key in settings:
            message = f"key is already set in {settings[key].place}. Remove one of the rows."
            table.refuse(index, "key", message)
        elif key is not None:
            settings[key] = Setting(key, value, table.place(index, "key"))
    return tuple(settings.values())


def _key(cell: Cell) -> tuple[str, ...]:
    parts = tuple(part.strip() for part in text_of(cell).split("."))
    if not all(parts):
        raise ValueError(
            f"{shown(cell)} has a stray dot. Write it as in drivers.equity.volatility."
        )
    return parts


def _value(cell: Cell, mark: str | None) -> object:
    if isinstance(cell, str) and not numbers.readings(cell):
        return {"true": True, "false": False}.get(text_of(cell).lower(), text_of(cell))
    value = numbers.number(cell, numbers.ANY_RATE, mark)
    return int(value) if value.is_integer() else value  # a sheet has no integers of its own

"""Lays amounts out on the rows and columns of an official template."""

import csv
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from importlib.resources import files
from itertools import groupby
from typing import NamedTuple

from solvency.law.rulebook import REVISED
from solvency.reporting.document.content import At, Cell, Column, ExcelFormula, Row, Table, value_of
from solvency.reporting.document.formats import RATIO, Format, Money
from solvency.reporting.document.text import capitalised

Key = tuple[str, str]  # a row code and a column code

_FIRST = 2  # the first column of amounts
_PAGE, _AMOUNTS, _NARROWEST, _WIDEST, _CODE = 170, 96, 16, 42, 13  # mm
_MOST_COLUMNS = 7  # of amounts across the page
_RATIOS = (("S.23.01.01", "R0620"), ("S.23.01.01", "R0640"))
# This deduction has only a total, and comes out of unrestricted tier 1.
_STANDS_IN = {("R0220", "C0020"): ("R0220", "C0010")}


class Linked(NamedTuple):
    """An amount with a formula that the template's sum rules do not give."""

    value: float | None
    expression: str
    keys: tuple[Key, ...]


Amounts = Mapping[Key, float | Linked]


class Filled(NamedTuple):
    code: str
    title: str
    amounts: Amounts  # a cell that is left out stays blank, unless it is a sum of others
    notes: tuple[str, ...] = ()


class _TemplateLine(NamedTuple):
    """A row or a column of a template."""

    template: str
    part: str
    code: str
    label: str
    indent: str
    columns: str  # a row's open cells
    sum: str  # "R0010 + R0030 - R0220"
    only: str  # a rulebook, or "if used"
    label_2027: str
    short: str  # our own heading for the page, where the label is too long


class _TemplatePart(NamedTuple):
    title: str
    columns: list[_TemplateLine]
    rows: list[_TemplateLine]


def tables(filled: Filled, rules: str, money: Money) -> list[Table]:
    """One worksheet with all the template's parts, and each part for the page."""
    parts = _parts(filled, rules)
    format = replace(money.format, zero="–")
    lead = (Column("label", "Item", 70), Column("code", "Row", 8))
    rows: list[Row] = []
    places: dict[Key, At] = {}
    for part in parts:
        # The sheet's frozen header stands over every part, so each has its own headings.
        rows += [Row(("",), "derived")] if rows else []
        rows.append(Row((part.title, None, *(each.label for each in part.columns)), "columns"))
        rows.append(Row((None, None, *(each.code for each in part.columns)), "columns"))
        for entry in part.rows:
            for number, column in enumerate(part.columns, _FIRST):
                if column.code in entry.columns:
                    places[entry.code, column.code] = At(len(rows), number)
            rows.append(Row(()))
    cells, shown = _Cells(filled.amounts, parts, places), []
    for part in parts:
        own = [cells.row(entry, part) for entry in part.rows]
        for entry, row in zip(part.rows, own, strict=True):
            rows[places[entry.code, entry.columns[:5]].row] = row
        brief = [
            row._replace(cells=(entry.short or row.cells[0], *row.cells[1:]))
            for entry, row in zip(part.rows, own, strict=True)
        ]
        if brief := without_nil(brief):
            for number, kept in enumerate(_column_groups(part, brief)):
                title = f"{filled.code} {part.title}{', continued' * bool(number)}"
                shown.append(_printed(title, kept, brief, money.label, format))
    if shown:
        shown[-1] = replace(shown[-1], notes=filled.notes)
    widest = max(len(part.columns) for part in parts)
    columns = [Column(str(number), "", 20, format) for number in range(widest)]
    title = f"{filled.code} {filled.title}"
    whole = Table(title, money.label, (*lead, *columns), rows, filled.notes, filled.code, False)
    return [*shown, whole]


def _column_groups(part: _TemplatePart, rows: list[Row]) -> list[dict[int, _TemplateLine]]:
    """As many as fit across the page, without those that are blank throughout."""
    kept = [
        (number, column)
        for number, column in enumerate(part.columns, _FIRST)
        if any(row.cells[number] is not None for row in rows)
    ]
    size = math.ceil(len(kept) / math.ceil(len(kept) / _MOST_COLUMNS))
    return [dict(kept[start : start + size]) for start in range(0, len(kept), size)]


def _printed(
    title: str, kept: Mapping[int, _TemplateLine], rows: list[Row], unit: str, format: Format
) -> Table:
    width = min(max(_AMOUNTS / len(kept), _NARROWEST), _WIDEST)
    columns = (
        Column("label", "Item", _PAGE - _CODE - width * len(kept)),
        Column("code", "Row", _CODE),
        *(Column(c.code, c.short or c.label, width, format, code=c.code) for c in kept.values()),
    )
    rows = [row._replace(cells=tuple(row.cells[n] for n in (0, 1, *kept))) for row in rows]
    return Table(title, unit, columns, rows, dense=True)


def without_nil(rows: Sequence[Row]) -> list[Row]:
    """The rows that are worth a line on the page."""
    return [r for r in rows if r.kind == "heading" or any(map(value_of, r.cells[_FIRST:]))]


def _parts(filled: Filled, rules: str) -> list[_TemplatePart]:
    used = {row for (row, _), amount in filled.amounts.items() if amount}
    entries = [
        entry._replace(label=(rules == REVISED and entry.label_2027) or entry.label)
        for entry in _entries()
        if entry.template == filled.code
        and (entry.only in ("", rules) or (entry.only == "if used" and entry.code in used))
    ]
    parts = []
    for title, group in groupby(entries, lambda entry: entry.part):
        own = list(group)
        parts.append(
            _TemplatePart(title, *([e for e in own if e.code[0] == axis] for axis in "CR"))
        )
    return parts


class _Cells:
    """Totals become formulas, unless an amount was given without all of its parts."""

    def __init__(self, amounts: Amounts, parts: list[_TemplatePart], places: dict[Key, At]) -> None:
        self._amounts, self._places = amounts, places
        self._terms: dict[Key, list[tuple[int, Key]]] = {}
        first = {row.code: row.columns[:5] for part in reversed(parts) for row in part.rows}
        for part in parts:
            here = {row.code for row in part.rows}
            splits = {column.code: _signed(column.sum) for column in part.columns}
            for row in part.rows:
                for column in part.columns:
                    if row.sum:
                        terms = [
                            (sign, (code, column.code if code in here else first.get(code, "")))
                            for sign, code in _signed(row.sum)
                        ]
                        terms = [(sign, _STANDS_IN.get(key, key)) for sign, key in terms]
                    else:
                        terms = [(sign, (row.code, code)) for sign, code in _signed(column.sum)]
                    # A cell that is closed counts as those into which its column is split.
                    terms = [
                        (sign * own, (key[0], code))
                        for sign, key in terms
                        for own, code in (
                            [(1, key[1])] if key in places else splits.get(key[1], [])
                        )
                    ]
                    self._terms[row.code, column.code] = [t for t in terms if t[1] in places]

    def row(self, entry: _TemplateLine, part: _TemplatePart) -> Row:
        cells = [self._cell((entry.code, column.code)) for column in part.columns]
        is_total = bool(entry.sum) or any(
            isinstance(self._amounts.get((entry.code, c.code)), Linked) for c in part.columns
        )
        return Row(
            (capitalised(entry.label), entry.code, *cells),
            "strong" if is_total else "plain",
            format=RATIO if (entry.template, entry.code) in _RATIOS else None,
            indent=int(entry.indent),
        )

    def _cell(self, key: Key) -> Cell:
        if key not in self._places:
            return None
        given = self._amounts.get(key)
        if isinstance(given, Linked):
            return ExcelFormula(
                given.value, given.expression, tuple(map(self._places.__getitem__, given.keys))
            )
        terms = self._terms[key]
        values = [(sign, value_of(self._cell(each))) for sign, each in terms]
        numbers = [sign * value for sign, value in values if isinstance(value, int | float)]
        total = math.fsum(numbers)
        if not numbers or (
            given is not None and abs(total - given) > 1e-9 * sum(map(abs, numbers))
        ):
            return given
        expression = "".join(f"{'+' if s > 0 else '-'}{{{n}}}" for n, (s, _) in enumerate(terms))
        return ExcelFormula(
            total, expression.removeprefix("+"), tuple(self._places[k] for _, k in terms)
        )


def _signed(rule: str) -> list[tuple[int, str]]:
    words = ["+", *rule.split()] if rule else []
    return [(1 if s == "+" else -1, code) for s, code in zip(words[::2], words[1::2], strict=True)]


@cache
def _entries() -> list[_TemplateLine]:
    text = files(__package__).joinpath("template_cells.csv").read_text(encoding="utf-8")
    _, *rows = csv.reader(line for line in text.splitlines() if not line.startswith("#"))
    return [_TemplateLine(*row) for row in rows]

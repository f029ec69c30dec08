"""Named columns of cells, parsed a column at a time and each distinct cell once."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import suppress
from functools import cached_property
from operator import itemgetter
from typing import TypeVar, cast

from solvency.inputs.rows import Origin
from solvency.problems import counted, joined
from solvency.readers.cells import numbers
from solvency.readers.cells.numbers import AMOUNT, COMMA, POINT, Bounds
from solvency.readers.files.grid import (
    Cell,
    Grid,
    Log,
    column_letter,
    fault_in,
    is_blank,
    shown,
    text_of,
)
from solvency.readers.files.spelling import stated

T = TypeVar("T")

MOST_PROBLEMS = 50  # listed for one column; more would bury the other columns' problems
_NOT_GIVEN = numbers.DASHES | {"", "n/a", "n.a.", "na", "none", "null"}
_PLAIN_NUMBERS = re.compile(r"[-\d.\n]*", re.ASCII)
_DECIMAL_POINT = re.compile(r"\.(?!\d{3}(?:\n|$))|(?:\d{4}|(?<!\d)0)\.")


class InputTable:
    """The rows of a grid that hold data. An index counts those rows, from 0.

    Each parsing method returns one value for each row: None where the cell is blank, the column
    is absent, or the cell was refused.
    """

    def __init__(
        self, grid: Grid, columns: dict[str, int], rows: list[int], log: Log, header: int = -1
    ) -> None:
        self.grid, self.columns, self.rows, self.log = grid, columns, rows, log
        self.header = header
        self._cells: dict[str, Sequence[Cell]] = {}
        self._refused: set[tuple[int, str]] = set()
        self._problems: Counter[str] = Counter()
        self._given_mark: str | None = None
        self.in_any_currency: Collection[str] = ()  # columns of amounts in each row's own
        if grid.strays:
            places = joined([grid.place(*spot) for spot in grid.strays])
            log.warn(f"{places}: far beyond all other cells, and not read.")

    def __len__(self) -> int:
        return len(self.rows)

    @cached_property
    def origin(self) -> Origin:
        letters = {name: column_letter(column) for name, column in self.columns.items()}
        return Origin(self.grid.name, letters)

    @property
    def is_sound(self) -> bool:
        """Whether no cell was refused so far, so that checks across rows make sense."""
        return not self._refused

    def without(self, indices: Collection[int]) -> "InputTable":
        """A table of the other rows, with none of this one's refusals."""
        rows = [row for index, row in enumerate(self.rows) if index not in indices]
        return InputTable(self.grid, self.columns, rows, self.log, self.header)

    def is_refused(self, index: int, name: str) -> bool:
        return (index, name) in self._refused

    def heading(self, name: str) -> str:
        """A column's heading as typed."""
        is_there = self.header >= 0 and name in self.columns
        return text_of(self.grid.cell(self.header, self.columns[name])) if is_there else ""

    def heading_place(self, name: str) -> str:
        return self.grid.place(self.header, self.columns[name])

    def source(self, index: int) -> tuple[Origin, int]:
        """Where a row stands, and its number there."""
        return self.origin, self.rows[index] + 1

    def place(self, index: int, name: str) -> str:
        origin, row_number = self.source(index)
        return origin.cell(row_number, name)

    def places(self, indices: Sequence[int], name: str) -> str:
        """`C7 and 2 more rows`."""
        more = f" and {counted(len(indices) - 1, 'more row')}" if len(indices) > 1 else ""
        return f"{self.place(indices[0], name)}{more}"

    def refuse(self, index: int, name: str, message: str) -> None:
        """Record a cell's problem, unless it has one already."""
        if (index, name) in self._refused:
            return
        self._refused.add((index, name))
        self._problems[name] += 1
        if self._problems[name] <= MOST_PROBLEMS:
            self.log.refuse(self.place(index, name), message)
        elif self._problems[name] == MOST_PROBLEMS + 1:
            self.log.refuse(
                self.place(index, name),
                f"{name} has more problems from here down. Mend those above and run again.",
            )

    def require(self, name: str, values: Sequence[object], remedy: str) -> None:
        """Refuse the column's blanks."""
        if None in values:
            for index, value in enumerate(values):
                if value is None:
                    self.refuse(index, name, f"{name} is missing. {remedy}")

    @cached_property
    def _own_rows(self) -> list[list[Cell]]:
        return [self.grid.rows[row] for row in self.rows]

    def cells(self, name: str) -> Sequence[Cell]:
        if name not in self.columns:
            return [""] * len(self)
        if name not in self._cells:
            column = self.columns[name]
            try:
                cells = list(map(itemgetter(column), self._own_rows))
            except IndexError:
                cells = [self.grid.cell(row, column) for row in self.rows]
            if merged := self.grid.merged_numbers.get(column):
                cells = [merged.get(row, cell) for row, cell in zip(self.rows, cells, strict=True)]
            if bool in set(map(type, cells)):  # TRUE equals 1, and would be parsed as one cell
                cells = [str(cell).upper() if isinstance(cell, bool) else cell for cell in cells]
            self._cells[name] = cells
        return self._cells[name]

    def clear(self, name: str, indices: Iterable[int]) -> None:
        """Treat these cells as blank from now on."""
        cells = list(self.cells(name))
        for index in indices:
            cells[index] = ""
        self._cells[name] = cells

    def parsed(
        self, name: str, parse: Callable[[Cell], T], blank: Callable[[Cell], bool] | None = None
    ) -> list[T | None]:
        """Apply a parser that raises ValueError with the cause and the remedy."""
        if name not in self.columns:
            return [None] * len(self)
        cells, blank = self.cells(name), blank or not_given
        values: dict[Cell, T] = {}
        problems: dict[Cell, str] = {}
        for cell in dict.fromkeys(cells):
            if len(problems) > MOST_PROBLEMS:
                problems[cell] = ""  # never shown, and finding a suggestion is slow
            elif fault := fault_in(cell):
                problems[cell] = fault.message
            elif not blank(cell):
                try:
                    values[cell] = parse(cell)
                except ValueError as error:
                    problems[cell] = f"{name} {error}"
        if problems:
            for index, cell in enumerate(cells):
                if cell in problems:
                    self.refuse(index, name, problems[cell])
        return list(map(values.get, cells))

    def texts(self, name: str) -> list[str | None]:
        cells = self.cells(name)
        with suppress(TypeError):  # not all text
            whole = "|".join(cast(Sequence[str], cells))
            is_plain = whole.isprintable() and unicodedata.is_normalized("NFC", whole)
            if is_plain and not any(
                mark in f"|{whole}|" for mark in ("#", "Err:", "  ", " |", "| ")
            ):
                return [cell or None for cell in cast(Sequence[str], cells)]
        return self.parsed(name, text_of, is_blank)

    def numbers(
        self,
        name: str,
        bounds: Bounds = AMOUNT,
        *,
        dash_is_nil: bool = False,
        mark: str | None = None,
    ) -> list[float | None]:
        """Numbers within bounds. The decimal mark is decided from the column unless given."""
        if name not in self.columns:
            return [None] * len(self)
        if _is_amount(bounds):
            self._refuse_merged_amounts(name)
            self._check_currency_formats(name)
        says_per_cent = bounds.is_rate and "%" in self.heading(name)
        is_usual = mark is None and not says_per_cent and stated().mark != COMMA
        self._given_mark = mark or self._given_mark
        if is_usual and (plain := _plain_numbers(self.cells(name), bounds)) is not None:
            return plain
        texts = self.typed(name)
        mark = mark or self._decimal_mark(name, texts, bounds)
        self._refuse_stray_currency_signs(name, texts)
        in_per_cent = says_per_cent and self._is_in_per_cent(name, bounds, mark)

        def parse(cell: Cell) -> float:
            if _is_dash(cell):
                return 0.0
            if in_per_cent and not numbers.is_scaled(text_of(cell)):
                return bounds.check(numbers.from_per_cent(numbers.number(cell, AMOUNT, mark)))
            return numbers.number(cell, bounds, mark)

        return self.parsed(
            name, parse, lambda cell: not_given(cell) and not (dash_is_nil and _is_dash(cell))
        )

    def typed(self, name: str) -> list[str]:
        """The column's distinct text cells."""
        return [cell for cell in dict.fromkeys(self.cells(name)) if isinstance(cell, str)]

    def title(self, name: str) -> str:
        """The column, to begin a sentence with."""
        return f'Column "{name}"' + (f" of {self.grid.name}" if self.grid.name else "")

    def _decimal_mark(self, name: str, texts: list[str], bounds: Bounds) -> str | None:
        """Go by the column, then by its range, then by the other columns, then by the separator."""
        mark = numbers.evident_mark(texts)
        if mark is None and _is_amount(bounds):
            unclear = [text for text in texts if numbers.is_ambiguous(text)]
            if unclear:
                mark = self._given_mark or self._mark_elsewhere
                mark = mark or self._mark_of_comma_file(name, texts, unclear)
        if mark == COMMA:
            self.log.tell(f"{self.title(name)} is read with a decimal comma.")
        return mark

    @cached_property
    def _mark_elsewhere(self) -> str | None:
        others = (name for name in self.columns if name not in ("item", "issuer", "note"))
        marks = {numbers.evident_mark(self.typed(name)) for name in others} - {None}
        return marks.pop() if len(marks) == 1 else None

    def _mark_of_comma_file(self, name: str, texts: list[str], unclear: list[str]) -> str | None:
        # No program writes 45.500 beside 800 unless the dot separates thousands.
        is_padded = any(re.search(r"\.\d\d0\b", text) for text in unclear)
        has_whole = any(re.fullmatch(r"-?[1-9]\d{0,2}", text.strip()) for text in texts)
        if self.grid.separator != "," or (is_padded and has_whole):
            return None
        example = numbers.readings(unclear[0])[POINT]
        self.log.assume(
            f"{self.title(name)} has a decimal point, as is usual between commas: "
            f"{shown(unclear[0])} is {example:g}. If not, add --decimal comma."
        )
        return POINT

    def _refuse_merged_amounts(self, name: str) -> None:
        merged = self.grid.merged_numbers.get(self.columns[name], {})
        for index, row in enumerate(self.rows) if merged else ():
            if row in merged and self.cells(name)[index] != "":
                message = "is merged with the cell above. Give each row its own amount."
                self.refuse(index, name, f"{name} {message}")

    def shown_currencies(self, name: str) -> dict[int, str]:
        """By index, the currencies that the formats of a column's numbers show."""
        signs = self.grid.currencies.get(self.columns.get(name, -1))
        rows = enumerate(zip(self.rows, self.cells(name), strict=True)) if signs else ()
        return {
            index: signs[row]
            for index, (row, cell) in rows
            if signs and row in signs and cell and isinstance(cell, int | float)
        }

    def _check_currency_formats(self, name: str) -> None:
        """Accountants format only some rows with a sign, but never with two different ones."""
        signs = {} if name in self.in_any_currency else self.shown_currencies(name)
        if not signs:
            return
        usual = Counter(signs.values()).most_common(1)[0][0]
        first = self.place(next(index for index, sign in signs.items() if sign == usual), name)
        self.log.formats[first] = usual
        for index, sign in signs.items():
            if sign != usual:
                self.refuse(
                    index,
                    name,
                    f"{name} is formatted as {sign}, but {first} as {usual}. Amounts are not "
                    "converted: give them all in one currency, and format them alike.",
                )

    def _refuse_stray_currency_signs(self, name: str, texts: list[str]) -> None:
        """A sign on every amount is formatting. On only some, it may mean another currency."""
        if not numbers.CURRENCY.search(" ".join(texts)):
            return
        cells = [text_of(cell) for cell in self.cells(name)]
        signs = {
            index: found[0] if (found := numbers.CURRENCY.search(cell)) else ""
            for index, cell in enumerate(cells)
            if re.search("[1-9]", cell)
        }
        if len(set(signs.values())) == 1:
            first, sign = next(iter(signs.items()))
            self.log.labels[self.place(first, name)] = sign
            return
        for index, cell in enumerate(cells):
            if signs.get(index):
                self.refuse(
                    index,
                    name,
                    f"{name} {shown(cell)} has a currency sign that other rows lack. Give every "
                    "amount in the reporting currency, without a sign.",
                )

    def _is_in_per_cent(self, name: str, bounds: Bounds, mark: str | None) -> bool:
        """Whether the cells bear out a heading that says per cent.

        Under such a heading Excel users also keep decimals that are merely shown as per cents.
        """
        found = []
        for cell in self.cells(name):
            with suppress(ValueError):
                if value := numbers.number(cell, Bounds(-999, 999), mark):
                    found.append(value)
        fits = [bounds.low <= value <= bounds.high for value in found]
        if self.grid.separator and not all(fits):
            # Text has no formats, so beside 2.5 a coupon of 0.25 is no sign of decimals.
            fits = [
                fit and abs(value) < bounds.high / 3 for fit, value in zip(fits, found, strict=True)
            ]
        if fits.count(False) <= fits.count(True):
            if any(fits) and not any(map(numbers.is_scaled, self.typed(name))):
                self.log.assume(
                    f"{self.title(name)} holds decimals, though its heading has a per cent sign: "
                    "0.02 is 2%."
                )
            return False
        self.log.tell(f"{self.title(name)} is in per cent, as its heading says.")
        return True


def not_given(cell: Cell) -> bool:
    """Blank, or one of the ways of saying so."""
    return isinstance(cell, str) and cell.strip().lower() in _NOT_GIVEN


def _is_amount(bounds: Bounds) -> bool:
    return bounds.high >= 1000 and not bounds.is_rate


def _is_dash(cell: Cell) -> bool:
    return isinstance(cell, str) and numbers.CURRENCY.sub("", cell).strip() in numbers.DASHES


def _plain_numbers(cells: Sequence[Cell], bounds: Bounds) -> list[float | None] | None:
    """The quick way through a column of blanks and plain numbers, all within bounds."""
    given = [cell for cell in cells if cell != ""]
    kinds = set(map(type, given))
    if kinds == {str}:
        whole = "\n".join(cast(list[str], given))
        if not _PLAIN_NUMBERS.fullmatch(whole) or (
            "." in whole and not _DECIMAL_POINT.search(whole)
        ):
            return None
    elif not kinds <= {float, int}:
        return None
    try:
        values = list(map(float, cast(list[str | float], given)))
    except ValueError:
        return None
    if values and not (
        math.isfinite(sum(values)) and bounds.low <= min(values) and max(values) <= bounds.high
    ):
        return None
    if len(values) == len(cells):
        return list(values)
    remaining = iter(values)
    return [None if cell == "" else next(remaining) for cell in cells]

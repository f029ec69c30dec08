"""Find the tables of an asset list in a sheet: one, or several stacked or side by side."""

import datetime
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, cast

from solvency.inputs.rows import PositionRow
from solvency.market.curves.shipped import shipped_curves
from solvency.readers.asset_lists.headings import Form, heading_of, money_in
from solvency.readers.cells import dates
from solvency.readers.cells.front_matter import FrontMatter, front_matter, period_of
from solvency.readers.cells.hidden import warn_of_hidden_rows
from solvency.readers.cells.labels import meaning
from solvency.readers.cells.layout import (
    HEADER_DEPTH,
    cut_short,
    data_rows,
    refuse_second_column,
    without_shifted_rows,
)
from solvency.readers.cells.numbers import CURRENCY
from solvency.readers.cells.table import InputTable
from solvency.readers.cells.values import parse_unit
from solvency.readers.cells.vocabulary import parse_currency
from solvency.readers.files.grid import Cell, Grid, Log, is_blank, name_key, text_of

VALUES = ("dirty value", "value", "clean value")
_SIZES = {*VALUES, "nominal", "quantity", "weight", "local value", "price"}
_KINDS = {"type", "cic", "id", "maturity", "category"}
_NOT_APPLICABLE = re.compile(r"\s*not (?:applicable|available|reported)|#N/A [a-z]", re.IGNORECASE)


class ListedAsset(NamedTuple):
    position: PositionRow
    code: str = ""  # its ISIN or the like, as a key
    is_derivative: bool = False  # a line that has yet to be read as a contract, or a leg of one


@dataclass(frozen=True)
class AssetList:
    """A list in its own currency and unit. None means that it does not say."""

    source: str
    form: Form
    assets: list[ListedAsset]
    currency: str | None = None
    unit: float | None = None
    names: tuple[str, ...] = ()  # that its fund may go by, the surest first
    code: str = ""  # of its fund
    rates: Mapping[str, float] = field(default_factory=dict)  # its currency's worth in others

    def lacks_rate(self, reporting: str) -> bool:
        """Whether it is in another currency, and does not say what that is worth."""
        return self.currency not in (None, reporting) and reporting not in self.rates


@dataclass
class ListBlock:
    """One table of a list."""

    form: Form
    table: InputTable
    header: int  # the row of the headings
    headings: dict[str, str]  # as typed
    title: list[str]  # the texts above the headings
    notes: list[str]  # what the rows below the headings say of all amounts
    stated: list[FrontMatter]  # the fields and the date above the headings
    names: tuple[str, ...] = ()  # of its file and its sheet
    _noted: dict[tuple[bool, str, str], list[int]] = field(default_factory=dict)

    @property
    def source(self) -> str:
        return self.table.grid.name

    @cached_property
    def is_own(self) -> bool:
        """Whether it has the headings of the `Balance sheet`, and so follows its conventions."""
        return all(name_key(self.headings.get(n, "")) == n for n in ("item", "type", "value"))

    def has(self, *names: str) -> bool:
        return any(name in self.table.columns for name in names)

    def only(self, indices: Iterable[int]) -> "ListBlock":
        old = self.table
        rows = [old.rows[index] for index in indices]
        return replace(self, table=_table(old.grid, old.columns, rows, old.log), _noted={})

    def note(self, index: int, column: str, text: str, *, is_warning: bool = False) -> None:
        """Keep what was assumed of a row, to be said once for all such rows."""
        self._noted.setdefault((is_warning, column, text), []).append(index)

    def say_notes(self) -> None:
        for (is_warning, column, text), rows in self._noted.items():
            say = self.table.log.warn if is_warning else self.table.log.assume
            say(f"{self.table.places(rows, column)}: {text}")
        self._noted.clear()

    def date(self) -> datetime.date | None:
        """The one date that the positions are of."""
        order = dates.evident_order(self.table.typed("date") + self.table.typed("maturity"))
        found = self.table.parsed(
            "date", lambda cell: dates.date(cell, order, self.table.grid.epoch)
        )
        entities = self.table.texts("entity")
        for name, values in (("date", found), ("entity", entities)):
            first = next(filter(None, values), None)
            if other := next((i for i, v in enumerate(values) if v and v != first), None):
                self.table.refuse(
                    other,
                    name,
                    f"{name} is {values[other]}, but {first} above. Keep the rows of one {name}.",
                )
        titled = period_of(self.stated)
        return next(filter(None, found), titled.end if titled else None)

    def today(self, valuation: datetime.date | None) -> datetime.date:
        """The day to count terms from. With none given, a run is of its curves' date."""
        return valuation or self.date() or cast(datetime.date, shipped_curves(None).date)

    def money(self, reporting: str | None = None) -> tuple[float | None, str | None]:
        """The unit and currency of the values, by their heading, the titles, notes and signs."""
        column = next(filter(self.has, VALUES), "")
        signs = (CURRENCY.search(text) for text in self.table.typed(column)[:3])
        formats = list(self.table.shown_currencies(column).values())
        unit, currency = money_in(self.headings.get(column, ""), reporting=reporting)
        bases = self.table.typed("base currency")
        texts = [*self.title, *self.notes, *(f"({sign[0]})" for sign in signs if sign)]
        said_unit, said_currency = money_in(*texts, reporting=reporting)
        if formats and not said_currency:
            said_currency = meaning(formats[0], reporting)[1]
        fields = {heading.field: heading.cell for heading in self.stated}
        if "unit" in fields:
            said_unit = said_unit or parse_unit(fields["unit"])
        if "currency" in fields:
            said_currency = parse_currency(fields["currency"])
        return unit or said_unit, currency or (None if any(bases) else said_currency)


def first_header(grid: Grid) -> tuple[int, Form] | None:
    """The row that names the most columns of a list, where any names enough."""
    found = [
        (_score(cells), -row, form)
        for row, cells in enumerate(grid.rows[:HEADER_DEPTH])
        if (form := _form(cells))
    ]
    if not found:
        return None
    if any(form is Form.S0602 for _, _, form in found):
        return _s0602_headers(grid)[0], Form.S0602
    _, row, form = max(found, key=lambda each: each[:2])
    return -row, form


def find_blocks(grid: Grid, names: tuple[str, ...], currency: str, log: Log) -> list[ListBlock]:
    """`names` are those of the file and the sheet. `currency` is the reporting currency."""
    first = first_header(grid)
    if first is None:
        return []
    header, form = first
    title = [text_of(cell) for row in grid.rows[:header] for cell in row if not is_blank(cell)]
    stated = front_matter(grid, header)
    starts = _s0602_headers(grid) if form is Form.S0602 else [header]
    blocks = []
    for start, end in zip(starts, [*starts[1:], len(grid.rows)], strict=True):
        for span in _spans(grid.rows[start], form):
            columns = _columns(grid, start, span, form, currency, log)
            rows, notes = _rows(grid, start, end, columns, log)
            headings = {name: text_of(grid.cell(start, at)) for name, at in columns.items()}
            table = _table(grid, columns, rows, log)
            warn_of_hidden_rows(grid, rows, columns.values(), log)
            blocks.append(ListBlock(form, table, start, headings, title, notes, stated, names))
    return blocks


def is_specification(grid: Grid) -> bool:
    """Whether the fields of the Tripartite Template run down the sheet."""
    found = (heading_of(row[0]) for row in grid.rows[:HEADER_DEPTH] if row)
    return sum(1 for each in found if each and each.form is Form.TRIPARTITE) > 10


def _score(cells: Sequence[Cell]) -> int:
    return len({heading.name for heading in map(heading_of, cells) if heading})


def _form(cells: Sequence[Cell]) -> Form | None:
    headings = [heading for heading in map(heading_of, cells) if heading]
    # An export may well have a few headings such as "1 Year Return".
    fields = {each.name for each in headings if each.form is Form.TRIPARTITE}
    if len(fields) > 5 or ("cic" in fields and fields & {"value", "weight"}):
        return Form.TRIPARTITE
    names = {each.name for each in headings if each.form is not Form.TRIPARTITE}
    is_coded = any(each.name == "id" and each.form is Form.S0602 for each in headings)
    if is_coded and names & {"value", "cic"}:
        return Form.S0602
    return Form.EXPORT if names & _SIZES and names & _KINDS else None


def _s0602_headers(grid: Grid) -> list[int]:
    """Of a row of labels and a row of codes together, the codes."""
    hint = re.compile("C0040|asset.?id", re.IGNORECASE)
    rows = [
        row
        for row, cells in enumerate(grid.rows)
        if hint.search("|".join(map(str, cells))) and _form(cells) is Form.S0602
    ]
    coded = [row for row in rows if "C0040" in "|".join(map(str, grid.rows[row])).upper()]
    return coded or rows


def _spans(cells: Sequence[Cell], form: Form) -> list[range]:
    """The two tables of S.06.02 side by side each begin with the asset's code."""
    ids = [at for at, cell in enumerate(cells) if (h := heading_of(cell)) and h.name == "id"]
    ids = [at for at in ids if cells[at] == cells[ids[0]] or "C0040" in str(cells[at]).upper()]
    if form is Form.S0602 and len(ids) == 2:
        return [range(ids[1]), range(ids[1], len(cells))]
    return [range(len(cells))]


def _columns(
    grid: Grid, header: int, span: range, form: Form, currency: str, log: Log
) -> dict[str, int]:
    ranked: dict[str, list[tuple[bool, int, int]]] = defaultdict(list)
    forms = {form, Form.EXPORT, Form.S0602}
    for at in span:
        cell = grid.cell(header, at)
        if (heading := heading_of(cell)) and heading.name and heading.form in forms:
            is_foreign = money_in(text_of(cell), reporting=currency)[1] not in (None, currency)
            ranked[heading.name].append((is_foreign, heading.rank, at))
    columns = {}
    for name, found in ranked.items():
        found.sort(key=lambda each: (each[0], -_is_labelled(grid, header, each[2]), each[1]))
        columns[name] = found[0][2]
        cells = [grid.cell(header, at) for _, _, at in found[:2]]
        if len(cells) == 2 and name_key(cells[0]) == name_key(cells[1]):
            refuse_second_column(grid, header, name, (found[0][2], found[1][2]), log)
    # Beside "Market Currency", a plain "Currency" is that of the values.
    if len(ranked["currency"]) > 1:
        columns.setdefault("base currency", ranked["currency"][-1][2])
    return dict(sorted(columns.items(), key=lambda pair: pair[1]))


def _is_labelled(grid: Grid, header: int, column: int) -> bool:
    return money_in(text_of(grid.cell(header, column)))[1] is not None


def _rows(
    grid: Grid, header: int, end: int, columns: dict[str, int], log: Log
) -> tuple[list[int], list[str]]:
    """The rows of assets, and what footnotes say of units. Small print deserves no warning."""
    quiet = Log()
    # A row of labels goes with each row of codes, below it or above the next.
    last = range(max(end - 3, header + 2), end) if end < len(grid.rows) else ()
    end = next((row for row in last if _form(grid.rows[row])), end)
    own = replace(grid, rows=[[]] * header + grid.rows[header:end])
    rows, shifted = without_shifted_rows(
        own, header, columns, data_rows(own, header, columns, quiet)
    )
    for row, message in shifted.items():
        log.refuse(f"{grid.name} row {row + 1}", message)
    if doubt := cut_short(own, header, rows):
        log.warn(f"{grid.name} {doubt}")
    rows = [
        row
        for row in rows
        if any(not is_blank(grid.cell(row, at)) for at in columns.values())
        and not (row == header + 1 and _form(grid.rows[row]))
    ]
    return rows, [label for place, label in quiet.labels.items() if place in quiet.headlines]


def _table(grid: Grid, columns: dict[str, int], rows: list[int], log: Log) -> InputTable:
    table = InputTable(grid, columns, rows, log)
    table.in_any_currency = columns.keys() - VALUES
    for name in columns:
        if blanks := {text for text in table.typed(name) if _NOT_APPLICABLE.match(text)}:
            table.clear(name, (i for i, cell in enumerate(table.cells(name)) if cell in blanks))
    return table

"""What a document is made of, in no particular format."""

import datetime
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from solvency.reporting.document.charts import Chart
from solvency.reporting.document.formats import Format


class At(NamedTuple):
    """A cell of the same table, counted from 0."""

    row: int
    column: int


class Ref(NamedTuple):
    """A cell of any sheet of the workbook, by the keys of its row and its column."""

    sheet: str
    row: str
    column: str


class ExcelFormula(NamedTuple):
    """A number that Excel works out again: `{0}/{1}` over `cells`."""

    value: str | float | None
    expression: str
    cells: tuple[At | Ref, ...]


Cell = str | float | ExcelFormula | None


class Column(NamedTuple):
    key: str  # its name in pandas
    heading: str
    width: float  # in characters; a page shares its width out in proportion
    format: Format | None = None  # None for text
    bar: bool = False  # a share, drawn as a bar on the page
    keeps_format: bool = False  # even in a row that has its own
    code: str = ""  # a template's, on a line of its own under the heading on the page


class Row(NamedTuple):
    """Cells from the first column on. Only `plain` and `strong` rows are data."""

    cells: tuple[Cell, ...]
    kind: Literal["plain", "strong", "heading", "columns", "derived", "subtotal", "total"] = "plain"
    key: str = ""  # its name in pandas
    format: Format | None = None  # in place of the columns' number formats
    indent: int = 0


@dataclass(frozen=True)
class Table:
    title: str
    unit: str
    columns: tuple[Column, ...]
    rows: Sequence[Row]
    notes: tuple[str, ...] = ()
    sheet: str = ""  # its own worksheet; with none it stays out of the workbook
    printed: bool = True  # whether it goes on the page
    dense: bool = False  # in smaller type
    section: str = ""  # the name in pandas of a column for the heading that each row is under

    def formats(self, row: Row) -> list[Format | None]:
        """How a number in each column of the row is shown."""
        return [c.format if c.keeps_format else row.format or c.format for c in self.columns]

    def texts(self, row: Row) -> list[str]:
        """The row's cells as they are shown."""
        texts = []
        for format, cell in zip(self.formats(row), row.cells, strict=False):
            value = value_of(cell)
            if isinstance(value, str) or format is None or cell is None:
                texts.append("" if value is None else str(value))
            else:
                texts.append(format.text(value))
        return texts


class Heading(NamedTuple):
    text: str


class Paragraph(NamedTuple):
    text: str
    style: Literal["plain", "lead", "alarm", "small", "callout"] = "plain"


class Bullets(NamedTuple):
    items: Sequence[str]
    style: Literal["plain", "warning"] = "plain"


class Tile(NamedTuple):
    """A headline figure."""

    label: str
    figure: str
    caption: str
    alarming: bool = False


class Tiles(NamedTuple):
    tiles: Sequence[Tile]


Block = Heading | Paragraph | Bullets | Tiles | Table | Chart


class Chapter(NamedTuple):
    title: str
    blocks: Sequence[Block]
    is_annex: bool = False


@dataclass(frozen=True)
class Document:
    title: str
    subject: str  # whose figures these are
    date: datetime.date | None  # of the figures, never of the run; None if they have none
    summary: Sequence[Block]  # must fit on the first page
    chapters: Sequence[Chapter]

    @property
    def stamp(self) -> datetime.date:
        """For a file's properties, so that the same figures give the same bytes."""
        return self.date or datetime.date(2000, 1, 1)

    def blocks(self) -> Iterator[Block]:
        yield from self.summary
        for chapter in self.chapters:
            yield from chapter.blocks


def value_of(cell: Cell) -> str | float | None:
    return cell.value if isinstance(cell, ExcelFormula) else cell


def number_at(rows: Sequence[Row], row: int, column: int) -> float:
    """A cell as a sum reads it: zero where it holds no number."""
    value = value_of(rows[row].cells[column])
    return 0.0 if value is None or isinstance(value, str) else value


def sum_from(rows: Sequence[Row], first: int, column: int) -> ExcelFormula | float:
    """The sum of a column from row `first` to the last row so far."""
    if first >= len(rows):
        return 0.0
    value = math.fsum(number_at(rows, row, column) for row in range(first, len(rows)))
    return ExcelFormula(value, "SUM({0}:{1})", (At(first, column), At(len(rows) - 1, column)))


def net_of(
    rows: Sequence[Row], column: int, plus: Sequence[int], minus: Sequence[int] = ()
) -> ExcelFormula:
    """Some rows of a column added up, less some others."""
    terms = [(1, row) for row in plus] + [(-1, row) for row in minus]
    expression = "".join(f"{'+' if sign > 0 else '-'}{{{n}}}" for n, (sign, _) in enumerate(terms))
    return ExcelFormula(
        math.fsum(sign * number_at(rows, row, column) for sign, row in terms),
        expression.removeprefix("+"),
        tuple(At(row, column) for _, row in terms),
    )


def difference(rows: Sequence[Row], row: int, plus: int, minus: int) -> ExcelFormula:
    """One cell of a row less another."""
    value = number_at(rows, row, plus) - number_at(rows, row, minus)
    return ExcelFormula(value, "{0}-{1}", (At(row, plus), At(row, minus)))


def quotient(value: float | None, top: At, bottom: At) -> ExcelFormula:
    """One cell over another, which has a value only where the other is above zero."""
    return ExcelFormula(value, 'IF({1}>0,{0}/{1},"n/a")', (top, bottom))


def with_shares(rows: Sequence[Row], column: int, whole: int) -> list[Row]:
    """The rows with one more cell each: `column` as a share of its value in row `whole`."""
    total = number_at(rows, whole, column)
    shared = []
    for index, row in enumerate(rows):
        share = None
        if row.kind != "heading" and row.cells[column] is not None and total > 0:
            value = number_at(rows, index, column) / total
            share = quotient(value, At(index, column), At(whole, column))
        shared.append(row if row.kind == "heading" else row._replace(cells=(*row.cells, share)))
    return shared

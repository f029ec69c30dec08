"""A document as one HTML page that needs no other file."""

import base64
import string
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import count
from typing import NamedTuple

from jinja2 import Environment, FunctionLoader, StrictUndefined
from markupsafe import Markup

from solvency.folders import shipped_folder
from solvency.reporting.document import charts
from solvency.reporting.document.charts import Chart
from solvency.reporting.document.content import Block, Chapter, Document, Table, value_of
from solvency.reporting.document.text import long_date, printable, shortened
from solvency.reporting.render.svg import chart_svg

_PALETTE = ("INK", "MUTED", "RULE", "TINT", "NAVY", "BLUE", "PALE", "AMBER", "RED")
_TEXT_WIDTH, _PADDING, _LEAST_TEXT_COLUMN = 170.0, 3.0, 24.0  # mm
_TYPE_SIZES = {False: 8.5, True: 7.5}  # points, by whether the table is dense
_DIGIT = 0.556 * 25.4 / 72  # mm for each point of type size


class _ContentsLine(NamedTuple):
    """A chapter as the contents list it."""

    anchor: str
    number: str
    chapter: Chapter


class _Fit(NamedTuple):
    widths: list[float]  # per cent of the table's
    # Points, where the usual size is too large. Tables with no style of their own lay out faster.
    smaller_type: float | None


def document_html(document: Document, pages: Mapping[str, int] | None = None) -> str:
    """The whole document. `pages` numbers the contents, by anchor."""
    numbers, letters = count(1), iter(string.ascii_uppercase)
    entries = []
    for chapter in document.chapters:
        number = next(letters) if chapter.is_annex else str(next(numbers))
        entries.append(_ContentsLine(f"chapter-{number}", number, chapter))
    template = environment().get_template("document.html")
    return template.render(document=document, entries=entries, pages=pages or {})


def fragment_html(title: str, blocks: Sequence[Block]) -> str:
    """Blocks with the report's look, to stand inside another page, whose styles it leaves be."""
    return environment().get_template("fragment.html").render(title=title, blocks=blocks)


@cache
def environment() -> Environment:
    folder = shipped_folder("templates")
    made = Environment(
        loader=FunctionLoader(lambda name: folder.joinpath(name).read_text(encoding="utf-8")),
        autoescape=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    made.globals.update({name: getattr(charts, name) for name in _PALETTE}, TYPE_SIZES=_TYPE_SIZES)
    made.filters.update(
        kind=lambda block: "Chart" if isinstance(block, Chart) else type(block).__name__,
        chart_uri=_chart_uri,
        css_string=_css_string,
        long_date=long_date,
        shortened=shortened,
        bar_length=_bar_length,
        fitted=_fitted,
        joined_blanks=_joined_blanks,
    )
    return made


def _chart_uri(chart: Chart) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(chart_svg(chart)).decode()


def _css_string(text: str) -> Markup:
    """Text for `content:`, with nothing in it that could end the string or the style element."""
    escaped = (c if c.isalnum() else f"\\{ord(c):06x} " for c in printable(text))
    return Markup(f'"{"".join(escaped)}"')


def _fitted(table: Table) -> _Fit:
    """Room for every figure, as one never wraps: text columns give way, and then the type size."""
    columns, size = table.columns, _TYPE_SIZES[table.dense]
    digits = [0.0] * len(columns)
    for row in table.rows:
        for index, text in enumerate(table.texts(row)):
            if columns[index].format:
                length = len(text) - text.count(",") / 2
                digits[index] = max(digits[index], 2 * length if columns[index].bar else length)
    whole = sum(column.width for column in columns)
    wanted = [_TEXT_WIDTH * column.width / whole for column in columns]
    fixed = [
        _PADDING * (1 + column.bar) if column.format else min(width, _LEAST_TEXT_COLUMN)
        for column, width in zip(columns, wanted, strict=True)
    ]
    if any(digits):
        size = min(size, max((_TEXT_WIDTH - sum(fixed)) / (sum(digits) * _DIGIT), 4.0))
    needed = [room + count * _DIGIT * size for room, count in zip(fixed, digits, strict=True)]
    spare = [max(width - need, 0.0) for width, need in zip(wanted, needed, strict=True)]
    kept = max(_TEXT_WIDTH - sum(needed), 0.0) / (sum(spare) or 1.0)
    widths = [need + kept * more for need, more in zip(needed, spare, strict=True)]
    return _Fit(
        [100 * width / sum(widths) for width in widths],
        size if size < _TYPE_SIZES[table.dense] else None,
    )


def _joined_blanks(texts: Sequence[str]) -> list[tuple[int, int, str]]:
    """Each cell's first column, how many it spans, and its text."""
    cells: list[tuple[int, int, str]] = []
    for at, text in enumerate(texts):
        if not text and cells and not cells[-1][2]:
            cells[-1] = cells[-1][0], cells[-1][1] + 1, ""
        else:
            cells.append((at, 1, text))
    return cells


def _bar_length(table: Table, row: int, column: int) -> float:
    """A share as a length from 0 to 1."""
    value = value_of(table.rows[row].cells[column])
    return 0.0 if value is None or isinstance(value, str) else min(max(value, 0.0), 1.0)

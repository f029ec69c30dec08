"""Column widths and type sizes from measured text, so that no word or figure is split."""

from collections.abc import Iterable
from typing import NamedTuple

from solvency.reporting.document.content import Table
from solvency.reporting.render.fonts import text_width

PAGE_WIDTH, PADDING, INDENT = 170.0, 1.5, 3.5  # mm: between the margins, beside a cell, by level
TYPE_SIZES = {False: 7.8, True: 7.0}  # points, by whether the table is dense
_BAR = 26.0  # mm
_LEAST_LEGIBLE = 5.0  # points
# The longest word to keep whole, in digits: a SHA-256 or any real word, unless that would make
# the type illegible.
_LONGEST_WORDS = (72, 36, 18)
_BOLD_ROWS = ("strong", "subtotal", "total")


class TableFit(NamedTuple):
    widths: list[float]  # mm; a column with a bar has two, for its figure and for the bar
    size: float  # points


class _Extent(NamedTuple):
    """What a column holds. Its texts are in mm for each point of type size."""

    room: float  # mm for padding, indents and any bar
    figure: float  # the widest
    word: float
    cell: float  # the widest on one line
    heading: float  # on two lines


def fit_table(table: Table) -> TableFit:
    """Every column gets room for its longest word or figure, in smaller type if need be.

    What is left goes to cells that would wrap, to long headings, and then out in proportion.
    """
    extents = _extents(table)
    free = max(PAGE_WIDTH - sum(each.room for each in extents), 1.0)
    for digits in _LONGEST_WORDS:
        longest = text_width("0" * digits)
        least = [max(each.figure, min(each.word, longest)) for each in extents]
        size = min(TYPE_SIZES[table.dense], free / (sum(least) or 1.0))
        if size >= _LEAST_LEGIBLE:
            break
    widths = [each.room + size * width for each, width in zip(extents, least, strict=True)]
    whole = sum(column.width for column in table.columns)
    shares = [PAGE_WIDTH * column.width / whole for column in table.columns]
    cells = [each.room + size * each.cell for each in extents]
    headings = [each.room + size * each.heading for each in extents]
    for wanted in (map(min, cells, shares), headings, cells, shares):
        widths = _widened(widths, wanted)
    parts = []
    for column, width in zip(table.columns, widths, strict=True):
        parts += [width - _BAR, _BAR] if column.bar else [width]
    return TableFit(parts, size)


def fitting_size(texts: Iterable[str], width: float, most: float) -> float:
    """The type size, up to `most` points, at which each text in bold takes one line of `width`."""
    return min([most, *(width / text_width(text, bold=True) for text in texts if text)])


def _extents(table: Table) -> list[_Extent]:
    rows = [(row, table.texts(row)) for row in table.rows if row.kind != "heading"]
    indents = max((row.indent for row, _ in rows), default=0)
    extents = []
    for at, column in enumerate(table.columns):
        cells = {(texts[at], row.kind in _BOLD_ROWS) for row, texts in rows if at < len(texts)}
        texts = {*cells, (column.heading, True), (column.code, True)}
        word = max(text_width(w, bold=bold) for text, bold in texts for w in text.split(" "))
        cell = max((text_width(text, bold=bold) for text, bold in cells), default=0.0)
        if at:  # text keeps clear of the figures on its left
            indents = int(bool(table.columns[at - 1].format) and not column.format)
        room = 2 * PADDING + INDENT * indents + (_BAR if column.bar else 0.0)
        figure = cell if column.format else 0.0
        extents.append(_Extent(room, figure, word, cell, _on_two_lines(column.heading)))
    return extents


def _on_two_lines(heading: str) -> float:
    words = heading.split(" ")
    splits = ((words[:at], words[at:]) for at in range(len(words)))
    return min(max(text_width(" ".join(line), bold=True) for line in lines) for lines in splits)


def _widened(widths: list[float], wanted: Iterable[float]) -> list[float]:
    """Each column the same part of the way to its wanted width, as far as the page allows."""
    gaps = [max(want - width, 0.0) for width, want in zip(widths, wanted, strict=True)]
    part = min(max(PAGE_WIDTH - sum(widths), 0.0) / (sum(gaps) or 1.0), 1.0)
    return [width + part * gap for width, gap in zip(widths, gaps, strict=True)]

"""The name, date, unit and currency that a statement's titles, headings and footnotes give."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from solvency.inputs.sheet import Company
from solvency.readers.cells.front_matter import FrontMatter, as_headed, front_matter, name_in
from solvency.readers.cells.numbers import CURRENCY
from solvency.readers.cells.periods import period_in
from solvency.readers.cells.titles import in_footnote, in_title, is_only_rounding, split_heading
from solvency.readers.files.grid import Grid, Log, text_of
from solvency.readers.statements.columns import AmountColumn


def as_titled(company: Company, column: AmountColumn, grids: Sequence[Grid], log: Log) -> Company:
    grid = next(grid for grid in grids if grid.name == column.sheets[0])
    own = [e for e in column.entries if e.amount is not None and e.origin.sheet == grid.name]
    rows = [entry.row_number for entry in own]
    for place, text, words in _measures(column, grid, max(rows)):
        if words and not is_only_rounding(text, (entry.amount or 0.0 for entry in own)):
            log.labels[place] = words
            log.headlines.add(place)
    stated = [each for each in front_matter(grid, min(rows) - 1) if each.field]
    names = (text_of(each.cell) for each in stated if each.field == "insurer")
    name = company.name or next(names, None) or name_in(grid.rows[0] if min(rows) > 1 else ())
    if period := column.period:
        stated = [FrontMatter(None, period.year or period.end, grid.name), *stated]
    return as_headed(replace(company, name=name), stated, log)


def _measures(column: AmountColumn, grid: Grid, end: int) -> Iterator[tuple[str, str, str | None]]:
    """Each title and footnote: its place, its text, and its words for a unit or a currency."""
    for place, cell in column.titles.items():
        text, rest = text_of(cell), period_in(cell)[1]
        currency = rest if CURRENCY.fullmatch(rest) else None
        yield place, text, in_title(text) or split_heading(rest)[1] or currency
    for row, cells in enumerate(grid.rows[end:], end):
        texts = {at: text for at, cell in enumerate(cells) if (text := text_of(cell))}
        for at, text in texts.items() if len(texts) == 1 else ():
            yield grid.place(row, at), text, in_footnote(text.replace("to the nearest", "in"))

"""Templates stacked in one sheet, each under a title with its code, as sheets of their own."""

import dataclasses
import re
from collections.abc import Iterable

from solvency.readers.files.grid import Cell, Grid, Log
from solvency.readers.files.opening import InputFile
from solvency.readers.templates.published_layout import holds_amount, template_named
from solvency.readers.templates.s0201_pages import S0201, has_row_codes, row_code

_TITLE = re.compile(r"(?<![a-z])s\.\d\d\.\d\d", re.IGNORECASE)


def unstacked(book: InputFile, sheets: Iterable[str], log: Log) -> InputFile:
    """The book with each of these sheets split by template. Cells keep their places."""
    parts: dict[str, Grid] = {}
    names = list(book.sheets)
    for sheet in sheets:
        grid = book.grid(sheet)
        sections = _sections(grid) if has_row_codes(grid) else {}
        if len(sections) < 2:
            continue
        names.remove(sheet)
        for template, rows in sections.items():
            name = f"{template} of {sheet}" if sheet else template
            kept = [cells if row in rows else [] for row, cells in enumerate(grid.rows)]
            filled = [cell for cells in kept for cell in cells]
            if not any(map(holds_amount, filled)):
                continue
            if template == S0201 or any(map(row_code, filled)):
                parts[name] = dataclasses.replace(grid, rows=kept)
            else:
                log.warn(f"{name} has no row codes, and was not read.")
    return dataclasses.replace(
        book,
        sheets=(*parts, *names),
        grid=lambda name: parts[name] if name in parts else book.grid(name),
    )


def _sections(grid: Grid) -> dict[str, set[int]]:
    """Each template's rows. Those above the first title are the sheet's own or S.02.01's."""
    sections: dict[str, set[int]] = {}
    template = template_named(grid.name) or S0201
    for row, cells in enumerate(grid.rows):
        template = _title(cells) or template
        sections.setdefault(template, set()).add(row)
    return sections


def _title(cells: list[Cell]) -> str | None:
    """A row with an amount or a row code only mentions a template."""
    titles = [cell for cell in cells if isinstance(cell, str) and _TITLE.search(cell)]
    if not titles or any(row_code(cell) or holds_amount(cell) for cell in cells):
        return None
    return template_named(titles[0])

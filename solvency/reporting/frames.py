"""A result in a notebook: its tables in pandas, and its summary as HTML."""

from __future__ import annotations

from typing import TYPE_CHECKING

from solvency.reporting.document.content import Table, value_of
from solvency.reporting.findings import Findings, title_of, views_of

if TYPE_CHECKING:
    import pandas as pd


def frames(found: Findings) -> dict[str, pd.DataFrame]:
    """The report's tables, unrounded and without their totals, so that columns can be summed."""
    return {name: _frame(table) for name, table in views_of(found).tables(found).items()}


def notebook_html(found: Findings) -> str:
    """The report's first page."""
    from solvency.reporting.render.html import fragment_html

    return fragment_html(title_of(found), views_of(found).first_page(found))


def _frame(table: Table) -> pd.DataFrame:
    """The data rows. A row's key replaces its label, and words in place of a figure are NaN."""
    import pandas as pd

    records, headings, heading = [], [], ""
    for row in table.rows:
        if row.kind == "heading":
            heading = row.key
        elif row.kind in ("plain", "strong"):
            label, *others = (
                None if column.format and isinstance(cell, str) else value_of(cell)
                for column, cell in zip(table.columns, row.cells, strict=False)
            )
            records.append((row.key or label, *others))
            headings.append(heading)
    frame = pd.DataFrame(records, columns=[column.key for column in table.columns])
    frame = frame.astype({column.key: float for column in table.columns if column.format})
    if table.section:
        frame.insert(1, table.section, headings)
    return frame.set_index(table.columns[0].key)

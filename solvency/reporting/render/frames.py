"""A table in pandas."""

import pandas as pd

from solvency.reporting.document.content import Table, value_of


def frame_of(table: Table) -> pd.DataFrame:
    """The data rows, unrounded and without their totals, so that columns can be summed.

    A row's key replaces its label, and words in place of a figure are NaN.
    """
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

"""The balance sheet on the rows of template S.02.01.02."""

import math
from dataclasses import replace

from solvency.analyses.assessment import Assessment
from solvency.inputs.s0201 import (
    EXCESS,
    TOTAL_ASSETS,
    TOTAL_LIABILITIES,
    template_rows,
    template_values,
)
from solvency.inputs.types import BEST_ESTIMATE, RECOVERABLE, RISK_MARGIN
from solvency.law.rulebook import REVISED
from solvency.problems import quoted
from solvency.reporting.capital.template_layout import without_nil
from solvency.reporting.document.content import Cell, Column, Row, Table, net_of, number_at
from solvency.reporting.document.formats import Money

_TOTALS = (TOTAL_ASSETS, TOTAL_LIABILITIES, EXCESS)
_VALUE = 2
_LABELS_2027 = {"R0820": "Insurance and intermediaries payables"}


def tables(assessment: Assessment, money: Money) -> list[Table]:
    """For the page, and for the workbook."""
    sheet, filing = assessment.sheet, assessment.legal
    values = template_values(sheet, filing.margin.by_line)
    labels = _LABELS_2027 if filing.formula.rules == REVISED else {}
    rows = [Row(("Assets",), "heading")]
    for code, row in template_rows().items():
        cells = (labels.get(code, row.label), code, values[code])
        if code in _TOTALS:
            rows.append(Row(cells, "total", code))
        else:
            rows.append(Row(cells, key=code, indent=_depth(code)))
        if code == TOTAL_ASSETS:
            rows.append(Row(("Liabilities",), "heading"))
    rows = [
        row._replace(cells=(*row.cells[:_VALUE], _amount(rows, index))) if row.key else row
        for index, row in enumerate(rows)
    ]
    columns = (
        Column("label", "Item", 80),
        Column("code", "Row", 8),
        Column("value", "Solvency II value, C0010", 25, replace(money.format, zero="–")),
    )
    note = "A position that was not read from this template is placed by its type and line."
    kinds = BEST_ESTIMATE, RISK_MARGIN, RECOVERABLE
    placed = (p for p in sheet.positions if p.type in kinds and p.value and not p.template_row)
    if items := [position.item for position in placed if position.line is None]:
        note += (
            f" With no line, {quoted(items)} is placed by what the input shows of the business. "
            "Give the line before filing."
        )
    name = "S.02.01.02"
    table = Table(f"{name} Balance sheet", money.label, columns, rows, (note,), dense=True)
    return [replace(table, rows=without_nil(rows)), replace(table, sheet=name, printed=False)]


def _depth(code: str) -> int:
    parent = template_rows()[code].parent
    return 0 if parent in _TOTALS else 1 + _depth(parent)


def _amount(rows: list[Row], index: int) -> Cell:
    """A subtotal as a formula, unless the input gave it without all of its parts."""
    code, value = rows[index].key, number_at(rows, index, _VALUE)
    children = template_rows()[code].children
    parts = [number for number, row in enumerate(rows) if row.key in children]
    if not parts:
        return value
    total = net_of(rows, _VALUE, *((parts[:1], parts[1:]) if code == EXCESS else (parts,)))
    return total if math.isclose(float(total.value or 0.0), value, rel_tol=1e-12) else value

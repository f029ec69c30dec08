"""The rows of the balance sheet template S.02.01.02, and a balance sheet laid out on them.

Codes and labels are those of Implementing Regulation 2023/895, from EIOPA's data point model.
"""

import csv
import math
from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from solvency.inputs.rows import PositionRow
from solvency.inputs.totals import is_owed_derivative
from solvency.inputs.types import BEST_ESTIMATE, RECOVERABLE, RISK_MARGIN

TOTAL_ASSETS, TOTAL_LIABILITIES, EXCESS = "R0500", "R0900", "R1000"
_OWED_DERIVATIVES = "R0790"
_BY_LINE = (BEST_ESTIMATE, RISK_MARGIN, RECOVERABLE)  # in the order of a branch's rows


class TemplateRow(NamedTuple):
    code: str
    label: str
    parent: str  # empty for R1000
    children: tuple[str, ...]  # they add up to this row, but R1000 is R0500 less R0900


@cache
def template_rows() -> dict[str, TemplateRow]:
    """The rows by code, in the template's order."""
    text = files("solvency.inputs").joinpath("s0201_rows.csv").read_text(encoding="utf-8")
    rows = list(csv.DictReader(text.splitlines()))
    return {
        row["code"]: TemplateRow(
            row["code"],
            row["label"],
            row["parent"],
            tuple(child["code"] for child in rows if child["parent"] == row["code"]),
        )
        for row in rows
    }


def template_values(positions: Iterable[PositionRow]) -> dict[str, float]:
    """Every row's amount, in the template's order.

    A position read from a subtotal that was given without its parts stands on that subtotal's
    row, so the row can exceed the sum of its children.
    """
    amounts: dict[str, list[float]] = defaultdict(list)
    rows = template_rows()
    for position in positions:
        code, value = _row_of(position), position.value
        if is_owed_derivative(position):
            code, value = _OWED_DERIVATIVES, -value
        while code != EXCESS:
            amounts[code].append(value)
            code = rows[code].parent
    values = {code: math.fsum(amounts[code]) for code in rows}
    values[EXCESS] = values[TOTAL_ASSETS] - values[TOTAL_LIABILITIES]
    return values


def _row_of(position: PositionRow) -> str:
    if position.template_row:
        return position.template_row
    if position.line and position.type in _BY_LINE:
        return position.line.branch.value[_BY_LINE.index(position.type)]
    return position.type.row

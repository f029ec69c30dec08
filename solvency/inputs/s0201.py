"""The rows of the balance sheet template S.02.01.02, and a balance sheet laid out on them.

Codes and labels are those of Implementing Regulation 2023/895, from EIOPA's data point model.
"""

import csv
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from solvency.inputs.branches import Shares, unlined_shares
from solvency.inputs.lines import Line
from solvency.inputs.rows import PositionRow
from solvency.inputs.sheet import BalanceSheet
from solvency.inputs.totals import is_owed_derivative
from solvency.inputs.types import BEST_ESTIMATE, RECOVERABLE, RISK_MARGIN, PositionType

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


def template_values(sheet: BalanceSheet, margins: Mapping[Line | None, float]) -> dict[str, float]:
    """Every row's amount, in the template's order. `margins` are those by cost of capital.

    A position read from a subtotal that was given without its parts stands on that subtotal's
    row, so the row can exceed the sum of its children.
    """
    amounts: dict[str, list[float]] = defaultdict(list)
    rows, shares = template_rows(), unlined_shares(sheet, margins)
    for first, value in (
        each for position in sheet.positions for each in _placed(position, shares)
    ):
        code = first
        while code != EXCESS:
            amounts[code].append(value)
            code = rows[code].parent
    values = {code: math.fsum(amounts[code]) for code in rows}
    values[EXCESS] = values[TOTAL_ASSETS] - values[TOTAL_LIABILITIES]
    return values


def _placed(
    position: PositionRow, unlined: Mapping[PositionType, Shares]
) -> Iterator[tuple[str, float]]:
    """Its rows and their amounts."""
    kind, line, value = position.type, position.line, position.value
    if is_owed_derivative(position):
        yield _OWED_DERIVATIVES, -value
    elif position.template_row:
        yield position.template_row, value
    elif kind in _BY_LINE and (shares := {line.branch: 1.0} if line else unlined[kind]):
        for branch, share in shares.items():
            yield branch.value[_BY_LINE.index(kind)], share * value
    else:
        yield kind.row, value

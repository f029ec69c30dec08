"""Life technical provisions laid out on the rows and columns of template S.12.01.02."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from solvency.inputs.branches import unlined_shares
from solvency.inputs.lines import DISCRETIONARY, LINES, UNIT_LINKED, WITH_PROFIT, Branch, Line
from solvency.inputs.rows import PositionRow
from solvency.inputs.sheet import BalanceSheet
from solvency.inputs.types import BEST_ESTIMATE, RECOVERABLE, RISK_MARGIN

OF_CLAIMS = "C0090"  # annuities that stem from non-life contracts
# In the rows of the best estimate, a column gives way to its part without options and guarantees.
WITHOUT_OPTIONS = {"C0030": "C0040", "C0060": "C0070", "C0160": "C0170"}

_OTHER, _ANNUITIES, _HEALTH = LINES["life"], LINES["annuities"], LINES["health similar to life"]
_COLUMNS = {WITH_PROFIT: "C0020", DISCRETIONARY: "C0020", UNIT_LINKED: "C0030", _HEALTH: "C0160"}
_OTHER_COLUMN = "C0060"
_WHOLE_LINES = {Branch.LIFE: _OTHER, Branch.UNIT_LINKED: UNIT_LINKED, Branch.HEALTH_LIFE: _HEALTH}
_AS_A_WHOLE = "R0010"
_ROWS = {BEST_ESTIMATE: "R0030", RECOVERABLE: "R0080", RISK_MARGIN: "R0100"}
_WHOLE_ROWS = ("R0620", "R0660", "R0700")  # in S.02.01.02


class LifeProvisions(NamedTuple):
    cells: dict[tuple[str, str], float]  # by row and column; none that is a sum of others
    spread: list[str]  # the positions that were placed by the rest of the business
    has_annuities: bool


def life_provisions(sheet: BalanceSheet, margins: Mapping[Line | None, float]) -> LifeProvisions:
    """The totals are those of S.02.01.02. `margins` are those by cost of capital."""
    parts = list(_parts(sheet, margins))
    lines = {line for position, line, *_ in parts if position.type is BEST_ESTIMATE}
    written = {each.line for each in sheet.positions} | {row.line for row in sheet.underwriting}
    columns = dict(_COLUMNS)
    if lines - {_HEALTH} == {_ANNUITIES} and any(line and not line.is_life for line in written):
        columns[_ANNUITIES] = OF_CLAIMS
    cells: dict[tuple[str, str], float] = defaultdict(float)
    for position, line, amount, _ in parts:
        row = _AS_A_WHOLE if position.template_row in _WHOLE_ROWS else _ROWS[position.type]
        column = columns.get(line, _OTHER_COLUMN)
        if row in (_ROWS[BEST_ESTIMATE], _ROWS[RECOVERABLE]):
            column = WITHOUT_OPTIONS.get(column, column)
        cells[row, column] += amount
    spread = dict.fromkeys(position.item for position, *_, is_spread in parts if is_spread)
    return LifeProvisions(dict(cells), list(spread), _ANNUITIES in lines)


def _parts(
    sheet: BalanceSheet, margins: Mapping[Line | None, float]
) -> Iterator[tuple[PositionRow, Line, float, bool]]:
    """Each position's amounts by line, and whether it had to be spread."""
    unlined = unlined_shares(sheet, margins)
    held: dict[Line, float] = defaultdict(float)
    for each in sheet.positions:
        if each.type is BEST_ESTIMATE and each.line:
            held[each.line] += abs(each.value)
    costs = {line: amount for line, amount in margins.items() if line}
    evidence = {BEST_ESTIMATE: (), RECOVERABLE: (held,), RISK_MARGIN: (costs, held)}
    for position in (each for each in sheet.positions if each.type in _ROWS and each.value):
        line, kind = position.line, position.type
        # The line "life" also stands for the whole branch, as a risk margin's mostly does.
        is_whole = line is _OTHER and (kind is RISK_MARGIN or _OTHER not in held)
        if line and not is_whole:
            yield from [(position, line, position.value, False)] if line.is_life else []
            continue
        branches = {line.branch: 1.0} if line else unlined[kind]
        for branch in (each for each in _WHOLE_LINES if each in branches):
            for own, share in _shares(branch, *evidence[kind]).items():
                yield position, own, share * branches[branch] * position.value, own is not line


def _shares(branch: Branch, *evidence: Mapping[Line, float]) -> dict[Line, float]:
    for sizes in evidence:
        if own := {k: size for k, size in sizes.items() if k.branch is branch and size > 0}:
            return {line: size / math.fsum(own.values()) for line, size in own.items()}
    return {_WHOLE_LINES[branch]: 1.0}

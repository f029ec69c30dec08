"""Non-life technical provisions laid out on the rows and lines of template S.17.01.02."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from solvency.inputs.branches import unlined_shares
from solvency.inputs.lines import LINES, WHOLE_BRANCHES, Branch, Line
from solvency.inputs.rows import PositionRow
from solvency.inputs.sheet import BalanceSheet
from solvency.inputs.types import BEST_ESTIMATE, RECOVERABLE, RISK_MARGIN

# In the order that every template has them.
NON_LIFE_LINES = tuple(
    LINES[name]
    for name in (
        "medical expense",
        "income protection",
        "workers compensation",
        "motor liability",
        "other motor",
        "marine aviation transport",
        "fire and property",
        "general liability",
        "credit and suretyship",
        "legal expenses",
        "assistance",
        "miscellaneous",
        "non-proportional health",
        "non-proportional casualty",
        "non-proportional marine",
        "non-proportional property",
    )
)
TOTAL = "C0180"

_COLUMNS = {line: f"C{20 + 10 * number:04}" for number, line in enumerate(NON_LIFE_LINES)}
_AS_A_WHOLE, _MARGIN = "R0010", "R0280"
_PREMIUMS, _CEDED_PREMIUMS, _CLAIMS, _CEDED_CLAIMS = "R0060", "R0140", "R0160", "R0240"
_WHOLE_ROWS = ("R0530", "R0570")  # in S.02.01.02
_BRANCHES = (Branch.NON_LIFE, Branch.HEALTH_NON_LIFE)

_Sizes = dict[Line, float]


class Provisions(NamedTuple):
    cells: dict[tuple[str, str], float]  # by row and column; no row that is a sum of others
    spread: list[str]  # the positions with no line of their own that were spread over the lines
    unsplit: list[str]  # those that could not be, and are only in the total


def non_life_provisions(sheet: BalanceSheet, margins: Mapping[Line | None, float]) -> Provisions:
    """The totals are those of S.02.01.02. `margins` are those by cost of capital."""
    found = Provisions(defaultdict(float), [], [])
    for position, line, amount, is_spread in _parts(sheet, margins):
        row = _row_of(position)
        found.cells[row, TOTAL] += amount
        if line:
            found.cells[row, _COLUMNS[line]] += amount
        if is_spread:
            (found.spread if line else found.unsplit).append(position.item)
    for line, column in _COLUMNS.items():
        claims = [row.claims_provision for row in sheet.underwriting if row.line is line]
        is_classed = any((row, column) in found.cells for row in (_PREMIUMS, _CEDED_PREMIUMS))
        if claims and None not in claims and (_CLAIMS, column) in found.cells and not is_classed:
            # What the stated net claims leave of the best estimate is for future claims.
            net = found.cells[_CLAIMS, column] - found.cells.get((_CEDED_CLAIMS, column), 0.0)
            rest = net - math.fsum(filter(None, claims))
            for each in (column, TOTAL):
                found.cells[_PREMIUMS, each] += rest
                found.cells[_CLAIMS, each] -= rest
    return found._replace(cells=dict(found.cells))


def _row_of(position: PositionRow) -> str:
    if position.type is RISK_MARGIN:
        return _MARGIN
    if position.template_row in _WHOLE_ROWS:
        return _AS_A_WHOLE
    is_unearned = position.legal_class == "premium provision"
    if position.type is RECOVERABLE:
        return _CEDED_PREMIUMS if is_unearned else _CEDED_CLAIMS
    return _PREMIUMS if is_unearned else _CLAIMS


def _parts(
    sheet: BalanceSheet, margins: Mapping[Line | None, float]
) -> Iterator[tuple[PositionRow, Line | None, float, bool]]:
    """Each position's amounts by line, and whether it had to be spread."""
    unlined = unlined_shares(sheet, margins)
    stated: _Sizes = defaultdict(float)
    for row in sheet.underwriting:
        stated[row.line] += abs(row.best_estimate or row.claims_provision or 0.0)
    held: _Sizes = defaultdict(float)
    for each in sheet.positions:
        if each.type is BEST_ESTIMATE and each.line:
            held[each.line] += abs(each.value)
    unheld = {line: size for line, size in stated.items() if line not in held}
    costs = {line: amount for line, amount in margins.items() if line}
    evidence = {
        BEST_ESTIMATE: (unheld,),
        RECOVERABLE: (held, stated),
        RISK_MARGIN: (costs, held, stated),
    }
    for position in (each for each in sheet.positions if each.type in evidence and each.value):
        line = position.line
        if line and line not in WHOLE_BRANCHES:
            yield from [] if line.is_life else [(position, line, position.value, False)]
            continue
        branches = {line.branch: 1.0} if line else unlined[position.type]
        for branch in (each for each in _BRANCHES if each in branches):
            for own, share in _shares(branch, *evidence[position.type]).items():
                yield position, own, share * branches[branch] * position.value, True


def _shares(branch: Branch, *evidence: _Sizes) -> dict[Line | None, float]:
    """By the first evidence that has all of the branch's business in lines of the template."""
    for sizes in evidence:
        own = {line: size for line, size in sizes.items() if line.branch is branch and size > 0}
        if own and own.keys() <= _COLUMNS.keys():
            return {line: size / math.fsum(own.values()) for line, size in own.items()}
    return {None: 1.0}

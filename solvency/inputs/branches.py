"""The branches of S.02.01.02 in which a provision or recoverable with no line is shown."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping

from solvency.inputs.lines import Branch, Line
from solvency.inputs.sheet import BalanceSheet
from solvency.inputs.types import BEST_ESTIMATE, RECOVERABLE, RISK_MARGIN, PositionType

Shares = dict[Branch, float]

_NON_LIFE = (Branch.NON_LIFE, Branch.HEALTH_NON_LIFE)
_BY_CHARGE = {
    "non_life": Branch.NON_LIFE,
    "health.non_slt": Branch.HEALTH_NON_LIFE,
    "health.slt": Branch.HEALTH_LIFE,
    "life": Branch.LIFE,
}


def unlined_shares(
    sheet: BalanceSheet, margins: Mapping[Line | None, float]
) -> dict[PositionType, Shares]:
    """By type, going by the first evidence of the business that there is. Empty with none.

    `margins` are those by cost of capital.
    """
    kinds = BEST_ESTIMATE, RISK_MARGIN, RECOVERABLE
    held = {k: _sizes((p.line, p.value) for p in sheet.positions if p.type is k) for k in kinds}
    written = _sizes(
        (row.line, row.best_estimate or row.premium or row.last_premium or row.written_premium)
        for row in sheet.underwriting
    )
    named = {row.line.branch: 1.0 for row in sheet.underwriting}
    charged = {
        branch: math.fsum(c.amount for c in sheet.charges if f"{c.risk}.".startswith(f"{key}."))
        for key, branch in _BY_CHARGE.items()
    }
    business = (held[BEST_ESTIMATE], written, held[RISK_MARGIN], held[RECOVERABLE], named, charged)

    def shares(kind: PositionType, *evidence: Shares) -> Shares:
        """Branches that lack a row of this type come first."""
        lacking = ({b: v for b, v in each.items() if b not in held[kind]} for each in evidence)
        return _first(*lacking, *evidence)

    # Only a row with that line follows the unit-linked assets.
    others: list[Shares] = [
        {b: v for b, v in each.items() if b is not Branch.UNIT_LINKED} for each in business
    ]
    non_life = [{b: v for b, v in each.items() if b in _NON_LIFE} for each in business]
    return {
        BEST_ESTIMATE: shares(BEST_ESTIMATE, *others),
        RISK_MARGIN: shares(RISK_MARGIN, _sizes(margins.items()), *business),
        RECOVERABLE: _first(*non_life, *business),  # a composite cedes mostly non-life business
    }


def _sizes(amounts: Iterable[tuple[Line | None, float | None]]) -> Shares:
    sizes: Shares = defaultdict(float)
    for line, amount in amounts:
        if line and amount:
            sizes[line.branch] += abs(amount)
    return dict(sizes)


def _first(*evidence: Shares) -> Shares:
    for sizes in evidence:
        if total := math.fsum(sizes.values()):
            return {branch: size / total for branch, size in sizes.items() if size}
    return {}

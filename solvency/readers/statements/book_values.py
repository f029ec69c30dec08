"""From a statement's rows to positions, without what Solvency II does not recognise."""

import math
from collections.abc import Iterator, Sequence

from solvency.inputs.rows import PositionRow
from solvency.inputs.statement import ACQUISITION_COSTS, GOODWILL, StatementRow
from solvency.inputs.types import BEST_ESTIMATE, CAPITAL, IGNORE, RECOVERABLE, TYPES
from solvency.problems import quoted
from solvency.readers.cells.numbers import amount_text
from solvency.readers.files.grid import Log
from solvency.readers.statements.mapping import MAPPED, LabelMap
from solvency.readers.statements.proposals import Proposal

_LEFT_OUT = {
    GOODWILL: "Goodwill is worth nil under Solvency II (Art. 12)",
    CAPITAL: "Own shares, unpaid capital and losses are no assets, though shown among them",
    IGNORE: "As the mapping says, these are left out",
}


def positions_of(proposals: Sequence[Proposal], mapping: LabelMap, log: Log) -> list[PositionRow]:
    rows = [each.row for each in proposals]
    for kind, text in _LEFT_OUT.items():
        if own := [row for row in rows if row.kind == kind and not row.is_equity]:
            log.assume(f"{text}: {_listed(own)}.")
    if costs := [row for row in rows if row.kind == ACQUISITION_COSTS]:
        log.assume(
            f"Deferred acquisition costs are netted against the provisions: {_listed(costs)}."
        )
    return list(_positions(proposals, mapping))


def _listed(rows: Sequence[StatementRow]) -> str:
    total = amount_text(abs(math.fsum(row.amount for row in rows)))
    return f"{quoted(row.item for row in rows)}, {total}{' in all' * (len(rows) > 1)}"


def _positions(proposals: Sequence[Proposal], mapping: LabelMap) -> Iterator[PositionRow]:
    provisions = [each.row for each in proposals if each.row.kind == BEST_ESTIMATE.name]
    for row, entry, basis in proposals:
        kind, value, line, legal_class = TYPES.get(row.kind), row.amount, row.line, row.legal_class
        if row.kind == ACQUISITION_COSTS:
            kind, value = BEST_ESTIMATE, -value if row.is_asset else value
            # They go with the unearned premiums, or else with the largest provision.
            alike = [each for each in provisions if entry.words.line in (None, each.line)]
            fit = max(
                alike,
                key=lambda p: (bool(p.legal_class) and p.amount >= -value, p.amount),
                default=row,
            )
            line, legal_class = fit.line or entry.words.line, fit.legal_class
        elif row.is_ceded:  # as German accounts deduct it
            kind, value = RECOVERABLE, -value
        elif kind and kind.is_derivative and not row.is_asset:
            value = -value
        if kind:
            position = PositionRow(
                row.item,
                kind,
                value,
                line=line,
                legal_class=legal_class,
                origin=entry.origin,
                row_number=entry.row_number,
            )
            names = row.item, entry.code, entry.label
            is_asset = row.is_asset or row.is_ceded
            yield mapping.with_terms(position, names, is_asset) if basis == MAPPED else position

"""Put listed swaps, forwards and futures on a balance sheet that already counts their value.

A contract's value says nothing of its size, so none is scaled to fit. Its value is taken out of
the total of derivatives on its side, and the rest of that total stays at a fixed value.
"""

import math
import re
from collections import defaultdict
from collections.abc import Sequence

from solvency.inputs.reconciliation import Match, Tally
from solvency.inputs.rows import PositionRow
from solvency.inputs.types import OTHER_ASSET, TYPES, Category
from solvency.problems import quoted
from solvency.readers.asset_lists.resize import total
from solvency.readers.cells.numbers import amount_text
from solvency.readers.files.grid import Log

_NAME = re.compile(r"derivat|dériv", re.IGNORECASE)
_EXACT = 1e-12
_ROUNDING = 0.001
_SAME_SIZE = 0.01
_SIDES = (1, "assets", OTHER_ASSET), (-1, "liabilities", TYPES["other liability"])


def is_derivative_total(row: PositionRow) -> bool:
    """R0190 or R0790 of S.02.01.02, or another asset or liability that is named as they are."""
    return row.type.category is Category.OTHER and _NAME.search(row.item) is not None


def with_contracts(
    positions: Sequence[PositionRow], listed: Sequence[PositionRow], currency: str, log: Log
) -> tuple[list[PositionRow], list[Tally]]:
    """The balance sheet with the listed contracts in it, and the same own funds."""
    listed = _not_typed(positions, listed, currency, log)
    if not listed:
        return list(positions), []
    totals = [row for row in positions if is_derivative_total(row)]
    rests, stated, outcome = [], 0.0, Match.AGREES
    for sign, side, kind in _SIDES:
        rows = [row for row in totals if row.type.is_asset == kind.is_asset]
        found = sign * total(row for row in listed if sign * row.value > 0)
        gap, stated = total(rows) - found, stated + sign * total(rows)
        if abs(gap) <= _EXACT * found:
            continue
        rest = rows[0] if rows else PositionRow(f"Offset to derivative {side}", kind, 0.0)
        rests += [rest._replace(value=gap)] if found else rows
        if abs(gap) > _ROUNDING * found:
            outcome = Match.SHORT
            log.warn(
                f"The listed swaps, forwards and futures that are {side} come to "
                f"{amount_text(round(found, 2))}, but the balance sheet's total of such "
                f"derivatives is {amount_text(total(rows))}. So that own funds stay as they are, "
                f'"{rest.item}" keeps the difference at a fixed value.'
            )
    types = tuple(dict.fromkeys(row.type.name for row in listed))
    others = [row for row in positions if not is_derivative_total(row)]
    return [*listed, *others, *rests], [Tally(types, stated, total(listed), len(listed), outcome)]


def _not_typed(
    positions: Sequence[PositionRow], listed: Sequence[PositionRow], currency: str, log: Log
) -> list[PositionRow]:
    """Contracts typed on the balance sheet go before listed ones of their type and currency."""
    typed = defaultdict(list)
    for row in positions:
        typed[row.type, row.currency or currency].append(row)
    twins, kept = defaultdict(list), []
    for row in listed:
        if (key := (row.type, row.currency or currency)) in typed:
            twins[key].append(row)
        else:
            kept.append(row)
    for key, rows in twins.items():
        ours, theirs = (math.fsum(r.nominal or 0.0 for r in own) for own in (typed[key], rows))
        say = log.assume if math.isclose(ours, theirs, rel_tol=_SAME_SIZE) else log.warn
        say(
            f"So that nothing counts twice, the listed {quoted(row.item for row in rows)}, with a "
            f"nominal of {amount_text(round(theirs, 2))}, gave way to the balance sheet's own "
            f"{quoted(row.item for row in typed[key])}, with {amount_text(ours)}."
        )
    return kept

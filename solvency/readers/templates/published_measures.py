"""The long-term guarantee measures that an insurer uses, from its S.22.01."""

import dataclasses
from collections.abc import Sequence

from solvency.inputs.sheet import Company
from solvency.problems import joined
from solvency.readers.files.grid import Grid, Log, fault_in
from solvency.readers.templates.published_layout import find_cells, holds_amount

S2201 = "S.22.01"
_ADJUSTMENT = "C0070"
_NOT_APPLIED = {
    "C0014": "the phasing-in of the extrapolation",
    "C0030": "the transitional on technical provisions",
    "C0050": "the transitional on interest rates",
    "C0090": "the matching adjustment",
}


def with_measures(company: Company, grids: Sequence[Grid], log: Log) -> Company:
    """A measure is in use where its column shows any impact. The amounts are not needed."""
    if not grids:
        return company
    doubts = Log()
    cells = [found for grid in grids for found in find_cells(grid, doubts) if found.row]
    filled = [found for found in cells if holds_amount(found.cell)]
    used = {found.column: found.place for found in filled if not fault_in(found.cell)}
    if doubts.problems or "" in used or not used:
        log.warn(
            f"{S2201} was not read, as its amounts do not each have a row code and a column code. "
            "It is filed by insurers that use long-term guarantee or transitional measures. If "
            "the volatility adjustment is among them, give --va."
        )
        return company
    log.take(doubts)
    for found in filled:
        if fault_in(found.cell) and found.column not in used:
            log.warn(f"{found.place} holds no number, so the measure of its column is not counted.")
    log.tell(f"Of {S2201}, only which measures have an impact is read.")
    if others := [name for column, name in _NOT_APPLIED.items() if column in used]:
        log.warn(
            f"{S2201} shows an impact of {joined(others)}. Such measures are in the published "
            "provisions, but are not applied here, so the results can differ from those filed."
        )
    if _ADJUSTMENT not in used:
        return company
    shown = f"{used[_ADJUSTMENT]}: {S2201} shows an impact of the volatility adjustment"
    if company.volatility_adjustment is None:
        log.assume(f"{shown}, so it is used. Give --no-va to leave it out.")
        return dataclasses.replace(company, volatility_adjustment=True)
    if not company.volatility_adjustment:
        log.warn(f"{shown}, but it is set to no. The provisions keep their published values.")
    return company

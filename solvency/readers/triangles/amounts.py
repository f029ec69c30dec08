"""Whether a triangle's amounts are cumulative or incremental, and its gaps."""

import numpy as np

from solvency.arrays import Floats, Mask
from solvency.inputs.triangles import CUMULATIVE, INCREMENTAL, INCURRED
from solvency.problems import quoted
from solvency.readers.files.grid import Log
from solvency.readers.triangles.layouts import ClaimsTable
from solvency.readers.triangles.shape import Arranged, Misshapen, subject

_CLEAR_YEARS = 6  # over fewer, the yearly payments of a slow line may still be rising


def evident_form(amounts: Floats, is_incurred: bool = False) -> str | None:
    """Cumulative claims seldom fall and end near their peak. Incremental ones die away."""
    lengths = np.count_nonzero(~np.isnan(amounts), axis=1)
    rows = [row[~np.isnan(row)] for row in amounts[lengths >= max(lengths.max() / 2, 2)]]
    rows = [row / np.abs(row).max() for row in rows if row.any()]
    if len(rows) < 2:
        return None
    ends = np.array([row[-1] for row in rows])
    steps = np.concatenate([np.diff(row) for row in rows])
    falls = float(-steps[steps < 0].sum()) / len(rows)  # of the peak, in an average origin
    repeats = sum(np.count_nonzero((row[1:] == row[:-1]) & (row[1:] > 0.1)) for row in rows)
    if is_incurred:  # case reserves are often released
        is_cumulative = np.median(ends) >= 0.5 and falls <= 0.6
    else:
        is_cumulative = np.median(ends) >= 0.9 and falls <= 0.25
    if is_cumulative and np.count_nonzero(steps) >= len(rows):
        return CUMULATIVE
    dies_away = np.median(ends) <= (0.1 if is_incurred else 0.4) and falls >= 0.6
    return INCREMENTAL if dies_away and repeats <= 0.03 * len(steps) else None


def form_of(
    table: ClaimsTable, found: Arranged, stated: str | None, beside: str | None, log: Log
) -> str:
    """`beside` is that of the other claims in its list. Raises Misshapen if it is in doubt."""
    is_on_a_sheet = table.grid.name and table.line
    where = "under amounts on the Reserving sheet" if is_on_a_sheet else "with --amounts"
    evident = evident_form(found.amounts, table.claims == INCURRED)
    name = f"The {table.claims or ''} amounts of {subject(table)}".replace("  ", " ")
    if form := stated or table.form:
        if evident not in (None, form):
            log.warn(f"{name} are read as {form}, as stated, but they look {evident}.")
        return form
    if evident is None and beside:
        log.assume(f"{name} are taken to be {beside}, as the paid ones are.")
        return beside
    if evident is None:
        raise Misshapen(
            table.grid.name,
            f"{name} could be cumulative or incremental. Say which {where}.",
        )
    cause = "seldom fall" if evident == CUMULATIVE else "die away"
    is_short = len(found.axes.developments) * found.axes.step_months < 12 * _CLEAR_YEARS
    (log.warn if is_short else log.assume)(
        f"{name} are taken to be {evident}, as they {cause}. State it {where}."
    )
    return evident


def cumulated(table: ClaimsTable, found: Arranged, form: str, log: Log) -> Floats:
    """With NaN where an amount is not known."""
    axes, amounts = found.axes, found.amounts
    past = axes.ends <= found.diagonal
    gaps, name = past & np.isnan(amounts), subject(table)

    def named(cells: Mask) -> str:
        links = np.argwhere(cells).tolist()
        return quoted(f"{axes.origins[i]}:{axes.developments[j]:g}" for i, j in links)

    if form == INCREMENTAL:
        is_cut = gaps[:2, 0].all() and gaps[0, 1] and not gaps[-1, 0]
        if gaps.any():
            (log.warn if is_cut else log.assume)(
                f"In {name}, nothing is taken to be paid or incurred at {named(gaps)}, which has "
                "no amount."
                + " If the early history is missing, give cumulative amounts."
                * bool(is_cut)
            )
        return np.where(past, np.nancumsum(amounts, axis=1), np.nan)
    is_last = ~np.logical_or.accumulate(~np.isnan(amounts[:, ::-1]), axis=1)[:, ::-1]
    if (gaps & ~is_last).any():
        log.warn(
            f"In {name}, {named(gaps & ~is_last)} has no amount, so the ratios to and from it are "
            "left out. If it is nil, enter 0."
        )
    if (gaps & is_last).any():
        log.warn(
            f"In {name}, {named(gaps & is_last)} has no amount, though other origins reach that "
            "date. Such an origin is projected from its last amount, so its reserve includes what "
            "was paid since."
        )
    falls = np.diff(amounts, axis=1, prepend=0.0) < 0
    if table.claims != INCURRED and falls.any():
        log.assume(f"In {name}, paid claims fall at {named(falls)}. That is kept, as a recovery.")
    if (lost := falls & (amounts == 0)).any():
        log.warn(
            f"In {name}, claims fall to nil at {named(lost)}. If the amount is not known, leave "
            "the cell blank."
        )
    return amounts

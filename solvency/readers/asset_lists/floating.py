"""Floating-rate notes, whose rate risk runs to the next fixing and spread risk to maturity."""

import datetime

from solvency.inputs.rows import LONGEST_FIXING, PositionRow, is_short_of_term
from solvency.readers.asset_lists.blocks import ListBlock
from solvency.readers.files.grid import text_of
from solvency.readers.workbook.position_checks import FLOATING

LONGEST_DURATION = 50.0
_USUAL_FREQUENCY = 4
_DAY_COUNTS = 0.02  # years by which two ways of counting days can differ


def with_fixing(
    block: ListBlock, index: int, bond: PositionRow, today: datetime.date, spread: float | None
) -> PositionRow:
    """If it floats: with its next fixing, and its maturity or else its `spread` duration."""
    end = bond.maturity
    years = (end - today).days / 365.25 if isinstance(end, datetime.date) else end or 0.0
    if bond.next_fixing is None and not _floats(block, index, bond, years):
        return bond
    if not bond.type.uses("next fixing"):
        if years > LONGEST_FIXING:
            text = "only bonds and loans can float, so one term sets both rate and spread risk."
            block.note(index, "type", text, is_warning=True)
        return bond
    to_fixing = bond.duration if (bond.duration or 0.0) <= LONGEST_FIXING else None
    if bond.next_fixing is None:
        fixing = 1 / (bond.frequency or _USUAL_FREQUENCY) if to_fixing is None else to_fixing
        if to_fixing is None:
            text = "a floating rate is next fixed in one coupon period, or else in three months."
            block.note(index, "rate type", text)
        is_last = end is not None and years < fixing + _DAY_COUNTS
        bond = bond._replace(next_fixing=end if is_last else fixing)
    if block.is_own:
        return bond
    # Some lists give the time to the next fixing as the spread duration too.
    if (0.0 if end is None else LONGEST_FIXING) < (spread or 0.0) <= LONGEST_DURATION:
        return bond._replace(duration=spread, maturity=None)
    if end is None and to_fixing is None:
        return bond
    if end is None:
        text = "with no maturity or spread duration, the spread risk of a floating rate goes by "
        block.note(index, "duration", f"{text}the usual term of its type.", is_warning=True)
    return bond._replace(duration=None)


def _floats(block: ListBlock, index: int, bond: PositionRow, years: float) -> bool:
    """By its type of rate, else its name or type, else a duration far short of its `years`."""
    rate_type, kind = (text_of(block.table.cells(name)[index]) for name in ("rate type", "type"))
    words = rate_type or ("" if block.is_own else f"{kind} {bond.item}")
    if "fix" in words.lower():
        return False
    if FLOATING.search(words):
        return True
    if is_short := not block.is_own and is_short_of_term(bond.duration, years):
        block.note(index, "duration", "a duration far short of the maturity is a floating rate's.")
    return is_short

"""The heading that each row stands under, where the heading has no amount to show its reach."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from solvency.inputs.types import CAPITAL
from solvency.readers.statements.entries import Entry
from solvency.readers.statements.subtotals import may_hold
from solvency.readers.statements.vocabulary import MEASUREMENT

_MARKS = re.compile(
    r"(?P<dash>[-–—•·*])|(?P<digit>\(?\d{1,2}[.)] )|(?P<roman>[IVX]+(?:[.)]| -) )"
    r"|(?P<capital>[A-Z][.)] )|(?P<letter>\(?[a-z]{1,2}[.)] )"
)


class RowHeading(NamedTuple):
    entry: Entry
    is_sure: bool  # a subtotal, or the marks of a list, show that the row is under it


def headings_of(entries: Sequence[Entry]) -> dict[str, RowHeading]:
    """By the row's place. A heading of the equity reaches only over a marked list."""
    found: dict[str, RowHeading] = {}
    for index, entry in enumerate(entries):
        if entry.amount is None and not entry.is_title:
            meaning, following = entry.words.liability, entries[index + 1 :]
            if not (meaning and meaning.kind == CAPITAL) or _list_mark(entry, following):
                found |= {
                    row.place: RowHeading(entry, sure) for row, sure in _under(entry, following)
                }
    return found


def _mark(entry: Entry) -> str | None:
    found = _MARKS.match(entry.label)
    return found.lastgroup if found else None


def _list_mark(heading: Entry, following: Sequence[Entry]) -> str | None:
    """That of the rows under it, if it sets them off."""
    mark = _mark(following[0]) if following else None
    return None if mark == _mark(heading) else mark


def _under(heading: Entry, following: Sequence[Entry]) -> Iterator[tuple[Entry, bool]]:
    """It reaches to the next heading, total, gap or unrelated row, or to the end of a list."""
    rows: list[Entry] = []
    mark = _list_mark(heading, following)
    is_closed, is_summed = False, False
    for entry in following:
        if entry.amount is None or (entry.is_apart and rows and not entry.is_total):
            is_closed = not entry.words.names
            break
        if entry.is_total:
            is_closed = is_summed = not entry.words.names and entry is not following[-1]
            break
        has_left_list = mark and _mark(entry) in (None, _mark(heading)) and not entry.words.is_part
        if has_left_list or not _is_related(heading, entry):
            break
        rows.append(entry)
    if not (is_closed or mark):  # nothing shows that the last rows belong to it
        while len(rows) > 1 and rows[-1].words.is_unknown and not rows[-1].words.is_bare:
            rows.pop()
    return ((row, is_summed or bool(mark)) for row in rows)


def _is_related(heading: Entry, entry: Entry) -> bool:
    wholes, parts = heading.words[:2], entry.words[:2]
    if not any(wholes) or not any(parts):
        return True
    if heading.words.asset and heading.words.asset.kind == "reinsurance recoverable":
        wholes = heading.words.asset, parts[1] if entry.words.is_provision else wholes[1]
    return any(
        whole and part and (part.says_little or may_hold(whole, part.kind))
        for whole, part in zip(wholes, parts, strict=True)
    ) or bool(parts[0] and parts[0].item == MEASUREMENT)

"""The row codes of a balance sheet template that was printed with its labels alone.

`s0201_labels.csv` has wordings beyond the official English. They are for matching only, and most
are not official. A row whose English label repeats an earlier row's shares that row's wordings.
"""

import csv
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from itertools import pairwise
from typing import NamedTuple

from solvency.inputs.s0201 import TOTAL_ASSETS, template_rows
from solvency.readers.cells.matching import label_key, likest
from solvency.readers.files.grid import Cell

HEADING = "heading"  # in place of a code, for the lines "Assets" and "Liabilities"

_NEARLY_ALL = 0.75  # of the template's rows, for a label to be known by its place alone
_SECTIONS = ("R0070", "R0270", "R0420", "R0880")
_FIRST, _LAST = "R0000", "R9999"


class PrintedLine(NamedTuple):
    row: int
    label: str
    has_amount: bool


class LabelMatch(NamedTuple):
    codes: dict[int, str]  # by row
    guessed: dict[int, str]  # the labels that are not a known wording, by row


@cache
def _wordings() -> dict[str, set[str]]:
    """The keys of each code's labels."""
    text = files(__package__).joinpath("s0201_labels.csv").read_text(encoding="utf-8")
    wordings: dict[str, set[str]] = defaultdict(set)
    for entry in csv.DictReader(text.splitlines()):
        wordings[entry["code"]].add(label_key(entry["label"]))
    firsts: dict[str, str] = {}
    for code, row in template_rows().items():
        wordings[code] |= {label_key(row.label), *wordings[firsts.setdefault(row.label, code)]}
    return dict(wordings)


@cache
def _codes_by_key() -> dict[str, tuple[str, ...]]:
    codes: dict[str, tuple[str, ...]] = {}
    for code, keys in sorted(_wordings().items()):
        for key in keys:
            codes[key] = (*codes.get(key, ()), code)
    return codes


def codes_labelled(cell: Cell) -> tuple[str, ...]:
    """The rows that bear this label: five for "Best estimate"."""
    return _codes_by_key().get(label_key(cell), ()) if isinstance(cell, str) and cell else ()


def read_labels(lines: Sequence[PrintedLine]) -> LabelMatch:
    """Labels that only one row bears are fixed. Those between them follow the template's order."""
    lines = _without_headings(_unwrapped(lines))
    fixed = {
        index: codes[0]
        for index, line in enumerate(lines)
        if len(codes := codes_labelled(line.label)) == 1
    }
    reading = LabelMatch({lines[index].row: code for index, code in fixed.items()}, {})
    low, high = min(fixed.values(), default=_FIRST), max(fixed.values(), default=_LAST)
    span = [code for code in template_rows() if low <= code <= high]
    is_full = max(fixed, default=0) - min(fixed, default=0) >= _NEARLY_ALL * len(span)
    for (start, before), (end, after) in pairwise(
        [(-1, _FIRST), *fixed.items(), (len(lines), _LAST)]
    ):
        gap = lines[start + 1 : end]
        is_inside = _FIRST < before < after < _LAST
        if not (is_full and is_inside and _fill_by_place(gap, before, after, reading)):
            _fill_by_wording(gap, before, after if after > before else _LAST, reading)
    return LabelMatch(dict(sorted(reading.codes.items())), reading.guessed)


def _unwrapped(lines: Sequence[PrintedLine]) -> list[PrintedLine]:
    """Join a label that runs over two lines, of which at most one has the amount."""
    joined: list[PrintedLine] = []
    for line in lines:
        last = joined[-1] if joined else None
        if last and not (last.has_amount and line.has_amount):
            label = f"{last.label} {line.label}"
            if codes_labelled(label) and not (
                codes_labelled(last.label) and codes_labelled(line.label)
            ):
                joined[-1] = (last if last.has_amount else line)._replace(label=label)
                continue
        joined.append(line)
    return joined


def _without_headings(lines: Sequence[PrintedLine]) -> list[PrintedLine]:
    """A section may be headed by a row's label, such as "Other liabilities", with no amount."""
    filled = {codes_labelled(line.label) for line in lines if line.has_amount}
    sections = filled & {(code,) for code in _SECTIONS}
    return [
        line
        for line in lines
        if (codes := codes_labelled(line.label)) != (HEADING,)
        and (line.has_amount or codes not in sections)
    ]


def _between(before: str, after: str) -> list[str]:
    return [code for code in template_rows() if before < code < after]


def _fill_by_place(
    gap: Sequence[PrintedLine], before: str, after: str, reading: LabelMatch
) -> bool:
    """Where just as many lines stand between two known ones as the template has there."""
    missing = _between(before, after)
    rows = [line for line in gap if line.has_amount or codes_labelled(line.label)]
    rows = rows if len(rows) == len(missing) else list(gap)
    if len(rows) != len(missing):
        return False
    pairs = list(zip(rows, missing, strict=True))
    for line, code in pairs:
        fits = codes_labelled(line.label) or _likest(line.label, missing)
        if fits and code not in fits:
            return False
    for line, code in pairs:
        _take(line, code, reading)
    return True


def _fill_by_wording(
    gap: Sequence[PrintedLine], before: str, after: str, reading: LabelMatch
) -> None:
    for line in gap:
        open_codes = _between(before, after)
        labelled = codes_labelled(line.label) or _likest(line.label, open_codes)
        fits = [code for code in labelled if code in open_codes]
        if len(labelled) > 1:
            fits = [code for code in fits if _may_follow(code, before)]
        if fits:
            before = fits[0]
            _take(line, before, reading)


def _may_follow(code: str, before: str) -> bool:
    """A provision's part needs its own heading or another part of it on the line above."""
    rows = template_rows()
    parent = rows[code].parent
    if rows[parent].label.startswith("Technical provisions"):
        return before == parent or (before in rows and rows[before].parent == parent)
    return before == _FIRST or (code < TOTAL_ASSETS) == (before < TOTAL_ASSETS)


def _likest(label: str, codes: Sequence[str]) -> tuple[str, ...]:
    """The codes whose wording is near to this label, if no other comes close."""
    close = likest(label, {code: _wordings()[code] for code in codes})
    return close if len({template_rows()[code].label for code in close}) == 1 else ()


def _take(line: PrintedLine, code: str, reading: LabelMatch) -> None:
    reading.codes[line.row] = code
    if not codes_labelled(line.label):
        reading.guessed[line.row] = line.label

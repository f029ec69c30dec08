"""A table's columns of ratings, brought to one credit quality step for each row (Art. 4)."""

import re
from collections.abc import Sequence
from functools import partial

from solvency.inputs.ratings import Rating, governing
from solvency.inputs.types import Category, PositionType
from solvency.notices import Method
from solvency.problems import joined
from solvency.readers.cells.grades import UNRATED_WORDS, parse_grades, step_in
from solvency.readers.cells.table import InputTable, not_given
from solvency.readers.files.grid import name_key, text_of

_AM_BEST = "AM Best"
# Each agency's column, with its headings.
AGENCIES = {
    "S&P": "S&P; S&P rating; rating S&P; SP; SP rating; Standard & Poor's; RTG_SP; "
    "S&P LT; S&P LT rating",
    "Moody's": "Moody's; Moody's rating; rating Moody's; Moody; Moody rating; RTG_MOODY; "
    "Moody's LT; Moody's LT rating",
    "Fitch": "Fitch; Fitch rating; rating Fitch; RTG_FITCH; Fitch LT; Fitch LT rating",
    "DBRS": "DBRS; DBRS rating",
    "Scope rating": "Scope rating",
    _AM_BEST: "AM Best; AM Best rating; rating AM Best; AM Best FSR; Best's rating",
}
_STEPS = re.compile("step|cqs", re.IGNORECASE)
_NIL = re.compile(r"0(?:[.,]0+)?")
_ON_TWO_SCALES = ("A+", "B+", "B", "B-", "C+")
_ALONE = (
    "a securitisation that only one agency rates counts as unrated "
    "(Art. 6), unless it is classed as STS and the 2027 rules apply. Give its credit quality step "
    "to overrule that."
)


def read_ratings(
    table: InputTable, types: Sequence[PositionType | None]
) -> tuple[list[Rating | None], list[bool]]:
    """Each row's rating, and whether it is a securitisation's only one.

    A step under `rating` goes first, then the agencies' columns, then the grades under `rating`.
    """
    agencies = [name for name in AGENCIES if name in table.columns]
    for name in filter(table.columns.__contains__, (*agencies, "rating")):
        _check_nil(table, name)
    _note_two_scales(table)
    plain = table.parsed("rating", parse_grades)
    steps = {grades: governing(grades) for grades in set(plain) if grades}
    ratings = [steps[grades] if grades else None for grades in plain]
    is_alone = [False] * len(types)
    if not agencies:
        return ratings, is_alone
    columns = [
        table.parsed(name, partial(parse_grades, is_am_best=name == _AM_BEST)) for name in agencies
    ]
    if len(agencies) > 1:
        table.log.tell(
            f"{table.grid.name or 'The file'} has ratings by {joined(agencies)}. Of two the worse "
            "counts, and of more the second best."
        )
    for index, (kind, cell) in enumerate(zip(types, table.cells("rating"), strict=True)):
        given = [grade for column in columns for grade in column[index] or ()]
        rated = [grade for grade in given if grade is not Rating.UNRATED]
        if plain[index] and (not rated or step_in(cell) is not None):
            continue
        ratings[index] = governing(given) if given else None
        is_alone[index] = bool(
            len(rated) == 1 and kind and kind.category is Category.SECURITISATION
        )
    if rows := [index for index, is_one in enumerate(is_alone) if is_one]:
        table.log.assume(Method.FORMULA.said(f"{table.places(rows, agencies[0])}: {_ALONE}"))
    return ratings, is_alone


def _check_nil(table: InputTable, name: str) -> None:
    """A lookup gives 0 for a blank, and as a credit quality step that would be AAA."""
    cells = table.cells(name)
    nil = {cell for cell in set(cells) if _NIL.fullmatch(text_of(cell))}
    if not nil or _STEPS.search(table.heading(name)):
        return
    # Rows that have no use for the column were cleared, but still show what it holds.
    others = {table.grid.cell(row, table.columns[name]) for row in table.rows} - nil
    are_steps = {
        step_in(cell) is not None
        for cell in others
        if not not_given(cell) and name_key(cell) not in UNRATED_WORDS
    }
    rows = [index for index, cell in enumerate(cells) if cell in nil]
    places = table.places(rows, name)
    if name in AGENCIES or are_steps == {False}:
        table.clear(name, rows)
        table.log.warn(
            f"{places}: {name} is 0 in a column of letter grades, as a lookup gives for a blank, "
            "and was taken as blank. For credit quality step 0, write AAA."
        )
    elif are_steps != {True}:
        table.log.warn(
            f"{places}: {name} 0 was read as credit quality step 0, which is AAA. If a lookup "
            "gave it for a blank, clear the cell."
        )


def _note_two_scales(table: InputTable) -> None:
    typed = table.typed("rating")
    if any("++" in cell for cell in typed) and any(cell in _ON_TWO_SCALES for cell in typed):
        rows = [i for i, cell in enumerate(table.cells("rating")) if cell in _ON_TWO_SCALES]
        table.log.warn(
            f"{table.places(rows, 'rating')}: the rating was read on the scale of S&P, though the "
            'column also has grades of AM Best. For its scale, write as in "A+ (AM Best)".'
        )

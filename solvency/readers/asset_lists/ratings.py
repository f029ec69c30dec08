"""One credit quality step for each row, from a step or from the agencies' ratings."""

import re
from collections.abc import Sequence

from solvency.inputs.ratings import Rating, governing
from solvency.inputs.types import Category, Credit, PositionType
from solvency.problems import joined
from solvency.readers.asset_lists.blocks import ListBlock
from solvency.readers.asset_lists.headings import AGENCIES
from solvency.readers.cells.vocabulary import parse_rating
from solvency.readers.files.grid import Cell, name_key, shown, text_of

# "2", "2 - Credit quality step 2", and "3a" for a step by Art. 176a. 9 is no rating.
_STEP = re.compile(
    r"(?:credit quality step|cqs|step)? ?([0-69])(?:[ab]|[.,]0+)?(?![\w.,]\d)\b", re.I
)
# A watch or an outlook, and the marks of a provisional, expected or unsolicited rating.
_ASIDE = re.compile(
    r"^\(P\)|\s*/?\*[-+]?|\s*\((?:EXP|P|stable|negative|positive|neg|pos)\)|(?<=[A-Ca\d+-])[ue]$"
)
_WITHDRAWN = ("wd", "withdrawn", "noratingavailable", "nr")
_ALONE = (
    "in the standard formula, a securitisation that only one agency rates counts as unrated "
    "(Art. 6), unless it is classed as STS and the 2027 rules apply. Give its credit quality step "
    "to overrule that."
)


def read_ratings(
    block: ListBlock, types: Sequence[PositionType | None]
) -> tuple[list[Rating | None], list[bool]]:
    """Each row's rating, and whether it is a securitisation's only one.

    A step is the insurer's own reading of Art. 4, so it goes before any rating.
    """
    table = block.table
    riskless = [i for i, kind in enumerate(types) if kind is None or kind.credit is Credit.NONE]
    table.clear("step", riskless)
    steps = table.parsed("step", _step)
    agencies = [name for name in AGENCIES if block.has(name)]
    settled = [i for i, step in enumerate(steps) if step not in (None, Rating.UNRATED)]
    for name in (*agencies, "rating"):
        table.clear(name, (*riskless, *settled))
    columns = [table.parsed(name, _grades) for name in agencies]
    if len(agencies) > 1:
        table.log.tell(
            f"{block.source} has ratings by {joined(agencies)}. Of two the worse counts, and of "
            "more the second best."
        )
    ratings: list[Rating | None] = []
    is_alone = [False] * len(types)
    for index, (kind, step, plain) in enumerate(
        zip(types, steps, table.parsed("rating", _grades), strict=True)
    ):
        given = [grade for column in columns for grade in column[index] or ()]
        rated = [grade for grade in given if grade is not Rating.UNRATED]
        if len(rated) == 1 and kind and kind.category is Category.SECURITISATION:
            block.note(index, agencies[0], _ALONE)
            is_alone[index] = True
        grades = rated or plain or given
        ratings.append(governing(grades) if grades else step)
    return ratings, is_alone


def _step(cell: Cell) -> Rating:
    if name_key(cell) in (*_WITHDRAWN, "unrated"):
        return Rating.UNRATED
    step = _STEP.match(text_of(cell))
    if step is None:
        raise ValueError(f"{shown(cell)} is unknown. Use 0 to 6, or 9 for no rating.")
    return Rating.UNRATED if step[1] == "9" else Rating(int(step[1]))


def _grades(cell: Cell) -> tuple[Rating, ...]:
    """`AA- *-`, or several as in `A+/A1/AA-`."""
    text = re.sub(r"(?i)\bn/[ar]\b", "NR", text_of(cell))
    parts = (_ASIDE.sub("", part.strip()) for part in re.split(r"/(?!\*)|[;|]", text))
    return tuple(
        Rating.UNRATED if name_key(part) in (*_WITHDRAWN, "") else parse_rating(part)
        for part in parts
    )

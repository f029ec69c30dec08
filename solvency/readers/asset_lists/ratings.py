"""One credit quality step for each listed asset, from a step or from the agencies' ratings."""

import re
from collections.abc import Sequence

from solvency.inputs.ratings import Rating
from solvency.inputs.types import Credit, PositionType
from solvency.readers.cells.grades import UNRATED_WORDS
from solvency.readers.cells.ratings import AGENCIES, read_ratings
from solvency.readers.cells.table import InputTable
from solvency.readers.files.grid import Cell, name_key, shown, text_of

# "2", "2 - Credit quality step 2", and "3a" for a step by Art. 176a. 9 is no rating.
_STEP = re.compile(
    r"(?:credit quality step|cqs|step)? ?([0-69])(?:[ab]|[.,]0+)?(?![\w.,]\d)\b", re.I
)


def read_steps(
    table: InputTable, types: Sequence[PositionType | None]
) -> tuple[list[Rating | None], list[bool]]:
    """Each row's rating, and whether it is a securitisation's only one.

    A step is the insurer's own reading of Art. 4, so it goes before any rating.
    """
    riskless = [i for i, kind in enumerate(types) if kind is None or kind.credit is Credit.NONE]
    table.clear("step", riskless)
    steps = table.parsed("step", _step)
    settled = [i for i, step in enumerate(steps) if step not in (None, Rating.UNRATED)]
    for name in filter(table.columns.__contains__, (*AGENCIES, "rating")):
        table.clear(name, (*riskless, *settled))
    ratings, is_alone = read_ratings(table, types)
    pairs = zip(ratings, steps, strict=True)
    return [step if rating is None else rating for rating, step in pairs], is_alone


def _step(cell: Cell) -> Rating:
    if name_key(cell) in UNRATED_WORDS:
        return Rating.UNRATED
    step = _STEP.match(text_of(cell))
    if step is None:
        raise ValueError(f"{shown(cell)} is unknown. Use 0 to 6, or 9 for no rating.")
    return Rating.UNRATED if step[1] == "9" else Rating(int(step[1]))

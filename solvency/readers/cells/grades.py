"""A cell of ratings as credit quality steps, by Implementing Regulation 2016/1800."""

import re

from solvency.inputs.ratings import Rating
from solvency.readers.files.grid import Cell, name_key, shown, text_of


def _scale(*steps: str) -> dict[str, Rating]:
    return {grade: Rating(step) for step, own in enumerate(steps) for grade in own.split()}


# A notch never changes the step.
_USUAL = _scale("AAA", "AA", "A", "BBB BAA", "BB BA", "B", "CCC CC C CAA CA D SD RD")
# AM Best's financial strength ratings. Its other scales are the usual one, in small letters.
_STRENGTH = _scale("", "A++ A+", "A A-", "B++ B+", "B B-", "C++ C+", "C C- D E F S")

_GRADE = re.compile(r"([A-Z]+) ?(?:[-+123]|\((?:HIGH|LOW|H|L)\))? ?(?:\(?SF\)?)?")
_STEP = re.compile(r"(?:CQS|STEP)? ?([0-6])(?:[.,]0+)?")
UNRATED_WORDS = frozenset(
    (
        "nr",
        "unrated",
        "notrated",
        "nonrated",
        "norating",
        "noratingavailable",
        "wr",
        "wd",
        "withdrawn",
    )
)
_AM_BEST = r"A\.? ?M\.? ?Best|AMB|superior|excellent|(?-i:X[IV]{0,3}|I[VX]|VI{0,3})"  # or its size
_IS_AM_BEST = re.compile(rf"\b(?:{_AM_BEST})\b", re.IGNORECASE)
# A watch, an outlook or an agency.
_ASIDE = re.compile(
    r"\*[-+]?|\b(?:on|with|under|for|credit ?watch|(?:rating )?watch|outlook|review|possible"
    r"|stable|neg(?:ative)?|pos(?:itive)?|dev(?:eloping)?|evolving|upgrade|downgrade|RW[NPE]|RUR"
    r"|CW[NPD]?|EXP|S&P|Moody['’]?s|Fitch|DBRS|Scope|good|fair|marginal"
    rf"|{_AM_BEST})\b:?",
    re.IGNORECASE,
)
# The marks of a provisional, expected or unsolicited rating, and what an aside leaves behind.
_MARKS = re.compile(r"\(P\)|(?<=[A-Ca\d+-]) ?[ue]$|[(\[][ ,/]*[)\]]")
_SEPARATOR = re.compile(r"(?:[/;|]|,(?!\d))(?![^(]*\))")
_HYPHENS = str.maketrans("−–", "--")


def parse_grades(cell: Cell, *, is_am_best: bool = False) -> tuple[Rating, ...]:
    """`AA- *-`, `A/Stable`, or several as in `A+/A1/AA-`. Raises ValueError."""
    text = re.sub(r"(?i)\bn/[ar]\b", "NR", text_of(cell).translate(_HYPHENS))
    found = []
    for part in _SEPARATOR.split(text):
        bare = _MARKS.sub("", _MARKS.sub("", _ASIDE.sub("", part)).strip()).strip()
        if name_key(bare):
            found.append(_grade(bare, is_am_best or _IS_AM_BEST.search(part) is not None))
    if None in found or (name_key(text) and not found):
        raise ValueError(
            f"{shown(cell)} is unknown. Use a grade such as AA-, Baa1 or AM Best's A++, several as "
            'in A+/A1/AA-, a credit quality step from 0 to 6, or "unrated".'
        )
    return tuple(grade for grade in found if grade is not None) or (Rating.UNRATED,)


def step_in(cell: Cell) -> Rating | None:
    """The credit quality step, where the cell gives it as a number."""
    step = _STEP.fullmatch(text_of(cell).upper())
    return Rating(int(step[1])) if step else None


def _grade(text: str, is_am_best: bool) -> Rating | None:
    if name_key(text) in UNRATED_WORDS:
        return Rating.UNRATED
    if text in _STRENGTH and is_am_best:
        return _STRENGTH[text]
    if text.endswith("++"):
        return _STRENGTH.get(text.upper())
    grade = _GRADE.fullmatch(text.upper())
    return _USUAL.get(grade[1]) if grade else step_in(text)

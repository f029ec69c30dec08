"""What the headings around a balance sheet say of it: whose it is, and of which date."""

import re
from collections.abc import Sequence

from solvency.readers.cells import titles
from solvency.readers.cells.front_matter import FIELDS, FrontMatter
from solvency.readers.cells.periods import period_in
from solvency.readers.files.grid import Cell, name_key, text_of
from solvency.readers.templates.published_layout import template_named
from solvency.readers.templates.s0201_pages import STATUTORY_COLUMN, VALUE_COLUMN, column_code

_SOLVENCY_VALUE = re.compile(r"solv[ae]\w*?(?:ii|2)|^(?:sii|s2)(?:$|[vw\d])|(?:value|valeur)sii")
_STATUTORY_VALUE = re.compile(r"statutory|^(?:hgb|ugb|ifrs|localgaap|bookvalue)|comptessociaux")
# Columns of numbers beside a balance sheet that are none themselves.
_ASIDE = re.compile(
    r"(?:change|diff|difference|delta|movement|variance|variation|variazione|variación|adjustment"
    r"|revaluation|reclassification|unterschied|differenz|veränderung|abweichung|umbewertung|écart"
    r"|verschil|mutatie|note|nota|anhang|toelichting|ref|reference|page|line|row|no|nr)s?"
    r"(?: (?:in|vs|yoy|abs|%))*|(?:share |in )?%(?: change| of total)?"
)


def is_aside(cell: Cell) -> bool:
    """Whether it heads differences, shares or references, as `Change (%)` or `Note` does."""
    words = re.findall(r"[^\W\d]+|%", titles.split_heading(text_of(cell))[0].casefold())
    return _ASIDE.fullmatch(" ".join(words)) is not None


def is_solvency_value(cell: Cell) -> bool:
    return column_code(cell) == VALUE_COLUMN or bool(_SOLVENCY_VALUE.search(name_key(cell)))


def is_statutory_value(cell: Cell) -> bool:
    return column_code(cell) == STATUTORY_COLUMN or bool(_STATUTORY_VALUE.search(name_key(cell)))


def names_in(headings: Sequence[FrontMatter]) -> list[str]:
    """The texts besides the insurer's name that could tell one balance sheet from another."""
    names = []
    for field, cell, _ in headings:
        period, rest = period_in(cell)
        for words in titles.phrases(rest):
            rest = rest.replace(words, "").strip(" ,()[]")
        if field in (None, "country", "currency") or (field == "date" and not period):
            says_nothing = is_solvency_value(rest) or FIELDS.find(rest) or template_named(rest)
            names += [rest] if rest and not says_nothing else []
    return names

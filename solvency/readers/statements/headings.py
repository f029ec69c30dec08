"""What the heading of a column of amounts says: their date, their basis, or that they are none."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from solvency.readers.cells.periods import NamedPeriod, period_in
from solvency.readers.files.grid import Cell, text_of
from solvency.readers.statements.phrases import plain
from solvency.readers.statements.vocabulary import words_of
from solvency.readers.templates.s0201_headings import (
    is_aside,
    is_solvency_value,
    is_statutory_value,
)

SOLVENCY, BOOK, ASIDE, DEBIT, CREDIT = "solvency", "book", "aside", "debit", "credit"


def _any_of(starts: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{starts})")


# The first that fits counts, as "Difference SII - GAAP" is neither of the two.
_BASES = {
    ASIDE: _any_of(
        r"diff?eren|diff\b|variat|varianc|variaz|variac|change|delta|adjust|reclass|revalu|movement"
        r"|ecart|retraitement|rettific|ajuste|abweich|verander|umbewert|unterschied|verschil|mutatie"
        r"|rozdil|notes?\b|schedule|gross|brut|amort|deprec|abschreib"
    ),
    DEBIT: _any_of(r"debit\b|debits|dr\b|soll\b|dare\b|debe\b|debet\b|debiteur\b|deudor\b"),
    CREDIT: _any_of(r"credits?\b|cr\b|haben\b|avere\b|haber\b|crediteur\b|acreedor\b"),
    SOLVENCY: _any_of(
        r"solv[ae]|s ?ii\b|s2\b|market|fair value|economic|juste valeur|valeur de marche|marktw"
        r"|zeitwert|valor razonable|valor de mercado|valore di mercato|reele waarde"
    ),
    BOOK: _any_of(
        r"statut|book|carrying|account|ifrs|\w*gaap|hgb|ugb|buchw|handelsr|comptab|comptes|contab"
        r"|bilancio|civilist|boekw|jaarrekening|ucetni"
    ),
}
_OPENING = _any_of(
    r"opening|beginning|brought forward|anfangs|beginsaldo|ini[tcz]ial|eroffnung|ouverture|apertura"
)
_NOT_CURRENT = _any_of(
    r"prior|previous|last year|py\b|comparative|budget|plan\b|forecast|projec|vorjahr|vj\b"
    r"|vorig|precedent|anterior|prognose|prevision|begroting"
)
_YEAR_BEFORE = re.compile(r"\b[NTY] ?[-–−] ?[1-9]\b", re.IGNORECASE)  # as in "Exercice N-1"
_CLOSING = _any_of(  # a ledger's balance after the period's debits and credits
    r"closing|ending|end(?:saldo|bestand)|schluss(?:saldo|bestand)|eindsaldo|sald[oi] final"
    r"|solde (?:final|de cloture|de fin)"
)


class ColumnHeading(NamedTuple):
    text: str = ""
    period: NamedPeriod | None = None
    basis: str = ""
    is_current: bool = True  # as against last year's, or a budget
    is_total: bool = False  # of the columns beside it

    @property
    def says_much(self) -> bool:
        return bool(self.period or self.basis or self.is_total or not self.is_current)


def heading_of(cells: Sequence[Cell]) -> ColumnHeading:
    """From the cells above one another. The lowest says most."""
    text = " ".join(map(text_of, cells))
    periods = (period_in(cell)[0] for cell in reversed(cells))
    return ColumnHeading(
        text=text,
        period=next(filter(None, periods), None),
        basis=next(filter(None, map(basis_of, reversed(cells))), ""),
        is_current=not (
            is_opening(text) or _NOT_CURRENT.search(plain(text)) or _YEAR_BEFORE.search(text)
        ),
        is_total=bool(_CLOSING.search(plain(text)))
        or any(words_of(text_of(cell)).is_total for cell in cells),
    )


def is_opening(heading: str) -> bool:
    return bool(_OPENING.search(plain(heading)))


@lru_cache(maxsize=4096, typed=True)  # each column of a wide table asks about the same cells
def basis_of(cell: Cell) -> str:
    text = text_of(cell)
    if is_aside(text) or "%" in text:
        return ASIDE
    known = SOLVENCY if is_solvency_value(text) else BOOK if is_statutory_value(text) else ""
    return next((basis for basis, words in _BASES.items() if words.search(plain(text))), known)

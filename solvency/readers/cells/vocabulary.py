"""The names that cells may hold, with their other spellings. Each parser raises ValueError.

`countries.csv` holds the codes and English names of ISO 3166-1, `currencies.csv` the codes of
ISO 4217.
"""

import csv
import re
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from functools import cache
from importlib.resources import files

from solvency.inputs.legal import CLASSES
from solvency.inputs.lines import LINES, Line
from solvency.inputs.types import TYPES, PositionType
from solvency.problems import suggestion
from solvency.readers.files.grid import Cell, name_key, shown, text_of


class Names:
    """Known names, found whatever their letter case, spacing, punctuation or plural."""

    def __init__(self, names: Iterable[str], synonyms: Mapping[str, str] | None = None) -> None:
        """`synonyms` gives a name's other spellings, separated by semicolons."""
        self.names = tuple(names)
        self._by_key = {
            self._key(spelling): name
            for name, spellings in (synonyms or {}).items()
            for spelling in spellings.split(";")
        } | {self._key(name): name for name in self.names}

    @staticmethod
    def _key(cell: Cell) -> str:
        return re.sub(r"ies$", "y", name_key(cell)).removesuffix("s")

    def find(self, cell: Cell) -> str | None:
        return self._by_key.get(self._key(cell))

    def parse(self, cell: Cell) -> str:
        if name := self.find(cell):
            return name
        raise ValueError(f"{shown(cell)} is unknown. {suggestion(text_of(cell), self.names)}")

    def hint(self, cell: Cell) -> str:
        """A sentence that offers the nearest name, or nothing if none is near."""
        close = get_close_matches(self._key(cell), self._by_key, n=1, cutoff=0.75)
        return f' Did you mean "{self._by_key[close[0]]}"?' if close else ""


_TYPES = Names(TYPES, {name: kind.spellings for name, kind in TYPES.items() if kind.spellings})

# Annex I of Delegated Regulation 2015/35, without the words that _LINE_FILLER takes out.
_LINES = Names(
    LINES,
    {
        "motor liability": "motor vehicle liability; motor third party liability; MTPL",
        "other motor": "motor other; motor own damage; motor hull; casco",
        "marine aviation transport": "marine aviation and transport; MAT; marine",
        "fire and property": "fire and other damage to property; fire; property",
        "general liability": "liability; third party liability",
        "credit and suretyship": "credit; credit and surety",
        "legal expenses": "legal",
        "miscellaneous": "miscellaneous financial loss; misc",
        "non-proportional casualty": "NP casualty",
        "non-proportional marine": "non-proportional marine aviation and transport; NP marine",
        "non-proportional property": "NP property",
        "non-proportional health": "NP health",
        "medical expense": "medical",
        "workers compensation": "workers comp",
        "health": "health similar to non-life; NSLT health; health NSLT; non-SLT health",
        "health similar to life": (
            "SLT health; health SLT; annuities stemming from non-life contracts and relating to "
            "health obligations"
        ),
        "with-profit": "with profit participation; profit participation; participating",
        "discretionary benefits": "future discretionary benefits; FDB",
        "annuities": (
            "annuities stemming from non-life contracts and relating to obligations other than "
            "health obligations"
        ),
        "protection": "term; term life; term assurance",
        "life": "other life",
        "unit-linked": "index-linked and unit-linked; index-linked",
    },
)
_LINE_FILLER = re.compile(
    r"\b(?:and )?(?<!non[- ])proportional reinsurance\b|\b(?:re)?insurance\b", re.IGNORECASE
)

_CLASSES = Names(
    CLASSES,
    {
        "long-term": "long-term equity; LTE",
        "infrastructure": "qualifying infrastructure; infrastructure project",
        "sts senior": "senior STS",
        "sts non-senior": "non-senior STS",
        "resecuritisation": "resecuritization",
        "defaulted": "forborne",
    },
)

_CURRENCY_NAMES = {
    **dict.fromkeys(("€", "EURO", "EUROS"), "EUR"),
    **{"£": "GBP", "US$": "USD", "¥": "JPY", "KČ": "CZK", "ZŁ": "PLN"},
}


def parse_type(cell: Cell) -> PositionType:
    return TYPES[_TYPES.parse(cell)]


def find_type(cell: Cell) -> PositionType | None:
    return TYPES.get(_TYPES.find(cell) or "")


def parse_line(cell: Cell) -> Line:
    # In Annex I, health insurance and health reinsurance are life lines, 29 and 35.
    if name_key(cell) in ("healthinsurance", "healthreinsurance"):
        return LINES["health similar to life"]
    return LINES[_LINES.find(_LINE_FILLER.sub("", text_of(cell))) or _LINES.parse(cell)]


def parse_class(cell: Cell) -> str:
    return _CLASSES.parse(cell)


def parse_country(cell: Cell) -> str:
    countries = _countries()
    if name_key(cell) in countries:
        return countries[name_key(cell)][0]
    close = get_close_matches(name_key(cell), countries, n=1, cutoff=0.82)
    hint = f'Did you mean "{countries[close[0]][1]}"? ' if close else ""
    raise ValueError(
        f"{shown(cell)} is unknown. {hint}Use an ISO code such as DE, or the English name."
    )


def parse_currency(cell: Cell) -> str:
    text = text_of(cell).upper()
    code = _CURRENCY_NAMES.get(text, text)
    if code not in currency_codes():
        raise ValueError(f"{shown(cell)} is unknown. Use an ISO code such as EUR, USD or GBP.")
    return code


def _data(name: str) -> list[str]:
    return files("solvency.readers.cells").joinpath(name).read_text(encoding="utf-8").splitlines()


@cache
def _countries() -> dict[str, tuple[str, str]]:
    """Each spelling's key, to the two-letter code and the spelling itself."""
    rows = csv.reader(_data("countries.csv"))
    return {name_key(name): (row[0], name) for row in rows for name in row}


@cache
def currency_codes() -> frozenset[str]:
    return frozenset(_data("currencies.csv"))

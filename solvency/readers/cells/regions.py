"""The 18 regions of Annex III to Delegated Regulation 2015/35, from what a user calls them.

In `regions.csv`, the countries of regions 8 to 10 and 12 and the states of the USA come from a
secondary source. Åland, the Faroes, Svalbard, Hong Kong and Macao go with their states.
"""

import csv
import re
from functools import cache
from importlib.resources import files

from solvency.readers.cells.vocabulary import parse_country
from solvency.readers.files.grid import name_key

_NUMBERED = re.compile(r"(?:region\s*)?(\d{1,2})(?:[.,]0+)?(?:\b[\s.:)–-]*(.*))?", re.IGNORECASE)
_UNCLEAR = "na"  # Namibia, North America or not applicable


def regions_of(label: str) -> tuple[int, ...]:
    """Those that it can lie in: four for the USA, and none where it is not known."""
    if numbered := _NUMBERED.fullmatch(label):
        number, name = int(numbered[1]), numbered[2]
        agrees = number in _named(name) if name else number in _table()
        return (number,) if agrees else ()
    return _named(label)


def _named(label: str) -> tuple[int, ...]:
    if name_key(label) == _UNCLEAR:
        return ()
    try:
        country = parse_country(label)
    except ValueError:
        country = None
    key = _key(label)
    return tuple(n for n, (names, codes) in _table().items() if key in names or country in codes)


def _key(name: str) -> str:
    """The same for `South-eastern US` and `South-east United States of America`."""
    key = re.sub(r"(?:the)?(?:unitedstates(?:ofamerica)?|usa?)$", "usa", name_key(name))
    return re.sub(r"(north|south|east|west)ern", r"\1", key)


@cache
def _table() -> dict[int, tuple[set[str], list[str]]]:
    """Each region's names and states as keys, and its countries' codes."""
    text = files("solvency.readers.cells").joinpath("regions.csv").read_text(encoding="utf-8")
    _, *rows = csv.reader(text.splitlines())
    return {
        int(number): ({_key(n) for n in f"{names};{states}".split(";") if n}, countries.split())
        for number, names, countries, states in rows
    }

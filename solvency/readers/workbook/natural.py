"""The `Natural catastrophe` sheet."""

import math
import re
from collections.abc import Mapping, Sequence

from solvency.inputs.natural import SumsInsured
from solvency.law.natural import (
    ANNEX_XIII,
    FIRST_OUTSIDE_EUROPE,
    UNITED_KINGDOM,
    editions,
    region_of,
)
from solvency.readers.cells.numbers import NOT_NEGATIVE
from solvency.readers.cells.perils import PERIL_NAMES
from solvency.readers.cells.regions import regions_of
from solvency.readers.cells.table import InputTable
from solvency.readers.cells.total_rows import without_totals
from solvency.readers.cells.vocabulary import Names, parse_country
from solvency.readers.files.grid import Cell, Grid, Log, is_blank, shown, text_of
from solvency.readers.workbook.optional_tables import optional_table

_SUMS = ("property", "motor", "marine")
_AMOUNTS = dict.fromkeys((*_SUMS, "premium"), NOT_NEGATIVE)
_COLUMNS = Names(
    ("peril", "country", "zone", *_AMOUNTS),
    {
        "country": "region",
        "zone": "risk zone; CRESTA; CRESTA zone",
        "property": "fire; fire and property; property sum insured; sum insured property",
        "motor": "other motor; motor sum insured; sum insured motor",
        "marine": "MAT; onshore marine; marine sum insured; sum insured marine",
        "premium": "gross premium",
    },
)
# The annexes' own codes. Their CR, GU, MA and SM are other countries' in ISO 3166.
_OF_THE_ANNEXES = {"UK": "GB", "HE": "GR", "EL": "GR"}
_MISTAKEN = {"CR": "HR", "GU": "GP", "MA": "MQ"}
_WHOLE_COUNTRY = ("all", "unknown", "whole country", "-", "–", "n/a")


def read_sums_insured(grid: Grid, log: Log) -> tuple[SumsInsured, ...]:
    """One entry for each peril, country and zone. Rows that share them are added up."""
    table = optional_table(grid, _COLUMNS, ("peril", "country"), log)
    if table is None:
        return ()
    table = without_totals(table, ["peril", "country", "zone"], _AMOUNTS)
    perils, countries = table.parsed("peril", PERIL_NAMES.parse), table.parsed("country", _country)
    zones = table.parsed("zone", _zone, is_blank)
    amounts = {name: table.numbers(name, NOT_NEGATIVE, dash_is_nil=True) for name in _AMOUNTS}
    table.require("peril", perils, "Give each peril rows of its own.")
    table.require("country", countries, "Give a code such as DE on every row.")
    groups: dict[tuple[str, str, str], list[int]] = {}
    for index, (peril, country, zone) in enumerate(zip(perils, countries, zones, strict=True)):
        if peril and country:
            groups.setdefault((peril, country, zone or ""), []).append(index)
            if not any(table.is_refused(index, name) for name in _AMOUNTS):
                _check_amounts(table, index, country, {k: v[index] for k, v in amounts.items()})
    _check_zones(table, groups)
    if any(len(indices) > 1 for indices in groups.values()):
        log.tell(f"The rows of {grid.name} that share a peril, country and zone are added up.")
    regions = {country: regions_of(country) for country in filter(None, set(countries))}
    found = []
    for (peril, country, zone), indices in groups.items():
        fire, motor, marine, premium = (
            math.fsum(column[index] or 0.0 for index in indices) for column in amounts.values()
        )
        where = regions[country], table.place(indices[0], "country")
        found.append(SumsInsured(peril, country, zone or "", fire, motor, marine, premium, *where))
    return tuple(found)


def _country(cell: Cell) -> str:
    """Or a region outside Europe, or a state of the USA."""
    text = text_of(cell)
    try:
        return _OF_THE_ANNEXES.get(text.upper()) or parse_country(cell)
    except ValueError:
        if min(regions_of(text), default=0) < FIRST_OUTSIDE_EUROPE:
            raise
    return text


def _zone(cell: Cell) -> str:
    text = text_of(cell)
    number = re.fullmatch(r"(?:zone ?)?(\d{1,9})(?:[.,]0+)?", text, re.IGNORECASE)
    return str(int(number[1])) if number else "" if text.lower() in _WHOLE_COUNTRY else text.upper()


def _check_amounts(
    table: InputTable, index: int, country: str, amounts: Mapping[str, float | None]
) -> None:
    if all(amount is None for amount in amounts.values()):
        message = "property is missing. Give a sum insured under property, motor or marine, or 0."
        table.refuse(index, "property", message)
    elif amounts["premium"] is None and country not in ANNEX_XIII and country != UNITED_KINGDOM:
        meant = _MISTAKEN.get(country)
        table.refuse(
            index,
            "country",
            f"country {shown(country)} is outside Annex XIII, where the charge goes by premium. "
            'Give next year\'s gross premium for this peril in a column "premium".'
            + (f" If the annexes' {country} is meant, write {meant}." if meant else ""),
        )


def _check_zones(table: InputTable, groups: Mapping[tuple[str, str, str], Sequence[int]]) -> None:
    """A country's zones must all be of one edition of the law's."""
    fitting = {key[:2]: list(editions(key[0], region_of(*key[:2])).values()) for key in groups}
    for (peril, country, zone), indices in groups.items():
        if not zone or not (known := fitting[peril, country]):
            continue
        if having := [each for each in known if zone in each.rows]:
            fitting[peril, country] = having
            continue
        message = (
            f"zone {shown(zone)} is unknown for {peril} in {country}. The law's correlation matrix "
            f"has {known[0].span}. Leave it blank if only the country is known."
        )
        for index in indices:
            table.refuse(index, "zone", message)

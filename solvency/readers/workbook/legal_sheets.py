"""The `Catastrophe` and `Own funds` sheets."""

from solvency.inputs.legal import ACCIDENT_EVENTS, EXPOSURES, OWN_FUNDS, Exposure, FundsItem
from solvency.problems import joined
from solvency.readers.cells.layout import find_table
from solvency.readers.cells.numbers import AMOUNT, NOT_NEGATIVE
from solvency.readers.cells.total_rows import without_totals
from solvency.readers.cells.vocabulary import Names
from solvency.readers.files.grid import Grid, Log
from solvency.readers.workbook.position_columns import COLUMNS

_EXPOSURE_COLUMNS = Names(
    ("exposure", "amount", "country"), {"exposure": "item", "amount": "value"}
)
_FUNDS_COLUMNS = Names(("item", "amount", "tier"), {"amount": "value"})
_EXPOSURES = Names(EXPOSURES)
_ITEMS = Names(
    OWN_FUNDS,
    {
        "share capital": "ordinary share capital",
        "share premium": "share premium account",
        "subordinated debt": "subordinated liabilities",
        "ancillary": "ancillary own funds",
        "foreseeable dividends": "dividends",
    },
)


def read_exposures(grid: Grid, log: Log) -> tuple[Exposure, ...]:
    """Each exposure once, or once for each country where it is of accident benefits."""
    table = find_table(grid, _EXPOSURE_COLUMNS, ("exposure", "amount"), log)
    if table is None:
        return ()
    names = table.parsed("exposure", _EXPOSURES.parse)
    amounts = table.numbers("amount", NOT_NEGATIVE, dash_is_nil=True)
    countries = COLUMNS["country"].read(table, "country")
    table.require("exposure", names, 'Name one such as "largest fire" or "vehicles".')
    table.require("amount", amounts, "Give it, or remove the row.")
    places: dict[tuple[str, str | None], str] = {}
    exposures = []
    for index, (name, amount, country) in enumerate(zip(names, amounts, countries, strict=True)):
        if name is None or amount is None:
            continue
        is_by_country = name.startswith(ACCIDENT_EVENTS)
        key = (name, country if is_by_country else None)
        if is_by_country and country is None:
            message = "country is missing. Accident benefits are charged country by country."
            table.refuse(index, "country", message)
        elif key in places:
            message = f'exposure "{name}" is already given in {places[key]}. Give it in one row.'
            table.refuse(index, "exposure", message)
        else:
            places[key] = table.place(index, "exposure")
            exposures.append(Exposure(name, amount, country))
    return tuple(exposures)


def read_own_funds(grid: Grid, log: Log) -> tuple[FundsItem, ...]:
    """An item may have several rows, such as one for each issue of debt."""
    table = find_table(grid, _FUNDS_COLUMNS, ("item", "amount"), log)
    if table is None:
        return ()
    table = without_totals(table, ["item"], {"amount": AMOUNT})
    names, amounts = table.parsed("item", _ITEMS.parse), table.numbers("amount", dash_is_nil=True)
    tiers = COLUMNS["tier"].read(table, "tier")
    table.require("item", names, 'Name one such as "share capital" or "foreseeable dividends".')
    table.require("amount", amounts, "Give it, or remove the row.")
    items = []
    for index, (name, amount, tier) in enumerate(zip(names, amounts, tiers, strict=True)):
        if amount is not None and amount < 0:
            message = "amount is negative. Give every item as a positive figure, deductions too."
            table.refuse(index, "amount", message)
        if name and tier and tier not in OWN_FUNDS[name].tiers:
            allowed = joined([str(tier) for tier in sorted(OWN_FUNDS[name].tiers)], "or")
            table.refuse(index, "tier", f'tier {tier} is not open to "{name}". Use {allowed}.')
        if name and amount is not None:
            items.append(FundsItem(name, amount, tier))
    return tuple(items)

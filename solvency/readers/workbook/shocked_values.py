"""The `Shocked values` sheet. Amounts are judged later, once every row has its value."""

import re
from collections.abc import Collection, Sequence

from solvency.inputs.rows import PositionRow
from solvency.inputs.shocked_values import BASE, COLUMNS, CURRENCY, SCENARIO_NAMES, ShockedValue
from solvency.inputs.types import BEST_ESTIMATE
from solvency.problems import counted
from solvency.readers.cells.numbers import amount_text
from solvency.readers.cells.vocabulary import Names
from solvency.readers.files.grid import Cell, Grid, Log, shown, text_of
from solvency.readers.workbook.optional_tables import optional_table
from solvency.readers.workbook.owners import UNREAD, Owners

MOST_ITEMS = 200

_COLUMNS = Names(
    COLUMNS,
    {
        "item": "name",
        "scenario": "shock; stress",
        "gross": "gross value; gross best estimate",
        "net": "net value; net best estimate",
    },
)
_SCENARIOS = Names(
    SCENARIO_NAMES,
    {
        BASE: "central; unshocked; best estimate",
        "interest down": "interest rate down; interest rates down; rates down",
        "interest up": "interest rate up; interest rates up; rates up",
        "equity type 1": "type 1 equity; equity 1",
        "equity type 2": "type 2 equity; equity 2",
        "equity infrastructure": "infrastructure",
        "equity infrastructure corporate": "infrastructure corporate",
        "spread": "spreads; credit spread",
        "currency down": "fx down",
        "currency up": "fx up",
        "mass lapse": "lapse mass",
        "disability": "morbidity",
        "expense": "expenses",
        "catastrophe": "life catastrophe; cat",
    },
)
_UNCLEAR = {
    "equity": '"equity type 1" or "equity type 2"',
    "interest": '"interest down" or "interest up"',
    "currency": '"currency down" or "currency up"',
    "lapse": '"lapse up", "lapse down" or "mass lapse"',
}


def read_shocked_values(
    grid: Grid, log: Log, positions: Sequence[PositionRow], unread: Collection[str]
) -> tuple[ShockedValue, ...]:
    table = optional_table(grid, _COLUMNS, COLUMNS[:3], log)
    if not table:
        return ()
    if len({text_of(cell).casefold() for cell in set(table.cells("item"))}) > MOST_ITEMS:
        message = f"names more than the limit of {MOST_ITEMS} items. Add up similar products."
        log.refuse(table.heading_place("item"), message)
        return ()
    remedy = "Only a best estimate has shocked values."
    owners = Owners(positions, unread, lambda kind: kind is BEST_ESTIMATE, remedy)
    items, scenarios = table.parsed("item", owners.find), table.parsed("scenario", _scenario)
    gross, net = table.numbers("gross"), table.numbers("net")
    table.require("item", items, "Name the best estimate on every row.")
    table.require("scenario", scenarios, 'Name the shock, such as "interest down".')
    table.require("gross", gross, "Give the value before bonuses are cut, or remove the row.")
    columns = [name if name in table.columns else "gross" for name in COLUMNS]
    found: dict[tuple[int, tuple[str, str]], ShockedValue] = {}
    rows = zip(items, scenarios, gross, net, strict=True)
    for index, (owner, scenario, before, after) in enumerate(rows):
        if owner is None or owner == UNREAD or scenario is None or before is None:
            continue
        if first := found.get((owner, scenario)):
            cause = f"is already given for {shown(first.item)} in {first.cell('scenario')}"
            table.refuse(index, "scenario", f'scenario "{first.name}" {cause}. Remove one row.')
        elif after is not None and after > before:
            table.refuse(
                index,
                "net",
                f"net {amount_text(after)} is above gross {amount_text(before)}, but cutting "
                "bonuses can only lower the value. Check that the columns are not swapped. Where "
                "bonuses would rise, give the higher value in both.",
            )
        else:
            places = tuple(table.place(index, name) for name in columns)
            found[owner, scenario] = ShockedValue(
                positions[owner].item, scenario[0], before, after, scenario[1], places
            )
    if found:
        count = counted(len({owner for owner, _ in found}), "best estimate")
        log.tell(f"{grid.name} has {counted(len(found), 'value')} of {count}.")
    return tuple(found.values())


def _scenario(cell: Cell) -> tuple[str, str]:
    """Its name, and the code of any currency."""
    text = text_of(cell)
    if choices := _UNCLEAR.get(text.casefold()):
        raise ValueError(f"{shown(cell)} could be {choices}. Give the whole name.")
    if named := re.fullmatch(r"(.+)[ .]([A-Za-z]{3})", text):
        scenario = _SCENARIOS.find(named[1])
        if scenario and scenario.startswith(CURRENCY):
            return scenario, named[2].upper()
    return _SCENARIOS.parse(cell), ""

"""The `Event losses` sheet: a catastrophe model's events, each with its own rate and loss."""

from collections.abc import Sequence

import numpy as np

from solvency.arrays import Floats
from solvency.inputs.claims import PERILS, EventLosses
from solvency.problems import counted
from solvency.readers.cells.numbers import NOT_NEGATIVE, amount_text
from solvency.readers.cells.perils import PERIL_NAMES
from solvency.readers.cells.table import InputTable
from solvency.readers.cells.total_rows import is_total
from solvency.readers.cells.vocabulary import Names
from solvency.readers.files.grid import Cell, Grid, Log, shown, text_of
from solvency.readers.workbook.optional_tables import optional_table

MOST_PERILS = 20

_PERIOD = "return period"
_COLUMNS = Names(
    ("peril", "rate", "loss", "event", _PERIOD),
    {
        "rate": "annual rate; event rate; frequency; annual frequency",
        "loss": "gross loss; mean loss; event loss; amount",
        "event": "event id; id; event number",
        _PERIOD: "RP; exceedance probability; OEP; AEP",
    },
)
_HIGHEST_RATE = 5  # a year. One above it is far likelier to be a return period
_USUAL_PERIODS = (2, 5, 10, 20, 25, 50, 100, 200, 250, 500, 1000, 5000, 10000)
_FROM_A_CURVE = (
    "Give each event's own yearly rate. From a curve of return periods, that is 1 over the "
    "loss's period, less 1 over that of the next larger loss."
)


def read_event_losses(grid: Grid, log: Log) -> tuple[EventLosses, ...]:
    """One table for each peril."""
    table = optional_table(grid, _COLUMNS, ("peril", "loss"), log)
    if not table:
        return ()
    if "rate" not in table.columns:
        place = table.heading_place(_PERIOD) if _PERIOD in table.columns else grid.name
        log.refuse(place, f'There is no column "rate". {_FROM_A_CURVE}')
        return ()
    if totals := set(filter(is_total, table.typed("peril"))):
        table = table.without({i for i, cell in enumerate(table.cells("peril")) if cell in totals})
        log.tell(f"The totals in {grid.name} are not read.")
    if len({text_of(cell).casefold() for cell in set(table.cells("peril"))}) > MOST_PERILS:
        message = f"names more than the limit of {MOST_PERILS} perils."
        log.refuse(table.heading_place("peril"), f'{message} Put events\' names under "event".')
        return ()
    perils = table.parsed("peril", _peril)
    rates = table.numbers("rate", NOT_NEGATIVE._replace(is_rate=True))
    losses = table.numbers("loss", NOT_NEGATIVE, dash_is_nil=True)
    table.require("peril", perils, 'Give one such as "windstorm" on every row.')
    table.require("rate", rates, "Give how often the event occurs in a year, as in 0.002.")
    table.require("loss", losses, "Give the event's gross loss, or remove the row.")
    all_rates, all_losses = np.array(rates, np.float64), np.array(losses, np.float64)
    for index in np.flatnonzero(all_rates > _HIGHEST_RATE).tolist():
        cause = f"rate {all_rates[index]:g} is above {_HIGHEST_RATE} a year, like a return period."
        table.refuse(index, "rate", f"{cause} {_FROM_A_CURVE}")
    if not table.is_sound:
        return ()
    _join_parts(table, perils, all_rates, all_losses)
    names, found = np.array(perils, object), []
    for peril in filter(None, dict.fromkeys(perils)):
        first, own = perils.index(peril), (names == peril) & (all_rates * all_losses > 0)
        if not own.any():
            table.refuse(first, "loss", f"no event of {shown(peril)} has both a rate and a loss.")
            continue
        events = EventLosses(peril, all_rates[own], all_losses[own], table.place(first, "peril"))
        _tell(events, table)
        found.append(events)
    return tuple(found)


def _peril(cell: Cell) -> str:
    """A misspelt peril would be added to the formula's own, so a near miss is refused."""
    if known := PERIL_NAMES.find(cell):
        return known
    if hint := PERIL_NAMES.hint(cell):
        raise ValueError(f"{shown(cell)} is unknown.{hint}")
    return text_of(cell).casefold()


def _join_parts(
    table: InputTable, perils: Sequence[str | None], rates: Floats, losses: Floats
) -> None:
    """Move the losses of an event that has several rows, such as one a country, to its first."""
    events = table.cells("event")
    if "event" not in table.columns or len(set(events)) == len(events):
        return
    firsts: dict[tuple[str | None, Cell], int] = {}
    given = losses.copy()
    for index, key in enumerate(zip(perils, events, strict=True)):
        if key[1] == "" or (first := firsts.setdefault(key, index)) == index:
            continue
        if rates[index] != rates[first]:
            cause = f"has another rate in {table.place(first, 'rate')}. Give it one rate."
            table.refuse(index, "rate", f"event {shown(key[1])} {cause}")
        elif given[index] == given[first] > 0:
            cause = f"repeats {table.place(first, 'event')}. Remove the row, or add up the two."
            table.refuse(index, "event", f"event {shown(key[1])} {cause}")
        else:
            losses[first], losses[index] = losses[first] + losses[index], 0.0
            table.log.tell(f"The rows of one event in {table.grid.name} are added up.")


def _tell(events: EventLosses, table: InputTable) -> None:
    peril, rates, losses = events.peril, events.rates, events.losses
    other = "" if peril in PERILS else ", which is none of the formula's five perils"
    table.log.tell(
        f"{table.grid.name} has {counted(len(rates), 'event')} of {shown(peril)}{other}: "
        f"{rates.sum():.3g} a year, with a mean yearly loss of "
        f"{amount_text(float(f'{rates @ losses:.4g}'))}."
    )
    if (
        3 < len(rates) <= len(_USUAL_PERIODS)
        and np.isin(np.round(1 / rates, 6), _USUAL_PERIODS).all()
        and (np.diff(rates[np.argsort(losses)]) < 0).all()
    ):
        table.log.warn(
            f"{events.place}: the rates of {shown(peril)} look like the points of an exceedance "
            f"curve. They are read as separate events, which would overstate it. {_FROM_A_CURVE}"
        )

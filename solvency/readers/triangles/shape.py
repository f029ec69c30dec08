"""Where each amount of a table stands in time, and which are in the future."""

import statistics
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from solvency.arrays import Floats, Indices
from solvency.inputs.triangles import PERIOD_NAMES
from solvency.readers.files.grid import Log, Spot, shown
from solvency.readers.triangles.axes import (
    AxisLabel,
    calendar_periods,
    common_step,
    period_name,
    unit_named,
)
from solvency.readers.triangles.layouts import MOST_PERIODS, ClaimCell, ClaimsTable


class Misshapen(Exception):
    """With the place and the message of a refusal."""


class Axes(NamedTuple):
    origins: tuple[str, ...]
    starts: tuple[int, ...]  # in months: from the year 0 if `is_dated`, else from any origin
    origin_months: int
    is_dated: bool
    developments: tuple[float, ...]
    unit_months: int
    step_months: int
    first_age: int  # the months from an origin's start to the end of the first development

    @property
    def ends(self) -> Indices:
        """The month at whose start each cell ends, (origins, developments)."""
        ages = self.first_age + self.step_months * np.arange(len(self.developments))
        return np.asarray(np.add.outer(self.starts, ages))


class Arranged(NamedTuple):
    axes: Axes
    amounts: Floats  # (origins, developments), as given; NaN is blank, or in the future
    diagonal: int  # the end of the latest, as in `Axes.ends`
    spots: dict[tuple[int, int], Spot]
    premiums: tuple[float | None, ...]


def arranged(table: ClaimsTable, unit: int | None, adds_repeats: bool, log: Log) -> Arranged:
    """`unit` is that of the development in months, where it is stated. Raises Misshapen."""
    _check_alike(table, "origin", [cell.origin for cell in table.cells])
    _check_alike(table, "development", [cell.development for cell in table.cells])
    starts, months, names = _origins(table, unit)
    ages, step, unit, zero = _ages(table, starts, months, unit, log)
    cells = [(cell, age) for cell, age in zip(table.cells, ages, strict=True) if age > 0]
    for cell, age in zip(table.cells, ages, strict=True):
        if age <= 0 and cell.amount:
            message = f"is dated before its origin, {cell.origin.text}. Mend it, or remove it."
            raise Misshapen(table.grid.place(*cell.spot), message)
    filled = [(cell, age) for cell, age in cells if cell.amount is not None]
    if not any(cell.amount for cell, _ in filled):
        raise Misshapen(table.grid.name, "The triangle has no amounts. Fill it in, or remove it.")
    first, last = min(age for _, age in filled), max(age for _, age in filled)
    ordered = sorted({starts[cell.origin] for cell, _ in filled})
    if max((last - first) // step, (ordered[-1] - ordered[0]) // months) >= MOST_PERIODS:
        message = f"The triangle spans over {MOST_PERIODS} periods. Look for a mistyped one."
        raise Misshapen(table.grid.name, message)
    rows = {start: row for row, start in enumerate(ordered)}
    amounts = np.full((len(rows), (last - first) // step + 1), np.nan)
    spots: dict[tuple[int, int], Spot] = {}
    for cell, age in filled:
        index, place = (rows[starts[cell.origin]], (age - first) // step), table.grid.place
        if index in spots and not (adds_repeats and table.is_list):
            remedy = "If these are single payments, say that the amounts are incremental."
            raise Misshapen(
                place(*cell.spot),
                f"origin {cell.origin.text} at development {cell.development.text} is already in "
                f"{place(*spots[index])}. "
                + (remedy if table.is_list else "Give each triangle a sheet of its own."),
            )
        amounts[index] = (amounts[index] if index in spots else 0.0) + (cell.amount or 0.0)
        spots[index] = cell.spot
    if empty := [name for start, name in names.items() if start not in rows]:
        log.warn(f"{_where(table)}origin {shown(', '.join(empty))} has no amounts and is left out.")
    axes = Axes(
        origins=tuple(names[start] for start in ordered),
        starts=tuple(ordered),
        origin_months=months,
        is_dated=table.cells[0].origin.months is not None,
        developments=tuple((age - zero) / unit for age in range(first, last + 1, step)),
        unit_months=unit,
        step_months=step,
        first_age=first,
    )
    diagonal = _cut_at_diagonal(table, axes, amounts, spots, log)
    count = int(np.flatnonzero(~np.isnan(amounts).all(axis=0)).max()) + 1
    by_start = {starts[label]: amount for label, amount in table.premiums.items()}
    return Arranged(
        axes._replace(developments=axes.developments[:count]),
        amounts[:, :count],
        diagonal,
        spots,
        tuple(map(by_start.get, ordered)),
    )


def _where(table: ClaimsTable) -> str:
    return f"In {subject(table)}, "


def subject(table: ClaimsTable) -> str:
    return f"the triangle of {table.line.name}" if table.line else "the triangle"


def _check_alike(table: ClaimsTable, name: str, labels: Sequence[AxisLabel]) -> None:
    kinds = [(label.months, label.is_end) for label in labels]
    usual = labels[kinds.index(Counter(kinds).most_common(1)[0][0])]
    for cell, label, kind in zip(table.cells, labels, kinds, strict=True):
        if kind != (usual.months, usual.is_end):
            raise Misshapen(
                table.grid.place(*cell.spot),
                f"has the {name} {shown(label.text)}, which is not of the same kind as "
                f"{shown(usual.text)}. Write them all alike.",
            )


def _origins(
    table: ClaimsTable, unit: int | None
) -> tuple[dict[AxisLabel, int], int, dict[int, str]]:
    """The month in which each starts, their length, and their names by that month."""
    labels = list(dict.fromkeys(cell.origin for cell in table.cells))
    if labels[0].months is not None:
        starts, months = calendar_periods(labels)
        return starts, months, {start: period_name(start, months) for start in starts.values()}
    if table.cells[0].development.months is not None or any(each.number % 1 for each in labels):
        raise Misshapen(
            table.grid.place(*table.cells[0].spot),
            f"has the origin {shown(labels[0].text)}. Give years, quarters or dates.",
        )
    # Origins that are only counted are as long as the development that each has less than the last.
    step = common_step([cell.development.number for cell in table.cells])
    unit = unit or _evident_unit(table, step) or 12
    lost = _steps_lost(table.cells, {label: int(label.number) for label in labels}, 1, step) or 1
    months = round(lost * step * unit)
    months = months if months in PERIOD_NAMES else 12
    starts = {label: int(label.number) * months for label in labels}
    names = {
        start: label.text if label.number > MOST_PERIODS else f"{label.number:g}"
        for label, start in starts.items()
    }
    return starts, months, names


def _evident_unit(table: ClaimsTable, step: float) -> int | None:
    if step in (3, 6, 12):
        return 1
    return unit_named([table.cells[0].development.text, table.heading]) if step >= 1 else 12


def _steps_lost(
    cells: Sequence[ClaimCell], starts: dict[AxisLabel, int], months: int, step: float
) -> int | None:
    """How many developments an origin has fewer than the one before, if most agree on that."""
    latest: dict[int, float] = {}
    for cell in cells:
        if cell.amount:
            start = starts[cell.origin]
            latest[start] = max(latest.get(start, 0.0), cell.development.number)
    oldest = max(latest.values(), default=0.0)
    open_ones = sorted(pair for pair in latest.items() if pair[1] < oldest)
    lost = [round((a - b) / step * months / (t - s)) for (s, a), (t, b) in pairwise(open_ones)]
    usual = statistics.mode(lost) if lost else 0
    return usual if usual > 0 and lost.count(usual) >= max(0.7 * len(lost), 2) else None


def _ages(
    table: ClaimsTable, starts: dict[AxisLabel, int], months: int, unit: int | None, log: Log
) -> tuple[list[int], int, int, int]:
    """In months: each cell's age at its end, the step, the user's unit, and the age at their 0."""
    labels = list(dict.fromkeys(cell.development for cell in table.cells))
    first, place = table.cells[0], table.grid.name
    if labels[0].months is not None:
        calendar, step = calendar_periods(labels)
        ages = [calendar[cell.development] + step - starts[cell.origin] for cell in table.cells]
        unit, zero = step if ages[0] % step == 0 else 1, 0
    else:
        numbers = sorted({label.number for label in labels})
        gap = common_step(numbers)
        if not gap:
            raise Misshapen(place, "The triangle has only one development. Give the later ones.")
        if gap not in (b - a for a, b in pairwise(numbers)) or (
            not table.is_list and len(numbers) <= round((numbers[-1] - numbers[0]) / gap)
        ):
            listed = shown(", ".join(f"{number:g}" for number in numbers))
            raise Misshapen(place, f"The developments {listed} are not evenly spaced. Give each.")
        lost = _steps_lost(table.cells, starts, months, gap)
        unit = unit or _evident_unit(table, gap)
        if unit is None:
            unit = months // lost if lost and months / lost in PERIOD_NAMES else months
            if first.origin.months != 12 or unit != 12:
                log.assume(f"{_where(table)}development is taken to count {PERIOD_NAMES[unit]}.")
        step = round(gap * unit)
        if lost and step <= months != lost * step:
            raise Misshapen(
                place,
                f"{_where(table)}origins are {months} months apart, but each has {lost * step} "
                "months of development less than the one before. State the unit of development.",
            )
        zero = step if numbers[0] == 0 else 0
        ages = [round(cell.development.number * unit) + zero for cell in table.cells]
    if step not in PERIOD_NAMES or months % step:
        raise Misshapen(
            place,
            f"{_where(table)}origins are {months} months long, and development moves in steps of "
            f"{step} months. Give steps of a month, a quarter, half a year or a year, and no "
            "longer than the origins.",
        )
    return ages, step, unit, zero


def _cut_at_diagonal(
    table: ClaimsTable, axes: Axes, amounts: Floats, spots: dict[tuple[int, int], Spot], log: Log
) -> int:
    """Blank what only fills the future, and give the end of the latest diagonal."""
    ends = axes.ends
    if not np.isnan(amounts[-1, -1]):
        _clear_future(table, axes, amounts, log)
    known = ~np.isnan(amounts)
    latest = np.where(known, ends, 0).max(axis=1)
    diagonal = int(latest.max())
    others = Counter(latest[~known[:, -1] & (latest < diagonal)].tolist()).most_common(1)
    row = int(latest.argmax())
    column = int(np.flatnonzero(known[row])[-1])
    is_alone = np.count_nonzero(latest == diagonal) == 1 and known[row].sum() > 1
    if is_alone and others and others[0][1] >= max(3, 0.7 * np.count_nonzero(~known[:, -1])):
        raise Misshapen(
            table.grid.place(*spots[row, column]),
            "lies beyond the latest diagonal of the other origins. Remove it, or complete them.",
        )
    return diagonal


def _clear_future(table: ClaimsTable, axes: Axes, amounts: Floats, log: Log) -> None:
    """Of a full rectangle, whose formulas may fill it with zeros or repeat the latest amounts."""
    ends, filled = axes.ends, np.nan_to_num(amounts)
    last_amount, last_move = (
        int(ends[each != 0].max(initial=ends[-1, 0]))
        for each in (filled, np.diff(filled, axis=1, prepend=0.0))
    )
    if last_amount < ends[-1, -1]:
        amounts[ends > last_amount] = np.nan
        log.assume(f"{_where(table)}the zeros beyond the latest diagonal are taken as blanks.")
    elif last_move <= axes.starts[-1] + axes.origin_months < ends[-1, -1]:
        amounts[ends > last_move] = np.nan
        log.warn(f"{_where(table)}amounts that only repeat the latest diagonal are left out.")
    else:
        log.warn(
            f"{_where(table)}every origin is filled in to the last development, so nothing is "
            "left to project. If the later amounts are forecasts, remove them."
        )

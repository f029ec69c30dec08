"""The `Cash flows` sheet, as a list of payments, or with a column for each item or year."""

import datetime
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

from solvency.inputs.legal import SCENARIOS
from solvency.inputs.rows import CashFlows, PositionRow
from solvency.inputs.types import BEST_ESTIMATE, RECOVERABLE
from solvency.problems import counted, quoted
from solvency.readers.cells.dates import DAYS_A_YEAR
from solvency.readers.cells.layout import (
    column_named,
    find_header,
    find_table,
    is_note,
    table_under,
)
from solvency.readers.cells.numbers import AMOUNT
from solvency.readers.cells.table import InputTable
from solvency.readers.cells.terms import Term, read_terms
from solvency.readers.cells.total_rows import check_total_column, is_total, without_totals
from solvency.readers.cells.vocabulary import Names
from solvency.readers.files.grid import Grid, Log, fault_in, is_blank, shown
from solvency.readers.workbook.owners import UNREAD, Owners
from solvency.readers.workbook.position_columns import CALENDAR_YEARS, LONGEST_TERM
from solvency.readers.workbook.years_across import YearsAcross, header_of_years, years_across

_REQUIRED = ("item", "year", "amount")
_COLUMNS = Names(
    (*_REQUIRED, "scenario"),
    {"item": "name", "year": "date; time", "amount": "cash flow; value", "scenario": "shock"},
)
_BASE = "base"
_SCENARIOS = Names((_BASE, *SCENARIOS), {"mass lapse": "lapse mass", "disability": "morbidity"})
_WRONG_TYPE = "That type has no cash flows: remove them, or change the type."

Schedule = dict[float, float]  # amounts by year
Payment = tuple[int, str, float, float]  # the position's index, scenario, years, amount


def attach_cash_flows(
    grid: Grid,
    positions: list[PositionRow],
    unread: set[str],
    date: datetime.date | None,
    log: Log,
    has_other_source: Callable[[PositionRow], bool] = lambda _: False,
) -> None:
    """Give the positions their cash flows. `unread` are the items of refused rows."""
    problems_before = len(log.problems)
    owners = Owners(positions, unread, lambda kind: kind.uses("duration"), _WRONG_TYPE)
    header = find_header(grid, _COLUMNS, _REQUIRED)
    names = (
        [column_named(cell, _COLUMNS) for cell in grid.rows[header]] if header is not None else []
    )
    across = None if set(_REQUIRED) <= set(names) else header_of_years(grid, _COLUMNS)
    if across is not None:
        payments = _by_row(
            years_across(grid, across, _COLUMNS, owners.has_total, log), owners, date
        )
    elif header is not None and "year" in names and not {"item", "amount"} & set(names):
        payments = _wide(grid, header, names, owners, date, log)
    else:
        payments = _long(grid, owners, date, log)
    schedules: dict[int, dict[str, Schedule]] = defaultdict(lambda: defaultdict(dict))
    for owner, scenario, years, amount in payments:
        schedule = schedules[owner][scenario]
        schedule[years] = schedule.get(years, 0.0) + amount
    schedules.pop(UNREAD, None)
    is_sound = len(log.problems) == problems_before
    for owner, scenarios in schedules.items():
        if _BASE in scenarios:
            positions[owner] = _with_flows(positions[owner], scenarios.pop(_BASE), grid.name, log)
        if scenarios and is_sound:
            positions[owner] = _with_shocks(positions[owner], scenarios, grid.name, log)
    if schedules:
        log.tell(f"{grid.name} has the payments of {counted(len(schedules), 'position')}.")
    for position in positions if is_sound else ():
        is_valued = position.cash_flows or has_other_source(position)
        if position.is_blank and position.type is BEST_ESTIMATE and not is_valued:
            message = "value is missing. Give the best estimate, or its payments on Cash flows."
            log.refuse(position.cell("value"), message)


def _flows(schedule: Schedule) -> CashFlows:
    years = tuple(sorted(year for year, amount in schedule.items() if amount))
    return CashFlows(years, tuple(schedule[year] for year in years))


def _with_shocks(
    position: PositionRow, scenarios: dict[str, Schedule], sheet: str, log: Log
) -> PositionRow:
    has = f"{shown(position.item)} has payments under {quoted(scenarios)}"
    if position.type not in (BEST_ESTIMATE, RECOVERABLE) or not (
        position.line and position.line.is_life
    ):
        log.refuse(
            sheet,
            f"{has}, but only a best estimate or recoverable of a life line has scenarios. Give "
            "it such a line, or remove those payments.",
        )
    elif position.cash_flows is None:
        log.refuse(sheet, f"{has}, but none to compare them with. Add those of the base scenario.")
    else:
        for name, schedule in scenarios.items():
            if 2 * len(schedule) < len(position.cash_flows.years):
                log.warn(
                    f'{shown(position.item)} has under half as many payments under "{name}" as in '
                    "the base. A scenario lists every payment, not only those that change."
                )
    shocked = tuple((name, _flows(scenarios[name])) for name in SCENARIOS if name in scenarios)
    return position._replace(shocked_flows=shocked)


def _with_flows(position: PositionRow, schedule: Schedule, sheet: str, log: Log) -> PositionRow:
    years, amounts = _flows(schedule)
    if not position.value and not amounts:
        return position
    if position.value and not any(amount * position.value > 0 for amount in amounts):
        log.refuse(
            sheet,
            f"No payment of {shown(position.item)} has the sign of its value. What an asset pays "
            "in and what a liability pays out are both positive.",
        )
    return position._replace(cash_flows=CashFlows(years, amounts))


def _long(grid: Grid, owners: Owners, date: datetime.date | None, log: Log) -> Iterator[Payment]:
    table = find_table(grid, _COLUMNS, _REQUIRED, log)
    if table is None:
        return
    keys = ["year"] if owners.has_total else ["item", "year"]
    table = without_totals(table, keys, {"amount": AMOUNT})
    indices = table.parsed("item", owners.find, is_blank)
    years, amounts = _years(table, date), table.numbers("amount", dash_is_nil=True)
    table.require("item", indices, "Name the row of the balance sheet on every payment.")
    table.require("amount", amounts, "Give the payment, or remove the row.")
    for index, scenario, year, amount in zip(
        indices, _scenarios(table), years, amounts, strict=True
    ):
        if index is not None and scenario and year is not None and amount is not None:
            yield index, scenario, year, amount


def _scenarios(table: InputTable) -> list[str | None]:
    """None only where the cell was refused."""
    return [
        name or (None if table.is_refused(index, "scenario") else _BASE)
        for index, name in enumerate(table.parsed("scenario", _SCENARIOS.parse))
    ]


def _wide(
    grid: Grid,
    header: int,
    names: list[str | None],
    owners: Owners,
    date: datetime.date | None,
    log: Log,
) -> Iterator[Payment]:
    columns: dict[str, int] = {
        name: names.index(name) for name in ("year", "scenario") if name in names
    }
    indices: dict[str, int] = {}
    for column, cell in enumerate(grid.rows[header]):
        if column in columns.values() or is_blank(cell) or is_note(cell):
            continue
        name, place = f"payment of {shown(cell)}", grid.place(header, column)
        try:
            if fault := fault_in(cell):
                log.refuse(place, fault.message)
            elif is_total(cell) and not owners.has_total:
                columns["total"] = column
            elif (index := owners.find(cell)) != UNREAD and index in indices.values():
                log.refuse(place, f"item {shown(cell)} has two columns. Add them up in one.")
            else:
                name = f"{name} ({column + 1})" if name in columns else name
                columns[name], indices[name] = column, index
        except ValueError as error:
            log.refuse(place, f"item {error}")
    table = table_under(grid, header, columns, log)
    table = without_totals(table, ["year"], dict.fromkeys(indices, AMOUNT))
    check_total_column(table, "total", indices)
    keys = list(zip(_scenarios(table), _years(table, date), strict=True))
    _refuse_repeats(table, "year", keys, "rows")
    for name, index in indices.items():
        amounts = table.numbers(name, dash_is_nil=True)
        # A column of noughts or dashes under a scenario says that it does not apply to the item.
        used = {_BASE, *(key[0] for key, amount in zip(keys, amounts, strict=True) if amount)}
        for (scenario, year), amount in zip(keys, amounts, strict=True):
            if scenario and scenario in used and year is not None and amount is not None:
                yield index, scenario, year, amount


def _by_row(found: YearsAcross, owners: Owners, date: datetime.date | None) -> Iterator[Payment]:
    table, years = found.items, _years(found.years, date, is_whole_projection=True)
    indices = table.parsed("item", owners.find, is_blank)
    table.require("item", indices, "Name the row of the balance sheet on every row.")
    keys = list(zip(indices, _scenarios(table), strict=True))
    _refuse_repeats(found.years, "year", [(year,) for year in years], "columns")
    _refuse_repeats(table, "item", [(None,) if key[0] == UNREAD else key for key in keys], "rows")
    amounts = found.amounts.numbers("amount", dash_is_nil=True)
    for row, (index, scenario) in enumerate(keys):
        own = amounts[row :: len(table)]
        # A row of noughts or dashes under a scenario says that it does not apply to the item.
        if index is not None and scenario and (scenario == _BASE or any(own)):
            for year, amount in zip(years, own, strict=True):
                if year is not None and amount is not None:
                    yield index, scenario, year, amount


def _refuse_repeats(
    table: InputTable, name: str, keys: Sequence[tuple[object, ...]], lines: str
) -> None:
    seen = set()
    for index, key in enumerate(keys):
        if None not in key and key in seen:
            table.refuse(index, name, f"{name} is given twice. Add the two {lines} up in one.")
        seen.add(key)


def _year(years: float) -> float:
    if not (0 <= years <= LONGEST_TERM or years in CALENDAR_YEARS):
        raise ValueError(
            f"{years:g} is out of range. Give the years from the valuation date, 0 to "
            f"{LONGEST_TERM}, or a calendar year."
        )
    return years


def _years(
    table: InputTable, date: datetime.date | None, *, is_whole_projection: bool = False
) -> Sequence[float | None]:
    """Years from the valuation date. A calendar year's payments fall due at its end."""
    terms = read_terms(table, "year", _year)
    table.require("year", terms, "Give the years from the valuation date.")
    is_dated = [isinstance(term, datetime.date) or (term or 0) > LONGEST_TERM for term in terms]
    if is_whole_projection and date is None and (first := _first_of_calendar_years(terms)):
        table.log.warn(
            f"{table.place(0, 'year')}: there is no valuation date, so {first} is taken to end in "
            "one year. Give the date on the Company sheet or with --date."
        )
        return [float(year) for year in range(1, len(terms) + 1)]
    if any(is_dated) and date is None:
        table.refuse(
            is_dated.index(True),
            "year",
            "year is a calendar year or a date, but there is no valuation date. Give one on the "
            "Company sheet or with --date, or count the years from 1.",
        )
        return [None] * len(terms)
    years = [_from_valuation_date(term, date, table.log) for term in terms]
    for index, year in enumerate(years):
        if year is not None and not 0 <= year <= LONGEST_TERM:
            when = "before" if year < 0 else f"over {LONGEST_TERM} years after"
            message = f"year is {when} the valuation date, {date}. Remove the payment."
            table.refuse(index, "year", message)
    return years


def _first_of_calendar_years(terms: Sequence[Term | None]) -> int | None:
    """None unless they follow one another."""
    first = terms[0]
    if not isinstance(first, float) or first not in CALENDAR_YEARS:
        return None
    return int(first) if terms == [first + step for step in range(len(terms))] else None


def _from_valuation_date(term: Term | None, date: datetime.date | None, log: Log) -> float | None:
    if term is None or (isinstance(term, float) and term <= LONGEST_TERM):
        return term
    assert date is not None
    if isinstance(term, datetime.date):
        return (term - date).days / DAYS_A_YEAR
    log.assume("Cash flows given by calendar year fall due on 31 December.")
    return term - date.year + (datetime.date(date.year, 12, 31) - date).days / DAYS_A_YEAR

"""Policies with their tables, from the workbook or from a file of their own."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from solvency.inputs.lines import DISCRETIONARY, UNIT_LINKED
from solvency.inputs.policies import FOR_LIFE, PRODUCTS, SEXES, PolicyBook
from solvency.inputs.rows import PositionRow
from solvency.inputs.sheet import BalanceSheet
from solvency.inputs.types import BEST_ESTIMATE
from solvency.problems import counted, quoted
from solvency.readers.cells.in_view import in_view
from solvency.readers.cells.layout import find_table
from solvency.readers.cells.table import InputTable
from solvency.readers.cells.titles import unit_in
from solvency.readers.files.grid import Cell, Grid, Log, is_blank, shown
from solvency.readers.files.opening import File, Upload, open_book, read_bytes, source_of
from solvency.readers.policies.blocks import blocks_of, is_long_text
from solvency.readers.policies.points import COLUMNS, REQUIRED, read_points
from solvency.readers.policies.rates import read_lapses, read_mortality
from solvency.readers.workbook.owners import UNREAD, Owners
from solvency.readers.workbook.sheets import SHEETS, warn_of_unread

_POLICIES, _MORTALITY, _LAPSES = _SHEETS = "Policies", "Mortality", "Lapses"


def read_policies(
    grid: Callable[[str], Grid],
    file: File | None,
    positions: Sequence[PositionRow],
    unread: Collection[str],
    log: Log,
) -> tuple[PolicyBook | None, Callable[[PositionRow], bool]]:
    """With whether they value a row. Any row may be meant by policies that are refused."""
    problems = len(log.problems)
    grids = {name: grid(name) for name in _SHEETS}
    blocks = _of_file(file, grids, log) if file else _whole(grids[_POLICIES], log)
    labelled = set(log.labels)
    first = next(blocks, None)
    multiples = [k for k, v in log.labels.items() if k not in labelled and (unit_in(v) or 1) > 1]
    if not first:
        if file and len(log.problems) == problems:
            log.refuse(source_of(file), "There are no policies in it. Check that it is the file.")
        elif idle := [grids[name].name for name in _SHEETS[1:] if _has_rows(grids[name])]:
            log.warn(f"With no policies, {quoted(idle)} is not used.")
        is_refused = len(log.problems) > problems
        return None, lambda _: is_refused
    points = read_points(chain([first], blocks), _owner_finder(positions, unread), log)
    before = len(log.problems)
    deaths, lapses = read_mortality(grids[_MORTALITY], log), read_lapses(grids[_LAPSES], log)
    if deaths is None and len(log.problems) == before:
        message = 'No mortality table is assumed. Give "age" and "rate" on a Mortality sheet.'
        log.refuse(first.grid.name, message)
    if points is None or deaths is None or len(log.problems) > problems or UNREAD in points.owner:
        return None, lambda _: True
    items, owners = np.unique(points.owner, return_inverse=True)
    place = first.grid.name, dict(first.origin.columns), next(iter(multiples), "")
    book = PolicyBook(
        tuple(items.tolist()), points._replace(owner=owners), deaths[0], lapses, *place
    )
    _check_ages(book, deaths[1], log)
    _note_lapses(book, log)
    log.tell(f"{book.sheet} has {counted(len(owners), 'model point')}.")
    valued = {positions[index].item for index in book.items}
    return book, lambda row: row.item in valued


def refuse_cash_flows(book: PolicyBook | None, positions: Sequence[PositionRow], log: Log) -> None:
    for row in (positions[index] for index in (book.items if book else ())):
        if row.cash_flows is not None:
            message = f"{shown(row.item)} has both policies and Cash flows. Remove one of the two."
            log.refuse(row.cell("item"), message)


def following(sheet: BalanceSheet, before: Sequence[PositionRow], log: Log) -> BalanceSheet:
    """The policies keep to their rows, where templates have split these or the others by line."""
    if sheet.policies is None:
        return sheet
    indices = {(row.item, row.value): index for index, row in enumerate(sheet.positions)}
    rows = [before[index] for index in sheet.policies.items]
    for row in rows:
        if (row.item, row.value) not in indices:
            remedy = "Run solvency init --from without the policies, and add them to that workbook."
            log.refuse(row.cell("value"), f"{shown(row.item)} is split by line. {remedy}")
    items = tuple(indices.get((row.item, row.value), UNREAD) for row in rows)
    return replace(sheet, policies=replace(sheet.policies, items=items))


def _has_rows(grid: Grid) -> bool:
    """Whether anything stands below the headings."""
    filled = (row for row in grid.rows if not all(map(is_blank, row)))
    return next(filled, None) is not None and next(filled, None) is not None


def _whole(grid: Grid, log: Log) -> Iterator[InputTable]:
    if table := find_table(grid, COLUMNS, REQUIRED, log):
        yield table


def _of_file(file: File, grids: dict[str, Grid], log: Log) -> Iterator[InputTable]:
    """The file's sheets take the place of those in `grids`."""
    source, data = source_of(file), read_bytes(file)
    own: dict[str, Grid] = {}
    if is_long_text(data):
        blocks = blocks_of(source, data, log)
    else:
        book = in_view(open_book(Upload(source, data)), log)
        sheets = {name: sheet for sheet in book.sheets if (name := SHEETS.find(sheet)) in _SHEETS}
        others = [sheet for sheet in book.sheets if not SHEETS.find(sheet)]
        if _POLICIES not in sheets and others:
            sheets[_POLICIES] = others.pop(0)
        warn_of_unread([f"{source} {s}" for s in others if _has_rows(book.grid(s))], log)
        for name, sheet in sheets.items():
            if _has_rows(found := book.grid(sheet)):
                own[str(name)] = replace(found, name=f"{source} {sheet}".strip())
        blocks = _whole(own.get(_POLICIES, Grid(source, [])), log)
    for name in _SHEETS:
        if (name in own or name == _POLICIES) and _has_rows(grids[name]):
            log.warn(f"Sheet {shown(grids[name].name)} was not read, as {source} takes its place.")
    grids |= own
    return blocks


def _owner_finder(
    positions: Sequence[PositionRow], unread: Collection[str]
) -> Callable[[Cell], int]:
    remedy = 'Policies value a row of type "best estimate".'
    owners = Owners(positions, unread, lambda kind: kind is BEST_ESTIMATE, remedy)

    def find(cell: Cell) -> int:
        index = owners.find(cell)
        if index != UNREAD:
            row = positions[index]
            if not (row.line and row.line.is_life) or row.line in (UNIT_LINKED, DISCRETIONARY):
                has = f'the line "{row.line.name}"' if row.line else "no line"
                raise ValueError(
                    f"{shown(cell)} has {has} in {row.cell('line')}. Policies value guaranteed "
                    'life benefits, on a line such as "protection", "annuities" or "life".'
                )
        return index

    return find


def _check_ages(book: PolicyBook, last_cells: Sequence[str], log: Log) -> None:
    points, table = book.points, book.mortality
    at_start = (points.age - np.minimum(points.elapsed, 0)) // 12
    at_end = (points.age + points.term - points.elapsed - 1) // 12
    faults: dict[tuple[str, str], list[int]] = {}
    for code, sex in enumerate(SEXES):
        own, first, last = points.sex == code, table.youngest[code], table.oldest[code]
        if first < 0:
            text = f"is {sex}, but Mortality has no rates for it. Add them."
            found = [("sex", own, text if sex else "is missing, and Mortality goes by sex.")]
        else:
            past = own & (at_start > last)
            outliving = own & ~past & (at_end > last) & ~table.closes[code]
            for_life = points.term == FOR_LIFE
            extend = "Extend it, or add a last age with the rate 1."
            found = [
                (
                    "age",
                    own & (at_start < first),
                    f"is below the table's first, {first}. Extend it.",
                ),
                ("age", past, f"is past the table's last, {last}. Extend it, or mend the age."),
                (
                    "term",
                    outliving & ~for_life,
                    f"runs past the table's last age, {last}. {extend}",
                ),
            ]
            if len(lasting := np.flatnonzero(outliving & for_life)):
                log.refuse(
                    last_cells[code],
                    f"The table does not close: its last rate, at age {last}, is below 1, but "
                    f"{book.cells(lasting, 'product')} must be followed for life. {extend}",
                )
        for column, rows, text in found:
            faults.setdefault((column, text), []).extend(np.flatnonzero(rows).tolist())
    for (column, text), indices in faults.items():
        if indices:
            log.refuse(book.cells(np.sort(indices), column), f"{column} {text}")


def _note_lapses(book: PolicyBook, log: Log) -> None:
    given = {row.product for row in book.lapses.rows}
    held = (PRODUCTS[code] for code in np.unique(book.points.product))
    if bare := [each.name for each in held if each.can_lapse and given.isdisjoint(("", each.name))]:
        log.assume(f"With no rates on a Lapses sheet, no policy lapses of {quoted(bare)}.")

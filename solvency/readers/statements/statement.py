"""A balance sheet as accounting sends it: labels and amounts, with no types."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from solvency.arrays import grouped
from solvency.inputs.rows import PositionRow
from solvency.inputs.sheet import Company
from solvency.inputs.statement import ACQUISITION_COSTS, GOODWILL, Statement, StatementRow
from solvency.problems import Problem, joined
from solvency.readers.cells.hidden import warn_of_hidden_columns, warn_of_hidden_rows
from solvency.readers.cells.numbers import amount_text
from solvency.readers.cells.table import InputTable
from solvency.readers.files.grid import Grid, Log, text_of
from solvency.readers.statements import choice
from solvency.readers.statements.book_values import positions_of
from solvency.readers.statements.columns import AmountColumn
from solvency.readers.statements.contradictions import contradiction
from solvency.readers.statements.headings import BOOK, DEBIT, SOLVENCY, is_opening
from solvency.readers.statements.mapping import LabelMap
from solvency.readers.statements.notices import note_column, note_totals, note_types
from solvency.readers.statements.proposals import Proposal, proposals_of
from solvency.readers.statements.sides import Sides
from solvency.readers.statements.structure import structure_of
from solvency.readers.statements.subtotals import is_optional
from solvency.readers.statements.titles import as_titled
from solvency.readers.workbook.position_checks import check_sides

_WAY_FORWARD = (
    'Give it a type with --mapping, or run "solvency init review.xlsx --from" this file and fill '
    "in the blank types."
)
_SOLVENCY_TITLE = re.compile(
    r"solv[ae]\w*[ -]?(?:ii|2)\b|\bs ?ii\b|solvabilitätsübersicht|economic balance", re.I
)
_ACCOUNTING_MARGIN = re.compile(r"adjust|ajust|anpassung|aggiust|aanpassing", re.I)


class UnknownLabel(Problem):
    """The one problem of a statement that `init --from` leaves to the user."""


class _Attempt(NamedTuple):
    column: AmountColumn
    sides: Sides
    proposals: list[Proposal]
    problems: list[Problem]

    @property
    def is_sound(self) -> bool:
        return all(isinstance(problem, UnknownLabel) for problem in self.problems)


def read_statement(
    columns: Sequence[AmountColumn],
    grids: Sequence[Grid],
    company: Company,
    amounts: str | None,
    mapping: LabelMap,
    log: Log,
) -> tuple[list[PositionRow], Company, Statement | None, tuple[str, ...]]:
    """`amounts` names one of the `columns`. Also gives the sheets that the one read is on."""
    attempt = _chosen(columns, company, amounts, mapping, log)
    if attempt is None:
        return [], company, None, tuple(grid.name for grid in grids)
    if amounts is None and _are_movements(attempt.column, columns):
        log.refuse(
            attempt.column.sheets[0],
            "Beside opening balances, debits and credits are only the period's movements. Add a "
            'column headed "Closing balance", or name the balances with --amounts.',
        )
        return [], company, None, attempt.column.sheets
    log.problems += attempt.problems
    if not attempt.is_sound:
        return [], company, None, attempt.column.sheets
    column, rows = attempt.column, tuple(each.row for each in attempt.proposals)
    note_column(column, attempt.sides, len(rows), len(columns) > 1 and amounts is None, log)
    note_totals(column, attempt.sides, log)
    note_types(attempt.proposals, mapping, log)
    _check_cells(attempt, grids, log)
    positions = positions_of(attempt.proposals, mapping, log)
    if not attempt.problems:
        check_sides(positions, column.sheets[0], log)
    company = as_titled(company, column, grids, log)
    if company.book_values is None:
        company = replace(company, book_values=not _is_solvency(attempt))
    book_rows = _book_rows(column, columns, mapping, log)
    return (
        positions,
        company,
        Statement(rows, all(attempt.sides.confirmed), book_rows),
        column.sheets,
    )


def _are_movements(column: AmountColumn, columns: Sequence[AmountColumn]) -> bool:
    beside = (each for each in columns if each.sheets == column.sheets)
    is_ledger = column.key.basis == DEBIT and not column.key.is_total
    return is_ledger and any(is_opening(each.heading) for each in beside)


def _attempt(column: AmountColumn, mapping: LabelMap) -> _Attempt:
    entries = column.entries
    counted_rows = [entry for entry in entries if not entry.words.is_part]
    sides = structure_of(counted_rows or entries, is_ledger=column.key.basis == DEBIT)
    faults = (entry for entry in counted_rows if entry.fault and not is_optional(entry))
    problems = [Problem(e.origin.cell(e.row_number, "value"), e.fault) for e in faults]
    if all(sides.confirmed) and not sides.problem:  # the totals show that those cells hide nothing
        problems = []
    if problems or sides.problem:
        return _Attempt(column, sides, [], problems or [*filter(None, [sides.problem])])
    found = proposals_of(sides, entries, mapping)
    if problem := contradiction(found, entries, is_ledger=sides.is_ledger):
        return _Attempt(column, sides, [], [problem])
    for row, entry, _ in found:
        if not row.kind:
            side = "assets" if row.is_asset else "liabilities or equity"
            text = f'"{entry.label}", {amount_text(row.amount)} among the {side}, has no type'
            problems.append(UnknownLabel(row.place, f"{text}: {row.reason}. {_WAY_FORWARD}"))
    return _Attempt(column, sides, found, problems)


def _chosen(
    columns: Sequence[AmountColumn],
    company: Company,
    amounts: str | None,
    mapping: LabelMap,
    log: Log,
) -> _Attempt | None:
    """An earlier year or another basis never stands in for a column that does not add up."""
    attempts = [
        _attempt(each, mapping) for each in choice.preferred(columns, amounts, company.date)
    ]
    if not attempts:
        names = joined([choice.name_of(column) for column in columns[:8]], "or")
        log.refuse("--amounts", f'No column is headed "{amounts}". Name {names}.')
        return None
    sound = [each for each in attempts if each.is_sound and all(each.sides.confirmed)]
    # Sheets of notes that do not add up are passed over, but a rival column on the sheet is not.
    rivals = [a for a in attempts if any(a.column.sheets == own.column.sheets for own in sound)]
    rivals = rivals or [each for each in attempts if each.is_sound] or attempts[:1]
    if len({tuple(round(total) for total in each.sides.totals) for each in rivals}) > 1:
        names = joined([choice.name_of(each.column) for each in rivals[:8]], "or")
        log.refuse(
            "--amounts",
            f"The amounts may be those of {names}. Name its heading, letter or sheet.",
        )
        return None
    return max(rivals, key=lambda each: (each.is_sound, len(each.proposals)))


def _check_cells(attempt: _Attempt, grids: Sequence[Grid], log: Log) -> None:
    """For hidden rows, and for amounts that show different currencies."""
    entries = (each.entry for each in attempt.proposals)
    by_column = grouped(entries, lambda entry: (entry.origin.sheet, entry.column))
    for (sheet, column), own in by_column.items():
        grid = next(grid for grid in grids if grid.name == sheet)
        rows = [e.row_number - 1 for e in own]
        warn_of_hidden_rows(grid, rows, [column], log)
        warn_of_hidden_columns(grid, rows, [column], log)
        InputTable(grid, {"value": column}, rows, log).numbers("value", mark=attempt.column.mark)


def _book_rows(
    column: AmountColumn, columns: Sequence[AmountColumn], mapping: LabelMap, log: Log
) -> tuple[StatementRow, ...]:
    """Those of the statutory column beside a Solvency II one."""
    key = (*column.key[:2], BOOK)
    books = [each for each in columns if each.sheets == column.sheets and each.key[:3] == key]
    if column.key.basis != SOLVENCY or not books:
        return ()
    attempt = _attempt(books[0], mapping)
    if attempt.problems:
        cause = attempt.problems[0]
        log.assume(f"There is no reconciliation with {choice.name_of(books[0])}. {cause}")
        return ()
    return tuple(each.row for each in attempt.proposals)


def _is_solvency(attempt: _Attempt) -> bool:
    """By the heading, a title, or a risk margin, which no accounts have."""
    column = attempt.column
    if column.key.basis in (SOLVENCY, BOOK):
        return column.key.basis == SOLVENCY
    if any(each.row.kind in (GOODWILL, ACQUISITION_COSTS) for each in attempt.proposals):
        return False
    margins = (each.entry.label for each in attempt.proposals if each.row.kind == "risk margin")
    texts = (*column.sheets, *map(text_of, column.titles.values()))
    return any(map(_SOLVENCY_TITLE.search, texts)) or any(
        not _ACCOUNTING_MARGIN.search(m) for m in margins
    )

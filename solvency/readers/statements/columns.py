"""Each column of amounts on a sheet, followed through all the tables that have it."""

import datetime
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from solvency.inputs.rows import Origin
from solvency.readers.cells import numbers
from solvency.readers.cells.front_matter import period_in_title
from solvency.readers.cells.periods import NamedPeriod
from solvency.readers.cells.titles import in_title
from solvency.readers.files.grid import Cell, Grid, column_letter, fault_in, is_blank, text_of
from solvency.readers.files.spelling import stated
from solvency.readers.statements.entries import Entry
from solvency.readers.statements.headings import ASIDE, CREDIT, DEBIT, SOLVENCY, ColumnHeading
from solvency.readers.statements.panels import is_nil, is_number, panels_of
from solvency.readers.statements.sections import Describe, HeadedRows, PanelRows, finer
from solvency.readers.statements.vocabulary import side_named

_LEAST_ALONE = 0.25  # of each one's rows, for two columns to be the inner and outer of one year


class ColumnKey(NamedTuple):
    """What tells a column from the others, in whichever table it stands."""

    is_current: bool
    date: datetime.date
    basis: str
    is_total: bool
    ordinal: int

    @property
    def rank(self) -> tuple[bool, datetime.date, bool, bool]:
        return self.is_current, self.date, self.basis == SOLVENCY, self.is_total


class AmountColumn(NamedTuple):
    key: ColumnKey
    sheets: tuple[str, ...]
    letter: str
    heading: str
    period: NamedPeriod | None
    entries: list[Entry]
    titles: dict[str, Cell]  # and its own headings, by place
    mark: str | None  # the decimal one
    guess: str  # how its numbers were read, where they can be read in two ways

    def followed_by(self, other: "AmountColumn") -> "AmountColumn":
        return self._replace(
            sheets=tuple(dict.fromkeys(self.sheets + other.sheets)),
            entries=self.entries + other.entries,
            titles=self.titles | other.titles,
        )


def columns_of(grid: Grid, describe: Describe) -> list[AmountColumn]:
    panels = [PanelRows(grid, panel, describe) for panel in panels_of(grid)]
    sections = [(rows, section) for rows in panels for section in rows.sections()]
    cells = (
        grid.cell(r, c) for rows, s in sections for r in s.data_rows for c in rows.panel.amounts
    )
    mark, guess = _decimal_mark(
        [cell for cell in cells if isinstance(cell, str) and is_number(cell)]
    )
    usual = _usual_period(grid, [section for _, section in sections])
    found: dict[ColumnKey, AmountColumn] = {}
    for rows, section in sections:
        seen: Counter[object] = Counter()
        for heading, columns in _groups(rows, section):
            period = finer(heading.period, section.period or usual if heading.is_current else None)
            alike = heading.is_current, period.end if period else datetime.date.min, heading.basis
            key = ColumnKey(*alike, heading.is_total, seen[*alike, heading.is_total])
            seen[*alike, heading.is_total] += 1
            entries = list(_entries(rows, section, columns, mark, heading.basis == DEBIT))
            own = (section.heading_cells.get(column, {}) for column in columns)
            titles = section.titles | {place: cell for each in own for place, cell in each.items()}
            letter = column_letter(columns[0])
            new = AmountColumn(
                key, (grid.name,), letter, heading.text, period, entries, titles, mark, guess
            )
            found[key] = found[key].followed_by(new) if key in found else new
    return list(found.values())


def _usual_period(grid: Grid, sections: Sequence[HeadedRows]) -> NamedPeriod | None:
    """For the tables that state none: the first title's, the sheet's, or the headings' only one."""
    titled = next(filter(None, (section.period for section in sections)), None)
    headed = {h.period for s in sections for h in s.headings.values() if h.period and h.is_current}
    return titled or period_in_title(grid.name) or (headed.pop() if len(headed) == 1 else None)


def _decimal_mark(texts: Sequence[str]) -> tuple[str | None, str]:
    unclear = [text for text in texts if numbers.is_ambiguous(text) and not numbers.is_scaled(text)]
    if (mark := numbers.evident_mark(texts) or stated().mark) or not unclear:
        return mark, ""
    values = numbers.readings(unclear[0])
    mark = max(values, key=lambda each: abs(values[each]))
    return mark, (
        f'"{unclear[0].strip()}" is {values[mark]:.0f}, as statements are not usually printed with '
        "three decimals. If it is not, add --decimal."
    )


def _groups(rows: PanelRows, section: HeadedRows) -> list[tuple[ColumnHeading, list[int]]]:
    """Columns that are one: debit and credit, or one for the items and one for their sums."""
    groups: list[tuple[ColumnHeading, list[int], set[int]]] = []
    dates = {heading.period.end for heading in section.headings.values() if heading.period}
    for column, heading in section.headings.items():
        used = {row for row in section.data_rows if not is_blank(rows.grid.cell(row, column))}
        last, columns, taken = groups[-1] if groups else (ColumnHeading(), [], set())
        # The column of this year's sums dates that of its items, even on a side with no sums.
        is_latest = len(dates) > 1 and heading.period and heading.period.end == max(dates)
        is_needed = heading.basis in (DEBIT, CREDIT) or (is_latest and groups and _is_mute(last))
        if heading.basis == ASIDE or not (used or is_needed):
            continue
        is_apart = len(used - taken) >= _LEAST_ALONE * len(used) and len(
            taken - used
        ) >= _LEAST_ALONE * len(taken)
        is_alike = last.text == heading.text or _is_mute(last) or _is_mute(heading)
        if (last.basis, heading.basis) == (DEBIT, CREDIT):
            columns.append(column)
        elif groups and is_apart and is_alike:
            telling = heading if _is_mute(last) and heading.text else last
            groups[-1] = telling, [*columns, column], taken | used
        else:
            groups.append((heading, [column], used))
    is_headed = any(heading.text for heading, _, _ in groups)
    return [(heading, columns) for heading, columns, _ in groups if heading.text or not is_headed]


def _is_mute(heading: ColumnHeading) -> bool:
    """It gives no more than the unit or the currency."""
    text = heading.text.strip("()")
    return not text or in_title(text) == text or bool(numbers.CURRENCY.fullmatch(text))


def _entries(
    rows: PanelRows, section: HeadedRows, columns: list[int], mark: str | None, is_ledger: bool
) -> Iterator[Entry]:
    grid, is_apart = rows.grid, True
    for row in section.rows:
        label, at = rows.label(row)
        amount, fault, used = None, "", columns[0]
        if row in section.data_rows:
            filled = [column for column in columns if not is_blank(grid.cell(row, column))]
            amount = 0.0
            for used in filled if is_ledger else filled[:1]:
                value, cause = _amount(grid.cell(row, used), mark)
                amount += -value if is_ledger and used != columns[0] else value
                fault = fault or cause
        elif not label:
            is_apart = True
            continue
        others = (text_of(grid.cell(row, column)) for column in rows.panel.labels if column != at)
        side = next(filter(None, map(side_named, others)), "")
        origin = Origin(grid.name, {"item": column_letter(at), "value": column_letter(used)})
        yield Entry(
            label,
            rows.words(row),
            amount,
            origin,
            row + 1,
            used,
            rows.code(row),
            side,
            is_apart,
            fault,
            row in section.title_rows,
        )
        is_apart = False


def _amount(cell: Cell, mark: str | None) -> tuple[float, str]:
    """The amount, or else why there is none."""
    if fault := fault_in(cell):
        return 0.0, fault.message
    try:
        return 0.0 if is_nil(cell) else numbers.number(cell, mark=mark), ""
    except ValueError as error:
        return 0.0, str(error)

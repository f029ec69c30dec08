"""The balance sheets on a page: one for each column of amounts and each group of its rows."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from solvency.inputs.s0201 import EXCESS, TOTAL_ASSETS
from solvency.problems import counted
from solvency.readers.cells.dates import as_dated
from solvency.readers.cells.front_matter import FIELDS, FrontMatter, front_matter, period_of
from solvency.readers.files.grid import Cell, Log, is_blank, text_of
from solvency.readers.templates.published_layout import holds_amount, template_named
from solvency.readers.templates.s0201_headings import (
    is_aside,
    is_solvency_value,
    is_statutory_value,
)
from solvency.readers.templates.s0201_pages import S0201, VALUE_COLUMN, Page, column_code, is_amount

_KEYS = ("insurer", "date", "currency", "unit", "country")
_FEWEST_ROWS = 5  # of a balance sheet in a long list


class PrintedSheet(NamedTuple):
    """One insurer's amounts at one date, as far as one page has them."""

    page: Page
    rows: Sequence[int]
    column: int
    headings: Sequence[FrontMatter]  # the nearest first


def filings_on(page: Page, log: Log) -> list[PrintedSheet]:
    """None only if the page is refused."""
    fields = _fields(page)
    rows = _own_rows(page, fields, log)
    groups = _groups(page, rows, fields)
    if list(groups) == [()]:
        rows = groups[()] = _first_template(page, rows, log)
    keys = {column for key in groups for column, _ in key}
    columns = _value_columns(page, rows, fields, keys, log)
    is_plain = not keys and not page.is_across
    # What stands over one column of amounts among several says nothing of the others.
    beside = range(page.key_column + 1, page.columns.stop)
    edge = next(filter(partial(_holds_amounts, page, rows), beside), None)
    titles = front_matter(page.grid, min(page.codes), edge) if is_plain else []
    return [
        PrintedSheet(
            page, own, column, [*_key_headings(page, key, own[0], fields), *above, *titles]
        )
        for column, above in columns.items()
        for key, own in groups.items()
    ]


def _fields(page: Page) -> dict[int, str]:
    """The known headings of a long list, by column."""
    for row in reversed(range(min(page.codes))):
        fields = {
            column: field
            for column in page.columns
            if column != page.key_column
            and (field := FIELDS.find(page.view.cell(row, column)))
            and _may_hold(page, column, field)
        }
        if fields:
            return fields
    return {}


def _may_hold(page: Page, column: int, field: str) -> bool:
    """A title such as `Company` may stand over the labels, which differ from row to row."""
    cells = {cell for row in page.codes if not is_blank(cell := page.view.cell(row, column))}
    return bool(cells) and (field not in _KEYS or 2 * len(cells) <= len(page.codes))


def _own_rows(page: Page, fields: dict[int, str], log: Log) -> list[int]:
    """Without those that a long list gives for other templates or for the statutory accounts."""
    rows = list(page.codes)
    for column, field in fields.items():
        cells = {row: page.view.cell(row, column) for row in rows}
        if field == "template":
            rows = [row for row in rows if template_named(text_of(cells[row])) in (None, S0201)]
            if len(rows) < len(cells):
                log.warn(f"{_name(page)} lists other templates too, which were not read.")
        elif field == "column":
            rows = [row for row in rows if column_code(cells[row]) in (None, VALUE_COLUMN)]
    return rows


Key = tuple[tuple[int, Cell], ...]  # what a long list says on each row of one balance sheet


def _groups(page: Page, rows: list[int], fields: dict[int, str]) -> dict[Key, list[int]]:
    """The rows by their known headings, and by any other text that tells repeated codes apart."""

    def grouped(columns: list[int]) -> dict[Key, list[int]]:
        groups: dict[Key, list[int]] = defaultdict(list)
        cells: dict[int, Cell] = dict.fromkeys(columns, "")
        for row in rows:
            for column in columns:  # a name is often given only on its first row
                if not is_blank(cell := page.view.cell(row, column)):
                    cells[column] = text_of(cell) if isinstance(cell, str) else cell
            groups[tuple(cells.items())].append(row)
        return groups

    def repeats(groups: dict[Key, list[int]]) -> int:
        return len(rows) - sum(len({page.codes[row] for row in own}) for own in groups.values())

    columns = [column for column, field in fields.items() if field in _KEYS]
    groups = grouped(columns)
    for column in page.columns:
        if not repeats(groups):
            break
        if column == page.key_column or column in fields or _holds_amounts(page, rows, column):
            continue
        finer = grouped([*columns, column])
        if repeats(finer) < repeats(groups) and len(finer) * _FEWEST_ROWS <= len(rows):
            columns, groups = [*columns, column], finer
    return groups


def _heading(page: Page, field: str | None, cell: Cell, row: int, column: int) -> FrontMatter:
    own = as_dated(cell, page.grid.epoch) if field == "date" else cell
    return FrontMatter(field, own, page.place(row, column))


def _key_headings(page: Page, key: Key, row: int, fields: dict[int, str]) -> list[FrontMatter]:
    return [_heading(page, fields.get(column), cell, row, column) for column, cell in key if cell]


def _first_template(page: Page, rows: list[int], log: Log) -> list[int]:
    """Other templates may follow the balance sheet, and they use the same codes."""
    codes = [page.codes[row] for row in rows]
    end = codes.index(EXCESS) + 1 if EXCESS in codes else len(codes)
    rest = codes[end:]
    if page.is_labelled:
        below = page.view.rows[rows[-1] + 1 :] if codes[-1] == EXCESS else []
        if count := sum(any(map(holds_amount, cells[page.key_column + 1 :])) for cells in below):
            log.warn(
                f"{_name(page)} has {counted(count, 'row')} of amounts after the balance sheet, "
                "which were not read. Other templates are read only by their codes."
            )
        return rows
    # Rows in another order, or a second balance sheet, must not pass for another template.
    if (
        not rest
        or EXCESS in rest
        or TOTAL_ASSETS not in codes[:end]
        or set(rest).isdisjoint(codes[:end])
    ):
        return rows
    log.warn(
        f"{_name(page)} has {counted(len(rest), 'coded row')} after {EXCESS}, taken as other "
        "templates and not read. To have one read, put its code, such as S.28.01.01, above it."
    )
    return rows[:end]


def _holds_amounts(page: Page, rows: list[int], column: int) -> bool:
    return any(is_amount(page.view.cell(row, column)) for row in rows)


def _numbers_the_rows(page: Page, rows: list[int], column: int) -> bool:
    """Whether the column has the row codes without their letter, as in 0030."""
    return page.is_labelled and all(
        text_of(page.view.cell(row, column)).lstrip("0") == page.codes[row].lstrip("R0")
        for row in rows
    )


def _value_columns(
    page: Page, rows: list[int], fields: dict[int, str], keys: set[int], log: Log
) -> dict[int, list[FrontMatter]]:
    """The columns that may hold Solvency II values, each with its headings."""
    with_amounts = [
        column
        for column in page.columns
        if column not in (page.key_column, *keys) and _holds_amounts(page, rows, column)
        if not _numbers_the_rows(page, rows, column)
    ]
    named = [column for column in with_amounts if fields.get(column) == "value"]
    # Numbers to the left of the codes count the lines, unless there are no others.
    beside = [column for column in with_amounts if column > page.key_column]
    columns = {
        column: _headings(page, column)
        for column in (named if keys and named else beside or with_amounts)
    }
    if not columns:
        message = "There are no amounts beside the template's rows. Put them in the next column."
        log.refuse(page.grid.name, message)
        return {}
    kept = _solvency_values(columns)
    if not kept:
        log.refuse(
            page.grid.name,
            "The only amounts are headed as those of the statutory accounts, or as differences. "
            f'Add the Solvency II values, under "{VALUE_COLUMN}".',
        )
    elif len(kept) == 1 < len(columns):
        ((column, headings),) = kept.items()
        is_marked = any(is_solvency_value(heading.cell) for heading in headings)
        (log.tell if is_marked else log.assume)(
            f"Of several columns of amounts, that of {page.place(rows[0], column)} is the "
            "Solvency II value."
        )
    return kept


def _headings(page: Page, column: int) -> list[FrontMatter]:
    # Beside coded columns, that of the insurer or the date may stand anywhere.
    later = range(min(page.codes), len(page.view.rows)) if page.is_across else ()
    keys = [
        row
        for row in later
        if row not in page.codes and FIELDS.find(page.view.cell(row, page.key_column)) in _KEYS
    ]
    headings = []
    for row in (*reversed(range(min(page.codes))), *keys):
        if not is_blank(cell := page.view.cell(row, column)):
            labels = page.view.rows[row][page.columns.start : page.key_column + 1]
            field = next(filter(None, map(FIELDS.find, labels)), None)
            # In a long list, the cell to the left is another column's heading.
            is_label = field and column > page.key_column and not _is_list_heading(page, row)
            headings.append(_heading(page, field if is_label else None, cell, row, column))
    return headings


def _is_list_heading(page: Page, row: int) -> bool:
    return sum(not is_blank(cell) for cell in page.view.rows[row][: page.key_column + 1]) > 1


def _solvency_values(columns: dict[int, list[FrontMatter]]) -> dict[int, list[FrontMatter]]:
    """Where some columns are headed as such, another counts only if it is of another date."""
    marked, others = {}, {}
    for column, headings in columns.items():
        cells = [heading.cell for heading in headings if heading.field is None]
        if any(map(is_aside, cells[:1])):
            continue
        telling = (cell for cell in cells if is_solvency_value(cell) or is_statutory_value(cell))
        if (nearest := next(telling, None)) is None:
            others[column] = headings
        elif not is_statutory_value(nearest):
            marked[column] = headings
    periods = {None, *map(period_of, marked.values())}
    return {
        column: headings
        for column, headings in columns.items()
        if column in marked
        or (column in others and (not marked or period_of(headings) not in periods))
    }


def _name(page: Page) -> str:
    return page.grid.name or "The file"

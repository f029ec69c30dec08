"""Find a table in a grid: its row of headings, its columns, and the rows that hold data."""

import re
from collections.abc import Collection, Sequence
from functools import lru_cache

from solvency.problems import counted, joined, quoted
from solvency.readers.cells import titles
from solvency.readers.cells.hidden import warn_of_hidden_columns, warn_of_hidden_rows
from solvency.readers.cells.periods import period_in
from solvency.readers.cells.table import MOST_PROBLEMS, InputTable
from solvency.readers.cells.vocabulary import Names
from solvency.readers.files.capacity import MOST_ROWS
from solvency.readers.files.grid import (
    Cell,
    Grid,
    Log,
    fault_in,
    is_blank,
    name_key,
    shown,
    text_of,
)

HEADER_DEPTH = 50  # rows searched for the headings

_FULL_SHEETS = (65_536, MOST_ROWS)  # the rows of an .xls sheet, and of later formats
_NOTE = Names(["note"], {"note": "comment; remark"})
# What a heading may add without changing the column's meaning, unlike "(months)".
_ASIDE = re.compile(
    r"\s*[(\[](?:in|years?|yrs?|optional|thousands?|millions?|000s?|[km]|[km]?(?-i:[A-Z]{3})[km]?"
    r"|[%€$£'’, ])+[)\]]\s*$",
    re.IGNORECASE,
)
_UNIT_ALONE = re.compile(r"(?:in )?(?:%|years?)", re.IGNORECASE)
_AT = re.compile(r" (?:as at|as of|at|per|zum)$", re.IGNORECASE)
_AMOUNTS = ("value", "amount", "nominal", "premium")


@lru_cache(maxsize=4096, typed=True)  # each recogniser asks about the same first rows
def column_named(cell: Cell, names: Names) -> str | None:
    text = text_of(cell)
    name = _split(text)[0]
    if found := names.find(name) or names.find(text):
        return found
    period, rest = period_in(name)  # as in "Market value at 31.12.2024"
    return "value" if period and names.find(_AT.sub("", rest)) == "value" else None


def _split(heading: str) -> tuple[str, str]:
    """The column's name, and what is said beside it."""
    aside = _ASIDE.search(heading)
    return (heading[: aside.start()], aside[0].strip()) if aside else titles.split_heading(heading)


def is_note(cell: Cell) -> bool:
    """Whether a heading marks the user's own remarks, which every sheet may have."""
    return _NOTE.find(cell) is not None


def find_header(grid: Grid, names: Names, required: Collection[str]) -> int | None:
    """The first of the rows that name the most required columns, if any row names one."""
    counts = [
        len({column_named(cell, names) for cell in row if cell != ""} & set(required))
        for row in grid.rows[:HEADER_DEPTH]
    ]
    return counts.index(max(counts)) if any(counts) else None


def is_empty(grid: Grid) -> bool:
    return all(is_blank(cell) for row in grid.rows for cell in row)


def find_table(
    grid: Grid, names: Names, required: Sequence[str], log: Log, *, is_sparse: bool = False
) -> InputTable | None:
    """The grid's table, or None if the grid is empty or its headings are refused.

    In a sparse one, a single word under any heading but the first is a row of data.
    """
    if is_empty(grid):
        return None
    header = find_header(grid, names, required)
    if header is None:
        wanted = quoted(required, len(required))
        log.refuse(grid.name, f"No row of headings was found. Put {wanted} above the columns.")
        return None
    columns, unknown = _columns(grid, header, names, log)
    if missing := [name for name in required if name not in columns]:
        _refuse_missing(grid, header, missing, unknown, log)
        return None
    for column in unknown:
        heading = grid.cell(header, column)
        log.warn(
            f"{grid.place(header, column)}: column {shown(heading)} is unknown and was not "
            f"read.{names.hint(heading)}"
        )
    return table_under(grid, header, columns, log, is_sparse=is_sparse)


def table_under(
    grid: Grid, header: int, columns: dict[str, int], log: Log, *, is_sparse: bool = False
) -> InputTable:
    """The table of these columns, from the row below the headings to the end of the grid."""
    _warn_of_rows_above(grid, header, log)
    note_titles(grid, header, log)
    rows = data_rows(grid, header, columns, log, is_sparse=is_sparse)
    rows, shifted = without_shifted_rows(grid, header, columns, rows)
    for row, message in shifted.items():
        log.refuse(f"row {row + 1}", message)
    _warn_of_unheaded_columns(grid, header, rows, log)
    warn_of_hidden_rows(grid, rows, columns.values(), log)
    warn_of_hidden_columns(grid, rows, columns.values(), log)
    if doubt := cut_short(grid, header, rows):
        log.warn(doubt)
    return InputTable(grid, columns, rows, log, header)


def note_titles(grid: Grid, header: int, log: Log) -> None:
    """Keep the units and currencies that the rows above this one name."""
    for row, cells in enumerate(grid.rows[:header]):
        for column, cell in enumerate(cells):
            if cell != "":
                _note_label(titles.in_title(text_of(cell)), grid.place(row, column), log)


def _note_label(label: str | None, place: str, log: Log) -> None:
    if label:
        log.labels[place] = label
        log.headlines.add(place)


def _columns(grid: Grid, header: int, names: Names, log: Log) -> tuple[dict[str, int], list[int]]:
    columns: dict[str, int] = {}
    unknown = []
    for column, cell in enumerate(grid.rows[header]):
        name = column_named(cell, names)
        if fault := fault_in(cell):
            log.refuse(grid.place(header, column), fault.message)
        elif name == "item" and name in columns:  # such as a name and a description
            if name_key(cell) == name:
                columns[name] = column
            log.tell(
                f"Of the columns of names, that of {grid.place(header, columns[name])} is read."
            )
        elif name in columns:
            refuse_second_column(grid, header, name, (columns[name], column), log)
        elif name:
            columns[name] = column
            if aside := _split(text_of(cell))[1]:
                log.labels[grid.place(header, column)] = aside
        elif not is_blank(cell) and not is_note(cell):
            unknown.append(column)
    return columns, unknown


def refuse_second_column(
    grid: Grid, header: int, name: str, columns: tuple[int, int], log: Log
) -> None:
    first, second = columns
    log.refuse(
        grid.place(header, second),
        f'{shown(grid.cell(header, second))} is a second "{name}" column, after '
        f"{grid.place(header, first)}. Remove or rename one of them.",
    )


def _refuse_missing(
    grid: Grid, header: int, missing: list[str], unknown: list[int], log: Log
) -> None:
    for name in missing:
        near = [column for column in unknown if Names([name]).hint(grid.cell(header, column))]
        if near:
            heading = shown(grid.cell(header, near[0]))
            log.refuse(
                grid.place(header, near[0]), f'column {heading} is unknown. Did you mean "{name}"?'
            )
        else:
            found = quoted((text_of(cell) for cell in grid.rows[header] if not is_blank(cell)), 8)
            log.refuse(
                f"{grid.name} row {header + 1}".strip(),
                f'There is no column "{name}", only {found}. Add it, or rename the one meant.',
            )


def _warn_of_rows_above(grid: Grid, header: int, log: Log) -> None:
    for row in range(header):
        if filled := [cell for cell in grid.rows[row] if not is_blank(cell)]:
            place = f"{grid.name} row {row + 1}".strip()
            text = shown(" ".join(map(text_of, filled)))
            (log.tell if len(filled) < 3 else log.warn)(
                f"{place}: {text} stands above the headings and was taken as a title."
            )


def data_rows(
    grid: Grid, header: int, named: dict[str, int], log: Log, *, is_sparse: bool = False
) -> list[int]:
    """Leave out empty rows, repeated headings, a row of units, and lone texts such as footnotes."""
    headings, columns = grid.rows[header], sorted(named.values())
    start = header + (2 if _note_units_below(grid, header, named, log) else 1)
    first, second = columns[0], columns[min(1, len(columns) - 1)]
    rows, remarks = [], []
    for row, cells in enumerate(grid.rows[start:], start):
        if len(cells) > second and cells[first] and cells[second] and not is_blank(cells[second]):
            if cells != headings:
                rows.append(row)
            continue
        filled = [cell for cell in cells if not is_blank(cell)]
        is_lone = len(filled) == 1 and not (is_sparse and cells.index(filled[0]) in columns[1:])
        if is_lone and _is_remark(filled[0], grid):
            remarks.append(row)
            place = grid.place(row, cells.index(filled[0]))
            _note_label(titles.in_footnote(text_of(filled[0])), place, log)
        elif filled:
            rows.append(row)
    if remarks:
        texts = [shown("".join(map(text_of, grid.rows[row]))) for row in remarks[:3]]
        log.warn(
            f"{grid.name or 'The file'} has {counted(len(remarks), 'row')} of text alone, taken "
            f"as headings or footnotes, from row {remarks[0] + 1}: {joined(texts)}."
        )
    return rows


def _note_units_below(grid: Grid, header: int, columns: dict[str, int], log: Log) -> bool:
    """Whether the headings have a second row, with such words as `EUR m`, `%` or `years`."""
    row = header + 1
    texts = [text_of(cell).strip("()[]") for cells in grid.rows[row : row + 1] for cell in cells]
    said = {column: text for column, text in enumerate(texts) if text}
    if not said or not all(
        _UNIT_ALONE.fullmatch(text) or not titles.split_heading(f" {text}")[0].strip()
        for text in said.values()
    ):
        return False
    for column in said.keys() & columns.values():
        log.labels[grid.place(row, column)] = said[column]
        if column == columns.get("value"):
            log.headlines.add(grid.place(row, column))
    return True


def _is_remark(cell: Cell, grid: Grid) -> bool:
    if not isinstance(cell, str) or fault_in(cell) or not any(map(str.isalpha, cell)):
        return False
    # A row of data with the wrong separator, or wholly in quotes, also lands in one cell.
    return not (grid.separator and re.search(r"[,;\t|].*[,;\t|] ?[-(]?\d", cell))


def without_shifted_rows(
    grid: Grid, header: int, columns: dict[str, int], rows: list[int]
) -> tuple[list[int], dict[int, str]]:
    """Set apart, with the cause, the rows that an unquoted comma as in 1,234 has pushed along."""
    if grid.separator != ",":
        return rows, {}
    width = len(grid.rows[header])
    causes = {
        row: f"has {len(grid.rows[row])} cells under {width} headings."
        for row in rows
        if len(grid.rows[row]) > width and _is_shifted(grid.rows[row], width)
    }
    for column in (columns[name] for name in _AMOUNTS if name in columns):
        # Where rows end early, the digits fit under the next heading. Account numbers begin with
        # a nought too, but no column that is read does.
        is_read = any(columns[name] == column + 1 for name in columns.keys() - {"item", "id"})
        is_note_next = is_note(grid.cell(header, column + 1))
        tail = r"\d{3}" if is_note_next else r"0\d\d" if is_read else "000"
        split = re.compile(rf"-?[1-9]\d{{0,2}},{tail}(?:\.\d+)?")
        for row in rows:
            pair = grid.rows[row][column : column + 2]
            if split.fullmatch(number := ",".join(map(str, pair))):
                causes.setdefault(row, f"has {number} spread over two cells.")
    remedy = "Put quotation marks around a name or number that holds a comma."
    shifted = {row: f"{causes[row]} {remedy}" for row in sorted(causes)[:MOST_PROBLEMS]}
    return [row for row in rows if row not in causes], shifted


def _is_shifted(cells: list[Cell], width: int) -> bool:
    spills = not all(map(is_blank, cells[width:]))
    return spills or bool(re.search(r"(?:^|,)-?\d{1,3},\d{3}\b", ",".join(map(text_of, cells))))


def cut_short(grid: Grid, header: int, rows: list[int]) -> str | None:
    """A text file has no mark at its end, but programs write every row with all its cells."""
    if len(rows) > _FULL_SHEETS[0] / 2 and rows[-1] + 1 in _FULL_SHEETS:
        return (
            f"row {rows[-1] + 1:,}, the last, is also the last that Excel can hold. Check that no "
            "rows were lost when the file was saved."
        )
    width = len(grid.rows[header])
    is_short = grid.separator and len(rows) > 2 and len(grid.rows[rows[-1]]) < width
    if is_short and all(len(grid.rows[row]) == width for row in rows[:-1]):
        return (
            f"row {rows[-1] + 1}, the last, has fewer cells than all others. Check that the file "
            "was not cut short."
        )
    return None


def _warn_of_unheaded_columns(grid: Grid, header: int, rows: list[int], log: Log) -> None:
    for column in range(max(map(len, grid.rows))):
        if is_blank(grid.cell(header, column)):
            row = next((row for row in rows if not is_blank(grid.cell(row, column))), None)
            if row is not None:
                log.warn(f"{grid.place(row, column)}: the column has no heading and was not read.")

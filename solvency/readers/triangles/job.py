"""Every triangle of a workbook or a triangle file."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from solvency.arrays import Floats, grouped
from solvency.inputs.lines import LINES, Line
from solvency.inputs.rows import PositionRow
from solvency.inputs.triangles import (
    INCREMENTAL,
    INCURRED,
    PAID,
    PERIOD_NAMES,
    PERIODS,
    ClaimAmounts,
    Triangle,
)
from solvency.problems import counted
from solvency.readers.cells.layout import is_empty
from solvency.readers.files.grid import Grid, Log, name_key, shown
from solvency.readers.files.opening import InputFile
from solvency.readers.triangles.amounts import cumulated, form_of
from solvency.readers.triangles.axes import day_before
from solvency.readers.triangles.choices import Statements, read_statements, selection_of, value_of
from solvency.readers.triangles.layouts import (
    ClaimsTable,
    is_list,
    parse_claims_line,
    read_cells,
    read_list,
)
from solvency.readers.triangles.shape import Arranged, Misshapen, arranged, subject

_SHEET = re.compile(r"(?:(?:paid|incurred|claims) )?triangles?(?![^\W_])(.*)", re.IGNORECASE)
_ASIDES = re.compile(
    r"\b(?:paid|incurred|cumulative|incremental)\b|[_():]|^\W+|\W+$", re.IGNORECASE
)
_CUT_SHORT = 31  # Excel's longest name of a sheet


def set_triangles_apart(book: InputFile) -> tuple[InputFile, list[Grid]]:
    """The book without its sheets of triangles and its `Reserving` sheet, and those."""
    own = [name for name in book.sheets if _SHEET.match(name.strip()) or _is_reserving(name)]
    rest = tuple(name for name in book.sheets if name not in own)
    return replace(book, sheets=rest), [book.grid(name) for name in own]


def _is_reserving(name: str) -> bool:
    return name_key(name) == "reserving"


def holds_triangles(grids: Sequence[Grid]) -> bool:
    return any(not (_is_reserving(grid.name) or is_empty(grid)) for grid in grids)


def has_triangle(triangles: Sequence[Triangle] | None, row: PositionRow) -> bool:
    """Whether one can value a blank row. With None, they were refused, and nothing is known."""
    lines = (each.line for each in triangles or ())
    return triangles is None or (row.legal_class != "premium provision" and row.line in lines)


def read_triangles(
    grids: Sequence[Grid],
    log: Log,
    options: Statements | None = None,
    only: Line | None = None,
) -> tuple[Triangle, ...]:
    """With `options`, even none, triangles stand alone and need no line. `only` then names it."""
    rows = read_statements(next((g for g in grids if _is_reserving(g.name)), Grid("", [])), log)
    problems = len(log.problems)

    def stated(line: Line | None) -> Statements:
        every, own = (rows.get(key, ("", {}))[1] for key in (None, line))
        return {**every, **own, **(options or {})}

    tables: list[ClaimsTable] = []
    filled = [grid for grid in grids if holds_triangles([grid])]
    for grid in filled:
        line = _line_named(grid.name, options is not None and len(filled) == 1, log)
        if is_list(grid):
            listed = read_list(grid, line is None and options is None, log)
            tables += [table._replace(line=table.line or line or only) for table in listed]
        elif line or options is not None:
            tables += read_cells(grid, line or only, value_of(stated(line or only), "origins"), log)
        elif len(log.problems) == problems:
            log.warn(
                f'Sheet {shown(grid.name)} was not read. Head its columns "line", "origin", '
                '"development" and "paid", or name it as in "Triangle motor liability".'
            )
    if len(log.problems) > problems:
        return ()
    by_line = grouped(tables, lambda table: table.line)
    for line, (place, _) in rows.items():
        if line and line not in by_line:
            log.refuse(place, f'line "{line.name}" has no triangle. Add one, or remove the row.')
    triangles = []
    for line, own in by_line.items():
        try:
            if only in (None, line):
                triangles.append(_triangle(own, stated(line), options is None, log))
        except Misshapen as error:
            log.refuse(*error.args)
    return tuple(triangles)


def line_in_file_name(stem: str) -> Line | None:
    """A text file may be named as a sheet is."""
    return _line_named(stem, True, Log()) if _SHEET.match(stem) else None


def _line_named(sheet: str, is_alone: bool, log: Log) -> Line | None:
    match = _SHEET.match(sheet.strip())
    name = _ASIDES.sub(" ", _ASIDES.sub(" ", match[1] if match else sheet)).strip()
    if name and len(sheet) == _CUT_SHORT:
        name = next((each for each in LINES if each.startswith(name.casefold())), name)
    try:
        return parse_claims_line(name) if name else None
    except ValueError as error:
        if match and not is_alone:
            log.refuse(sheet, f"The sheet's line {error}")
        return None


def _by_claims(tables: Sequence[ClaimsTable], stated: Statements) -> Iterator[ClaimsTable]:
    """A table that does not say is of paid claims, unless it is alone and the user says not."""
    seen: dict[str, ClaimsTable] = {}
    for table in tables:
        claims = table.claims or (value_of(stated, "claims", PAID) if len(tables) == 1 else PAID)
        if claims in seen:
            raise Misshapen(
                table.grid.name,
                f"The {claims} claims of {subject(table)} are already on {seen[claims].grid.name}. "
                'Keep one, or add "incurred" to the name of the sheet.',
            )
        seen[claims] = table
        yield table._replace(claims=claims)


def _triangle(
    tables: Sequence[ClaimsTable], stated: Statements, needs_paid: bool, log: Log
) -> Triangle:
    unit, form = PERIODS.get(value_of(stated, "development")), value_of(stated, "amounts")
    shapes: list[Arranged] = []
    amounts: dict[str | None, Floats] = {}
    beside = None
    for table in _by_claims(tables, stated):
        found = arranged(table, unit, INCREMENTAL in (form, table.form), log)
        if shapes and (found.axes, found.diagonal) != (shapes[0].axes, shapes[0].diagonal):
            raise Misshapen(
                table.grid.name,
                f"The paid and the incurred claims of {subject(table)} differ in their origins or "
                "their development. Give both for the same periods.",
            )
        shapes.append(found)
        beside = form_of(table, found, form, beside if table.is_list else None, log)
        amounts[table.claims] = cumulated(table, found, beside, log)
    axes, diagonal, first = shapes[0].axes, shapes[0].diagonal, tables[0]
    if len(axes.developments) < 2:
        raise Misshapen(
            first.grid.name, "The triangle has only one development. Give the later ones."
        )
    if needs_paid and PAID not in amounts:
        message = f"Only incurred claims are given for {subject(first)}. Add the paid ones."
        raise Misshapen(first.grid.name, message)
    premiums = next((each.premiums for each in shapes if any(each.premiums)), None)
    triangle = Triangle(
        line=first.line,
        place=first.grid.name,
        origins=axes.origins,
        starts=tuple(start - axes.starts[0] for start in axes.starts),
        origin_months=axes.origin_months,
        developments=axes.developments,
        unit_months=axes.unit_months,
        step_months=axes.step_months,
        paid=_plain(amounts.get(PAID)),
        incurred=_plain(amounts.get(INCURRED)),
        premiums=premiums,
        date=day_before(diagonal) if axes.is_dated else None,
    )
    _review(triangle, diagonal - axes.starts[-1], log)
    start = axes.starts[0] if axes.is_dated else None
    return replace(triangle, selection=selection_of(triangle, start, stated, log))


def _plain(amounts: Floats | None) -> ClaimAmounts | None:
    if amounts is None:
        return None
    return tuple(map(tuple, np.where(np.isnan(amounts), None, amounts).tolist()))  # type: ignore[call-overload]


def _review(triangle: Triangle, youngest_age: int, log: Log) -> None:
    origins, name = triangle.origins, triangle.name
    steps = PERIOD_NAMES[triangle.step_months]
    log.tell(
        f"{triangle.title} has {counted(len(origins), 'origin')}, {origins[0]} to {origins[-1]}, "
        f"and {len(triangle.developments)} {steps} of development."
    )
    if youngest_age < triangle.origin_months:
        log.warn(
            f"In {name}, origin {origins[-1]} has run for only {counted(youngest_age, 'month')}. "
            "Its reserve is for the whole period, with claims that have yet to occur. Those belong "
            "in the premium provision: give the origins by quarter to leave them out."
        )
    if triangle.starts[-1] >= len(origins) * triangle.origin_months:
        log.warn(f"In {name}, origins between {origins[0]} and {origins[-1]} are missing.")
    if triangle.premiums and None in triangle.premiums:
        blank = origins[triangle.premiums.index(None)]
        log.warn(f"In {name}, origin {blank} has no premium, so the premiums are not used.")

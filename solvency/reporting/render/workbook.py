"""A document as an Excel workbook: one table on each sheet, with its chart beside it."""

import datetime
import io
import math
import textwrap
from dataclasses import replace
from typing import Any

import xlsxwriter

from solvency.reporting.document.charts import (
    AMBER,
    HEAT_COLOURS,
    MUTED,
    NAVY,
    RULE,
    TINT,
    Chart,
    HeatMap,
)
from solvency.reporting.document.content import At, Cell, Column, Document, ExcelFormula, Row, Table
from solvency.reporting.document.formats import Format
from solvency.reporting.document.text import dated_title, printable, shortened
from solvency.reporting.render.workbook_cells import (
    MOST_ROWS,
    Formulas,
    Styles,
    address,
    check_room,
    write_text,
)
from solvency.reporting.render.workbook_charts import ChartData

_HEADER = 3  # the row of the column headings, from 0
_LINE = 12.75  # points
_TALLEST = 409  # Excel's limit on a row's height
_PORTRAIT_WIDTH = 125  # in characters; a wider sheet prints in landscape
_A4 = 9
_COLUMNS_IN_VIEW, _ROWS_IN_VIEW = 12, 40  # a chart goes under a table that is wide and short
_HEADER_LOOK = {"bold": True, "font_color": "white", "bg_color": NAVY, "text_wrap": True}
_ROW_LOOKS: dict[str, dict[str, Any]] = {
    "columns": _HEADER_LOOK,
    "strong": {"bold": True},
    "subtotal": {"bold": True},
    "total": {"bold": True, "bg_color": TINT},
    "heading": {"bold": True, "font_color": NAVY, "bottom": 1, "bottom_color": NAVY},
}


def workbook_bytes(document: Document) -> bytes:
    out = io.BytesIO()
    defaults = {"font_name": "Arial", "font_size": 10}
    # In memory, so that no part of a confidential report lands in a temporary folder.
    book = xlsxwriter.Workbook(out, {"in_memory": True, "default_format_properties": defaults})
    subtitle = dated_title(document.subject, document.date)
    created = datetime.datetime.combine(document.stamp, datetime.time())
    book.set_properties({"title": printable(f"{document.title}: {subtitle}"), "created": created})
    styles, blocks = Styles(book), list(document.blocks())
    # Excel has no heat map, so one is a table with a scale of colours.
    maps = {block.sheet: block for block in blocks if isinstance(block, HeatMap)}
    charts = {b.sheet: b for b in blocks if isinstance(b, Chart) and b.sheet not in ("", *maps)}
    blocks = [_as_table(block) if isinstance(block, HeatMap) else block for block in blocks]
    whole = [block for block in blocks if isinstance(block, Table) and block.sheet]
    tables = {part.sheet: part for table in whole for part in _parts(table)}
    formulas = Formulas(tables, _HEADER + 1)
    for name, table in tables.items():
        sheet = book.add_worksheet(name)
        _write_table(sheet, table, subtitle, styles, formulas)
        if name in maps:
            _shade(book, sheet, maps[name])
        wide = sum(column.width for column in table.columns) > _PORTRAIT_WIDTH
        _set_up_printing(sheet, subtitle, landscape=wide or name in charts)
    if charts:
        data = ChartData(book, styles)
        _set_up_printing(data.sheet, subtitle, landscape=False)
        for name, chart in charts.items():
            sheet, table = book.get_worksheet_by_name(name), tables[name]
            place = _HEADER + 1, len(table.columns) + 1
            if len(table.columns) > _COLUMNS_IN_VIEW and len(table.rows) < _ROWS_IN_VIEW:
                place = _HEADER + len(table.rows) + len(table.notes) + 3, 1
            sheet.set_column(len(table.columns), len(table.columns), 3)
            sheet.insert_chart(*place, data.chart(chart), {"description": chart.title})
    book.close()
    return out.getvalue()


def _parts(table: Table) -> list[Table]:
    """A table that is too long for one sheet goes on over several, and its titles say so."""
    room = MOST_ROWS - _HEADER - 2 - len(table.notes)
    if len(table.rows) <= room:
        return [table]
    # A formula could not reach the rows on the other sheets.
    rows = [
        row._replace(cells=tuple(c.value if isinstance(c, ExcelFormula) else c for c in row.cells))
        for row in table.rows
    ]
    starts = range(0, len(rows), room)
    return [
        replace(
            table,
            title=f"{table.title}, sheet {number} of {len(starts)}",
            rows=rows[start : start + room],
            sheet=table.sheet if number == 1 else f"{table.sheet[:27]} {number}",
        )
        for number, start in enumerate(starts, 1)
    ]


def _as_table(chart: HeatMap) -> Table:
    columns = (
        Column("row", chart.axis, 24),
        *(Column(name, name, 9, chart.format) for name in chart.columns),
    )
    rows = [Row((name, *values)) for name, values in zip(chart.rows, chart.values, strict=True)]
    return Table(chart.title, "", columns, rows[::-1], (f"Across: {chart.across}.",), chart.sheet)


def _shade(book: Any, sheet: Any, chart: HeatMap) -> None:
    area = _HEADER + 1, 1, _HEADER + len(chart.rows), len(chart.columns)
    if chart.alarm_below is not None:
        first = address(At(*area[:2]))
        rule = f"=AND(ISNUMBER({first}),{first}<{chart.alarm_below})"
        look = book.add_format({"bg_color": AMBER, "bold": True})
        sheet.conditional_format(
            *area, {"type": "formula", "criteria": rule, "format": look, "stop_if_true": True}
        )
    scale = {"min_color": HEAT_COLOURS[0], "max_color": HEAT_COLOURS[-1]}
    sheet.conditional_format(*area, {"type": "2_color_scale", **scale})


def _write_table(
    sheet: Any, table: Table, subtitle: str, styles: Styles, formulas: Formulas
) -> None:
    check_room(sheet, _HEADER + 1 + len(table.rows), len(table.columns))
    title = f"{table.title} ({table.unit})" if table.unit else table.title
    write_text(sheet, 0, 0, title, styles.get(bold=True, font_size=14, font_color=NAVY))
    write_text(sheet, 1, 0, subtitle, styles.get(font_color=MUTED))
    widths = _widths(table)
    for index, (column, width) in enumerate(zip(table.columns, widths, strict=True)):
        sheet.set_column(index, index, width)
        align = "right" if column.format else "left"
        look = styles.get(**_HEADER_LOOK, align=align, indent=_indent(table, index))
        write_text(sheet, _HEADER, index, column.heading, look)
    lines = max(map(_lines, (column.heading for column in table.columns), widths))
    sheet.set_row(_HEADER, _LINE * lines + 3)
    sheet.freeze_panes(_HEADER + 1, 1 if sum(widths) > _PORTRAIT_WIDTH > 3 * widths[0] else 0)
    sheet.repeat_rows(_HEADER)
    looks: dict[tuple[str, Format | None, int], list[Any]] = {}
    for number, row in enumerate(table.rows, _HEADER + 1):
        key = row.kind, row.format, row.indent
        if key not in looks:
            looks[key] = _row_looks(table, row, styles)
        for index, look in enumerate(looks[key]):
            cell = row.cells[index] if index < len(row.cells) else None
            _write_cell(sheet, At(number, index), cell, look, formulas)
        # Not every spreadsheet program makes a row taller for wrapped text.
        if row.kind != "heading" and (lines := _row_lines(row, widths)) > 1:
            sheet.set_row(number, min(_LINE * lines, _TALLEST))
    _write_notes(sheet, table, sum(widths), styles)


def _widths(table: Table) -> list[float]:
    """Wide enough for every number, since Excel shows ##### for one that does not fit."""
    widths = [column.width for column in table.columns]
    # A long table's largest amounts come first, and its total last.
    for row in (*table.rows[:200], *table.rows[-1:]):
        for index, text in enumerate(table.texts(row)):
            if table.columns[index].format and row.kind != "columns":
                widths[index] = max(widths[index], 1.1 * len(text) + 2)
    return widths


def _lines(text: str, width: float) -> int:
    return 1 if len(text) <= width else max(len(textwrap.wrap(text, math.floor(width))), 1)


def _row_lines(row: Row, widths: list[float]) -> int:
    cells = zip(row.cells, widths, strict=False)
    return max((_lines(cell, width) for cell, width in cells if isinstance(cell, str)), default=1)


def _indent(table: Table, index: int) -> int:
    """Keeps a column of text clear of the figures on its left."""
    columns = table.columns
    return int(index > 0 and not columns[index].format and bool(columns[index - 1].format))


def _row_looks(table: Table, row: Row, styles: Styles) -> list[Any]:
    common = {"bottom": 1, "bottom_color": RULE, "valign": "top"} | _ROW_LOOKS.get(row.kind, {})
    looks = []
    for index, (column, format) in enumerate(zip(table.columns, table.formats(row), strict=True)):
        look = {"num_format": format.excel} if format else {}
        if column.format:
            looks.append(styles.get(**common, **look, align="right"))
        else:
            indent = _indent(table, index) if index else row.indent
            wrapped = common | {"text_wrap": row.kind != "heading"}
            looks.append(styles.get(**wrapped, **look, align="left", indent=indent))
    return looks


def _write_cell(sheet: Any, at: At, cell: Cell, look: Any, formulas: Formulas) -> None:
    row, column = at
    if isinstance(cell, str):
        write_text(sheet, row, column, cell, look)
    elif cell is None:
        sheet.write_blank(row, column, None, look)
    elif isinstance(cell, ExcelFormula):
        stored = "n/a" if cell.value is None else cell.value
        sheet.write_formula(row, column, formulas.text(cell, sheet.name), look, stored)
    else:
        sheet.write_number(row, column, cell, look)


def _write_notes(sheet: Any, table: Table, width: float, styles: Styles) -> None:
    look = styles.get(font_color=MUTED, font_size=9, text_wrap=True, valign="top")
    for row, note in enumerate(table.notes, _HEADER + len(table.rows) + 2):
        sheet.merge_range(row, 0, row, len(table.columns) - 1, "", look)
        write_text(sheet, row, 0, note, look)
        sheet.set_row(row, min(_LINE * _lines(note, width), _TALLEST))


def _set_up_printing(sheet: Any, subtitle: str, *, landscape: bool) -> None:
    sheet.hide_gridlines(2)
    sheet.set_paper(_A4)
    if landscape:
        sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    # A footer reads & as the start of a code, and holds 255 characters at most.
    words = shortened(printable(subtitle), 100).replace("&", "&&")
    sheet.set_footer(f'&L&8&"Arial,Regular"{words}&R&8&A, page &P of &N')

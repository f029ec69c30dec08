"""The workbook that a user starts from: empty, or filled in with a fictional insurer."""

import datetime
import io
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from solvency.folders import shipped_folder
from solvency.reporting.document.charts import INK, MUTED, NAVY, PALE
from solvency.reporting.input_workbook.guide import GUIDE, write_guide
from solvency.reporting.input_workbook.sheets import (
    CASH_FLOWS,
    COMPANY,
    COMPANY_FIELDS,
    DATE,
    SHEETS,
    TEXT,
    Field,
)
from solvency.reporting.render.workbook_cells import MOST_ROWS, Styles, check_room, write_text

Row = Mapping[str, str | float | datetime.date]  # by column; a column left out is blank

NOTE = "note"  # a column that is not read

_CREATED = datetime.datetime(2026, 1, 1)  # fixed, so that the same content gives the same bytes
_A4 = 9


def blank_workbook(example: str | None) -> bytes:
    """An example by name, or else a workbook with no positions, which gives no figure."""
    if example is None:
        return input_workbook({}, {})
    return shipped_folder("balance_sheets").joinpath(f"{example}.xlsx").read_bytes()


def input_workbook(company: Row, tables: Mapping[str, Sequence[Row]]) -> bytes:
    """Every input sheet, with these rows by sheet name. Cash flows may have a column an item."""
    import xlsxwriter

    unknown = tables.keys() - {sheet.name for sheet in SHEETS}
    if unknown := unknown | (company.keys() - {field.name for field in COMPANY_FIELDS}):
        raise ValueError(f"no such sheet or field: {sorted(unknown)}")
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        book.set_properties({"created": _CREATED})
        pages = {name: _page(book, name) for name in (*(sheet.name for sheet in SHEETS), GUIDE)}
        styles = Styles(book)
        writer = _Writer(styles, write_guide(pages[GUIDE], styles))
        pages[GUIDE].set_portrait()
        for sheet in SHEETS:
            rows = tables.get(sheet.name, ())
            is_across = sheet is CASH_FLOWS and rows and "item" not in rows[0]
            columns = _by_item(rows) if is_across else sheet.columns
            if any(NOTE in row for row in rows):
                columns = (
                    *columns[:4],
                    Field(NOTE, "Why the row has this type.", width=60),
                    *columns[4:],
                )
            writer.table(pages[sheet.name], columns, rows)
        writer.company(pages[COMPANY.name], company)
    return output.getvalue()


def _page(book: Any, name: str) -> Any:
    page = book.add_worksheet(name)
    page.set_paper(_A4)
    page.set_landscape()
    page.fit_to_pages(1, 0)
    page.set_footer("&L&A&RPage &P of &N")
    return page


def _by_item(rows: Sequence[Row]) -> tuple[Field, ...]:
    _, year, amount, scenario = CASH_FLOWS.columns
    names = dict.fromkeys(name for row in rows for name in row)
    items = (name for name in names if name not in (year.name, scenario.name))
    return (year, scenario, *(replace(amount, name=item, width=20) for item in items))


class _Writer:
    def __init__(self, styles: Styles, lists: Mapping[tuple[str, ...], str]) -> None:
        self._styles, self._lists = styles, lists

    def table(self, page: Any, columns: Sequence[Field], rows: Sequence[Row]) -> None:
        check_room(page, len(rows) + 1, len(columns))
        page.freeze_panes(1, 1)
        page.repeat_rows(0)
        lines = max(1 + len(field.name) // (field.width + 1) for field in columns)
        page.set_row(0, 6 + 15 * (lines + (lines > 1)))
        for column, field in enumerate(columns):
            page.set_column(column, column, field.width, self._look(field))
            self._heading(page, column, field)
            self._drop_down(page, field, 1, MOST_ROWS - 1, column)
        indices = {field.name: column for column, field in enumerate(columns)}
        for number, row in enumerate(rows, 1):
            for name, value in row.items():
                field = columns[indices[name]]
                if isinstance(value, datetime.date):
                    field = replace(field, format=DATE)
                _write(page, number, indices[name], value, self._look(field))

    def company(self, page: Any, values: Row) -> None:
        for number, field in enumerate(COMPANY_FIELDS, 1):
            page.write_string(number, 0, field.name, self._look(COMPANY.columns[0]))
            look = self._styles.get(num_format=field.format, align="right", indent=1)
            _write(page, number, 1, values.get(field.name, ""), look)
            page.write_string(number, 2, field.note, self._styles.get(font_color=MUTED, indent=1))
            self._drop_down(page, field, number, number, 1)

    def _look(self, field: Field) -> Any:
        # Seldom Excel's text format, under which a typed formula stays text.
        is_general = field.format == TEXT and not field.is_verbatim
        number_format = {} if is_general else {"num_format": field.format}
        return self._styles.get(**number_format, **_alignment(field))

    def _heading(self, page: Any, column: int, field: Field) -> None:
        ink, paper = ("white", NAVY) if field.is_required else (INK, PALE)
        look = self._styles.get(
            bold=True,
            font_color=ink,
            bg_color=paper,
            valign="vcenter",
            text_wrap=True,
            **_alignment(field),
        )
        write_text(page, 0, column, field.name, look)
        size = {"width": 280, "height": 40 + 17 * (len(field.note) // 40), "font_size": 9}
        page.write_comment(0, column, field.note, size)

    def _drop_down(self, page: Any, field: Field, first: int, last: int, column: int) -> None:
        """Other entries are let through: more spellings are read than a list can offer."""
        if field.choices:
            source = self._lists.get(field.choices) or list(field.choices)
            rule = {"validate": "list", "source": source, "show_error": False}
            page.data_validation(first, column, last, column, rule)


def _alignment(field: Field) -> dict[str, object]:
    return {"align": "left" if field.format == TEXT else "right", "indent": 1}


def _write(page: Any, row: int, column: int, value: str | float | datetime.date, look: Any) -> None:
    if isinstance(value, str) and value:
        write_text(page, row, column, value, look)
    else:
        page.write(row, column, value, look)

"""The cells of `Mixes`, `Shocks` and `Limits`: passed on as typed, with their heading's unit."""

import io
import re
import warnings
from functools import cached_property
from typing import NamedTuple

from solvency.readers.cells.table import not_given
from solvency.readers.files.grid import Cell, Grid, Log, fault_in, shown, text_of

_UNIT = re.compile(
    r"\s*(?:[(\[]\s*(?:in )?(%|per ?cent|bps?|basis points|years)\s*[)\]]|(?:\bin )?(%|\bbps?))$",
    re.IGNORECASE,
)
_BARE = re.compile(r"[-+−]? ?[\d.,]+")
_TOTAL = re.compile(
    r"(?:(?:sub|grand)?[- ]?totals?|sum)(?: (?:of )?(?:investments|assets|shares?|check))?:?",
    re.IGNORECASE,
)


class Label(NamedTuple):
    """`rates (bp)` is the text `rates` and the unit `bp`."""

    text: str
    unit: str = ""

    @property
    def is_total(self) -> bool:
        return _TOTAL.fullmatch(self.text) is not None


def label_of(cell: Cell) -> Label:
    text = text_of(cell)
    found = _UNIT.search(text)
    # In `Equity 30%` the sign belongs to a number.
    if found is None or (found[2] and text[: found.start()][-1:].isdigit()):
        return Label(text)
    unit = {"b": "bp", "y": "years"}.get((found[1] or found[2])[0].lower(), "%")
    return Label(text[: found.start()], unit)


class Sizes:
    """The sizes on one sheet. `workbook` is the file, for the number formats of its cells."""

    def __init__(self, grid: Grid, workbook: bytes, log: Log) -> None:
        self._grid, self._workbook, self._log = grid, workbook, log
        self._per_cents: list[float] = []

    def at(self, row: int, column: int, unit: str) -> str | float | None:
        """None where the cell is blank or refused."""
        cell, place = self._grid.cell(row, column), self._grid.place(row, column)
        if not_given(cell) or fault_in(cell):
            return None
        if isinstance(cell, str):
            text = text_of(cell)
            return text + unit if _BARE.fullmatch(text) else text
        if isinstance(cell, bool) or not isinstance(cell, int | float):
            self._log.refuse(place, f"{shown(cell)} is not a size. Type it as in 30% or +100bp.")
            return None
        if unit not in ("%", "bp") or (row, column) in (self.shown_per_cent or ()):
            return float(cell)
        if self.shown_per_cent is None and 0 < abs(cell) <= 2:
            self._log.refuse(
                place,
                f"{cell:g} could be {cell:g}{unit} or {100 * cell:g}%. Take the unit out of the "
                "heading, or save the file as .xlsx.",
            )
            return None
        if unit == "%" and cell:
            self._per_cents.append(abs(cell))
        return f"{cell:.12f}".rstrip("0").rstrip(".") + unit

    def warn_of_small_shares(self) -> None:
        if self._per_cents and (largest := max(self._per_cents)) <= 1:
            self._log.warn(
                f"{self._grid.name} is read in per cent, as its headings say, so {largest:g} is "
                f"{largest:g}%. If {100 * largest:g}% is meant, format the cells as percentages."
            )

    @cached_property
    def shown_per_cent(self) -> set[tuple[int, int]] | None:
        """The cells that show 0.3 as 30%, or None where the formats cannot be read."""
        import openpyxl

        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # of features that openpyxl would not save
                book = openpyxl.load_workbook(io.BytesIO(self._workbook), read_only=True)
                sheet = book[self._grid.name]
                sheet.reset_dimensions()
                return {
                    (cell.row - 1, cell.column - 1)
                    for cells in sheet.iter_rows(max_row=len(self._grid.rows))
                    for cell in cells
                    if cell.value is not None
                    and "%" in re.sub(r'"[^"]*"|[\\_*].', "", cell.number_format or "")
                }
        except Exception:  # an .ods file, or styles that openpyxl rejects in one of many ways
            return None

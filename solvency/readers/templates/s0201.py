"""The balance sheet template S.02.01.02 as positions.

`s0201_types.csv` gives each row's type and line, and its name where the official label alone is
unclear. A subtotal has the most prudent type that fits, for when it comes without its parts.
"""

import csv
import math
from collections.abc import Sequence
from functools import cache
from importlib.resources import files

from solvency.inputs.lines import LINES
from solvency.inputs.rows import PositionRow
from solvency.inputs.s0201 import EXCESS, TOTAL_ASSETS, TOTAL_LIABILITIES, template_rows
from solvency.inputs.sheet import Company
from solvency.inputs.totals import Totals
from solvency.inputs.types import TYPES
from solvency.problems import counted
from solvency.readers.cells import numbers
from solvency.readers.cells.numbers import COMMA, POINT, amount_text
from solvency.readers.cells.rounding import Rounding
from solvency.readers.cells.table import InputTable
from solvency.readers.files.grid import Log
from solvency.readers.templates.s0201_pages import Page
from solvency.readers.templates.s0201_table import find_rows
from solvency.readers.workbook.position_checks import check_sides

_SIDES = {TOTAL_ASSETS: ("assets", "R0420"), TOTAL_LIABILITIES: ("liabilities", "R0880")}
_OTHER_HALF = {
    TOTAL_ASSETS: ", or name their file first and give this one with --liabilities.",
    TOTAL_LIABILITIES: ", or give their file with --liabilities.",
}
_CHECK = "Check these rows against the report."
_DERIVATIVES = ("R0190", "R0790")
FIXED_DERIVATIVES = (
    "Derivatives are held at a fixed value, as the template does not say what they are. "
    "Only a stand-in interest rate hedge of life business is recognised."
)


class _Amounts:
    """The printed amounts by code, and what follows from them."""

    def __init__(self, printed: dict[str, float]) -> None:
        self.printed = printed
        self._rounding = Rounding.of(printed.values())

    def leaves(self, code: str) -> list[str]:
        """The rows at or under this one that have an amount and no parts with one."""
        below = [leaf for child in template_rows()[code].children for leaf in self.leaves(child)]
        return below or ([code] if self.printed.get(code) else [])

    def parts(self, code: str) -> list[float]:
        """The amounts that should add up to this row, looking through rows left blank."""
        amounts = []
        for child in template_rows()[code].children:
            found = [self.printed[child]] if self.printed.get(child) else self.parts(child)
            sign = -1 if child == TOTAL_LIABILITIES else 1
            amounts += [sign * amount for amount in found]
        return amounts

    def gaps(self) -> dict[str, float]:
        """The totals that miss their parts by more than rounding, with the sum of those parts."""
        gaps = {}
        for code, value in self.printed.items():
            parts = self.parts(code)
            # A subtotal printed as nil is often just not filled in; the row above it is checked.
            is_checked = parts and (value or code in (*_SIDES, EXCESS))
            if is_checked and not self._rounding.agrees(value, math.fsum(parts), len(parts)):
                gaps[code] = math.fsum(parts)
        return gaps


def read_template(
    pages: Sequence[Page], company: Company, log: Log
) -> tuple[list[PositionRow], Company]:
    """The template's leaves, or none unless the whole of it could be read.

    Of several balance sheets, the company's is chosen. Its headings fill the company's blanks.
    """
    found = find_rows(pages, company, log)
    if found is None:
        return [], company
    table, codes, company = found
    is_labelled = any(page.is_labelled for page in pages)
    return _leaves(table, codes, log, is_labelled=is_labelled), company


def _leaves(
    table: InputTable, codes: list[str], log: Log, *, is_labelled: bool
) -> list[PositionRow]:
    grid = table.grid
    values = table.numbers("value", mark=_mark_from_totals(table, codes))
    indices = _indices(table, codes, values)
    if not table.is_sound:
        return []
    amounts = _Amounts(_printed(codes, values))
    is_whole = _has_both_sides(amounts, grid.name, log, is_labelled=is_labelled)
    if not is_whole:
        amounts.printed.pop(EXCESS, None)  # its gap would only hide the cause
    _check_totals(table, indices, amounts)
    if not table.is_sound or not is_whole:
        return []

    positions = {}
    for code in amounts.leaves(EXCESS):
        positions[code] = _position(code, amounts.printed[code], table, indices[code])
        _note_treatment(positions[code], code, log)
    for total in _SIDES:
        if total in amounts.printed:
            _carry_rounding(positions, total, amounts.printed[total], table, indices[total])
    ordered = [positions[code] for code in sorted(positions)]
    check_sides(ordered, grid.name, log)
    log.tell(
        f"{grid.name or 'The file'} is the template S.02.01.02. Of its "
        f"{counted(len(codes), 'row')}, {len(ordered)} became positions; the rest are nil, or "
        "totals that agree with their parts."
    )
    return ordered


def _printed(codes: list[str], values: list[float | None]) -> dict[str, float]:
    return {
        code: value
        for code, value in zip(codes, values, strict=True)
        if value is not None and code in template_rows()
    }


def _mark_from_totals(table: InputTable, codes: list[str]) -> str | None:
    """Where every number could be read two ways, the decimal mark under which the totals agree."""
    texts = table.typed("value")
    unclear = [text for text in texts if numbers.is_ambiguous(text)]
    if not unclear or numbers.evident_mark(texts):
        return None
    gaps = {}
    for mark in (POINT, COMMA):
        values = InputTable(table.grid, table.columns, table.rows, Log()).numbers(
            "value", mark=mark
        )
        gaps[mark] = len(_Amounts(_printed(codes, values)).gaps())
    if gaps[POINT] != gaps[COMMA]:
        return min(gaps, key=gaps.__getitem__)
    example = numbers.readings(unclear[0])
    mark = max(example, key=lambda mark: abs(example[mark]))
    table.log.assume(
        f'"{unclear[0].strip()}" is {example[mark]:.0f}: the totals agree either way, and the '
        "template is not usually printed with three decimals."
    )
    return mark


def _indices(table: InputTable, codes: list[str], values: list[float | None]) -> dict[str, int]:
    indices: dict[str, int] = {}
    for index, code in enumerate(codes):
        if code in indices:
            first = table.place(indices[code], "item")
            message = f"{code} is also in {first}. Keep one balance sheet, with each row once."
            table.refuse(index, "item", message)
        elif code in template_rows():
            indices[code] = index
        elif values[index]:
            message = f"{code} is not a row of S.02.01.02. Mend the code, or remove the row."
            table.refuse(index, "item", message)
    return indices


def _check_totals(table: InputTable, indices: dict[str, int], amounts: _Amounts) -> None:
    for code, parts in amounts.gaps().items():
        row, value = template_rows()[code], amounts.printed[code]
        children = row.children
        source = (
            f"{TOTAL_ASSETS} less {TOTAL_LIABILITIES} is"
            if code == EXCESS
            else f"its parts, {children[0]} to {children[-1]}, add up to"
        )
        is_reversed = code == EXCESS and amounts.printed.get(TOTAL_LIABILITIES, 0) < 0
        remedy = "Give liabilities as positive amounts." if is_reversed else _CHECK
        table.refuse(
            indices[code],
            "value",
            f"{code} is {amount_text(value)}, but {source} {amount_text(parts)}: a gap of "
            f"{amount_text(abs(value - parts))}. {remedy}",
        )


def _has_both_sides(amounts: _Amounts, place: str, log: Log, *, is_labelled: bool) -> bool:
    printed = amounts.printed
    # A side of noughts is a half left unfilled, unless the excess bears it out.
    missing = [
        total
        for total in _SIDES
        if not amounts.parts(total) and not (printed.get(total) == 0 and printed.get(EXCESS))
    ]
    for total in missing:
        cause = f"The template has no rows of {_SIDES[total][0]}."
        log.refuse(place, f"{cause} Add those that make up {total}{_OTHER_HALF[total]}")
    if missing:
        return False
    # Whoever gives some totals gives the last ones too. Labels have no other check than these.
    needs_totals = is_labelled or any(amounts.parts(code) for code in printed)
    for total, (side, _) in _SIDES.items():
        if total in printed:
            continue
        if needs_totals and EXCESS not in printed:
            cause = f"The {side} have no total, {total}, and may be cut short."
            log.refuse(place, f"{cause} Add the rest of their rows, and the total.")
            return False
        log.warn(f"There is no {total}, so nothing shows that the {side} are complete.")
    return True


@cache
def treatments() -> dict[str, dict[str, str]]:
    """The type, line and name of each row that becomes a position, by code."""
    text = files(__package__).joinpath("s0201_types.csv").read_text(encoding="utf-8")
    return {row["code"]: row for row in csv.DictReader(text.splitlines())}


def _position(code: str, value: float, table: InputTable, index: int) -> PositionRow:
    treatment, (origin, row_number) = treatments()[code], table.source(index)
    return PositionRow(
        treatment["item"] or template_rows()[code].label,
        TYPES[treatment["type"]],
        value,
        line=LINES.get(treatment["line"]),
        template_row=code,
        origin=origin,
        row_number=row_number,
    )


def _note_treatment(position: PositionRow, code: str, log: Log) -> None:
    if template_rows()[code].children:
        line = f' of line "{position.line.name}"' if position.line else ""
        log.assume(
            f"{code} ({position.item}) comes without its parts, and is all taken as type "
            f'"{position.type.name}"{line}.'
        )
    elif code in _DERIVATIVES:
        log.warn(FIXED_DERIVATIVES)


def _carry_rounding(
    positions: dict[str, PositionRow], total: str, printed: float, table: InputTable, index: int
) -> None:
    """Make one side add up to its printed total exactly, through its row for anything else."""
    side, other = _SIDES[total]

    def gap() -> float:
        return printed - float(getattr(Totals.of(positions.values()), side))

    def add(code: str, amount: float) -> None:
        position = positions.get(code) or _position(code, 0.0, table, index)
        positions[code] = position._replace(value=position.value + amount)

    if abs(gap()) > 1e-13 * abs(printed):
        difference = float(f"{gap():.6g}")
        add(other, difference)
        table.log.tell(
            f"The rows miss {total} by {amount_text(difference)} through rounding, which is "
            f"carried on {other} so that total {side} are as printed."
        )
    # What is left is the last binary digit of a sum of decimals, and any row can absorb it.
    codes = [code for code in positions if (code < TOTAL_ASSETS) == (total == TOTAL_ASSETS)]
    for code in sorted(codes, key=lambda code: code != other):
        for share in (1.0, 0.5):
            if gap():
                add(code, share * gap())

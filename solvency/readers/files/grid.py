"""A sheet as rows of plain values, where the position in the lists is the position on the sheet."""

import datetime
import re
import unicodedata
from dataclasses import dataclass, field
from typing import TypeAlias

from solvency.problems import Notes

_ERROR_VALUE = re.compile(r"#(?:N/[ABD]|NV|[¡¿]?[A-ZÀ-Ý/0_.]{3,12}[!?]|#{2,})|Err:\d{3}")
_LONGEST_QUOTE = 60
# The days from which a workbook counts its dates. Excel for the Mac long used the second.
EPOCH_1900, EPOCH_1904 = datetime.date(1899, 12, 30), datetime.date(1904, 1, 1)
# Soft hyphens, marks of direction and spaces with no width.
_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")


@dataclass(frozen=True)
class CellFault:
    """Stands in a cell whose value cannot be known, so that it never passes for a blank."""

    message: str


NO_RESULT = CellFault("holds a formula with no saved result. Open the file in Excel and save it.")

# An empty cell is "".
Cell: TypeAlias = str | float | datetime.date | datetime.time | datetime.timedelta | CellFault
Spot: TypeAlias = tuple[int, int]  # zero-based row and column


@dataclass(frozen=True)
class Grid:
    name: str  # empty for a text file
    rows: list[list[Cell]]  # from A1; a text file's rows may differ in length
    separator: str = ""  # of a text file
    strays: tuple[Spot, ...] = ()  # lone cells far beyond all others, which `rows` leaves out
    # By column and row, the numbers that reach down into a merged cell. `rows` has a blank there,
    # since an amount would be counted once for each row.
    merged_numbers: dict[int, dict[int, Cell]] = field(default_factory=dict)
    # By column and row, the currency that a cell's format shows: its code, or a sign such as $.
    currencies: dict[int, dict[int, str]] = field(default_factory=dict)
    hidden_rows: frozenset[int] = frozenset()
    hidden_columns: frozenset[int] = frozenset()
    epoch: datetime.date = EPOCH_1900

    def cell(self, row: int, column: int) -> Cell:
        """The cell at these zero-based indices, blank beyond the row's end."""
        cells = self.rows[row]
        return cells[column] if column < len(cells) else ""

    def place(self, row: int, column: int) -> str:
        """`Balance sheet!C7` for the zero-based indices 6 and 2."""
        return f"{self._prefix}{column_letter(column)}{row + 1}"

    def column_place(self, column: int) -> str:
        return f"{self.name} column {column_letter(column)}".strip()

    @property
    def _prefix(self) -> str:
        return f"{self.name}!" if self.name else ""


@dataclass
class Log(Notes):
    """The notes on one file, with an account of how it was read."""

    read_as: list[str] = field(default_factory=list)
    labels: dict[str, str] = field(default_factory=dict)  # such as "(EUR m)" or "$", by place
    formats: dict[str, str] = field(default_factory=dict)  # currencies that formats show, by place
    headlines: set[str] = field(default_factory=set)  # the places of those that speak for all
    adopted: dict[str, str] = field(default_factory=dict)  # whose unit and currency were taken

    def tell(self, text: str) -> None:
        if text not in self.read_as:
            self.read_as.append(text)


def error_value(text: str) -> CellFault:
    return CellFault(f"holds the error value {text}. Mend the formula, or type the value.")


def column_letter(column: int) -> str:
    """`A` for 0, `AA` for 26."""
    before, last = divmod(column, 26)
    return (column_letter(before - 1) if before else "") + chr(ord("A") + last)


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell.strip()


def fault_in(cell: Cell) -> CellFault | None:
    """The cell's fault, counting an error value that was saved or pasted as text."""
    if isinstance(cell, str) and _ERROR_VALUE.fullmatch(cell.strip()):
        return error_value(cell.strip())
    return cell if isinstance(cell, CellFault) else None


def text_of(cell: Cell) -> str:
    """The cell as the user would type it, on one line, with each accent joined to its letter."""
    if isinstance(cell, str):
        if not cell.isascii():
            cell = unicodedata.normalize("NFC", _INVISIBLE.sub("", cell))
        return " ".join(cell.split())
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return "" if isinstance(cell, CellFault) else str(cell)


def shown(cell: Cell) -> str:
    """The cell in quotes, for a message."""
    text = text_of(cell)
    return f'"{text}"' if len(text) <= _LONGEST_QUOTE else f'"{text[:_LONGEST_QUOTE]}…"'


def name_key(cell: Cell) -> str:
    """What is left of a name without its letter case, spacing and punctuation."""
    return re.sub(r"[\W_]+", "", text_of(cell).casefold().replace("&", "and"))

"""The rows of a statement, as one column of amounts shows them."""

from collections.abc import Iterable
from typing import NamedTuple

from solvency.inputs.rows import Origin
from solvency.readers.cells.rounding import Rounding
from solvency.readers.statements.vocabulary import Words

_LARGEST_GAP = 0.001  # of the largest amount; among small numbers a wider one could hide a row


class Entry(NamedTuple):
    label: str
    words: Words
    amount: float | None  # None for a heading, which has no amount in any column
    origin: Origin
    row_number: int
    column: int  # of its amount, from 0
    code: str = ""  # its account number
    side: str = ""  # as a column beside the label names it
    is_apart: bool = False  # from the row before, by a blank row or as the first of its table
    fault: str = ""  # why its amount cannot be read
    is_title: bool = False  # of the sheet or of a column, and so no heading of rows

    @property
    def place(self) -> str:
        return self.origin.cell(self.row_number, "item")

    @property
    def is_total(self) -> bool:
        """By its label, or by its having none."""
        return (
            self.words.is_total
            or self.words.names in ("assets", "liabilities", "both")
            or not self.label
        )


def rounding_of(entries: Iterable[Entry]) -> Rounding:
    return Rounding.of([entry.amount for entry in entries if entry.amount], _LARGEST_GAP)

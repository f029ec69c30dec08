"""An accounting statement as it was read: each row with the type proposed for it, and why."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from solvency.inputs.lines import Line
from solvency.inputs.totals import Totals
from solvency.inputs.types import CAPITAL, OTHER_ASSET, TYPES, PositionType

# What a row can be, beside a type of position and those of LEFT_OUT.
GOODWILL, ACQUISITION_COSTS = "goodwill", "acquisition costs"


class StatementRow(NamedTuple):
    item: str
    place: str
    amount: float  # as it counts on its own side
    is_asset: bool
    kind: str  # a type's name or one of the above; empty where it is not known
    reason: str
    line: Line | None = None
    legal_class: str | None = None
    is_ceded: bool = False  # a reinsurers' share, which is deducted from the best estimate

    @property
    def is_equity(self) -> bool:
        return self.kind == CAPITAL and not self.is_asset


class AsRead(NamedTuple):
    """A row under the type in whose total it stands, before any adjustment."""

    type: PositionType
    value: float


def as_read(rows: Sequence[StatementRow]) -> list[AsRead]:
    def type_of(row: StatementRow) -> PositionType:
        kind = TYPES.get("intangible" if row.kind == GOODWILL else row.kind)
        if kind and kind.is_asset == row.is_asset:
            return kind
        return OTHER_ASSET if row.is_asset else TYPES["other liability"]

    return [AsRead(type_of(row), row.amount) for row in rows if not row.is_equity]


@dataclass(frozen=True)
class Statement:
    rows: tuple[StatementRow, ...]
    is_confirmed: bool  # by totals of both sides
    book_rows: tuple[StatementRow, ...] = ()  # the statutory values beside Solvency II ones

    @property
    def totals(self) -> Totals:
        return Totals.of(as_read(self.rows))

    def left_out(self, kind: str) -> float:
        """What leaving out the rows of a kind does to own funds."""
        rows = (row for row in self.rows if row.kind == kind and not row.is_equity)
        return math.fsum(-row.amount if row.is_asset else row.amount for row in rows)

"""Claims triangles, and what the user has chosen for projecting each."""

import datetime
from dataclasses import dataclass
from typing import NamedTuple

from solvency.inputs.lines import Line

PAID, INCURRED = "paid", "incurred"
CUMULATIVE, INCREMENTAL = "cumulative", "incremental"
CHAIN_LADDER, BORNHUETTER_FERGUSON = "chain ladder", "Bornhuetter-Ferguson"
FITTED = "fitted"
PERIODS = {"years": 12, "half-years": 6, "quarters": 3, "months": 1}  # their lengths in months
PERIOD_NAMES = {months: name for name, months in PERIODS.items()}

# By origin and development. Amounts are cumulative, and None is not known.
ClaimAmounts = tuple[tuple[float | None, ...], ...]
Link = tuple[int, int]  # the index of an origin, and of the development from which its ratio leads


class Selection(NamedTuple):
    """With nothing chosen, it is the plain chain ladder on paid claims."""

    claims: str = PAID
    method: str = CHAIN_LADDER
    loss_ratio: float | None = None  # expected, for Bornhuetter-Ferguson
    tail: float | str = 1.0  # a factor, or FITTED
    excluded: tuple[Link, ...] = ()
    ratios: tuple[tuple[Link, float], ...] = ()  # in place of those observed
    factors: tuple[tuple[int, float], ...] = ()  # likewise, by the index of the development
    is_net: bool | None = None  # of reinsurance
    is_specific: bool = False  # whether the formula takes the deviation of Annex XVII


@dataclass(frozen=True)
class Triangle:
    line: Line | None  # None only where the triangle stands alone
    place: str  # its sheet, for messages; empty for a text file
    origins: tuple[str, ...]  # their names, the oldest first
    starts: tuple[int, ...]  # of the origins, in months from the first
    origin_months: int  # the length of each
    developments: tuple[float, ...]  # as the user numbers them
    unit_months: int  # the length of 1 in that numbering
    step_months: int  # from one development to the next
    paid: ClaimAmounts | None
    incurred: ClaimAmounts | None = None
    premiums: tuple[float | None, ...] | None = None
    date: datetime.date | None = None  # of the latest diagonal, where the origins are dated
    selection: Selection = Selection()  # noqa: RUF009 (it is immutable)

    @property
    def name(self) -> str:
        """To stand within a sentence."""
        return f"the triangle of {self.line.name}" if self.line else "the triangle"

    @property
    def title(self) -> str:
        """To begin one."""
        return f"T{self.name[1:]}"

    @property
    def steps_a_year(self) -> int:
        return 12 // self.step_months

    def development_name(self, index: int) -> str:
        return f"{self.developments[index]:g}"

    def link_name(self, link: Link) -> str:
        """`2019:2`, as the user names a ratio."""
        return f"{self.origins[link[0]]}:{self.development_name(link[1])}"

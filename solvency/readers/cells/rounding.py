"""Whether a printed total agrees with its printed parts."""

from collections.abc import Collection
from typing import NamedTuple

from solvency.readers.cells.numbers import printed_step

_RELATIVE = 2e-6  # of the largest amount, for files that were rounded and then scaled


class Rounding(NamedTuple):
    step: float  # that the amounts were rounded to
    floor: float
    ceiling: float

    @classmethod
    def of(cls, amounts: Collection[float], most: float = 1.0) -> "Rounding":
        """No gap passes that is above `most` times the largest amount."""
        largest = max(map(abs, amounts), default=0.0)
        return cls(printed_step(amounts), _RELATIVE * largest, most * largest)

    def agrees(self, total: float, of_parts: float, count: int) -> bool:
        """The total and each of its `count` parts may be out by one step."""
        return abs(total - of_parts) <= min(max(self.step * (count + 1), self.floor), self.ceiling)

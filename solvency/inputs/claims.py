"""The `Large claims` and `Event losses` sheets, as given. All amounts are gross."""

from dataclasses import dataclass
from typing import NamedTuple

from solvency.arrays import Floats
from solvency.inputs.lines import Line

PERILS = ("windstorm", "earthquake", "flood", "hail", "subsidence")


class LargeClaims(NamedTuple):
    """Of one line: a Pareto law, a lognormal one, or past claims to fit the first to."""

    line: Line
    frequency: float | None = None  # a year
    threshold: float | None = None
    tail_index: float | None = None
    maximum: float | None = None
    mean: float | None = None  # with `deviation`, in place of the threshold and the tail index
    deviation: float | None = None
    history: tuple[tuple[int, float], ...] = ()  # each claim's year and amount; 0 marks a year
    place: str = ""  # of its first row


@dataclass(frozen=True, eq=False)
class EventLosses:
    """A catastrophe model's table for one peril."""

    peril: str  # one of PERILS, or the user's own name for another
    rates: Floats  # a year
    losses: Floats
    place: str = ""  # of its first row

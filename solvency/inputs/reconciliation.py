"""How asset lists compare with the balance sheet whose investments they replace."""

from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple


class Match(Enum):
    """What became of the two sides. Only ADDED changes own funds."""

    AGREES = "Agrees"
    ROUNDED = "Rounding, spread over the list"
    UNCHECKED = "Unchecked: in another currency"
    SHORT = "The rest stays as a total"
    OVER = "List scaled to the balance sheet"
    UNLISTED = "Stays as a total"
    LEFT_OUT = "Listed rows left out"
    ADDED = "Added to the balance sheet"


class Tally(NamedTuple):
    """One type, or several that the two sides divide differently. In the company's unit."""

    types: tuple[str, ...]
    stated: float  # on the balance sheet
    listed: float
    rows: int  # of the lists
    outcome: Match


class ListRead(NamedTuple):
    """One list, and what it was used for."""

    source: str
    form: str
    rows: int
    total: float  # in the list's own currency and unit
    fund: str = ""  # the position that it looks through; empty for direct holdings


@dataclass(frozen=True)
class Reconciliation:
    lists: tuple[ListRead, ...] = ()
    tallies: tuple[Tally, ...] = ()  # none where every list is a fund's

    @property
    def has_gap(self) -> bool:
        """Whether a listed type is unchecked, or misses the balance sheet by more than rounding."""
        quiet = (Match.AGREES, Match.ROUNDED, Match.UNLISTED)
        return any(tally.outcome not in quiet for tally in self.tallies)

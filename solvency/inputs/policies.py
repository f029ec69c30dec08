"""Life policies, and the tables of death and lapse rates that they are projected by."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvency.arrays import Floats, Indices, Mask


class Product(NamedTuple):
    name: str
    benefit: str  # the column that gives it
    needs_term: bool = False
    pays_on_death: bool = True
    pays_at_maturity: bool = False
    can_lapse: bool = True
    has_surrender_value: bool = False


TERM = Product("term", "sum assured", needs_term=True)
WHOLE_LIFE = Product("whole life", "sum assured", has_surrender_value=True)
ENDOWMENT = Product("endowment", "sum assured", True, True, True, has_surrender_value=True)
ANNUITY = Product("annuity", "annuity", pays_on_death=False, can_lapse=False)
PRODUCTS = (TERM, WHOLE_LIFE, ENDOWMENT, ANNUITY)
SEXES = ("", "male", "female")  # the first is a blank
FREQUENCIES = (1, 2, 4, 12)
OLDEST = 130
FOR_LIFE = 12 * 1000  # months, in place of a blank term


class Points(NamedTuple):
    """Model points, a column for each field. Times are in months, and amounts for one policy."""

    owner: Indices  # into `PolicyBook.items`
    product: Indices  # into PRODUCTS
    sex: Indices  # into SEXES
    age: Indices  # today's
    elapsed: Indices  # since issue; negative where the policy has yet to start
    term: Indices  # from issue, as the next two are
    premium_term: Indices
    deferment: Indices  # of an annuity
    interval: Indices  # between two premiums, or two payments of an annuity
    number: Floats  # of policies
    benefit: Floats  # the sum assured, or the yearly annuity
    premium: Floats  # yearly
    row: Indices  # its number in the file

    def at(self, chosen: Indices) -> "Points":
        return Points._make(column[chosen] for column in self)


class DeathRate(NamedTuple):
    """A row of the `Mortality` sheet."""

    age: int
    rate: float
    sex: str
    policy_year: int | None  # from 1; None is the ultimate rate
    improvement: float | None


class LapseRate(NamedTuple):
    """A row of the `Lapses` sheet."""

    policy_year: int  # from 1
    rate: float
    product: str  # blank for all


@dataclass(frozen=True, eq=False)
class Mortality:
    """Yearly rates by sex, completed policy years and age. The last year serves all later ones."""

    rows: tuple[DeathRate, ...]
    rates: Floats  # outside the ages given, the nearest one's
    improvements: Floats  # likewise
    youngest: Indices  # by sex; -1 where it has no rates
    oldest: Indices

    @property
    def closes(self) -> Mask:
        """By sex, whether nobody outlives the oldest age."""
        return np.asarray(self.rates[:, -1, -1] == 1)


@dataclass(frozen=True, eq=False)
class Lapses:
    rows: tuple[LapseRate, ...]
    rates: Floats  # yearly, by product and completed policy years; the last serves all later ones


@dataclass(frozen=True, eq=False)
class PolicyBook:
    items: tuple[int, ...]  # the indices of the positions that the policies value
    points: Points
    mortality: Mortality
    lapses: Lapses
    sheet: str  # where the points stand, and the letter of each column there
    letters: dict[str, str]
    multiple_at: str = ""  # a heading or title that puts the amounts in thousands or more

    def cells(self, chosen: Indices, column: str) -> str:
        """`Policies!D7 and 2 more rows`."""
        number, more = self.points.row[chosen[0]], len(chosen) - 1
        letter = self.letters.get(column)
        first = f"{self.sheet}!{letter}{number}" if letter else f"{self.sheet} row {number}"
        return first + (f" and {more:,} more row{'s' * (more > 1)}" if more else "")

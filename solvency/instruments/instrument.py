"""What every instrument can do."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Self

from solvency.instruments.legs import Leg
from solvency.market.market import Market


@dataclass(frozen=True, eq=False)
class Instrument(ABC):
    """A contract's own terms, which no change of the market alters.

    Amounts are in the reporting currency, at a price level and an exchange rate of 1.
    """

    currency: str

    @abstractmethod
    def legs(self, market: Market, horizon: float) -> tuple[Leg, ...]:
        """For a valuation at once, with a horizon of 0, or at the year end, with one of 1."""

    @abstractmethod
    def scaled(self, factor: float) -> Self:
        """The same thing, in another amount."""

    @property
    def years_in_force(self) -> float:
        """For how long it can be counted on as a hedge."""
        return math.inf


@dataclass(frozen=True, eq=False)
class Derivative(Instrument):
    maturity: float
    is_rolled: bool

    @property
    def years_in_force(self) -> float:
        return math.inf if self.is_rolled else self.maturity

"""A portfolio as it stood on each of some days, and what it loses when the market moves.

Terms are columns of shape (days, 1). Moves have shape (series, days, scenarios).
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from solvency.arrays import Floats
from solvency.instruments.option import black_scholes

_NUDGE = 1e-5  # of a price, to find an option's delta
_LOWEST_YIELD = -0.5  # no scenario may take a discount factor through its pole


@dataclass(frozen=True, eq=False)
class ShareLeg:
    """A position in shares, and the base of the others. Figures are for one unit of `size`."""

    series: int
    size: Floats  # its value; for an option, its quantity

    def price(self) -> Floats:
        return np.ones_like(self.size)

    def gains(self, moves: Floats, years: float, log: bool) -> Floats:
        return moves if log else np.expm1(moves)

    def slope(self, years: float) -> Floats:
        """The gain for each unit of a small move."""
        return np.ones_like(self.size)

    def carry(self, years: float, log: bool) -> Floats:
        """The gain that needs no move."""
        return self.gains(np.zeros_like(self.size), years, log)

    def at_stake(self) -> Floats:
        """The amount that the market acts on."""
        return np.ones_like(self.size)

    def life(self) -> float:
        """The fewest years to maturity on any day."""
        return np.inf

    def part(self, rows: slice) -> Self:
        terms = {name: v[rows] for name, v in vars(self).items() if isinstance(v, np.ndarray)}
        return replace(self, **terms)  # type: ignore[arg-type]


@dataclass(frozen=True, eq=False)
class DepositLeg(ShareLeg):
    """Earns the rate as it stands at the end of the period."""

    rate: Floats

    def gains(self, moves: Floats, years: float, log: bool) -> Floats:
        interest = (self.rate + moves) * years
        return np.log1p(interest) if log else interest

    def slope(self, years: float) -> Floats:
        return np.full_like(self.size, years)


@dataclass(frozen=True, eq=False)
class BondLeg(ShareLeg):
    """One payment, worth (1 + yield)^-maturity."""

    rate: Floats
    maturity: Floats

    def gains(self, moves: Floats, years: float, log: bool) -> Floats:
        later = np.log1p(np.maximum(self.rate + moves, _LOWEST_YIELD))
        growth = self.maturity * np.log1p(self.rate) - np.maximum(self.maturity - years, 0) * later
        return super().gains(growth, years, log)

    def slope(self, years: float) -> Floats:
        return -np.maximum(self.maturity - years, 0) / (1 + self.rate)

    def life(self) -> float:
        return float(self.maturity.min())


@dataclass(frozen=True, eq=False)
class OptionLeg(ShareLeg):
    """A European option, whose volatility and interest rate stay as they are over the horizon."""

    sign: float
    spot: Floats
    strike: Floats
    maturity: Floats
    volatility: Floats
    rate: Floats

    def price(self) -> Floats:
        return self._worth(self.spot, 0.0)

    def gains(self, moves: Floats, years: float, log: bool) -> Floats:
        return self._worth(self.spot * np.exp(moves), years) - self.price()

    def slope(self, years: float) -> Floats:
        ends = self._worth(self.spot * (1 + np.array([-_NUDGE, _NUDGE])), 0.0)
        return np.diff(ends) / (2 * _NUDGE)

    def carry(self, years: float, log: bool) -> Floats:
        # Time decay pays for gamma, so a method that leaves out one must leave out the other.
        return np.zeros_like(self.size)

    def at_stake(self) -> Floats:
        return self.slope(0.0)

    def life(self) -> float:
        return float(self.maturity.min())

    def _worth(self, spots: Floats, years: float) -> Floats:
        left = np.maximum(self.maturity - years, 0.0)
        strikes = self.strike * (1 + self.rate) ** -left
        deviations = (self.volatility * np.sqrt(left))[:, 0]
        if (deviations == deviations[0]).all():
            return black_scholes(self.sign, spots, strikes, float(deviations[0]))
        days = zip(spots, strikes, deviations.tolist(), strict=True)
        return np.array([black_scholes(self.sign, *day) for day in days])


@dataclass(frozen=True, eq=False)
class TradingBook:
    days: range
    legs: Sequence[ShareLeg]  # one for each holding; cash is on series -1
    count: int  # of the market's series

    @property
    def risky(self) -> list[ShareLeg]:
        return [leg for leg in self.legs if leg.series >= 0]

    @property
    def has_options(self) -> bool:
        return any(isinstance(leg, OptionLeg) for leg in self.legs)

    @property
    def has_only_shares(self) -> bool:
        return all(type(leg) is ShareLeg for leg in self.risky)

    @property
    def is_steady(self) -> bool:
        """Whether the same move brings the same loss on every day."""
        return self.has_only_shares and all((leg.size == leg.size[0]).all() for leg in self.risky)

    def part(self, rows: slice) -> "TradingBook":
        return replace(self, days=self.days[rows], legs=[leg.part(rows) for leg in self.legs])

    def resized(self, sizes: Sequence[Floats]) -> "TradingBook":
        legs = [replace(leg, size=size) for leg, size in zip(self.legs, sizes, strict=True)]
        return replace(self, legs=legs)

    def values(self) -> Floats:
        """Each position's, with shape (positions, days)."""
        return np.array([(leg.size * leg.price())[:, 0] for leg in self.legs])

    def losses(self, moves: Floats, years: float, log: bool = False) -> Floats:
        """By full revaluation after so many years, with shape (days, scenarios)."""
        total = np.zeros((len(self.days), moves.shape[-1]))
        for leg in self.risky:
            total -= leg.size * leg.gains(moves[leg.series], years, log)
        return total

    def exposures(self, years: float) -> Floats:
        """The gain for each unit of each series' move, with shape (series, days)."""
        total = np.zeros((self.count, len(self.days)))
        for leg in self.risky:
            total[leg.series] += (leg.size * leg.slope(years))[:, 0]
        return total

    def carry(self, years: float, log: bool) -> Floats:
        gains = [leg.size * leg.carry(years, log) for leg in self.risky]
        return np.asarray(np.sum(gains, axis=(0, 2)))

    def at_stake(self) -> Floats:
        """The gross amount that the market acts on, negative where the portfolio is net short."""
        amounts = np.array([(leg.size * leg.at_stake())[:, 0] for leg in self.risky])
        return np.asarray(np.copysign(np.abs(amounts).sum(axis=0), amounts.sum(axis=0)))

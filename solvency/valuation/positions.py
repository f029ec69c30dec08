"""Resolved positions, and the holdings that they are made of."""

import math
import unicodedata
from collections.abc import Iterable
from enum import Enum, auto
from typing import NamedTuple

from solvency.assumptions.schema import CreditModel
from solvency.inputs.lines import Line
from solvency.inputs.ratings import Rating
from solvency.inputs.types import PositionType
from solvency.instruments.instrument import Instrument
from solvency.liabilities.liability import Liability
from solvency.market.states import SpreadClass


class PublicStatus(Enum):
    """How the law ranks a claim on a public body (Art. 180)."""

    ORDINARY = auto()  # as on any other debtor
    EXEMPT = auto()
    OWN_CURRENCY = auto()  # a state outside the EEA, in its own currency
    AUTHORITY = auto()  # a regional or local one in the EEA that is not listed


class Issuer(NamedTuple):
    """The debtor, the company or the counterparty, as far as it is known."""

    name: str = ""
    country: str | None = None
    rating: Rating | None = None  # as stated, which the law can need where the simulation does not
    is_rated_once: bool = False
    names: float | None = None  # with no name: how many of equal size it stands for, if known
    standing: PublicStatus = PublicStatus.ORDINARY
    is_outside_eea: bool = False  # known to be, on the valuation date
    solvency_ratio: float | None = None  # of an insurer with no rating

    @property
    def key(self) -> str:
        return issuer_key(self.name)


_CONTROLS = "".join(map(chr, (*range(9), *range(14, 28))))
_LOOK_ALIKES = str.maketrans("’‘`´‐‑–", "''''---", _CONTROLS)


def issuer_key(name: str) -> str:
    """The same for every way of storing a name that looks the same, in any letter case."""
    plain = unicodedata.normalize("NFKC", name.translate(_LOOK_ALIKES))
    return " ".join(plain.split()).casefold()


class Holding(NamedTuple):
    """A position, or a part of a fund, that is one instrument."""

    owner: str  # the position's id
    item: str  # for messages only
    type: PositionType
    instrument: Instrument
    mark: float  # the instrument's value on the insurer's market
    weight: float = 1.0  # −1 for a liability; what is unit-linked follows its assets in proportion
    issuer: Issuer = Issuer()
    rating: Rating | None = None  # None with no credit risk, or with only a government's
    legal_class: str | None = None
    collateral: float | None = None  # at a price level and an exchange rate of 1
    stand_in: bool = False  # whether terms that matter were made up for it
    is_priced: bool = False  # whether its spread follows from its value, and not from its rating

    @property
    def value(self) -> float:
        """What it adds to own funds."""
        return self.weight * self.mark

    @property
    def driver(self) -> str | None:
        """The price index that it follows."""
        return getattr(self.instrument, "driver", None)

    def scaled(self, factor: float) -> "Holding":
        return self._replace(
            instrument=self.instrument.scaled(factor),
            mark=self.mark * factor,
            collateral=self.collateral and self.collateral * factor,
        )


class Position(NamedTuple):
    """A line of the balance sheet. Subordinated debt counts as own funds, and has no holdings."""

    id: str  # it lasts through every change, and from file to file while its type and name do
    item: str  # for messages only
    type: PositionType
    value: float  # a liability's is positive
    currency: str
    holdings: tuple[Holding, ...]
    line: Line | None = None
    duration: float | None = None  # as stated
    tier: int | None = None
    is_premium_provision: bool = False
    is_modelled: bool = False  # whether it has shocked values

    @property
    def liabilities(self) -> list[Liability]:
        return [held.instrument for held in self.holdings if isinstance(held.instrument, Liability)]

    def scaled(self, factor: float) -> "Position":
        if factor == 1:
            return self
        holdings = tuple(held.scaled(factor) for held in self.holdings)
        return self._replace(value=self.value * factor, holdings=holdings)

    def made_of(self, holdings: Iterable[Holding]) -> "Position":
        """With these in the place of its holdings, and worth what they are."""
        if not (own := tuple(holdings)):
            return self
        value = math.fsum(held.value for held in own)
        return self._replace(value=value if self.type.is_asset else 0.0 - value, holdings=own)


def spread_class(
    kind: PositionType, rating: Rating | None, credit: CreditModel
) -> SpreadClass | None:
    if rating is None or not kind.has_spread:
        return None
    scale = credit.types[kind.key].spread_scale
    return SpreadClass(rating, scale) if scale else None

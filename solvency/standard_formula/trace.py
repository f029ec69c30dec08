"""The rows behind the charges on credit risk and natural perils, for an auditor to follow."""

from typing import NamedTuple


class SpreadRow(NamedTuple):
    item: str
    part_of: str  # the position, where it is a fund's holding
    module: str  # "bonds" or "securitisations"
    table: str  # of factors, or why there is none
    step: float | None  # None where it is unrated
    duration: float  # modified, before the law's minimum
    value: float
    factor: float
    share: float  # of the shock that counts: under 1 for a short position


class NameRow(NamedTuple):
    """A single name in market risk concentration."""

    name: str
    table: str
    exposure: float
    step: int | None  # None for a building
    threshold: float  # a share of the calculation base
    factor: float


class NamePart(NamedTuple):
    item: str
    name: str
    table: str
    value: float
    step: float | None  # with which it enters its name's average


class ExposureRow(NamedTuple):
    """A type 1 exposure: one row of the input, or the derivatives under one netting agreement."""

    name: str
    item: str
    value: float
    mitigation: float  # the risk that the contract takes away
    mitigation_weight: float
    loss_rate: float
    collateral: float  # as far as it counts
    can_offset: bool  # whether a negative loss is set off against the name's others
    probability: float

    @property
    def loss(self) -> float:
        """Given default (Art. 192)."""
        exposure = self.value + self.mitigation_weight * self.mitigation
        loss = self.loss_rate * exposure - self.collateral
        return loss if self.can_offset else max(loss, 0.0)


class CounterpartyRow(NamedTuple):
    name: str
    exposures: tuple[ExposureRow, ...]
    loss: float  # given default
    probability: float
    names: float  # how many of equal size it stands for


class DebtorRow(NamedTuple):
    """A type 2 exposure."""

    item: str
    kind: str
    value: float
    collateral: float | None  # as far as it counts
    loss: float  # given default
    factor: float


class CreditTrace(NamedTuple):
    """A part is empty where its charge was entered."""

    spread: tuple[SpreadRow, ...] = ()
    concentration_base: float = 0.0
    names: tuple[NameRow, ...] = ()
    name_parts: tuple[NamePart, ...] = ()
    counterparties: tuple[CounterpartyRow, ...] = ()
    debtors: tuple[DebtorRow, ...] = ()


class ZoneRow(NamedTuple):
    label: str
    is_given: bool  # or else the prudent one, for a row with only a country
    insured: float  # with motor at its weight
    factor: float
    weight: float

    @property
    def weighted(self) -> float:
        return self.factor * self.weight * self.insured


class CountryLoss(NamedTuple):
    """From one natural peril. The regions outside Annex XIII are one country, with no zones."""

    peril: str
    country: str
    scenario: str  # the one with the larger net loss; empty where there is only one
    exposure: float  # the sums insured that count, or the premium
    specified: float
    gross: float
    net: float
    scenarios: dict[str, float]  # the net loss of each
    zones: tuple[ZoneRow, ...]


class PerilLoss(NamedTuple):
    name: str
    countries: tuple[CountryLoss, ...]
    gross: float
    net: float

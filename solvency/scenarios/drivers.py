"""The sources of risk, and the names that assumptions and reports give them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from solvency.liabilities.claim_sources import ClaimSource
from solvency.market.curves.curve import Curve
from solvency.market.reference_portfolio import MovingAdjustment
from solvency.market.risks import LIFE_RISKS, NON_LIFE_RISKS, Risk
from solvency.market.states import (
    CurveKey,
    GovernmentDebt,
    Grade,
    InsuranceRisk,
    Obligor,
    SpreadClass,
)

_PRICE_LABELS = {
    "equity": "Listed equities",
    "equity_type_2": "Other equities",
    "participation": "Participations",
    "property": "Property",
}


class Driver(NamedTuple):
    """One normal score under the copula."""

    risk: Risk
    name: str  # as `[correlations]` spells it
    member: str = ""  # the currency, line or government, where there is one driver for each

    @property
    def aliases(self) -> tuple[str, ...]:
        """The names under which its correlations may stand, the most specific first."""
        if self.risk is Risk.CURRENCY:
            return (self.member.lower(), self.name)
        if self.risk in LIFE_RISKS:
            return (self.name, "life")
        if self.risk in NON_LIFE_RISKS:
            return (self.name, "non_life")
        return (self.name,)

    @property
    def label(self) -> str:
        if self.risk in (Risk.EQUITY, Risk.PROPERTY):
            return _PRICE_LABELS.get(self.name, self.name.replace("_", " ").capitalize())
        if self.risk is Risk.INTEREST:
            return f"{self.member} {self.name.replace('_', ', factor ')}"
        if self.risk is Risk.CURRENCY:
            return self.member
        line = self.member.replace("_", " ")
        return f"{self.risk.label}, {line}" if line else self.risk.label


def factor_name(index: int) -> str:
    """`rates`, `rates_2`, ... for the factors of the short rate."""
    return f"rates_{index + 1}" if index else "rates"


class OwnRisk(NamedTuple):
    """Of one company's shares, or of a pool of small holdings, against their index."""

    driver: str
    issuer: str | tuple[str, str]  # its key, or ("pool", the driver)
    volatility: float


@dataclass(frozen=True)
class Exposures:
    """What a balance sheet depends on. Only these are simulated."""

    currency: str  # the reporting currency
    accrual: float  # what 1 in it grows to over the year
    curves: dict[CurveKey, Curve]
    prices: dict[str, Risk]  # whether each price driver counts as equity or as property
    shares: dict[str, OwnRisk]  # by the key under which the states hold their price
    volatilities: tuple[str, ...]  # the price drivers of options that outlast the year
    bridges: tuple[str, ...]  # the price drivers and currencies whose path in the year matters
    currencies: tuple[str, ...]
    spreads: tuple[SpreadClass, ...]
    obligors: tuple[Obligor, ...]
    insurance: tuple[InsuranceRisk, ...]
    governments: tuple[GovernmentDebt, ...] = ()
    claims: tuple[ClaimSource, ...] = ()
    catastrophes: float = 0.0  # the 1-in-200 loss from those that are not among the claims
    grades: tuple[Grade, ...] = ()  # whose `MarketStates.widenings` are needed, held or not
    adjustments: Mapping[CurveKey, MovingAdjustment] = field(default_factory=dict)

"""Everything that one input file says."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from solvency.inputs.cases import Case, Limit
from solvency.inputs.claims import EventLosses, LargeClaims
from solvency.inputs.legal import Exposure, FundsItem
from solvency.inputs.lines import Line
from solvency.inputs.natural import SumsInsured
from solvency.inputs.policies import PolicyBook
from solvency.inputs.reconciliation import Reconciliation
from solvency.inputs.reinsurance import TreatyRow
from solvency.inputs.rows import PositionRow
from solvency.inputs.shocked_values import ShockedValue
from solvency.inputs.statement import Statement
from solvency.inputs.totals import total_of
from solvency.inputs.triangles import Triangle
from solvency.inputs.types import TYPES
from solvency.problems import InputError


@dataclass(frozen=True)
class Company:
    """The `Company` sheet, under any options that stand in for it. None means not stated."""

    name: str | None = None
    date: datetime.date | None = None
    currency: str | None = None
    unit: float | None = None
    mcr_floor: float | None = None  # in multiples of the unit
    tax_rate: float | None = None
    symmetric_adjustment: float | None = None
    volatility_adjustment: bool | None = None
    book_values: bool | None = None  # whether the amounts are those of the accounts


class Reporting(NamedTuple):
    """Whose figures these are, and in what, with the blanks of `Company` filled in."""

    name: str  # empty where the input gives none
    date: datetime.date
    currency: str
    unit: float


@dataclass(frozen=True)
class Underwriting:
    """One line's volumes in one region. None means left blank."""

    line: Line
    premium: float | None  # net, to be earned in the next 12 months
    region: str = ""  # as the user calls it
    last_premium: float | None = None  # net, earned in the last 12 months
    future_premium: float | None = None  # net, earned after the next 12 months (Art. 116(3))
    written_premium: float | None = None  # net, written in the last 12 months
    gross_premium: float | None = None  # gross, earned in the last 12 months
    prior_gross_premium: float | None = None  # gross, earned in the 12 months before those
    best_estimate: float | None = None  # net; for the MCR, in place of the balance sheet's
    claims_provision: float | None = None  # net best estimate of claims outstanding
    expected_profit: float | None = None  # in future premiums, lost if the policies lapse
    capital_at_risk: float | None = None
    expenses: float | None = None  # of the last 12 months, for unit-linked business
    non_proportional_cover: bool | None = None
    annex_regions: tuple[int, ...] = ()  # those of Annex III that `region` can lie in, if known


class CurvePoints(NamedTuple):
    """Annually compounded spot rates from the `Curve` sheet, by rising maturity in years."""

    currency: str | None  # None is the reporting currency
    maturities: tuple[float, ...]
    rates: tuple[float, ...]


class Setting(NamedTuple):
    """One assumption that the user set: `("drivers", "equity", "volatility")` to 0.25."""

    key: tuple[str, ...]
    value: object
    place: str


class EnteredCharge(NamedTuple):
    """A standard formula charge worked out elsewhere."""

    risk: str  # one of charges.MODULES
    amount: float  # the adjustments count as negative, whatever their sign here
    place: str


@dataclass(frozen=True, repr=False)
class BalanceSheet:
    """An input as it was read, with nothing filled in. Get one from `solvency.load`."""

    positions: tuple[PositionRow, ...]
    company: Company = Company()
    underwriting: tuple[Underwriting, ...] = ()
    curves: tuple[CurvePoints, ...] = ()
    charges: tuple[EnteredCharge, ...] = ()
    exposures: tuple[Exposure, ...] = ()
    own_funds: tuple[FundsItem, ...] = ()
    # Results in published templates, to show beside ours and never to feed them. The keys are
    # those of charges.MODULES, and bscr, scr, linear_mcr, mcr, eligible_own_funds,
    # eligible_for_mcr, scr_ratio and mcr_ratio.
    published: Mapping[str, float] = field(default_factory=dict)
    mixes: tuple[Case, ...] = ()
    shocks: tuple[Case, ...] = ()
    limits: tuple[Limit, ...] = ()
    settings: tuple[Setting, ...] = ()
    reconciliation: Reconciliation = field(default_factory=Reconciliation)  # of asset lists
    statement: Statement | None = None  # where the positions come from labels and amounts
    restatement: float = 0.0  # what restating it for the other rulebook has added to own funds
    source: str = ""  # the file's name, without its folder
    path: Path | None = None  # so that no report is written over it
    other_paths: tuple[Path, ...] = ()  # of further files that hold parts of it
    sha256: str = ""
    companions: tuple[tuple[str, str], ...] = ()  # the other input files' names and SHA-256
    read_as: tuple[str, ...] = ()  # how the file was read, in sentences, for `solvency check`
    assumed: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    triangles: tuple[Triangle, ...] = ()
    treaties: tuple[TreatyRow, ...] = ()
    large_claims: tuple[LargeClaims, ...] = ()
    event_losses: tuple[EventLosses, ...] = ()
    sums_insured: tuple[SumsInsured, ...] = ()
    policies: PolicyBook | None = None
    shocked_values: tuple[ShockedValue, ...] = ()

    @property
    def is_published(self) -> bool:
        """Whether the positions are only the totals of a published template."""
        return any(position.template_row for position in self.positions)

    def total(self, kind: str) -> float:
        """The value of all positions of a type."""
        return total_of(self.positions, TYPES[kind])

    def __repr__(self) -> str:
        return f"<BalanceSheet {self.source!r}: {len(self.positions):,} positions>"


class UntypedRows(InputError):
    """A statement that adds up, but has labels that are not known."""

    sheet: BalanceSheet  # without those rows among its positions, so only fit for review

"""An insurer on a market: all that the simulation, the formula and the stresses value."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from solvency.arrays import Indices, grouped
from solvency.assumptions.schema import Assumptions, Range
from solvency.inputs.legal import Exposure, FundsItem
from solvency.inputs.lines import UNIT_LINKED
from solvency.inputs.natural import SumsInsured
from solvency.inputs.sheet import EnteredCharge, Reporting
from solvency.inputs.totals import Totals, total_of
from solvency.inputs.types import (
    BEST_ESTIMATE,
    RECOVERABLE,
    TAX_ASSET,
    TAX_LIABILITY,
    UNIT_LINKED_ASSETS,
    Category,
)
from solvency.liabilities.claim_sources import ClaimSource
from solvency.liabilities.insurance_risk import Stake, stakes_of
from solvency.liabilities.policies.valued import ValuedPolicies
from solvency.liabilities.profit_sharing import Bound, ProfitSharing
from solvency.liabilities.reinsurance import Programme, Treaty
from solvency.liabilities.severities import EventTable
from solvency.liabilities.volumes import Lines, Volumes
from solvency.market.market import Market, MarketChange
from solvency.market.risks import Risk
from solvency.notices import Notices
from solvency.valuation.ledger import Ledger
from solvency.valuation.own_model import OwnModel
from solvency.valuation.positions import Holding, Position

UNIT_LINKED_GAP = 0.15  # future charges rarely make the assets this much larger than the provisions


class Tax(NamedTuple):
    rate: float | None = None
    recoverable: float = 0.0  # the share of relief beyond deferred tax that future profits support
    basis: Notices = ()  # of that share, to be said wherever it counts


class Event(Protocol):
    """A change to the insurer itself, such as a trade or a default."""

    def applied_to(self, insurer: "Insurer") -> "Insurer": ...


Change = MarketChange | Event


@dataclass(frozen=True, eq=False)
class Insurer:
    source: str  # for messages
    company: Reporting
    market: Market
    assumptions: Assumptions
    positions: tuple[Position, ...]
    lines: Lines = field(default_factory=dict)
    exposures: tuple[Exposure, ...] = ()  # to catastrophes
    sums_insured: tuple[SumsInsured, ...] = ()  # against natural perils
    event_cover: Treaty | None = None  # a retention on each man-made event, given as net
    programme: Programme = field(default_factory=Programme)
    budgeted: Programme | None = None  # on which its business breaks even, where that is another
    large_claims: tuple[ClaimSource, ...] = ()
    event_tables: Mapping[str, EventTable] = field(default_factory=dict)  # by peril
    charges: tuple[EnteredCharge, ...] = ()
    own_funds: tuple[FundsItem, ...] = ()
    tax: Tax = Tax()  # noqa: RUF009 (it is immutable)
    mcr_floor: float | None = None
    bound_left: Bound | None = None  # on discretionary benefits, once a shock has used some
    # Where little is known of it but totals: its true SCR over ours, in four cases out of five.
    uncertainty: Range | None = None
    policies: tuple[ValuedPolicies, ...] = ()  # as projected, before any change
    own_model: OwnModel = field(default_factory=OwnModel)  # the rows with shocked values

    def __reduce__(self) -> tuple[object, tuple[object, ...]]:
        # What is cached holds closures, and is quick to make again.
        return Insurer, tuple(getattr(self, each.name) for each in fields(self))

    def after(self, *changes: Change) -> "Insurer":
        """A change of the market leaves every instrument as it is, and only values it anew."""
        insurer = self
        for change in changes:
            if isinstance(change, MarketChange):
                insurer = insurer.on(insurer.market.apply(change))
            else:
                insurer = change.applied_to(insurer)
        return insurer

    def on(self, market: Market) -> "Insurer":
        marks = iter(Ledger(self.holdings, market).by_holding().tolist())
        return replace(self, market=market).with_holdings(lambda h: [h._replace(mark=next(marks))])

    def with_holdings(self, change: Callable[[Holding], Iterable[Holding]]) -> "Insurer":
        """Each holding, in their order, gives way to what `change` makes of it."""
        return self.with_positions(
            each.made_of(new for held in each.holdings for new in change(held))
            for each in self.positions
        )

    def with_positions(self, positions: Iterable[Position]) -> "Insurer":
        own = tuple(positions)
        return replace(self, positions=own, lines=with_provisions(self.lines, own))

    def position(self, owner: str) -> Position:
        return self.positions[self.indices[owner]]

    def collateral(self, held: Holding) -> float | None:
        """At today's prices."""
        homes = self.market.price("property") if held.type.category is Category.MORTGAGE else 1.0
        rate = self.market.exchange_rate(held.instrument.currency)
        return held.collateral and held.collateral * homes * rate

    def unsecured_share(self, held: Holding) -> float:
        """Of a claim. A mortgage's loss given default allows for its security already."""
        if held.mark <= 0 or held.type.category is Category.MORTGAGE:
            return 1.0
        return max(1 - (self.collateral(held) or 0.0) / held.mark, 0.0)

    @cached_property
    def indices(self) -> dict[str, int]:
        """Of the positions, by id."""
        return {position.id: index for index, position in enumerate(self.positions)}

    @cached_property
    def holdings(self) -> list[Holding]:
        return [held for position in self.positions for held in position.holdings]

    @cached_property
    def owners(self) -> Indices:
        """The index of each holding's position."""
        return np.array([self.indices[held.owner] for held in self.holdings], np.intp)

    @cached_property
    def own_assets(self) -> dict[int, Holding]:
        """The assets whose risk is not the policyholders', by their index among the holdings."""
        kinds = (position.type for position in self.positions for _ in position.holdings)
        return {
            index: self.holdings[index]
            for index, kind in enumerate(kinds)
            if kind.is_asset and kind is not UNIT_LINKED_ASSETS
        }

    @cached_property
    def lent(self) -> dict[int, Holding]:
        """Its own assets, and its part of any unit-linked ones that far exceed their contracts."""
        units = total_of(self.positions, UNIT_LINKED_ASSETS)
        owed = self.lines[UNIT_LINKED].gross if UNIT_LINKED in self.lines else 0.0
        excess = 1 - max(owed, 0.0) / units if units > 0 else 0.0
        return self.own_assets | {
            index: held.scaled(excess)
            for index, held in enumerate(self.holdings if excess > UNIT_LINKED_GAP else ())
            if self.position(held.owner).type is UNIT_LINKED_ASSETS and not held.type.is_derivative
        }

    @cached_property
    def netting_sets(self) -> list[list[int]]:
        """Its own derivatives by counterparty and terms. A fund's contracts stand apart."""

        def agreement(index: int) -> object:
            held = self.holdings[index]
            fund = "" if self.position(held.owner).type.is_derivative else held.owner
            return held.issuer.key or index, held.issuer.rating, held.legal_class, fund

        derivatives = (i for i, held in self.own_assets.items() if held.type.is_derivative)
        return list(grouped(derivatives, agreement).values())

    @cached_property
    def ledger(self) -> Ledger:
        return Ledger(self.holdings, self.market)

    @cached_property
    def currencies(self) -> set[str]:
        """Those in which it has anything."""
        return {leg.currency for leg in self.ledger.legs}

    @cached_property
    def totals(self) -> Totals:
        return Totals.of(self.positions)

    @cached_property
    def stakes(self) -> list[Stake]:
        return stakes_of(self.lines, self.assumptions.insurance)

    @cached_property
    def profit_sharing(self) -> ProfitSharing:
        unlined = total_of([p for p in self.positions if p.line is None], BEST_ESTIMATE)
        entered = (c.amount for c in self.charges if c.risk == "adjustment.technical_provisions")
        terms = self.assumptions.insurance
        sharing = ProfitSharing.of(self.lines, terms, unlined, next(entered, None))
        return replace(sharing, bound=sharing.bound and (self.bound_left or sharing.bound))

    @cached_property
    def price_risks(self) -> dict[str, Risk]:
        """By driver. One counts as property where only property follows it."""
        priced = grouped((held for held in self.holdings if held.driver), lambda h: str(h.driver))
        modelled = self.own_model.price_risks if self.assumptions.insurance.own_data else {}
        return modelled | {
            driver: Risk.PROPERTY
            if driver == "property" or all(h.type.category is Category.PROPERTY for h in group)
            else Risk.EQUITY
            for driver, group in sorted(priced.items())
        }

    @cached_property
    def net_deferred_tax(self) -> float:
        """Liabilities less assets."""
        return total_of(self.positions, TAX_LIABILITY) - total_of(self.positions, TAX_ASSET)

    @property
    def stand_in_share(self) -> float:
        """The share of assets plus liabilities that is valued on stand-in terms."""
        total = math.fsum(abs(held.value) for held in self.holdings)
        return total and math.fsum(abs(h.value) for h in self.holdings if h.stand_in) / total


def with_provisions(lines: Lines, positions: Sequence[Position]) -> Lines:
    """With the volumes that follow from the positions, and any further lines that those have."""
    kinds, units = (BEST_ESTIMATE, RECOVERABLE), total_of(positions, UNIT_LINKED_ASSETS)
    # One that is worth nil can still lose under a shock.
    held = (p for p in positions if p.type in kinds)
    live = (
        p for p in held if p.value or p.is_modelled or any(k.shocked_bases for k in p.liabilities)
    )
    by_line = grouped(live, lambda p: p.line)
    found = {}
    for line in filter(None, dict.fromkeys([*by_line, *lines])):
        own = by_line.get(line, [])
        unearned = (p for p in own if p.is_premium_provision)
        found[line] = replace(
            lines.get(line) or Volumes(line),
            provisions={p.id: p.value for p in own if p.type is BEST_ESTIMATE},
            recoverables={p.id: p.value for p in own if p.type is RECOVERABLE},
            premium_provision=math.fsum(-p.value if p.type.is_asset else p.value for p in unearned),
            linked_assets=units,
        )
    return found

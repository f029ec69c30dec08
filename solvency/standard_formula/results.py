"""What the standard formula finds. Amounts are in multiples of the reporting unit."""

import math
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from solvency.arrays import Floats
from solvency.inputs.lines import Line
from solvency.law.rulebook import Figure
from solvency.notices import Notice, Notices
from solvency.standard_formula.trace import CreditTrace, PerilLoss

Source = Literal["computed", "entered", "estimated", "not given"]


class Input(NamedTuple):
    """One of the figures from which a charge was worked out."""

    label: str
    value: float
    kind: Literal["amount", "rate", "number"] = "amount"


class Shocked(NamedTuple):
    """The assets and liabilities that a market shock reaches, before and after it."""

    assets: float
    liabilities: float
    assets_after: float
    liabilities_after: float


class Working(NamedTuple):
    """A charge that has no parts, with its trace."""

    amount: float
    inputs: tuple[Input, ...] = ()
    source: Source = "computed"
    shocked: Shocked | None = None
    losses: Floats | None = None  # each position's, for a market shock; a gain is negative
    notices: Notices = ()
    participating: float = 0.0  # of a life charge: the loss on participating business
    # Where shocked values bear on it: their cut in bonuses. `participating` then leaves out the
    # loss that they cover, and of a market charge it is the rest of the loss.
    cut: float | None = None

    def noting(self, *notices: Notice) -> "Working":
        return self._replace(notices=(*self.notices, *notices))


NOTHING = Working(0.0)
NOT_GIVEN = Working(0.0, source="not given")  # the input has nothing from which to work it out


class Charge(NamedTuple):
    """A module or sub-module. `inputs.charges.MODULES` has its label and article."""

    amount: float  # gross of loss absorbency; the two adjustments are negative
    net: float  # after discretionary benefits have absorbed their share
    working: Working | None  # None where it is combined from its parts

    @property
    def source(self) -> Source:
        return self.working.source if self.working else "computed"

    @property
    def is_given(self) -> bool:
        return self.source != "not given"

    @property
    def is_estimate(self) -> bool:
        return self.source == "estimated" and bool(self.amount)


class LineMinimum(NamedTuple):
    """A non-life line's part of the linear MCR."""

    line: Line
    provisions: float
    premium: float
    amount: float


class NotionalMinimum(NamedTuple):
    """One activity of a composite (Art. 252). The two do not add up to the MCR."""

    linear: float
    scr: float
    cap: float
    floor: float
    combined: float
    absolute_floor: float
    mcr: float


@dataclass(frozen=True)
class Minimum:
    lines: tuple[LineMinimum, ...]
    life_volumes: dict[str, float]  # guaranteed, discretionary, unit_linked, other, capital_at_risk
    non_life: float
    life: float
    cap: float
    floor: float
    combined: float
    absolute_floor: float
    notional: dict[str, NotionalMinimum]  # "non_life" and "life"; empty but for a composite

    @property
    def linear(self) -> float:
        return self.non_life + self.life

    @property
    def mcr(self) -> float:
        return max(self.combined, self.absolute_floor)


class Tiers(NamedTuple):
    unrestricted: float = 0.0
    restricted: float = 0.0
    tier_2: float = 0.0
    tier_3: float = 0.0

    @property
    def total(self) -> float:
        return math.fsum(self)


@dataclass(frozen=True)
class OwnFunds:
    excess: float  # of assets over liabilities
    items: dict[str, Tiers]  # by row of S.23.01.01; deductions are positive
    basic: Tiers  # after deductions
    ancillary: Tiers
    for_scr: Tiers  # eligible
    for_mcr: Tiers


@dataclass(frozen=True, eq=False)
class Formula:
    """One balance sheet under one rulebook."""

    rules: str
    # Keyed and ordered like MODULES. The parts of an entered or wholly estimated one are left out.
    charges: dict[str, Charge]
    direction: Literal["up", "down"]  # of the interest rate shock that binds
    bscr: float
    net_bscr: float
    scr: float
    minimum: Minimum
    own_funds: OwnFunds
    discretionary_benefits: float
    entered_shares: dict[str, float]  # by module: what those benefits absorb of an entered charge
    notices: Notices

    @property
    def scr_ratio(self) -> float | None:
        return self.own_funds.for_scr.total / self.scr if self.scr > 0 else None

    @property
    def mcr_ratio(self) -> float | None:
        mcr = self.minimum.mcr
        return self.own_funds.for_mcr.total / mcr if mcr > 0 else None

    def to_dict(self) -> dict[str, Any]:
        return {
            "rules": self.rules,
            "charges": {key: charge.amount for key, charge in self.charges.items()},
            "estimated": [key for key, charge in self.charges.items() if charge.is_estimate],
            "not_given": [key for key, charge in self.charges.items() if not charge.is_given],
            "bscr": self.bscr,
            "scr": self.scr,
            "linear_mcr": self.minimum.linear,
            "mcr": self.minimum.mcr,
            "eligible_own_funds": self.own_funds.for_scr.total,
            "eligible_for_mcr": self.own_funds.for_mcr.total,
            "scr_ratio": self.scr_ratio,
            "mcr_ratio": self.mcr_ratio,
        }


class Margin(NamedTuple):
    """The risk margin by cost of capital, beside the input's."""

    computed: float
    by_line: dict[Line | None, float]
    capital: tuple[float, ...]  # the reference undertaking's SCR at the start of each year
    notices: Notices


class BridgeStep(NamedTuple):
    """The position after one more of the 2027 changes. The first step is the 2016 rules."""

    cause: str
    own_funds: float  # eligible for the SCR
    scr: float

    @property
    def ratio(self) -> float | None:
        return self.own_funds / self.scr if self.scr > 0 else None


class Standing(NamedTuple):
    """The rows of S.22.01.21, as amounts or as changes in them."""

    technical_provisions: float
    basic_own_funds: float
    eligible_own_funds: float
    scr: float
    eligible_for_mcr: float
    mcr: float


class AdjustmentImpact(NamedTuple):
    amounts: Standing  # with the volatility adjustment
    changes: Standing  # when it is set to nil


@dataclass(frozen=True, eq=False)
class Filing:
    formula: Formula
    margin: Margin
    bridge: tuple[BridgeStep, ...]  # from the 2016 rules to those of 2027
    bridge_approximations: tuple[str, ...]
    figures: tuple[Figure, ...]  # those of the rulebook that the formula and the margin read
    bridge_figures: dict[str, tuple[Figure, ...]]  # those that the bridge read, by rulebook
    scr_range: tuple[float, float] | None  # 80%, where the SCR is estimated from public totals
    adjustment_impact: AdjustmentImpact | None  # None without a volatility adjustment
    notices: Notices = ()
    trace: CreditTrace = CreditTrace()  # noqa: RUF009 (it is immutable)
    perils: tuple[PerilLoss, ...] = ()  # the natural ones that were worked out by zone

    def to_dict(self) -> dict[str, Any]:
        steps = [{**step._asdict(), "scr_ratio": step.ratio} for step in self.bridge]
        impact = self.adjustment_impact
        return {
            **self.formula.to_dict(),
            "scr_range": list(self.scr_range) if self.scr_range else None,
            "risk_margin": self.margin.computed,
            "bridge": steps,
            **({"volatility_adjustment_impact": impact.changes._asdict()} if impact else {}),
        }

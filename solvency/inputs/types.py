"""The position types, and everything that differs between them."""

from dataclasses import dataclass
from enum import Enum, auto


class Role(Enum):
    """Where a position stands in the capital equation."""

    INVESTMENT = auto()  # scaled when capital is added or taken away
    TIED_ASSET = auto()  # belongs to the liabilities or the business, and is never scaled
    LIABILITY = auto()
    SUBORDINATED = auto()  # a liability that counts as own funds


class Pricing(Enum):
    """How a position is revalued."""

    FIXED = auto()  # keeps its value, unless it is given a term
    PAYMENTS = auto()  # always has a term; a stand-in duration where none is given
    DRIVER = auto()  # follows a price index
    CALL = auto()
    PUT = auto()


class Credit(Enum):
    """The credit risk that a position carries."""

    NONE = auto()
    IF_RATED = auto()  # default risk, but only where a rating is given
    DEFAULT = auto()
    SPREAD = auto()  # spread and default risk
    SOVEREIGN = auto()  # as SPREAD outside the EEA, none inside it


@dataclass(frozen=True, eq=False)
class PositionType:
    name: str
    role: Role
    pricing: Pricing
    row: str  # in S.02.01.02; technical provisions and recoverables go by their line instead
    credit: Credit = Credit.NONE
    driver: str | None = None

    @property
    def key(self) -> str:
        """The name as assumptions spell it."""
        return self.name.replace(" ", "_").replace("-", "_")

    @property
    def is_asset(self) -> bool:
        return self.role in (Role.INVESTMENT, Role.TIED_ASSET)

    @property
    def is_option(self) -> bool:
        return self.pricing in (Pricing.CALL, Pricing.PUT)

    def __reduce__(self) -> tuple[object, tuple[str]]:
        # Types are compared by identity, which has to survive pickling.
        return _named, (self.name,)


def _named(name: str) -> PositionType:
    return TYPES[name]


_INVESTED, _TIED, _OWED = Role.INVESTMENT, Role.TIED_ASSET, Role.LIABILITY
_FIXED, _PAYMENTS, _DRIVER = Pricing.FIXED, Pricing.PAYMENTS, Pricing.DRIVER

TYPES: dict[str, PositionType] = {
    kind.name: kind
    for kind in (
        PositionType("cash", _INVESTED, _FIXED, "R0410", Credit.IF_RATED),
        PositionType("deposit", _INVESTED, _FIXED, "R0200", Credit.SPREAD),
        PositionType("government bond", _INVESTED, _PAYMENTS, "R0140", Credit.SOVEREIGN),
        PositionType("corporate bond", _INVESTED, _PAYMENTS, "R0150", Credit.SPREAD),
        PositionType("covered bond", _INVESTED, _PAYMENTS, "R0150", Credit.SPREAD),
        PositionType("securitisation", _INVESTED, _PAYMENTS, "R0170", Credit.SPREAD),
        PositionType("loan", _INVESTED, _PAYMENTS, "R0260", Credit.SPREAD),
        PositionType("mortgage", _INVESTED, _PAYMENTS, "R0250", Credit.SPREAD),
        PositionType("equity", _INVESTED, _DRIVER, "R0110", driver="equity"),
        PositionType("equity type 2", _INVESTED, _DRIVER, "R0120", driver="equity_type_2"),
        PositionType("participation", _INVESTED, _DRIVER, "R0090", driver="participation"),
        PositionType("property", _INVESTED, _DRIVER, "R0080", driver="property"),
        PositionType("fund", _INVESTED, _DRIVER, "R0180", driver="equity_type_2"),
        PositionType("call option", _INVESTED, Pricing.CALL, "R0190", driver="equity"),
        PositionType("put option", _INVESTED, Pricing.PUT, "R0190", driver="equity"),
        PositionType("unit-linked assets", _TIED, _DRIVER, "R0220", driver="equity"),
        PositionType("reinsurance recoverable", _TIED, _PAYMENTS, "R0290", Credit.DEFAULT),
        PositionType("receivable", _TIED, _FIXED, "R0360", Credit.DEFAULT),
        PositionType("deferred tax asset", _TIED, _FIXED, "R0040"),
        PositionType("intangible", _TIED, _FIXED, "R0030"),
        PositionType("other asset", _TIED, _FIXED, "R0420"),
        PositionType("best estimate", _OWED, _PAYMENTS, "R0670"),
        PositionType("risk margin", _OWED, _FIXED, "R0680"),
        PositionType("other liability", _OWED, _FIXED, "R0880"),
        PositionType("deferred tax liability", _OWED, _FIXED, "R0780"),
        PositionType("subordinated debt", Role.SUBORDINATED, _FIXED, "R0870"),
    )
}

BEST_ESTIMATE = TYPES["best estimate"]
RISK_MARGIN = TYPES["risk margin"]
RECOVERABLE = TYPES["reinsurance recoverable"]
FUND = TYPES["fund"]
UNIT_LINKED_ASSETS = TYPES["unit-linked assets"]

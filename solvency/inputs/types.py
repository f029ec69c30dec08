"""The position types, and everything that differs between them."""

from dataclasses import dataclass
from enum import Enum, auto
from typing import Any


class Role(Enum):
    """Where a position stands in the capital equation."""

    INVESTMENT = auto()  # scaled when capital is added or taken away
    TIED_ASSET = auto()  # belongs to the liabilities or the business, and is never scaled
    LIABILITY = auto()
    SUBORDINATED = auto()  # a liability that counts as own funds


class Pricing(Enum):
    """Which instrument a row becomes."""

    FIXED = auto()  # keeps its value, unless it is given a term
    PAYMENTS = auto()  # always has a term; a stand-in duration where none is given
    PROVISION = auto()  # likewise, on the curve for technical provisions
    DRIVER = auto()  # follows a price index
    CALL = auto()
    PUT = auto()
    SWAP = auto()
    FORWARD = auto()
    FUTURE = auto()


class Credit(Enum):
    """The credit risk that a position carries in the simulation."""

    NONE = auto()
    IF_RATED = auto()  # default risk, but only where a rating is given
    DEFAULT = auto()
    SPREAD = auto()  # spread and default risk
    SOVEREIGN = auto()  # as SPREAD, but none for an EEA state in its own currency


class Category(Enum):
    """What the standard formula takes a position for. Several types may share one."""

    CASH = auto()
    DEPOSIT = auto()
    BOND = auto()
    COVERED_BOND = auto()
    SECURITISATION = auto()
    MORTGAGE = auto()
    LISTED_EQUITY = auto()
    OTHER_EQUITY = auto()
    PARTICIPATION = auto()
    PROPERTY = auto()
    FUND = auto()
    DERIVATIVE = auto()
    REINSURANCE = auto()
    CEDANT_DEPOSIT = auto()
    RECEIVABLE = auto()
    INTANGIBLE = auto()
    UNSHOCKED = auto()  # no scenario changes it (Art. 83(1))
    OTHER = auto()


@dataclass(frozen=True, eq=False)
class PositionType:
    name: str
    guide: str  # for the Guide sheet of an input workbook
    row: str  # in S.02.01.02; technical provisions and recoverables go by their line instead
    role: Role
    pricing: Pricing
    category: Category
    columns: str = ""  # those that it uses beside currency and class, separated by semicolons
    required: str = ""  # those of them that it cannot do without
    classes: str = ""  # those of legal.CLASSES that it can have
    spellings: str = ""  # its other names
    credit: Credit = Credit.NONE
    driver: str | None = None
    group: str = ""  # the name under which a mix takes it together with other types
    assumed_as: str = ""  # whose assumptions it uses, if it has none under its own name
    is_overlay: bool = False  # sized by its nominal, so it has no share in a mix

    @property
    def key(self) -> str:
        """The name under which its assumptions stand."""
        return (self.assumed_as or self.name).replace(" ", "_").replace("-", "_")

    @property
    def is_asset(self) -> bool:
        return self.role in (Role.INVESTMENT, Role.TIED_ASSET)

    @property
    def is_derivative(self) -> bool:
        return self.category is Category.DERIVATIVE

    @property
    def has_spread(self) -> bool:
        return self.credit in (Credit.SPREAD, Credit.SOVEREIGN)

    @property
    def is_option(self) -> bool:
        return self.pricing in (Pricing.CALL, Pricing.PUT)

    @property
    def is_traded(self) -> bool:
        """Whether it has a share in a mix of the investments."""
        return self.role is Role.INVESTMENT and not self.is_overlay

    def uses(self, column: str) -> bool:
        return column in ("currency", "class", *names_in(self.columns))

    def __reduce__(self) -> tuple[object, tuple[str]]:
        # Types are compared by identity, which has to survive pickling.
        return _named, (self.name,)


def _named(name: str) -> PositionType:
    return TYPES[name]


def names_in(text: str) -> list[str]:
    return [name.strip() for name in text.split(";") if name.strip()]


def _family(**shared: Any) -> Any:
    """Makes types that have these fields in common."""
    return lambda name, row, guide, **own: PositionType(name, guide, row, **shared | own)


_TERM = "duration; maturity; coupon; nominal; frequency"
_DEBTOR = "issuer; country; rating"
_DEBT, _SECURED = f"{_TERM}; {_DEBTOR}; next fixing", f"{_TERM}; {_DEBTOR}; collateral"
_LENT = f"{_DEBT}; collateral; solvency ratio"
_CEDED = f"{_SECURED}; solvency ratio"
_PUBLIC = "exempt; unlisted authority"
_COUNTERPARTY = f"{_DEBTOR}; collateral; maturity"
_INFRASTRUCTURE = "infrastructure; infrastructure corporate"
_AS_A_BOND, _KEEPS = "As for a corporate bond.", "Keeps its value."

_bank = _family(role=Role.INVESTMENT, pricing=Pricing.FIXED, columns=_SECURED, classes="exempt")
_debt = _family(
    role=Role.INVESTMENT,
    pricing=Pricing.PAYMENTS,
    category=Category.BOND,
    credit=Credit.SPREAD,
    columns=_DEBT,
    classes="exempt",
)
_priced = _family(
    role=Role.INVESTMENT,
    pricing=Pricing.DRIVER,
    columns="driver; issuer; country; solvency ratio",
    classes=f"strategic; long-term; {_INFRASTRUCTURE}; type 1; hedge",
)
_derivative = _family(
    role=Role.INVESTMENT,
    category=Category.DERIVATIVE,
    credit=Credit.IF_RATED,
    classes="cleared; margined; rolled",
    assumed_as="derivative",
)
_OPTION: dict[str, Any] = {
    "driver": "equity",
    "columns": f"{_COUNTERPARTY}; driver; strike; quantity; underlying price; volatility",
    "required": "strike; underlying price; maturity",
}
_tied = _family(role=Role.TIED_ASSET, pricing=Pricing.FIXED, columns=f"{_TERM}; issuer; country")
_owed = _family(role=Role.LIABILITY, pricing=Pricing.FIXED, category=Category.OTHER, columns=_TERM)

TYPES: dict[str, PositionType] = {
    kind.name: kind
    for kind in (
        _bank(
            "cash",
            "R0410",
            "Cash at bank. Give the bank as issuer, and its rating.",
            classes="exempt; set-off",
            category=Category.CASH,
            credit=Credit.IF_RATED,
            spellings="cash and cash equivalents; cash at bank",
        ),
        _bank(
            "deposit",
            "R0200",
            "A term deposit. Give rating, issuer and maturity.",
            category=Category.DEPOSIT,
            credit=Credit.SPREAD,
            spellings="term deposit; bank deposit",
        ),
        _debt(
            "government bond",
            "R0140",
            "Give country, maturity, coupon and nominal; outside the EEA, a rating.",
            credit=Credit.SOVEREIGN,
            classes=f"{_PUBLIC}; foreign currency; hedge",
            group="bonds",
            spellings="govt bond; gov bond; sovereign bond; treasury bill; T-bill",
        ),
        _debt(
            "corporate bond",
            "R0150",
            "Give rating, issuer, maturity, coupon and nominal, or else a duration.",
            columns=_LENT,
            classes=f"{_INFRASTRUCTURE}; {_PUBLIC}; hedge",
            group="bonds",
            spellings="corp bond",
        ),
        _debt("covered bond", "R0150", _AS_A_BOND, category=Category.COVERED_BOND, group="bonds"),
        _debt(
            "securitisation",
            "R0170",
            _AS_A_BOND,
            category=Category.SECURITISATION,
            classes="sts senior; sts non-senior; non-sts senior; non-sts non-senior; "
            "resecuritisation; exempt",
            spellings="securitization; collateralised security; ABS",
        ),
        _debt(
            "loan",
            "R0260",
            _AS_A_BOND,
            columns=_LENT,
            classes=f"{_INFRASTRUCTURE}; {_PUBLIC}; defaulted",
        ),
        _debt(
            "mortgage",
            "R0250",
            "Loans secured on homes. Give collateral, and a duration or cash flows.",
            category=Category.MORTGAGE,
            columns=f"{_DEBT}; collateral",
            classes="defaulted",
            spellings="mortgage loan",
        ),
        _priced(
            "equity",
            "R0110",
            "Shares listed in the EEA or OECD.",
            category=Category.LISTED_EQUITY,
            driver="equity",
            spellings="equity type 1; type 1 equity; listed equity; share; stock",
        ),
        _priced(
            "equity type 2",
            "R0120",
            "Other shares, private equity, hedge funds and commodities.",
            category=Category.OTHER_EQUITY,
            driver="equity_type_2",
            spellings="type 2 equity; unlisted equity; private equity",
        ),
        _priced(
            "participation",
            "R0090",
            "A holding in a related undertaking. With no class, taken to be strategic.",
            category=Category.PARTICIPATION,
            driver="participation",
        ),
        _priced(
            "property",
            "R0080",
            "Land and buildings, including those for own use.",
            category=Category.PROPERTY,
            driver="property",
            columns="driver; issuer; country",
            classes="equipment; hedge",
            spellings="real estate; investment property",
        ),
        _priced(
            "fund",
            "R0180",
            "An investment fund. Give its make-up on Funds.",
            category=Category.FUND,
            driver="equity_type_2",
            columns="driver; issuer; country",
            spellings="investment fund; collective investment undertaking; mutual fund; ETF",
        ),
        _derivative(
            "call option",
            "R0190",
            "Give maturity, strike, underlying price, and quantity or volatility.",
            pricing=Pricing.CALL,
            spellings="call",
            **_OPTION,
        ),
        _derivative(
            "put option",
            "R0190",
            "As for a call option.",
            pricing=Pricing.PUT,
            spellings="put",
            **_OPTION,
        ),
        _derivative(
            "interest rate swap",
            "R0190",
            "Give nominal, coupon and maturity. A positive nominal receives the fixed coupon.",
            pricing=Pricing.SWAP,
            is_overlay=True,
            columns=f"{_COUNTERPARTY}; nominal; coupon; frequency; next fixing",
            required="nominal; maturity",
            spellings="IRS",
        ),
        _derivative(
            "currency forward",
            "R0190",
            "Give currency, nominal and maturity. A positive nominal buys that currency.",
            pricing=Pricing.FORWARD,
            is_overlay=True,
            columns=f"{_COUNTERPARTY}; nominal",
            required="currency; nominal; maturity",
            spellings="FX forward; foreign exchange forward; forward exchange contract",
        ),
        _derivative(
            "equity future",
            "R0190",
            "Give nominal and maturity. A positive nominal is long.",
            pricing=Pricing.FUTURE,
            is_overlay=True,
            driver="equity",
            columns=f"{_COUNTERPARTY}; nominal; driver",
            required="nominal; maturity",
            spellings="equity index future; index future",
        ),
        _tied(
            "unit-linked assets",
            "R0220",
            "Held for unit-linked contracts. Give their make-up on Funds.",
            pricing=Pricing.DRIVER,
            category=Category.FUND,
            driver="equity",
            columns="driver; issuer; country",
        ),
        _tied(
            "reinsurance recoverable",
            "R0290",
            "Give line, rating, issuer, and a duration or cash flows.",
            pricing=Pricing.PROVISION,
            category=Category.REINSURANCE,
            credit=Credit.DEFAULT,
            columns=f"{_CEDED}; line",
            classes="encumbered; exempt; set-off; premium provision",
            spellings="recoverable",
        ),
        _tied(
            "deposits to cedants",
            "R0350",
            "Funds that a cedant withholds. Give rating, issuer and any maturity.",
            category=Category.CEDANT_DEPOSIT,
            credit=Credit.DEFAULT,
            columns=_CEDED,
            classes="exempt; set-off",
            spellings="deposits with cedants; deposit to cedant; deposits with ceding undertakings",
        ),
        _tied(
            "receivable",
            "R0360",
            "Owed by policyholders, intermediaries and others.",
            category=Category.RECEIVABLE,
            credit=Credit.DEFAULT,
            columns=_CEDED,
            classes="overdue; reinsurer; set-off",
        ),
        _tied("deferred tax asset", "R0040", _KEEPS, category=Category.UNSHOCKED, spellings="DTA"),
        _tied(
            "intangible",
            "R0030",
            _KEEPS,
            category=Category.INTANGIBLE,
            spellings="intangible asset",
        ),
        _tied("other asset", "R0420", _KEEPS, category=Category.OTHER),
        _owed(
            "best estimate",
            "R0670",
            "Gross of reinsurance. Give line, and a duration or cash flows.",
            pricing=Pricing.PROVISION,
            columns=f"{_TERM}; line",
            classes="premium provision",
            spellings="best estimate liability; BEL; technical provision; technical reserve; "
            "gross technical provision; insurance liability",
        ),
        _owed(
            "risk margin",
            "R0680",
            "Give line. Leave the value blank to have it worked out.",
            category=Category.UNSHOCKED,
            columns=f"{_TERM}; line",
        ),
        _owed(
            "other liability",
            "R0880",
            "Payables and provisions. Give a duration if they are long.",
            spellings="payable; other payable; trade payable; insurance payable; "
            "reinsurance payable; accounts payable; creditor",
        ),
        _owed(
            "deferred tax liability", "R0780", _KEEPS, category=Category.UNSHOCKED, spellings="DTL"
        ),
        _owed(
            "subordinated debt",
            "R0870",
            "Counts as own funds. Give tier.",
            role=Role.SUBORDINATED,
            columns=f"{_TERM}; tier",
            spellings="subordinated liability; sub debt",
        ),
    )
}

# What the type column may also say. Such a row is no position.
CAPITAL, IGNORE = "capital", "ignore"
LEFT_OUT = {
    CAPITAL: "Your own capital and reserves. Not counted: own funds are assets less liabilities.",
    IGNORE: "Any other row that is not to be counted, such as a subtotal.",
}

# The types that a rule names one by one.
BEST_ESTIMATE = TYPES["best estimate"]
RISK_MARGIN = TYPES["risk margin"]
RECOVERABLE = TYPES["reinsurance recoverable"]
FUND, OTHER_EQUITY = TYPES["fund"], TYPES["equity type 2"]
UNIT_LINKED_ASSETS = TYPES["unit-linked assets"]
OTHER_ASSET = TYPES["other asset"]
TAX_ASSET, TAX_LIABILITY = TYPES["deferred tax asset"], TYPES["deferred tax liability"]

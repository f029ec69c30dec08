"""The sheets of an input workbook: their columns, and the note and drop-down of each."""

from dataclasses import dataclass

from solvency.inputs.charges import MODULES
from solvency.inputs.claims import PERILS
from solvency.inputs.legal import CLASSES, EXPOSURES, OWN_FUNDS, SCENARIOS
from solvency.inputs.lines import LINES
from solvency.inputs.policies import FREQUENCIES, PRODUCTS, SEXES
from solvency.inputs.ratings import RATINGS
from solvency.inputs.reinsurance import TreatyKind
from solvency.inputs.shocked_values import SCENARIO_NAMES
from solvency.inputs.triangles import BORNHUETTER_FERGUSON, CHAIN_LADDER, PERIODS
from solvency.inputs.types import LEFT_OUT, TYPES

TEXT, AMOUNT, PRICE, RATE, DATE = "@", "#,##0", "#,##0.00", "0.00%", "yyyy-mm-dd"
GENERAL = "General"

TYPE_NAMES, LINE_NAMES = tuple(TYPES), tuple(LINES)
ROW_TYPE_NAMES = (*TYPES, *LEFT_OUT)
CLASS_NAMES, EXPOSURE_NAMES = tuple(CLASSES), tuple(EXPOSURES)
FUNDS_NAMES, RISK_NAMES = tuple(OWN_FUNDS), tuple(MODULES)
_INVESTMENTS = ("bonds", *(name for name, kind in TYPES.items() if kind.is_traded))
MIX_TERMS = {
    "bonds": "Government, corporate and covered bonds together. Each type may also stand alone.",
    "switch": "As in 5% from bonds to property.",
    "duration": "Of the bonds, in years: 8 sets it, +2 lengthens it.",
    "hedge": "The share of listed equities to put under a put option, as in 50%.",
    "hedge strike": "The put's strike over today's price, as in 90%.",
    "currency hedge": "The share of each foreign currency to hedge. For one, write hedge.USD.",
    "swap": "A 10-year swap that receives fixed, as in 20% of the investments. Or swap.20y.",
}
FACTORS = {
    "equity": "All shares, as in -30%.",
    "listed equity": "Only the type equity.",
    "equity type 2": "Only that type.",
    "property": "As in -25%.",
    "currency": "All foreign currencies, as in -10%. For one, write currency.USD.",
    "rates": "A parallel move, as in +100bp. For one term, write rates.10y.",
    "twist": "The move of the 20-year rate less that of the 1-year rate, as in +50bp.",
    "spreads": "As in +100bp. For one rating, write spreads.BBB.",
    "spreads.government": "Of government bonds, as in +50bp. For one country, write spreads.IT.",
    "downgrade": "The share of rated holdings that falls by one letter, as in 20%.",
    "default": "The name of an issuer, or largest.",
    "reserves": "Non-life best estimates, as in +5%.",
    "life provisions": "Life best estimates, as in +2%.",
    "inflation": "Of claims and expenses, in every year to come, as in +2%. Or inflation.3y.",
    "lapse": "Lapse rates, as in +50%. For a share of the policies at once, write lapse.mass.",
    "longevity": "The fall in death rates, as in 20%.",
    "mortality": "The rise in death rates, as in 15%.",
    "loss ratio": "Points of next year's non-life premium, as in +10%.",
    "premium": "Next year's non-life volume, as in +10%.",
    "loss": "An amount, in the unit on the Company sheet.",
}
TREATY_KINDS = {
    TreatyKind.QUOTA_SHARE.value: "Cedes its share of every premium and claim.",
    TreatyKind.PER_RISK.value: "Pays the part of each claim above the retention, up to the limit.",
    TreatyKind.PER_EVENT.value: "Likewise, of all the claims from one event together.",
    TreatyKind.STOP_LOSS.value: "Likewise, of the year's claims. Give amounts, not loss ratios.",
}
_PRODUCTS = tuple(product.name for product in PRODUCTS)
_FOR_ONE = "For one policy, in single units of the currency, whatever the unit on Company."
_CURRENCIES = ("EUR", "USD", "GBP", "CHF", "CZK", "DKK", "HUF", "JPY", "NOK", "PLN", "RON", "SEK")


@dataclass(frozen=True)
class Field:
    """A column, or a row of the `Company` sheet."""

    name: str
    note: str
    format: str = TEXT
    width: int = 12
    choices: tuple[str, ...] = ()
    is_required: bool = False
    is_verbatim: bool = False  # or Excel would drop the sign of +5%, and take +100bp for a formula


@dataclass(frozen=True)
class Sheet:
    name: str
    purpose: str
    columns: tuple[Field, ...]


def _required(name: str, note: str, format: str, width: int, *choices: str) -> Field:
    return Field(name, note, format, width, choices, is_required=True)


def _size(name: str, note: str) -> Field:
    return Field(name, note, TEXT, 30, is_required=True, is_verbatim=True)


_CASE_NAME = _required("name", "Any name. A row with none belongs to the name above.", TEXT, 34)
_TERMS = (
    Field(
        "currency",
        "The currency that the position is exposed to. Blank is the reporting currency.",
        choices=_CURRENCIES,
    ),
    Field(
        "rating",
        "A grade such as AA- or Baa1, a credit quality step from 0 to 6, or unrated.",
        width=10,
        choices=tuple(RATINGS),
    ),
    Field("issuer", "The debtor or counterparty. Rows with one name default together.", width=27),
    Field("country", "The issuer's country, as a code such as DE or its English name.", width=10),
    # Years and dates share the column, so it has no format of its own.
    Field("maturity", "Years from the valuation date, or a date.", GENERAL),
    Field("coupon", "The yearly coupon, as in 3.5%. Blank is a single payment.", "0.000%", 10),
    Field(
        "nominal",
        "The amount repaid, or a derivative's notional, in the same currency and unit as the "
        "value. It is negative for a swap that pays fixed, a currency sold or a short future.",
        AMOUNT,
    ),
    Field(
        "frequency",
        "Coupons a year. Blank is 1, or 4 for a floating-rate note.",
        GENERAL,
        12,
        ("1", "2", "4", "12"),
    ),
    Field("next fixing", "Of a floating rate: years from the valuation date, or a date.", GENERAL),
    Field("duration", "Modified duration, where there is no maturity or cash flow.", "0.0", 11),
)
_DRIVER = Field(
    "driver",
    "The price index that the position follows, if not the usual one for its type: equity, "
    "equity_type_2, participation, property, or one defined under Assumptions.",
    width=14,
)
_LEGAL = (
    Field(
        "class",
        "Where the standard formula treats the position apart from others of its type. The Guide "
        "explains each class.",
        width=22,
        choices=CLASS_NAMES,
    ),
    Field(
        "collateral",
        "The market value of what secures the position, in the unit of its value. For a "
        "mortgage, that of the property.",
        AMOUNT,
    ),
    Field(
        "solvency ratio",
        "Where the issuer is an EEA insurer with no rating: its own funds over its SCR.",
        "0%",
    ),
)
_VOLUMES = {
    "premium": "Net of reinsurance, to be earned in the next 12 months. 0 for a line in run-off.",
    "last premium": "Net, earned in the last 12 months.",
    "future premium": "Net, to be earned after the next 12 months, as Article 116(3) counts it.",
    "written premium": "Net, written in the last 12 months. For the legal MCR.",
    "gross premium": "Gross, earned in the last 12 months. For operational and catastrophe risk.",
    "prior gross premium": "Gross, earned in the 12 months before the last 12.",
    "best estimate": "Net. For the legal MCR, in place of the balance sheet's figure.",
    "claims provision": "The net best estimate of claims outstanding. For reserve risk.",
    "expected profit": "The profit in future premiums that is lost if the policies lapse.",
    "capital at risk": "Net death and disability benefits, less the net best estimate.",
    "expenses": "Of unit-linked business in the last 12 months. For operational risk.",
}

BALANCE_SHEET = Sheet(
    "Balance sheet",
    "One row for each asset and liability. The only sheet that you must fill in.",
    (
        _required("item", "Any name. Other sheets refer to the row by it.", TEXT, 44),
        _required(
            "type", "Pick from the list. The Guide explains each.", TEXT, 23, *ROW_TYPE_NAMES
        ),
        _required(
            "value",
            "Market value with accrued interest, in the reporting currency and the unit on the "
            "Company sheet. Liabilities are positive. To have it worked out, leave it blank for "
            "a risk margin, a derivative, or a best estimate that has cash flows.",
            AMOUNT,
            13,
        ),
        Field(
            "line",
            "The line of business of a best estimate, risk margin or reinsurance recoverable.",
            width=24,
            choices=LINE_NAMES,
        ),
        *_TERMS,
        _DRIVER,
        Field("strike", "An option's strike price, for one unit of the underlying.", PRICE, 10),
        Field(
            "quantity",
            "The units of the underlying that an option is on: a plain count, negative if "
            "written. Give this, the volatility, or both.",
            AMOUNT,
        ),
        Field(
            "underlying price", "Today's price of one unit, in the reporting currency.", PRICE, 17
        ),
        Field("volatility", "An option's implied volatility, as in 20%.", "0.0%"),
        Field("tier", "The tier of subordinated debt.", GENERAL, 7, ("1", "2", "3")),
        *_LEGAL,
    ),
)

COMPANY = Sheet(
    "Company",
    "The name, valuation date, currency and unit.",
    (
        _required("field", "Leave these names as they are.", TEXT, 24),
        _required("value", "A blank that matters is listed under Assumed.", GENERAL, 36),
        Field("note", "Not read.", width=78),
    ),
)
COMPANY_FIELDS = (
    Field("name", "Shown on the reports."),
    Field("date", "The valuation date, as in 2025-12-31.", DATE),
    Field("currency", "The reporting currency.", choices=_CURRENCIES),
    Field(
        "unit",
        "1000 if amounts are in thousands. Results are in the same unit.",
        GENERAL,
        choices=("1", "1000", "1000000"),
    ),
    Field(
        "volatility adjustment",
        "Whether technical provisions are discounted with it. Blank is no.",
        choices=("yes", "no"),
    ),
    Field(
        "book values",
        "Whether the values are those of the accounts, which makes the result an estimate.",
        choices=("yes", "no"),
    ),
    Field("tax rate", "The rate of tax on profits, as in 25%.", "0.0%"),
    Field("mcr floor", "The absolute floor of the legal MCR, in the unit above.", AMOUNT),
    Field("symmetric adjustment", "To the equity shock, as EIOPA publishes it each month.", RATE),
)

CASH_FLOWS = Sheet(
    "Cash flows",
    "Expected payments of best estimates and other positions, for their interest rate risk.",
    (
        _required(
            "item",
            "The name of a row of the balance sheet. You may instead put year in the first "
            "column, and head each further column with an item.",
            TEXT,
            44,
        ),
        _required("year", "Years from the valuation date, a calendar year or a date.", GENERAL, 9),
        _required(
            "amount",
            "Undiscounted. What an asset pays in and what a liability pays out are both positive.",
            AMOUNT,
            16,
        ),
        Field(
            "scenario",
            "Blank for the expected payments. For a life line, list all its payments again under "
            "each shock of the standard formula that changes them.",
            width=14,
            choices=("base", *SCENARIOS),
        ),
    ),
)

SHEETS = (
    BALANCE_SHEET,
    COMPANY,
    CASH_FLOWS,
    Sheet(
        "Funds",
        "What each fund, and the unit-linked assets, are invested in.",
        (
            _required("item", "The name of a fund's row of the balance sheet.", TEXT, 44),
            _required("type", "An investment other than an option.", TEXT, 23, *TYPE_NAMES),
            _required("share", "Of the fund's value. A fund's shares add up to 100%.", "0.0%", 9),
            *_TERMS,
            _DRIVER,
            *_LEGAL,
        ),
    ),
    Sheet(
        "Underwriting",
        "Premiums and other volumes by line of business. Give at least one on each row.",
        (
            _required("line", "Pick from the list.", TEXT, 30, *LINE_NAMES),
            *(Field(name, note, AMOUNT, 13) for name, note in _VOLUMES.items()),
            Field(
                "non-proportional cover",
                "Whether the line has excess of loss or stop loss reinsurance.",
                width=18,
                choices=("yes", "no"),
            ),
            Field("region", "A country, or a region of Annex III by number or name.", width=18),
        ),
    ),
    Sheet(
        "Triangles",
        "Claims by origin and development. Or lay one out on a sheet Triangle motor liability.",
        (
            _required("line", "Pick from the list.", TEXT, 30, *LINE_NAMES),
            _required("origin", "The accident year, or a quarter such as 2024Q3.", GENERAL, 10),
            _required(
                "development",
                "The age, as in 1, 2, 3 or 12, 24, 36, or the calendar period.",
                GENERAL,
                16,
            ),
            _required("paid", "Cumulative or incremental: say which on Reserving.", AMOUNT, 14),
            Field("incurred", "Paid claims and case reserves together.", AMOUNT, 14),
            Field("premium", "Earned in the origin, on one or all of its rows.", AMOUNT, 14),
        ),
    ),
    Sheet(
        "Reserving",
        "How to read and project each triangle. With no row, it is the plain paid chain ladder.",
        (
            _required("line", "Pick from the list. Blank is every line.", TEXT, 30, *LINE_NAMES),
            Field(
                "amounts",
                "Blank goes by how they look.",
                width=14,
                choices=("cumulative", "incremental"),
            ),
            Field("development", "What its numbers count.", width=16, choices=tuple(PERIODS)),
            Field("origins", "On a sheet laid out as a triangle.", choices=("down", "across")),
            Field("reinsurance", "Blank is gross.", width=15, choices=("gross", "net")),
            Field("claims", "Those to project. Blank is paid.", choices=("paid", "incurred")),
            Field(
                "method",
                "Blank is the chain ladder. The other needs premiums.",
                width=24,
                choices=(CHAIN_LADDER, BORNHUETTER_FERGUSON),
            ),
            Field("loss ratio", "For Bornhuetter-Ferguson. Blank is Cape Cod's.", "0.0%", 13),
            Field("tail", "A factor such as 1.05, or fitted. Blank is none.", GENERAL, 9),
            Field(
                "exclude",
                "Ratios to leave out, parted by semicolons. 2019:2 is that of origin 2019 from "
                "development 2. Or write 2019, development 2 or diagonal 2020.",
                width=24,
                is_verbatim=True,
            ),
            Field(
                "factors",
                "Parted by semicolons. 2=1.25 sets the factor from development 2, and 2019:2=1.25 "
                "one ratio.",
                width=24,
                is_verbatim=True,
            ),
            Field(
                "undertaking-specific",
                "Whether the standard formula takes the reserve deviation of Annex XVII. That "
                "needs the supervisor's approval.",
                width=24,
                choices=("yes", "no"),
            ),
        ),
    ),
    Sheet(
        "Catastrophe",
        "Exposures to man-made and health catastrophes.",
        (
            _required(
                "exposure",
                "Pick from the list. The Guide explains each.",
                TEXT,
                48,
                *EXPOSURE_NAMES,
            ),
            _required(
                "amount",
                "Gross of reinsurance, in the unit. Vehicles are a plain count.",
                AMOUNT,
                14,
            ),
            Field("country", "Needed for accident benefits: a code such as DE.", width=10),
        ),
    ),
    Sheet(
        "Natural catastrophe",
        "Gross sums insured by peril and zone, of the contracts that cover that peril.",
        (
            _required("peril", "Pick from the list. Each has its own rows.", TEXT, 16, *PERILS),
            _required("country", "A code such as DE. Outside Europe, also a region.", TEXT, 14),
            Field("zone", "As in the law's correlation matrix. Blank is the worst.", GENERAL, 9),
            Field("property", "Fire and property. For subsidence, only homes.", AMOUNT, 16),
            Field("motor", "Other motor. It counts for flood and hail.", AMOUNT, 16),
            Field("marine", "Onshore property under marine, aviation and transport.", AMOUNT, 16),
            Field("premium", "Only outside Annex XIII: gross, of the next 12 months.", AMOUNT),
        ),
    ),
    Sheet(
        "Reinsurance",
        "Next year's treaties in the order in which they apply: a row a layer and reinsurer.",
        (
            _required("treaty", "Any name. Repeat it for each of its reinsurers.", TEXT, 26),
            _required(
                "kind", "Pick from the list. The Guide explains each.", TEXT, 27, *TREATY_KINDS
            ),
            Field(
                "line",
                "Separate several with a semicolon. Blank is every line that the kind suits.",
                width=32,
                choices=LINE_NAMES,
            ),
            Field("share", "The part ceded, or the part of a layer that is placed.", "0.0%", 9),
            Field("retention", "Where the layer starts, whatever the share placed.", AMOUNT),
            Field("limit", "The width of the whole layer, or unlimited.", AMOUNT),
            Field(
                "reinstatements", "How many a year: 0, 1, 2 and so on, or unlimited.", GENERAL, 17
            ),
            Field(
                "reinstatement rate", "Of the premium, for one whole limit. 0% is free.", "0%", 16
            ),
            Field("aggregate deductible", "Of the year's losses to the whole layer.", AMOUNT, 13),
            Field("premium", "Of a layer, for this row's share and the next 12 months.", AMOUNT),
            Field("commission", "Of the ceded premium, as in 25%.", "0.0%", 14),
            Field("reinsurer", "As the issuer column of the balance sheet names it.", width=24),
            _TERMS[1],
        ),
    ),
    Sheet(
        "Large claims",
        "Gross single claims by line: a Pareto law, a lognormal law, or past claims to fit to.",
        (
            _required("line", "Pick from the list.", TEXT, 30, *LINE_NAMES),
            Field("frequency", "The expected number of such claims a year.", "0.00"),
            Field("threshold", "Where the Pareto law starts.", AMOUNT),
            Field("tail index", "Pareto's alpha. At 1 or less, give a maximum.", "0.00"),
            Field("maximum", "The most that one claim can cost. Blank is no limit.", AMOUNT),
            Field("mean", "Of one claim, for a lognormal law in place of Pareto's.", AMOUNT),
            Field("standard deviation", "Of one claim, for a lognormal law.", AMOUNT),
            Field("year", "Of a past claim. Give each its own row.", GENERAL, 9),
            Field("amount", "At next year's prices. 0 marks a year with no large claim.", AMOUNT),
        ),
    ),
    Sheet(
        "Event losses",
        "A catastrophe model's event loss table, gross of reinsurance.",
        (
            _required("peril", "Pick from the list, or name another.", TEXT, 18, *PERILS),
            _required("rate", "How often this event occurs a year. No return period.", GENERAL, 14),
            _required("loss", "Gross, in the unit on the Company sheet.", AMOUNT, 14),
        ),
    ),
    Sheet(
        "Policies",
        "Life policies or model points, to value a best estimate and its life shocks.",
        (
            _required("item", "The best estimate on Balance sheet that they value.", TEXT, 30),
            _required("product", "Pick from the list.", TEXT, 13, *_PRODUCTS),
            Field("count", "How many policies the row stands for. Blank is 1.", GENERAL, 9),
            _required("age", "Today's, in years. 47.5 is 47 years and 6 months.", GENERAL, 8),
            Field("sex", "Needed where Mortality goes by sex.", width=9, choices=SEXES[1:]),
            Field("term", "Years from issue. Blank is for life.", GENERAL, 8),
            Field("elapsed", "Years since issue. Blank or 0 starts today.", GENERAL, 10),
            Field("sum assured", _FOR_ONE, AMOUNT, 14),
            Field("premium", f"Yearly. {_FOR_ONE}", PRICE),
            Field("annuity", f"Yearly. {_FOR_ONE}", PRICE),
            Field("premium term", "Years from issue. Blank is the term or deferment.", GENERAL, 15),
            Field("deferment", "Years from issue until an annuity starts.", GENERAL),
            Field(
                "frequency",
                "Premiums or annuity payments a year. Blank is 12.",
                GENERAL,
                choices=tuple(map(str, FREQUENCIES)),
            ),
        ),
    ),
    Sheet(
        "Mortality",
        "Death rates for the policies. No table is assumed.",
        (
            _required("age", "Every whole age. For cover for life, end with rate 1.", GENERAL, 8),
            _required(
                "rate", "The yearly probability, as in 0.0012. No per mille.", "0.000000", 12
            ),
            Field("sex", "Blank is both.", width=9, choices=SEXES[1:]),
            Field("policy year", "For select rates, from 1. Blank is ultimate.", GENERAL, 13),
            Field("improvement", "The yearly fall of the rate, as in 1.5%.", RATE, 14),
        ),
    ),
    Sheet(
        "Lapses",
        "Lapse rates for the policies. With none, no policy lapses.",
        (
            _required("policy year", "From 1. A rate holds until the next one.", GENERAL, 13),
            _required("rate", "The share that lapses in that year, as in 5%.", RATE, 10),
            Field(
                "product",
                "Blank is all that have no rows of their own.",
                width=13,
                choices=tuple(product.name for product in PRODUCTS if product.can_lapse),
            ),
        ),
    ),
    Sheet(
        "Shocked values",
        "A life best estimate under each of the formula's shocks, from your own model.",
        (
            _required("item", "The best estimate, as the balance sheet names it.", TEXT, 34),
            _required(
                "scenario",
                "Pick from the list. With several foreign currencies, write as in currency up USD.",
                TEXT,
                32,
                *SCENARIO_NAMES,
            ),
            _required("gross", "The whole value after the shock, with bonuses uncut.", AMOUNT, 14),
            Field("net", "Likewise, after bonuses are cut. Blank is no cut.", AMOUNT, 14),
        ),
    ),
    Sheet(
        "Own funds",
        "Capital items, ancillary funds and deductions, for the tiers of own funds.",
        (
            _required(
                "item",
                "Pick from the list. The Guide gives the tiers of each.",
                TEXT,
                34,
                *FUNDS_NAMES,
            ),
            _required("amount", "Positive, for deductions too.", AMOUNT, 14),
            Field("tier", "Blank is the item's usual tier.", GENERAL, 7, ("1", "2", "3")),
        ),
    ),
    Sheet(
        "Charges",
        "Standard formula charges worked out elsewhere, used in place of ours. Those for insurance "
        "and operational risk size the simulation too.",
        (
            _required(
                "risk", "A module or sub-module. The Guide lists them.", TEXT, 48, *RISK_NAMES
            ),
            _required(
                "amount", "Net of reinsurance. An adjustment may have either sign.", AMOUNT, 14
            ),
        ),
    ),
    Sheet(
        "Curve",
        "Your own risk-free rates. Leave it empty to use EIOPA's.",
        (
            _required("maturity", "In years.", GENERAL, 12),
            _required("rate", "The annually compounded spot rate, as in 2.5%.", "0.000%", 12),
            Field("currency", "Blank is the reporting currency.", choices=_CURRENCIES),
        ),
    ),
    Sheet(
        "Assumptions",
        "Changes to the default assumptions, such as drivers.equity.volatility.",
        (
            _required("key", "A dotted key, such as drivers.equity.volatility.", TEXT, 44),
            _required("value", "Figures are per year, as in 0.25 or 25%.", GENERAL, 14),
        ),
    ),
    Sheet(
        "Mixes",
        "Other asset mixes to try with: solvency stress FILE.xlsx",
        (
            _CASE_NAME,
            _required(
                "type",
                "A type of investment, or a term that the Guide explains. Types left out share "
                "the rest pro rata.",
                TEXT,
                23,
                *dict.fromkeys((*_INVESTMENTS, *MIX_TERMS)),
            ),
            _size("share", "Of the investments: 30% sets the share, +5% or -5% changes it."),
        ),
    ),
    Sheet(
        "Shocks",
        "Market moves and losses to try with: solvency stress FILE.xlsx",
        (
            _CASE_NAME,
            _required(
                "factor",
                "Pick from the list, which the Guide explains. Or give a replay and no size: "
                "2008, 2011, 2020 or 2022.",
                TEXT,
                23,
                *FACTORS,
            ),
            _size("size", "With its unit, as in -30% or +100bp."),
        ),
    ),
    Sheet(
        "Limits",
        "Bounds on the mix for: solvency optimise FILE.xlsx",
        (
            _required(
                "type",
                "A type of investment; turnover, issuer or sub-investment grade, with a maximum; "
                "or scr ratio, with a minimum.",
                TEXT,
                23,
                *_INVESTMENTS,
                "turnover",
                "issuer",
                "sub-investment grade",
                "scr ratio",
            ),
            Field("minimum", "Of the investments, as in 5%. Blank is no bound.", "0.0%"),
            Field("maximum", "Of the investments, as in 30%. Blank is no bound.", "0.0%"),
        ),
    ),
)

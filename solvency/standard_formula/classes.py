"""The class into which the law puts each holding."""

from solvency.assumptions.overlay import key_of
from solvency.inputs.ratings import EEA_CURRENCIES, Rating
from solvency.inputs.types import Category, Credit
from solvency.law.rulebook import Rulebook
from solvency.valuation.positions import Holding

PROPERTY = "property"
USUAL_SECURITISATION = "sts non-senior"
# The two types of exposure in the counterparty default module (Art. 189).
CONTRACTS = (Category.REINSURANCE, Category.DERIVATIVE)  # which take away other risks
TYPE_1 = (*CONTRACTS, Category.CASH, Category.CEDANT_DEPOSIT)
TYPE_2 = (Category.RECEIVABLE, Category.MORTGAGE)

_OECD_BEYOND_EEA = frozenset("AU CA CH CL CO CR GB IL JP KR MX NZ TR US".split())  # noqa: SIM905
_LISTING_COUNTRIES = frozenset({None, "EU", *EEA_CURRENCIES, *_OECD_BEYOND_EEA})
_STS = ("sts senior", "sts non-senior")
_INFRASTRUCTURE = ("infrastructure", "infrastructure corporate")


def price_class(held: Holding, listed_drivers: set[str]) -> str:
    """`property`, or an equity's sub-module and its shock, as in `type_2.strategic`."""
    category, legal_class = held.type.category, held.legal_class
    if legal_class in _INFRASTRUCTURE:
        return f"{key_of(legal_class)}.{key_of(legal_class)}"
    if category is Category.LISTED_EQUITY:
        is_listed = held.issuer.country in _LISTING_COUNTRIES
    elif category in (Category.OTHER_EQUITY, Category.PARTICIPATION, Category.FUND):
        is_listed = False
    elif category is Category.PROPERTY or held.driver == PROPERTY:
        return PROPERTY
    else:  # a future's country is that of its shares
        is_abroad = held.type.is_overlay and held.issuer.country not in _LISTING_COUNTRIES
        is_listed = held.driver in listed_drivers and not is_abroad
    module = "type_1" if is_listed else "type_2"
    usual = "strategic" if category is Category.PARTICIPATION else module
    return f"{module}.{key_of(legal_class if legal_class in ('strategic', 'long-term') else usual)}"


def legal_rating(held: Holding, rules: Rulebook) -> Rating:
    """Art. 6: a securitisation with one rating is unrated. From 2027, STS ones are spared."""
    is_doubted = held.type.category is Category.SECURITISATION and held.issuer.is_rated_once
    if is_doubted and not ("spread" in rules.revised and held.legal_class in _STS):
        return Rating.UNRATED
    return Rating.UNRATED if held.issuer.rating is None else held.issuer.rating


def debt_class(held: Holding, rules: Rulebook) -> tuple[str, Rating] | None:
    """A holding's table of spread factors and its step; None where it has no spread risk."""
    credit, category, legal_class = held.type.credit, held.type.category, held.legal_class
    if credit not in (Credit.SPREAD, Credit.SOVEREIGN) or category is Category.MORTGAGE:
        return None
    if is_exempt(held) or is_in_default(held, rules):
        return None
    rating = legal_rating(held, rules)
    if category is Category.SECURITISATION:
        table = key_of(legal_class or USUAL_SECURITISATION)
        # Art. 178(6) gives an unrated tranche of this kind step 5.
        return table, Rating.B if (table, rating) == ("sts_non_senior", Rating.UNRATED) else rating
    if legal_class in _INFRASTRUCTURE and (rating <= Rating.BBB or rating is Rating.UNRATED):
        return key_of(legal_class), min(rating, Rating.BBB)
    if category is Category.COVERED_BOND and rating <= Rating.AA:
        return "covered_bond", rating
    if credit is Credit.SOVEREIGN and _in_own_currency(held) and rating <= Rating.CCC:
        return "sovereign", rating
    return "bond", rating


def is_exempt(held: Holding) -> bool:
    """Art. 180(2): a member state's debt in its own currency, and the like."""
    if held.legal_class == "exempt":
        return True
    if held.type.credit is not Credit.SOVEREIGN:
        return False
    country = held.issuer.country
    return country in (None, "EU") or (country in EEA_CURRENCIES and _in_own_currency(held))


def is_in_default(held: Holding, rules: Rulebook) -> bool:
    """From 2027, defaulted and forborne loans belong to the default module."""
    return held.legal_class == "defaulted" and "default.type_2.defaulted_factor" in rules


def step_key(rating: Rating) -> str:
    return "unrated" if rating is Rating.UNRATED else f"step_{rating.value}"


def _in_own_currency(held: Holding) -> bool:
    country, currency = held.issuer.country or "", held.instrument.currency
    # A national currency's ISO code begins with its country's.
    return currency[:2] == country or EEA_CURRENCIES.get(country) == currency

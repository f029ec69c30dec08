"""The class into which the law puts each holding."""

from solvency.assumptions.overlay import key_of
from solvency.inputs.ratings import EEA_CURRENCIES, Rating
from solvency.inputs.rows import PositionRow
from solvency.inputs.types import TYPES, UNIT_LINKED_ASSETS, Credit
from solvency.law.rulebook import Rulebook
from solvency.valuation.holdings import Holding
from solvency.valuation.portfolio import Portfolio

PROPERTY = "property"
MORTGAGE, SECURITISATION = TYPES["mortgage"], TYPES["securitisation"]
USUAL_SECURITISATION = "sts non-senior"

_OECD_BEYOND_EEA = frozenset("AU CA CH CL CO CR GB IL JP KR MX NZ TR US".split())  # noqa: SIM905
_LISTING_COUNTRIES = frozenset({None, "EU", *EEA_CURRENCIES, *_OECD_BEYOND_EEA})
_STS = ("sts senior", "sts non-senior")
_INFRASTRUCTURE = ("infrastructure", "infrastructure corporate")


def price_class(terms: PositionRow, listed_drivers: set[str]) -> str:
    """`property`, or an equity's sub-module and its shock, as in `type_2.strategic`."""
    name, legal_class = terms.type.name, terms.legal_class
    if legal_class in _INFRASTRUCTURE:
        return f"{key_of(legal_class)}.{key_of(legal_class)}"
    if name == "equity":
        is_listed = terms.country in _LISTING_COUNTRIES
    elif name == PROPERTY:
        return PROPERTY
    elif name in ("equity type 2", "participation", "fund", "unit-linked assets"):
        is_listed = False
    elif terms.driver == PROPERTY:
        return PROPERTY
    else:
        is_listed = terms.driver in listed_drivers
    module = "type_1" if is_listed else "type_2"
    shock = legal_class if legal_class in ("strategic", "long-term") else None
    return f"{module}.{key_of(shock or ('strategic' if name == 'participation' else module))}"


def as_rated(held: Holding, rules: Rulebook) -> Holding:
    """Art. 6: a securitisation with one rating is unrated. From 2027, STS ones are spared."""
    terms = held.terms
    if terms.type is not SECURITISATION or not terms.is_rated_once:
        return held
    is_spared = "spread" in rules.revised and terms.legal_class in _STS
    return held if is_spared else held._replace(stated_rating=Rating.UNRATED)


def debt_class(held: Holding) -> tuple[str, Rating] | None:
    """A holding's table of spread factors and its step; None where it has no spread risk."""
    terms = held.terms
    rating = Rating.UNRATED if held.stated_rating is None else held.stated_rating
    if terms.type.credit not in (Credit.SPREAD, Credit.SOVEREIGN) or terms.type is MORTGAGE:
        return None
    if terms.driver or is_exempt(terms):
        return None
    if terms.type is SECURITISATION:
        table = key_of(terms.legal_class or USUAL_SECURITISATION)
        # Art. 178(6) gives an unrated tranche of this kind step 5.
        return table, Rating.B if (table, rating) == ("sts_non_senior", Rating.UNRATED) else rating
    if terms.legal_class in _INFRASTRUCTURE and (rating <= Rating.BBB or rating is Rating.UNRATED):
        return key_of(terms.legal_class), min(rating, Rating.BBB)
    if terms.type.name == "covered bond" and rating <= Rating.AA:
        return "covered_bond", rating
    if terms.type.credit is Credit.SOVEREIGN and _in_own_currency(terms) and rating <= Rating.CCC:
        return "sovereign", rating
    return "bond", rating


def is_exempt(terms: PositionRow) -> bool:
    """Art. 180(2): a member state's debt in its own currency, and the like."""
    if terms.legal_class == "exempt":
        return True
    if terms.type.credit is not Credit.SOVEREIGN:
        return False
    return terms.country in (None, "EU") or (
        terms.country in EEA_CURRENCIES and _in_own_currency(terms)
    )


def is_in_default(terms: PositionRow, rules: Rulebook) -> bool:
    """From 2027, defaulted and forborne loans belong to the default module."""
    return terms.legal_class == "defaulted" and "default.type_2.defaulted_factor" in rules


def step_key(rating: Rating) -> str:
    return "unrated" if rating is Rating.UNRATED else f"step_{rating.value}"


def own_assets(portfolio: Portfolio) -> list[Holding]:
    """The asset holdings whose risk is not the policyholders'."""
    positions = portfolio.sheet.positions
    return [
        held
        for held in portfolio.holdings
        if (kind := positions[held.owner].type).is_asset and kind is not UNIT_LINKED_ASSETS
    ]


def _in_own_currency(terms: PositionRow) -> bool:
    country, currency = terms.country or "", terms.currency or ""
    # A national currency's ISO code begins with its country's.
    return currency[:2] == country or EEA_CURRENCIES.get(country) == currency

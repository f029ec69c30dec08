"""What the law makes of a holding by itself: its equity shock, its rating, any exemption."""

import numpy as np

from solvency.assumptions.overlay import key_of
from solvency.inputs.countries import EEA
from solvency.inputs.legal import EXEMPT, TYPE_1_EQUITY
from solvency.inputs.ratings import Rating
from solvency.inputs.types import Category
from solvency.law.rulebook import Rulebook
from solvency.valuation.positions import Holding, PublicStatus

PROPERTY = "property"
USUAL_SECURITISATION = "sts non-senior"

_OECD_BEYOND_EEA = frozenset("AU CA CH CL CO CR GB IL JP KR MX NZ TR US".split())  # noqa: SIM905
_LISTING_COUNTRIES = frozenset({None, *EEA, *_OECD_BEYOND_EEA})
_STS = ("sts senior", "sts non-senior")
INFRASTRUCTURE = ("infrastructure", "infrastructure corporate")


def price_class(held: Holding, listed_drivers: set[str]) -> str:
    """`property`, or an equity's sub-module and its shock, as in `type_2.strategic`."""
    category, legal_class = held.type.category, held.legal_class
    if legal_class in INFRASTRUCTURE:
        return f"{key_of(legal_class)}.{key_of(legal_class)}"
    if legal_class == TYPE_1_EQUITY:
        is_listed = True
    elif category is Category.LISTED_EQUITY:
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


def is_exempt(held: Holding) -> bool:
    """Art. 180(2): a member state's debt in its own currency, and the like."""
    return held.issuer.standing is PublicStatus.EXEMPT or held.legal_class == EXEMPT


def is_in_default(held: Holding, rules: Rulebook) -> bool:
    """From 2027, defaulted and forborne loans belong to the default module."""
    return held.legal_class == "defaulted" and "default.type_2.defaulted_factor" in rules


def by_solvency_ratio(table: str, ratio: float, rules: Rulebook) -> float:
    """An unrated insurer's figure: linear between the table's ratios, and flat beyond them."""
    return float(np.interp(100 * ratio, *rules.table(table)))


def step_key(rating: Rating) -> str:
    return "unrated" if rating is Rating.UNRATED else f"step_{rating.value}"

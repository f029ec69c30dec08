"""The factors of a shock, in plain words."""

from solvency.inputs.countries import MIXED
from solvency.inputs.ratings import RATINGS

_WHOLE = {
    "equity": "All equities",
    "listed equity": "Listed equities",
    "equity type 2": "Other equities (type 2)",
    "participation": "Participations",
    "property": "Property",
    "rates": "Interest rates",
    "spreads": "Credit spreads",
    "spreads.government": "Government spreads",
    "spreads.unrated": "Spreads of unrated debt",
    f"spreads.{MIXED}": "Government spreads, no country given",
    "currency": "Foreign currencies",
    "volatility": "Implied volatility",
    "reserves": "Non-life reserves",
    "life provisions": "Life provisions",
    "inflation": "Inflation of claims and expenses",
    "longevity": "Fall in death rates",
    "mortality": "Rise in death rates",
    "mass lapse": "Policies that lapse at once",
    "loss ratio": "Next year's loss ratio",
    "loss": "Other losses",
}


def in_words(factor: str) -> str:
    """A factor as `--shock` spells it. One that is not known here is a driver of the user's."""
    match factor.partition("."):
        case _ if factor in _WHOLE:
            return _WHOLE[factor]
        case "rates", ".", term:
            return f"The {term.removesuffix('y')}-year interest rate"
        case "spreads", ".", rating if rating in RATINGS:
            return f"Spreads of debt rated {rating}"
        case "spreads", ".", country:
            return f"Government spread of {country}"
        case "currency", ".", code:
            return f"Value of {code}"
    return f"Price of {factor}"

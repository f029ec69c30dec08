"""Credit quality steps and the countries whose governments count as free of credit risk."""

from collections.abc import Iterable
from enum import IntEnum


class Rating(IntEnum):
    """A credit quality step, named by its letter grade (Implementing Regulation 2016/1800)."""

    AAA = 0
    AA = 1
    A = 2
    BBB = 3
    BB = 4
    B = 5
    CCC = 6
    UNRATED = 7

    @property
    def key(self) -> str:
        """The name as assumptions and reports spell it."""
        return "unrated" if self is Rating.UNRATED else self.name


RATINGS: dict[str, Rating] = {rating.key: rating for rating in Rating}


def governing(ratings: Iterable[Rating]) -> Rating:
    """The worse of two agencies' ratings, and the second best of more (Art. 4(4))."""
    best = sorted(ratings)[:2]
    return max((rating for rating in best if rating is not Rating.UNRATED), default=Rating.UNRATED)


# ISO 3166 codes. EU stands for the Union's own institutions.
_EURO_AREA = "AT BE BG CY DE EE ES FI FR GR HR IE IT LT LU LV MT NL PT SI SK EU"
EEA_CURRENCIES: dict[str, str] = dict.fromkeys(_EURO_AREA.split(), "EUR") | {
    "CZ": "CZK",
    "DK": "DKK",
    "HU": "HUF",
    "IS": "ISK",
    "LI": "CHF",
    "NO": "NOK",
    "PL": "PLN",
    "RO": "RON",
    "SE": "SEK",
}

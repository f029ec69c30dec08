"""Credit quality steps."""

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
RATED = tuple(rating for rating in Rating if rating is not Rating.UNRATED)


def governing(ratings: Iterable[Rating]) -> Rating:
    """The worse of two agencies' ratings, and the second best of more (Art. 4(4))."""
    best = sorted(ratings)[:2]
    return max((rating for rating in best if rating is not Rating.UNRATED), default=Rating.UNRATED)

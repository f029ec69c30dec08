"""What the price of a debt says of its risk, where that is worse than what its rating says."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from solvency.assumptions.schema import CreditModel
from solvency.inputs.ratings import RATED, Rating
from solvency.instruments.bond import Bond
from solvency.valuation.positions import Holding

_ROUNDING = 1e-6  # of the way from one class to the next


class ImpliedRatings:
    """Spreads are set against the ratings' usual ones, after the scale of the type of debt."""

    def __init__(self, credit: CreditModel) -> None:
        self._credit, self._terms = credit, credit.ratings
        self._spreads = list(accumulate((self._terms[r.key].spread for r in RATED), max))
        self._widenings = list(accumulate((self._terms[r.key].widening for r in RATED), max))

    def spread(self, held: Holding) -> float | None:
        """As that of a corporate bond with the same risk. None where no price fixes it."""
        if not (held.is_priced and isinstance(held.instrument, Bond) and held.type.has_spread):
            return None
        scale = self._credit.types[held.type.key].spread_scale
        return held.instrument.spread / scale if scale else None

    def beyond_ratings(self, held: Holding) -> float:
        """The part of its spread that is wider than any rating's, and so pays for no risk drawn."""
        spread, terms = self.spread(held), self._terms[(held.rating or Rating.UNRATED).key]
        if spread is None or terms.widening_only:
            return 0.0
        scale = self._credit.types[held.type.key].spread_scale
        return scale * max(spread - self._spreads[-1], 0.0)

    def at(self, spread: float) -> Rating:
        """The worst rating whose usual spread is no wider."""
        return RATED[max(bisect_left(self._spreads, spread + 1e-12) - 1, 0)]

    def for_default(self, rating: Rating, spread: float | None) -> Rating:
        """One letter worse for every two by which the price is: a spread pays for more than
        defaults."""
        terms = self._terms[rating.key]
        if spread is None or terms.widening_only or spread <= terms.spread:
            return rating
        start = self.at(terms.spread) if rating is Rating.UNRATED else rating
        nearest = round(float(np.interp(spread, self._spreads, RATED)))
        lower = RATED[start + max(nearest - start, 0) // 2]
        is_worse = self._terms[lower.key].default_probability > terms.default_probability
        return lower if is_worse else rating

    def for_widening(self, rating: Rating, spread: float | None) -> list[tuple[Rating, float]]:
        """The one or two ratings with which it widens, and the share of each."""
        terms = self._terms[rating.key]
        if spread is None or terms.widening_only or spread <= terms.spread:
            return [(rating, 1.0)]
        wider = {w: r for r, w in zip(RATED[::-1], self._widenings[::-1], strict=True)}
        ladder = {w: wider[w] for w in wider if w > terms.widening} | {terms.widening: rating}
        size = float(np.interp(spread, self._spreads, self._widenings))
        return [(ladder[step], share) for step, share in between(sorted(ladder), size)]


def between(steps: Sequence[float], size: float) -> list[tuple[float, float]]:
    """The one or two of some rising steps, with shares, whose mean is nearest to a size."""
    above = bisect_left(steps, size)
    if above in (0, len(steps)):
        return [(steps[above and -1], 1.0)]
    low, high = steps[above - 1], steps[above]
    share = (size - low) / (high - low)
    if min(share, 1 - share) < _ROUNDING:
        return [(high if share > 0.5 else low, 1.0)]
    return [(low, 1 - share), (high, share)]

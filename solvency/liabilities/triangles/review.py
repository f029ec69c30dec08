"""A triangle's reserve, with what it assumes and the reasons to doubt it."""

import math
from collections.abc import Iterator

import numpy as np

from solvency.inputs.triangles import BORNHUETTER_FERGUSON, FITTED, Triangle
from solvency.liabilities.triangles.development import (
    NO_DATA,
    OBSERVED,
    SMOOTHED,
    NoEstimate,
)
from solvency.liabilities.triangles.estimate import ClaimsReserve, reserve_of
from solvency.notices import Notice, Notices, assumption, refusal, warning
from solvency.problems import counted, quoted

_OUTLYING = 3  # times the median
_LOSS_RATIOS = (0.02, 5.0)  # beyond which the premiums are likely in another unit
_FEWEST_YEARS = 5  # as Annex XVII asks
_STILL_DEVELOPING = 1.01  # over the last year of the triangle


def reviewed(triangle: Triangle) -> tuple[ClaimsReserve | None, Notices]:
    """None comes with a refusal."""
    try:
        reserve = reserve_of(triangle)
    except NoEstimate as error:
        return None, (refusal(triangle.place, f"{triangle.title} {error}"),)
    return reserve, tuple(
        notice
        for review in (_of_factors, _of_outliers, _of_method, _of_size)
        for notice in review(reserve)
    )


def _of_factors(reserve: ClaimsReserve) -> Iterator[Notice]:
    triangle, development = reserve.triangle, reserve.ladder.development

    def steps(source: str) -> str:
        found = (step for step, own in enumerate(development.sources[:-1]) if own == source)
        return quoted(map(triangle.development_name, found))

    if links := [(i, j) for i, j in np.argwhere(development.from_nil).tolist()]:
        yield warning(
            f"In {triangle.name}, claims grow from nil at {quoted(map(triangle.link_name, links))}"
            ". That growth counts in the factors, but has no ratio to count in the errors."
        )
    if names := steps(NO_DATA):
        yield warning(
            f"{triangle.title} has no claims to give a factor from development {names}, so 1 is "
            "taken."
        )
    if names := steps(SMOOTHED):
        yield assumption(
            f"In {triangle.name}, every ratio from development {names} is excluded, so that "
            "factor lies on an exponential curve through the others."
        )
    last_year = float(development.factors[:-1][-triangle.steps_a_year :].prod())
    if triangle.selection.tail == FITTED:
        yield assumption(
            f"The tail of {triangle.name}, {development.factors[-1]:.4f}, continues an "
            "exponential curve through its factors."
        )
    elif triangle.selection.tail == 1 and last_year > _STILL_DEVELOPING:
        yield warning(
            f"{triangle.title} has no tail, though claims still grow by {last_year - 1:.1%} in its "
            f'last year, so the reserve may be too low. Set a tail: a factor, or "{FITTED}".'
        )
    if set(development.sources[:-1]) - {OBSERVED, NO_DATA}:
        yield assumption(
            f"In {triangle.name}, a factor that is set or fitted keeps the variance of the ratios."
        )


def _of_outliers(reserve: ClaimsReserve) -> Iterator[Notice]:
    """A mistyped amount shows in its ratio, or in itself where it has none yet."""
    triangle, ladder = reserve.triangle, reserve.ladder
    ratios = ladder.development.ratios.copy()
    for link in triangle.selection.excluded:
        ratios[link] = np.nan
    links, usual = [], 1.0
    for step, column in enumerate(ratios.T):
        known = np.flatnonzero(column > 0)
        # Too few ratios have no usual size of their own, but it lies between 1 and the last.
        has_own = len(known) > 2
        usual = float(np.median(column[known])) if has_own else usual
        low, high = (usual if has_own else 1.0) / _OUTLYING, usual * _OUTLYING
        links += [(int(i), step) for i in known if not low <= column[i] <= high]
    if links:
        origin, step = max(links, key=lambda link: abs(np.log(ratios[link])))
        yield warning(
            f"In {triangle.name}, the ratio at {quoted(map(triangle.link_name, links))} is far "
            f"from the others: {triangle.link_name((origin, step))} is {ratios[origin, step]:.3g}. "
            "Check the amounts, or exclude the ratio."
        )
    first = ladder.amounts[ladder.reached > 0, 0]
    for index in np.flatnonzero(ladder.reached == 0):
        if ladder.latest[index] > _OUTLYING * np.nanmax(first, initial=0.0) > 0:
            yield warning(
                f"In {triangle.name}, the first amount of {triangle.origins[index]} is over "
                f"{_OUTLYING} times that of any other origin. Check it."
            )


def _of_method(reserve: ClaimsReserve) -> Iterator[Notice]:
    triangle, selection = reserve.triangle, reserve.triangle.selection
    if selection.method == BORNHUETTER_FERGUSON:
        assert reserve.prior
        yield assumption(f"The errors of {triangle.name} are those of the chain ladder.")
        premiums = math.fsum(filter(None, triangle.premiums or ()))
        implied = premiums and float(reserve.ladder.ultimates.sum()) / premiums
        if not _LOSS_RATIOS[0] < implied < _LOSS_RATIOS[1]:
            yield warning(
                f"The chain ladder puts the claims of {triangle.name} at {implied:,.0%} of its "
                "premiums, on which its reserve rests. Check their unit."
            )
        if selection.loss_ratio is None:
            yield assumption(
                f"With no loss ratio given, {triangle.name} takes {reserve.prior.loss_ratio:.1%} "
                "from its own claims and premiums (Cape Cod)."
            )
    else:
        if selection.loss_ratio is not None:
            yield warning(
                f"The loss ratio does not move the reserve of {triangle.name}, whose method is the "
                f"chain ladder. To use it, set the method to {BORNHUETTER_FERGUSON}."
            )
        ladder = reserve.ladder
        young = ladder.development.developed[ladder.reached] < 0.9
        if names := quoted(
            triangle.origins[i] for i in np.flatnonzero(young & (ladder.latest <= 0))
        ):
            yield warning(
                f"In {triangle.name}, origin {names} has a latest amount of nil or less, so the "
                f"chain ladder reserves nothing for it, or less. {BORNHUETTER_FERGUSON} would."
            )
    if reserve.paid is None:
        yield warning(
            f"{triangle.title} has no paid claims, so its reserve is only what comes on top of the "
            "case reserves (IBNR), and its run-off is that of reporting, not of payment."
        )


def _of_size(reserve: ClaimsReserve) -> Iterator[Notice]:
    triangle = reserve.triangle
    years = len(triangle.origins) * triangle.origin_months // 12
    if years < _FEWEST_YEARS:
        yield warning(
            f"{triangle.title} has {counted(years, 'whole year')} of origins. With under "
            f"{_FEWEST_YEARS}, its factors and errors say little."
        )
    if reserve.amount <= 0:
        yield warning(f"{triangle.title} gives a reserve of nil or less.")
    elif reserve.one_year_errors.total > reserve.amount:
        yield warning(
            f"The one-year error of {triangle.name} exceeds its reserve, so neither can be relied "
            "on. Look at the residuals for ratios to exclude."
        )

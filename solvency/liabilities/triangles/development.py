"""The chain ladder's factors and their variances (Mack, 1993), with a tail (Mack, 1999).

    f_j = Σ C(i,j+1) / S_j,    S_j = Σ C(i,j)
    s²_j = Σ (C(i,j+1) − f_j C(i,j))² / |C(i,j)| / (n_j − 1)

The sums run over the origins whose ratio is known and not excluded. An amount of nil has no ratio:
it counts in f, and not in s².
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solvency.arrays import Floats, Mask
from solvency.inputs.triangles import FITTED, Selection

OBSERVED, SET, SMOOTHED, NO_DATA = "observed", "set", "fitted", "no data"
_FEWEST_FOR_A_CURVE = 3
_LONGEST_TAIL = 50  # years


class NoEstimate(ValueError):
    """The triangle does not give a figure. The message has the cause and the remedy."""


class Development(NamedTuple):
    """Each array has an entry for every step from one development to the next, then the tail."""

    factors: Floats
    variances: Floats  # s²
    volumes: Floats  # S, so that s² / S is the variance of the factor
    sources: tuple[str, ...]
    observed: Floats  # the factors with nothing excluded or set; NaN where there is none
    ratios: Floats  # (origins, steps), with those that are set; NaN where there is none
    residuals: Floats  # likewise: (ratio − f) √C / s, of the ratios that count
    from_nil: Mask  # likewise: where an amount of nil becomes another
    fading: float  # what is left of a payment in the tail one step later

    @property
    def to_ultimate(self) -> Floats:
        """From each development."""
        return np.asarray(np.cumprod(self.factors[::-1])[::-1], np.float64)

    @property
    def factor_errors(self) -> Floats:
        return np.sqrt(self.variances / self.volumes)

    @property
    def developed(self) -> Floats:
        """The share of the ultimate that each development has reached."""
        shares = 1 / self.to_ultimate
        # Where every amount is nil and some then grow, nothing had developed.
        empty = (np.array(self.sources[:-1]) == NO_DATA) & self.from_nil.any(axis=0)
        shares[: np.flatnonzero(empty).max(initial=-1) + 1] = 0.0
        return shares


def development_of(amounts: Floats, selection: Selection, steps_a_year: int) -> Development:
    """`amounts` are cumulative, (origins, developments), with NaN where they are not known."""
    known = ~np.isnan(amounts[:, :-1] + amounts[:, 1:])
    before, after = np.where(known, amounts[:, :-1], 0.0), np.where(known, amounts[:, 1:], 0.0)
    observed = _quotients(after.sum(axis=0), before.sum(axis=0))
    for link, ratio in selection.ratios:
        after[link] = ratio * before[link]
    ratios = _quotients(after, before)
    for link in selection.excluded:
        before[link] = after[link] = 0.0
    counts, volumes = np.count_nonzero(before, axis=0), before.sum(axis=0)
    factors = _quotients(after.sum(axis=0), np.maximum(volumes, 0.0))
    residuals = _quotients(after - factors * before, np.sqrt(np.abs(before)))
    squares = _quotients(np.nansum(residuals**2, axis=0), np.maximum(counts - 1.0, 0.0))
    squares[np.isnan(factors)] = np.nan
    variances = _completed(squares.tolist())
    residuals = _quotients(residuals, np.sqrt(np.nan_to_num(squares)))

    sources = [NO_DATA if math.isnan(factor) else OBSERVED for factor in factors.tolist()]
    for step, factor in selection.factors:
        factors[step], sources[step] = factor, SET
    for step in {step for _, step in selection.excluded if sources[step] == NO_DATA}:
        sources[step] = SMOOTHED
    smoothed = [step for step, source in enumerate(sources) if source == SMOOTHED]
    curve = _decay(factors) if smoothed or selection.tail != 1 else None
    if smoothed:
        remedy = "Set the factor whose ratios are all excluded."
        factors[smoothed] = 1 + np.exp(np.polyval(_required(curve, remedy), smoothed))
    factors[np.isnan(factors)] = 1.0
    # A factor that rests on no ratio is taken to be as uncertain as if it rested on them all.
    whole = np.nansum(np.abs(amounts[:, :-1]) * known, axis=0)
    volumes = np.where(volumes > 0, volumes, np.where(whole > 0, whole, np.inf))

    tail = _tail(selection.tail, curve, len(factors), steps_a_year)
    of_tail = _tail_variance(tail, curve, variances, volumes)
    sources.append(SMOOTHED if selection.tail == FITTED else NO_DATA if tail == 1 else SET)
    return Development(
        factors=np.append(factors, tail),
        variances=np.append(variances, of_tail[0]),
        volumes=np.append(volumes, of_tail[1]),
        sources=tuple(sources),
        observed=np.append(observed, np.nan),
        ratios=ratios,
        residuals=residuals,
        from_nil=(before == 0) & (after != 0),
        fading=math.exp(curve[0]) if curve else 0.5 ** (1 / steps_a_year),
    )


def tail_shares(fading: float, steps_a_year: int) -> Floats:
    """The part of the tail that is paid in each further step, until under 0.1% is left."""
    count = min(math.ceil(math.log(0.001) / math.log(fading)), _LONGEST_TAIL * steps_a_year)
    shares = fading ** np.arange(count)
    return np.asarray(shares / shares.sum())


def _quotients(top: Floats, bottom: Floats) -> Floats:
    """NaN over nil."""
    return np.asarray(np.divide(top, bottom, out=np.full(top.shape, np.nan), where=bottom != 0))


def _completed(variances: Sequence[float]) -> Floats:
    """Mack's rule where a step has under two ratios: the least of a⁴/b², a² and b² before it."""
    first = next((each for each in variances if not math.isnan(each)), None)
    if first is None:
        raise NoEstimate(
            "has no development with two ratios that count, so its errors cannot be estimated. "
            "Give at least three origins with claims, or exclude fewer ratios."
        )
    found, last, earlier = [], first, first
    for variance in variances:
        if math.isnan(variance):
            found.append(earlier and min(last**2 / earlier, earlier, last))
        else:
            found.append(variance)
        last, earlier = found[-1], last
    return np.array(found)


Trend = tuple[float, float]  # the slope and the intercept of a logarithm over the steps


def _trend(values: Floats) -> Trend | None:
    """Through the values above nil."""
    steps = np.flatnonzero(np.nan_to_num(values) > 1e-12 * np.nan_to_num(values).max(initial=0.0))
    if len(steps) < _FEWEST_FOR_A_CURVE:
        return None
    slope, intercept = np.polyfit(steps, np.log(values[steps]), 1)
    return float(slope), float(intercept)


def _decay(factors: Floats) -> Trend | None:
    """ln(f − 1) as a falling line."""
    curve = _trend(factors - 1)
    return curve if curve and curve[0] < 0 else None


def _required(curve: Trend | None, remedy: str) -> Trend:
    if curve is None:
        raise NoEstimate(
            f"has no three factors above 1 that fall towards it, so no curve fits them. {remedy}"
        )
    return curve


def _tail(chosen: float | str, curve: Trend | None, first: int, steps_a_year: int) -> float:
    if not isinstance(chosen, str):
        return chosen
    remedy = "Give the tail as a factor, such as 1.05."
    steps = first + np.arange(_LONGEST_TAIL * steps_a_year)
    logarithm = float(np.log1p(np.exp(np.polyval(_required(curve, remedy), steps))).sum())
    if logarithm > math.log(10):
        raise NoEstimate(f"has factors that fall too slowly for a fitted tail. {remedy}")
    return math.exp(logarithm)


def _tail_variance(
    tail: float, curve: Trend | None, variances: Floats, volumes: Floats
) -> tuple[float, float]:
    """s² and S where a factor of the tail's size would stand on the curve, else the last step's."""
    if tail == 1:
        return 0.0, math.inf
    process, estimation = _trend(variances), _trend(variances / volumes)
    if not (curve and process and estimation):
        return float(variances[-1]), float(volumes[-1])
    step = min(max((math.log(abs(tail - 1)) - curve[1]) / curve[0], 0.0), 2.0 * len(volumes))
    variance, error = (math.exp(slope * step + start) for slope, start in (process, estimation))
    return variance, variance / error

"""The interest rate shocks (Art. 166-167)."""

from functools import partial

import numpy as np

from solvency.arrays import Floats
from solvency.law.rulebook import Rulebook
from solvency.market.curves.curve import Curve
from solvency.market.curves.smoothing import smoothed_tail

DIRECTIONS = ("down", "up")


def shocked_spots(curve: Curve, years: Floats, direction: str, rules: Rulebook) -> Floats:
    """A basic curve's annually compounded spot rates after the shock."""
    by_table = partial(_by_table, direction, rules)
    spots, rule = by_table(years, curve.spot(years)), curve.extrapolation
    if "interest" not in rules.revised or rule is None or not rule.is_smoothed:
        return spots
    # Beyond the first smoothing point the shocked liquid rates are extrapolated again.
    beyond = years > rule.last_liquid_point
    if beyond.any():
        long = years[beyond]
        ufr_change = rules["interest.ufr_shift"] * (1 if direction == "up" else -1)
        change = smoothed_tail(curve, rule, long, by_table, ufr_change)
        change -= smoothed_tail(curve, rule, long)
        spots[beyond] = np.expm1(-(curve.log_discount(long) + change) / long)
        if direction == "down":
            spots[beyond] = _floored(spots[beyond], curve.spot(long), long, rules)
    return spots


def curve_move(
    basic: Curve, curve: Curve, direction: str, rules: Rulebook, years: Floats
) -> Floats:
    """The change in a curve's log discount factors. A volatility adjustment is not shocked."""
    before, after = basic.spot(years), shocked_spots(basic, years, direction, rules)
    if "interest" not in rules.revised:  # it is added to annual rates; from 2027, to continuous
        gap = curve.spot(years) - before
        before, after = before + gap, after + gap
    return np.asarray(years * (np.log1p(before) - np.log1p(after)))[:, None]


def _by_table(direction: str, rules: Rulebook, years: Floats, rates: Floats) -> Floats:
    relative = np.interp(years, *rules.table(f"interest.{direction}.relative"))
    if "interest" not in rules.revised:
        if direction == "up":
            return rates + np.maximum(relative * np.abs(rates), rules["interest.minimum_rise"])
        return rates - relative * np.maximum(rates, 0.0)
    change = relative * rates + np.interp(years, *rules.table(f"interest.{direction}.absolute"))
    if direction == "up":
        return rates + np.maximum(change, rules["interest.minimum_rise"])
    return _floored(rates - change, rates, years, rules)


def _floored(shocked: Floats, rates: Floats, years: Floats, rules: Rulebook) -> Floats:
    """The floor limits a fall, but never turns it into a rise."""
    floor = np.interp(years, *rules.table("interest.floor"))
    return np.maximum(shocked, np.minimum(floor, rates))

"""European options by Black-Scholes."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from solvency.arrays import Floats
from solvency.inputs.rows import PositionRow
from solvency.inputs.types import Pricing
from solvency.market.curves.curve import Curve
from solvency.problems import Notes

_HIGHEST_VOLATILITY = 5.0
_GAP_DOUBTED = 0.10


def black_scholes(
    sign: float, spot: ArrayLike, strike_value: ArrayLike, deviation: float
) -> Floats:
    """sign × (S Φ(sign d₁) − K Φ(sign d₂)), with sign 1 for a call and −1 for a put.

    `strike_value` is K, the strike discounted to today, and `deviation` is σ√T.
    """
    spot, strike_value = np.asarray(spot, np.float64), np.asarray(strike_value, np.float64)
    if deviation <= 0:
        return np.asarray(np.maximum(sign * (spot - strike_value), 0.0))
    first = np.log(np.maximum(spot, 1e-300) / strike_value) / deviation + deviation / 2
    value: Floats = spot * ndtr(sign * first) - strike_value * ndtr(sign * (first - deviation))
    return sign * value


class Option(NamedTuple):
    """An option position with its blanks solved for. Amounts are for the whole position."""

    sign: float
    direction: float  # 1 where bought, -1 where written
    spot: float  # the underlying's value
    strike_value: float  # discounted to today
    maturity: float
    volatility: float
    value: float

    def worth(self, spot: ArrayLike, strike_value: ArrayLike, years: float) -> Floats:
        deviation = self.volatility * math.sqrt(years)
        return self.direction * black_scholes(self.sign, spot, strike_value, deviation)

    @property
    def model_value(self) -> float:
        return float(self.worth(self.spot, self.strike_value, self.maturity))


def option_of(position: PositionRow, curve: Curve, unit: float, notes: Notes) -> Option:
    """Solve for the quantity or the volatility, whichever is blank, from the value."""
    maturity, price = position.maturity, position.underlying_price
    assert isinstance(maturity, float | int)
    assert price is not None
    assert position.strike is not None
    strike_value = position.strike * float(curve.discount(maturity))
    sign = 1.0 if position.type.pricing is Pricing.CALL else -1.0
    volatility = position.volatility or 0.0
    if position.quantity is None:
        each = float(black_scholes(sign, price, strike_value, volatility * math.sqrt(maturity)))
        if each < 1e-6 * price or not position.value:
            notes.refuse(
                position.cell("quantity"),
                "is blank, and cannot follow from an option worth next to nothing. Fill it in.",
            )
        size = position.value / max(each, 1e-6 * price)
    else:
        size = position.quantity / unit
    option = Option(
        sign,
        math.copysign(1.0, size),
        abs(size) * price,
        abs(size) * strike_value or 1e-300,
        maturity,
        volatility,
        position.value,
    )
    if position.volatility is None:
        return option._replace(volatility=_implied_volatility(option, position, notes))
    _review_value(option, position, notes)
    return option


def _implied_volatility(option: Option, position: PositionRow, notes: Notes) -> float:
    def size(volatility: float) -> float:
        return abs(option._replace(volatility=volatility).model_value)

    low, high, target = 0.0, _HIGHEST_VOLATILITY, option.direction * option.value
    if not size(low) * (1 - 1e-9) <= target <= size(high) * (1 + 1e-9):
        notes.refuse(
            position.cell("value"),
            f"no volatility gives this option the value {option.value:,.6g}: it can be worth "
            f"{option.direction * size(low):,.6g} to {option.direction * size(high):,.6g}. The "
            "value is quantity × price / unit; check those and the strike.",
        )
    for _ in range(50):
        middle = (low + high) / 2
        low, high = (middle, high) if size(middle) < target else (low, middle)
    return high


def _review_value(option: Option, position: PositionRow, notes: Notes) -> None:
    model, given = option.model_value, option.value
    gap, larger = abs(model - given), max(abs(model), abs(given))
    if gap > 0.8 * larger and gap > 0.01 * option.spot:
        notes.refuse(
            position.cell("value"),
            f"the value is {given:,.6g}, but the option's terms give {model:,.6g} by "
            "Black-Scholes. The value is quantity × price / unit; check those and the strike, or "
            "leave the quantity blank.",
        )
    elif gap > _GAP_DOUBTED * larger:
        notes.warn(
            f'The value of "{position.item}" is {given:,.6g}, but its terms give {model:,.6g} by '
            "Black-Scholes. The year-end value follows the terms. Leave the volatility blank to "
            "have it implied."
        )

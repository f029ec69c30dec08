"""When payments fall due, for rows that give only a maturity or a duration."""

import numpy as np

from solvency.arrays import Floats, Indices
from solvency.market.curves.curve import Curve

# The stand-in run-off: present values that fall evenly to nothing over three times their mean
# term. Years are in multiples of that mean.
_RUN_OFF_STEPS = (np.arange(12) + 0.5) / 12
_RUN_OFF_SHARES = (1 - _RUN_OFF_STEPS) / (1 - _RUN_OFF_STEPS).sum()
_RUN_OFF_YEARS = _RUN_OFF_STEPS / (_RUN_OFF_SHARES @ _RUN_OFF_STEPS)


def coupon_dates(maturity: Floats, frequency: Floats) -> tuple[Indices, Floats, Indices]:
    """Whose each date is, its years, and how many periods it lies before maturity.

    A frequency of 0 gives the maturity alone.
    """
    sizes = np.maximum(np.ceil(maturity * frequency - 1e-9), 1).astype(np.intp)
    rows = np.repeat(np.arange(len(sizes)), sizes)
    back = np.arange(len(rows)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    return rows, maturity[rows] - back / np.maximum(frequency, 1)[rows], back


def run_off(durations: Floats, spreads: Floats, curve: Curve) -> tuple[Floats, Floats]:
    """Years and amounts, each of shape (rows, 12), worth 1 and with these modified durations."""
    duration, spread = durations[:, None], spreads[:, None]
    years = duration * _RUN_OFF_YEARS
    for _ in range(6):  # each step gains two digits or more
        yields = (1 + curve.spot(years)) * np.exp(spread)
        years = duration * _RUN_OFF_YEARS / ((_RUN_OFF_YEARS / yields) @ _RUN_OFF_SHARES)[:, None]
    return years, _RUN_OFF_SHARES * np.exp(spread * years - curve.log_discount(years))

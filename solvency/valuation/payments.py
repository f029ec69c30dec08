"""The dated payments behind bonds, provisions and fixed amounts, each with its present value."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from solvency.arrays import Floats, Indices, Mask, sums
from solvency.inputs.rows import PositionRow
from solvency.market.curves.curve import Curve
from solvency.problems import Notes, quoted

# The stand-in run-off: present values that fall evenly to nothing over three times their mean
# term. Years are in multiples of that mean.
_RUN_OFF_STEPS = (np.arange(12) + 0.5) / 12
_RUN_OFF_SHARES = (1 - _RUN_OFF_STEPS) / (1 - _RUN_OFF_STEPS).sum()
_RUN_OFF_YEARS = _RUN_OFF_STEPS / (_RUN_OFF_SHARES @ _RUN_OFF_STEPS)

_USUAL_SPREADS = (-0.015, 0.15)
_WIDE = 0.02  # above twice its rating's spread, a price tells of more risk than the rating does
_POSSIBLE_PRICES = (0.02, 2.0)  # over the risk-free price; beyond them, a unit has slipped
_SCALING_NOTED, _SCALING_DOUBTED = 0.001, 0.10


@dataclass(frozen=True, eq=False)
class Payments:
    """The payments of several positions on one curve, one entry a payment.

    Each position's present values add up to its value.
    """

    positions: Indices
    years: Floats
    present_values: Floats
    spreads: Floats  # one a position: the yield above the curve, continuously compounded

    def durations(self, curve: Curve) -> Floats:
        """Each position's modified duration, for a parallel move of annual yields."""
        yields = (1 + curve.spot(self.years)) * np.exp(self.spreads[self.positions])
        count = len(self.spreads)
        moment = sums(self.positions, self.present_values * self.years / yields, count)
        value = sums(self.positions, self.present_values, count)
        return np.divide(moment, value, out=np.zeros(count), where=value != 0)


def payments_of(
    positions: Sequence[PositionRow], spreads: Floats, curve: Curve, notes: Notes
) -> Payments:
    """Value the positions' payments. `spreads` serve where no nominal fixes the spread."""
    listed, bonds, patterns = [], [], []
    for index, position in enumerate(positions):
        if position.cash_flows is not None:
            listed.append(index)
        elif position.maturity is not None:
            bonds.append(index)
        else:
            patterns.append(index)
    parts = [
        _listed(positions, listed),
        _bonds(positions, bonds),
        _run_offs(positions, patterns, spreads, curve),
    ]
    owners, years, amounts = (np.concatenate(column) for column in zip(*parts, strict=True))
    values = np.array([position.value for position in positions])
    riskless = amounts * curve.discount(years)

    priced = np.array([bool(position.nominal and position.value) for position in positions])
    priced[patterns] = False
    spreads = _with_solved(positions, priced, spreads, owners, years, riskless, notes)
    present = riskless * np.exp(-spreads[owners] * years)

    worth = sums(owners, present, len(positions))
    scales = np.divide(values, worth, out=np.zeros(len(positions)), where=worth != 0)
    gross = sums(owners, np.abs(present), len(positions))
    _review_scaling(positions, listed, scales, worth, gross, notes)
    # What scaling has not taken up is an amount due at once.
    rest = values - scales * worth
    held = np.flatnonzero(np.abs(rest) > 1e-12 * np.abs(values))
    payments = Payments(
        np.concatenate([owners, held]),
        np.concatenate([years, np.zeros(len(held))]),
        np.concatenate([present * scales[owners], rest[held]]),
        spreads,
    )
    _review_durations(positions, [*listed, *bonds], payments, curve, notes)
    return payments


_Schedule = tuple[Indices, Floats, Floats]  # whose, when, how much


def _listed(positions: Sequence[PositionRow], chosen: list[int]) -> _Schedule:
    flows = [flows for index in chosen if (flows := positions[index].cash_flows) is not None]
    return (
        np.repeat(np.array(chosen, np.intp), [len(flow.years) for flow in flows]),
        np.array([year for flow in flows for year in flow.years], np.float64),
        np.array([amount for flow in flows for amount in flow.amounts], np.float64),
    )


def _bonds(positions: Sequence[PositionRow], chosen: list[int]) -> _Schedule:
    """Coupons counted back from maturity, and the nominal. Values include accrued interest."""
    bonds = [positions[index] for index in chosen]
    maturity = np.array([bond.maturity for bond in bonds], np.float64)
    frequency = np.array([bond.frequency or 1 for bond in bonds], np.float64)
    coupon = np.array([bond.coupon or 0.0 for bond in bonds], np.float64) / frequency
    nominal = np.array([bond.nominal or 1.0 for bond in bonds], np.float64)
    counts = np.where(coupon != 0, np.maximum(np.ceil(maturity * frequency - 1e-9), 1), 1)
    sizes = counts.astype(np.intp)
    bond = np.repeat(np.arange(len(bonds)), sizes)
    back = np.arange(len(bond)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    years = maturity[bond] - back / frequency[bond]
    return np.array(chosen, np.intp)[bond], years, nominal[bond] * (coupon[bond] + (back == 0))


def _run_offs(
    positions: Sequence[PositionRow], chosen: list[int], spreads: Floats, curve: Curve
) -> _Schedule:
    """A pattern with the given modified duration; with none, it is all due at once."""
    duration = np.array([positions[index].duration or 0.0 for index in chosen])[:, None]
    spread = spreads[chosen][:, None]
    years = duration * _RUN_OFF_YEARS
    for _ in range(6):  # each step gains two digits or more
        yields = (1 + curve.spot(years)) * np.exp(spread)
        years = duration * _RUN_OFF_YEARS / ((_RUN_OFF_YEARS / yields) @ _RUN_OFF_SHARES)[:, None]
    amounts = _RUN_OFF_SHARES * np.exp(spread * years - curve.log_discount(years))
    return np.repeat(np.array(chosen, np.intp), len(_RUN_OFF_YEARS)), years.ravel(), amounts.ravel()


def _with_solved(
    positions: Sequence[PositionRow],
    priced: Mask,
    spreads: Floats,
    owners: Indices,
    years: Floats,
    riskless: Floats,
    notes: Notes,
) -> Floats:
    """Solve for the spread at which each position with a nominal is worth its value."""
    count = len(positions)
    values = np.array([position.value for position in positions])
    worth = sums(owners, riskless, count)
    prices = np.divide(values, worth, out=np.ones(count), where=priced & (worth != 0))
    impossible = (prices < _POSSIBLE_PRICES[0]) | (prices > _POSSIBLE_PRICES[1])
    for index in np.flatnonzero(impossible).tolist():
        notes.refuse(
            positions[index].cell("nominal"),
            f"the payments are worth {worth[index]:,.6g} without credit risk, but the value is "
            f"{values[index]:,.6g}. Give the nominal in the same currency and unit as the value.",
        )
    # A payment within days says nothing of a yearly spread.
    solving = priced & ~impossible & (sums(owners, years > 0.02, count) > 0)
    chosen = solving[owners]
    owners, years, riskless = owners[chosen], years[chosen], riskless[chosen]
    solved = np.where(solving, 0.0, spreads)
    for _ in range(50):  # Newton's method on the log price, which is convex in the spread
        present = riskless * np.exp(-solved[owners] * years)
        worth = sums(owners, present, count)[solving]
        moment = sums(owners, present * years, count)[solving]
        step = np.log(np.abs(worth / values[solving])) * worth / moment
        solved[solving] += step
        if np.abs(step).max(initial=0.0) < 1e-13:
            break
    unusual = (solved < _USUAL_SPREADS[0]) | (
        solved > np.minimum(2 * spreads + _WIDE, _USUAL_SPREADS[1])
    )
    if odd := np.flatnonzero(solving & unusual & (np.abs(prices - 1) > 0.01)).tolist():
        notes.warn(
            f"The value and nominal of {quoted(positions[index].item for index in odd)} imply an "
            f"unusual spread, such as {solved[odd[0]] * 1e4:,.0f} bp. It is taken to be earned, at "
            "no more risk than the rating's, so a wide one lowers the simulated SCR. Check the "
            "coupon, maturity and rating, or leave the nominal blank to earn the rating's spread."
        )
    return solved


def is_kept_as_given(scale: float, worth: float, gross: float) -> bool:
    """Whether income and outgo nearly cancel, so that scaling a small gap would multiply both."""
    return abs(scale - 1) > _SCALING_DOUBTED and abs(worth) <= 0.5 * gross


def _review_scaling(
    positions: Sequence[PositionRow],
    listed: list[int],
    scales: Floats,
    worth: Floats,
    gross: Floats,
    notes: Notes,
) -> None:
    """Say how far listed cash flows were scaled, and undo it where it would distort them."""
    slight = []
    for index in listed:
        position, change = positions[index], abs(scales[index] - 1)
        gap = (
            f'The cash flows of "{position.item}" are worth {worth[index]:,.6g} on the curve, '
            f"but its value is {position.value:,.6g}."
        )
        if is_kept_as_given(scales[index], worth[index], gross[index]):
            scales[index] = 1.0
            if abs(position.value - worth[index]) > _SCALING_NOTED * gross[index]:
                notes.warn(f"{gap} They are kept as given, and the gap is held as a fixed amount.")
        elif change > _SCALING_DOUBTED:
            notes.warn(f"{gap} They were multiplied by {scales[index]:.4g}.")
        elif change > _SCALING_NOTED:
            slight.append(index)
    if slight:
        notes.assume(
            f"The cash flows of {quoted(positions[index].item for index in slight)} are scaled, "
            f"by up to {np.abs(scales[slight] - 1).max():.1%}, to be worth the value given."
        )


def _review_durations(
    positions: Sequence[PositionRow],
    dated: list[int],
    payments: Payments,
    curve: Curve,
    notes: Notes,
) -> None:
    stated = {index: given for index in dated if (given := positions[index].duration) is not None}
    if not stated:
        return
    found = payments.durations(curve)
    odd = [i for i, given in stated.items() if abs(found[i] - given) > max(0.5, 0.15 * given)]
    if odd:
        notes.warn(
            f"The duration given for {quoted(positions[index].item for index in odd)} does not "
            f"fit the payments, such as {stated[odd[0]]:.3g} against {found[odd[0]]:.3g}. The "
            "payments set the interest rate risk. Check the coupon, or leave the maturity blank "
            "for a floating rate."
        )

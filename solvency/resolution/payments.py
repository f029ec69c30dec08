"""The dated payments behind bonds, provisions and fixed amounts, fitted to each row's value."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from solvency.arrays import Floats, Indices, Mask, sums
from solvency.inputs.rows import PositionRow
from solvency.instruments.legs import Payments
from solvency.market.curves.curve import Curve
from solvency.notices import Notice, Notices, assumption, refusal, warning
from solvency.problems import quoted
from solvency.resolution.schedules import coupon_dates, run_off
from solvency.valuation.ledger import Schedule

_USUAL_SPREADS = (-0.015, 0.15)
_WIDE = 0.02  # above twice its rating's spread, a price tells of more risk than the rating does
_POSSIBLE_PRICES = (0.02, 2.0)  # over the risk-free price; beyond them, a unit has slipped
_SCALING_NOTED, _SCALING_DOUBTED = 0.001, 0.10


_FLOATING_FREQUENCY = 4


class Fitted(NamedTuple):
    payments: Payments  # at the spread, they are worth the row's value
    spread: float  # the yield above the curve, continuously compounded
    scale: float  # by which the amounts given were multiplied


def is_priced(row: PositionRow) -> bool:
    """Whether its value and its payments fix its spread."""
    return bool(row.nominal and row.value) and (row.cash_flows, row.maturity) != (None, None)


def fitted_payments(
    positions: Sequence[PositionRow], spreads: Floats, curve: Curve
) -> tuple[list[Fitted], Notices]:
    """`spreads` serve where no nominal fixes the spread."""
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
        _bonds(positions, bonds, spreads, curve),
        _run_offs(positions, patterns, spreads, curve),
    ]
    owners, years, amounts = (np.concatenate(column) for column in zip(*parts, strict=True))
    values = np.array([position.value for position in positions])
    given = Payments(years, amounts)
    priced = np.array([is_priced(position) for position in positions], bool)
    spreads, notices = _with_solved(
        positions, priced, spreads, owners, years, given.present_values(curve)
    )
    present, count = given.present_values(curve, spreads[owners]), len(positions)
    worth, gross = sums(owners, present, count), sums(owners, np.abs(present), count)
    scales = np.divide(values, worth, out=np.zeros(count), where=worth != 0)
    # Where income and outgo nearly cancel, scaling away a small gap would multiply both.
    kept = (np.abs(scales - 1) > _SCALING_DOUBTED) & (np.abs(worth) <= 0.5 * gross)
    notices += _review_scaling(positions, listed, scales, kept, worth, gross)
    scales[kept] = 1.0
    schedule = Schedule(owners, years, present * scales[owners], spreads)
    notices += _review_durations(positions, [*listed, *bonds], schedule, curve)
    order, ends = np.argsort(owners, kind="stable"), np.cumsum(np.bincount(owners, None, count))
    years, amounts = years[order], (amounts * scales[owners])[order]
    fitted = [
        Fitted(Payments(years[start:end], amounts[start:end]), spread, scale)
        for (start, end), spread, scale in zip(
            pairwise([0, *ends.tolist()]), spreads.tolist(), scales.tolist(), strict=True
        )
    ]
    rest = values - scales * worth  # what scaling has not taken up
    for index in np.flatnonzero(kept).tolist():
        fitted[index] = fitted[index]._replace(
            payments=fitted[index].payments.with_first(rest[index])
        )
    return fitted, tuple(notices)


_Schedule = tuple[Indices, Floats, Floats]  # whose, when, how much


def _listed(positions: Sequence[PositionRow], chosen: list[int]) -> _Schedule:
    flows = [flows for index in chosen if (flows := positions[index].cash_flows) is not None]
    return (
        np.repeat(np.array(chosen, np.intp), [len(flow.years) for flow in flows]),
        np.array([year for flow in flows for year in flow.years], np.float64),
        np.array([amount for flow in flows for amount in flow.amounts], np.float64),
    )


def _bonds(
    positions: Sequence[PositionRow], chosen: list[int], spreads: Floats, curve: Curve
) -> _Schedule:
    """Coupons counted back from maturity, and the nominal. Values include accrued interest."""
    bonds = [positions[index] for index in chosen]
    floats = np.array([bond.next_fixing is not None for bond in bonds], bool)
    maturity = np.array([bond.maturity for bond in bonds], np.float64)
    stated = np.array([bond.frequency or 0 for bond in bonds], np.float64)
    frequency = np.where(stated > 0, stated, np.where(floats, _FLOATING_FREQUENCY, 1))
    coupon = np.array([bond.coupon or 0.0 for bond in bonds], np.float64)
    nominal = np.array([bond.nominal or 1.0 for bond in bonds], np.float64)
    bond, years, back = coupon_dates(maturity, frequency * ((coupon != 0) | floats))
    interest = (coupon / frequency)[bond]
    if floats.any():  # later coupons differ from today's as the forward rates do (Art. 176(2))
        period, start = 1 / frequency[bond], np.maximum(years - 1 / frequency[bond], 0.0)
        forward = np.expm1(curve.log_discount(start) - curve.log_discount(start + period))
        is_blank = np.array([each.coupon is None for each in bonds])[bond]
        today = np.expm1(-curve.log_discount(period))
        margin = np.where(is_blank, spreads[chosen][bond] * period, interest - today)
        interest = np.where(floats[bond], forward + margin, interest)
    return np.array(chosen, np.intp)[bond], years, nominal[bond] * (interest + (back == 0))


def _run_offs(
    positions: Sequence[PositionRow], chosen: list[int], spreads: Floats, curve: Curve
) -> _Schedule:
    durations = np.array([positions[index].duration or 0.0 for index in chosen])
    years, amounts = run_off(durations, spreads[chosen], curve)
    return np.repeat(np.array(chosen, np.intp), years.shape[1]), years.ravel(), amounts.ravel()


def _with_solved(
    positions: Sequence[PositionRow],
    priced: Mask,
    spreads: Floats,
    owners: Indices,
    years: Floats,
    riskless: Floats,
) -> tuple[Floats, list[Notice]]:
    """Solve for the spread at which each position with a nominal is worth its value."""
    count = len(positions)
    values = np.array([position.value for position in positions])
    worth = sums(owners, riskless, count)
    prices = np.divide(values, worth, out=np.ones(count), where=priced & (worth != 0))
    impossible = (prices < _POSSIBLE_PRICES[0]) | (prices > _POSSIBLE_PRICES[1])
    notices = [
        refusal(
            positions[index].cell("nominal"),
            f"the payments are worth {worth[index]:,.6g} without credit risk, but the value is "
            f"{values[index]:,.6g}. Give the nominal in the same currency and unit as the value.",
        )
        for index in np.flatnonzero(impossible).tolist()
    ]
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
        text = (
            f"The value and nominal of {quoted(positions[index].item for index in odd)} imply an "
            f"unusual spread, such as {solved[odd[0]] * 1e4:,.0f} bp. By default a wide one is "
            "earned up to the usual spread of CCC. It brings the spread risk of a worse rating, "
            "but only part of its default risk. Check the coupon, maturity and rating, or leave "
            "the nominal blank to earn the rating's spread."
        )
        notices.append(warning(text))
    return solved, notices


def _review_scaling(
    positions: Sequence[PositionRow],
    listed: list[int],
    scales: Floats,
    kept: Mask,
    worth: Floats,
    gross: Floats,
) -> Iterator[Notice]:
    """How far listed cash flows were scaled, unless they are `kept` as given."""
    slight = []
    for index in listed:
        position, change = positions[index], abs(scales[index] - 1)
        gap = (
            f'The cash flows of "{position.item}" are worth {worth[index]:,.6g} on the curve, '
            f"but its value is {position.value:,.6g}."
        )
        if kept[index]:
            if abs(position.value - worth[index]) > _SCALING_NOTED * gross[index]:
                yield warning(
                    f"{gap} They are kept as given, and the gap is held as a fixed amount."
                )
        elif change > _SCALING_DOUBTED:
            yield warning(f"{gap} They were multiplied by {scales[index]:.4g}.")
        elif change > _SCALING_NOTED:
            slight.append(index)
    if slight:
        yield assumption(
            f"The cash flows of {quoted(positions[index].item for index in slight)} are scaled, "
            f"by up to {np.abs(scales[slight] - 1).max():.1%}, to be worth the value given."
        )


def _review_durations(
    positions: Sequence[PositionRow], dated: list[int], schedule: Schedule, curve: Curve
) -> Iterator[Notice]:
    fixed = (index for index in dated if positions[index].next_fixing is None)
    stated = {index: given for index in fixed if (given := positions[index].duration) is not None}
    if not stated:
        return
    found = schedule.durations(curve)
    odd = [i for i, given in stated.items() if abs(found[i] - given) > max(0.5, 0.15 * given)]
    if odd:
        yield warning(
            f"The duration given for {quoted(positions[index].item for index in odd)} does not "
            f"fit the payments, such as {stated[odd[0]]:.3g} against {found[odd[0]]:.3g}. The "
            "payments set the interest rate risk, and the duration the formula's spread charge. "
            "Check the coupon, or give the next fixing of a floating rate."
        )

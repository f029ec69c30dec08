"""Derivatives from their rows, with blank terms solved for and the value checked against them."""

import math
from dataclasses import replace

import numpy as np

from solvency.inputs.rows import PositionRow
from solvency.inputs.types import Pricing
from solvency.instruments.forward import CurrencyForward, EquityFuture
from solvency.instruments.legs import Payments
from solvency.instruments.option import Option
from solvency.instruments.swap import Swap
from solvency.market.market import Market
from solvency.notices import Notices, assumption, refusal, warning
from solvency.resolution.schedules import coupon_dates, run_off

_HIGHEST_VOLATILITY = 5.0
_USUAL_VOLATILITIES = (0.05, 0.8)
_OPTION_GAP = 0.10  # of its value
_FLOATING_PERIOD = 0.5  # years, as in euro swaps
_SWAP_GAP = 0.003  # as a yearly rate: above the credit risk adjustment
_LARGEST_VALUE = 0.5  # of the nominal; beyond it, the nominal has likely been given as the value
_WIDEST_COUPON = 0.15


def option_of(row: PositionRow, market: Market, unit: float) -> tuple[Option, Notices]:
    """Solve for the value, the quantity or the volatility, whichever is blank."""
    assert row.underlying_price is not None
    assert row.strike is not None
    sign = 1.0 if row.type.pricing is Pricing.CALL else -1.0
    terms = str(row.driver), sign, 1.0, row.underlying_price, row.strike, row.volatility or 0.0
    code, maturity, is_rolled = _contract(row)
    one = Option(code, maturity, is_rolled, *terms)
    if row.quantity is None:
        each, least = one.model_value(market), 1e-6 * one.underlying
        text = "is blank, and cannot follow from an option worth next to nothing. Fill it in."
        notices = (refusal(row.cell("quantity"), text),) if each < least or not row.value else ()
        return one.scaled(row.value / max(each, least)), notices
    option = one.scaled(row.quantity / unit)
    if row.volatility is None:
        option, found = _with_implied_volatility(option, row, market)
    elif row.is_blank:
        return option, ()
    else:
        found = _review_option(option, row, market)
    return replace(option, gap=row.value - option.model_value(market)), found


def _with_implied_volatility(
    option: Option, row: PositionRow, market: Market
) -> tuple[Option, Notices]:
    def value(volatility: float) -> float:
        return replace(option, volatility=volatility).model_value(market)

    low, high = 0.0, _HIGHEST_VOLATILITY
    target = math.copysign(1.0, option.quantity) * row.value
    if not abs(value(low)) * (1 - 1e-9) <= target <= abs(value(high)) * (1 + 1e-9):
        text = (
            f"no volatility gives this option the value {row.value:,.6g}: it can be worth "
            f"{value(low):,.6g} to {value(high):,.6g}. The value is quantity × price / unit; "
            "check those and the strike."
        )
        return option, (refusal(row.cell("value"), text),)
    for _ in range(50):  # by halving, as the value can be flat in the volatility
        middle = (low + high) / 2
        low, high = (middle, high) if abs(value(middle)) < target else (low, middle)
    text = (
        f'The value of "{row.item}" implies a volatility of {high:.1%}, which is unusual. Check '
        "the value and its unit, or give the volatility."
    )
    is_usual = _USUAL_VOLATILITIES[0] <= high <= _USUAL_VOLATILITIES[1]
    return replace(option, volatility=high), () if is_usual else (warning(text),)


def _review_option(option: Option, row: PositionRow, market: Market) -> Notices:
    model, given = option.model_value(market), row.value
    gap, larger = abs(model - given), max(abs(model), abs(given))
    if gap > 0.8 * larger and gap > 0.01 * abs(option.quantity) * option.underlying:
        text = (
            f"the value is {given:,.6g}, but the option's terms give {model:,.6g} by "
            "Black-Scholes. The value is quantity × price / unit; check those and the strike, or "
            "leave the quantity blank."
        )
        return (refusal(row.cell("value"), text),)
    text = (
        f'The value of "{row.item}" is {given:,.6g}, but its terms give {model:,.6g} by '
        "Black-Scholes. The year-end value follows the terms. Leave the volatility blank to "
        "have it implied."
    )
    return (warning(text),) if gap > _OPTION_GAP * larger else ()


def swap_of(row: PositionRow, market: Market, _unit: float) -> tuple[Swap, Notices]:
    """A blank coupon follows from the value. With no maturity, it runs off over a duration."""
    assert isinstance(row.next_fixing, float | int | None)
    curve = market.basic(str(row.currency))
    nominal, fixing = row.nominal or 0.0, row.next_fixing or 0.0
    frequency = row.frequency or 1
    period = min(_FLOATING_PERIOD, 1 / frequency)
    elapsed = fixing and (period if fixing <= period else max(fixing, 1.0)) - fixing
    floating = Payments.of(fixing, -nominal / curve.discount([fixing, elapsed]).prod())
    if row.maturity is None:
        years, amounts = run_off(np.array([row.duration]), np.zeros(1), curve)
        fixed = Payments(years[0], nominal * amounts[0])
        return Swap(str(row.currency), float(years.max()), False, fixed, floating, 0.0), ()
    currency, maturity, is_rolled = _contract(row)
    _, years, back = coupon_dates(np.array([maturity]), np.array([frequency]))
    # Interest has accrued on both legs or, where the floating one resets today, on neither.
    periods = np.minimum(1 / frequency, np.inf if fixing else years)
    annuity = nominal * float((curve.discount(years) * periods).sum())
    without_coupons = nominal * float(curve.discount(maturity)) + floating.value(curve)
    implied = (row.value - without_coupons) / annuity if annuity else 0.0
    coupon = implied if row.coupon is None else row.coupon
    fixed = Payments(years, nominal * (coupon * periods + (back == 0)))
    gap = 0.0 if row.is_blank else (implied - coupon) * annuity
    notices = _review_size(row) or _review_swap(row, implied, row.value - gap)
    return Swap(currency, maturity, is_rolled, fixed, floating, gap), notices


def _review_swap(row: PositionRow, implied: float, model: float) -> Notices:
    if row.coupon is None:
        say = warning if abs(implied) > _WIDEST_COUPON else assumption
        text = f"the rate at which it is worth {row.value:,.6g}, {implied:.2%}"
        return (say(f'With no coupon given, "{row.item}" has {text}.'),)
    gap, size = abs(row.value - model), abs(row.nominal or 0.0)
    is_near = abs(implied - row.coupon) <= _SWAP_GAP or gap <= max(abs(row.coupon), 0.01) * size
    is_mirrored = abs(row.value + model) < gap / 10 and gap > 1e-3 * size
    if row.is_blank or (is_near and not is_mirrored):
        return ()
    text = (
        f'The value of "{row.item}" is {row.value:,.6g}, but its terms give {model:,.6g} on the '
        "curve. Its risk follows the terms, and the gap is held as a fixed amount. Check the "
        "coupon, and that the nominal is positive only if you receive it."
    )
    return (warning(text),)


def forward_of(row: PositionRow, market: Market, _unit: float) -> tuple[CurrencyForward, Notices]:
    """The nominal is today's value of the currency bought. The value then sets what is paid."""
    (code, maturity, is_rolled), home = _contract(row), market.currency
    nominal, notices = row.nominal or 0.0, _review_size(row)
    foreign, own = (float(market.basic(each).discount(maturity)) for each in (code, home))
    if code == home:
        text = f"currency is {home}, the reporting currency. Give the other one of the contract."
        notices += (refusal(row.cell("currency"), text),)
    elif maturity > 1:
        text = (
            f'The nominal of "{row.item}" is taken as today\'s value of the {code} in it. If it is '
            f"the contract's amount at the spot rate, multiply it by {foreign:.3f}."
        )
        notices += (assumption(text),)
    bought, paid = nominal / foreign, (nominal - row.value) / own
    return CurrencyForward(code, maturity, is_rolled, bought, paid), notices


def future_of(row: PositionRow, _market: Market, _unit: float) -> tuple[EquityFuture, Notices]:
    nominal = row.nominal or 0.0
    future = EquityFuture(*_contract(row), str(row.driver), nominal, nominal - row.value)
    return future, _review_size(row)


def _contract(row: PositionRow) -> tuple[str, float, bool]:
    assert isinstance(row.maturity, float | int)
    return str(row.currency), row.maturity, row.is_rolled


def _review_size(row: PositionRow) -> Notices:
    if abs(row.value) <= _LARGEST_VALUE * abs(row.nominal or 0.0):
        return ()
    text = (
        f'The value of "{row.item}" is {row.value:,.6g}, against a nominal of {row.nominal:,.6g}. '
        "A derivative's value is only its gain or loss so far. Check both, and their units."
    )
    return (warning(text),)

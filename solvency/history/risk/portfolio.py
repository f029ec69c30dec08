"""From the holdings and the history to a market, and to a book on any days of it."""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from solvency.arrays import Floats
from solvency.history.risk.holdings import HoldingType, StatedHolding
from solvency.history.risk.market_history import SEED_DAYS, TRADING_DAYS, MarketHistory, windows
from solvency.history.risk.sharpe import best_weights
from solvency.history.risk.trading_book import BondLeg, DepositLeg, OptionLeg, ShareLeg, TradingBook
from solvency.history.series import DAYS_A_YEAR, History, Series, SeriesKind, aligned, one_named
from solvency.notices import Notice, Notices, assumption, refusal, refusals, warning
from solvency.problems import InputError, Problem, counted, quoted

DEFAULT_VALUE = 100.0
_WORTHLESS = 1e-8  # an option's price over its underlying's
_LONGEST_GAP = 15  # days between trading days, or 3 steps of a slower history


@dataclass(frozen=True)
class StatedPortfolio:
    holdings: Sequence[StatedHolding]  # each names a series in full
    value: float | None = None  # the net value that the holdings are scaled to each day
    risk_free: Series | float | None = None
    is_sharpe: bool = False  # re-weighted each day to the highest Sharpe ratio
    is_as_held: bool = False  # measured on the history of its own value

    def series(self, history: History) -> list[Series]:
        wanted = {holding.series for holding in self.holdings}
        return [each for each in history.series if each.name in wanted]

    def review(self) -> Iterator[Notice]:
        """Refuse holdings that cannot be measured together."""
        sized = [each for each in self.holdings if each.quantity or each.value]
        if not any(each.series for each in (self.holdings if self.is_sharpe else sized)):
            yield refusal("", "The portfolio holds nothing that the market moves. Add a position.")
        if len({each.series for each in self.holdings} - {None}) > 1:
            yield assumption("All series are in one currency, or hedged into it.")
        if not self.is_sharpe:
            return
        for each in self.holdings:
            if each.asset not in (HoldingType.SHARE, HoldingType.BOND):
                yield refusal(
                    each.place, "--weights sharpe takes shares and bonds only. Remove it."
                )
        yield assumption(
            "Each day the whole value goes into the long-only mix of highest Sharpe ratio, at no "
            "cost, whatever sizes the positions were given."
        )


def linked(
    holdings: Sequence[StatedHolding], series: Sequence[Series]
) -> tuple[list[StatedHolding], Notices]:
    """The holdings with their series named in full, and a bond's blank maturity filled in."""
    found, notices = [], []
    for holding in holdings:
        try:
            own = holding if holding.asset is HoldingType.CASH else _link(holding, series)
        except ValueError as error:
            notices.append(refusal(holding.place, str(error)))
            continue
        found.append(own)
        if own.maturity != holding.maturity:
            notices.append(
                assumption(f'"{own.name}" is a zero-coupon bond of {own.maturity:g} years.')
            )
    return found, tuple(notices)


def _link(holding: StatedHolding, series: Sequence[Series]) -> StatedHolding:
    fitting = [each for each in series if each.is_rate == holding.asset.is_on_a_rate]
    if holding.series is None and len(fitting) != 1:
        raise ValueError(f"series is missing. Name one of {quoted((s.name for s in series), 8)}.")
    own = fitting[0] if holding.series is None else one_named(series, holding.series)
    if own not in fitting:
        raise ValueError(
            f'"{own.name}" was read as a {own.kind}, which does not value a {holding.asset}. Name '
            "another series, or say what this one is with --quoted."
        )
    if holding.asset is HoldingType.BOND and holding.maturity is None:
        if own.tenor is None:
            raise ValueError(
                f'"{own.name}" is a rate of no known maturity. Give it as a zero-coupon bond, with '
                "its maturity, in a positions file."
            )
        holding = replace(holding, maturity=own.tenor)
    return replace(holding, series=own.name)


def market_of(
    portfolio: StatedPortfolio, history: History
) -> tuple[StatedPortfolio, MarketHistory, Notices]:
    """The series in use on their common dates. Raises InputError."""
    series, notices = aligned(portfolio.series(history))
    if len(series[0]) <= SEED_DAYS:
        message = (
            f"The history has {counted(len(series[0]), 'date')} to use, and at least "
            f"{SEED_DAYS + 1} are needed. Give a longer history, or widen --from and --to."
        )
        raise InputError(history.source, [Problem("", message)])
    notices += (*_review_ends(portfolio.series(history)), *_review_adjusted(portfolio, series))
    if portfolio.is_as_held:
        if any(holding.value for holding in portfolio.holdings):
            bought = f"The holdings were bought on {series[0].dates[0]} and never rebalanced."
            notices += (assumption(bought),)
        try:
            portfolio, series = _as_held(portfolio, series)
        except ValueError as error:
            raise InputError(history.source, [Problem("--as-held", str(error))]) from None
    dates, rate = series[0].dates, portfolio.risk_free
    if isinstance(rate, Series):
        rates = np.append(np.nan, rate.values)[np.searchsorted(rate.dates, dates, "right")]
    else:
        rates = np.full(len(dates), rate or 0.0)
    return portfolio, MarketHistory(tuple(series), rates), notices


def _review_ends(series: Sequence[Series]) -> Iterator[Notice]:
    first, last = (pick(series, key=lambda each: each.dates[-1].item()) for pick in (min, max))
    if (last.dates[-1] - first.dates[-1]).astype(int) > max(_LONGEST_GAP, 2 * first.usual_step):
        yield warning(
            f'"{first.name}" ends on {first.dates[-1]}, so nothing later is used, though '
            f'"{last.name}" runs to {last.dates[-1]}. Extend it, or stop there with --to.'
        )


def _review_adjusted(portfolio: StatedPortfolio, series: Sequence[Series]) -> Iterator[Notice]:
    in_units = {each.series for each in portfolio.holdings if each.quantity or each.strike}
    if names := [each.name for each in series if each.has_dividends and each.name in in_units]:
        yield assumption(
            f"Quantities and strike prices on {quoted(names)} are set against the adjusted close, "
            "which is below the traded price on dates before a dividend. --column Close takes the "
            "traded one."
        )


def _as_held(
    portfolio: StatedPortfolio, series: Sequence[Series]
) -> tuple[StatedPortfolio, list[Series]]:
    """Raises ValueError with the cause and the remedy."""
    prices = {each.name: each.values for each in series}
    total = np.zeros(len(series[0]))
    for holding in portfolio.holdings:
        if holding.asset not in (HoldingType.SHARE, HoldingType.CASH) or portfolio.is_sharpe:
            raise ValueError("takes fixed holdings of shares and cash only. Leave it out.")
        price = prices.get(holding.series or "", np.ones(1))
        total += price * (holding.quantity or (holding.value or 0.0) / price[0])
    if total.min() <= 0:
        day = series[0].dates[(total <= 0).argmax()]
        raise ValueError(f"needs a value above zero, and on {day} it is not. Leave it out.")
    name = "Portfolio as held"
    whole = StatedHolding(name, HoldingType.SHARE, "--as-held", name, quantity=1.0)
    own = Series(name, series[0].source, "", series[0].dates, total, SeriesKind.PRICE)
    return replace(portfolio, holdings=[whole]), [own]


def review_dates(market: MarketHistory, days: range) -> Iterator[Notice]:
    """Say where a step of the history is not a trading day."""
    if market.per_year != TRADING_DAYS:
        yield assumption(
            f"The history has {market.per_year} dates a year. A day, as in the horizon and the "
            "window, is one step from date to date."
        )
    dates = market.dates[days.start : days.stop]
    gaps = np.diff(dates).astype(int)
    if gaps.max() > max(_LONGEST_GAP, 3 * DAYS_A_YEAR / market.per_year):
        at = int(gaps.argmax())
        yield warning(
            f"The history has no date between {dates[at]} and {dates[at + 1]}, and that move "
            "counts as one day's. Fill the gap, or leave it out with --from or --to."
        )


def book_of(
    portfolio: StatedPortfolio, market: MarketHistory, days: range, window: int, decay: float | None
) -> tuple[TradingBook, Notices]:
    """The portfolio at the close of each day, from nothing later."""
    legs = [_leg(holding, market, days, window) for holding in portfolio.holdings]
    book = TradingBook(days, legs, len(market.series))
    notices = tuple(_review_options(portfolio.holdings, legs))
    if portfolio.is_sharpe or book.has_options:
        notices += tuple(_review_risk_free(portfolio, market, days))
    if refusals(notices):
        return book, notices
    if portfolio.is_sharpe:
        expected = [holding.expected_return for holding in portfolio.holdings]
        weights, of_weights = best_weights(book, market, expected, window, decay)
        sizes = (portfolio.value or DEFAULT_VALUE) * weights[:, :, None]
        return book.resized(list(sizes)), notices + of_weights
    if portfolio.value is None:
        return book, notices
    values = book.values()
    net = values.sum(axis=0)
    if (is_short := net <= 1e-9 * np.abs(values).sum(axis=0)).any():
        day = market.dates[days[int(is_short.argmax())]]
        message = f"cannot scale a net value of zero or less, as on {day}. Omit it."
        return book, (*notices, refusal("--value", message))
    return book.resized([portfolio.value * (leg.size / net[:, None]) for leg in legs]), notices


def _review_risk_free(
    portfolio: StatedPortfolio, market: MarketHistory, days: range
) -> Iterator[Notice]:
    if portfolio.risk_free is None:
        yield assumption("The risk-free rate is 0%. Give a rate or a series with --risk-free.")
    elif isinstance(rate := portfolio.risk_free, Series):
        first, last = market.dates[days[0]], market.dates[days[-1]]
        if rate.dates[0] > first:
            yield refusal(
                "--risk-free", f"has no value by {first}. Give a longer series or a rate."
            )
        elif (last - rate.dates[-1]).astype(int) > 2 * DAYS_A_YEAR / 12:
            yield warning(
                f"The risk-free rate ends on {rate.dates[-1]}, and stays there afterwards."
            )


def _leg(holding: StatedHolding, market: MarketHistory, days: range, window: int) -> ShareLeg:
    ones = np.ones((len(days), 1))
    size = ones * (holding.quantity or holding.value or 0.0)
    if holding.asset is HoldingType.CASH:
        return ShareLeg(-1, size)
    index = [each.name for each in market.series].index(holding.series or "")
    level = market.levels[index, days.start : days.stop, None]
    if holding.asset is HoldingType.SHARE:
        return ShareLeg(index, size * level if holding.quantity else size)
    if holding.asset is HoldingType.DEPOSIT:
        return DepositLeg(index, size, level)
    years = _years_left(holding.maturity, market, days)
    if holding.asset is HoldingType.BOND:
        return BondLeg(
            index, size * (1 + level) ** -years if holding.quantity else size, level, years
        )
    if holding.volatility is None:
        daily = windows(market.series[index].moves(), days, window).std(axis=1, keepdims=True)
        volatility = daily * np.sqrt(market.per_year)
    else:
        volatility = ones * holding.volatility
    option = OptionLeg(
        index,
        size,
        1.0 if holding.asset is HoldingType.CALL else -1.0,
        level,
        ones * holding.strike if holding.strike else level * (holding.moneyness or 1.0),
        years,
        volatility,
        np.nan_to_num(market.risk_free[days.start : days.stop, None]),
    )
    if holding.value and not _is_worthless(option):
        return replace(option, size=size / option.price())
    return option


def _is_worthless(option: OptionLeg) -> bool:
    return bool((option.price() < _WORTHLESS * option.spot).any())


def _review_options(
    holdings: Sequence[StatedHolding], legs: Sequence[ShareLeg]
) -> Iterator[Notice]:
    for holding, leg in zip(holdings, legs, strict=True):
        if not isinstance(leg, OptionLeg):
            continue
        if holding.volatility is None:
            yield assumption(
                "An option with no volatility is priced at its underlying's over the window, which "
                "is usually below the market's."
            )
        yield assumption(
            "Options are European, and keep their volatility over the horizon: the risk that "
            "implied volatility moves is not measured."
        )
        if not 1 / 3 < (ratio := float((leg.strike / leg.spot)[-1, 0])) < 3:
            yield warning(
                f'The strike of "{holding.name}" is {ratio:.3g} times the last price. Check that '
                "both are in the same unit, and adjusted alike for splits."
            )
        if holding.value and _is_worthless(leg):
            yield refusal(
                holding.place, "is worth next to nothing. Give its quantity, not its value."
            )


def _years_left(
    maturity: float | datetime.date | None, market: MarketHistory, days: range
) -> Floats:
    if isinstance(maturity, datetime.date):
        dates = market.dates[days.start : days.stop, None]
        return np.asarray((np.datetime64(maturity) - dates).astype(int) / DAYS_A_YEAR)
    return np.full((len(days), 1), maturity)

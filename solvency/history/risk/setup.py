"""What every method forecasts from: a book on some days, and the window before each."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from solvency.arrays import Floats
from solvency.history.risk.market_history import MarketHistory, span, windows
from solvency.history.risk.models import ModelFitter
from solvency.history.risk.portfolio import StatedPortfolio, book_of
from solvency.history.risk.settings import RiskSettings
from solvency.history.risk.stated_parameters import StatedParameters, stated_in
from solvency.history.risk.trading_book import TradingBook
from solvency.notices import Notices, refusal

_CELLS = 2**16  # scenarios valued at once, which stay in the processor's cache


@dataclass(frozen=True, eq=False)
class RiskSetup:
    """`risk` has one day and `backtest` many. No method may read a move after its day."""

    market: MarketHistory
    book: TradingBook
    settings: RiskSettings
    window: int
    fitter: ModelFitter

    @property
    def years(self) -> float:
        """How far a method looks ahead."""
        return self.settings.steps / self.market.per_year

    @property
    def outcomes(self) -> int:
        """The overlapping periods in a window."""
        return self.window - self.settings.steps + 1

    def losses(self, book: TradingBook, moves: Floats) -> Floats:
        return book.losses(moves, self.years, self.settings.log)

    def span(self, moves: Floats) -> Floats:
        return span(moves, self.book.days, self.window, self.settings.steps)

    def parts(self) -> Iterator[TradingBook]:
        """The book a few days at a time."""
        size = max(_CELLS // self.window, 1)
        return (self.book.part(slice(at, at + size)) for at in range(0, len(self.book.days), size))

    def from_past(
        self, moves: Floats, sizes: Floats | None, estimate: Callable[[Floats], Floats]
    ) -> Floats:
        """An estimate for each day, on the last axis, from its book's losses under past moves.

        `sizes` multiply the moves, by series and day of the forecast.
        """
        found = []
        for book in self.parts():
            past = windows(moves, book.days, self.window, self.settings.steps)
            if sizes is not None:
                past = past * sizes[:, book.days.start : book.days.stop, None]
            found.append(estimate(self.losses(book, past)))
        return np.concatenate(found, axis=-1)

    def from_linear(self, log: bool, estimate: Callable[[TradingBook, Floats], Floats]) -> Floats:
        """As `from_past`, from the one-day losses that the book's exposures give."""
        returns, found = self.market.returns(log=log), []
        for book in self.parts():
            past = windows(returns, book.days, self.window)
            found.append(estimate(book, -np.einsum("kd,kdn->dn", book.exposures(self.years), past)))
        return np.concatenate(found, axis=-1)


def setup_of(
    portfolio: StatedPortfolio,
    market: MarketHistory,
    days: range,
    window: int,
    settings: RiskSettings,
    held: int,
) -> tuple[RiskSetup, Notices]:
    """Every position must last for the `held` steps."""
    book, of_book = book_of(portfolio, market, days, window, settings.decay)
    stated, of_stated = stated_in(settings.assumptions, market.series)
    terms, notices = dict(stated.terms), [*of_book, *of_stated]
    for holding, leg in zip(portfolio.holdings, book.legs, strict=True):
        # Its expiry may fall on the horizon's last day, however the two are counted.
        if leg.life() <= 0 or leg.life() < (held - 1) / market.per_year:
            message = (
                f'"{holding.name}" matures within the horizon, or before it starts. Shorten '
                "--horizon, end sooner with --to, or give a later maturity."
            )
            notices.append(refusal(holding.place, message))
        if holding.expected_return is not None and not holding.asset.is_on_a_rate:
            terms[leg.series] = terms.get(leg.series, {}) | {
                "expected_return": holding.expected_return
            }
    fitter = ModelFitter(market, StatedParameters(terms, stated.correlations), settings.decay)
    return RiskSetup(market, book, settings, window, fitter), tuple(notices)

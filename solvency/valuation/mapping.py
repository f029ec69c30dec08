"""Maps a portfolio onto priced units, once: payments onto a grid by curve and rating."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import TypeVar

import numpy as np

from solvency.arrays import Floats, Indices, sums
from solvency.inputs.types import RECOVERABLE, TYPES, Credit, Role
from solvency.market.states import SOVEREIGNS, CurveKey, Obligor, SpreadClass
from solvency.problems import Notes, quoted
from solvency.scenarios.drivers import Exposures, Risk
from solvency.valuation.book import NO_OBLIGOR, Block, Book
from solvency.valuation.holdings import Holding
from solvency.valuation.portfolio import Ledger, Portfolio, spread_class
from solvency.valuation.pricers import (
    IndexPricer,
    LossPricer,
    OptionPricer,
    PaymentPricer,
    Pricer,
    fixed_amount,
)
from solvency.valuation.underwriting import Stake

# Payment dates in years. A payment between two is split so as to keep its value and its term.
_GRID = np.concatenate([np.arange(1.0, 30), np.arange(30.0, 60, 2), np.arange(60.0, 166, 5)])
_FIRST_YEAR = np.array([0.0, 0.25, 0.5])
_MOST_CELLS = 4_000_000  # holdings × dates, up to which today's values need no grid

_Key = TypeVar("_Key", bound=Hashable)
_Item = TypeVar("_Item")


def map_to_year_end(portfolio: Portfolio, notes: Notes) -> Book:
    return _Mapper(portfolio, 1.0, notes).book()


def map_to_today(portfolio: Portfolio) -> Book:
    """For instantaneous shocks. Each payment keeps its own date, unless there are very many."""
    return _Mapper(portfolio, 0.0, Notes()).book()


def grouped(items: Iterable[_Item], key: Callable[[_Item], _Key]) -> dict[_Key, list[_Item]]:
    groups: dict[_Key, list[_Item]] = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return groups


def issuer_key(issuer: str | None) -> str:
    return " ".join((issuer or "").split()).casefold()


class _Mapper:
    def __init__(self, portfolio: Portfolio, horizon: float, notes: Notes) -> None:
        self._portfolio, self._market, self._horizon = portfolio, portfolio.market, horizon
        self._credit = portfolio.assumptions.credit
        self._names = self._large_issuers(notes)
        self._obligors: dict[Obligor, int] = {}
        self._spreads: dict[SpreadClass, None] = {}
        self._curves: dict[CurveKey, None] = {}

    def book(self) -> Book:
        portfolio, market = self._portfolio, self._market
        underwriter = portfolio.underwriter
        blocks = [
            block for key, ledger in portfolio.ledgers.items() for block in self._dated(key, ledger)
        ]
        blocks += [*self._fixed(), *self._indexed(), *self._options()]
        blocks += self._insurance(underwriter.stakes)
        home = market.company.currency
        exposures = Exposures(
            currency=home,
            accrual=market.accrual,
            curves={key: market.curve(key) for key in sorted(self._curves)},
            prices=self._price_risks(),
            bridges=tuple(
                sorted(
                    {
                        str(h.terms.driver)
                        for h, o in portfolio.options
                        if o.maturity < self._horizon
                    }
                )
            ),
            currencies=tuple(sorted({block.currency for block in blocks} - {home})),
            spreads=tuple(sorted(self._spreads)),
            obligors=tuple(self._obligors),
            insurance=tuple(sorted({stake.risk for stake in underwriter.stakes})),
        )
        opening = [
            0.0
            if row.type.role is Role.SUBORDINATED
            else row.value * (1 if row.type.is_asset else -1)
            for row in portfolio.sheet.positions
        ]
        opening += [0.0] * len(underwriter.business)
        return Book(tuple(blocks), exposures, np.array(opening), tuple(underwriter.business))

    def _price_risks(self) -> dict[str, Risk]:
        """A driver counts as property where only property follows it."""
        priced = [*self._portfolio.indexed, *(held for held, _ in self._portfolio.options)]
        return {
            driver: Risk.PROPERTY
            if driver == "property" or all(held.terms.type is TYPES["property"] for held in group)
            else Risk.EQUITY
            for driver, group in sorted(grouped(priced, lambda h: str(h.terms.driver)).items())
        }

    def _large_issuers(self, notes: Notes) -> set[str]:
        """The debtors whose default is drawn one by one: reinsurers, and those that are large."""
        portfolio = self._portfolio
        assets = math.fsum(row.value for row in portfolio.sheet.positions if row.type.is_asset)
        least = self._credit.large_issuer_share * assets
        exposures: dict[str, float] = defaultdict(float)
        reinsurers, nameless = set(), []
        for held in portfolio.holdings:
            if held.terms.rating is None:
                continue
            if name := issuer_key(held.terms.issuer):
                exposures[name] += held.value
                reinsurers |= {name} if held.terms.type is RECOVERABLE else set()
            elif held.value > least and held.weight > 0:
                nameless.append(held.terms.item)
        if nameless:
            notes.assume(f"With no issuer named, taken to be spread over many: {quoted(nameless)}.")
        large = [name for name, size in exposures.items() if size > least or name in reinsurers]
        large.sort(key=lambda name: (-exposures[name], name))
        most = self._credit.most_issuers
        if len(large) > most:
            notes.assume(
                f"The {most} largest of {len(large)} large issuers and reinsurers default one by "
                "one, and the others as a pool. Raise credit.most_issuers to draw them all."
            )
        return set(large[:most])

    def _block(self, pricer: Pricer, holdings: Sequence[Holding], amounts: Floats) -> Block:
        obligors = np.full(len(holdings), NO_OBLIGOR, np.intp)
        losses = np.zeros(len(holdings))
        for row, held in enumerate(holdings):
            terms = held.terms
            # What the insurer owes is not forgiven when the other side fails.
            if terms.rating is None or terms.value <= 0:
                continue
            losses[row] = self._credit.types[terms.type.key].loss_given_default
            if losses[row] and self._credit.ratings[terms.rating.key].default_probability:
                name = issuer_key(terms.issuer)
                obligor = Obligor(name if name in self._names else "", terms.rating)
                obligors[row] = self._obligors.setdefault(obligor, len(self._obligors))
        owners = np.array([held.owner for held in holdings], np.intp)
        weights = np.array([held.weight for held in holdings])
        currency = str(holdings[0].terms.currency)
        return Block(
            pricer, currency, owners, amounts * weights[:, None], obligors, losses, holdings
        )

    def _dated(self, key: CurveKey, ledger: Ledger) -> Iterator[Block]:
        holdings, payments = ledger
        # Over the year a payment earns its yield above the basic curve, until it falls due.
        held_for = np.minimum(payments.years, self._horizon)
        earned = payments.spreads[payments.positions] * held_for
        if key.adjusted:
            earned += self._market.curve(CurveKey(key.currency)).log_discount(held_for)
            earned -= self._market.curve(key).log_discount(held_for)
        values = payments.present_values * np.exp(earned)
        dates = self._dates(ledger)
        grid, amounts = onto_grid(payments.positions, payments.years, values, len(holdings), dates)
        if grid[-1] > self._horizon:
            self._curves[key] = None
        assumptions = self._portfolio.assumptions
        classes = [spread_class(held.terms, assumptions) for held in holdings]
        if not self._horizon:
            classes = [
                debt or (SOVEREIGNS if held.terms.type.credit is Credit.SOVEREIGN else None)
                for debt, held in zip(classes, holdings, strict=True)
            ]
        for debt, rows in grouped(range(len(holdings)), classes.__getitem__).items():
            count = int(np.flatnonzero(amounts[rows].any(axis=0)).max(initial=0)) + 1
            if debt and grid[count - 1] > self._horizon:
                self._spreads[debt] = None
            pricer = PaymentPricer(key, grid - self._horizon, count, debt)
            yield self._block(pricer, [holdings[row] for row in rows], amounts[rows, :count])

    def _dates(self, ledger: Ledger) -> Floats:
        if self._horizon:
            return _GRID
        exact = np.union1d(ledger.payments.years, _FIRST_YEAR)
        small = len(exact) * len(ledger.holdings) <= _MOST_CELLS
        return exact if small else np.append(_FIRST_YEAR, _GRID)

    def _fixed(self) -> Iterator[Block]:
        for holdings in grouped(self._portfolio.fixed, lambda held: held.terms.currency).values():
            values = np.array([[held.terms.value] for held in holdings])
            yield self._block(fixed_amount, holdings, values)

    def _indexed(self) -> Iterator[Block]:
        for holdings in grouped(self._portfolio.indexed, lambda held: held.terms.currency).values():
            drivers, amounts = _one_unit_each(
                [str(held.terms.driver) for held in holdings],
                [held.terms.value for held in holdings],
            )
            yield self._block(IndexPricer(drivers), holdings, amounts)

    def _options(self) -> Iterator[Block]:
        for held, option in self._portfolio.options:
            key = CurveKey(str(held.terms.currency))
            if option.maturity > self._horizon:
                self._curves[key] = None
            pricer = OptionPricer(str(held.terms.driver), key, option, self._horizon)
            yield self._block(pricer, [held], np.ones((1, 1)))

    def _insurance(self, stakes: Sequence[Stake]) -> Iterator[Block]:
        home = self._market.company.currency
        for currency, group in grouped(stakes, lambda stake: stake.currency or home).items():
            risks, amounts = _one_unit_each(
                [stake.risk for stake in group], [-stake.amount for stake in group]
            )
            owners = np.array([stake.owner for stake in group], np.intp)
            none = np.full(len(group), NO_OBLIGOR, np.intp)
            yield Block(LossPricer(risks), currency, owners, amounts, none, np.zeros(len(group)))


def onto_grid(
    rows: Indices, years: Floats, values: Floats, count: int, grid: Floats
) -> tuple[Floats, Floats]:
    """The grid points in use, and each row's amounts at them: shape (count, points)."""
    years = np.clip(years, grid[0], grid[-1])
    later = np.clip(np.searchsorted(grid, years), 1, len(grid) - 1)
    share = (years - grid[later - 1]) / (grid[later] - grid[later - 1])
    cells, size = rows * len(grid) + later, count * len(grid)
    amounts = sums(cells, values * share, size)
    amounts += sums(cells - 1, values * (1 - share), size)
    table = amounts.reshape(count, len(grid))
    used = np.asarray(table.any(axis=0))
    used[0] |= not used.any()
    return grid[used], table[:, used]


def _one_unit_each(
    units: Sequence[_Key], values: Sequence[float]
) -> tuple[tuple[_Key, ...], Floats]:
    columns = {unit: column for column, unit in enumerate(dict.fromkeys(units))}
    amounts = np.zeros((len(units), len(columns)))
    amounts[np.arange(len(units)), [columns[unit] for unit in units]] = values
    return tuple(columns), amounts

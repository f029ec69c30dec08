"""The joint law of everything a balance sheet depends on, one year ahead."""

from collections.abc import Container, Hashable, Iterator
from functools import partial

import numpy as np

from solvency.arrays import Floats
from solvency.assumptions.overlay import Overlay
from solvency.market.risks import Risk
from solvency.market.states import (
    CurveKey,
    CurveMove,
    InsuranceRisk,
    MarketStates,
)
from solvency.notices import Notice, warning
from solvency.scenarios import laws
from solvency.scenarios.adjustments import adjustment_moves
from solvency.scenarios.claims import ClaimInputs
from solvency.scenarios.copula import stormy_rows, student_scores
from solvency.scenarios.correlations import Correlations, square_root
from solvency.scenarios.credit import CreditLaw
from solvency.scenarios.currencies import Currencies
from solvency.scenarios.drivers import Driver, Exposures, factor_name
from solvency.scenarios.rates import RateModel
from solvency.scenarios.shares import ShareLaw

_MIXING = "mixing"

# The law moves the 10-year rate by at least 100 bp. Half of that is too little to pass in silence.
_LEAST_LONG_MOVE = 0.005
_LEAST_LONG_TO_SHORT = 0.15


class ScenarioModel:
    """Turns independent standard normals into market states.

    The first inputs become the drivers' scores under the copula. The rest stay independent:
    independent jumps, the paths within the year, each large debtor's own fortune, large claims,
    and the Student copula's mixing variable.
    """

    def __init__(self, exposures: Exposures, overlay: Overlay) -> None:
        self.exposures = exposures
        self.assumptions = overlay.assumptions
        self.rates = RateModel(self.assumptions.rates.factors if exposures.curves else [])
        self.currencies = Currencies(exposures, overlay)
        self.indices = {
            Driver(risk, name): self.assumptions.drivers[name]
            for name, risk in exposures.prices.items()
        } | {
            Driver(Risk.CURRENCY, "currency", code): terms
            for code, terms in self.currencies.laws.items()
        }
        self._credit = CreditLaw(exposures, self.assumptions.credit)
        self._shares = ShareLaw(exposures, self.assumptions.implied_volatility)
        smooth = self._law(InsuranceRisk(Risk.CATASTROPHE.key))
        self._claims = ClaimInputs(exposures, (exposures.catastrophes * smooth.deviation) ** 2)
        self.drivers = self._list_drivers()
        self.correlation, repairs = Correlations(overlay).matrix(
            self.drivers, self.currencies, self._claims.parts
        )
        self._root = square_root(self.correlation)
        self.stormy = stormy_rows(self.assumptions.copula, self.drivers)
        inputs: list[Hashable] = [*self.drivers, *self._list_independent_inputs()]
        self._row = {name: row for row, name in enumerate(inputs)}
        self._by_name = {driver.member or driver.name: driver for driver in self.indices}
        self.notices = (
            *repairs,
            *self.currencies.notices(),
            *(self._still_long_rates() if exposures.curves else ()),
        )

    @property
    def dimension(self) -> int:
        return len(self._row)

    @property
    def smooth_inputs(self) -> int:
        """How many of the first inputs move values smoothly, as jumps and defaults do not."""
        further = len(self._shares.inputs) + len(self._claims.independent)
        return len(self.drivers) + bool(self.stormy) + further

    @property
    def risks(self) -> list[Risk]:
        present = {driver.risk for driver in self.drivers} | self._credit.further_risks
        present |= {*self._shares.inputs.values(), *self._claims.independent.values()}
        return [risk for risk in Risk if risk in present]

    def following(self, other: "ScenarioModel") -> tuple[Floats, list[Hashable]] | None:
        """How to get these inputs from another model's, so that shared drivers move alike.

        Gives a matrix over the other's inputs and then further independent ones, and the names of
        those. It is None where the inputs are the same already.
        """
        if self._row == other._row and np.array_equal(self.correlation, other.correlation):
            return None
        new = [name for name in self._row if name not in other._row]
        columns = other._row | {name: other.dimension + index for index, name in enumerate(new)}
        matrix = np.zeros((self.dimension, len(columns)))
        matrix[np.arange(self.dimension), [columns[name] for name in self._row]] = 1.0
        count = len(self.drivers)
        old = [row for row, driver in enumerate(self.drivers) if driver in other._row]
        fresh = [row for row in range(count) if row not in old]
        scores = matrix[:count].copy()
        scores[old, : len(other.drivers)] = other._root[[columns[self.drivers[r]] for r in old]]
        # A new driver is drawn given the shared ones.
        across = self.correlation[np.ix_(fresh, old)]
        slopes = across @ np.linalg.pinv(self.correlation[np.ix_(old, old)], 1e-9, hermitian=True)
        left = square_root(self.correlation[np.ix_(fresh, fresh)] - slopes @ across.T)
        scores[fresh] = slopes @ scores[old] + left @ scores[fresh]
        matrix[:count] = np.linalg.pinv(self._root, 1e-9, hermitian=True) @ scores
        return matrix, new

    def scores(self, normals: Floats, module: str | None = None) -> Floats:
        """Apply the copula. Both arrays have shape (dimension, states).

        Given a module of risks, only its drivers' scores are fit for use, which is quicker.
        """
        count = len(self.drivers)
        scores = np.empty_like(normals)
        np.matmul(self._root, normals[:count], out=scores[:count])
        scores[count:] = normals[count:]
        if rows := [row for row in self.stormy if module in (None, self.drivers[row].risk.module)]:
            degrees = self.assumptions.copula.degrees_of_freedom
            scores[rows] = student_scores(scores[rows], normals[self._row[_MIXING]], degrees)
        return scores

    def inputs_of(self, risk: Risk) -> Floats:
        """Orthonormal columns that span all the inputs on which one risk depends."""
        risk = Risk.DEFAULT if risk is Risk.MIGRATION else risk  # the same fortunes decide both
        rows = [row for row, driver in enumerate(self.drivers) if driver.risk is risk]
        if risk is Risk.VOLATILITY:
            rows = [self._row[driver] for driver in self._shares.underlyings]
        count = len(self.drivers)
        own = [row for name, row in self._row.items() if row >= count and self._feeds(name, risk)]
        own += [self._row[_MIXING]] if set(rows).intersection(self.stormy) else []
        spanning = np.zeros((self.dimension, len(rows) + len(own)))
        spanning[:count, : len(rows)] = self._root[rows].T
        spanning[own, len(rows) + np.arange(len(own))] = 1.0
        return np.asarray(np.linalg.qr(spanning)[0])

    def _feeds(self, name: Hashable, risk: Risk) -> bool:
        match name:
            case ("debtor", _):
                return risk is Risk.DEFAULT
            case ("bridge", str(driver)):
                return risk is self._by_name[driver].risk
            case (_, Driver() as driver):
                return risk is driver.risk
        return risk in (self._shares.inputs.get(name), self._claims.independent.get(name))

    def states(self, scores: Floats, risks: Container[Risk] = frozenset(Risk)) -> MarketStates:
        """The market at the year end, with only the given risks at work."""
        prices, exchange_rates = {}, {}
        for driver in self.indices:
            if driver.risk is Risk.CURRENCY and driver.risk in risks:
                exchange_rates[driver.member] = self._growth(driver, scores)
            elif driver.risk in risks:
                prices[driver.name] = self._growth(driver, scores) / self.exposures.accrual

        def score(name: Hashable) -> Floats:
            return np.asarray(scores[self._row[name]])

        if Risk.SINGLE_SHARES in risks:
            prices |= self._shares.named_prices(score, prices)
        else:
            prices |= self._shares.index_prices(prices)
        credit = self._credit.states(score, risks)
        reversion = self.assumptions.credit.spread_reversion
        return MarketStates(
            count=scores.shape[1],
            curves=self._curves(scores) if Risk.INTEREST in risks else {},
            prices=prices,
            bridges={
                name: laws.total_volatility(self.indices[self._by_name[name]])
                * scores[self._row["bridge", name]]
                for name in self.exposures.bridges
            },
            volatilities=self._shares.volatilities(score) if Risk.VOLATILITY in risks else {},
            volatility_reversion=self.assumptions.implied_volatility.reversion,
            exchange_rates=exchange_rates,
            spreads=credit.spreads,
            widenings=credit.widenings,
            adjustments=adjustment_moves(self.exposures, credit.widenings, reversion),
            spread_reversion=reversion,
            defaults=credit.defaults,
            losses=self._losses(scores, risks),
            claims=self._claims.scores(score, risks),
        )

    def _list_drivers(self) -> list[Driver]:
        exposures = self.exposures
        currencies = dict.fromkeys(
            self.currencies.rates_of(key.currency) for key in exposures.curves
        )
        drivers = [driver for code in currencies for driver in self._factors(code)]
        drivers += self.indices
        drivers += self._credit.drivers
        drivers += [Driver(Risk.of(risk), *risk[:2]) for risk in exposures.insurance]
        return drivers + self._claims.drivers

    def _list_independent_inputs(self) -> list[Hashable]:
        inputs: list[Hashable] = [_MIXING] if self.stormy else []
        inputs += [*self._shares.inputs, *self._claims.independent]
        for driver, terms in self.indices.items():
            if terms.jump_rate and terms.jumps == "independent":
                inputs += [("jumps", driver), ("jump size", driver)]
        inputs += [("bridge", name) for name in self.exposures.bridges]
        return inputs + self._credit.inputs

    def _factors(self, currency: str) -> list[Driver]:
        indices, anchor = range(len(self.rates.factors)), self.currencies.rates_of(currency)
        return [Driver(Risk.INTEREST, factor_name(index), anchor) for index in indices]

    def _growth(self, driver: Driver, scores: Floats) -> Floats:
        terms = self.indices[driver]
        if terms.jump_rate and terms.jumps == "joint":
            return np.exp(laws.price_quantiles(terms)(scores[self._row[driver]]))
        log_return = terms.log_drift + terms.volatility * scores[self._row[driver]]
        if terms.jump_rate:
            counts, sizes = (scores[self._row[part, driver]] for part in ("jumps", "jump size"))
            log_return += laws.jump_total(terms, counts, sizes)
        growth: Floats = np.exp(log_return)
        return growth

    def _curves(self, scores: Floats) -> dict[CurveKey, CurveMove]:
        moves: dict[CurveKey, CurveMove] = {}
        for key, curve in self.exposures.curves.items() if self.rates.factors else ():
            rows = [self._row[driver] for driver in self._factors(key.currency)]
            moves[key] = partial(self.rates.move, curve, self.rates.year_end(scores[rows]))
        return moves

    def _losses(self, scores: Floats, risks: Container[Risk]) -> dict[InsuranceRisk, Floats]:
        chosen = [risk for risk in self.exposures.insurance if Risk.of(risk) in risks]
        if not chosen:
            return {}
        rows = [self._row[Driver(Risk.of(risk), *risk[:2])] for risk in chosen]
        losses = laws.skewed(scores[rows], [self._law(risk) for risk in chosen])
        return dict(zip(chosen, losses, strict=True))

    def _law(self, risk: InsuranceRisk) -> laws.Skewed:
        insurance = self.assumptions.insurance
        if risk.kind == Risk.INFLATION.key:
            return laws.Skewed.with_deviation(
                insurance.inflation.skew, insurance.inflation.volatility
            )
        if risk.deviation:
            return laws.Skewed.lognormal(risk.deviation)
        if risk.line:
            return laws.Skewed.lognormal(getattr(insurance.non_life[risk.line], risk.kind))
        return laws.Skewed.shock(insurance.skew[risk.kind])

    def _still_long_rates(self) -> Iterator[Notice]:
        short, long = self.rates.one_in_200(1 / 12), self.rates.one_in_200(10.0)
        if long < max(_LEAST_LONG_MOVE, _LEAST_LONG_TO_SHORT * short):
            yield warning(
                f"Under these rate factors the 10-year rate moves only {long * 1e4:,.0f} bp in a "
                f"1-in-200 year, against {short * 1e4:,.0f} bp for the short rate. That hides "
                "the interest rate risk of long liabilities. Add a slow factor, with a speed "
                "near 0.01."
            )

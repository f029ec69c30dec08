"""The market on one day, and changes to it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple, TypeVar

from solvency.arrays import Floats
from solvency.market.curves.curve import Curve
from solvency.market.curves.shifting import shifted
from solvency.market.reference_portfolio import MovingAdjustment
from solvency.market.states import CurveKey, Grade
from solvency.problems import joined

_Key = TypeVar("_Key")


class VolatilityChange(NamedTuple):
    """Of every option's implied volatility."""

    factor: float = 1.0
    points: float = 0.0

    def of(self, volatility: float) -> float:
        return max(volatility * self.factor + self.points, 0.0)

    def then(self, later: "VolatilityChange") -> "VolatilityChange":
        return VolatilityChange(
            self.factor * later.factor, self.points * later.factor + later.points
        )


@dataclass(frozen=True)
class MarketChange:
    """What is left out stays as it is."""

    rates: Callable[[str, Floats], Floats] | None = None  # of spot rates, by currency and years
    prices: Mapping[str, float] = field(default_factory=dict)  # factors, by driver
    exchange_rates: Mapping[str, float] = field(default_factory=dict)  # factors
    spreads: Mapping[Grade, float] = field(default_factory=dict)  # widenings; see `_widening`
    symmetric_adjustment: float | None = None  # the new one
    volatility: VolatilityChange = field(default_factory=VolatilityChange)


@dataclass(frozen=True, eq=False)
class Market:
    """Prices, exchange rates and spreads are measured from the day of the input's values."""

    currency: str  # the reporting currency
    curves: Mapping[CurveKey, Curve]
    sources: Mapping[str, str]  # of each currency's curve, as a phrase
    symmetric_adjustment: float | None = None
    symmetric_source: str = ""  # empty where the input gives the adjustment
    adjustment_terms: tuple[str, ...] = ()  # how each 2027 volatility adjustment was found
    # By adjusted curve, where its adjustment follows spreads.
    adjustments: Mapping[CurveKey, MovingAdjustment] = field(default_factory=dict)
    prices: Mapping[str, float] = field(default_factory=dict)
    exchange_rates: Mapping[str, float] = field(default_factory=dict)
    spreads: Mapping[Grade, float] = field(default_factory=dict)
    volatility: VolatilityChange = field(default_factory=VolatilityChange)

    def basic(self, currency: str) -> Curve:
        return self.curves[CurveKey(currency)]

    def provisions_key(self, currency: str) -> CurveKey:
        """The curve that discounts technical provisions in a currency."""
        return CurveKey(currency, adjusted=CurveKey(currency, adjusted=True) in self.curves)

    @property
    def has_volatility_adjustment(self) -> bool:
        return any(key.adjusted for key in self.curves)

    def without_volatility_adjustment(self) -> "Market":
        curves = {key: curve for key, curve in self.curves.items() if not key.adjusted}
        return replace(self, curves=curves, adjustments={})

    def adjustment_change(self, key: CurveKey) -> float:
        """Of a curve's volatility adjustment, since the day of the input's values."""
        return float(self.adjustments[key].change(lambda bonds: self.widening(bonds.grade))[0])

    def price(self, driver: str) -> float:
        return self.prices.get(driver, 1.0)

    def exchange_rate(self, currency: str) -> float:
        return self.exchange_rates.get(currency, 1.0)

    def widening(self, grade: Grade | None) -> float:
        return _widening(self.spreads, grade) if grade else 0.0

    @property
    def accrual(self) -> float:
        """What 1 in the reporting currency grows to over the year."""
        return 1 / float(self.basic(self.currency).discount(1.0))

    @property
    def source(self) -> str:
        """Where the curves came from, as a phrase."""
        names = list(dict.fromkeys(self.sources.values()))
        text = names[0]
        if len(names) > 1:
            codes = ([code for code, own in self.sources.items() if own == name] for name in names)
            text = "; ".join(f"{n} for {joined(c)}" for n, c in zip(names, codes, strict=True))
        if self.has_volatility_adjustment:
            text += ", with the volatility adjustment on technical provisions"
        return text

    def apply(self, change: MarketChange) -> "Market":
        """Raises ValueError where no sound curve is left."""
        curves, adjustment = self.curves, change.symmetric_adjustment
        if rates := change.rates:
            curves = {k: shifted(curve, partial(rates, k.currency)) for k, curve in curves.items()}
        grades = {**self.spreads, **change.spreads}
        moved = replace(
            self,
            symmetric_adjustment=self.symmetric_adjustment if adjustment is None else adjustment,
            volatility=self.volatility.then(change.volatility),
            prices=_compounded(self.prices, change.prices),
            exchange_rates=_compounded(self.exchange_rates, change.exchange_rates),
            spreads={
                each: self.widening(each) + _widening(change.spreads, each) for each in grades
            },
        )
        for key, moving in self.adjustments.items():
            rise = moved.adjustment_change(key) - self.adjustment_change(key)
            curves = {**curves, key: moving.raised(curves[key], rise)}
        return replace(moved, curves=curves)


def _widening(spreads: Mapping[Grade, float], grade: Grade) -> float:
    """A country with no entry of its own moves as the governments of its rating."""
    own = spreads.get(grade)
    return spreads.get(Grade(grade.is_government, grade.rating), 0.0) if own is None else own


def _compounded(levels: Mapping[_Key, float], factors: Mapping[_Key, float]) -> dict[_Key, float]:
    return {**levels, **{key: levels.get(key, 1.0) * factor for key, factor in factors.items()}}

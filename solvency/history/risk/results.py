"""What `risk` and `backtest` find."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from solvency.arrays import Floats, Mask
from solvency.history.risk import forecast_tests
from solvency.history.risk.forecasts import LONGEST_SPELL, Forecast
from solvency.history.risk.holdings import StatedHolding
from solvency.history.risk.methods import RECOMMENDED
from solvency.history.risk.reserve import LaterLosses, ReserveTest
from solvency.history.risk.settings import RiskSettings
from solvency.history.series import Dates, Series

FORMAT = 1


@dataclass(frozen=True, eq=False)
class RiskSubject:
    """What was measured, and how."""

    source: str  # the file that names the reports
    series: Sequence[Series]  # as far as they were used
    holdings: Sequence[StatedHolding]
    values: Floats  # by position and day of forecast
    is_scaled: bool  # to the same net value on every day
    is_sharpe: bool
    settings: RiskSettings
    window: int
    step: str  # from one date to the next: "day", "week" and so on
    digests: tuple[tuple[str, str], ...]  # each input file's name and SHA-256
    assumed: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def date(self) -> datetime.date:
        last: datetime.date = min(each.dates[-1] for each in self.series).item()
        return last

    def to_dict(self, results: Sequence[dict[str, Any]], **more: Any) -> dict[str, Any]:
        """One result also stands at the top, so that the usual case needs no search."""
        settings = self.settings
        return {
            "format": FORMAT,
            "source": self.source,
            "series": [each.to_dict() for each in self.series],
            "value": float(self.values[:, -1].sum()),
            "horizon": settings.horizon,
            "window": self.window,
            "returns": "log" if settings.log else "simple",
            "quantile": "linear" if settings.linear else "lower",
            "scaling": "sqrt" if settings.sqrt else "none",
            "scenarios": settings.scenarios,
            "seed": settings.seed,
            **more,
            **(results[0] if len(results) == 1 else {}),
            "results": list(results),
            "assumed": list(self.assumed),
            "warnings": list(self.warnings),
        }


class _Noted:
    subject: RiskSubject

    @property
    def assumed(self) -> tuple[str, ...]:
        return self.subject.assumed

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.subject.warnings


class RiskEstimate(NamedTuple):
    method: str
    level: float
    value_at_risk: float
    expected_shortfall: float


@dataclass(frozen=True, eq=False)
class MarketRisk(_Noted):
    subject: RiskSubject
    estimates: Sequence[RiskEstimate]
    daily_losses: Floats  # of today's holdings, under each day's move in the window
    reserves: Sequence[ReserveTest]
    later_losses: LaterLosses | None

    @property
    def main(self) -> RiskEstimate:
        """The recommended method, unless the window is too short or the horizon too long for it."""
        settings = self.subject.settings
        suits = settings.reaches_the_tail(self.subject.window) and settings.horizon <= LONGEST_SPELL
        best = RECOMMENDED if suits else "monte-carlo"
        return next((each for each in self.estimates if each.method == best), self.estimates[0])

    @property
    def headline(self) -> str:
        main = self.main
        return f"{self.subject.source}: {main.method} VaR {main.value_at_risk:,.6g}"

    def to_dict(self) -> dict[str, Any]:
        return self.subject.to_dict(
            [each._asdict() for each in self.estimates],
            date=self.subject.date.isoformat(),
            reserves=[each.to_dict() for each in self.reserves],
        )


class Period(NamedTuple):
    year: int
    days: int
    breaches: int
    traffic_light: str


@dataclass(frozen=True, eq=False)
class Track:
    """One method's forecasts at one level, beside the losses that followed."""

    forecast: Forecast
    dates: Dates  # on which each period ended
    losses: Floats
    overlap: int

    @cached_property
    def breached(self) -> Mask:
        return self.losses > self.forecast.value_at_risk

    @cached_property
    def tests(self) -> forecast_tests.Tests:
        _, level, at_risk, shortfall = self.forecast
        return forecast_tests.all_tests(self.losses, at_risk, shortfall, level, self.overlap)

    @property
    def breaches(self) -> int:
        return int(self.breached.sum())

    @property
    def rate(self) -> float:
        return self.breaches / len(self.dates)

    @property
    def can_be_judged(self) -> bool:
        return forecast_tests.has_power(len(self.dates) / self.overlap, self.forecast.level)

    @property
    def traffic_light(self) -> str:
        return self._zone(self.breached[-forecast_tests.BASEL_DAYS * self.overlap :])

    @property
    def beyond_shortfall(self) -> float | None:
        """How far the losses on breaches exceeded the ES forecast for them, as a share of it."""
        expected = self.forecast.expected_shortfall[self.breached].sum()
        return float(self.losses[self.breached].sum() / expected - 1) if expected > 0 else None

    def periods(self) -> list[Period]:
        years = self.dates.astype("datetime64[Y]").astype(int) + 1970
        parts = {int(year): self.breached[years == year] for year in np.unique(years)}
        return [Period(y, len(own), int(own.sum()), self._zone(own)) for y, own in parts.items()]

    def to_dict(self) -> dict[str, Any]:
        tests = self.tests
        return {
            "method": self.forecast.method,
            "level": self.forecast.level,
            "days": len(self.dates),
            "breaches": self.breaches,
            "breach_rate": self.rate,
            "binomial_p_value": tests.binomial.p_value,
            **{
                f"{name}_{key}": value
                for name in ("kupiec", "independence", "christoffersen", "shortfall")
                for key, value in getattr(tests, name)._asdict().items()
            },
            "loss_beyond_shortfall": self.beyond_shortfall,
            "traffic_light": self.traffic_light,
            "periods": [
                each._asdict() | {"breach_rate": each.breaches / each.days}
                for each in self.periods()
            ],
        }

    def _zone(self, breached: Mask) -> str:
        return forecast_tests.traffic_light(breached, self.forecast.level, self.overlap)


@dataclass(frozen=True, eq=False)
class Backtest(_Noted):
    subject: RiskSubject
    made_on: Dates  # the close at which each forecast was made
    tracks: Sequence[Track]

    @property
    def main(self) -> Track:
        return next((t for t in self.tracks if t.forecast.method == RECOMMENDED), self.tracks[0])

    @property
    def headline(self) -> str:
        main = self.main
        breaches = f"{main.breaches:,} of {len(main.dates):,} breached"
        return f"{self.subject.source}: {main.forecast.method} VaR, {breaches}"

    def to_dict(self) -> dict[str, Any]:
        judged = {"from": str(self.main.dates[0]), "to": str(self.main.dates[-1])}
        return self.subject.to_dict([each.to_dict() for each in self.tracks], **judged)

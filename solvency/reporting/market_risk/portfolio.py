"""What a measure of market risk or a backtest rests on: the portfolio, its history, the options."""

import datetime
from typing import NamedTuple

from solvency.history.risk.holdings import StatedHolding
from solvency.history.risk.results import RiskSubject
from solvency.problems import counted, joined
from solvency.reporting.capital import method
from solvency.reporting.document.content import Chapter, Column, Row, Table, sum_from
from solvency.reporting.document.formats import EXACT, SHARE, Format, decimals_for
from solvency.reporting.document.text import level
from solvency.version import VERSION

_MOST_NAMES = 3


class Amounts(NamedTuple):
    """How a portfolio's losses are shown."""

    unit: str
    format: Format

    @property
    def axis(self) -> str:
        return f"Loss {self.unit}"

    @classmethod
    def of(cls, subject: RiskSubject, typical: float) -> "Amounts":
        value = float(subject.values[:, -1].sum())
        unit = "in the currency of the prices"
        if subject.is_scaled:
            unit = f"on a value of {EXACT.text(float(f'{value:.12g}'))}"
        return cls(unit, Format(min(max(decimals_for(typical, 3), 0 if typical > 1e3 else 2), 8)))


def name_of(subject: RiskSubject) -> str:
    names = [each.name for each in subject.series]
    if subject.source != subject.series[0].source:
        return subject.source
    if len(names) > _MOST_NAMES:
        names[_MOST_NAMES - 1 :] = [f"{len(names) - _MOST_NAMES + 1} more"]
    return joined(names)


def horizon_of(subject: RiskSubject) -> str:
    """`5-day`."""
    horizon = subject.settings.horizon
    return f"one-{subject.step}" if horizon == 1 else f"{horizon:,}-{subject.step}"


def level_format(subject: RiskSubject) -> Format:
    decimals = max(len(level(each)[:-1].partition(".")[2]) for each in subject.settings.levels)
    return Format(decimals, percent=True)


def history(subject: RiskSubject) -> Table:
    columns = (
        Column("series", "Series", 24),
        Column("column", "Column", 22),
        Column("kind", "Read as", 9),
        Column("from", "From", 12),
        Column("to", "To", 12),
        Column("dates", "Dates", 8, Format()),
    )
    rows = [
        Row((s.name, s.column, s.kind.value, str(s.dates[0]), str(s.dates[-1]), len(s)))
        for s in subject.series
    ]
    return Table("History used", "", columns, rows, sheet="History")


def positions(subject: RiskSubject, amounts: Amounts) -> Table:
    columns = (
        Column("item", "Position", 22),
        Column("type", "Type", 17),
        Column("series", "Series", 27),
        Column("strike", "Strike", 9, EXACT),
        Column("maturity", "Maturity", 12, EXACT),
        Column("volatility", "Volatility", 10, SHARE),
        Column("value", "Value", 13, amounts.format, keeps_format=True),
    )
    values = subject.values.mean(axis=1) if subject.is_sharpe else subject.values[:, -1]
    rows = [_position(*each) for each in zip(subject.holdings, values.tolist(), strict=True)]
    rows.append(Row(("Net value", *[None] * 5, sum_from(rows, 0, 6)), "total"))
    notes: tuple[str, ...] = ()
    if subject.values.shape[1] > 1:
        which = "means over the days" if subject.is_sharpe else "those of the last forecast"
        notes = (f"Values are {which}.",)
    return Table("Positions", amounts.unit, columns, rows, notes, "Positions", dense=True)


def _position(holding: StatedHolding, value: float) -> Row:
    maturity = holding.maturity
    strike = level(holding.moneyness) if holding.moneyness else holding.strike
    terms = strike, str(maturity) if isinstance(maturity, datetime.date) else maturity
    return Row(
        (holding.name, holding.asset.value, holding.series, *terms, holding.volatility, value)
    )


def chapters(subject: RiskSubject, amounts: Amounts) -> list[Chapter]:
    notes = method.notes(subject.assumed, subject.warnings)
    return [
        Chapter("Portfolio and history", [positions(subject, amounts), history(subject)]),
        Chapter(method.TITLE, [_options(subject), *notes]),
    ]


def _options(subject: RiskSubject) -> Table:
    settings = subject.settings
    scaled = ", as one day's figure times its square root" if settings.sqrt else ""
    models = "; also for simulations and the Sharpe ratio" if settings.decay else ""
    fields = {
        "Horizon": counted(settings.horizon, subject.step) + scaled,
        "Window": counted(subject.window, subject.step),
        "Loss": "The value times the log return" if settings.log else "The fall in value",
        "Quantile": "Interpolated" if settings.linear else "The lowest loss at or above the level",
        "EWMA decay": f"{settings.ewma_decay:g}{models}",
        "Any simulation": f"{settings.scenarios:,} scenarios, seed {settings.seed}",
        "Version": f"solvency {VERSION}",
    }
    columns = (Column("field", "Field", 22), Column("value", "Value", 72))
    digests = [(f"SHA-256 of {name}", digest) for name, digest in subject.digests]
    rows = [Row(each) for each in (*fields.items(), *digests)]
    return Table("This run", "", columns, rows, sheet="Run")

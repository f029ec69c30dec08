"""A backtest's report, and its other views."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from solvency.history.risk.forecast_tests import SIGNIFICANCE
from solvency.history.risk.methods import METHODS
from solvency.history.risk.results import Backtest
from solvency.problems import counted
from solvency.reporting.capital.method import reliance
from solvency.reporting.document.charts import Timeline
from solvency.reporting.document.content import (
    Block,
    Cell,
    Chapter,
    Column,
    Document,
    Paragraph,
    Row,
    Table,
    Tile,
    Tiles,
)
from solvency.reporting.document.formats import Day, Format
from solvency.reporting.document.text import level, long_date
from solvency.reporting.market_risk import backtest, portfolio
from solvency.reporting.market_risk.backtest import P_VALUE, RATE, amounts_of, label

_MOST_LINES = 4
_FINDINGS = {
    "passes": "The tests find no fault with their number or their timing.",
    "too short": "The tests find no fault, but the history is too short for that to say much.",
    "in runs": "Their number passes Kupiec's test, but they come in runs.",
    "too many": "That is too many by Kupiec's test: the forecasts understated the risk.",
    "too few": "That is too few by Kupiec's test: the forecasts overstated the risk.",
}


def backtest_report(test: Backtest) -> Document:
    subject, amounts, main = test.subject, amounts_of(test), test.main
    crowded = [backtest.breaches(test)] if len(test.tracks) > len(METHODS) else []
    years: list[Block] = [
        backtest.by_year([main], f"Breaches of the {label(main)} VaR"),
        replace(backtest.by_year(test.tracks, "Breaches by year"), sheet="Years", printed=False),
        replace(daily(test, serial_dates=True), printed=False),
    ]
    chapters = [
        Chapter("Tests", [*crowded, backtest.tests(test), Paragraph(_how(test))]),
        Chapter("Year by year", years),
    ]
    if charts := _charts(test):
        chapters.append(Chapter("Day by day", charts))
    chapters += portfolio.chapters(subject, amounts)
    return Document(
        "Backtest", portfolio.name_of(subject), subject.date, first_page(test), chapters
    )


def first_page(test: Backtest) -> list[Block]:
    main, kupiec = test.main, test.main.tests.kupiec.p_value
    expected, zone = 1 - main.forecast.level, main.traffic_light
    tiles = [
        Tile("Breaches", f"{main.breaches:,}", f"{expected * len(main.dates):,.1f} expected"),
        Tile("Breach rate", RATE.text(main.rate), f"{level(expected)} expected"),
        Tile("Kupiec's test", P_VALUE.text(kupiec), "p-value", kupiec < SIGNIFICANCE),
        Tile("Basel zone", zone.capitalize(), "at the end", zone == "red"),
    ]
    title = f"Losses against the {label(main)} VaR"
    blocks: list[Block] = [
        _verdict(test),
        Tiles(tiles),
        backtest.timeline(main, amounts_of(test), title, "Breaches"),
    ]
    if len(test.tracks) <= len(METHODS):
        blocks.append(backtest.breaches(test))
    return [*blocks, reliance(test.subject.assumed, test.subject.warnings)]


def on_screen(test: Backtest) -> list[Block]:
    return [
        _verdict(test),
        backtest.breaches(test),
        backtest.tests(test),
        backtest.by_year([test.main], f"Breaches of the {label(test.main)} VaR"),
        portfolio.history(test.subject),
    ]


def tables(test: Backtest) -> dict[str, Table]:
    return {
        "summary": backtest.breaches(test),
        "tests": backtest.tests(test),
        "periods": backtest.by_year(test.tracks, ""),
        "daily": daily(test),
        "positions": portfolio.positions(test.subject, amounts_of(test)),
        "history": portfolio.history(test.subject),
    }


def daily(test: Backtest, *, serial_dates: bool = False) -> Table:
    """One row for each day judged. Dates are text, or Excel's own."""
    amounts, main, subject = amounts_of(test), test.main, test.subject
    columns: list[Column] = []
    series: list[Sequence[Cell]] = []

    def add(key: str, heading: str, values: np.ndarray, format: Format | None) -> None:
        columns.append(Column(key, heading, 12, format))
        series.append(values.tolist())

    for key, heading, dates in (("date", "Date", main.dates), ("made_on", "Made on", test.made_on)):
        if serial_dates:
            add(key, heading, np.array([Day.serial(each) for each in dates.tolist()]), Day())
        else:
            add(key, heading, dates.astype(str), None)
    add("value", "Value", subject.values.sum(axis=0), amounts.format)
    add("loss", "Loss", main.losses, amounts.format)
    for track in test.tracks:
        name = f"{label(track)} " if len(test.tracks) > 1 else ""
        key = name.replace("%", "").replace(" ", "_")
        if track.losses is not main.losses:
            add(f"{key}loss", f"{name}loss", track.losses, amounts.format)
        add(f"{key}value_at_risk", f"{name}VaR", track.forecast.value_at_risk, amounts.format)
        add(f"{key}expected_shortfall", f"{name}ES", track.forecast[3], amounts.format)
        add(f"{key}breach", f"{name}breach" if name else "Breach", 1 * track.breached, Format())
    for holding, weights in _weights(test):
        add(f"weight_{holding}", f"Weight of {holding}", weights, RATE)
    rows = [Row(cells) for cells in zip(*series, strict=True)]
    return Table("Forecasts and losses", amounts.unit, tuple(columns), rows, sheet="Daily")


def _weights(test: Backtest) -> list[tuple[str, np.ndarray]]:
    """Each position's share by day, where the shares were chosen anew."""
    subject = test.subject
    if not subject.is_sharpe:
        return []
    shares = subject.values / subject.values.sum(axis=0)
    return [(holding.name, own) for holding, own in zip(subject.holdings, shares, strict=True)]


def _verdict(test: Backtest) -> Paragraph:
    main = test.main
    first, last = (long_date(main.dates[at].item()) for at in (0, -1))
    return Paragraph(
        f"From {first} to {last}, the {portfolio.horizon_of(test.subject)} loss exceeded the "
        f"{label(main)} VaR on {main.breaches:,} of {counted(len(main.dates), 'day')}, or "
        f"{RATE.text(main.rate)}. {_FINDINGS[backtest.outcome(main)]}",
        "lead",
    )


def _how(test: Backtest) -> str:
    return (
        f"Each forecast was made at a day's close from the {test.subject.window:,} days up to it, "
        "and is set against the loss that followed on the same positions. A breach is a loss above "
        f"the VaR. A p-value below {SIGNIFICANCE} is evidence against the forecasts; one "
        "above it does not prove them right."
    )


def _charts(test: Backtest) -> list[Block]:
    """The other methods at the main level, and the weights that mattered most."""
    amounts, main = amounts_of(test), test.main
    charts: list[Block] = [
        backtest.timeline(track, amounts, f"Losses against the {label(track)} VaR", "")
        for track in test.tracks
        if track is not main and track.forecast.level == main.forecast.level
    ]
    if weights := sorted(_weights(test), key=lambda each: -each[1].mean())[:_MOST_LINES]:
        lines = {name: shares.tolist() for name, shares in weights}
        title, axis = "The mix of highest Sharpe ratio", "Share of the value"
        charts.append(Timeline(title, "Positions", axis, RATE, test.made_on.tolist(), lines))
    return charts

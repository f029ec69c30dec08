"""The report of a portfolio's VaR and ES, and its other views."""

import datetime
import math

import numpy as np

from solvency.history.risk.methods import METHODS
from solvency.history.risk.results import MarketRisk
from solvency.reporting.capital.method import reliance
from solvency.reporting.document.charts import Bars, Chart, Timeline
from solvency.reporting.document.content import (
    Block,
    Chapter,
    Column,
    Document,
    Paragraph,
    Row,
    Table,
    Tile,
    Tiles,
)
from solvency.reporting.document.formats import Format, Probability
from solvency.reporting.document.text import level, long_date
from solvency.reporting.market_risk import portfolio
from solvency.reporting.market_risk.portfolio import Amounts

_FIGURES, _RESERVES = "VaR and ES", "Reserves"


def risk_report(found: MarketRisk) -> Document:
    subject, amounts = found.subject, _amounts(found)
    chapters = []
    summary = first_page(found)
    if len(found.estimates) > len(METHODS):
        chapters.append(Chapter("Every method and level", [_estimates(found, amounts)]))
    if found.reserves:
        chapters.append(Chapter("Reserve test", _reserve_test(found, amounts)))
    chapters += portfolio.chapters(subject, amounts)
    return Document("Market risk", portfolio.name_of(subject), subject.date, summary, chapters)


def first_page(found: MarketRisk) -> list[Block]:
    subject, main, amounts = found.subject, found.main, _amounts(found)
    text, caption = amounts.format.text, f"{level(main.level)}, {portfolio.horizon_of(subject)}"
    tiles = [
        Tile("Net value", text(float(subject.values.sum())), long_date(subject.date)),
        Tile("Value at risk", text(main.value_at_risk), caption),
        Tile("Expected shortfall", text(main.expected_shortfall), caption),
    ]
    blocks: list[Block] = [_verdict(found, amounts), Tiles(tiles)]
    if len(found.estimates) <= len(METHODS):
        blocks.append(_estimates(found, amounts))
    if len(same := [each for each in found.estimates if each.level == main.level]) > 1:
        series = {
            "VaR": [each.value_at_risk for each in same],
            "ES": [each.expected_shortfall for each in same],
        }
        title, axis = f"By method, at {level(main.level)}", amounts.axis
        blocks.append(Bars(title, _FIGURES, axis, amounts.format, [e.method for e in same], series))
    return [*blocks, _daily_losses(found, amounts), reliance(subject.assumed, subject.warnings)]


def on_screen(found: MarketRisk) -> list[Block]:
    amounts = _amounts(found)
    reserves = [_reserves(found, amounts)] if found.reserves else []
    history = portfolio.history(found.subject)
    return [_verdict(found, amounts), _estimates(found, amounts), *reserves, history]


def tables(found: MarketRisk) -> dict[str, Table]:
    amounts = _amounts(found)
    return {
        "summary": _estimates(found, amounts),
        "reserves": _reserves(found, amounts),
        "positions": portfolio.positions(found.subject, amounts),
        "history": portfolio.history(found.subject),
    }


def _amounts(found: MarketRisk) -> Amounts:
    return Amounts.of(found.subject, abs(found.main.expected_shortfall))


def _verdict(found: MarketRisk, amounts: Amounts) -> Paragraph:
    main, text = found.main, amounts.format.text
    return Paragraph(
        f"By the {main.method} method, the {portfolio.horizon_of(found.subject)} value at risk at "
        f"{level(main.level)} is {text(main.value_at_risk)}, and the expected shortfall "
        f"{text(main.expected_shortfall)}, {amounts.unit}.",
        "lead",
    )


def _estimates(found: MarketRisk, amounts: Amounts) -> Table:
    columns = (
        Column("method", "Method", 16),
        Column("description", "Rests on", 36),
        Column("level", "Level", 8, portfolio.level_format(found.subject)),
        Column("value_at_risk", "VaR", 12, amounts.format),
        Column("expected_shortfall", "ES", 12, amounts.format),
    )
    compares = len({each.method for each in found.estimates}) > 1
    rows = [
        Row(
            (each.method, METHODS[each.method].description, *each[1:]),
            "strong" if compares and each.method == found.main.method else "plain",
        )
        for each in found.estimates
    ]
    notes = ("A negative figure is a gain.",) if min(e[2] for e in found.estimates) < 0 else ()
    title = f"{portfolio.horizon_of(found.subject).capitalize()} losses"
    return Table(title, amounts.unit, columns, rows, notes, _FIGURES, dense=compares)


def _daily_losses(found: MarketRisk, amounts: Amounts) -> Chart:
    dates = found.subject.series[0].dates[1:].tolist()
    title = "What today's portfolio would have lost on each past day"
    losses = {"One-day loss": found.daily_losses.tolist()}
    return Timeline(title, "History", amounts.axis, amounts.format, dates, losses)


def _reserves(found: MarketRisk, amounts: Amounts) -> Table:
    def day(date: datetime.date | None) -> str:
        return date.isoformat() if date else "never"

    scenarios, later = found.subject.settings.scenarios or 1, found.later_losses
    chance = Probability.from_scenarios(scenarios)
    columns = [
        Column("name", "Reserve", 22),
        Column("reserve", "Amount", 10, amounts.format),
        Column("probability", "At any time", 12, chance),
        Column("year_end_probability", "At year end", 12, chance),
        Column("past_share", "In past years", 9, Format(1, percent=True, missing="n/a")),
        Column("first_in_past", "First used up", 12),
        *([Column("used_up_on", "Used up next", 12)] if later else []),
    ]
    rows = [
        Row(
            (
                *test.reserve,
                test.probability,
                test.year_end_probability,
                test.past_share,
                "n/a" if test.past_share is None else day(test.first_in_past),
                *([day(test.used_up_on)] if later else []),
            )
        )
        for test in found.reserves
    ]
    error = max((test.standard_error for test in found.reserves), default=0.0)
    notes = [
        f"The first two are shares of {scenarios:,} simulated years, with standard errors up to "
        f"{math.ceil(1e4 * error) / 100:.2f} points. Past years start on each day of the window."
    ]
    if later:
        period = f"{long_date(later.start)} to {long_date(later.dates[-1])}"
        notes.append(f"Next is the real history after the window, from {period}.")
    title = "Years in which a reserve is used up"
    return Table(title, "", tuple(columns), rows, tuple(notes), _RESERVES)


def _reserve_test(found: MarketRisk, amounts: Amounts) -> list[Block]:
    how = (
        "A reserve is used up once the portfolio's loss since the start of the year reaches it, "
        "even if the market then recovers. That happens more often than a loss as large at the "
        "year's end."
    )
    blocks: list[Block] = [Paragraph(how), _reserves(found, amounts)]
    if later := found.later_losses:
        lines = {"Loss so far": later.losses.tolist()}
        for reserve in sorted((t.reserve for t in found.reserves), key=lambda r: r.amount)[:3]:
            name = f"{reserve.name}: {amounts.format.text(reserve.amount)}"
            lines[name] = np.full(len(later.dates), reserve.amount).tolist()
        title, axis = f"The loss from {long_date(later.start)}", amounts.axis
        blocks.append(Timeline(title, _RESERVES, axis, amounts.format, later.dates, lines))
    return blocks

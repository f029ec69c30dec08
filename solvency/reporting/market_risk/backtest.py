"""Tables, charts and sentences on how forecasts fared."""

from collections.abc import Sequence
from dataclasses import replace

from solvency.history.risk.forecast_tests import BASEL_DAYS, SIGNIFICANCE
from solvency.history.risk.methods import RECOMMENDED
from solvency.history.risk.results import Backtest, Track
from solvency.history.risk.validation import YEARS, SeriesBacktest
from solvency.reporting.document.charts import Timeline
from solvency.reporting.document.content import Block, Cell, Column, Heading, Paragraph, Row, Table
from solvency.reporting.document.formats import Format, PValue
from solvency.reporting.document.text import level, shortened
from solvency.reporting.market_risk import portfolio
from solvency.reporting.market_risk.portfolio import Amounts

RATE, P_VALUE = Format(2, percent=True), PValue()
BEYOND = Format(1, percent=True, signed=True, missing="n/a")
_NAME_LENGTH = 70
_BREACHES = Column("breaches", "Breaches", 10, Format()), Column("breach_rate", "Rate", 8, RATE)


def amounts_of(test: Backtest) -> Amounts:
    return Amounts.of(test.subject, float(abs(test.main.forecast.expected_shortfall).mean()))


def label(track: Track) -> str:
    return f"{track.forecast.method} {level(track.forecast.level)}"


def outcome(track: Track) -> str:
    """By Kupiec's test, then by Christoffersen's of independence."""
    if track.tests.kupiec.p_value < SIGNIFICANCE:
        return "too many" if track.rate > 1 - track.forecast.level else "too few"
    if track.tests.independence.p_value < SIGNIFICANCE:
        return "in runs"
    return "passes" if track.can_be_judged else "too short"


def breaches(test: Backtest) -> Table:
    columns = (
        *_BREACHES,
        Column("kupiec_p_value", "Kupiec p", 10, P_VALUE),
        Column("outcome", "Outcome", 11),
        Column("traffic_light", "Basel zone", 11),
    )
    cells = [
        (t.breaches, t.rate, t.tests.kupiec.p_value, outcome(t), t.traffic_light)
        for t in test.tracks
    ]
    periods = "days" if test.main.overlap == 1 else "separate periods"
    note = (
        f"The outcome is at {level(SIGNIFICANCE)} significance. The zone is that of the last "
        f"{BASEL_DAYS} {periods}, or of all if there are fewer."
    )
    title = f"Losses above the VaR on {len(test.main.dates):,} days"
    return _by_track(test, title, columns, cells, note, "Breaches")


def tests(test: Backtest) -> Table:
    columns = (
        Column("binomial_p_value", "Binomial", 10, P_VALUE),
        Column("independence_p_value", "Runs", 10, P_VALUE),
        Column("christoffersen_p_value", "Rate and runs", 10, P_VALUE),
        Column("shortfall_p_value", "ES", 10, P_VALUE),
        Column("loss_beyond_shortfall", "Losses against ES", 11, BEYOND),
    )
    cells = [
        (
            track.tests.binomial.p_value,
            track.tests.independence.p_value,
            track.tests.christoffersen.p_value,
            track.tests.shortfall.p_value,
            track.beyond_shortfall,
        )
        for track in test.tracks
    ]
    note = (
        "Binomial: the chance of so many breaches or more. Runs, and rate and runs: "
        "Christoffersen's tests. ES: Acerbi and Székely's. The last column sets the losses on "
        "breaches against the ES forecast for them."
    )
    return _by_track(test, "p-values of further tests", columns, cells, note, "Tests")


def _by_track(
    test: Backtest,
    title: str,
    columns: Sequence[Column],
    cells: Sequence[tuple[Cell, ...]],
    note: str,
    sheet: str,
) -> Table:
    names = (
        Column("method", "Method", 16),
        Column("level", "Level", 8, portfolio.level_format(test.subject)),
    )
    compares = len({track.forecast.method for track in test.tracks}) > 1
    rows = [
        Row(
            (*track.forecast[:2], *own),
            "strong" if compares and track.forecast.method == RECOMMENDED else "plain",
        )
        for track, own in zip(test.tracks, cells, strict=True)
    ]
    return Table(title, "", (*names, *columns), rows, (note,), sheet, dense=compares)


def by_year(tracks: Sequence[Track], title: str) -> Table:
    """One track's table has no need to name it."""
    columns = (
        Column("year", "Year", 8),
        *([Column("forecast", "Forecast", 22)] if len(tracks) > 1 else []),
        Column("days", "Days", 8, Format()),
        *_BREACHES,
        Column("traffic_light", "Basel zone", 11),
    )
    rows = [
        Row((str(year), *[label(track)][: len(tracks) - 1], days, count, count / days, zone))
        for track in tracks
        for year, days, count, zone in track.periods()
    ]
    return Table(title, "", columns, rows, dense=True)


def timeline(track: Track, amounts: Amounts, title: str, sheet: str) -> Timeline:
    lines = {"Loss": track.losses.tolist(), "VaR": track.forecast.value_at_risk.tolist()}
    marked = track.breached.nonzero()[0].tolist()
    axis, dates = amounts.axis, track.dates.tolist()
    return Timeline(title, sheet, axis, amounts.format, dates, lines, marked, "Breach")


def validation(checks: Sequence[SeriesBacktest]) -> list[Block]:
    """The capital report's part."""
    main = checks[0].test.main
    how = (
        f"Each series is taken alone, over up to {YEARS} years to the valuation date: a price as a "
        "holding, and a rate as a zero-coupon bond of its term, or else of five years. A breach "
        f"is a loss above the {level(main.forecast.level)} VaR. A driver's rows test this "
        "report's own assumptions, which may have been fitted to the same days. The "
        f"{RECOMMENDED} rows test a forecast that follows the volatility of the time and sees "
        "only the past."
    )
    blocks: list[Block] = [Heading("Backtest"), Paragraph(how), _checks(checks)]
    for number, check in enumerate(checks[:2]):
        against = f'the driver "{check.driver}"' if check.driver else f"the {RECOMMENDED} method"
        name = shortened(check.series.name, _NAME_LENGTH)
        title = f"{_period(check).capitalize()} losses of {name}, against {against}"
        chart = timeline(check.test.main, amounts_of(check.test), title, "")
        blocks.append(chart if number else replace(chart, sheet="Backtest"))
    return blocks


def _period(check: SeriesBacktest) -> str:
    step = check.test.subject.step if check.test.main.overlap == 1 else "year"
    return {"day": "daily", "period": "one-period"}.get(step, f"{step}ly")


def _checks(checks: Sequence[SeriesBacktest]) -> Table:
    columns = (
        Column("forecast", "Forecast", 30),
        Column("from", "From", 12),
        Column("days", "Days", 8, Format()),
        *_BREACHES,
        Column("kupiec_p_value", "Kupiec p", 10, P_VALUE),
        Column("outcome", "Outcome", 12),
    )
    rows: list[Row] = []
    for check in checks:
        series, track = check.series, check.test.main
        heading = Row((shortened(f"{series.source}: {series.column}", _NAME_LENGTH),), "heading")
        rows += [] if heading in rows else [heading]
        name = f"Driver {check.driver}" if check.driver else RECOMMENDED.capitalize()
        figures = len(track.dates), track.breaches, track.rate, track.tests.kupiec.p_value
        cells = f"{name}, {_period(check)}", str(track.dates[0]), *figures, outcome(track)
        rows.append(Row(cells, indent=1))
    note = (
        "Yearly periods end on every day and overlap, so one crisis gives many breaches; the test "
        "allows for that. The SCR rests on the yearly law, but no history is long enough to "
        "confirm a 1-in-200 year."
    )
    return Table("Losses above the VaR", "", columns, rows, (note,), "Backtest", dense=True)

"""The tables and charts of a calibration, for its own report and for the capital report."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import groupby

from solvency.history.calibration.record import FittedValue, QQPlot, Record, YearlyMove
from solvency.reporting.document.charts import Bars, Lines, Trace
from solvency.reporting.document.content import Cell, Column, Row, Table
from solvency.reporting.document.formats import EXACT, Format, decimals_for
from solvency.reporting.document.text import capitalised, shortened

MOVES_SHEET = "One-year moves"
QQ_GUIDE = (
    "A QQ plot sets the observed moves against the fitted law's, rank for rank. Points on the line "
    "fit. Points below it on the left, or above it on the right, are moves larger than the model "
    "expects."
)
_RETURN = Format(1, percent=True, signed=True)
_POINTS, _BASIS_POINTS = Format(signed=True), 1e4
_NAME_LENGTH, _COLUMN_LENGTH = 60, 40
_MOST_ALIKE = 3
_MOST_DECIMALS = 6


def series(record: Record) -> Table:
    columns = (
        Column("source", "File", 30),
        Column("column", "Column", 20),
        Column("driver", "Calibrates", 25),
        Column("first", "From", 12),
        Column("last", "To", 12),
        Column("observations", "Dates", 8, Format()),
    )
    rows = [
        Row((each.source, each.column, each.driver, each.first, each.last, each.observations))
        for each in record.series
    ]
    return Table("History used", "", columns, rows, sheet="History", printed=False)


def series_in_brief(record: Record) -> Table:
    """With one row for all the terms of a curve that one file holds."""
    rows = []
    for _, group in groupby(record.series, lambda each: (each.source, each.driver.split()[0])):
        shown = list(group)
        if len(shown) > _MOST_ALIKE:
            whole = {
                "column": f"{shown[0].column} to {shown[-1].column}",
                "driver": f"{shown[0].driver.split()[0]}, {len(shown)} series",
                "first": min(each.first for each in shown),
                "last": max(each.last for each in shown),
                "observations": max(each.observations for each in shown),
            }
            shown = [shown[0].model_copy(update=whole)]
        for each in shown:
            names = shortened(each.source, _NAME_LENGTH), shortened(each.column, _COLUMN_LENGTH)
            rows.append(Row((*names, each.driver, each.first, each.last, each.observations)))
    return replace(series(record), rows=rows, sheet="", printed=True, dense=True)


def moves(record: Record, shown: Sequence[YearlyMove] | None = None) -> Table:
    """All of them with their sheet, or just those `shown`."""
    columns = (
        Column("name", "", 28),
        *(
            Column(f"{kind}_{side}", f"{heading} {side}", 11, _RETURN)
            for side in ("fall", "rise")
            for kind, heading in (("fitted", "Fitted"), ("historical", "Past"), ("law", "Law's"))
        ),
    )
    listed, rows = record.moves if shown is None else shown, []
    for unit, group in groupby(listed, lambda move: move.unit):
        is_rate = unit == "rate"
        heading = "Changes, in basis points" if is_rate else "Returns"
        rows.append(Row((heading,), "heading", "basis points" if is_rate else "return"))
        for move in group:
            fall, rise = move.historical or (None, None)
            figures = (move.fitted[0], fall, move.law_fall, move.fitted[1], rise, move.law_rise)
            cells = [each and each * (_BASIS_POINTS if is_rate else 1) for each in figures]
            name = shortened(move.name, _NAME_LENGTH)
            rows.append(Row((name, *cells), format=_POINTS if is_rate else None))
    note = (
        "Quantiles at 0.5% and 99.5%. Past moves are those over every 12 months of the history, "
        f"which overlap. The law's are the standard formula's shocks under the {record.rules} rules"
    )
    if any(move.unit == "rate" for move in listed):
        note += (
            ": for a rate on its last level, and for a spread on a five-year bond. A rate's "
            "fitted move is from its forward rate"
        )
    sheet = MOVES_SHEET if shown is None else ""
    return Table("One-year moves at 1 in 200", "", columns, rows, (f"{note}.",), sheet, dense=True)


def moves_chart(shown: Sequence[YearlyMove]) -> Bars | None:
    """How the fitted moves compare with the past ones, whatever their unit."""
    known = [
        (m, m.historical) for m in shown if m.historical and m.historical[0] < 0 < m.historical[1]
    ]
    if not known:
        return None
    sides = {"Fall": 0, "Rise": 1}
    return Bars(
        "Fitted moves as a share of past ones",
        MOVES_SHEET,
        "Fitted over past; below 100% the model is milder than history",
        Format(percent=True),
        [move.name for move, _ in known],
        {name: [m.fitted[at] / past[at] for m, past in known] for name, at in sides.items()},
    )


def parameters(record: Record, changed: Mapping[str, float | None] | None = None) -> Table:
    """`changed` holds the values in force that differ from the fitted ones."""
    number = Format(4)
    columns = [
        Column("key", "Parameter", 44),
        Column("value", "Value", 14, number),
        Column("standard_error", "Standard error", 14, number),
    ]
    columns += [Column("in_use", "Changed to", 14, number)] if changed else []
    rows = []
    for table, group in groupby(record.estimates, lambda each: each.table):
        rows.append(Row((table,), "heading"))
        for each in group:
            cells: list[Cell] = [each.name, each.value, each.standard_error]
            if changed:
                in_use = changed.get(each.key)
                cells.append("removed" if each.key in changed and in_use is None else in_use)
            rows.append(Row(tuple(cells), key=each.key, format=_format(each), indent=1))
    note = (
        "Decimals, per year, under the keys of the assumptions file. A figure with no standard "
        "error was set rather than fitted."
    )
    return Table("Fitted parameters", "", tuple(columns), rows, (note,), "Fit", dense=True)


def _format(estimate: FittedValue) -> Format:
    """To the second digit of the standard error."""
    if not estimate.standard_error:
        return EXACT
    return Format(min(max(decimals_for(estimate.standard_error, 2), 1), _MOST_DECIMALS))


def qq_plot(plot: QQPlot, number: int) -> tuple[Lines, Table]:
    """The chart, and a sheet of its points."""
    scale, unit, format = {
        "return": (1.0, "", Format(1, percent=True)),
        "rate": (_BASIS_POINTS, ", bp", Format()),
        "score": (1.0, ", standard deviations", Format(1)),
    }[plot.unit]
    points = [(scale * fitted, scale * seen) for fitted, seen in plot.points]
    traces = [
        Trace("A perfect fit", [(points[end][0], points[end][0]) for end in (0, -1)]),
        Trace(capitalised(plot.subject), points, "dots"),
    ]
    title, sheet = f"QQ plot of {shortened(plot.name, _NAME_LENGTH)}", f"QQ plot {number}"
    across, upright = f"Fitted quantile{unit}", f"Observed quantile{unit}"
    columns = (Column("fitted", across, 20, format), Column("observed", upright, 20, format))
    return (
        Lines(title, sheet, upright, format, across, format, traces, from_zero=False),
        Table(title, plot.subject, columns, [Row(p) for p in points], (), sheet, printed=False),
    )

"""Charts as Excel's own, drawn from figures on one last sheet."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

from solvency.reporting.document import charts
from solvency.reporting.document.charts import (
    Bars,
    Chart,
    Histogram,
    Lines,
    Stacks,
    Timeline,
    Tornado,
    Waterfall,
)
from solvency.reporting.document.formats import Day, Format
from solvency.reporting.render.workbook_cells import Styles, check_room, write_text

_SHEET = "Chart data"
_WIDTH, _HEIGHT = 720, 400  # pixels
_FONT = {"name": "Arial", "size": 9, "color": charts.INK, "bold": False}
_DASHES = ("solid", "dash", "round_dot", "dash_dot")

_MARKERS = ("circle", "diamond", "square", "triangle")

_Columns = dict[str, Sequence[str | float | None]]
_Series = dict[str, Any]


class ChartData:
    """The sheet that holds the charts' figures, one block under another."""

    def __init__(self, book: Any, styles: Styles) -> None:
        self.book, self._styles = book, styles
        self.sheet = book.add_worksheet(_SHEET)
        self.sheet.set_column(0, 0, 34)
        self.sheet.set_column(1, 12, 20)
        title = styles.get(bold=True, font_size=14, font_color=charts.NAVY)
        write_text(self.sheet, 0, 0, "The figures behind the charts", title)
        self.sheet.freeze_panes(1, 0)
        self._row = 2

    def chart(self, chart: Chart) -> Any:
        write_text(self.sheet, self._row, 0, chart.title, self._styles.get(bold=True))
        self._row += 1
        made = _MAKERS[type(chart)](self, chart)
        made.set_title({"name": chart.title, "name_font": _FONT | {"size": 11, "bold": True}})
        made.set_chartarea({"border": {"color": charts.RULE}})
        return made

    def series(
        self, columns: _Columns, format: Format, across: Format | None = None
    ) -> list[_Series]:
        """Write the columns, and give a series for each but the first, which they run along."""
        top, last = self._row, self._row + max(map(len, columns.values()))
        check_room(self.sheet, last + 1, len(columns))
        for column, (name, cells) in enumerate(columns.items()):
            align = "right" if column or across else "left"
            header = self._styles.get(bold=True, bg_color=charts.TINT, text_wrap=True, align=align)
            write_text(self.sheet, top, column, name, header)
            look = self._styles.get(num_format=(format if column else across or format).excel)
            for row, cell in enumerate(cells, top + 1):
                if isinstance(cell, str):
                    write_text(self.sheet, row, column, cell, None)
                elif cell is not None:
                    self.sheet.write_number(row, column, cell, look)
        self.sheet.set_row(top, 27)
        self._row = last + 2
        return [
            {
                "name": [_SHEET, top, column],
                "categories": [_SHEET, top + 1, 0, last, 0],
                "values": [_SHEET, top + 1, column, last, column],
            }
            for column in range(1, len(columns))
        ]

    def new(self, kind: str, subtype: str, height: int = _HEIGHT) -> Any:
        made = self.book.add_chart({"type": kind, "subtype": subtype})
        made.set_size({"width": _WIDTH, "height": height})
        made.set_legend({"position": "bottom", "font": _FONT})
        return made


def _axis(name: str = "", format: Format | None = None, *, grid: bool = False) -> dict[str, Any]:
    return {
        "name": name,
        "name_font": _FONT,
        "num_font": _FONT,
        "num_format": format.excel if format else "General",
        "label_position": "low",
        "line": {"color": charts.MUTED},
        "major_gridlines": {"visible": grid, "line": {"color": charts.RULE}},
    }


def _stacks(data: ChartData, chart: Stacks) -> Any:
    columns: _Columns = {chart.axis: [chart.left.label, chart.right.label]}
    columns |= {segment.label: [segment.value, None] for segment in chart.left.segments}
    columns |= {segment.label: [None, segment.value] for segment in chart.right.segments}
    # Here a legend names the segments, so the right stack cannot share the left one's colours.
    greys = iter(("#4a5560", "#8b959f", "#cfd4d9") * 2)
    right = [charts.AMBER if each.stressed else next(greys) for each in chart.right.segments]
    made, all_series = data.new("column", "stacked"), data.series(columns, chart.format)
    for series, colour in zip(all_series, chart.left.colours() + right, strict=True):
        made.add_series(
            series | {"fill": {"color": colour}, "border": {"color": "white"}, "gap": 60}
        )
    made.set_x_axis(_axis())
    made.set_y_axis(_axis(chart.axis, chart.format, grid=True))
    made.set_legend({"position": "right", "font": _FONT})
    return made


def _histogram(data: ChartData, chart: Histogram) -> Any:
    """A scatter chart, the one kind that can put a line at an exact amount."""
    middles = [(left + right) / 2 for left, right in pairwise(chart.edges)]
    made = data.new("scatter", "straight")
    formats = Format(3, percent=True), chart.format
    (outline,) = data.series({chart.axis: middles, "Probability": chart.probabilities}, *formats)
    made.add_series(outline | {"line": {"color": charts.BLUE, "width": 2}})
    top = max(chart.probabilities)
    for mark, dashes in zip(chart.marks, _DASHES, strict=False):
        label = f"{mark.label}: {chart.format.text(mark.value)}"
        (line,) = data.series({chart.axis: [mark.value] * 2, label: [0.0, top]}, *formats)
        made.add_series(line | {"line": {"color": charts.INK, "width": 1, "dash_type": dashes}})
    made.set_x_axis(_axis(chart.axis, Format(chart.format.decimals)))
    made.set_y_axis(_axis("Probability", Format(1, percent=True), grid=True) | {"min": 0})
    return made


def _waterfall(data: ChartData, chart: Waterfall) -> Any:
    """Stacked bars on an unseen base. Excel stacks each sign apart, so a bar has two parts."""
    spans = chart.spans()
    ranges = [sorted((span.start, span.end)) for span in spans]
    columns: _Columns = {
        "Step": [step.label for step in chart.steps],
        "Base": [max(low, 0) + min(high, 0) for low, high in ranges],
        "Above zero": [max(high, 0) - max(low, 0) for low, high in ranges],
        "Below zero": [min(low, 0) - min(high, 0) for low, high in ranges],
    }
    base, *parts = data.series(columns, chart.format)
    made = data.new("bar", "stacked", max(_HEIGHT, 120 + 22 * len(spans)))
    made.add_series(base | {"fill": {"none": True}, "gap": 45})
    points = [{"fill": {"color": charts.STEP_COLOURS[span.kind]}} for span in spans]
    for part in parts:
        made.add_series(part | {"fill": {"color": charts.BLUE}, "points": points})
    made.set_y_axis(_axis() | {"reverse": True})
    # The steps run downwards, so the far end is the foot, where the axis has its name.
    made.set_x_axis(_axis(chart.axis, chart.format, grid=True) | {"label_position": "high"})
    made.set_legend({"none": True})
    return made


def _bars(data: ChartData, chart: Bars) -> Any:
    made = data.new("bar", "clustered", max(_HEIGHT, 120 + 26 * len(chart.labels)))
    all_series = data.series({chart.axis: chart.labels, **chart.series}, chart.format)
    for series, colour in zip(all_series, charts.BAR_COLOURS, strict=False):
        made.add_series(series | {"fill": {"color": colour}, "gap": 60})
    made.set_y_axis(_axis() | {"reverse": True})
    made.set_x_axis(_axis(chart.axis, chart.format, grid=True) | {"label_position": "high"})
    return made


def _lines(data: ChartData, chart: Lines) -> Any:
    made = data.new("scatter", "straight_with_markers")
    (left, right), (low, high) = chart.extent(0), chart.extent(1)

    def add(name: str, points: Sequence[tuple[float, float]], **look: Any) -> None:
        xs, ys = zip(*points, strict=True)
        columns: _Columns = {chart.across: xs, name: ys}
        (series,) = data.series(columns, chart.format, chart.across_format)
        made.add_series(series | {"marker": {"type": "none"}} | look)

    def marker(kind: str, size: int, colour: str) -> dict[str, Any]:
        return {"type": kind, "size": size, "fill": {"color": colour}, "border": {"color": colour}}

    for trace, rank in chart.looks():
        colour = charts.LINE_COLOURS[rank]
        look = {"line": {"color": colour, "width": 2, "dash_type": _DASHES[rank]}}
        if trace.style == "points":
            dot = marker(_MARKERS[rank], 10, charts.POINT_COLOURS[rank])
            look = {"line": {"none": True}, "marker": dot}
        elif trace.style == "dots":
            look = {"line": {"none": True}, "marker": marker("circle", 5, colour)}
        elif trace.style == "marked":
            look["marker"] = marker("circle", 4, colour)
        add(trace.name, trace.points, **look)
    dotted = {"color": charts.INK, "width": 1, "dash_type": "round_dot"}
    for label, value in chart.levels:
        add(label, [(left, value), (right, value)], line=dotted)
    for label, value in chart.uprights:
        add(label, [(value, low), (value, high)], line=dotted)
    made.set_x_axis(_axis(chart.across, chart.across_format) | _rounded(left, right))
    made.set_y_axis(_axis(chart.axis, chart.format, grid=True) | _rounded(low, high))
    return made


def _timeline(data: ChartData, chart: Timeline) -> Any:
    made, days = data.new("scatter", "straight"), [Day.serial(date) for date in chart.dates]
    all_series = data.series({"Date": days, **chart.lines}, chart.format, Day())
    for series, colour in zip(all_series, chart.colours(), strict=False):
        made.add_series(series | {"line": {"color": colour, "width": 0.75}})
    if chart.marked:
        first = next(iter(chart.lines.values()))
        points: _Columns = {"Date": [days[at] for at in chart.marked]}
        points[chart.marked_name] = [first[at] for at in chart.marked]
        (series,) = data.series(points, chart.format, Day())
        dot = {"type": "circle", "size": 4, "fill": {"color": charts.RED}, "border": {"none": True}}
        made.add_series(series | {"line": {"none": True}, "marker": dot})
    made.set_x_axis(_axis("", Day()) | {"min": days[0] - 1, "max": days[-1] + 1})
    made.set_y_axis(_axis(chart.axis, chart.format, grid=True))
    return made


def _rounded(low: float, high: float) -> dict[str, float]:
    """Limits at round figures, as Excel counts its ticks from the lower one."""
    step = 10.0 ** math.floor(math.log10(high - low))
    step /= 2 if high - low < 4 * step else 1
    return {"min": math.floor(low / step) * step, "max": math.ceil(high / step) * step}


_MAKERS: dict[type[Chart], Callable[[ChartData, Any], Any]] = {
    Stacks: _stacks,
    Histogram: _histogram,
    Waterfall: _waterfall,
    Bars: _bars,
    Tornado: _bars,
    Lines: _lines,
    Timeline: _timeline,
}

"""Charts drawn by Matplotlib, as SVG as wide as the page's text.

WeasyPrint's time goes by the element and the letter. So text stays text, shapes of one colour
are one path, and margins are set by hand rather than by a layout engine.
"""

import io
import math
import re
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from solvency.reporting.document import charts
from solvency.reporting.document.charts import (
    Bars,
    Chart,
    HeatMap,
    Histogram,
    Lines,
    Stack,
    Stacks,
    Timeline,
    Tornado,
    Waterfall,
)
from solvency.reporting.document.formats import Format
from solvency.reporting.document.text import printable, shortened

_WIDTH = 170.0  # mm, as are all lengths on the figure
_LETTER = 1.45  # the width of an average letter, with some to spare
_LINE = 4.0
_DASHES = ("solid", (0, (5, 2)), (0, (1, 1.5)), (0, (6, 1.5, 1, 1.5)))
_MARKERS = "oDs^"
_STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "solvency",  # or else the ids are random
    "text.parse_math": False,
    "font.sans-serif": ["Arial", "Liberation Sans", "Helvetica", "DejaVu Sans"],
    "font.size": 8,
    "text.color": charts.INK,
    "axes.edgecolor": charts.MUTED,
    "axes.labelcolor": charts.MUTED,
    "axes.linewidth": 0.6,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": charts.RULE,
    "grid.linewidth": 0.4,
    "xtick.color": charts.MUTED,
    "ytick.color": charts.MUTED,
    "xtick.major.size": 0,
    "ytick.major.size": 0,
    "legend.frameon": False,
}


def chart_svg(chart: Chart) -> bytes:
    """The chart, the same whatever the user's own Matplotlib settings."""
    defaults = {key: value for key, value in mpl.rcParamsDefault.items() if key != "backend"}
    with mpl.rc_context(defaults | _STYLE), warnings.catch_warnings():
        # Matplotlib only measures the text. The page sets it, and has other fonts to fall back on.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure(frameon=False)
        _DRAWERS[type(chart)](figure, chart)
        out = io.BytesIO()
        blank = dict.fromkeys(("Creator", "Date", "Format", "Type"))
        FigureCanvasSVG(figure).print_svg(out, metadata=blank)  # type: ignore[no-untyped-call]
    return _flattened(out.getvalue())


def _flattened(svg: bytes) -> bytes:
    """Without the groups that only name their content, the clipping, and the indents."""
    kept: list[bool] = []

    def group(tag: re.Match[bytes]) -> bytes:
        if tag[0] == b"</g>":
            return tag[0] if kept.pop() else b""
        if tag[0].endswith(b"/>"):
            return b""
        kept.append(b"transform=" in tag[0] or b"style=" in tag[0])
        return tag[0] if kept[-1] else b""

    svg = re.sub(rb"</g>|<g\b[^>]*>", group, svg)
    svg = re.sub(rb'(<path [^>]*?) clip-path="[^"]*"', rb"\1", svg)
    return re.sub(rb">\s*\n\s*<", b"><", svg)


def _level_bars(axes: Axes, bars: Sequence[tuple[float, ...]], colour: str) -> PathPatch:
    """One shape for bars given as (start, end, middle, thickness)."""
    corners = [
        [(start, y - size / 2), (end, y - size / 2), (end, y + size / 2), (start, y + size / 2)]
        for start, end, y, size in bars
    ]
    patch = PathPatch(Path.make_compound_path_from_polys(np.array(corners)), fc=colour, lw=0)
    axes.add_artist(patch)
    return patch


def _level_axes(
    figure: Figure,
    chart: Chart,
    labels: Sequence[str],
    pitch: float,
    limits: tuple[float, float],
    right: float = 14,
    bottom: float = 11,
) -> Axes:
    """Axes with a row for each label, running down, and room for the labels on the left."""
    left = max(map(len, labels)) * _LETTER + 4
    axes = _axes(figure, bottom + 3 + len(labels) * pitch, left, right, bottom)
    axes.set(xlim=limits, ylim=(len(labels) - 0.4, -0.6), xlabel=chart.axis, yticks=[])
    axes.set_xticks(**_ticks(*limits, 6, chart.format.percent))
    axes.grid(axis="x")
    axes.spines["left"].set_position("zero")
    return axes


def _axes(figure: Figure, height: float, left: float, right: float, bottom: float = 11) -> Axes:
    figure.set_size_inches(_WIDTH / 25.4, height / 25.4)
    width = _WIDTH - left - right
    return figure.add_axes(
        (left / _WIDTH, bottom / height, width / _WIDTH, 1 - (bottom + 2) / height)
    )


def _label(text: str, most: int = 44) -> str:
    return shortened(printable(text), most)


def _ticks(low: float, high: float, count: int, percent: bool = False) -> dict[str, Any]:
    """Round values between the limits, and labels with just the decimals that they need."""
    values = np.asarray(MaxNLocator(count, steps=[1, 2, 5, 10]).tick_values(low, high))
    step = (values[1] - values[0]) * (100 if percent else 1)
    format = Format(max(-math.floor(math.log10(step) + 1e-6), 0), percent=percent)
    inside = [float(value) for value in values if low <= value <= high]
    return {"ticks": inside, "labels": [format.text(value) for value in inside]}


def _limits(values: Sequence[float], margin: float) -> tuple[float, float]:
    """A range that holds the values and zero."""
    low, high = min(0.0, *values), max(0.0, *values)
    room = margin * (high - low or 1.0)
    return low - room if low < 0 else low, high + room


def _draw_stacks(figure: Figure, chart: Stacks) -> None:
    height, bottom = 62.0, 7.0
    axes = _axes(figure, height, left=18, right=0, bottom=bottom)
    ends = [
        sum(segment.value for segment in stack.segments if segment.value * sign > 0)
        for stack in (chart.left, chart.right)
        for sign in (1, -1)
    ]
    low, high = _limits(ends, 0.03)
    axes.set(xlim=(-1, 1), ylim=(low, high), ylabel=chart.axis)
    axes.set_yticks(**_ticks(low, high, 5))
    axes.tick_params(axis="y", length=2.5)
    axes.set_xticks([-0.15, 0.15], [chart.left.label, chart.right.label], color=charts.INK)
    axes.spines["bottom"].set_position("zero")
    axes.xaxis.set_ticks_position("none")
    for tick in axes.get_xticklabels():
        tick.set_transform(axes.get_xaxis_transform())
        tick.set_y(-0.03)
    gap = _LINE * (high - low) / (height - bottom)
    for side, stack in ((-1, chart.left), (1, chart.right)):
        middles = _draw_stack(axes, stack, 0.15 * side)
        places = _spread(middles, gap, low + gap / 2, high - gap / 2)
        for segment, middle, place in zip(stack.segments, middles, places, strict=True):
            text = f"{_label(segment.label, 28)}: {chart.format.text(segment.value)}"
            axes.plot([0.28 * side, 0.33 * side], [middle, place], color=charts.MUTED, lw=0.4)
            axes.text(0.345 * side, place, text, ha="left" if side > 0 else "right", va="center")


def _draw_stack(axes: Axes, stack: Stack, centre: float) -> list[float]:
    """Pile gains up and losses down from the axis, and give each segment's middle."""
    reached = {True: 0.0, False: 0.0}
    middles = []
    for segment, colour in zip(stack.segments, stack.colours(), strict=True):
        start = reached[segment.value >= 0]
        reached[segment.value >= 0] += segment.value
        axes.bar(centre, segment.value, 0.25, start, color=colour, edgecolor="white", lw=0.5)
        middles.append(start + segment.value / 2)
    return middles


def _spread(wanted: Sequence[float], gap: float, low: float, high: float) -> list[float]:
    """Places near those wanted, in the same order, at least `gap` apart."""
    order = sorted(range(len(wanted)), key=wanted.__getitem__)
    places = list(wanted)
    for index in order:
        places[index] = max(places[index], low)
        low = places[index] + gap
    for index in reversed(order):
        places[index] = min(places[index], high)
        high = places[index] - gap
    return places


def _draw_histogram(figure: Figure, chart: Histogram) -> None:
    axes = _axes(figure, 66, left=15, right=2, bottom=17)
    edges, heights = np.asarray(chart.edges), np.asarray(chart.probabilities)
    marks = sorted(chart.marks, key=lambda mark: mark.value)
    low, high = min(edges[0], marks[0].value), max(edges[-1], marks[-1].value)
    low -= 0.03 * (high - low)
    labels = [f"{mark.label}: {chart.format.text(mark.value)}" for mark in marks]
    for mark, label in zip(marks, labels, strict=True):
        needed = (len(label) + 2) * _LETTER / (_WIDTH - 17)
        high = max(high, low + (mark.value - low) / (1 - needed))
    line = _LINE / 45
    top = heights.max() / (1 - line * (len(marks) + 0.3))
    start = edges[0]
    for band, colour in zip(chart.bands, charts.BAND_COLOURS[-len(chart.bands) :], strict=True):
        end = min(max(band.value, start), edges[-1])
        # Only the bins within the band: a viewer draws one of no width as a hairline.
        inside = np.where((edges[1:] > start) & (edges[:-1] < end), heights, 0.0)
        axes.stairs(inside, edges.clip(start, end), fill=True, color=colour, label=band.label)
        start = end
    # Each label stands lower than the one to its left, so that no line crosses it.
    for rank, (mark, label) in enumerate(zip(marks, labels, strict=True)):
        reach = top * (1 - rank * line)
        axes.plot([mark.value] * 2, [0, reach], color=charts.INK, lw=0.8, ls=_DASHES[rank % 4])
        axes.text(mark.value + 0.006 * (high - low), reach, label, va="top")
    axes.set(xlim=(low, high), ylim=(0, top), xlabel=chart.axis, ylabel="Probability")
    axes.set_xticks(**_ticks(low, high, 8))
    axes.set_yticks(**_ticks(0, heights.max() * 1.05, 4, percent=True))
    axes.tick_params(length=2.5)
    figure.legend(loc="lower center", ncols=3, borderaxespad=0, borderpad=0.1, handlelength=1.2)


def _draw_waterfall(figure: Figure, chart: Waterfall) -> None:
    spans, count = chart.spans(), len(chart.steps)
    labels = [_label(step.label) for step in chart.steps]
    low, high = _limits([span.end for span in spans], 0.01)
    axes = _level_axes(figure, chart, labels, 5.5 if count < 9 else 4.2, (low, high))
    for kind, colour in charts.STEP_COLOURS.items():
        if bars := [(*span[:2], row, 0.68) for row, span in enumerate(spans) if span.kind == kind]:
            _level_bars(axes, bars, colour)
    room = 0.01 * (high - low)
    joins: list[tuple[float, float]] = []
    for row, (step, span, label) in enumerate(zip(chart.steps, spans, labels, strict=True)):
        weight = "bold" if step.is_total else "normal"
        axes.text(low - 2 * room, row, label, ha="right", va="center_baseline", weight=weight)
        amount = chart.format.text(step.value)
        axes.text(
            max(span.start, span.end) + room, row, amount, va="center_baseline", weight=weight
        )
        if row + 1 < count:
            joins += [(span.end, row - 0.34), (span.end, row + 1.34), (math.nan, math.nan)]
    axes.plot(*zip(*joins, strict=True), color=charts.MUTED, lw=0.4)


def _draw_bars(figure: Figure, chart: Bars) -> None:
    labels = [_label(label) for label in chart.labels]
    low, high = _limits([value for values in chart.series.values() for value in values], 0.02)
    axes = _level_axes(figure, chart, labels, max(3.7, 16 / len(labels)), (low, high))
    for row, label in enumerate(labels):
        axes.text(low - 0.02 * (high - low), row, label, ha="right", va="center_baseline")
    shapes = []
    for rank, (values, colour) in enumerate(
        zip(chart.series.values(), charts.BAR_COLOURS, strict=False)
    ):
        bars = [(0.0, value, row + 0.36 * (rank - 0.5), 0.36) for row, value in enumerate(values)]
        shapes.append(_level_bars(axes, bars, colour))
    names = [_label(name) for name in chart.series]
    figure.legend(shapes, names, loc="lower left", borderaxespad=0, borderpad=0, handlelength=1.2)


def _draw_tornado(figure: Figure, chart: Tornado) -> None:
    """A row's figures stand together on the right, which takes one text and not one a bar."""
    labels, count = [_label(label, 40) for label in chart.labels], len(chart.series)
    low, high = _limits([value for values in chart.series.values() for value in values], 0.02)
    axes = _level_axes(figure, chart, labels, max(4.6, 16 / len(labels)), (low, high), 22, 16)
    room = 0.02 * (high - low)
    for row, label in enumerate(labels):
        axes.text(low - room, row, label, ha="right", va="center_baseline")
        figures = " / ".join(chart.format.text(values[row]) for values in chart.series.values())
        axes.text(high + room, row, figures, va="center_baseline")
    shapes, size = [], 0.72 / count
    for rank, values in enumerate(chart.series.values()):
        shift = size * (rank - (count - 1) / 2)
        bars = [(0.0, value, row + shift, size) for row, value in enumerate(values)]
        shapes.append(_level_bars(axes, bars, charts.BAR_COLOURS[rank]))
    _legend(figure, shapes, list(chart.series))


def _legend(figure: Figure, shapes: Sequence[Any], names: Sequence[str]) -> None:
    spacing: dict[str, Any] = {"borderaxespad": 0, "borderpad": 0.1, "handlelength": 1.8}
    figure.legend(shapes, list(map(_label, names)), loc="lower center", ncols=6, **spacing)


def _draw_lines(figure: Figure, chart: Lines) -> None:
    plain = all(trace.style == "line" for trace in chart.traces) and not chart.levels
    axes = _axes(figure, 52 if plain else 76, left=17, right=4, bottom=16)
    across, upright = chart.extent(0), chart.extent(1)
    shapes = []
    for trace, rank in chart.looks():
        look: dict[str, Any] = {"color": charts.LINE_COLOURS[rank], "ls": _DASHES[rank], "lw": 1.3}
        if trace.style == "points":
            look = {"color": charts.POINT_COLOURS[rank], "ls": "", "marker": _MARKERS[rank]}
            look |= {"mec": charts.INK, "mew": 0.5, "ms": 7, "zorder": 3}
        elif trace.style == "dots":
            look |= {"ls": "", "marker": "o", "ms": 3.5, "mew": 0}
        elif trace.style == "marked" or len(trace.points) == 1:
            look |= {"marker": "o", "ms": 2.5}
        shapes += axes.plot(*zip(*trace.points, strict=True), **look)
    names = [trace.name for trace in chart.traces]
    for draw, marks in ((axes.axhline, chart.levels), (axes.axvline, chart.uprights)):
        shapes += [draw(mark.value, color=charts.INK, lw=0.7, ls=_DASHES[2]) for mark in marks]
        names += [mark.label for mark in marks]
    axes.set(xlim=across, ylim=upright, xlabel=chart.across, ylabel=chart.axis)
    axes.set_xticks(**_ticks(*across, 8, chart.across_format.percent))
    axes.set_yticks(**_ticks(*upright, 5, chart.format.percent))
    axes.grid(axis="y")
    _legend(figure, shapes, names)


def _draw_timeline(figure: Figure, chart: Timeline) -> None:
    axes = _axes(figure, 49, left=19, right=5, bottom=12)
    dates, rows = np.array(chart.dates, "datetime64[D]"), np.array(list(chart.lines.values()))
    shapes, names = [], list(chart.lines)
    for row, colour in zip(rows, chart.colours(), strict=False):
        shapes += axes.plot(dates, row, color=colour, lw=0.6 if len(dates) > 300 else 1.1)
    if at := list(chart.marked):
        shapes += axes.plot(dates[at], rows[0, at], "o", color=charts.RED, ms=2.8, mew=0)
        names.append(chart.marked_name)
    low, high = _limits([rows.min(), rows.max()], 0.04)
    axes.set(ylim=(low, high), ylabel=chart.axis, xmargin=0.005)
    axes.set_yticks(**_ticks(low, high, 5, chart.format.percent))
    places = AutoDateLocator(minticks=3, maxticks=12)  # type: ignore[no-untyped-call]
    labels = ConciseDateFormatter(places, show_offset=False)  # type: ignore[no-untyped-call]
    axes.xaxis.set(major_locator=places, major_formatter=labels)
    axes.tick_params(axis="x", length=2.5)
    axes.grid(axis="y")
    _legend(figure, shapes, names)


def _draw_heat_map(figure: Figure, chart: HeatMap) -> None:
    """Each cell has its figure where they fit, and a legend gives the shades in any case."""
    width, height = len(chart.columns), len(chart.rows)
    axes = _axes(figure, 18 + min(max(5.0 * height, 40), 60), left=17, right=2, bottom=16)
    rows = enumerate(chart.values)
    cells = [(x, y, v) for y, row in rows for x, v in enumerate(row) if v is not None]
    floor, text = chart.alarm_below, chart.format.text
    sound = [value for *_, value in cells if floor is None or value >= floor]
    edges = np.linspace(min(sound, default=0), max(sound, default=0), len(charts.HEAT_COLOURS) + 1)
    bands: dict[int, list[tuple[float, ...]]] = {}
    for x, y, value in cells:
        alarming = floor is not None and value < floor
        band = -1 if alarming else int(np.searchsorted(edges[1:-1], value))
        bands.setdefault(band, []).append((x - 0.5, x + 0.5, y, 1.0))
        if width <= 14 and height <= 16:
            look: dict[str, Any] = {"color": "white" if alarming else charts.INK, "size": 7}
            axes.text(x, y, text(value), ha="center", va="center_baseline", **look)
    shapes, names = [], []
    for band, bars in sorted(bands.items()):
        shapes.append(_level_bars(axes, bars, (*charts.HEAT_COLOURS, charts.RED)[band]))
        names.append(f"Below {text(floor)}" if band < 0 else f"To {text(edges[band + 1])}")
    axes.set(xlim=(-0.5, width - 0.5), ylim=(-0.5, height - 0.5))
    axes.set(xlabel=chart.across, ylabel=chart.axis)
    for axis, labels in ((axes.xaxis, chart.columns), (axes.yaxis, chart.rows)):
        every = math.ceil(len(labels) / 14)
        axis.set_ticks(range(0, len(labels), every), labels[::every])
    _legend(figure, shapes, names)


_DRAWERS: dict[type[Chart], Callable[[Figure, Any], None]] = {
    Stacks: _draw_stacks,
    Histogram: _draw_histogram,
    Waterfall: _draw_waterfall,
    Bars: _draw_bars,
    Tornado: _draw_tornado,
    Lines: _draw_lines,
    Timeline: _draw_timeline,
    HeatMap: _draw_heat_map,
}

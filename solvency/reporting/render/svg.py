"""Charts drawn by Matplotlib, as SVG as wide as the page's text.

Text stays text, and takes the font of the page that the SVG stands in. The margins come from that
font's widths, since Matplotlib's own layout engine would double the time of a slider's move.
"""

import html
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
from matplotlib.transforms import Affine2D

from solvency.arrays import Floats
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
from solvency.reporting.document.text import printable
from solvency.reporting.render.fitting import PAGE_WIDTH
from solvency.reporting.render.fonts import FAMILY, text_width

_SIZE = 7.2  # points
_LINE, _GAP = 3.6, 1.2  # mm, as are all lengths on the figure
_AXES_WIDTH = PAGE_WIDTH - 25  # at least, where only figures stand to the left
_LABEL_WIDTH, _LEAST_AXES = 64.0, 50.0  # a row's label wraps at the first, and leaves the second
_LEGEND_KEY = 11.8  # a legend entry's shape, and the space on either side of it
_DASHES = ("solid", (0, (5, 2)), (0, (1, 1.5)), (0, (6, 1.5, 1, 1.5)))
_SQUARE = np.array([(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)])
_MARKERS = "oDs^"
_STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "solvency",  # or else the ids are random
    "text.parse_math": False,
    "font.family": "DejaVu Sans",
    "font.size": _SIZE,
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
    "legend.borderaxespad": 0,
    "legend.borderpad": 0.3,
    "legend.handlelength": 1.8,
}


def chart_svg(chart: Chart) -> str:
    """An element for a page, the same whatever the user's own Matplotlib settings."""
    defaults = {key: value for key, value in mpl.rcParamsDefault.items() if key != "backend"}
    with mpl.rc_context(defaults | _STYLE), warnings.catch_warnings():
        # Matplotlib only measures the text. The page sets it, and has other fonts to fall back on.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure, out = Figure(frameon=False), io.StringIO()
        _DRAWERS[type(chart)](figure, chart)
        _fit_margins(figure)
        FigureCanvasSVG(figure).print_svg(out)  # type: ignore[no-untyped-call]
    return _element(out.getvalue(), chart.title)


def _element(svg: str, title: str) -> str:
    """Without the file's heading, and with no style sheet or names to clash with a page's."""
    (attributes,) = re.findall(r"<svg ([^>]*)>", svg)
    body = svg.partition("</defs>")[2]  # the first holds only the style sheet
    body = re.sub(r"(<text [^>]*?)'DejaVu Sans'", rf"\1'{FAMILY}', 'DejaVu Sans', Verdana", body)
    body = re.sub(r'<g id="[^"]*"', "<g", body)
    label = f'role="img" aria-label="{html.escape(printable(title))}"'
    look = 'preserveAspectRatio="xMinYMin" stroke-linejoin="round"'
    return f"<svg {attributes} {label} {look}>{body}"


def _axes(figure: Figure, height: float, right: float = 0.0) -> Axes:
    """`right` is kept free for the figures beside the axes."""
    figure.set_size_inches(PAGE_WIDTH / 25.4, height / 25.4)
    figure.subplots_adjust(bottom=0, right=1 - right / PAGE_WIDTH)
    return figure.add_subplot()


def _fit_margins(figure: Figure) -> None:
    """Make room for the axes' labels, beyond that kept for a legend or for figures."""
    (axes,), kept, height = figure.axes, figure.subplotpars, 25.4 * figure.get_figheight()
    overhang = _widest([each.get_text() for each in axes.get_xticklabels()]) / 2
    widest = max(
        _widest([each.get_text()], bold=each.get_fontweight() == "bold")
        for each in axes.get_yticklabels()
    )
    left = widest + 2 * _GAP + _LINE * len(axes.get_ylabel().splitlines()) + _GAP
    foot = _LINE * (1 + len(axes.get_xlabel().splitlines())) + 2 * _GAP
    figure.subplots_adjust(
        left=max(left, overhang) / PAGE_WIDTH,
        right=min(kept.right, 1 - overhang / PAGE_WIDTH),
        bottom=kept.bottom + foot / height,
        top=1 - _LINE / 2 / height,
    )


def _level_axes(
    figure: Figure,
    chart: Chart,
    labels: Sequence[str],
    pitch: float,
    limits: tuple[float, float],
    figures: Sequence[str] = (),
) -> Axes:
    """Axes with a row for each label, running down, and room on the right for the `figures`."""
    right = _widest(figures) + _GAP
    labels = [_label(label, _LABEL_WIDTH, PAGE_WIDTH - right - _LEAST_AXES) for label in labels]
    pitch = max(pitch, *(_LINE * len(label.splitlines()) for label in labels))
    width = PAGE_WIDTH - _widest(labels) - right
    axis = _wrapped(chart.axis, max(width, _LEAST_AXES))
    axes = _axes(figure, 7 + _LINE * len(axis.splitlines()) + max(len(labels) * pitch, 16), right)
    axes.set(xlim=limits, ylim=(len(labels) - 0.4, -0.6), xlabel=axis)
    axes.set_xticks(**_ticks(*limits, 6, chart.format.percent, width))
    axes.set_yticks(range(len(labels)), labels, color=charts.INK)
    axes.spines["left"].set_visible(False)
    axes.axvline(0, color=charts.MUTED, lw=0.6, clip_on=False)
    return axes


def _figure_at(axes: Axes, text: str, x: float, row: int, weight: str = "normal") -> None:
    """A row's figure, to the right of `x`, in the room that `_level_axes` kept."""
    beside = axes.transData + Affine2D().translate(3, 0)  # points
    axes.text(x, row, text, va="center_baseline", weight=weight, transform=beside)


def _legend(figure: Figure, shapes: Sequence[Any], names: Sequence[str]) -> None:
    """In as many columns as fit. The figure grows by its rows."""
    names = [_label(name, PAGE_WIDTH, PAGE_WIDTH - 2 * _LEGEND_KEY) for name in names]
    widths = [text_width(name, _SIZE) + _LEGEND_KEY for name in names]
    columns = len(names) if sum(widths) < PAGE_WIDTH else int(PAGE_WIDTH / max(widths))
    rows = math.ceil(len(names) / columns)
    room = (rows * _LINE + 2) / 25.4
    figure.set_figheight(figure.get_figheight() + room)
    figure.subplots_adjust(bottom=room / figure.get_figheight())
    figure.legend(shapes, names, loc="lower center", ncols=math.ceil(len(names) / rows))


def _widest(texts: Sequence[str], *, bold: bool = True) -> float:
    """In bold, unless they are known not to be."""
    lines = (line for text in texts for line in text.splitlines())
    return max((text_width(line, _SIZE, bold=bold) for line in lines), default=0.0)


def _label(text: str, width: float, longest: float) -> str:
    """A name that a user may have given. Past the `longest`, it loses words from its end."""
    text, end = printable(text), ""
    while text and text_width(text + end, _SIZE, bold=True) > longest:
        text, end = text.rpartition(" ")[0] or text[:-1], "…"
    return _wrapped(text + end, width)


def _wrapped(text: str, width: float) -> str:
    """On lines of this width, broken only between words."""
    lines: list[str] = []
    for word in printable(text).split(" "):
        if lines and text_width(f"{lines[-1]} {word}", _SIZE) <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return "\n".join(lines)


def _ticks(
    low: float, high: float, most: int, percent: bool = False, width: float = math.inf
) -> dict[str, Any]:
    """Round values between the limits, with just the decimals that they need.

    There are fewer than `most` steps where their labels would meet within `width`.
    """
    for count in range(most, 0, -1):
        locator = MaxNLocator(count, steps=[1, 2, 5, 10], min_n_ticks=1)
        values = np.asarray(locator.tick_values(low, high))
        step = values[1] - values[0]
        decimals = -math.floor(math.log10(step * (100 if percent else 1)) + 1e-6)
        inside = [float(value) for value in values if low <= value <= high]
        labels = [Format(max(decimals, 0), percent=percent).text(value) for value in inside]
        if _widest(labels) + _GAP < width * step / (high - low):
            break
    return {"ticks": inside, "labels": labels}


def _limits(values: Sequence[float], margin: float) -> tuple[float, float]:
    """A range that holds the values and zero."""
    low, high = min(0.0, *values), max(0.0, *values)
    room = margin * (high - low or 1.0)
    return low - room if low < 0 else low, high + room


def _draw_stacks(figure: Figure, chart: Stacks) -> None:
    height, stacks = 62.0, {-1: chart.left, 1: chart.right}
    axes = _axes(figure, height)
    ends = [
        sum(segment.value for segment in stack.segments if segment.value * sign > 0)
        for stack in stacks.values()
        for sign in (1, -1)
    ]
    low, high = _limits(ends, 0.03)
    ticks, axis = _ticks(low, high, 5), _wrapped(chart.axis, 50)
    width = PAGE_WIDTH - _widest(ticks["labels"]) - _LINE * (len(axis.splitlines()) + 1)
    texts = {
        side: [_wrapped(f"{s.label}: {chart.format.text(s.value)}", width / 3) for s in segments]
        for side, (_, segments) in stacks.items()
    }
    # The stacks and their leader lines take 0.345 on each side, and the texts what they need.
    left, right = (_widest(each) / width for each in texts.values())
    span = max(0.69 / (1 - left - right), 2.0)
    start = -0.345 - (span - 0.69) * (left / (left + right) if left + right else 0.5)
    axes.set(xlim=(start, start + span), ylim=(low, high), ylabel=axis)
    axes.set_yticks(**ticks)
    axes.tick_params(axis="y", length=2.5)
    axes.set_xticks([-0.15, 0.15], [chart.left.label, chart.right.label], color=charts.INK)
    axes.spines["bottom"].set_visible(False)
    axes.axhline(0, color=charts.MUTED, lw=0.6, clip_on=False)
    for side, stack in stacks.items():
        lines = max((len(text.splitlines()) for text in texts[side]), default=1)
        gap = lines * _LINE * (high - low) / (height - 7)
        middles = _draw_stack(axes, stack, 0.15 * side)
        places = _spread(middles, gap, low + gap / 2, high - gap / 2)
        for text, middle, place in zip(texts[side], middles, places, strict=True):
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
    axes = _axes(figure, 56)
    edges, heights = np.asarray(chart.edges), np.asarray(chart.probabilities)
    marks = sorted(chart.marks, key=lambda mark: mark.value)
    low, high = min(edges[0], marks[0].value), max(edges[-1], marks[-1].value)
    low -= 0.03 * (high - low)
    labels = [f"{mark.label}: {chart.format.text(mark.value)}" for mark in marks]
    for mark, label in zip(marks, labels, strict=True):
        needed = (text_width(label, _SIZE) + _GAP) / _AXES_WIDTH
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
    axes.set_xticks(**_ticks(low, high, 8, width=_AXES_WIDTH))
    axes.set_yticks(**_ticks(0, heights.max() * 1.05, 4, percent=True))
    axes.tick_params(length=2.5)
    _legend(figure, *axes.get_legend_handles_labels())


def _draw_waterfall(figure: Figure, chart: Waterfall) -> None:
    spans, labels = chart.spans(), [step.label for step in chart.steps]
    amounts = [chart.format.text(step.value) for step in chart.steps]
    limits = _limits([span.end for span in spans], 0.01)
    axes = _level_axes(figure, chart, labels, 5.5 if len(spans) < 9 else 4.0, limits, amounts)
    for row, (span, label) in enumerate(zip(spans, axes.get_yticklabels(), strict=True)):
        axes.barh(row, span.end - span.start, 0.68, span.start, fc=charts.STEP_COLOURS[span.kind])
        weight = "bold" if span.kind == "total" else "normal"
        label.set_fontweight(weight)
        _figure_at(axes, amounts[row], max(span.start, span.end), row, weight)
        if row + 1 < len(spans):
            axes.plot([span.end] * 2, [row - 0.34, row + 1.34], color=charts.MUTED, lw=0.4)


def _draw_bars(figure: Figure, chart: Bars) -> None:
    """In a tornado, each row's figures stand together on the right."""
    rows, series = np.arange(len(chart.labels)), list(chart.series.values())
    low, high = _limits([value for values in series for value in values], 0.02)
    figures = []
    if isinstance(chart, Tornado):
        figures = [" / ".join(map(chart.format.text, row)) for row in zip(*series, strict=True)]
    axes = _level_axes(figure, chart, chart.labels, 4.6 if figures else 3.6, (low, high), figures)
    axes.grid(axis="x")
    for row, text in enumerate(figures):
        _figure_at(axes, text, high, row)
    shapes, size = [], 0.72 / len(series)
    for rank, values in enumerate(series):
        middles = rows + size * (rank - (len(series) - 1) / 2)
        shapes.append(axes.barh(middles, values, size, fc=charts.BAR_COLOURS[rank]))
    _legend(figure, shapes, list(chart.series))


def _draw_lines(figure: Figure, chart: Lines) -> None:
    plain = all(trace.style == "line" for trace in chart.traces) and not chart.levels
    height = 46 if plain else 64
    axes = _axes(figure, height)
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
    axes.set(xlim=across, ylim=upright, xlabel=chart.across)
    axes.set_ylabel(_wrapped(chart.axis, height - 12))
    axes.set_xticks(**_ticks(*across, 8, chart.across_format.percent, _AXES_WIDTH))
    axes.set_yticks(**_ticks(*upright, 5, chart.format.percent))
    axes.grid(axis="y")
    _legend(figure, shapes, names)


def _draw_timeline(figure: Figure, chart: Timeline) -> None:
    axes = _axes(figure, 40)
    dates, rows = np.array(chart.dates, "datetime64[D]"), np.array(list(chart.lines.values()))
    shapes, names = [], list(chart.lines)
    for row, colour in zip(rows, chart.colours(), strict=False):
        shapes += axes.plot(dates, row, color=colour, lw=0.6 if len(dates) > 300 else 1.1)
    if at := list(chart.marked):
        shapes += axes.plot(dates[at], rows[0, at], "o", color=charts.RED, ms=2.8, mew=0)
        names.append(chart.marked_name)
    low, high = _limits([rows.min(), rows.max()], 0.04)
    axes.set(ylim=(low, high), ylabel=_wrapped(chart.axis, 33), xmargin=0.005)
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
    axes = _axes(figure, 12 + min(max(5.0 * height, 40), 60))
    rows = enumerate(chart.values)
    cells = [(x, y, v) for y, row in rows for x, v in enumerate(row) if v is not None]
    floor, text = chart.alarm_below, chart.format.text
    sound = [value for *_, value in cells if floor is None or value >= floor]
    edges = np.linspace(min(sound, default=0), max(sound, default=0), len(charts.HEAT_COLOURS) + 1)
    widest = _widest([text(value) for *_, value in cells])
    bands: dict[int, list[Floats]] = {}
    for x, y, value in cells:
        alarming = floor is not None and value < floor
        band = -1 if alarming else int(np.searchsorted(edges[1:-1], value))
        bands.setdefault(band, []).append(np.add(_SQUARE, (x, y)))
        if width * widest <= _AXES_WIDTH and height <= 16:
            colour = "white" if alarming else charts.INK
            axes.text(x, y, text(value), ha="center", va="center_baseline", color=colour)
    shapes, names = [], []
    for band, squares in sorted(bands.items()):
        # As one shape, since a viewer shows seams between many.
        outline = Path.make_compound_path_from_polys(np.array(squares))
        colour = (*charts.HEAT_COLOURS, charts.RED)[band]
        shapes.append(axes.add_artist(PathPatch(outline, fc=colour, lw=0)))
        names.append(f"Below {text(floor)}" if band < 0 else f"To {text(edges[band + 1])}")
    axes.set(xlim=(-0.5, width - 0.5), ylim=(-0.5, height - 0.5))
    axes.set(xlabel=chart.across, ylabel=_wrapped(chart.axis, 40))
    for axis, labels in ((axes.xaxis, chart.columns), (axes.yaxis, chart.rows)):
        every = math.ceil(len(labels) / min(14, _AXES_WIDTH // (_widest(labels) + _GAP)))
        axis.set_ticks(range(0, len(labels), every), labels[::every])
    _legend(figure, shapes, names)


_DRAWERS: dict[type[Chart], Callable[[Figure, Any], None]] = {
    Stacks: _draw_stacks,
    Histogram: _draw_histogram,
    Waterfall: _draw_waterfall,
    Bars: _draw_bars,
    Tornado: _draw_bars,
    Lines: _draw_lines,
    Timeline: _draw_timeline,
    HeatMap: _draw_heat_map,
}

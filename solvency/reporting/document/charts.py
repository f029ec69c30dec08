"""Charts as data. `svg` draws them for the page, and `workbook_charts` for Excel."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from solvency.reporting.document.formats import Format, Money

# One palette for every output. Colours that meet differ in lightness, so they survive in grey.
INK, MUTED, RULE, TINT = "#1c2530", "#5a6673", "#d3d9df", "#eef2f6"
NAVY, BLUE, PALE, AMBER, RED = "#17365d", "#5b87b5", "#b9cde2", "#dfa03c", "#a3281e"
SHADES = (NAVY, "#8fb0d1", "#3a6394", "#cbdaea", BLUE, "#aab3bc")
STEP_COLOURS = {"rise": BLUE, "fall": AMBER, "total": NAVY}
BAND_COLOURS = (NAVY, BLUE, PALE)  # a histogram's, from its worst band on
BAR_COLOURS = (NAVY, AMBER)
LINE_COLOURS = (NAVY, BLUE, AMBER, MUTED)
POINT_COLOURS = (AMBER, RED, BLUE, MUTED)
HEAT_COLOURS = (TINT, "#d6e2ef", PALE, "#9fbad7", "#82a5ca")


@dataclass(frozen=True)
class Chart:
    title: str
    sheet: str  # that of the table that it stands beside; with none it stays out of the workbook
    axis: str  # what the amounts are, with their unit
    format: Format


class Segment(NamedTuple):
    label: str
    value: float
    stressed: bool = False  # in the accent colour


class Stack(NamedTuple):
    label: str
    segments: Sequence[Segment]  # from the axis outwards

    def colours(self) -> list[str]:
        return [
            AMBER if segment.stressed else SHADES[index % len(SHADES)]
            for index, segment in enumerate(self.segments)
        ]


@dataclass(frozen=True)
class Stacks(Chart):
    """Two stacked columns, side by side."""

    left: Stack
    right: Stack


class Mark(NamedTuple):
    label: str
    value: float


@dataclass(frozen=True)
class Histogram(Chart):
    edges: Sequence[float]
    probabilities: Sequence[float]
    bands: Sequence[Mark]  # at most three, each up to its value, rising; the last has no end
    marks: Sequence[Mark]  # upright lines


class Step(NamedTuple):
    label: str
    value: float
    is_total: bool = False  # drawn from zero


class Span(NamedTuple):
    start: float
    end: float
    kind: Literal["rise", "fall", "total"]


@dataclass(frozen=True)
class Waterfall(Chart):
    steps: Sequence[Step]

    def spans(self) -> list[Span]:
        spans, end = [], 0.0
        for step in self.steps:
            start = 0.0 if step.is_total else end
            end = start + step.value
            if step.is_total:
                spans.append(Span(start, end, "total"))
            else:
                spans.append(Span(start, end, "fall" if step.value < 0 else "rise"))
        return spans


def scaled_waterfall(
    title: str, sheet: str, money: Money, format: Format, steps: Sequence[Step]
) -> Waterfall:
    """A waterfall of amounts, in larger multiples where they are long."""
    scaled, divisor = money.for_chart(max(abs(step.value) for step in steps))
    steps = [step._replace(value=step.value / divisor) for step in steps]
    return Waterfall(title, sheet, scaled.label, format if divisor == 1 else scaled.format, steps)


@dataclass(frozen=True)
class Bars(Chart):
    """Level bars, in a group for each label."""

    labels: Sequence[str]
    series: Mapping[str, Sequence[float]]  # at most two


@dataclass(frozen=True)
class Tornado(Bars):
    """Changes from a base, largest first, each with its figure."""


class Trace(NamedTuple):
    name: str
    points: Sequence[tuple[float, float]]
    # "marked" is a line through its points. "points" are a few large ones, "dots" many small.
    style: Literal["line", "marked", "points", "dots"] = "line"


@dataclass(frozen=True)
class Lines(Chart):
    """Lines, scattered points, or both."""

    across: str  # what the level axis is
    across_format: Format
    traces: Sequence[Trace]  # at most four lines, and four sets of points
    levels: Sequence[Mark] = ()  # level lines
    uprights: Sequence[Mark] = ()
    from_zero: bool = True  # whether both axes hold zero

    def looks(self) -> list[tuple[Trace, int]]:
        """Each trace, and its rank among the lines or among the sets of points."""
        loose = [trace.style == "points" for trace in self.traces]
        return [(trace, loose[:n].count(loose[n]) % 4) for n, trace in enumerate(self.traces)]

    def extent(self, axis: Literal[0, 1]) -> tuple[float, float]:
        """The limits of the level axis (0) or the upright one (1)."""
        values = [point[axis] for trace in self.traces for point in trace.points]
        values += [mark.value for mark in (self.levels if axis else self.uprights)]
        low, high = min(values), max(values)
        room = 0.06 * (high - low or abs(high) or 1.0)
        if not self.from_zero:
            return low - room, high + room
        return low - room if low < 0 else 0.0, max(high, 0.0) + room / (1 if axis else 4)


@dataclass(frozen=True)
class Timeline(Chart):
    """Figures by date. Where points of the first line are marked, it is a pale background."""

    dates: Sequence[datetime.date]
    lines: Mapping[str, Sequence[float]]  # at most four
    marked: Sequence[int] = ()  # indices of dates
    marked_name: str = ""

    def colours(self) -> Sequence[str]:
        return (PALE, *LINE_COLOURS) if self.marked_name else (NAVY, AMBER, BLUE, MUTED)


@dataclass(frozen=True)
class HeatMap(Chart):
    """A grid of figures, darker as they rise. In a workbook it has a sheet to itself."""

    across: str  # what the columns are; `axis` says what the rows are
    columns: Sequence[str]
    rows: Sequence[str]  # from the foot upwards
    values: Sequence[Sequence[float | None]]  # by row
    alarm_below: float | None = None

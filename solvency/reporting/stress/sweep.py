"""One or two shares of the investments, each over a range."""

from solvency.analyses.stress.results import Sweep
from solvency.reporting.document.charts import Chart, HeatMap, Lines, Mark, Trace
from solvency.reporting.document.content import Block, Chapter, Paragraph
from solvency.reporting.document.formats import RATIO, Format
from solvency.reporting.document.text import capitalised, level
from solvency.reporting.stress.cases import BASES, RATIO_NAMES, RETURN, Cases

_SHEET, _PRINTED_POINTS = "Sweep", 25
_PERCENT = Format(percent=True)


def chapter(sweep: Sweep, cases: Cases) -> Chapter:
    outcomes = list(sweep.outcomes.values())
    text = "The types that are not swept share the rest of the investments pro rata."
    is_long = len(outcomes) > _PRINTED_POINTS
    text += f" The workbook has the figures of all {len(outcomes):,} mixes." if is_long else ""
    blocks: list[Block] = [Paragraph(text), *charts(sweep, cases)]
    blocks += [] if is_long else cases.by_basis("Sweep", outcomes)
    blocks += [cases.in_full("Sweep", outcomes, _SHEET), cases.trades(outcomes, "Sweep trades")]
    return Chapter(f"Sweep of {' and '.join(sweep.types)}", blocks)


def verdict(sweep: Sweep) -> str:
    """The range of each ratio."""
    return " ".join(_range(sweep, basis) for basis in BASES)


def _range(sweep: Sweep, basis: str) -> str:
    rated = [(o.ratio(basis), o.name) for o in sweep.outcomes.values()]
    known = sorted((ratio, name) for ratio, name in rated if ratio is not None)
    if not known:
        return f"No case of the sweep has a {RATIO_NAMES[basis]}, as its SCR is not above zero."
    low, high = (f"{RATIO.text(ratio)} at {name}" for ratio, name in (known[0], known[-1]))
    return f"Over the sweep, the {RATIO_NAMES[basis]} runs from {low} to {high}."


def charts(sweep: Sweep, cases: Cases) -> list[Chart]:
    names = [f"Share in {kind}" for kind in sweep.types]
    return _lines(sweep, cases, names[0]) if len(names) == 1 else _maps(sweep, names)


def _lines(sweep: Sweep, cases: Cases, across: str) -> list[Chart]:
    traces = []
    for basis, name in BASES.items():
        ratios = ((share, outcome.ratio(basis)) for (share,), outcome in sweep.outcomes.items())
        if points := [(share, ratio) for share, ratio in ratios if ratio is not None]:
            traces.append(Trace(name, points))
    if not traces:
        return []
    # Only a single type has a share of its own today.
    if (held := cases.today.shares.get(sweep.types[0])) is not None:
        now = [(held, ratio) for b in BASES if (ratio := cases.today.ratio(b)) is not None]
        traces += [Trace("Today", now, "points")] if now else []
    title, levels = f"SCR ratio by the share of {sweep.types[0]}", [Mark("100%", 1.0)]
    return [Lines(title, _SHEET, "SCR ratio", RATIO, across, _PERCENT, traces, levels)]


def _maps(sweep: Sweep, names: list[str]) -> list[Chart]:
    columns, rows = sweep.steps
    cells = [[sweep.outcomes.get((x, y)) for x in columns] for y in rows]
    labels = [level(x) for x in columns], [level(y) for y in rows]
    maps: list[Chart] = []
    for basis, name in RATIO_NAMES.items():
        ratios = [[each.ratio(basis) if each else None for each in row] for row in cells]
        title, sheet = capitalised(name), f"Map, {BASES[basis].lower()}"
        maps.append(HeatMap(title, sheet, names[1], RATIO, names[0], *labels, ratios, 1.0))
    returns = [[each.capital.expected_return if each else None for each in row] for row in cells]
    title, sheet = "Expected return", "Map, return"
    return [*maps, HeatMap(title, sheet, names[1], RETURN, names[0], *labels, returns)]

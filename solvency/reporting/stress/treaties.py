"""Other reinsurance programmes: what each costs, and the capital that it saves."""

from collections.abc import Sequence
from dataclasses import replace

from solvency.analyses.assessment import FORMULA, SIMULATION
from solvency.analyses.gross_to_net import GrossToNet
from solvency.analyses.stress.results import Outcome, StressTest, Sweep
from solvency.reporting.capital import reinsurance
from solvency.reporting.document.charts import Chart, HeatMap, Lines, Trace
from solvency.reporting.document.content import (
    Block,
    Chapter,
    Column,
    Paragraph,
    Row,
    Table,
)
from solvency.reporting.document.formats import RATIO, Format
from solvency.reporting.document.text import capitalised, level
from solvency.reporting.stress import shocks
from solvency.reporting.stress.cases import BASES, NAME_LENGTH, RATIO_NAMES, Cases, breakable, or_na

_SHEET, _IN_DETAIL, _ON_SCREEN, _PRINTED, _LEGEND = "Reinsurance", 4, 2, 40, 32
_PER_UNIT = Format(1)
_SAVED = (
    "Saved is the fall in the SCR for each unit of further cost. For less cover, it is the rise "
    "for each unit no longer spent. It is negative where cost and SCR move the same way."
)


def programmes_in(test: StressTest) -> list[Outcome]:
    """The cases, and then the sweep."""
    swept = test.sweep.outcomes.values() if test.sweep else ()
    return [case for case in (*test.cases, *swept) if case.reinsurance]


def decision(outcomes: Sequence[Outcome], cases: Cases, sheet: str = "") -> Table:
    today, money = cases.today, cases.money.format
    rows = []
    for each in (today, *outcomes):
        cost, scr = _cover(each).cost, each.capital.scr
        added, saved, by_formula = (
            None if each is today else or_na(value)
            for value in (each.added_cost(today), *(each.saved_per_cost(today, b) for b in BASES))
        )
        cells = (
            each.name if sheet else breakable(each.name, NAME_LENGTH),
            *(or_na(cost), added),
            *(scr.value, or_na(each.ratio(SIMULATION)), saved),
            *(each.scr(FORMULA), or_na(each.ratio(FORMULA)), by_formula),
        )
        rows.append(Row(cells, "strong" if each is today else "plain"))
    simulated, legal = ("Simulated: ", "Formula: ") if sheet else ("", "")
    columns = (
        Column("case", "Case", 32),
        Column("expected_cost", "Expected cost" if sheet else "Cost", 10, money),
        Column("added_cost", "Change", 10, replace(money, signed=True)),
        Column("scr", "Simulated SCR", 12, cases.simulated),
        Column("scr_ratio", capitalised(f"{simulated}ratio"), 9, RATIO),
        Column("saved_per_cost", capitalised(f"{simulated}saved"), 9, _PER_UNIT),
        Column("formula_scr", "Formula SCR", 11, money),
        Column("formula_scr_ratio", capitalised(f"{legal}ratio"), 9, RATIO),
        Column("formula_saved_per_cost", capitalised(f"{legal}saved"), 9, _PER_UNIT),
    )
    title, label = "The cost of the cover and the capital that it saves", cases.money.label
    return Table(title, label, columns, rows, (_SAVED,), sheet, printed=not sheet, dense=True)


def verdict(case: Outcome, cases: Cases) -> str:
    """Of one programme against today's."""
    today, money = cases.today, cases.money

    def moved(amount: float, format: Format, words: tuple[str, str]) -> str:
        return f"{money.phrase(abs(amount), format)} {words[amount < 0]}"

    simulated, legal = (
        moved(case.scr(basis) - today.scr(basis), format, ("higher", "lower"))
        for basis, format in ((SIMULATION, cases.simulated), (FORMULA, money.format))
    )
    text = (
        f"Under “{breakable(case.name, 70)}”, the simulated SCR is {simulated} and the formula's "
    )
    if (added := case.added_cost(today)) is None:
        return f"{text}{legal}."
    return f"{text}{legal}. The cover costs {moved(added, money.format, ('more', 'less'))} a year."


def chapters(test: StressTest, cases: Cases) -> list[Chapter]:
    if not (outcomes := programmes_in(test)):
        return []
    text = (
        "Each case changes the treaties for next year's claims. Its expected cost is the "
        "premiums, less the commission and the expected recoveries."
    )
    blocks: list[Block] = [Paragraph(text)]
    if len(outcomes) > _PRINTED:
        blocks.append(Paragraph(f"The workbook has the figures of all {len(outcomes):,} cases."))
    blocks += [decision(outcomes[:_PRINTED], cases), decision(outcomes, cases, _SHEET)]
    if test.sweep and test.sweep.terms:
        blocks += sweep_charts(test.sweep, cases)
        blocks.append(cases.in_full("Sweep", list(test.sweep.outcomes.values()), "Sweep"))
    if abridged := [each for each in outcomes if each.description != each.name]:
        rows = [Row((each.name, each.description)) for each in abridged]
        columns = Column("case", "Case", 34), Column("terms", "Terms", 90)
        blocks.append(Table("What each case does", "", columns, rows, (), "Changes", dense=True))
    blocks += _claims_chart(outcomes, cases)
    blocks += [grid for each in BASES for grid in shocks.treaty_grids(test, each)]
    details = [*_details(test, cases, _IN_DETAIL), *_stacked(test, cases).values()]
    return [Chapter("Other reinsurance", blocks), Chapter("From gross to net", details)]


def on_screen(test: StressTest, cases: Cases) -> list[Block]:
    if not (outcomes := programmes_in(test)):
        return []
    grids = [grid for each in BASES for grid in shocks.treaty_grids(test, each)]
    return [decision(outcomes, cases), *grids, *_details(test, cases, _ON_SCREEN, is_narrow=True)]


def tables(test: StressTest, cases: Cases) -> dict[str, Table]:
    if not (outcomes := programmes_in(test)):
        return {}
    return {"reinsurance": decision(outcomes, cases, _SHEET), **_stacked(test, cases)}


def _cover(outcome: Outcome) -> GrossToNet:
    assert outcome.reinsurance
    return outcome.reinsurance


def _stacked(test: StressTest, cases: Cases) -> dict[str, Table]:
    every = test.base, *programmes_in(test)
    return reinsurance.stacked([(each.name, _cover(each)) for each in every], cases.money)


def _details(test: StressTest, cases: Cases, most: int, *, is_narrow: bool = False) -> list[Block]:
    """Today's programme, and the first cases that are no part of a sweep."""
    shown = [each for each in test.cases if each.reinsurance][:most]
    blocks: list[Block] = []
    for each in (test.base, *shown):
        own = reinsurance.tables(_cover(each), cases.money, is_narrow=is_narrow).values()
        name = "today" if each is test.base else f"“{breakable(each.name, _LEGEND * 2)}”"
        for table in own:
            notes = table.notes if each is test.base else ()
            blocks.append(replace(table, title=f"{table.title}: {name}", sheet="", notes=notes))
    if len(shown) < len(programmes_in(test)):
        blocks.append(Paragraph("The workbook has these tables for every case.", "small"))
    return blocks


def _claims_chart(outcomes: Sequence[Outcome], cases: Cases) -> list[Chart]:
    """With the cases that retain the most and the least of the rarest year."""
    drawn = (each for each in outcomes if _cover(each).claims)
    ranked = sorted(drawn, key=lambda each: [*_cover(each).claims.values()][-1].net)
    covers = {"today": _cover(cases.today)}
    for each in dict.fromkeys([*ranked[-1:], *ranked[:1]]):
        name = breakable(each.name, _LEGEND)
        covers[f"{name} (2)" if name in covers else name] = _cover(each)
    return reinsurance.claims_chart(covers, cases.money)


def sweep_charts(sweep: Sweep, cases: Cases) -> list[Chart]:
    names = [
        " of ".join((term.capitalize(), name.rpartition(".")[0]))
        + ("" if term == "share" else f", {cases.money.label}")
        for name, term in zip(sweep.types, sweep.terms, strict=True)
    ]
    return _lines(sweep, cases, names[0]) if len(names) == 1 else _maps(sweep, cases, names)


def _lines(sweep: Sweep, cases: Cases, across: str) -> list[Chart]:
    (term,), money = sweep.terms, cases.money
    format = Format(percent=True) if term == "share" else money.format
    ratios = [
        Trace(name, points, "marked")
        for basis, name in BASES.items()
        if (points := [(x, r) for (x,), o in sweep.outcomes.items() if (r := o.ratio(basis))])
    ]
    costs = [(x, c) for (x,), o in sweep.outcomes.items() if (c := _cover(o).cost) is not None]
    charts: list[Chart] = []
    for what, axis, own, traces in (
        ("SCR ratio", "SCR ratio", RATIO, ratios),
        (
            "Expected cost",
            money.label,
            money.format,
            [Trace("Cost", costs, "marked")] * bool(costs),
        ),
    ):
        if traces:
            title = f"{what} by the {term}"
            charts.append(Lines(title, "Sweep", axis, own, across, format, traces, from_zero=False))
    return charts


def _maps(sweep: Sweep, cases: Cases, names: Sequence[str]) -> list[Chart]:
    columns, rows = sweep.steps
    cells = [[sweep.outcomes[x, y] for x in columns] for y in rows]
    across, up = (
        [level(step) if term == "share" else f"{step:,.10g}" for step in steps]
        for term, steps in zip(sweep.terms, sweep.steps, strict=True)
    )
    maps: list[Chart] = []
    for basis, name in RATIO_NAMES.items():
        ratios = [[each.ratio(basis) for each in row] for row in cells]
        title, sheet = capitalised(name), f"Map, {BASES[basis].lower()}"
        maps.append(HeatMap(title, sheet, names[1], RATIO, names[0], across, up, ratios, 1.0))
    costs = [[_cover(each).cost for each in row] for row in cells]
    if any(cost is not None for row in costs for cost in row):
        title, format = f"Expected cost of the cover, {cases.money.label}", cases.money.format
        maps.append(HeatMap(title, "Map, cost", names[1], format, names[0], across, up, costs))
    return maps

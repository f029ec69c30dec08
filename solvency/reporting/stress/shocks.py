"""Shocks, mixes, and each mix under each shock."""

from collections.abc import Sequence

from solvency.analyses.stress.results import Outcome, StressTest
from solvency.reporting.document.content import Chapter, Column, Paragraph, Row, Table
from solvency.reporting.document.formats import RATIO
from solvency.reporting.stress.cases import BASES, NAME_LENGTH, Cases, breakable

_MIXES_ACROSS, _TREATIES_ACROSS = 6, 4


def mixes_in(test: StressTest) -> list[Outcome]:
    return [case for case in test.cases if case.shock is None and case.treaty is None]


def shocks_in(test: StressTest) -> list[Outcome]:
    return [
        case
        for case in test.cases
        if case.shock is not None and case.mix is None and case.treaty is None
    ]


def crossed_in(test: StressTest) -> list[Outcome]:
    return [case for case in test.cases if case.shock is not None and case.mix is not None]


def terms(shocks: Sequence[Outcome], sheet: str = "") -> Table:
    rows = [Row((breakable(each.name, NAME_LENGTH), each.description)) for each in shocks]
    columns = (Column("shock", "Shock", 34), Column("terms", "Terms", 90))
    return Table("What each shock does", "", columns, rows, sheet=sheet, dense=True)


def mixes_chapter(mixes: Sequence[Outcome], cases: Cases) -> Chapter:
    text = (
        "Each mix moves the investments at market value and without dealing costs. The "
        "liabilities stay as they are."
    )
    blocks = [*cases.by_basis("Mixes", mixes), *cases.shares_across(mixes)]
    blocks += cases.trades_across(mixes)
    sheets = cases.shares(mixes, "Mixes"), cases.trades(mixes, "Trades")
    return Chapter("Other asset mixes", [Paragraph(text), *blocks, *sheets])


def shocks_chapter(shocks: Sequence[Outcome], cases: Cases) -> Chapter:
    text = (
        "The balance sheet is revalued straight after each shock, and the requirements are then "
        "worked out again from there."
    )
    chart = [cases.tornado(shocks, "Shocks")]
    tables = [*cases.by_basis("Shocks", shocks), terms(shocks, "Shocks")]
    return Chapter("Shocks", [Paragraph(text), *chart, *tables])


def grid_chapter(test: StressTest) -> Chapter:
    text = "The mix is bought first, and the shock then strikes it."
    mixes, tables = len(mixes_in(test)), []
    for basis in BASES:
        tables += [
            grid(test, basis, range(mixes)[n : n + _MIXES_ACROSS])
            for n in range(0, mixes, _MIXES_ACROSS)
        ]
        tables.append(grid(test, basis, range(mixes), f"Grid, {BASES[basis].lower()}"))
    return Chapter("Each mix under each shock", [Paragraph(text), *tables])


def grid(test: StressTest, basis: str, chosen: Sequence[int], sheet: str = "") -> Table:
    """The SCR ratio by shock, for today's mix and the chosen ones. Names may repeat."""
    return _grid(test, basis, chosen, sheet, "mix", mixes_in(test), crossed_in(test))


def treaty_grids(test: StressTest, basis: str) -> list[Table]:
    """The same for programmes: in tables that fit a page, and whole for the workbook."""
    cases = [case for case in test.cases if case.treaty is not None]
    alone, crossed = ([c for c in cases if (c.shock is None) is bare] for bare in (True, False))
    every = range(len(alone))
    parts = [(every[n : n + _TREATIES_ACROSS], "") for n in every[::_TREATIES_ACROSS]]
    parts.append((every, f"Treaty grid, {BASES[basis].lower()}"))
    return [_grid(test, basis, *part, "programme", alone, crossed) for part in parts if crossed]


def _grid(
    test: StressTest,
    basis: str,
    chosen: Sequence[int],
    sheet: str,
    what: str,
    alone: Sequence[Outcome],
    crossed: Sequence[Outcome],
) -> Table:
    shocks = shocks_in(test)
    columns = (
        Column("shock", "Shock", 30),
        Column("today", f"Today's {what}", 14, RATIO),
        *(Column(alone[n].name, breakable(alone[n].name, 60), 14, RATIO) for n in chosen),
    )

    def row(name: str, outcomes: Sequence[Outcome]) -> Row:
        ratios = (each.ratio(basis) for each in outcomes)
        return Row((breakable(name, NAME_LENGTH), *("n/a" if r is None else r for r in ratios)))

    rows = [row("No shock", [test.base, *(alone[n] for n in chosen)])._replace(kind="strong")]
    rows += [
        row(shock.name, [shock, *(crossed[n * len(shocks) + at] for n in chosen)])
        for at, shock in enumerate(shocks)
    ]
    title = f"SCR ratio by {what} and shock: {BASES[basis].lower()}"
    return Table(title, "", columns, rows, sheet=sheet, printed=not sheet)

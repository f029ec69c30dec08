"""Shocks, mixes, and each mix under each shock."""

from collections.abc import Sequence

from solvency.analyses.stress.results import Outcome, StressTest
from solvency.reporting.document.content import Chapter, Column, Paragraph, Row, Table
from solvency.reporting.document.formats import RATIO
from solvency.reporting.stress.cases import BASES, NAME_LENGTH, Cases, breakable

_MIXES_ACROSS = 6


def mixes_in(test: StressTest) -> list[Outcome]:
    return [case for case in test.cases if case.shock is None]


def shocks_in(test: StressTest) -> list[Outcome]:
    return [case for case in test.cases if case.shock is not None and case.mix is None]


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
    mixes, shocks, crossed = mixes_in(test), shocks_in(test), crossed_in(test)
    columns = (
        Column("shock", "Shock", 30),
        Column("today", "Today's mix", 14, RATIO),
        *(Column(mixes[n].name, breakable(mixes[n].name, 60), 14, RATIO) for n in chosen),
    )

    def row(name: str, outcomes: Sequence[Outcome]) -> Row:
        ratios = (each.ratio(basis) for each in outcomes)
        return Row((breakable(name, NAME_LENGTH), *("n/a" if r is None else r for r in ratios)))

    rows = [row("No shock", [test.base, *(mixes[n] for n in chosen)])._replace(kind="strong")]
    rows += [
        row(shock.name, [shock, *(crossed[n * len(shocks) + at] for n in chosen)])
        for at, shock in enumerate(shocks)
    ]
    title = f"SCR ratio by mix and shock: {BASES[basis].lower()}"
    return Table(title, "", columns, rows, sheet=sheet, printed=not sheet)

"""What would take the SCR ratio down to a target."""

import math

from solvency.analyses.stress.results import FactorMove, Reverse
from solvency.reporting.document.content import Block, Chapter, Column, Paragraph, Row, Table
from solvency.reporting.document.formats import Format, decimals_for
from solvency.reporting.document.text import capitalised, level
from solvency.reporting.stress.cases import RATIO_NAMES, Cases, breakable

_FORMATS = {"price": Format(1, percent=True, signed=True), "rate": Format(signed=True)}
_WORDS = {None: "not estimated", math.inf: "over a billion"}  # for a return period
_FACTOR = Column("factor", "Factor", 36)


def verdict(reverse: Reverse) -> str:
    goal = f"the {RATIO_NAMES[reverse.basis]} to {level(reverse.target)}"
    if not reverse.moves:
        return f"No joint move within the model takes {goal}."
    if reverse.return_period == math.inf:
        return (
            f"The most likely joint move that takes {goal} is rarer than once in a billion years."
        )
    years = _Years().text(reverse.return_period)
    return f"The most likely joint move that takes {goal} comes about once in {years} years."


def chapter(reverse: Reverse, cases: Cases) -> Chapter:
    text = (
        f"{verdict(reverse)} A return period is that of a year as bad or worse under the "
        "simulation's assumptions, and is a guide to the order of magnitude."
    )
    blocks: list[Block] = [Paragraph(text)]
    if reverse.outcome:
        blocks += [
            joint(reverse, cases),
            Paragraph(breakable(as_shock(reverse)), "small"),
            *cases.by_basis("After the joint move", [reverse.outcome]),
        ]
    return Chapter("Reverse stress", [*blocks, single(reverse, cases)])


def as_shock(reverse: Reverse) -> str:
    return f'To run it again: --shock "{reverse.shock}"'


def joint(reverse: Reverse, cases: Cases) -> Table:
    columns = (_FACTOR, Column("move", "Move", 14, Format()), Column("unit", "Unit", 20))
    rows = [_row(move, cases) for move in reverse.moves]
    return Table("The most likely joint move", "", columns, rows, sheet="Reverse stress")


def single(reverse: Reverse, cases: Cases) -> Table:
    columns = (
        _FACTOR,
        Column("move", "Move", 14, Format()),
        Column("unit", "Unit", 20),
        Column("return_period", "Once in, years", 18, _Years(), keeps_format=True),
    )
    rows = []
    for move in reverse.single:
        row = _row(move, cases)
        period = None if move.size is None else _WORDS.get(move.return_period, move.return_period)
        rows.append(row._replace(cells=(*row.cells, period)))
    title = f"Single moves that take the ratio to {level(reverse.target)}"
    return Table(title, "", columns, rows, sheet="Single moves")


def _row(move: FactorMove, cases: Cases) -> Row:
    name = capitalised(move.factor)
    if move.size is None:
        return Row((name, "not enough", "by itself"), key=move.factor)
    size = 1e4 * move.size if move.kind == "rate" else move.size
    unit = {"price": "change in value", "rate": "basis points"}.get(move.kind, cases.money.label)
    format = _FORMATS.get(move.kind, cases.money.format)
    return Row((name, size, unit), key=move.factor, format=format)


class _Years(Format):
    """A return period, to two digits."""

    def text(self, value: float | None) -> str:
        return Format(min(decimals_for(value or 0.0, 2), 1)).text(value)

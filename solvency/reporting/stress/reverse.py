"""What would take each SCR ratio down to a target."""

import math
from collections.abc import Sequence

from solvency.analyses.assessment import FORMULA, SIMULATION
from solvency.analyses.stress.results import FactorMove, Reverse
from solvency.reporting.document.content import Block, Cell, Chapter, Column, Paragraph, Row, Table
from solvency.reporting.document.formats import RATIO, Format, decimals_for
from solvency.reporting.document.text import capitalised, level
from solvency.reporting.stress.cases import BASES, RATIO_NAMES, Cases, breakable, or_na

_FORMATS = {"price": Format(1, percent=True, signed=True), "rate": Format(signed=True)}
_UNITS = {"price": "change in value", "rate": "basis points"}
_OWN_UNITS = {
    **dict.fromkeys(("longevity", "mortality"), "of those rates"),
    **{"volatility": "of its level", "mass lapse": "of policies", "loss ratio": "of premiums"},
}
_WORDS = {None: "not estimated", math.inf: "over a billion"}  # for a return period
_FACTOR, _UNIT = Column("factor", "Factor", 36), Column("unit", "Unit", 17)
_SHORT = {SIMULATION: "Simulated ratio", FORMULA: "Formula ratio"}


def verdict(reverse: Reverse) -> str:
    goal = f"the {RATIO_NAMES[reverse.basis]} to {level(reverse.target)}"
    if reverse.obstacle:
        return f"{capitalised(reverse.obstacle)}."
    if not reverse.outcome:
        return f"No joint move within the model takes {goal}."
    rarity = f"comes about once in {_Years().text(reverse.return_period)} years"
    if reverse.return_period == math.inf:
        rarity = "is rarer than once in a billion years"
    (other,) = BASES.keys() - {reverse.basis}
    return (
        f"The most likely joint move that takes {goal} {rarity}, and leaves the "
        f"{RATIO_NAMES[other]} at {RATIO.text(reverse.outcome.ratio(other))}."
    )


def chapter(reverses: Sequence[Reverse], cases: Cases) -> Chapter:
    text = (
        f"{' '.join(map(verdict, reverses))} A return period is that of a year as bad or worse "
        "under the simulation's assumptions, and is a guide to the order of magnitude."
    )
    blocks: list[Block] = [Paragraph(text), *joint_moves(reverses, cases)]
    if outcomes := [each.outcome for each in reverses if each.outcome]:
        blocks += [*cases.by_basis("After the joint move", outcomes), joint(reverses, cases)]
    return Chapter("Reverse stress", [*blocks, *singles(reverses, cases)])


def joint_moves(reverses: Sequence[Reverse], cases: Cases, *, whole: bool = False) -> list[Block]:
    """Side by side, with the ratios after each. `whole` keeps each shock fit to be copied."""
    if not (found := [each for each in reverses if each.outcome]):
        return []
    headings = (f"{_SHORT[each.basis]} to {level(each.target)}" for each in found)
    columns = (Column(r.basis, h, 16, Format()) for r, h in zip(found, headings, strict=True))
    rows = [_row(move, cases, *sizes, _unit(move, cases)) for move, sizes in _paired(found).items()]
    for basis, name in _SHORT.items():
        ratios = (each.outcome.ratio(basis) for each in found if each.outcome)
        rows.append(Row((f"{name} after it", *map(or_na, ratios)), "strong", format=RATIO))
    blocks: list[Block] = [
        Table("The most likely joint move", "", (_FACTOR, *columns, _UNIT), rows)
    ]
    for each in found:
        text = f'To run it again, for the {RATIO_NAMES[each.basis]}: --shock "{each.shock}"'
        blocks.append(Paragraph(text if whole else breakable(text), "small"))
    return blocks


def joint(reverses: Sequence[Reverse], cases: Cases) -> Table:
    """For the workbook and pandas."""
    asked, other = (RATIO_NAMES[each.basis] for each in reverses)
    columns = (
        _FACTOR,
        Column("move", "Move", 14, Format()),
        _UNIT,
        Column("other_move", "Other move", 14, Format()),
    )
    rows = [
        _row(move, cases, first, _unit(move, cases), second)
        for move, (first, second) in _paired(reverses).items()
    ]
    notes = (f"Move takes the {asked} to {level(reverses[0].target)}, and Other move the {other}.",)
    return Table("The most likely joint move", "", columns, rows, notes, "Reverse stress", False)


def singles(reverses: Sequence[Reverse], cases: Cases) -> list[Table]:
    sheets = "Single moves", "Other single moves"
    pairs = zip(reverses, sheets, strict=True)
    return [single(each, cases, sheet) for each, sheet in pairs if each.single]


def single(reverse: Reverse, cases: Cases, sheet: str = "") -> Table:
    columns = (
        _FACTOR,
        Column("move", "Move", 12, Format()),
        _UNIT,
        Column("return_period", "Once in, years", 15, _Years(), keeps_format=True),
        Column("scr_ratio", _SHORT[SIMULATION], 11, RATIO, keeps_format=True),
        Column("formula_scr_ratio", _SHORT[FORMULA], 11, RATIO, keeps_format=True),
    )
    rows = []
    for move in reverse.single:
        cells: tuple[Cell, ...] = ("not within", _tried(move), None, None, None)
        if move.ratios:
            period = _WORDS.get(move.return_period, move.return_period)
            ratios = (or_na(move.ratios[basis]) for basis in BASES)
            cells = (_size(move), _unit(move, cases), period, *ratios)
        rows.append(_row(move, cases, *cells))
    title = f"Single moves that take the {RATIO_NAMES[reverse.basis]} to {level(reverse.target)}"
    return Table(title, "", columns, rows, sheet=sheet, dense=True)


def _tried(move: FactorMove) -> str:
    spellings = {"price": "{:+.0%}", "rate": "{:+,.0f} bp"}
    scale = 1e4 if move.kind == "rate" else 1
    sizes = (spellings.get(move.kind, "{:,.0f}").format(scale * size) for size in move.tried)
    return " to ".join(sizes).replace("-", "−")


def _paired(reverses: Sequence[Reverse]) -> dict[FactorMove, list[float | None]]:
    """Each factor's size in each joint move."""
    factors = {move.factor: move for each in reverses for move in each.moves}
    sizes = [{move.factor: _size(move) for move in each.moves} for each in reverses]
    heads = [factor.partition(".")[0] for factor in factors]
    ordered = sorted(factors, key=lambda factor: heads.index(factor.partition(".")[0]))
    return {factors[factor]: [each.get(factor) for each in sizes] for factor in ordered}


def _row(move: FactorMove, cases: Cases, *cells: Cell) -> Row:
    format = _FORMATS.get(move.kind, cases.money.format)
    return Row((move.label, *cells), key=move.factor, format=format)


def _size(move: FactorMove) -> float:
    return (move.size or 0.0) * (1e4 if move.kind == "rate" else 1)


def _unit(move: FactorMove, cases: Cases) -> str:
    return _OWN_UNITS.get(move.factor) or _UNITS.get(move.kind, cases.money.label)


class _Years(Format):
    """A return period, to two digits."""

    def text(self, value: float | None) -> str:
        return Format(min(decimals_for(value or 0.0, 2), 1)).text(value)

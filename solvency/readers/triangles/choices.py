"""How to read and project each triangle: the `Reserving` sheet, and the options that stand in."""

import re
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any, NamedTuple

from solvency.inputs.lines import Line
from solvency.inputs.triangles import (
    BORNHUETTER_FERGUSON,
    CHAIN_LADDER,
    CUMULATIVE,
    FITTED,
    INCREMENTAL,
    INCURRED,
    PAID,
    PERIODS,
    ClaimAmounts,
    Link,
    Selection,
    Triangle,
)
from solvency.readers.cells.numbers import POINT, Bounds, number
from solvency.readers.cells.values import parse_yes_or_no
from solvency.readers.cells.vocabulary import Names
from solvency.readers.files.grid import Cell, Grid, Log, is_blank, name_key, shown, text_of
from solvency.readers.triangles.axes import find_label, period_name
from solvency.readers.triangles.layouts import ACROSS, DOWN, parse_claims_line
from solvency.readers.workbook.optional_tables import optional_table

_FACTOR = Bounds(0.01, 10_000)
_DIAGONAL = re.compile(r"(?:diagonal|calendar(?: year)?) (.+)", re.IGNORECASE)
_DEVELOPMENT = re.compile(r"(?:(?:development|factor|dev) |\*? ?:) ?(.+)", re.IGNORECASE)


def _factor(cell: Cell, bounds: Bounds = _FACTOR) -> float:
    """A factor has no thousands, so either mark is the decimal one."""
    return number(cell.replace(",", ".") if isinstance(cell, str) else cell, bounds, POINT)


def _tail(cell: Cell) -> float | str:
    words: dict[str, float | str] = {"fit": FITTED, FITTED: FITTED, "none": 1.0, "no": 1.0}
    try:
        return words.get(name_key(cell)) or _factor(cell, Bounds(0.5, 10))
    except ValueError:
        message = f'is not a tail. Give a factor from 0.5 to 10, such as 1.05, or "{FITTED}".'
        raise ValueError(f"{shown(cell)} {message}") from None


def _terms(cell: Cell) -> tuple[str, ...]:
    """Parted by semicolons, or by commas that are not decimal."""
    if not isinstance(cell, str | float | int):
        raise ValueError(f"{shown(cell)} was taken for a date or a time. Format the cell as text.")
    text = text_of(cell)
    marks = r";|,(?!\d+\s*(?:[;,]|$))" if "=" in text else r"[;,]"
    return tuple(filter(None, map(str.strip, re.split(marks, text))))


PARSERS: dict[str, Callable[[Cell], Any]] = {
    "amounts": Names((CUMULATIVE, INCREMENTAL)).parse,
    "development": Names(PERIODS, {"years": "yearly; annual", "quarters": "quarterly"}).parse,
    "origins": Names((DOWN, ACROSS)).parse,
    "reinsurance": Names(("gross", "net")).parse,
    "claims": Names((PAID, INCURRED), {INCURRED: "reported"}).parse,
    "method": Names(
        (CHAIN_LADDER, BORNHUETTER_FERGUSON), {CHAIN_LADDER: "CL; Mack", BORNHUETTER_FERGUSON: "BF"}
    ).parse,
    "loss ratio": partial(_factor, bounds=Bounds(0, 5, is_rate=True)),
    "tail": _tail,
    "exclude": _terms,
    "factors": _terms,
    "undertaking-specific": parse_yes_or_no,
}
_HEADINGS = Names(("line", *PARSERS), {"line": "line of business", "undertaking-specific": "USP"})


class Stated(NamedTuple):
    value: Any
    place: str


Statements = Mapping[str, Stated]  # by the name of the column


def read_statements(grid: Grid, log: Log) -> dict[Line | None, tuple[str, Statements]]:
    """Each line's row, with its place. A row with no line is for every triangle."""
    table = optional_table(grid, _HEADINGS, ("line",), log, is_sparse=True)
    if table is None:
        return {}
    lines = table.parsed("line", parse_claims_line)
    columns = {name: table.parsed(name, parse, is_blank) for name, parse in PARSERS.items()}
    found: dict[Line | None, tuple[str, Statements]] = {}
    for index, line in enumerate(lines):
        if line in found:
            table.refuse(index, "line", f"line is already in {found[line][0]}. Give it one row.")
        elif not table.is_refused(index, "line"):
            given = ((name, own[index]) for name, own in columns.items() if own[index] is not None)
            stated = {name: Stated(value, table.place(index, name)) for name, value in given}
            found[line] = table.place(index, "line"), stated
    return found


def option_statements(options: Mapping[str, Cell | None], log: Log) -> Statements:
    found = {}
    for name, cell in options.items():
        place = f"--{name.replace(' ', '-').replace('factors', 'factor')}"
        try:
            if cell is not None:
                found[name] = Stated(PARSERS[name](cell), place)
        except ValueError as error:
            log.refuse(place, str(error))
    return found


def value_of(stated: Statements, name: str, otherwise: Any = None) -> Any:
    return stated[name].value if name in stated else otherwise


def selection_of(
    triangle: Triangle, first_month: int | None, stated: Statements, log: Log
) -> Selection:
    """`first_month` is that in which the first origin starts, where the origins are dated."""
    claims = value_of(stated, "claims", PAID if triangle.paid else INCURRED)
    amounts = triangle.paid if claims == PAID else triangle.incurred
    if amounts is None:
        message = f"{triangle.title} has no {claims} claims. Add them, or choose the others."
        log.refuse(stated["claims"].place, message)
        return Selection()
    links = LinkNames(triangle, amounts, first_month)
    excluded: list[Link] = []
    ratios: dict[Link, float] = {}
    factors: dict[int, float] = {}
    for name in ("exclude", "factors"):
        for term in value_of(stated, name, ()):
            try:
                if name == "exclude":
                    excluded += links.named(term)
                    continue
                target, equals, size = (part.strip() for part in term.partition("="))
                if not equals:
                    raise ValueError("has no value. Write 2=1.25, or 2019:2=1.25 for one ratio.")
                if ":" in target.lstrip("*:"):
                    (link,) = links.named(target)
                    if link in excluded or not amounts[link[0]][link[1]]:
                        raise ValueError("names a ratio that is excluded, or that starts from nil.")
                    ratios[link] = _factor(size)
                else:
                    factors[links.step(_DEVELOPMENT.sub(r"\1", target))] = _factor(size)
            except ValueError as error:
                log.refuse(stated[name].place, f"{shown(term)}: {error}")
    return Selection(
        claims=claims,
        method=value_of(stated, "method", CHAIN_LADDER),
        loss_ratio=value_of(stated, "loss ratio"),
        tail=value_of(stated, "tail", 1.0),
        excluded=tuple(sorted(set(excluded))),
        ratios=tuple(sorted(ratios.items())),
        factors=tuple(sorted(factors.items())),
        is_net={"net": True, "gross": False}.get(value_of(stated, "reinsurance")),
        is_specific=value_of(stated, "undertaking-specific", False),
    )


class LinkNames(NamedTuple):
    """Finds the ratios that the user names. Each method raises ValueError."""

    triangle: Triangle
    amounts: ClaimAmounts
    first_month: int | None

    def named(self, term: str) -> list[Link]:
        """`2019:2`, `2019`, `development 2` or `diagonal 2020`."""
        if match := _DIAGONAL.fullmatch(term):
            found = list(self._diagonal(match[1]))
        elif match := _DEVELOPMENT.fullmatch(term):
            step = self.step(match[1])
            found = [(row, step) for row in range(len(self.amounts))]
        else:
            origin, colon, development = (part.strip() for part in term.partition(":"))
            steps = [self.step(development)] if colon else range(len(self.amounts[0]) - 1)
            found = [(self._row(origin), step) for step in steps]
        if known := [(i, j) for i, j in found if None not in self.amounts[i][j : j + 2]]:
            return known
        raise ValueError(f"{self.triangle.name} has no such ratio, as it lacks the amounts.")

    def step(self, text: str) -> int:
        label, starts = find_label(text), self.triangle.developments[:-1]
        if label is None or label.number not in starts:
            raise ValueError(
                f"{self.triangle.name} has no factor from development {shown(text)}. Name the one "
                f"that it starts from, {starts[0]:g} to {starts[-1]:g}."
            )
        return starts.index(label.number)

    def _row(self, text: str) -> int:
        origins, label = self.triangle.origins, find_label(text)
        name = period_name(int(label.number), label.months) if label and label.months else text
        if name not in origins:
            raise ValueError(
                f"{self.triangle.name} has no origin {shown(text)}, only {origins[0]} to "
                f'{origins[-1]}. Write 2019:2 for one ratio, 2019, "development 2" or '
                '"diagonal 2020".'
            )
        return origins.index(name)

    def _diagonal(self, text: str) -> Iterator[Link]:
        """The ratios that end within a calendar period."""
        triangle, label = self.triangle, find_label(text)
        if label is None or not label.months or self.first_month is None:
            raise ValueError("a diagonal is a calendar year or quarter, and needs dated origins.")
        late = triangle.step_months if triangle.developments[0] == 0 else 0
        for row, start in enumerate(triangle.starts):
            for step, development in enumerate(triangle.developments[1:]):
                end = self.first_month + start + development * triangle.unit_months + late
                if label.number < end <= label.number + label.months:
                    yield row, step

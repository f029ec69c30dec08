"""The figures of any list of cases, of which the first is today's."""

import re
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from solvency.analyses.assessment import FORMULA, SIMULATION
from solvency.analyses.stress.results import Outcome, Subject
from solvency.reporting.capital.terms import NOT_APPROVED, money_of, simulated_format
from solvency.reporting.document.charts import Tornado
from solvency.reporting.document.content import Column, Row, Table
from solvency.reporting.document.formats import RATIO, SHARE, Format, Money, StandardError
from solvency.reporting.document.text import capitalised, shortened

BASES = {SIMULATION: "Simulation", FORMULA: "Standard formula"}
RATIO_NAMES = {SIMULATION: "simulated SCR ratio", FORMULA: "standard formula SCR ratio"}
RETURN = Format(2, percent=True, missing="n/a")
POINTS = Format(signed=True, missing="n/a")
NAME_LENGTH = 120
_TORNADO_BARS, _MIXES_ACROSS = 24, 6
_TRADES, _INCOME = "Trades and added income", "Added income a year"
_TRADING = "A purchase is positive. Income is the expected return, with price gains and before tax."


class _Figure(NamedTuple):
    column: Column  # as the workbook has it
    basis: str | None  # whose table shows it on the page
    heading: str  # there
    value: Callable[[Outcome], float | None]


def is_short(outcome: Outcome, basis: str) -> bool:
    """Whether own funds fail to cover the SCR, which holds also where there is no ratio."""
    legal: float = outcome.formula["eligible_own_funds"]
    return (outcome.capital.own_funds if basis == SIMULATION else legal) < outcome.scr(basis)


@dataclass(frozen=True)
class Cases:
    """Makes tables and charts that set cases against today."""

    today: Outcome
    money: Money
    simulated: Format

    @classmethod
    def of(cls, subject: Subject, today: Outcome) -> "Cases":
        money = money_of(subject.company, today.totals)
        return cls(today, money, simulated_format(today.capital, money.format))

    def change(self, outcome: Outcome, basis: str) -> float | None:
        """In the SCR ratio, in percentage points."""
        before, after = self.today.ratio(basis), outcome.ratio(basis)
        return None if before is None or after is None else 100 * (after - before)

    def by_basis(self, title: str, outcomes: Sequence[Outcome]) -> list[Table]:
        """One table for the simulation and one for the formula, each narrow enough for a page."""
        change = "Change is in points of the SCR ratio."
        notes = {
            SIMULATION: f"{change} Return is the investments' expected return over a year. This "
            "MCR is simulated, and is not the legal MCR.",
            FORMULA: change,
        }
        tables = []
        for basis, name in BASES.items():
            figures = [each for each in self._figures() if each.basis == basis]
            columns = [each.column._replace(heading=each.heading, width=11) for each in figures]
            tables.append(
                Table(
                    f"{title}: {name.lower()}",
                    self.money.label,
                    (Column("case", "Case", 38), *columns),
                    self._rows(outcomes, figures, NAME_LENGTH),
                    (notes[basis],),
                )
            )
        return tables

    def in_full(self, title: str, outcomes: Sequence[Outcome], sheet: str) -> Table:
        """Every figure, for the workbook and pandas."""
        figures = self._figures()
        columns = (Column("case", "Case", 44), *(each.column for each in figures))
        rows, notes = self._rows(outcomes, figures), (NOT_APPROVED,)
        return Table(title, self.money.label, columns, rows, notes, sheet, printed=False)

    def in_brief(self, title: str, outcomes: Sequence[Outcome], most: int = NAME_LENGTH) -> Table:
        """Own funds, the two SCR ratios and the return, with names of `most` letters."""
        headings = {
            "basic_own_funds": "Basic own funds",
            "scr_ratio": "Simulated ratio",
            "change": "Change, points",
            "formula_scr_ratio": "Formula ratio",
            "formula_change": "Change, points",
            "expected_return": "Expected return",
        }
        by_key = {each.column.key: each for each in self._figures()}
        figures = [by_key[key] for key in headings]
        columns = [f.column._replace(heading=headings[f.column.key], width=12) for f in figures]
        rows = self._rows(outcomes, figures, most)
        return Table(title, self.money.label, (Column("case", "Case", 44), *columns), rows)

    def shares(self, outcomes: Sequence[Outcome], sheet: str) -> Table:
        """A row for each case, for the workbook and pandas."""
        every = [self.today, *outcomes]
        types = _types(every)
        columns = (
            Column("case", "Case", 44),
            *(Column(kind, capitalised(kind), 14, SHARE) for kind in types),
        )
        rows = [Row((o.name, *(o.shares.get(kind, 0.0) for kind in types))) for o in every]
        return Table("Shares of the investments", "", columns, rows, sheet=sheet, printed=False)

    def shares_across(self, outcomes: Sequence[Outcome]) -> list[Table]:
        """A column for each case, in as many tables as that takes."""
        types, tables = _types([self.today, *outcomes]), []
        format = Format(1, percent=True, zero="–")
        for first in range(0, len(outcomes), _MIXES_ACROSS):
            some = [self.today, *outcomes[first : first + _MIXES_ACROSS]]
            columns = (
                Column("type", "Type", 20),
                *(Column(o.name, breakable(o.name, 60), 14, format) for o in some),
            )
            rows = [Row((capitalised(k), *(o.shares.get(k, 0.0) for o in some))) for k in types]
            tables.append(Table("Shares of the investments", "", columns, rows, dense=True))
        return tables

    def trades(self, mixes: Sequence[Outcome], sheet: str) -> Table:
        """A row for each mix, for the workbook and pandas."""
        types, format = _traded(mixes), replace(self.money.format, signed=True)
        columns = (
            Column("case", "Case", 44),
            Column("added_income", _INCOME, 14, format),
            *(Column(kind, capitalised(kind), 14, format) for kind in types),
        )
        rows = [
            Row((o.name, or_na(o.added_income), *(_bought(o, kind) for kind in types)))
            for o in mixes
        ]
        return Table(_TRADES, self.money.label, columns, rows, (_TRADING,), sheet, printed=False)

    def trades_across(self, mixes: Sequence[Outcome], most: int = _MIXES_ACROSS) -> list[Table]:
        """A column for each mix, in as many tables as that takes."""
        format, tables = replace(self.money.format, signed=True, zero="–"), []
        for some in (mixes[first : first + most] for first in range(0, len(mixes), most)):
            columns = (
                Column("type", "Type", 22),
                *(Column(o.name, breakable(o.name, 60), 14, format) for o in some),
            )
            rows = [Row((capitalised(k), *(_bought(o, k) for o in some))) for k in _traded(some)]
            rows.append(Row((_INCOME, *(or_na(o.added_income) for o in some)), "strong"))
            tables.append(Table(_TRADES, self.money.label, columns, rows, (_TRADING,), dense=True))
        return tables

    def tornado(
        self, outcomes: Sequence[Outcome], sheet: str, most: int = _TORNADO_BARS
    ) -> Tornado:
        """The largest changes in the SCR ratios or, where a ratio is missing, in own funds."""
        series: dict[str, list[float]] = {}
        for basis, name in BASES.items():
            changes = [c for o in outcomes if (c := self.change(o, basis)) is not None]
            if len(changes) == len(outcomes):
                series[f"{name}, from {RATIO.text(self.today.ratio(basis))}"] = changes
        what, axis, format = "the SCR ratio", "Percentage points", Format(signed=True)
        if not series:
            funds = self.today.capital.own_funds
            series = {"Basic own funds": [o.capital.own_funds - funds for o in outcomes]}
            what, axis, format = "basic own funds", self.money.label, self.money.format
        sizes = next(iter(series.values()))
        order = sorted(range(len(outcomes)), key=lambda n: -abs(sizes[n]))[:most]
        title = f"Change in {what}" + (f": the {most} largest" if len(outcomes) > most else "")
        ordered = {name: [values[n] for n in order] for name, values in series.items()}
        labels = [breakable(outcomes[n].name, NAME_LENGTH) for n in order]
        return Tornado(title, sheet, axis, format, labels, ordered)

    def _rows(
        self, outcomes: Sequence[Outcome], figures: Sequence[_Figure], most: int | None = None
    ) -> list[Row]:
        rows = []
        for outcome in (self.today, *outcomes):
            is_today = outcome is self.today
            cells = [
                None if is_today and each.column.format is POINTS else or_na(each.value(outcome))
                for each in figures
            ]
            name = breakable(outcome.name, most) if most else outcome.name
            rows.append(Row((name, *cells), "strong" if is_today else "plain"))
        return rows

    def _figures(self) -> list[_Figure]:
        exact, rounded = self.money.format, self.simulated

        def simulated(
            key: str,
            name: str,
            short: str,
            format: Format,
            value: Callable[[Outcome], float | None],
        ) -> _Figure:
            return _Figure(
                Column(key, name, 13, format), SIMULATION if short else None, short, value
            )

        def legal(key: str, name: str, short: str, format: Format) -> _Figure:
            column = Column(f"formula_{key}", name, 13, format)
            if format is POINTS:
                return _Figure(column, FORMULA, short, lambda o: self.change(o, FORMULA))
            return _Figure(column, FORMULA, short, lambda o: o.formula[key])

        error, points = StandardError(rounded.decimals), "Change, points"
        return [
            simulated(
                "basic_own_funds",
                "Basic own funds",
                "Own funds",
                exact,
                lambda o: o.capital.own_funds,
            ),
            simulated("scr", "Simulated SCR", "SCR", rounded, lambda o: o.capital.scr.value),
            simulated(
                "standard_error",
                "Its standard error",
                "",
                error,
                lambda o: o.capital.scr.standard_error,
            ),
            simulated(
                "scr_ratio",
                "Simulated SCR ratio",
                "SCR ratio",
                RATIO,
                lambda o: o.capital.scr_ratio,
            ),
            simulated("change", points, "Change", POINTS, lambda o: self.change(o, SIMULATION)),
            simulated("mcr", "Simulated MCR", "MCR", rounded, lambda o: o.capital.mcr.value),
            simulated(
                "mcr_ratio",
                "Simulated MCR ratio",
                "MCR ratio",
                RATIO,
                lambda o: o.capital.mcr_ratio,
            ),
            simulated(
                "expected_return",
                "Expected return",
                "Return",
                RETURN,
                lambda o: o.capital.expected_return,
            ),
            legal("eligible_own_funds", "Eligible own funds", "Eligible funds", exact),
            legal("scr", "Formula SCR", "SCR", exact),
            legal("scr_ratio", "Formula SCR ratio", "SCR ratio", RATIO),
            legal("change", points, "Change", POINTS),
            legal("mcr", "Legal MCR", "Legal MCR", exact),
            legal("mcr_ratio", "Legal MCR ratio", "MCR ratio", RATIO),
        ]


def or_na(value: float | None) -> float | str:
    return "n/a" if value is None else value


def _traded(mixes: Sequence[Outcome]) -> list[str]:
    return list(dict.fromkeys(kind for each in mixes for kind in each.trades or ()))


def _bought(mix: Outcome, kind: str) -> float:
    return (mix.trades or {}).get(kind, 0.0)


def _types(outcomes: Sequence[Outcome]) -> list[str]:
    return list(dict.fromkeys(kind for outcome in outcomes for kind in outcome.shares))


def breakable(name: str, most: int = sys.maxsize) -> str:
    """A case's name with a space between its terms, where a line can break."""
    return shortened(re.sub(r",(?=[^\s\d])", ", ", name), most)

"""The way from sub-modules to the SCR as Excel formulas, and the two sheets that they read.

Each formula restates a step of `standard_formula`, and stores the figure that the step gave.
"""

import math
from collections.abc import Iterator, Sequence

from solvency.analyses.assessment import Assessment
from solvency.inputs.charges import BASIC_MODULES, MODULES, PARTS
from solvency.reporting.document.content import Cell, Column, ExcelFormula, Ref, Row, Table
from solvency.reporting.document.formats import EXACT, Format, Money
from solvency.standard_formula.calculator import PROVISIONS, TAXES

CHARGES, _TERMS, _MATRICES = "Standard formula", "Aggregation", "Matrices"
GROSS, NET = "amount", "net"  # the columns
BASIC = (*BASIC_MODULES, "intangible")
ON_TOP = tuple(key for key in MODULES if key not in BASIC and key.rpartition(".")[0] not in MODULES)
LIVE = (
    f"Type over a charge on the {CHARGES} sheet, and the SCR, the MCR, eligible own funds and "
    "their ratios follow. The charts, the templates, the bridge and the simulation keep the "
    "figures of the run. So does the risk margin: where it was left blank, or restated to the "
    "other rulebook, a new run would move it, and own funds with it."
)
_RATE = Format(2, percent=True)
_LAW = {
    "mcr.corridor.cap": ("Cap on the MCR, as a share of the SCR", "248(2)"),
    "mcr.corridor.floor": ("Floor of the MCR, as a share of the SCR", "248(2)"),
    "own_funds.restricted_tier_1": ("Most restricted tier 1, as a share of tier 1", "82(3)"),
    "own_funds.scr.tiers_2_and_3": ("Most tiers 2 and 3, as a share of the SCR", "82(1)"),
    "own_funds.scr.tier_3": ("Most tier 3, as a share of the SCR", "82(1)"),
    "own_funds.mcr.tier_2": ("Most tier 2, as a share of the MCR", "82(2)"),
}


def charge(key: str, column: str = GROSS) -> Ref:
    """The cell of a module, or of "bscr" or "scr"."""
    return Ref(CHARGES, key, column)


def term(key: str) -> Ref:
    return Ref(_TERMS, key, "value")


def until_changed(value: float | None) -> ExcelFormula:
    """A figure that no formula follows, and that a changed charge would make wrong."""
    expression = '"n/a"' if value is None else f'IF(ABS({{0}})<=1E-9*{{1}},{value},"n/a")'
    return ExcelFormula(value, expression, (term("change"), term("scr_of_run")))


class Aggregation:
    def __init__(self, assessment: Assessment, money: Money) -> None:
        self._formula, self._money = assessment.legal.formula, money
        self._charges, self._insurer = self._formula.charges, assessment.analysis.insurer
        # The sheets show whole matrices, which is no use of their figures by the result.
        self._rules = assessment.analysis.rules.unread()
        self.has_net = self._formula.discretionary_benefits > 0
        self._net = NET if self.has_net else GROSS
        self._columns = (GROSS, NET) if self.has_net else (GROSS,)

    def gross(self, key: str) -> Cell:
        """A sub-module with no parts is a plain number."""
        found = self._charges[key]
        if found.working is None:
            return ExcelFormula(found.amount, *self._combined(key, GROSS))
        if found.source == "entered":
            return found.amount
        if key == "operational":
            names = "on_premiums", "on_provisions", "operational_cap", "on_expenses"
            return ExcelFormula(found.amount, "MIN(MAX({0},{1}),{2})+{3}", tuple(map(term, names)))
        if key == PROVISIONS and self.has_net:
            cells = charge("bscr"), charge("bscr", NET), term("benefits")
            return ExcelFormula(found.amount, "0-MAX(MIN({0}-{1},{2}),0)", cells)
        if key == TAXES:
            expression = "0-(MIN({0},{1})+{2}*MAX({0}-{1},0))"
            return ExcelFormula(found.amount, expression, tuple(map(term, ("tax", "owed", "rest"))))
        return found.amount

    def net(self, key: str) -> ExcelFormula:
        """A module that is typed over is taken as a whole, as on the Charges sheet."""
        found = self._charges[key]
        whole, cells = "{0}", [charge(key)]
        if self._formula.entered_shares[key] or self._is_by_line(key):
            whole = "{0}-MAX(MIN({1}*{0},{2},{0}),0)"
            cells += [term(f"share.{key}"), term("benefits")]
        if self._is_by_line(key):
            whole = f"IF({{0}}={{3}},{{0}}-{{4}},{whole})"
            cells += [term(f"run.{key}"), term(f"absorbed.{key}")]
        if found.working:
            return ExcelFormula(found.net, whole, tuple(cells))
        expression, parts = self._combined(key, NET)
        moved = expression.format(*(f"{{{n + len(cells)}}}" for n in range(len(parts))))
        expression = f"IF(_xlfn.ISFORMULA({{0}}),{moved},{whole})"
        return ExcelFormula(found.net, expression, (*cells, *parts))

    def basic(self, column: str) -> ExcelFormula:
        value = self._formula.bscr if column == GROSS else self._formula.net_bscr
        cells = *_matrix_cells("bscr", BASIC_MODULES, column), charge("intangible")
        return ExcelFormula(value, f"SQRT(MAX({_quadratic(0)},0))+{{4}}", cells)

    def diversification(self, value: float) -> ExcelFormula:
        less = "".join(f"-{{{n}}}" for n in range(1, len(BASIC) + 1))
        return ExcelFormula(value, "{0}" + less, tuple(map(charge, ("bscr", *BASIC))))

    def scr(self) -> ExcelFormula:
        cells = charge("bscr"), charge(ON_TOP[-1])
        return ExcelFormula(self._formula.scr, "MAX(SUM({0}:{1}),0)", cells)

    def tables(self) -> list[Table]:
        return [self._terms(), self._matrices()]

    def _is_by_line(self, key: str) -> bool:
        """Whether the run knew more of a charge's participating part than an entered one tells."""
        amount, net, working = self._charges[key]
        share, benefits = self._formula.entered_shares[key], self._formula.discretionary_benefits
        as_entered = amount - min(share * amount, benefits, amount)
        return working is not None and not math.isclose(
            net, as_entered, abs_tol=1e-12 * abs(amount)
        )

    def _combined(self, key: str, column: str) -> tuple[str, tuple[Ref, ...]]:
        parts, combination = PARTS[key], MODULES[key].combination
        cells = tuple(charge(part, column) for part in parts)
        listed = ",".join(f"{{{n}}}" for n in range(len(parts)))
        if combination == "sum":
            return f"SUM({listed})", cells
        if combination == "independent":
            return f"SQRT(SUMSQ({listed}))", cells
        if combination == "worst" and column == self._net:
            return f"MAX({listed})", cells
        if combination == "worst":  # the scenario with the largest net charge (Art. 142, 165)
            count, nets = len(parts), tuple(charge(part, NET) for part in parts)
            largest = f"MAX({{{count}}}:{{{2 * count - 1}}})"
            picks = (f"IF({{{count + n}}}={largest},{{{n}}},0)" for n in range(count))
            return f"MAX({','.join(picks)})", (*cells, *nets)
        if key != "market":
            return f"SQRT(MAX({_quadratic(0)},0))", _matrix_cells(key, parts, column)
        up, down = (_matrix_cells(f"market_{way}", parts, column) for way in ("up", "down"))
        expression = f'SQRT(MAX(IF({{8}}="up",{_quadratic(0)},{_quadratic(4)}),0))'
        return expression, (*up, *down, term("direction"))

    def _matrices(self) -> Table:
        blocks: list[tuple[str, str, Sequence[str]]] = [("bscr", "Basic SCR", BASIC_MODULES)]
        for key, found in self._charges.items():
            if key == "market" and not found.working:
                blocks.append(("market_down", "Market risk, if rates fall", PARTS[key]))
                blocks.append(("market_up", "Market risk, if rates rise", PARTS[key]))
            elif MODULES[key].combination == "correlated" and not found.working:
                blocks.append((key, path(key), PARTS[key]))
        rows = [row for block in blocks for row in (Row(("",), "derived"), *self._matrix(*block))]
        widest = max(len(parts) for *_, parts in blocks)
        columns = (
            Column("risk", "Risk", 42),
            *(Column(c, _HEADINGS[c], 14, self._money.format) for c in self._columns),
            *(Column(str(n), "" if n else "Correlations", 17, EXACT) for n in range(widest)),
        )
        note = (
            "A module is the square root of the sum, over every pair of its parts, of their "
            f"correlation times their two charges. Change a charge on the {CHARGES} sheet."
        )
        title = f"The correlation matrices of the {self._formula.rules} rules"
        return Table(title, self._money.label, columns, rows[1:], (note,), _MATRICES, False)

    def _matrix(self, name: str, title: str, parts: Sequence[str]) -> Iterator[Row]:
        labels = [MODULES[part].label for part in parts]
        yield Row((title, *(_HEADINGS[column] for column in self._columns), *labels), "columns")
        matrix = self._rules.correlations(name, [part.rpartition(".")[2] for part in parts])
        for part, label, correlations in zip(parts, labels, matrix.tolist(), strict=True):
            amounts = (
                ExcelFormula(getattr(self._charges[part], column), "{0}", (charge(part, column),))
                for column in self._columns
            )
            yield Row((label, *amounts, *correlations), key=f"{name} {part}")

    def _terms(self) -> Table:
        rows = [*self._direction(), *self._operational(), *self._benefits(), *self._taxes()]
        rows.append(Row(("The MCR and own funds",), "heading"))
        rows += [_row(key, *about, self._rules[key], _RATE) for key, about in _LAW.items()]
        scr = self._formula.scr
        change = ExcelFormula(0.0, "{0}-{1}", (charge("scr"), term("scr_of_run")))
        rows += [
            Row(("Against the run",), "heading"),
            _row("scr_of_run", "SCR of the run, as in the PDF and the templates", None, scr),
            _row("change", "Change made in this workbook", None, change),
        ]
        columns = (
            Column("term", "Term", 66),
            Column("article", "Article", 12),
            Column("value", "Value", 16, self._money.format),
        )
        title = "What the workbook's formulas rest on"
        return Table(title, self._money.label, columns, rows, (LIVE,), _TERMS, printed=False)

    def _direction(self) -> Iterator[Row]:
        if self._charges["market"].working:
            return
        direction: Cell = self._formula.direction
        if not self._charges["market.interest"].working:
            keys = "market.interest.up", "market.interest.down"
            ways = (charge(key, column) for column in (self._net, GROSS) for key in keys)
            is_worse = "IF({1}={2},{3}>{4},{1}>{2})" if self.has_net else "{1}>{2}"
            expression = f'IF(AND(_xlfn.ISFORMULA({{0}}),{is_worse}),"up","down")'
            cells = charge("market.interest"), *ways
            direction = ExcelFormula(self._formula.direction, expression, cells)
        yield Row(("Market risk",), "heading")
        label = "The interest rate shock that picks the matrix; down if entered as a whole"
        yield _row("direction", label, "164(3)", direction)

    def _operational(self) -> Iterator[Row]:
        working = self._charges["operational"].working
        if working is None or working.source == "entered":
            return
        given = {each.label: each.value for each in working.inputs}
        factor = self._rules["operational.cap"]
        cap = ExcelFormula(factor * self._formula.bscr, "{0}*{1}", (term("cap"), charge("bscr")))
        expenses = given.get("Unit-linked expenses", 0.0)
        on_expenses = self._rules["operational.unit_linked_expenses"] * max(expenses, 0.0)
        yield Row(("Operational risk",), "heading")
        yield _row("on_premiums", "On premiums", "204(3)", given.get("On premiums", 0.0))
        yield _row("on_provisions", "On provisions", "204(4)", given.get("On provisions", 0.0))
        yield _row("cap", "Cap, as a share of the basic SCR", "204(1)", factor, _RATE)
        yield _row("operational_cap", "Cap on the larger of the two", "204(1)", cap)
        yield _row("on_expenses", "On unit-linked expenses, beyond the cap", "204(1)", on_expenses)

    def _benefits(self) -> Iterator[Row]:
        if not self.has_net:
            return
        yield Row(("Loss absorbency of technical provisions",), "heading")
        benefits = self._formula.discretionary_benefits
        yield _row("benefits", "Future discretionary benefits", "206(1)", benefits)
        yield Row(("What they absorb of each charge, if it is not split by line",), "heading")
        by_line = list(filter(self._is_by_line, self._charges))
        for key in self._charges:
            if (share := self._formula.entered_shares[key]) or key in by_line:
                yield _row(f"share.{key}", path(key), "206(2)", share, _RATE)
        if by_line:
            yield Row(("What they absorb line by line, until the charge is typed over",), "heading")
        for key in by_line:
            amount, net, _ = self._charges[key]
            yield _row(f"run.{key}", path(key), MODULES[key].article, amount)
            yield _row(f"absorbed.{key}", "Absorbed of it", "206(2)", amount - net)._replace(
                indent=1
            )

    def _taxes(self) -> Iterator[Row]:
        if self._charges[TAXES].source == "entered":
            return
        insurer, keys = self._insurer, (PROVISIONS, "operational")
        rate = (
            insurer.assumptions.formula.tax_rate if insurer.tax.rate is None else insurer.tax.rate
        )
        loss = max(math.fsum((self._formula.bscr, *(self._charges[k].amount for k in keys))), 0.0)
        cells = tuple(map(charge, ("bscr", *keys)))
        yield Row(("Loss absorbency of deferred taxes",), "heading")
        label = "Loss: basic SCR and operational risk, less what provisions absorb"
        yield _row("loss", label, "207(1)", ExcelFormula(loss, "MAX({0}+{1}+{2},0)", cells))
        yield _row("rate", "Tax rate", None, rate, _RATE)
        tax = ExcelFormula(rate * loss, "{0}*{1}", (term("rate"), term("loss")))
        yield _row("tax", "Tax on the loss", "207(1)", tax)
        owed = max(insurer.net_deferred_tax, 0.0)
        yield _row("owed", "Net deferred tax liability, which absorbs it first", "207(1)", owed)
        label = "Share of the rest that future profits support"
        yield _row("rest", label, "207(2)", insurer.tax.recoverable, _RATE)


_HEADINGS = {GROSS: "Charge", NET: "Net"}


def path(key: str) -> str:
    """`Market risk: Equity: Type 1 equities`."""
    return ": ".join(m.label for k, m in MODULES.items() if f"{key}.".startswith(f"{k}."))


def _row(
    key: str, label: str, article: str | None, value: Cell, format: Format | None = None
) -> Row:
    return Row((label, article, value), key=key, format=format)


def _matrix_cells(name: str, parts: Sequence[str], column: str) -> tuple[Ref, ...]:
    """The matrix's first and last cell, then those of the charges beside it."""
    first, last = (f"{name} {part}" for part in (parts[0], parts[-1]))
    ends = (first, "0"), (last, str(len(parts) - 1)), (first, column), (last, column)
    return tuple(Ref(_MATRICES, *end) for end in ends)


def _quadratic(start: int) -> str:
    """Σ Cᵢⱼ xᵢ xⱼ over the four `_matrix_cells` from `start` on."""
    matrix, charges = (f"{{{n}}}:{{{n + 1}}}" for n in (start, start + 2))
    return f"SUMPRODUCT(MMULT({matrix},{charges}),{charges})"

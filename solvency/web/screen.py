"""What the page shows of a case beside today, in the report's own blocks."""

from collections.abc import Callable
from dataclasses import replace

from solvency.analyses.assessment import FORMULA, SIMULATION, Assessment
from solvency.analyses.stress.interactive import InteractiveStudy
from solvency.analyses.stress.results import Outcome
from solvency.reporting.capital import attribution, formula, requirements, summary
from solvency.reporting.capital.terms import NOT_APPROVED, Terms
from solvency.reporting.document.content import Block, Column, Paragraph, Row, Table, Tile, Tiles
from solvency.reporting.document.formats import RATIO, Format
from solvency.reporting.stress.cases import POINTS, RETURN, Cases

_Figure = Callable[[Outcome], float | None]


class Screen:
    def __init__(self, study: InteractiveStudy, case: Outcome) -> None:
        self._assessment, self._today, self._case = study.assessment, study.today, case
        self._terms, self.is_today = Terms.of(study.assessment), case is study.today

    def verdict(self) -> Paragraph:
        return summary.verdicts(self._assessment, self._terms)[0]

    def tiles(self) -> Tiles:
        money, funds = self._terms.money, self._case.formula["eligible_own_funds"]

        def ratio(label: str, figure: _Figure, caption: str) -> Tile:
            before, after = figure(self._today), figure(self._case)
            if not self.is_today:
                caption = f"today {RATIO.text(before)}"
            return summary.ratio_tile(label, after, caption)

        caption = money.label
        if not self.is_today:
            caption = f"today {money.phrase(self._today.formula['eligible_own_funds'])}"
        rules = self._case.formula["rules"]
        basis = "an estimate" if self._assessment.legal.scr_range else f"formula, {rules} rules"
        return Tiles(
            [
                Tile("Eligible own funds", money.format.text(funds), caption, funds < 0),
                ratio("Legal SCR ratio", lambda o: o.ratio(FORMULA), basis),
                ratio("Legal MCR ratio", lambda o: o.formula["mcr_ratio"], "by the MCR formula"),
                ratio("Simulated SCR ratio", lambda o: o.ratio(SIMULATION), "on basic own funds"),
            ]
        )

    def figures(self) -> Table:
        terms, exact, rounded = self._terms, self._terms.money.format, self._terms.simulated
        rules = self._case.formula["rules"]
        rows = [
            Row((f"Standard formula, {rules} rules",), "heading"),
            self._row("Eligible own funds", exact, lambda o: o.formula["eligible_own_funds"]),
            self._row("SCR", exact, lambda o: o.formula["scr"]),
            self._row("SCR ratio", RATIO, lambda o: o.ratio(FORMULA)),
            self._row("Legal MCR", exact, lambda o: o.formula["mcr"]),
            self._row("Legal MCR ratio", RATIO, lambda o: o.formula["mcr_ratio"]),
            Row(("Simulation",), "heading"),
            self._row("Basic own funds", exact, lambda o: o.capital.own_funds),
            self._row("Simulated SCR", rounded, lambda o: o.capital.scr.value),
            self._row("Simulated SCR ratio", RATIO, lambda o: o.ratio(SIMULATION)),
            self._row(terms.mcr, rounded, lambda o: o.capital.mcr.value),
            self._row("Simulated MCR ratio", RATIO, lambda o: o.capital.mcr_ratio),
            self._row("Expected return", RETURN, lambda o: o.capital.expected_return),
        ]
        columns = (
            Column("figure", "Figure", 38),
            Column("today", "Today", 19, exact),
            Column("case", "This case", 19, exact),
            Column("change", "Change", 19, exact),
        )
        notes = [] if self.is_today else ["Ratios and the return change in percentage points."]
        if ends := self._assessment.legal.scr_range:
            low, high = map(exact.text, ends)
            notes.append(f"The formula's SCR is an estimate; today's 80% range is {low} to {high}.")
        if filed := self._assessment.sheet.published.get("scr"):
            notes.append(f"The insurer published an SCR of {exact.text(filed)}.")
        notes += ["The simulated MCR is not the legal MCR.", NOT_APPROVED]
        return Table("Key figures", terms.money.label, columns, rows, tuple(notes))

    def charts(self) -> list[Block]:
        case, terms = self._case, self._terms
        whose = "today" if self.is_today else "in this case"
        first: Block = Paragraph("No simulated risk moves this balance sheet.")
        if case.distribution and len(case.distribution.probabilities):
            levels = self._assessment.assumptions.levels
            funds = f"Own funds {whose}"
            first = requirements.histogram(case.capital, case.distribution, levels, terms, funds)
            first = replace(first, title="Simulated basic own funds in one year")
        steps = formula.waterfall(case.formula, terms.money)
        return [first, replace(steps, title=f"From modules to the standard formula SCR {whose}")]

    def _row(self, label: str, format: Format, figure: _Figure) -> Row:
        before, after = figure(self._today), figure(self._case)
        cells = [label, format.text(before)]
        if self.is_today:
            cells += ["–", "–"]
        elif before is None or after is None:
            cells += [format.text(after), POINTS.missing]
        else:
            change = (after - before) * (100 if format.percent else 1)
            cells += [format.text(after), Format(format.decimals, signed=True).text(change)]
        return Row(tuple(cells), "strong" if format is RATIO else "plain")


def risks(assessment: Assessment) -> list[Block]:
    """Where today's simulated SCR comes from. A case would need a second simulation for that."""
    shares, terms = assessment.attribution, Terms.of(assessment)
    if not (shares and shares.risks):
        return [Paragraph("The balance sheet carries none of the simulated risks.")]
    chart = attribution.waterfall(assessment, shares, terms)
    largest = summary.largest_risks(assessment, terms)
    return [
        replace(chart, title=f"{chart.title} today"),
        *summary.verdicts(assessment, terms)[1:],
        *([Paragraph(shares.story)] if shares.story else []),
        *([largest] if largest else []),
    ]


def cases_of(study: InteractiveStudy) -> Cases:
    terms = Terms.of(study.assessment)
    return Cases(study.today, terms.money, terms.simulated)

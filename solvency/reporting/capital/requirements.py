"""The capital requirements, and the distribution of own funds that they come from."""

import math

from solvency.analyses.assessment import Assessment
from solvency.assumptions.schema import Levels
from solvency.reporting.capital.terms import Terms
from solvency.reporting.document.charts import Histogram, Mark
from solvency.reporting.document.content import (
    At,
    Block,
    Chapter,
    Column,
    ExcelFormula,
    Paragraph,
    Row,
    Table,
)
from solvency.reporting.document.formats import Format
from solvency.reporting.document.text import level
from solvency.simulation.results import Capital, Distribution

_SHEET = "Distribution"


def chapter(assessment: Assessment, terms: Terms, further: list[Block]) -> Chapter:
    capital, levels = assessment.capital, assessment.assumptions.levels
    scr, mcr = (terms.money.phrase(e.value, terms.simulated) for e in (capital.scr, capital.mcr))
    text = (
        f"The simulated SCR, {scr}, is the least capital with which assets still cover "
        f"liabilities after one year with a probability of {level(levels.scr)}. The simulated "
        f"MCR, {mcr}, is the same at {level(levels.mcr)}; it is not the legal MCR."
    )
    if min(capital.scr.value, capital.mcr.value) < 0:
        text += " A figure below zero means that the year ends in a gain even at that level."
    blocks: list[Block] = [Paragraph(text)]
    mean = terms.money.phrase(assessment.distribution.mean, terms.simulated)
    if len(assessment.distribution.probabilities):
        ruin = terms.probability.text(capital.ruin_probability)
        text = (
            f"On the balance sheet as it stands, basic own funds end the year at {mean} on "
            f"average. The probability that they end below zero, which is ruin, is {ruin}."
        )
        chart = histogram(capital, assessment.distribution, levels, terms)
        blocks += [Paragraph(text), chart, _percentiles(assessment, terms)]
    else:
        text = (
            f"No simulated risk moves this balance sheet: own funds end every scenario at {mean}."
        )
        blocks.append(Paragraph(text))
    return Chapter("The simulated capital requirements", blocks + further)


def histogram(
    capital: Capital,
    distribution: Distribution,
    levels: Levels,
    terms: Terms,
    funds: str = "Own funds today",
) -> Histogram:
    size = max(abs(distribution.edges[0]), abs(distribution.edges[-1]), abs(capital.scr.value))
    scaled, divisor = terms.money.for_chart(size)
    bands = [
        Mark(f"Worst {level(below)} of years", value / divisor)
        for below, value in distribution.percentiles.items()
        if any(math.isclose(below, 1 - each) for each in (levels.scr, levels.mcr))
    ]
    marks = [
        Mark(terms.mcr, capital.mcr.value / divisor),
        Mark(f"Simulated SCR ({level(levels.scr)})", capital.scr.value / divisor),
        Mark(funds, capital.own_funds / divisor),
    ]
    return Histogram(
        "Basic own funds in one year, against today's requirements",
        _SHEET,
        f"Basic own funds at the year end ({scaled.label})",
        terms.simulated if divisor == 1 else scaled.format,
        (distribution.edges / divisor).tolist(),
        distribution.probabilities.tolist(),
        [*bands[:2], Mark("Other years" if bands else "All years", math.inf)],
        marks,
    )


def _percentiles(assessment: Assessment, terms: Terms) -> Table:
    capital = assessment.capital
    today = capital.own_funds
    outcomes = [
        (f"{level(below)} of years end below", value)
        for below, value in assessment.distribution.percentiles.items()
    ]
    rows = [Row(("Today", today, None), "strong", format=terms.money.format)]
    for label, value in [*outcomes, ("Mean", assessment.distribution.mean)]:
        change = ExcelFormula(value - today, "{0}-{1}", (At(len(rows), 1), At(0, 1)))
        rows.append(Row((label, value, change)))
    columns = (
        Column("outcome", "Outcome", 45),
        Column("own_funds", "Basic own funds", 20, terms.simulated),
        Column("change", "Change", 20, Format(terms.simulated.decimals, signed=True)),
    )
    note = (
        "Not discounted. The value at risk and the expected shortfall discount these outcomes. The "
        "SCR differs from the value at risk because it is measured with only the SCR held as "
        "capital, so that a surplus invested at risk does not add to it."
    )
    title = "Basic own funds at the year end"
    return Table(title, terms.money.label, columns, rows, (note,), sheet=_SHEET)

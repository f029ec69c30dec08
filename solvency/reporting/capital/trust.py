"""How far the simulated SCR rests on the sampling, and how far on the choice of model."""

from collections.abc import Sequence

from solvency.analyses.assessment import Assessment
from solvency.analyses.model_choices import ModelChoice
from solvency.reporting.capital.terms import Terms
from solvency.reporting.document.content import (
    At,
    Block,
    Column,
    ExcelFormula,
    Heading,
    Paragraph,
    Row,
    Table,
)
from solvency.reporting.document.formats import RATIO, Format, StandardError


def blocks(assessment: Assessment, choices: Sequence[ModelChoice], terms: Terms) -> list[Block]:
    scr = assessment.capital.scr
    if not choices or not scr.standard_error:
        return []
    values = [scr.value, *(choice.scr.value for choice in choices)]
    low, high = (terms.money.phrase(end(values), terms.simulated) for end in (min, max))
    text = (
        f"The sampling error is {terms.money.phrase(scr.standard_error, _error_format(terms))}. "
        f"Other sound choices of model, one at a time, put the simulated SCR between {low} and "
        f"{high}."
    )
    return [Heading("How far to trust it"), Paragraph(text), _table(assessment, choices, terms)]


def _error_format(terms: Terms) -> Format:
    return StandardError(max(terms.simulated.decimals + 1, 0))


def _table(assessment: Assessment, choices: Sequence[ModelChoice], terms: Terms) -> Table:
    capital = assessment.capital
    scr, funds = capital.scr, capital.own_funds
    rows = [Row(("As reported", scr.value, None, capital.scr_ratio, scr.standard_error), "strong")]
    for key, label, (value, error) in choices:
        change = None
        if scr.value > 0:
            change = ExcelFormula(value / scr.value - 1, "{0}/{1}-1", (At(len(rows), 1), At(0, 1)))
        ratio = funds / value if value > 0 else None
        rows.append(Row((label, value, change, ratio, error), key=key))
    columns = (
        Column("choice", "Model", 50),
        Column("scr", "Simulated SCR", 15, terms.simulated),
        Column("change", "Change", 11, Format(1, percent=True, signed=True)),
        Column("scr_ratio", "Ratio", 10, RATIO),
        Column("standard_error", "Sampling error", 15, _error_format(terms)),
    )
    note = (
        "Each row makes one change, and is simulated on fewer scenarios. Your own assumptions hold "
        "under either preset. The range is no confidence interval: choices can add up."
    )
    title = "The simulated SCR under other models"
    return Table(title, terms.money.label, columns, rows, (note,), "Model choices")

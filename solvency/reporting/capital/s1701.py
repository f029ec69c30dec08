"""The non-life technical provisions by line, as template S.17.01.02."""

from solvency.analyses.assessment import Assessment
from solvency.inputs.s1701 import non_life_provisions
from solvency.problems import quoted
from solvency.reporting.capital.template_layout import Filled


def filled(assessment: Assessment) -> list[Filled]:
    """Nothing for an insurer with no such provisions."""
    cells, spread, unsplit = non_life_provisions(assessment.sheet, assessment.legal.margin.by_line)
    notes = [
        "Premium provisions are the rows of that class, or else what a line's stated claims "
        "provision leaves of its best estimate. Recoverables are as the input gives them."
    ]
    if spread:
        notes.append(
            f"With no line of the template, {quoted(spread)} is spread over the lines: a risk "
            "margin by cost of capital, and the rest by best estimate."
        )
    if unsplit:
        notes.append(
            f"With nothing to split it by, {quoted(unsplit)} is only in the total, which is then "
            "not the sum of the lines. Give the line before filing."
        )
    title = "Non-life technical provisions"
    return [Filled("S.17.01.02", title, cells, (" ".join(notes),))] if cells else []

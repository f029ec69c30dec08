"""The life technical provisions by line, as template S.12.01.02."""

from solvency.analyses.assessment import Assessment
from solvency.inputs.s1201 import OF_CLAIMS, WITHOUT_OPTIONS, life_provisions
from solvency.problems import quoted
from solvency.reporting.capital.template_layout import Filled


def filled(assessment: Assessment) -> list[Filled]:
    """Nothing for an insurer with no such provisions."""
    cells, spread, has_annuities = life_provisions(
        assessment.sheet, assessment.legal.margin.by_line
    )
    columns = {column for _, column in cells}
    notes = ["All business is shown as direct, and discretionary benefits as with-profit."]
    if columns & set(WITHOUT_OPTIONS.values()):
        notes.append(
            "The input does not say which contracts have options or guarantees, so all are shown "
            "without. Move those that have before filing."
        )
    if OF_CLAIMS in columns:
        notes.append("With no other life business, annuities are taken to stem from claims.")
    elif has_annuities:
        notes.append("Annuities are shown as other life insurance.")
    if spread:
        notes.append(
            f"With no line of the template, {quoted(spread)} is spread over the lines: a risk "
            "margin by cost of capital, and a recoverable by best estimate."
        )
    title = "Life and health SLT technical provisions"
    return [Filled("S.12.01.02", title, cells, (" ".join(notes),))] if cells else []

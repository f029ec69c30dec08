"""What a stress test or a best mix rests on: its assumptions, and the record of its run."""

from collections.abc import Sequence

from solvency.analyses.stress.results import Subject
from solvency.reporting.capital import method, record
from solvency.reporting.capital.terms import NOT_APPROVED
from solvency.reporting.document.content import Chapter, Paragraph
from solvency.reporting.stress.cases import Cases


def chapters(
    subject: Subject, cases: Cases, how: str, assumed: Sequence[str], warnings: Sequence[str]
) -> list[Chapter]:
    caveat = (
        f"{NOT_APPROVED} Its ratios use basic own funds, and its SCR is before tax absorbency. "
        "The capital report on the same input lists its parameters."
    )
    blocks = [Paragraph(how), Paragraph(caveat, "callout"), *method.notes(assumed, warnings)]
    today = cases.today
    return [
        Chapter(method.TITLE, blocks),
        record.chapter(subject, cases.money, today.formula["rules"], today.capital),
    ]

"""The capital report's evidence that its assumptions fit the market's history."""

from solvency.analyses.assessment import Assessment
from solvency.assumptions.schema import Assumptions
from solvency.history.calibration.record import Record
from solvency.problems import counted
from solvency.reporting.calibration import chapters as calibration
from solvency.reporting.document.content import Block, Bullets, Chapter, Heading, Paragraph
from solvency.reporting.document.text import abridged
from solvency.reporting.market_risk import backtest

_NOTE_LENGTH = 500


def chapters(assessment: Assessment) -> list[Chapter]:
    """One chapter, or none where there is no such evidence."""
    record = assessment.analysis.calibration
    blocks = _calibration(record, assessment.assumptions) if record else []
    if assessment.validation:
        blocks += backtest.validation(assessment.validation.checks)
    return [Chapter("Validation", blocks)] if blocks else []


def _calibration(record: Record, assumptions: Assumptions) -> list[Block]:
    changed = record.changed_in(assumptions)
    opening = [
        Paragraph(
            f"The assumptions below were fitted to market history by solvency {record.version}. "
            "The others are the shipped defaults, or were set by the user."
        )
    ]
    if changed:
        text = "Some have been changed since. The moves and plots are those of the original fit."
        opening.append(Paragraph(text, "alarm"))
    blocks: list[Block] = [
        Heading("Calibration"),
        *opening,
        calibration.series_in_brief(record),
        calibration.moves(record),
    ]
    if record.warnings:
        count = counted(len(record.warnings), "warning")
        blocks.append(Paragraph(f"The fit has {count}: see “Method and assumptions”.", "callout"))
    methods = [abridged(note, _NOTE_LENGTH) for note in (*record.methods, *record.assumed)]
    blocks += [Heading("How it was fitted"), Bullets(methods)]
    blocks += [calibration.parameters(record, changed), calibration.series(record)]
    # The first of each unit shows shares and rates alike; the workbook has the points of all.
    firsts = {plot.unit: n for n, plot in reversed(list(enumerate(record.plots)))}
    for number, plot in enumerate(record.plots):
        chart, points = calibration.qq_plot(plot, number + 1)
        blocks += [chart, points] if number in firsts.values() else [points]
    return [*blocks, Paragraph(calibration.QQ_GUIDE, "small")]

"""Market history given to the capital report, for its validation chapter."""

import datetime
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from solvency.analyses.assessment import Assessment
from solvency.analyses.preparation import Analysis
from solvency.api.repeats import Texts, several
from solvency.history.risk.validation import YEARS, validate
from solvency.history.series import DAYS_A_YEAR
from solvency.problems import Notes
from solvency.readers.cells.vocabulary import currency_codes
from solvency.readers.history.series import read_history


def validator(
    analysis: Analysis, files: Sequence[Path], columns: Texts = (), quoted: Texts = ()
) -> Callable[[Assessment], Assessment]:
    """Backtest now, so that a bad file stops the run early, and add that to an assessment later."""
    if not files:
        notes = Notes()
        for option in ["--column"] * bool(columns) + ["--quoted"] * bool(quoted):
            notes.refuse(option, "is for market history. Give --history too, or leave it out.")
        notes.raise_problems(analysis.sheet.source)
        return lambda found: found

    end = analysis.insurer.company.date
    start = end - datetime.timedelta(round(YEARS * DAYS_A_YEAR))
    remedy = f"give one for the {YEARS} years up to the valuation date, {end}"
    history = read_history(
        files, several(columns), start, end, several(quoted), other_period=remedy
    )
    validation = validate(
        history, analysis.overlay.assumptions, analysis.calibration, currency_codes()
    )
    return lambda found: replace(
        found,
        sheet=replace(found.sheet, companions=(*found.sheet.companions, *history.digests)),
        validation=validation,
        assumed=(*found.assumed, *(f"Backtest: {text}" for text in validation.assumed)),
        warnings=(*found.warnings, *(f"Backtest: {text}" for text in validation.warnings)),
    )

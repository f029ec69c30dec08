"""A calibration's report, and its other views."""

from dataclasses import replace

from solvency.history.calibration.job import Calibration
from solvency.history.calibration.record import Record
from solvency.problems import counted, joined
from solvency.reporting.calibration import chapters as calibration
from solvency.reporting.capital import method
from solvency.reporting.document.content import (
    Block,
    Bullets,
    Chapter,
    Document,
    Heading,
    Paragraph,
    Table,
)
from solvency.reporting.document.text import abridged

_FIRST_PAGE_MOVES, _FIRST_PAGE_WARNINGS, _WARNING_LENGTH = 14, 2, 300


def calibration_report(found: Calibration) -> Document:
    record = found.record
    errors = (
        "Likelihoods have sandwich standard errors. The others come from leaving out each of up "
        "to 20 runs of the history in turn. None allows for the future differing from the past."
    )
    every_move = calibration.moves(record)
    is_cut = len(record.moves) > _FIRST_PAGE_MOVES
    plots = [b for n, plot in enumerate(record.plots, 1) for b in calibration.qq_plot(plot, n)]
    fit: list[Block] = [Paragraph(calibration.QQ_GUIDE), *plots]
    chapters = [
        Chapter(
            "History and parameters",
            [
                replace(every_move, printed=is_cut),
                calibration.series_in_brief(record),
                calibration.parameters(record),
                calibration.series(record),
                *(plots[1:] if _is_small(record) else ()),
            ],
        ),
        *([] if _is_small(record) else [Chapter("How well the laws fit", fit)]),
        Chapter(
            method.TITLE,
            [
                Bullets([*record.methods, errors]),
                *method.notes(record.assumed, record.warnings),
                Paragraph(f"Fitted by solvency {record.version}.", "small"),
            ],
        ),
    ]
    return Document(
        "Calibration report", subject_of(found), found.date, first_page(found), chapters
    )


def subject_of(found: Calibration) -> str:
    files = list(dict.fromkeys(each.source for each in found.record.series))
    return joined(files) if len(files) < 3 else f"{files[0]} and {len(files) - 1} other files"


def first_page(found: Calibration) -> list[Block]:
    record = found.record
    shown = record.moves[:_FIRST_PAGE_MOVES]
    first, last = min(s.first for s in record.series), max(s.last for s in record.series)
    blocks: list[Block] = [
        Paragraph(
            f"{counted(len(record.estimates), 'assumption')} come from {len(record.series):,} "
            f"series, between {first[:4]} and {last[:4]}. No history holds 200 years, so judge "
            "each fitted move against both the past and the law.",
            "lead",
        ),
        calibration.moves(record, shown),
    ]
    if _is_small(record):
        blocks += [
            calibration.qq_plot(record.plots[0], 1)[0],
            Paragraph(calibration.QQ_GUIDE, "small"),
        ]
    else:
        blocks += filter(None, [calibration.moves_chart(shown)])
    if worst := record.warnings[:_FIRST_PAGE_WARNINGS]:
        blocks += [
            Heading("Warnings"),
            Bullets([abridged(w, _WARNING_LENGTH) for w in worst], "warning"),
        ]
    return [*blocks, method.reliance(record.assumed, record.warnings)]


def _is_small(record: Record) -> bool:
    """Whether the first page has room for the only QQ plot."""
    return len(record.plots) == 1


def on_screen(found: Calibration) -> list[Block]:
    record = found.record
    return [
        Heading("History used"),
        Bullets(
            [
                f"{file}, column {column}: {driver}, {dates} dates from {first} to {last}"
                for table in [calibration.series_in_brief(record)]
                for file, column, driver, first, last, dates in map(table.texts, table.rows)
            ]
        ),
        Heading("Method"),
        Bullets(record.methods),
        calibration.parameters(record),
        calibration.moves(record),
    ]


def tables(found: Calibration) -> dict[str, Table]:
    return {
        "series": calibration.series(found.record),
        "parameters": calibration.parameters(found.record),
        "moves": replace(calibration.moves(found.record), section="unit"),
    }

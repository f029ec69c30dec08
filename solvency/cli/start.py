"""`solvency init` and `solvency check`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from solvency.cli import options
from solvency.cli.session import command
from solvency.problems import InputError, Problem, counted


class Example(StrEnum):
    LIFE = "life"
    NON_LIFE = "non-life"
    COMPOSITE = "composite"
    HEDGED = "hedged"


def init(
    file: Annotated[Path, Argument(metavar="FILE.xlsx", help="The workbook to write.")],
    reading: options.ReadingOptions,
    example: Annotated[Example | None, Option(help="Start from a fictional insurer.")] = None,
    source: Annotated[
        Path | None,
        Option(
            "--from",
            metavar="FILE",
            readable=False,
            help="Start from any input, such as a statement.",
        ),
    ] = None,
) -> None:
    """Write a workbook to start from, with drop-downs and notes."""
    from solvency.reporting.input_workbook.writer import blank_workbook
    from solvency.reporting.replace import replace_files

    with command() as output:
        if file.suffix.lower() != ".xlsx":
            raise InputError(file.name, [Problem("", "Give the workbook a name ending in .xlsx.")])
        if file.exists():
            message = "It exists already, and may hold your work. Give another name, or delete it."
            raise InputError(file.name, [Problem("", message)])
        if source is None:
            if reading != options.ReadingOptions():
                raise InputError(
                    file.name,
                    [Problem("--from", "is needed for options that say how to read a file.")],
                )
            replace_files({file: blank_workbook(example.value if example else None)})
            output.say(f'Wrote {file}. Fill it in, then run: solvency report "{file}"')
            return
        if example:
            raise InputError(file.name, [Problem("--from", "cannot go with --example. Give one.")])
        data, task, assumed, warnings = _review_workbook(source, reading)
        replace_files({file: data})
        output.notes(assumed, warnings)
        output.say(f'Wrote {file}. {task}, then run: solvency report "{file}"')


def _review_workbook(
    source: Path, reading: options.ReadingOptions
) -> tuple[bytes, str, tuple[str, ...], list[str]]:
    """With what the user has yet to do, and what was assumed and doubted in reading."""
    from solvency.inputs.sheet import UntypedRows
    from solvency.reporting.input_workbook.filled import filled_workbook
    from solvency.reporting.input_workbook.policies import is_too_long

    try:
        sheet, task = reading.loaded(source), "Review its types"
    except UntypedRows as error:
        sheet, task = error.sheet, f"Fill in the type of {counted(len(error.problems), 'row')}"
    warnings = list(sheet.warnings)
    if sheet.is_published:
        warnings.append(
            "In the workbook the template's totals are ordinary rows, so the stand-ins fitted to "
            "templates no longer apply. Give ratings, durations and premiums."
        )
    if is_too_long(sheet.policies):
        warnings.append("The policies are too many to be written. Give them with --policies.")
    if reading.curve or reading.assumptions or reading.rules:
        warnings.append(
            "--curve, --assumptions and --rules are not written. Give them on each run."
        )
    return filled_workbook(sheet), task, sheet.assumed, warnings


def check(
    file: options.File,
    reading: options.ReadingOptions,
    as_json: options.Json = False,
) -> None:
    """Show how a file was read, what was assumed, and every problem."""
    from solvency.analyses.assessment import opening_dict
    from solvency.analyses.stress.job import check_cases
    from solvency.analyses.stress.outcomes import subject_of
    from solvency.inputs.sheet import UntypedRows
    from solvency.reporting.render.terminal import print_proposals, print_reading

    with command(as_json) as output:
        try:
            analysis = reading.inputs(file).prepared()
        except UntypedRows as error:
            if not as_json:
                print_proposals(error.sheet, output.results)
            raise
        found, totals = subject_of(analysis), analysis.insurer.totals
        check_cases(analysis)
        if as_json:
            opening = opening_dict(found.sheet, found.company, totals)
            output.json({**opening, "assumed": found.assumed, "warnings": found.warnings})
        else:
            print_reading(found.sheet, found.company, totals, output.results)
        output.notes(found.assumed, found.warnings)

"""`solvency init` and `solvency check`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from solvency.cli import options
from solvency.cli.session import command
from solvency.problems import InputError, Problem


class Example(StrEnum):
    LIFE = "life"
    NON_LIFE = "non-life"
    COMPOSITE = "composite"
    HEDGED = "hedged"


def init(
    file: Annotated[Path, Argument(metavar="FILE.xlsx", help="The workbook to write.")],
    example: Annotated[Example | None, Option(help="Start from a fictional insurer.")] = None,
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
        replace_files({file: blank_workbook(example.value if example else None)})
        output.say(f'Wrote {file}. Fill it in, then run: solvency report "{file}"')


def check(
    file: options.File,
    reading: options.ReadingOptions,
    as_json: options.Json = False,
) -> None:
    """Show how a file was read, what was assumed, and every problem."""
    from solvency.analyses.assessment import opening_dict
    from solvency.analyses.stress.job import check_cases
    from solvency.analyses.stress.outcomes import subject_of
    from solvency.reporting.render.terminal import print_reading

    with command(as_json) as output:
        analysis = reading.inputs(file).prepared()
        found, totals = subject_of(analysis), analysis.insurer.totals
        check_cases(analysis)
        if as_json:
            opening = opening_dict(found.sheet, found.company, totals)
            output.json({**opening, "assumed": found.assumed, "warnings": found.warnings})
        else:
            print_reading(found.sheet, found.company, totals, output.results)
        output.notes(found.assumed, found.warnings)

"""`solvency report` and `solvency scr`."""

from contextlib import closing
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from solvency.cli import history_options, options
from solvency.cli.session import command
from solvency.problems import InputError


def report(
    file: options.File,
    *,
    folder: Annotated[
        Path, Option("--output", "-o", metavar="DIR", help="Where to write the reports.")
    ] = Path("reports"),
    backtest: history_options.BacktestOptions,
    reading: options.ReadingOptions,
    sampling: options.SamplingOptions,
    as_json: options.Json = False,
) -> None:
    """Work out the capital, and write PDF, Excel and JSON reports."""
    from solvency.analyses.assessment import assess
    from solvency.analyses.stress.job import check_cases
    from solvency.api.validation import validator
    from solvency.readers.files.spelling import spelled
    from solvency.reporting.files import check_destination

    with command(as_json) as output:
        inputs = reading.inputs(file)
        protected = (*inputs.files, *(backtest.history or ()))
        check_destination(file.stem, folder, protected)
        analysis = inputs.prepared()
        check_cases(analysis)
        with spelled(file.name, reading.decimal, reading.date_order, reading.encoding):
            validated = validator(
                analysis, backtest.history or (), backtest.column or (), backtest.quoted or ()
            )
        with output.progress("Simulating") as progress:
            found = validated(assess(analysis, sampling.chosen(), progress=progress))
        output.deliver(found, folder, protected)


def scr(
    files: Annotated[
        list[Path], Argument(metavar="FILE...", readable=False, help="One or more balance sheets.")
    ],
    *,
    only: Annotated[
        str | None, options.text_option("simulation|standard-formula", "Skip the other.")
    ] = None,
    reading: options.ReadingOptions,
    sampling: options.SamplingOptions,
    scheduler: options.Scheduler = None,
    as_json: options.Json = False,
) -> None:
    """Work out the capital, and print the figures alone."""
    from solvency.cli.batch import figures_of_all

    with command(as_json) as output:
        batch = figures_of_all(files, reading, sampling.chosen(), only, scheduler, output)
        with closing(batch):
            for found in batch:
                if isinstance(found, InputError):
                    output.refuse(found)
                else:
                    output.show(found)

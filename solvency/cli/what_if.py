"""`solvency stress` and `solvency optimise`."""

from typing import Annotated

from typer import Argument, Option

from solvency.cli import options
from solvency.cli.options import text_option
from solvency.cli.session import command
from solvency.inputs.cases import case_of

Texts = list[str] | None
_TREATY = (
    'Such as "Cat 1: retention=5000; drop Cat 2" or "add QS: kind=quota share, share=20%". '
    "Repeatable."
)
_SWEEP = 'One or two such as "equity=0%:40%:5%" or "Cat 1.retention=2000:10000:2000".'
_SHOCK = 'Such as "equity=-30%,rates=+100bp", or sensitivities, replays, 2008. Repeatable.'


def stress(
    file: options.File,
    level: Annotated[str | None, Argument(hidden=True, metavar="")] = None,
    *,
    mix: Annotated[
        Texts, text_option("SHARES", 'Such as "equity=30%,cash=10%". Repeatable.')
    ] = None,
    switch: Annotated[
        Texts, text_option("TEXT", 'A mix such as "5% from bonds to property".')
    ] = None,
    duration: Annotated[
        Texts, text_option("YEARS", "A mix with this bond duration: 8, or +2.")
    ] = None,
    hedge: Annotated[
        Texts, text_option("SHARE", "A mix with a put on so much listed equity.")
    ] = None,
    treaty: Annotated[Texts, text_option("CHANGES", _TREATY)] = None,
    sweep: Annotated[Texts, text_option("RANGE", _SWEEP)] = None,
    shock: Annotated[Texts, text_option("MOVES", _SHOCK)] = None,
    reverse: Annotated[
        bool,
        Option(
            "--reverse", help="Find what takes each SCR ratio to 100%, or to a level that follows."
        ),
    ] = False,
    basis: Annotated[
        str, text_option("simulation|standard-formula", "Whose ratio --reverse gives first.")
    ] = "simulation",
    folder: options.Folder = None,
    reading: options.ReadingOptions,
    sampling: options.SamplingOptions,
    scheduler: options.Scheduler = None,
    as_json: options.Json = False,
) -> None:
    """Work out the capital under other asset mixes or treaties, and after shocks."""
    from solvency.analyses.stress import job
    from solvency.problems import InputError, Problem

    mixes = [case_of(text, "--mix") for text in mix or ()]
    for name, texts in (("switch", switch), ("duration", duration), ("hedge", hedge)):
        mixes += [case_of(f"{name}={text}", f"--{name}") for text in texts or ()]
    shocks = [case_of(text, "--shock") for text in shock or ()]
    request = job.StressRequest(
        mixes, shocks, sweep or (), (level or "100%") if reverse else None, basis, treaty or ()
    )
    with command(as_json) as output:
        if level and not reverse:
            message = f'"{level}" belongs to no option. Put a mix or a shock in quotes.'
            raise InputError(file.name, [Problem("", message)])
        inputs = reading.inputs(file)
        with output.progress("Stressing") as progress:
            found = job.stress(inputs.prepared(), request, sampling.chosen(), progress, scheduler)
        output.deliver(found, folder, inputs.files)


def optimise(
    file: options.File,
    *,
    min_ratio: Annotated[
        str | None, text_option("RATIO", "The least SCR ratio, such as 150%; today's unless given.")
    ] = None,
    limit: Annotated[Texts, text_option("BOUNDS", 'Such as "equity=5%:30%". Repeatable.')] = None,
    turnover: Annotated[
        str | None, text_option("SHARE", "The most to buy, as a share of the investments.")
    ] = None,
    objective: Annotated[
        str, text_option("return|scr|sharpe|return-on-capital", "What is best.")
    ] = "return",
    basis: Annotated[
        str, text_option("simulation|standard-formula|both", "Whose SCR counts.")
    ] = "simulation",
    folder: options.Folder = None,
    reading: options.ReadingOptions,
    sampling: options.SamplingOptions,
    as_json: options.Json = False,
) -> None:
    """Find the best mix of the investments within limits, and the frontier."""
    from solvency.analyses.optimise import job
    from solvency.api.what_if import stated_limits

    request = job.OptimiseRequest(stated_limits(limit or (), min_ratio, turnover), objective, basis)
    with command(as_json) as output:
        inputs = reading.inputs(file)
        with output.progress("Optimising") as progress:
            found = job.optimise(inputs.prepared(), request, sampling.chosen(), progress)
        output.deliver(found, folder, inputs.files)

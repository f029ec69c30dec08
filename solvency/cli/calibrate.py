"""`solvency calibrate`."""

import dataclasses
from pathlib import Path
from typing import Annotated

from typer import Option

from solvency.cli import history_options, options
from solvency.cli.options import text_option
from solvency.cli.session import command

Text = str | None
Texts = list[str] | None
_DRIVER = (
    "What a series calibrates: equity, property, usd, a name of your own, rates, a term such as "
    "10y, a rating such as BBB, or none. Repeatable."
)
_FENCE = "How many interquartile ranges beyond the quartiles make a jump; 3 unless given."
_FACTORS = "Rate factors: 2 for a curve unless given. For one rate, 2 keeps the shipped slow one."


@dataclasses.dataclass(frozen=True)
class ModelOptions:
    """The options that say which models to fit."""

    jumps: Annotated[
        Text, text_option("box-plot|likelihood|none", "How jumps are found; box-plot unless given.")
    ] = None
    fence: Annotated[Text, text_option("N", _FENCE)] = None
    correlations: Annotated[
        Text, text_option("plain|ewma|none", "How they are fitted; plain unless given.")
    ] = None
    decay: Annotated[Text, text_option("N", "The EWMA's decay; 0.94 unless given.")] = None
    exponent: Annotated[
        Text, text_option("cir|vasicek|N", "The rate model, such as 0.7; cir unless given.")
    ] = None
    factors: Annotated[Text, text_option("N", _FACTORS)] = None
    shift: Annotated[Text, text_option("RATE", "Add this to a single rate before the fit.")] = None


def calibrate(
    files: history_options.Files,
    *,
    file: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE.toml", help="Write the assumptions there."),
    ] = None,
    folder: Annotated[
        Path | None, Option("--report", metavar="DIR", help="Write PDF, Excel and JSON there.")
    ] = None,
    selection: history_options.SeriesOptions,
    driver: Annotated[Texts, text_option("[SERIES=]TARGET", _DRIVER)] = None,
    dividends: Annotated[
        Texts, text_option("[SERIES=]RATE", "The yield that a price index lacks, such as 2%.")
    ] = None,
    models: ModelOptions,
    rules: Annotated[
        Text, text_option("2016|2027", "Whose shocks to show, if not the last date's.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Fit assumptions to market history."""
    from solvency.api.calibration import fitted
    from solvency.reporting.calibration.assumptions_file import write_assumptions

    with command(as_json) as output:
        history, stated = selection.history(files), dataclasses.asdict(models)
        found = fitted(history, file, driver or (), dividends or (), stated, rules)
        if file:
            write_assumptions(found.record, file)
        output.deliver(found, folder, history.files)
        if file:
            output.say(f"Wrote {file}" if folder else f"\nWrote {file}")
        elif not as_json:
            output.say("\nTo keep these assumptions, add -o FILE.toml.")

"""The command line: parse, call, show. Commands import what they need only when they run."""

import errno
import gc
import os
import sys
from contextlib import suppress
from typing import Annotated

import typer

from solvency.cli import calibrate, capital, reserve, risk, serve, start, what_if
from solvency.cli.options import with_groups
from solvency.cli.session import FAILED
from solvency.version import VERSION

app = typer.Typer(
    help="Solvency II capital from an insurer's balance sheet spreadsheet.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _command in (
    capital.report,
    capital.scr,
    start.init,
    start.check,
    what_if.stress,
    what_if.optimise,
    reserve.reserve,
    calibrate.calibrate,
    risk.risk,
    risk.backtest,
    serve.serve,
):
    app.command()(with_groups(_command))


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"solvency {VERSION}")
        raise typer.Exit


@app.callback()
def _options(
    _version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


def main() -> None:
    # Most objects here stay in use, so searching them at Python's usual pace only takes time.
    gc.set_threshold(100_000)
    try:
        app(prog_name="solvency")
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG) or error.filename:
            raise
        _stop_writing(error)
    finally:
        gc.freeze()  # nor need they be searched at the exit


def _stop_writing(error: OSError) -> None:
    cause = (error.strerror or "").lower()
    with suppress(OSError):
        print(f"The output could not be written: {cause}. Send it elsewhere.", file=sys.stderr)
    # At the exit, Python would try again to write what is left, and complain.
    for stream in filter(None, (sys.stdout, sys.stderr)):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    sys.exit(FAILED)

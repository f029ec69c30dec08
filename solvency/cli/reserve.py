"""`solvency reserve`."""

import dataclasses
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from solvency.cli import options
from solvency.cli.options import text_option
from solvency.cli.session import command

_FILE = "A claims triangle, a list of claims by origin and development, or a workbook with either."
_EXCLUDE = 'Leave out ratios: 2019:2, 2019, "development 2" or "diagonal 2020". Repeatable.'
_FACTOR = "Set the factor from a development, 2=1.25, or one ratio, 2019:2=1.25. Repeatable."


@dataclasses.dataclass(frozen=True)
class ReservingOptions:
    """Named as the keywords of `solvency.reserve`."""

    line: Annotated[
        str | None, text_option("NAME", "The line of business, or which of several to read.")
    ] = None
    amounts: Annotated[
        str | None, text_option("cumulative|incremental", "Unless given, as they look.")
    ] = None
    development: Annotated[
        str | None, text_option("years|quarters|months", "What its numbers count.")
    ] = None
    origins: Annotated[str | None, text_option("down|across", "Which way they run.")] = None
    claims: Annotated[str | None, text_option("paid|incurred", "Those to project.")] = None
    method: Annotated[
        str | None, text_option("chain-ladder|bf", "Bornhuetter-Ferguson (bf) needs premiums.")
    ] = None
    loss_ratio: Annotated[
        str | None, text_option("SHARE", "For bf, as in 70%. Cape Cod's unless given.")
    ] = None
    tail: Annotated[str | None, text_option("FACTOR|fitted", "None unless given.")] = None
    exclude: Annotated[list[str] | None, text_option("RATIOS", _EXCLUDE)] = None
    factors: Annotated[list[str] | None, Option("--factor", metavar="TERM", help=_FACTOR)] = None
    assumptions: options.Assumptions = None
    company: Annotated[str | None, text_option("NAME", "The insurer's name.")] = None
    currency: Annotated[str | None, text_option("CODE", "The currency of the amounts.")] = None
    unit: Annotated[str | None, text_option("N", "The multiple that they are in.")] = None
    decimal: options.Decimal = None
    encoding: options.Encoding = None


def reserve(
    file: Annotated[Path, Argument(metavar="TRIANGLE", readable=False, help=_FILE)],
    *,
    chosen: ReservingOptions,
    folder: options.Folder = None,
    as_json: options.Json = False,
) -> None:
    """Work out claims reserves and their risk from triangles."""
    from solvency.api.reserves import reserves_in

    with command(as_json) as output:
        found, inputs = reserves_in(file, **dataclasses.asdict(chosen))
        output.deliver(found, folder, inputs)

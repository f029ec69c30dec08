"""The options of every command that reads market history."""

import dataclasses
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from solvency.cli import options
from solvency.cli.options import text_option

if TYPE_CHECKING:
    from solvency.history.series import History

Files = Annotated[
    list[Path],
    Argument(metavar="HISTORY...", readable=False, help="Files of prices or yields, by date."),
]
_COLUMN = "The column to read, such as Open, or one of a table's series. Repeatable."
_QUOTED = "price, per-cent, decimal or bp, for all series or as NAME=bp for one. Repeatable."


@dataclasses.dataclass(frozen=True)
class SeriesOptions:
    """The options that say which series to read, for which dates, and how they are written."""

    column: Annotated[list[str] | None, text_option("NAME", _COLUMN)] = None
    start: Annotated[
        str | None, Option("--from", metavar="DATE", help="The first date.", show_default=False)
    ] = None
    end: Annotated[
        str | None, Option("--to", metavar="DATE", help="The last date.", show_default=False)
    ] = None
    quoted: Annotated[list[str] | None, text_option("UNIT", _QUOTED)] = None
    decimal: options.Decimal = None
    date_order: options.DateOrder = None
    encoding: options.Encoding = None

    def history(self, files: Sequence[Path]) -> "History":
        from solvency.readers.files.spelling import spelled
        from solvency.readers.history.series import read_history

        with spelled(files[0].name, self.decimal, self.date_order, self.encoding):
            return read_history(files, self.column or (), self.start, self.end, self.quoted or ())


@dataclasses.dataclass(frozen=True)
class BacktestOptions:
    """The market history that a capital report is backtested on."""

    history: Annotated[
        list[Path] | None,
        Option(metavar="FILE", readable=False, help="Market history to backtest. Repeatable."),
    ] = None
    column: Annotated[list[str] | None, text_option("NAME", f"For --history. {_COLUMN}")] = None
    quoted: Annotated[list[str] | None, text_option("UNIT", f"For --history: {_QUOTED}")] = None

"""`solvency risk` and `solvency backtest`."""

import dataclasses
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from solvency.cli import history_options, options
from solvency.cli.options import text_option
from solvency.cli.session import command

if TYPE_CHECKING:
    from solvency.api.market_risk import MarketRiskRequest

Texts = list[str] | None
_WEIGHTS = (
    'Such as "60%,40%" or "ba=1.3,dis=-0.3"; equal unless given. "sharpe" takes each day\'s '
    "long-only mix of highest Sharpe ratio."
)
_METHOD = (
    "historical, gaussian, student, lognormal, cornish-fisher, bootstrap, monte-carlo, ewma, "
    "garch, filtered (recommended) or evt. Repeatable; all unless given."
)
_WINDOW = "The days that a forecast rests on: all in risk and 500 in backtest, unless given."
_DECAY = "EWMA's lambda; 0.94 unless given. Given, it also weights monte-carlo and sharpe."
_RESERVE = "Test how often this reserve is used up within a year. Repeatable."


@dataclasses.dataclass(frozen=True)
class PortfolioOptions:
    """The options that say what the portfolio is."""

    weights: Annotated[str | None, text_option("SHARES", _WEIGHTS)] = None
    positions: Annotated[
        Path | None,
        Option(metavar="FILE", readable=False, help="A table of shares, options and bonds."),
    ] = None
    value: Annotated[
        str | None, text_option("AMOUNT", "The net value: 100, or the positions', unless given.")
    ] = None
    as_held: Annotated[
        bool, Option("--as-held", help="Use the history of the holdings' own value.")
    ] = False
    risk_free: Annotated[
        str | None, text_option("RATE|SERIES", "For options and the Sharpe ratio.")
    ] = None


@dataclasses.dataclass(frozen=True)
class MeasureOptions:
    """The options that say what to measure, and how."""

    method: Annotated[Texts, text_option("NAME", _METHOD)] = None
    level: Annotated[Texts, text_option("CONFIDENCE", "99% unless given. Repeatable.")] = None
    horizon: Annotated[int, text_option("DAYS", "In trading days; 1 unless given.")] = 1
    window: Annotated[int | None, text_option("DAYS", _WINDOW)] = None
    returns: Annotated[
        str, text_option("simple|log", "With log, a loss is the value times the log return.")
    ] = "simple"
    quantile: Annotated[
        str, text_option("lower|linear", "With linear, quantiles are interpolated.")
    ] = "lower"
    scaling: Annotated[
        str, text_option("none|sqrt", "With sqrt, one day's figure times the horizon's root.")
    ] = "none"
    decay: Annotated[str | None, text_option("FACTOR", _DECAY)] = None
    assumptions: Annotated[
        Path | None,
        Option(metavar="FILE.toml", readable=False, help="Parameters for the simulated models."),
    ] = None
    scenarios: Annotated[int | None, text_option("N", "How many to simulate.")] = None
    seed: Annotated[int, text_option("N", "The random seed; 1 unless given.")] = 1


def risk(
    files: history_options.Files,
    *,
    selection: history_options.SeriesOptions,
    portfolio: PortfolioOptions,
    measure: MeasureOptions,
    reserve: Annotated[Texts, text_option("AMOUNT|var|es", _RESERVE)] = None,
    folder: options.Folder = None,
    as_json: options.Json = False,
) -> None:
    """Measure a portfolio's VaR and ES from market history."""
    with command(as_json) as output:
        request = _request(files, selection, portfolio, measure)
        output.deliver(request.risk(reserve), folder, request.files)


def backtest(
    files: history_options.Files,
    *,
    selection: history_options.SeriesOptions,
    portfolio: PortfolioOptions,
    measure: MeasureOptions,
    folder: Annotated[
        Path | None,
        Option("--output", "-o", metavar="DIR", help="Write PDF, Excel, CSV and JSON there."),
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Forecast VaR and ES on every past day, and test how they fared.

    --from and --to bound the days judged. Earlier history feeds the first window.
    """
    with command(as_json) as output:
        request = _request(files, selection, portfolio, measure)
        output.deliver(request.backtest(), folder, request.files)


def _request(files: list[Path], *groups: object) -> "MarketRiskRequest":
    from solvency.api.market_risk import MarketRiskRequest

    given = {name: value for group in groups for name, value in vars(group).items()}
    return MarketRiskRequest(files, given.pop("column"), **given)

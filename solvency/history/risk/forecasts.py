"""Runs the methods that were asked for, and says where the history is too short for one."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solvency.arrays import Floats
from solvency.history.risk import garch
from solvency.history.risk.methods import METHODS, Figures, MethodBasis
from solvency.history.risk.setup import RiskSetup
from solvency.notices import Notice, Notices, assumption, refusal, warning
from solvency.problems import counted, joined

_FEWEST_PERIODS = 20
_OF_THE_DAY = ("ewma", "garch", "filtered")
LONGEST_SPELL = 25  # days for which the volatility of the day is a fair guide


class Forecast(NamedTuple):
    """By day, as positive losses."""

    method: str
    level: float
    value_at_risk: Floats
    expected_shortfall: Floats


def forecasts(setup: RiskSetup) -> tuple[list[Forecast], Notices]:
    """By method, then level. A method that cannot run is a problem if it was named."""
    settings, found = setup.settings, []
    notices: list[Notice] = []
    scale = math.sqrt(settings.horizon / settings.steps)
    for name in settings.methods or METHODS:
        try:
            figures, doubts = _run(name, setup)
        except _CannotRun as reason:
            if settings.methods:
                notices.append(refusal("--method", f"{name} {reason}"))
            else:
                notices.append(warning(f"Left out: {name} {reason}"))
        else:
            pairs = zip(settings.levels, *(scale * figures + 0.0), strict=True)
            found += [Forecast(name, *each) for each in pairs]
            notices += doubts
    return found, (*notices, *_review(list(dict.fromkeys(each.method for each in found)), setup))


def is_in_money(method: str) -> bool:
    """Whether it ignores `--returns log`: a lognormal law of log returns is the Gaussian method."""
    return method == "lognormal"


class _CannotRun(Exception):
    """The reason and the remedy, to follow a method's name."""


def _run(name: str, setup: RiskSetup) -> Figures:
    method = METHODS[name]
    if (
        method.basis in (MethodBasis.RANKS, MethodBasis.PERIODS)
        and setup.outcomes < _FEWEST_PERIODS
    ):
        raise _CannotRun(
            f"needs {setup.settings.steps + _FEWEST_PERIODS - 1:,} days for this horizon, and has "
            f"{setup.window:,}. Give it a longer window, or use --scaling sqrt."
        )
    if name == "garch" and not garch.is_available():
        raise _CannotRun(garch.HOW_TO_INSTALL)
    if name == "garch" and setup.window < garch.FEWEST_DAYS:
        raise _CannotRun(f"needs a window of {garch.FEWEST_DAYS} days. Give it a longer one.")
    try:
        with np.errstate(over="ignore", invalid="ignore"):
            figures, doubts = method.forecast(setup)
    except garch.GarchError:
        raise _CannotRun("could not be fitted. Try a longer window, or use ewma.") from None
    if not np.isfinite(figures).all():
        raise _CannotRun("gives no finite figure. Check the history for false prices.")
    return figures, doubts


def _review(names: list[str], setup: RiskSetup) -> Iterator[Notice]:
    settings = setup.settings

    def using(*bases: MethodBasis) -> str:
        return joined([name for name in names if METHODS[name].basis in bases])

    periods, level = setup.window // settings.steps, max(settings.levels)
    which = using(MethodBasis.RANKS, MethodBasis.PERIODS)
    if which and not settings.reaches_the_tail(setup.window):
        held = f"{counted(periods, 'separate period')} of {settings.steps:,} days"
        held = counted(periods, "day") if settings.steps == 1 else held
        yield warning(
            f"The history is too short for {which} at {100 * level:g}%: the window holds {held}, "
            f"and such a loss comes once in {1 / (1 - level):,.0f}. Their figures are uncertain, "
            "and likely to be too low."
        )
    if setup.book.has_options and (which := using(MethodBasis.EXPOSURES)):
        yield warning(
            f"Options count by their delta alone in {which}, which flatters written ones."
        )
    lasting = [n for n in names if n in _OF_THE_DAY and (settings.sqrt or n == "ewma")]
    if lasting and settings.horizon > LONGEST_SPELL:
        yield warning(
            f"In {joined(lasting)}, the volatility of the last few weeks is taken to last for "
            f"{settings.horizon:,} days. After a calm spell that understates the risk."
        )
    if settings.log and any(map(is_in_money, names)):
        yield assumption("lognormal measures the loss in money, not as a log return.")
    if "monte-carlo" in names and not any(
        terms.get("jump_rate") for terms in setup.fitter.stated.terms.values()
    ):
        yield assumption("monte-carlo has no jumps, unless --assumptions gives them.")
    if settings.assumptions and "monte-carlo" not in names:
        yield assumption("The assumptions serve only monte-carlo and the reserve test.")

"""Assumptions from market history."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from solvency.api.inputs import PathLike
from solvency.api.repeats import Texts, several
from solvency.api.result import Result
from solvency.history.calibration import job
from solvency.history.calibration.job import Calibration, Shocks
from solvency.history.series import History
from solvency.inputs.ratings import Rating
from solvency.law.rulebook import RULEBOOKS, Rulebook, in_force, rulebooks
from solvency.market.curves.curve import Curve
from solvency.notices import refusal
from solvency.readers.files.spelling import spelled
from solvency.readers.history.fit_options import read_request
from solvency.readers.history.series import Day, read_history
from solvency.reporting.calibration.assumptions_file import (
    check_assumptions_file,
    write_assumptions,
)
from solvency.standard_formula.interest import DIRECTIONS, shocked_spots
from solvency.standard_formula.spread import spread_factors

Number = str | float | None

_PRICE_SHOCKS = {
    "equity_type_2": "equity.type_2.shock",
    "participation": "equity.strategic.shock",
    "property": "property.shock",
    "currency": "currency.shock",
}


def calibrate(
    history: PathLike | Sequence[PathLike],
    output: PathLike | None = None,
    *,
    columns: str | Sequence[str] = (),
    start: Day = None,
    end: Day = None,
    quoted: Texts = (),
    decimal: str | None = None,
    date_order: str | None = None,
    encoding: str | None = None,
    drivers: Texts = (),
    jumps: str = "box-plot",
    fence: Number = None,
    dividends: Texts | float = (),
    correlations: str = "plain",
    decay: Number = None,
    exponent: Number = None,
    factors: Number = None,
    shift: Number = None,
    rules: str | int | None = None,
) -> Result:
    """Fit assumptions to files of market history, and write them to `output`, a TOML file.

    The keywords are the options of `solvency calibrate`; `start` and `end` are `--from` and
    `--to`. `drivers`, `dividends` and `quoted` may be dicts by series. The result's
    `to_dict()["assumptions"]` can be passed to `assess`. Raises `InputError`, also if a fit fails.
    """

    paths = several(history)
    with spelled(Path(next(iter(paths), "The history")).name, decimal, date_order, encoding):
        read = read_history(paths, _texts(columns), start, end, _texts(quoted))
    stated = {"jumps": jumps, "fence": fence, "correlations": correlations, "decay": decay}
    stated |= {"exponent": exponent, "factors": factors, "shift": shift}
    file = None if output is None else Path(output)
    found = fitted(read, file, _texts(drivers), _texts(dividends), stated, rules)
    if file:
        write_assumptions(found.record, file)
    return Result(found, read.files)


def fitted(
    history: History,
    output: Path | None,
    drivers: Sequence[str],
    dividends: Sequence[str],
    stated: Mapping[str, Number],
    rules: str | int | None,
) -> Calibration:
    """Check the options and the output's name, then fit. Nothing is written."""

    if output:
        check_assumptions_file(output, history.files)
    request, notices = read_request(history.series, drivers, dividends, stated)
    name = str(rules or in_force(max(each.dates[-1] for each in history.series).item()))
    if name not in RULEBOOKS:
        notices += (
            refusal("--rules", f'"{rules}" is not a rulebook. Use {" or ".join(RULEBOOKS)}.'),
        )
    law = _Law(rulebooks()[0][name if name in RULEBOOKS else RULEBOOKS[0]])
    return job.calibrate(history, request, law, notices)


def _texts(given: Texts | float) -> list[str]:
    return list(map(str, several(given)))


@dataclass(frozen=True)
class _Law:
    rules: Rulebook

    @property
    def name(self) -> str:
        return self.rules.name

    def price(self, driver: str) -> Shocks:
        """A driver of the user's own is set beside listed equities."""
        shock = self.rules[_PRICE_SHOCKS.get(driver, "equity.type_1.shock")]
        return -shock, shock if driver == "currency" else None

    def rate(self, tenor: float, level: float) -> Shocks:
        curve, term = Curve.flat(float(np.clip(level, -0.05, 1.0))), np.array([tenor])
        fall, rise = (
            shocked_spots(curve, term, way, self.rules) - curve.spot(term) for way in DIRECTIONS
        )
        return float(fall[0]), float(rise[0])

    def spread(self, rating: Rating, duration: float) -> Shocks:
        """The widening that costs a bond as much as its charge."""
        charge = spread_factors("bond", rating, np.array([duration]), self.rules)[0]
        return None, -math.log1p(-charge) / duration

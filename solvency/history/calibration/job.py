"""The whole job: from market history to assumptions, with the record of their fit."""

import datetime
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Protocol

from solvency.assumptions.overlay import default_tree, lay_over
from solvency.assumptions.schema import FORMAT
from solvency.history.calibration.correlations import fit_correlations
from solvency.history.calibration.curve import fit_curve
from solvency.history.calibration.estimation import Fit, FitError, rounded
from solvency.history.calibration.prices import FAR_OUT, JumpDiffusion, Jumps, fit_price
from solvency.history.calibration.record import FittedSeries, Record, YearlyMove
from solvency.history.calibration.short_rate import fit_short_rate
from solvency.history.calibration.spreads import INDEX_DURATION, fit_spreads
from solvency.history.calibration.targets import Targets, assign
from solvency.history.calibration.yields import rate_name
from solvency.history.series import History, Series
from solvency.inputs.ratings import Rating
from solvency.inputs.sheet import Setting
from solvency.notices import Notice, Notices, assumption, checked, refusal, refusals, texts, warning
from solvency.problems import counted, quoted
from solvency.version import VERSION

RESULT_FORMAT = 1
Shocks = tuple[float | None, float | None]  # a fall and a rise, where the law has them
_FitTask = tuple[str, Callable[[], Fit | None]]  # the place to name if it fails, and the fit

_SHORT_HISTORY = 10.0  # years; less may hold no crisis
_HIGH_RETURN = 0.12  # a mean log return that no broad market has kept up
_MANY_JUMPS = 0.25  # of the variance
_UNDERSTATED = 0.75  # of the historical move
_LONG_TERM, _LEAST_LONG_MOVE = 10.0, 0.01  # the law raises the 10-year rate by at least this


class FormulaShocks(Protocol):
    """The standard formula's shocks, to set beside the fitted moves."""

    @property
    def name(self) -> str: ...
    def price(self, driver: str) -> Shocks: ...
    def rate(self, tenor: float, level: float) -> Shocks: ...
    def spread(self, rating: Rating, duration: float) -> Shocks: ...


@dataclass(frozen=True)
class FitRequest:
    drivers: Sequence[str] = ()
    jumps: Jumps = Jumps.BOX_PLOT
    fence: float = FAR_OUT
    dividends: Mapping[str, float] = field(default_factory=dict)  # yields, by series
    correlate: bool = True
    decay: float | None = None  # of an EWMA; None for plain correlations
    exponent: float = 0.5
    factors: int | None = None
    shift: float | None = None
    currencies: Container[str] = ()  # the codes that name an exchange rate


@dataclass(frozen=True)
class Calibration:
    source: str
    date: datetime.date  # the last in the history
    record: Record

    @property
    def assumed(self) -> tuple[str, ...]:
        return self.record.assumed

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.record.warnings

    @property
    def headline(self) -> str:
        counts = counted(len(self.record.estimates), "parameter"), len(self.warnings)
        return f"{self.source!r}: {counts[0]}, {len(self.assumed)} assumed, {counts[1]} warnings"

    def to_dict(self) -> dict[str, Any]:
        record = self.record.model_dump(mode="json", by_alias=True)
        return {
            "format": RESULT_FORMAT,
            "source": self.source,
            "series": record["series"],
            "assumptions": {"format": FORMAT, **self.record.assumptions()},
            "standard_errors": {
                each.key: each.standard_error
                for each in self.record.estimates
                if each.standard_error
            },
            **{key: record[key] for key in ("rules", "moves", "methods", "assumed", "warnings")},
        }


def calibrate(
    history: History, request: FitRequest, law: FormulaShocks, of_options: Notices = ()
) -> Calibration:
    """Raises InputError, also for a fit that fails, and with any refusal of the options."""
    targets, of_targets = assign(history.series, request.drivers, request.currencies)
    notices = checked(history.source, (*history.notices, *of_options, *of_targets))
    fits, failures = _fitted(_fit_tasks(targets, request, law))
    checked(history.source, failures)
    if request.correlate:
        correlations = partial(fit_correlations, fits, request.decay)
        joint, failures = _fitted([("The correlations", correlations)])
        fits += joint
    checked(history.source, (*failures, *_check_ranges(fits)))
    last = max(series.dates[-1] for series, _ in targets.listed())
    return Calibration(history.source, last.item(), _record(targets, fits, law, notices))


def _fit_tasks(targets: Targets, request: FitRequest, law: FormulaShocks) -> Iterator[_FitTask]:
    for driver, series in targets.prices.items():
        yield series.name, partial(_price, series, driver, request, law)
    if curve := targets.curve:
        place = curve[0].name if len(curve) == 1 else "The curve"
        yield place, partial(_rates, curve, request, law)
    if spreads := targets.spreads:
        shocks = [law.spread(each, INDEX_DURATION) for each in spreads]
        yield "", lambda: _beside(fit_spreads(spreads), shocks)


def _fitted(tasks: Iterable[_FitTask]) -> tuple[list[Fit], Notices]:
    """The fits that succeed, and a refusal for each that fails."""
    fits, failures = [], []
    for place, task in tasks:
        try:
            fits.append(task())
        except FitError as error:
            failures.append(refusal(place, str(error)))
    return [fit for fit in fits if fit], tuple(failures)


def _price(series: Series, driver: str, request: FitRequest, law: FormulaShocks) -> Fit:
    is_currency = driver == "currency" or driver.upper() in request.currencies
    dividends = None if is_currency else request.dividends.get(series.name, 0.0)
    fit, terms = fit_price(series, driver, request.jumps, request.fence, dividends)
    if dividends:
        fit.method += f" That includes dividends of {dividends:.2%} a year."
    is_stated = series.name in request.dividends
    fit.notices = *_review_dividends(series, dividends, is_stated), *_review_price(driver, terms)
    return _beside(fit, [law.price("currency" if is_currency else driver)])


def _review_dividends(series: Series, dividends: float | None, is_stated: bool) -> Iterator[Notice]:
    if dividends is None:
        yield assumption(
            f'"{series.name}" is the price of the foreign currency in the reporting one. Its trend '
            "is left out, as the simulation moves a currency against its forward rate."
        )
    elif dividends and series.has_dividends:
        yield warning(f'"{series.name}" includes its dividends, so --dividends counts them twice.')
    elif not series.has_dividends and not is_stated:
        yield assumption(
            f'"{series.name}" is taken as the total return. A price or a price index lacks '
            "dividends, which makes the drift too low and the SCR too high: add them, as in "
            "--dividends 2%."
        )


def _review_price(driver: str, terms: JumpDiffusion) -> Iterator[Notice]:
    if terms.mean > _HIGH_RETURN:
        yield warning(
            f'"{driver}" has a mean log return of {terms.mean:.0%} a year, which lowers the SCR '
            f"and is unlikely to last. Consider lowering drivers.{driver}.log_drift."
        )
    share = 1 - terms.volatility**2 / terms.variance
    if share > _MANY_JUMPS and driver in default_tree()["drivers"]:
        yield warning(
            f'Jumps carry {share:.0%} of the variance of "{driver}", and are independent of other '
            f"risks. So its correlations that were not fitted act at {(1 - share) ** 0.5:.0%} of "
            "their size, which can lower the SCR. --jumps none avoids that."
        )


def _rates(curve: Sequence[Series], request: FitRequest, law: FormulaShocks) -> Fit:
    if len(curve) > 1:
        fit, tenors = fit_curve(curve, request.factors or 2, request.exponent)
        if request.shift is not None:
            unused = warning("--shift is not used: the factors of a curve are shifted in any case.")
            fit.notices = unused, *fit.notices
    elif (request.factors or 1) > 2:
        raise FitError("is one series, too few for that many factors. Give more terms.")
    else:
        slow = request.factors == 2
        fit, tenors = fit_short_rate(curve[0], request.exponent, request.shift, slow)
    nearest = [min(curve, key=lambda s: abs((s.tenor or 0) - tenor)) for tenor in tenors]
    return _beside(fit, [law.rate(t, s.values[-1]) for t, s in zip(tenors, nearest, strict=True)])


def _beside(fit: Fit, shocks: Sequence[Shocks]) -> Fit:
    figures = [[None if each is None else rounded(each, 4) for each in pair] for pair in shocks]
    fit.moves = [
        move.model_copy(update={"law_fall": fall, "law_rise": rise})
        for move, (fall, rise) in zip(fit.moves, figures, strict=True)
    ]
    return fit


def _check_ranges(fits: Sequence[Fit]) -> Iterator[Notice]:
    """Whatever is written must be taken by every other command."""
    estimates = [each for fit in fits for each in fit.estimates]
    _, own = lay_over([[Setting(tuple(e.key.split(".")), e.value, e.key) for e in estimates]])
    for problem in refusals(own):
        cause = problem.message.partition(". ")[0].rstrip(".")
        remedy = "Check the series for wrong values or a wrong unit, or use a longer history."
        yield refusal(problem.place, f"as fitted {cause}. {remedy}")


def _review(targets: Targets, moves: Sequence[YearlyMove]) -> Iterator[Notice]:
    for move in moves:
        size = (move.fitted[1] - move.fitted[0]) / 2
        if move.name == rate_name(_LONG_TERM) and size < _LEAST_LONG_MOVE:
            remedy = "Use a longer history."
            if len(targets.curve) == 1:
                remedy = "Add long rates' histories, or keep the shipped slow factor: --factors 2."
            yield warning(
                f"Under this fit the 10-year rate moves only {size * 1e4:,.0f} bp in a 1-in-200 "
                f"year. That hides the interest rate risk of long liabilities. {remedy}"
            )
    if short := [each for each, _ in targets.listed() if each.years < _SHORT_HISTORY]:
        yield warning(
            f"The history of {quoted(each.name for each in short)} covers only "
            f"{min(each.years for each in short):.1f} years. It may hold no crisis, and then "
            "understates a 1-in-200 year."
        )
    if mild := [move.name for move in moves if _is_milder(move, move.historical or (None, None))]:
        yield warning(
            f"For {quoted(mild)}, the fitted 1-in-200 move is under {_UNDERSTATED:.0%} of what the "
            "history itself shows. The model has no crises that last, so it can understate a year."
        )
    if mild := [move.name for move in moves if _is_milder(move, (move.law_fall, move.law_rise))]:
        yield warning(
            f"For {quoted(mild)}, the fitted 1-in-200 move is under {_UNDERSTATED:.0%} of the "
            "law's shock, which lowers the simulated SCR against the standard formula's."
        )


def _is_milder(move: YearlyMove, other: Shocks) -> bool:
    """On a side that the law shocks: a share's fall, a spread's rise, either for a rate."""
    sides = zip((-1, 1), move.fitted, other, (move.law_fall, move.law_rise), strict=True)
    return any(
        sign * fitted < sign * _UNDERSTATED * seen
        for sign, fitted, seen, shock in sides
        if seen is not None and shock is not None
    )


def _record(
    targets: Targets, fits: Sequence[Fit], law: FormulaShocks, of_inputs: Notices
) -> Record:
    of_fits = [notice for fit in fits for notice in fit.notices]
    moves = tuple(move for fit in fits for move in fit.moves)
    estimates = [each for fit in fits for each in fit.estimates]
    return Record(
        version=VERSION,
        rules=law.name,
        series=tuple(
            FittedSeries.model_validate(series.to_dict() | {"driver": target})
            for series, target in targets.listed()
        ),
        methods=tuple(fit.method for fit in fits),
        estimates=tuple(sorted(estimates, key=lambda each: each.is_correlation)),
        moves=moves,
        plots=tuple(plot for fit in fits for plot in fit.plots),
        assumed=texts((*of_inputs, *of_fits), "assumed"),
        # What bears on the result as a whole comes first, and doubts about single values last.
        warnings=texts((*_review(targets, moves), *of_fits, *of_inputs), "warning"),
    )

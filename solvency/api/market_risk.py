"""VaR and ES from market history, and their backtest."""

import datetime
import os
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from numbers import Integral
from pathlib import Path
from typing import Any, TypeVar

from solvency.api.inputs import PathLike, digests
from solvency.api.repeats import several
from solvency.api.result import Result
from solvency.history.risk import jobs
from solvency.history.risk.jobs import DEFAULT_WINDOW, ES, VAR, RiskJob
from solvency.history.risk.market_history import SEED_DAYS
from solvency.history.risk.methods import METHODS
from solvency.history.risk.portfolio import DEFAULT_VALUE, StatedPortfolio, linked
from solvency.history.risk.results import Backtest, MarketRisk
from solvency.history.risk.settings import RiskSettings
from solvency.history.series import History, Series, aligned, one_named
from solvency.inputs.sheet import Setting
from solvency.notices import Notices, assumption, checked, refusal, refusals, warning
from solvency.problems import InputError, quoted, suggestion
from solvency.readers.cells import numbers
from solvency.readers.cells.numbers import readings
from solvency.readers.cells.values import parse_rate
from solvency.readers.files.spelling import spelled
from solvency.readers.history.positions import (
    Weights,
    holds_every_series,
    read_holdings,
    weighted_holdings,
)
from solvency.readers.history.series import Day, period, read_history
from solvency.readers.workbook.assumptions import read_settings, settings_of

Files = PathLike | Sequence[PathLike]
Number = str | float

_T = TypeVar("_T")
_SHARPE, _EQUAL = "sharpe", "equal"
_NEXT_LEVEL = re.compile(r"(?<=%),|, ?(?=0\.)")  # not the comma of 97,5%
_MOST_SCENARIOS = 10_000_000
_DAYS_A_TRADING_DAY, _WARM_UP = 1.5, 730  # calendar days; in two years an EWMA forgets its start


def risk(history: Files, *, reserve: Number | Sequence[Number] = (), **options: Any) -> Result:
    """VaR and ES of a portfolio at the last date of its history, as positive losses.

    The keywords are the options of `solvency risk`: `columns`, `start`, `end`, `quoted`, `weights`,
    `positions`, `value`, `as_held`, `risk_free`, `method`, `level`, `horizon`, `window`, `returns`,
    `quantile`, `scaling`, `decay`, `assumptions`, `scenarios`, `seed`, `decimal`, `date_order` and
    `encoding`. Those that repeat there take a list here. `reserve` is an amount, "var" or "es".
    Raises `InputError`.
    """
    request = MarketRiskRequest(history, **options)
    return Result(request.risk(reserve), request.files)


def backtest(history: Files, **options: Any) -> Result:
    """The forecasts of `risk` on every past day, each from the days before, and how they fared.

    `start` and `end` bound the days judged. The other keywords are those of `risk`.
    """
    request = MarketRiskRequest(history, **options)
    return Result(request.backtest(), request.files)


@dataclass(frozen=True)
class MarketRiskRequest:
    """The options as they were given. Its jobs raise `InputError` with all their problems."""

    history: Files
    columns: str | Sequence[str] | None = None
    start: Day = None
    end: Day = None
    quoted: str | Sequence[str] | Mapping[str, str] | None = None
    weights: Weights | None = None
    positions: PathLike | None = None
    value: Number | None = None
    as_held: bool = False
    risk_free: Number | None = None
    method: str | Sequence[str] | None = None
    level: Number | Sequence[Number] | None = None
    horizon: int = 1
    window: int | None = None
    returns: str = "simple"
    quantile: str = "lower"
    scaling: str = "none"
    decay: Number | None = None
    assumptions: PathLike | Mapping[str, object] | None = None
    scenarios: int | None = None
    seed: int = 1
    decimal: str | None = None
    date_order: str | None = None
    encoding: str | None = None

    @property
    def files(self) -> tuple[Path, ...]:
        given = (*several(self.history), self.positions, self.assumptions)
        return tuple(Path(each) for each in given if isinstance(each, str | os.PathLike))

    def risk(self, reserve: Number | Sequence[Number] | None = None) -> MarketRisk:
        with spelled(self._source, self.decimal, self.date_order, self.encoding):
            start, end, notices = period(self.start, self.end)
            reserves, of_reserves = _parsed_each("--reserve", several(reserve), _reserve)
            read = partial(self._read, start, None if several(reserve) else end)
            job = self._job(read, (*notices, *of_reserves))
        return jobs.risk(job, end, reserves)

    def backtest(self) -> Backtest:
        with spelled(self._source, self.decimal, self.date_order, self.encoding):
            start, end, notices = period(self.start, self.end)
            job = self._job(partial(self._read_for, start, end), tuple(notices))
        return jobs.backtest(job, start)

    @property
    def _source(self) -> str:
        return Path(self.positions or next(iter(several(self.history)), "The history")).name

    def _read_for(self, start: datetime.date | None, end: Day) -> History:
        """Little more than the first window needs, since faults in older prices do no harm."""
        if start is not None:
            needed = abs((self.window or DEFAULT_WINDOW) + self.horizon)
            first = start.toordinal() - int(_DAYS_A_TRADING_DAY * needed) - _WARM_UP
            with suppress(InputError):
                recent = self._read(datetime.date.fromordinal(max(first, 1)), end)
                shared, _ = aligned(recent.series)
                if len(shared[0].between(None, start)) > needed + _WARM_UP / 3:
                    return recent
        return self._read(None, end)

    def _read(self, start: Day, end: Day) -> History:
        files, columns, quotes = map(several, (self.history, self.columns, self.quoted))
        return read_history(files, columns, start, end, quotes)

    def _job(self, read: Callable[[], History], of_options: Notices) -> RiskJob:
        source = self._source
        settings, of_settings = self._settings(source)
        history, of_history = _attempt(read, source)
        portfolio, of_portfolio = self._portfolio(history, source)
        notices = checked(source, (*of_options, *of_settings, *of_history, *of_portfolio))
        assert history is not None
        assert portfolio is not None
        others = [each for each in self.files[len(history.files) :] if each.is_file()]
        history = replace(
            history,
            notices=history.notices + notices,
            digests=(*history.digests, *digests(others)),
        )
        return RiskJob(source, history, portfolio, settings)

    def _settings(self, source: str) -> tuple[RiskSettings, Notices]:
        notices = []

        def choice(option: str, given: str, *known: str) -> str:
            if (word := re.sub("[ _]", "-", str(given).strip().lower())) not in known:
                notices.append(refusal(option, f'"{given}" is unknown. {suggestion(word, known)}'))
            return word

        for name, least, most in (
            ("horizon", 1, 10_000),
            ("window", SEED_DAYS, 1_000_000),
            ("scenarios", 100, _MOST_SCENARIOS),
            ("seed", 0, 2**128),
        ):
            given = getattr(self, name)
            if given is not None and not (
                isinstance(given, Integral) and least <= int(given) <= most
            ):
                limits = f"from {least} to {most:,}" if least else "that is not negative"
                notices.append(refusal(f"--{name}", f"is {given}. Give a whole number {limits}."))
        names = [name for each in several(self.method) for name in str(each).split(",")]
        methods = [choice("--method", each, *METHODS) for each in names]
        typed = [text for each in several(self.level) for text in _NEXT_LEVEL.split(str(each))]
        levels, of_levels = _parsed_each("--level", typed, _level)
        notices += of_levels
        decay, of_decay = _parsed("--decay", self.decay, _decay)
        stated, of_file = self._assumptions(source)
        settings = RiskSettings(
            list(dict.fromkeys(methods)),
            list(dict.fromkeys(levels)) or RiskSettings.levels,
            self.horizon,
            self.window,
            choice("--returns", self.returns, "simple", "log") == "log",
            choice("--quantile", self.quantile, "lower", "linear") == "linear",
            choice("--scaling", self.scaling, "none", "sqrt") == "sqrt",
            decay,
            self.scenarios,
            self.seed,
            stated or (),
        )
        return settings, (*notices, *of_decay, *of_file)

    def _assumptions(self, source: str) -> tuple[Sequence[Setting] | None, Notices]:
        if isinstance(stated := self.assumptions or {}, Mapping):
            return settings_of(stated, "assumptions"), ()
        return _attempt(partial(read_settings, Path(stated)), source)

    def _portfolio(
        self, history: History | None, source: str
    ) -> tuple[StatedPortfolio | None, Notices]:
        value, of_value = _parsed("--value", self.value, _value)
        word = self.weights.strip().lower() if isinstance(self.weights, str) else None
        is_sharpe, file = word == _SHARPE, self.positions
        weights = None if word in (_SHARPE, _EQUAL) else self.weights
        listed, notices = None, list(of_value)
        if file is not None:
            read = partial(read_holdings, Path(file), needs_sizes=not is_sharpe)
            found, faults = _attempt(read, source)
            listed, of_file = found or (None, faults)
            notices += of_file
            if self.weights is not None and not is_sharpe:
                notices.append(
                    refusal("--weights", "cannot go with --positions, except as sharpe. Omit it.")
                )
        if history is None or (file is not None and listed is None):
            return None, tuple(notices)
        rate, of_rate = _parsed("--risk-free", self.risk_free, lambda t: _risk_free(t, history))
        notices += of_rate
        assets = [each for each in history.series if each is not rate] or list(history.series)
        if self.value is None and (listed is None or is_sharpe):
            notices.append(
                assumption(f"The portfolio is worth {DEFAULT_VALUE:g}. Give another with --value.")
            )
        if listed is None:
            if self.weights is None and len(assets) > 1:
                notices.append(
                    assumption("The series have equal weights. Give others with --weights.")
                )
            value = value or DEFAULT_VALUE
            held = history.series if holds_every_series(weights, history.series) else assets
            listed, of_weights = weighted_holdings(weights, held, value)
            notices += of_weights
            if len(held) < len(history.series):
                text = (
                    "The series of --risk-free is not held. To hold it too, give it a weight or "
                    "a row in --positions."
                )
                notices.append(assumption(text))
        holdings, of_links = linked(listed, history.series)
        notices += of_links
        portfolio = StatedPortfolio(holdings, value, rate, is_sharpe, self.as_held)
        if listed and not refusals(of_links):
            notices += portfolio.review()
            if unused := [s.name for s in assets if s not in portfolio.series(history)]:
                notices.append(warning(f"No position rests on {quoted(unused)}."))
        return portfolio, tuple(notices)


def _attempt(read: Callable[[], _T], source: str) -> tuple[_T | None, Notices]:
    """Another file's problems bear its name."""
    try:
        return read(), ()
    except InputError as error:
        is_other, notices = error.source != source and ", " not in error.source, []
        for each in error.problems:
            bears = is_other and not each.place.startswith((error.source, "--"))
            place = f"{error.source} {each.place}".strip() if bears else each.place
            notices.append(refusal(place, each.message))
        return None, tuple(notices)


def _parsed(option: str, given: object, parse: Callable[[str], _T]) -> tuple[_T | None, Notices]:
    try:
        return None if given is None else parse(str(given)), ()
    except ValueError as error:
        return None, (refusal(option, str(error)),)


def _parsed_each(
    option: str, given: Sequence[object], parse: Callable[[str], _T]
) -> tuple[list[_T], Notices]:
    found = [_parsed(option, each, parse) for each in given]
    values = [value for value, _ in found if value is not None]
    return values, tuple(notice for _, own in found for notice in own)


def _level(text: str) -> float:
    is_bare = re.fullmatch(r"[5-9]\d(?:\.\d+)?", text.strip())  # 99 can only be per cent
    if not 0.5 <= (level := parse_rate(f"{text}%" if is_bare else text)) <= 0.99999:
        raise ValueError(f"is {text}. Give a confidence from 50% to 99.999%, such as 99%.")
    return level


def _decay(text: str) -> float:
    if not 0.5 <= (decay := parse_rate(text)) < 1:
        raise ValueError(f"is {text}. Give a figure from 0.5 to below 1, such as 0.94.")
    return decay


def _amount(text: str) -> float:
    """What Python reads as a number has a decimal point, such as 20.664."""
    return numbers.number(text, numbers.AMOUNT, numbers.POINT)


def _value(text: str) -> float:
    if (value := _amount(text)) <= 0:
        raise ValueError(f"is {text}. Give an amount above zero; a short position has weight -1.")
    return value


def _reserve(text: str) -> float | str:
    if text.lower() in (VAR, ES):
        return text.lower()
    try:
        return _amount(text)
    except ValueError:
        raise ValueError(f'"{text}" is unknown. Give an amount, {VAR} or {ES}.') from None


def _risk_free(text: str, history: History) -> Series | float:
    if readings(text):
        if not -0.2 <= (rate := parse_rate(text)) <= 1:
            raise ValueError(f"is {text}. Give a rate from -20% to 100%.")
        return rate
    if not (series := one_named(history.series, text)).is_rate:
        raise ValueError(f'"{series.name}" is a price. Name a series of rates, or give a rate.')
    return series

"""Which assumptions each series calibrates: as the user says, or else as its name suggests."""

import re
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches

from solvency.assumptions.overlay import default_tree
from solvency.history.series import Series, named, tenor_of, words_of
from solvency.inputs.ratings import RATINGS, Rating
from solvency.market.risks import Risk
from solvency.notices import Notice, Notices, assumption, refusal
from solvency.problems import quoted
from solvency.scenarios.drivers import factor_name

_OPTION = "--driver"
_RATES, _SPREADS, _LEFT_OUT = "rates", "spread", "none"
_RATINGS = {key.lower(): rating for key, rating in RATINGS.items()}
_SPREAD = re.compile(r"\b(?:spreads?|oas|baml[ch]\w+(?<!ey))\b")
# The ratings in FRED's codes for ICE BofA's indices, as in BAMLC0A4CBBB and BAMLH0A1HYBB.
_CODED_RATING = re.compile(r"\bbaml(?:c0a\dc|h0a\dhy)([abc]+)\b")
_HIGH_YIELD = re.compile(r"\b(?:high yield|hy|bamlh0a0hym2)\b")


@dataclass
class Targets:
    prices: dict[str, Series] = field(default_factory=dict)  # by driver
    curve: list[Series] = field(default_factory=list)
    spreads: dict[Rating, Series] = field(default_factory=dict)

    def listed(self) -> list[tuple[Series, str]]:
        """Each series, and its target as `--driver` spells it."""
        return [
            *((series, driver) for driver, series in self.prices.items()),
            *((s, f"{_RATES} {s.tenor:.3g}y" if s.tenor else _RATES) for s in self.curve),
            *((series, f"spread {rating.key}") for rating, series in self.spreads.items()),
        ]


def assign(
    series: Sequence[Series], stated: Sequence[str], currencies: Container[str]
) -> tuple[Targets, Notices]:
    """`stated` holds `NAME=TARGET`, or a bare `TARGET` for each series in turn."""
    said, notices = _stated(series, stated)
    targets, guessed = Targets(), []
    for each in sorted(series, key=lambda one: (one.name not in said, not _shipped_like(one.name))):
        if (text := said.get(each.name)) is None:
            text = _likely(each, targets, currencies)
            guessed.append(each.name)
        try:
            if text != _LEFT_OUT:
                _add(targets, each, text, each.name in said)
        except ValueError as error:
            notices.append(refusal(each.name, str(error)))
    targets.spreads = dict(sorted(targets.spreads.items()))
    targets.curve.sort(key=lambda each: each.tenor or 0.0)
    notices += _check_curve(targets.curve)
    if not targets.listed() and not notices:
        notices.append(refusal(_OPTION, "leaves out every series. Keep at least one."))
    return targets, (*notices, *_guesses(targets, guessed))


def _stated(series: Sequence[Series], stated: Sequence[str]) -> tuple[dict[str, str], list[Notice]]:
    said: dict[str, str] = {}
    notices = []
    items = [item.strip() for text in stated for item in text.split(",")]
    for item in filter(lambda item: "=" in item, items):
        name, _, target = item.rpartition("=")
        try:
            said |= {each.name: words_of(target) for each in named(series, name)}
        except ValueError as error:
            notices.append(
                refusal(_OPTION, f"{error} The series comes first, as in {series[0].name}=equity.")
            )
    rest = [each.name for each in series if each.name not in said]
    bare = [words_of(item) for item in items if "=" not in item]
    if bare == [_RATES]:
        bare *= len(rest)
    if bare and len(bare) != len(rest):
        message = (
            f"gives {len(bare)} without a name, for {len(rest)} series. Give one for each in turn, "
            f"or name the series, as in {series[0].name}={items[-1]}."
        )
        notices.append(refusal(_OPTION, message))
    return said | dict(zip(rest, bare, strict=False)), notices


def _likely(series: Series, targets: Targets, currencies: Container[str]) -> str:
    words = words_of(f"{series.column} {series.name}")
    if series.is_rate:
        return _SPREADS if _SPREAD.search(words) else _RATES
    own = _driver_key(series.name)
    if own.upper() in currencies:
        return own
    if (like := _shipped_like(own)) and like not in targets.prices:
        return like
    if "equity" not in targets.prices:
        return "equity"
    if like:  # a name that holds a shipped one in full is not taken for a slip
        return f"{like} {own}"
    return own if _is_free(own) else f"price {own}"


def _add(targets: Targets, series: Series, text: str, is_stated: bool) -> None:
    """Raises ValueError with the cause and the remedy."""
    first, _, rest = text.partition(" ")
    may_be_rate = series.is_rate or is_stated  # a share may well be called A or 3M
    is_spread = first == _SPREADS or (may_be_rate and text in _RATINGS)
    is_yield = first == _RATES or (may_be_rate and not is_spread and bool(tenor_of(text)))
    if (is_spread or is_yield) != series.is_rate:
        raise ValueError(
            f'is read as a {series.kind}, so it cannot calibrate "{text}". A rate takes rates, a '
            "term such as 10y, or a rating such as BBB. If it was misread, use --quoted."
        )
    if is_spread:
        rating = _rating(series, text if text in _RATINGS else rest)
        _claim(targets.spreads.setdefault(rating, series), series, f"the {rating.key} spread")
    elif is_yield:
        if first == _RATES and rest and not tenor_of(rest):
            raise ValueError(f'has the unknown term "{rest}". Write it as in 10y or 3m.')
        targets.curve.append(replace(series, tenor=tenor_of(rest, text) or series.tenor))
    else:
        driver = _checked_driver(_driver_key(text))
        _claim(targets.prices.setdefault(driver, series), series, f'"{driver}"')


def _claim(holder: Series, series: Series, target: str) -> None:
    if holder is not series:
        raise ValueError(
            f'would calibrate {target}, as "{holder.name}" does. Give one of them another target, '
            f"or leave it out with {_OPTION} {series.name}={_LEFT_OUT}."
        )


def _rating(series: Series, stated: str) -> Rating:
    for words in [stated] if stated else map(words_of, (series.column, series.name)):
        found = _CODED_RATING.findall(words) or [w for w in words.split() if w in _RATINGS]
        if len(ratings := {_RATINGS.get(word, Rating.CCC) for word in found}) == 1:
            return ratings.pop()
        if _HIGH_YIELD.search(words):
            return Rating.B
    raise ValueError(
        f"is a spread with no clear rating. Give one of {', '.join(RATINGS)}, as in "
        f"{_OPTION} {series.name}=BBB."
    )


def _driver_key(text: str) -> str:
    return re.sub(r"\W+", "_", words_of(text))


def _shipped_like(name: str) -> str | None:
    """The shipped driver that has this name, or one near enough to pass for a slip."""
    close = get_close_matches(_driver_key(name), default_tree()["drivers"], n=1, cutoff=0.7)
    return close[0] if close else None


def _is_free(name: str) -> bool:
    """Whether a price may be so called. Other names under `[correlations]` are taken."""
    taken = {risk.key for risk in Risk} | {"life", "lines", _LEFT_OUT, *map(factor_name, range(5))}
    taken |= default_tree()["insurance"]["non_life"].keys()
    return name in default_tree()["drivers"] or (name not in taken and any(map(str.isalpha, name)))


def _checked_driver(driver: str) -> str:
    if not _is_free(driver):
        raise ValueError(f'cannot calibrate "{driver}", which is no price. Choose another name.')
    like = _shipped_like(driver)
    if like and not any(known in driver for known in default_tree()["drivers"]):
        raise ValueError(f'would calibrate a new driver "{driver}". Did you mean "{like}"?')
    return driver


def _check_curve(curve: Sequence[Series]) -> Iterator[Notice]:
    by_tenor: dict[float, Series] = {}
    for series in curve if len(curve) > 1 else ():
        try:
            if not series.tenor:
                raise ValueError(
                    f"is one of several yields, but its term is unknown. Give it, as in {_OPTION} "
                    f"{series.name}=10y, or leave it out with {series.name}={_LEFT_OUT}."
                )
            _claim(by_tenor.setdefault(series.tenor, series), series, f"the {series.tenor:g}y rate")
        except ValueError as error:
            yield refusal(series.name, str(error))


def _guesses(targets: Targets, guessed: Sequence[str]) -> Iterator[Notice]:
    shipped, remedy = default_tree()["drivers"], f"{_OPTION} says otherwise."
    if yields := [each.name for each in targets.curve if each.name in guessed]:
        verb = "calibrates" if len(yields) == 1 else "calibrate"
        yield assumption(f"{quoted(yields)} {verb} the risk-free rates, unless {remedy}")
    for rating, series in targets.spreads.items():
        if series.name in guessed:
            yield assumption(f'"{series.name}" calibrates the {rating.key} spread, unless {remedy}')
    for driver, series in targets.prices.items():
        if series.name in guessed:
            yield assumption(f'"{series.name}" calibrates the driver "{driver}", unless {remedy}')
    if own := [driver for driver in targets.prices if driver not in shipped]:
        yield assumption(
            f"A driver of your own, such as {quoted(own, 1)}, moves only the positions that name "
            "it in their driver column, or that are in the currency of that code."
        )

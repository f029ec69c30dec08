"""A price or a rate through time, and several of them on common dates."""

import datetime
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import reduce
from pathlib import Path, PurePath

import numpy as np
from numpy.typing import NDArray

from solvency.arrays import Floats, Mask
from solvency.notices import Notices, assumption, warning
from solvency.problems import counted, quoted, suggestion

Dates = NDArray[np.datetime64]

DAYS_A_YEAR = 365.25
RISKMETRICS_DECAY = 0.94  # of an EWMA of daily moves
_NOTABLE_LOSS = 0.1  # of a series' dates; different holidays cost about 4%
_GAP_DAYS, _GAP_STEPS = 15, 3.5  # a gap is longer than both; exchanges have shut for 12 days
_TENOR = re.compile(
    r"(?:\b|(?<=dgs)|(?<=dtb))(\d+(?:\.\d+)?) ?(y|yrs?|years?|m|mo|months?|w|wk|weeks?)\b"
)
# FRED's and the Federal Reserve's codes, Stooq's such as 10usy.b, and a number alone.
_BARE_TENOR = re.compile(r"^(?:dgs|gs|dfii|sveny)?(\d\d?(?:\.\d+)?)(?:y?[a-z]{2}y b\b.*)?$")
_TO_A_YEAR = {"y": 1, "m": 12, "w": 52}


class SeriesKind(StrEnum):
    PRICE = "price"  # above zero; it moves in proportion
    RATE = "rate"  # a yield or a spread, as a decimal; it moves by differences


@dataclass(frozen=True, eq=False)
class Series:
    """One quantity on ascending, distinct dates. Every value is finite."""

    name: str  # unique among those read together
    source: str  # the file's name
    column: str  # the heading of the column used
    dates: Dates  # datetime64[D]
    values: Floats
    kind: SeriesKind
    tenor: float | None = None  # in years, of a rate whose heading or file name gives one
    has_dividends: bool = False  # whether the file shows that a price is adjusted for them

    def __len__(self) -> int:
        return len(self.dates)

    @property
    def is_rate(self) -> bool:
        return self.kind is SeriesKind.RATE

    @property
    def years(self) -> float:
        """The time from the first date to the last."""
        return float((self.dates[-1] - self.dates[0]).astype(int)) / DAYS_A_YEAR

    @property
    def levels(self) -> Floats:
        """What moves by differences: a rate, or a price's logarithm."""
        return self.values if self.is_rate else np.log(self.values)

    @property
    def usual_step(self) -> float:
        """The median number of days from one date to the next."""
        return float(np.median(np.diff(self.dates).astype(int)))

    def gaps(self) -> Mask:
        """Whether each step is far longer than the usual one."""
        return np.diff(self.dates).astype(int) > max(_GAP_DAYS, _GAP_STEPS * self.usual_step)

    def between(self, start: datetime.date | None, end: datetime.date | None) -> "Series":
        """The part from `start` to `end`, both included. It may be empty."""
        first = np.searchsorted(self.dates, np.datetime64(start)) if start else None
        last = np.searchsorted(self.dates, np.datetime64(end), "right") if end else None
        return replace(self, dates=self.dates[first:last], values=self.values[first:last])

    def on(self, dates: Dates) -> "Series":
        """The series on some of its own dates."""
        return replace(self, dates=dates, values=self.values[np.searchsorted(self.dates, dates)])

    def moves(self, steps: int = 1) -> Floats:
        """A price's log returns or a rate's changes, over every run of so many steps."""
        levels = self.levels
        return levels[steps:] - levels[:-steps]

    def to_dict(self) -> dict[str, object]:
        """What was read, for every output to name."""
        return {
            "name": self.name,
            "source": self.source,
            "column": self.column,
            "kind": self.kind.value,
            "from": str(self.dates[0]),
            "to": str(self.dates[-1]),
            "observations": len(self),
        }


@dataclass(frozen=True)
class History:
    """The series of one or more files, in the order given, with the notices of their reading."""

    series: tuple[Series, ...]
    files: tuple[Path, ...] = ()
    notices: Notices = ()
    digests: tuple[tuple[str, str], ...] = ()  # each input file's name and SHA-256

    @property
    def source(self) -> str:
        """The files' names, to head a list of problems."""
        return ", ".join(dict.fromkeys(each.source for each in self.series))


def aligned(series: Sequence[Series]) -> tuple[list[Series], Notices]:
    """The series on the dates that all of them have, which may be none.

    Nothing is filled in: a move over another market's holiday spans both days in every series.
    """
    if all(np.array_equal(each.dates, series[0].dates) for each in series):
        return list(series), ()
    common = reduce(np.intersect1d, (each.dates for each in series))
    shared = [each.on(common) for each in series]
    if not len(common):
        return shared, ()
    span = common[0].item(), common[-1].item()
    lost = {each.name: len(each.between(*span)) - len(common) for each in series}
    most = max(lost.values())
    tell = warning if most > _NOTABLE_LOSS * (len(common) + most) else assumption
    text = (
        f"Only the {len(common):,} dates that all series share are used, from {span[0]} to "
        f"{span[1]}. That leaves out {counted(most, 'date')} of "
        f'"{max(lost, key=lost.__getitem__)}" in that time.'
    )
    return shared, (tell(text),) if most else ()


def named(series: Sequence[Series], text: str) -> list[Series]:
    """The series with this name, file or column, or else whose name has this word.

    `gspc` finds `gspc_yahoo`. Raises ValueError, with the remedy, if there is none.
    """
    wanted = words_of(text)
    for labels in (
        lambda each: [each.name],
        lambda each: [each.source, PurePath(each.source).stem],
        lambda each: [each.column],
        lambda each: words_of(each.name).split(),
    ):
        if found := [each for each in series if wanted in map(words_of, labels(each))]:
            return found
    raise ValueError(f'"{text}" names no series. {suggestion(text, (s.name for s in series))}')


def one_named(series: Sequence[Series], text: str) -> Series:
    """As `named`, but raises ValueError also where several fit."""
    found = named(series, text)
    if len(found) > 1:
        raise ValueError(f'"{text}" could be {quoted(s.name for s in found)}. Name one in full.')
    return found[0]


def tenor_of(*labels: str) -> float | None:
    """Years, from the first label that has them: `10yr`, `3 Mo`, `DGS5`, `10-year maturity`."""
    for label in map(words_of, labels):
        if found := _TENOR.search(label):
            return float(found[1]) / _TO_A_YEAR[found[2][0]] or None
        if found := _BARE_TENOR.match(label):
            return float(found[1]) or None
    return None


def words_of(text: str) -> str:
    """In lower case, with spaces for all punctuation but a decimal point."""
    plain = unicodedata.normalize("NFC", text).casefold()
    return " ".join(re.findall(r"[^\W_]+(?:(?<=\d)\.\d+[^\W_]*)?", plain))

"""Where the law charges natural catastrophes, and its risk zones. These are read on first use."""

import csv
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.resources import files

import numpy as np

from solvency.arrays import Floats
from solvency.inputs.countries import EEA
from solvency.problems import joined

PREFIX = "catastrophe.natural"  # of the rulebook's keys
DIGITS = {"0": 0.0, "1": 0.25, "2": 0.5, "3": 0.75, "4": 1.0, "8": 0.8}  # of a correlation

# Annexes V to VIII count these with a neighbour.
_WITHIN = {"AD": "FR", "MC": "FR", "LI": "CH", "SM": "IT", "VA": "IT", "AX": "FI"}
_OUTERMOST = ("GF", "GP", "MF", "MQ", "RE", "YT")  # parts of the Union with codes of their own
ANNEX_XIII = frozenset((*EEA, *_WITHIN, *_OUTERMOST, "CH"))
FIRST_OUTSIDE_EUROPE = 5  # of the regions of Annex III
UNITED_KINGDOM = "GB"  # has left the Union, but keeps its factors and zones


@dataclass(frozen=True)
class Zones:
    """Of one peril in one country, in the order of the law's matrix."""

    labels: tuple[str, ...]
    weights: tuple[float, ...]
    digits: str  # the correlations below the diagonal, row by row

    @cached_property
    def correlations(self) -> Floats:
        lower = np.zeros((len(self.labels),) * 2)
        lower[np.tril_indices_from(lower, -1)] = [DIGITS[digit] for digit in self.digits]
        return np.eye(len(lower)) + lower + lower.T

    @cached_property
    def rows(self) -> dict[str, int]:
        """By label. Zones that go by letters are also known by their number in Annex X."""
        found = {label: row for row, label in enumerate(self.labels)}
        if self.labels[0].isdigit():
            return found
        return found | {str(row + 1): row for row in found.values()}

    @property
    def span(self) -> str:
        """`1 to 4, 6 to 10 and 12`, or some of the letters."""
        if not self.labels[0].isdigit():
            return f"{', '.join(self.labels[:3])} and so on to {self.labels[-1]}"
        numbers = set(map(int, self.labels))
        starts = sorted(n for n in numbers if n - 1 not in numbers)
        ends = sorted(n for n in numbers if n + 1 not in numbers)
        runs = zip(starts, ends, strict=True)
        return joined([f"{start} to {end}" if end > start else str(end) for start, end in runs])


ONE_ZONE = Zones(("1",), (1.0,), "")


def region_of(peril: str, country: str) -> str:
    """The country whose factor and zones apply."""
    return country if peril == "subsidence" else _WITHIN.get(country, country)


def editions(peril: str, region: str) -> dict[int, Zones]:
    """By the year of the rulebook that brought each in. Empty where the law has no zones."""
    return _zones().get((peril, region), {})


@cache
def _zones() -> dict[tuple[str, str], dict[int, Zones]]:
    text = files("solvency.law").joinpath("natural_zones.csv").read_text(encoding="utf-8")
    _, *rows = csv.reader(line for line in text.splitlines() if not line.startswith("#"))
    found: dict[tuple[str, str], dict[int, Zones]] = {}
    for peril, region, edition, labels, weights, digits in rows:
        found.setdefault((peril, region), {})[int(edition)] = Zones(
            tuple(labels.split()), tuple(map(float, weights.split())), digits.replace(" ", "")
        )
    return found

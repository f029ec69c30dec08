"""A rulebook: every figure of the standard formula, with its article and its evidence."""

import csv
import datetime
import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from importlib.resources import files
from itertools import combinations
from typing import NamedTuple

import numpy as np

from solvency.arrays import Floats
from solvency.inputs.sheet import Setting
from solvency.notices import Notices, refusal
from solvency.problems import suggestion

CURRENT, REVISED = "2016", "2027"
RULEBOOKS = (CURRENT, REVISED)
REVISION_DATE = datetime.date(2027, 1, 30)
SETTINGS_TABLE = "law"
SET_BY_USER = "user"

# The marks of evidence that a report has to own up to.
WEAK_EVIDENCE = {
    "one_source": "one source",
    "provisional": "EIOPA's, not yet final",
    "from_memory": "no source found",
    "assumed_unchanged": "assumed unchanged",
    "missing": "missing; a stand-in is used",
}
_WORST_STEP = 6
_SIGNED = ("correlation.", "interest.floor.", "extrapolation.ufr_change", "mcr.life.")
_STRICTLY_INSIDE = ("restricted_tier_1", ".alpha", ".alpha_sek", ".share_2016", ".share_2027")
_MAY_EXCEED_ONE = ("catastrophe.liability.", "catastrophe.other.", "extrapolation.first_")


class Figure(NamedTuple):
    key: str
    value: float
    article: str  # of Delegated Regulation 2015/35, unless it says otherwise
    evidence: str


class Rulebook:
    """Remembers which figures were read, so that a report can name them.

    A topic is the first part of a key. `revised` holds the topics that follow the 2027 methods.
    """

    def __init__(self, name: str, figures: dict[str, Figure], revised: frozenset[str]) -> None:
        self.name, self.revised = name, revised
        self._figures = figures
        self._used: set[str] = set()
        self._tables: dict[str, tuple[Floats, Floats]] = {}
        self._matrices: dict[tuple[str, ...], Floats] = {}

    def __getitem__(self, key: str) -> float:
        self._used.add(key)
        return self._figures[key].value

    def __contains__(self, key: str) -> bool:
        return key in self._figures

    def is_overridden(self, key: str) -> bool:
        return self._figures[key].evidence == SET_BY_USER

    @property
    def used(self) -> tuple[Figure, ...]:
        return tuple(figure for key, figure in self._figures.items() if key in self._used)

    def unread(self) -> "Rulebook":
        """A copy of which nothing has been read yet."""
        return Rulebook(self.name, self._figures, self.revised)

    def differences(self, other: "Rulebook") -> list[str]:
        """The keys that only one of the two has, or to which they give different values."""
        ours, theirs = ({k: f.value for k, f in each._figures.items()} for each in (self, other))
        return [key for key in ours | theirs if ours.get(key) != theirs.get(key)]

    def least(self, prefix: str, suffix: str) -> float:
        """The least of the figures whose keys begin and end so. That is no use of them."""
        keys = (f"{start}{suffix}" for start in _keys_under() if start.startswith(prefix))
        return min(self._figures[key].value for key in keys if key in self._figures)

    def table(self, prefix: str) -> tuple[Floats, Floats]:
        """The rising years that end the keys under a prefix, and their values."""
        if prefix not in self._tables:
            keys = [key for key in _keys_under()[prefix] if key in self._figures]
            points = sorted((float(key.rpartition(".")[2]), self[key]) for key in keys)
            years, values = np.array(points).T
            self._tables[prefix] = years, values
        return self._tables[prefix]

    def correlations(self, matrix: str, names: Sequence[str]) -> Floats:
        if (matrix, *names) not in self._matrices:
            found = np.eye(len(names))
            for (row, first), (column, second) in combinations(enumerate(names), 2):
                key = f"correlation.{matrix}.{first}.{second}"
                found[row, column] = found[column, row] = self[key if key in self else _turned(key)]
            self._matrices[matrix, *names] = found
        return self._matrices[matrix, *names]

    def aggregate(self, matrix: str, charges: dict[str, float]) -> float:
        """√(Σ Cᵢⱼ xᵢ xⱼ), with the charges named as the matrix names them."""
        present = {name: charge for name, charge in charges.items() if charge}
        amounts = np.array(list(present.values()))
        return math.sqrt(max(amounts @ self.correlations(matrix, list(present)) @ amounts, 0.0))

    def with_values(self, values: Mapping[str, float]) -> "Rulebook":
        changed = {key: self._figures[key]._replace(value=value) for key, value in values.items()}
        return Rulebook(self.name, self._figures | changed, self.revised)

    def adopting(self, other: "Rulebook", keys: Iterable[str], topics: Iterable[str]) -> "Rulebook":
        """This rulebook, with another's figures for some keys and its methods for some topics."""
        figures, taken = dict(self._figures), frozenset(topics)
        for key in keys:
            figures.pop(key, None)
            if key in other:
                figures[key] = other._figures[key]
        return Rulebook(self.name, figures, (self.revised - taken) | (other.revised & taken))


def in_force(date: datetime.date) -> str:
    return REVISED if date >= REVISION_DATE else CURRENT


def rulebooks(settings: Sequence[Setting] = ()) -> tuple[dict[str, Rulebook], Notices]:
    """Both rulebooks, under the user's settings: `law.KEY` for both, `law.2027.KEY` for one."""
    figures = {name: dict(_shipped(name)) for name in RULEBOOKS}
    places, refusals = {}, []
    for setting in sorted(settings, key=lambda each: "".join(each.key[1:2]) in RULEBOOKS):
        parts = [part.strip().lower().replace(" ", "_").replace("-", "_") for part in setting.key]
        names = (parts.pop(1),) if "".join(parts[1:2]) in RULEBOOKS else RULEBOOKS
        known = {key: figure for name in names for key, figure in _shipped(name).items()}
        key = ".".join(parts[1:])
        if key.startswith("correlation.") and _turned(key) in known:
            key = _turned(key)
        if fault := _fault(key, setting.value, known):
            refusals.append(refusal(setting.place, fault))
            continue
        assert isinstance(setting.value, int | float)
        for name in names:
            if key in figures[name]:
                old = figures[name][key]
                figures[name][key] = old._replace(value=float(setting.value), evidence=SET_BY_USER)
                places[name, key] = setting.place
    topics = frozenset(map(_topic, _shipped(REVISED)))
    for (name, key), place in places.items():
        if key.startswith("correlation.") and not _holds_together(key, figures[name]):
            refusals.append(refusal(place, "cannot hold beside the matrix's other correlations."))
    books = {
        name: Rulebook(name, figures[name], topics if name == REVISED else frozenset())
        for name in RULEBOOKS
    }
    return books, tuple(refusals)


def _fault(key: str, value: object, known: dict[str, Figure]) -> str | None:
    if key not in known:
        near = [name for name in known if _topic(name) == _topic(key)]
        remedy = suggestion(key, near or sorted(set(map(_topic, known))))
        if len(remedy) > 300:
            remedy = f"Its keys are like {near[0]}."
        return f'"{key}" is not a figure of the rulebook. {remedy}'
    if isinstance(value, bool) or not isinstance(value, int | float) or not math.isfinite(value):
        return f"is {value!r}, but should be a number."
    if value < 0 and not key.startswith(_SIGNED):
        return f"is {value:g}, but cannot be negative. Give a fall as a positive figure."
    if abs(value) > 1 >= known[key].value and not key.startswith(_MAY_EXCEED_ONE):
        return f"is {value:g}, but must be a decimal. Write {value:g}% as {value / 100:g}."
    if value in (0, 1) and key.endswith(_STRICTLY_INSIDE):
        return f"is {value:g}, but must lie between 0 and 1."
    if key.endswith("_step") and value > _WORST_STEP:
        return f"is {value:g}, but credit quality steps run from 0 to {_WORST_STEP}."
    if value < 1 and key.endswith(("variance_between", "variance_within_limit")):
        return f"is {value:g}, but must be at least 1."
    return None


def _holds_together(key: str, figures: dict[str, Figure]) -> bool:
    matrix = key.rsplit(".", 2)[0]
    pairs = {
        (first, second): figure.value
        for name, figure in figures.items()
        if name.rsplit(".", 2)[0] == matrix
        for first, second in [name.rsplit(".", 2)[1:]]
    }
    names = sorted({name for pair in pairs for name in pair})
    values = [[pairs.get((a, b), pairs.get((b, a), a == b)) for b in names] for a in names]
    return bool(np.linalg.eigvalsh(np.array(values, np.float64))[0] > -1e-9)


def _topic(key: str) -> str:
    return key.partition(".")[0]


def _turned(key: str) -> str:
    matrix, *pair = key.rsplit(".", 2)
    return ".".join([matrix, *pair[::-1]])


@cache
def _keys_under() -> dict[str, dict[str, None]]:
    """The keys of both rulebooks, by all but their last part."""
    keys: dict[str, dict[str, None]] = {}
    for name in RULEBOOKS:
        for key in _shipped(name):
            keys.setdefault(key.rpartition(".")[0], {})[key] = None
    return keys


@cache
def _shipped(name: str) -> dict[str, Figure]:
    text = files("solvency.law").joinpath(f"rules_{name}.csv").read_text(encoding="utf-8")
    _, *rows = csv.reader(line for line in text.splitlines() if not line.startswith("#"))
    return {key: Figure(key, float(value), *source) for key, value, *source in rows}

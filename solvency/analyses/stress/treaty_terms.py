"""The words in which changes to treaties are written: `Cat 1: retention=5000; drop Cat 2`."""

import math
import re
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from solvency.analyses.stress import language
from solvency.inputs.cases import case_of
from solvency.inputs.lines import LINES, Line
from solvency.inputs.ratings import RATINGS, Rating
from solvency.inputs.reinsurance import TreatyKind
from solvency.problems import suggestion

ADD, CHANGE, DROP = "add", "change", "drop"
KINDS = {kind.value: kind for kind in TreatyKind} | {
    "qs": TreatyKind.QUOTA_SHARE,
    **dict.fromkeys(("xl", "xol", "per risk"), TreatyKind.PER_RISK),
    **dict.fromkeys(("cat", "cat xl", "catastrophe"), TreatyKind.PER_EVENT),
    "aggregate xl": TreatyKind.STOP_LOSS,
}
_FORMS = 'Write "NAME: retention=5000", "drop NAME" or "add NAME: kind=quota share, share=20%".'
_MOST_REINSTATEMENTS, _HIGHEST_RATE = 99, 3.0


class TreatySize(NamedTuple):
    """A new figure, or with a sign a change of today's."""

    value: float
    is_added: bool = False
    is_relative: bool = False

    def of(self, name: str, today: float | None) -> float:
        if not (self.is_added or self.is_relative):
            return self.value
        if today is None or today == math.inf:
            raise ValueError(f"there is no {name} to raise or lower. Give it without a sign.")
        found = today * (1 + self.value) if self.is_relative else today + self.value
        if found < 0:
            raise ValueError(f"the {name} would be {found:,.12g}, but cannot be negative.")
        return found


class Edit(NamedTuple):
    verb: str
    target: str  # a treaty's name, a kind, `tower NAME` or `all`
    terms: dict[str, Any]  # by the field of a `TreatyRow`, and `before`


class TreatyCase(NamedTuple):
    name: str  # without the terms of a new treaty
    text: str  # as it was typed
    place: str
    edits: tuple[Edit, ...]
    is_swept: bool = False


def plain(text: str) -> str:
    return " ".join(text.lower().replace("_", " ").split())


def treaty_case(text: str, place: str) -> TreatyCase:
    """Raises ValueError."""
    parts = [part.strip() for part in text.split(";") if part.strip()]
    edits = tuple(map(_edit, parts))
    if not edits:
        raise ValueError(f"no change is given. {_FORMS}")
    pairs = zip(parts, edits, strict=True)
    brief = "; ".join(f"{ADD} {edit.target}" if edit.verb == ADD else part for part, edit in pairs)
    return TreatyCase(brief, text.strip(), place, edits)


def _edit(text: str) -> Edit:
    verb, _, rest = text.partition(" ")
    if verb.lower() == DROP and rest and "=" not in rest:
        return Edit(DROP, rest.strip(), {})
    target = text.partition("=")[0].rpartition(":")[0]
    if not target.strip() or "=" not in text:
        raise ValueError(f'"{text}" is not a change to a treaty. {_FORMS}')
    terms = dict(_terms(text[len(target) + 1 :]))
    verb, _, name = target.partition(" ")
    if verb.lower() == ADD and name.strip():
        return Edit(ADD, name.strip(), terms)
    if fixed := terms.keys() & {"kind", "before"}:
        raise ValueError(f'only a new treaty takes "{min(fixed)}". Write "add {target}: ...".')
    return Edit(CHANGE, target.strip(), terms)


def _terms(text: str) -> Iterator[tuple[str, Any]]:
    seen = set()
    for key, value, _ in case_of(text, "").terms:
        field, size = term_of(key, str(value))
        if field in seen:
            raise ValueError(f'"{key}" is given twice. Put ";" between changes to two treaties.')
        seen.add(field)
        yield field, size


def term_of(key: str, value: str) -> tuple[str, Any]:
    """The field of a `TreatyRow`, and what it is to be."""
    name = plain(key)
    if name not in _TERMS:
        remedy = 'Put ";" between changes.' if ":" in key else suggestion(name, _TERMS)
        raise ValueError(f'"{key}" is not a term of a treaty. {remedy}')
    if not value:
        raise ValueError(f"{name} has no value. Write {name}= and then the value.")
    return "lines" if name == "line" else name.replace(" ", "_"), _TERMS[name](name, value)


def amount_of(name: str, text: str, example: str) -> language.Size:
    if re.fullmatch(r"[+-]?[1-9]\d{0,2}\.\d{3}", text.strip()):
        raise ValueError(
            f"{name}={text} could have a point for thousands. Write {text.replace('.', '')}, or "
            f"{text}0 for decimals."
        )
    return language.plain(name, text, example)


def _amount(name: str, text: str) -> TreatySize:
    if name == "limit" and plain(text) == "unlimited":
        return TreatySize(math.inf)
    if not language.has_unit(text):
        return TreatySize(*amount_of(name, text, "5000"))
    size = language.proportion(name, text)
    if not size.is_signed:
        raise ValueError(
            f"{name}={text} is a percentage. Give an amount in the reporting unit, or a change "
            "with its sign, such as +10%."
        )
    return TreatySize(size.value, is_relative=True)


def _share(name: str, text: str) -> TreatySize:
    return TreatySize(*language.proportion(name, text))


def _rate(name: str, text: str) -> float:
    most = 1.0 if name == "commission" else _HIGHEST_RATE
    size = language.proportion(name, "0%" if plain(text) == "free" else text)
    if size.is_signed or size.value > most:
        raise ValueError(f"{name} is {text}. Give 0% to {most:.0%}, with no sign.")
    return size.value


def _count(name: str, text: str) -> float:
    if plain(text) == "unlimited":
        return math.inf
    size = language.plain(name, "0" if plain(text) == "none" else text, "1")
    if size.is_signed or size.value > _MOST_REINSTATEMENTS:
        raise ValueError(f"{name} is {text}. Give 0 to {_MOST_REINSTATEMENTS}, or unlimited.")
    return size.value


def _kind(_: str, text: str) -> TreatyKind:
    if plain(text) not in KINDS:
        remedy = suggestion(text, (kind.value for kind in TreatyKind))
        raise ValueError(f'"{text}" is not a kind of treaty. {remedy}')
    return KINDS[plain(text)]


def _lines(_: str, text: str) -> tuple[Line, ...]:
    names = [] if plain(text) == "all" else list(dict.fromkeys(map(plain, text.split("+"))))
    for name in names:
        if name not in LINES:
            remedy = suggestion(name, (key for key, line in LINES.items() if not line.is_life))
            raise ValueError(f'"{name}" is not a line. {remedy} Put "+" between several.')
    return tuple(LINES[name] for name in names)


def _rating(_: str, text: str) -> Rating:
    known = {key.lower(): rating for key, rating in RATINGS.items()}
    if (grade := re.sub(r"[+-]$", "", plain(text))) not in known:
        raise ValueError(f'"{text}" is not a rating. Use one of: {", ".join(RATINGS)}.')
    return known[grade]


_TERMS: dict[str, Callable[[str, str], Any]] = {
    "share": _share,
    **dict.fromkeys(("retention", "limit", "aggregate deductible", "premium"), _amount),
    "reinstatements": _count,
    **dict.fromkeys(("reinstatement rate", "commission"), _rate),
    **dict.fromkeys(("reinsurer", "before"), lambda _, text: text),
    "rating": _rating,
    "line": _lines,
    "kind": _kind,
}

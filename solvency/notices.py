"""What a calculation returns beside its figures: assumptions, warnings and refusals."""

from collections.abc import Iterable
from enum import Enum
from typing import Literal, NamedTuple

from solvency.problems import InputError, Notes, Problem

Severity = Literal["assumed", "warning", "refusal"]


class Method(Enum):
    """What a notice concerns. The value opens its sentence."""

    FORMULA = "Standard formula: "
    SIMULATION = "Simulation: "
    BOTH = "Both methods: "

    def said(self, text: str) -> str:
        """For a reader, whose notes are plain text. `assumption` and `warning` read it back."""
        return self.value + text


_NAMED_BY = {Method.FORMULA: "standard formula", Method.SIMULATION: "simulat"}


class Notice(NamedTuple):
    severity: Severity
    text: str
    place: str = ""  # of a refusal, as in `Problem`
    method: Method | None = None  # None leaves it to `concerning`, where results are gathered


Notices = tuple[Notice, ...]


def assumption(text: str, method: Method | None = None) -> Notice:
    """Something that the input leaves out and the result depends on."""
    return _notice("assumed", text, method)


def warning(text: str, method: Method | None = None) -> Notice:
    """A reason to doubt the result."""
    return _notice("warning", text, method)


def _notice(severity: Severity, text: str, method: Method | None) -> Notice:
    method = next((each for each in Method if text.startswith(each.value)), method)
    return Notice(severity, text.removeprefix(method.value) if method else text, method=method)


def refusal(place: str, text: str) -> Notice:
    """A reason to give no result. Work goes on, so that the user hears of them all at once."""
    return Notice("refusal", text, place)


def concerning(method: Method, notices: Iterable[Notice]) -> Notices:
    """Give the method to those that have none of their own."""
    return tuple(each._replace(method=each.method or method) for each in notices)


def texts(notices: Iterable[Notice], severity: Severity) -> tuple[str, ...]:
    """Each once, in the order in which they arose, and saying which method it concerns."""
    methods: dict[str, set[Method]] = {}
    for each in notices:
        if each.severity == severity:
            methods.setdefault(each.text, set()).update([each.method] if each.method else [])
    return tuple(_sentence(text, found, severity) for text, found in methods.items())


def _sentence(text: str, methods: set[Method], severity: Severity) -> str:
    if not methods:
        return text
    method = next(iter(methods)) if len(methods) == 1 else Method.BOTH
    if method is Method.BOTH:
        # Such a warning is about the input itself, as when own funds are negative.
        return text if severity == "warning" else method.said(text)
    own_words = "".join(text.lower().split('"')[::2])  # not the names that it quotes
    return text if _NAMED_BY[method] in own_words else method.said(text)


def refusals(notices: Iterable[Notice]) -> list[Problem]:
    return [Problem(each.place, each.text) for each in notices if each.severity == "refusal"]


def noted(notes: Notes) -> Notices:
    """What a reader has collected."""
    problems = (refusal(each.place, each.message) for each in notes.problems)
    return *map(assumption, notes.assumed), *map(warning, notes.warnings), *problems


def checked(source: str, notices: Iterable[Notice]) -> Notices:
    """The distinct notices. Raises InputError where any is a refusal."""
    found = tuple(dict.fromkeys(notices))
    if problems := refusals(found):
        raise InputError(source, problems)
    return found

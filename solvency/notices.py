"""What a calculation returns beside its figures: assumptions, warnings and refusals."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

from solvency.problems import InputError, Notes, Problem

Severity = Literal["assumed", "warning", "refusal"]


class Notice(NamedTuple):
    severity: Severity
    text: str
    place: str = ""  # of a refusal, as in `Problem`


Notices = tuple[Notice, ...]


def assumption(text: str) -> Notice:
    """Something that the input leaves out and the result depends on."""
    return Notice("assumed", text)


def warning(text: str) -> Notice:
    """A reason to doubt the result."""
    return Notice("warning", text)


def refusal(place: str, text: str) -> Notice:
    """A reason to give no result. Work goes on, so that the user hears of them all at once."""
    return Notice("refusal", text, place)


def texts(notices: Iterable[Notice], severity: Severity) -> tuple[str, ...]:
    """Each once, in the order in which they arose."""
    return tuple(dict.fromkeys(each.text for each in notices if each.severity == severity))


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

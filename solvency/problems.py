"""What the user is told: problems that stop a run, and notes that go with its result."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches

_MOST_LISTED = 20  # more problems than this are grouped
_MOST_KINDS, _EXAMPLES = 12, 3
_PARTICULARS = re.compile(r'"[^"]*"|\b[A-Z]{1,3}\d+\b|-?\d[-+e\d.,]*')


@dataclass(frozen=True)
class Problem:
    """One fault in an input.

    `place` is a cell (`Balance sheet!B7`), a sheet, a key or an option, or empty for the whole
    file. `message` gives the cause, then the remedy.
    """

    place: str
    message: str

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place else self.message


class InputError(ValueError):
    """Every problem found in one input. No figure is given for it."""

    def __init__(self, source: str, problems: Iterable[Problem]) -> None:
        self.source = source
        self.problems = tuple(dict.fromkeys(problems))
        super().__init__(source, self.problems)

    def __str__(self) -> str:
        listed = grouped(self.problems)
        width = max((len(problem.place) for problem in listed), default=0)
        lines = [f"{self.source} has {counted(len(self.problems), 'problem')}:"]
        for problem in listed:
            place = f"{problem.place:<{width}}  " if width else ""
            lines.append(f"  {place}{problem.message}")
        return "\n".join(lines)


def grouped(problems: Sequence[Problem]) -> list[Problem]:
    """A few problems as they are. Of many, the first of each kind, with a count of the rest.

    Problems are of one kind if their messages differ only in quoted texts, cells and numbers.
    """
    if len(problems) <= _MOST_LISTED:
        return list(problems)
    by_kind: dict[str, list[Problem]] = defaultdict(list)
    for problem in problems:
        by_kind[_PARTICULARS.sub("", problem.message)].append(problem)
    kinds, listed = list(by_kind.values()), []
    for alike in kinds[:_MOST_KINDS]:
        firsts: dict[str, Problem] = {}
        for problem in alike:
            firsts.setdefault(problem.message, problem)
        examples = list(firsts.values())[:_EXAMPLES]
        rest = [problem for problem in alike if problem not in examples]
        if len(rest) > 1:
            last = f", the last at {rest[-1].place}" if rest[-1].place else ""
            rest = [Problem(rest[0].place, f"and on: {len(rest):,} more of this kind{last}.")]
        listed += [*examples, *rest]
    if others := sum(map(len, kinds[_MOST_KINDS:])):
        more = counted(others, "more problem")
        listed.append(Problem("", f"Mend those above and run again to see {more}."))
    return listed


class WorkerError(RuntimeError):
    """The workers failed, through no fault of the input."""


@dataclass
class Notes:
    """Collects what was assumed, what deserves a warning, and what is wrong, each once."""

    assumed: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)

    def assume(self, text: str) -> None:
        """Record something that the input leaves out and the result depends on."""
        if text not in self.assumed:
            self.assumed.append(text)

    def warn(self, text: str) -> None:
        """Record a reason to doubt the result."""
        if text not in self.warnings:
            self.warnings.append(text)

    def refuse(self, place: str, message: str) -> None:
        """Record a problem. Work goes on, so that the user hears of them all at once."""
        self.problems.append(Problem(place, message))

    def take(self, other: "Notes") -> None:
        """Add what was assumed and doubted elsewhere."""
        self.assumed[:] = dict.fromkeys([*self.assumed, *other.assumed])
        self.warnings[:] = dict.fromkeys([*self.warnings, *other.warnings])

    def raise_problems(self, source: str) -> None:
        if self.problems:
            raise InputError(source, self.problems)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def joined(words: Sequence[str], conjunction: str = "and") -> str:
    """`a`, `a and b`, `a, b and c`."""
    if len(words) < 2:
        return "".join(words)
    return f"{', '.join(words[:-1])} {conjunction} {words[-1]}"


def quoted(names: Iterable[str], most: int = 3) -> str:
    """The first few distinct names in quotes, and how many more there are."""
    distinct = list(dict.fromkeys(names))
    shown = [f'"{name}"' for name in distinct[:most]]
    if len(distinct) > most:
        shown.append(f"{len(distinct) - most:,} more")
    return joined(shown)


def suggestion(given: str, choices: Iterable[str]) -> str:
    """The remedy for an unknown name: the nearest valid one, or else all of them."""
    known = list(choices)
    if close := get_close_matches(given.lower(), known, n=1, cutoff=0.7):
        return f'Did you mean "{close[0]}"?'
    return f"Use one of: {', '.join(known)}."

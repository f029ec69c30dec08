"""The options that settle what a file leaves open. They hold for all that is read in a block."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from solvency.problems import Notes, joined
from solvency.readers.files.grid import name_key, shown

POINT, COMMA = ".", ","
DAY_FIRST, MONTH_FIRST = "day first", "month first"

_MARKS = {"point": POINT, "comma": COMMA}
_ORDERS = {"dmy": DAY_FIRST, "mdy": MONTH_FIRST}


class Spelling(NamedTuple):
    mark: str | None = None  # the decimal mark
    order: str | None = None  # of day and month
    encoding: str | None = None  # of a text file that is not Unicode


_UNSTATED = Spelling()
_STATED = ContextVar("spelling", default=_UNSTATED)


def stated() -> Spelling:
    return _STATED.get()


@contextmanager
def spelled(
    source: str,
    decimal: str | None = None,
    date_order: str | None = None,
    encoding: str | None = None,
) -> Iterator[None]:
    """Read with these options, and with an outer block's where they are None.

    Raises InputError, in the name of `source`, for an option that is not valid.
    """
    notes, outer = Notes(), stated()

    def choice(option: str, given: str | None, choices: dict[str, str]) -> str | None:
        if given is not None and name_key(given) not in choices:
            notes.refuse(option, f"{shown(given)} is unknown. Use {joined([*choices], 'or')}.")
        return choices.get(name_key(given or ""))

    mark = decimal if decimal in _MARKS.values() else choice("--decimal", decimal, _MARKS)
    order = choice("--date-order", date_order, _ORDERS)
    if encoding is not None:
        try:
            "a".encode(encoding)
        except (LookupError, ValueError):
            remedy = "Name a code page, such as cp1252, cp1250 or gbk."
            notes.refuse("--encoding", f"{shown(encoding)} is unknown. {remedy}")
    notes.raise_problems(source)
    token = _STATED.set(
        Spelling(mark or outer.mark, order or outer.order, encoding or outer.encoding)
    )
    try:
        yield
    finally:
        _STATED.reset(token)

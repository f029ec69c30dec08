"""How each kind of result is shown. A command loads only the module for its own kind."""

import datetime
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from solvency.reporting.document.content import Block, Document, Table


class Basis(NamedTuple):
    """What a result is about."""

    source: str  # the input's file name
    subject: str
    date: datetime.date


class Views(NamedTuple):
    """Functions of one kind of result."""

    suffix: str  # of its files' names, after the input's
    document: Callable[[Any], Document]
    first_page: Callable[[Any], Sequence[Block]]  # for a notebook
    on_screen: Callable[[Any], Sequence[Block]]  # paragraphs, lists and tables
    tables: Callable[[Any], dict[str, Table]]  # for pandas
    basis: Callable[[Any], Basis]
    series: Callable[[Any], Table] | None = None  # for a CSV file

"""One or two figures, each over a range: shares of the investments, or terms of treaties."""

import itertools
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solvency.analyses.stress import language
from solvency.analyses.stress.language import Size
from solvency.analyses.stress.mixes import Mix, Shares
from solvency.analyses.stress.treaty_terms import (
    CHANGE,
    Edit,
    TreatyCase,
    TreatySize,
    amount_of,
    plain,
)
from solvency.inputs.cases import case_of
from solvency.problems import Notes, joined

_PLACE = "--sweep"
_USUAL_STEPS, _MOST_STEPS, _MOST_PROGRAMMES = 10, 101, 200
_OF_TREATIES = ("retention", "limit", "share")

Point = tuple[float, ...]


class Axis(NamedTuple):
    name: str
    steps: tuple[float, ...]
    types: language.Group = ()  # of investment
    treaty: str = ""
    term: str = "share"

    def label(self, step: float) -> str:
        size = f"{100 * step:.6g}%" if self.term == "share" else f"{step:.12g}"
        return f"{self.name}={size}"


def axes_of(sweeps: Sequence[str], notes: Notes) -> list[Axis]:
    terms = [term for text in sweeps for term in case_of(text, _PLACE).terms]
    if len(terms) > 2:
        notes.refuse(_PLACE, f"has {len(terms)} shares. Sweep one or two.")
    axes: list[Axis] = []
    for key, value, place in terms:
        try:
            axes.append((_of_treaty if "." in key else _of_type)(key, str(value), axes))
        except ValueError as error:
            notes.refuse(place, str(error))
    if len({bool(axis.treaty) for axis in axes}) > 1:
        notes.refuse(_PLACE, "has a treaty and an investment. Sweep them in separate runs.")
    elif axes and axes[0].treaty and (count := len(_points(axes[:2]))) > _MOST_PROGRAMMES:
        notes.refuse(_PLACE, f"has {count:,} programmes. Use {_MOST_PROGRAMMES} at most.")
    return axes


def _of_type(key: str, text: str, others: Sequence[Axis]) -> Axis:
    group = language.types_named(key)
    if any(set(group) & set(other.types) for other in others):
        raise ValueError(f'"{key}" is swept twice. Give two different types.')
    return Axis(group[0].name if len(group) == 1 else "bonds", _steps(key, text, "share"), group)


def _of_treaty(key: str, text: str, others: Sequence[Axis]) -> Axis:
    treaty, _, term = (part.strip() for part in key.rpartition("."))
    if not treaty or (term := plain(term)) not in _OF_TREATIES:
        raise ValueError(
            f'"{key}" cannot be swept. Give a type of investment, or a treaty and its '
            f'{joined(_OF_TREATIES, "or")}, as in "Cat 1.retention=2000:10000:2000".'
        )
    if any((plain(other.treaty), other.term) == (plain(treaty), term) for other in others):
        raise ValueError(f'"{key}" is swept twice. Give two different terms.')
    return Axis(f"{treaty}.{term}", _steps(key, text, term), (), treaty, term)


def _steps(key: str, text: str, term: str) -> tuple[float, ...]:
    parts = re.split(r":|\.\.", text or ("0%:100%" if term == "share" else ""))
    if term == "share":
        sizes, most, example = [language.proportion(key, p).value for p in parts], 1.0, "0%:40%:5%"
    else:
        most, example = np.inf, "2000:10000:2000"
        sizes = [amount_of(key, part, example).value for part in parts]
    if len(sizes) not in (2, 3) or not 0 <= sizes[0] < sizes[1] <= most or min(sizes[1:]) <= 0:
        raise ValueError(f"{key}={text} is not a range. Write from, to and step: {key}={example}.")
    step = sizes[2] if len(sizes) == 3 else (sizes[1] - sizes[0]) / _USUAL_STEPS
    count = int((sizes[1] - sizes[0]) / step + 1e-9) + 1
    if count > _MOST_STEPS:
        raise ValueError(f"{key}={text} has {count:,} steps. Use {_MOST_STEPS} at most.")
    return tuple(np.round(sizes[0] + step * np.arange(count), 12).tolist())


def _points(axes: Sequence[Axis]) -> dict[Point, str]:
    """With their names."""
    points = itertools.product(*(axis.steps for axis in axes)) if axes else ()
    return {point: ",".join(map(Axis.label, axes, point)) for point in points}


def swept_mixes(axes: Sequence[Axis], today: Shares) -> dict[Point, Mix]:
    axes = [axis for axis in axes if axis.types]
    mixes, possible = {}, {}
    for point, name in _points(axes).items():
        shares = {axis.types: Size(share, False) for axis, share in zip(axes, point, strict=True)}
        mixes[point] = Mix(name, _PLACE, shares)
        try:
            mixes[point].shares(today)
        except ValueError:
            continue
        possible[point] = mixes[point]
    return possible or mixes  # with none possible, the reasons are then given


def swept_treaties(axes: Sequence[Axis]) -> dict[Point, TreatyCase]:
    axes = [axis for axis in axes if axis.treaty]
    cases = {}
    for point, name in _points(axes).items():
        edits: dict[str, Edit] = {}  # two terms of one treaty change together
        for axis, size in zip(axes, point, strict=True):
            edit = edits.setdefault(plain(axis.treaty), Edit(CHANGE, axis.treaty, {}))
            edit.terms[axis.term] = TreatySize(size)
        cases[point] = TreatyCase(name, name, _PLACE, tuple(edits.values()), is_swept=True)
    return cases

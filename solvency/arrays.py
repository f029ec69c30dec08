"""Short names for the array types, and operations that many modules need."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

_Key = TypeVar("_Key", bound=Hashable)
_Item = TypeVar("_Item")

_MANY_STATES = 64
_MANY_ROWS = 4
_LARGEST_EXPONENT = 80.0


def quick_precision(rows: int, states: int) -> type[np.float32] | type[np.float64]:
    """Single for a simulation's rows of scenarios, where it is far quicker and good to 2e-7.

    A few rows, or a few states, cost little and keep their full precision.
    """
    return np.float64 if rows < _MANY_ROWS or states < _MANY_STATES else np.float32


def quick_exp(exponents: Floats) -> Floats | Singles:
    """`np.exp` in the quick precision, to be widened before any sum or difference."""
    if quick_precision(*exponents.shape) is np.float64:
        return np.exp(exponents)
    single = exponents.astype(np.float32)
    if single.max() > _LARGEST_EXPONENT:
        np.minimum(single, _LARGEST_EXPONENT, out=single)
    return np.exp(single, out=single)


def sums(groups: Indices, values: ArrayLike, count: int) -> Floats:
    """The sum of the values in each of `count` groups."""
    return np.bincount(groups, np.asarray(values, np.float64), count).astype(np.float64, copy=False)


def grouped(items: Iterable[_Item], key: Callable[[_Item], _Key]) -> dict[_Key, list[_Item]]:
    groups: dict[_Key, list[_Item]] = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return dict(groups)

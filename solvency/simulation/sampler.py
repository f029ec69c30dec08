"""Weighted standard normal inputs, in independent blocks.

A block depends on the seed and its own number alone, so the figures are the same on any number
of cores, and the spread between blocks gives honest standard errors.
"""

import math
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from solvency.arrays import Floats, Singles

_FEWEST_BLOCKS, _MOST_SHORT_BLOCKS = 16, 64
# Short blocks give a short run its standard errors. In long ones, threads wait less for each other.
BLOCK, LONG_BLOCK = 8192, 32768
_EDGE = 1e-9
_PART = 1024  # scenarios turned to the axes at once, so that a block needs no further copy
_MOST_SOBOL_AXES = 128
# Each axis is cut into cells of equal chance. Outside the tails, none is over 0.01 wide.
_CELLS, _TAIL_CELLS = 2**16, 32
_sobol_lock = threading.Lock()  # SciPy loads its direction numbers on first use, with no lock


class Draw(NamedTuple):
    normals: Floats  # (dimension, scenarios)
    weights: Floats  # with mean near 1


def block_sizes(scenarios: int) -> list[int]:
    """Whole blocks where there are enough, so that a longer run begins with a shorter one."""
    if scenarios >= _FEWEST_BLOCKS * BLOCK:
        short = min(scenarios // BLOCK, _MOST_SHORT_BLOCKS)
        long, rest = divmod(scenarios - short * BLOCK, LONG_BLOCK)
        return [BLOCK] * short + [LONG_BLOCK] * long + [rest] * bool(rest)
    size, larger = divmod(scenarios, _FEWEST_BLOCKS)
    return [size + (index < larger) for index in range(_FEWEST_BLOCKS)]


def generator(seed: int, *stream: int) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=stream))


class Aim(NamedTuple):
    """A share of the scenarios, moved to a centre along one direction and narrowed about it."""

    share: float
    direction: Floats  # of unit length
    centre: float
    width: float = 1.0

    def density(self, normals: Floats) -> Floats:
        """Its share times its density over the standard normal one."""
        along = self.direction @ normals
        exponent = (along**2 - ((along - self.centre) / self.width) ** 2) / 2
        return np.asarray(self.share / self.width * np.exp(exponent))


def weights_of(aims: Sequence[Aim], normals: Floats) -> Floats:
    """The share that no aim takes stays as it is, which keeps every weight under 1 / that share."""
    density = np.full(normals.shape[1], 1 - math.fsum(aim.share for aim in aims))
    for aim in aims:
        density += aim.density(normals)
    return np.asarray(1 / density)


@dataclass(frozen=True, eq=False)
class Sampler:
    """Randomised Sobol points along axes that follow the loss, most of them moved towards it."""

    name: ClassVar[str] = "precise"
    axes: Floats  # (dimension, dimension), orthonormal columns, the most telling first
    aims: tuple[Aim, ...] = ()  # their directions lie along the first few axes, and are cut there

    def draw(self, random: np.random.Generator, count: int) -> Draw:
        dimension = len(self.axes)
        if not dimension:
            return Draw(np.empty((0, count)), np.ones(count))
        normals, points = np.empty((dimension, count)), np.empty((dimension, count), np.float32)
        first = sobol_normals(points[:_MOST_SOBOL_AXES], random)
        random.standard_normal(dtype=np.float32, out=points[_MOST_SOBOL_AXES:])
        # The first axis picks the aim as well, so that each aim's points are evenly spread on it.
        shares = np.array([aim.share for aim in self.aims] + [1 - sum(a.share for a in self.aims)])
        starts = np.cumsum(shares) - shares
        chosen = np.searchsorted(starts, first, side="right") - 1
        points[0] = ndtri(np.clip((first - starts[chosen]) / shares[chosen], _EDGE, 1 - _EDGE))
        aimed = points[: len(self.aims[0].direction) if self.aims else 0].astype(np.float64)
        for index, aim in enumerate(self.aims):
            move = aim.centre + (aim.width - 1) * (aim.direction @ aimed)
            aimed += np.multiply.outer(aim.direction, move * (chosen == index))
        points[: len(aimed)] = aimed
        axes = self.axes.astype(np.float32)
        for start in range(0, count, _PART):
            normals[:, start : start + _PART] = axes @ points[:, start : start + _PART]
        return Draw(normals, weights_of(self.aims, aimed))


@dataclass(frozen=True)
class PlainSampler:
    """Pseudo-random scenarios of equal weight: the reference."""

    name: ClassVar[str] = "plain"
    dimension: int

    def draw(self, random: np.random.Generator, count: int) -> Draw:
        return Draw(random.standard_normal((self.dimension, count)), np.ones(count))


def sobol_normals(out: Singles, random: np.random.Generator) -> Floats:
    """Fill `out`, of shape (axes, scenarios), with scores. Gives the first axis as uniforms.

    All blocks start from the same scrambled points. A random digital shift of each axis then makes
    every point uniform and the blocks independent, at far less cost than a new scramble. A score is
    that of its cell's middle, except far in the tails, where it is drawn within the cell.
    """
    axes, count = out.shape
    with _sobol_lock:
        net = _sobol_cells(axes, (count - 1).bit_length())[:, :count]
    shifts = random.integers(_CELLS, size=(axes, 1), dtype=np.uint16)
    for scores, cells, shift in zip(out, net, shifts, strict=True):
        _cell_scores().take(cells ^ shift, out=scores, mode="wrap")
    rows, columns = np.divmod(np.flatnonzero(np.isnan(out)), count)
    tails = (net[rows, columns] ^ shifts[rows, 0]) + random.uniform(_EDGE, 1 - _EDGE, len(rows))
    out[rows, columns] = ndtri(tails / _CELLS)
    return np.asarray(((net[0] ^ shifts[0]) + random.random(count)) / _CELLS)


@lru_cache(maxsize=16)
def _sobol_cells(axes: int, power: int) -> NDArray[np.uint16]:
    """The cell in which each of the first 2^power Sobol points lies: shape (axes, points)."""
    from scipy.stats import qmc  # slow to import, and the standard formula does without it

    points = qmc.Sobol(axes, rng=0).random_base2(power)
    return (points.T * _CELLS).astype(np.uint16, order="C")


@cache
def _cell_scores() -> Singles:
    scores = np.asarray(ndtri((np.arange(_CELLS) + 0.5) / _CELLS), np.float32)
    scores[:_TAIL_CELLS] = scores[-_TAIL_CELLS:] = np.nan
    return scores

"""Runs the blocks of a simulation on all cores."""

import zlib
from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from solvency.arrays import Floats, Indices
from solvency.cores import in_threads
from solvency.scenarios.model import ScenarioModel
from solvency.simulation.engine import Engine
from solvency.simulation.equation import YearEnd
from solvency.simulation.pilot import aimed_sampler
from solvency.simulation.sampler import Draw, PlainSampler, Sampler, block_sizes, generator

# Told how many scenarios are done, and how many there are.
Progress = Callable[[int, int], None]

_MAIN_STREAM, _FURTHER_STREAM = 0, 3
_BATCH = 2048  # scenarios: smaller blocks are valued together, as the calls would cost the most
_T = TypeVar("_T")


@dataclass(frozen=True)
class Run:
    """A set of scenarios. They are drawn again whenever needed, never kept."""

    sampler: Sampler | PlainSampler
    seed: int
    sizes: list[int]
    model: ScenarioModel  # whose inputs the sampler draws
    follower: ScenarioModel | None = None  # another, to whose inputs they are turned

    @classmethod
    def aimed_at(
        cls,
        engine: Engine,
        scenarios: int,
        seed: int,
        year_end: Callable[[Floats], YearEnd] | None = None,
    ) -> "Run":
        """`year_end` stands in for the engine's own, to aim at another mix of its investments."""

        def needed(normals: Floats) -> Floats:
            least, _ = engine.equation.capital_range((year_end or engine.run)(normals))
            return np.minimum(least, 1e3 * engine.size)

        levels = engine.insurer.assumptions.levels
        sampler = aimed_sampler(needed, engine.model.dimension, (levels.scr, levels.mcr), seed)
        return cls(sampler, seed, block_sizes(scenarios), engine.model)

    @classmethod
    def plain(cls, engine: Engine, scenarios: int, seed: int) -> "Run":
        return cls(PlainSampler(engine.model.dimension), seed, block_sizes(scenarios), engine.model)

    def shared_with(self, model: ScenarioModel) -> "Run":
        """The same years, for a balance sheet that may have other drivers."""
        return replace(self, follower=model)

    def first(self, scenarios: int) -> "Run":
        """A quicker run, of the first few blocks. Its standard errors are rough."""
        count = int(np.searchsorted(np.cumsum(self.sizes), scenarios)) + 1
        return replace(self, sizes=self.sizes[: max(count, 2)])

    def map(
        self, work: Callable[[Draw], _T], progress: Progress | None = None, skipped: int = 0
    ) -> Generator[_T, None, None]:
        """The outcome of `work` for each batch of blocks but the first `skipped`, in order."""
        turning = self.follower.following(self.model) if self.follower else None

        def block(index: int) -> Draw:
            random = generator(self.seed, _MAIN_STREAM, index)
            normals, weights = self.sampler.draw(random, self.sizes[index])
            if turning:
                matrix, names = turning
                streams = [(_FURTHER_STREAM, index, zlib.crc32(repr(n).encode())) for n in names]
                further = [generator(self.seed, *s).standard_normal(len(weights)) for s in streams]
                normals = matrix @ np.vstack([normals, *further])
            return Draw(normals, weights)

        def batch(indices: range) -> _T:
            if len(indices) == 1:
                return work(block(indices[0]))
            return work(Draw(*map(np.hstack, zip(*map(block, indices), strict=True))))

        blocks, step = range(skipped, len(self.sizes)), max(_BATCH // self.sizes[0], 1)
        batches = [blocks[start : start + step] for start in range(0, len(blocks), step)]
        with closing(in_threads(batch, batches)) as outcomes:
            for indices, outcome in zip(batches, outcomes, strict=True):
                if progress:
                    progress(int(self._ends[indices[-1]]), int(self._ends[-1]))
                yield outcome

    @cached_property
    def _ends(self) -> Indices:
        return np.cumsum(self.sizes)

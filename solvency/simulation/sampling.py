"""Which scenarios to draw, and how many."""

import math
import os
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from solvency.arrays import Floats
from solvency.notices import Notice, warning
from solvency.problems import Notes, suggestion
from solvency.simulation.capital import Collector, Solution, measure
from solvency.simulation.engine import Engine
from solvency.simulation.equation import YearEnd
from solvency.simulation.results import Capital
from solvency.simulation.run import Progress, Run
from solvency.simulation.sampler import BLOCK, LONG_BLOCK, PlainSampler, Sampler, block_sizes

DEFAULT_SCENARIOS = 16 * BLOCK
PRECISION_CAP = 10_000_000
_DEFAULT_PRECISION, _DEFAULT_CAP = 0.001, 4 * DEFAULT_SCENARIOS
PRECISE, PLAIN = Sampler.name, PlainSampler.name
_SCENARIOS = range(100, 1_000_000_001)
_BYTES_PER_SCENARIO = 40
_PRECISIONS = (1e-6, 0.1)
_LARGEST_BARE_PRECISION = 0.01  # 0.05 more likely means 0.05% than 5%
# An error from few blocks is itself uncertain, so a run grows a little further than it suggests.
_SPARE, _LEAST_GROWTH, _MOST_GROWTH = 1.2, 1.25, 8.0


class Sampling(NamedTuple):
    scenarios: int | None = None  # with `precision`, the most to draw
    seed: int = 1
    sampler: str = PRECISE
    precision: str | float | None = None  # the SCR's standard error, as a share of it

    @classmethod
    def of(cls, **given: Any) -> "Sampling":
        """None stands for the default."""
        return cls(**{name: value for name, value in given.items() if value is not None})

    @property
    def most(self) -> int:
        if self.scenarios is not None:
            return int(self.scenarios)
        if self.precision is not None:
            return PRECISION_CAP
        return _DEFAULT_CAP if self.sampler == PRECISE else DEFAULT_SCENARIOS

    @property
    def first(self) -> int:
        """How many are drawn before the precision is looked at."""
        is_fixed = self.precision is None and self.scenarios is not None
        return self.most if is_fixed else min(self.most, DEFAULT_SCENARIOS)

    def fixed(self, most: int | None = None) -> "Sampling":
        """Its first scenarios alone, however precise they prove."""
        return self._replace(scenarios=min(self.first, most or self.first), precision=None)

    def check(self, source: str) -> None:
        notes = Notes()
        if not _is_whole(self.scenarios or 0) or self.most not in _SCENARIOS:
            limits = f"{_SCENARIOS[0]:,} to {_SCENARIOS[-1]:,}"
            notes.refuse(
                "--scenarios", f"is {self.scenarios!r}. Give a whole number from {limits}."
            )
        elif self.most > (room := _memory() // _BYTES_PER_SCENARIO):
            notes.refuse("--scenarios", f"is {self.most:,}, but memory holds only {room:,}.")
        if not _is_whole(self.seed) or self.seed < 0:
            notes.refuse("--seed", f"is {self.seed!r}. Give a whole number, 0 or more.")
        if self.sampler not in (PRECISE, PLAIN):
            remedy = suggestion(self.sampler, (PRECISE, PLAIN))
            notes.refuse("--sampler", f'"{self.sampler}" is unknown. {remedy}')
        if not _PRECISIONS[0] <= self._target <= _PRECISIONS[1]:
            notes.refuse(
                "--precision",
                f'is "{self.precision}". Give 0.0001% to 10%, with the per cent sign: 0.05%.',
            )
        notes.raise_problems(source)

    def run(self, engine: Engine, year_end: Callable[[Floats], YearEnd] | None = None) -> Run:
        """The scenarios to begin with. `year_end` aims them at another mix of the investments."""
        self.check(engine.insurer.source)
        if self.sampler == PLAIN:
            return Run.plain(engine, self.first, int(self.seed))
        return Run.aimed_at(engine, self.first, int(self.seed), year_end)

    def solve(self, engine: Engine, progress: Progress | None = None) -> tuple[Run, Solution]:
        run = self.run(engine)
        collector = Collector(engine, self.most)
        while True:
            solution = measure(engine, collector.outcomes(run, progress), run)
            if (longer := self.lengthened(run, solution.capital.scr)) is None:
                notices = (*self.shortfall(solution.capital), *solution.notices)
                return run, solution._replace(notices=notices)
            run = longer

    def shortfall(self, capital: Capital) -> Iterator[Notice]:
        """Where the SCR has missed the precision that was asked for."""
        value, error = capital.scr
        if self.precision is not None and error > self._target * abs(value):
            reached = f"{100 * error / abs(value):.2g}% of it" if value else f"{error:.2g}"
            yield warning(
                f"The SCR's standard error is {reached} at the cap of {capital.scenarios:,} "
                f"scenarios, and not the {100 * self._target:g}% asked for. Raise the cap with "
                "--scenarios."
            )

    def lengthened(self, run: Run, scr: tuple[float, float]) -> Run | None:
        """The run with further blocks, if its SCR and standard error are short of the precision."""
        (value, error), done = scr, sum(run.sizes)
        if error <= self._target * abs(value) or done >= self.most:
            return None
        growth = _SPARE * (error / (self._target * abs(value))) ** 2 if value else _MOST_GROWTH
        wanted = done * min(max(growth, _LEAST_GROWTH), _MOST_GROWTH)
        whole = LONG_BLOCK * math.ceil(wanted / LONG_BLOCK)
        return replace(run, sizes=block_sizes(min(whole, self.most)))

    @property
    def _target(self) -> float:
        """NaN where it is unclear."""
        if self.precision is None:
            return _DEFAULT_PRECISION
        found = re.fullmatch(r"\s*(\d*\.?\d+(?:e-?\d+)?)\s*(%?)\s*", str(self.precision))
        if not found:
            return math.nan
        number = float(found[1])
        return (
            number / 100 if found[2] else number if number < _LARGEST_BARE_PRECISION else math.nan
        )


def _is_whole(number: object) -> bool:
    return hasattr(number, "__index__") or (isinstance(number, float) and number.is_integer())


def _memory() -> int:
    """Linux grants more than it has, and then kills the process. Windows just refuses."""
    try:
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, ValueError):
        return 2**63

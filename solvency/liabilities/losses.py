"""A year's losses in a batch of scenarios, as treaties see them."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from solvency.arrays import Floats
from solvency.inputs.lines import Line


class Claims(NamedTuple):
    """Losses of one cause, one a row. Each array has the shape (losses, scenarios)."""

    parts: Mapping[Line, Floats]  # what each loss costs each line
    is_one_risk: bool = False  # so that an excess of loss by risk covers it
    is_one_event: bool = False  # likewise for one by event
    counts: Floats | None = None  # how many losses each stands for, where that is not one

    def on(self, lines: Collection[Line]) -> Floats | None:
        """Each loss to these lines together; None where it has none."""
        own = [part for line, part in self.parts.items() if line in lines]
        return sum(own[1:], own[0]) if own else None

    def summed(self, amounts: Floats) -> Floats:
        """An amount for each loss, added up over the year."""
        return np.asarray((amounts if self.counts is None else amounts * self.counts).sum(axis=0))

    def scaled(self, lines: Collection[Line], factor: float | Floats) -> "Claims":
        parts = {k: part * factor if k in lines else part for k, part in self.parts.items()}
        return self._replace(parts=parts)


Losses = tuple[Claims, ...]


def total(losses: Losses, lines: Collection[Line] | None = None) -> Floats:
    """The year's cost in each scenario, to some lines or to all."""
    parts = ((each, each.on(each.parts if lines is None else lines)) for each in losses)
    return sum((each.summed(part) for each, part in parts if part is not None), np.zeros(1))

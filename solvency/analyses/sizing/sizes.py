"""One sub-module of the formula, as stakes in the simulation's risks."""

import math
from collections.abc import Mapping
from enum import Enum
from typing import NamedTuple

from solvency.liabilities.insurance_risk import Stake
from solvency.notices import Notices


class Basis(Enum):
    """The rungs of the ladder, the best first."""

    CHARGE = "your own charge"
    DATA = "your data"
    DEFAULT = "a default"


class RiskSize(NamedTuple):
    charge: float  # what the formula makes of these stakes
    stakes: tuple[Stake, ...] = ()
    bases: frozenset[Basis] = frozenset()
    notices: Notices = ()

    def scaled(self, factor: float) -> "RiskSize":
        stakes = tuple(stake._replace(amount=stake.amount * factor) for stake in self.stakes)
        return self._replace(charge=self.charge * factor, stakes=stakes)


NO_SIZE = RiskSize(0.0)


def is_within(key: str, module: str) -> bool:
    """Whether a charge is this one or a part of it."""
    return f"{key}.".startswith(f"{module}.")


def pro_rata(amount: float, weights: Mapping[str, float], otherwise: str) -> dict[str, float]:
    """By the weights' sizes, or all to one owner where they have none."""
    whole = math.fsum(map(abs, weights.values()))
    return (
        {k: amount * abs(v) / whole for k, v in weights.items()} if whole else {otherwise: amount}
    )

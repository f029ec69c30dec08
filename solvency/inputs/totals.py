"""What a balance sheet adds up to."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Protocol

from solvency.inputs.types import BEST_ESTIMATE, RECOVERABLE, RISK_MARGIN, TYPES, PositionType, Role


class Valued(Protocol):
    """A row as read, or a resolved position."""

    @property
    def type(self) -> PositionType: ...
    @property
    def value(self) -> float: ...


def is_owed_derivative(position: Valued) -> bool:
    """A derivative with a negative value stands among the liabilities."""
    return position.value < 0 and position.type.is_derivative


def total_of(positions: Iterable[Valued], kind: PositionType) -> float:
    return math.fsum(position.value for position in positions if position.type is kind)


@dataclass(frozen=True)
class Totals:
    by_type: dict[str, float]  # by name; a derivative's net value may be negative
    assets: float
    best_estimate: float
    risk_margin: float
    other_liabilities: float
    subordinated_debt: float

    @property
    def size(self) -> float:
        """What to measure an amount against. Negative recoverables can outweigh the rest."""
        return self.assets - min(self.by_type.get(RECOVERABLE.name, 0.0), 0.0)

    @property
    def liabilities(self) -> float:
        """All liabilities, subordinated debt included."""
        parts = (self.best_estimate, self.risk_margin, self.other_liabilities)
        return math.fsum((*parts, self.subordinated_debt))

    @property
    def basic_own_funds(self) -> float:
        return self.assets - self.liabilities + self.subordinated_debt

    @classmethod
    def of(cls, positions: Iterable[Valued]) -> "Totals":
        parts: list[list[float]] = [[], [], [], [], []]
        assets, best_estimate, risk_margin, other, subordinated = parts
        values: dict[PositionType, list[float]] = defaultdict(list)
        for position in positions:
            values[position.type].append(position.value)
            if is_owed_derivative(position):
                other.append(-position.value)
            elif position.type.is_asset:
                assets.append(position.value)
            elif position.type is BEST_ESTIMATE:
                best_estimate.append(position.value)
            elif position.type is RISK_MARGIN:
                risk_margin.append(position.value)
            elif position.type.role is Role.SUBORDINATED:
                subordinated.append(position.value)
            else:
                other.append(position.value)
        by_type = {
            name: math.fsum(values[kind]) for name, kind in TYPES.items() if any(values[kind])
        }
        return cls(by_type, *map(math.fsum, parts))

    def to_dict(self) -> dict[str, object]:
        return {
            "assets": self.assets,
            "best_estimate": self.best_estimate,
            "risk_margin": self.risk_margin,
            "other_liabilities": self.other_liabilities,
            "subordinated_debt": self.subordinated_debt,
            "liabilities": self.liabilities,
            "basic_own_funds": self.basic_own_funds,
            "by_type": dict(self.by_type),
        }

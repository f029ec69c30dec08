"""The rows that an insurer's own model values, and the market factors that they follow."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from solvency.arrays import Floats
from solvency.inputs.shocked_values import CURRENCY, INTEREST, PROPERTY
from solvency.liabilities.own_model import ModelledRow, Point
from solvency.liabilities.profit_sharing import Bound
from solvency.market.risks import Risk
from solvency.valuation.positions import Holding


def currency_factor(code: str) -> str:
    return f"{CURRENCY} {code}"


def currency_of(factor: str) -> str:
    """Empty for a factor that is no exchange rate."""
    return factor.rpartition(" ")[2] if factor.startswith(CURRENCY) else ""


@dataclass(frozen=True, eq=False)
class OwnModel:
    rows: Mapping[str, ModelledRow] = field(default_factory=dict)  # by the position's id
    # Of each equity or property factor: the weights of the drivers that make its index.
    indices: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    # The equity, property or spread factor under which the law shocks a holding, if any.
    factor_of: Callable[[Holding], str] | None = None
    largest_cut: float = 0.0  # in any one scenario, less what a stress has used

    def __bool__(self) -> bool:
        return bool(self.rows)

    @property
    def factors(self) -> list[str]:
        return list(dict.fromkeys(name for row in self.rows.values() for name in row.curves))

    @property
    def price_risks(self) -> dict[str, Risk]:
        return {
            driver: Risk.PROPERTY if factor == PROPERTY else Risk.EQUITY
            for factor, weights in self.indices.items()
            for driver in weights
        }

    def following(self, factor: str) -> dict[str, ModelledRow]:
        return {owner: row for owner, row in self.rows.items() if factor in row.curves}

    def life_point(self, owner: str, scenario: str) -> Point | None:
        return self.rows[owner].life.get(scenario) if owner in self.rows else None

    def reaches(self, factor: str, held: Holding) -> bool:
        if factor == INTEREST or currency_of(factor):
            return True
        return self.factor_of is not None and self.factor_of(held) == factor

    def index_move(self, factor: str, prices: Mapping[str, float | Floats]) -> Floats:
        moves = (w * (prices.get(name, 1.0) - 1) for name, w in self.indices[factor].items())
        return np.asarray(sum(moves, np.zeros(1)))

    def most_absorbed(self, bound: Bound | None, benefits: float | Floats) -> Floats:
        """By all cuts together. The model has shown that guarantees allow its largest one."""
        most = max(bound.most, self.largest_cut) if bound else np.inf
        return np.asarray(np.minimum(most, benefits))

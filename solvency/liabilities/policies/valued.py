"""What the policies of one row of the balance sheet come to, in the reporting unit."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from solvency.arrays import Floats, Indices


@dataclass(frozen=True, eq=False)
class ValuedPolicies:
    item: str
    policies: float
    best_estimate: float
    stated: float | None  # the balance sheet's own value, which is then the one that is used
    present_values: Mapping[str, float]  # by projection.PARTS
    capital_at_risk: float
    expected_profit: float
    next_premium: float  # of the coming 12 months
    losses: Mapping[str, float]  # by scenario, before reinsurance and profit sharing
    yearly: Floats  # undiscounted, by part and year
    rows: Indices  # each point's number in its file
    values: Floats  # each point's best estimate

    @property
    def gap(self) -> float | None:
        return None if self.stated is None else self.stated - self.best_estimate

    def to_dict(self) -> dict[str, Any]:
        return {
            "item": self.item,
            "model_points": len(self.rows),
            "policies": self.policies,
            "best_estimate": self.best_estimate,
            "stated_value": self.stated,
            "gap": self.gap,
            "present_values": dict(self.present_values),
            "capital_at_risk": self.capital_at_risk,
            "expected_profit": self.expected_profit,
            "losses": {name.replace(" ", "_"): loss for name, loss in self.losses.items()},
            "cash_flows": dict(zip(self.present_values, self.yearly.tolist(), strict=True)),
        }

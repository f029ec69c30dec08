"""What a whole life policy or an endowment pays when it is given up.

The reserve is the net premium reserve on the table's ultimate rates, with no improvement. By
monthly commutation functions, for a policy that ends at age z and whose premiums end at age p:

    A(x) = (M(x) - M(z) + D(z)) / D(x)      a(x) = (N(x) - N(p)) / D(x)
    V(x) = sum assured × (A(x) - a(x) A(issue) / a(issue))
"""

import numpy as np

from solvency.arrays import Floats, Indices
from solvency.assumptions.schema import Surrender
from solvency.inputs.policies import Mortality, Points
from solvency.liabilities.policies.decrements import monthly


class SurrenderValues:
    def __init__(self, mortality: Mortality, terms: Surrender) -> None:
        self._terms = terms
        dying = np.repeat(monthly(mortality.rates[:, -1]), 12, axis=1)
        yearly = 1 + terms.interest
        living = np.cumprod(np.pad(1 - dying, ((0, 0), (1, 0)), constant_values=1.0), axis=1)
        self._d = living * yearly ** (-np.arange(living.shape[1]) / 12)
        claims = self._d * np.pad(dying, ((0, 0), (0, 1))) * yearly ** (-1 / 12)
        self._n, self._m = (np.cumsum(c[:, ::-1], axis=1)[:, ::-1] for c in (self._d, claims))

    def of(self, points: Points, months: int) -> Floats:
        """For one policy, by point, at the start of each month from today."""
        since_issue = np.clip(points.elapsed[:, None] + np.arange(months), 0, points.term[:, None])
        if self._terms.rule == "reserve":
            values = self._reserves(points, since_issue)
        else:
            paying, interval = points.premium_term[:, None], points.interval[:, None]
            instalments = -(-np.minimum(since_issue, paying) // interval)
            values = instalments * interval * points.premium[:, None] / 12
        return np.asarray((1 - self._terms.charge) * np.maximum(values, 0.0))

    def _reserves(self, points: Points, since_issue: Indices) -> Floats:
        entry = (points.age - points.elapsed)[:, None]

        def at(column: Floats, months: Indices) -> Floats:
            ages = np.clip(entry + months, 0, column.shape[1] - 1)
            return np.asarray(column[points.sex[:, None], ages])

        def benefits(months: Indices) -> Floats:
            end = points.term[:, None]
            return at(self._m, months) - at(self._m, end) + at(self._d, end)

        def premiums(months: Indices) -> Floats:
            end = np.minimum(points.premium_term, points.term) * (points.premium > 0)
            return np.maximum(at(self._n, months) - at(self._n, end[:, None]), 0.0)

        issue = np.zeros_like(entry)
        net_premium = _ratio(benefits(issue), premiums(issue))
        owed = benefits(since_issue) - net_premium * premiums(since_issue)
        return points.benefit[:, None] * _ratio(owed, at(self._d, since_issue))


def _ratio(amounts: Floats, divisors: Floats) -> Floats:
    return np.divide(amounts, divisors, out=np.zeros_like(amounts), where=divisors > 0)

"""Who dies, who lapses and who stays, month by month. It knows nothing of what they are paid.

A yearly rate r is shocked first, and then becomes the monthly rate 1 - (1 - r)^(1/12). In each
month deaths come first, and lapses fall on the survivors.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvency.arrays import Floats, Indices, Mask
from solvency.inputs.policies import Lapses, Mortality, Points
from solvency.law.rulebook import Rulebook

BASE = ""


class LifeShocks(NamedTuple):
    """The sizes of Art. 137 to 143."""

    mortality: float
    longevity: float
    lapse_up: float
    lapse_down: float
    lapse_down_cap: float
    mass_lapse: float
    expense: float
    expense_inflation: float
    catastrophe: float

    @classmethod
    def of(cls, rules: Rulebook) -> "LifeShocks":
        keys = (
            *("life.mortality", "life.longevity", "lapse.up", "lapse.down", "lapse.down_cap"),
            *("lapse.mass", "expense.level", "expense.inflation", "catastrophe.life"),
        )
        return cls._make(rules[key] for key in keys)


class PolicyMonths(NamedTuple):
    """Each array has a row for each point and a column for each month from today."""

    since_issue: NDArray[np.int32]  # months
    is_covered: Mask
    death_cell: Indices  # where the month's rates stand in the tables of `Decrements`
    lapse_cell: Indices


class Survival(NamedTuple):
    """For one policy, by point and month."""

    in_force: Floats  # at the month's start; 1 before issue, and level once the term is over
    deaths: Floats
    survivors: Floats  # of the month's deaths, before its lapses


def survival(dying: Floats, lapsing: Floats) -> Survival:
    """From monthly rates, which may come from a table or follow a market path."""
    in_force = np.empty_like(dying)
    in_force[..., 0] = 1.0
    np.cumprod(((1 - dying) * (1 - lapsing))[..., :-1], axis=-1, out=in_force[..., 1:])
    deaths = in_force * dying
    return Survival(in_force, deaths, in_force - deaths)


def monthly(yearly: Floats) -> Floats:
    return np.asarray(1 - (1 - np.clip(yearly, 0.0, 1.0)) ** (1 / 12))


class Decrements:
    """Flat tables of monthly rates by scenario. Cell 0 is nil, for the months with no cover."""

    def __init__(
        self, mortality: Mortality, lapses: Lapses, improved_for: int, shocks: LifeShocks | None
    ) -> None:
        """`improved_for` is the years of improvement between the table and the coming year."""
        # With no improvement, only the year of the catastrophe differs from the later ones.
        count = mortality.rates.shape[-1] if mortality.improvements.any() else 2
        years = np.arange(count).reshape(-1, 1, 1, 1)
        dying = mortality.rates * (1 - mortality.improvements) ** (years + improved_for)
        deaths, lapsing = {BASE: dying}, {BASE: lapses.rates}
        if shocks:
            deaths["mortality"] = dying * (1 + shocks.mortality)
            deaths["longevity"] = dying * (1 - shocks.longevity)
            deaths["catastrophe"] = dying + shocks.catastrophe * (years == 0)
            fall = np.minimum(lapses.rates * shocks.lapse_down, shocks.lapse_down_cap)
            lapsing["lapse up"] = lapses.rates * (1 + shocks.lapse_up)
            lapsing["lapse down"] = lapses.rates - fall
        is_end = mortality.rates == 1  # the table closes there on every basis
        self.deaths = {
            k: np.append(0.0, monthly(np.where(is_end, 1, v))) for k, v in deaths.items()
        }
        self.lapses = {k: np.append(0.0, monthly(v)) for k, v in lapsing.items()}
        self._shape, self._lapse_years = dying.shape, lapses.rates.shape[1]

    def timeline(self, points: Points, months: int) -> PolicyMonths:
        years, sexes, select, ages = self._shape
        # Narrow integers take half the time.
        month = np.arange(months, dtype=np.int32)
        age, elapsed, term, sex, product = (
            column.astype(np.int32)[:, None]
            for column in (points.age, points.elapsed, points.term, points.sex, points.product)
        )
        since_issue = elapsed + month
        is_covered = (since_issue >= 0) & (since_issue < term)
        completed = since_issue // 12
        death_cell = np.minimum((age + month) // 12, ages - 1)
        death_cell += np.minimum(completed, select - 1) * ages
        death_cell += sex * (select * ages) + 1
        death_cell += np.minimum(month // 12, years - 1) * (sexes * select * ages)
        lapse_cell = np.minimum(completed, self._lapse_years - 1)
        lapse_cell += product * self._lapse_years + 1
        cells = ((each * is_covered).astype(np.intp) for each in (death_cell, lapse_cell))
        return PolicyMonths(since_issue, is_covered, *cells)

"""What a shock to death rates, lapses or expenses costs each position.

The law's scenario gives one point of each, from the insurer's own data or charges where it has
any. Other sizes cost in proportion.
"""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from solvency.analyses.sizing.charges import GROUPS, Charges
from solvency.analyses.sizing.inflation import future_expenses
from solvency.analyses.sizing.life import line_of
from solvency.analyses.sizing.sizes import NO_SIZE, Basis, RiskSize, is_within
from solvency.analyses.stress.insurance_terms import LAPSE_UP, MASS_LAPSE, InsuranceTerms
from solvency.arrays import Floats
from solvency.inputs.legal import SCENARIOS
from solvency.inputs.lines import Line
from solvency.liabilities.insurance_risk import next_year
from solvency.standard_formula.life import LifeRisk

# The rulebook's keys for the changes of rates that shocked cash flows stand for.
_LAW_SIZES = {
    "mortality": "life.mortality",
    "longevity": "life.longevity",
    LAPSE_UP: "lapse.up",
    "lapse down": "lapse.down",
    MASS_LAPSE: "lapse.mass",
}
_LIFE_MODULES = [module for module, line in GROUPS.items() if line.is_life]


class OwnerLoss(NamedTuple):
    """A loss of own funds. Where it falls on a recoverable, a rise of that is negative."""

    owner: str  # as a stake's
    line: Line | None
    amount: float
    shared: float  # the part of it that falls on participating business
    scenario: str  # whose cash flows tell when it is paid, if the owner has them
    cut: float = 0.0  # the part of it that cuts in bonuses take, by shocked values


def price_level(inflation: Mapping[float, float], years: Floats) -> Floats:
    """Over the one that was expected, at each of these times."""
    level = np.ones_like(years)
    for lasting, rate in inflation.items():
        level *= (1 + rate) ** np.minimum(years, lasting)
    return level


def losses_under(charges: Charges, terms: InsuranceTerms) -> Iterator[OwnerLoss]:
    for scenario, size in terms.scenarios.items():
        if size:
            weight = size / (charges.rules[_LAW_SIZES[scenario]] or math.inf)
            yield from (b._replace(amount=weight * b.amount) for b in _of_life(charges, scenario))
        if size and scenario in (MASS_LAPSE, LAPSE_UP):
            law = charges.rules["lapse.non_life" if scenario == MASS_LAPSE else "lapse.up"]
            yield from _of_non_life_lapses(charges, law and size / law)
    if any(terms.inflation.values()):
        yield from _of_expenses(charges, terms.inflation)


def _size(charges: Charges, module: str, scenario: str) -> RiskSize:
    """With the gains that the law leaves out, where cash flows show them."""
    part = SCENARIOS[scenario]
    key = f"{module}.{part}"
    if any(is_within(key, entered) and key != entered for entered in charges.entered):
        sizes = charges.sizes(module.partition(".")[0])
        return sizes.get(f"{module}.{part.partition('.')[0]}", NO_SIZE)
    life = LifeRisk(charges.insurer, charges.business, charges.rules, gains=True)
    return charges.scenario(key, life)


def _of_life(charges: Charges, scenario: str) -> Iterator[OwnerLoss]:
    for module in _LIFE_MODULES:
        size = _size(charges, module, scenario)
        stakes = list(size.stakes)
        if scenario == LAPSE_UP and Basis.CHARGE not in size.bases:
            stakes += [
                stake
                for stake in _size(charges, module, MASS_LAPSE).stakes
                if not (line := line_of(charges.insurer, stake.owner))
                or not charges.life.is_given(line, LAPSE_UP)
            ]
        for owner, _, amount, shared, cut in stakes:
            line = line_of(charges.insurer, owner)
            yield OwnerLoss(owner, line, amount, shared or 0.0, scenario, cut or 0.0)


def _of_non_life_lapses(charges: Charges, weight: float) -> Iterator[OwnerLoss]:
    lines = {next_year(line): line for line in charges.business}
    sizes = charges.sizes("non_life") | charges.sizes("health")
    for key in ("non_life.lapse", "health.non_slt.lapse"):
        for stake in sizes.get(key, NO_SIZE).stakes:
            yield OwnerLoss(
                stake.owner, lines.get(stake.owner), weight * stake.amount, 0.0, MASS_LAPSE
            )


def _of_expenses(charges: Charges, inflation: Mapping[float, float]) -> Iterator[OwnerLoss]:
    """They are level over the line's duration, as the formula takes them (Art. 94)."""
    for module in _LIFE_MODULES:
        for stake, years in future_expenses(charges, module, _size(charges, module, "expense")):
            times = np.arange(math.ceil(years), dtype=np.float64)
            paid = np.minimum(years - times, 1.0)
            rise = float(np.average(price_level(inflation, times), weights=paid)) - 1
            line = line_of(charges.insurer, stake.owner)
            shared, cut = stake.shared or 0.0, stake.cut or 0.0
            yield OwnerLoss(stake.owner, line, rise * stake.amount, shared, "expense", cut)

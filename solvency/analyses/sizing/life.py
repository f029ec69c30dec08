"""Life risks, and those of health business like it, by the position that bears them."""

import math
from collections.abc import Mapping

from solvency.analyses.sizing.sizes import Basis, RiskSize, pro_rata
from solvency.inputs.lines import Line
from solvency.liabilities.insurance_risk import Stake
from solvency.market.risks import Risk
from solvency.market.states import InsuranceRisk
from solvency.notices import Notice
from solvency.standard_formula.business import Business
from solvency.standard_formula.life import LifeRisk
from solvency.valuation.insurer import Insurer

# By the last part of a sub-module's key.
RISKS = {
    "mortality": Risk.MORTALITY,
    "longevity": Risk.LONGEVITY,
    "disability": Risk.MORBIDITY,
    "expense": Risk.EXPENSE,
    "revision": Risk.REVISION,
    "lapse": Risk.LAPSE,
    "catastrophe": Risk.LIFE_CATASTROPHE,
}


def policies(line: Line) -> str:
    """The owner of a line's losses where it has no provisions to bear them."""
    return f"Policies: {line.name}"


def line_of(insurer: Insurer, owner: str) -> Line | None:
    """Of the owner of a stake in a life risk."""
    if owner in insurer.indices:
        return insurer.position(owner).line
    return next((line for line in insurer.lines if owner == policies(line)), None)


def life_size(
    life: LifeRisk, business: Mapping[Line, Business], lines: list[Line], scenario: str, risk: Risk
) -> RiskSize:
    """The lines' losses under one of legal.SCENARIOS. A gain is negative."""
    stakes, bases = [], set()
    notices: list[Notice] = []
    for line in lines:
        rise, owners = life.line_loss(line, scenario), business[line].volumes.provisions
        amounts = rise.by_owner or pro_rata(rise.amount, owners, next(iter(owners), policies(line)))
        shared = life.part(line, lines, scenario)
        for owner, amount in amounts.items():
            stake = Stake(owner, InsuranceRisk(risk.key), amount, shared)
            if amount and rise.cuts and owner in rise.cuts:
                stake = stake._replace(shared=0.0, cut=rise.cuts[owner] / amount)
            elif owner not in owners:  # a recoverable is shared as far as its provisions are
                stake = stake._replace(shared=shared * rise.uncovered)
            stakes += [stake] if amount else []
        notices += rise.notices
        if rise.amount and rise.by_owner and rise.is_estimate:
            bases.add(Basis.DEFAULT)
        if rise.amount and (not rise.by_owner or life.is_given(line, scenario)):
            bases.add(Basis.DATA)
    charge = math.fsum(stake.amount for stake in stakes)
    return RiskSize(charge, tuple(stakes), frozenset(bases), tuple(notices))

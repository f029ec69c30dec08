"""Inflation of claims and expenses, drawn apart from the risks whose sizes hold it already.

A surprise u in the year's inflation fades by the factor φ each year, so a payment at t rises by

    u (1 − φᵗ) / (1 − φ)

The module that bears it keeps its size: its own stakes shrink by the factor k that solves

    module(k)² + (3 σ exposure)² = module(1)²

Claims outstanding whose law comes from a triangle take no part: that law is drawn whole.
"""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from solvency.analyses.sizing.charges import GROUPS, Charges
from solvency.analyses.sizing.life import line_of
from solvency.analyses.sizing.non_life import claims_owners
from solvency.analyses.sizing.reserves import scaled_but_triangles
from solvency.analyses.sizing.sizes import NO_SIZE, Basis, RiskSize
from solvency.inputs.lines import Line
from solvency.liabilities.insurance_risk import Stake, next_year
from solvency.market.risks import Risk
from solvency.market.states import InsuranceRisk
from solvency.valuation.insurer import Insurer

_INFLATION = InsuranceRisk(Risk.INFLATION.key)
_MID_YEAR = 0.5  # when next year's claims occur, on average


def host_of(module: str) -> str:
    """The sub-module whose size holds inflation."""
    return f"{module}.{'expense' if GROUPS[module].is_life else 'premium_reserve'}"


def with_inflation(
    charges: Charges, module: str, sizes: Mapping[str, RiskSize]
) -> tuple[RiskSize, RiskSize]:
    """What is left of the host, and inflation. It takes no more than the host can give up."""
    key, rules = host_of(module), charges.rules
    host = sizes.get(key, NO_SIZE)
    if host.charge <= 0:
        return host, NO_SIZE
    least = 0.0
    if GROUPS[module].is_life:
        expenses = list(future_expenses(charges, module, host))
        phi = charges.insurer.assumptions.insurance.inflation.persistence
        stakes = [
            s._replace(amount=s.amount * _mean_reach(years / 2, phi)) for s, years in expenses
        ]
        level = rules["expense.level"] * math.fsum(stake.amount for stake, _ in expenses)
        least = level / host.charge  # the law's rise of 10% is not inflation
    else:
        drawn_whole = {stake.owner for stake in host.stakes if stake.risk.deviation}
        stakes = [stake for stake in _claims(charges, module) if stake.owner not in drawn_whole]
    volatility = charges.insurer.assumptions.insurance.inflation.volatility
    loss = rules["premium_reserve.multiple"] * volatility * math.fsum(s.amount for s in stakes)
    if loss <= 0 or least >= 1:
        return host, NO_SIZE

    is_linear = not any(stake.risk.deviation for stake in host.stakes)
    lines = charges.lines_of(GROUPS[module].branch)
    scaled = host.scaled if is_linear else scaled_but_triangles(host, charges.insurer, lines, rules)

    def square(factor: float) -> float:
        return charges.combined(module, {**sizes, key: scaled(factor)}) ** 2

    whole, rest, own = square(1.0), square(0.0), host.charge**2
    taken = min(loss**2, whole - square(least))
    if taken <= 0:
        return host, NO_SIZE
    if is_linear:
        cross = (whole - rest - own) / 2
        factor = (math.sqrt(max(cross**2 + own * (whole - rest - taken), 0.0)) - cross) / own
    else:
        from scipy.optimize import brentq

        factor = brentq(lambda k: whole - square(k) - taken, 0.0, 1.0)
    inflation = RiskSize(loss, tuple(stakes), frozenset({Basis.DEFAULT}))
    return scaled(max(factor, least)), inflation.scaled(math.sqrt(taken) / loss)


def future_expenses(charges: Charges, module: str, size: RiskSize) -> Iterator[tuple[Stake, float]]:
    """The present value of the expenses that the law's shock implies, and the years they last."""
    insurer, life = charges.insurer, charges.life
    for stake in size.stakes:
        line = line_of(insurer, stake.owner) or GROUPS[module]
        if factor := life.expense_factor(line):
            years = life.duration(line)
            yield stake._replace(risk=_INFLATION, amount=stake.amount * years / factor), years


def _claims(charges: Charges, module: str) -> Iterator[Stake]:
    insurer = charges.insurer
    terms = insurer.assumptions.insurance
    for each in charges.lines_of(GROUPS[module].branch):
        years, phi = terms.non_life[each.line.key].duration, terms.inflation.persistence
        coming = each.premium_volume * _mean_reach(years, phi, _MID_YEAR)
        yield Stake(next_year(each.line), _INFLATION, coming)
        for owner, amount in claims_owners(insurer, each).items():
            yield Stake(owner, _INFLATION, amount * _reach(insurer, owner, each.line))


def _reach(insurer: Insurer, owner: str, line: Line) -> float:
    """The rise in an owner's claims for a surprise of 1, by their own payments where it has any."""
    terms = insurer.assumptions.insurance
    phi, worth, risen = terms.inflation.persistence, 0.0, 0.0
    for part in insurer.position(owner).liabilities if owner in insurer.indices else ():
        values = np.abs(part.present_values(insurer.market))
        worth += float(values.sum())
        risen += float(values @ (1 - phi ** part.cash_flows().years)) / (1 - phi)
    return risen / worth if worth else _mean_reach(terms.non_life[line.key].duration, phi)


def _mean_reach(years: float, phi: float, delay: float = 0.0) -> float:
    """Over payments that run off exponentially with this mean term, after a delay."""
    return float((1 - phi**delay / (1 - years * math.log(phi))) / (1 - phi))

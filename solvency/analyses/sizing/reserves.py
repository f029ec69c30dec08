"""Reserve risk from a line's own triangle.

A year on, the reserve and what was paid of it are lognormal, with the standard deviation

    factor × (Merz-Wüthrich's error + the line's usual deviation × the reserve)

That was fitted to what insurers' reserves really did, inflation included. So the line gets no
credit for its regions, and no inflation is drawn apart on its claims outstanding.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

from solvency.analyses.sizing.non_life import claims_owners
from solvency.analyses.sizing.sizes import RiskSize
from solvency.assumptions.overlay import Overlay
from solvency.assumptions.schema import Insurance
from solvency.inputs.lines import Branch, Line
from solvency.law.rulebook import Rulebook
from solvency.liabilities.insurance_risk import Stake
from solvency.liabilities.triangles.estimate import ClaimsReserve
from solvency.market.risks import Risk
from solvency.market.states import InsuranceRisk
from solvency.notices import Method, Notice, assumption, warning
from solvency.standard_formula.business import UNSPLIT, Business
from solvency.standard_formula.non_life import LineRisk, premium_reserve
from solvency.valuation.insurer import Insurer


def usual_deviation(line: Line | None, terms: Insurance) -> float:
    return terms.non_life[line.key].reserve if line else terms.triangles.usual_deviation


def forecast_deviation(reserve: ClaimsReserve, terms: Insurance) -> float:
    """Over the reserve, which has to be above nil."""
    own = reserve.one_year_errors.total / reserve.amount
    return terms.triangles.factor * (own + usual_deviation(reserve.triangle.line, terms))


def overruled(
    reserve: ClaimsReserve, rules: Rulebook, overlay: Overlay
) -> tuple[float, str] | None:
    """The deviation that the simulation takes in place of the triangle's, and why."""
    line, terms = reserve.triangle.line, overlay.assumptions.insurance
    usual = usual_deviation(line, terms)
    if not terms.own_data:
        return usual, "insurance.own_data is off"
    if line and overlay.is_set("insurance", "non_life", line.key, "reserve"):
        return usual, f"insurance.non_life.{line.key}.reserve is set"
    if (
        line
        and (key := f"premium_reserve.{line.key}.reserve") in rules
        and rules.is_overridden(key)
    ):
        return rules[key], f"law.{key} is set"
    return None if reserve.amount > 0 else (usual, "its reserve is nil or less")


def overruled_notice(reserve: ClaimsReserve, cause: str) -> Notice:
    text = f"Reserve risk does not follow {reserve.triangle.name}, since {cause}."
    return warning(text, Method.SIMULATION)


def with_triangles(
    size: RiskSize, insurer: Insurer, lines: Sequence[Business], rules: Rulebook, overlay: Overlay
) -> RiskSize:
    """Premium and reserve risk, with each triangle's law in place of its line's usual one."""
    stakes, notices = list(size.stakes), list(size.notices)
    for each in lines:
        if (reserve := each.volumes.reserve) is None:
            continue
        if other := overruled(reserve, rules, overlay):
            notices.append(overruled_notice(reserve, other[1]))
            continue
        usual = InsuranceRisk(Risk.RESERVE.key, each.line.key)
        own = usual._replace(deviation=forecast_deviation(reserve, insurer.assumptions.insurance))
        stakes = [stake for stake in stakes if stake.risk != usual]
        stakes += [Stake(owner, own, v) for owner, v in claims_owners(insurer, each).items()]
    size = size._replace(notices=tuple(notices))
    if not any(stake.risk.deviation for stake in stakes):
        return size
    charge = _charge_of(insurer, lines, rules)
    before = charge(size.stakes)
    factor = size.charge / before if before else 1.0
    return size._replace(charge=factor * charge(stakes), stakes=tuple(stakes))


def scaled_but_triangles(
    size: RiskSize, insurer: Insurer, lines: Sequence[Business], rules: Rulebook
) -> Callable[[float], RiskSize]:
    """As `RiskSize.scaled`, but for the stakes that have a triangle's law."""
    charge = _charge_of(insurer, lines, rules)
    whole = charge(size.stakes)

    def scaled(factor: float) -> RiskSize:
        stakes = tuple(
            stake if stake.risk.deviation else stake._replace(amount=factor * stake.amount)
            for stake in size.stakes
        )
        return size._replace(charge=size.charge * charge(stakes) / whole, stakes=stakes)

    return scaled


def _charge_of(
    insurer: Insurer, lines: Sequence[Business], rules: Rulebook
) -> Callable[[Sequence[Stake]], float]:
    """What the formula makes of stakes in these lines' premium and reserve risks."""
    terms = insurer.assumptions.insurance.non_life

    def charge(stakes: Sequence[Stake]) -> float:
        parts: dict[tuple[str, str], list[float]] = defaultdict(list)
        for stake in stakes:
            risk = stake.risk
            if risk.kind in (Risk.PREMIUM.key, Risk.RESERVE.key):
                drawn = risk.deviation or getattr(terms[risk.line], risk.kind)
                parts[risk.kind, risk.line].append(drawn * stake.amount)

        def deviation(risk: Risk, line: Line, volume: float) -> float:
            return volume and math.fsum(parts[risk.key, line.key]) / volume

        risks = [
            LineRisk(
                each,
                deviation(Risk.PREMIUM, each.line, each.premium_volume),
                deviation(Risk.RESERVE, each.line, each.reserve_volume),
                1.0,
                (),
            )
            for each in sorted(lines, key=lambda each: each.line in UNSPLIT)
        ]
        return premium_reserve(risks, insurer.assumptions, rules).amount

    return charge


def unused_triangles(insurer: Insurer) -> Iterator[Notice]:
    """What moves the formula, or would move the simulation, and does not."""
    lines = [each for each in insurer.lines.values() if each.reserve]
    entered = {charge.risk for charge in insurer.charges}
    for each in lines:
        assert each.reserve
        name = each.reserve.triangle.name
        module = "non_life" if each.line.branch is Branch.NON_LIFE else "health.non_slt"
        keys = (f"{module}.premium_reserve", module, module.partition(".")[0])
        if not insurer.assumptions.insurance.own_data:
            yield overruled_notice(each.reserve, "insurance.own_data is off")
        elif key := next((key for key in keys if key in entered), None):
            yield assumption(f"The entered {key} sets the size of the risk of {name}.")
        if each.experience:
            yield assumption(
                f"The simulation does not use the undertaking-specific deviation of {name}."
            )

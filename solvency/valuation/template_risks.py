"""The premiums and sizes of insurance risk that stand in for the totals of published templates."""

import math
from typing import TYPE_CHECKING

from solvency.assumptions.schema import Assumptions, TemplateStandIns
from solvency.inputs.lines import DISCRETIONARY, Branch, Line
from solvency.inputs.sheet import BalanceSheet, Totals
from solvency.problems import Notes
from solvency.scenarios.drivers import Risk
from solvency.valuation.profile import MEDICAL, Profile, blended

if TYPE_CHECKING:
    from solvency.valuation.underwriting import Volumes

_LARGEST_SCALE = 25.0  # beyond it, a risk margin is more likely misread than telling
_LARGEST_CATASTROPHE = 3.0  # times the premium; keeps idle own funds from making a risk
_TAX_ROWS = ("R0040", "R0780")
_LIFE_GROUPS = {"life": (Branch.LIFE, Branch.UNIT_LINKED), "health": (Branch.HEALTH_LIFE,)}


def stand_in_premium(line: Line, net: float, profile: Profile, terms: TemplateStandIns) -> float:
    """Next year's net premium, read from both the net best estimate and the risk margin."""
    is_medical = profile.is_medical and line in MEDICAL
    multiples = terms.medical_premium if is_medical else terms.non_life_premium
    by_margin = multiples.risk_margin * profile.margin(line.branch)
    return blended(multiples.best_estimate * abs(net), by_margin, terms.margin_weight)


def equalise(
    lines: "dict[Line, Volumes]", profile: Profile, terms: TemplateStandIns, notes: Notes
) -> None:
    if not profile.is_equalised:
        return
    scheme = terms.equalisation
    for line in lines.keys() & set(MEDICAL):
        lines[line].deviations = scheme.premium, scheme.reserve
    notes.assume(
        "Medical business with receivables this large is taken to be under risk equalisation, as "
        f"in the Netherlands: deviations of {scheme.premium:.1%} for premiums and "
        f"{scheme.reserve:.1%} for reserves, and {scheme.owed_by_fund:.0%} of receivables free of "
        "credit risk. If it is not, set stand_ins.template.equalisation.risk_margin to 0."
    )


def size_catastrophes(
    sheet: BalanceSheet,
    lines: "dict[Line, Volumes]",
    profile: Profile,
    assumptions: Assumptions,
    notes: Notes,
) -> None:
    """Add a retained loss to that by premium: insurers buy the cover that their funds call for."""
    written = {
        line: (assumptions.insurance.non_life[line.key].catastrophe, volumes.premium)
        for line, volumes in lines.items()
        if line.branch is Branch.NON_LIFE and volumes.premium and volumes.premium > 0
    }
    by_premium = math.hypot(*(factor * premium for factor, premium in written.values()))
    margin = profile.margin(*Branch)
    if sheet.exposures or not by_premium or not margin:
        return
    retention = assumptions.stand_ins.template.retention
    funds = max(Totals.of(sheet.positions).basic_own_funds, 0.0)
    retained = min(
        retention * funds * profile.margin(Branch.NON_LIFE) / margin,
        _LARGEST_CATASTROPHE * math.fsum(premium for _, premium in written.values()),
    )
    loss = math.hypot(by_premium, retained)
    for line, (factor, _) in written.items():
        lines[line].catastrophe = factor * loss / by_premium
    notes.assume(
        f"Catastrophes cost {loss:,.0f} after reinsurance, going by premiums and a retention of "
        f"{retention:.0%} of the own funds behind non-life business (stand_ins.template.retention)."
    )


def size_life_risks(
    lines: "dict[Line, Volumes]",
    losses: dict[Line, dict[Risk, float]],
    share: float,
    profile: Profile,
    terms: TemplateStandIns,
    notes: Notes,
) -> None:
    """Scale the gross `losses` by typical factors towards what the risk margin implies.

    The margin is the cost of holding capital for these risks, after discretionary benefits have
    absorbed their `share`.
    """
    for name, branches in _LIFE_GROUPS.items():
        group = [line for line in losses if line.branch in branches and lines[line].is_total]
        totals: dict[Risk, float] = {}
        for line in group:
            for risk, loss in losses[line].items():
                totals[risk] = totals.get(risk, 0.0) + loss * lines[line].retained
        by_volume = math.hypot(*totals.values())
        by_margin = terms.life_risk_per_margin * profile.margin(*branches)
        if not by_volume or not by_margin:
            continue
        if DISCRETIONARY in group and share < 1:
            by_margin += min(by_margin * share / (1 - share), max(lines[DISCRETIONARY].net, 0.0))
        scale = blended(by_volume, by_margin, terms.margin_weight) / by_volume
        scale = min(max(scale, 1 / _LARGEST_SCALE), _LARGEST_SCALE)
        for line in group:
            lines[line].scale = scale
        notes.assume(
            f"Going by the risk margin, long-term {name} risks are {scale:.2g} times those of "
            "typical contracts (stand_ins.template.margin_weight)."
        )


def recoverable_tax(sheet: BalanceSheet, assumptions: Assumptions) -> float:
    """Nil unless a template shows deferred tax: an insurer with none is taken to be exempt."""
    is_taxed = any(row.template_row in _TAX_ROWS and row.value for row in sheet.positions)
    return assumptions.stand_ins.template.recoverable_tax if is_taxed else 0.0

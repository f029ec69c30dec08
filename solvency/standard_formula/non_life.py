"""Premium, reserve and lapse risk, for non-life and for health business like it."""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from solvency.assumptions.schema import Assumptions
from solvency.inputs.lines import Branch, Line
from solvency.law.rulebook import Rulebook
from solvency.notices import Notices, assumption
from solvency.problems import quoted
from solvency.standard_formula.business import UNSPLIT, Business
from solvency.standard_formula.regions import unplaced
from solvency.standard_formula.results import NOT_GIVEN, NOTHING, Input, Source, Working
from solvency.standard_formula.specific import specific_deviation, specific_notice
from solvency.standard_formula.tree import Workings

BRANCHES = {"non_life": Branch.NON_LIFE, "health.non_slt": Branch.HEALTH_NON_LIFE}


class LineRisk(NamedTuple):
    """What a line's premium and reserve risk rest on, beside its volumes."""

    business: Business
    premium: float  # the standard deviation
    reserve: float
    regional: float  # the factor on both volumes
    notices: Notices

    @property
    def line(self) -> Line:
        return self.business.line


def non_life_workings(
    business: dict[Line, Business], assumptions: Assumptions, rules: Rulebook
) -> Workings:
    workings = {}
    for module, branch in BRANCHES.items():
        lines = [each for line, each in business.items() if line.branch is branch]
        workings[f"{module}.premium_reserve"] = partial(_premium_reserve, lines, assumptions, rules)
        workings[f"{module}.lapse"] = partial(_lapse, lines, rules)
    return workings


def line_risks(lines: list[Business], assumptions: Assumptions, rules: Rulebook) -> list[LineRisk]:
    """Of the lines that have any volume, those that are not split last."""
    found = []
    for each in sorted(lines, key=lambda each: each.line in UNSPLIT):
        if each.premium_volume or each.reserve_volume:
            premium, reserve, notices = _deviations(each, assumptions, rules)
            regional, of_regions = _regional(each, rules)
            found.append(LineRisk(each, premium, reserve, regional, notices + of_regions))
    return found


def premium_reserve(
    risks: Sequence[LineRisk], assumptions: Assumptions, rules: Rulebook
) -> Working:
    """3 σ V, with σ V aggregated over the lines (Art. 115-117, 146-148)."""
    if not risks:
        return NOT_GIVEN
    split = [risk.line.key for risk in risks if risk.line not in UNSPLIT]
    matrix = np.full((len(risks),) * 2, assumptions.formula.unsplit_correlation)
    matrix[: len(split), : len(split)] = rules.correlations("lines", split)
    np.fill_diagonal(matrix, 1.0)
    deviations, inputs = np.zeros(len(risks)), []
    for index, risk in enumerate(risks):
        each, regional = risk.business, risk.regional
        premium, reserve = risk.premium * each.premium_volume, risk.reserve * each.reserve_volume
        cross = 2 * rules["premium_reserve.correlation"] * premium * reserve
        deviations[index] = math.sqrt(premium**2 + cross + reserve**2) * regional
        name = each.line.name.capitalize()
        inputs += [
            Input(f"{name}: premium volume", each.premium_volume),
            Input(f"{name}: reserve volume", each.reserve_volume),
            *([Input(f"{name}: factor for regions", regional, "rate")] if regional != 1 else []),
            Input(f"{name}: standard deviation", float(deviations[index])),
        ]
    amount = rules["premium_reserve.multiple"] * math.sqrt(deviations @ matrix @ deviations)
    source: Source = "computed" if len(split) == len(risks) else "estimated"
    notices = tuple(notice for risk in risks for notice in risk.notices)
    return Working(amount, tuple(inputs), source, notices=notices)


def _premium_reserve(lines: list[Business], assumptions: Assumptions, rules: Rulebook) -> Working:
    return premium_reserve(line_risks(lines, assumptions, rules), assumptions, rules)


def _deviations(
    each: Business, assumptions: Assumptions, rules: Rulebook
) -> tuple[float, float, Notices]:
    if each.volumes.deviations:
        return *each.volumes.deviations, ()
    if each.line in UNSPLIT:
        typical = assumptions.insurance.non_life[each.line.key]
        return typical.premium, typical.reserve, ()
    prefix = f"premium_reserve.{each.line.key}"
    factor = rules[f"{prefix}.cover_factor"]
    notices: Notices = ()
    if factor != 1 and each.premium_volume and rules["premium_reserve.cover_is_needed"]:
        stated = {row.non_proportional_cover for row in each.rows} - {None}
        if not stated and each.volumes.cover is not None:
            stated = {each.volumes.cover.has_layers}
        if not stated:
            text = (
                f"The line {each.line.name} is taken to have non-proportional cover, which from "
                f"2027 it needs for the factor of {factor:.0%}."
            )
            notices = (assumption(text),)
        elif False in stated:
            factor = 1.0
    reserve = rules[f"{prefix}.reserve"]
    if experience := each.volumes.experience:
        reserve = specific_deviation(each.line, experience, rules)
        notices += (specific_notice(each.line, experience, rules),)
    return factor * rules[f"{prefix}.premium"], reserve, notices


def _regional(each: Business, rules: Rulebook) -> tuple[float, Notices]:
    """The factor on a line's volume (Art. 116(2), Annex III)."""
    name, prefix = each.line.name, f"premium_reserve.{each.line.key}"
    if len(each.volumes.rows) < 2:
        return 1.0, ()
    if each.line in UNSPLIT:
        text = f"With no split by line, {name} business gets no credit for its regions."
        return 1.0, (assumption(text),)
    share = rules["premium_reserve.regional_share"] * rules[f"{prefix}.diversifies"]
    if not share:
        return 1.0, ()
    is_set = any(rules.is_overridden(f"{prefix}.{risk}") for risk in ("premium", "reserve"))
    if is_set or each.volumes.experience:
        text = (
            f"Your standard deviation for {name} is taken to be undertaking-specific, so the line "
            "gets no credit for its regions (Annex III)."
        )
        return 1.0, (assumption(text),)
    factor, notices = 1 - share * (1 - each.diversification), unplaced(each.rows)
    blanks = sum(row.claims_provision is None for row in each.rows)
    if blanks > 1 and factor < 1 and each.reserve_volume:
        text = f"With no claims provision by region, that of {name} is split as its premium is."
        notices += (assumption(text),)
    return factor, notices


def _lapse(lines: list[Business], rules: Rulebook) -> Working:
    """The profit lost with a share of the policies (Art. 118, 150)."""
    is_given = any(each.given("expected_profit") is not None for each in lines)
    working = NOTHING if is_given else NOT_GIVEN
    if profit := math.fsum(max(each.expected_profit, 0.0) for each in lines):
        share = rules["lapse.non_life"]
        inputs = Input("Expected profit", profit), Input("Lapses", share, "rate")
        working = Working(share * profit, inputs)
    blank = [e.line.name for e in lines if e.premium and e.given("expected_profit") is None]
    text = (
        f"With no expected profit given for {quoted(blank)}, lapse risk is charged there only "
        "on negative provisions."
    )
    return working.noting(assumption(text)) if blank else working

"""Reserves from triangles, each with its one-year loss as the simulation takes it."""

import datetime
import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from solvency.analyses.preparation import Analysis, settled
from solvency.analyses.sizing.reserves import (
    forecast_deviation,
    overruled,
    overruled_notice,
    usual_deviation,
)
from solvency.arrays import Floats
from solvency.assumptions.overlay import Overlay
from solvency.assumptions.schema import Assumptions, Levels
from solvency.inputs.lines import WHOLE_BRANCHES, Line
from solvency.inputs.sheet import Setting
from solvency.inputs.triangle_file import TriangleFile
from solvency.law.rulebook import CURRENT, Rulebook, in_force
from solvency.liabilities.triangles.development import NoEstimate
from solvency.liabilities.triangles.estimate import ClaimsReserve
from solvency.liabilities.triangles.review import reviewed
from solvency.liabilities.triangles.specific import experience_of
from solvency.notices import Notice, assumption, checked, texts, warning
from solvency.problems import counted
from solvency.resolution.reserves import asked_experience
from solvency.scenarios.laws import Skewed, skewed
from solvency.standard_formula.business import business_of
from solvency.standard_formula.specific import specific_deviation


class OneYearLoss(NamedTuple):
    """At the two levels of confidence."""

    scr: float
    mcr: float


def lognormal_loss(volume: float, deviation: float, levels: Levels) -> OneYearLoss:
    scores = ndtri([[levels.scr, levels.mcr]])
    return OneYearLoss(*(volume * skewed(scores, [Skewed.lognormal(deviation)])[0]).tolist())


class ReserveRisk(NamedTuple):
    """Deviations are shares of the volume."""

    reserve: ClaimsReserve
    volume: float  # the reserve or, on a balance sheet, the net best estimate of claims
    usual: float  # the line's deviation with no triangle
    textbook: float | None  # Merz and Wüthrich's; None with no reserve
    deviation: float  # of the simulation's lognormal law
    specific: float | None  # of Annex XVII, where the triangle allows one
    loss: OneYearLoss
    textbook_loss: OneYearLoss
    formula_loss: float  # 3 σ V, with the specific deviation only where it is asked for

    def to_dict(self) -> dict[str, Any]:
        reserve, triangle, ladder = self.reserve, self.reserve.triangle, self.reserve.ladder
        columns = {
            "latest": reserve.settled,
            "ultimate": reserve.ultimates,
            "reserve": reserve.by_origin,
            "standard_error": reserve.ultimate_errors.by_origin,
            "one_year_standard_error": reserve.one_year_errors.by_origin,
        }
        return {
            "line": triangle.line and triangle.line.name,
            "claims": triangle.selection.claims,
            "method": triangle.selection.method,
            "latest": float(reserve.settled.sum()),
            "ultimate": float(reserve.ultimates.sum()),
            "reserve": reserve.amount,
            "standard_error": reserve.ultimate_errors.total,
            "one_year_standard_error": reserve.one_year_errors.total,
            "volume": self.volume,
            "one_year_deviation": self.deviation,
            "one_year_loss": self.loss._asdict(),
            "textbook_one_year_loss": self.textbook_loss._asdict(),
            "standard_formula_loss": self.formula_loss,
            "undertaking_specific_deviation": self.specific,
            "reserve_by_method": {k: float(v.sum()) for k, v in reserve.by_method.items()},
            "loss_ratio": reserve.prior and reserve.prior.loss_ratio,
            "factors": ladder.development.factors[:-1].tolist(),
            "tail": float(ladder.development.factors[-1]),
            "payments": reserve.yearly_payments.tolist(),
            "origins": [
                {"origin": name, **{key: float(each[row]) for key, each in columns.items()}}
                for row, name in enumerate(triangle.origins)
            ],
        }


def _risk(reserve: ClaimsReserve, volume: float, rules: Rulebook, overlay: Overlay) -> ReserveRisk:
    terms, levels = overlay.assumptions.insurance, overlay.assumptions.levels
    line, other = reserve.triangle.line, overruled(reserve, rules, overlay)
    deviation = other[0] if other else forecast_deviation(reserve, terms)
    textbook = reserve.one_year_errors.total / reserve.amount if reserve.amount > 0 else None
    usual, specific = usual_deviation(line, terms), None
    legal = usual
    if line and line not in WHOLE_BRANCHES:
        legal = rules[f"premium_reserve.{line.key}.reserve"]
        with suppress(NoEstimate):
            specific = specific_deviation(line, experience_of(reserve.triangle), rules)
    if specific is not None and reserve.triangle.selection.is_specific:
        legal = specific
    return ReserveRisk(
        reserve=reserve,
        volume=volume,
        usual=usual,
        textbook=textbook,
        deviation=deviation,
        specific=specific,
        loss=lognormal_loss(volume, deviation, levels),
        textbook_loss=lognormal_loss(volume, textbook or 0.0, levels),
        formula_loss=rules["premium_reserve.multiple"] * legal * volume,
    )


def reserve_risks(analysis: Analysis) -> tuple[ReserveRisk, ...]:
    """Of the lines of an insurer that have a triangle."""
    lines, rules = analysis.insurer.lines, analysis.rules.unread()
    business = business_of(lines) if analysis.sheet.triangles else {}
    return tuple(
        _risk(each.volumes.reserve, each.reserve_volume, rules, analysis.overlay)
        for each in business.values()
        if each.volumes.reserve
    )


class Together(NamedTuple):
    """The reserves added up, and the rest combined by the formula's correlations of lines."""

    reserve: float
    standard_error: float
    one_year_standard_error: float
    loss: OneYearLoss
    textbook_loss: OneYearLoss
    formula_loss: float


@dataclass(frozen=True, eq=False)
class Reserving:
    file: TriangleFile
    risks: tuple[ReserveRisk, ...]
    together: Together
    assumptions: Assumptions
    assumed: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def date(self) -> datetime.date | None:
        return self.file.date

    @property
    def headline(self) -> str:
        whole, count = self.together, counted(len(self.risks), "triangle")
        return (
            f"{self.file.source!r}: {count}, reserve {whole.reserve:,.6g}, standard error "
            f"{whole.standard_error:,.6g}, {len(self.warnings)} warnings"
        )

    def to_dict(self) -> dict[str, Any]:
        whole = self.together
        return {
            "format": 1,
            "source": self.file.source,
            "date": self.date and self.date.isoformat(),
            "reserve": whole.reserve,
            "standard_error": whole.standard_error,
            "one_year_standard_error": whole.one_year_standard_error,
            "one_year_loss": whole.loss._asdict(),
            "textbook_one_year_loss": whole.textbook_loss._asdict(),
            "triangles": [risk.to_dict() for risk in self.risks],
            "assumed": list(self.assumed),
            "warnings": list(self.warnings),
        }


def reserving(file: TriangleFile, settings: Sequence[Setting] = ()) -> Reserving:
    """Raises InputError."""
    overlay, books, _, of_settings = settled((file.settings, settings))
    notices = [*map(assumption, file.assumed), *map(warning, file.warnings), *of_settings]
    reserves = []
    for triangle in file.triangles:
        reserve, of_reserve = reviewed(triangle)
        notices += (*of_reserve, *asked_experience(triangle)[1])
        reserves += [reserve] if reserve else []
    checked(file.source, notices)
    rules, assumptions = books[in_force(file.date) if file.date else CURRENT], overlay.assumptions
    risks = tuple(_risk(each, max(each.amount, 0.0), rules, overlay) for each in reserves)
    for risk in risks:
        notices += _review(risk, rules, overlay)
    if len(risks) > 1:
        text = (
            "The errors and losses of all lines together are combined by the standard formula's "
            "correlations. The simulation draws the lines jointly instead."
        )
        notices.append(assumption(text))
    together = _together(risks, _correlations(reserves, rules, assumptions))
    assumed, warnings = texts(notices, "assumed"), texts(notices, "warning")
    return Reserving(file, risks, together, assumptions, assumed, warnings)


def _review(risk: ReserveRisk, rules: Rulebook, overlay: Overlay) -> list[Notice]:
    if other := overruled(risk.reserve, rules, overlay):
        return [overruled_notice(risk.reserve, other[1])]
    text = (
        f"With no line of business, the usual reserve deviation is taken to be {risk.usual:.0%}. "
        "Name the line with --line."
    )
    return [] if risk.reserve.triangle.line else [assumption(text)]


def _correlations(
    reserves: Sequence[ClaimsReserve], rules: Rulebook, assumptions: Assumptions
) -> Floats:
    def between(one: Line | None, other: Line | None) -> float:
        if one is other:
            return 1.0
        if one and other and one.branch is not other.branch:
            return 0.0  # as between the health and the non-life module
        if not (one and other) or one in WHOLE_BRANCHES or other in WHOLE_BRANCHES:
            return assumptions.formula.unsplit_correlation
        return float(rules.correlations("lines", [one.key, other.key])[0, 1])

    lines = [reserve.triangle.line for reserve in reserves]
    return np.array([[between(one, other) for other in lines] for one in lines])


def _together(risks: Sequence[ReserveRisk], correlations: Floats) -> Together:
    errors = [(r.reserve.ultimate_errors.total, r.reserve.one_year_errors.total) for r in risks]
    figures = np.hstack([errors, [(*r.loss, *r.textbook_loss, r.formula_loss) for r in risks]])
    if len(risks) > 1:
        figures = np.maximum(figures, 0.0)
        figures = np.sqrt((figures * (correlations @ figures)).sum(axis=0, keepdims=True))
    whole, year, *losses, formula = figures[0].tolist()
    reserve = math.fsum(risk.reserve.amount for risk in risks)
    return Together(
        reserve, whole, year, OneYearLoss(*losses[:2]), OneYearLoss(*losses[2:]), formula
    )

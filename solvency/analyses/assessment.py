"""The main job: from a balance sheet as read to its capital."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from solvency.analyses import doubts
from solvency.analyses.filing import filing
from solvency.analyses.gross_to_net import GrossToNet, gross_to_net
from solvency.analyses.own_model.extrapolation import of_tail
from solvency.analyses.preparation import Analysis
from solvency.analyses.reserving import ReserveRisk, reserve_risks
from solvency.assumptions.schema import Assumptions
from solvency.cores import ordered_sums
from solvency.inputs.sheet import BalanceSheet, Reporting
from solvency.inputs.totals import Totals
from solvency.market.curves.curve import Curve
from solvency.notices import Method, Notices, concerning, texts
from solvency.problems import InputError, Problem
from solvency.simulation.attribution import attribute
from solvency.simulation.capital import distribution
from solvency.simulation.parameters import Parameter, main_correlations, parameters_in_use
from solvency.simulation.results import Attribution, Capital, Distribution
from solvency.simulation.run import Progress, Run
from solvency.simulation.sampling import Sampling
from solvency.standard_formula.operational import tax_relief
from solvency.standard_formula.results import Filing

if TYPE_CHECKING:
    from solvency.history.risk.validation import Validation

__all__ = [
    "FORMULA",
    "SIMULATION",
    "Assessment",
    "Parameter",
    "Reporting",
    "Sampling",
    "assess",
    "opening_dict",
]

RESULT_FORMAT = 1
SIMULATION, FORMULA = "simulation", "standard-formula"


@dataclass(frozen=True, eq=False)
class Simulation:
    run: Run  # for further cases on the same scenarios
    capital: Capital
    distribution: Distribution | None  # None where only the figures were asked for
    scr_after_tax: float  # with the formula's absorbency of deferred taxes, to compare with it
    attribution: Attribution | None  # likewise
    parameters: tuple[Parameter, ...]
    correlations: dict[str, dict[str, float]]  # between the main drivers in use, by label
    sources: dict[str, str]  # what sizes each risk, by its label
    notices: Notices

    def to_dict(self) -> dict[str, Any]:
        return {
            **self.capital.to_dict(),
            "scr_after_tax": self.scr_after_tax,
            "risk_sources": self.sources,
        }


@dataclass(frozen=True, eq=False)
class Assessment:
    analysis: Analysis
    sheet: BalanceSheet  # with its blank values filled in
    company: Reporting
    totals: Totals
    assumptions: Assumptions
    curve_source: str  # "EIOPA's curves of 31 December 2025"
    curves: dict[str, Curve]  # the basic curves in use, the reporting currency's first
    stand_in_share: float  # of assets plus liabilities: valued on stand-in terms
    simulation: Simulation | None  # either is None where only the other was asked for
    filing: Filing | None
    assumed: tuple[str, ...]
    warnings: tuple[str, ...]
    validation: "Validation | None" = None  # backtests on market history, where it was given

    @cached_property
    def reserves(self) -> tuple[ReserveRisk, ...]:
        """Of the lines that have a triangle."""
        return reserve_risks(self.analysis)

    @property
    def simulated(self) -> Simulation:
        assert self.simulation is not None
        return self.simulation

    @property
    def capital(self) -> Capital:
        return self.simulated.capital

    @property
    def distribution(self) -> Distribution:
        assert self.simulated.distribution is not None
        return self.simulated.distribution

    @property
    def attribution(self) -> Attribution | None:
        return self.simulation.attribution if self.simulation else None

    @property
    def legal(self) -> Filing:
        assert self.filing is not None
        return self.filing

    @cached_property
    def reinsurance(self) -> GrossToNet | None:
        """None without treaties, or with only one of the two methods."""
        if not (self.analysis.insurer.programme and self.simulation and self.filing):
            return None
        with ordered_sums:
            return gross_to_net(self.analysis)

    @property
    def is_unit_in_doubt(self) -> bool:
        """Whether the MCR is missed at the law's floor in euros, with no unit to measure it in."""
        stated = self.sheet.company
        if self.filing is None or stated.unit is not None or stated.mcr_floor is not None:
            return False
        minimum, funds = self.filing.formula.minimum, self.filing.formula.own_funds
        return minimum.absolute_floor > max(minimum.combined, funds.for_mcr.total)

    @property
    def headline(self) -> str:
        parts = [f"own funds {self.totals.basic_own_funds:,.6g}"]
        parts += [f"simulated SCR {self.capital.scr.value:,.6g}"] if self.simulation else []
        parts += [f"formula SCR {self.filing.formula.scr:,.6g}"] if self.filing else []
        parts += [f"{len(self.assumed)} assumed", f"{len(self.warnings)} warnings"]
        return f"{self.sheet.source!r}: {', '.join(parts)}"

    def to_dict(self) -> dict[str, Any]:
        parts = {"simulation": self.simulation, "standard_formula": self.filing}
        published, policies = self.sheet.published, self.analysis.insurer.policies
        return {
            **opening_dict(self.sheet, self.company, self.totals),
            **{name: part.to_dict() for name, part in parts.items() if part},
            **({"reserves": [each.to_dict() for each in self.reserves]} if self.reserves else {}),
            **({"policies": [each.to_dict() for each in policies]} if policies else {}),
            **({"published": dict(published)} if published else {}),
            **({"backtests": self.validation.to_dicts()} if self.validation else {}),
            "assumed": list(self.assumed),
            "warnings": list(self.warnings),
        }


def opening_dict(sheet: BalanceSheet, company: Reporting, totals: Totals) -> dict[str, Any]:
    """The part of a result that needs no calculation."""
    unit = company.unit
    return {
        "format": RESULT_FORMAT,
        "source": sheet.source,
        "company": {
            "name": company.name,
            "date": company.date.isoformat(),
            "currency": company.currency,
            "unit": int(unit) if unit == int(unit) else unit,
        },
        "balance_sheet": totals.to_dict(),
        **({"statement": sheet.statement.totals.to_dict()} if sheet.statement else {}),
    }


def assess(
    analysis: Analysis,
    sampling: Sampling = Sampling(),  # noqa: B008 (it is immutable)
    *,
    only: str | None = None,
    explain: bool = True,
    progress: Progress | None = None,
) -> Assessment:
    """Simulate the year and apply the formula. With `explain`, also trace both to their parts."""
    if only not in (None, SIMULATION, FORMULA):
        problem = Problem("--only", f'"{only}" is unknown. Use {SIMULATION} or {FORMULA}.')
        raise InputError(analysis.sheet.source, [problem])
    with ordered_sums:
        simulation = None
        if only != FORMULA:
            simulation = _simulation(analysis, sampling, explain, progress)
        legal = None if only == SIMULATION else filing(analysis)
        if legal and explain:
            legal = replace(legal, trace=analysis.calculator.trace(legal.formula))
        gaps: Notices = ()
        if simulation and legal:
            both = simulation.capital, simulation.scr_after_tax, legal.formula, analysis.engine
            gaps = tuple(doubts.of_both(*both))
    insurer = analysis.insurer
    left_out = {FORMULA: Method.SIMULATION, SIMULATION: Method.FORMULA}.get(only or "")
    gathered = (
        *concerning(Method.BOTH, analysis.notices),
        *concerning(Method.SIMULATION, simulation.notices if simulation else ()),
        *concerning(Method.FORMULA, legal.notices if legal else ()),
        *concerning(Method.BOTH, gaps),
    )
    notices = [each for each in gathered if each.method is not left_out]
    return Assessment(
        analysis=analysis,
        sheet=analysis.sheet,
        company=insurer.company,
        totals=insurer.totals,
        assumptions=analysis.overlay.assumptions,
        curve_source=insurer.market.source,
        curves={code: insurer.market.basic(code) for code in insurer.market.sources},
        stand_in_share=insurer.stand_in_share,
        simulation=simulation,
        filing=legal,
        assumed=texts(notices, "assumed"),
        warnings=texts(notices, "warning"),
    )


def _simulation(
    analysis: Analysis, sampling: Sampling, explain: bool, progress: Progress | None
) -> Simulation:
    engine, notices = analysis.engine, analysis.model_notices
    run, solution = sampling.solve(engine, progress)
    relief = tax_relief(solution.capital.scr.value, analysis.insurer)
    return Simulation(
        run=run,
        capital=solution.capital,
        distribution=distribution(engine, solution.outcomes) if explain else None,
        scr_after_tax=solution.capital.scr.value + relief.amount,
        attribution=attribute(engine, run, solution) if explain else None,
        parameters=tuple(parameters_in_use(analysis.insurer, engine.model, analysis.overlay)),
        correlations=main_correlations(engine.model),
        sources={risk.label: analysis.sizing.source(risk) for risk in engine.model.risks},
        notices=(
            *notices,
            *solution.notices,
            *doubts.of_capital(solution.capital, engine),
            *of_tail(engine, run, solution),
            *relief.notices,
        ),
    )

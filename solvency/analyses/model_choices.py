"""The simulated SCR under each of the main choices that the model might have made otherwise."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from solvency.analyses.assessment import Assessment
from solvency.analyses.preparation import Analysis, prepare
from solvency.assumptions.overlay import FORMULA_PRESET, HISTORY_PRESET
from solvency.cores import ordered_sums
from solvency.inputs.sheet import Setting
from solvency.market.risks import Risk
from solvency.market.states import MarketStates
from solvency.problems import InputError
from solvency.simulation.engine import Engine
from solvency.simulation.equation import YearEnd
from solvency.simulation.results import Estimate
from solvency.simulation.sampling import Sampling

_SCENARIOS = 32_768
_WITH_RATES = ("rates", "inflation")  # how the names begin of the drivers that turn together
_COPULAS = {
    "student": ("gaussian", "No tail dependence (Gaussian copula)"),
    "gaussian": ("student", "Tail dependence (Student copula)"),
}
_PRESETS = {
    HISTORY_PRESET: (FORMULA_PRESET, "Risks sized on the law's shocks (formula preset)"),
    FORMULA_PRESET: (HISTORY_PRESET, "Risks sized on history and your data (history preset)"),
}


class ModelChoice(NamedTuple):
    key: str
    label: str
    scr: Estimate


def model_choices(assessment: Assessment) -> tuple[ModelChoice, ...]:
    """Those that bear on this balance sheet, each on scenarios of its own."""
    capital, found = assessment.capital, []
    sampling = Sampling(min(capital.scenarios, _SCENARIOS), capital.seed, capital.sampler)
    with ordered_sums:
        for key, label, engine in _alternatives(assessment):
            with suppress(InputError):  # the user's own settings rule that choice out
                found.append(ModelChoice(key, label, sampling.solve(engine())[1].capital.scr))
    return tuple(found)


def _alternatives(assessment: Assessment) -> Iterator[tuple[str, str, Callable[[], Engine]]]:
    analysis, assumptions = assessment.analysis, assessment.assumptions
    risks, earned = set(analysis.engine.model.risks), assessment.capital.expected_return
    if earned is not None and risks:
        label = "No expected return above the risk-free rate"
        yield "no_return", label, lambda: _WithoutReturn(analysis, earned)
    if len(analysis.engine.model.drivers) > 1:
        family, label = _COPULAS[assumptions.copula.family]
        copula = assumptions.copula.model_copy(update={"family": family})
        yield "copula", label, lambda: _changed(analysis, copula=copula).engine
    if {Risk.INTEREST, Risk.EQUITY} <= risks:
        label = "Rates and equities correlated the other way"
        turned = _turned(assumptions.correlations)
        yield "correlation", label, lambda: _changed(analysis, correlations=turned).engine
    if analysis.insurer.market.adjustments:
        is_simulated = assumptions.volatility_adjustment.simulated
        label = f"{'Constant' if is_simulated else 'Dynamic'} volatility adjustment"
        yield "volatility_adjustment", label, lambda: _other_adjustment(analysis)
    preset, label = _PRESETS[assumptions.preset]
    yield "preset", label, lambda: _under(analysis, preset).engine


class _WithoutReturn(Engine):
    """The investments end each scenario lower by the same factor."""

    def __init__(self, analysis: Analysis, expected_return: float) -> None:
        sizing = analysis.sizing
        super().__init__(analysis.insurer, analysis.overlay, sizing.stakes, sizing.claims)
        self._factor = analysis.insurer.market.accrual / (1 + expected_return)

    def year_end(self, states: MarketStates) -> YearEnd:
        found = super().year_end(states)
        return found._replace(investments=self._factor * found.investments)


def _turned(correlations: dict[str, dict[str, float]]) -> dict[str, dict[str, float]]:
    """Against all other markets together, so that the matrix stays a valid one."""
    return {
        first: {
            second: -value
            if first.startswith(_WITH_RATES) != second.startswith(_WITH_RATES)
            else value
            for second, value in row.items()
        }
        for first, row in correlations.items()
    }


def _changed(analysis: Analysis, **parts: Any) -> Analysis:
    """For assumptions that only the scenarios read."""
    assumptions = analysis.overlay.assumptions.model_copy(update=parts)
    return replace(analysis, overlay=replace(analysis.overlay, assumptions=assumptions))


def _other_adjustment(analysis: Analysis) -> Engine:
    terms = analysis.insurer.assumptions.volatility_adjustment
    other = terms.model_copy(update={"simulated": not terms.simulated})
    changed = _changed(analysis, volatility_adjustment=other)
    insurer = replace(analysis.insurer, assumptions=changed.overlay.assumptions)
    return replace(changed, insurer=insurer).engine


def _under(analysis: Analysis, preset: str) -> Analysis:
    sheet, curves, settings = analysis.inputs
    own = [each for each in settings if each.key != ("preset",)]
    own.append(Setting(("preset",), preset, "preset"))
    return prepare(sheet, curves=curves, settings=own, rules=analysis.rules.name)

"""From the 2016 rules to those of 2027, one change at a time.

The input's values are taken to be on the rules in force at its date. Its provisions are restated
for the other curve, and its risk margin in proportion to ours. Nothing is set aside for tax.
"""

from dataclasses import replace

from solvency.analyses.completion import completed
from solvency.analyses.preparation import Analysis
from solvency.inputs.sheet import BalanceSheet
from solvency.inputs.totals import total_of
from solvency.inputs.types import RISK_MARGIN
from solvency.law.rulebook import CURRENT, REVISED, Rulebook, in_force
from solvency.liabilities.liability import Liability
from solvency.market.market import Market
from solvency.resolution.insurer import resolve
from solvency.standard_formula.calculator import Calculator
from solvency.standard_formula.results import BridgeStep, Formula
from solvency.standard_formula.revaluation import Revaluation
from solvency.standard_formula.risk_margin import risk_margin
from solvency.valuation.insurer import Insurer

_CAUSES = {
    "Extrapolation of the curve": "extrapolation",
    "Risk margin": "risk_margin",
    "Interest rate shocks": "interest",
    "Correlation of rates and spreads": "correlation",
}


def bridge(
    analysis: Analysis, own: tuple[Formula, float], books: dict[str, Rulebook]
) -> tuple[BridgeStep, ...]:
    """`own` is the analysis's own result and its risk margin."""
    calculator, sheet, curves = analysis.calculator, analysis.sheet, analysis.curves
    revaluation, assumptions = calculator.revaluation, analysis.overlay.assumptions
    anchor = in_force(curves.company.date)
    other = CURRENT if anchor == REVISED else REVISED
    markets = {name: curves.market(sheet.positions, rules)[0] for name, rules in books.items()}
    if calculator.rules.name != anchor:
        given, sheet, _ = completed(sheet, curves, assumptions, books[anchor])
        revaluation = Revaluation(given)
    restated = _restated(sheet, revaluation.insurer, markets[other])
    moved = Revaluation(resolve(restated, curves, assumptions, books[other]).insurer)
    bases = {anchor: revaluation, other: moved}

    steps = {f"{CURRENT} rules": books[CURRENT]}
    rules = books[CURRENT]
    for cause, topic in _CAUSES.items():
        steps[cause] = rules = rules.adopting(books[REVISED], [topic])
    steps["Other changes"] = books[REVISED]
    figures: list[tuple[Calculator, Formula, float]] = []
    for cause, rules in steps.items():
        # A step is worked out again only as far as its topic can reach.
        topic = _CAUSES.get(cause, "")
        revaluation = bases[REVISED if rules.revised else CURRENT]
        each = Calculator(revaluation.insurer, rules, revaluation)
        if not figures and calculator.rules.name == anchor == CURRENT:
            figures.append((calculator, *own))
            continue
        formula = figures[-1][1] if topic == "risk_margin" else each.result()
        is_market = topic in ("interest", "correlation")
        figures.append((each, formula, figures[-1][2] if is_market else risk_margin(each).computed))
    ours, theirs = (
        figures[0 if anchor == CURRENT else -1][2],
        total_of(sheet.positions, RISK_MARGIN),
    )
    found = []
    for cause, (each, formula, margin) in zip(steps, figures, strict=True):
        gain = theirs * (1 - margin / ours) if ours else 0.0
        funds = each.funds.given(formula.scr, formula.minimum.mcr, gain)
        found.append(BridgeStep(cause, funds.for_scr.total, formula.scr))
    return tuple(found)


def _restated(sheet: BalanceSheet, insurer: Insurer, market: Market) -> BalanceSheet:
    """Provisions and recoverables on another market's curves. Market values stay."""
    rows = []
    for row, position in zip(sheet.positions, insurer.positions, strict=False):
        gain = sum(
            abs(held.weight)
            * (held.instrument.value(market) - held.instrument.value(insurer.market))
            for held in position.holdings
            if isinstance(held.instrument, Liability)
        )
        rows.append(row._replace(value=row.value + gain, is_blank=False))
    return replace(sheet, positions=tuple(rows))

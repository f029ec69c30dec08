"""From the 2016 rules to those of 2027, one change at a time.

The input's values are taken to be on the rules in force at its date. Its provisions are restated
for the other curve, and its risk margin in proportion to ours. Nothing is set aside for tax.
"""

from dataclasses import replace

import numpy as np

from solvency.arrays import sums
from solvency.inputs.sheet import BalanceSheet
from solvency.inputs.types import BEST_ESTIMATE, RECOVERABLE, RISK_MARGIN
from solvency.law.rulebook import CURRENT, REVISED, Rulebook, in_force
from solvency.problems import Notes
from solvency.standard_formula.calculator import Calculator
from solvency.standard_formula.completion import completed
from solvency.standard_formula.market import Revaluation
from solvency.standard_formula.results import BridgeStep, Formula
from solvency.standard_formula.risk_margin import risk_margin
from solvency.valuation.market import Market
from solvency.valuation.portfolio import Portfolio, prepare

_CAUSES = {
    "Extrapolation of the curve": "extrapolation",
    "Risk margin": "risk_margin",
    "Interest rate shocks": "interest",
    "Correlation of rates and spreads": "correlation",
}


def bridge(
    calculator: Calculator, own: tuple[Formula, float], books: dict[str, Rulebook]
) -> tuple[BridgeStep, ...]:
    """`own` is the calculator's result and its risk margin."""
    notes, given = Notes(), calculator.portfolio
    anchor = in_force(given.market.company.date)
    markets = {name: given.market.under(rules, notes) for name, rules in books.items()}
    revaluation = calculator.revaluation
    if calculator.rules.name != anchor:
        given = completed(given.sheet, markets[anchor], given.assumptions, books[anchor], notes)
        revaluation = Revaluation(given)
    other = CURRENT if anchor == REVISED else REVISED
    restated = prepare(_restated(given, markets[other]), markets[other], given.assumptions, notes)
    bases = {anchor: (given, revaluation), other: (restated, Revaluation(restated))}

    steps = {f"{CURRENT} rules": books[CURRENT]}
    rules = books[CURRENT]
    for cause, topic in _CAUSES.items():
        steps[cause] = rules = rules.adopting(books[REVISED], [topic])
    steps["Other changes"] = books[REVISED]
    figures: list[tuple[Calculator, Formula, float]] = []
    for cause, rules in steps.items():
        # A step is worked out again only as far as its topic can reach.
        topic = _CAUSES.get(cause, "")
        portfolio, revaluation = bases[REVISED if rules.revised else CURRENT]
        each = Calculator(portfolio, rules, notes, revaluation)
        if not figures and calculator.rules.name == anchor == CURRENT:
            figures.append((calculator, *own))
            continue
        formula = figures[-1][1] if topic == "risk_margin" else each.result()
        is_market = topic in ("interest", "correlation")
        figures.append((each, formula, figures[-1][2] if is_market else risk_margin(each).computed))
    ours, theirs = figures[0 if anchor == CURRENT else -1][2], given.sheet.total(RISK_MARGIN.name)
    found = []
    for cause, (each, formula, margin) in zip(steps, figures, strict=True):
        gain = theirs * (1 - margin / ours) if ours else 0.0
        funds = each.funds.given(formula.scr, formula.minimum.mcr, gain)
        found.append(BridgeStep(cause, funds.for_scr.total, formula.scr))
    return tuple(found)


def _restated(portfolio: Portfolio, market: Market) -> BalanceSheet:
    """Provisions and recoverables on another market's curves. Market values stay."""
    positions = list(portfolio.sheet.positions)
    for key, (holdings, payments) in portfolio.ledgers.items():
        change = market.curve(key).log_discount(payments.years)
        change -= portfolio.market.curve(key).log_discount(payments.years)
        gains = sums(payments.positions, payments.present_values * np.expm1(change), len(holdings))
        for held, gain in zip(holdings, gains.tolist(), strict=True):
            if held.terms.type in (BEST_ESTIMATE, RECOVERABLE):
                row = positions[held.owner]
                positions[held.owner] = row._replace(value=row.value + abs(held.weight) * gain)
    return replace(portfolio.sheet, positions=tuple(positions))

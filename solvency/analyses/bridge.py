"""From the 2016 rules to those of 2027, one named change at a time.

Each step is the insurer as given, restated for the rules adopted so far. Both ends are therefore
what a run under that rulebook gives.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from solvency.analyses.preparation import Analysis
from solvency.analyses.restatement import AsGiven
from solvency.law.causes import Cause, cause_of, causes
from solvency.law.rulebook import CURRENT, REVISED, Rulebook
from solvency.notices import Notices, texts
from solvency.standard_formula.calculator import Calculator
from solvency.standard_formula.results import BridgeStep, Formula, Margin
from solvency.standard_formula.risk_margin import risk_margin

_OF_CURVES = {cause_of("extrapolation"), cause_of("volatility_adjustment")}
_MARGIN, _MINIMUM = cause_of("risk_margin"), cause_of("mcr")
# The reference undertaking of the risk margin bears none of these risks.
_OF_MARKET = (
    *("interest", "equity", "property", "spread", "concentration", "currency"),
    "correlation.market",
)
_BESIDE_UNDERWRITING = (*_OF_MARKET, "risk_margin", "default")
# Programs find these steps in every result, even where they move nothing.
_ALWAYS_SHOWN = {
    cause_of(key)
    for key in (
        "extrapolation",
        "risk_margin",
        "interest",
        "correlation.market_down.interest.spread",
    )
}


class _Stage(NamedTuple):
    calculator: Calculator  # its insurer may hold the risk margin of an earlier stage
    formula: Formula  # likewise
    margin: Margin | None  # None where the input holds none to restate
    notices: Notices = ()  # of its curves


class Bridge(NamedTuple):
    steps: tuple[BridgeStep, ...]
    approximations: tuple[str, ...]


def bridge(analysis: Analysis, formula: Formula, margin: Margin) -> Bridge:
    """`formula` and `margin` are the analysis's own."""
    given, books = analysis.as_given, analysis.books
    own = _Stage(analysis.calculator, formula, margin)
    stage, end = (
        own if book is analysis.rules else _on_curves(given, book)
        for book in (books[CURRENT], books[REVISED])
    )
    read = {figure.key for book in books.values() for figure in book.used}
    steps, last = [_step(f"{CURRENT} rules", given, stage)], _step("", given, end)
    every, rules = causes(books[CURRENT], books[REVISED]), books[CURRENT]
    # A cause can move something only if one of the two ends reads a figure of it.
    bearing = [each for each in every if _can_bear(each, read, end)]
    for cause in every:
        rules = rules.adopting(books[REVISED], cause.keys, cause.methods)
        step = steps[-1]._replace(cause=cause.name)
        if cause in bearing and not _is_same(step, last):
            stage = end if cause is bearing[-1] else _next(given, stage, cause, rules)
            step = _step(cause.name, given, stage)
        if cause.name in _ALWAYS_SHOWN or not _is_same(step, steps[-1]):
            steps.append(step)
    steps[-1] = last._replace(cause=steps[-1].cause)
    doubts = texts((each for each in end.notices if each not in analysis.notices), "warning")
    return Bridge(tuple(steps), (*_approximations(given, end), *doubts))


def _can_bear(cause: Cause, read: set[str], end: _Stage) -> bool:
    if cause.name == cause_of("volatility_adjustment"):
        return end.calculator.insurer.market.has_volatility_adjustment
    return cause.name != _MINIMUM and not read.isdisjoint(cause.keys)


def _on_curves(given: AsGiven, rules: Rulebook) -> _Stage:
    if rules is given.rules:
        return _Stage(given.calculator, given.calculator.result(), given.margin)
    insurer, notices = given.on_curves(rules)
    calculator = Calculator(insurer, rules)
    margin = risk_margin(calculator) if given.holds_margin else None
    return _Stage(calculator, calculator.result(), margin, notices)


def _next(given: AsGiven, stage: _Stage, cause: Cause, rules: Rulebook) -> _Stage:
    """Worked out again only as far as the cause can reach."""
    if cause.name in _OF_CURVES:
        return _on_curves(given, rules)
    before = stage.calculator
    if all(key.startswith(_BESIDE_UNDERWRITING) for key in cause.keys):
        calculator = before.with_same_underwriting(rules)
    else:
        calculator = Calculator(before.insurer, rules, before.revaluation)
    formula = stage.formula if cause.name == _MARGIN else calculator.result()
    if not given.holds_margin or all(key.startswith(_OF_MARKET) for key in cause.keys):
        return _Stage(calculator, formula, stage.margin)
    return _Stage(calculator, formula, risk_margin(calculator))


def _step(cause: str, given: AsGiven, stage: _Stage) -> BridgeStep:
    """No charge depends on the risk margin, so a change in it only moves own funds."""
    insurer, formula, gain = stage.calculator.insurer, stage.formula, 0.0
    if stage.margin and given.holds_margin:
        held = given.with_margin(insurer, stage.margin).totals.risk_margin
        gain = insurer.totals.risk_margin - held
    funds = stage.calculator.funds.given(formula.scr, formula.minimum.mcr, gain)
    return BridgeStep(cause, funds.for_scr.total, formula.scr)


def _is_same(first: BridgeStep, second: BridgeStep) -> bool:
    return all(
        math.isclose(a, b, rel_tol=1e-12) for a, b in zip(first[1:], second[1:], strict=True)
    )


def _approximations(given: AsGiven, end: _Stage) -> Iterator[str]:
    insurer = end.calculator.insurer
    market = insurer.market
    yield (
        f"The input's values are taken to follow the {given.rules.name} rules. Provisions and "
        "recoverables are revalued with the same payments, so options and guarantees in them do "
        "not respond. Market values stay, and nothing is set aside for tax on a gain."
    )
    if any(
        held.stand_in for each in insurer.positions if each.liabilities for held in each.holdings
    ):
        yield "Some provisions or recoverables rest on typical terms, which are listed as assumed."
    if any(curve.extrapolation for curve in market.curves.values()):
        yield (
            "The other rules' curves are built from the same liquid rates and ultimate forward "
            "rate. EIOPA's first smoothing points and weights are not yet final."
        )
    else:
        yield "The curve is not extrapolated, so the new extrapolation has no effect on it."
    if given.holds_margin and given.margin.computed:
        yield "Each risk margin moves in proportion to the one calculated here for its business."
    elif given.holds_margin:
        yield "No insurance risk is given for the risk margin to follow, so it stays as it is."
    elif given.margin.computed:
        yield "The input shows no risk margin, so the gain from a lower one is not counted."
    if insurer.own_model:
        yield (
            "The other rules' market shocks are read from the curve through the shocked values, "
            "extrapolated where they are larger. Life shocks cost the same amounts."
        )
    yield from market.adjustment_terms
    if any(charge.amount for charge in insurer.charges):
        yield "Entered charges stay as they are."

"""All the legal figures of one balance sheet, and the doubts that go with them."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

from solvency.analyses.bridge import bridge
from solvency.analyses.preparation import Analysis
from solvency.inputs.charges import BASIC_MODULES, MODULES
from solvency.inputs.types import RISK_MARGIN
from solvency.law.rulebook import CURRENT, REVISED, SET_BY_USER, WEAK_EVIDENCE
from solvency.notices import Method, Notice, assumption, checked, warning
from solvency.problems import counted, joined
from solvency.resolution.dates import spelt
from solvency.standard_formula.adjustments import review_adjustments
from solvency.standard_formula.calculator import Calculator
from solvency.standard_formula.cover import Cover
from solvency.standard_formula.natural import NaturalPerils, beside_the_business
from solvency.standard_formula.omissions import omissions
from solvency.standard_formula.results import AdjustmentImpact, Filing, Formula, Standing
from solvency.standard_formula.risk_margin import risk_margin
from solvency.standard_formula.symmetric_adjustment import LIMIT, at_limits
from solvency.valuation.insurer import Insurer
from solvency.valuation.provisions import without_volatility_adjustment


def filing(analysis: Analysis) -> Filing:
    """Raises InputError for an entered adjustment that cannot be."""
    calculator = analysis.calculator
    formula = calculator.result()
    is_as_given = calculator is analysis.as_given.calculator
    margin = analysis.as_given.margin if is_as_given else risk_margin(calculator)
    figures = calculator.rules.used
    steps, approximations = bridge(analysis, formula, margin)
    insurer = calculator.insurer
    cover = Cover(insurer, calculator.business)
    found = Filing(
        formula=formula,
        margin=margin,
        bridge=steps,
        bridge_approximations=approximations,
        figures=figures,
        bridge_figures={name: book.used for name, book in analysis.books.items()},
        scr_range=_range(calculator, formula),
        adjustment_impact=_adjustment_impact(calculator, formula),
        perils=NaturalPerils(insurer, calculator.rules, cover).trace(formula.charges),
    )
    notices = chain(
        formula.notices,
        margin.notices,
        _of_charges(calculator, found),
        beside_the_business(insurer),
        review_adjustments(calculator, formula),
        omissions(calculator, formula),
        _of_symmetric_adjustment(analysis, formula),
        _of_rules(calculator, found),
    )
    return replace(found, notices=checked(analysis.insurer.source, notices))


def _range(calculator: Calculator, formula: Formula) -> tuple[float, float] | None:
    ratios = calculator.insurer.uncertainty
    if ratios is None or calculator.entered.keys() >= set(BASIC_MODULES):
        return None
    return ratios.low * formula.scr, ratios.high * formula.scr


def _adjustment_impact(calculator: Calculator, formula: Formula) -> AdjustmentImpact | None:
    """The risk margin stays, since it is calculated without the adjustment anyway."""
    if not calculator.insurer.market.has_volatility_adjustment:
        return None
    bare = without_volatility_adjustment(calculator.insurer)
    amounts = _standing(calculator.insurer, formula)
    without = _standing(bare, Calculator(bare, calculator.rules).result())
    changes = Standing(*(new - old for new, old in zip(without, amounts, strict=True)))
    return AdjustmentImpact(amounts, changes)


def _standing(insurer: Insurer, formula: Formula) -> Standing:
    funds = formula.own_funds
    return Standing(
        technical_provisions=insurer.totals.best_estimate + insurer.totals.risk_margin,
        basic_own_funds=funds.basic.total,
        eligible_own_funds=funds.for_scr.total,
        scr=formula.scr,
        eligible_for_mcr=funds.for_mcr.total,
        mcr=formula.minimum.mcr,
    )


def _of_symmetric_adjustment(analysis: Analysis, formula: Formula) -> Iterator[Notice]:
    insurer, rules = analysis.insurer, analysis.rules
    equity = formula.charges.get("market.equity")
    if equity is None or equity.source == "entered" or not any(h.driver for h in insurer.holdings):
        return
    if (stated := insurer.market.symmetric_adjustment) is not None:
        old, new = (analysis.books[name][LIMIT] for name in (CURRENT, REVISED))
        if analysis.as_given.rules.name == CURRENT and abs(stated) == old < new:
            yield assumption(
                f"The symmetric adjustment of {stated:.0%} is at its limit, and is kept under the "
                f"{REVISED} rules, which allow {new:.0%}. If the limit has cut it, enter the "
                "figure before the cut."
            )
        return
    ends = [analysis.calculator.with_same_underwriting(at).result().scr for at in at_limits(rules)]
    low, high = min(formula.scr, *ends), max(formula.scr, *ends)
    if not math.isclose(low, high):
        yield warning(
            f"The symmetric adjustment of the equity shocks for {spelt(insurer.company.date)} is "
            f"not known, so it is taken as 0. Within its legal limits of ±{rules[LIMIT]:.0%}, the "
            f"SCR lies between {low:,.0f} and {high:,.0f}. Enter EIOPA's figure on the "
            "Company sheet."
        )


def _of_charges(calculator: Calculator, found: Filing) -> Iterator[Notice]:
    charges, insurer = found.formula.charges, calculator.insurer
    for risk, _, place in insurer.charges:
        if risk not in charges:
            whole = next(key for key in calculator.entered if risk.startswith(f"{key}."))
            yield warning(f"{place}: {risk} is not used, since {whole} is entered as a whole.")
    if found.scr_range:
        low, high = found.scr_range
        yield warning(
            "The standard formula SCR is an estimate from published totals, not the insurer's "
            f"own figure. For four insurers in five, that lies between {low:,.0f} and {high:,.0f}."
        )
    elif estimated := [key for key in MODULES if key in charges and charges[key].is_estimate]:
        yield warning(
            f"With no data for them, these standard formula charges are estimated from volumes: "
            f"{joined(estimated)}. Give their data, or enter them on the Charges sheet."
        )
    if found.margin.computed and not any(row.type is RISK_MARGIN for row in insurer.positions):
        yield assumption(
            "There is no risk margin row, so the provisions are taken to include it. By cost of "
            f"capital it is {found.margin.computed:,.0f}; add a row with a blank value to use it.",
            Method.BOTH,
        )


def _of_rules(calculator: Calculator, found: Filing) -> Iterator[Notice]:
    name = calculator.rules.name
    if weak := [figure for figure in found.figures if figure.evidence in WEAK_EVIDENCE]:
        yield assumption(
            f"The {name} rulebook has only one source, or none, for "
            f"{counted(len(weak), 'figure')} used here. The report names them."
        )
    read = chain(found.figures, *found.bridge_figures.values())
    if changed := list(dict.fromkeys(f.key for f in read if f.evidence == SET_BY_USER)):
        yield warning(f"Your own figures replace the law's for {joined(changed)}.")

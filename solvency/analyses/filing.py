"""All the legal figures of one balance sheet, and the doubts that go with them."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

from solvency.analyses.bridge import bridge
from solvency.analyses.preparation import Analysis
from solvency.inputs.charges import BASIC_MODULES, MODULES
from solvency.inputs.types import RISK_MARGIN
from solvency.law.rulebook import SET_BY_USER, WEAK_EVIDENCE, in_force
from solvency.notices import Method, Notice, assumption, checked, warning
from solvency.problems import counted, joined
from solvency.standard_formula.adjustments import review_adjustments
from solvency.standard_formula.calculator import Calculator
from solvency.standard_formula.omissions import omissions
from solvency.standard_formula.results import Filing, Formula
from solvency.standard_formula.risk_margin import risk_margin


def filing(analysis: Analysis) -> Filing:
    """Raises InputError for an entered adjustment that cannot be."""
    calculator = analysis.calculator
    formula, margin = calculator.result(), risk_margin(calculator)
    figures = calculator.rules.used
    fresh = {name: book.unread() for name, book in analysis.books.items()}
    steps = bridge(analysis, (formula, margin.computed), fresh)
    read = {name: book.used for name, book in fresh.items()}
    found = Filing(formula, margin, steps, figures, read, _range(calculator, formula))
    notices = chain(
        formula.notices,
        margin.notices,
        _of_charges(calculator, found),
        review_adjustments(calculator, formula),
        omissions(calculator, formula),
        _of_rules(calculator, found),
    )
    return replace(found, notices=checked(analysis.insurer.source, notices))


def _range(calculator: Calculator, formula: Formula) -> tuple[float, float] | None:
    ratios = calculator.insurer.uncertainty
    if ratios is None or calculator.entered.keys() >= set(BASIC_MODULES):
        return None
    return ratios.low * formula.scr, ratios.high * formula.scr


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
    name, usual = calculator.rules.name, in_force(calculator.insurer.company.date)
    if name != usual:
        ratio = found.bridge[-1 if name > usual else 0].ratio
        effect = "" if ratio is None else f", which gives an SCR ratio of {ratio:.0%}"
        yield assumption(
            f"Provisions and risk margins that have a value keep it under the {name} rules. The "
            f"bridge restates them from the {usual} rules{effect}."
        )
    if weak := [figure for figure in found.figures if figure.evidence in WEAK_EVIDENCE]:
        yield assumption(
            f"The {name} rulebook has only one source, or none, for "
            f"{counted(len(weak), 'figure')} used here. The report names them."
        )
    read = chain(found.figures, *found.bridge_figures.values())
    if changed := list(dict.fromkeys(f.key for f in read if f.evidence == SET_BY_USER)):
        yield warning(f"Your own figures replace the law's for {joined(changed)}.")

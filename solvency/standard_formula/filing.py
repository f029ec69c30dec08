"""All the legal figures of one balance sheet, and the doubts that go with them."""

from dataclasses import dataclass
from itertools import chain
from typing import Any

from solvency.inputs.charges import BASIC_MODULES, MODULES
from solvency.inputs.types import RISK_MARGIN
from solvency.law.rulebook import SET_BY_USER, WEAK_EVIDENCE, Figure, Rulebook, in_force
from solvency.problems import Notes, counted, joined
from solvency.standard_formula.adjustments import review_adjustments
from solvency.standard_formula.bridge import bridge
from solvency.standard_formula.calculator import Calculator
from solvency.standard_formula.omissions import note_omissions
from solvency.standard_formula.results import BridgeStep, Formula, Margin
from solvency.standard_formula.risk_margin import risk_margin


@dataclass(frozen=True, eq=False)
class Filing:
    formula: Formula
    margin: Margin
    bridge: tuple[BridgeStep, ...]  # from the 2016 rules to those of 2027
    figures: tuple[Figure, ...]  # those of the rulebook that the formula and the margin read
    bridge_figures: dict[str, tuple[Figure, ...]]  # those that the bridge read, by rulebook
    scr_range: tuple[float, float] | None  # 80%, where the SCR is estimated from public totals

    def to_dict(self) -> dict[str, Any]:
        steps = [{**step._asdict(), "scr_ratio": step.ratio} for step in self.bridge]
        return {
            **self.formula.to_dict(),
            "scr_range": list(self.scr_range) if self.scr_range else None,
            "risk_margin": self.margin.computed,
            "bridge": steps,
        }


def filing(calculator: Calculator, books: dict[str, Rulebook]) -> Filing:
    formula, margin = calculator.result(), risk_margin(calculator)
    figures = calculator.rules.used
    fresh = {name: book.unread() for name, book in books.items()}
    steps = bridge(calculator, (formula, margin.computed), fresh)
    found = Filing(
        formula,
        margin,
        steps,
        figures,
        {name: book.used for name, book in fresh.items()},
        _range(calculator, formula),
    )
    _note_charges(calculator, found, calculator.notes)
    review_adjustments(calculator, formula)
    note_omissions(calculator, formula)
    _note_rules(calculator, found, calculator.notes)
    return found


def _range(calculator: Calculator, formula: Formula) -> tuple[float, float] | None:
    portfolio = calculator.portfolio
    if not portfolio.sheet.is_published or calculator.entered.keys() >= set(BASIC_MODULES):
        return None
    terms = portfolio.assumptions.stand_ins.template
    ratios = terms.range if portfolio.sheet.underwriting else terms.range_without_volumes
    return ratios.low * formula.scr, ratios.high * formula.scr


def _note_charges(calculator: Calculator, found: Filing, notes: Notes) -> None:
    charges, sheet = found.formula.charges, calculator.portfolio.sheet
    for risk, _, place in sheet.charges:
        if risk not in charges:
            whole = next(key for key in calculator.entered if risk.startswith(f"{key}."))
            notes.warn(f"{place}: {risk} is not used, since {whole} is entered as a whole.")
    if found.scr_range:
        low, high = found.scr_range
        notes.warn(
            "The standard formula SCR is an estimate from published totals, not the insurer's "
            f"own figure. For four insurers in five, that lies between {low:,.0f} and {high:,.0f}."
        )
    elif estimated := [key for key in MODULES if key in charges and charges[key].is_estimate]:
        notes.warn(
            f"With no data for them, these standard formula charges are estimated from volumes: "
            f"{joined(estimated)}. Give their data, or enter them on the Charges sheet."
        )
    if found.margin.computed and not any(row.type is RISK_MARGIN for row in sheet.positions):
        notes.assume(
            "There is no risk margin row, so the provisions are taken to include it. By cost of "
            f"capital it is {found.margin.computed:,.0f}; add a row with a blank value to use that."
        )


def _note_rules(calculator: Calculator, found: Filing, notes: Notes) -> None:
    name, usual = calculator.rules.name, in_force(calculator.portfolio.market.company.date)
    if name != usual:
        ratio = found.bridge[-1 if name > usual else 0].ratio
        effect = "" if ratio is None else f", which gives an SCR ratio of {ratio:.0%}"
        notes.assume(
            f"Provisions and risk margins that have a value keep it under the {name} rules. The "
            f"bridge restates them from the {usual} rules{effect}."
        )
    if weak := [figure for figure in found.figures if figure.evidence in WEAK_EVIDENCE]:
        notes.assume(
            f"The {name} rulebook has only one source, or none, for "
            f"{counted(len(weak), 'figure')} used here. The report names them."
        )
    read = chain(found.figures, *found.bridge_figures.values())
    if changed := list(dict.fromkeys(f.key for f in read if f.evidence == SET_BY_USER)):
        notes.warn(f"Your own figures replace the law's for {joined(changed)}.")

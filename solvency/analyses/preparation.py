"""Checks an input against its assumptions and rules, and fills in what it leaves out."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property

from solvency.assumptions.overlay import Overlay, default_tree, key_of, lay_over
from solvency.history.calibration.record import Record, carried, is_record
from solvency.inputs.sheet import BalanceSheet, Setting, Totals
from solvency.law.rulebook import RULEBOOKS, SETTINGS_TABLE, Rulebook, in_force, rulebooks
from solvency.notices import refusals, texts
from solvency.problems import Notes, suggestion
from solvency.scenarios.correlations import Correlations
from solvency.scenarios.model import ScenarioModel
from solvency.simulation.engine import Engine
from solvency.standard_formula.calculator import Calculator
from solvency.standard_formula.completion import completed
from solvency.valuation.mapping import map_to_year_end
from solvency.valuation.market import CurveChoice, Market, Reporting
from solvency.valuation.portfolio import Portfolio

_LARGEST_INSURER = 3e12  # euros of assets: over twice the largest in the world


@dataclass(frozen=True)
class Prepared:
    """An input that has passed its checks, with all that was assumed so far."""

    portfolio: Portfolio
    overlay: Overlay
    books: dict[str, Rulebook]
    rules: Rulebook
    notes: Notes
    calibration: Record | None = None  # the record that a fitted assumptions file carries

    def __reduce__(self) -> tuple[object, tuple[object, ...]]:
        # What is cached holds closures, and is quick to make again.
        return Prepared, tuple(getattr(self, field.name) for field in fields(self))

    @property
    def sheet(self) -> BalanceSheet:
        """With its blank values filled in."""
        return self.portfolio.sheet

    @property
    def company(self) -> Reporting:
        return self.portfolio.market.company

    @cached_property
    def totals(self) -> Totals:
        return Totals.of(self.sheet.positions)

    @cached_property
    def engine(self) -> Engine:
        """Raises InputError where the assumptions do not fit these positions."""
        book = map_to_year_end(self.portfolio, self.notes)
        model = ScenarioModel(book.exposures, self.overlay, self.notes)
        _review_assumptions(self.overlay, model, self.notes)
        self.notes.raise_problems(self.sheet.source)
        return Engine(self.portfolio, book, model)

    @cached_property
    def calculator(self) -> Calculator:
        return Calculator(self.portfolio, self.rules, self.notes)


def make_ready(
    sheet: BalanceSheet,
    *,
    curves: CurveChoice = None,
    settings: Sequence[Setting] = (),
    rules: str | None = None,
) -> Prepared:
    """Raises InputError with every problem that shows."""
    notes = Notes(list(sheet.assumed), list(sheet.warnings))
    layers = (sheet.settings, settings)
    own = [[s for s in layer if not (_is_law(s) or is_record(s))] for layer in layers]
    overlay = lay_over(own, notes)
    calibration, of_record = carried([s for layer in layers for s in layer], overlay.assumptions)
    notes.warnings += texts(of_record, "warning")
    notes.problems += refusals(of_record)
    books = rulebooks([s for layer in layers for s in layer if _is_law(s)], notes)
    Correlations(overlay).check(notes)
    market = Market(sheet, curves, notes)
    if rules not in (None, *RULEBOOKS):
        notes.refuse("--rules", f'"{rules}" is not a rulebook. Use {" or ".join(RULEBOOKS)}.')
    notes.raise_problems(sheet.source)  # the positions can only be judged on sound assumptions
    book = books[rules or in_force(market.company.date)]
    portfolio = completed(sheet, market.under(book, notes), overlay.assumptions, book, notes)
    ready = Prepared(portfolio, overlay, books, book, notes, calibration)
    _review_totals(ready)
    return ready


def _is_law(setting: Setting) -> bool:
    return key_of(setting.key[0]) == SETTINGS_TABLE


def _review_totals(ready: Prepared) -> None:
    company, totals = ready.company, ready.totals
    if totals.basic_own_funds < 0:
        message = "Basic own funds are negative: the insurer is insolvent today."
        ready.notes.warnings.insert(0, message)
    euro = ready.overlay.assumptions.formula.euro.get(company.currency)
    if euro and totals.assets * company.unit > _LARGEST_INSURER * euro:
        ready.notes.warn(
            f"The assets come to {company.currency} {totals.assets * company.unit / 1e9:,.0f} "
            "billion, more than any insurer holds. Check the unit and the currency."
        )


def _review_assumptions(overlay: Overlay, model: ScenarioModel, notes: Notes) -> None:
    """Say that defaults are in use, and find drivers that were defined in vain."""
    shipped = default_tree()["drivers"]
    used = {name for driver in model.drivers for name in driver.aliases}
    for name in overlay.assumptions.drivers:
        if name in shipped or name in used:
            continue
        remedy = suggestion(name, shipped)
        if remedy.startswith("Did you mean") and not any(known in name for known in shipped):
            notes.refuse(
                overlay.place("drivers", name), f'no position has the driver "{name}". {remedy}'
            )
        else:
            notes.warn(f'Driver "{name}" is defined, but no position names it as its driver.')
    if model.drivers:
        scope = "Apart from those that you set, the" if overlay.places else "The"
        notes.assume(
            f"{scope} sizes of the risks and their correlations are the shipped defaults, set near "
            "the standard formula's shocks and not fitted to this insurer."
        )

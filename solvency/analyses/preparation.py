"""Checks an input against its assumptions and rules, and fills in what it leaves out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property

from solvency.analyses.completion import completed
from solvency.analyses.restatement import AsGiven
from solvency.analyses.sizing.stakes import Sizing, sizing_of
from solvency.analyses.sizing.unused import unused_inputs
from solvency.assumptions.overlay import FORMULA_PRESET, Overlay, default_tree, key_of, lay_over
from solvency.history.calibration.record import Record, carried, is_record
from solvency.inputs.sheet import BalanceSheet, Setting
from solvency.law.rulebook import RULEBOOKS, SETTINGS_TABLE, Rulebook, in_force, rulebooks
from solvency.notices import Notice, Notices, assumption, checked, refusal, warning
from solvency.problems import suggestion
from solvency.resolution.curves import CurveChoice, CurveSource
from solvency.scenarios.correlations import Correlations
from solvency.scenarios.model import ScenarioModel
from solvency.simulation.engine import Engine
from solvency.standard_formula.calculator import Calculator
from solvency.valuation.insurer import Change, Insurer

_LARGEST_INSURER = 3e12  # euros of assets: over twice the largest in the world
_ON_BOOK_VALUES = assumption(
    "The amounts are taken to be book values, so the result is an estimate. Assets are not "
    "restated to market value, and the provisions stand for best estimate and risk margin "
    'together. If they are Solvency II values, head their column "Solvency II value", or set '
    "book values to no on the Company sheet."
)


@dataclass(frozen=True, eq=False)
class Analysis:
    """An insurer that has passed its checks, with the model and the rules to assess it by."""

    insurer: Insurer
    sheet: BalanceSheet  # with the blank values filled in, and any restated ones
    curves: CurveSource
    overlay: Overlay
    books: dict[str, Rulebook]
    rules: Rulebook
    notices: Notices  # of reading and resolving it
    as_given: AsGiven
    inputs: tuple[BalanceSheet, CurveChoice, Sequence[Setting]]  # that it was prepared from
    calibration: Record | None = None  # the record that a fitted assumptions file carries

    def __reduce__(self) -> tuple[object, tuple[object, ...]]:
        # What is cached holds closures, and is quick to make again.
        return Analysis, tuple(getattr(self, field.name) for field in fields(self))

    def after(self, *changes: Change) -> "Analysis":
        return replace(self, insurer=self.insurer.after(*changes))

    @cached_property
    def sizing(self) -> Sizing:
        return sizing_of(self.insurer, self.rules, self.overlay)

    @cached_property
    def engine(self) -> Engine:
        """Raises InputError where the assumptions do not fit these positions."""
        engine = Engine(self.insurer, self.overlay, self.sizing.stakes, self.sizing.claims)
        checked(self.insurer.source, engine.notices)
        return engine

    @property
    def model_notices(self) -> Notices:
        """Raises InputError, as the engine does."""
        review = _review_assumptions(self.overlay, self.engine.model)
        of_inputs = (*self.sizing.notices(), *unused_inputs(self.insurer, self.sheet))
        return checked(self.insurer.source, (*self.engine.notices, *of_inputs, *review))

    @cached_property
    def calculator(self) -> Calculator:
        if self.insurer is self.as_given.insurer and self.rules is self.as_given.rules:
            return self.as_given.calculator
        return Calculator(self.insurer, self.rules)


def prepare(
    sheet: BalanceSheet,
    *,
    curves: CurveChoice = None,
    settings: Sequence[Setting] = (),
    rules: str | None = None,
) -> Analysis:
    """Raises InputError with every problem that shows."""
    inputs = sheet, curves, settings
    overlay, books, calibration, of_settings = settled((sheet.settings, settings))
    read = [_ON_BOOK_VALUES] if sheet.company.book_values else []
    read += [*map(assumption, sheet.assumed), *map(warning, sheet.warnings)]
    read += [*of_settings, *Correlations(overlay).faults()]
    if overlay.is_set("policies") and sheet.policies is None:
        read.append(warning("The assumptions under policies are not used: no policy is given."))
    if rules not in (None, *RULEBOOKS):
        text = f'"{rules}" is not a rulebook. Use {" or ".join(RULEBOOKS)}.'
        read.append(refusal("--rules", text))
    checked(sheet.source, read)  # the positions can only be judged on sound assumptions
    source = CurveSource.of(sheet, curves)
    usual = books[in_force(source.company.date)]
    insurer, sheet, resolved = completed(sheet, source, overlay.assumptions, usual)
    as_given, book = AsGiven(insurer, sheet, source, usual), books[rules or usual.name]
    if book is not usual:
        insurer, sheet, restated = as_given.restated(book)
        resolved = (*restated[:1], *resolved, *restated[1:])
    insolvent = warning("Basic own funds are negative: the insurer is insolvent today.")
    first = (insolvent,) if insurer.totals.basic_own_funds < 0 else ()
    notices = (*first, *read, *resolved, *_review_size(insurer))
    return Analysis(
        insurer, sheet, source, overlay, books, book, notices, as_given, inputs, calibration
    )


def settled(
    layers: Sequence[Sequence[Setting]],
) -> tuple[Overlay, dict[str, Rulebook], Record | None, Notices]:
    """The assumptions and the rulebooks under these settings, of which the last layer wins."""
    given = [setting for layer in layers for setting in layer]
    own = [[s for s in layer if not (_is_law(s) or is_record(s))] for layer in layers]
    overlay, of_settings = lay_over(own)
    calibration, of_record = carried(given, overlay.assumptions)
    books, of_law = rulebooks([setting for setting in given if _is_law(setting)])
    return overlay, books, calibration, (*of_settings, *of_record, *of_law)


def _is_law(setting: Setting) -> bool:
    return key_of(setting.key[0]) == SETTINGS_TABLE


def _review_size(insurer: Insurer) -> Iterator[Notice]:
    company, totals = insurer.company, insurer.totals
    euro = insurer.assumptions.formula.euro.get(company.currency)
    if euro and totals.assets * company.unit > _LARGEST_INSURER * euro:
        yield warning(
            f"The assets come to {company.currency} {totals.assets * company.unit / 1e9:,.0f} "
            "billion, more than any insurer holds. Check the unit and the currency."
        )


def _review_assumptions(overlay: Overlay, model: ScenarioModel) -> Iterator[Notice]:
    """Say that defaults are in use, and find drivers that were defined in vain."""
    shipped = default_tree()["drivers"]
    used = {name for driver in model.drivers for name in driver.aliases}
    for name in overlay.assumptions.drivers:
        if name in shipped or name in used:
            continue
        remedy = suggestion(name, shipped)
        if remedy.startswith("Did you mean") and not any(known in name for known in shipped):
            yield refusal(
                overlay.place("drivers", name), f'no position has the driver "{name}". {remedy}'
            )
        else:
            yield warning(f'Driver "{name}" is defined, but no position names it as its driver.')
    fitted = default_tree(overlay.assumptions.preset)["drivers"]
    for driver, terms in model.indices.items():
        if fitted.get(driver.name, {}).get("jumps") == "joint" and terms.jumps != "joint":
            lacks = "jumps" if terms.own_volatility else "jumps, and named shares no own risk"
            yield assumption(
                f'Driver "{driver.name}" follows the law that you set, so it has none of the '
                f'shipped {lacks}. To keep them, set drivers.{driver.name}.jumps to "joint".'
            )
    key = ("insurance", "absorption", "limit")
    if overlay.is_set(*key) and not overlay.assumptions.insurance.absorption.bounded:
        yield warning(f"{'.'.join(key)} is not used, as insurance.absorption.bounded is false.")
    if model.drivers:
        scope = "Apart from those that you set, the" if overlay.places else "The"
        basis = "the market risks and their correlations are shipped defaults, fitted to history"
        if overlay.assumptions.preset == FORMULA_PRESET:
            basis = "the risks and their correlations are fitted to the standard formula's shocks"
        yield assumption(f"{scope} sizes of {basis}, and not to this insurer.")

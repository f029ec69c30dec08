"""Names what has an exposure but bears no charge, or less than it might."""

from collections.abc import Iterable

from solvency.inputs.lines import DISCRETIONARY, LINES
from solvency.inputs.ratings import Rating
from solvency.inputs.sheet import Totals
from solvency.inputs.types import BEST_ESTIMATE, FUND, RECOVERABLE, UNIT_LINKED_ASSETS
from solvency.problems import quoted
from solvency.standard_formula import classes
from solvency.standard_formula.calculator import Calculator
from solvency.standard_formula.results import Formula
from solvency.valuation.holdings import Holding

_MATERIAL = 0.01  # of the assets
_HEALTH, _ANNUITIES = LINES["health similar to life"], LINES["annuities"]


def note_omissions(calculator: Calculator, formula: Formula) -> None:
    ours = {key for key, charge in formula.charges.items() if charge.source != "entered"}
    _note_assets(calculator, ours)
    _note_business(calculator, formula, ours)
    if "market.interest" in calculator.entered and "market" in ours:
        calculator.notes.assume(
            "The interest rate charge entered is taken to be for a fall in rates, which "
            "correlates more. For a rise, enter it as market.interest.up and 0 for the fall."
        )
    if any(calculator.entered.values()):
        calculator.notes.assume("Entered charges stay as they are across the 2027 bridge.")


def _note_assets(calculator: Calculator, ours: set[str]) -> None:
    def assume(text: str, holdings: Iterable[Holding]) -> None:
        if items := [held.terms.item for held in holdings]:
            calculator.notes.assume(text.format(quoted(items)))

    sheet, assets = calculator.portfolio.sheet, classes.own_assets(calculator.portfolio)
    if "market" in ours and sheet.total("other asset") > (
        _MATERIAL * Totals.of(sheet.positions).assets
    ):
        assume(
            "Other assets are taken to bear no price or credit risk: {}. Those that do need "
            "another type, such as receivable or equity type 2.",
            (held for held in assets if held.terms.type.name == "other asset"),
        )
    if "market" in ours and not sheet.is_published:
        assume(
            "With no make-up, the standard formula charges as type 2 equity: {}.",
            (
                held
                for held in calculator.portfolio.indexed
                if held.weight > 0 and held.terms.type in (FUND, UNIT_LINKED_ASSETS)
            ),
        )
        assume(
            "With no term, a deposit has no interest rate risk and one year's spread charge: {}.",
            (held for held in calculator.portfolio.fixed if held.terms.type.name == "deposit"),
        )
    secured = [h for h in assets if h.terms.collateral and h.terms.type is not classes.MORTGAGE]
    assume(
        "Collateral counts at the value given, with no cut for its own market risk: {}.",
        (held for held in secured if _collateral_counts(held, calculator)),
    )
    assume(
        "The standard formula gives no credit for the collateral of {}.",
        (held for held in secured if not _collateral_counts(held, calculator)),
    )


def _collateral_counts(held: Holding, calculator: Calculator) -> bool:
    kind = held.terms.type
    if kind is RECOVERABLE or kind.is_option or classes.is_in_default(held.terms, calculator.rules):
        return True
    return kind.name != "deposit" and classes.debt_class(held) == ("bond", Rating.UNRATED)


def _note_business(calculator: Calculator, formula: Formula, ours: set[str]) -> None:
    portfolio, business, notes = calculator.portfolio, calculator.business, calculator.notes
    positions = portfolio.sheet.positions
    if items := [p.item for p in positions if p.type is BEST_ESTIMATE and p.value and not p.line]:
        notes.warn(
            f"With no line of business, {quoted(items)} adds nothing to the underwriting modules, "
            "the linear MCR or the risk margin, unless the Underwriting sheet has its volumes."
        )
    if portfolio.sheet.is_published:  # an estimate as a whole, and flagged so
        return
    unvalued = [
        line.name
        for line, each in business.items()
        if line.is_life and line is not DISCRETIONARY and not portfolio.lines[line].provisions
        if ("health.slt" if line is _HEALTH else "life") in ours
        if each.premium or each.provisions or each.given("capital_at_risk")
    ]
    if unvalued:
        notes.warn(
            f"The balance sheet has no best estimate for {quoted(unvalued)}, so no mortality, "
            "longevity or disability risk is charged there. Add one, or enter those charges."
        )
    is_ceded = any(each.retained < 1 for line, each in business.items() if not line.is_life)
    if is_ceded and "default.type_1" in ours and not portfolio.sheet.total(RECOVERABLE.name):
        notes.assume(
            "Premium is ceded, but with no reinsurance recoverable no reinsurer's default is "
            "charged."
        )
    entered = any(key.startswith("non_life") for key in calculator.entered)
    if entered and "default.type_1" in ours and portfolio.sheet.total(RECOVERABLE.name):
        notes.assume(
            "Entered non-life charges are net, so what reinsurers would pay towards them is not in "
            "the default charge. With large catastrophe cover, enter default.type_1 too."
        )
    nil = {key for key in ours if not formula.charges[key].amount}
    if _HEALTH in business and "health.catastrophe" in nil:
        notes.assume(
            "With no accident or pandemic exposures on the Catastrophe sheet, health business "
            "similar to life bears no catastrophe charge."
        )
    from_claims = _ANNUITIES in business and not all(line.is_life for line in business)
    if (from_claims and "life.revision" in nil) or (
        _HEALTH in business and "health.slt.revision" in nil
    ):
        notes.assume("With no cash flows under revision, no annuity is taken to be revisable.")

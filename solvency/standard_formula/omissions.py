"""Names what has an exposure but bears no charge, or less than it might."""

from collections.abc import Iterable, Iterator

from solvency.inputs.lines import DISCRETIONARY, LINES
from solvency.inputs.reinsurance import TreatyKind
from solvency.inputs.totals import total_of
from solvency.inputs.types import BEST_ESTIMATE, OTHER_ASSET, RECOVERABLE, Category
from solvency.instruments.cash import Cash
from solvency.law.rulebook import Rulebook
from solvency.liabilities.reinsurance import NO_COVER
from solvency.notices import Notice, assumption, warning
from solvency.problems import quoted
from solvency.standard_formula import classes
from solvency.standard_formula.calculator import Calculator
from solvency.standard_formula.credit_scope import UNRATED_BOND, CreditScope, is_reinsurance
from solvency.standard_formula.not_given import not_given
from solvency.standard_formula.results import Formula
from solvency.valuation.positions import Holding

_MATERIAL = 0.01  # of the assets
_HEALTH = LINES["health similar to life"]


def omissions(calculator: Calculator, formula: Formula) -> Iterator[Notice]:
    ours = {key for key, charge in formula.charges.items() if charge.source != "entered"}
    yield from _of_assets(calculator, ours)
    yield from _of_business(calculator, ours)
    yield from not_given(calculator.insurer, calculator.business, formula.charges)
    if "market.interest" in calculator.entered and "market" in ours:
        yield assumption(
            "The interest rate charge entered is taken to be for a fall in rates, which "
            "correlates more. For a rise, enter it as market.interest.up and 0 for the fall."
        )
    if any(calculator.entered.values()):
        yield assumption("Entered charges stay as they are across the 2027 bridge.")


def _of_assets(calculator: Calculator, ours: set[str]) -> Iterator[Notice]:
    def assumed(text: str, holdings: Iterable[Holding]) -> Iterator[Notice]:
        if items := [held.item for held in holdings]:
            yield assumption(text.format(quoted(items)))

    insurer, rules = calculator.insurer, calculator.rules
    assets, holdings = insurer.own_assets.values(), insurer.holdings
    is_material = total_of(insurer.positions, OTHER_ASSET) > _MATERIAL * insurer.totals.size
    if "market" in ours and is_material:
        yield from assumed(
            "Other assets are taken to bear no price or credit risk: {}. Those that do need "
            "another type, such as receivable or equity type 2.",
            (held for held in assets if held.type is OTHER_ASSET),
        )
    if "market" in ours and not insurer.uncertainty:
        yield from assumed(
            "With no make-up, the standard formula charges as type 2 equity: {}.",
            (
                h
                for h in holdings
                if h.weight > 0 and h.type.category is Category.FUND and not h.legal_class
            ),
        )
        deposits = (held for held in holdings if held.type.category is Category.DEPOSIT)
        yield from assumed(
            "With no term, a deposit has no interest rate risk and one year's spread charge: {}.",
            (held for held in deposits if isinstance(held.instrument, Cash)),
        )
    scope = CreditScope(insurer, rules)
    secured = [h for h in assets if h.collateral and h.type.category is not Category.MORTGAGE]
    yield from assumed(
        "Collateral counts at the value given, with no cut for its own market risk: {}.",
        (held for held in secured if _collateral_counts(held, scope, rules)),
    )
    yield from assumed(
        "The standard formula gives no credit for the collateral of {}.",
        (held for held in secured if not _collateral_counts(held, scope, rules)),
    )


def _collateral_counts(held: Holding, scope: CreditScope, rules: Rulebook) -> bool:
    category = held.type.category
    if held.type.is_derivative or is_reinsurance(held) or classes.is_in_default(held, rules):
        return True
    return category is not Category.DEPOSIT and scope.debt(held) == UNRATED_BOND


def _of_business(calculator: Calculator, ours: set[str]) -> Iterator[Notice]:
    insurer, business = calculator.insurer, calculator.business
    positions, recoverables = insurer.positions, total_of(insurer.positions, RECOVERABLE)
    if items := [p.item for p in positions if p.type is BEST_ESTIMATE and p.value and not p.line]:
        yield warning(
            f"With no line of business, {quoted(items)} adds nothing to the underwriting modules, "
            "the linear MCR or the risk margin, unless the Underwriting sheet has its volumes."
        )
    if insurer.uncertainty:  # an estimate as a whole, and flagged so
        return
    unvalued = [
        line.name
        for line, each in business.items()
        if line.is_life and line is not DISCRETIONARY and not each.volumes.provisions
        if ("health.slt" if line is _HEALTH else "life") in ours
        if each.premium or each.provisions or each.given("capital_at_risk")
    ]
    if unvalued:
        yield warning(
            f"The balance sheet has no best estimate for {quoted(unvalued)}, so no mortality, "
            "longevity or disability risk is charged there. Add one, or enter those charges."
        )
    is_ceded = any(
        each.treaty is not NO_COVER for line, each in business.items() if not line.is_life
    )
    if guessed := [
        line.name
        for line, each in business.items()
        if not line.is_life and each.treaty is not NO_COVER and not each.given("last_premium")
    ]:
        yield assumption(
            f"With no last premium for {quoted(guessed)}, all the gap between the gross premium "
            "and next year's net one is taken to be ceded. That lowers catastrophe charges."
        )
    has_reinsurer = any(held.type is RECOVERABLE for held in insurer.holdings)
    if (is_ceded or insurer.event_cover) and "default.type_1" in ours and not has_reinsurer:
        yield warning(
            "Reinsurance lowers the charges, but with no reinsurance recoverable no reinsurer's "
            "default is charged. Add a row with the reinsurer's name and rating, even if it owes 0."
        )
    unused = ["Large claims"] * bool(insurer.large_claims) + ["Event losses"] * bool(
        insurer.event_tables
    )
    if unused:
        yield assumption(f"The standard formula has no use for {quoted(unused)}.")
    if any(treaty.kind is TreatyKind.STOP_LOSS for treaty in insurer.programme):
        yield assumption(
            "In the standard formula a stop loss nets catastrophes, on top of the expected claims "
            "(insurance.loss_ratio). It does not lower the deviation of premium risk."
        )
    entered = any(key.startswith("non_life") for key in calculator.entered)
    if entered and "default.type_1" in ours and recoverables:
        yield assumption(
            "Entered non-life charges are net, so what reinsurers would pay towards them is not in "
            "the default charge. With large catastrophe cover, enter default.type_1 too."
        )

"""Operational risk (Art. 204), and the loss absorbency of deferred taxes (Art. 207)."""

import math

from solvency.inputs.lines import UNIT_LINKED, Line
from solvency.inputs.sheet import BalanceSheet
from solvency.law.rulebook import Rulebook
from solvency.problems import Notes
from solvency.standard_formula.business import Business
from solvency.standard_formula.results import NOTHING, Input, Working
from solvency.valuation.portfolio import Portfolio
from solvency.valuation.template_risks import recoverable_tax

_EARNED = ("gross_premium", "last_premium", "written_premium", "premium")


def operational_charge(
    bscr: float, business: dict[Line, Business], portfolio: Portfolio, rules: Rulebook, notes: Notes
) -> Working:
    if not business:
        return NOTHING
    on_premiums = on_provisions = 0.0
    inputs = []
    for name, label in (("life", "Life"), ("non_life", "Non-life")):
        lines = [
            each
            for line, each in business.items()
            if line is not UNIT_LINKED and line.is_life == (name == "life")
        ]
        earned = prior = 0.0
        for each in lines:
            premium = each.given(*_EARNED)
            premium = each.premium if premium is None else premium
            if premium and each.given("gross_premium") is None:
                notes.assume("Where no gross premium is given, operational risk uses the net one.")
            before = each.given("prior_gross_premium")
            earned, prior = earned + premium, prior + (premium if before is None else before)
        provisions = max(math.fsum(each.gross_provisions for each in lines), 0.0)
        if lines:
            growth = max(earned - rules["operational.growth_threshold"] * prior, 0.0)
            on_premiums += rules[f"operational.{name}_premium"] * (earned + growth)
            on_provisions += rules[f"operational.{name}_provisions"] * provisions
            inputs += [Input(f"{label} premium", earned), Input(f"{label} provisions", provisions)]
    cap = rules["operational.cap"] * bscr
    inputs += [Input("On premiums", on_premiums), Input("On provisions", on_provisions)]
    amount = min(cap, max(on_premiums, on_provisions))
    inputs.append(Input("Cap", cap))
    if units := business.get(UNIT_LINKED):
        expenses, share = units.given("expenses"), rules["operational.unit_linked_expenses"]
        if expenses is None:
            factor = portfolio.assumptions.insurance.operational.unit_linked_provisions
            expenses = share and factor * max(units.gross_provisions, 0.0) / share
            notes.assume(f"Last year's unit-linked expenses are taken to be {expenses:,.0f}.")
        amount += share * max(expenses, 0.0)
        inputs.append(Input("Unit-linked expenses", expenses))
    return Working(amount, tuple(inputs))


def tax_relief(loss: float, portfolio: Portfolio, notes: Notes) -> Working:
    """The negative adjustment: tax on the loss, as far as deferred tax or profits can bear it."""
    sheet, terms = portfolio.sheet, portfolio.assumptions.formula
    owed, rate = max(net_deferred_tax(sheet), 0.0), sheet.company.tax_rate
    recoverable = terms.recoverable_tax or recoverable_tax(sheet, portfolio.assumptions)
    if loss <= 0 or not (owed or rate or recoverable):
        return NOTHING
    if rate is None:
        rate = terms.tax_rate
        notes.assume(f"The tax rate is {100 * rate:.4g}%. Set it on the Company sheet.")
    beyond = max(rate * loss - owed, 0.0)
    if beyond and recoverable != terms.recoverable_tax:
        notes.assume(
            f"Future profits support {recoverable:.0%} of the tax relief beyond the net deferred "
            "tax liability (stand_ins.template.recoverable_tax)."
        )
    elif beyond and not recoverable:
        notes.assume(
            "Deferred taxes absorb losses only up to the net deferred tax liability. Where future "
            "profits support more, set formula.recoverable_tax."
        )
    inputs = (
        Input("Loss", loss),
        Input("Tax rate", rate, "rate"),
        Input("Net deferred tax liability", owed),
        Input("Share of the rest that profits support", recoverable, "rate"),
    )
    return Working(0.0 - (rate * loss - (1 - recoverable) * beyond), inputs)


def after_tax(loss: float, portfolio: Portfolio, notes: Notes) -> float:
    return loss + tax_relief(loss, portfolio, notes).amount


def net_deferred_tax(sheet: BalanceSheet) -> float:
    """Liabilities less assets."""
    return sheet.total("deferred tax liability") - sheet.total("deferred tax asset")

"""Operational risk (Art. 204), and the loss absorbency of deferred taxes (Art. 207)."""

import math
from collections.abc import Callable

from solvency.inputs.lines import UNIT_LINKED, Line
from solvency.law.rulebook import Rulebook
from solvency.liabilities.operational import ACTIVITIES, Activity, activity_of, operational_losses
from solvency.notices import assumption
from solvency.standard_formula.business import Business
from solvency.standard_formula.results import NOT_GIVEN, NOTHING, Input, Working
from solvency.valuation.insurer import Insurer

_EARNED = ("gross_premium", "last_premium", "written_premium", "premium")


def operational_charge(
    bscr: float, business: dict[Line, Business], insurer: Insurer, rules: Rulebook
) -> Working:
    if not business:
        return NOT_GIVEN
    return operational_loss(
        business,
        insurer,
        rules,
        lambda k: rules[f"operational.{k}"],
        rules["operational.cap"] * bscr,
    )


def operational_loss(
    business: dict[Line, Business],
    insurer: Insurer,
    rules: Rulebook,
    factor: Callable[[str], float],
    cap: float = math.inf,
) -> Working:
    """With the factors on premiums and provisions as `operational_losses` takes them."""
    activities, inputs, texts = [], [], []
    for name, label in ACTIVITIES.items():
        lines = [each for line, each in business.items() if activity_of(line) == name]
        earned = prior = 0.0
        for each in lines:
            premium = each.given(*_EARNED)
            premium = each.premium if premium is None else premium
            if premium and each.given("gross_premium") is None:
                texts.append("Where no gross premium is given, operational risk uses the net one.")
            before = each.given("prior_gross_premium")
            earned, prior = earned + premium, prior + (premium if before is None else before)
        provisions = max(math.fsum(each.volumes.gross for each in lines), 0.0)
        if lines:
            growth = max(earned - rules["operational.growth_threshold"] * prior, 0.0)
            activities.append(Activity(name, earned + growth, provisions))
            inputs += [Input(f"{label} premium", earned), Input(f"{label} provisions", provisions)]
    on_premiums, on_provisions = operational_losses(activities, factor)
    inputs += [Input("On premiums", on_premiums), Input("On provisions", on_provisions)]
    amount = min(cap, max(on_premiums, on_provisions))
    inputs.append(Input("Cap", cap))
    if units := business.get(UNIT_LINKED):
        expenses, share = units.given("expenses"), rules["operational.unit_linked_expenses"]
        if expenses is None:
            usual = insurer.assumptions.insurance.operational.unit_linked_provisions
            expenses = share and usual * max(units.volumes.gross, 0.0) / share
            texts.append(f"Last year's unit-linked expenses are taken to be {expenses:,.0f}.")
        amount += share * max(expenses, 0.0)
        inputs.append(Input("Unit-linked expenses", expenses))
    return Working(amount, tuple(inputs)).noting(*map(assumption, texts))


def tax_relief(loss: float, insurer: Insurer) -> Working:
    """The negative adjustment: tax on the loss, as far as deferred tax or profits can bear it."""
    owed, (rate, recoverable, basis) = max(insurer.net_deferred_tax, 0.0), insurer.tax
    if loss <= 0 or not (owed or rate or recoverable):
        return NOTHING
    notices = []
    if rate is None:
        rate = insurer.assumptions.formula.tax_rate
        notices.append(
            assumption(f"The tax rate is {100 * rate:.4g}%. Set it on the Company sheet.")
        )
    if beyond := max(rate * loss - owed, 0.0):
        notices += basis
    inputs = (
        Input("Loss", loss),
        Input("Tax rate", rate, "rate"),
        Input("Net deferred tax liability", owed),
        Input("Share of the rest that profits support", recoverable, "rate"),
    )
    return Working(0.0 - (rate * loss - (1 - recoverable) * beyond), inputs).noting(*notices)

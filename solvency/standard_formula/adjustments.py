"""Holds entered adjustments to the bounds of Art. 206 and 207."""

from collections.abc import Iterator

from solvency.notices import Notice, refusal, warning
from solvency.standard_formula.calculator import PROVISIONS, TAXES, Calculator
from solvency.standard_formula.results import Formula

_ROUNDING = 1.001
_HIGHEST_TAX_RATE = 0.36  # where none is stated: above any in the EEA


def review_adjustments(calculator: Calculator, formula: Formula) -> Iterator[Notice]:
    """Refuses one that is larger than the loss that it absorbs."""
    insurer = calculator.insurer
    places = {risk: place for risk, _, place in insurer.charges}
    charges = {key: charge.amount for key, charge in formula.charges.items()}
    loss = formula.bscr + charges.get("operational", 0.0) + charges.get(PROVISIONS, 0.0)
    rate = _HIGHEST_TAX_RATE if insurer.tax.rate is None else insurer.tax.rate
    bounds = {
        PROVISIONS: (formula.bscr, formula.discretionary_benefits, "the discretionary benefits"),
        TAXES: (max(loss, 0.0), rate * loss, f"tax at {100 * rate:.3g}% on the loss"),
    }
    for key, (absorbed, most, name) in bounds.items():
        amount = -calculator.entered.get(key, 0.0)
        if amount > _ROUNDING * absorbed:
            yield refusal(
                places[key],
                f"{key} is {amount:,.6g}, but the loss that it absorbs is only {absorbed:,.6g}. "
                "Check its unit.",
            )
        elif amount > _ROUNDING * max(most, 0.0):
            yield warning(
                f"The entered {key} of {amount:,.0f} is used, but exceeds {name}, {most:,.0f} "
                "here, which is the most that the law allows."
            )

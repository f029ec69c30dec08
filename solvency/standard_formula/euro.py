"""The amounts that the law states in euros, in a balance sheet's currency and unit."""

from solvency.notices import Notices, assumption, warning
from solvency.valuation.insurer import Insurer


def from_euros(euros: float, insurer: Insurer) -> tuple[float, Notices]:
    currency, key = insurer.company.currency, f"formula.euro.{insurer.company.currency}"
    rate = insurer.assumptions.formula.euro.get(currency)
    if rate is None:
        text = (
            f"The law's amounts in euros, such as the MCR's absolute floor, are left out, as no "
            f"rate for {currency} is known. Set the assumption {key}."
        )
        return 0.0, (warning(text),)
    text = f"For the law's amounts, a euro is {rate:g} {currency} ({key})."
    return euros * rate / insurer.company.unit, () if currency == "EUR" else (assumption(text),)

"""The named causes into which the differences between the two rulebooks fall."""

from typing import NamedTuple

from solvency.law.rulebook import Rulebook

# In the bridge's order, each with the start of its keys. A key belongs to the longest start that
# fits it. Every topic has a cause, because the user can make any figure differ.
_CAUSES = {
    "extrapolation": "Extrapolation of the curve",
    "volatility_adjustment": "Volatility adjustment",
    "risk_margin": "Risk margin",
    "interest": "Interest rate shocks",
    "correlation.market_down.interest.spread": "Correlation of rates and spreads",
    "equity.symmetric_adjustment_limit": "Wider limits of the symmetric adjustment",
    "equity": "Equity shocks",
    "property": "Property shock",
    "spread.sts_": "Spread risk of securitisations",
    "spread.non_sts_": "Spread risk of securitisations",
    "spread": "Spread risk of bonds and loans",
    "concentration": "Concentration risk",
    "currency.peg": "Pegged currencies",
    "currency": "Currency shock",
    "default.mortgage": "Least loss on mortgages",
    "default.type_2.defaulted": "Defaulted and forborne loans",
    "default.encumbered": "Collateral of encumbered reinsurers",
    "default": "Counterparty default risk",
    "premium_reserve.cover_is_needed": "Factor for non-proportional cover",
    "premium_reserve.non_proportional_property.diversifies": "Regions of property reinsurance",
    "premium_reserve": "Premium and reserve risk",
    "catastrophe.motor": "Motor catastrophe amounts",
    "catastrophe.natural": "Natural catastrophe factors and zones",
    "catastrophe": "Catastrophe risk",
    "lapse": "Lapse risk",
    "expense": "Expense risk",
    "life": "Mortality and longevity risk",
    "intangible": "Intangible assets",
    "operational": "Operational risk",
    "correlation": "Correlations set by the user",
    "own_funds": "Limits on own funds",
    "mcr": "Factors of the MCR",
}
# A topic's change of method goes with the topic's own cause, but for this one (Art. 6).
_METHODS = {"spread": "spread.sts_"}


class Cause(NamedTuple):
    name: str
    keys: tuple[str, ...]  # of the figures that differ
    methods: tuple[str, ...]  # the topics whose methods change with it


def causes(before: Rulebook, after: Rulebook) -> list[Cause]:
    """Adopted one after another, they turn the one rulebook into the other."""
    found: dict[str, tuple[list[str], list[str]]] = {name: ([], []) for name in _CAUSES.values()}
    for key in before.differences(after):
        found[cause_of(key)][0].append(key)
    for topic in sorted(before.revised ^ after.revised):
        found[cause_of(_METHODS.get(topic, topic))][1].append(topic)
    return [Cause(name, tuple(keys), tuple(methods)) for name, (keys, methods) in found.items()]


def cause_of(key: str) -> str:
    return _CAUSES[max(filter(key.startswith, _CAUSES), key=len)]

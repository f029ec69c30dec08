"""The `Natural catastrophe` sheet, as given. All amounts are gross."""

from typing import NamedTuple

# The lines that bear the sums insured: property, motor and marine.
BEARERS = ("fire and property", "other motor", "marine aviation transport")


class SumsInsured(NamedTuple):
    """Of the contracts that cover one peril in one zone."""

    peril: str  # one of claims.PERILS
    country: str  # an ISO code; outside Annex XIII it may be a region, as the user calls it
    zone: str = ""  # its label in the law's matrix, with no leading nought; empty if not known
    property: float = 0.0
    motor: float = 0.0
    marine: float = 0.0  # onshore property
    premium: float = 0.0  # of the next 12 months, outside Annex XIII
    annex_regions: tuple[int, ...] = ()  # those of Annex III that it can lie in
    place: str = ""  # of its first row

"""Risk-free curves of one date, by currency."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass

from solvency.market.curves.curve import Curve

# EIOPA heads each column with a country. A country that uses another's currency is left out
# (the euro area, Liechtenstein): its column can carry a volatility adjustment of its own.
_CURRENCIES = {
    "EUR": "EUR",
    "AU": "AUD",
    "BG": "BGN",
    "BR": "BRL",
    "CA": "CAD",
    "CH": "CHF",
    "CL": "CLP",
    "CN": "CNY",
    "CO": "COP",
    "CZ": "CZK",
    "DK": "DKK",
    "GB": "GBP",
    "HK": "HKD",
    "HR": "HRK",
    "HU": "HUF",
    "IN": "INR",
    "IS": "ISK",
    "JP": "JPY",
    "KR": "KRW",
    "MX": "MXN",
    "MY": "MYR",
    "NO": "NOK",
    "NZ": "NZD",
    "PL": "PLN",
    "RO": "RON",
    "RU": "RUB",
    "SE": "SEK",
    "SG": "SGD",
    "TH": "THB",
    "TR": "TRY",
    "TW": "TWD",
    "UK": "GBP",
    "US": "USD",
    "ZA": "ZAR",
}
_JOINED_THE_EURO = {"HR": datetime.date(2023, 1, 1), "BG": datetime.date(2026, 1, 1)}


@dataclass(frozen=True)
class CurveSet:
    """Curves by ISO currency code: `basic`, and `adjusted` with the volatility adjustment.

    `source` is a phrase for reports, such as "EIOPA's curves of 31 December 2025". A currency
    with no volatility adjustment may be missing from `adjusted`.
    """

    source: str
    date: datetime.date | None
    basic: Mapping[str, Curve]
    adjusted: Mapping[str, Curve]


def currency_of_code(prefix: str, date: datetime.date | None = None) -> str | None:
    """The currency whose curve is in EIOPA's column with this prefix ("EUR", "CZ", "UK").

    None for an unknown prefix, and for a country that has no currency of its own on `date`.
    Without a date, a country that has since joined the euro counts as a member.
    """
    joined = _JOINED_THE_EURO.get(prefix)
    if joined is not None and (date is None or date >= joined):
        return None
    return _CURRENCIES.get(prefix)

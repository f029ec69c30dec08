"""Which countries are in the EEA on a date, and what their currencies are.

`national_currencies.csv` has the legal tender of June 2026 by Unicode's CLDR 49.
"""

import csv
import datetime
from functools import cache
from importlib.resources import files

UNION = "EU"  # its own institutions
MIXED = "mixed"  # the country of a government bond in euros that names none
EEA = frozenset(
    "AT BE BG CY CZ DE DK EE ES FI FR GR HR HU IE IS IT LI LT LU LV MT NL NO PL PT RO SE SI SK "
    f"{UNION}".split()
)
_LEFT_EEA = {"GB": datetime.date(2021, 1, 1)}
_BEFORE_THE_EURO = {
    "HR": (datetime.date(2023, 1, 1), "HRK"),
    "BG": (datetime.date(2026, 1, 1), "BGN"),
}
_MONETARY_UNIONS = ("XAF", "XCD", "XOF")


def is_country(code: str) -> bool:
    return code == UNION or code in _currencies()


def in_eea(country: str | None, date: datetime.date) -> bool:
    return country in EEA or date < _LEFT_EEA.get(country or "", date)


def currency_of(country: str | None, date: datetime.date) -> str | None:
    until, earlier = _BEFORE_THE_EURO.get(country or "", (date, None))
    return earlier if date < until else _currencies().get(country or "")


def is_domestic(currency: str | None, country: str | None, date: datetime.date) -> bool:
    """Whether it is the state's own. One that it only borrows, as Ecuador does, is not."""
    if currency is None:
        return False
    if in_eea(country, date) or currency in _MONETARY_UNIONS:
        return currency == currency_of(country, date)
    return currency[:2] == country  # a national currency's ISO code begins with its country's


@cache
def eea_currencies(date: datetime.date) -> frozenset[str | None]:
    """Without the franc, in which a state's bond is far likelier Swiss than Liechtenstein's."""
    members = (country for country in (*EEA, *_LEFT_EEA) if in_eea(country, date))
    return frozenset(currency_of(country, date) for country in members) - {"CHF"}


@cache
def _currencies() -> dict[str, str]:
    text = (files(__package__) / "national_currencies.csv").read_text(encoding="utf-8")
    return {row["country"]: row["currency"] for row in csv.DictReader(text.splitlines())}

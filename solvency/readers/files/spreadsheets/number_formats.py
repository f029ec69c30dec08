"""What a cell's number format shows beside the number."""

import re
from functools import lru_cache

from solvency.readers.cells.numbers import CURRENCY

_BRACKETED = re.compile(r"\[\$([^\]-]+)(?:-(\w+))?[^\]]*\]")  # as in [$€-407]
_NOT_SHOWN = re.compile(r'\[[^\]]*\]|[_*].|["\\]')
_CODES = {
    "€": "EUR",
    "£": "GBP",
    "¥": "JPY",
    "￥": "JPY",
    "US$": "USD",
    "Kč": "CZK",
    "zł": "PLN",
    "Ft": "HUF",
    "lei": "RON",
    "лв": "BGN",
    "Fr": "CHF",
    "SFr": "CHF",
    "fr": "CHF",
}
# Signs that several currencies share, by the format's Windows locale.
_BY_LOCALE = {
    ("$", "1009"): "CAD",
    ("$", "C0C"): "CAD",
    ("$", "C09"): "AUD",
    ("$", "1409"): "NZD",
    ("¥", "804"): "CNY",
    ("kr", "406"): "DKK",
    ("kr", "40F"): "ISK",
    ("kr", "414"): "NOK",
    ("kr", "41D"): "SEK",
}


@lru_cache(maxsize=1024)
def currency_shown(code: str) -> str:
    """The currency's ISO code, or its sign if that leaves it open, or else nothing."""
    positive = code.partition(";")[0]
    if bracketed := _BRACKETED.search(positive):
        sign, locale = bracketed[1].strip(". "), (bracketed[2] or "").upper().lstrip("0")
        return _BY_LOCALE.get((sign, locale)) or _CODES.get(sign, sign)
    shown = _NOT_SHOWN.sub("", positive)
    found = CURRENCY.search(shown) or re.search("|".join(map(re.escape, _CODES)), shown)
    return _CODES.get(found[0], found[0].rstrip(".")) if found else ""

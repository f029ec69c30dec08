"""What the three forms of list call their columns, each brought to one set of names."""

import re
from enum import Enum
from functools import lru_cache
from typing import NamedTuple

from solvency.readers.cells import titles
from solvency.readers.cells.labels import meaning
from solvency.readers.cells.ratings import AGENCIES
from solvency.readers.files.grid import Cell, name_key, text_of


class Form(Enum):
    S0602 = "S.06.02"
    TRIPARTITE = "Tripartite Template"
    EXPORT = "holdings export"


class ListHeading(NamedTuple):
    name: str
    form: Form  # the one that it is a sign of
    rank: int = 0  # of several columns with one name, the lowest is read


_CODES = {
    "C0040": "id",
    "C0090": "unit-linked",
    "C0140": "nominal",
    "C0145": "long-term",
    "C0170": "value",
    "C0190": "item",
    "C0200": "issuer",
    "C0210": "issuer code",
    "C0240": "group",
    "C0250": "group code",
    "C0270": "country",
    "C0280": "currency",
    "C0290": "cic",
    "C0294": "listed authority",
    "C0300": "infrastructure",
    "C0310": "participation",
    "C0320": "rating",
    "C0340": "step",
    "C0360": "duration",
    "C0390": "maturity",
}
_FIELDS = {
    1: "fund id",
    3: "fund name",
    4: "base currency",
    5: "net asset value",
    6: "date",
    12: "cic",
    13: "listing zone",
    14: "id",
    16: "contract",
    17: "item",
    18: "contracts",
    19: "nominal",
    20: "contract size",
    21: "currency",
    22: "local value",
    24: "value",
    26: "weight",
    27: "local exposure",
    28: "exposure",
    29: "other exposure",
    30: "exposure weight",
    32: "rate type",
    33: "coupon",
    38: "frequency",
    39: "maturity",
    46: "issuer",
    47: "issuer code",
    49: "group",
    50: "group code",
    52: "country",
    53: "issuer zone",
    55: "covered",
    56: "securitisation",
    57: "guaranteed",
    59: "step",
    63: "start",
    65: "rolled",
    67: "underlying cic",
    71: "other currency",
    72: "underlying price",
    90: "duration",
    92: "spread duration",
    112: "rating",
    131: "category",
    132: "eligible infrastructure",
    138: "eligible collateral",
    139: "collateral",
    147: "infrastructure",
}
_LETTERED_FIELDS = {"17b": "side", "58b": "tranche"}
_S0602_LABELS = {
    "id": "asset ID code and type of code; asset ID code",
    "value": "total Solvency II amount; total SII amount",
}
OWN_COLUMNS = (
    "driver",
    "strike",
    "underlying price",
    "volatility",
    "class",
    "collateral",
    "solvency ratio",
)
# The better of two spellings comes first.
_SPELLINGS = {
    "item": "item; item title; name; security name; instrument name; asset name; holding name; "
    "security description; description; security; instrument; holding; position; Bezeichnung; "
    "Wertpapierbezeichnung",
    "id": "ISIN; ISIN code; security ID; asset ID; identifier; CUSIP; SEDOL; WKN; ticker",
    "type": "type; asset type; security type; instrument type; asset class; asset category; "
    "Anlageklasse; Gattung",
    "cic": "CIC; CIC code",
    "sector": "sector; industry",
    "dirty value": "dirty value; dirty market value; market value including accrued; "
    "market value incl accrued; market value incl accrued interest; Solvency II value",
    "value": "value; base market value; market value base; market value base currency; "
    "market value in base currency; market value; total market value; fair value; MV; "
    "valuation; amount; Marktwert; Kurswert; Zeitwert",
    "clean value": "clean value; clean market value; market value excl accrued",
    "local value": "local market value; market value local; market value local currency; "
    "market value in local currency; local value",
    "accrued": "base accrued interest; accrued interest base; accrued interest; accrued income; "
    "accrued",
    "nominal": "nominal; nominal value; nominal amount; par value; par amount; par; face value; "
    "face amount; current face",
    "quantity": "quantity; shares; units; shares/par; quantity/nominal; nominal/quantity",
    "price": "clean price; price; market price; local price",
    "weight": "weight; % of net assets; % of portfolio; portfolio weight",
    "currency": "market currency; local currency; security currency; currency; ccy; "
    "currency code; ccy code; Währung",
    "base currency": "base currency; portfolio currency; reporting currency; fund currency",
    "exchange rate": "FX rate; exchange rate",
    "coupon": "coupon; coupon rate; interest rate; cpn; Kupon",
    "rate type": "coupon type; rate type",
    "frequency": "frequency; coupon frequency",
    "maturity": "maturity; maturity date; final maturity; redemption date; expiry; expiry date; "
    "mat date; Fälligkeit",
    "duration": "modified duration; mod duration; duration; effective duration",
    "spread duration": "spread duration; credit duration",
    "next fixing": "next fixing; next fixing date; next reset; next reset date; reset date",
    "rating": "rating; credit rating; external rating; ratings; composite rating; "
    "Bloomberg composite",
    "step": "credit quality step; CQS",
    **AGENCIES,
    "issuer": "issuer; issuer name; counterparty",
    "group": "issuer group; ultimate parent",
    "issuer code": "issuer code and type of code; issuer code; issuer LEI; LEI",
    "group code": "issuer group code and type of code; issuer group code; issuer group LEI; "
    "group LEI; ultimate parent LEI; parent LEI",
    "listed authority": "regional governments and local authorities (RGLA); RGLA",
    "country": "issuer country; country; country of risk; location; domicile",
    "unit-linked": "asset held in unit linked and index linked contracts; unit-linked",
    "participation": "holdings in related undertakings, including participations; participation",
    "long-term": "long-term equity investment",
    "infrastructure": "infrastructure investment",
    "date": "valuation date; reporting date; as of date; as of; position date; period",
    "entity": "entity",
    **{name: name for name in OWN_COLUMNS},
}
_BY_KEY = {
    name_key(spelling): ListHeading(name, form, rank)
    for form, names in ((Form.EXPORT, _SPELLINGS), (Form.S0602, _S0602_LABELS))
    for name, spellings in names.items()
    for rank, spelling in enumerate(spellings.split(";"), 1 if form is Form.EXPORT else -5)
}
_CODE = re.compile(r"(?<![A-Za-z\d])C0[0-3]\d\d(?!\d)", re.IGNORECASE)
_FIELD = re.compile(r"(\d{1,4})([a-z]?)[_ ][a-z]", re.IGNORECASE)
_ASIDE = re.compile(r" ?[(\[](?:in )?(?:%|years|[A-Z]{3}|[€$£])[)\]]$| (?:in )?%$")
_LONGEST = 120


def heading_of(cell: Cell) -> ListHeading | None:
    """A column of S.06.02 or the Tripartite Template that no figure needs has an empty name."""
    return _heading(text_of(cell)) if isinstance(cell, str) and len(cell) <= _LONGEST else None


@lru_cache(maxsize=4096)
def _heading(text: str) -> ListHeading | None:
    if code := _CODE.search(text):
        return ListHeading(_CODES.get(code[0].upper(), ""), Form.S0602, -9)
    if field := _FIELD.match(text):
        name = _LETTERED_FIELDS.get(field[1] + field[2]) if field[2] else _FIELDS.get(int(field[1]))
        return ListHeading(name or "", Form.TRIPARTITE, -9)
    plain = _BY_KEY.get(name_key(_ASIDE.sub("", text)))
    return plain or _BY_KEY.get(name_key(titles.split_heading(text)[0]))


def money_in(*texts: str, reporting: str | None = None) -> tuple[float | None, str | None]:
    """The unit and the currency that the first of these headings or titles name.

    A dollar sign is the reporting currency's if that is a dollar.
    """
    labels = (titles.in_title(text) or titles.split_heading(text)[1] for text in texts)
    said = [meaning(label, reporting) for label in labels]
    unit = next((unit for unit, _ in said if unit), None)
    return unit, next((currency for _, currency in said if currency), None)

"""The type of a listed asset, from its CIC code or from a custodian's words for it."""

import re
from typing import NamedTuple

from solvency.inputs.legal import EQUIPMENT, FOREIGN_CURRENCY
from solvency.inputs.s0201 import template_rows
from solvency.inputs.types import OTHER_ASSET, TYPES, Category, PositionType, Pricing
from solvency.readers.cells.vocabulary import Names, parse_type
from solvency.readers.files.grid import Cell, shown, text_of

UNLISTED = ("XL", "XT")


class AssetKind(NamedTuple):
    type: PositionType
    note: str = ""  # what this takes for granted
    listing: str = ""  # the first two letters of the CIC code
    is_opaque: bool = False  # a derivative of a kind that is not revalued
    mark: str = ""  # a class that it has, or one of the four below
    is_doubtful: bool = False  # whether its note is a warning


REGIONAL, LOCAL, SUPRANATIONAL, STRUCTURED = "regional", "local", "supranational", "structured"
OPAQUE = AssetKind(OTHER_ASSET, is_opaque=True)
_FUTURE = AssetKind(TYPES["equity future"], is_opaque=True)  # until its underlying is known


_AS_BONDS = "structured notes and convertibles are taken as plain corporate bonds."
_HIDDEN_RISKS = ("22", "51", "53", "55", "56", "57", "58")  # of prices, currencies or catastrophes
_MARKS = {"12": SUPRANATIONAL, "13": REGIONAL, "14": LOCAL, "18": FOREIGN_CURRENCY, "95": EQUIPMENT}
# By category, and by sub-category where that differs. The types are those of the rows of
# S.02.01.02 that EIOPA's validation rules give each code.
_CIC = {
    "1": ("government bond", ""),
    "2": ("corporate bond", ""),
    "22": ("corporate bond", _AS_BONDS),
    "27": ("covered bond", ""),
    "3": ("equity", ""),
    "4": ("fund", ""),
    "5": ("corporate bond", _AS_BONDS),
    "6": ("securitisation", ""),
    "7": ("deposit", ""),
    "71": ("cash", ""),
    "72": ("cash", ""),
    "75": ("deposits to cedants", ""),
    "8": ("loan", ""),
    "86": ("other asset", ""),
    "87": ("mortgage", ""),
    "88": ("mortgage", ""),
    "9": ("property", ""),
    "0": ("equity type 2", "other investments are taken as type 2 equity."),
    "A1": ("equity future", ""),
    "D1": ("interest rate swap", ""),
    "E2": ("currency forward", ""),
    "L": ("other asset", ""),  # a fund's liabilities, which the Tripartite Template signs
}
_CODE = re.compile(r"([A-Z]{2})?([0-9A-FL])(\d)(?:\s*[-–:].*)?")

BOND = AssetKind(TYPES["corporate bond"], "bonds of no stated kind are taken as corporate bonds.")
_WORDS = {
    "bond": (
        BOND,
        "fixed income; fixed interest; debt; debt security; note; floating rate note; FRN; Renten",
    ),
    "government": (
        AssetKind(TYPES["government bond"]),
        "govt; treasury; sovereign; treasury bill; treasury bond; treasury note; gilt",
    ),
    "supranational": (
        AssetKind(TYPES["government bond"], mark=SUPRANATIONAL),
        "supranational bond",
    ),
    "regional government": (
        AssetKind(TYPES["government bond"], mark=REGIONAL),
        "regional government bond; provincial; provincial bond; sub-sovereign",
    ),
    "local authority": (
        AssetKind(TYPES["government bond"], mark=LOCAL),
        "local authority bond; local government; municipal; municipal bond",
    ),
    "corporate": (AssetKind(TYPES["corporate bond"]), "corp; credit; commercial paper"),
    "convertible": (
        AssetKind(TYPES["corporate bond"], _AS_BONDS, is_doubtful=True),
        "convertible bond; structured note",
    ),
    "covered": (
        AssetKind(TYPES["covered bond"]),
        "Pfandbrief; mortgage covered; public sector covered",
    ),
    "securitised": (
        AssetKind(TYPES["securitisation"]),
        "securitized; ABS; MBS; CMBS; RMBS; CLO; asset backed; mortgage backed; MBS pass-through",
    ),
    "share": (
        AssetKind(TYPES["equity"]),
        "stock; common stock; ordinary share; preferred stock; REIT; ADR; Aktien",
    ),
    "ETF": (
        AssetKind(TYPES["fund"]),
        "mutual fund; UCITS; unit trust; hedge fund; money market fund",
    ),
    "money market": (
        AssetKind(TYPES["deposit"], "money market holdings are taken as deposits."),
        "certificate of deposit; time deposit",
    ),
    "cash equivalent": (
        AssetKind(TYPES["cash"]),
        "cash and equivalents; current account; cash collateral and margins; liquidity",
    ),
    "derivative": (
        OPAQUE,
        "future; forward; FX; swap; option; warrant; swaption; CDS; credit default swap; "
        "bond future; interest rate future; commodity future; FRA; currency swap; "
        "cross-currency swap; inflation swap; total return swap; equity swap; FX option; "
        "equity option; index option",
    ),
}
_SPELLINGS = Names(_WORDS, {name: spellings for name, (_, spellings) in _WORDS.items()})


def types_under(row: str) -> tuple[PositionType, ...]:
    """The types that S.02.01.02 shows in this row or in its parts."""
    own = [kind for kind in TYPES.values() if kind.row == row]
    return (*own, *(kind for part in template_rows()[row].children for kind in types_under(part)))


BONDS = types_under("R0130")


def parse_cic(cell: Cell) -> AssetKind:
    code = _CODE.fullmatch(text_of(cell).upper())
    if code is None:
        raise ValueError(
            f"{shown(cell)} is not a CIC code. Give two letters for the country of listing and "
            "two characters for the category, as in DE11 or XL31."
        )
    listing, category = code[1] or "", code[2]
    if category not in _CIC and category + code[3] not in _CIC:
        return _FUTURE if category + code[3] == "A9" else OPAQUE
    name, note = _CIC.get(category + code[3]) or _CIC[category]
    if TYPES[name].category is Category.LISTED_EQUITY and listing in UNLISTED:
        name = "equity type 2"
    own = category + code[3]
    mark = _MARKS.get(own, STRUCTURED if category == "5" else "")
    return AssetKind(TYPES[name], note, listing, mark=mark, is_doubtful=own in _HIDDEN_RISKS)


def parse_category(cell: Cell) -> AssetKind:
    """Field 131 of the Tripartite Template, which is a CIC code's third character."""
    code = re.match(r"(3X|3L?|[0-9A-FL])\b", text_of(cell).upper())
    if code is None:
        raise ValueError(f"{shown(cell)} is unknown. Use the template's list, such as 1, 2 or 3L.")
    if code[1][0] not in _CIC:
        return _FUTURE if code[1] == "A" else OPAQUE
    name, note = ("equity type 2", "") if code[1] == "3X" else _CIC[code[1][0]]
    return AssetKind(TYPES[name], note, mark=STRUCTURED if code[1] == "5" else "")


def parse_kind(cell: Cell) -> AssetKind:
    if word := _SPELLINGS.find(cell):
        return _WORDS[word][0]
    kind = parse_type(cell)
    if not kind.is_asset:
        raise ValueError(f"{shown(cell)} is a liability. Move the row to the balance sheet.")
    return AssetKind(kind)


def with_underlying(kind: AssetKind, underlying: AssetKind | None) -> AssetKind:
    """A future is on shares unless its underlying shows otherwise, and is listed where they are."""
    if kind.type.pricing is not Pricing.FUTURE:
        return kind
    if underlying is None or underlying.type.category is Category.FUND:
        return OPAQUE if kind.is_opaque else kind
    if underlying.type not in types_under("R0100"):
        return OPAQUE
    return AssetKind(kind.type, listing=underlying.listing)


def bond_of_sector(sector: Cell) -> AssetKind:
    """Exports that call every bond "Fixed Income" tell governments apart by their sector."""
    word = _SPELLINGS.find(sector)
    return _WORDS[word][0] if word and _WORDS[word][0].type in BONDS else BOND

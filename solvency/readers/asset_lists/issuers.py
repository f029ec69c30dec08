"""Who stands behind a listed asset: its type, country and issuer."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import pairwise

from solvency.inputs.legal import FOREIGN_CURRENCY
from solvency.inputs.types import (
    FUND,
    OTHER_EQUITY,
    TYPES,
    Category,
    Credit,
    PositionType,
    Pricing,
)
from solvency.readers.asset_lists import kinds
from solvency.readers.asset_lists.blocks import ListBlock
from solvency.readers.asset_lists.headings import Form
from solvency.readers.asset_lists.kinds import AssetKind
from solvency.readers.cells import vocabulary
from solvency.readers.cells.issuer_names import is_placeholder, issuer_names
from solvency.readers.cells.table import InputTable, not_given
from solvency.readers.files.grid import Cell, name_key, shown, text_of

SUPRANATIONAL = "XA"
_BLOCS = {
    "xa": SUPRANATIONAL,
    "supranational": SUPRANATIONAL,
    "supranationalissuers": SUPRANATIONAL,
    "europeanunioninstitutions": "EU",
    "koreasouth": "KR",
}
_TAXONOMY = re.compile(r"^s2c_\w\w:")  # as in s2c_GA:DE
_MARKET_CURRENCIES = {"CNH": "CNY", "CNT": "CNY", "GBX": "GBP", "NIS": "ILS"}
_ISIN = re.compile(r"[a-z]{2}[a-z\d]{9}\d")
_CODE_TYPE = re.compile(r"^(?:ISIN|CUSIP|SEDOL|WKN|BT|BBGID|RIC|FIGI|OCANNA|CAU/\w+)[/:] ?", re.I)
_SHARES = (Category.LISTED_EQUITY, Category.OTHER_EQUITY, Category.FUND)


def code_of(cell: Cell) -> str:
    """`ISIN/DE0001102580` and `DE0001102580` give the same key."""
    return "" if not_given(cell) else name_key(_CODE_TYPE.sub("", text_of(cell)))


def parse_currency(cell: Cell) -> str:
    text = _TAXONOMY.sub("", text_of(cell)).partition(" - ")[0]
    return _MARKET_CURRENCIES.get(text.upper()) or vocabulary.parse_currency(text)


def yes_or_no(yes: str, no: str, remedy: str) -> Callable[[Cell], bool]:
    """A parser for one of the closed lists of S.06.02, by its number or by its words."""

    def parse(cell: Cell) -> bool:
        for answer, pattern in ((False, f"{no}|no?|false|0"), (True, f"{yes}|y|yes|true")):
            if re.match(rf"(?:{pattern})\b", text_of(cell), re.IGNORECASE):
                return answer
        raise ValueError(f"{shown(cell)} is unknown. Use {remedy}.")

    return parse


parse_unit_linked = yes_or_no(
    "1|unit|index", "2|neither", "1 for unit-linked or index-linked, and 2 for neither"
)
_parse_participation = yes_or_no(
    "[2-9]|(?:is a )?participation", "1|not", '"yes" or "no", or the template\'s numbers'
)


def read_kinds(block: ListBlock) -> list[AssetKind | None]:
    """By the CIC code, else by the category or the type, else as a bond if it matures."""
    table = block.table
    found = table.parsed("cic", kinds.parse_cic)
    for name, parse in (("category", kinds.parse_category), ("type", kinds.parse_kind)):
        table.clear(name, (index for index, kind in enumerate(found) if kind))
        found = [a or b for a, b in zip(found, table.parsed(name, parse), strict=True)]
    column = next(filter(block.has, ("cic", "type", "category")), "type")
    related = table.parsed("participation", _parse_participation)
    sectors, covered, maturities = map(table.cells, ("sector", "covered", "maturity"))
    table.clear("underlying cic", (i for i, k in enumerate(found) if not (k and k.type.is_overlay)))
    underlyings = table.parsed("underlying cic", kinds.parse_cic)
    sections = _sections(block) if block.form is Form.EXPORT else [None] * len(found)
    for index, stated in enumerate(found):
        kind, section = stated, sections[index]
        if section and (kind is None or (kind is kinds.BOND and section.type in kinds.BONDS)):
            kind = section
            block.note(index, "item", "the type is that of the section's heading.")
        if kind is None and not block.has(column) and not not_given(maturities[index]):
            kind = kinds.BOND
        if kind is None:
            if not any(table.is_refused(index, name) for name in ("category", "type")):
                remedy = 'Give a CIC code such as DE21, or a type such as "equity".'
                table.refuse(index, column, f"{column} is missing. {remedy}")
            continue
        if kind is kinds.BOND:
            kind = kinds.bond_of_sector(sectors[index])
        if kind.type is kinds.BOND.type and covered[index] in ("C", "c"):
            kind = kind._replace(type=TYPES["covered bond"])
        kind = _by_tripartite_fields(table, index, kind)
        if related[index] and kind.type.is_traded and kind.type.category in _SHARES:
            kind = kind._replace(type=TYPES["participation"])
        is_unread = kind.type.is_option or (kind.type.is_overlay and block.form is Form.EXPORT)
        if is_unread and not block.is_own:
            kind = kinds.OPAQUE  # only the balance sheet's own columns give its terms
        if kind.note:
            block.note(index, column, kind.note, is_warning=kind.is_doubtful)
        found[index] = kinds.with_underlying(kind, underlyings[index])
    return found


def _by_tripartite_fields(table: InputTable, index: int, kind: AssetKind) -> AssetKind:
    """Fields 56, 13 and 53 say what a CIC code leaves open."""
    letter, listing, home = (
        text_of(table.cells(name)[index]).lower()
        for name in ("securitisation", "listing zone", "issuer zone")
    )
    category = kind.type.category
    if kind.mark == kinds.STRUCTURED and letter in tuple("bcdefghi"):
        return AssetKind(TYPES["securitisation"])
    if category is Category.SECURITISATION and letter == "j":
        return AssetKind(kinds.BOND.type, "what field 56 calls no securitisation is a bond.")
    if category is Category.LISTED_EQUITY and listing in ("0", "3") and not _known(kind.listing):
        return AssetKind(OTHER_EQUITY)
    if home in ("2", "3") and not_given(table.cells("country")[index]):
        if category is Category.COVERED_BOND:
            return AssetKind(kinds.BOND.type)
        if kind.type.credit is Credit.SOVEREIGN and kind.mark != kinds.SUPRANATIONAL:
            return kind._replace(mark=FOREIGN_CURRENCY)
    return kind


def _sections(block: ListBlock) -> list[AssetKind | None]:
    """What the nearest row of text alone above each row says, as `Government bonds` does."""
    table, section = block.table, None
    sections = []
    for before, row in pairwise([block.header, *table.rows]):
        for cells in table.grid.rows[before + 1 : row]:
            if len(texts := [text for text in map(text_of, cells) if text]) == 1:
                try:
                    section = kinds.parse_kind(texts[0])
                except ValueError:
                    section = None
        sections.append(section)
    return sections


def read_countries(
    block: ListBlock, found: Sequence[AssetKind | None], codes: Sequence[str]
) -> list[str | None]:
    """A share's is where it is listed (Art. 168(2)), and any other asset's is its issuer's."""
    table = block.table
    matters = [bool(kind and _goes_by_country(kind.type)) for kind in found]
    cells = table.cells("country")
    table.clear("country", [i for i, c in enumerate(cells) if not matters[i] and not _known(c)])
    countries = table.parsed("country", _country, lambda cell: cell != "NA" and not_given(cell))
    for index, kind in enumerate(found):
        if kind is None or not matters[index]:
            continue
        listing = _known(kind.listing)
        if _is_listed_share(kind.type) and listing:
            countries[index] = listing
        elif countries[index] is None and not block.is_own:
            by_code = _known(codes[index][:2]) if _ISIN.fullmatch(codes[index]) else None
            is_covered = kind.type.category is Category.COVERED_BOND  # often listed abroad
            if country := by_code or (None if is_covered else listing):
                countries[index] = country
                block.note(index, "country", "with no country, that of the ISIN or CIC is taken.")
    return countries


def _goes_by_country(kind: PositionType) -> bool:
    is_debt = kind.credit is Credit.SOVEREIGN or kind.category is Category.COVERED_BOND
    return is_debt or _is_listed_share(kind)


def _is_listed_share(kind: PositionType) -> bool:
    return kind.category is Category.LISTED_EQUITY or kind.pricing is Pricing.FUTURE


def _country(cell: Cell) -> str:
    text = _TAXONOMY.sub("", text_of(cell))
    # As in "DE - Germany" and "UNITED KINGDOM (AFTER BREXIT)".
    for spelling in (text, re.split(r" - | \(after", text, flags=re.IGNORECASE)[0]):
        with suppress(ValueError):
            return _BLOCS.get(name_key(spelling)) or vocabulary.parse_country(spelling)
    return vocabulary.parse_country(text)


@lru_cache(maxsize=1024)
def _known(cell: Cell) -> str | None:
    try:
        return _country(cell) if cell != "" else None
    except ValueError:
        return None


def read_issuers(
    block: ListBlock, types: Sequence[PositionType | None], items: Sequence[str]
) -> list[str | None]:
    """The group where it is named, since a group is one name (Art. 182(1))."""
    groups, names = issuer_names(block.table, "group"), issuer_names(block.table, "issuer")
    issuers = [group or name for group, name in zip(groups, names, strict=True)]
    for index, kind in enumerate(types):
        if kind is None or block.is_own:
            continue
        is_named_after_issuer = kind.group == kinds.BOND.type.group or (
            kind.category is Category.LISTED_EQUITY
        )
        if kind is FUND:
            issuers[index] = None  # the manager, who owes nothing
        elif kind.category is Category.PROPERTY:
            issuers[index] = _own_name(items[index])  # each building is one name (Art. 182(2))
        elif is_named_after_issuer and not block.has("issuer", "group"):
            issuers[index] = _own_name(items[index])
            block.note(index, "item", "with no issuer column, rows of one name are one issuer.")
    return issuers


def _own_name(item: str) -> str | None:
    return None if is_placeholder(item) else item

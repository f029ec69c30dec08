"""The class in which the standard formula takes each listed asset."""

import datetime
import re
from collections.abc import Sequence

from solvency.inputs.countries import in_eea, is_domestic
from solvency.inputs.legal import EXEMPT, ROLLED, TYPE_1_EQUITY, UNLISTED_AUTHORITY
from solvency.inputs.types import Category, Credit, PositionType, names_in
from solvency.readers.asset_lists import kinds
from solvency.readers.asset_lists.blocks import ListBlock
from solvency.readers.asset_lists.issuers import SUPRANATIONAL, parse_currency, yes_or_no
from solvency.readers.asset_lists.kinds import AssetKind
from solvency.readers.cells import vocabulary
from solvency.readers.files.grid import Cell, text_of

_ROLLED = re.compile(ROLLED, re.IGNORECASE)
_NOT_STS = "non-sts non-senior"
# Field 56. Art. 178a charges f, g and h as senior STS, and Art. 180(10) exempts i.
_TRANCHES = dict.fromkeys("bfgh", "sts senior") | dict.fromkeys("ae", _NOT_STS)
_TRANCHES |= {"c": "sts non-senior", "d": "resecuritisation", "i": EXEMPT}
_ELIGIBLE = {"1": "infrastructure", "3": "infrastructure corporate"}
_ELIGIBLE |= {"2": _ELIGIBLE["1"], "4": _ELIGIBLE["3"]}
# Article 1 of Implementing Regulation 2015/2011, by the level of the authority.
_BOTH_LEVELS = ("AT", "BE", "DE", "DK", "ES", "FI", "FR", "LI", "LT", "LU", "NL", "PL", "SE")
_LISTED_IN = {kinds.REGIONAL: (*_BOTH_LEVELS, "PT", "GB"), kinds.LOCAL: _BOTH_LEVELS}

_parse_rolled = yes_or_no("1", "EPM", "Y for a hedge that is renewed, and N or EPM otherwise")
_parse_long_term = yes_or_no("1", "[29]|not", "1 for yes and 2 for no")


def read_classes(
    block: ListBlock,
    found: Sequence[AssetKind | None],
    countries: Sequence[str | None],
    date: datetime.date,
) -> list[str | None]:
    table = block.table
    long_term = table.parsed("long-term", _parse_long_term)
    stated = table.parsed("infrastructure", _infrastructure)
    eligible = table.parsed("eligible infrastructure", lambda c: _ELIGIBLE.get(text_of(c)[:1]))
    named = table.parsed("class", _class) if not block.is_own else [None] * len(found)
    currencies = table.parsed("currency", parse_currency)
    classes: list[str | None] = []
    for index, (kind, country) in enumerate(zip(found, countries, strict=True)):
        if kind is None:
            classes.append(None)
            continue
        is_at_home = in_eea(country, date) and is_domestic(currencies[index], country, date)
        claimed = (
            _of_public_debt(block, index, kind, country, date),
            # Art. 180(2): a member state's guarantee counts in that state's own currency.
            EXEMPT if is_at_home and _is_guaranteed(block, index, kind.type) else None,
            "long-term" if long_term[index] else None,
            stated[index] or eligible[index],
            _tranche(block, index),
            named[index],
            kind.mark,
        )
        classes.append(next((c for c in claimed if c in names_in(kind.type.classes)), None))
    return classes


def _is_guaranteed(block: ListBlock, index: int, kind: PositionType) -> bool:
    """A state's own debt goes by its country, and Art. 180(10) alone exempts a securitisation."""
    if kind.credit is Credit.SOVEREIGN or kind.category is Category.SECURITISATION:
        return False
    return block.table.cells("guaranteed")[index] == "Y"


def _of_public_debt(
    block: ListBlock, index: int, kind: AssetKind, country: str | None, date: datetime.date
) -> str | None:
    if kind.type.credit is not Credit.SOVEREIGN:
        return None
    if country == SUPRANATIONAL or kind.mark == kinds.SUPRANATIONAL:
        text = "supranational issuers are taken to be those that Art. 180(2) exempts."
        block.note(index, "country", text)
        return EXEMPT
    if kind.mark not in _LISTED_IN:
        return None
    is_listed = _is_said_to_be_listed(block, index)
    if is_listed is None:
        is_listed = country in _LISTED_IN[kind.mark]
        text = "regional and local authorities count as their state where their country lists"
        block.note(index, "country", f"{text} any in Implementing Regulation 2015/2011.")
    is_inside = country is None or in_eea(country, date)
    return None if is_listed and is_inside else UNLISTED_AUTHORITY


def _is_said_to_be_listed(block: ListBlock, index: int) -> bool | None:
    """By C0294 of S.06.02, or field 57 of the Tripartite Template."""
    for column in ("listed authority", "guaranteed"):
        text = text_of(block.table.cells(column)[index]).lower()
        if re.match(r"(?:2|no?)\b|.*\bnot listed", text):
            return False
        if re.match(r"(?:1|y|yes)\b|.*\blisted", text):
            return True
    return None


def _tranche(block: ListBlock, index: int) -> str | None:
    letter, rank = (
        text_of(block.table.cells(n)[index]).lower() for n in ("securitisation", "tranche")
    )
    found = _TRANCHES.get(letter)
    return "non-sts senior" if found == _NOT_STS and rank == "senior" else found


def _class(cell: Cell) -> str | None:
    """In an export, the heading may as well stand for a class of shares or assets."""
    try:
        return vocabulary.parse_class(_ROLLED.sub("", text_of(cell)))
    except ValueError:
        return None


def read_rolled(block: ListBlock, types: Sequence[PositionType | None]) -> list[bool]:
    """Whether each row is a hedge that is renewed (Art. 209)."""
    table = block.table
    others = {index for index, kind in enumerate(types) if not (kind and kind.is_derivative)}
    table.clear("rolled", others)
    rows = zip(table.parsed("rolled", _parse_rolled), table.cells("class"), strict=True)
    return [
        index not in others and bool(is_rolled or _ROLLED.search(str(named)))
        for index, (is_rolled, named) in enumerate(rows)
    ]


def _infrastructure(cell: Cell) -> str | None:
    """Only what the list calls qualifying has the lower charges of Art. 164a and 164b."""
    text = text_of(cell).lower()
    if re.search(r"^20\b|eltif|long.term investment fund", text):
        return TYPE_1_EQUITY
    if re.search(r"non.?qualifying|\bnot an\b|^not\b", text):
        return None
    if "qualifying" in text and "corporate" in text:
        return "infrastructure corporate"
    return "infrastructure" if re.search(r"^1[2349]\b|qualifying", text) else None

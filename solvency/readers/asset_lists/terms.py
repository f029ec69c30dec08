"""The rows of any form of list as positions, with all their terms but no amounts yet."""

import datetime
import re
from collections.abc import Sequence
from statistics import median
from typing import Any

from solvency.inputs.rows import LONGEST_FIXING, PositionRow
from solvency.inputs.types import PositionType, Pricing
from solvency.readers.asset_lists import issuers, legal_classes
from solvency.readers.asset_lists.blocks import ListBlock, ListedAsset
from solvency.readers.asset_lists.floating import LONGEST_DURATION, with_fixing
from solvency.readers.asset_lists.groups import read_aliases
from solvency.readers.asset_lists.headings import OWN_COLUMNS, Form
from solvency.readers.asset_lists.kinds import AssetKind
from solvency.readers.asset_lists.ratings import read_steps
from solvency.readers.cells import numbers
from solvency.readers.cells.numbers import Bounds
from solvency.readers.cells.table import InputTable
from solvency.readers.cells.terms import PERPETUAL_YEARS, clear_perpetual
from solvency.readers.files.grid import text_of
from solvency.readers.workbook.position_columns import COLUMNS, read_optional_columns

_IRREGULAR = re.compile(r" *(?:0|52)(?:[.,]0+)? *")
_DURATIONS = Bounds(-150, 150)  # a swap's is signed
_LOWEST_DURATION = -5.0  # floating-rate notes come out just under nil
_COUPONS = Bounds(-5, 100, is_rate=True)
_HIGHEST_DECIMAL, _USUAL_DECIMAL = 0.3, 0.12  # above either, coupons must be in per cent
_TWICE_A_YEAR = ("USD", "GBP", "JPY", "CAD", "AUD", "NZD")
_TERMS = ("maturity", "duration", "coupon", "frequency", "next fixing")


def describe(block: ListBlock, valuation: datetime.date | None) -> list[ListedAsset | None]:
    """One entry for each row: None where it has no type."""
    table = block.table
    kinds = issuers.read_kinds(block)
    types = [kind and kind.type for kind in kinds]
    codes = [issuers.code_of(cell) for cell in table.cells("id")]
    names = zip(*(table.parsed(name, text_of) for name in ("item", "id", "issuer")), strict=True)
    items = [next(filter(None, row), None) or table.place(i, "") for i, row in enumerate(names)]
    countries = issuers.read_countries(block, kinds, codes)
    for name in _TERMS:
        table.clear(name, (index for index, kind in enumerate(kinds) if not _has(kind, name)))
    perpetual, as_of = clear_perpetual(table), block.date()
    today = block.today(valuation)
    ratings, is_rated_once = read_steps(block.table, types)
    columns: dict[str, Sequence[Any]] = {
        "currency": table.parsed("currency", issuers.parse_currency),
        "duration": table.numbers("duration", _DURATIONS),
        "maturity": _maturities(block, as_of, valuation),
        "coupon": _coupons(block),
        "frequency": _frequencies(table),
        "next_fixing": _fixings(table, valuation),
        "rating": ratings,
        "is_rated_once": is_rated_once,
        "issuer": issuers.read_issuers(block, types, items),
        "issuer_aliases": read_aliases(block, types),
        "collateral": _collateral(block, types),
        "country": [None if each == issuers.SUPRANATIONAL else each for each in countries],
        "legal_class": legal_classes.read_classes(block, kinds, countries, today),
        "is_rolled": legal_classes.read_rolled(block, types),
        **_own_columns(block, types),
    }
    assets: list[ListedAsset | None] = []
    spread_durations = table.numbers("spread duration")
    for index, (kind, *cells) in enumerate(zip(kinds, *columns.values(), strict=True)):
        if kind is None:
            assets.append(None)
            continue
        origin, row_number = table.source(index)
        terms = dict(zip(columns, cells, strict=True))
        row = PositionRow(
            items[index], kind.type, 0.0, origin=origin, row_number=row_number, **terms
        )
        if kind.type.uses("duration") and not kind.is_opaque:
            row = _within_limits(block, index, row, index in perpetual)
            row = with_fixing(block, index, row, today, spread_durations[index])
            row = row if block.is_own else _with_one_term(block, index, row)
        assets.append(ListedAsset(row, codes[index], kind.is_opaque or kind.type.is_overlay))
    return assets


def _has(kind: AssetKind | None, term: str) -> bool:
    """A swap's duration shows which way it runs."""
    if kind is None or kind.is_opaque:
        return False
    return kind.type.uses(term) or (term == "duration" and kind.type.pricing is Pricing.SWAP)


def _collateral(block: ListBlock, types: Sequence[PositionType | None]) -> list[float | None]:
    """Field 139 of the Tripartite Template, where field 138 calls it eligible."""
    if block.form is not Form.TRIPARTITE or not block.has("value"):
        return [None] * len(types)
    answers = map(text_of, block.table.cells("eligible collateral"))
    return [
        amount if kind and kind.uses("collateral") and answer in ("1", "2", "3") else None
        for kind, answer, amount in zip(
            types, answers, block.table.numbers("collateral"), strict=True
        )
    ]


def _own_columns(
    block: ListBlock, types: Sequence[PositionType | None]
) -> dict[str, Sequence[Any]]:
    """What only the `Balance sheet` has columns for, read as it is there."""
    if not block.is_own:
        return {}
    table = block.table
    own = {name: table.columns[name] for name in (*OWN_COLUMNS, "quantity") if block.has(name)}
    read = read_optional_columns(InputTable(table.grid, own, table.rows, table.log), types, None)
    fields = {name.replace(" ", "_") for name in own} | {"legal_class", "is_rolled"}
    return {name: cells for name, cells in read.items() if name in fields}


def _maturities(
    block: ListBlock, as_of: datetime.date | None, valuation: datetime.date | None
) -> Sequence[Any]:
    table = block.table
    if as_of and valuation is None:
        table.log.warn(f"{block.source} is of {as_of}, but no date is set. Add --date {as_of}.")
    elif as_of and as_of != valuation:
        table.log.warn(f"{block.source} is of {as_of}, but the valuation date is {valuation}.")
    maturities = list(COLUMNS["maturity"].read(table, "maturity"))
    for index, maturity in enumerate(maturities):
        if not (valuation and isinstance(maturity, datetime.date) and maturity < valuation):
            continue
        if as_of and as_of <= maturity:
            maturities[index] = 0.0
            block.note(index, "maturity", "what has matured since the list's date is due at once.")
        else:
            table.refuse(
                index,
                "maturity",
                f"maturity {maturity} is before the valuation date, {valuation}. Mend one of them.",
            )
    return maturities


def _fixings(table: InputTable, valuation: datetime.date | None) -> list[Any]:
    """A fixing that has passed since the list was made is taken to be today."""
    return [
        0.0 if valuation and isinstance(fixing, datetime.date) and fixing < valuation else fixing
        for fixing in COLUMNS["next fixing"].read(table, "next fixing")
    ]


def _coupons(block: ListBlock) -> list[float | None]:
    """The whole column is in per cent or in decimals, but for cells with a per cent sign."""
    table = block.table
    coupons = table.numbers("coupon", _COUPONS)
    cells = table.cells("coupon")
    bare = {
        index: coupon
        for index, coupon in enumerate(coupons)
        if coupon and not numbers.is_scaled(text_of(cells[index]))
    }
    if not bare:
        return coupons
    highest = max(bare.values())
    if highest > _HIGHEST_DECIMAL or median(bare.values()) > _USUAL_DECIMAL:
        table.log.tell(
            f"The coupons of {block.source} are in per cent: {highest:g} is {highest:g}%."
        )
        for index, coupon in bare.items():
            coupons[index] = numbers.from_per_cent(coupon)
    elif not block.is_own:
        table.log.assume(
            f"The coupons of {block.source} are decimals, going by their size: {highest:g} is "
            f"{100 * highest:g}%."
        )
    return coupons


def _frequencies(table: InputTable) -> Sequence[Any]:
    # The Tripartite Template has 0 for "other" and 52 for weekly.
    cells = table.cells("frequency")
    table.clear("frequency", [i for i, cell in enumerate(cells) if _IRREGULAR.fullmatch(str(cell))])
    return COLUMNS["frequency"].read(table, "frequency")


def _within_limits(
    block: ListBlock, index: int, bond: PositionRow, is_perpetual: bool
) -> PositionRow:
    if bond.duration is not None and bond.duration < _LOWEST_DURATION:
        message = f"duration {bond.duration:g} is negative, as only a swap's can be. Mend it."
        block.table.refuse(index, "duration", message)
    if bond.duration is not None and not 0 <= bond.duration <= LONGEST_DURATION:
        if bond.duration > 0:
            block.note(index, "duration", f"durations are held to {LONGEST_DURATION:g}.")
        bond = bond._replace(duration=min(max(bond.duration, 0.0), LONGEST_DURATION))
    is_open_ended = is_perpetual and (bond.duration or 0.0) < LONGEST_FIXING
    if is_open_ended and bond.type.pricing is Pricing.PAYMENTS:
        block.note(index, "maturity", f"perpetuals are repaid in {PERPETUAL_YEARS:g} years.")
        bond = bond._replace(maturity=PERPETUAL_YEARS)
    return bond


def _with_one_term(block: ListBlock, index: int, bond: PositionRow) -> PositionRow:
    """Payments where the coupon is known, and else the duration: S.06.02 has no coupons."""
    if bond.maturity is None:
        return bond._replace(coupon=None, frequency=None)
    if bond.coupon is None and bond.duration is not None:
        return bond._replace(maturity=None, frequency=None)
    if bond.coupon is None and bond.type.pricing is Pricing.PAYMENTS and bond.next_fixing is None:
        block.note(index, "maturity", "with no coupon or duration, all is paid at maturity.")
    elif bond.coupon and bond.frequency is None:
        twice = bond.currency in _TWICE_A_YEAR
        often = "twice a year, as is usual in their currency" if twice else "once a year"
        block.note(index, "coupon", f"with no frequency given, coupons are paid {often}.")
        return bond._replace(frequency=2 if twice else None)
    return bond

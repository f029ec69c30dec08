"""The list of assets S.06.02: a table of positions and a table of assets, joined by code."""

import datetime
from collections.abc import Sequence

from solvency.inputs.rows import PositionRow
from solvency.inputs.sheet import Company
from solvency.inputs.types import FUND, UNIT_LINKED_ASSETS
from solvency.problems import counted, joined
from solvency.readers.asset_lists.amounts import required_values
from solvency.readers.asset_lists.blocks import AssetList, ListBlock, ListedAsset
from solvency.readers.asset_lists.derivatives import with_derivatives
from solvency.readers.asset_lists.exchange import rates_in
from solvency.readers.asset_lists.headings import Form
from solvency.readers.asset_lists.issuers import code_of, parse_unit_linked
from solvency.readers.asset_lists.terms import describe
from solvency.readers.asset_lists.totals import without_totals
from solvency.readers.cells.table import not_given
from solvency.readers.files.grid import Log, shown


def read_s0602(blocks: Sequence[ListBlock], company: Company, log: Log) -> AssetList | None:
    """`blocks` are all its tables, from one file or several."""
    held = [without_totals(block) for block in blocks if block.has("value")]
    apart = [block for block in blocks if not block.has("value")]
    known = _by_code(apart, company.date)
    if not held:
        lack = "has the assets of S.06.02 but not the positions held, with their amounts (C0170)"
        log.refuse(apart[0].source, f"{lack}. Add that table with another --assets.")
        return None
    unit, currency = held[0].money()
    assets, used = [], set()
    for block in held:
        table = block.table
        if not block.has("cic") and not apart:
            lack = "has the positions of S.06.02 but not the assets, with their CIC codes (C0290)"
            log.refuse(block.source, f"{lack}. Add that table with another --assets.")
            continue
        described = describe(block, company.date) if block.has("cic") else _joined(block, known)
        values = required_values(block, "value", described)
        linked = table.parsed("unit-linked", parse_unit_linked)
        valued = {}
        for index, (asset, value) in enumerate(zip(described, values, strict=True)):
            if asset and value is not None:
                valued[index] = asset._replace(position=asset.position._replace(value=value))
                used.add(asset.code)
                if value < 0 and not asset.is_derivative:
                    text = "the value is negative, and is taken as a short position or overdraft."
                    block.note(index, "value", text, is_warning=True)
        assets += [
            asset._replace(position=as_linked(asset.position)) if linked[index] else asset
            for index, asset in with_derivatives(block, valued, currency, company)
        ]
        if not block.has("unit-linked"):
            log.assume(f"{block.source} has no column C0090, so nothing in it is unit-linked.")
        block.say_notes()
    source = joined(list(dict.fromkeys(block.source for block in (*held, *apart))))
    if spare := len(known.keys() - used):
        log.warn(f"{source}: no position is held in {counted(spare, 'asset')} of those described.")
    return AssetList(source, Form.S0602, assets, currency, unit, rates=rates_in(held[0], currency))


def as_linked(position: PositionRow) -> PositionRow:
    """The same asset, held for policyholders who bear its risk."""
    inner = () if position.type in (FUND, UNIT_LINKED_ASSETS) else (position,)
    return PositionRow(
        position.item,
        UNIT_LINKED_ASSETS,
        position.value,
        position.currency,
        holdings=inner,
        origin=position.origin,
        row_number=position.row_number,
    )


def _by_code(
    blocks: Sequence[ListBlock], date: datetime.date | None
) -> dict[str, ListedAsset | None]:
    known: dict[str, ListedAsset | None] = {}
    for block in blocks:
        codes = map(code_of, block.table.cells("id"))
        for index, (code, asset) in enumerate(zip(codes, describe(block, date), strict=True)):
            first = known.setdefault(code, asset)
            if first and asset and _terms(first) != _terms(asset):
                where = first.position.cell("id")
                message = f"This asset is described otherwise in {where}. Keep one of the rows."
                block.table.refuse(index, "id", message)
        block.say_notes()
    return known


def _terms(asset: ListedAsset) -> PositionRow:
    return asset.position._replace(origin=None, row_number=0)


def _joined(block: ListBlock, known: dict[str, ListedAsset | None]) -> list[ListedAsset | None]:
    block.date()  # refuses several dates or insurers
    assets = []
    for index, cell in enumerate(block.table.cells("id")):
        code = code_of(cell)
        assets.append(known.get(code) if code else None)
        if not_given(cell) or not code:
            block.table.refuse(index, "id", "The asset's code (C0040) is missing. Fill it in.")
        elif code not in known:
            block.table.refuse(
                index,
                "id",
                f"{shown(cell)} is not in the table of assets, so nothing says what it is. Add "
                "its row there, and check that both tables are of one filing.",
            )
    return assets

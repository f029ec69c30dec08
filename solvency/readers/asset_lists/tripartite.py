"""FinDatEx's Tripartite Template: the holdings of a fund, or of several one under another."""

import math
from collections import defaultdict
from collections.abc import Sequence

from solvency.inputs.rows import PositionRow
from solvency.inputs.sheet import Company
from solvency.inputs.types import FUND, OTHER_ASSET, Category
from solvency.readers.asset_lists.amounts import required_values, with_amounts
from solvency.readers.asset_lists.blocks import AssetList, ListBlock, ListedAsset
from solvency.readers.asset_lists.derivatives import with_derivatives
from solvency.readers.asset_lists.exchange import rates_in
from solvency.readers.asset_lists.headings import Form
from solvency.readers.asset_lists.issuers import code_of, parse_currency
from solvency.readers.asset_lists.legs import SIZES
from solvency.readers.asset_lists.terms import describe
from solvency.readers.asset_lists.totals import without_totals
from solvency.readers.cells.numbers import ANY_RATE, amount_text
from solvency.readers.files.grid import text_of

_ROUNDING = 0.005  # of the net asset value
_MOST_MISSING = 0.25


def read_tripartite(block: ListBlock, company: Company) -> list[AssetList]:
    log = block.table.log
    needed = {"12_CIC_code": ("cic", "category"), "24_Market_valuation": ("value", "weight")}
    if missing := [field for field, names in needed.items() if not block.has(*names)]:
        for field in missing:
            log.refuse(block.source, f"has no field {field}. Ask the fund's manager for it.")
        return []
    block = without_totals(block)
    funds: dict[str, list[int]] = defaultdict(list)
    for index, cell in enumerate(
        block.table.cells("fund id" if block.has("fund id") else "fund name")
    ):
        funds[code_of(cell)].append(index)
    return [_fund(block.only(rows), company, len(funds) == 1) for rows in funds.values()]


def _fund(block: ListBlock, company: Company, is_alone: bool) -> AssetList:
    table = block.table
    name, code = (text_of(table.cells(column)[0]) for column in ("fund name", "fund id"))
    source = block.source if is_alone else f"{block.source} ({name or code})"
    currency = table.parsed("base currency", parse_currency)[0]
    net_value, weights = table.numbers("net asset value")[0], table.numbers("weight", ANY_RATE)
    weighed = math.fsum(filter(None, weights))
    is_whole = any(abs(weighed / one - 1) < _ROUNDING for one in (1, 100))
    described = describe(block, company.date)
    values = table.numbers("value", dash_is_nil=True)
    if None in values and None not in weights:
        scale = 100 if weighed > 50 else 1
        values = [(net_value or 1.0) * (weight or 0.0) / scale for weight in weights]
        for column in () if net_value else SIZES:
            table.clear(column, range(len(table)))  # they are of a fund whose size is unknown
    else:
        values = required_values(block, "value", described)
    values = _signed(block, described, values)
    valued = with_amounts(block, described, values, currency)
    whole = math.fsum(filter(None, values))
    # Field 30 is in per cent where field 26 is.
    whole = whole / weighed if is_whole else net_value or whole
    assets = [asset for _, asset in with_derivatives(block, valued, currency, company, whole)]
    # A fund's debts come as negative "other investments", and do not fall with share prices.
    assets = [
        asset._replace(position=asset.position._replace(type=OTHER_ASSET))
        if asset.position.value < 0 and asset.position.type.category is Category.OTHER_EQUITY
        else asset
        for asset in assets
    ]
    # The net asset value may be that of one share class, and then only the weights add up.
    if net_value and table.is_sound and not is_whole:
        assets += _rest(block, source, math.fsum(a.position.value for a in assets), net_value)
    block.say_notes()
    unit = 1.0 if net_value else None  # weights alone have no unit
    names = (name, *block.names) if is_alone else (name,)
    rates = rates_in(block, currency)
    return AssetList(source, Form.TRIPARTITE, assets, currency, unit, names, code_of(code), rates)


def _signed(
    block: ListBlock, assets: Sequence[ListedAsset | None], values: Sequence[float | None]
) -> list[float | None]:
    """Field 17b may mark a liability in place of a minus sign."""
    signed = list(values)
    for index, (asset, side) in enumerate(zip(assets, block.table.cells("side"), strict=True)):
        if side == "L" and asset and not asset.is_derivative and (value := values[index] or 0) > 0:
            signed[index] = -value
            block.note(index, "side", "a liability's value is taken as negative.", is_warning=True)
    return signed


def _rest(block: ListBlock, source: str, total: float, net_value: float) -> list[ListedAsset]:
    """What the rows leave unexplained: type 2 equity (Art. 168(3)), or else borrowing."""
    gap = net_value - total
    if abs(gap) <= _ROUNDING * abs(net_value):
        return []
    cause = (
        f"holdings add up to {amount_text(round(total, 2))}, but the net asset value is "
        f"{amount_text(net_value)}."
    )
    if abs(gap) > _MOST_MISSING * abs(net_value):
        block.table.refuse(0, "net asset value", f"The {cause} Check that the file is whole.")
        return []
    taken = "a fund with no make-up" if gap > 0 else "borrowing"
    block.table.log.warn(f"{source}: the {cause} The difference is taken as {taken}.")
    return [ListedAsset(PositionRow("not listed", FUND if gap > 0 else OTHER_ASSET, gap))]

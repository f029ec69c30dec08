"""Values with accrued interest, and nominals in the currency of the values."""

from collections.abc import Sequence
from statistics import median

from solvency.inputs.rows import PositionRow
from solvency.inputs.types import OTHER_ASSET, Pricing
from solvency.readers.asset_lists.blocks import VALUES, ListBlock, ListedAsset
from solvency.readers.cells.table import not_given
from solvency.readers.workbook.position_checks import check_rows

Amounts = list[float | None]

_PAR = 100.0  # bonds are priced per this much nominal
_PRICES = (0.1, 1.9)  # value over nominal; beyond them the two are not in the same terms
_SAME = 2e-4  # prices printed to two decimals give a value to within this
_PENCE = ("GBp", "GBX")  # in which London quotes shares
_MOST_ACCRUED = 20.0  # per 100 of nominal


def read_values(block: ListBlock, assets: Sequence[ListedAsset | None], currency: str) -> Amounts:
    """Market values with accrued interest, as Solvency II has them. `currency` is theirs."""
    table = block.table
    if block.has("dirty value"):
        return required_values(block, "dirty value", assets)
    if not block.has("value", "clean value"):
        clean = _priced(block, assets, currency)
    else:
        clean = required_values(
            block, "clean value" if block.has("clean value") else "value", assets
        )
    if block.has("value") and block.has("clean value"):
        return required_values(block, "value", assets)
    accrued = _accrued(block)
    if block.has("value") and any(accrued):
        is_clean = _is_clean(block, assets, clean, currency)
        if is_clean is None:
            table.log.assume(
                f"The values of {block.source} are clean, so its accrued interest is added. If "
                'they include it, name their column "dirty value".'
            )
        elif not is_clean:
            table.log.tell(f"The values of {block.source} include accrued interest, by its prices.")
            return clean
    elif not any(accrued):
        is_plain = block.has("value") and not _is_clean(block, assets, clean, currency)
        bonds = {i: a.position for i, a in enumerate(assets) if a and not a.is_derivative}
        if not is_plain and any(bond.coupon for bond in bonds.values()):
            table.log.assume(
                f"The values of {block.source} leave out accrued interest, so they do not fix "
                "the bonds' spreads, and those of their ratings stand in."
            )
            for name in ("nominal", "quantity"):
                table.clear(name, bonds)
        return clean
    table.log.tell(f"The accrued interest of {block.source} is added to its clean values.")
    return [v if v is None else v + (more or 0.0) for v, more in zip(clean, accrued, strict=True)]


def required_values(block: ListBlock, name: str, assets: Sequence[ListedAsset | None]) -> Amounts:
    """Only a derivative's may be blank: own funds come from the balance sheet in any case."""
    values = block.table.numbers(name, dash_is_nil=True)
    for index, asset in enumerate(assets):
        if values[index] is None and asset and asset.is_derivative:
            values[index] = 0.0
            block.note(index, name, "a derivative with no value is taken to be worth nil.")
    block.table.require(name, values, "Give the market value, or 0.")
    return values


def _sizes(block: ListBlock) -> Amounts:
    """Custodians give a bond's nominal as its quantity."""
    nominals = block.table.numbers("nominal")
    if block.is_own:
        return nominals
    quantities = block.table.numbers("quantity")
    return [nominal or quantity for nominal, quantity in zip(nominals, quantities, strict=True)]


def _is_debt(position: PositionRow) -> bool:
    return position.type.pricing is Pricing.PAYMENTS


def _is_foreign(position: PositionRow, currency: str | None) -> bool:
    return position.currency not in (None, currency)


def _priced(block: ListBlock, assets: Sequence[ListedAsset | None], currency: str) -> Amounts:
    table = block.table
    sizes, prices = _sizes(block), table.numbers("price")
    table.require("price", prices, "Give it, or a column of market values.")
    table.require(next(filter(block.has, ("nominal", "quantity"))), sizes, "Give the amount held.")
    nominals, currencies = table.cells("nominal"), table.cells("currency")
    values: Amounts = []
    for index, (asset, size, price) in enumerate(zip(assets, sizes, prices, strict=True)):
        if asset and _is_foreign(asset.position, currency):
            table.refuse(
                index,
                "currency",
                f"The price is in {asset.position.currency}, and amounts are not converted. Add a "
                f"column of market values in {currency}.",
            )
        if asset is None or size is None or price is None:
            values.append(None)
            continue
        is_at_par = (
            asset.position.type.uses("duration") and not not_given(nominals[index]) and price > 2
        )
        is_per_100 = _is_debt(asset.position) or is_at_par or currencies[index] in _PENCE
        values.append(size * price / (_PAR if is_per_100 else 1.0))
    table.log.tell(f"The values of {block.source} are its holdings times their prices.")
    return values


def _accrued(block: ListBlock) -> Amounts:
    """As amounts, though some lists give it like a price."""
    accrued = block.table.numbers("accrued")
    if not any(accrued):
        return accrued
    sizes = _sizes(block)
    pairs = [(abs(a), abs(size)) for a, size in zip(accrued, sizes, strict=True) if a and size]
    is_small = pairs and max(a for a, _ in pairs) < _MOST_ACCRUED
    if is_small and median(a / size for a, size in pairs) < 1e-4:
        block.table.log.assume(f"The accrued interest of {block.source} is per 100 of nominal.")
        return [a and size and a * size / _PAR for a, size in zip(accrued, sizes, strict=True)]
    return accrued


def _is_clean(
    block: ListBlock, assets: Sequence[ListedAsset | None], values: Amounts, currency: str
) -> bool | None:
    """Whether most bonds are worth just their nominal times their price. None if none tells."""
    if not block.has("price"):
        return None
    rows = zip(assets, values, _sizes(block), block.table.numbers("price"), strict=True)
    gaps = [
        gap
        for asset, value, size, price in rows
        if asset and value and size and price and _is_debt(asset.position)
        if asset.position.coupon != 0 and not _is_foreign(asset.position, currency)
        if abs(gap := value / (size * price / _PAR) - 1) < _MOST_ACCRUED / _PAR
    ]
    return median(map(abs, gaps)) < _SAME if gaps else None


def local_currency(
    block: ListBlock, assets: Sequence[ListedAsset | None], reporting: str
) -> str | None:
    """For a list that names no currency for its values: the one that its prices show, if any.

    A value that is just the holding times a foreign price has not been converted.
    """
    table, column = block.table, next(filter(block.has, VALUES), None)
    if column is None or not block.has("price") or block.is_own:
        return None
    values = table.numbers(column, dash_is_nil=True)
    rows = zip(assets, values, _sizes(block), table.numbers("price"), strict=True)
    is_local = {
        index: min(abs(value * per / (size * price) - 1) for per in (1, _PAR)) < _SAME
        for index, (asset, value, size, price) in enumerate(rows)
        if asset and value and size and price and _is_foreign(asset.position, reporting)
        if not asset.is_derivative
    }
    if 2 * sum(is_local.values()) <= len(is_local):
        return None
    currencies = {asset.position.currency for asset in assets if asset}
    if len(currencies) == 1:
        return currencies.pop()
    table.refuse(
        max(is_local, key=is_local.__getitem__),
        column,
        f"Going by the prices, each value is in its row's own currency. Give them in {reporting}; "
        f'if they are, head the column "{block.headings[column]} ({reporting})".',
    )
    return None


def with_amounts(
    block: ListBlock, assets: Sequence[ListedAsset | None], values: Amounts, currency: str | None
) -> dict[int, ListedAsset]:
    """The rows that could be read, by their index. `currency` is that of the values."""
    table = block.table
    rows = zip(assets, values, _sizes(block), table.numbers("local value"), strict=True)
    done = {}
    for index, (asset, value, nominal, local) in enumerate(rows):
        if asset is None or value is None:
            continue
        position = asset.position._replace(value=value)
        if block.is_own:
            position = position._replace(
                nominal=nominal if position.type.uses("duration") else None
            )
        elif nominal and value and position.coupon is not None and not asset.is_derivative:
            is_foreign = _is_foreign(position, currency)
            rate = (value / local if local else 0.0) if is_foreign else 1.0
            if rate and _PRICES[0] <= value / (nominal * rate) <= _PRICES[1]:
                position = position._replace(nominal=nominal * rate)
            else:
                text = "the nominal is not in the value's terms, so the rating sets the spread."
                block.note(index, "nominal", text)
        done[index] = asset._replace(position=position)
    # A debt may well be negative, and a derivative's terms are checked when its legs are joined.
    owned = {i: a.position for i, a in done.items() if not a.is_derivative}
    check_rows(table, {i: row for i, row in owned.items() if row.type is not OTHER_ASSET})
    return done

"""A custodian's or a fund's export of holdings, under whatever headings it has."""

import math
import re

from solvency.inputs.sheet import Company
from solvency.problems import joined
from solvency.readers.asset_lists.amounts import local_currency, read_values, with_amounts
from solvency.readers.asset_lists.blocks import VALUES, AssetList, ListBlock, ListedAsset
from solvency.readers.asset_lists.derivatives import with_derivatives
from solvency.readers.asset_lists.exchange import rates_in
from solvency.readers.asset_lists.headings import Form
from solvency.readers.asset_lists.issuers import parse_currency, parse_unit_linked
from solvency.readers.asset_lists.s0602 import as_linked
from solvency.readers.asset_lists.terms import describe
from solvency.readers.asset_lists.totals import without_totals
from solvency.readers.asset_lists.units import DEFAULT_CURRENCY
from solvency.readers.cells.numbers import ANY_RATE
from solvency.readers.cells.ratings import AGENCIES
from solvency.readers.files.grid import shown, text_of

_WEIGHT_SLACK = 0.02
# What a heading for each term may hold, and the columns that would do in its place.
_TERMS = {
    "rating": (r"(?<![a-z])rating|rtg|s&p|moody|fitch", ("step", *AGENCIES)),
    "currency": (r"currency|ccy|crncy", ("base currency",)),
    "maturity": (r"^(?!y).*matur", ("duration",)),  # not a yield to maturity
    "duration": (r"duration|\bdur\b", ("maturity",)),
    "coupon": (r"coupon|cpn", ("duration",)),
}


def read_export(block: ListBlock, company: Company) -> AssetList | None:
    log, reporting = block.table.log, company.currency or DEFAULT_CURRENCY
    if not block.has(*VALUES) and not (block.has("price") and block.has("nominal", "quantity")):
        log.refuse(
            block.source,
            f"does not say how much is held: its columns are {_columns(block)}. Add the market "
            "value of each holding, or its nominal or quantity beside its price.",
        )
        return None
    log.tell(f"Of {block.source}, the columns {_columns(block)} are read.")
    _warn_of_unread_terms(block)
    block = without_totals(block)
    table = block.table
    unit, currency = _money(block, reporting)
    described = describe(block, company.date)
    currency = currency or local_currency(block, described, reporting)
    values = read_values(block, described, currency or reporting)
    valued = with_amounts(block, described, values, currency or reporting)
    linked = table.parsed("unit-linked", parse_unit_linked)
    assets = []
    for index, asset in with_derivatives(block, valued, currency, company):
        own = asset.position
        if currency not in (None, reporting) and own.currency is None:
            own = own._replace(currency=currency)
            text = f"with no currency given, the asset is in {currency}, as its value is."
            block.note(index, "currency", text)
        assets.append(ListedAsset(as_linked(own) if linked[index] else own, asset.code))
    if table.is_sound:
        _check_weights(block)
    block.say_notes()
    names, rates = (*block.names, *block.title[:2]), rates_in(block, currency)
    return AssetList(block.source, Form.EXPORT, assets, currency, unit, names, rates=rates)


def _warn_of_unread_terms(block: ListBlock) -> None:
    """Most other columns of an export are of no use, but not the only one with a rating."""
    grid, read = block.table.grid, block.table.columns.values()
    for name, (pattern, others) in _TERMS.items():
        for column, cell in enumerate(() if block.has(name, *others) else grid.rows[block.header]):
            if column not in read and re.search(pattern, text_of(cell), re.IGNORECASE):
                block.table.log.warn(
                    f"{grid.place(block.header, column)}: column {shown(cell)} was not read. If "
                    f'it is the {name}, head it "{name}".'
                )


def _columns(block: ListBlock) -> str:
    return joined([f'"{heading}"' for heading in block.headings.values()])


def _money(block: ListBlock, reporting: str) -> tuple[float | None, str | None]:
    """The unit and the currency of the values, as far as the list shows them."""
    table = block.table
    unit, currency = block.money(reporting)
    bases = table.parsed("base currency", parse_currency)
    base = next(filter(None, bases), None)
    if other := next((i for i, each in enumerate(bases) if each not in (None, base)), None):
        message = f"Values are in {bases[other]} here and {base} above. Give them in one currency."
        table.refuse(other, "base currency", message)
    rates = zip(
        table.parsed("currency", parse_currency), table.numbers("exchange rate"), strict=True
    )
    at_par = {own for own, rate in rates if rate == 1}
    by_rate = at_par.pop() if len(at_par) == 1 else None
    return unit, currency or base or by_rate


def _check_weights(block: ListBlock) -> None:
    """Weights are the only total that most exports have."""
    weights = block.table.numbers("weight", ANY_RATE)
    total = math.fsum(filter(None, weights))
    if not total:
        return
    share = total / 100 if total > 1 + _WEIGHT_SLACK else total
    text = f"The weights of {block.source} add up to {share:.1%}."
    if abs(share - 1) > _WEIGHT_SLACK:
        block.table.log.warn(f"{text} Check that the list is whole.")
    else:
        block.table.log.tell(text)

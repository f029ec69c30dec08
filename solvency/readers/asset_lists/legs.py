"""The lines that a list gives to derivatives, with signed amounts, and gathered into contracts."""

import datetime
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from solvency.inputs.rows import PositionRow
from solvency.inputs.types import Pricing
from solvency.readers.asset_lists.blocks import ListBlock, ListedAsset
from solvency.readers.asset_lists.exchange import rates_in
from solvency.readers.asset_lists.headings import Form
from solvency.readers.asset_lists.issuers import code_of
from solvency.readers.cells.numbers import ANY_RATE
from solvency.readers.cells.terms import read_terms
from solvency.readers.files.grid import text_of

SIZES = ("exposure", "local exposure", "other exposure", "nominal", "contracts")
_SETTLEMENT = datetime.timedelta(days=7)  # within which a new swap starts
_LEGS_APART = 0.25  # of the larger: how far a currency may have moved since the trade


class ListedLeg(NamedTuple):
    """One line: a whole contract, or one side of it."""

    at: int  # its index in the table
    position: PositionRow
    code: str
    amount: float  # in the currency of the list's values; negative if sold or paid, nil if unknown
    is_floating: bool
    rate_type: str
    starts_later: bool  # than the valuation date


def read_legs(
    block: ListBlock,
    assets: Mapping[int, ListedAsset],
    currency: str,
    today: datetime.date,
    whole: float,
) -> Iterator[ListedLeg]:
    """`currency` is that of the list's values, and `whole` the amount that has a weight of 1."""
    table, rates = block.table, rates_in(block, currency)
    names = (*SIZES, "local value", "contract size", "underlying price")
    columns = {name: table.numbers(name) for name in names}
    shares, weights = (table.numbers(name, ANY_RATE) for name in ("exposure weight", "weight"))
    table.clear("start", (index for index in range(len(table)) if index not in assets))
    starts = read_terms(table, "start", float)
    for index, (position, code, _) in assets.items():
        row = {name: column[index] or 0.0 for name, column in columns.items()}
        if not row["exposure"] and shares[index] != weights[index]:
            row["exposure"] = (shares[index] or 0.0) * whole
        if block.is_own or block.form is Form.S0602 or position.currency in (None, currency):
            rate = 1.0
        elif position.value and row["local value"]:
            rate = abs(position.value / row["local value"])
        else:
            rate = 1 / rates.get(position.currency or "", math.inf)
        amount, rate_type = _amount(position, row, rate), text_of(table.cells("rate type")[index])
        floats = bool(rate_type) and not rate_type.lower().startswith("fix")
        is_later = isinstance(start := starts[index], datetime.date) and start > today + _SETTLEMENT
        yield ListedLeg(index, position, code, amount, floats, rate_type, is_later)


def _amount(position: PositionRow, row: dict[str, float], rate: float) -> float:
    """`rate` is the worth of the row's currency in the list's, and nil if that is unknown."""
    # Where nobody has worked out the exposure, its column repeats the value.
    exposure = row["exposure"] if row["exposure"] != position.value else 0.0
    if not exposure and row["local exposure"] != row["local value"]:
        exposure = row["local exposure"] * rate
    nominal = row["nominal"] * rate
    priced = row["contracts"] * row["contract size"] * row["underlying price"] * rate
    size = exposure or priced or nominal
    if position.type.pricing is Pricing.SWAP:
        size = nominal or exposure
    # Lists often sign only one of these columns.
    is_short = min(row["nominal"], row["contracts"]) < 0 or exposure < -abs(size) / 2
    return -abs(size) if is_short and position.type.is_overlay else size


def contracts(block: ListBlock, legs: list[ListedLeg], currency: str) -> list[list[ListedLeg]]:
    """Legs belong together by a shared code, or else in pairs, by counterparty and maturity."""
    groups, linked = block.table.cells("contract"), block.table.cells("unit-linked")
    uses = Counter(leg.code for leg in legs)
    found: list[list[ListedLeg]] = []
    similar: dict[object, list[list[ListedLeg]]] = defaultdict(list)
    for leg in legs:
        row = leg.position
        shared = code_of(groups[leg.at]) or (leg.code if uses[leg.code] > 1 else "")
        # The near and the far half of a currency swap are two forwards under one code.
        maturity = None if shared and row.type.pricing is Pricing.SWAP else row.maturity
        others = similar[row.type, shared or row.issuer, maturity, linked[leg.at]]
        mates = (each for each in reversed(others) if shared or _is_mate(leg, each, currency))
        has_legs = not block.is_own and row.type.pricing is not Pricing.FUTURE
        if has_legs and (contract := next(mates, None)):
            contract.append(leg)
        else:
            others.append([leg])
            found.append(others[-1])
    return found


def _is_mate(leg: ListedLeg, contract: list[ListedLeg], currency: str) -> bool:
    other = contract[0]
    sizes = abs(leg.amount), abs(other.amount)
    if len(contract) > 1 or (all(sizes) and not math.isclose(*sizes, rel_tol=_LEGS_APART)):
        return False
    one, two = leg.position, other.position
    if one.type.pricing is Pricing.FORWARD:
        is_opposite = (leg.amount or one.value) * (other.amount or two.value) < 0
        currencies = {one.currency, two.currency}
        return len(currencies) == 2 and (currency in currencies or is_opposite)
    if leg.rate_type or other.rate_type:
        return leg.is_floating != other.is_floating
    return (one.coupon is None) != (two.coupon is None)


def sized_by_value(legs: list[ListedLeg]) -> list[ListedLeg]:
    """Legs that are each valued in full, as a bond or cash would be, show their side by it."""
    values = [leg.position.value for leg in legs]
    is_offset = abs(math.fsum(values)) < max(map(abs, values)) / 2
    if not is_offset or any(abs(leg.position.value) < abs(leg.amount) / 2 for leg in legs):
        return legs
    return [
        leg._replace(amount=math.copysign(leg.amount or value, value))
        for leg, value in zip(legs, values, strict=True)
    ]

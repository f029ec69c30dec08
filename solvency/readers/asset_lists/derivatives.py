"""Listed swaps, forwards and futures as positions. Any other derivative keeps its value."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping

from solvency.inputs.rows import PositionRow
from solvency.inputs.sheet import Company
from solvency.inputs.types import OTHER_ASSET, Pricing
from solvency.readers.asset_lists.blocks import ListBlock, ListedAsset
from solvency.readers.asset_lists.headings import Form
from solvency.readers.asset_lists.issuers import parse_currency
from solvency.readers.asset_lists.legs import ListedLeg, contracts, read_legs, sized_by_value
from solvency.readers.asset_lists.resize import total
from solvency.readers.asset_lists.units import DEFAULT_CURRENCY
from solvency.readers.files.grid import shown

_STAND_IN_YEARS = 0.25  # futures and currency hedges are mostly renewed each quarter
_EXOTIC = re.compile(
    r"\b(?:swaption|inflation|cross.?currency|xccy|basis|volatility|vix|vstoxx|dividend)", re.I
)
_DIRECTIONS = {
    1: re.compile(r"\b(?:receiver|rec\w*\W+fix|pay\w*\W+fl)", re.IGNORECASE),
    -1: re.compile(r"\b(?:payer|pay\w*\W+fix|rec\w*\W+fl)", re.IGNORECASE),
}
_OTHER_KIND = "it is no plain interest rate swap, currency forward or equity future"
_NO_AMOUNT = "there is no exposure, nor a nominal with its exchange rate"
_ONE_SIDED = "the legs do not offset. Make the one that is paid or sold negative"


class _NotRevaluedError(Exception):
    """Its message says why, and ends a sentence."""


def with_derivatives(
    block: ListBlock,
    assets: Mapping[int, ListedAsset],
    currency: str | None,
    company: Company,
    whole: float = 0.0,
) -> list[tuple[int, ListedAsset]]:
    """The assets by their index, with one row for each contract and foreign currency.

    `currency` is that of the list's values, and `whole` the amount that has a weight of 1.
    """
    lines = {index: asset for index, asset in assets.items() if asset.is_derivative}
    done = [(index, asset) for index, asset in assets.items() if index not in lines]
    if not lines:
        return done
    reporting = company.currency or DEFAULT_CURRENCY
    base = currency or reporting
    kept: dict[str, list[ListedLeg]] = defaultdict(list)
    every_leg = list(read_legs(block, lines, base, block.today(company.date), whole))
    for legs in contracts(block, every_leg, base):
        try:
            rows = _revalued(block, sized_by_value(legs), base, reporting)
            done += [(legs[0].at, ListedAsset(row, legs[0].code)) for row in rows]
        except _NotRevaluedError as reason:
            kept[str(reason)] += legs
            done += [(leg.at, ListedAsset(_at_fixed_value(leg.position), leg.code)) for leg in legs]
    for text, legs in kept.items():
        names = ", ".join(dict.fromkeys(shown(leg.position.item) for leg in legs))
        block.table.log.warn(
            f"{block.table.places([leg.at for leg in legs], 'item')}: a fixed value in its "
            f"currency, with no other risk or cover, is kept for {names}. Such a derivative is "
            f"not revalued, as {text}."
        )
    return sorted(done, key=lambda pair: pair[0])


def _at_fixed_value(row: PositionRow) -> PositionRow:
    return PositionRow(
        row.item, OTHER_ASSET, row.value, row.currency, origin=row.origin, row_number=row.row_number
    )


def _revalued(
    block: ListBlock, legs: list[ListedLeg], base: str, reporting: str
) -> list[PositionRow]:
    first = legs[0].position
    if block.form is Form.EXPORT and not block.is_own:
        raise _NotRevaluedError("exports differ in their signs. Enter it on the balance sheet")
    is_exotic = any(_EXOTIC.search(f"{leg.position.item} {leg.rate_type}") for leg in legs)
    if not first.type.is_overlay or (is_exotic and not block.is_own):
        raise _NotRevaluedError(_OTHER_KIND)
    if not any(leg.amount for leg in legs):
        raise _NotRevaluedError(_NO_AMOUNT)
    if first.type.pricing is Pricing.SWAP:
        rows = [_swap(block, legs)]
    elif first.type.pricing is Pricing.FORWARD:
        rows = _forwards(block, legs, base, reporting)
    else:
        rows = [first._replace(nominal=legs[0].amount)]
    if not block.is_own and all(leg.amount > 0 for leg in legs):
        text = (
            "unless its name or duration says otherwise, a contract with a positive amount buys "
            "its currency or index, or receives the fixed rate. If not, make the amount negative."
        )
        # The Tripartite Template prescribes signs, and S.06.02 does not.
        block.note(legs[0].at, "item", text, is_warning=block.form is Form.S0602)
    if rows[0].maturity is None:
        text = f"with no maturity given, the contract ends in {12 * _STAND_IN_YEARS:g} months."
        block.note(legs[0].at, "maturity", text)
        return [row._replace(maturity=_STAND_IN_YEARS) for row in rows]
    return rows


def _net(legs: Iterable[ListedLeg]) -> float:
    return math.fsum(leg.amount for leg in legs)


def _swap(block: ListBlock, legs: list[ListedLeg]) -> PositionRow:
    if len({leg.position.currency for leg in legs} - {None}) > 1:
        raise _NotRevaluedError(_OTHER_KIND)
    if any(leg.starts_later for leg in legs):
        raise _NotRevaluedError("the swap has yet to start")
    floating = [leg for leg in legs if leg.is_floating]
    if not floating and any(leg.position.coupon is not None for leg in legs):
        floating = [leg for leg in legs if leg.position.coupon is None and not leg.rate_type]
    fixed = [leg for leg in legs if leg not in floating]
    if len({(leg.position.coupon, leg.position.maturity, leg.amount > 0) for leg in fixed}) != 1:
        raise _NotRevaluedError("the legs are not one at a fixed and one at a floating rate")
    swap, received, paid = fixed[0].position, _net(fixed), -_net(floating)
    if swap.maturity is None:
        raise _NotRevaluedError("there is no maturity")
    if received and paid and not 0.5 < received / paid < 2:
        raise _NotRevaluedError(_ONE_SIDED)
    nominal = received or paid
    if not paid and not block.is_own:
        nominal = abs(nominal) * _direction(swap, nominal)
    return swap._replace(
        value=total(leg.position for leg in legs),
        nominal=nominal,
        duration=None,
        next_fixing=(floating or fixed)[0].position.next_fixing,
    )


def _direction(swap: PositionRow, nominal: float) -> int:
    """1 if a swap on one line receives the fixed rate, else -1. Many lists sign no notional."""
    said = {sign for sign, words in _DIRECTIONS.items() if words.search(swap.item)}
    if min(nominal, swap.duration or 0.0) < 0:
        said.add(-1)
    if len(said) > 1:
        raise _NotRevaluedError("its name, sign and duration disagree on who pays the fixed rate")
    return said.pop() if said else 1


def _forwards(
    block: ListBlock, legs: list[ListedLeg], base: str, reporting: str
) -> list[PositionRow]:
    """One for each foreign currency, against the reporting currency. The first has the value."""
    value, first = total(leg.position for leg in legs), legs[0].position
    amounts: dict[str, float] = defaultdict(float)
    for leg in legs:
        amounts[leg.position.currency or base] += leg.amount
    if len(amounts) == 1:
        amounts = _with_other_leg(block, legs[0], _net(legs), base)
    unknown = [currency for currency, amount in amounts.items() if not amount]
    if len(unknown) > 1:
        raise _NotRevaluedError(_NO_AMOUNT)
    if unknown:
        amounts[unknown[0]] = value - math.fsum(amounts.values())
    elif len({amount > 0 for amount in amounts.values()}) == 1:
        raise _NotRevaluedError(_ONE_SIDED)
    amounts.pop(reporting, None)
    return [
        first._replace(
            item=first.item if len(amounts) == 1 else f"{first.item} ({currency})",
            value=0.0 if number else value,
            currency=currency,
            nominal=amount,
            collateral=None if number else first.collateral,
        )
        for number, (currency, amount) in enumerate(amounts.items())
    ]


def _with_other_leg(block: ListBlock, leg: ListedLeg, amount: float, base: str) -> dict[str, float]:
    """A forward on one line is against the list's currency, unless field 71 names another."""
    table, own = block.table, leg.position.currency or base
    other = table.parsed("other currency", parse_currency)[leg.at] or own
    if other not in (own, base):
        if not (second := table.numbers("other exposure")[leg.at]):
            raise _NotRevaluedError("nothing says which of the two currencies is bought")
        return {other: math.copysign(amount, second), own: 0.0}
    if own == base:
        raise _NotRevaluedError(f"no leg is in another currency than {base}")
    return {own: amount, base: 0.0}

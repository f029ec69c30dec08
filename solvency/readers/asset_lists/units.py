"""Bring a list of direct holdings to the balance sheet's currency and unit."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from solvency.inputs.rows import PositionRow
from solvency.inputs.sheet import Company
from solvency.readers.asset_lists.blocks import AssetList
from solvency.readers.asset_lists.exchange import rough_rate
from solvency.readers.asset_lists.reconcile import family_of, is_replaceable
from solvency.readers.asset_lists.resize import resized, total
from solvency.readers.cells.numbers import amount_text
from solvency.readers.files.grid import Log

DEFAULT_CURRENCY = "EUR"
_UNITS = {1.0: "single units", 1e3: "thousands", 1e6: "millions"}
_NEAR = 1.5  # times or over the balance sheet's total: far too close for another unit
_DRIFT = 1.25  # by which a currency may have moved from its rough rate
_FAR = 10.0  # for a list that is not near, or has only liabilities to go by


def in_company_terms(
    found: AssetList, positions: Sequence[PositionRow], company: Company, log: Log
) -> AssetList:
    currency = company.currency or DEFAULT_CURRENCY
    if found.currency is None or found.currency == currency:
        return _in_unit(found, positions, company, log)
    if rate := found.rates.get(currency):
        log.assume(
            f"The values of {found.source} are converted at its own rate, 1 {currency} = "
            f"{1 / rate:.5g} {found.currency}."
        )
        return _in_unit(_resized(found, rate), positions, company, log)
    return _without_rate(found, found.currency, positions, company, log)


def _resized(found: AssetList, times: float, over: float = 1.0) -> AssetList:
    assets = [a._replace(position=resized(a.position, times, over)) for a in found.assets]
    return replace(found, assets=assets)


def _in_unit(
    found: AssetList, positions: Sequence[PositionRow], company: Company, log: Log
) -> AssetList:
    return _resized(found, _unit(found, positions, company, log), company.unit or 1.0)


def _unit(found: AssetList, positions: Sequence[PositionRow], company: Company, log: Log) -> float:
    """The unit that the list states, or else the one in which it fits the balance sheet."""
    own = company.unit or 1.0
    if found.unit and company.unit:
        if found.unit != own:
            log.tell(f"{found.source} is in {_named(found.unit)}, and is brought to {_named(own)}.")
        return found.unit
    listed = [asset.position for asset in found.assets if is_replaceable(asset.position)]
    families = {family_of(position.type) for position in listed}
    invested = [position for position in positions if is_replaceable(position)]
    stated = total(p for p in invested if family_of(p.type) in families) or total(invested)
    near = _NEAR if stated else _FAR
    stated = stated or total(position for position in positions if not position.type.is_asset)
    if not listed and not found.unit and own != 1:
        log.warn(f"Nothing shows the unit of {found.source}, so it is taken to be {_named(own)}.")
    if stated <= 0 or total(listed) <= 0:
        return found.unit or own
    ratio = total(listed) / own / stated
    # With no unit set, it can be the balance sheet that is in thousands.
    choices = (own, *_UNITS, *(() if company.unit else (1e-3, 1e-6)))
    fitting = [unit for unit in choices if 1 / near <= ratio * unit <= near]
    unit = fitting[0] if fitting else own if ratio * own <= _FAR else 1.0
    if company.unit is None and (found.unit or 1.0) > unit:
        theirs = (found.unit or 1.0) / unit
        log.warn(
            f"Going by {found.source}, the balance sheet is in {_named(theirs)}, but no unit is "
            f"set. Add --unit {theirs:.0f}."
        )
    elif unit != 1 or own != 1:
        log.assume(f"The amounts of {found.source} are in {_named(unit)}, going by their total.")
    if found.currency is None and all(
        p.currency not in (None, company.currency or DEFAULT_CURRENCY) for p in listed
    ):
        log.assume(f"The values of {found.source} are in the reporting currency, not their own.")
    return unit


def _named(unit: float) -> str:
    return _UNITS.get(unit, f"multiples of {unit:,.0f}")


def _without_rate(
    found: AssetList, own: str, positions: Sequence[PositionRow], company: Company, log: Log
) -> AssetList:
    """The list's largest type gives the rate, unless it is too small to be the whole type."""
    currency = company.currency or DEFAULT_CURRENCY
    by_type = defaultdict(list)
    for asset in found.assets:
        by_type[asset.position.type].append(asset.position)
    kind = max(by_type, key=lambda kind: total(by_type[kind]))
    stated, listed = total(p for p in positions if p.type is kind), total(by_type[kind])
    cause = f"has its values in {own}, but the reporting currency is {currency}"
    remedy = f'Put the rate above its headings, as in "1 {currency} = 1.25 {own}".'
    rough = rough_rate(own, currency)
    if stated <= 0 or listed <= 0 or rough is None:
        log.refuse(
            found.source,
            f"{cause}, and nothing shows what they are worth. {remedy} If they are a fund's "
            "holdings, name the file after the fund's row.",
        )
        return found
    converted = _resized(found, rough)
    worth = listed * rough * _unit(converted, positions, company, Log()) / (company.unit or 1.0)
    if worth * _DRIFT >= stated:
        log.warn(
            f"{found.source} {cause}. It was scaled so that its {amount_text(round(listed, 2))} "
            f'of type "{kind.name}" become the balance sheet\'s {amount_text(stated)}, which '
            f"leaves that total unchecked. {remedy}"
        )
        return _resized(found, stated, listed)
    log.warn(
        f"{found.source} {cause}. It was converted at a rough 1 {currency} = {1 / rough:.4g} "
        f"{own}, which is not the rate of the valuation date. {remedy}"
    )
    return _in_unit(converted, positions, company, log)

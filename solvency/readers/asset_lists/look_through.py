"""Give each fund the holdings that its own list shows."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from solvency.inputs.rows import PositionRow
from solvency.inputs.sheet import Company
from solvency.inputs.types import FUND, UNIT_LINKED_ASSETS
from solvency.problems import quoted
from solvency.readers.asset_lists.blocks import AssetList, ListedAsset
from solvency.readers.asset_lists.headings import Form
from solvency.readers.asset_lists.resize import resized, total
from solvency.readers.asset_lists.units import DEFAULT_CURRENCY
from solvency.readers.files.grid import Log, name_key, shown

_SHORTEST_CODE = 6  # a shorter one could be in an item by chance
_FILLER = ("holdings", "tpt", "tripartite", "assets")  # in the names of files and sheets


def direct_and_funds(
    lists: Sequence[AssetList], stated: Sequence[ListedAsset], log: Log
) -> tuple[list[AssetList], list[AssetList]]:
    """The lists of what the insurer holds itself, and those of what a fund holds."""
    direct, funds = [], []
    for found in lists:
        others = [other for other in lists if other is not found]
        held = [a for other in others for a in other.assets if _is_fund(a.position)]
        rows = [asset.position for asset in (*stated, *held) if asset.position.type is FUND]
        if any(_is_list_of(found, asset) for asset in (*stated, *held)):
            funds.append(found)
        elif found.form is not Form.TRIPARTITE:
            direct.append(found)
        elif not rows:
            log.assume(f"With no fund on the balance sheet, {_name(found)} is held directly.")
            direct.append(found)
        elif len(rows) == 1 and not held and all(o.form is not found.form for o in others):
            log.assume(f"All of {shown(rows[0].item)} is {_name(found)}, of {found.source}.")
            funds.append(replace(found, names=(*found.names, rows[0].item)))
        else:
            log.refuse(
                found.source,
                f"is for the fund {_name(found)}, but nothing says how much of it is held. Give "
                f'it a row of type "fund" with that name or its code; there are only '
                f"{quoted(row.item for row in rows)}.",
            )
    for found in lists:
        rows = [asset.position for asset in found.assets]
        # Only the insurer's own contracts can come in a list with no assets.
        is_overlay = found in direct and any(row.type.is_overlay for row in rows)
        if total(rows) <= 0 and not is_overlay:
            log.refuse(found.source, "The values add up to nil or less. Give assets as positive.")
    return direct, funds


class FundLists:
    """Opens positions by the funds' lists, and keeps which list served which."""

    def __init__(self, lists: Sequence[AssetList], company: Company, log: Log) -> None:
        self._lists, self._company, self._log = lists, company, log
        self._items: dict[int, list[str]] = {id(found): [] for found in lists}

    def opened(self, assets: Sequence[ListedAsset]) -> list[PositionRow]:
        return [self._open(asset) for asset in assets]

    def _open(self, asset: ListedAsset) -> PositionRow:
        own = [found for found in self._lists if _is_list_of(found, asset)]
        if not own:
            return asset.position
        item, found = shown(asset.position.item), own[0]
        if len(own) > 1:
            self._log.refuse(own[1].source, f"is for {item}, as is {found.source}. Keep one.")
        self._items[id(found)].append(asset.position.item)
        is_comparable = found.currency == (self._company.currency or DEFAULT_CURRENCY)
        whole = total(each.position for each in found.assets) * (found.unit or 0.0)
        if is_comparable and 0 < 1.1 * whole < asset.position.value * (self._company.unit or 1.0):
            self._log.warn(
                f"{item} is worth more than the whole fund in {found.source}. Check the unit, and "
                "give any other funds rows of their own."
            )
        return _opened(asset, found, self._lists)

    def in_use(self, positions: Sequence[PositionRow]) -> Iterator[tuple[AssetList, str]]:
        """Each list and its fund, which a list of direct holdings may since have replaced."""
        kept = {position.item for position in positions if position.holdings}
        for found in self._lists:
            items = self._items[id(found)] or [found.names[0] or found.code.upper()]
            if self._items[id(found)] and not kept.intersection(items):
                self._log.warn(
                    f"{found.source} was not used: {shown(items[0])} gave way to listed funds, "
                    "and none of those has its name or code."
                )
            else:
                yield found, next((item for item in items if item in kept), items[0])


def _name(found: AssetList) -> str:
    return shown(found.names[0] or found.code.upper() or found.source)


def _is_fund(position: PositionRow) -> bool:
    return position.type in (FUND, UNIT_LINKED_ASSETS) and not position.holdings


def _is_list_of(found: AssetList, asset: ListedAsset) -> bool:
    """By the fund's code, in a list or within the row's item, or else by its whole name."""
    if found.form is Form.S0602 or not _is_fund(asset.position):
        return False
    item = name_key(asset.position.item)
    if found.code and (
        found.code == asset.code or (len(found.code) >= _SHORTEST_CODE and found.code in item)
    ):
        return True
    names = {spelling for name in found.names for spelling in _spellings(name_key(name))}
    return bool(names & ({*_spellings(item), asset.code} - {""}))


def _spellings(key: str) -> Iterator[str]:
    yield key
    for word in _FILLER:
        yield key.removeprefix(word).removesuffix(word)


def _opened(asset: ListedAsset, own: AssetList, others: Sequence[AssetList]) -> PositionRow:
    """The fund with its share of each holding. Funds within it are opened by `others`."""
    fund = asset.position
    whole = total(each.position for each in own.assets)
    rest = [found for found in others if found is not own]
    holdings: list[PositionRow] = []
    for position, code, _ in own.assets:
        part = resized(position, fund.value, whole)._replace(
            item=f"{fund.item}: {position.item}", currency=position.currency or own.currency
        )
        inner = next(
            (found for found in rest if _is_list_of(found, ListedAsset(position, code))), None
        )
        holdings += (
            _opened(ListedAsset(part), inner, rest).holdings if inner else part.holdings or [part]
        )
    return fund._replace(holdings=tuple(holdings))

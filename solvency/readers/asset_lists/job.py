"""From files and sheets of assets to a balance sheet that holds them."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from solvency.inputs.reconciliation import ListRead, Match, Reconciliation, Tally
from solvency.inputs.rows import PositionRow
from solvency.inputs.sheet import Company
from solvency.inputs.types import TYPES
from solvency.problems import InputError, counted, quoted
from solvency.readers.asset_lists.blocks import (
    AssetList,
    ListBlock,
    ListedAsset,
    find_blocks,
    first_header,
    is_specification,
)
from solvency.readers.asset_lists.export import read_export
from solvency.readers.asset_lists.groups import with_group_names
from solvency.readers.asset_lists.headings import Form, heading_of
from solvency.readers.asset_lists.look_through import FundLists, direct_and_funds
from solvency.readers.asset_lists.reconcile import reconcile
from solvency.readers.asset_lists.resize import total
from solvency.readers.asset_lists.s0602 import read_s0602
from solvency.readers.asset_lists.tripartite import read_tripartite
from solvency.readers.asset_lists.units import DEFAULT_CURRENCY, in_company_terms
from solvency.readers.cells.in_view import in_view
from solvency.readers.cells.layout import is_empty
from solvency.readers.cells.numbers import amount_text
from solvency.readers.cells.repeats import title_date
from solvency.readers.cells.vocabulary import parse_type
from solvency.readers.files.grid import Grid, Log, name_key, shown, text_of
from solvency.readers.files.opening import File, InputFile, open_book, refusal
from solvency.readers.templates.s0201 import FIXED_DERIVATIVES
from solvency.readers.workbook.position_checks import NoAssets

_SHEET = re.compile(r"assets|assetlist|listofassets|holdings|tpt|tripartite|s0602")
_NO_LIST = (
    "No list of assets was found. Give S.06.02 with its column codes, a Tripartite Template, or "
    'holdings under headings such as "name", "type" and "market value".'
)


class Listed(NamedTuple):
    positions: list[PositionRow]
    reconciliation: Reconciliation
    replaced: set[str]  # the items and row codes that are no longer on the balance sheet


def is_list_sheet(book: InputFile, name: str) -> bool:
    return bool(_SHEET.match(name_key(name)) and first_header(book.grid(name)))


def set_lists_apart(book: InputFile, keep: Sequence[str] = ()) -> tuple[InputFile, list[Grid]]:
    """The book without its sheets of assets, and those sheets. Those to `keep` are none."""
    lists = [name for name in book.sheets if name not in keep and is_list_sheet(book, name)]
    rest = tuple(name for name in book.sheets if name not in lists)
    if len(book.sheets) == 1 or not rest:
        if not keep and _is_only_a_list(book.grid(book.sheets[0])):
            raise refusal(
                book.source,
                "This is a list of assets, not a balance sheet: it has no liabilities. Name the "
                "balance sheet, and pass this file with --assets.",
            )
        return book, []
    lists = [name for name in lists if not _has_liabilities(book.grid(name))]
    rest = tuple(name for name in book.sheets if name not in lists)
    return replace(book, sheets=rest), [book.grid(name) for name in lists]


def _types(grid: Grid) -> list[str | None]:
    """The distinct types in a list, with None for each that a balance sheet would refuse."""
    found: list[str | None] = []
    for block in find_blocks(grid, (), "", Log()):
        for text in block.table.typed("type"):
            try:
                found.append("asset" if parse_type(text).is_asset else "liability")
            except ValueError:
                found.append(None)
    return found


def _has_liabilities(grid: Grid) -> bool:
    return "liability" in _types(grid)


def _is_only_a_list(grid: Grid) -> bool:
    header = first_header(grid)
    if header is None or header[1] is not Form.EXPORT:
        return header is not None
    if not any((each := heading_of(cell)) and each.name == "id" for cell in grid.rows[header[0]]):
        return False
    types, is_own = _types(grid), "item" in map(name_key, grid.rows[header[0]])
    return "liability" not in types and (None in types or not types or not is_own)


def with_lists(
    positions: list[PositionRow],
    sheets: Sequence[Grid],
    files: Sequence[File],
    company: Company,
    by_item: Sequence[Grid],
    log: Log,
) -> Listed:
    """`by_item` are the `Cash flows` and `Funds` sheets, which name positions."""
    if not sheets and not files:
        return Listed(positions, Reconciliation(), set())
    log.problems[:] = [each for each in log.problems if not isinstance(each, NoAssets)]
    labels = dict(log.labels), dict(log.formats)
    lists = _read(_blocks(sheets, files, company, log), company, log)
    log.labels, log.formats = labels  # a list has a currency and unit of its own
    laid = None if log.problems else _laid_under(positions, lists, company, log)
    if laid is None:
        # Other sheets may name listed assets, which is no further problem.
        return Listed(positions, Reconciliation(), _texts(by_item))
    merged, reconciliation = laid
    funds = {each.fund for each in reconciliation.lists}
    return Listed(merged, reconciliation, _replaced(positions, merged, funds, by_item, log))


def _laid_under(
    positions: list[PositionRow], lists: list[AssetList], company: Company, log: Log
) -> tuple[list[PositionRow], Reconciliation] | None:
    reporting = company.currency or DEFAULT_CURRENCY
    stated = [ListedAsset(position) for position in positions]
    direct, own = direct_and_funds(lists, stated, log)
    if log.problems:
        return None
    converted = [in_company_terms(found, positions, company, log) for found in direct]
    _refuse_overlaps(converted, log)
    funds = FundLists(own, company, log)
    merged = funds.opened(stated)
    listed = funds.opened([asset for found in converted for asset in found.assets])
    if log.problems:
        return None
    tallies: tuple[Tally, ...] = ()
    if direct:
        source = direct[0].source if len(direct) == 1 else "--assets"
        merged, tallies = reconcile(merged, listed, source, log, reporting)
    if any(found.lacks_rate(reporting) for found in direct):
        # Such a list may have been scaled to the balance sheet, so agreeing proves nothing.
        tallies = tuple(
            each._replace(outcome=Match.UNCHECKED) if each.outcome is Match.AGREES else each
            for each in tallies
        )
    unlisted = [name for each in tallies if each.stated and not each.rows for name in each.types]
    unlisted = [name for name in unlisted if not TYPES[name].is_option]
    if unlisted and any(found.form is Form.S0602 for found in direct):
        log.warn(
            f"S.06.02 should list every investment, but has none of type {quoted(unlisted)}. The "
            "balance sheet's totals stay."
        )
    if FIXED_DERIVATIVES in log.warnings and any(row.type.is_overlay for row in listed):
        log.warnings.remove(FIXED_DERIVATIVES)  # what is left of them has a warning of its own
    if total(position for position in merged if position.type.is_asset) <= 0:
        log.refuse("", "The assets add up to nil or less. List them as positive amounts.")
    read = [_summary(found, "", log) for found in direct]
    read += [_summary(found, item, log) for found, item in funds.in_use(merged)]
    return with_group_names(merged, log), Reconciliation(tuple(read), tallies)


def _blocks(
    sheets: Sequence[Grid], files: Sequence[File], company: Company, log: Log
) -> list[ListBlock]:
    currency = company.currency or DEFAULT_CURRENCY
    blocks = [block for grid in sheets for block in find_blocks(grid, (grid.name,), currency, log)]
    for file in files:
        try:
            blocks += _blocks_of_file(open_book(file), file.stem, currency, log)
        except InputError as error:
            for problem in error.problems:
                log.refuse(f"{error.source} {problem.place}".strip(), problem.message)
    distinct: list[ListBlock] = []
    for block in blocks:
        if twin := next((other for other in distinct if _is_same(other, block)), None):
            log.refuse(block.source, f"is the same list as {twin.source}. Give it once.")
        elif not len(block.table):
            log.refuse(block.source, "There are no assets under the headings. List them there.")
        else:
            distinct.append(block)
    return distinct


def _is_same(first: ListBlock, second: ListBlock) -> bool:
    one, other = first.table, second.table
    return one.columns.keys() == other.columns.keys() and all(
        one.cells(name) == other.cells(name) for name in one.columns
    )


def _blocks_of_file(book: InputFile, stem: str, currency: str, log: Log) -> list[ListBlock]:
    book = in_view(book, log)
    grids = [grid for grid in map(book.grid, book.sheets) if not is_empty(grid)]
    blocks, unread = [], []
    for grid in grids:
        name = book.source if len(grids) == 1 else f"{book.source} {grid.name}"
        found = find_blocks(replace(grid, name=name), (stem, grid.name), currency, log)
        blocks += found
        unread += [] if found else [grid.name]
    if not blocks and any(map(is_specification, grids)):
        message = "This describes the fields of the Tripartite Template, and holds no positions."
        log.refuse(book.source, f"{message} Give a fund's own file, with one row for each holding.")
    elif not blocks:
        log.refuse(book.source, _NO_LIST)
    elif unread:
        log.warn(f"{book.source}: no list of assets was found on sheet {quoted(unread)}.")
    return blocks


def _read(blocks: Sequence[ListBlock], company: Company, log: Log) -> list[AssetList]:
    templates = [block for block in blocks if block.form is Form.S0602]
    found = [read_s0602(templates, company, log)] if templates else []
    for block in blocks:
        if block.form is Form.TRIPARTITE:
            found += read_tripartite(block, company)
        elif block.form is Form.EXPORT:
            found.append(read_export(block, company))
    return [each for each in found if each]


def _refuse_overlaps(lists: Sequence[AssetList], log: Log) -> None:
    """Two custodians may hold the same bond, but S.06.02 has everything already."""

    def keys(found: AssetList, with_value: bool) -> set[tuple[str, str]]:
        return {
            (code or name_key(position.item), f"{position.value:.3g}" if with_value else "")
            for position, code, _ in found.assets
        }

    for index, later in enumerate(lists):
        for first in lists[:index]:
            dates = {dated[0] for each in (first, later) if (dated := title_date(each.names[::-1]))}
            is_whole = first.form is Form.S0602
            with_value = not is_whole and len(dates) < 2  # values change from date to date
            own = keys(later, with_value)
            shared = len(own & keys(first, with_value))
            if shared > (0 if is_whole else len(own) / 2):
                log.refuse(
                    later.source,
                    f"has {counted(shared, 'asset')} that {first.source} has too, and would count "
                    "twice. Give one list of each holding, at one date. If these are a fund's "
                    "holdings, name the file after the fund.",
                )


def _summary(found: AssetList, fund: str, log: Log) -> ListRead:
    whole = total(asset.position for asset in found.assets)
    use = f"It is the make-up of {shown(fund)}." if fund else "They replace the investments."
    amount = f"{found.currency or ''} {amount_text(round(whole, 2))}".strip()
    rows = counted(len(found.assets), "asset")
    log.tell(f"{found.source} ({found.form.value}) has {rows}, which add up to {amount}. {use}")
    return ListRead(found.source, found.form.value, len(found.assets), whole, fund)


def _texts(grids: Iterable[Grid]) -> set[str]:
    cells = (cell for grid in grids for row in grid.rows for cell in row)
    return {text_of(cell).casefold() for cell in cells if isinstance(cell, str)}


def _replaced(
    before: Sequence[PositionRow],
    after: Sequence[PositionRow],
    funds: set[str],
    by_item: Sequence[Grid],
    log: Log,
) -> set[str]:
    """Other sheets may still speak of a row that is gone, or of a fund that has its own list."""

    def names(positions: Sequence[PositionRow]) -> set[str]:
        return {name for p in positions for name in (p.item, p.template_row) if name}

    kept = {name.casefold() for name in names(after)}
    gone = {name for name in names(before) if name.casefold() not in kept}
    for grid in by_item:
        named = _texts([grid])
        if unused := sorted(name for name in gone if name.casefold() in named):
            log.warn(f"{grid.name}: {quoted(unused)} gave way to listed assets, and was not used.")
        if twice := sorted(name for name in funds if name and name.casefold() in named):
            log.refuse(grid.name, f"{quoted(twice)} has a list of its holdings too. Keep one.")
    return gone

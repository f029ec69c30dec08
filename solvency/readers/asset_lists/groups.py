"""One name for each corporate group, however the lists spell it (Art. 182(1), 190(1))."""

import re
from collections.abc import Iterator, Sequence

from solvency.inputs.rows import PositionRow
from solvency.inputs.types import FUND, Category, PositionType
from solvency.problems import quoted
from solvency.readers.asset_lists.blocks import ListBlock
from solvency.readers.cells.issuer_names import is_placeholder
from solvency.readers.files.grid import Cell, Log, text_of
from solvency.valuation.positions import issuer_key

_LEI = re.compile(r"(?<![A-Z\d])[A-Z\d]{18}\d\d(?![A-Z\d])")
_FEWEST_CHARACTERS = 3  # distinct ones: a row of zeros or nines only fills the cell


def read_aliases(block: ListBlock, types: Sequence[PositionType | None]) -> list[tuple[str, ...]]:
    """Each issuer's own name, its LEI and its group's. A fund's issuer is only its manager."""
    table = block.table
    columns = (
        table.parsed("issuer", _name) if block.has("group") else [None] * len(types),
        table.parsed("issuer code", _lei),
        table.parsed("group code", _lei),
    )
    return [
        tuple(filter(None, names))
        if kind and kind is not FUND and kind.category is not Category.PROPERTY
        else ()
        for kind, *names in zip(types, *columns, strict=True)
    ]


def with_group_names(positions: list[PositionRow], log: Log) -> list[PositionRow]:
    """Rows that share a name or an LEI, even by way of others, take the first one's issuer."""
    from scipy.cluster.hierarchy import DisjointSet

    rows = list(_with_parts(positions))
    links = dict.fromkeys((row.issuer, *row.issuer_aliases) for row in rows if row.issuer_aliases)
    if not links:
        return positions
    groups, names = DisjointSet(), dict[str, str]()
    for link in links:
        keys = [issuer_key(name) for name in link if name]
        for key in keys:
            groups.add(key)
            groups.merge(keys[0], key)
    for issuer, *aliases in sorted(links, key=lambda link: link[0] is None):
        name = issuer or str(aliases[-1])
        names.setdefault(groups[issuer_key(name)], name)
    renamed: dict[str, None] = {}

    def named(row: PositionRow) -> PositionRow:
        if row.holdings:
            return row._replace(holdings=tuple(map(named, row.holdings)))
        key = issuer_key(row.issuer or "".join(row.issuer_aliases[-1:]))
        if key not in groups or issuer_key(name := names[groups[key]]) == issuer_key(
            row.issuer or ""
        ):
            return row
        renamed[row.issuer or row.item] = None
        return row._replace(issuer=name)

    merged = list(map(named, positions))
    if renamed:
        log.tell(f"By their LEI or their group, {quoted(renamed)} go under another name.")
    return merged


def _with_parts(positions: Sequence[PositionRow]) -> Iterator[PositionRow]:
    for row in positions:
        yield from _with_parts(row.holdings) if row.holdings else (row,)


def _name(cell: Cell) -> str | None:
    return None if is_placeholder(text_of(cell)) else text_of(cell)


def _lei(cell: Cell) -> str | None:
    found = _LEI.search(text_of(cell).upper())
    return found[0] if found and len(set(found[0])) >= _FEWEST_CHARACTERS else None

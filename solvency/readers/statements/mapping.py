"""The user's own table of labels or account numbers, and the type that each has."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import repeat
from typing import Any, NamedTuple

from solvency.inputs.rows import PositionRow, rows_of
from solvency.inputs.statement import ACQUISITION_COSTS
from solvency.inputs.types import CAPITAL, IGNORE, OTHER_ASSET, TYPES, PositionType
from solvency.readers.cells.layout import column_named, find_header, find_table
from solvency.readers.cells.matching import label_key
from solvency.readers.cells.table import InputTable
from solvency.readers.cells.vocabulary import Names, parse_type
from solvency.readers.files.grid import Cell, Log, name_key, shown
from solvency.readers.files.opening import InputFile
from solvency.readers.statements.vocabulary import Meaning, Words, words_of
from solvency.readers.workbook.position_checks import check_rows
from solvency.readers.workbook.position_columns import OPTIONAL, SYNONYMS, read_optional_columns

MAPPED = "mapped"

_REQUIRED = ("label", "type")
_HEADINGS = Names(
    (*_REQUIRED, "value", *OPTIONAL),
    SYNONYMS | {"label": "item; account; account number; account name; description; name"},
)


class _Rule(NamedTuple):
    kind: str
    terms: PositionRow
    at: int  # its index in the table

    def fits(self, is_asset: bool) -> bool:
        kind = TYPES.get(self.kind)
        return kind is None or kind.is_derivative or kind.is_asset == is_asset


class LabelMap:
    """A label may have a row for each side. With no table, it maps nothing."""

    def __init__(self, table: InputTable | None = None, rules: Iterable[_Rule] = ()) -> None:
        self._table = table
        self._rules: dict[str, list[_Rule]] = defaultdict(list)
        for rule in rules:
            self._rules[label_key(rule.terms.item)].append(rule)

    def __bool__(self) -> bool:
        return self._table is not None

    def words(self, label: str, code: str) -> Words:
        """The vocabulary's, with the mapping's types in the place of its own."""
        known = words_of(label)
        rules = self._rules.get(label_key(code)) or self._rules.get(label_key(label))
        if not rules:
            return known
        if all(rule.kind == IGNORE for rule in rules):
            return Words(Meaning(IGNORE, label), Meaning(IGNORE, label), is_part=known.is_part)
        asset, liability = (
            next(
                (
                    Meaning(r.kind, label)
                    for r in rules
                    if r.fits(side) and not (side and r.kind == CAPITAL)
                ),
                None,
            )
            for side in (True, False)
        )
        own = known.asset or known.liability
        is_one_sided = bool(known.asset) != bool(known.liability)
        is_crossed = is_one_sided and not (asset if known.asset else liability)
        if (
            is_crossed
            or known.is_total
            or (own and own.kind == ACQUISITION_COSTS and asset is None)
        ):
            return known  # the mapping gives the type that it has on the other side
        either = known.names and known.asset  # "Equity" may be shares, and the capital too
        if either:
            asset, liability = asset or known.asset, liability or known.liability
        return Words(
            asset,
            liability,
            rules[0].terms.line or known.line,
            known.names if either else "",
            is_part=known.is_part,
            is_deduction=known.is_deduction,
        )

    def kind_of(self, names: Sequence[str], is_asset: bool) -> str:
        """By the first of these names that it has for this side."""
        rule = self._rule(names, is_asset)
        return rule.kind if rule else ""

    def with_terms(self, row: PositionRow, names: Sequence[str], is_asset: bool) -> PositionRow:
        """The position with the further columns that the mapping gives it."""
        rule = self._rule(names, is_asset)
        if rule is None or self._table is None:
            return row
        terms = rule.terms
        check_rows(self._table, {rule.at: terms._replace(value=row.value)})
        return terms._replace(
            item=row.item,
            value=row.value,
            line=terms.line or row.line,
            legal_class=terms.legal_class or row.legal_class,
            origin=row.origin,
            row_number=row.row_number,
        )

    def _rule(self, names: Sequence[str], is_asset: bool) -> _Rule | None:
        rules = (
            rule for name in filter(None, names) for rule in self._rules.get(label_key(name), ())
        )
        fitting = [rule for rule in rules if rule.fits(is_asset)]
        # "Equity" may be mapped as shares held, and again as capital.
        return min(fitting, key=lambda rule: is_asset and rule.kind == CAPITAL, default=None)


def read_mapping(book: InputFile, log: Log) -> LabelMap:
    """From the first sheet with these columns. A workbook from `init --from` has one."""
    for sheet in book.sheets:
        grid = replace(book.grid(sheet), name=f"{book.source} {sheet}".strip())
        header = find_header(grid, _HEADINGS, _REQUIRED)
        named = set() if header is None else {column_named(c, _HEADINGS) for c in grid.rows[header]}
        if named >= set(_REQUIRED) and (table := find_table(grid, _HEADINGS, _REQUIRED, log)):
            return LabelMap(table, _rules(table))
    log.refuse(book.source, 'No mapping was found. Head two columns "label" and "type".')
    return LabelMap()


def _kind(cell: Cell) -> str:
    return name_key(cell) if name_key(cell) in (CAPITAL, IGNORE) else parse_type(cell).name


def _rules(table: InputTable) -> list[_Rule]:
    labels, kinds = table.texts("label"), table.parsed("type", _kind)
    types: list[PositionType | None] = [TYPES.get(kind or "") for kind in kinds]
    columns: dict[str, Iterable[Any]] = {
        "item": labels,
        "type": [kind or OTHER_ASSET for kind in types],
        "value": repeat(0.0),
    }
    rows = rows_of(columns | read_optional_columns(table, types, None))
    rules = []
    seen: dict[tuple[str, bool], str] = {}
    for index, (kind, row) in enumerate(zip(kinds, rows, strict=True)):
        if kind and row.item:
            key = label_key(row.item), kind in TYPES and row.type.is_asset
            if seen.setdefault(key, kind) != kind:
                table.refuse(index, "label", f"{shown(row.item)} has another type above. Keep one.")
            rules.append(_Rule(kind, row, index))
    return rules

"""The user's own table of labels or account numbers, and the type that each has."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from solvency.arrays import grouped
from solvency.inputs.rows import PositionRow, rows_of
from solvency.inputs.statement import ACQUISITION_COSTS
from solvency.inputs.types import CAPITAL, IGNORE, OTHER_ASSET, RECOVERABLE, TYPES, PositionType
from solvency.problems import joined
from solvency.readers.cells.layout import column_named, find_header, find_table
from solvency.readers.cells.matching import label_key
from solvency.readers.cells.numbers import amount_text, number
from solvency.readers.cells.table import InputTable
from solvency.readers.cells.vocabulary import Names, parse_type
from solvency.readers.files.grid import Cell, Log, name_key, shown
from solvency.readers.files.opening import InputFile
from solvency.readers.statements.vocabulary import Meaning, Words, words_of
from solvency.readers.workbook.position_checks import check_rows
from solvency.readers.workbook.position_columns import OPTIONAL, SYNONYMS, read_optional_columns

MAPPED = "mapped"

_REQUIRED = ("label", "type")
_AMOUNTS = ("nominal", "quantity", "collateral")
_HEADINGS = Names(
    (*_REQUIRED, "value", *OPTIONAL),
    SYNONYMS | {"label": "item; account; account number; account name; description; name"},
)


class _Rule(NamedTuple):
    kind: str
    terms: PositionRow  # with the value that they were given for, or nil
    at: int  # its index in the table

    def fits(self, is_asset: bool) -> bool:
        kind = TYPES.get(self.kind)
        return kind is None or kind.is_derivative or kind.is_asset == is_asset


class LabelMap:
    """A label may have a row for each side. With no table, it maps nothing."""

    def __init__(self, table: InputTable | None = None, rules: Sequence[_Rule] = ()) -> None:
        self._table = table
        self._rules: dict[str, list[_Rule]] = defaultdict(list)
        for rule in rules:
            self._rules[label_key(rule.terms.item)].append(rule)
        # "Heading: label" holds for a label that stands by itself, should its heading change.
        ends = grouped(rules, lambda rule: rule.terms.item.rpartition(": ")[2])
        for end, own in ends.items():
            words = words_of(end)
            meanings = [each for each in (words.asset, words.liability) if each]
            leans = words.is_bare or words.line or words.is_provision
            if len(own) == 1 and not (leans or any(each.says_little for each in meanings)):
                self._rules.setdefault(label_key(end), own)

    def __bool__(self) -> bool:
        return self._table is not None

    def words(self, label: str, code: str) -> Words:
        """The vocabulary's, with the mapping's types in the place of its own."""
        known = words_of(label)
        rules = self._rules.get(label_key(code)) or self._rules.get(label_key(label))
        if not rules:
            return known
        if all(rule.kind == IGNORE for rule in rules):
            ignored = Meaning(IGNORE, label)
            return Words(ignored, ignored, is_part=known.is_part, is_mapped=True)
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
            return known._replace(is_mapped=True)  # with the type that it has on the other side
        either = known.names and known.asset  # "Equity" may be shares, and the capital too
        if either or (known.is_ceded and asset and asset.kind == RECOVERABLE.name):
            asset, liability = asset or known.asset, liability or known.liability
        return Words(
            asset,
            liability,
            rules[0].terms.line or known.line,
            known.names if either else "",
            is_part=known.is_part,
            is_deduction=known.is_deduction,
            is_mapped=True,
        )

    def kind_of(self, names: Sequence[str], is_asset: bool, is_deducted: bool) -> str:
        """By the first of these names that it has for this side.

        What is deducted from the liabilities may be a recoverable.
        """
        rule = self._rule(names, is_asset)
        held = self._rule(names, True) if is_deducted and rule is None else None
        if held and held.kind == RECOVERABLE.name:
            return held.kind
        return rule.kind if rule else ""

    def with_terms(self, row: PositionRow, names: Sequence[str], is_asset: bool) -> PositionRow:
        """The position with the further columns that the mapping gives it."""
        rule = self._rule(names, is_asset)
        if rule is None or self._table is None:
            return row
        terms, table = _current_terms(self._table, rule, row.value), self._table
        places = {name: table.place(rule.at, name) for name in OPTIONAL if name in table.columns}
        check_rows(table, {rule.at: terms._replace(value=row.value)})
        return terms._replace(
            item=row.item,
            value=row.value,
            line=terms.line or row.line,
            legal_class=terms.legal_class or row.legal_class,
            origin=row.origin and row.origin._replace(elsewhere=places),
            row_number=row.row_number,
        )

    def _rule(self, names: Sequence[str], is_asset: bool) -> _Rule | None:
        rules = (
            rule for name in filter(None, names) for rule in self._rules.get(label_key(name), ())
        )
        fitting = [rule for rule in rules if rule.fits(is_asset)]
        # "Equity" may be mapped as shares held, and again as capital.
        return min(fitting, key=lambda rule: is_asset and rule.kind == CAPITAL, default=None)


def _current_terms(table: InputTable, rule: _Rule, value: float) -> PositionRow:
    """Without the amounts that were given for another value. A derivative cannot do without."""
    terms = rule.terms
    given = [name for name in _AMOUNTS if getattr(terms, name) is not None]
    if not given or not terms.value or math.isclose(terms.value, value):
        return terms
    cause = (
        f"{table.place(rule.at, given[0])}: the {joined(given)} of {shown(terms.item)} went with a "
        f"value of {amount_text(terms.value)}, which is now {amount_text(value)}."
    )
    if terms.type.is_derivative:
        table.log.warn(f"{cause} Check that the mapping still holds.")
        return terms
    table.log.warn(f"{cause} To have that used, bring the row up to date.")
    return terms._replace(nominal=None, quantity=None, collateral=None)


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


def _value(cell: Cell) -> float:
    """It is only compared, so one that cannot be read is no fault."""
    try:
        return number(cell)
    except ValueError:
        return 0.0


def _rules(table: InputTable) -> list[_Rule]:
    labels, kinds = table.texts("label"), table.parsed("type", _kind)
    types: list[PositionType | None] = [TYPES.get(kind or "") for kind in kinds]
    columns: dict[str, Iterable[Any]] = {
        "item": labels,
        "type": [kind or OTHER_ASSET for kind in types],
        "value": map(_value, table.cells("value")),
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

"""The `Reinsurance` sheet. Each row is checked by itself here, and against the business later."""

import math
from typing import Any

from solvency.inputs.lines import Line
from solvency.inputs.reinsurance import TreatyKind, TreatyRow
from solvency.readers.cells.numbers import NOT_NEGATIVE, POSITIVE, Bounds, is_scaled
from solvency.readers.cells.ratings import AGENCIES, read_ratings
from solvency.readers.cells.table import InputTable
from solvency.readers.cells.total_rows import is_total
from solvency.readers.cells.vocabulary import Names, parse_line
from solvency.readers.files.grid import Cell, Grid, Log, is_blank, name_key, shown, text_of
from solvency.readers.workbook.optional_tables import UNLIMITED, optional_table, with_words
from solvency.readers.workbook.sizes import Sizes

MOST_TREATIES = 500  # rows

_RATE, _DEDUCTIBLE = "reinstatement rate", "aggregate deductible"
_OF_LAYERS = ("retention", "limit", "reinstatements", _RATE, _DEDUCTIBLE)
_COLUMNS = Names(
    (
        *("treaty", "kind", "line", "share", *_OF_LAYERS),
        *("premium", "commission", "reinsurer", "rating", *AGENCIES),
    ),
    {
        "treaty": "name; treaty name; contract",
        "kind": "type; treaty type; type of treaty",
        "line": "line of business; lines of business; LoB",
        "share": "cession; ceded share; share ceded; placed; share placed",
        "retention": "priority; attachment; attachment point; deductible; excess",
        "limit": "cover; layer limit",
        "reinstatements": "number of reinstatements",
        _DEDUCTIBLE: "annual aggregate deductible; AAD",
        "premium": "reinsurance premium; ceded premium",
        "commission": "ceding commission; commission rate",
        "reinsurer": "counterparty",
        **AGENCIES,
    },
)
_EXCESS = ("XL", "XoL", "XS", "excess", "excess of loss")


def _layers(*words: str) -> str:
    return ";".join(f"{word} {end};{end} {word}" for word in words for end in _EXCESS)


_KINDS = Names(
    (kind.value for kind in TreatyKind),
    {
        "quota share": "QS; quota",
        "excess of loss": f"XL; XoL; per risk; WXL; {_layers('risk', 'per risk', 'working')}",
        "catastrophe excess of loss": "cat; catastrophe; per event; CXL; "
        + _layers("cat", "catastrophe", "event", "per event"),
        "stop loss": f"SL; aggregate stop loss; {_layers('aggregate', 'agg', 'annual aggregate')}",
    },
)
_EVERY_LINE = ("all", "alllines", "wholeaccount")
_UNUSABLE = {
    TreatyKind.QUOTA_SHARE: (_OF_LAYERS, "It cedes its share of every loss, with no limit."),
    TreatyKind.STOP_LOSS: (_OF_LAYERS[2:], "Its retention and limit are of the year's claims."),
}
_LARGEST_RATIO = 10  # no loss ratio in a treaty is above it


def read_treaties(grid: Grid, log: Log, *, workbook: bytes) -> tuple[TreatyRow, ...]:
    table = optional_table(grid, _COLUMNS, ("treaty", "kind"), log)
    if table is None:
        return ()
    if len(table) > MOST_TREATIES:
        message = f"has {len(table):,} rows, past the limit of {MOST_TREATIES}."
        log.refuse(grid.name, f"{message} Give a layer's smaller reinsurers one row together.")
        return ()
    rows = enumerate(zip(table.cells("treaty"), table.cells("kind"), strict=True))
    if totals := {index for index, (name, kind) in rows if is_total(name) and is_blank(kind)}:
        table = table.without(totals)
        log.tell(f"The totals in {grid.name} are not read.")
    columns = _columns(table, Sizes(grid, workbook, log))
    fields = {_field(name): name for name in columns if name in table.columns}
    firsts: dict[TreatyRow, int] = {}
    for index in range(len(table)):
        terms = {name: column[index] for name, column in columns.items()}
        if terms["kind"]:
            _check(table, index, terms)
        if any(table.is_refused(index, name) for name in columns):
            continue
        terms |= {"line": terms["line"] or (), "reinsurer": terms["reinsurer"] or ""}
        row = TreatyRow(**{_field(name): value for name, value in terms.items()})
        if (first := firsts.setdefault(row, index)) != index:
            message = f"repeats {table.place(first, 'treaty')}. Remove it, or add up their shares."
            table.refuse(index, "treaty", f"treaty {shown(row.name)} {message}")
    return tuple(
        row._replace(cells=tuple((key, table.place(index, name)) for key, name in fields.items()))
        for row, index in firsts.items()
    )


def _field(column: str) -> str:
    return {"treaty": "name", "line": "lines"}.get(column, column.replace(" ", "_"))


def _columns(table: InputTable, sizes: Sizes) -> dict[str, list[Any]]:
    for name in ("retention", "limit", _DEDUCTIBLE, "premium"):
        _refuse_percentages(table, name, sizes)
    # Elsewhere "none" is a blank. Here it is the opposite of "unlimited".
    counts = UNLIMITED | {"none": 0.0, "nil": 0.0}
    columns: dict[str, list[Any]] = {
        "treaty": table.texts("treaty"),
        "kind": table.parsed("kind", _kind),
        "line": table.parsed("line", _lines),
        "share": table.numbers("share", Bounds(0, 1, is_rate=True)),
        "retention": table.numbers("retention", NOT_NEGATIVE),
        "limit": with_words(table, "limit", NOT_NEGATIVE, UNLIMITED),
        "reinstatements": with_words(table, "reinstatements", Bounds(0, 99), counts),
        _RATE: with_words(table, _RATE, Bounds(0, 3, is_rate=True), {"free": 0.0}),
        _DEDUCTIBLE: table.numbers(_DEDUCTIBLE, NOT_NEGATIVE),
        "premium": table.numbers("premium", NOT_NEGATIVE),
        "commission": table.numbers("commission", Bounds(0, 1, is_rate=True)),
        "reinsurer": table.texts("reinsurer"),
        "rating": read_ratings(table, [None] * len(table))[0],
    }
    table.require("treaty", columns["treaty"], "Name it, on each of its rows.")
    table.require("kind", columns["kind"], 'Give one such as "quota share" or "excess of loss".')
    return columns


def _kind(cell: Cell) -> TreatyKind:
    if "surplus" in name_key(cell):
        raise ValueError(
            f"{shown(cell)} needs each risk's sum insured, and is not modelled. Give a quota share "
            "of the part of the premium that it cedes."
        )
    return TreatyKind(_KINDS.parse(cell))


def _lines(cell: Cell) -> tuple[Line, ...]:
    if name_key(cell) in _EVERY_LINE:
        return ()
    try:
        parts = [part.strip() for part in text_of(cell).split(";")]
        lines = tuple(dict.fromkeys(map(parse_line, filter(None, parts))))
    except ValueError as error:
        hint = ' Separate several lines with ";".' if "," in text_of(cell) else ""
        raise ValueError(f"{error}{hint}") from None
    if life := [line for line in lines if line.is_life]:
        raise ValueError(
            f'"{life[0].name}" is life business, whose treaties are not modelled. Give its '
            "figures net of reinsurance, and remove it here."
        )
    return lines


def _refuse_percentages(table: InputTable, name: str, sizes: Sizes) -> None:
    """A stop loss is often quoted in loss ratios, and 110% would be read as an amount of 1.1."""
    for index, (row, cell) in enumerate(zip(table.rows, table.cells(name), strict=True)):
        is_small = isinstance(cell, int | float) and 0 < cell < _LARGEST_RATIO
        if (
            (cell and "%" in table.heading(name))
            or (isinstance(cell, str) and is_scaled(cell))
            or (is_small and (row, table.columns[name]) in (sizes.shown_per_cent or ()))
        ):
            table.refuse(
                index,
                name,
                f"{name} is a percentage. Give an amount in the reporting unit: for a loss ratio, "
                "multiply it by the premium that the treaty covers.",
            )


def _check(table: InputTable, index: int, terms: dict[str, Any]) -> None:
    """Also blanks the terms that mean nothing for the kind."""
    kind = terms["kind"]

    def refuse(name: str, cause: str) -> None:
        table.refuse(index, name, f"{name} {cause}")

    unusable, reason = _UNUSABLE.get(kind, ((), ""))
    for name in unusable:
        if terms[name] not in (None, 0, math.inf):
            refuse(name, f"cannot be used in a {kind.value}. {reason} Clear the cell.")
        terms[name] = None
    if terms["share"] == 0:
        refuse("share", "is 0, so nothing is ceded. Give the share, or remove the row.")
    if kind is TreatyKind.QUOTA_SHARE:
        if terms["share"] is None:
            refuse("share", "is missing. Give the part that is ceded, as in 40%.")
        if terms["premium"]:
            table.log.warn(
                f"{table.place(index, 'premium')}: the premium of a quota share is its share of "
                "the premium that it covers, so this cell is not used."
            )
        terms["premium"] = None
        return
    limit = terms["limit"]
    if terms["retention"] is None:
        refuse("retention", "is missing. Give the amount at which the layer starts.")
    if limit is not None and limit < POSITIVE.low:
        refuse("limit", 'is 0. Give the width of the layer, or write "unlimited".')
    is_counted = terms["reinstatements"] not in (None, math.inf)
    if limit is None and (is_counted or terms[_RATE]):
        refuse("limit", "is missing, though the layer has reinstatements. Give its width.")
    elif limit == math.inf and terms[_RATE]:
        refuse(_RATE, "cannot be used, as an unlimited layer is never reinstated. Clear the cell.")

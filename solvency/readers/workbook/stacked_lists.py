"""Several balance sheets in one list of positions, which must not be added up."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence

from solvency.inputs.types import PositionType, Role
from solvency.problems import quoted
from solvency.readers.cells.front_matter import FIELDS
from solvency.readers.cells.repeats import are_mostly_shared, dated_sections
from solvency.readers.cells.table import InputTable
from solvency.readers.files.grid import text_of

Types = Sequence[PositionType | None]
_TELLING_APART = ("item", "currency", "line", "maturity", "issuer")


def refuse_several(table: InputTable, types: Types) -> None:
    """They show in a column of insurers or dates, in dated titles, or in items that come again."""
    earlier = len(table.log.problems)
    _by_column(table, types)
    for check in (_by_title, _by_items):
        if table.is_sound and len(table.log.problems) == earlier:
            check(table, types)


def _by_column(table: InputTable, types: Types) -> None:
    grid = table.grid
    for column, heading in enumerate(grid.rows[table.header]):
        if (field := FIELDS.find(heading)) not in ("insurer", "date"):
            continue
        sides = defaultdict(set)
        for row, kind in zip(table.rows, types, strict=True):
            if kind and (said := text_of(grid.cell(row, column))):
                sides[said].add(kind.is_asset)
        if len(whole := [said for said, own in sides.items() if len(own) == 2]) > 1:
            table.log.refuse(
                grid.place(table.header, column),
                f"There are balance sheets of {quoted(whole)}, which would be added up. Keep the "
                f"rows of one {field}, or remove this column if they are one balance sheet.",
            )


def _by_title(table: InputTable, types: Types) -> None:
    for (title, rows), (other_title, other_rows) in dated_sections(table):
        roles = [{kind.role for i in own if (kind := types[i])} for own in (rows, other_rows)]
        if all(Role.INVESTMENT in own for own in roles) and (
            all(Role.LIABILITY in own for own in roles)
            or are_mostly_shared(_keys(table, types, rows), _keys(table, types, other_rows))
        ):
            table.refuse(
                other_rows[0],
                "item",
                f"The rows from here stand under {other_title}, and those above under {title}. "
                "They would be added up. Keep the rows of one date, or give each date a sheet.",
            )
            return


def _by_items(table: InputTable, types: Types) -> None:
    """Once there have been assets and liabilities, most items of both sides come again."""
    items, sides, seen = table.cells("item"), set[bool](), set()
    if len(set(items)) == len(items):
        return
    for index, (item, kind) in enumerate(zip(items, types, strict=True)):
        if kind is None:
            continue
        if len(sides) == 2 and (item, kind) in seen and item != items[index - 1]:
            break
        sides.add(kind.is_asset)
        seen.add((item, kind))
    else:
        return
    above, below = (_keys(table, types, own) for own in (range(index), range(index, len(table))))
    shared = (i for i in range(index) if _keys(table, types, [i]) & below)
    if are_mostly_shared(above, below) and sides == {k.is_asset for i in shared if (k := types[i])}:
        table.refuse(
            index,
            "item",
            "From here the assets and liabilities come a second time, as if of another date or "
            "insurer, and would be added up. Keep one balance sheet. If these are parts of one, "
            "give their rows different names.",
        )


def _keys(table: InputTable, types: Types, indices: Iterable[int]) -> set[Hashable]:
    columns = [table.cells(name) for name in _TELLING_APART if name in table.columns]
    return {(types[i], *(cells[i] for cells in columns)) for i in indices if types[i]}

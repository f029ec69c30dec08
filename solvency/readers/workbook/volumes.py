"""The `Underwriting` sheet."""

import math
from typing import Any

from solvency.inputs.lines import Line
from solvency.inputs.sheet import Underwriting
from solvency.readers.cells.layout import find_table
from solvency.readers.cells.numbers import AMOUNT, NOT_NEGATIVE
from solvency.readers.cells.regions import regions_of
from solvency.readers.cells.table import InputTable, not_given
from solvency.readers.cells.total_rows import rounding, without_totals
from solvency.readers.cells.values import parse_yes_or_no
from solvency.readers.cells.vocabulary import Names, parse_line
from solvency.readers.files.grid import Grid, Log, text_of

# The fields that are amounts. Last year's premiums are negative where more was refunded or ceded.
AMOUNTS = {
    "premium": NOT_NEGATIVE,
    "last_premium": AMOUNT,
    "future_premium": NOT_NEGATIVE,
    "written_premium": AMOUNT,
    "gross_premium": AMOUNT,
    "prior_gross_premium": AMOUNT,
    "best_estimate": AMOUNT,
    "claims_provision": AMOUNT,
    "expected_profit": NOT_NEGATIVE,
    "capital_at_risk": NOT_NEGATIVE,
    "expenses": NOT_NEGATIVE,
}
_COVER = "non-proportional cover"
HEADINGS = Names(
    ("line", "region", *(name.replace("_", " ") for name in AMOUNTS), _COVER),
    {
        "line": "line of business; LoB",
        "premium": "net premium",
        "written premium": "net written premium; NWP",
        "gross premium": "gross earned premium",
        "best estimate": "net best estimate",
        "claims provision": "net claims provision; claims reserve",
        "expected profit": "EPIFP",
        _COVER: "NP cover",
    },
)


def read_underwriting(grid: Grid, log: Log) -> tuple[Underwriting, ...]:
    """One entry for each line and region. Rows that share both are added up."""
    table = find_table(grid, HEADINGS, ("line",), log)
    if table is None:
        return ()
    table = without_totals(table, ["line"], {name.replace("_", " "): AMOUNT for name in AMOUNTS})
    lines = table.parsed("line", parse_line)
    table.require("line", lines, 'Give the line of business, such as "motor liability".')
    regions = table.parsed("region", text_of, lambda cell: cell != "NA" and not_given(cell))
    columns: dict[str, list[Any]] = {
        name: table.numbers(name.replace("_", " "), bounds, dash_is_nil=True)
        for name, bounds in AMOUNTS.items()
    }
    covers = table.parsed(_COVER, parse_yes_or_no)
    groups: dict[tuple[Line, str], list[int]] = {}
    for index, (line, region) in enumerate(zip(lines, regions, strict=True)):
        if all(column[index] is None for column in columns.values()) and not any(
            table.is_refused(index, name) for name in table.columns
        ):
            message = "premium is missing. Give the net premium of the next 12 months, or 0."
            table.refuse(index, "premium", message)
        elif line:
            groups.setdefault((line, (region or "").casefold()), []).append(index)
    _warn_of_branch_totals(table, lines, columns["premium"])
    return tuple(
        Underwriting(
            line,
            region=regions[indices[0]] or "",
            annex_regions=regions_of(regions[indices[0]] or ""),
            non_proportional_cover=_cover(table, indices, covers),
            **_sums(table, line, indices, columns),
        )
        for (line, _), indices in groups.items()
    )


def _warn_of_branch_totals(
    table: InputTable, lines: list[Line | None], premiums: list[float | None]
) -> None:
    for index, (line, premium) in enumerate(zip(lines, premiums, strict=True)):
        if line is None or not premium or line.name not in ("non-life", "health", "life"):
            continue
        others = [
            amount
            for own, amount in zip(lines, premiums, strict=True)
            if own and amount and own is not line and own.branch is line.branch
        ]
        if len(others) > 1 and abs(math.fsum(others) - premium) <= rounding(others):
            table.log.warn(
                f'{table.place(index, "premium")}: the premium of "{line.name}" is just that of '
                'its lines, and is added to them. If it is their total, name the row "Total".'
            )


def _sums(
    table: InputTable, line: Line, indices: list[int], columns: dict[str, list[Any]]
) -> dict[str, Any]:
    if len(indices) > 1:
        table.log.tell(f'The rows of "{line.name}" in {table.grid.name} are added up.')
    given = {
        name: [column[index] for index in indices if column[index] is not None]
        for name, column in columns.items()
    }
    return {name: math.fsum(amounts) if amounts else None for name, amounts in given.items()}


def _cover(table: InputTable, indices: list[int], covers: list[bool | None]) -> bool | None:
    answered = [index for index in indices if covers[index] is not None]
    for index in answered:
        if covers[index] != covers[answered[0]]:
            first = table.place(answered[0], _COVER)
            table.refuse(index, _COVER, f"{_COVER} contradicts {first}. Give the line one answer.")
    return covers[answered[0]] if answered else None

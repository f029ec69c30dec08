"""What the insurer owns and owes today."""

import math
from collections import defaultdict
from collections.abc import Sequence

from solvency.inputs.rows import PositionRow
from solvency.inputs.totals import Totals, is_owed_derivative
from solvency.inputs.types import TYPES, PositionType, Role
from solvency.problems import counted
from solvency.reporting.document.charts import Segment, Stack, Stacks
from solvency.reporting.document.content import (
    Chapter,
    Column,
    Paragraph,
    Row,
    Table,
    net_of,
    sum_from,
    with_shares,
)
from solvency.reporting.document.formats import SHARE, Format, Money
from solvency.reporting.document.text import capitalised

_SHEET = "Balance sheet"
_SEGMENTS = 6  # the most that a column of the chart can show apart
_COUNT, _VALUE = 1, 2


def chapter(
    positions: tuple[PositionRow, ...], totals: Totals, money: Money, more: Sequence[Table]
) -> Chapter:
    text = (
        f"The balance sheet has {counted(len(positions), 'position')}. Assets of "
        f"{money.phrase(totals.assets)} stand against liabilities of "
        f"{money.phrase(totals.liabilities)}. Basic own funds are the difference"
    )
    text += ", with subordinated debt added back." if totals.subordinated_debt else "."
    chart, table = _chart(positions, totals, money), by_type(positions, money)
    return Chapter("Balance sheet", [Paragraph(text), chart, table, *more])


def by_type(positions: Sequence[PositionRow], money: Money) -> Table:
    rows: list[Row] = []
    sums, subordinated = [], []
    for side, title, is_asset in (("asset", "assets", True), ("liability", "liabilities", False)):
        rows.append(Row((capitalised(title),), "heading", side))
        first = len(rows)
        for kind, values in _values_by_type(positions, is_asset).items():
            subordinated += [len(rows)] if kind.role is Role.SUBORDINATED else []
            cells = (capitalised(kind.name), len(values), math.fsum(values))
            rows.append(Row(cells, key=kind.name))
        sums.append(len(rows))
        count, value = sum_from(rows, first, _COUNT), sum_from(rows, first, _VALUE)
        rows.append(Row((f"Total {title}", count, value), "subtotal"))
    assets, liabilities = sums
    funds = net_of(rows, _VALUE, (assets, *subordinated), (liabilities,))
    rows.append(Row(("Basic own funds", None, funds), "total"))
    columns = (
        Column("type", "Type", 40),
        Column("positions", "Positions", 12, Format()),
        Column("value", "Value", 20, money.format),
        Column("share", "Of assets", 13, SHARE),
    )
    rows = with_shares(rows, _VALUE, assets)
    return Table("Balance sheet by type", money.label, columns, rows, sheet=_SHEET)


def _values_by_type(
    positions: Sequence[PositionRow], is_asset: bool
) -> dict[PositionType, list[float]]:
    held = defaultdict(list)
    for position in positions:
        is_owed = is_owed_derivative(position)
        if is_asset == (position.type.is_asset and not is_owed):
            held[position.type].append(-position.value if is_owed else position.value)
    return {kind: held[kind] for kind in TYPES.values() if kind in held}


def _chart(positions: Sequence[PositionRow], totals: Totals, money: Money) -> Stacks:
    scaled, divisor = money.for_chart(max(abs(totals.assets), abs(totals.liabilities)))
    assets = [
        Segment(capitalised(kind.name), math.fsum(values) / divisor)
        for kind, values in _values_by_type(positions, is_asset=True).items()
    ]
    assets.sort(key=lambda segment: -abs(segment.value))
    if len(assets) > _SEGMENTS:
        rest = math.fsum(segment.value for segment in assets[_SEGMENTS - 1 :])
        assets[_SEGMENTS - 1 :] = [Segment("All other assets", rest)]
    funding = [
        Segment("Best estimate", totals.best_estimate / divisor),
        Segment("Risk margin", totals.risk_margin / divisor),
        Segment("Other liabilities", totals.other_liabilities / divisor),
        Segment("Basic own funds", totals.basic_own_funds / divisor, stressed=True),
    ]
    return Stacks(
        "Assets, and what funds them",
        _SHEET,
        scaled.label,
        scaled.format,
        Stack("Assets", [segment for segment in assets if segment.value]),
        Stack("Funding", [segment for segment in funding if segment.value or segment.stressed]),
    )

"""The positions as they were read."""

import datetime
from collections.abc import Callable, Sequence
from dataclasses import replace

from solvency.inputs.rows import PositionRow
from solvency.problems import counted
from solvency.reporting.document.content import Column, Row, Table
from solvency.reporting.document.formats import EXACT, Money
from solvency.reporting.document.text import capitalised, level

_PRINTED_CONTRACTS = 20


def _maturity(maturity: float | datetime.date) -> str:
    return (
        maturity.isoformat()
        if isinstance(maturity, datetime.date)
        else f"{maturity:g} year" + "s" * (maturity != 1)
    )


# How to put each of a position's optional fields in words.
_TERMS: dict[str, Callable[..., str]] = {
    "template_row": str,
    "line": lambda line: line.name,
    "currency": str,
    "driver": "driver {}".format,
    "duration": "duration {:g}".format,
    "maturity": lambda maturity: f"maturity {_maturity(maturity)}",
    "coupon": lambda coupon: f"coupon {level(coupon)}",
    "next_fixing": lambda fixing: f"next fixing {_maturity(fixing)}",
    "frequency": "{} a year".format,
    "nominal": "nominal {:,.12g}".format,
    "rating": lambda rating: rating.key,
    "issuer": "issuer {}".format,
    "solvency_ratio": "solvency ratio {:.0%}".format,
    "country": str,
    "strike": "strike {:,.12g}".format,
    "quantity": "quantity {:,.12g}".format,
    "underlying_price": "underlying price {:,.12g}".format,
    "volatility": lambda volatility: f"volatility {level(volatility)}",
    "legal_class": str,
    "is_rolled": lambda _: "rolled",
    "collateral": "collateral {:,.12g}".format,
    "tier": "tier {}".format,
    "cash_flows": lambda flows: counted(len(flows.years), "cash flow"),
    "holdings": lambda holdings: counted(len(holdings), "holding"),
}


def as_read(positions: Sequence[PositionRow], money: Money, most: int) -> Table:
    """The first and last rows, which is where a misread table shows, or all if they are few."""
    left_out = len(positions) - most
    if left_out < 2:
        rows = [_row(position) for position in positions]
    else:
        last = most // 4
        rows = [_row(position) for position in positions[: most - last]]
        rows.append(Row((f"… {left_out:,} more", None, None, None), "derived"))
        rows += [_row(position) for position in positions[len(positions) - last :]]
    columns = (
        Column("item", "Item", 40),
        Column("type", "Type", 24),
        Column("value", "Value", 18, EXACT),
        Column("terms", "Terms", 70),
    )
    return Table("Positions as read", money.label, columns, rows, sheet="Positions", printed=False)


def _is_nil(value: object) -> bool:
    """A stated 0, or the rating AAA, which counts as one."""
    return value == 0 and value is not False


def _row(position: PositionRow) -> Row:
    given = ((getattr(position, name), spell) for name, spell in _TERMS.items())
    terms = ", ".join(spell(value) for value, spell in given if value or _is_nil(value))
    if position.type.is_derivative:
        terms = f"{position.direction}, {terms}"
    return Row((position.item, position.type.name, position.value, terms))


def derivatives(positions: Sequence[PositionRow], money: Money, unit: float) -> list[Table]:
    """Those inside funds too. The page has the largest, and the workbook all."""
    held = [part for row in positions for part in row.holdings or (row,) if part.type.is_derivative]

    def size(row: PositionRow) -> float | None:
        if row.quantity and row.underlying_price:
            return abs(row.quantity) * row.underlying_price / unit
        return row.nominal and abs(row.nominal)

    rows = [
        Row((
            row.item,
            f"{capitalised(row.type.name)}, {row.direction.removeprefix('is ')}",
            row.issuer,
            _maturity(row.maturity or 0.0),
            size(row),
            row.value,
        ))
        for row in sorted(held, key=lambda row: -(size(row) or 0.0))
    ]  # fmt: skip
    columns = (
        Column("item", "Contract", 30),
        Column("kind", "Kind", 30),
        Column("counterparty", "Counterparty", 19),
        Column("maturity", "Maturity", 12),
        Column("nominal", "Nominal", 12, money.format),
        Column("value", "Value", 10, money.format),
    )
    table = Table("Derivatives", money.label, columns, rows, sheet="Derivatives", dense=True)
    if len(rows) <= _PRINTED_CONTRACTS:
        return [table] if rows else []
    note = f"These are the largest of {len(rows):,}. The workbook lists them all."
    largest = replace(table, rows=rows[:_PRINTED_CONTRACTS], notes=(note,), sheet="")
    return [largest, replace(table, printed=False)]

"""Any input that was read, as a workbook to review and complete."""

import dataclasses
import datetime
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from solvency.inputs.cases import Case
from solvency.inputs.legal import ROLLED
from solvency.inputs.lines import Line
from solvency.inputs.ratings import Rating
from solvency.inputs.rows import PositionRow
from solvency.inputs.sheet import BalanceSheet
from solvency.inputs.statement import ACQUISITION_COSTS, GOODWILL
from solvency.inputs.types import CAPITAL, IGNORE, PositionType
from solvency.reporting.document.text import capitalised
from solvency.reporting.input_workbook.non_life import non_life_rows
from solvency.reporting.input_workbook.policies import policy_rows
from solvency.reporting.input_workbook.sheets import SHEETS
from solvency.reporting.input_workbook.writer import NOTE, Row, input_workbook

_COLUMNS = {sheet.name: {field.name for field in sheet.columns} for sheet in SHEETS}
_TREATMENTS = {
    GOODWILL: "Goodwill, which is worth nil under Solvency II",
    ACQUISITION_COSTS: "Deferred acquisition costs, netted against the provisions",
}


def filled_workbook(sheet: BalanceSheet) -> bytes:
    """It reads back to the same positions, but that a template's totals become ordinary rows."""
    positions = list(_named_apart(sheet.positions))
    rates = (
        (curve, pair)
        for curve in sheet.curves
        for pair in zip(curve.maturities, curve.rates, strict=True)
    )
    tables: dict[str, list[Row]] = {
        "Balance sheet": list(_balance_sheet(sheet, positions)),
        "Cash flows": list(_cash_flows(positions)),
        "Funds": [
            _position(part, "Funds") | {"item": fund.item, "share": part.value / fund.value}
            for fund in positions
            for part in (fund.holdings if fund.value else ())
        ],
        "Underwriting": [
            _row(
                vars(each) | {"non-proportional cover": each.non_proportional_cover}, "Underwriting"
            )
            for each in sheet.underwriting
        ],
        "Catastrophe": [
            _row({"exposure": n, "amount": a, "country": c}) for n, a, c in sheet.exposures
        ],
        "Shocked values": [
            _row(each._asdict() | {"scenario": each.name}, "Shocked values")
            for each in sheet.shocked_values
        ],
        "Own funds": [_row({"item": n, "amount": a, "tier": t}) for n, a, t in sheet.own_funds],
        "Charges": [{"risk": risk, "amount": amount} for risk, amount, _ in sheet.charges],
        "Curve": [_row({"maturity": t, "rate": r, "currency": c.currency}) for c, (t, r) in rates],
        "Assumptions": [_row({"key": ".".join(key), "value": v}) for key, v, _ in sheet.settings],
        "Mixes": _cases(sheet.mixes, "type", "share"),
        "Shocks": _cases(sheet.shocks, "factor", "size"),
        "Limits": [_row({"type": k, "minimum": a, "maximum": b}) for k, a, b, _ in sheet.limits],
    }
    for name, rows in (non_life_rows(sheet) | policy_rows(sheet.policies, positions)).items():
        tables[name] = [_row(row, name) for row in rows]
    return input_workbook(_row(dataclasses.asdict(sheet.company)), tables)


def _cell(value: Any) -> str | float | datetime.date:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Rating):
        return value.key
    if isinstance(value, Line | PositionType):
        return value.name
    return value if isinstance(value, int | float | datetime.date) else str(value)


def _row(values: Mapping[str, Any], sheet: str = "") -> dict[str, str | float | datetime.date]:
    """Without blanks, nor what the sheet has no column for."""
    named = ((name.replace("_", " "), value) for name, value in values.items())
    return {
        name: _cell(value)
        for name, value in named
        if value is not None and value != "" and (not sheet or name in _COLUMNS[sheet])
    }


def _position(row: PositionRow, sheet: str) -> dict[str, str | float | datetime.date]:
    classes = ", ".join(filter(None, (row.legal_class, ROLLED * row.is_rolled)))
    return _row(
        row._asdict() | {"class": classes, "value": None if row.is_blank else row.value}, sheet
    )


def _named_apart(positions: Sequence[PositionRow]) -> Iterator[PositionRow]:
    """A row that another sheet refers to needs a name of its own."""
    counts = Counter(row.item.casefold() for row in positions)
    for number, row in enumerate(positions, 1):
        is_unclear = counts[row.item.casefold()] > 1 and (row.holdings or row.cash_flows)
        yield row._replace(item=f"{row.item} ({number})") if is_unclear else row


def _balance_sheet(sheet: BalanceSheet, positions: Sequence[PositionRow]) -> Iterator[Row]:
    """A statement's rows all stand there, each with the reason for its type."""
    read = {row.item: row for row in sheet.statement.rows} if sheet.statement else {}
    held = {row.item for row in positions}
    for position in positions:
        row = read.get(position.item)
        note = row and _TREATMENTS.get(row.kind, capitalised(row.reason))
        yield _position(position, "Balance sheet") | _row({NOTE: note})
    for row in read.values():
        if row.item not in held and row.kind in ("", CAPITAL, IGNORE, GOODWILL):
            note = _TREATMENTS.get(row.kind, capitalised(row.reason))
            side = "an asset" if row.is_asset else "a liability or capital"
            note += "" if row.kind else f". Its sign is that of {side}"
            kind = CAPITAL if row.is_equity else row.kind and IGNORE
            yield _row({"item": row.item, "type": kind, "value": row.amount, NOTE: note})


def _cash_flows(positions: Sequence[PositionRow]) -> Iterator[Row]:
    for row in positions:
        for scenario, flows in (("", row.cash_flows), *row.shocked_flows):
            for year, amount in zip(*flows, strict=True) if flows else ():
                yield _row({"item": row.item, "year": year, "amount": amount, "scenario": scenario})


def _cases(cases: Sequence[Case], key: str, size: str) -> list[Row]:
    return [_row({"name": c.name, key: t.key, size: t.value}) for c in cases for t in c.terms]

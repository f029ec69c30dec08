"""Checks that need more than one cell: a row's terms, and the signs of amounts."""

import math
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence

from solvency.inputs.rows import LONGEST_FIXING, PositionRow
from solvency.inputs.totals import total_of
from solvency.inputs.types import BEST_ESTIMATE, RECOVERABLE, RISK_MARGIN, TYPES, Role, names_in
from solvency.problems import Problem
from solvency.readers.cells.numbers import amount_text
from solvency.readers.cells.table import InputTable
from solvency.readers.files.grid import Log, name_key, shown

_NEVER_NEGATIVE = (RISK_MARGIN, TYPES["subordinated debt"])
# An overdraft gets its warning when the rows are resolved, whatever file they come from.
_OFTEN_NEGATIVE = (BEST_ESTIMATE, RECOVERABLE, TYPES["cash"])
_PRICES = (0.002, 10.0)  # value over nominal; a slip of a thousand in the unit falls outside
_SUSPECT_COUPON = 0.15
# By whether the nominal is positive: the words of a name that say otherwise.
_OTHER_WAY = {
    True: re.compile(r"\b(?:payer|pay fixed|sold|sell|short)\b", re.IGNORECASE),
    False: re.compile(r"\b(?:receiver|receive fixed|bought|buy|long)\b", re.IGNORECASE),
}
FLOATING = re.compile(r"\bfloat(?:ing|er|$)|\bFRNs?\b", re.IGNORECASE)
_WHOLE_PROVISIONS = re.compile("technical|insurance")

Doubts = dict[tuple[str, str], list[int]]  # a column and a warning, to the rows it concerns


class NoAssets(Problem):
    """The one problem of a balance sheet that an asset list can answer."""


def check_rows(table: InputTable, positions: Mapping[int, PositionRow]) -> None:
    """Check each position, given by its index in the table."""
    doubts: Doubts = defaultdict(list)
    for index, position in positions.items():
        if position.type.required:
            _check_derivative(table, index, position)
        elif position.coupon is not None or position.nominal is not None:
            _check_bond(table, index, position, doubts)
        if position.type.is_overlay and position.nominal and _is_named_the_other_way(position):
            text = f"the row {position.direction}, but its name says otherwise. Check the sign."
            doubts["nominal", text].append(index)
        if position.coupon is not None and position.coupon > _SUSPECT_COUPON:
            text = f"coupon is over {_SUSPECT_COUPON:.0%} a year. Check for a missing % sign."
            doubts["coupon", text].append(index)
        if _is_floater_with_no_end(position):
            text = "a floating rate's spread risk runs to maturity (Art. 176(2)). Give that too."
            doubts["duration", text].append(index)
        if position.value < 0 and "value" in table.columns:
            _check_negative(table, index, position, doubts)
    for (name, text), rows in doubts.items():
        table.log.warn(f"{table.places(rows, name)}: {text}")
    _note_whole_provisions(table, positions)


def _note_whole_provisions(table: InputTable, positions: Mapping[int, PositionRow]) -> None:
    """Technical provisions are the best estimate and the risk margin together (Art. 77)."""
    typed = table.cells("type")
    rows = [
        index
        for index, position in positions.items()
        if position.type is BEST_ESTIMATE and _WHOLE_PROVISIONS.search(name_key(typed[index]))
    ]
    if rows:
        table.log.assume(
            f"{table.places(rows, 'type')}: type {shown(typed[rows[0]])} is read as a best "
            "estimate. If the amount includes a risk margin, move that to a row of its own."
        )


def _is_floater_with_no_end(row: PositionRow) -> bool:
    if row.duration is None or row.duration > LONGEST_FIXING or row.maturity is not None:
        return False
    is_floating = row.next_fixing is not None or bool(FLOATING.search(row.item))
    return is_floating and row.type.uses("next fixing")


def _is_named_the_other_way(row: PositionRow) -> bool:
    is_long, name = (
        (row.nominal or 0.0) > 0,
        re.sub(r"(?i)(?:long|short)[- ](?:term|dated)", "", row.item),
    )
    return bool(_OTHER_WAY[is_long].search(name) and not _OTHER_WAY[not is_long].search(name))


def _check_derivative(table: InputTable, index: int, row: PositionRow) -> None:
    for name in names_in(row.type.required):
        if getattr(row, name.replace(" ", "_")) is None:
            noun = "An option" if row.type.is_option else f'Type "{row.type.name}"'
            table.refuse(index, name, f"{name} is missing. {noun} needs it to be revalued.")
    if row.type.is_option:
        _check_option(table, index, row)


def _check_option(table: InputTable, index: int, option: PositionRow) -> None:
    if option.is_blank and None in (option.quantity, option.volatility):
        message = "value is missing. Give it, or give both the quantity and the volatility."
        table.refuse(index, "value", message)
    elif option.quantity is None and option.volatility is None:
        name = "volatility" if table.is_refused(index, "volatility") else "quantity"
        message = "quantity and volatility are both missing. Give one: the value implies the other."
        table.refuse(index, name, message)
    elif option.quantity is not None and option.value and option.quantity * option.value <= 0:
        table.refuse(
            index,
            "quantity",
            "quantity and value differ in sign. Make both positive for an option bought, and "
            "both negative for one written.",
        )


def _check_bond(table: InputTable, index: int, bond: PositionRow, doubts: Doubts) -> None:
    if bond.coupon is not None:
        if bond.coupon < 0 and bond.next_fixing is None:
            message = "coupon is negative, as only that of a swap or a floating rate can be."
            table.refuse(index, "coupon", message)
        if bond.maturity is None:
            doubts["coupon", "coupon has no effect without a maturity."].append(index)
    if bond.nominal is not None and bond.value:
        lowest, highest = _PRICES
        if not (bond.nominal and lowest <= bond.value / bond.nominal <= highest):
            table.refuse(
                index,
                "nominal",
                f"nominal {amount_text(bond.nominal)} does not fit the value, "
                f"{amount_text(bond.value)}. Give both with the same sign, currency and unit.",
            )


def _check_negative(table: InputTable, index: int, position: PositionRow, doubts: Doubts) -> None:
    kind = position.type
    if kind in _NEVER_NEGATIVE:
        message = f"value is negative, which a {kind.name} never is. Give liabilities as positive."
        table.refuse(index, "value", message)
    elif kind not in _OFTEN_NEGATIVE and not kind.is_derivative:
        if kind.role is Role.INVESTMENT:
            text = "the value is negative, and is taken as a short position."
        elif kind.is_asset:
            text = "this asset is negative. If the amount is owed, enter it as a liability."
        else:
            text = "this liability is negative, and adds to own funds. What is owed is positive."
        doubts["value", text].append(index)


def check_sides(positions: Sequence[PositionRow], place: str, log: Log) -> None:
    """Check that there are assets, and that neither side has its signs reversed."""
    if not positions:
        log.refuse(place, "There are no positions. List them under the headings.")
        return
    assets = [position.value for position in positions if position.type.is_asset]
    owed = [position for position in positions if not position.type.is_asset]
    # Recoverables are negative where more will be paid to reinsurers than they will pay back.
    ceded = min(total_of(positions, RECOVERABLE), 0.0)
    if math.fsum(assets) - ceded <= 0:
        total = amount_text(math.fsum(assets))
        message = f"The assets add up to {total}. List them, as positive amounts."
        log.problems.append((Problem if any(assets) else NoAssets)(place, message))
    elif math.fsum(assets) <= 0:
        log.warn(
            f"The assets add up to {amount_text(math.fsum(assets))}, as the reinsurance "
            f"recoverables are {amount_text(ceded)}. That is right only if future reinsurance "
            "premiums exceed future recoveries by so much."
        )
    negative = [position for position in owed if position.value < 0]
    if any(position.is_blank and position.type is BEST_ESTIMATE for position in owed):
        return
    if not any(position.value for position in owed):
        log.warn("There are no liabilities. Check that the whole balance sheet is in the file.")
    elif any(position.type is not BEST_ESTIMATE for position in negative) and all(
        position.value <= 0 and not position.is_blank for position in owed
    ):
        log.refuse(
            negative[0].cell("value"),
            "Every liability is negative. Give what is owed as a positive amount.",
        )
    elif math.fsum(position.value for position in owed if position.type is BEST_ESTIMATE) < 0:
        first = next(position for position in negative if position.type is BEST_ESTIMATE)
        log.warn(
            f"{first.cell('value')}: the best estimate is negative in total, and adds to own "
            "funds. That is right only if future premiums exceed future claims and expenses."
        )

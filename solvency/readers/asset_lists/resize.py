"""The same position in another amount."""

import math
from collections.abc import Iterable

from solvency.inputs.rows import PositionRow


def total(positions: Iterable[PositionRow]) -> float:
    return math.fsum(position.value for position in positions)


def resized(position: PositionRow, times: float, over: float = 1.0) -> PositionRow:
    """`over` is apart from `times` because dividing by 1,000 is exact where 0.001 is not."""
    if times == over:
        return position

    def scaled(amount: float | None) -> float | None:
        return amount and amount * times / over

    return position._replace(
        value=position.value * times / over,
        nominal=scaled(position.nominal),
        collateral=scaled(position.collateral),
        holdings=tuple(resized(part, times, over) for part in position.holdings),
    )


def part_of(position: PositionRow, times: float, over: float) -> PositionRow:
    """As `resized`, but for more or fewer of the thing, and so for a count of options too."""
    if times == over:
        return position
    quantity = position.quantity and position.quantity * (times / over)
    return resized(position, times, over)._replace(quantity=quantity)

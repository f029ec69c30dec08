"""Find the position that a row of another sheet refers to."""

from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from difflib import get_close_matches
from functools import cached_property

from solvency.inputs.rows import PositionRow
from solvency.inputs.types import PositionType
from solvency.readers.cells.total_rows import is_total
from solvency.readers.files.grid import Cell, shown, text_of

UNREAD = -1  # stands for a position whose own row was refused, and so is not reported again


class Owners:
    """Positions by item, in any letter case, or by their row code in S.02.01.02."""

    def __init__(
        self,
        positions: Sequence[PositionRow],
        unread: Collection[str],
        accepts: Callable[[PositionType], bool],
        remedy: str,
    ) -> None:
        """`unread` are the items of refused rows. `remedy` is told for a type not accepted."""
        self._unread = {item.casefold() for item in unread}
        self._positions, self._accepts, self._remedy = positions, accepts, remedy

    @cached_property
    def _indices(self) -> dict[str, list[int]]:
        indices = defaultdict(list)
        for index, position in enumerate(self._positions):
            indices[position.item.casefold()].append(index)
            if position.template_row:
                indices[position.template_row.casefold()].append(index)
        return indices

    @cached_property
    def has_total(self) -> bool:
        """Whether a position is itself called `Total`."""
        return any(map(is_total, self._indices))

    def find(self, cell: Cell) -> int:
        """The position's index. Raises ValueError unless exactly one fits."""
        key = text_of(cell).casefold()
        if key in self._unread or not self._positions:
            return UNREAD
        indices = self._indices.get(key)
        if not indices:
            close = get_close_matches(key, self._indices, n=1, cutoff=0.7)
            near = self._positions[self._indices[close[0]][0]].item if close else ""
            remedy = f'Did you mean "{near}"?' if near else "Use the name in its item column."
            raise ValueError(f"{shown(cell)} is not on the balance sheet. {remedy}")
        first = self._positions[indices[0]]
        if len(indices) > 1:
            second = self._positions[indices[1]]
            raise ValueError(
                f"{shown(cell)} names more than one row: {first.cell('item')} and "
                f"{second.cell('item')}. Give each a name of its own."
            )
        if not self._accepts(first.type):
            raise ValueError(f'{shown(cell)} is of type "{first.type.name}". {self._remedy}')
        return indices[0]

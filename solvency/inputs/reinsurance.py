"""The `Reinsurance` sheet, as given."""

from enum import Enum
from typing import NamedTuple

from solvency.inputs.lines import Line
from solvency.inputs.ratings import Rating


class TreatyKind(Enum):
    QUOTA_SHARE = "quota share"
    PER_RISK = "excess of loss"
    PER_EVENT = "catastrophe excess of loss"
    STOP_LOSS = "stop loss"

    @property
    def is_excess(self) -> bool:
        """Whether it covers a layer of each claim or event."""
        return self in (TreatyKind.PER_RISK, TreatyKind.PER_EVENT)


class TreatyRow(NamedTuple):
    """None means left blank. Retentions and limits are of the whole layer, whatever the share."""

    name: str
    kind: TreatyKind
    lines: tuple[Line, ...] = ()  # none is every line that the kind suits
    share: float | None = None  # ceded under a quota share; else the part of the layer placed
    retention: float | None = None
    limit: float | None = None  # the layer's width; infinite where it is stated to be unlimited
    reinstatements: float | None = None  # likewise
    reinstatement_rate: float | None = None  # of the premium, for one whole limit
    aggregate_deductible: float | None = None  # of the year's losses to the layer
    premium: float | None = None  # for this row's share, over the next 12 months
    commission: float | None = None  # as a share of the premium
    reinsurer: str = ""
    rating: Rating | None = None
    cells: tuple[tuple[str, str], ...] = ()  # the place of each field, by its name here

    def cell(self, field: str) -> str:
        """For messages. A field with no column of its own goes by the treaty's cell."""
        places = dict(self.cells)
        return places.get(field) or places.get("name") or f'Treaty "{self.name}"'

"""The size of each line of business."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from solvency.inputs.lines import Line
from solvency.inputs.sheet import Underwriting
from solvency.liabilities.reinsurance import NO_COVER, Programme, Treaty, quota_share
from solvency.liabilities.triangles.estimate import ClaimsReserve
from solvency.liabilities.triangles.specific import Experience


@dataclass(frozen=True)
class Volumes:
    line: Line
    rows: tuple[Underwriting, ...] = ()  # one a region
    premium: float | None = None  # net, of the next 12 months
    reserve: ClaimsReserve | None = None  # by its triangle
    experience: Experience | None = None  # where the formula is to take its own reserve deviation

    # These follow the positions. Values are by the position's id.
    provisions: Mapping[str, float] = field(default_factory=dict)
    recoverables: Mapping[str, float] = field(default_factory=dict)
    premium_provision: float = 0.0  # the part of the net provisions that is for future claims
    linked_assets: float = 0.0  # held for unit-linked contracts

    # These take the place of the usual terms, where more is known of the line, or less.
    life_scale: float = 1.0  # on the sizes of life risks
    sharing_scale: float = 1.0  # on the policyholders' share of a loss
    deviations: tuple[float, float] | None = None  # of premium and reserve risk
    catastrophe: float | None = None  # the 1-in-200 loss over the premium
    provisions_for_mcr: float | None = None
    has_life_catastrophe: bool = True
    cover: Programme | None = None  # its treaties; None where only its premiums tell of them

    @property
    def gross_premium(self) -> float:
        """Of the next 12 months."""
        return math.fsum(map(gross_premium, self.rows)) if self.rows else self.premium or 0.0

    @property
    def gross(self) -> float:
        return math.fsum(self.provisions.values())

    @property
    def net(self) -> float:
        return self.gross - math.fsum(self.recoverables.values())

    @property
    def treaties(self) -> dict[str, Treaty]:
        """Each recoverable bears its share of the provisions' losses, up to the whole of them."""
        ceded = 1 - self.net / self.gross if self.gross else 0.0
        if ceded <= 0:
            return {}
        whole = self.gross * max(ceded, 1.0)
        return {owner: quota_share(value / whole) for owner, value in self.recoverables.items()}

    def retained(self, loss: float) -> float:
        return loss - math.fsum(treaty.recovery(loss) for treaty in self.treaties.values())


def gross_premium(row: Underwriting) -> float:
    """Next year's, at last year's ratio of gross to net."""
    premium = row.premium or 0.0
    if row.gross_premium and row.last_premium and row.last_premium > 0:
        return max(premium * row.gross_premium / row.last_premium, premium)
    return max(row.gross_premium or 0.0, premium) if premium else 0.0


def ceded_share(volumes: Volumes, net: float, gross: float) -> Treaty:
    """The cover that a line's premiums show, where no treaty is given for it."""
    is_ceded = gross > max(net, 0.0) and volumes.cover is None
    return quota_share(1 - net / gross, volumes.line) if is_ceded else NO_COVER


Lines = Mapping[Line, Volumes]

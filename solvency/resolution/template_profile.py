"""What kind of insurer the totals of S.02.01.02 show, which the stand-ins go by."""

import math
from collections.abc import Sequence

from solvency.assumptions.schema import TemplateStandIns
from solvency.inputs.lines import LINES, Branch
from solvency.inputs.rows import PositionRow
from solvency.inputs.types import BEST_ESTIMATE, RISK_MARGIN

MEDICAL = (LINES["medical expense"], LINES["health"])
RECEIVABLE_ROWS = ("R0360", "R0380")  # claims on an equalisation fund are shown in either
_NEARLY_ALL = 0.9


class Profile:
    """Reads template rows only, so it finds nothing in a sheet of real positions."""

    def __init__(self, positions: Sequence[PositionRow], terms: TemplateStandIns) -> None:
        rows = [row for row in positions if row.template_row]
        self._margins = [row for row in rows if row.type is RISK_MARGIN and row.line]
        sizes = [(r.line, abs(r.value)) for r in rows if r.type is BEST_ESTIMATE and r.line]
        whole = math.fsum(size for _, size in sizes)
        life = math.fsum(size for line, size in sizes if line.is_life)
        medical = math.fsum(size for line, size in sizes if line in MEDICAL)
        owed = math.fsum(row.value for row in rows if row.template_row in RECEIVABLE_ROWS)
        self.life_share = life / whole if whole else 0.0
        self.is_medical = medical > _NEARLY_ALL * whole
        self.is_equalised = (
            self.is_medical
            and owed > terms.equalisation.receivables * medical
            and self.margin(Branch.HEALTH_NON_LIFE) < terms.equalisation.risk_margin * medical
        )

    def margin(self, *branches: Branch) -> float:
        rows = (row for row in self._margins if row.line and row.line.branch in branches)
        return max(math.fsum(row.value for row in rows), 0.0)


def blended(by_volume: float, by_margin: float, weight: float) -> float:
    """The weighted geometric mean of two readings of one amount, or the only one above nil."""
    if by_volume <= 0 or by_margin <= 0:
        return max(by_volume, by_margin if weight else 0.0, 0.0)
    return float(by_volume ** (1 - weight) * by_margin**weight)

"""How future discretionary benefits absorb losses."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from solvency.arrays import Floats
from solvency.assumptions.schema import Insurance
from solvency.inputs.lines import DISCRETIONARY, LINES, UNIT_LINKED, WITH_PROFIT
from solvency.liabilities.volumes import Lines
from solvency.market.risks import NON_LIFE_RISKS, Risk

# Life policyholders take no share in non-life and operational losses.
UNSHARED_RISKS = (*NON_LIFE_RISKS, Risk.OPERATIONAL)
SHARED_MODULES = ("market", "default", "life", "health.slt")


@dataclass(frozen=True)
class ProfitSharing:
    share: float = 0.0  # the policyholders', of a loss
    owners: tuple[str, ...] = ()  # the ids of the positions that hold the benefits

    @classmethod
    def of(cls, lines: Lines, terms: Insurance) -> "ProfitSharing":
        """Policyholders share in the with-profit business's part of a loss, going by provisions."""
        sizes = {k: max(each.gross, 0.0) for k, each in lines.items() if k is not UNIT_LINKED}
        if not sizes.get(DISCRETIONARY):
            return cls()
        guaranteed = sizes.get(WITH_PROFIT) or sizes.get(LINES["life"], 0.0)
        part = (sizes[DISCRETIONARY] + guaranteed) / math.fsum(sizes.values())
        benefits = lines[DISCRETIONARY]
        return cls(terms.profit_share * part * benefits.sharing_scale, tuple(benefits.provisions))

    def absorbed(self, loss: ArrayLike, benefits: ArrayLike) -> Floats:
        """Their share of a loss, up to the benefits' own value. A gain is not shared."""
        return np.asarray(np.minimum(np.maximum(np.multiply(self.share, loss), 0.0), benefits))

"""Treaties, which turn gross losses into net ones."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from solvency.arrays import Floats

Loss = TypeVar("Loss", float, Floats)  # one scenario's, or those of a batch


class Treaty(ABC):
    @abstractmethod
    def net(self, gross: Loss) -> Loss: ...

    def recovery(self, gross: Loss) -> Loss:
        return gross - self.net(gross)


@dataclass(frozen=True)
class QuotaShare(Treaty):
    ceded: float

    def net(self, gross: Loss) -> Loss:
        return gross * (1 - self.ceded)


@dataclass(frozen=True)
class ExcessOfLoss(Treaty):
    """Unlimited cover of each event."""

    retention: float

    def net(self, gross: Loss) -> Loss:
        if isinstance(gross, np.ndarray):
            return np.minimum(gross, self.retention)
        return min(gross, self.retention)


NO_COVER = QuotaShare(0.0)

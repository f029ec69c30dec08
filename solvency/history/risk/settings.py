"""What is asked of the methods."""

from collections.abc import Sequence
from dataclasses import dataclass

from solvency.history.series import RISKMETRICS_DECAY
from solvency.inputs.sheet import Setting


@dataclass(frozen=True)
class RiskSettings:
    methods: Sequence[str] = ()  # none stands for all
    levels: Sequence[float] = (0.99,)
    horizon: int = 1  # in steps of the history
    window: int | None = None  # the daily moves that a forecast rests on
    log: bool = False  # whether a loss is the value times the log return
    linear: bool = False  # whether quantiles are interpolated
    sqrt: bool = False  # whether figures are one day's times √horizon
    decay: float | None = None  # given, it also weights the covariances of the models
    scenarios: int | None = None
    seed: int = 1
    assumptions: Sequence[Setting] = ()

    @property
    def steps(self) -> int:
        """How far a method looks ahead."""
        return 1 if self.sqrt else self.horizon

    def reaches_the_tail(self, window: int) -> bool:
        """Whether the window should hold a period as bad as the highest level."""
        return window // self.steps * (1 - max(self.levels)) > 1 - 1e-9

    @property
    def ewma_decay(self) -> float:
        return RISKMETRICS_DECAY if self.decay is None else self.decay

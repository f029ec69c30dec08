"""The record of a fit. It travels in the assumptions file, so that a report can show it."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from solvency.assumptions.overlay import key_of
from solvency.assumptions.schema import Assumptions
from solvency.inputs.sheet import Setting
from solvency.notices import Notices, refusal, warning
from solvency.problems import quoted

RECORD_TABLE = "calibration"
RECORD_FORMAT = 1

Unit = Literal["return", "rate", "score"]
Figure = Annotated[float, Field(ge=-1e12, le=1e12)]
FallAndRise = tuple[Figure, Figure]


class _RecordPart(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False, defer_build=True)


class FittedSeries(_RecordPart):
    """A series, and what it was taken to be."""

    name: str
    source: str
    column: str
    kind: str
    driver: str
    first: Annotated[str, Field(alias="from")]
    last: Annotated[str, Field(alias="to")]
    observations: int


class FittedValue(_RecordPart):
    key: str  # in the assumptions, as a sheet spells it: rates.factors.1.speed
    value: Figure
    standard_error: Figure | None = None  # None for what was set rather than fitted

    @property
    def is_correlation(self) -> bool:
        return self.key.startswith("correlations.")

    @property
    def table(self) -> str:
        return "correlations" if self.is_correlation else self.key.rpartition(".")[0]

    @property
    def name(self) -> str:
        """Its key within its table."""
        return self.key.removeprefix(f"{self.table}.")


class YearlyMove(_RecordPart):
    """One year's move at 0.5% and at 99.5%: a price's return, or a rate's change."""

    name: str
    unit: Unit
    fitted: FallAndRise
    historical: FallAndRise | None = None
    law_fall: Figure | None = None
    law_rise: Figure | None = None


class QQPlot(_RecordPart):
    """A QQ plot: the fitted and the observed quantile at each of some probabilities."""

    name: str
    subject: str  # "daily log returns"
    unit: Unit
    points: Annotated[tuple[tuple[Figure, Figure], ...], Field(min_length=2)]


class Record(_RecordPart):
    format: int = RECORD_FORMAT
    version: str
    rules: str
    series: tuple[FittedSeries, ...]
    methods: tuple[str, ...]
    estimates: tuple[FittedValue, ...]
    moves: tuple[YearlyMove, ...]
    plots: tuple[QQPlot, ...]
    assumed: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def assumptions(self) -> dict[str, Any]:
        """The estimates, nested as in an assumptions file."""
        tree: dict[str, Any] = {}
        for estimate in self.estimates:
            *path, name = estimate.key.split(".")
            table = tree
            for part in path:
                table = table.setdefault(part, {})
            table[name] = estimate.value
        if "rates" in tree:
            tree["rates"]["factors"] = list(tree["rates"]["factors"].values())
        return tree

    def changed_in(self, assumptions: Assumptions) -> dict[str, float | None]:
        """The value in force, or None, of each fitted key that has been changed since."""
        tree = assumptions.model_dump()
        in_force = {each.key: _value_at(tree, each.key.split(".")) for each in self.estimates}
        return {e.key: in_force[e.key] for e in self.estimates if in_force[e.key] != e.value}


def is_record(setting: Setting) -> bool:
    return key_of(setting.key[0]) == RECORD_TABLE


def carried(settings: Sequence[Setting], assumptions: Assumptions) -> tuple[Record | None, Notices]:
    """The record among a user's settings, if any, with a warning where it is out of date."""
    own = [setting for setting in settings if is_record(setting)]
    if not own:
        return None, ()
    fields = {".".join(setting.key[1:]): setting.value for setting in own}
    remedy = f"remove the [{RECORD_TABLE}] table, on which no figure depends."
    if (stated := fields.get("format", RECORD_FORMAT)) != RECORD_FORMAT:
        cause = f"is in format {stated}, but this version reads format {RECORD_FORMAT}."
        return None, (refusal(own[0].place, f"{cause} Upgrade solvency, or {remedy}"),)
    try:
        record = Record.model_validate(fields)
    except ValidationError as error:
        parts = quoted(str(detail["loc"][0]) for detail in error.errors())
        cause = f"is part of a record of calibration that is damaged in {parts}."
        return None, (refusal(own[0].place, f"{cause} Run solvency calibrate again, or {remedy}"),)
    doubts = [f"From the calibration: {text}" for text in record.warnings]
    if changed := record.changed_in(assumptions):
        outdated = (
            f"The assumptions no longer have the calibrated value of {quoted(changed)}, so the "
            "calibration's fitted moves and plots are not those of this run."
        )
        doubts.insert(0, outdated)
    return record, tuple(map(warning, doubts))


def _value_at(tree: Any, path: Sequence[str]) -> float | None:
    if path[0] == "correlations" and len(path) == 3:
        pairs = tree["correlations"]
        either = pairs.get(path[1], {}).get(path[2], pairs.get(path[2], {}).get(path[1]))
        return None if either is None else float(either)
    for part in path:
        if isinstance(tree, list):
            tree = {str(number): item for number, item in enumerate(tree, 1)}
        tree = tree.get(part) if isinstance(tree, dict) else None
    return float(tree) if isinstance(tree, int | float) else None

"""The symmetric adjustments of the equity shocks that ship with the package."""

import csv
import datetime
from functools import cache
from importlib.resources import files
from typing import NamedTuple


class ShippedAdjustment(NamedTuple):
    value: float
    source: str


def shipped_adjustment(date: datetime.date) -> ShippedAdjustment | None:
    """That of this very day. It moves with share prices, so no other stands in."""
    return _by_date().get(date.isoformat())


@cache
def _by_date() -> dict[str, ShippedAdjustment]:
    text = files(__package__).joinpath("symmetric_adjustments.csv").read_text(encoding="utf-8")
    _, *rows = csv.reader(line for line in text.splitlines() if not line.startswith("#"))
    return {date: ShippedAdjustment(float(value), source) for date, value, source in rows}

"""A best estimate's values from the user's own model, under the formula's shocks."""

from typing import NamedTuple

from solvency.inputs.legal import SCENARIOS

SHEET = "Shocked values"
BASE = "base"  # the model's own value with no shock
INTEREST, PROPERTY, SPREAD, CURRENCY = "interest", "property", "spread", "currency"
# By the last part of the sub-module's key.
EQUITIES = {
    "type_1": "equity type 1",
    "type_2": "equity type 2",
    "infrastructure": "equity infrastructure",
    "infrastructure_corporate": "equity infrastructure corporate",
}
# Each one's charge. A currency's code may follow, as in "currency up USD".
MARKET_SCENARIOS = {
    "interest down": "market.interest.down",
    "interest up": "market.interest.up",
    **{name: f"market.equity.{part}" for part, name in EQUITIES.items()},
    PROPERTY: "market.property",
    SPREAD: "market.spread",
    "currency down": "market.currency",
    "currency up": "market.currency",
}
SCENARIO_NAMES = (BASE, *MARKET_SCENARIOS, *SCENARIOS)


class ShockedValue(NamedTuple):
    item: str
    scenario: str  # one of SCENARIO_NAMES
    gross: float  # before bonuses are cut
    net: float | None = None  # after that; None means left blank
    currency: str = ""  # that a currency scenario moves, where it is named
    places: tuple[str, ...] = ()  # of its item, scenario, gross and net

    @property
    def name(self) -> str:
        return f"{self.scenario} {self.currency}".strip()

    @property
    def cut(self) -> float:
        return 0.0 if self.net is None else self.gross - self.net

    def cell(self, column: str) -> str:
        return self.places[COLUMNS.index(column)] if self.places else SHEET


COLUMNS = ("item", "scenario", "gross", "net")

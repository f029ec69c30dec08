"""What each holding gains or loses in one of the law's market scenarios."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from solvency.arrays import Floats, grouped, sums
from solvency.inputs.lines import DISCRETIONARY
from solvency.inputs.types import Category
from solvency.instruments.legs import Leg
from solvency.market.states import MarketStates
from solvency.notices import Notices, assumption
from solvency.problems import quoted
from solvency.standard_formula import classes
from solvency.valuation.insurer import Insurer
from solvency.valuation.mapping import map_to_today
from solvency.valuation.positions import Holding
from solvency.valuation.pricers import Growth


@dataclass(frozen=True, eq=False)
class Scenario:
    """Arrays have an entry for each holding; liabilities are negative."""

    label: str
    exposed: Floats
    change: Floats
    notices: Notices = ()
    cut: float = 0.0  # of bonuses, by shocked values
    shared: Floats | None = None  # with such values: the change that is left to profit sharing


def listed_drivers(insurer: Insurer) -> set[str]:
    shares = (held for held in insurer.holdings if held.type.category is Category.LISTED_EQUITY)
    return {"equity", *(str(held.driver) for held in shares)}


class Revaluation:
    """An insurer on the one valuation, with its prices keyed by the law's classes."""

    def __init__(self, insurer: Insurer) -> None:
        self.insurer, holdings = insurer, insurer.holdings
        self._listed = listed_drivers(insurer)
        self._blocks = map_to_today(insurer, self.price_class)
        # Art. 83(1): no scenario changes the risk margin, deferred tax or discretionary benefits.
        moves = [
            each.type.category is not Category.UNSHOCKED and each.line is not DISCRETIONARY
            for each in insurer.positions
        ]
        self._moves = np.array(moves, bool)[insurer.owners]
        self._weights = self._moves * np.array([held.weight for held in holdings])
        short = (i for i, held in insurer.own_assets.items() if held.instrument.years_in_force < 1)
        self._by_term = grouped(short, lambda index: holdings[index].instrument.years_in_force)
        self._opening = self._values(MarketStates(1))

    def price_class(self, held: Holding) -> str:
        return classes.price_class(held, self._listed)

    def exposure(self, reaches: Callable[[Leg], object]) -> Floats:
        """The value of each holding's legs that a scenario reaches."""
        return np.asarray(self._weights * self.insurer.ledger.by_holding(reaches))

    def shock(self, label: str, exposed: Floats, states: MarketStates) -> Scenario:
        """Hedges that end within the year gain only in proportion to their term (Art. 209(2)).

        Those that end together count as one, as do a forward and the one that closes it out.
        """
        change = self._moves * (self._values(states) - self._opening)
        is_cut = False
        for years, contracts in self._by_term.items():
            if change[contracts].sum() > 0:
                change[contracts] *= years
                is_cut = True
        short = (self.insurer.holdings[i] for each in self._by_term.values() for i in each)
        text = (
            "A hedge that ends within 12 months counts in proportion to its term (Art. 209): "
            f"{quoted(held.item for held in short)}. "
            'If it is renewed under a written policy, give it the class "rolled".'
        )
        return Scenario(label, exposed, change, (assumption(text),) if is_cut else ())

    def _values(self, states: MarketStates) -> Floats:
        values = np.zeros(len(self._moves))
        growth: Growth = {}
        for block in self._blocks:
            values += sums(block.holdings, block.in_state(states, growth), len(values))
        return values

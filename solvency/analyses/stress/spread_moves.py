"""The spreads of one simulated year, as the terms of a shock."""

from scipy.special import exprel

from solvency.market.states import MarketStates
from solvency.scenarios.model import ScenarioModel

_TYPICAL_TERM = 5.0  # years, for how much of a widening reaches a bond


def spread_moves(model: ScenarioModel, states: MarketStates) -> dict[str, float]:
    """A country moves as the riskiest of its bonds. There are none unless each has a country."""
    reach = float(exprel(-states.spread_reversion * _TYPICAL_TERM))
    moves = {
        f"spreads.{grade.rating.key}": widening
        for grade, widening in states.widenings.items()
        if grade.rating is not None
    }
    governments = sorted(model.exposures.governments, key=lambda debt: debt.widening)
    if all(debt.country for debt in governments):
        moves |= {
            f"spreads.{grade.country}": widening
            for grade, widening in states.widenings.items()
            if grade.is_government
        }
        moves |= {f"spreads.{debt.country}": states.spreads[debt] for debt in governments}
    return {factor: float(widening[0]) * reach for factor, widening in moves.items()}

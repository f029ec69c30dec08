"""How much each position, and next year's business, stands to lose from each insurance risk."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from solvency.assumptions.schema import Insurance
from solvency.inputs.lines import UNIT_LINKED, Line
from solvency.liabilities.operational import ACTIVITIES, Activity, activity_of, operational_losses
from solvency.liabilities.volumes import Lines, Volumes
from solvency.market.risks import LIFE_RISKS, Risk
from solvency.market.states import InsuranceRisk

_LARGEST_FUTURE_PROFIT = 0.15  # of unit-linked provisions; a larger gap backs those of other lines


class Stake(NamedTuple):
    """The loss for one unit of a risk: a volume for a line or inflation, else the 1-in-200 loss."""

    owner: str  # a position's id, or the name of business that is not on the balance sheet
    risk: InsuranceRisk
    amount: float
    shared: float | None = None  # the part on participating business; None goes by the owner's line
    cut: float | None = None  # the part that cuts in bonuses take, where shocked values give it


OPERATIONS = "Operations"


def next_year(line: Line) -> str:
    """The owner of what a line has yet to earn."""
    return f"Next year's business: {line.name}"


def stakes_of(lines: Lines, terms: Insurance) -> list[Stake]:
    """By premiums, provisions and the factors for typical business."""
    stakes = [
        stake
        for line, volumes in lines.items()
        for stake in (_life if line.is_life else _reserve)(volumes, terms)
    ]
    stakes += [*_premiums(lines, terms), _operational(lines, terms)]
    return [stake for stake in stakes if stake.amount]


def life_losses(volumes: Volumes, terms: Insurance) -> dict[Risk, float]:
    """Each risk's 1-in-200 loss, before reinsurance."""
    size = math.fsum(map(abs, volumes.provisions.values()))
    profit = -math.fsum(min(value, 0.0) for value in volumes.provisions.values())
    if volumes.line is UNIT_LINKED:
        gross = volumes.gross
        profit = max(profit, min(volumes.linked_assets - gross, _LARGEST_FUTURE_PROFIT * gross))
    losses = {risk: getattr(terms.life[volumes.line.key], risk.key) * size for risk in LIFE_RISKS}
    losses[Risk.LAPSE] = max(losses[Risk.LAPSE], terms.future_profit.lapse * profit)
    return {risk: volumes.life_scale * loss for risk, loss in losses.items()}


def catastrophe_factor(volumes: Volumes, terms: Insurance) -> float:
    """A line's net 1-in-200 catastrophe loss, over its premium."""
    return volumes.catastrophe or terms.non_life[volumes.line.key].catastrophe


def _life(volumes: Volumes, terms: Insurance) -> Iterator[Stake]:
    size = math.fsum(map(abs, volumes.provisions.values()))
    for risk, loss in life_losses(volumes, terms).items():
        for owner, value in volumes.provisions.items():
            yield Stake(owner, InsuranceRisk(risk.key), value and loss * abs(value) / size)
        for owner, treaty in volumes.treaties.items():
            yield Stake(owner, InsuranceRisk(risk.key), -treaty.recovery(loss))


def _safety(volumes: Volumes, risk: Risk, terms: Insurance) -> float:
    """The line's own deviation over its usual one, which is the one that is drawn."""
    usual: float = getattr(terms.non_life[volumes.line.key], risk.key)
    own = volumes.deviations[risk is Risk.RESERVE] if volumes.deviations else usual
    return usual and own / usual


def _reserve(volumes: Volumes, terms: Insurance) -> Iterator[Stake]:
    risk = InsuranceRisk(Risk.RESERVE.key, volumes.line.key)
    factor = _safety(volumes, Risk.RESERVE, terms) if volumes.net > 0 else 0.0
    yield from (Stake(owner, risk, factor * v) for owner, v in volumes.provisions.items())
    yield from (Stake(owner, risk, -factor * v) for owner, v in volumes.recoverables.items())


def _premiums(lines: Lines, terms: Insurance) -> Iterator[Stake]:
    catastrophes = {}
    for line, volumes in lines.items():
        if not line.is_life and volumes.premium and volumes.premium > 0:
            owner = next_year(line)
            amount = _safety(volumes, Risk.PREMIUM, terms) * volumes.premium
            yield Stake(owner, InsuranceRisk(Risk.PREMIUM.key, line.key), amount)
            catastrophes[owner] = catastrophe_factor(volumes, terms) * volumes.premium
    # One driver serves all lines, sized as if their catastrophes were independent (Art. 119).
    total, together = math.fsum(catastrophes.values()), math.hypot(*catastrophes.values())
    for owner, amount in catastrophes.items() if total else ():
        yield Stake(owner, InsuranceRisk(Risk.CATASTROPHE.key), amount / total * together)


def _operational(lines: Lines, terms: Insurance) -> Stake:
    activities, factors = [], terms.operational
    for name in ACTIVITIES:
        own = [volumes for line, volumes in lines.items() if activity_of(line) == name]
        premium = math.fsum(volumes.premium or 0.0 for volumes in own)
        activities.append(Activity(name, premium, math.fsum(volumes.gross for volumes in own)))
    amount = max(operational_losses(activities, lambda key: getattr(factors, key)))
    if UNIT_LINKED in lines:
        amount += factors.unit_linked_provisions * max(lines[UNIT_LINKED].gross, 0.0)
    return Stake(OPERATIONS, InsuranceRisk(Risk.OPERATIONAL.key), amount)

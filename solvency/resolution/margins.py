"""Gives a risk margin with no term of its own the run-off of the business that it is held for.

The margin is the cost of each later year's capital, which is taken to follow the value of the
payments still to come (Art. 37 and 58). So a payment at u years, worth PV today, adds

    PV × Σ max(λᵗ, floor)    over the years t < u

to the margin, up to a common factor. The cost is paid a year after the capital is set, so that
part moves with rates as a payment at u + 1 years does.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from solvency.arrays import Floats, sums
from solvency.assumptions.schema import Assumptions, Insurance
from solvency.inputs.lines import UNIT_LINKED, WHOLE_BRANCHES, Line
from solvency.inputs.types import BEST_ESTIMATE, RISK_MARGIN
from solvency.instruments.cash import Cash
from solvency.instruments.legs import Payments
from solvency.law.rulebook import Rulebook
from solvency.liabilities.margin import RunningMargin
from solvency.market.market import Market
from solvency.market.risks import LIFE_RISKS
from solvency.market.states import CurveKey
from solvency.notices import Notices, assumption
from solvency.problems import quoted
from solvency.valuation.positions import Position

_YEARS = np.arange(152.0)
_DEVIATIONS = 3  # in a 1-in-200 loss on claims provisions, as in Art. 115


def with_run_off(
    positions: Sequence[Position], market: Market, assumptions: Assumptions, rules: Rulebook
) -> tuple[list[Position], Notices]:
    """Every margin keeps its value. One that has a term of its own is not held as cash."""
    provisions = [each for each in positions if each.type is BEST_ESTIMATE]
    found, moving, fixed = list(positions), [], []
    is_simulated = assumptions.risk_margin.simulated
    for index, margin in enumerate(positions):
        if margin.type is not RISK_MARGIN or not margin.value:
            continue
        held = margin.holdings[0]
        if not isinstance(held.instrument, Cash):
            continue
        business = _business(margin.line, provisions)
        years, shares = _pattern(business, market, assumptions.insurance, rules)
        if not years.any() or CurveKey(margin.currency) not in market.curves:
            fixed.append(margin.item)
            continue
        amounts = held.mark * shares / market.basic(margin.currency).discount(years)
        running = RunningMargin(margin.currency, Payments(years, amounts), is_simulated)
        found[index] = margin._replace(holdings=(held._replace(instrument=running),))
        moving.append(margin.item)
    where = "In stresses and the simulation" if is_simulated else "In stresses only"
    texts = {
        f"{where} (risk_margin.simulated), {quoted(moving)} moves with interest rates, by the "
        "run-off of the best estimates. The standard formula's shocks leave it as it is.": moving,
        "With no term, and no payments of a best estimate to follow, interest rates do not move "
        f"{quoted(fixed)}.": fixed,
    }
    return found, tuple(assumption(text) for text, items in texts.items() if items)


def _business(line: Line | None, provisions: list[Position]) -> list[Position]:
    """The best estimates of a margin's own line, or else the nearest that there are."""
    if line is None:
        return provisions
    alike = [each for each in provisions if each.line and each.line.is_life == line.is_life]
    branch = [each for each in alike if each.line and each.line.branch is line.branch]
    own = [each for each in branch if each.line is line and line not in WHOLE_BRANCHES]
    return own or branch or alike or provisions


def _pattern(
    business: Sequence[Position], market: Market, terms: Insurance, rules: Rulebook
) -> tuple[Floats, Floats]:
    """Years, and the share of the margin's value that moves as a payment then does."""
    weights = np.maximum(rules["risk_margin.decay"] ** _YEARS, rules["risk_margin.decay_floor"])
    costs = np.append(0.0, np.cumsum(weights))  # by the number of years that capital is held
    risks = [_capital_per_unit(each.line, terms) for each in business]
    dates, parts = [np.zeros(1)], [np.zeros(1)]
    for each, risk in zip(business, risks if any(risks) else [1.0] * len(risks), strict=True):
        for years, values in _payments(each, market, terms):
            held_for = np.clip(np.ceil(years - 1e-9), 1, len(_YEARS)).astype(np.intp)
            parts.append(risk * np.abs(values) * costs[held_for])
            # A fund grows at the rate at which it is discounted, so rates do not move its part.
            dates.append((years + 1) * (each.line is not UNIT_LINKED))
    years, rows = np.unique(np.concatenate(dates), return_inverse=True)
    amounts = sums(rows, np.concatenate(parts), len(years))
    return years[amounts > 0], amounts[amounts > 0] / amounts.sum()


def _payments(provision: Position, market: Market, terms: Insurance) -> Iterator[Payments]:
    """At their present values."""
    if provision.line is UNIT_LINKED:
        years = provision.duration or terms.life[UNIT_LINKED.key].duration
        yield Payments.of(years, provision.value)
        return
    for liability in provision.liabilities:
        flows = liability.cash_flows()
        yield Payments(flows.years, flows.present_values(market.basic(liability.currency)))


def _capital_per_unit(line: Line | None, terms: Insurance) -> float:
    """What weighs one line against another, where they share a margin."""
    if line is None:
        return 0.0
    if line.is_life:
        own = terms.life[line.key]
        return math.hypot(*(getattr(own, risk.key, 0.0) for risk in LIFE_RISKS))
    return _DEVIATIONS * terms.non_life[line.key].reserve

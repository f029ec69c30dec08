"""Where the simulated SCR says less than it seems to, and why."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from solvency.market.risks import LIFE_RISKS, NON_LIFE_RISKS, Risk
from solvency.notices import Notice, warning
from solvency.scenarios.laws import ONE_IN_200
from solvency.simulation.engine import Engine
from solvency.simulation.results import Capital
from solvency.standard_formula.results import Formula

_SURPLUS_AT_RISK = 1.25  # value at risk over the SCR
_FAR_APART = 2.0  # one method's SCR over the other's
_SCENARIOS = 8192  # enough to tell which gap is the largest
_DUST = 1e-6  # of the balance sheet's size
_SPREADS = "spread risk"
# The simulation's risks and the formula's charges for the same cause.
_CAUSES = {
    "interest rate risk": ((Risk.INTEREST,), ("market.interest",)),
    "equity risk": ((Risk.EQUITY, Risk.VOLATILITY), ("market.equity",)),
    "property risk": ((Risk.PROPERTY,), ("market.property",)),
    "currency risk": ((Risk.CURRENCY,), ("market.currency",)),
    _SPREADS: ((Risk.SPREAD, Risk.MIGRATION, Risk.GOVERNMENT), ("market.spread",)),
    "default and concentration risk": (
        (Risk.SINGLE_SHARES, Risk.DEFAULT),
        ("default", "market.concentration"),
    ),
    "life risk": (LIFE_RISKS, ("life", "health.slt")),
    "non-life and health risk": (
        (*NON_LIFE_RISKS, Risk.LARGE_CLAIMS),
        ("non_life", "health.non_slt", "health.catastrophe"),
    ),
    "operational risk": ((Risk.OPERATIONAL,), ("operational",)),
    "intangible assets": ((), ("intangible",)),
    "ring-fenced funds": ((), ("ring_fenced",)),
    "occupational pensions": ((), ("occupational_pensions",)),
    "the add-on": ((), ("add_on",)),
}
_ENTERED_MARKET = (*(risk for risk in Risk if risk.module == "Market"), *_CAUSES[_SPREADS][0])


def of_capital(capital: Capital, engine: Engine) -> Iterator[Notice]:
    scr, at_risk = capital.scr.value, capital.value_at_risk.value
    if scr < 0:
        yield warning(
            f"The simulated SCR is negative, at {_rough(scr)}: the expected gain over the year "
            "exceeds the 1-in-200 loss. Check that the input holds all the insurer's risks."
        )
    if at_risk > _SURPLUS_AT_RISK * max(scr, 0.0) + _DUST * engine.size:
        yield warning(
            f"The value at risk, {_rough(at_risk)}, exceeds the simulated SCR, {_rough(scr)}, by "
            "over a quarter. The SCR is solved with only the SCR held as capital, while the own "
            "funds above it are invested at risk too. The simulated ratio therefore flatters."
        )
    if engine.model.exposures.adjustments:
        yield from _of_overshooting(engine)


def _of_overshooting(engine: Engine) -> Iterator[Notice]:
    """Where a 1-in-200 widening of all spreads would raise own funds."""
    model, spreads = engine.model, (Risk.SPREAD, Risk.GOVERNMENT)
    scores = np.zeros((model.dimension, 1))
    scores[[row for row, driver in enumerate(model.drivers) if driver.risk in spreads]] = ONE_IN_200
    wide = replace(model.states(scores, spreads), defaults={})
    ends = map(engine.year_end, (model.states(scores, ()), replace(wide, adjustments={}), wide))
    calm, fixed, moving = (float((end.investments + end.rest)[0]) for end in ends)
    if moving - calm > _DUST * engine.size:
        yield warning(
            "The volatility adjustment overshoots: in a 1-in-200 widening of spreads it takes "
            f"{_rough(moving - fixed)} off the provisions, while the bonds lose only "
            f"{_rough(calm - fixed)}. That gain lowers the simulated SCR, and a supervisor would "
            "limit it. Set volatility_adjustment.simulated to false to leave it out."
        )


def of_both(
    capital: Capital, after_tax: float, formula: Formula, engine: Engine
) -> Iterator[Notice]:
    """Where the two methods are far apart. The formula's SCR is after tax."""
    is_nil = max(after_tax, formula.scr) <= _DUST * engine.size
    if is_nil or not _are_far_apart(after_tax, formula.scr):
        return
    is_lower = after_tax < formula.scr
    at_risk = capital.value_at_risk.value - (capital.scr.value - after_tax)
    if is_lower and formula.scr < _SURPLUS_AT_RISK * at_risk:
        cause = "The formula charges the surplus assets too, which the simulated SCR does not hold."
    else:
        gaps = _gaps(formula, engine)
        name = (min if is_lower else max)(gaps, key=lambda name: gaps[name][0] - gaps[name][1])
        simulated, legal = map(_rough, gaps[name])
        cause = f"The largest gap is in {name}: about {simulated} simulated, against {legal}."
    relation = "under half" if is_lower else "over twice"
    yield warning(
        f"The simulated SCR after tax, {_rough(after_tax)}, is {relation} "
        f"the standard formula's, {_rough(formula.scr)}. {cause}"
    )


def _are_far_apart(first: float, second: float) -> bool:
    return max(first, second) > _FAR_APART * min(first, second)


def _gaps(formula: Formula, engine: Engine) -> dict[str, tuple[float, float]]:
    """Each cause's capital by itself: simulated, and in the formula."""
    model, level = engine.model, engine.insurer.assumptions.levels.scr
    scores = model.scores(np.random.default_rng(0).standard_normal((model.dimension, _SCENARIOS)))

    def loss(risks: tuple[Risk, ...]) -> float:
        losses = engine.equation.loss(engine.year_end(model.states(scores, risks)))
        return float(np.quantile(losses, level))

    charges, calm = formula.charges, loss(())
    causes = {name: own for name, own in _CAUSES.items() if own[1][0] in charges}
    if "market.interest" not in charges:
        causes["market risk, whose charge is entered"] = _ENTERED_MARKET, ("market",)
    gaps = {
        name: (
            loss(risks) - calm if set(risks) & set(model.risks) else 0.0,
            math.fsum(charges[key].net for key in keys if key in charges),
        )
        for name, (risks, keys) in causes.items()
    }
    if _SPREADS in gaps and loss((Risk.GOVERNMENT,)) - calm > gaps[_SPREADS][0] / 2:
        gaps[f"{_SPREADS}, mostly on government bonds"] = gaps.pop(_SPREADS)
    return gaps | {"the spread earned over the year": (calm, 0.0)}


def _rough(amount: float) -> str:
    """To three figures."""
    return f"{float(f'{amount:.3g}') + 0:,.12g}"

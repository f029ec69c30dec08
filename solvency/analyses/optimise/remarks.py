"""What is said of the best mix: what holds it back, and what should make its reader pause."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from solvency.analyses.assessment import FORMULA, SIMULATION
from solvency.analyses.optimise.limits import Limits
from solvency.analyses.optimise.measures import DOWN, Measures
from solvency.analyses.optimise.prudence import Ceiling
from solvency.analyses.optimise.search import AT_THE_STEP
from solvency.analyses.stress.outcomes import Blender
from solvency.analyses.stress.results import Outcome
from solvency.arrays import Floats, grouped
from solvency.inputs.types import Category
from solvency.problems import joined

_AT_A_LIMIT = 1e-3  # of the investments
_NEAR = 0.01  # of a ratio or of the turnover
_IN_ONE_BANK = 0.5  # of the own funds
_SHOWN = 0.005  # a smaller difference in a ratio is lost in its rounding


def of_search(unsettled: Sequence[str]) -> Iterator[str]:
    if unsettled:
        names = joined([f"the {name[:1].lower()}{name[1:]}" for name in unsettled])
        yield (
            f"The search did not converge for {names}. What is shown keeps the limits and is the "
            "best that was met, but a better mix may exist. Try more --scenarios."
        )


def of_legal_ratio(
    today: Outcome, best: Outcome, ratios: Mapping[str, float], limits: Limits
) -> Iterator[str]:
    """With no target of the user's, the legal ratio is held against today's and against 100%."""
    before, after = today.ratio(FORMULA), best.ratio(FORMULA)
    if after is None:
        return
    target = max(ratios.values(), default=0.0)
    is_kept = limits.ratio is None and before is not None and after > before - _SHOWN
    is_short = FORMULA not in ratios and after < target - _SHOWN and not is_kept
    if not is_short and after >= 1:
        return
    levels = [f"the target of {target:.0%}"] * is_short
    levels += ["the 100% that the law requires"] * (after < 1 and not (is_short and target == 1))
    now = "" if before is None else f", against {before:.0%} today"
    remedy = ' The basis "both" holds both ratios at the target.' if is_short else ""
    yield (
        f"With the best mix the standard formula's SCR ratio is {after:.0%}{now}. That is under "
        f"{joined(levels)}.{remedy}"
    )


def of_banks(mix: Floats, blender: Blender) -> Iterator[str]:
    """Cash has no concentration threshold, and a default rarer than 1 in 200 costs no capital."""
    insurer, funds = blender.engine.insurer, blender.base.totals.basic_own_funds
    after, before = (blender.scales(each)[insurer.owners] for each in (mix, blender.today))
    banked = (i for i, held in insurer.own_assets.items() if held.type.category is Category.CASH)
    for name, own in grouped(banked, lambda index: insurer.holdings[index].issuer.name).items():
        values = np.array([insurer.holdings[index].value for index in own])
        amount, today = float(values @ after[own]), float(values @ before[own])
        if name and amount > max((1 + _NEAR) * today, _IN_ONE_BANK * funds) and funds > 0:
            yield (
                f'The best mix holds {amount / funds:.0%} of the own funds as cash at "{name}", '
                f"against {today / funds:.0%} today. Spread it over several banks, or limit cash."
            )


def binding_ratios(best: Outcome, ratios: Mapping[str, float]) -> Iterator[str]:
    words = {SIMULATION: "simulated", FORMULA: "standard formula"}
    for basis, least in ratios.items():
        if (ratio := best.ratio(basis)) is not None and ratio < (1 + _NEAR) * least:
            yield f"the {words[basis]} SCR ratio of {least:.0%}"


def binding_limits(
    mix: Floats, blender: Blender, limits: Limits, ceilings: Sequence[Ceiling]
) -> Iterator[str]:
    most = limits.turnover
    if most is not None and np.maximum(mix - blender.today, 0.0).sum() > (1 - _NEAR) * most:
        yield f"the turnover of {100 * most:.4g}%"
    for group in limits.places:
        share = float(mix @ [kind in group for kind in blender.types])
        for side, bound in zip(("minimum", "maximum"), limits.bounds[group], strict=True):
            if 0 < bound < 1 and abs(share - bound) < _AT_A_LIMIT:
                name = group[0].name if len(group) == 1 else "bonds"
                yield f"the {side} of {100 * bound:.4g}% in {name}"
    yield from (each.name for each in ceilings if binds(each, mix))


def binds(ceiling: Ceiling, mix: Floats) -> bool:
    room = ceiling.most - float(ceiling.weights @ mix)
    return room < _AT_A_LIMIT * float(np.abs(ceiling.weights).max())


def binding_step(mix: Floats, blender: Blender, measures: Measures) -> Iterator[str]:
    """Where the mix stands at the edge of the formula's step."""
    if FORMULA in measures.bases and abs(measures.lead(mix)[0]) < AT_THE_STEP:
        here, beyond = (blender.formula(mix, each).to_dict()["scr_ratio"] for each in (None, DOWN))
        if here and beyond and beyond < here - _SHOWN:
            yield (
                "a step in the standard formula, whose ratio would drop to "
                f"{beyond:.0%} if falling rates came to cost more than rising ones (Art. 164(3))"
            )

"""How much of the simulated tail lies beyond the shocks that the user's model has valued."""

from collections.abc import Iterator

import numpy as np

from solvency.arrays import Mask
from solvency.notices import Notice, assumption, warning
from solvency.problems import joined
from solvency.simulation.capital import Solution
from solvency.simulation.engine import Engine
from solvency.simulation.run import Run

_SCENARIOS = 16384
_MOST_BEYOND = 0.5  # of the tail, above which the SCR rests mainly on extrapolation


def of_tail(engine: Engine, run: Run, solution: Solution) -> Iterator[Notice]:
    if (pricer := engine.own_model) is None:
        return
    run = run.first(_SCENARIOS)
    count = sum(run.sizes)
    tail = solution.needs[:count] >= solution.capital.scr.value
    if not tail.any():
        return
    weights = solution.outcomes.sample.weights[:count][tail]
    normals = np.hstack(list(run.map(lambda draw: draw.normals)))[:, tail]
    by_risk: dict[str, Mask] = {}
    for name, beyond in pricer.beyond(engine.model.states(engine.model.scores(normals))):
        by_risk[name] = by_risk.get(name, np.zeros(len(weights), bool)) | beyond
    if not by_risk:
        return
    shares = {name: float(np.average(each, weights=weights)) for name, each in by_risk.items()}
    whole = float(np.average(np.any(list(by_risk.values()), axis=0), weights=weights))
    ranked = sorted(shares.items(), key=lambda pair: -pair[1])
    parts = [f"{name} in {share:.0%}" for name, share in ranked if share >= 0.005]
    yield (warning if whole > _MOST_BEYOND else assumption)(
        f"In {whole:.0%} of the simulated years that need the SCR or more, a risk goes beyond its "
        f"given shock, so the shocked values are extrapolated{': ' * bool(parts)}"
        f"{joined(parts) if parts else ''}."
    )

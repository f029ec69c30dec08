"""The precise sampler against plain sampling, daily steps, other libraries and the floor.

Run `python benchmarks/simulation.py`. All times are CPU time on one core. The exit status is 1 if
a target is missed.
"""

import argparse
import sys

import numpy as np
from daily_steps import DailySteps
from side_by_side import EXAMPLES, at_least, cpu_seconds, within

from solvency.api.inputs import gather
from solvency.cores import on_one_core, ordered_sums
from solvency.measures import value_at_risk
from solvency.simulation.sampler import BLOCK
from solvency.simulation.sampling import DEFAULT_SCENARIOS, Sampling

PRECISION = 0.001
LONG_RUN = 2**20


def capital(engine, **sampling):
    return Sampling(**sampling).solve(engine)[1].capital


def variation(engine, seeds: int, sampler: str) -> float:
    """The SCR's standard deviation over seeds, as a share of it."""
    options = {"scenarios": DEFAULT_SCENARIOS, "sampler": sampler}
    values = [capital(engine, seed=seed, **options).scr.value for seed in range(1, seeds + 1)]
    return float(np.std(values, ddof=1) / np.mean(values))


def times_per_scenario(engine, daily: DailySteps) -> dict[str, float]:
    random, shape = np.random.default_rng(1), (engine.model.dimension, BLOCK)
    into = np.empty(shape)

    def floor(count: int) -> None:
        for _ in range(count // BLOCK):
            random.standard_normal(out=into)

    jobs = {
        "Normal variates alone": (floor, LONG_RUN),
        "Precise sampler": (lambda n: capital(engine, scenarios=n), LONG_RUN),
        "Plain sampler": (lambda n: capital(engine, scenarios=n, sampler="plain"), LONG_RUN),
        "NumPy daily loop": (daily.vectorised, BLOCK),
        "pyesg paths": (daily.with_pyesg, BLOCK),
        "QuantLib paths": (daily.with_quantlib, 1000),
        "Daily, one at a time": (daily.one_at_a_time, 100),
    }
    seconds = cpu_seconds({name: lambda j=job, n=n: j(n) for name, (job, n) in jobs.items()})
    return {name: seconds[name] / count for name, (_, count) in jobs.items()}


def judged(name: str, seeds: int) -> bool:
    engine = gather(EXAMPLES[name], None, None).prepared().engine
    # Daily steps have no mixing variable for the year, so they follow a Gaussian copula.
    gaussian = gather(EXAMPLES[name], {"copula": {"family": "gaussian"}}, None).prepared().engine
    found, daily = capital(engine), DailySteps(gaussian)
    print(f"\n{name}: {engine.model.dimension} inputs, of which {daily.count} take daily steps")
    precise, plain = (variation(engine, seeds, sampler) for sampler in ("precise", "plain"))
    print(f"The SCR's deviation over {seeds} seeds: precise {precise:.3%}, plain {plain:.3%}")
    stepped = value_at_risk(np.concatenate([daily.vectorised(BLOCK) for _ in range(16)]), 0.995)
    stepped /= capital(daily.engine).scr.value
    print(f"The daily loop's SCR over ours: {stepped:.4f}, within {2 * plain:.1%}")

    with on_one_core():
        times = times_per_scenario(engine, daily)
        ours = cpu_seconds({"run": lambda: capital(engine)})["run"]
    # A default run grows to that precision by itself, and gets no credit for being better.
    ours *= max(found.scr.standard_error / found.scr.value / PRECISION, 1) ** 2
    needed, floor = DEFAULT_SCENARIOS * (plain / PRECISION) ** 2, times["Normal variates alone"]
    print(
        f"{'':<24}{'µs a scenario':>14}{'Over the floor':>16}{'To 0.1% (s)':>13}{'Over ours':>11}"
    )
    for job, time in times.items():
        total = ours if job == "Precise sampler" else time * needed
        ending = "" if time == floor else f"{total:>13,.2f}{total / ours:>11,.0f}"
        print(f"{job:<24}{1e6 * time:>14,.2f}{time / floor:>16,.1f}{ending}")
    errors = [100 * each.standard_error / each.value for each in (found.scr, found.mcr)]
    met = [
        within("The SCR's standard error, in per cent", errors[0], 0.1),
        within("The MCR's standard error, in per cent", errors[1], 0.25),
        at_least("Variance of plain sampling over ours", (plain / precise) ** 2, 50),
        at_least("The NumPy loop's time over ours", times["NumPy daily loop"] * needed / ours, 100),
        within("Time per scenario over the floor", times["Precise sampler"] / floor, 4),
    ]
    return all(met)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=100, help="over which variance is measured")
    seeds = parser.parse_args().seeds
    with ordered_sums:
        met = [judged(name, seeds) for name in EXAMPLES]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())

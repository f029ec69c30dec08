"""Start-up, many bonds, many scenarios, and a second core.

Run `python benchmarks/scale.py` on Linux with two cores or more. The exit status is 1 if a target
is missed.
"""

import argparse
import os
import sys
import time
from dataclasses import replace

import numpy as np
from side_by_side import EXAMPLES, at_least, cost_of, cpu_seconds, side_by_side, within

import solvency
from solvency.analyses.preparation import prepare
from solvency.cores import ordered_sums
from solvency.inputs.ratings import RATINGS
from solvency.inputs.rows import PositionRow
from solvency.inputs.types import TYPES
from solvency.simulation.sampling import DEFAULT_SCENARIOS, Sampling

SOLVENCY = [sys.executable, "-m", "solvency"]
IMPORTS = "import pandas, scipy.stats"
LONG_RUN = ("--scenarios", "10000000")
FILES = 60


def on_cores(count: int, *arguments: object) -> list[str]:
    cores = ",".join(map(str, sorted(os.sched_getaffinity(0))[:count]))
    return ["taskset", "-c", cores, *SOLVENCY, *map(str, arguments)]


def start_up(rounds: int) -> list[bool]:
    commands = {"Bare import": [sys.executable, "-c", IMPORTS], "--help": [*SOLVENCY, "--help"]}
    commands |= {name: [*SOLVENCY, "scr", str(path)] for name, path in EXAMPLES.items()}
    print(f"The bare import is: {IMPORTS}")
    walls = {name: cost.wall for name, cost in side_by_side(commands, rounds).items()}
    bare = walls.pop("Bare import")
    return [
        within(f"{name}, over the bare import", wall / bare, 0.25 if name == "--help" else 2.5)
        for name, wall in walls.items()
    ]


def with_bonds(path: os.PathLike[str], count: int):
    """The example's engine, with random bonds for its corporate bonds, at the same total value."""
    sheet, kind, random = solvency.load(path), TYPES["corporate bond"], np.random.default_rng(1)
    bonds = [
        PositionRow(
            f"Bond {number}",
            kind,
            sheet.total(kind.name) / count,
            maturity=random.uniform(0.5, 30),
            coupon=random.uniform(0, 0.06),
            rating=RATINGS[random.choice(["AA", "A", "BBB", "BB"])],
            issuer=f"Issuer {number % 5000}",
        )
        for number in range(count)
    ]
    others = [position for position in sheet.positions if position.type is not kind]
    return prepare(replace(sheet, positions=(*others, *bonds))).engine


def many_bonds(name: str) -> bool:
    engines = {count: with_bonds(EXAMPLES[name], count) for count in (100, 100_000)}
    sampling = Sampling(DEFAULT_SCENARIOS)
    with ordered_sums:
        few, many = cpu_seconds(
            {n: lambda e=engine: sampling.solve(e) for n, engine in engines.items()}
        ).values()
    return within(f"{name}: simulating 100,000 bonds over 100", many / few, 2)


def whole_command(*arguments: object) -> tuple[float, float]:
    """The speed of two cores over one, start-up included, and the peak memory on two."""
    one, two = (cost_of(on_cores(count, *arguments)) for count in (1, 2))
    return one.wall / two.wall, two.megabytes


def second_core(name: str, rounds: int) -> bool:
    """A long run by itself. Two separate processes show the most that the machine can give."""
    engine, everywhere = prepare(solvency.load(EXAMPLES[name])).engine, os.sched_getaffinity(0)
    first, second = sorted(everywhere)[:2]

    def seconds(*cores_of_each: set[int]) -> float:
        start, children = time.perf_counter(), []
        for cores in cores_of_each:
            if not (child := os.fork()):
                os.sched_setaffinity(0, cores)
                Sampling(2**22).solve(engine)
                os._exit(0)
            children.append(child)
        if any([os.waitpid(child, 0)[1] for child in children]):  # noqa: C419 (wait for all)
            sys.exit("A run failed.")
        return time.perf_counter() - start

    with ordered_sums:
        ways = ([{first}], [{first, second}], [{first}, {second}])
        one, two, apart = np.array([[seconds(*way) for way in ways] for _ in range(rounds)]).T
    print(f"{name}: two separate processes over one: {np.median(2 * one / apart):.2f}")
    return at_least(f"{name}: two cores over one", np.median(one / two), 1.6)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5, help="how often to time each job")
    rounds = parser.parse_args().rounds
    met = start_up(rounds)
    for name, path in EXAMPLES.items():
        print()
        met.append(second_core(name, rounds))
        speed, megabytes = whole_command("scr", path, *LONG_RUN)
        print(f"{name}: the whole command at 10,000,000 scenarios, two cores over one: {speed:.2f}")
        met.append(within(f"{name}: peak memory in MB", megabytes, 600))
    print()
    speed, _ = whole_command("scr", *list(EXAMPLES.values()) * (FILES // len(EXAMPLES)))
    print(f"{FILES} files: two cores over one: {speed:.2f}")
    # Last, as a child process is charged with the memory that its parent has ever held.
    met += map(many_bonds, EXAMPLES)
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())

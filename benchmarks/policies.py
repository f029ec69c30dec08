"""10,000 term assurances against lifelib's BasicTerm_ME, and a million with every life shock.

Run `python benchmarks/policies.py`. The exit status is 1 if a target is missed.
"""

import argparse
import math
import sys
import tempfile
from pathlib import Path

import lifelib
import modelx
import numpy as np
import pandas as pd
from basic_term import policies_of, write_workbook
from side_by_side import at_least, cost_of, cpu_seconds, within

import solvency
from solvency.analyses.preparation import prepare
from solvency.liabilities.policies.decrements import LifeShocks
from solvency.liabilities.policies.projection import MONTHS, project

LEAST_TIMES, MOST_MEGABYTES, MOST_GROWTH = 10, 1000, 12
COPIES = (10, 100)  # of the 10,000 points; the projection never merges like ones


def against_lifelib(space, workbook: Path, points: Path, rounds: int) -> bool:
    """Both have read their inputs already."""
    sheet = solvency.load(workbook, policies=points)
    analysis = prepare(sheet)
    terms, shocks = analysis.insurer.assumptions.policies, LifeShocks.of(analysis.rules)
    months = np.arange(MONTHS)
    rates = space.disc_rate_ann.to_numpy()[months // 12]
    discount = np.array([(1 + rates) ** (-months / 12)])

    def theirs() -> float:
        space.clear_all()
        return float(space.result_pv()["PV Net Cashflow"].sum())

    def ours(shocks: LifeShocks | None = None) -> float:
        return -float(project(sheet.policies, terms, discount, shocks).values.sum())

    if not math.isclose(ours(), theirs(), abs_tol=0.01):
        sys.exit("The two values differ.")
    jobs = {
        "lifelib, best estimate": theirs,
        "solvency, best estimate": ours,
        "solvency, with seven shocks": lambda: ours(shocks),
    }
    times = cpu_seconds(jobs, rounds)
    for name, seconds in times.items():
        print(f"{name:<30}{seconds:>8.3f} s of CPU")
    library, base, _ = times.values()
    return at_least("Times as fast", library / base, LEAST_TIMES)


def at_scale(policies: pd.DataFrame, workbook: Path, file: Path) -> bool:
    """The whole command, from reading the file to the standard formula."""
    headings, rows = policies.to_csv(index=False).split("\n", 1)
    command = [str(Path(sys.executable).with_name("solvency")), "scr", str(workbook), "--json"]
    costs = []
    for copies in COPIES:
        file.write_text(f"{headings}\n{rows * copies}")
        cost = cost_of([*command, "--policies", str(file), "--only", "standard-formula"])
        print(
            f"{copies * len(policies):>9,} points{cost.cpu:>8.1f} s of CPU{cost.megabytes:>6.0f} MB"
        )
        costs.append(cost)
    small, large = costs
    is_lean = within("Peak memory in MB", large.megabytes, MOST_MEGABYTES)
    return within("Cost of ten times the points", large.cpu / small.cpu, MOST_GROWTH) and is_lean


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3, help="how often to time each job")
    rounds = parser.parse_args().rounds
    model = Path(lifelib.__file__).parent / "libraries/basiclife/BasicTerm_ME"
    space = modelx.read_model(model).Projection
    policies = policies_of(space.model_point_table, space.premium_table)
    with tempfile.TemporaryDirectory() as folder:
        workbook, points = Path(folder) / "term.xlsx", Path(folder) / "points.csv"
        write_workbook(workbook, space.mort_table, space.disc_rate_ann)
        policies.to_csv(points, index=False)
        is_fast = against_lifelib(space, workbook, points, rounds)
        space.clear_all()
        return 0 if at_scale(policies, workbook, points) and is_fast else 1


if __name__ == "__main__":
    sys.exit(main())

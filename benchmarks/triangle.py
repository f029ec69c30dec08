"""A triangle with both its errors, against the `chainladder` library's Mack in the same process.

Run `python benchmarks/triangle.py`. The exit status is 1 if the target is missed.
"""

import argparse
import math
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import chainladder
from side_by_side import at_least, cpu_seconds

import solvency
from solvency.inputs.sheet import Company
from solvency.liabilities.triangles.estimate import reserve_of
from solvency.readers.triangles.file import read_triangle_file

LEAST_TIMES, REPEATS = 10, 20


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5, help="how often to time each job")
    rounds = parser.parse_args().rounds
    theirs = chainladder.load_sample("genins")  # Taylor and Ashe's

    def mack() -> float:
        factors = chainladder.Development(sigma_interpolation="mack").fit_transform(theirs)
        return float(chainladder.MackChainladder().fit(factors).total_mack_std_err_.iloc[0, 0])

    def repeated(job: Callable[[], object]) -> Callable[[], object]:
        return lambda: [job() for _ in range(REPEATS)]

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "triangle.csv"
        theirs.to_frame(origin_as_datetime=False).to_csv(path)
        (ours,) = read_triangle_file(path, Company(), None, {}).triangles
        if not math.isclose(reserve_of(ours).ultimate_errors.total, mack(), rel_tol=1e-9):
            sys.exit("The two errors differ.")
        jobs = {
            "chainladder, Mack's error": mack,
            "solvency, both errors": lambda: reserve_of(ours).amount,
            "solvency.reserve, from the file": lambda: solvency.reserve(path).to_dict(),
        }
        solvency.reserve(path)  # fills the caches
        times = cpu_seconds({name: repeated(job) for name, job in jobs.items()}, rounds)
    for name, seconds in times.items():
        print(f"{name:<34}{1000 * seconds / REPEATS:>8.2f} ms of CPU")
    library, estimate, whole = times.values()
    print(f"Times as fast, with the file read and every figure: {library / whole:.1f}")
    return 0 if at_least("Times as fast", library / estimate, LEAST_TIMES) else 1


if __name__ == "__main__":
    sys.exit(main())

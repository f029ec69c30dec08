"""1,000 asset mixes on the composite example, against one assessment in the same process.

Run `python benchmarks/mixes.py`. The exit status is 1 if the target is missed.
"""

import argparse
import sys
from collections.abc import Callable

from side_by_side import EXAMPLES, cpu_seconds, within

import solvency
from solvency.analyses import assessment
from solvency.api.inputs import gather

SWEEP = "equity=0%:39%:1%,property=0%:24%:1%"  # 40 by 25
MOST_TIMES = 30


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3, help="how often to time each job")
    rounds = parser.parse_args().rounds
    sheet = solvency.load(EXAMPLES["composite"])
    jobs: dict[str, Callable[[], object]] = {
        "solvency.assess": lambda: solvency.assess(sheet),
        "Without attribution": lambda: assessment.assess(
            gather(sheet, None, None).prepared(), assessment.Sampling(), explain=False
        ),
        "1,000 mixes": lambda: solvency.stress(sheet, sweep=SWEEP),
    }
    solvency.assess(sheet)  # fills the caches
    times = cpu_seconds(jobs, rounds)
    for name, seconds in times.items():
        print(f"{name:<28}{seconds:>8.2f} s of CPU")
    full, bare, mixes = times.values()
    print(f"CPU time over the assessment's without attribution: {mixes / bare:.2f}")
    return 0 if within("CPU time over the assessment's", mixes / full, MOST_TIMES) else 1


if __name__ == "__main__":
    sys.exit(main())

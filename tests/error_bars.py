"""How often the SCR's 95% interval covers the true figure, on cases that can be solved by hand.

Run `python tests/error_bars.py`. The exit status is 1 if a case is outside 90% to 99%.
"""

import argparse
import sys

import numpy as np
from known_cases import CASES


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=200)
    parser.add_argument("--case", default="", help="only those with this in their name")
    given = parser.parse_args()
    seeds, covers = range(1, given.seeds + 1), []
    print(f"{'':<28}{'Covered':>9}{'Mean error':>12}{'Largest':>9}  (in standard errors)")
    for name, case in ((k, v) for k, v in CASES.items() if given.case in k):
        scores = case.scores(seeds)
        covers.append(np.mean(np.abs(scores) < 1.96))
        print(f"{name:<28}{covers[-1]:>9.1%}{scores.mean():>12.2f}{np.abs(scores).max():>9.1f}")
    return 0 if all(0.90 <= cover <= 0.99 for cover in covers) else 1


if __name__ == "__main__":
    sys.exit(main())

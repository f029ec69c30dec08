"""`solvency report` on the composite example, against the bare import of its kind of libraries.

Run `python benchmarks/report.py`. The exit status is 1 if a target is missed.
"""

import argparse
import sys
import tempfile

from side_by_side import EXAMPLES, side_by_side, within

IMPORTS = "import pandas, matplotlib.pyplot, weasyprint"
MOST_TIMES, MOST_MEGABYTES = 7, 500


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5, help="how often to time each command")
    rounds = parser.parse_args().rounds
    print(f"The bare import is: {IMPORTS}")
    with tempfile.TemporaryDirectory() as folder:
        job = [sys.executable, "-m", "solvency", "report", str(EXAMPLES["composite"]), "-o", folder]
        commands = {"Bare import": [sys.executable, "-c", IMPORTS], "solvency report": job}
        bare, report = side_by_side(commands, rounds).values()
    met = [
        within("Wall time over the bare import's", report.wall / bare.wall, MOST_TIMES),
        within("Peak memory in MB", report.megabytes, MOST_MEGABYTES),
    ]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())

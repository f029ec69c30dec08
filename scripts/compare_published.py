"""Compare the simulated SCR after tax with insurers' published SCRs, by kind of insurer.

    python scripts/compare_published.py FOLDER [--preset formula] [--every 5]

FOLDER holds data/filings/published_*.csv. Only the balance sheet and the MCR's volumes are read.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from fit_estimate import BOTH, RESULTS, kind, sample
from published import balance_sheet

from solvency.analyses.assessment import SIMULATION, Sampling, assess
from solvency.analyses.preparation import prepare
from solvency.readers.workbook.assumptions import settings_of

SCENARIOS = 8192


def ratios(folder, preset, row):
    """The simulated SCR after tax, and the value at risk less the same tax, over the published."""
    filing = sample(folder)[row]
    analysis = prepare(balance_sheet(filing, BOTH), settings=settings_of({"preset": preset}, ""))
    found = assess(analysis, Sampling(SCENARIOS), only=SIMULATION, explain=False).simulated
    relief = found.capital.scr.value - found.scr_after_tax
    amounts = found.scr_after_tax, found.capital.value_at_risk.value - relief
    return np.array(amounts) / filing.number(RESULTS, "scr")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--preset", default="history")
    parser.add_argument("--every", type=int, default=1, help="take only every so many filings")
    given = parser.parse_args()
    cases = sample(given.folder)
    rows = range(0, len(cases), given.every)
    with ProcessPoolExecutor(2) as pool:
        gaps = np.array(list(pool.map(partial(ratios, given.folder, given.preset), rows))) - 1
    kinds = np.array([kind(cases[row]) for row in rows])
    abroad = np.array([cases[row].rows[RESULTS]["country"] != "NL" for row in rows])
    groups = {"all": kinds != "", **{name: kinds == name for name in sorted(set(kinds))}}
    print("| Insurers | Filings | Median gap | Quartiles | Median gap of value at risk |")
    print("|---|--:|--:|--:|--:|")
    for name, chosen in (groups | {"not Dutch": abroad}).items():
        low, middle, high = np.quantile(gaps[chosen, 0], [0.25, 0.5, 0.75])
        print(
            f"| {name} | {chosen.sum()} | {middle:+.0%} | {low:+.0%} to {high:+.0%} "
            f"| {np.median(gaps[chosen, 1]):+.0%} |"
        )


if __name__ == "__main__":
    main()

"""The cost of a long table of event losses against a short one.

Run `python benchmarks/events.py`. The exit status is 1 if the target is missed.
"""

import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import openpyxl
from side_by_side import EXAMPLES, cpu_seconds, within

import solvency

SHORT, LONG = 1000, 100_000


def workbook(count: int, folder: Path) -> Path:
    """The non-life example with two storms a year, whose losses follow one law at any length."""
    book = openpyxl.load_workbook(EXAMPLES["non-life"], data_only=True)
    if "Event losses" in book:
        del book["Event losses"]
    sheet = book.create_sheet("Event losses")
    sheet.append(["peril", "rate", "loss"])
    edges = np.geomspace(1e-4, 2.0, count + 1)
    for index in np.random.default_rng(1).permutation(count):
        rate, loss = edges[index + 1] - edges[index], 3000 * edges[index + 1] ** (-1 / 1.6)
        sheet.append(["windstorm", float(rate), round(float(loss), 2)])
    book.save(path := folder / f"{count}.xlsx")
    return path


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        paths = {count: workbook(count, Path(folder)) for count in (SHORT, LONG)}
        sheets = {count: solvency.load(path) for count, path in paths.items()}
        assess, met = partial(solvency.assess, scenarios=131_072), []
        for what, inputs in (("Assessing", sheets), ("Reading and assessing", paths)):
            seconds = cpu_seconds({n: partial(assess, given) for n, given in inputs.items()})
            text = f"{what} {LONG:,} events over {SHORT:,}, which take {seconds[SHORT]:.2f} s"
            met.append(within(text, seconds[LONG] / seconds[SHORT], 2))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())

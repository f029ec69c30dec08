"""Small insurers whose risk history shows. `expected.csv` gives the evidence for each range."""

import csv
import re
import shlex
from pathlib import Path

import pytest
from commands import results

from solvency.inputs.types import TYPES

CASES = Path(__file__).parents[1] / "cases" / "simulation"
ROWS = list(csv.DictReader((CASES / "expected.csv").read_text(encoding="utf-8").splitlines()))


@pytest.mark.parametrize("case", ROWS, ids=lambda case: case["file"])
def test_the_result_lies_within_the_evidence(case):
    command, *options = shlex.split(case["command"])
    (found,) = results(command, CASES / case["file"], *options)
    if case["key"] == "notice":
        assert re.search(case["low"], " ".join(found["warnings"]))
        return
    if command == "optimise":  # a type that is not traded is not listed
        found["trades"] = dict.fromkeys(TYPES, 0.0) | found["trades"]
    for step in case["key"].split("."):
        found = found[int(step) if step.isdigit() else step]
    assert float(case["low"]) <= found <= float(case["high"])

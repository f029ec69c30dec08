"""Small insurers on which the law is easy to misread. `expected.csv` gives each article."""

import csv
import re
import shlex
from pathlib import Path

import pytest

import solvency

CASES = Path(__file__).parents[1] / "cases" / "formula"
ROWS = list(csv.DictReader((CASES / "expected.csv").read_text(encoding="utf-8").splitlines()))


@pytest.mark.parametrize("case", ROWS, ids=lambda case: f"{case['file']} {case['key']}")
def test_the_formula_gives_what_the_law_does(case):
    words = shlex.split(case["options"])
    options = dict(zip(words[::2], words[1::2], strict=True))
    lists = [CASES / options["--assets"]] if "--assets" in options else []
    sheet = solvency.load(CASES / case["file"], assets=lists, date=options.get("--date"))
    result = solvency.assess(sheet, only="standard-formula").to_dict()
    if case["key"] == "notice":
        assert re.search(case["expected"], " ".join(result["assumed"] + result["warnings"]))
        return
    found = result
    for bracketed, plain in re.findall(r"\[(.*?)\]|([^.\[]+)", case["key"]):
        found = found[bracketed or plain]
    assert found == pytest.approx(float(case["expected"]), abs=float(case["tolerance"]))

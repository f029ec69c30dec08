"""Tests may use the scripts and the benchmarks, but never the other way round."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PROGRAMS = sorted([*ROOT.glob("scripts/*.py"), *ROOT.glob("benchmarks/*.py")])


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module:
            yield node.module.partition(".")[0]


@pytest.mark.parametrize("path", PROGRAMS, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_no_script_or_benchmark_imports_from_the_tests(path):
    of_the_tests = {"tests", *(each.stem for each in (ROOT / "tests").rglob("*.py"))}
    assert not of_the_tests & set(imported_by(path))
    assert "sys.path" not in path.read_text(encoding="utf-8")

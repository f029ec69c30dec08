"""Reporting shows results. From the packages that calculate it takes types and constants only."""

import ast
import inspect
from importlib import import_module
from pathlib import Path

import solvency.reporting
from solvency.api import reports

CALCULATING = tuple(
    f"solvency.{name}"
    for name in (
        "analyses",
        "simulation",
        "standard_formula",
        "history",
        "resolution",
        "valuation",
        "scenarios",
    )
)


def imported_from_calculations():
    for path in Path(solvency.reporting.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                for alias in node.names:
                    if f"{node.module}.{alias.name}".startswith(CALCULATING):
                        yield path.name, getattr(import_module(node.module), alias.name)
            elif isinstance(node, ast.Import):
                names = (each.name for each in node.names if each.name.startswith(CALCULATING))
                yield from ((path.name, import_module(name)) for name in names)


def test_reporting_imports_no_function_or_module_that_calculates():
    imported = list(imported_from_calculations())
    assert len(imported) > 20
    assert not [
        (file, each)
        for file, each in imported
        if inspect.ismodule(each) or (callable(each) and not inspect.isclass(each))
    ]


def test_the_sensitivities_wait_for_the_report(
    ordinary, ordinary_folder, quick_pdf, monkeypatch, tmp_path
):
    runs = []
    monkeypatch.setattr(reports, "sensitivities", runs.append)
    result = solvency.assess(ordinary_folder / "insurer.csv", scenarios=1024)
    assert result.tables
    assert not runs
    result.write(tmp_path)
    assert len(runs) == 1

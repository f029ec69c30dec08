"""The wheel holds everything that the source tree does, and the source tree works without it."""

import os
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
FOLDERS = {
    "solvency": "solvency",
    "templates": "solvency/templates",
    "balance_sheets": "solvency/balance_sheets",
}


def test_the_wheel_holds_every_module_and_data_file(tmp_path):
    for folder in FOLDERS:
        shutil.copytree(
            ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("__pyc*", ".*")
        )
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, tmp_path)
    expected = {
        f"{place}/{path.relative_to(tmp_path / folder).as_posix()}"
        for folder, place in FOLDERS.items()
        for path in (tmp_path / folder).rglob("*")
        if path.is_file()
    }
    command = [sys.executable, "-m", "build", "--wheel", "--no-isolation", tmp_path]
    subprocess.run(command, check=True, capture_output=True)
    (wheel,) = (tmp_path / "dist").glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        assert expected - set(archive.namelist()) == set()


def test_python_started_in_a_clone_finds_the_templates_and_examples():
    """As after `pip install .`: -S leaves out the editable install's mapping of those folders."""
    program = (
        "from solvency.reporting.input_workbook.writer import blank_workbook\n"
        "from solvency.reporting.render.html import fragment_html\n"
        "print(len(blank_workbook('life')), 'Found' in fragment_html('Found', []))"
    )
    libraries = os.pathsep.join(sysconfig.get_path(kind) for kind in ("purelib", "platlib"))
    done = subprocess.run(
        [sys.executable, "-S", "-c", program],
        cwd=ROOT,
        env=os.environ | {"PYTHONPATH": libraries},
        capture_output=True,
        text=True,
        check=False,
    )
    size = (ROOT / "balance_sheets" / "life.xlsx").stat().st_size
    assert done.stdout.split() == [str(size), "True"], done.stderr

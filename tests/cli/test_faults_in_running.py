"""A run that is killed, a full disk, Excel's limits, and the libraries that are allowed."""

import io
import os
import signal
import subprocess
import sys
import tempfile
import tomllib
from contextlib import suppress
from pathlib import Path

import openpyxl
import pytest
from packaging.requirements import Requirement
from report_cases import document_of

import solvency
from solvency.reporting import leftovers
from solvency.reporting.document.content import At, Column, ExcelFormula, Row, Table
from solvency.reporting.document.formats import Format
from solvency.reporting.input_workbook.writer import input_workbook
from solvency.reporting.render import workbook, workbook_cells
from solvency.reporting.replace import OutputError, replace_files

ROOT = Path(__file__).parents[2]
PLAIN = ROOT / "tests" / "cases" / "robustness" / "plain.csv"
PATIENCE = 60  # seconds: a guard against hanging, not a measure of speed
needs_posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and locks")

# `scr`, made to start its workers at once.
WITH_WORKERS = """
from solvency.cli import batch, main
batch._WORTH_WORKERS, batch.cores = 0.0, lambda: 2
main()
"""
KILLED_WHILE_WRITING = """
import os, pathlib, signal, sys
from solvency.reporting import replace
replace._swap = lambda *_: os.kill(os.getpid(), signal.SIGKILL)
replace.replace_files({pathlib.Path(sys.argv[1]): b"new"})
"""


@needs_posix
def test_workers_end_with_a_killed_main_process():
    """Each process holds the pipes of the output, so these close only when the last has ended."""
    arguments = ["scr", *[PLAIN] * 2000, "--only", "standard-formula", "--json"]
    command = [sys.executable, "-c", WITH_WORKERS, *arguments]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, start_new_session=True, **pipes) as job:
        try:
            assert job.stdout.readline()
            assert job.stdout.readline()  # from a worker
            job.kill()
            job.communicate(timeout=PATIENCE)
        except BaseException:
            with suppress(ProcessLookupError):
                os.killpg(job.pid, signal.SIGKILL)
            raise
    assert job.returncode == -signal.SIGKILL


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
@pytest.mark.parametrize(
    "arguments", [("scr", PLAIN, "--only=standard-formula", "--json"), ("-h",)]
)
def test_a_full_standard_output_gives_one_line(arguments):
    with Path("/dev/full").open("w") as full:
        command = [sys.executable, "-m", "solvency", *arguments]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True, check=False)
    (line,) = done.stderr.splitlines()
    assert line.startswith("The output could not be written: no space left")
    assert done.returncode == 1


@needs_posix
def test_a_later_run_removes_what_a_killed_one_left(tmp_path):
    report, own = tmp_path / "plain.pdf", tmp_path / ".solvency-notes.tmp"
    report.write_bytes(b"earlier")
    own.touch()
    subprocess.run([sys.executable, "-c", KILLED_WHILE_WRITING, report], check=False)
    assert (len(list(tmp_path.iterdir())), report.read_bytes()) == (4, b"earlier")
    replace_files({tmp_path / "other.pdf": b"later"})
    assert {path.name for path in tmp_path.iterdir()} == {report.name, own.name, "other.pdf"}


def test_the_files_of_a_run_in_progress_stay_until_they_are_old(tmp_path, monkeypatch):
    with leftovers.working_in(tmp_path):
        spare = tmp_path / leftovers.spare_name()
        spare.touch()
        os.utime(spare, (0, 0))  # as the copy of an old report is
        replace_files({tmp_path / "other.pdf": b"later"})
        assert spare.exists()
        monkeypatch.setattr(leftovers, "_ABANDONED", -1)
        replace_files({tmp_path / "other.pdf": b"later"})
        assert not spare.exists()


def test_a_browser_s_abandoned_folder_is_removed(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    (tmp_path / "solvency-main").mkdir()
    with leftovers.printing_folder() as first:
        with leftovers.printing_folder():
            assert first.exists()
        monkeypatch.setattr(leftovers, "_ABANDONED", -1)
        with leftovers.printing_folder():
            assert not first.exists()
    assert [path.name for path in tmp_path.iterdir()] == ["solvency-main"]


def test_a_table_too_long_for_excel_goes_on_over_further_sheets(monkeypatch):
    for module in (workbook, workbook_cells):
        monkeypatch.setattr(module, "MOST_ROWS", 16)
    total = ExcelFormula(expression="=SUM({}:{})", cells=(At(0, 1), At(24, 1)), value=300.0)
    rows = [*(Row((f"Item {n}", float(n))) for n in range(25)), Row(("Total", total), "total")]
    columns = (Column("item", "Item", 20), Column("value", "Value", 12, Format()))
    table = Table("Positions", "", columns, rows, ("A note.",), sheet="Positions")
    book = openpyxl.load_workbook(io.BytesIO(workbook.workbook_bytes(document_of(table))))
    assert book.sheetnames == ["Positions", "Positions 2", "Positions 3"]
    assert book["Positions"]["A1"].value == "Positions, sheet 1 of 3"
    assert max(sheet.max_row for sheet in book) == 16
    values = [cell.value for sheet in book for cell in sheet["B"][4:] if cell.value is not None]
    assert values == [*range(25), 300]


def test_an_input_workbook_too_long_for_excel_is_not_written():
    with pytest.raises(OutputError, match="1,048,577 rows"):
        input_workbook({}, {"Balance sheet": [{"item": "Bond"}] * 1_048_576})


def test_a_list_that_ends_where_excel_would_cut_it_is_warned_of(tmp_path):
    path = tmp_path / "long.csv"
    path.write_text("item,type,value\nClaims,best estimate,5\n" + "Bank,cash,1\n" * 65_534)
    (warning,) = solvency.load(path).warnings
    assert "row 65,536, the last" in warning


def test_the_weasyprint_that_cannot_load_our_font_is_not_allowed():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    allowed = {each.name: each.specifier for each in map(Requirement, project["dependencies"])}
    assert "68.0" not in allowed["weasyprint"]

import errno
import json
import os
from pathlib import Path

import pytest

from solvency import InputError
from solvency.api.reports import write_reports
from solvency.reporting.render import workbook
from solvency.reporting.replace import OutputError

pytestmark = pytest.mark.usefixtures("quick_pdf")
EARLIER = {f"insurer.{suffix}": f"old {suffix}".encode() for suffix in ("pdf", "xlsx", "json")}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A folder that holds an earlier report."""
    monkeypatch.setattr(workbook, "workbook_bytes", lambda document: b"new workbook")
    for name, data in EARLIER.items():
        (tmp_path / name).write_bytes(data)
    return tmp_path


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def raising(error):
    def fail(*_):
        raise error

    return fail


def fail_once_to_replace(monkeypatch, name, error):
    replace, errors = Path.replace, [error]

    def guarded(source, target):
        if target.name == name and errors:
            raise errors.pop()
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", guarded)


def test_all_three_files_are_replaced(ordinary, folder):
    write_reports(ordinary, folder)
    found = contents(folder)
    assert json.loads(found.pop("insurer.json")) == ordinary.to_dict()
    assert found == {"insurer.pdf": b"%PDF new", "insurer.xlsx": b"new workbook"}


def test_a_failure_in_rendering_changes_nothing(ordinary, folder, monkeypatch):
    monkeypatch.setattr(workbook, "workbook_bytes", raising(MemoryError()))
    with pytest.raises(MemoryError):
        write_reports(ordinary, folder)
    assert contents(folder) == EARLIER


@pytest.mark.parametrize("name", EARLIER)
def test_an_interruption_changes_nothing(ordinary, folder, monkeypatch, name):
    fail_once_to_replace(monkeypatch, name, KeyboardInterrupt())
    with pytest.raises(KeyboardInterrupt):
        write_reports(ordinary, folder)
    assert contents(folder) == EARLIER


def test_a_file_open_in_excel_is_named(ordinary, folder, monkeypatch):
    # This is how Windows refuses to replace an open file.
    fail_once_to_replace(monkeypatch, "insurer.xlsx", PermissionError(errno.EACCES, "Denied"))
    with pytest.raises(OutputError, match=r"insurer\.xlsx.*open in Excel.*No file was changed"):
        write_reports(ordinary, folder)
    assert contents(folder) == EARLIER


def test_a_full_disk_changes_nothing(ordinary, folder, monkeypatch):
    monkeypatch.setattr(os, "fsync", raising(OSError(errno.ENOSPC, "No space")))
    with pytest.raises(OutputError, match="the disk is full"):
        write_reports(ordinary, folder)
    assert contents(folder) == EARLIER


def test_a_failed_first_run_leaves_no_files(ordinary, folder, monkeypatch):
    fail_once_to_replace(monkeypatch, "insurer.json", PermissionError(errno.EACCES, "Denied"))
    with pytest.raises(OutputError):
        write_reports(ordinary, folder / "new")
    assert contents(folder / "new") == {}


@pytest.mark.parametrize("way", [".", "missing/.."])
def test_an_input_is_never_overwritten(ordinary, folder, way):
    with pytest.raises(InputError, match="would overwrite the input"):
        write_reports(ordinary, folder / way, protected=[folder / "insurer.xlsx"])
    assert contents(folder) == EARLIER


def test_an_input_is_known_under_another_name(ordinary, folder):
    (folder / "curve.xlsx").hardlink_to(folder / "insurer.xlsx")
    with pytest.raises(InputError, match="would overwrite the input"):
        write_reports(ordinary, folder, protected=[folder / "curve.xlsx"])


def test_a_file_in_place_of_the_folder(ordinary, folder):
    with pytest.raises(InputError, match="is a file"):
        write_reports(ordinary, folder / "insurer.pdf" / "deeper")


def test_a_folder_in_place_of_a_file(ordinary, folder):
    (folder / "new/insurer.xlsx").mkdir(parents=True)
    with pytest.raises(OutputError, match="a folder has that name"):
        write_reports(ordinary, folder / "new")


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such modes")
def test_a_private_report_stays_private(ordinary, folder):
    (folder / "insurer.pdf").chmod(0o600)
    write_reports(ordinary, folder)
    assert (folder / "insurer.pdf").stat().st_mode & 0o777 == 0o600

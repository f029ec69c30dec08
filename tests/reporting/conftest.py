"""Assessments and their reports, each made once: a PDF costs seconds."""

from functools import cache

import pytest
from report_cases import HOSTILE_COMPANY, HOSTILE_ROWS, ORDINARY_ROWS, assessed, written

from solvency.api import reports
from solvency.reporting.render import pdf

_sensitivities = cache(reports.sensitivities)


@pytest.fixture(autouse=True)
def sensitivities_once(monkeypatch):
    monkeypatch.setattr(reports, "sensitivities", _sensitivities)


@pytest.fixture(scope="session")
def ordinary_folder(tmp_path_factory):
    return tmp_path_factory.mktemp("ordinary")


@pytest.fixture(scope="session")
def ordinary(ordinary_folder):
    return assessed(ordinary_folder, ORDINARY_ROWS, company="Fictional Mutual", unit=1000)


@pytest.fixture(scope="session")
def ordinary_files(ordinary, tmp_path_factory):
    return written(ordinary, tmp_path_factory.mktemp("reports"))


@pytest.fixture(scope="session")
def hostile(tmp_path_factory):
    return assessed(tmp_path_factory.mktemp("hostile"), HOSTILE_ROWS, company=HOSTILE_COMPANY)


@pytest.fixture
def quick_pdf(monkeypatch):
    """Skips the layout, for tests of what happens to the files."""
    monkeypatch.setattr(pdf, "pdf_bytes", lambda document: b"%PDF new")

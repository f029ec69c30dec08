"""The ways to a PDF: WeasyPrint, a browser, and failing those the HTML page."""

import sys
from pathlib import Path

import pytest
from report_cases import document_of, page_texts

from solvency.api.reports import write_reports
from solvency.reporting.document.content import Chapter, Paragraph
from solvency.reporting.render import browser, pdf


@pytest.fixture
def no_pango(monkeypatch):
    class Refusing:
        def find_spec(self, name, *_):
            if name == "weasyprint":
                print("WeasyPrint could not import some external libraries.")
                raise OSError("cannot load library 'libpango-1.0-0'")

    monkeypatch.delitem(sys.modules, "weasyprint", raising=False)
    monkeypatch.setattr(sys, "meta_path", [Refusing(), *sys.meta_path])


@pytest.mark.skipif(not browser.installed_browsers(), reason="needs Edge, Chrome or Chromium")
def test_a_browser_prints_and_numbers_the_contents(no_pango):
    chapters = [
        Chapter("Long", [Paragraph("A line.")] * 45),
        Chapter("Last", [Paragraph("The end.")]),
    ]
    pages = page_texts(pdf.pdf_bytes(document_of(Paragraph("<b>Hello"), chapters=chapters)))
    assert len(pages) == 3
    assert "<b>Hello" in pages[0]
    assert "Last 3" in pages[1]
    assert "The end." in pages[2]


def test_with_no_printer_the_page_stands_in(ordinary, no_pango, monkeypatch, tmp_path, capsys):
    monkeypatch.setattr(browser, "installed_browsers", list)
    (tmp_path / "insurer.pdf").write_bytes(b"stale figures")
    written = write_reports(ordinary, tmp_path)
    assert sorted(path.suffix for path in tmp_path.iterdir()) == [".html", ".json", ".xlsx"]
    assert set(written.paths) == set(tmp_path.iterdir())
    assert "Fictional Mutual" in (tmp_path / "insurer.html").read_text(encoding="utf-8")
    assert "print it to PDF" in written.messages[0]
    assert "has been removed" in written.messages[1]
    assert capsys.readouterr().out == ""  # it would spoil --json

    monkeypatch.setattr(pdf, "pdf_bytes", lambda document: b"%PDF")
    write_reports(ordinary, tmp_path)
    assert not (tmp_path / "insurer.html").exists()


def test_a_users_own_page_is_left_alone(ordinary, quick_pdf, tmp_path):
    (tmp_path / "insurer.html").write_text("mine")
    write_reports(ordinary, tmp_path)
    assert (tmp_path / "insurer.html").read_text() == "mine"


def test_a_broken_browser_is_named(no_pango, monkeypatch, tmp_path):
    monkeypatch.setattr(browser, "installed_browsers", lambda: [Path(tmp_path, "chrome")])
    with pytest.raises(browser.NoPrinter, match="printing through chrome failed"):
        pdf.pdf_bytes(document_of())

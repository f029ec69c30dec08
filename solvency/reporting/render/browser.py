"""Printing through Edge, Chrome or Chromium, for machines on which WeasyPrint lacks Pango."""

import contextlib
import datetime
import os
import re
import shutil
import subprocess
from pathlib import Path

from solvency.reporting.document.content import Document
from solvency.reporting.leftovers import printing_folder
from solvency.reporting.render.html import document_html

_COMMANDS = (
    "msedge",
    "microsoft-edge",
    "microsoft-edge-stable",
    "chrome",
    "google-chrome",
    "google-chrome-stable",
    "chromium",
    "chromium-browser",
)
_WINDOWS_ROOTS = ("PROGRAMFILES(X86)", "PROGRAMFILES", "LOCALAPPDATA")
_WINDOWS_PROGRAMS = (
    "Microsoft/Edge/Application/msedge.exe",
    "Google/Chrome/Application/chrome.exe",
    "Chromium/Application/chrome.exe",
)
_MAC_ROOTS = ("/Applications", "~/Applications")
_MAC_PROGRAMS = ("Microsoft Edge", "Google Chrome", "Chromium")
_FLAGS = (
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-extensions",
    "--host-resolver-rules=MAP * ~NOTFOUND",
    "--use-mock-keychain",  # or macOS asks for a password
    "--no-pdf-header-footer",
    "--generate-pdf-document-outline",
)
_TIMEOUT = 60  # seconds


class NoPrinter(Exception):
    """No browser could print. The message says why."""


def print_in_browser(document: Document) -> bytes:
    failed = []
    for browser in installed_browsers():
        with contextlib.suppress(OSError, subprocess.SubprocessError):
            pdf = _print(browser, document_html(document))
            # A browser cannot number the contents, so it prints again with the pages it found.
            if pages := _pages_by_anchor(pdf):
                pdf = _print(browser, document_html(document, pages))
            return _dated(pdf, document.stamp)
        failed.append(browser.name)
    if failed:
        raise NoPrinter(f"printing through {' and '.join(failed)} failed")
    raise NoPrinter("no Edge, Chrome or Chromium was found")


def installed_browsers() -> list[Path]:
    places = [Path(found) for command in _COMMANDS if (found := shutil.which(command))]
    roots = [os.environ[name] for name in _WINDOWS_ROOTS if name in os.environ]
    places += [Path(root, program) for program in _WINDOWS_PROGRAMS for root in roots]
    with contextlib.suppress(RuntimeError):  # no home folder
        places += [
            Path(root, f"{name}.app/Contents/MacOS", name).expanduser()
            for root in _MAC_ROOTS
            for name in _MAC_PROGRAMS
        ]
    return list({place.resolve(): place for place in places if os.access(place, os.X_OK)}.values())


def _print(browser: Path, html: str) -> bytes:
    with printing_folder() as folder:
        page, pdf = folder / "report.html", folder / "report.pdf"
        page.write_text(html, encoding="utf-8")
        command = [str(browser), *_FLAGS, f"--user-data-dir={folder / 'profile'}"]
        if hasattr(os, "geteuid") and os.geteuid() == 0:
            command.append("--no-sandbox")  # it does not start as root otherwise
        command += [f"--print-to-pdf={pdf}", page.as_uri()]
        quiet = subprocess.DEVNULL
        subprocess.run(
            command, stdin=quiet, stdout=quiet, stderr=quiet, timeout=_TIMEOUT, check=True
        )
        data = pdf.read_bytes()
    if not (data.startswith(b"%PDF") and data.rstrip().endswith(b"%%EOF")):
        raise OSError("the browser left an unfinished PDF")
    return data


def _pages_by_anchor(pdf: bytes) -> dict[str, int]:
    """Each chapter's page, from the link targets, which a browser writes uncompressed."""
    pages = sorted(int(n) for n in re.findall(rb"(\d+) 0 obj\s*<<\s*/Type /Page\b", pdf))
    return {
        anchor.decode(): pages.index(int(page)) + 1
        for anchor, page in re.findall(rb"/(chapter-\w+) \[(\d+) 0 R", pdf)
        if int(page) in pages
    }


def _dated(pdf: bytes, date: datetime.date) -> bytes:
    """The PDF with the document's date for the clock's, in as many bytes, so offsets hold."""
    stamp = date.isoformat().replace("-", "").encode() + b"000000"
    return re.sub(rb"(/(?:Creation|Mod)Date \(D:)\d{14}", lambda found: found[1] + stamp, pdf)

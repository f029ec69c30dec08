"""Balance sheets for the tests of the reports, and ways to read the reports back."""

import csv
import datetime
import io
import re
from functools import cache
from importlib.resources import files

import openpyxl
import weasyprint
from pypdf import PdfReader
from rich.console import Console

import solvency
from solvency.api.reports import write_reports
from solvency.cli.session import shown
from solvency.reporting.capital.report import capital_report
from solvency.reporting.document.content import Document
from solvency.reporting.render.html import document_html
from solvency.reporting.render.terminal import print_notes, print_summary
from solvency.reporting.render.workbook import workbook_bytes

# Assets 100,000, liabilities 86,000, and basic own funds 17,000 with the subordinated debt.
ORDINARY_ROWS = [
    ("Bank", "cash", 5000),
    ("Sovereigns", "government bond", 55000),
    ("Corporates", "corporate bond", 25000),
    ("Shares", "equity", 15000),
    ("Provisions", "best estimate", 80000),
    ("Margin", "risk margin", 3000),
    ("Tier 2 notes", "subordinated debt", 3000),
]
HOSTILE_COMPANY = '=2+2 </style><img src="logo.png"> [bold]'
HOSTILE_NAMES = ("=1+1", '<img src="secret.png">', "[bold]x[/red]", "<r>$x$</r>", "Страхование")
HOSTILE_ROWS = [
    *((name, "corporate bond", 100) for name in HOSTILE_NAMES),
    ("\x1b[31mred", "best estimate", 400),
]


def assessed(folder, rows, **company):
    path = folder / "insurer.csv"
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([("item", "type", "value"), *rows])
    return solvency.assess(solvency.load(path, date="2025-12-31", **company), scenarios=4096)._found


def written(assessment, folder):
    """The reports' paths by suffix."""
    return {path.suffix: path for path in write_reports(assessment, folder).paths}


def frames(found):
    return solvency.Result(found, ()).tables


def notebook_html(found):
    return solvency.Result(found, ())._repr_html_()


def document_of(*blocks, chapters=()):
    return Document("Title", "Subject", datetime.date(2025, 12, 31), blocks, chapters)


def page_texts(pdf):
    """Each page's words, with single spaces between them."""
    return [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(pdf)).pages]


def laid_out(document, pages=slice(1)):
    """WeasyPrint's boxes, on the first page unless others are given."""
    rendered = weasyprint.HTML(string=document_html(document, for_weasyprint=True)).render()
    return [box for page in rendered.pages[pages] for box in page._page_box.descendants()]


def on_terminal(assessment, width=200, encoding="utf-8"):
    stream = io.TextIOWrapper(io.BytesIO(), encoding=encoding)
    console = Console(file=stream, width=width, force_terminal=False)
    print_summary(shown(assessment, as_json=False).figures, console)
    print_notes(assessment.assumed, assessment.warnings, console)
    stream.seek(0)
    return stream.read()


def stored_workbook(assessment, *, formulas=False):
    """Without the sensitivities, which take longer than all the rest."""
    data = workbook_bytes(capital_report(assessment, None))
    return openpyxl.load_workbook(io.BytesIO(data), data_only=not formulas)


def template_cells(sheet):
    """A template's amounts by row and column code."""
    cells, columns = {}, ()
    for _, code, *amounts in sheet.iter_rows(values_only=True):
        if re.fullmatch(r"C\d{4}", str(amounts[0])):
            columns = amounts
        elif re.fullmatch(r"R\d{4}", str(code)):
            cells |= {(code, c): a for c, a in zip(columns, amounts, strict=True) if a is not None}
    return cells


@cache
def example(name, rules=None):
    path = files("solvency.balance_sheets") / f"{name}.xlsx"
    return solvency.assess(path, scenarios=1024, rules=rules)._found

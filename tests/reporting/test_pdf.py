import hashlib
import io
import re
from dataclasses import replace

import pytest
import weasyprint
from pypdf import PdfReader
from report_cases import HOSTILE_COMPANY, HOSTILE_NAMES, assessed, document_of, laid_out, page_texts

from solvency.api.reports import capital_document
from solvency.reporting.document.charts import Step, Waterfall
from solvency.reporting.document.content import Chapter, Column, Row, Table
from solvency.reporting.document.formats import Format
from solvency.reporting.render import pdf
from solvency.reporting.render.html import document_html


@pytest.fixture(scope="module")
def pages(ordinary_files):
    return page_texts(ordinary_files[".pdf"].read_bytes())


def test_page_one_answers_the_question(pages, ordinary):
    ratio = round(100 * 17_000 / ordinary.capital.scr.value)
    for words in (
        "Fictional Mutual",
        "As at 31 December 2025",
        "Key figures (EUR thousand)",
        "The insurer meets its standard formula SCR",
        "Basic own funds 17,000 17,000",
        f"{ratio}% SCR ratio under the 2027 rules",
        "Legal MCR ratio",
        "not the legal MCR",
        "not a supervisor-approved internal model",
        "Largest risks",
        "Warning: With no line of business",
    ):
        assert words in pages[0]


def test_the_printed_scr_is_the_result_to_within_its_standard_error(pages, ordinary):
    printed = re.search(r" SCR [\d,]+ ([\d,]+)", pages[0])[1]
    value, error = ordinary.capital.scr
    assert float(printed.replace(",", "")) == pytest.approx(value, abs=max(error, 0.5))


def test_the_contents_point_to_each_chapter(pages, ordinary):
    for chapter in capital_document(ordinary).chapters:
        number = int(re.search(rf"{re.escape(chapter.title)} (\d+)", pages[1])[1])
        assert pages[number - 1].count(chapter.title) >= (2 if number == 2 else 1)


def test_the_record_and_the_annex(pages, ordinary, ordinary_folder):
    source = ordinary_folder / "insurer.csv"
    text = " ".join(pages)
    assert hashlib.sha256(source.read_bytes()).hexdigest() in text.replace(" ", "")
    for words in ("Scenarios 4,096", "R0500 100,000", "R0900 86,000", "R1000 14,000"):
        assert words in text
    assert all(note in text for note in ordinary.assumed if len(note) < 90)


def test_pages_are_numbered_a4(pages, ordinary_files):
    for number, page in enumerate(PdfReader(ordinary_files[".pdf"]).pages, 1):
        assert (round(page.mediabox.width), round(page.mediabox.height)) == (595, 842)
        assert f"Page {number} of {len(pages)}" in pages[number - 1]


def test_a_table_repeats_its_unit_on_every_page():
    table = Table("Long", "EUR", (Column("a", "Item", 60),), [Row(("Name",))] * 70)
    pages = [
        page
        for page in page_texts(
            pdf.pdf_bytes(document_of(table, chapters=[Chapter("All", [table])]))
        )
        if "Name" in page
    ]
    assert len(pages) > 2
    assert all("Long (EUR)" in page for page in pages)


def test_text_stays_text(hostile):
    report = capital_document(hostile)
    data = pdf.pdf_bytes(
        replace(report, chapters=[c for c in report.chapters if "comes from" in c.title])
    )
    text = " ".join(page_texts(data))
    for name in (HOSTILE_COMPANY, *HOSTILE_NAMES, r"\x1b[31mred"):
        assert name in text
    assert not any(page.images for page in PdfReader(io.BytesIO(data)).pages)


def test_text_in_a_chart_is_neither_mathematics_nor_markup():
    labels = ("$x$", r"$\nonsense{$", "<b>&amp;")
    chart = Waterfall("Chart", "", "EUR", Format(), [Step(label, 1) for label in labels])
    text = page_texts(pdf.pdf_bytes(document_of(chart)))[0]
    assert all(label in text for label in labels)


def test_no_outside_file_is_read_even_if_markup_got_through(monkeypatch, tmp_path):
    secret = tmp_path / "secret.svg"
    secret.write_text('<svg xmlns="http://www.w3.org/2000/svg"><text y="9">secret</text></svg>')
    monkeypatch.setattr(pdf, "document_html", lambda *_, **__: f'<img src="{secret.as_uri()}">')
    with pytest.raises(weasyprint.urls.FatalURLFetchingError):
        pdf.pdf_bytes(document_of())


def test_the_page_refers_to_nothing_outside_itself(hostile):
    html = document_html(capital_document(hostile))
    addresses = re.findall(r'<[^>]*\b(?:src|href)="([^"]*)"', html)
    addresses += re.findall(r'url\("?([^)]*)', html)
    assert addresses
    assert all(address.startswith(("#", "data:")) for address in addresses)
    assert html.count("</style>") == 1


def test_huge_figures_stay_inside_their_cells():
    columns = (Column("a", "Item", 60), *(Column(key, key, 12, Format()) for key in "bcde"))
    table = Table("Table", "HUF", columns, [Row(("Name " * 20, *[-1.2e17] * 4), "total")])
    cells = [box for box in laid_out(document_of(table)) if type(box).__name__ == "TableCellBox"]
    assert len(cells) > 10
    for cell in cells:
        assert all(line.width <= cell.width + 0.5 for line in cell.children)


@pytest.mark.parametrize("words", [1, 16, 60])
def test_the_fullest_summary_fits_its_page(ordinary, words):
    formula = ordinary.legal.formula
    short = replace(formula, scr=2e9, minimum=replace(formula.minimum, absolute_floor=1e9))
    crowded = replace(
        ordinary,
        company=ordinary.company._replace(name="Long Name " * 30),
        filing=replace(ordinary.legal, formula=short, scr_range=(1e9, 2e9)),
        simulation=replace(ordinary.simulated, scr_after_tax=1.0),
        warnings=tuple(f"{n} " + "Many Words " * words for n in range(9)),
    )
    report = replace(capital_document(crowded), chapters=[])
    boxes = laid_out(report)
    section = next(box for box in boxes if box.element_tag == "section")
    items = [box for box in boxes if box.element_tag == "li" and type(box).__name__ == "BlockBox"]
    assert len(items) == len(report.summary[-1].items)
    assert items[-1].position_y + items[-1].height < section.position_y + section.height


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([("Bank", "cash", 100), ("Owed", "other liability", 60)], "no ratio applies"),
        ([("Shares", "equity", 100), ("Owed", "other liability", 160)], "are negative, at"),
        ([("Shares", "equity", 100), ("Owed", "other liability", 99)], "a shortfall of"),
        ([("Shares", "equity", 1e8), ("Owed", "other liability", 7e7)], "short of its standard"),
        ([("Shares", "equity", 100), ("Owed", "other liability", 9)], "short of its legal MCR"),
    ],
    ids=["riskless", "insolvent", "short of capital", "below the SCR", "below the MCR"],
)
def test_unusual_insurers_get_a_fitting_verdict(tmp_path, rows, words):
    html = document_html(capital_document(assessed(tmp_path, rows)))
    assert words in html
    assert not re.search(r">\s*(nan|inf|None|−0(\.0+)?%?)\s*<", html)


def test_a_chapter_starts_where_the_last_one_ends(pages):
    """So no page is left half empty, or to a few lines."""
    assert min(len(page) for page in pages[:-1]) > 800
